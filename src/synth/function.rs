//! Drawn breakpoint functions, after Mathews and Rosler.

use arrayvec::ArrayVec;

use crate::dsp::easing::Easing;
use crate::dsp::lanes::*;
use crate::dsp::math::{only, unit};
use crate::engines::Tick;
use crate::params::Id;

pub const MOST_POINTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// The point's time as a fraction of the function's duration, from 0 to 1.
    pub time: f32,
    /// The value, from -1 to 1.
    pub value: f32,
}

/// Straight lines between points, level before the first and after the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    points: ArrayVec<Point, MOST_POINTS>,
    looped: Option<(usize, usize)>,
}

/// Where each lane has got to in a function.
#[derive(Default)]
pub(super) struct FunctionPlayhead {
    pub(super) position: Lanes,
    easing: Easing,
    due: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FunctionError {
    #[error("a function has 2 to {MOST_POINTS} points")]
    Count,
    #[error("point {0} must have a time from 0 to 1, no earlier than the point before, and a value from -1 to 1")]
    Point(usize),
    #[error("the loop must run from a point to the same or a later one")]
    Loop,
}

impl Default for Function {
    fn default() -> Self {
        let points = [Point { time: 0.0, value: 0.0 }, Point { time: 1.0, value: 1.0 }];
        Self { points: points.into_iter().collect(), looped: None }
    }
}

impl Function {
    /// Checks the points and makes a function of them. `looped` gives the two points, counted from 0, between which it
    /// repeats while the key is held. If they are the same point, it waits there.
    pub fn new(points: &[Point], looped: Option<(usize, usize)>) -> Result<Self, FunctionError> {
        let points = ArrayVec::try_from(points).ok().filter(|points| points.len() >= 2).ok_or(FunctionError::Count)?;
        let mut earliest = 0.0;
        for (index, point) in points.iter().enumerate() {
            if !(earliest..=1.0).contains(&point.time) || !(-1.0..=1.0).contains(&point.value) {
                return Err(FunctionError::Point(index + 1));
            }
            earliest = point.time;
        }
        match looped {
            Some((from, to)) if from > to || to >= points.len() => Err(FunctionError::Loop),
            _ => Ok(Self { points, looped }),
        }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn looped(&self) -> Option<(usize, usize)> {
        self.looped
    }

    /// Takes the `held` lanes that have passed the loop's end back into it.
    #[inline(always)]
    fn wrap<S: Span>(&self, time: Floats<S>, held: LaneSet) -> Floats<S> {
        let Some((from, to)) = self.looped else { return time };
        let (start, end) = (self.points[from].time, self.points[to].time);
        let wrapped = ((time - start) / (end - start).max(1e-6)).fract().mul_add(end - start, start);
        (held.mask(time.simd) & time.simd_ge(end)).select(wrapped, time)
    }

    /// Moves the playhead to the end of the tick, and returns the function's value there.
    #[inline(always)]
    pub(super) fn advance<S: Span>(
        &self,
        simd: S,
        tick: &Tick,
        duration: Id,
        playhead: &mut FunctionPlayhead,
    ) -> Floats<S> {
        let has_jumped = tick.edits.has_jump(&[duration]);
        let duration = tick.get(simd, duration);
        let mut time = only(!tick.fresh(simd), playhead.position.load(simd));
        let has_missed = tick.has_missed(&mut playhead.due);
        if has_missed {
            let held_for = tick.notes.held_for.load(simd);
            time = self.wrap(held_for / duration, LaneSet::ALL) + (tick.notes.age.load(simd) - held_for) / duration;
        }
        let time = self.wrap(time + tick.seconds(simd) / duration, tick.notes.held);
        playhead.position = time.min(2.0).into();
        let mut value = splat(simd, self.points[0].value);
        for pair in self.points.windows(2) {
            let progress = unit((time - pair[0].time) * (1.0 / (pair[1].time - pair[0].time).max(1e-9)));
            value = progress.mul_add(pair[1].value - pair[0].value, value);
        }
        if has_missed {
            playhead.easing.start_from(value);
        }
        tick.ease(&mut playhead.easing, has_jumped, value)
    }
}
