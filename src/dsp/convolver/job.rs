//! The work on one block of input, in stages that can be spread over the ticks of the next.

use std::ops::Range;

use super::filter::{InputBlock, Segment};
use super::transform::{Cell, Points, Transform};
use crate::dsp::lanes::*;

/// This many partitions are multiplied in one sweep. Each reads two streams of memory, and all of those fall in the
/// same sets of the cache.
const GROUP: usize = 4;

/// The rough processor time that each kind of stage takes for a pair of cells, in arbitrary units.
const PASS_COST: usize = 2;
const LAST_PASS_COST: usize = 8;
const PRODUCT_COST: usize = 3;

/// One convolution within a job: a segment, how many of its partitions count, and where their sum goes.
pub struct Branch<'a> {
    pub segment: &'a Segment,
    pub partitions: usize,
    pub sum: &'a mut [Cell],
}

/// The work on one block: transform it, multiply the past blocks by the partitions, and transform the sum back.
pub struct BlockJob<'a> {
    pub transform: &'a Transform,
    /// The past blocks of input, newest first. The newest is still to be transformed.
    pub history: &'a mut [InputBlock],
    /// The branches for the current response, and for the one that it is taking over from.
    pub branches: [Branch<'a>; 2],
    pub fading: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum JobStage {
    Forward {
        pass: u32,
    },
    Multiply {
        branch: usize,
        first: usize,
    },
    Inverse {
        branch: usize,
        pass: u32,
    },
    #[default]
    Done,
}

/// How far a job has come.
#[derive(Clone, Copy, Default)]
pub struct JobProgress {
    stage: JobStage,
    pair: usize,
    /// The cost that each tick may spend. `debt` is how much the last tick overspent.
    allowance: usize,
    debt: usize,
}

impl JobProgress {
    const FIRST: JobStage = JobStage::Forward { pass: 0 };

    /// Plans a job over one block, which has as many ticks as a stage has pairs of cells.
    pub fn start(job: &BlockJob) -> Self {
        let stages =
            std::iter::successors(Some(Self::FIRST), |&stage| (stage != JobStage::Done).then(|| job.after(stage)));
        Self { stage: Self::FIRST, pair: 0, allowance: stages.map(|stage| job.cost(stage)).sum(), debt: 0 }
    }

    /// Does one tick's part of the work.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, job: &mut BlockJob) {
        while self.debt < self.allowance && self.stage != JobStage::Done {
            let cost = job.cost(self.stage);
            let count = (self.allowance - self.debt).div_ceil(cost).min(job.transform.pairs() - self.pair);
            job.run(simd, self.stage, self.pair..self.pair + count);
            self.debt += count * cost;
            self.pair += count;
            if self.pair == job.transform.pairs() {
                (self.stage, self.pair) = (job.after(self.stage), 0);
            }
        }
        self.debt = self.debt.saturating_sub(self.allowance);
    }
}

impl BlockJob<'_> {
    #[inline(always)]
    fn after(&self, stage: JobStage) -> JobStage {
        let last = self.transform.last_pass();
        match stage {
            JobStage::Forward { pass } if pass < last => JobStage::Forward { pass: pass + 1 },
            JobStage::Forward { .. } => JobStage::Multiply { branch: 0, first: 0 },
            JobStage::Multiply { branch, first } if first + GROUP < self.branches[branch].partitions => {
                JobStage::Multiply { branch, first: first + GROUP }
            }
            JobStage::Multiply { branch, .. } => JobStage::Inverse { branch, pass: last },
            JobStage::Inverse { branch, pass } if pass > 0 => JobStage::Inverse { branch, pass: pass - 1 },
            JobStage::Inverse { branch: 0, .. } if self.fading => JobStage::Multiply { branch: 1, first: 0 },
            JobStage::Inverse { .. } | JobStage::Done => JobStage::Done,
        }
    }

    #[inline(always)]
    fn cost(&self, stage: JobStage) -> usize {
        match stage {
            JobStage::Forward { pass } | JobStage::Inverse { pass, .. } => {
                if pass == self.transform.last_pass() {
                    LAST_PASS_COST
                } else {
                    PASS_COST
                }
            }
            JobStage::Multiply { branch, first } => {
                let Branch { segment, partitions, .. } = &self.branches[branch];
                let paths = 1 + usize::from(!segment.crossed.is_empty());
                PASS_COST + PRODUCT_COST * paths * GROUP.min(partitions - first)
            }
            JobStage::Done => 0,
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, stage: JobStage, pairs: Range<usize>) {
        match stage {
            JobStage::Forward { pass } if self.history[0].sounding => {
                self.transform.pass::<S, false>(simd, &mut self.history[0].cells, pass, pairs);
            }
            JobStage::Multiply { branch, first } => self.branches[branch].multiply(simd, self.history, first, pairs),
            JobStage::Inverse { branch, pass } => {
                self.transform.pass::<S, true>(simd, self.branches[branch].sum, pass, pairs);
            }
            JobStage::Forward { .. } | JobStage::Done => {}
        }
    }
}

impl Branch<'_> {
    /// Adds a group of partitions, each times the input of its age, to the sum. The first group starts the sum.
    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, history: &[InputBlock], first: usize, pairs: Range<usize>) {
        let (past_blocks, length) = (&history[first..self.partitions.min(first + GROUP)], self.sum.len());
        let zero = Points::default().load(simd);
        for cell in 2 * pairs.start..2 * pairs.end {
            // The channels are done one at a time, since both would not fit in AVX2's registers.
            for (channel, stored) in self.sum[cell].iter_mut().enumerate() {
                let mut sum = if first == 0 { zero } else { stored.load(simd) };
                for (past_block, partition) in
                    past_blocks.iter().zip(first..).filter(|(past_block, _)| past_block.sounding)
                {
                    let input = &past_block.cells[cell];
                    let place = partition * length + cell;
                    sum = sum.plus_product(input[channel].load(simd), self.segment.straight[place][channel].load(simd));
                    if let Some(crossed) = self.segment.crossed.get(place) {
                        sum = sum.plus_product(input[1 - channel].load(simd), crossed[channel].load(simd));
                    }
                }
                *stored = sum.stored();
            }
        }
    }
}
