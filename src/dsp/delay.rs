//! A delay line in each lane. All lanes write at the same position, and each reads at its own delay.

use super::lanes::*;
use super::pages::Pages;

type Row = [f32; LANES];

pub struct DelayLines {
    /// The samples. It is public so that the lines' owner can commit the memory before the audio thread uses it.
    pub pages: Pages,
    next: usize,
}

impl DelayLines {
    /// Makes lines that hold at least `length` samples.
    pub fn new(length: usize) -> Self {
        Self { pages: Pages::new(length.next_power_of_two() * LANES), next: 0 }
    }

    pub fn length(&self) -> usize {
        self.pages.float_count() / LANES
    }

    pub fn clear_lane(&mut self, lane: usize) {
        self.open().rows.iter_mut().for_each(|row| row[lane] = 0.0);
    }

    /// Borrows the lines for reading and writing. The cursor copies the write position, so that it can stay in a
    /// register.
    #[inline(always)]
    pub fn open(&mut self) -> DelayCursor<'_> {
        DelayCursor { next: self.next, rows: self.pages.floats().as_chunks_mut().0, home: &mut self.next }
    }
}

/// Writes and reads the lines, and stores its position back when it is dropped.
pub struct DelayCursor<'a> {
    rows: &'a mut [Row],
    next: usize,
    home: &'a mut usize,
}

impl DelayCursor<'_> {
    #[inline(always)]
    pub fn write<S: Span>(&mut self, value: Floats<S>) {
        value.store_array(&mut self.rows[self.next & (self.rows.len() - 1)]);
        self.next = self.next.wrapping_add(1);
    }

    /// Returns what each lane wrote `delay` writes ago. A delay of 1 gives the last sample written.
    #[inline(always)]
    pub fn read<S: Span>(&self, delay: Ints<S>) -> Floats<S> {
        let last = self.rows.len() - 1;
        // This slice tells the compiler that a masked index is in bounds, which removes a check for each lane.
        let rows = &self.rows[..=last];
        let places = (Ints::splat(delay.simd, self.next as i32) - delay).to_array();
        let mut values = [0.0; LANES];
        for lane in 0..S::LANES {
            values[lane] = rows[places[lane] as u32 as usize & last][lane];
        }
        Floats::load_array(delay.simd, &values)
    }
}

impl Drop for DelayCursor<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.next;
    }
}
