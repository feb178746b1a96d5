//! FLAC, by way of Symphonia.

use std::fs::File;
use std::panic;

use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions};
use symphonia::core::meta::MetadataOptions;

use super::{Audio, Cause, Layout};

impl From<Error> for Cause {
    fn from(error: Error) -> Self {
        Self::damaged(error)
    }
}

pub fn read(file: File, most_seconds: usize) -> Result<Audio, Cause> {
    // A decoder's panic on a damaged file must not take the host with it.
    panic::catch_unwind(|| decode(file, most_seconds)).unwrap_or_else(|_| Err(Cause::damaged("the decoder gave up")))
}

fn decode(file: File, most_seconds: usize) -> Result<Audio, Cause> {
    let stream = MediaSourceStream::new(Box::new(file), MediaSourceStreamOptions::default());
    let probe = symphonia::default::get_probe();
    let mut reader = match probe.probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default()) {
        Err(Error::Unsupported(_)) => return Err(Cause::NotAudio),
        reader => reader?,
    };
    let track = reader.default_track(TrackType::Audio).ok_or(Cause::Empty)?;
    let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or(Cause::Empty)?;
    let layout = Layout {
        rate: codec.sample_rate.unwrap_or(0),
        channels: codec.channels.as_ref().map_or(0, |channels| channels.count()),
    };
    let stated = track.num_frames.unwrap_or(0);
    layout.admit(stated, most_seconds)?;

    let mut decoder = symphonia::default::get_codecs().make_audio_decoder(codec, &AudioDecoderOptions::default())?;
    let (mut channels, mut block) = (vec![Vec::new(); layout.channels], Vec::<Vec<f32>>::new());
    while let Some(packet) = reader.next_packet()? {
        decoder.decode(&packet)?.copy_to_vecs_planar(&mut block);
        if block.len() != channels.len() {
            return Err(Cause::damaged("its channel count changes"));
        }
        channels.iter_mut().zip(&block).for_each(|(channel, block)| channel.extend_from_slice(block));
        layout.admit(channels[0].len() as u64, most_seconds)?;
    }
    // The reader steps over frames whose checksum is wrong.
    if (channels[0].len() as u64) < stated {
        return Err(Cause::damaged("some of its samples are missing"));
    }
    Ok(Audio { rate: layout.rate, channels, b_format: false })
}
