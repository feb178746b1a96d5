//! Works out what the channels of an impulse response are, and turns them into stereo.

use std::f32::consts::SQRT_2;

use crate::dsp::convolver::StereoResponse;
use crate::params::reverb::FourChannels;

/// Ambisonics are heard through two supercardioid microphones, this many degrees to each side.
const MICROPHONE_ANGLE: f32 = 60.0;
/// The weight of the omnidirectional part of a supercardioid's pattern.
const MICROPHONE_PRESSURE: f32 = 0.37;
const DIRECT_SECONDS: f32 = 0.002;
/// Two loudspeakers that are set up by eye stand at most this far apart in time.
const EARLY_SECONDS: f32 = 0.02;

/// Returns how many of a file's channels a response keeps: the first order of ambisonics, or else the front pair of
/// surround. Horizontal B-format gains a silent Z.
pub fn playable_count(channels: &[Vec<f32>], rate: u32, b_format: bool) -> usize {
    let is_ambisonic = |four| detect(four, rate) != FourChannels::TrueStereo;
    match channels.len() {
        count @ (..=2 | 4) => count,
        _ if b_format => 4,
        9 | 16 if channels.first_chunk().is_some_and(is_ambisonic) => 4,
        _ => 2,
    }
}

/// Judges four channels by their sound, since files seldom say.
///
/// In B-format the direct sound reaches all four at the same instant, so the channel whose direct sound follows W's is
/// X if the sound source stands in front, as it nearly always does. Failing that, levels decide, though real
/// microphones keep to them loosely: the three directional channels together have W's energy in AmbiX and twice that in
/// FuMa. True stereo is measured from two mirrored positions, so its outer channels match, and so do its inner ones.
///
/// The thresholds are margins round these ideals. `tests/responses.rs` has the cases that they must tell apart.
pub fn detect(channels: &[Vec<f32>; 4], rate: u32) -> FourChannels {
    let levels = ChannelEnergies::of(channels, rate);
    let ChannelEnergies { whole, late, direct, coherent, .. } = levels;
    let are_outer_alike = alike(whole[0], whole[3], 2.0) && (alike(late[0], late[3], 2.0) || levels.has_second_source);
    let is_mirrored = are_outer_alike && alike(whole[1], whole[2], 2.0);
    let directional = (whole[1] + whole[2] + whole[3]) / whole[0];
    let coherence = coherent[1..].iter().sum::<f64>() / direct[1..].iter().sum::<f64>();
    match directional {
        _ if levels.is_fuma_in_front() => FourChannels::FuMa,
        _ if levels.is_ambix_in_front() => FourChannels::AmbiX,
        _ if is_mirrored => FourChannels::TrueStereo,
        0.4..1.41 if coherence > 0.2 || whole[0] > 2.0 * whole[3] => FourChannels::AmbiX,
        1.41..4.0 if coherence > 0.2 => FourChannels::FuMa,
        _ => FourChannels::TrueStereo,
    }
}

/// Each channel's energy in parts of the response.
struct ChannelEnergies {
    whole: [f64; 4],
    direct: [f64; 4],
    /// The energy of the part of the direct sound that is a multiple of the first channel's.
    coherent: [f64; 4],
    late: [f64; 4],
    /// Whether the last channel has an early, loud sound that the first lacks, as from a second loudspeaker.
    has_second_source: bool,
}

impl ChannelEnergies {
    fn of(channels: &[Vec<f32>; 4], rate: u32) -> Self {
        let w = &channels[0];
        let threshold = 0.25 * peak(w);
        let onset = w.iter().position(|sample| sample.abs() >= threshold).unwrap_or(0);
        let after = |seconds: f32| w.len().min(onset + (seconds * rate as f32) as usize);
        let direct = channels.each_ref().map(|channel| &channel[onset..after(DIRECT_SECONDS)]);
        let late = channels.each_ref().map(|channel| &channel[after(DIRECT_SECONDS)..]);
        Self {
            whole: channels.each_ref().map(|channel| product(channel, channel)),
            direct: direct.map(|channel| product(channel, channel)),
            coherent: direct.map(|channel| product(direct[0], channel).powi(2) / product(direct[0], direct[0])),
            late: late.map(|channel| product(channel, channel)),
            has_second_source: has_second_source(channels.each_ref().map(|channel| &channel[..after(EARLY_SECONDS)])),
        }
    }

    /// Whether these channels are X, Y and Z of a source that is ahead, and about level with the microphone.
    fn is_in_front(&self, [x, y, z]: [usize; 3]) -> bool {
        let Self { direct, coherent, .. } = self;
        let follows_w = coherent[x] > 0.3 * direct[x] && coherent[x] > 0.15 * direct[0];
        follows_w && direct[x] > direct[y] && direct[x] > 3.0 * direct[z]
    }

    fn is_fuma_in_front(&self) -> bool {
        let Self { direct, coherent, late, has_second_source, .. } = self;
        // AmbiX with its source to one side fills the same channel, and only a computed one has its exact levels.
        let is_exact_ambix =
            alike(coherent[1] + coherent[3], direct[0], 1.05) && alike(late[1] + late[2] + late[3], late[0], 1.1);
        self.is_in_front([1, 2, 3]) && !has_second_source && !is_exact_ambix
    }

    fn is_ambix_in_front(&self) -> bool {
        let late = self.late;
        let is_closely_mirrored = alike(late[0], late[3], 1.4) && alike(late[1], late[2], 1.4);
        // A room's sound comes from all sides, where the paths that cross in true stereo may be faint.
        let is_diffuse = late[1] > 0.25 * late[3] && late[3] < late[0];
        self.is_in_front([3, 1, 2]) && is_diffuse && !is_closely_mirrored
    }
}

/// Whether the last channel has a loud peak that the first lacks. That rules out B-format, where W picks up everything.
fn has_second_source([first, second, _, last]: [&[f32]; 4]) -> bool {
    let top = peak(last);
    let at = last.iter().position(|sample| sample.abs() == top).unwrap_or(0);
    let first_there = peak(&first[at.saturating_sub(2)..first.len().min(at + 3)]);
    top > 0.7 * peak(first).max(peak(second)) && first_there < 0.3 * top
}

/// Whether neither is more than `ratio` times the other.
fn alike(a: f64, b: f64, ratio: f64) -> bool {
    a <= ratio * b && b <= ratio * a
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

fn product(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(*a) * f64::from(*b)).sum()
}

/// Turns one, two or four channels into a stereo response.
pub fn route(channels: Vec<Vec<f32>>, layout: FourChannels) -> StereoResponse {
    let mut channels = channels.into_iter();
    let [a, b, c, d] = [(); 4].map(|()| channels.next().unwrap_or_default());
    let (straight, crossed) = match layout {
        _ if b.is_empty() => ([a.clone(), a], None),
        FourChannels::FirstPair => ([a, b], None),
        FourChannels::TrueStereo | FourChannels::Auto => ([a, d], Some([c, b])),
        FourChannels::FuMa => (microphones(&a, SQRT_2, &b, &c), None),
        FourChannels::AmbiX => (microphones(&a, 1.0, &d, &b), None),
    };
    StereoResponse { straight, crossed }
}

/// Decodes B-format into a left and a right virtual microphone. X points ahead and Y to the left.
fn microphones(w: &[f32], w_gain: f32, x: &[f32], y: &[f32]) -> [Vec<f32>; 2] {
    [MICROPHONE_ANGLE, -MICROPHONE_ANGLE].map(|angle| {
        let (left, ahead) = angle.to_radians().sin_cos();
        let picked_up = |((w, x), y): ((&f32, &f32), &f32)| {
            MICROPHONE_PRESSURE * w_gain * w + (1.0 - MICROPHONE_PRESSURE) * (ahead * x + left * y)
        };
        w.iter().zip(x).zip(y).map(picked_up).collect()
    })
}
