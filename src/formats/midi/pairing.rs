//! Gives each note an id, and each note-off the id of the one note that it ends.
//!
//! MIDI names a note only by its channel and key, which two notes share when they overlap, or when one ends on the tick
//! at which the next begins.

use std::collections::{BTreeMap, HashMap};

use super::track::{TrackEvent, TrackMessage};
use crate::synth::event::{Note, PLAIN_RELEASE};

/// Takes events in order of time. A note's id is the index of its note-on among them.
pub fn pair(items: &[TrackEvent]) -> Vec<TrackEvent> {
    let partners = partners_within_tracks(items);
    let mut keys = HashMap::<(u8, u8), HeldNotes>::new();
    let mut paired = Vec::with_capacity(items.len());
    for (index, &item) in items.iter().enumerate() {
        let with = |message| TrackEvent { message, ..item };
        match item.message {
            TrackMessage::NoteOn { note, velocity } => {
                let sounding = keys.entry((note.channel, note.key)).or_default();
                paired.extend(sounding.end_due_notes(items, item.tick).into_iter().map(with));
                let note = Note { id: Some(index as i32), ..note };
                paired.push(with(TrackMessage::NoteOn { note, velocity }));
                match partners[index] {
                    Some(end) if end < index => paired.push(with(note_off(note, items[end]))),
                    Some(end) => _ = sounding.by_end.insert(end, note),
                    None => sounding.endless = Some(note),
                }
            }
            TrackMessage::NoteOff { note, .. } => {
                let sounding = keys.entry((note.channel, note.key)).or_default();
                let own =
                    if partners[index].is_some() { sounding.by_end.remove(&index) } else { sounding.endless.take() };
                paired.extend(own.map(|note| with(note_off(note, item))));
            }
            _ => paired.push(item),
        }
    }
    paired
}

/// Makes a note-off for `note`, with the velocity of the note-off that is `written` in the file.
fn note_off(note: Note, written: TrackEvent) -> TrackMessage {
    let velocity = if let TrackMessage::NoteOff { velocity, .. } = written.message { velocity } else { PLAIN_RELEASE };
    TrackMessage::NoteOff { note, velocity }
}

/// The notes that are down on one key of one channel.
#[derive(Default)]
struct HeldNotes {
    /// The notes, keyed by the indices of their note-offs.
    by_end: BTreeMap<usize, Note>,
    /// A note that its own track never ends. A spare note-off in any track ends it, or else the key's next note-on.
    endless: Option<Note>,
}

impl HeldNotes {
    /// Ends the notes that are due to end at this tick, so that a repeated note starts afresh in whichever order the
    /// file lists the note-off and the note-on.
    fn end_due_notes(&mut self, items: &[TrackEvent], tick: u64) -> Vec<TrackMessage> {
        let mut note_offs =
            Vec::from_iter(self.endless.take().map(|note| TrackMessage::NoteOff { note, velocity: PLAIN_RELEASE }));
        while let Some(due) = self.by_end.first_entry().filter(|first| items[*first.key()].tick == tick) {
            let (end, note) = due.remove_entry();
            note_offs.push(note_off(note, items[end]));
        }
        note_offs
    }
}

/// Returns, for each note-on, the index of its note-off in the same track, and the other way round.
fn partners_within_tracks(items: &[TrackEvent]) -> Vec<Option<usize>> {
    let mut indices_by_key = HashMap::<_, Vec<usize>>::new();
    for (index, item) in items.iter().enumerate() {
        if let TrackMessage::NoteOn { note, .. } | TrackMessage::NoteOff { note, .. } = item.message {
            indices_by_key.entry((item.track, note.channel, note.key)).or_default().push(index);
        }
    }
    let mut partners = vec![None; items.len()];
    for (note_on, note_off) in indices_by_key.values().flat_map(|indices| pairs_of_one_key(items, indices)) {
        partners[note_on] = Some(note_off);
        partners[note_off] = Some(note_on);
    }
    partners
}

fn pairs_of_one_key(items: &[TrackEvent], indices: &[usize]) -> Vec<(usize, usize)> {
    // Matching note-ons and note-offs like brackets shows which have no partner, so that one lost note-off does not
    // shift all the later ones.
    let (mut open, mut note_ons, mut note_offs) = (Vec::new(), Vec::new(), Vec::new());
    let mut spare_note_offs = HashMap::new();
    for &index in indices {
        if matches!(items[index].message, TrackMessage::NoteOn { .. }) {
            open.push(index);
        } else if let Some(note_on) = open.pop() {
            note_ons.push(note_on);
            note_offs.push(index);
        } else {
            spare_note_offs.insert(items[index].tick, index);
        }
    }
    // The first to start is the first to end.
    note_ons.sort_unstable();
    // A sequencer that puts note-offs first on each tick writes a note of no length with its note-off before its
    // note-on.
    let reversed =
        open.into_iter().filter_map(|note_on| Some((note_on, spare_note_offs.remove(&items[note_on].tick)?)));
    note_ons.into_iter().zip(note_offs).chain(reversed).collect()
}
