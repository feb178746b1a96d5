//! Reads the files in folders and zips into memory, and hands them to a callback one at a time. Nothing is ever
//! unpacked to disk, so a name in a zip is only a label.

use std::collections::HashSet;
use std::fs;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use zip::ZipArchive;

use super::file::{self, FileError, MEGABYTE};
use super::guard::guarded;

/// The size limit of one zip. It applies both to the zip itself and to all that it unpacks to, including zips inside
/// it.
pub const MOST_ZIP_BYTES: u64 = 128 * MEGABYTE;
/// The most files in one zip with the zips inside it, or in one folder with the folders below it.
pub const MOST_FILES: usize = 50_000;
const MOST_NESTED_ZIPS: usize = 3;
/// Within a folder or a zip, files with these extensions are skipped without being read.
const OTHER_KINDS: &[&str] = &[
    "json", "txt", "md", "nfo", "pdf", "doc", "docx", "rtf", "xls", "xlsx", "htm", "html", "jpg", "jpeg", "png", "gif",
    "wav", "aif", "aiff", "flac", "mp3", "ogg", "m4a", "mp4", "exe", "dll",
];

/// One file of a collection.
pub struct Member {
    /// The path to show in messages and to take names from. For a file in a zip, it starts with the zip's own path.
    pub path: PathBuf,
    /// Whether the user gave this file itself, as opposed to a folder or a zip that holds it.
    pub is_given_directly: bool,
    pub content: Content,
}

pub enum Content {
    Bytes(Vec<u8>),
    /// The file was not read, because its extension shows that it is something else.
    OtherKind,
    TooLarge,
    Unreadable(String),
}

/// Walks files, folders and zips, and calls `visit` with each file that it finds.
pub struct Collection<F> {
    /// The size in bytes of the largest member that is worth reading.
    limit: u64,
    visit: F,
    /// The canonical path of each file on disk that has been read.
    pub files_read: HashSet<PathBuf>,
}

impl<F: FnMut(Member) -> Result<(), FileError>> Collection<F> {
    pub fn new(limit: u64, visit: F) -> Self {
        Self { limit, visit, files_read: HashSet::new() }
    }

    /// Visits a file, or all that a folder or a zip holds, in order of name. No file is visited twice.
    pub fn add(&mut self, path: &Path) -> Result<(), FileError> {
        if !fs::metadata(path).map_err(|error| FileError::io(path, error))?.is_dir() {
            return self.add_file(path, true);
        }
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        let mut count = 0;
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(&entry.file_name().to_string_lossy())) {
            match entry {
                Ok(entry) if !entry.file_type().is_file() => {}
                Ok(entry) if file::has_extension(entry.path(), OTHER_KINDS) => {
                    self.found(entry.path(), false, Content::OtherKind)?;
                }
                Ok(_) if count == MOST_FILES => return Err(FileError::new(path, too_many())),
                Ok(entry) => {
                    count += 1;
                    self.add_file(entry.path(), false)?;
                }
                Err(error) => {
                    // Any other error is a link to a parent folder, whose files are visited anyway.
                    if let Some(cause) = error.io_error() {
                        self.found(error.path().unwrap_or(path), false, Content::Unreadable(cause.to_string()))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn found(&mut self, path: &Path, is_given_directly: bool, content: Content) -> Result<(), FileError> {
        (self.visit)(Member { path: path.to_owned(), is_given_directly, content })
    }

    fn add_file(&mut self, path: &Path, is_given_directly: bool) -> Result<(), FileError> {
        if !self.files_read.insert(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())) {
            return Ok(());
        }
        // A pipe can be read only once, so it is not looked into first.
        let may_be_zip = path.is_file() && file::read_start(path, 4).is_ok_and(|start| is_zip(&start));
        let limit = if may_be_zip { MOST_ZIP_BYTES } else { self.limit };
        let content = match file::read(path, limit) {
            Ok(bytes) if is_zip(&bytes) => match Unpacker::unpack(path, &bytes, self.limit) {
                Ok(members) => return members.into_iter().try_for_each(&mut self.visit),
                Err(cause) => Content::Unreadable(cause),
            },
            Ok(bytes) => Content::Bytes(bytes),
            Err(_) if !may_be_zip && fs::metadata(path).is_ok_and(|file| file.len() > limit) => Content::TooLarge,
            Err(error) => Content::Unreadable(error.cause),
        };
        self.found(path, is_given_directly, content)
    }
}

fn is_zip(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

/// Whether to skip a file or folder with this name. macOS keeps each file's metadata under such names.
fn is_hidden(name: &str) -> bool {
    name == "__MACOSX" || (name.starts_with('.') && !name.starts_with("..") && name != ".")
}

fn too_many() -> String {
    format!("it holds more than the limit of {MOST_FILES} files")
}

/// Reads one zip and the zips inside it. They all count against the same limits.
struct Unpacker {
    limit: u64,
    bytes_left: u64,
    files_left: usize,
    members: Vec<Member>,
}

/// The message for a limit that was passed. Nothing of the outermost zip is then used.
struct PastLimit(String);

impl Unpacker {
    fn unpack(path: &Path, bytes: &[u8], limit: u64) -> Result<Vec<Member>, String> {
        let mut unpacker = Self { limit, bytes_left: MOST_ZIP_BYTES, files_left: MOST_FILES, members: Vec::new() };
        match guarded(|| unpacker.add_zip(path, bytes, 1)) {
            Some(Ok(())) => Ok(unpacker.members),
            Some(Err(PastLimit(cause))) => Err(cause),
            None => Err("it is a damaged zip".into()),
        }
    }

    fn push(&mut self, path: PathBuf, content: Content) {
        self.members.push(Member { path, is_given_directly: false, content });
    }

    fn add_zip(&mut self, path: &Path, bytes: &[u8], depth: usize) -> Result<(), PastLimit> {
        let mut zip = match ZipArchive::new(Cursor::new(bytes)) {
            Ok(zip) => zip,
            Err(error) => {
                self.push(path.to_owned(), Content::Unreadable(format!("it is a damaged zip: {error}")));
                return Ok(());
            }
        };
        if zip.has_duplicate_names() {
            let cause = "some of its files have the same path, and only one of each is read";
            self.push(path.to_owned(), Content::Unreadable(cause.into()));
        }
        for (member, index, size) in self.select_entries(path, &zip)? {
            match read_entry(&mut zip, index, size) {
                Ok(bytes) if is_zip(&bytes) && depth < MOST_NESTED_ZIPS => self.add_zip(&member, &bytes, depth + 1)?,
                Ok(bytes) if is_zip(&bytes) => {
                    let cause = format!("it is past the limit of {MOST_NESTED_ZIPS} zips, one inside another");
                    self.push(member, Content::Unreadable(cause));
                }
                Ok(bytes) => self.push(member, Content::Bytes(bytes)),
                Err(cause) => self.push(member, Content::Unreadable(format!("it cannot be unpacked: {cause}"))),
            }
        }
        Ok(())
    }

    /// Returns the path, index and size of each entry to unpack. Their stated sizes are all counted against the limit
    /// before any is unpacked.
    fn select_entries(
        &mut self,
        path: &Path,
        zip: &ZipArchive<Cursor<&[u8]>>,
    ) -> Result<Vec<(PathBuf, usize, u64)>, PastLimit> {
        self.files_left = self.files_left.checked_sub(zip.len()).ok_or_else(|| PastLimit(too_many()))?;
        let mut wanted = Vec::new();
        for (index, entry) in (0..zip.len()).filter_map(|index| Some((index, zip.by_index_data(index).ok()?))) {
            // Many programs write UTF-8 without saying so.
            let name = str::from_utf8(entry.name_raw()).map(Into::into).or_else(|_| entry.name());
            let name = name.unwrap_or_else(|_| String::from_utf8_lossy(entry.name_raw()));
            if entry.is_dir() || entry.is_symlink() || name.split(['/', '\\']).any(is_hidden) {
                continue;
            }
            let member = entry_path(path, &name);
            if file::has_extension(&member, OTHER_KINDS) {
                self.push(member, Content::OtherKind);
            } else if entry.size() > self.limit && !file::has_extension(&member, &["zip"]) {
                self.push(member, Content::TooLarge);
            } else {
                let cause = || format!("it unpacks to more than the limit of {} MB", MOST_ZIP_BYTES / MEGABYTE);
                self.bytes_left = self.bytes_left.checked_sub(entry.size()).ok_or_else(|| PastLimit(cause()))?;
                wanted.push((member, index, entry.size()));
            }
        }
        wanted.sort();
        Ok(wanted)
    }
}

/// Unpacks one entry. It stops at the stated size, however much more the entry would give.
fn read_entry(zip: &mut ZipArchive<Cursor<&[u8]>>, index: usize, size: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let entry = zip.by_index(index).map_err(|error| error.to_string())?;
    entry.take(size + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() as u64 > size { Err("it is larger than the zip says".into()) } else { Ok(bytes) }
}

/// Joins an entry's name to the zip's path, leaving out `..` and replacing drive colons and control characters.
fn entry_path(zip: &Path, name: &str) -> PathBuf {
    let parts = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | ".."));
    parts.fold(zip.to_owned(), |path, part| path.join(part.replace(|c: char| c.is_control() || c == ':', "_")))
}
