use std::sync::Arc;
use std::time::Duration;

use super::feed::Feed;
use super::monitor::{Keyboard, Monitor};
use crate::params::Values;
use crate::preset::Preset;
use crate::synth::event::{Event, Note, NoteFilter};
use crate::synth::scale::Tuning;

const NOTE: Event = Event::NoteOn { note: Note { channel: 0, key: 61, id: None }, velocity: 1.0 };

#[test]
fn the_last_of_the_windows_changes_reaches_the_synth() {
    let mut silencing = Preset::default();
    silencing.patch.tuning = Some(Arc::new(Tuning::new(String::new(), vec![1e6]).unwrap()));
    let feed = Feed::new(Preset::default());
    let mut synth = feed.connect(48_000.0, Values::default());
    let mut key_sounds = || {
        let mut left = [0.0; 256];
        synth.reset();
        synth.send(NOTE);
        synth.process(&mut left, &mut [0.0; 256]);
        left.iter().any(|sample| *sample != 0.0)
    };
    assert!(key_sounds());
    (0..50).for_each(|_| feed.replace_soon(Preset::default()));
    feed.replace_soon(silencing);
    for _ in (0..1000).take_while(|_| key_sounds()) {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(!key_sounds());
}

#[test]
fn keys_played_while_the_host_is_not_listening_do_not_stick() {
    let (keyboard, mut inbox) = Keyboard::new();
    (0..10_000).for_each(|_| keyboard.send(NOTE));
    let last = std::iter::from_fn(|| inbox.pop()).last();
    assert!(matches!(last, Some(Event::NoteOff { notes, .. }) if notes == NoteFilter::default()));
}

#[test]
fn the_monitor_keeps_the_latest_frames_and_the_peaks() {
    let (monitor, mut latest) = (Monitor::new(), [[0.0; 2]; 2]);
    monitor.record(&vec![0.25; 20_000], &vec![-0.75; 20_000]);
    monitor.record(&[-0.5], &[0.125]);
    monitor.latest(&mut latest);
    assert_eq!(latest, [[0.25, -0.75], [-0.5, 0.125]]);
    assert_eq!([monitor.take_peaks(), monitor.take_peaks()], [[0.5, 0.75], [0.0; 2]]);
}
