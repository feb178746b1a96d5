//! A delay line in each lane. They share one write position and are read at their own.

use memmap2::MmapMut;

use super::lanes::*;

type Row = [f32; LANES];

pub struct DelayLines {
    // Straight from the system, as untouched zero pages, so that an unused line costs no memory. The allocator would
    // clear it by hand.
    rows: MmapMut,
    next: usize,
}

impl DelayLines {
    /// Lines of at least `length` samples.
    pub fn new(length: usize) -> Self {
        let bytes = length.next_power_of_two() * size_of::<Row>();
        Self { rows: MmapMut::map_anon(bytes).expect("out of memory"), next: 0 }
    }

    pub fn length(&self) -> usize {
        self.rows.len() / size_of::<Row>()
    }

    pub fn clear_lane(&mut self, lane: usize) {
        self.open().rows.iter_mut().for_each(|row| row[lane] = 0.0);
    }

    /// Lends the lines out with the position in a register.
    #[inline(always)]
    pub fn open(&mut self) -> Cursor<'_> {
        Cursor { next: self.next, rows: bytemuck::cast_slice_mut(&mut self.rows), home: &mut self.next }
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
    pub fn write<S: Simd>(&mut self, value: Floats<S>) {
        value.store_array(&mut self.rows[self.next & (self.rows.len() - 1)]);
        self.next = self.next.wrapping_add(1);
    }

    /// What each lane wrote `delay` writes ago: 1 is the last.
    #[inline(always)]
    pub fn read<S: Simd>(&self, delay: Ints<S>) -> Floats<S> {
        let last = self.rows.len() - 1;
        let rows = &self.rows[..=last];
        let places = (Ints::splat(delay.simd, self.next as i32) - delay).to_array();
        let mut values = [0.0; LANES];
        for lane in 0..LANES {
            values[lane] = rows[places[lane] as u32 as usize & last][lane];
        }
        Floats::load_array(delay.simd, values)
    }
}

impl Drop for Cursor<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.home = self.next;
    }
}
