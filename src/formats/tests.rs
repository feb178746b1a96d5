use std::fs;
use std::io::Write;

use super::file::{self, MEGABYTE, Overwrite};
use super::pending_file::PendingFile;
use super::text::{decode, is_legacy};

#[test]
fn text_reads_the_same_in_every_encoding() {
    let typed = "\u{feff}! Tempérament\r\nà\rb\n";
    for text in [typed, &typed[3..]] {
        let files: [Vec<u8>; 5] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        files.iter().for_each(|bytes| assert_eq!(decode(bytes), "! Tempérament\nà\nb\n"));
        assert!(!files.iter().any(|bytes| is_legacy(bytes)));
    }
    assert_eq!(decode(b"Temp\xe9rament \x80\x1a"), "Tempérament €");
    assert!(decode(b"F\xc3\xbcr\xe9") == "Füré" && is_legacy(b"F\xc3\xbcr\xe9"));
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    file::write(&path, b"first", Overwrite::No).unwrap();
    assert!(file::write(&path, b"second", Overwrite::No).unwrap_err().to_string().contains("kept: it exists"));
    drop(PendingFile::create(&path).unwrap());
    assert!(file::write(folder.path(), b"", Overwrite::Yes).is_err());
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"first".into(), 1));
    fs::File::create(&path).unwrap().set_len(MEGABYTE + 1).unwrap();
    assert!(file::read(&path, MEGABYTE).unwrap_err().cause.contains("limit of 1 MB"));
}

#[test]
fn a_file_is_replaced_though_a_reader_has_it_open_for_a_moment() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    fs::write(&path, "first").unwrap();
    let mut reader = fs::File::open(&path).unwrap();
    let mut pending = PendingFile::create(&path).unwrap();
    pending.edit(|file| file.write_all(b"second")).unwrap();
    let reading = std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(50));
        std::io::read_to_string(&mut reader).unwrap()
    });
    pending.commit(Overwrite::Yes).unwrap();
    assert_eq!([reading.join().unwrap(), fs::read_to_string(&path).unwrap()], ["first", "second"]);
}

#[cfg(windows)]
#[test]
fn a_file_that_stays_open_and_a_device_are_refused() {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_SHARE_READ: u32 = 1;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    fs::write(&path, "first").unwrap();
    let _player = fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(&path).unwrap();
    assert!(file::write(&path, b"second", Overwrite::Yes).unwrap_err().cause.contains("open in another program"));
    assert!(file::write(&folder.path().join("nul"), b"", Overwrite::Yes).unwrap_err().cause.contains("device"));
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (b"first".into(), 1));
}

#[test]
fn a_path_may_be_long_and_in_any_script() {
    let folder = tempfile::tempdir().unwrap();
    let deep = folder.path().join("Glöckchen ".repeat(15).trim()).join("deep".repeat(40));
    fs::create_dir_all(&deep).unwrap();
    let path = deep.join("鐘 🔔.json");
    for (bytes, overwrite) in [(b"new", Overwrite::No), (b"end", Overwrite::Yes)] {
        file::write(&path, bytes, overwrite).unwrap();
        assert_eq!(file::read(&path, MEGABYTE).unwrap(), bytes);
    }
    assert!(file::write(&deep.join("folder/"), b"", Overwrite::Yes).is_err());
    assert_eq!(fs::read_dir(&deep).unwrap().count(), 1);
}

#[test]
fn a_scratch_file_has_no_name_until_it_becomes_a_files_content() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    // The second scratch file cannot be given a name on any system, so it is copied.
    for (mut scratch, text) in [
        (PendingFile::create(&path).unwrap().into_scratch(), "linked"),
        (tempfile::NamedTempFile::new().unwrap().into_file(), "copy"),
    ] {
        scratch.write_all(text.as_bytes()).unwrap();
        // Windows may list a file until it is closed.
        #[cfg(unix)]
        assert_eq!(fs::read_dir(&folder).unwrap().count(), usize::from(path.exists()));
        let mut pending = PendingFile::create(&path).unwrap();
        pending.set_content(scratch).unwrap();
        pending.commit(Overwrite::Yes).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
