//! A test bench: plays the synth as a host would, and measures what comes out.

use std::cell::Cell;
use std::f64::consts::TAU;

use realfft::RealFftPlanner;

use super::controller::{DATA_ENTRY, REGISTERED_HIGH, REGISTERED_LOW};
use super::event::{Event, Note, NoteFilter};
use super::patch::Patch;
use super::route::{ModSource, Route};
use super::{LATENCY, Loader, Synth};
use crate::dsp::lanes::Width;
use crate::params::{Id, params};

pub const RATE: f64 = 48_000.0;

thread_local!(static RAN_AWAY: Cell<bool> = const { Cell::new(false) });

/// Records that a voice became unstable. The synth hides that from the host, and this lets the tests see it.
pub(super) fn note_runaway() {
    RAN_AWAY.set(true);
}

pub fn id(name: &str) -> Id {
    params().find(name).unwrap_or_else(|| panic!("no parameter {name}"))
}

pub fn setting(name: &str, text: &str) -> (Id, f32) {
    let spec = params().spec(id(name));
    (id(name), spec.parse(text).filter(|&value| spec.accepts(value)).unwrap_or_else(|| panic!("{name}={text}")))
}

/// Returns the Init patch with settings such as `engine=dsf`, and routes such as `lfo1>pitch.fine=0.5` or
/// `lfo1*key>amp.pan=1`.
pub fn patch(settings: &str) -> Patch {
    let (mut patch, mut slot) = (Patch::default(), 0);
    for word in settings.split_whitespace() {
        let (name, text) = word.split_once('=').expect("a setting is id=value");
        if let Some((sources, target)) = name.split_once('>') {
            let mut sources = sources.split('*').map(|name| ModSource::from_name(name).expect("a source"));
            patch.routes[slot] =
                Some(Route { source: sources.next().unwrap(), via: sources.next(), target: id(target) });
            patch.values[params().modulation.amounts[slot]] = text.parse().unwrap();
            slot += 1;
        } else {
            let (id, value) = setting(name, text);
            patch.values[id] = value;
        }
    }
    patch
}

pub fn hertz(key: impl Into<f64>) -> f64 {
    440.0 * ((key.into() - 69.0) / 12.0).exp2()
}

pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.abs().max(1e-15).log10()
}

pub fn cents(hertz: f64, reference: f64) -> f64 {
    1200.0 * (hertz / reference).log2()
}

/// One key held from the start, at full velocity.
pub fn hold(settings: &str, key: u8, seconds: f64) -> Signal {
    Player::new(settings).on(key).wait(seconds).mono()
}

pub struct Player {
    pub synth: Synth,
    pub loader: Loader,
    rate: f64,
    channels: [Vec<f32>; 2],
}

impl Player {
    pub fn new(settings: &str) -> Self {
        Self::with(Width::detect(), RATE, &patch(settings))
    }

    pub fn with(width: Width, rate: f64, patch: &Patch) -> Self {
        let (mut synth, loader) = Synth::with_width(width, rate as f32, patch);
        synth.set_offline(true);
        Self { synth, loader, rate, channels: Default::default() }
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.synth.send(event);
        self
    }

    pub fn on(&mut self, key: u8) -> &mut Self {
        self.strike(0, key, 1.0)
    }

    pub fn strike(&mut self, channel: u8, key: u8, velocity: f32) -> &mut Self {
        self.send(Event::NoteOn { note: Note { channel, key, id: None }, velocity })
    }

    pub fn off(&mut self, key: u8) -> &mut Self {
        self.lift(0, key)
    }

    pub fn lift(&mut self, channel: u8, key: u8) -> &mut Self {
        self.send(Event::NoteOff { notes: NoteFilter::key(channel, key), velocity: 0.5 })
    }

    pub fn control(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.send(Event::Control { channel, number, value: f32::from(value) / 127.0 })
    }

    /// Sends a registered parameter's high byte, followed by the null parameter, as keyboards do.
    pub fn registered(&mut self, channel: u8, number: u8, value: u8) -> &mut Self {
        self.control(channel, REGISTERED_HIGH, 0)
            .control(channel, REGISTERED_LOW, number)
            .control(channel, DATA_ENTRY, value);
        self.control(channel, REGISTERED_HIGH, 127).control(channel, REGISTERED_LOW, 127)
    }

    pub fn set(&mut self, name: &str, value: impl ToString) -> &mut Self {
        let (id, value) = setting(name, &value.to_string());
        self.synth.set(id, value);
        self
    }

    pub fn wait(&mut self, seconds: f64) -> &mut Self {
        self.frames((seconds * self.rate).round() as usize)
    }

    pub fn frames(&mut self, frames: usize) -> &mut Self {
        let ([left, right], done) = (&mut self.channels, frames);
        let start = left.len();
        left.resize(start + done, 0.0);
        right.resize(start + done, 0.0);
        self.synth.process(&mut left[start..], &mut right[start..]);
        assert!(!RAN_AWAY.take(), "the voices ran away");
        self
    }

    /// All that has been played, without the latency.
    pub fn stereo(&mut self) -> [Signal; 2] {
        self.frames(LATENCY);
        let rate = self.rate;
        std::mem::take(&mut self.channels)
            .map(|channel| Signal { samples: channel[LATENCY..].iter().map(|&x| x.into()).collect(), rate })
    }

    pub fn mono(&mut self) -> Signal {
        let [left, right] = self.stereo();
        left.zip(&right, |left, right| (left + right) / 2.0)
    }
}

#[derive(Clone, PartialEq)]
pub struct Signal {
    pub samples: Vec<f64>,
    pub rate: f64,
}

impl Signal {
    /// A function of time, sampled as this signal is.
    pub fn like(&self, wave: impl Fn(f64) -> f64) -> Self {
        Self { samples: (0..self.samples.len()).map(|index| wave(index as f64 / self.rate)).collect(), rate: self.rate }
    }

    pub fn zip(&self, other: &Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            samples: self.samples.iter().zip(&other.samples).map(|(&a, &b)| combine(a, b)).collect(),
            rate: self.rate,
        }
    }

    pub fn between(&self, from: f64, to: f64) -> Self {
        let index = |seconds: f64| ((seconds * self.rate).round() as usize).min(self.samples.len());
        Self { samples: self.samples[index(from)..index(to)].to_vec(), rate: self.rate }
    }

    pub fn after(&self, from: f64) -> Self {
        self.between(from, f64::INFINITY)
    }

    pub fn peak(&self) -> f64 {
        self.samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
    }

    pub fn rms(&self) -> f64 {
        (self.samples.iter().map(|sample| sample * sample).sum::<f64>() / self.samples.len() as f64).sqrt()
    }

    /// What is left, in dB, once the best multiple of `reference` is taken out.
    pub fn residual(&self, reference: &Self) -> f64 {
        assert!(self.peak() > 1e-6, "silence");
        let gain = self.zip(reference, |a, b| a * b).samples.iter().sum::<f64>()
            / reference.samples.iter().take(self.samples.len()).map(|x| x * x).sum::<f64>();
        decibels(self.zip(reference, |a, b| a - gain * b).rms() / self.rms())
    }

    /// Returns the samples under a seven-term Blackman-Harris window. Its side lobes are below -150 dB, and its main
    /// lobe is 7 bins each way.
    fn windowed(&self) -> Vec<f64> {
        const TERMS: [f64; 7] = [
            0.271_051_400_693,
            -0.433_297_939_234,
            0.218_122_999_543,
            -0.065_925_446_388,
            0.010_811_742_098,
            -0.000_776_584_825,
            0.000_013_887_217,
        ];
        let length = self.samples.len() as f64;
        let window = |index: usize| {
            let cosine = (TAU * index as f64 / length).cos();
            TERMS
                .iter()
                .fold((0.0, 1.0, cosine), |(sum, now, last), term| (sum + term * now, 2.0 * cosine * now - last, now))
                .0
        };
        self.samples
            .iter()
            .enumerate()
            .map(|(index, sample)| sample * window(index) * 2.0 / (TERMS[0] * length))
            .collect()
    }

    /// The amplitudes of the sines at these frequencies.
    pub fn amplitudes(&self, frequencies: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let windowed = self.windowed();
        let goertzel = |hertz: f64| {
            let (sine, cosine) = (TAU * hertz / self.rate).sin_cos();
            let (last, before) =
                windowed.iter().fold((0.0, 0.0), |(last, before), x| (x + 2.0 * cosine * last - before, last));
            f64::hypot(last - cosine * before, sine * before)
        };
        frequencies.into_iter().map(goertzel).collect()
    }

    pub fn amplitude(&self, hertz: f64) -> f64 {
        self.amplitudes([hertz])[0]
    }

    /// Pairs of frequency and amplitude.
    pub fn spectrum(&self) -> Vec<(f64, f64)> {
        let mut input = self.windowed();
        input.resize((2 * input.len()).next_power_of_two(), 0.0);
        let (fft, bin) = (RealFftPlanner::new().plan_fft_forward(input.len()), self.rate / input.len() as f64);
        let mut output = fft.make_output_vec();
        fft.process(&mut input, &mut output).unwrap();
        output.iter().enumerate().map(|(index, value)| (index as f64 * bin, value.norm())).collect()
    }

    /// The frequency of the strongest peak within 12% of `near`.
    pub fn pitch(&self, near: f64) -> f64 {
        assert!(self.peak() > 1e-6, "silence");
        let spectrum = self.spectrum();
        let close = spectrum.windows(3).filter(|bins| (bins[1].0 / near).ln().abs() < 0.12);
        let bins = close.max_by(|a, b| a[1].1.total_cmp(&b[1].1)).expect("the signal is too short");
        let [left, middle, right] = [0, 1, 2].map(|index| bins[index].1.ln());
        bins[1].0 + spectrum[1].0 * (left - right) / (left - 2.0 * middle + right) / 2.0
    }

    /// The loudest component from 20 Hz to 20 kHz that is not expected, in dB below the loudest of all.
    pub fn stray(&self, expected: &[f64]) -> f64 {
        assert!(self.peak() > 1e-6, "silence");
        let (spectrum, lobe) = (self.spectrum(), 8.0 * self.rate / self.samples.len() as f64);
        let is_stray = |hertz: f64| {
            (20.0..20_000.0).contains(&hertz) && expected.iter().all(|own| (own.abs() - hertz).abs() > lobe)
        };
        let loudest = |test: &dyn Fn(f64) -> bool| {
            spectrum.iter().filter(|bin| test(bin.0)).fold(0.0, |top: f64, bin| top.max(bin.1))
        };
        decibels(loudest(&is_stray) / loudest(&|_| true))
    }

    /// The power-weighted mean frequency.
    pub fn centroid(&self) -> f64 {
        let (moment, power) = self
            .spectrum()
            .iter()
            .fold((0.0, 0.0), |sums, (hertz, size)| (sums.0 + hertz * size * size, sums.1 + size * size));
        moment / power
    }

    /// Returns the peak of the third difference, in dB relative to the signal's peak. It is very low for a smooth, low
    /// tone, and high for a click.
    pub fn clicks(&self) -> f64 {
        let third = self.samples.windows(4).map(|x| (x[3] - 3.0 * x[2] + 3.0 * x[1] - x[0]).abs());
        decibels(third.fold(0.0, f64::max) / self.peak())
    }
}
