//! Gathers the banks of one import from files, folders and zips.

use std::path::PathBuf;

use super::bank::Dx7Bank;
use crate::formats::collection::{Collection, Content, Member};
use crate::formats::file::{self, FileError, Inputs, MEGABYTE};
use crate::formats::sysex::{self, SysexError};

/// The extensions that file dialogs offer. A file that has one of them and holds no voices gets a warning.
pub const EXTENSIONS: &[&str] = &["syx", "sysex", "dx7", "zip"];
/// The limit of one import, which is nearly 8,000 banks.
pub const MOST_VOICES: usize = 250_000;
const MOST_NAMES_SHOWN: usize = 3;

fn voices(count: usize) -> String {
    format!("{count} {}", if count == 1 { "voice" } else { "voices" })
}

/// The banks of one import, and what went wrong in reading them. Everything is read before anything is written.
#[derive(Debug, Default)]
pub struct Import {
    /// There is at least one bank.
    pub banks: Vec<Dx7Bank>,
    /// A warning for each guess that was made in reading, and for each file that should have held voices and did not.
    /// Each names its file.
    pub warnings: Vec<String>,
    /// The name of the folder or zip that all the banks came from, if only one path was given.
    pub(super) collection: Option<String>,
    pub(super) inputs: Inputs,
    voice_count: usize,
    failures: Vec<FileError>,
    /// Files that were never likely to hold voices.
    passed_over: Vec<PathBuf>,
}

impl Import {
    /// Reads all the banks under these paths. A file without voices is an error only if no other file has any, but a
    /// path that does not exist is always an error.
    pub fn read(paths: &[PathBuf]) -> Result<Self, FileError> {
        let mut import = Self::default();
        let mut collection = Collection::new(sysex::LIMIT, |member| import.add(member));
        paths.iter().try_for_each(|path| collection.add(path))?;
        let files_read = collection.files_read;
        import.inputs = files_read.into_iter().collect();
        if import.banks.is_empty() {
            return Err(import.refusal(paths));
        }
        if let [path] = paths {
            let whole = path.canonicalize().unwrap_or_else(|_| path.clone());
            let name = if path.is_dir() { whole.file_name() } else { path.file_stem() };
            import.collection = name.map(|name| name.to_string_lossy().into_owned());
        }
        import.warnings.splice(..0, import.failures.iter().map(FileError::to_string));
        Ok(import)
    }

    pub fn voice_count(&self) -> usize {
        self.voice_count
    }

    /// Describes the size of the import, such as `64 voices from 2 files`.
    pub fn amount(&self) -> String {
        match self.banks.len() {
            1 => voices(self.voice_count),
            files => format!("{} from {files} files", voices(self.voice_count)),
        }
    }

    /// Returns notes for the user that are not warnings. Each kind takes one line, however many files it concerns.
    pub fn remarks(&self) -> Vec<String> {
        let mended =
            self.banks.iter().flat_map(|bank| &bank.voices).filter(|voice| voice.faults.out_of_range > 0).count();
        let mended = (mended > 0).then(|| {
            format!("Values past their limits, which are common, were set to the limits in {}.", voices(mended))
        });
        let names = self.passed_over.iter().take(MOST_NAMES_SHOWN).filter_map(|path| path.file_name());
        let names: Vec<_> = names.map(|name| name.to_string_lossy().replace(char::is_control, "?")).collect();
        let passed_over = match self.passed_over.len() - names.len() {
            _ if names.is_empty() => None,
            0 => Some(format!("Passed over {}.", names.join(", "))),
            more => Some(format!("Passed over {} and {more} more.", names.join(", "))),
        };
        mended.into_iter().chain(passed_over).collect()
    }

    fn add(&mut self, Member { path, is_given_directly, content }: Member) -> Result<(), FileError> {
        let should_have_voices = is_given_directly || file::has_extension(&path, EXTENSIONS);
        let cause = match content {
            Content::Bytes(bytes) => match sysex::parse(&bytes) {
                Ok(dump) if should_have_voices || dump.is_convincing() => return self.add_bank(path, dump),
                Ok(_) => None,
                Err(SysexError::Empty | SysexError::Unknown | SysexError::Cut) if !should_have_voices => None,
                Err(error) => Some(error.to_string()),
            },
            Content::OtherKind => None,
            Content::TooLarge => {
                should_have_voices.then(|| format!("it is larger than the limit of {} MB", sysex::LIMIT / MEGABYTE))
            }
            Content::Unreadable(cause) => Some(cause),
        };
        match cause {
            Some(cause) => self.failures.push(FileError { path, cause }),
            None => self.passed_over.push(path),
        }
        Ok(())
    }

    fn add_bank(&mut self, path: PathBuf, dump: sysex::Dump) -> Result<(), FileError> {
        self.voice_count += dump.voices.len();
        if self.voice_count > MOST_VOICES {
            return Err(FileError::new(&path, format!("it takes the import past the limit of {MOST_VOICES} voices")));
        }
        self.warnings.extend(file::prefix_with_path(&path, &dump.warnings));
        self.banks.push(Dx7Bank { path, voices: dump.voices });
        Ok(())
    }

    /// Builds the error for an import with no voices. It names every file that failed, one to a line.
    fn refusal(self, paths: &[PathBuf]) -> FileError {
        let empty = paths.iter().map(|path| FileError::new(path, "it holds no DX7 banks or voices"));
        let failures = if self.failures.is_empty() { empty.collect() } else { self.failures };
        let joined = failures.into_iter().reduce(|mut all, next| {
            all.cause += &format!("\n{next}");
            all
        });
        joined.unwrap_or_else(|| FileError::new(".".as_ref(), "no file was given"))
    }
}
