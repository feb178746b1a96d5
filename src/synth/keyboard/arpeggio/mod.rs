//! Plays the held keys one at a time.
//!
//! Keys, pedals and the latch decide only which keys are in the arpeggio. Each note that it plays ends by a countdown
//! of its own, so that no pedal, and no jump of the host's position, can leave one hanging.

mod grid;
pub mod order;

use arrayvec::ArrayVec;
use grid::{Grid, Rhythm, Step};

use super::voices::{Arpeggiated, Press, Voice};
use super::{Keyboard, KeyboardContext};
use crate::dsp::{TICK, random};
use crate::params::Switch;
use crate::params::arp::{ArpMode, ArpStep};
use crate::params::playing::{GlideMode, KeyMode};
use crate::synth::event::{Note, PLAIN_RELEASE};

/// Past this many keys, the oldest leaves the arpeggio.
const MOST_KEYS: usize = 32;

#[derive(Default)]
pub struct Arpeggio {
    pub(super) is_on: bool,
    /// The keys in the arpeggio, oldest first.
    pub(super) keys: ArrayVec<Press, MOST_KEYS>,
    grid: Grid,
    /// The index of the next note in the order, and the note that was played last.
    order_index: u64,
    last: Option<Arpeggiated>,
    /// Counts random choices since the last reset.
    draws: u32,
    /// The serial of the note that is held, and the quarter notes from the start of the tick until its release.
    gate: Option<(u64, f64)>,
    step: Option<usize>,
}

impl Arpeggio {
    /// Whether more notes are to come.
    pub fn is_playing(&self) -> bool {
        !self.keys.is_empty()
    }

    /// The step of the pattern that it is on.
    pub fn step(&self) -> Option<usize> {
        self.step.filter(|_| self.is_playing())
    }

    /// Starts the order afresh, at this sample of the coming tick.
    pub(super) fn begin(&mut self, onset: usize) {
        self.grid.begin(onset);
        self.order_index = 0;
        self.last = None;
    }

    pub(super) fn add(&mut self, press: Press, onset: usize) {
        if self.keys.is_empty() {
            self.begin(onset);
        }
        self.keys.push(press);
    }

    /// The next key, and how many octaves up it is played.
    fn next(&mut self, mode: ArpMode, octaves: usize) -> (Press, Arpeggiated) {
        let mut keys = self.keys.clone();
        if mode != ArpMode::Played {
            keys.sort_unstable_by_key(|press| (press.note.key, press.serial));
        }
        let count = keys.len() * octaves;
        let note = |index: usize| Arpeggiated {
            serial: keys[index % keys.len()].serial,
            octaves_up: (index / keys.len()) as u8,
        };
        let last = (0..count).find(|&index| Some(note(index)) == self.last);
        let index = match (mode, last) {
            // The same note is never played twice in a row.
            (ArpMode::Random, _) => {
                self.draws = self.draws.wrapping_add(1);
                let draw = random::seed(self.draws) as u32 as usize;
                last.map_or(draw, |last| last + 1 + draw % (count - 1).max(1)) % count
            }
            (ArpMode::Changes | ArpMode::Sestina, _) | (_, None) => order::note_at(mode, count, self.order_index),
            // Keys may have come or gone, so the run goes on from wherever its last note now stands.
            (_, Some(last)) => {
                let mut order_indices = (self.order_index.saturating_sub(1)..).take(2 * count);
                self.order_index = order_indices
                    .find(|&order_index| order::note_at(mode, count, order_index) == last)
                    .map_or(0, |order_index| order_index + 1);
                order::note_at(mode, count, self.order_index)
            }
        };
        self.order_index = self.order_index.wrapping_add(1);
        // The index is kept within one cycle, so that adding a key does not move it far.
        if !matches!(mode, ArpMode::Changes | ArpMode::Sestina) {
            let cycle = if mode == ArpMode::UpDown { (2 * count - 2).max(1) } else { count };
            self.order_index = (self.order_index - 1) % cycle as u64 + 1;
        }
        self.last = Some(note(index));
        (keys[index % keys.len()], note(index))
    }
}

impl Keyboard {
    /// Hands the keys that are down to the arpeggiator when it is switched on, and sounds them when it is switched off.
    pub(super) fn follow_arp_mode(&mut self, context: KeyboardContext) {
        let is_on = context.values.choice(context.params.arp.mode) != ArpMode::Off;
        if std::mem::replace(&mut self.arpeggio.is_on, is_on) == is_on {
            return;
        }
        self.has_player_input = true;
        if is_on {
            for index in self.down.len().saturating_sub(MOST_KEYS)..self.down.len() {
                self.arpeggio.add(self.down[index], context.onset);
            }
            let hand_over = |voice: &mut Voice| {
                voice.press.arpeggiated.get_or_insert(Arpeggiated { serial: voice.press.serial, octaves_up: 0 });
            };
            self.pool.each(|voice| voice.key_down, |bank, lane| hand_over(&mut bank.voice[lane]));
            self.lift_voices(|voice| voice.key_down, PLAIN_RELEASE, context);
            return;
        }
        self.close_gate(context);
        self.drop_from_arpeggio(|_, _| true);
        // A key's serial may still name a voice from before the arpeggio, which must not count as the one that it holds.
        for press in &mut self.down {
            self.presses += 1;
            let old = std::mem::replace(&mut press.serial, self.presses);
            let voices = self.pool.banks.iter_mut().flat_map(|bank| &mut bank.voice);
            for voice in voices.filter(|voice| voice.press.played_serial() == old) {
                voice.press.arpeggiated.get_or_insert_default().serial = press.serial;
            }
        }
        for index in 0..self.down.len() {
            self.play(self.down[index], false, context);
        }
    }

    /// Prepares for a key that is about to join. The key replaces its own last press, and the first key of a new chord
    /// ends a latched one.
    pub(super) fn make_way_in_arpeggio(&mut self, note: Note) {
        if self.down.is_empty() {
            self.unlatch(|_| true);
        }
        let oldest = self.arpeggio.keys.first().filter(|_| self.arpeggio.keys.is_full()).map(|press| press.serial);
        self.drop_from_arpeggio(|keyboard, press| {
            let is_repeated = press.note.key == note.key && !keyboard.is_down(press);
            is_repeated || Some(press.serial) == oldest
        });
    }

    /// Removes the named notes from the arpeggio, unless a key or a pedal holds them.
    pub(super) fn unlatch(&mut self, is_named: impl Fn(Note) -> bool) {
        self.drop_from_arpeggio(|keyboard, press| {
            is_named(press.note) && !keyboard.is_down(press) && !keyboard.channels.is_pedalled(press.note)
        });
    }

    fn is_down(&self, press: &Press) -> bool {
        self.down.iter().any(|down| down.serial == press.serial)
    }

    pub(super) fn drop_from_arpeggio(&mut self, test: impl Fn(&Self, &Press) -> bool) {
        while let Some(index) = self.arpeggio.keys.iter().position(|press| test(self, press)) {
            let press = self.arpeggio.keys.remove(index);
            self.retire(press);
        }
    }

    /// Plays what falls in the coming tick, whose events have all been taken.
    pub(super) fn arpeggiate(&mut self, context: KeyboardContext) {
        if !self.arpeggio.is_on || context.is_switching {
            return;
        }
        let KeyboardContext { params, values, position, .. } = context;
        let ids = &params.arp;
        if values.choice(ids.latch) == Switch::Off {
            self.unlatch(|_| true);
        }
        if !self.arpeggio.is_playing() {
            return self.close_gate(context);
        }
        let rhythm = Rhythm { length: values.choice(ids.division).beats(), lag: f64::from(values[ids.swing]) / 2.0 };
        let tick = position.beats_a_sample * TICK as f64;
        if self.arpeggio.gate.is_some_and(|(_, left)| left < tick / 2.0) {
            self.close_gate(context);
        }
        if let Some(step) = self.arpeggio.grid.advance(rhythm, position, context.rate) {
            self.take_step(step, tick, KeyboardContext { onset: step.onset, ..context });
        }
        if let Some((_, left)) = &mut self.arpeggio.gate {
            *left -= tick;
        }
    }

    fn take_step(&mut self, step: Step, tick: f64, context: KeyboardContext) {
        let ids = &context.params.arp;
        let values = context.values;
        let place = |number: i64| number.rem_euclid(values[ids.steps] as i64) as usize;
        self.arpeggio.step = Some(place(step.number));
        let kind = values.choice(ids.pattern[place(step.number)]);
        let is_tied_on = values.choice(ids.pattern[place(step.number + 1)]) == ArpStep::Tie;
        // A note that is to reach the next step overlaps it by a little.
        let held = if is_tied_on || values[ids.gate] >= 1.0 {
            step.length * 1.01 + 2.0 * tick
        } else {
            step.length * f64::from(values[ids.gate])
        };
        let serial = match kind {
            ArpStep::Rest => return self.close_gate(context),
            // A chord that begins on a tie has no note to hold over, and so plays one.
            ArpStep::Tie if self.arpeggio.last.is_some() => self.arpeggio.gate.map(|(serial, _)| serial),
            ArpStep::Accent => Some(self.play_next(values[ids.accent], context)),
            ArpStep::Note | ArpStep::Tie => Some(self.play_next(0.0, context)),
        };
        self.arpeggio.gate = serial.map(|serial| (serial, step.start + held));
    }

    /// Plays the arpeggio's next note, and returns its serial.
    fn play_next(&mut self, accent: f32, context: KeyboardContext) -> u64 {
        let KeyboardContext { params, values, .. } = context;
        let (key, arpeggiated) =
            self.arpeggio.next(values.choice(params.arp.mode), values[params.arp.octaves] as usize);
        self.presses += 1;
        let mut press = Press { serial: self.presses, arpeggiated: Some(arpeggiated), ..key };
        press.velocity += (1.0 - key.velocity) * accent;
        press.pitch += press.transposition();
        let glides = self.arpeggio.gate.is_some() || values.choice(params.keys.glide_mode) == GlideMode::Always;
        if values.choice(params.keys.mode) == KeyMode::Poly {
            self.close_gate(context);
            self.start(press, self.last_played().filter(|_| glides), context);
        } else {
            self.sound_alone(press, glides, context);
        }
        press.serial
    }

    fn close_gate(&mut self, context: KeyboardContext) {
        if let Some((serial, _)) = self.arpeggio.gate.take() {
            self.lift_voices(|voice| voice.press.serial == serial, PLAIN_RELEASE, context);
        }
    }
}
