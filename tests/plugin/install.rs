//! Tests `sestina install` and `sestina uninstall`.

use std::env::consts::EXE_SUFFIX;
use std::fs;

use walkdir::WalkDir;
use xtask::host::{ClapEvent, Instance, NoteAddress, built_library};

use crate::command::Workspace;
use crate::measure::peak;
use crate::{COMMAND, play, program, user_folder};

const FOLDERS: &str = "--clap-folder plugins/clap --vst3-folder plugins/Glöckchen";

const VST3_LIBRARY: &str = "archive/Sestina.vst3/Contents/any/Sestina.so";

/// A valid library for this system. It is a little longer than the built plugin, so that the two can be told apart.
fn new_library() -> Vec<u8> {
    [fs::read(built_library()).unwrap(), vec![0; 8]].concat()
}

fn unpacked() -> Workspace {
    Workspace::new().with("archive/Sestina.clap", new_library()).with(VST3_LIBRARY, new_library())
}

/// Lists each file under `plugins` with its text, or with "new" for the new library. It asserts that no hidden folder
/// is left.
fn installed(workspace: &Workspace) -> Vec<String> {
    let folder = workspace.path("plugins");
    let entries = WalkDir::new(&folder).sort_by_file_name().into_iter().flatten();
    let describe = |entry: walkdir::DirEntry| {
        let name = entry.path().strip_prefix(&folder).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(!name.contains("/."), "{name} is left");
        let bytes = fs::read(entry.path()).ok()?;
        Some(format!("{name}: {}", if bytes == new_library() { "new".into() } else { String::from_utf8_lossy(&bytes) }))
    };
    entries.filter_map(describe).collect()
}

#[test]
fn the_bundles_beside_the_command_replace_the_old_and_leave_again() {
    let workspace = unpacked()
        .with("plugins/clap/Sestina.clap", "old")
        .with("plugins/clap/Other.clap", "other")
        .with("plugins/Glöckchen/Sestina.vst3/Contents/stale", "old")
        .with("mine/kept.json", "{}");
    let command = workspace.path(&format!("archive/sestina{EXE_SUFFIX}"));
    // A hard link is tried first, because a copy cannot be run while another test's child process still has it open for
    // writing.
    fs::hard_link(COMMAND, &command).or_else(|_| fs::copy(COMMAND, &command).map(drop)).unwrap();
    let done =
        program(command).arg("install").args(FOLDERS.split(' ')).current_dir(workspace.path("")).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    assert_eq!(
        installed(&workspace),
        ["Glöckchen/Sestina.vst3/Contents/any/Sestina.so: new", "clap/Other.clap: other", "clap/Sestina.clap: new"]
    );

    assert_eq!(workspace.succeed(&format!("uninstall {FOLDERS}")).matches("Removed").count(), 2);
    assert_eq!(installed(&workspace), ["clap/Other.clap: other"]);
    assert_eq!(workspace.succeed(&format!("uninstall {FOLDERS}")).matches("There was no").count(), 2);
    assert!(workspace.path("mine/kept.json").exists());
}

#[test]
fn a_host_plays_on_while_its_plugin_is_replaced() {
    let workspace = unpacked().with("plugins/clap/Sestina.clap", fs::read(built_library()).unwrap());
    user_folder();
    let mut instance = Instance::new(&workspace.path("plugins/clap/Sestina.clap")).unwrap();
    workspace.succeed(&format!("install --from archive {FOLDERS}"));
    assert!(fs::read(workspace.path("plugins/clap/Sestina.clap")).unwrap() == new_library());
    assert!(peak(&play(&mut instance, 0.1, &[(0.0, ClapEvent::On(NoteAddress::key(60), 1.0))])) > 0.01);
}

#[test]
fn a_refusal_names_the_bundle_and_changes_nothing() {
    let workspace = Workspace::new().with("archive/Sestina.clap", "new").with("plugins/clap/Sestina.clap", "old");
    assert!(workspace.refusal(&format!("install --from archive {FOLDERS}")).contains("Sestina.vst3: it is not there"));
    assert_eq!(installed(&workspace), ["clap/Sestina.clap: old"]);

    let onto_itself = "install --from archive --clap-folder mine/../archive --vst3-folder plugins";
    assert!(unpacked().refusal(onto_itself).contains("Sestina.clap: it would replace itself"));
}

#[cfg(unix)]
#[test]
fn a_link_is_replaced_and_what_it_leads_to_is_kept() {
    let workspace = unpacked().with("plugins/Glöckchen/other", "other");
    std::os::unix::fs::symlink(
        workspace.path("archive/Sestina.vst3"),
        workspace.path("plugins/Glöckchen/Sestina.vst3"),
    )
    .unwrap();
    workspace.succeed(&format!("install --from archive {FOLDERS}"));
    workspace.succeed(&format!("uninstall {FOLDERS}"));
    assert_eq!(installed(&workspace), ["Glöckchen/other: other"]);
    assert!(workspace.path(VST3_LIBRARY).exists());
}

#[test]
fn the_users_own_copies_are_left_alone() {
    let own = [
        "Glöckchen/Sestina.vst3.new/a",
        "Glöckchen/Sestina.vst3.old/a",
        "clap/Sestina.clap.new",
        "clap/Sestina.clap.old",
    ];
    let workspace = own.iter().fold(unpacked(), |workspace, file| workspace.with(&format!("plugins/{file}"), "mine"));
    // This stands for a folder that an earlier install could not remove.
    let workspace = workspace.with("plugins/clap/.sestina-install-a1B2c3/old", "in use");
    for command in ["install --from archive", "install --from archive", "uninstall"] {
        workspace.succeed(&format!("{command} {FOLDERS}"));
    }
    assert_eq!(installed(&workspace), own.map(|file| format!("{file}: mine")));
}

#[test]
fn a_download_that_was_cut_off_replaces_neither_bundle() {
    let whole = fs::read(built_library()).unwrap();
    let mut workspace =
        unpacked().with("plugins/clap/Sestina.clap", "old").with("plugins/Glöckchen/Sestina.vst3/a", "old");
    for library in ["archive/Sestina.clap", VST3_LIBRARY] {
        for length in [0, whole.len() / 2, whole.len() - 1] {
            workspace = workspace.with(library, &whole[..length]);
            let name = library.rsplit('/').next().unwrap();
            assert!(
                workspace
                    .refusal(&format!("install --from archive {FOLDERS}"))
                    .contains(&format!("{name}: it is cut off"))
            );
            assert_eq!(installed(&workspace), ["Glöckchen/Sestina.vst3/a: old", "clap/Sestina.clap: old"]);
        }
        workspace = workspace.with(library, &whole);
    }
}

#[test]
fn one_bundle_is_not_replaced_if_the_other_cannot_be() {
    let workspace = unpacked().with("plugins/clap/Sestina.clap", "old").with("plugins/Glöckchen", "no folder");
    assert!(workspace.refusal(&format!("install --from archive {FOLDERS}")).contains("Sestina.vst3"));
    assert_eq!(installed(&workspace), ["Glöckchen: no folder", "clap/Sestina.clap: old"]);
}
