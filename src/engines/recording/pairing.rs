//! Decides which mode of one note turns into which mode of the next in a blend. Harmonics simply pair by number.

use super::note::RecordedPartial;

/// Partials that are more cents apart than this cross-fade, instead of sliding from one frequency to the other.
const FURTHEST_PAIR: f32 = 120.0;

/// Gives each note's partials a lane. A partial shares the lane of its partner in the note below, or else takes one
/// that the note below leaves empty, so no more lanes are used than two notes have partials.
pub fn lanes<'a>(notes: impl Iterator<Item = &'a [RecordedPartial]>) -> Vec<Vec<usize>> {
    let mut all: Vec<Vec<usize>> = Vec::new();
    let mut below: &[RecordedPartial] = &[];
    for partials in notes {
        let lanes_below = all.last().map_or(&[][..], Vec::as_slice);
        let mut pairs = Vec::new();
        for (index, partial) in partials.iter().enumerate() {
            let distances = below.iter().map(|other| (other.offset - partial.offset).abs());
            pairs.extend(distances.zip(lanes_below).map(|(distance, &lane)| (distance, index, lane)));
        }
        pairs.retain(|(distance, ..)| *distance < FURTHEST_PAIR);
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut paired = vec![None; partials.len()];
        for (_, index, lane) in pairs {
            if paired[index].is_none() && !paired.contains(&Some(lane)) {
                paired[index] = Some(lane);
            }
        }
        let mut empty = (0..).filter(|lane| !lanes_below.contains(lane));
        let lanes = paired.into_iter().filter_map(|lane| lane.or_else(|| empty.next())).collect();
        all.push(lanes);
        below = partials;
    }
    all
}
