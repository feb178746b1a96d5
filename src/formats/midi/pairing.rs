//! Gives each note an id, and each note-off the id of the one note that it ends.
//!
//! MIDI names a note only by its channel and key, which two notes share when they overlap, or when one ends on the tick
//! at which the next begins.

use std::collections::{BTreeMap, HashMap};

use super::track::{Item, Message};
use crate::synth::event::{Note, PLAIN_RELEASE};

/// Takes events in order of time. A note's id is the index of its note-on among them.
pub fn pair(items: &[Item]) -> Vec<Item> {
    let partners = partners_within_tracks(items);
    let mut keys = HashMap::<(u8, u8), Sounding>::new();
    let mut paired = Vec::with_capacity(items.len());
    for (index, &item) in items.iter().enumerate() {
        let with = |message| Item { message, ..item };
        match item.message {
            Message::Strike { note, velocity } => {
                let sounding = keys.entry((note.channel, note.key)).or_default();
                paired.extend(sounding.make_way(items, item.tick).into_iter().map(with));
                let note = Note { id: Some(index as i32), ..note };
                paired.push(with(Message::Strike { note, velocity }));
                match partners[index] {
                    Some(end) if end < index => paired.push(with(lift(note, items[end]))),
                    Some(end) => _ = sounding.by_end.insert(end, note),
                    None => sounding.endless = Some(note),
                }
            }
            Message::Lift { note, .. } => {
                let sounding = keys.entry((note.channel, note.key)).or_default();
                let own =
                    if partners[index].is_some() { sounding.by_end.remove(&index) } else { sounding.endless.take() };
                paired.extend(own.map(|note| with(lift(note, item))));
            }
            _ => paired.push(item),
        }
    }
    paired
}

/// Makes a note-off for `note`, with the velocity of the note-off that is `written` in the file.
fn lift(note: Note, written: Item) -> Message {
    let velocity = if let Message::Lift { velocity, .. } = written.message { velocity } else { PLAIN_RELEASE };
    Message::Lift { note, velocity }
}

/// The notes that are down on one key of one channel.
#[derive(Default)]
struct Sounding {
    /// The notes, keyed by the indices of their note-offs.
    by_end: BTreeMap<usize, Note>,
    /// A note that its own track never ends. A spare note-off in any track ends it, or else the key's next note-on.
    endless: Option<Note>,
}

impl Sounding {
    /// Ends the notes that are due to end at this tick, so that a repeated note starts afresh in whichever order the
    /// file lists the note-off and the note-on.
    fn make_way(&mut self, items: &[Item], tick: u64) -> Vec<Message> {
        let mut lifts = Vec::from_iter(self.endless.take().map(|note| Message::Lift { note, velocity: PLAIN_RELEASE }));
        while let Some(due) = self.by_end.first_entry().filter(|first| items[*first.key()].tick == tick) {
            let (end, note) = due.remove_entry();
            lifts.push(lift(note, items[end]));
        }
        lifts
    }
}

/// Returns, for each note-on, the index of its note-off in the same track, and the other way round.
fn partners_within_tracks(items: &[Item]) -> Vec<Option<usize>> {
    let mut lanes = HashMap::<_, Vec<usize>>::new();
    for (index, item) in items.iter().enumerate() {
        if let Message::Strike { note, .. } | Message::Lift { note, .. } = item.message {
            lanes.entry((item.track, note.channel, note.key)).or_default().push(index);
        }
    }
    let mut partners = vec![None; items.len()];
    for (strike, lift) in lanes.values().flat_map(|lane| pairs_of_one_key(items, lane)) {
        partners[strike] = Some(lift);
        partners[lift] = Some(strike);
    }
    partners
}

fn pairs_of_one_key(items: &[Item], lane: &[usize]) -> Vec<(usize, usize)> {
    // Matching note-ons and note-offs like brackets shows which have no partner, so that one lost note-off does not
    // shift all the later ones.
    let (mut open, mut strikes, mut lifts) = (Vec::new(), Vec::new(), Vec::new());
    let mut spare_lifts = HashMap::new();
    for &index in lane {
        if matches!(items[index].message, Message::Strike { .. }) {
            open.push(index);
        } else if let Some(strike) = open.pop() {
            strikes.push(strike);
            lifts.push(index);
        } else {
            spare_lifts.insert(items[index].tick, index);
        }
    }
    // The first to start is the first to end.
    strikes.sort_unstable();
    // A sequencer that puts note-offs first on each tick writes a note of no length with its note-off before its
    // note-on.
    let reversed = open.into_iter().filter_map(|strike| Some((strike, spare_lifts.remove(&items[strike].tick)?)));
    strikes.into_iter().zip(lifts).chain(reversed).collect()
}
