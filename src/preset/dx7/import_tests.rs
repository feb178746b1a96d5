//! Tests that import files, folders and zips into folders of presets.

use std::fs;
use std::io::{Cursor, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zip::write::SimpleFileOptions;

use super::*;
use crate::formats::collection::MOST_ZIP_BYTES;
use crate::formats::mangle::mangled;
use crate::formats::sysex;
use crate::formats::sysex::testing::{message, plain_voice, random_bank};
use crate::preset::Preset;
use crate::preset::library::Library;

fn bank() -> Vec<u8> {
    message(9, &random_bank(1))
}

fn voice() -> Vec<u8> {
    message(0, &plain_voice())
}

fn put(root: &TempDir, name: &str, bytes: &[u8]) -> PathBuf {
    let path = root.path().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, bytes).unwrap();
    path
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Makes each entry of a zip claim this size unpacked.
fn claiming(mut zip: Vec<u8>, size: u32) -> Vec<u8> {
    for (mark, offset) in [(b"PK\x03\x04", 22), (b"PK\x01\x02", 24)] {
        for at in 0..zip.len() {
            if zip[at..].starts_with(mark) {
                zip[at + offset..][..4].copy_from_slice(&size.to_le_bytes());
            }
        }
    }
    zip
}

fn write(import: &Import, folder: &Path, existing: Existing) -> Result<PathBuf, WriteError> {
    import.write(Destination::Folder(folder), existing, &mut || ControlFlow::Continue(()))
}

/// Lists the name of each folder in `root`, with the number of files in it.
fn folders(root: &Path) -> String {
    let describe =
        |item: fs::DirEntry| format!("{}:{}", item.file_name().display(), fs::read_dir(item.path()).unwrap().count());
    let mut found: Vec<_> = fs::read_dir(root).unwrap().flatten().map(describe).collect();
    found.sort();
    found.join(" ")
}

#[test]
fn banks_of_one_name_are_kept_apart_from_files_folders_and_zips() {
    let root = TempDir::new().unwrap();
    let files: [(&str, &[u8]); 6] = [
        ("a/bank.syx", &bank()),
        ("b/BANK.SYX", &voice()),
        ("b/bank.dx7", &bank()),
        ("b/._bank.syx", b"a shadow"),
        ("c/Flöte", &voice()),
        ("read me.txt", b"Four files."),
    ];
    let paths = files.map(|(name, bytes)| put(&root, &format!("in/{name}"), bytes));
    let zip = put(&root, "in.zip", &zipped(&files));
    let nested = put(&root, "nested.zip", &zipped(&[("in.zip", &zipped(&files))]));
    let named = [0, 1, 2, 4, 0].map(|index| paths[index].clone());
    for (number, paths) in [&[root.path().join("in")][..], &[zip], &[nested], &named].into_iter().enumerate() {
        let import = Import::read(paths).unwrap();
        assert_eq!((import.amount().as_str(), &import.warnings), ("66 voices from 4 files", &vec![]));
        let target = write(&import, &root.path().join(format!("out {number}")), Existing::Refuse).unwrap();
        assert_eq!(folders(&target), "BANK (b):1 Flöte:1 bank (a):32 bank (b) 2:32");
        assert!(matches!(write(&import, &target, Existing::Refuse), Err(WriteError::Exists(_))));
        write(&import, &target, Existing::Replace).unwrap();
        assert_eq!(folders(&target), "BANK (b):1 Flöte:1 bank (a):32 bank (b) 2:32");
    }
}

#[test]
fn a_later_bank_of_the_same_name_gets_its_own_place_in_the_library() {
    let root = TempDir::new().unwrap();
    let library = Library { folder: root.path().join("mine") };
    let store =
        |path: PathBuf, existing| {
            Import::read(&[path])
                .unwrap()
                .write(Destination::Library(&library), existing, &mut || ControlFlow::Continue(()))
        };
    store(put(&root, "a/bank.syx", &bank()), Existing::Refuse).unwrap();
    store(put(&root, "b/bank.syx", &voice()), Existing::Replace).unwrap();
    assert!(matches!(store(root.path().join("b/bank.syx"), Existing::Refuse), Err(WriteError::Exists(_))));
    store(root.path().join("a/bank.syx"), Existing::Keep).unwrap();
    store(put(&root, "Set.zip", &zipped(&[("x.syx", &voice()), ("y.syx", &voice())])), Existing::Refuse).unwrap();
    assert_eq!(folders(&library.folder), "Set:2 bank 2:1 bank 3:32 bank:32");
}

#[test]
fn a_name_in_a_zip_never_becomes_a_path() {
    let root = TempDir::new().unwrap();
    let voice = voice();
    let names = ["../../up.syx", "/abs.syx", "..\\..\\win.syx", "C:drive.syx", "a/...syx", "con.syx"];
    let import = Import::read(&[put(&root, "in.zip", &zipped(&names.map(|name| (name, &voice[..]))))]).unwrap();
    let target = write(&import, &root.path().join("one/two/three"), Existing::Refuse).unwrap();
    assert_eq!(folders(&target), "C_drive:1 _:1 _con:1 abs:1 up:1 win:1");
    assert_eq!((folders(&root.path().join("one")).as_str(), fs::read_dir(&root).unwrap().count()), ("two:1", 2));
}

#[test]
fn a_zip_is_not_unpacked_past_a_limit_or_past_what_it_claims() {
    let root = TempDir::new().unwrap();
    let refusal = |zip: Vec<u8>| Import::read(&[put(&root, "big.zip", &zip)]).unwrap_err().to_string();
    let bank = bank();
    let names: Vec<_> = (0..=MOST_ZIP_BYTES / sysex::LIMIT).map(|number| format!("{number}.syx")).collect();
    let many = zipped(&names.iter().map(|name| (name.as_str(), &bank[..])).collect::<Vec<_>>());
    assert!(
        refusal(claiming(many, sysex::LIMIT as u32)).ends_with("big.zip: it unpacks to more than the limit of 128 MB")
    );
    let one = zipped(&[("a.syx", &bank)]);
    assert!(refusal(claiming(one.clone(), 1 << 30)).ends_with("a.syx: it is larger than the limit of 4 MB"));
    assert!(refusal(claiming(one.clone(), 100)).contains("a.syx: it cannot be unpacked"));
    assert!(refusal(one[..one.len() - 30].to_vec()).contains("big.zip: it is a damaged zip"));
    assert!(refusal((0..3).fold(one.clone(), |zip, _| zipped(&[("in.zip", &zip)]))).contains("limit of 3 zips"));
    let read = mangled(&one, 300).filter(|zip| Import::read(&[put(&root, "odd.zip", zip)]).is_ok()).count();
    assert!(read < 150, "{read}");
}

#[test]
fn a_file_without_voices_is_named_and_the_rest_are_imported() {
    let root = TempDir::new().unwrap();
    let good = put(&root, "in/bare.syx", &random_bank(1));
    let foreign = put(&root, "in/other.syx", &message(4, &[0; 4096]));
    put(&root, "in/notes", b"Some words.");
    put(&root, "in/program", &[&b"code\xf0\x43\0\0\0\0"[..], &[0x7f; 300]].concat());
    let import = Import::read(&[root.path().join("in")]).unwrap();
    assert!(import.warnings[0].contains("other.syx: it is not a DX7 bank or voice, but a dump from a four"));
    assert!(import.warnings[1].contains("bare.syx: it has no DX7 header") && import.warnings.len() == 2);
    assert_eq!(import.remarks(), ["Passed over notes, program."]);

    let refusal = |paths: &[PathBuf]| Import::read(paths).unwrap_err().to_string();
    assert!(refusal(&[foreign]).contains("other.syx: it is not a DX7"));
    assert!(refusal(&[good, root.path().join("gone.syx")]).contains("gone.syx: there is no such file"));
    assert!(refusal(&[put(&root, "words.zip", &zipped(&[("a.txt", b"")]))]).contains("words.zip: it holds no DX7"));
    assert!(
        refusal(&[put(&root, "big", &vec![0; sysex::LIMIT as usize + 1])]).contains("larger than the limit of 4 MB")
    );
}

#[test]
fn nothing_is_replaced_unasked_or_left_after_a_failure() {
    let root = TempDir::new().unwrap();
    let import = Import::read(&[put(&root, "bank.syx", &bank())]).unwrap();
    let mine = put(&root, "out/20 VOICE 20.json", b"mine");
    let folder = root.path().join("out");
    let count = || fs::read_dir(&folder).unwrap().count();
    assert!(matches!(write(&import, &folder, Existing::Refuse), Err(WriteError::Exists(path)) if path == mine));
    assert!(write(&import, &mine, Existing::Replace).unwrap_err().to_string().contains("not a folder"));
    assert_eq!((count(), fs::read(&mine).unwrap()), (1, b"mine".to_vec()));

    let obstacle = folder.join("10 VOICE 10.json");
    fs::create_dir(&obstacle).unwrap();
    assert!(matches!(write(&import, &folder, Existing::Replace), Err(WriteError::File(_))));
    assert_eq!(count(), 2);
    fs::remove_dir(obstacle).unwrap();
    write(&import, &folder, Existing::Replace).unwrap();
    assert_eq!((count(), Preset::read(&mine).unwrap().preset.name.as_str()), (32, "VOICE 20"));
}

#[test]
fn an_input_in_the_output_folder_is_not_replaced_even_when_forced() {
    let root = TempDir::new().unwrap();
    let input = put(&root, "bank.syx", &bank());
    fs::hard_link(&input, root.path().join("05 VOICE 5.json")).unwrap();
    let error = write(&Import::read(&[input]).unwrap(), root.path(), Existing::Replace).unwrap_err();
    assert!(error.to_string().contains("would replace the input") && fs::read_dir(&root).unwrap().count() == 2);
}
