//! The orders in which an arpeggio takes its notes.

use crate::params::arp::ArpMode;

/// Returns which of `count` notes is played at step `index` of the order. Both count from 0. The notes are in rising
/// order, or for `Played` in the order of playing. `Random` has no order, and is treated as `Up`.
pub fn note_at(mode: ArpMode, count: usize, index: u64) -> usize {
    let row = index / count as u64;
    let place = (index % count as u64) as usize;
    match mode {
        ArpMode::Off | ArpMode::Up | ArpMode::Played | ArpMode::Random => place,
        ArpMode::Down => count - 1 - place,
        ArpMode::UpDown => {
            let cycle = (2 * count - 2).max(1);
            let place = (index % cycle as u64) as usize;
            place.min(cycle - place)
        }
        ArpMode::Changes => plain_change(count, row, place),
        ArpMode::Sestina => spiral(count, row, place),
    }
}

/// Returns the note at `place` in a row of the bell ringers' plain changes. Each row swaps two neighbours of the row
/// before, and every order comes once. The highest bell hunts (moves one place at a time) from end to end, and each
/// time that it turns, the others make one change of their own in the same way.
fn plain_change(count: usize, mut row: u64, mut place: usize) -> usize {
    for bells in (2..=count).rev() {
        let moves = (row % bells as u64) as usize;
        row /= bells as u64;
        // A lone bell has one row only, so a pair always hunts the same way.
        let hunts_down = row.is_multiple_of(2) || bells == 2;
        let highest = if hunts_down { bells - 1 - moves } else { moves };
        if place == highest {
            return bells - 1;
        }
        place -= usize::from(place > highest);
    }
    0
}

/// Returns the note at `place` in a row of the sestina's order. Each row reads the one before from the outside in:
/// last, first, last but one, second, and so on.
fn spiral(count: usize, row: u64, place: usize) -> usize {
    let source = |&place: &usize| Some(if place % 2 == 0 { count - 1 - place / 2 } else { place / 2 });
    let orbit = || std::iter::successors(Some(place), source);
    let period = 1 + orbit().skip(1).take_while(|&other| other != place).count();
    orbit().nth((row % period as u64) as usize).unwrap_or(place)
}
