//! Turns a container's packets into samples.

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use ropus::OpusMSDecoder;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_FLAC, CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::container::Container;
use super::error::AudioError;
use super::layout::Layout;

/// Opus is always decoded at this rate, and a packet holds at most 120 ms.
const OPUS_RATE: u32 = 48_000;
const LONGEST_OPUS_PACKET: usize = 5760;
/// The size in bytes of Vorbis's identification header. Symphonia puts the setup header straight after it.
const VORBIS_IDENTIFICATION: usize = 30;

pub struct Decoder {
    pub layout: Layout,
    codec: Codec,
}

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    /// Vorbis with more than two channels is decoded by `lewton`, because Symphonia 0.6 lets one channel's residue
    /// classes overwrite the next one's.
    Vorbis(Box<Vorbis>),
    Opus(Box<Opus>),
}

/// Whether the decoded samples must be checked against the file's MD5 sum. In 32-bit FLAC the difference of two
/// channels takes 33 bits, which the decoder lacks, so its output may be wrong.
pub fn needs_checksum(codec: &AudioCodecParameters) -> bool {
    codec.codec == CODEC_ID_FLAC && codec.bits_per_sample == Some(32)
}

impl Decoder {
    pub fn new(parameters: &AudioCodecParameters, container: Container) -> Result<Self, AudioError> {
        let headers = parameters.extra_data.as_deref().unwrap_or_default();
        if parameters.codec == CODEC_ID_OPUS && container == Container::Ogg {
            let opus = Opus::new(headers).ok_or_else(|| AudioError::damaged("its Opus header is not valid"))?;
            return Ok(Self {
                layout: Layout { rate: OPUS_RATE, channels: opus.channels },
                codec: Codec::Opus(Box::new(opus)),
            });
        }
        let options = AudioDecoderOptions::default().verify(needs_checksum(parameters));
        let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &options);
        let decoder = decoder.map_err(|error| match (error, parameters.codec) {
            (Error::Unsupported(_), CODEC_ID_OPUS) => AudioError::Encoding("Opus outside an Ogg file".into()),
            (Error::Unsupported(_), CODEC_ID_AAC) => {
                AudioError::Encoding("HE-AAC, or AAC of more than two channels".into())
            }
            (error, _) => error.into(),
        })?;
        let layout = Layout {
            rate: decoder.codec_params().sample_rate.unwrap_or(0),
            channels: decoder.codec_params().channels.as_ref().map_or(0, |channels| channels.count()),
        };
        if parameters.codec == CODEC_ID_VORBIS && layout.channels > 2 {
            let vorbis = Vorbis::new(headers).ok_or_else(|| AudioError::damaged("its Vorbis headers are not valid"))?;
            return Ok(Self { layout, codec: Codec::Vorbis(Box::new(vorbis)) });
        }
        Ok(Self { layout, codec: Codec::Symphonia(decoder) })
    }

    /// Overwrites `channels` with the packet's samples.
    pub fn decode(&mut self, packet: &Packet, channels: &mut Vec<Vec<f32>>) -> Result<(), Error> {
        match &mut self.codec {
            Codec::Symphonia(decoder) => decoder.decode(packet)?.copy_to_vecs_planar(channels),
            Codec::Vorbis(vorbis) => *channels = vorbis.decode(packet)?,
            Codec::Opus(opus) => *channels = opus.decode(packet)?,
        }
        Ok(())
    }

    /// Whether all that was decoded matches the file's own checksum.
    pub fn matches_checksum(&mut self) -> bool {
        match &mut self.codec {
            Codec::Symphonia(decoder) => decoder.finalize().verify_ok == Some(true),
            _ => false,
        }
    }
}

/// Puts surround channels in the order of a WAV file, which begins with left and right. Vorbis and Opus put the centre
/// between those two, and the LFE channel last.
fn in_wave_order(mut channels: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
    let order: &[usize] = match channels.len() {
        3 => &[0, 2, 1],
        5 => &[0, 2, 1, 3, 4],
        6 => &[0, 2, 1, 5, 3, 4],
        7 => &[0, 2, 1, 6, 5, 3, 4],
        8 => &[0, 2, 1, 7, 5, 6, 3, 4],
        _ => return channels,
    };
    order.iter().map(|&index| std::mem::take(&mut channels[index])).collect()
}

struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl Vorbis {
    fn new(headers: &[u8]) -> Option<Self> {
        let (identification, setup) = headers.split_at_checked(VORBIS_IDENTIFICATION)?;
        let identification = read_header_ident(identification).ok()?;
        let block_sizes = (identification.blocksize_0, identification.blocksize_1);
        let setup = read_header_setup(setup, identification.audio_channels, block_sizes).ok()?;
        Some(Self { identification, setup, overlap: PreviousWindowRight::new() })
    }

    fn decode(&mut self, packet: &Packet) -> Result<Vec<Vec<f32>>, Error> {
        let decoded = read_audio_packet_generic(&self.identification, &self.setup, &packet.data, &mut self.overlap);
        let mut channels: Vec<Vec<f32>> = decoded.map_err(|_| Error::DecodeError("a Vorbis packet is not valid"))?;
        for channel in &mut channels {
            channel.truncate(channel.len().saturating_sub(packet.trim_end.get() as usize));
            channel.drain(..channel.len().min(packet.trim_start.get() as usize));
        }
        Ok(in_wave_order(channels))
    }
}

struct Opus {
    decoder: OpusMSDecoder,
    channels: usize,
    is_surround: bool,
    gain: f32,
    /// The decoder's output, as 24-bit samples.
    interleaved: Vec<i32>,
}

/// Reads from an Opus header how many frames the encoder put before the sound (RFC 7845, section 5.1).
pub fn opus_delay(header: &[u8]) -> Option<usize> {
    Some(u16::from_le_bytes(*header.get(10..)?.first_chunk()?).into())
}

impl Opus {
    fn new(header: &[u8]) -> Option<Self> {
        let channels = usize::from(*header.get(9)?);
        let &[gain_low, gain_high, family, ref table @ ..] = header.get(16..)? else { return None };
        let (streams, stereo_streams, mapping) = match (family, table) {
            (0, _) => (1, channels as i32 - 1, &[0, 1][..]),
            (_, &[streams, stereo_streams, ref mapping @ ..]) => (streams.into(), stereo_streams.into(), mapping),
            _ => return None,
        };
        let mapping = mapping.get(..channels)?;
        let decibels = f32::from(i16::from_le_bytes([gain_low, gain_high])) / 256.0;
        Some(Self {
            decoder: OpusMSDecoder::new(OPUS_RATE as i32, channels as i32, streams, stereo_streams, mapping).ok()?,
            channels,
            is_surround: family == 1,
            gain: 10_f32.powf(decibels / 20.0) / 2_f32.powi(23),
            interleaved: vec![0; channels * LONGEST_OPUS_PACKET],
        })
    }

    fn decode(&mut self, packet: &Packet) -> Result<Vec<Vec<f32>>, Error> {
        let (size, capacity) = (packet.data.len() as i32, LONGEST_OPUS_PACKET as i32);
        let frames = self.decoder.decode24(Some(&packet.data), size, &mut self.interleaved, capacity, false);
        let frames = frames.map_err(|_| Error::DecodeError("an Opus packet is not valid"))?;
        let channel = |index: usize| {
            let samples = self.interleaved[index..].iter().step_by(self.channels).take(frames as usize);
            samples.map(|&sample| sample as f32 * self.gain).collect()
        };
        let channels = (0..self.channels).map(channel).collect();
        Ok(if self.is_surround { in_wave_order(channels) } else { channels })
    }
}
