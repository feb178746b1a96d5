//! The parameters that have a value for each voice in a bank, because the matrix or the host modulates them.

use crate::dsp::lanes::Lanes;
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::{Id, params};

const NO_ROW: u16 = u16::MAX;

/// The modulated values of one bank. Space for every parameter is reserved, so that setting one never allocates.
pub struct Overrides {
    /// For each parameter, its index in `rows`.
    row_of: Box<[u16]>,
    rows: Vec<(Id, Lanes)>,
}

impl Default for Overrides {
    fn default() -> Self {
        let mut rows = Vec::with_capacity(params().count());
        // Writing the rows that routes can fill spares the audio thread their page faults.
        rows.extend(params().all().take(MATRIX_SLOTS).map(|(id, _)| (id, Lanes::ZERO)));
        std::hint::black_box(&mut rows).clear();
        Self { row_of: vec![NO_ROW; params().count()].into(), rows }
    }
}

impl Overrides {
    #[inline(always)]
    pub fn get(&self, id: Id) -> Option<&Lanes> {
        self.rows.get(usize::from(self.row_of[id.index()])).map(|(_, lanes)| lanes)
    }

    #[inline(always)]
    pub fn set(&mut self, id: Id, lanes: Lanes) {
        if let Some((_, row)) = self.rows.get_mut(usize::from(self.row_of[id.index()])) {
            *row = lanes;
        } else {
            self.row_of[id.index()] = self.rows.len() as u16;
            self.rows.push((id, lanes));
        }
    }

    pub fn targets(&self) -> impl Iterator<Item = Id> {
        self.rows.iter().map(|(id, _)| *id)
    }

    #[inline(always)]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Id, &mut Lanes)> {
        self.rows.iter_mut().map(|(id, lanes)| (*id, lanes))
    }

    pub fn clear(&mut self) {
        for (id, _) in self.rows.drain(..) {
            self.row_of[id.index()] = NO_ROW;
        }
    }
}
