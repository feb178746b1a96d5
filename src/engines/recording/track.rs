//! A track is an amplitude or a detuning over time, held as line segments between breakpoints.

/// Returns the time of a frame. Frames lie 2 ms apart at the start, where a note changes fastest, and ever further
/// apart after it.
pub fn seconds_at(frame: f32) -> f32 {
    frame * (2e-3 + 1e-6 * frame)
}

#[inline(always)]
pub fn frame_at(seconds: f32) -> f32 {
    1000.0 * seconds / (1.0 + (1.0 + seconds).sqrt())
}

/// How a track's values are quantised to whole numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TrackScale {
    /// An amplitude, in tenths of a decibel above -120 dB. Zero stands for silence.
    Level,
    /// A detuning, in tenths of a cent.
    Cents,
}

impl TrackScale {
    const SILENCE: f32 = -120.0;

    fn limits(self) -> (i16, i16) {
        match self {
            Self::Level => (0, 1600),
            Self::Cents => (-24_000, 24_000),
        }
    }

    fn code(self, value: f32) -> i16 {
        let units = if self == Self::Level { 20.0 * value.log10() - Self::SILENCE } else { value };
        ((10.0 * units).round() as i16).clamp(self.limits().0, self.limits().1)
    }

    fn value(self, code: i16) -> f32 {
        match (self, f32::from(code) / 10.0) {
            (Self::Level, _) if code == 0 => 0.0,
            (Self::Level, decibels) => 10f32.powf((decibels + Self::SILENCE) / 20.0),
            (Self::Cents, cents) => cents,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Breakpoint {
    frame: u16,
    value: f32,
}

/// A value over time. Its breakpoints run from the first frame to the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    scale: TrackScale,
    breakpoints: Vec<Breakpoint>,
}

impl Track {
    /// Fits segments that stay within `tolerance(frame)` of each value, making each as long as it can be.
    pub fn fit(scale: TrackScale, values: &[f32], tolerance: impl Fn(usize) -> f32) -> Self {
        let breakpoint =
            |frame: usize| Breakpoint { frame: frame as u16, value: scale.value(scale.code(values[frame])) };
        let (mut breakpoints, mut start) = (vec![breakpoint(0)], 0);
        while start + 1 < values.len() {
            let (from, mut end) = (breakpoints[breakpoints.len() - 1].value, start + 1);
            // These bound the slopes of the lines that pass within the tolerance of every value so far.
            let (mut least, mut most) = (f32::NEG_INFINITY, f32::INFINITY);
            for (frame, value) in values.iter().enumerate().skip(start + 1) {
                let run = (frame - start) as f32;
                least = least.max((value - tolerance(frame) - from) / run);
                most = most.min((value + tolerance(frame) - from) / run);
                if least > most {
                    break;
                }
                if (least..=most).contains(&((breakpoint(frame).value - from) / run)) {
                    end = frame;
                }
            }
            breakpoints.push(breakpoint(end));
            start = end;
        }
        Self { scale, breakpoints }
    }

    pub fn segments(&self) -> usize {
        self.breakpoints.len() - 1
    }

    pub fn at(&self, frame: f32) -> f32 {
        let next = self
            .breakpoints
            .partition_point(|breakpoint| f32::from(breakpoint.frame) <= frame)
            .clamp(1, self.segments());
        let (from, to) = (self.breakpoints[next - 1], self.breakpoints[next]);
        let along = (frame - f32::from(from.frame)) / f32::from(to.frame - from.frame);
        from.value + (to.value - from.value) * along.clamp(0.0, 1.0)
    }

    /// Returns the value at every frame.
    pub fn values(&self) -> impl Iterator<Item = f32> {
        let lines = self.breakpoints.array_windows().flat_map(|[from, to]| {
            let (run, slope) = (to.frame - from.frame, (to.value - from.value) / f32::from(to.frame - from.frame));
            (0..run).map(move |step| from.value + slope * f32::from(step))
        });
        lines.chain(self.breakpoints.last().map(|breakpoint| breakpoint.value))
    }

    /// Writes each breakpoint as its change of value and then its distance in frames from the last, seven bits to a
    /// byte.
    pub fn write(&self, bytes: &mut Vec<u8>) {
        let (mut frame, mut code) = (0, 0);
        for breakpoint in &self.breakpoints {
            let change = i32::from(self.scale.code(breakpoint.value)) - code;
            for mut number in [2 * change.unsigned_abs() - u32::from(change < 0), u32::from(breakpoint.frame - frame)] {
                while number >= 0x80 {
                    bytes.push(number as u8 | 0x80);
                    number >>= 7;
                }
                bytes.push(number as u8);
            }
            (frame, code) = (breakpoint.frame, code + change);
        }
    }

    /// Returns `None` unless the bytes hold a track that ends on `last_frame`.
    pub fn read(scale: TrackScale, last_frame: u16, bytes: &mut impl Iterator<Item = u8>) -> Option<Self> {
        let mut number = || {
            let mut number = 0;
            for shift in [0, 7, 14] {
                let byte = bytes.next()?;
                number |= i32::from(byte & 0x7f) << shift;
                if byte < 0x80 {
                    return Some(number);
                }
            }
            None
        };
        let (mut breakpoints, mut frame, mut code) = (Vec::new(), 0, 0);
        while frame < i32::from(last_frame) {
            let (change, run) = (number()?, number()?);
            (frame, code) = (frame + run, code + if change % 2 == 0 { change / 2 } else { -(change + 1) / 2 });
            let (least, most) = scale.limits();
            if (run == 0) != breakpoints.is_empty() || !(least.into()..=most.into()).contains(&code) {
                return None;
            }
            breakpoints.push(Breakpoint { frame: frame as u16, value: scale.value(code as i16) });
        }
        (frame == i32::from(last_frame)).then_some(Self { scale, breakpoints })
    }
}
