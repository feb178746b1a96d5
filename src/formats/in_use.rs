//! Retries changes to a file that is in use. Windows cannot replace, move or remove a file that is open, as it may be
//! for a moment in a virus scanner or in another instance. Other systems allow it.

use std::io;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::error::FileError;

const TIMEOUT: Duration = Duration::from_secs(1);
const RETRY_INTERVAL: Duration = Duration::from_millis(20);

pub fn may_be_in_use(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
}

/// Makes a change to the file at `path`, and tries again for up to [`TIMEOUT`] while the file seems to be open
/// elsewhere.
pub fn retry_while_in_use(path: &Path, mut change: impl FnMut() -> io::Result<()>) -> Result<(), FileError> {
    retry_consuming_while_in_use(path, (), |()| change().map_err(|error| (error, ())))
}

/// Like [`retry_while_in_use`], for a change that consumes a value and hands it back when it fails.
pub fn retry_consuming_while_in_use<T>(
    path: &Path,
    mut needed: T,
    mut change: impl FnMut(T) -> Result<(), (io::Error, T)>,
) -> Result<(), FileError> {
    let start = Instant::now();
    while let Err((error, handed_back)) = change(needed) {
        if !may_be_in_use(&error) {
            return Err(FileError::io(path, error));
        }
        if start.elapsed() > TIMEOUT {
            return Err(FileError::new(path, "it is open in another program, or read-only"));
        }
        needed = handed_back;
        thread::sleep(RETRY_INTERVAL);
    }
    Ok(())
}
