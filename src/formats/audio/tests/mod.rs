mod compressed;
mod sampler_info;

use tempfile::NamedTempFile;

use super::*;

/// Stereo frames whose values are exact even in eight bits.
const FRAMES: [[f64; 2]; 3] = [[0.5, -1.0], [-0.25, 0.0], [0.0078125, 0.75]];

fn chunk(id: &[u8; 4], content: &[u8], big_endian: bool) -> Vec<u8> {
    let size = content.len() as u32;
    let size = if big_endian { size.to_be_bytes() } else { size.to_le_bytes() };
    [id, &size[..], content, &[0][..content.len() % 2]].concat()
}

fn format(tag: u16, channels: u16, rate: u32, bytes: u16) -> Vec<u8> {
    let [low, high] = [rate as u16, (rate >> 16) as u16];
    [tag, channels, low, high, 0, 0, channels * bytes, 8 * bytes].iter().flat_map(|field| field.to_le_bytes()).collect()
}

fn wave(format: &[u8], between: &[u8], data: &[u8]) -> Vec<u8> {
    chunk(
        b"RIFF",
        &[b"WAVE", &chunk(b"fmt ", format, false)[..], between, &chunk(b"data", data, false)].concat(),
        false,
    )
}

/// A WAV file of interleaved floats.
pub fn float_wave(channels: u16, rate: u32, samples: &[f32]) -> Vec<u8> {
    wave(&format(3, channels, rate, 4), &[], &samples.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())
}

pub fn file_of(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::with_suffix(" groß.bin").unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn integers(bytes: usize, big_endian: bool) -> Vec<u8> {
    let sample = |x: &f64| {
        let top = ((x * 2f64.powi(63)) as i64).to_be_bytes()[..bytes].to_vec();
        if big_endian { top } else { top.into_iter().rev().collect() }
    };
    FRAMES.as_flattened().iter().flat_map(sample).collect()
}

fn aiff(kind: &[u8], bits: u8, data: &[u8]) -> Vec<u8> {
    let rate_44100 = [0x40, 0x0e, 0xac, 0x44, 0, 0, 0, 0, 0, 0];
    let common = chunk(b"COMM", &[&[0, 2, 0, 0, 0, 3, 0, bits], &rate_44100[..], kind].concat(), true);
    let sound = chunk(b"SSND", &[&[0, 0, 0, 2, 0, 0, 0, 0, 9, 9], data].concat(), true);
    let form = if kind.is_empty() { b"AIFF" } else { b"AIFC" };
    chunk(b"FORM", &[form, &chunk(b"NAME", b"odd", true)[..], &sound, &common].concat(), true)
}

fn flac() -> Vec<u8> {
    flac_of(2)
}

/// Builds a FLAC file with one stereo block, stored verbatim in samples of two or four bytes, and with no MD5 sum.
fn flac_of(bytes: usize) -> Vec<u8> {
    let checksum = |bytes: &[u8], polynomial: u16| {
        let shift = |sum: u16, _| if sum & 0x8000 == 0 { sum << 1 } else { sum << 1 ^ polynomial };
        bytes.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u16::from(byte) << 8, shift)).to_be_bytes()
    };
    let stream = (44_100u64 << 44 | 1 << 41 | (8 * bytes as u64 - 1) << 36 | 3).to_be_bytes();
    let mut frame = vec![0xff, 0xf8, 0x69, if bytes == 2 { 0x18 } else { 0x1e }, 0, 2];
    frame.push(checksum(&frame, 0x0700)[0]);
    for channel in [0, 1] {
        frame.push(2);
        frame.extend(integers(bytes, true).chunks(bytes).skip(channel).step_by(2).flatten());
    }
    [b"fLaC\x80\0\0\x22\0\x10\0\x10\0\0\0\0\0\0", &stream[..], &[0; 16], &frame, &checksum(&frame, 0x8005)].concat()
}

/// Builds a big-endian WAV file whose sub-format GUID starts with these bytes.
fn rifx(guid: [u8; 4]) -> Vec<u8> {
    let fields = [0xfffe_u16, 2, 0, 44_100, 0, 0, 6, 24, 22, 24, 0, 3].map(u16::to_be_bytes).concat();
    let format = chunk(b"fmt ", &[&fields[..], &guid, &[0; 12]].concat(), true);
    chunk(b"RIFX", &[b"WAVE", &format[..], &chunk(b"data", &integers(3, true), true)].concat(), true)
}

fn caf() -> Vec<u8> {
    let fields = [u32::from_be_bytes(*b"lpcm"), 0, 6, 1, 2, 24].map(u32::to_be_bytes).concat();
    let description = [&b"desc"[..], &32_u64.to_be_bytes(), &44_100_f64.to_be_bytes(), &fields].concat();
    [&b"caff\0\x01\0\0"[..], &description, b"data", &22_u64.to_be_bytes(), &[0; 4], &integers(3, true)].concat()
}

/// Wraps a file in the kinds of tag that a music library adds.
fn tagged(file: &[u8]) -> Vec<u8> {
    let ape = [&b"APETAGEX"[..], &[2000_u32, 37, 1, 0, 0, 0].map(u32::to_le_bytes).concat()].concat();
    [b"ID3\x03\0\0\0\0\x01\x02", &[7; 130][..], &[0; 9], file, b"words", &ape, b"TAG", &[b'x'; 125]].concat()
}

fn every_form() -> Vec<Vec<u8>> {
    let (plain, shorts) = (format(1, 2, 44_100, 2), integers(2, false));
    let samples = FRAMES.as_flattened().iter();
    let unsigned: Vec<_> = integers(1, false).iter().map(|byte| byte ^ 0x80).collect();
    let extensible = [&format(0xfffe, 2, 44_100, 3)[..], &[22, 0, 20, 0, 3, 0, 0, 0, 1], &[0; 15]].concat();
    let with_data_size = |mut file: Vec<u8>, size: u32| {
        let at = file.len() - shorts.len() - 4;
        file[at..at + 4].copy_from_slice(&size.to_le_bytes());
        file
    };
    let sizes = chunk(b"ds64", &[0u64, 12, 3].map(u64::to_le_bytes).concat(), false);
    let rf64 =
        [b"RF64", &with_data_size(wave(&plain, &sizes, &shorts), u32::MAX)[4..], b"junk after the data"].concat();
    let mut files = vec![
        wave(&format(1, 2, 44_100, 1), &[], &unsigned),
        wave(&extensible, &[], &integers(3, false)),
        wave(&plain, &[chunk(b"bext", &[7; 603], false), chunk(b"LIST", b"INFOdata", false)].concat(), &shorts),
        wave(&plain, b"note\x03\0\0\0abc", &shorts),
        with_data_size(wave(&plain, &[], &shorts), 0),
        with_data_size(wave(&plain, &[], &shorts), u32::MAX),
        rf64,
        float_wave(2, 44_100, &samples.clone().map(|&x| x as f32).collect::<Vec<_>>()),
        wave(&format(3, 2, 44_100, 8), &[], &samples.clone().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>()),
        aiff(b"sowt", 16, &shorts),
        aiff(b"fl64", 64, &samples.flat_map(|x| x.to_be_bytes()).collect::<Vec<_>>()),
        flac(),
        tagged(&flac()),
        tagged(&wave(&plain, &[], &shorts)),
        rifx([0, 0, 0, 1]),
        rifx([0, 1, 0, 0]),
        caf(),
        [caf(), vec![0]].concat(),
        [&caf()[..56], &[0xff; 8], &caf()[64..]].concat(),
    ];
    files.extend([2, 3, 4, 8].map(|bytes| wave(&format(1, 2, 44_100, bytes), &[], &integers(bytes.into(), false))));
    files.extend([1, 2, 3, 4].map(|bytes| aiff(b"", 8 * bytes, &integers(bytes.into(), true))));
    files
}

#[test]
fn every_form_gives_the_same_samples() {
    for (index, bytes) in every_form().iter().enumerate() {
        let audio = read(file_of(bytes).path(), 1).unwrap_or_else(|error| panic!("form {index}: {error}"));
        assert_eq!(audio.channels, [0, 1].map(|channel| FRAMES.map(|frame| frame[channel] as f32)), "form {index}");
        assert_eq!((audio.rate, audio.warnings), (44_100, vec![]), "form {index}");
    }
}

#[test]
fn samples_that_are_missing_or_left_out_are_pointed_out() {
    let whole = float_wave(1, 1000, &[0.3; 500]);
    let mut understated = whole.clone();
    understated[40..44].copy_from_slice(&400_u32.to_le_bytes());
    let mut short_aiff = aiff(b"", 16, &integers(2, true)[..8]);
    short_aiff.extend(chunk(b"ANNO", b"more", true));
    for (bytes, frames, warning) in [
        (&whole[..844], 200, "groß.bin: it is cut short or damaged: 300.00 ms of its 0.500 s are missing"),
        (&understated, 100, "groß.bin: it has 1600 bytes after the length that its header gives"),
        (&caf()[..80], 2, "groß.bin: it is cut short"),
        (&short_aiff, 2, "groß.bin: it is cut short"),
    ] {
        let audio = read(file_of(bytes).path(), 1).unwrap();
        assert!(audio.warnings.len() == 1 && audio.warnings[0].contains(warning), "{:?}", audio.warnings);
        assert_eq!(audio.channels[0].len(), frames);
    }
}

#[test]
fn a_surround_response_is_its_front_pair() {
    let response = |channels: usize| {
        let frames = [[0.5, -0.25], [0.125, 0.0625]];
        let samples: Vec<_> =
            frames.iter().flat_map(|pair| pair.iter().copied().chain([0.9; 6]).take(channels)).collect();
        let Parsed { value, warnings } =
            read_response(file_of(&float_wave(channels as u16, 8000, &samples)).path()).unwrap();
        (serde_json::to_value(value).unwrap()["samples"].clone(), warnings)
    };
    for channels in [3, 5, 6, 8] {
        let (samples, warnings) = response(channels);
        assert!(samples == response(2).0 && warnings[0].contains("front pair"), "{channels}");
    }
}

#[test]
fn telephone_codings_follow_their_tables() {
    for (tag, bytes, expected) in [(6, [0xd5, 0x2a, 0xc5], [8, -32256, 264]), (7, [0xfe, 0x00, 0xef], [8, -32124, 132])]
    {
        let audio = read(file_of(&wave(&format(tag, 1, 8000, 1), &[], &bytes)).path(), 1).unwrap();
        assert_eq!(audio.channels[0], expected.map(|value: i16| f32::from(value) / 32768.0));
    }
}

#[test]
fn refusals_name_the_file_and_the_cause() {
    let cases = [
        (vec![], "empty"),
        (b"a shopping list".to_vec(), "not a WAV"),
        (float_wave(1, 8000, &[]), "empty"),
        (float_wave(1, 8000, &[0.0; 9]), "silent"),
        (float_wave(1, 8000, &[1.0, f32::NAN]), "not a number"),
        (float_wave(1, 1000, &[0.5; 60_001]), "the limit is 60 s"),
        (float_wave(17, 8000, &[0.5; 17]), "17 channels"),
        (float_wave(3, 8000, &[0.0, 0.0, 0.5]), "silent"),
        (b"\xff\xfeU\0T\0F\0".to_vec(), "not a WAV"),
        (float_wave(0, 8000, &[0.5; 9]), "0 channels"),
        (float_wave(1, 0, &[0.5]), "0 Hz"),
        (wave(&format(0x55, 1, 8000, 1), &[], &[1]), "compressed"),
        (flac()[..55].to_vec(), "damaged"),
    ];
    for (bytes, cause) in cases {
        let error = read_response(file_of(&bytes).path()).unwrap_err().to_string();
        assert!(error.contains("groß.bin") && error.contains(cause), "{error}");
    }
}

#[test]
fn damaged_files_never_panic() {
    let (mut random, file, mut refused) = (fastrand::Rng::with_seed(1), file_of(&[]), 0);
    for original in every_form() {
        for _ in 0..60 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..4) {
                bytes[random.usize(4..original.len().min(80))] = [0, 0xff, random.u8(..)][random.usize(..3)];
            }
            std::fs::write(&file, &bytes[..bytes.len() - random.usize(..8)]).unwrap();
            refused += usize::from(read_response(file.path()).is_err());
        }
    }
    assert!((100..1400).contains(&refused), "{refused}");
}
