//! File dialogs. Each opens in the folder from which its kind of file last came.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use crate::editor::host::FileRequest;
use crate::formats::file::{self, MEGABYTE, Overwrite};
use crate::preset::library::Library;

/// No one cancels a dialog this quickly, so it cannot have opened.
const SHORTEST_DIALOG: Duration = Duration::from_millis(600);
const NO_DIALOG: &str = "No file dialog could be opened. On Linux, install xdg-desktop-portal or zenity.";

/// What a dialog's thread shares with the window.
#[derive(Default)]
pub struct Dialogs {
    #[cfg(windows)]
    pub owner: std::sync::Mutex<Option<super::win32::DialogOwner>>,
    has_closed: AtomicBool,
}

impl Dialogs {
    /// Waits for the user. It gives nothing if they cancel.
    pub fn choose_files(&self, request: &FileRequest, library: &Library) -> Result<Vec<PathBuf>, String> {
        let chosen = choose_files(self.new_dialog(), request, library);
        self.has_closed.store(true, SeqCst);
        chosen
    }

    /// Whether a dialog has closed since the last call.
    pub fn take_has_closed(&self) -> bool {
        self.has_closed.swap(false, SeqCst)
    }

    fn new_dialog(&self) -> rfd::FileDialog {
        #[cfg(windows)]
        if let Some(owner) = *crate::plugin::lock(&self.owner) {
            return rfd::FileDialog::new().set_parent(&owner);
        }
        rfd::FileDialog::new()
    }
}

fn choose_files(dialog: rfd::FileDialog, request: &FileRequest, library: &Library) -> Result<Vec<PathBuf>, String> {
    let folder = read_folders(library).remove(request.title).filter(|folder| folder.is_dir());
    let folder = folder.or_else(dirs::home_dir).unwrap_or_default();
    let needs_zenity = cfg!(target_os = "linux") && !has_portal();
    let chosen = if needs_zenity { with_zenity(request, &folder) } else { with_system(dialog, request, &folder) }?;
    if let Some(folder) = chosen.first().and_then(|path| path.parent()) {
        remember(request.title, folder, library);
    }
    Ok(chosen)
}

/// Each extension in lower and upper case, because filters on Linux are case-sensitive.
fn extensions(request: &FileRequest) -> Vec<String> {
    request.extensions.iter().flat_map(|end| [end.to_string(), end.to_uppercase()]).collect()
}

fn with_system(dialog: rfd::FileDialog, request: &FileRequest, folder: &Path) -> Result<Vec<PathBuf>, String> {
    let dialog = dialog.set_title(request.title).set_directory(folder);
    let dialog = dialog.add_filter(request.kind, &extensions(request));
    let is_opening = request.save_as.is_none();
    let dialog = if is_opening && !cfg!(target_os = "macos") { dialog.add_filter("All files", &["*"]) } else { dialog };
    let opened = Instant::now();
    let paths = match &request.save_as {
        Some(name) => Vec::from_iter(dialog.set_file_name(name).save_file()),
        None if request.takes_many => dialog.pick_files().unwrap_or_default(),
        None => Vec::from_iter(dialog.pick_file()),
    };
    if paths.is_empty() && opened.elapsed() < SHORTEST_DIALOG { Err(NO_DIALOG.into()) } else { Ok(paths) }
}

/// Whether the desktop has a file dialog of its own: a session bus, and the portal installed or a sandbox's.
fn has_portal() -> bool {
    let has_bus = std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
        || dirs::runtime_dir().is_some_and(|folder| folder.join("bus").exists());
    let data = std::env::var_os("XDG_DATA_DIRS").unwrap_or_default();
    let mut folders = std::env::split_paths(&data).chain(["/usr/local/share".into(), "/usr/share".into()]);
    let is_installed =
        folders.any(|folder| folder.join("dbus-1/services/org.freedesktop.portal.Desktop.service").exists());
    Path::new("/.flatpak-info").exists() || (has_bus && is_installed)
}

/// Shows the dialog with zenity. The dialog library can do that too, but gives zenity neither the title nor the folder.
fn with_zenity(request: &FileRequest, folder: &Path) -> Result<Vec<PathBuf>, String> {
    let patterns: Vec<_> = extensions(request).iter().map(|end| format!("*.{end}")).collect();
    let mut zenity = Command::new("zenity");
    zenity.args(["--file-selection", "--title", request.title, "--filename"]);
    zenity.arg(folder.join(request.save_as.as_deref().unwrap_or_default()));
    zenity.args([
        "--file-filter",
        &format!("{} | {}", request.kind, patterns.join(" ")),
        "--file-filter",
        "All files | *",
    ]);
    if request.save_as.is_some() {
        zenity.args(["--save", "--confirm-overwrite"]);
    }
    if request.takes_many {
        zenity.args(["--multiple", "--separator", "\n"]);
    }
    // Hosts that bring their own toolkit point these variables at it, which stops the system's programs from starting.
    for name in ["LD_LIBRARY_PATH", "GTK_PATH", "GTK_MODULES"] {
        zenity.env_remove(name);
    }
    let output = zenity.output().map_err(|error| match error.kind() {
        ErrorKind::NotFound => NO_DIALOG.to_owned(),
        _ => format!("The file dialog could not be opened: {error}"),
    })?;
    let text = output.stdout.strip_suffix(b"\n").filter(|_| output.status.success());
    let lines = text.into_iter().flat_map(|text| text.split(|&byte| request.takes_many && byte == b'\n'));
    // SAFETY: this runs on Linux alone, where any bytes are a valid path.
    Ok(lines.map(|line| unsafe { std::ffi::OsStr::from_encoded_bytes_unchecked(line) }.into()).collect())
}

/// The file that remembers each dialog's last folder. It is JSON with another extension, so that it is not listed as a
/// preset.
fn folders_file(library: &Library) -> PathBuf {
    library.folder.join("folders.conf")
}

fn read_folders(library: &Library) -> BTreeMap<String, PathBuf> {
    let text = file::read_text(&folders_file(library), MEGABYTE).unwrap_or_default();
    serde_json::from_str(&text).unwrap_or_default()
}

/// Remembers a dialog's folder. That is only a convenience, so a failure is ignored.
fn remember(title: &str, folder: &Path, library: &Library) {
    let mut folders = read_folders(library);
    folders.insert(title.to_owned(), folder.to_owned());
    if let (Ok(()), Ok(text)) = (std::fs::create_dir_all(&library.folder), serde_json::to_vec_pretty(&folders)) {
        file::write(&folders_file(library), &text, Overwrite::Yes).ok();
    }
}
