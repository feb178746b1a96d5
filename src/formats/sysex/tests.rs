use super::testing::*;
use super::voice::{Dx7Envelope, PACKED};
use super::*;

fn clean() -> Vec<u8> {
    message(9, &random_bank(1))
}

fn changed(edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = clean();
    edit(&mut bytes);
    bytes
}

#[test]
fn both_layouts_put_each_field_in_its_place() {
    let operator = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 1, 2, 3, 2, 5, 80, 1, 21, 50, 13];
    let common = [20, 21, 22, 23, 24, 25, 26, 27, 28, 6, 1, 30, 31, 32, 33, 1, 5, 3, 36];
    let unpacked = [&[0; 105][..], &operator, &common, b"A\\B~  C\x7f  "].concat();
    let operator = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 2 << 2 | 1, 13 << 3 | 3, 5 << 2 | 2, 80, 21 << 1 | 1, 50];
    let common = [20, 21, 22, 23, 24, 25, 26, 27, 28, 1 << 3 | 6, 30, 31, 32, 33, 3 << 4 | 5 << 1 | 1, 36];
    let voice = Dx7Voice::packed(&[&[0; 85][..], &operator, &common, &unpacked[145..]].concat());
    assert_eq!(parse(&message(0, &unpacked)), Ok(Dump { voices: vec![voice.clone()], warnings: vec![] }));

    let first = &voice.operators[0];
    assert_eq!(first.envelope, Dx7Envelope { rates: [1, 2, 3, 4], levels: [5, 6, 7, 8] });
    assert_eq!((first.break_point, first.depths, first.curves, first.rate_scaling), (9, [10, 11], [1, 2], 3));
    assert_eq!((first.amplitude_sensitivity, first.velocity_sensitivity, first.level), (2, 5, 80));
    assert_eq!((first.fixed, first.coarse, first.fine, first.detune), (true, 21, 50, 13));
    assert_eq!((voice.algorithm, voice.feedback, voice.key_sync, voice.transpose), (28, 6, true, 36));
    assert_eq!(
        (voice.lfo.speed, voice.lfo.amplitude_depth, voice.lfo.wave, voice.lfo.pitch_sensitivity),
        (30, 33, 5, 3)
    );
    assert_eq!(voice.name, "A¥B→ C←");
}

#[test]
fn odd_banks_give_the_same_voices_and_say_what_was_odd() {
    let expected = parse(&clean()).unwrap().voices;
    assert_eq!((expected.len(), expected[31].name.as_str()), (32, "VOICE 32"));
    let supplement = [&[START, 0x43, 0x10, 0x19, 0x4d, 0, END], &message(6, &[0; 1120])[..]].concat();
    for (bytes, warning) in [
        (clean(), None),
        (changed(|bytes| bytes[2] = 14), None),
        (changed(|bytes| bytes[2] = 16), None),
        (changed(|bytes| bytes[4102] |= 0x80), None),
        (changed(|bytes| bytes.truncate(4103)), None),
        (changed(|bytes| bytes.insert(2000, 0xfe)), None),
        (changed(|bytes| bytes.extend([0x1a; 120])), None),
        ([&[0; 128], &clean()[..]].concat(), None),
        ([b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\x10\x0f\0\xf0\xa0\x07", &clean()[1..]].concat(), None),
        (changed(|bytes| bytes[4] = 0x10), Some("claims 2048 bytes")),
        (changed(|bytes| bytes[3] = 0), None),
        (changed(|bytes| bytes[4102] ^= 1), Some("wrong checksum")),
        (changed(|bytes| _ = bytes.remove(4102)), Some("no checksum")),
        (changed(|bytes| bytes.insert(4103, 0)), Some("too long")),
        (changed(|bytes| bytes[..6].fill(0)), Some("no DX7 header")),
        (random_bank(1), Some("no DX7 header")),
        ([supplement, clean()].concat(), Some("2 messages were skipped")),
    ] {
        let dump = parse(&bytes).unwrap();
        assert!(dump.voices == expected, "{warning:?}");
        assert_eq!(dump.warnings.len(), usize::from(warning.is_some()), "{:?}", dump.warnings);
        assert!(warning.is_none_or(|text| dump.warnings[0].contains(text)), "{:?}", dump.warnings);
    }
}

#[test]
fn a_byte_lost_anywhere_does_not_spoil_the_voices_after_it() {
    let expected = parse(&clean()).unwrap().voices;
    for at in (4..4102).step_by(29) {
        let dump = parse(&changed(|bytes| _ = bytes.remove(at))).unwrap();
        assert_eq!(dump.voices.len(), 32);
        let mut spoilt = (0..32).filter(|&voice| dump.voices[voice] != expected[voice]);
        assert!(
            spoilt.all(|voice| (6 + voice * PACKED).saturating_sub(12) <= at && at < 18 + (voice + 1) * PACKED),
            "byte {at}"
        );
        assert!(!dump.warnings.is_empty());
    }
}

#[test]
fn several_dumps_keep_their_order_and_a_cut_one_its_whole_voices() {
    let bytes = [&clean()[..1000], &message(0, &plain_voice()), &message(9, &random_bank(2))].concat();
    let dump = parse(&bytes).unwrap();
    let names: Vec<_> = dump.voices.iter().map(|voice| voice.name.as_str()).collect();
    assert_eq!((names.len(), &names[6..9]), (7 + 1 + 32, &["VOICE 7", "PLAIN", "VOICE 1"][..]));
    assert!(dump.warnings.len() == 1 && dump.warnings[0].contains("cut short"));
    assert_eq!(parse(&[random_bank(1), random_bank(2)].concat()).unwrap().voices.len(), 64);
    assert_eq!(parse(&random_bank(1)[..4095]).unwrap().voices.len(), 32);
    assert_eq!(parse(&plain_voice()).unwrap().voices[0].name, "PLAIN");
}

#[test]
fn a_few_bad_values_are_mended_quietly_and_many_are_pointed_out() {
    let mut data = random_bank(1);
    (data[128 + 14], data[3 * 128 + 117], data[4 * 128 + 120], data[9 * 128]) = (127, 100, 7, END);
    let dump = parse(&message(9, &data)).unwrap();
    assert_eq!((dump.voices[1].operators[5].level, dump.voices[3].transpose), (99, 48));
    assert_eq!((dump.voices.len(), dump.voices[4].name.as_str()), (32, "VO CE 5"));
    assert_eq!(dump.warnings, [""; 0]);
    data[6 * 128..][..60].fill(127);
    let warnings = parse(&message(9, &data)).unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].starts_with("voice 7: so many values"), "{warnings:?}");
}

#[test]
fn headerless_collections_of_any_size_are_read_whole() {
    let packed = [random_bank(1), random_bank(2), random_bank(3)].concat();
    for count in [1, 5, 31, 33, 34, 45, 65, 96] {
        let voices = parse(&packed[..count * PACKED]).unwrap().voices;
        assert_eq!((voices.len(), voices[0].name.as_str()), (count, "VOICE 1"));
    }
    for (count, extra) in [(2, &[][..]), (32, &[]), (27, &[]), (128, &[]), (32, &[63])] {
        let voices = parse(&[&plain_voice(), extra].concat().repeat(count)).unwrap().voices;
        assert!(voices.len() == count && voices.iter().all(|voice| voice.name == "PLAIN"), "{count}");
    }
    let cut = parse(&packed[..1000]).unwrap();
    assert!(cut.voices.len() == 7 && cut.warnings[0].ends_with("but for 104 bytes"));
    let wrapped = parse(&[&[0; 128], &random_bank(1)[..]].concat()).unwrap().voices;
    assert_eq!((wrapped.len(), wrapped[0].name.as_str()), (32, "VOICE 1"));
    assert!(parse(&[clean(), random_bank(2)].concat()).unwrap().warnings[0].contains("in no dump"));
}

#[test]
fn other_files_are_refused_and_other_instruments_named() {
    let refusal = |bytes: &[u8]| parse(bytes).unwrap_err().to_string();
    assert!(refusal(&message(4, &random_bank(1))).contains("TX81Z"));
    assert!(refusal(&message(6, &[0; 1120])).contains("DX7II"));
    assert!(refusal(&[START, 0x43, 0x75, 0, 0, 0, 0, END]).contains("FB-01"));
    assert!(refusal(&[START, 0x41, 0, 0x14, 0x12, 0, END]).contains("Roland"));
    assert_eq!(parse(&[]), Err(SysexError::Empty));
    assert_eq!(parse(&clean()[..100]), Err(SysexError::Cut));
    let mut random = fastrand::Rng::with_seed(3);
    let noise: Vec<_> = (0..4096).map(|_| random.u8(..0x80)).collect();
    for bytes in [&noise[..], &[0; 4096], &b"Some plain text\n".repeat(256), &b"0123 ABC".repeat(16), &noise[..155]] {
        assert_eq!(parse(bytes), Err(SysexError::Unknown));
    }
}

#[test]
fn mangled_files_never_panic_and_never_invent_voices() {
    let mut random = fastrand::Rng::with_seed(4);
    let sources = [clean(), random_bank(2), message(0, &plain_voice()), [clean(), clean()].concat()];
    let mut read = 0;
    for _ in 0..1500 {
        let mut bytes = sources[random.usize(..sources.len())].clone();
        for _ in 0..random.usize(1..6) {
            let at = [random.usize(..=bytes.len()), random.usize(..8).min(bytes.len())][random.usize(..2)];
            let end = bytes.len().min(at + random.choice([1, 1, 2, 200, 9000]).unwrap());
            let byte = [START, END, 0x43, 0xfe, 0, random.u8(..)][random.usize(..6)];
            match random.u8(..4) {
                0 => bytes[at..end].fill(byte),
                1 => bytes.insert(at, byte),
                2 => drop(bytes.drain(at..end)),
                _ => bytes.extend_from_within(at..end),
            }
        }
        if let Ok(dump) = parse(&bytes) {
            assert!((1..=(bytes.len() + NAME) / PACKED).contains(&dump.voices.len()));
            assert!(dump.voices.iter().all(|voice| voice.algorithm < 32 && !voice.name.contains(char::is_control)));
            read += 1;
        }
    }
    assert!(read > 500, "{read}");
}
