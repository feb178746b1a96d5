//! A delay line in each lane. They share one write position and are read at their own.

use super::lanes::*;
use super::pages::Pages;

type Row = [f32; LANES];

pub struct DelayLines {
    pub pages: Pages,
    next: usize,
}

impl DelayLines {
    /// Lines of at least `length` samples.
    pub fn new(length: usize) -> Self {
        Self { pages: Pages::new(length.next_power_of_two() * LANES), next: 0 }
    }

    pub fn length(&self) -> usize {
        self.pages.count() / LANES
    }

    pub fn clear_lane(&mut self, lane: usize) {
        self.open().rows.iter_mut().for_each(|row| row[lane] = 0.0);
    }

    /// Lends the lines out with the position in a register.
    #[inline(always)]
    pub fn open(&mut self) -> Cursor<'_> {
        Cursor { next: self.next, rows: self.pages.floats().as_chunks_mut().0, home: &mut self.next }
    }
}

/// Writes and reads the lines, and stores its position back when it is dropped.
pub struct Cursor<'a> {
    rows: &'a mut [Row],
    next: usize,
    home: &'a mut usize,
}

impl Cursor<'_> {
    #[inline(always)]
    pub fn write<S: Span>(&mut self, value: Floats<S>) {
        value.store_array(&mut self.rows[self.next & (self.rows.len() - 1)]);
        self.next = self.next.wrapping_add(1);
    }

    /// What each lane wrote `delay` writes ago: 1 is the last.
    #[inline(always)]
    pub fn read<S: Span>(&self, delay: Ints<S>) -> Floats<S> {
        let last = self.rows.len() - 1;
        let rows = &self.rows[..=last];
        let places = (Ints::splat(delay.simd, self.next as i32) - delay).to_array();
        let mut values = [0.0; LANES];
        for lane in 0..S::LANES {
            values[lane] = rows[places[lane] as u32 as usize & last][lane];
        }
        Floats::load_array(delay.simd, &values)
    }
}

impl Drop for Cursor<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.next;
    }
}
