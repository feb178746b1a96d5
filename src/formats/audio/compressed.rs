//! Reads FLAC, MP3, Ogg, MP4 and compressed CAF files through Symphonia, and trims what the encoder added.

use std::io::Cursor;
use std::ops::RangeInclusive;

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions};
use symphonia::default::formats::{AdtsReader, CafReader, FlacReader, IsoMp4Reader, MpaReader, OggReader};

use super::codec::{self, Decoder, needs_checksum};
use super::container::Container;
use super::decoded::{Audio, cut_short_warning};
use super::error::AudioError;
use super::sampler_info::SamplerInfo;
use super::{flac, mp4, ogg, tags};
use crate::formats::guard::guarded;

/// The usual numbers of frames before the sound, including the decoder's own delay. The MP3 figure is LAME's, and the
/// AAC figures run from FFmpeg's to Apple's.
const MP3_DELAYS: RangeInclusive<usize> = 1105..=1105;
const AAC_DELAYS: RangeInclusive<usize> = 1024..=2112;
/// A lossy codec smears an attack backwards in time. As a fraction of the peak, this pre-echo mostly stays below the
/// first of these levels, and always below the second.
const USUAL_PRE_ECHO: f32 = 0.05;
const LOUDEST_PRE_ECHO: f32 = 0.4;
/// A sound that starts within this many frames after the shortest usual delay is taken to have that delay and a slow
/// attack.
const SLOW_ATTACK: usize = 256;
/// No encoder adds this many frames, counting both ends of the sound.
const MOST_PADDING: u64 = 8192;

impl From<Error> for AudioError {
    fn from(error: Error) -> Self {
        match error {
            // The file is in memory, so an I/O error can only mean that its end was reached.
            Error::IoError(_) => Self::Undecodable("its end comes too soon".into()),
            Error::Unsupported(what) => Self::Unsupported(what),
            error => Self::Undecodable(error.to_string()),
        }
    }
}

pub fn read(bytes: &[u8], container: Container, most_seconds: usize) -> Result<Audio, AudioError> {
    let bytes = tags::without_trailing(bytes);
    guarded(|| decode(bytes, container, most_seconds))
        .unwrap_or_else(|| Err(AudioError::damaged("the decoder gave up")))
}

fn open(bytes: &[u8], container: Container) -> Result<Box<dyn FormatReader + '_>, Error> {
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), MediaSourceStreamOptions::default());
    let options = FormatOptions::default();
    Ok(match container {
        Container::Flac => Box::new(FlacReader::try_new(stream, options)?),
        Container::Mp3 => Box::new(MpaReader::try_new(stream, options)?),
        Container::Adts => Box::new(AdtsReader::try_new(stream, options)?),
        Container::Ogg => Box::new(OggReader::try_new(stream, options)?),
        Container::Mp4 => Box::new(IsoMp4Reader::try_new(stream, options)?),
        Container::Caf => Box::new(CafReader::try_new(stream, options)?),
    })
}

fn decode(bytes: &[u8], container: Container, most_seconds: usize) -> Result<Audio, AudioError> {
    let mut reader = open(bytes, container)?;
    let track = reader.default_track(TrackType::Audio).ok_or(AudioError::Empty)?.clone();
    let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(AudioError::Empty)?;
    let comments = comments(&mut *reader);
    let mut decoder = Decoder::new(codec, container)?;
    let layout = decoder.layout;
    let gapless = GaplessInfo::of(bytes, container, &track, codec, layout.rate);
    layout.check_limits(gapless.frames.unwrap_or(0), most_seconds)?;

    let samples = Samples::read(&mut *reader, &mut decoder, &track, codec, most_seconds)?;
    if needs_checksum(codec) && (samples.fault.is_some() || !decoder.matches_checksum()) {
        return Err(AudioError::Encoding("32-bit FLAC that cannot be shown to decode exactly".into()));
    }
    if samples.channels[0].is_empty() {
        return Err(samples
            .fault
            .map_or_else(|| AudioError::Undecodable("it has no whole frame".into()), AudioError::from));
    }
    let is_whole = match container {
        Container::Ogg => ogg::is_whole(bytes),
        // Such a file states no length, so it counts as whole if its packets account for all but trailing zeros.
        Container::Mp3 if !has_length_header(bytes) => bytes.iter().skip(samples.packet_bytes).all(|&byte| byte == 0),
        _ => true,
    };

    let mut audio = Audio { rate: layout.rate, channels: samples.channels, ..Audio::default() };
    gapless.trim(&mut audio);
    let frames = audio.channels[0].len() as u64;
    match gapless.frames {
        Some(stated) if frames + gapless.tolerance < stated => {
            audio.warnings.push(cut_short_warning(frames, stated, layout.rate))
        }
        _ if matches!(samples.fault, Some(Error::ResetRequired)) => {
            audio.warnings.push("it holds several recordings in a row, and only the first is read".into());
        }
        _ if samples.fault.is_some() || !is_whole => {
            let seconds = frames as f64 / f64::from(layout.rate);
            audio.warnings.push(format!("it is damaged or cut short, and only {seconds:.3} s could be read"));
        }
        _ => {}
    }
    if gapless.delay.is_none() {
        drop_likely_delay(&mut audio, codec.codec);
    }
    layout.check_limits(audio.channels[0].len() as u64, most_seconds)?;
    audio.sampler_info = SamplerInfo::of_comments(&comments, audio.length());
    if container == Container::Flac {
        audio.sampler_info = flac::sampler_info(bytes, audio.length())?.or(audio.sampler_info);
    }
    Ok(audio)
}

/// Returns the names and values of the file's tags.
fn comments(reader: &mut dyn FormatReader) -> Vec<(String, String)> {
    let mut metadata = reader.metadata();
    let tags = metadata.skip_to_latest().into_iter().flat_map(|revision| &revision.media.tags);
    tags.map(|tag| (tag.raw.key.clone(), tag.raw.value.to_string())).collect()
}

/// Whether an MP3's first frame states how many frames follow. Without that, the reader only estimates the length.
fn has_length_header(bytes: &[u8]) -> bool {
    bytes.windows(4).take(64).any(|word| matches!(word, b"Xing" | b"Info" | b"VBRI"))
}

/// The samples that were decoded, up to the first error.
struct Samples {
    channels: Vec<Vec<f32>>,
    packet_bytes: usize,
    fault: Option<Error>,
}

impl Samples {
    fn read(
        reader: &mut dyn FormatReader,
        decoder: &mut Decoder,
        track: &Track,
        codec: &AudioCodecParameters,
        most_seconds: usize,
    ) -> Result<Self, AudioError> {
        let layout = decoder.layout;
        let mut samples = Self { channels: vec![Vec::new(); layout.channels], packet_bytes: 0, fault: None };
        let is_flac = codec.codec == CODEC_ID_FLAC;
        let mut next_time = None;
        let mut block = Vec::<Vec<f32>>::new();
        samples.fault = loop {
            let packet = match reader.next_packet() {
                Ok(Some(packet)) if packet.track_id == track.id => packet,
                Ok(Some(_)) => continue,
                ending => break ending.err(),
            };
            // The reader skips frames whose checksum is wrong, which would make all later sound come too early.
            if is_flac && next_time.is_some_and(|time| time < packet.pts) {
                break Some(Error::DecodeError("a frame is missing"));
            }
            next_time = packet.pts.checked_add(packet.dur);
            if let Err(error) = decoder.decode(&packet, &mut block) {
                break Some(error);
            }
            if block.len() != layout.channels {
                break Some(Error::DecodeError("its channel count changes"));
            }
            samples.channels.iter_mut().zip(&block).for_each(|(channel, block)| channel.extend_from_slice(block));
            samples.packet_bytes += packet.data.len();
            layout.check_limits((samples.channels[0].len() as u64).saturating_sub(MOST_PADDING), most_seconds)?;
        };
        Ok(samples)
    }
}

/// Where the sound lies among the decoded frames. If the encoder's delay were left in, it would add a pre-delay to an
/// impulse response.
struct GaplessInfo {
    /// The number of frames to drop from the start, if the file states it.
    delay: Option<usize>,
    frames: Option<u64>,
    /// The stated `frames` may be too high by this many without the file being cut short.
    tolerance: u64,
}

impl GaplessInfo {
    fn of(bytes: &[u8], container: Container, track: &Track, codec: &AudioCodecParameters, rate: u32) -> Self {
        let (delay, frames) = match container {
            Container::Ogg if codec.codec == CODEC_ID_OPUS => {
                let delay = codec.extra_data.as_deref().and_then(codec::opus_delay).unwrap_or(0);
                // A recording of a live stream does not start at position 0, but wherever the stream had got to.
                let start = track.start_ts.get().max(0) as u64 + delay as u64;
                (Some(delay), ogg::end_position(bytes, track.id).map(|end| end.saturating_sub(start)))
            }
            // These decoders drop the delay themselves.
            Container::Flac | Container::Ogg => (Some(0), track.num_frames),
            Container::Mp3 => (track.delay.map(|_| 0), track.num_frames.filter(|_| has_length_header(bytes))),
            Container::Caf => {
                // FFmpeg counts a partly filled last packet as a whole one.
                let delay = track.delay.map(|delay| delay as usize);
                return Self { delay, frames: track.num_frames.filter(|&frames| frames > 0), tolerance: 4096 };
            }
            Container::Adts => (None, None),
            Container::Mp4 => {
                let span = mp4::span(bytes, rate);
                let frames = span.and_then(|span| span.frames);
                // An edit list may count in steps as coarse as a video's frames.
                return Self { delay: span.map(|span| span.start as usize), frames, tolerance: u64::from(rate / 20) };
            }
        };
        Self { delay, frames: frames.filter(|&frames| frames > 0), tolerance: 0 }
    }

    fn trim(&self, audio: &mut Audio) {
        let delay = self.delay.unwrap_or(0);
        // Only an encoder that puts something before the sound pads its end.
        let frames = self.frames.filter(|_| delay > 0).map_or(usize::MAX, |frames| frames as usize);
        for channel in &mut audio.channels {
            channel.drain(..delay.min(channel.len()));
            channel.truncate(frames);
        }
    }
}

/// Drops the quiet start of a file that does not state its encoder's delay, up to the codec's usual delay.
fn drop_likely_delay(audio: &mut Audio, codec: AudioCodecId) {
    let usual = match codec {
        CODEC_ID_MP3 => MP3_DELAYS,
        CODEC_ID_AAC => AAC_DELAYS,
        _ => return,
    };
    let peak = audio.channels.iter().flatten().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
    let onset = |fraction: f32| {
        let first_above = |channel: &Vec<f32>| channel.iter().position(|sample| sample.abs() > fraction * peak);
        audio.channels.iter().filter_map(first_above).min().unwrap_or(0)
    };
    let delay = match onset(USUAL_PRE_ECHO) {
        start if start < usual.start() + SLOW_ATTACK && onset(LOUDEST_PRE_ECHO) >= *usual.start() => *usual.start(),
        start => start.min(*usual.end()),
    };
    if delay > 0 {
        audio.channels.iter_mut().for_each(|channel| drop(channel.drain(..delay)));
        let milliseconds = 1000.0 * delay as f64 / f64::from(audio.rate);
        let warning =
            format!("it does not state its encoder's delay, so its quiet first {milliseconds:.0} ms are left out");
        audio.warnings.push(warning);
    }
}
