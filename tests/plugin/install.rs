//! `sestina install` and `sestina uninstall`.

use std::env::consts::EXE_SUFFIX;
use std::fs;

use walkdir::WalkDir;
use xtask::host::{Cue, Instance, NoteName, built_library};

use crate::command::Desk;
use crate::measure::peak;
use crate::{COMMAND, play, program, user_folder};

const FOLDERS: &str = "--clap-folder plugins/clap --vst3-folder plugins/Glöckchen";

fn unpacked() -> Desk {
    Desk::new().with("archive/Sestina.clap", "new").with("archive/Sestina.vst3/Contents/library", "new")
}

/// Each file under `plugins`, with its text.
fn installed(desk: &Desk) -> Vec<String> {
    let folder = desk.path("plugins");
    let entries = WalkDir::new(&folder).sort_by_file_name().into_iter().flatten();
    let describe = |entry: walkdir::DirEntry| {
        let name = entry.path().strip_prefix(&folder).unwrap().to_str().unwrap().replace('\\', "/");
        Some(format!("{name}: {}", fs::read_to_string(entry.path()).ok()?))
    };
    entries.filter_map(describe).collect()
}

#[test]
fn the_bundles_beside_the_command_replace_the_old_and_leave_again() {
    let desk = unpacked()
        .with("plugins/clap/Sestina.clap", "old")
        .with("plugins/clap/Other.clap", "other")
        .with("plugins/Glöckchen/Sestina.vst3/Contents/stale", "old")
        .with("mine/kept.json", "{}");
    let command = desk.path(&format!("archive/sestina{EXE_SUFFIX}"));
    // A link where it can be: a copy that another test's child still has open for writing could not be run.
    fs::hard_link(COMMAND, &command).or_else(|_| fs::copy(COMMAND, &command).map(drop)).unwrap();
    let done = program(command).arg("install").args(FOLDERS.split(' ')).current_dir(desk.path("")).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    assert_eq!(
        installed(&desk),
        ["Glöckchen/Sestina.vst3/Contents/library: new", "clap/Other.clap: other", "clap/Sestina.clap: new"]
    );

    assert_eq!(desk.succeed(&format!("uninstall {FOLDERS}")).matches("Removed").count(), 2);
    assert_eq!(installed(&desk), ["clap/Other.clap: other"]);
    assert_eq!(desk.succeed(&format!("uninstall {FOLDERS}")).matches("There was no").count(), 2);
    assert!(desk.path("mine/kept.json").exists());
}

#[test]
fn a_host_plays_on_while_its_plugin_is_replaced() {
    let desk = unpacked().with("plugins/clap/Sestina.clap", fs::read(built_library()).unwrap());
    user_folder();
    let mut instance = Instance::new(&desk.path("plugins/clap/Sestina.clap")).unwrap();
    desk.succeed(&format!("install --from archive {FOLDERS}"));
    assert_eq!(fs::read(desk.path("plugins/clap/Sestina.clap")).unwrap(), b"new");
    assert!(peak(&play(&mut instance, 0.1, &[(0.0, Cue::On(NoteName::key(60), 1.0))])) > 0.01);
}

#[test]
fn a_refusal_names_the_bundle_and_changes_nothing() {
    let desk = Desk::new().with("archive/Sestina.clap", "new").with("plugins/clap/Sestina.clap", "old");
    assert!(desk.refusal(&format!("install --from archive {FOLDERS}")).contains("Sestina.vst3: it is not there"));
    assert_eq!(installed(&desk), ["clap/Sestina.clap: old"]);

    let onto_itself = "install --from archive --clap-folder mine/../archive --vst3-folder plugins";
    assert!(unpacked().refusal(onto_itself).contains("Sestina.clap: it would replace itself"));
}

#[cfg(unix)]
#[test]
fn a_link_is_replaced_and_what_it_leads_to_is_kept() {
    let desk = unpacked().with("plugins/Glöckchen/other", "other");
    std::os::unix::fs::symlink(desk.path("archive/Sestina.vst3"), desk.path("plugins/Glöckchen/Sestina.vst3")).unwrap();
    desk.succeed(&format!("install --from archive {FOLDERS}"));
    desk.succeed(&format!("uninstall {FOLDERS}"));
    assert_eq!(installed(&desk), ["Glöckchen/other: other"]);
    assert!(desk.path("archive/Sestina.vst3/Contents/library").exists());
}
