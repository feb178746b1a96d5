//! Memory that costs nothing until it is touched.

use memmap2::MmapMut;

/// Zeroed floats that are mapped straight from the system, which commits each page only when it is first used. The
/// allocator would write the zeros itself, and so commit them all.
pub struct Pages(MmapMut);

impl Pages {
    pub fn new(floats: usize) -> Self {
        Self(MmapMut::map_anon(floats * size_of::<f32>()).expect("out of memory"))
    }

    /// Commits the pages by clearing them, so that the audio thread meets no page fault in them.
    pub fn touch(&mut self) {
        self.0.fill(0);
    }

    #[inline(always)]
    pub fn float_count(&self) -> usize {
        self.0.len() / size_of::<f32>()
    }

    #[inline(always)]
    pub fn floats(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
