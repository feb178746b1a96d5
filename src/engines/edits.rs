//! The changes that automation or the user has made to the controls in one tick. Modulation by the matrix is not an
//! edit.

use crate::dsp::fade::{fade_block, fade_gains};
use crate::dsp::lanes::*;
use crate::params::{Id, Section, Sections, params};

pub struct Edits {
    /// Sections in which a control is on its way to a new value.
    pub moving: Sections,
    /// The progress of the voices' dip (their fade around a change that would click), at the start of the tick and at
    /// its end. It is 1 at full level.
    pub dip: [f32; 2],
    /// The controls that began to move in this tick, to another choice or to a distant value.
    jumped: Vec<Id>,
}

pub static NO_EDITS: Edits = Edits { moving: Sections::NONE, dip: [1.0; 2], jumped: Vec::new() };

impl Edits {
    /// Reserves space for every parameter, so that no other method allocates.
    pub fn preallocated() -> Self {
        Self { moving: Sections::NONE, dip: [1.0; 2], jumped: Vec::with_capacity(params().count()) }
    }

    pub fn clear(&mut self, dip: f32) {
        self.moving = Sections::NONE;
        self.dip = [dip; 2];
        self.jumped.clear();
    }

    /// Returns whether the voices are faded out for this whole tick, so that anything may jump.
    #[inline(always)]
    pub fn is_dipped(&self) -> bool {
        self.dip == [0.0; 2]
    }

    /// Applies the dip to the input of something that rings, such as a filter. A step in that input would ring on after
    /// the output's dip.
    #[inline(always)]
    pub fn apply_dip<S: Span>(&self, simd: S, block: &mut Block) {
        if self.dip != [1.0; 2] {
            fade_block(simd, fade_gains(self.dip), block);
        }
    }

    pub fn add_jump(&mut self, id: Id) {
        if !self.jumped.contains(&id) {
            self.jumped.push(id);
        }
    }

    #[inline(always)]
    pub fn has_jump(&self, ids: &[Id]) -> bool {
        self.jumped.iter().any(|id| ids.contains(id))
    }

    #[inline(always)]
    pub fn has_jump_in(&self, section: Section) -> bool {
        self.jumped.iter().any(|&id| params().spec(id).section == section)
    }
}
