//! Memory that costs nothing until it is touched.

use memmap2::MmapMut;

/// Zeros, straight from the system. The allocator would clear them by hand, and so make them real.
pub struct Pages(MmapMut);

impl Pages {
    pub fn new(floats: usize) -> Self {
        Self(MmapMut::map_anon(floats * size_of::<f32>()).expect("out of memory"))
    }

    /// Makes them real, so that the audio thread meets no page fault in them. It clears them.
    pub fn touch(&mut self) {
        self.0.fill(0);
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.0.len() / size_of::<f32>()
    }

    #[inline(always)]
    pub fn floats(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
