//! Tests many instances at once. This is a separate test program, so that no other test's threads are counted.

use std::path::Path;

use serde_json::json;
use xtask::host::{ClapEvent, Instance, NoteAddress, built_library};

/// Counts this process's threads, or returns `None` where the system does not list them.
fn thread_count() -> Option<usize> {
    std::fs::read_dir("/proc/self/task").ok().map(Iterator::count)
}

/// A host's thread runs some of the library's code as it ends, which may be after the host has closed the library.
fn assert_the_code_outlives_the_threads_that_ran_it() {
    std::thread::spawn(|| drop(Instance::new(&built_library()).unwrap())).join().unwrap();
    // Closing any library lets the system unload those that nothing holds, such as this copy's original.
    let copy = Path::new(env!("CARGO_TARGET_TMPDIR")).join("copy.clap");
    std::fs::copy(built_library(), &copy).unwrap();
    drop(Instance::new(&copy).unwrap());
    #[cfg(target_os = "linux")]
    assert!(std::fs::read_to_string("/proc/self/maps").unwrap().contains("libsestina.so"), "the library was unloaded");
    #[cfg(windows)]
    assert!(libloading::os::windows::Library::open_already_loaded(built_library()).is_ok(), "it was unloaded");
}

#[test]
fn instances_come_and_go_in_any_order_and_leave_no_thread() {
    let (before, mut random) = (thread_count(), fastrand::Rng::with_seed(1));
    assert_the_code_outlives_the_threads_that_ran_it();
    let open = |number: u32| {
        let mut instance = Instance::new(&built_library()).unwrap();
        instance.load_params(json!({ "reverb.mix": f64::from(number % 2) / 2.0, "reverb.decay": 0.3 })).unwrap();
        let audio = instance.activate(44_100.0, 128).unwrap();
        (instance, audio)
    };
    // The second round starts after every instance has gone, and so without the worker thread that they share.
    for newcomers in [16, 0] {
        let (mut open_now, mut newcomers): (Vec<_>, _) = ((0..32).map(open).collect(), 0..newcomers);
        while !open_now.is_empty() {
            let (mut instance, mut audio) = open_now.swap_remove(random.usize(..open_now.len()));
            // Changing the decay leaves the reverb's worker busy while the instance is destroyed.
            let events =
                [(0, ClapEvent::On(NoteAddress::key(60), 1.0)), (9, instance.setting("reverb.decay", "4").unwrap())];
            assert!(audio.block(128, events).unwrap()[0].iter().any(|sample| sample.abs() > 1e-4));
            instance.deactivate(audio);
            drop(instance);
            open_now.extend(newcomers.next().map(open));
        }
    }
    // A thread that has been joined may stay listed for a moment.
    for _ in (0..200).take_while(|_| thread_count() != before) {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert_eq!(thread_count(), before);
}
