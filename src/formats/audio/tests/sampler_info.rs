//! Tests of root keys and loops, in each place where a file may keep them.

use super::super::sampler_info::{Loop, SamplerInfo};
use super::*;

fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

/// Builds a `smpl` chunk. Each loop is given as its kind, its first frame and its last frame.
fn sampler(root: u32, loops: &[[u32; 3]]) -> Vec<u8> {
    let header = words(&[0, 0, 20_833, root, 0, 0, 0, loops.len() as u32, 0]);
    let loops = loops.iter().flat_map(|&[kind, first, last]| words(&[0, kind, first, last, 0, 0]));
    chunk(b"smpl", &Vec::from_iter(header.into_iter().chain(loops)), false)
}

fn acid(flags: u32, root: u32, beats: u32, tempo: f32) -> Vec<u8> {
    chunk(b"acid", &words(&[flags, root | 0x8000 << 16, 0, beats, 4 | 4 << 16, tempo.to_bits()]), false)
}

fn instrument(root: u8, cents: i8) -> Vec<u8> {
    chunk(b"inst", &[root, cents as u8, 0, 0, 127, 1, 127], false)
}

fn root_and_loop(file: &[u8]) -> (Option<f32>, Option<Loop>) {
    let SamplerInfo { root, looped, .. } = read(file_of(file).path(), 2).unwrap().sampler_info;
    (root, looped)
}

fn looped(start: usize, end: usize, kind: LoopKind) -> Option<Loop> {
    Some(Loop { start, end, kind })
}

/// Builds a FLAC file with these metadata blocks, each given as its type and its content.
fn flac_with(blocks: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let plain = flac();
    let mut file = [b"fLaC\0", &plain[5..42]].concat();
    for (kind, content) in blocks {
        file.push(*kind);
        file.extend(&(content.len() as u32).to_be_bytes()[1..]);
        file.extend(content);
    }
    [&file[..], &[0x81, 0, 0, 0], &plain[42..]].concat()
}

#[test]
fn a_wavs_chunks_give_its_root_and_loop() {
    use LoopKind::*;
    let cases = [
        (vec![sampler(50, &[[2, 10, 99]])], Some(50.0), looped(10, 100, Backward)),
        (vec![sampler(50, &[[1024, 0, 7999]])], Some(50.0), None),
        (vec![sampler(0, &[[0, 0, 0], [32, 1, 5], [1, 10, 99]])], None, looped(10, 100, Alternating)),
        (vec![instrument(69, -25)], Some(69.25), None),
        (vec![acid(3, 57, 2, 120.0)], Some(57.0), None),
        (vec![acid(4, 57, 2, 120.0)], None, looped(0, 8000, Forward)),
        // This file is not as long as its beats, so it is not a loop.
        (vec![acid(0, 57, 4, 140.0)], None, None),
        (vec![acid(2, 57, 2, 120.0), instrument(69, 0), sampler(50, &[[1024, 0, 7999]])], Some(50.0), None),
        (vec![acid(3, 57, 0, 0.0), instrument(69, 0), sampler(0, &[])], Some(69.0), None),
    ];
    for (index, (chunks, root, looped)) in cases.into_iter().enumerate() {
        let one_second = wave(&format(1, 1, 8000, 1), &chunks.concat(), &[200; 8000]);
        assert_eq!(root_and_loop(&one_second), (root, looped), "{index}");
    }
}

#[test]
fn a_flac_keeps_the_root_and_loop_of_the_file_that_it_was_made_from() {
    let kept = |application: &[u8], chunk: &[u8]| (2, [application, chunk].concat());
    let of_wave = [kept(b"riff", b"RIFF\0\0\0\0WAVE"), kept(b"other", b""), kept(b"riff", &sampler(50, &[[0, 1, 2]]))];
    assert_eq!(root_and_loop(&flac_with(&of_wave)), (Some(50.0), looped(1, 3, LoopKind::Forward)));
    assert_eq!(root_and_loop(&flac_with(&[kept(b"riff", &instrument(69, 0))])), (Some(69.0), None));

    let markers = chunk(b"MARK", &[0, 2, 0, 7, 0, 0, 0, 1, 0, 0, 0, 9, 0, 0, 0, 3, 0, 0], true);
    let instrument = chunk(b"INST", &[57, 0, 0, 127, 1, 127, 0, 0, 0, 2, 0, 7, 0, 9, 0, 0, 0, 0, 0, 0], true);
    let of_aiff = flac_with(&[kept(b"aiff", &markers), kept(b"aiff", &instrument)]);
    assert_eq!(root_and_loop(&of_aiff), (Some(57.0), looped(1, 3, LoopKind::Alternating)));
}

#[test]
fn comments_give_a_loop() {
    let forward = |start, end| (None, looped(start, end, LoopKind::Forward));
    assert_eq!(root_and_loop(include_bytes!("encoded/looped.opus")), forward(1200, 3600));
    assert_eq!(root_and_loop(include_bytes!("encoded/looped.ogg")), forward(2205, 4410));
    let cases: [(&[&str], _); 4] = [
        (&["LOOPSTART=1"], forward(1, 3)),
        (&["LoopLength= 2", "LoopStart=0"], forward(0, 2)),
        (&["LOOPSTART=1", "LOOPLENGTH=99999999999"], forward(1, 3)),
        (&["LOOPSTART=soon", "LOOPEND=2"], (None, None)),
    ];
    for (comments, expected) in cases {
        let mut block = words(&[0, comments.len() as u32]);
        comments.iter().for_each(|text| block.extend([&words(&[text.len() as u32]), text.as_bytes()].concat()));
        assert_eq!(root_and_loop(&flac_with(&[(4, block)])), expected, "{comments:?}");
    }
}
