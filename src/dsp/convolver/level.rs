//! Overlap-save convolution with the partitions of one size.

use std::mem;
use std::sync::Arc;

use super::filter::{InputBlock, LevelPlan, Segment};
use super::job::{BlockJob, Branch, JobProgress};
use super::transform::{Cell, Transform};
use crate::dsp::lanes::*;
use crate::dsp::math::lerp;
use crate::dsp::{StereoTick, TICK};

/// The shortest cross-fade between two responses.
const FADE_SECONDS: f32 = 0.02;

/// One block of output, in the imaginary parts.
struct OutputBlock {
    /// The output of the current response, and of the one that it is taking over from.
    sums: [Box<[Cell]>; 2],
    /// Which block of a cross-fade this is, if one is under way.
    fade: Option<usize>,
    sounding: bool,
}

/// Convolves the input with one segment of the response. The past input is kept as spectra, whatever the response. So a
/// new response starts with a full tail, and a change is a cross-fade between two outputs.
pub struct PartitionLevel {
    transform: Arc<Transform>,
    fade_blocks: usize,
    segment: Segment,
    previous: Option<Segment>,
    waiting: Option<Segment>,
    /// The block that is coming in is the second half of the first of these, and the first half of the second.
    filling: [InputBlock; 2],
    /// The past blocks of input, newest first.
    history: Vec<InputBlock>,
    /// How many blocks of the history hold real past input. That is fewer than all only after the history has grown.
    known: usize,
    /// How many partitions count in each of the two sums.
    partitions: [usize; 2],
    progress: JobProgress,
    working: OutputBlock,
    playing: OutputBlock,
    /// The ticks since the block began.
    position: usize,
}

impl PartitionLevel {
    pub fn new(plan: &LevelPlan, rate: u32) -> Self {
        let output =
            || OutputBlock { sums: [(); 2].map(|()| InputBlock::new(plan.size).cells), fade: None, sounding: false };
        let past_blocks = plan.partitions.unwrap_or(1);
        Self {
            transform: plan.transform.clone(),
            fade_blocks: (FADE_SECONDS * rate as f32 / plan.size as f32).ceil() as usize,
            segment: Segment::default(),
            previous: None,
            waiting: None,
            filling: [(); 2].map(|()| InputBlock::new(plan.size)),
            history: InputBlock::several(past_blocks, plan.size),
            known: past_blocks,
            partitions: [0; 2],
            progress: JobProgress::default(),
            working: output(),
            playing: output(),
            position: 0,
        }
    }

    /// Queues a segment for the next cross-fade.
    pub fn queue(&mut self, segment: Segment, discard: &mut impl FnMut(Segment)) {
        self.waiting.replace(segment).map(discard);
    }

    /// Moves the history into `buffers` and swaps the two, if `buffers` is longer or there is no past input to lose.
    pub fn grow_history(&mut self, buffers: &mut Vec<InputBlock>, cleared: bool) {
        let kept = self.history.len();
        if cleared || buffers.len() > kept {
            if self.known == kept && !self.history[kept - 1].sounding {
                self.known = buffers.len();
            }
            self.history.iter_mut().zip(buffers.iter_mut()).for_each(|(old, new)| mem::swap(old, new));
            mem::swap(&mut self.history, buffers);
        }
    }

    pub fn is_changing(&self) -> bool {
        self.waiting.is_some() || self.working.fade.is_some() || self.playing.fade.is_some()
    }

    /// Forgets all input.
    pub fn clear(&mut self) {
        self.filling[0].cells.fill(Cell::default());
        self.history.iter_mut().chain(&mut self.filling).for_each(|past_block| past_block.sounding = false);
        for output in [&mut self.working, &mut self.playing] {
            (output.fade, output.sounding) = (None, false);
        }
        (self.known, self.position) = (self.history.len(), 0);
    }

    /// Changes to the waiting segment with no cross-fade. The level must have been cleared.
    pub fn settle(&mut self, discard: &mut impl FnMut(Segment)) {
        let replaced = self.waiting.take().map(|new| mem::replace(&mut self.segment, new));
        replaced.into_iter().chain(self.previous.take()).for_each(discard);
        self.partitions = [self.segment.partitions; 2];
    }

    /// Adds this level's part of the convolution to `out`.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        input: &StereoTick,
        sounding: bool,
        out: &mut StereoTick,
        discard: &mut impl FnMut(Segment),
    ) {
        let (position, ticks) = (self.position, self.transform.pairs());
        for (channel, samples) in input.iter().enumerate() {
            for (&samples, cell) in samples.as_chunks().0.iter().zip(2 * position..) {
                self.filling[0].cells[cell][channel].im = Lanes(samples);
                self.filling[1].cells[cell][channel].re = Lanes(samples);
            }
        }
        self.filling.iter_mut().for_each(|past_block| past_block.sounding |= sounding);

        // The first level answers within the tick. The others play what they worked out during the last block.
        let immediate = ticks == 1;
        if immediate {
            self.begin_block(discard);
        }
        if self.working.sounding {
            let mut progress = self.progress;
            progress.advance(simd, &mut self.job());
            self.progress = progress;
        }
        let output = if immediate { &self.working } else { &self.playing };
        if output.sounding {
            output.add_to(simd, position, ticks * self.fade_blocks, out);
        }
        self.position = (position + 1) & (ticks - 1);
        if self.position == 0 && !immediate {
            mem::swap(&mut self.working, &mut self.playing);
            self.working.fade = self.playing.fade;
            self.begin_block(discard);
        }
    }

    fn begin_block(&mut self, discard: &mut impl FnMut(Segment)) {
        // The full block becomes the newest of the history, and the oldest is filled again.
        self.filling.swap(0, 1);
        for past_block in &mut self.history {
            mem::swap(past_block, &mut self.filling[1]);
        }
        self.filling[1].sounding = false;
        self.known = self.history.len().min(self.known + 1);

        self.working.fade = self.working.fade.map(|block| block + 1).filter(|&block| block < self.fade_blocks);
        if self.working.fade.is_none() {
            let replaced = self.waiting.take().map(|new| mem::replace(&mut self.segment, new));
            mem::replace(&mut self.previous, replaced).map(discard);
            // While a grown history fills, each block brings one more partition into play, which is faded in too.
            self.partitions = [self.segment.partitions.min(self.known), self.partitions[0]];
            if self.previous.is_some() || self.partitions[0] != self.partitions[1] {
                self.working.fade = Some(0);
            }
        }
        // A level that the response does not reach still keeps its history.
        let in_use = self.partitions[0].max(self.partitions[1]).max(1);
        self.working.sounding = self.history[..in_use].iter().any(|past_block| past_block.sounding);
        self.progress = JobProgress::start(&self.job());
    }

    #[inline(always)]
    fn job(&mut self) -> BlockJob<'_> {
        let [new, old] = &mut self.working.sums;
        let previous = self.previous.as_ref().unwrap_or(&self.segment);
        BlockJob {
            transform: &self.transform,
            history: &mut self.history,
            branches: [
                Branch { segment: &self.segment, partitions: self.partitions[0], sum: new },
                Branch { segment: previous, partitions: self.partitions[1], sum: old },
            ],
            fading: self.working.fade.is_some(),
        }
    }
}

impl OutputBlock {
    #[inline(always)]
    fn add_to<S: Simd>(&self, simd: S, position: usize, fade_ticks: usize, out: &mut StereoTick) {
        let [new, old] = &self.sums;
        for (channel, out) in out.iter_mut().enumerate() {
            for (out, cell) in out.as_chunks_mut().0.iter_mut().zip(2 * position..) {
                let mut wet = new[cell][channel].im.load(simd);
                if let Some(block) = self.fade {
                    let start = ((block * new.len() + cell) * LANES) as f32;
                    let mix = (Lanes::COUNTING.load(simd) + start) / (fade_ticks * TICK) as f32;
                    wet = lerp(old[cell][channel].im.load(simd), wet, mix * mix * mix.mul_add(-2.0, 3.0));
                }
                (Floats::load_array(simd, out) + wet).store_array(out);
            }
        }
    }
}
