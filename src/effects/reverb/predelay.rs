//! The delay before the reverb.

use crate::dsp::{StereoTick, TICK};
use crate::params::reverb::LONGEST_PREDELAY;

/// A change of delay is a cross-fade between two taps, which bends no pitch.
const FADE_SECONDS: f32 = 0.03;

pub struct Predelay {
    rate: f32,
    lines: [Box<[f32]>; 2],
    /// The samples written since the line was last empty. What lies further back stands for silence.
    written: u64,
    /// The samples since the input last sounded.
    quiet: usize,
    /// The current delay and the one that it is taking over from, in samples.
    taps: [usize; 2],
    /// The progress of the cross-fade between the two, from 0 to 1.
    fade: f32,
}

impl Predelay {
    pub fn new(rate: f32) -> Self {
        let length = ((LONGEST_PREDELAY * rate) as usize + 2 * TICK).next_power_of_two();
        // The zeros are really written to memory, so that the audio thread meets no page fault.
        let line = || std::iter::repeat_n(std::hint::black_box(0.0), length).collect();
        Self { rate, lines: [line(), line()], written: 0, quiet: 0, taps: [0; 2], fade: 1.0 }
    }

    pub fn samples(&self, seconds: f32) -> usize {
        (seconds.clamp(0.0, LONGEST_PREDELAY) * self.rate).round() as usize
    }

    pub fn reset(&mut self) {
        self.written = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.written == 0
    }

    pub fn process(&mut self, seconds: f32, sounding: bool, sound: &mut StereoTick) {
        let wanted = self.samples(seconds);
        if self.is_empty() {
            if !sounding {
                return;
            }
            (self.taps, self.fade) = ([wanted; 2], 1.0);
        } else if self.fade >= 1.0 {
            self.fade = if wanted == self.taps[0] { 1.0 } else { 0.0 };
            self.taps = [wanted, self.taps[0]];
        }
        let step = 1.0 / (FADE_SECONDS * self.rate);
        for (line, samples) in self.lines.iter_mut().zip(sound) {
            let mask = line.len() - 1;
            line[self.written as usize & mask..][..TICK].copy_from_slice(samples);
            if self.taps == [0; 2] {
                continue;
            }
            for (index, sample) in samples.iter_mut().enumerate() {
                let now = self.written + index as u64;
                let [new, old] =
                    self.taps.map(|tap| now.checked_sub(tap as u64).map_or(0.0, |at| line[at as usize & mask]));
                let mix = (self.fade + step * index as f32).min(1.0);
                *sample = new + (old - new) * (1.0 - mix * mix * (3.0 - 2.0 * mix));
            }
        }
        self.fade += step * TICK as f32;
        self.written += TICK as u64;
        self.quiet = if sounding { 0 } else { self.quiet + TICK };
        if self.quiet > self.taps[0].max(self.taps[1]) {
            self.reset();
        }
    }
}
