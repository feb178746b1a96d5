//! MIDI learn: controllers that turn parameters.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::parameters::Parameters;
use crate::params::{Id, params};
use crate::preset::setup::can_be_learned;
use crate::synth::controller::FINE;

const NONE: usize = usize::MAX;
/// Under soft takeover a controller catches its parameter within this share of the travel: a little over a step.
const CATCH: f32 = 1.5 / 127.0;

/// Which controller turns which parameter. Any thread may use it, and none waits.
pub struct Bindings {
    targets: [AtomicUsize; 128],
    /// The parameter that the next controller to move will turn.
    learning: AtomicUsize,
    pub soft_takeover: AtomicBool,
}

impl Bindings {
    pub fn new() -> Self {
        Self {
            targets: [const { AtomicUsize::new(NONE) }; 128],
            learning: AtomicUsize::new(NONE),
            soft_takeover: AtomicBool::new(false),
        }
    }

    fn target(&self, controller: u8) -> Option<Id> {
        params().at(self.targets.get(usize::from(controller))?.load(SeqCst))
    }

    pub fn all(&self) -> BTreeMap<u8, Id> {
        (0..128).filter_map(|controller| Some((controller, self.target(controller)?))).collect()
    }

    pub fn replace(&self, bindings: &BTreeMap<u8, Id>) {
        for (controller, target) in (0..).zip(&self.targets) {
            target.store(bindings.get(&controller).map_or(NONE, |id| id.index()), SeqCst);
        }
    }

    pub fn learning(&self) -> Option<Id> {
        params().at(self.learning.load(SeqCst))
    }

    pub fn learn(&self, id: Option<Id>) {
        self.learning.store(id.map_or(NONE, Id::index), SeqCst);
    }

    /// Gives the controller to the parameter that is waiting for one, in place of any other. Returns whether one was.
    pub fn capture(&self, controller: u8) -> bool {
        if self.learning().is_none() || !can_be_learned(controller) {
            return false;
        }
        let index = self.learning.swap(NONE, SeqCst);
        for target in &self.targets {
            target.compare_exchange(index, NONE, SeqCst, SeqCst).ok();
        }
        self.targets[usize::from(controller)].store(index, SeqCst);
        true
    }
}

/// Where the player's knobs and faders stand. It belongs to the audio thread.
pub struct Faders([Fader; 128]);

#[derive(Clone, Copy, Default)]
struct Fader {
    /// The last coarse value, and the last position with its fine part.
    coarse: f32,
    position: Option<f32>,
    /// Where it last left its parameter. While that is still so, it has hold of it.
    left_at: Option<(Id, f32)>,
}

/// What became of a controller's message.
#[derive(Debug, PartialEq, Eq)]
pub enum Turn {
    /// It is not learned, and so is the synth's.
    Unbound,
    /// It has not reached its parameter yet.
    Waiting,
    Moved(Id),
}

impl Faders {
    pub fn new() -> Self {
        Self([Fader::default(); 128])
    }

    /// Takes a value from 0 to 1.
    pub fn turn(&mut self, bindings: &Bindings, parameters: &Parameters, controller: u8, value: f32) -> Turn {
        let refined = controller.checked_sub(FINE).filter(|coarse| *coarse < FINE);
        let (id, fader, position) = if let Some(id) = bindings.target(controller) {
            let fader = &mut self.0[usize::from(controller)];
            fader.coarse = value;
            (id, fader, value)
        } else if let Some((coarse, id)) = refined.and_then(|coarse| Some((coarse, bindings.target(coarse)?))) {
            let fader = &mut self.0[usize::from(coarse)];
            if fader.position.is_none() {
                return Turn::Waiting;
            }
            let position = (fader.coarse + value / 128.0).min(1.0);
            (id, fader, position)
        } else {
            return Turn::Unbound;
        };

        let standing = parameters.fraction(id);
        let last = fader.position.replace(position).unwrap_or(position);
        let has_reached = (last.min(position) - CATCH..=last.max(position) + CATCH).contains(&standing);
        if bindings.soft_takeover.load(SeqCst) && fader.left_at != Some((id, standing)) && !has_reached {
            return Turn::Waiting;
        }
        parameters.set_fraction(id, position);
        fader.left_at = Some((id, parameters.fraction(id)));
        Turn::Moved(id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Desk {
        bindings: Bindings,
        parameters: Parameters,
        faders: Faders,
    }

    impl Desk {
        fn with(controller: u8, id: Id) -> Self {
            let bindings = Bindings::new();
            bindings.learn(Some(id));
            assert!(bindings.capture(controller));
            Self { bindings, parameters: Parameters::new(), faders: Faders::new() }
        }

        fn send(&mut self, controller: u8, byte: u8) -> Turn {
            self.faders.turn(&self.bindings, &self.parameters, controller, f32::from(byte) / 127.0)
        }
    }

    #[test]
    fn learning_skips_pedals_and_commands_and_replaces_the_parameters_last_controller() {
        let id = params().amp.pan;
        let mut desk = Desk::with(20, id);
        desk.bindings.learn(Some(id));
        assert!([0, 6, 32, 38, 64, 66, 100, 121, 123, 200].iter().all(|&number| !desk.bindings.capture(number)));
        assert!(desk.bindings.capture(21) && !desk.bindings.capture(22));
        assert_eq!([desk.send(20, 0), desk.send(21, 127)], [Turn::Unbound, Turn::Moved(id)]);
        assert_eq!(desk.parameters.value(id), 1.0);
    }

    #[test]
    fn a_fine_byte_moves_less_than_a_coarse_step() {
        let id = params().amp.pan;
        let mut desk = Desk::with(20, id);
        assert_eq!(desk.send(52, 9), Turn::Waiting);
        desk.send(20, 40);
        assert_eq!(desk.send(52, 64), Turn::Moved(id));
        assert!((desk.parameters.fraction(id) * 127.0 - 40.5).abs() < 1e-4);
    }

    #[test]
    fn soft_takeover_waits_until_the_knob_passes_the_value_each_time_that_it_is_moved_from_elsewhere() {
        let id = params().amp.pan;
        let mut desk = Desk::with(20, id);
        desk.bindings.soft_takeover.store(true, SeqCst);
        let moves = |desk: &mut Desk, bytes: [u8; 4]| bytes.map(|byte| desk.send(20, byte) == Turn::Moved(id));
        assert_eq!(moves(&mut desk, [10, 40, 90, 5]), [false, false, true, true]);
        desk.parameters.set(id, 1.0);
        assert_eq!(moves(&mut desk, [6, 100, 126, 0]), [false, false, true, true]);
    }

    #[test]
    fn soft_takeover_keeps_hold_of_a_choice_between_its_steps() {
        let id = params().source.engine.id;
        let mut desk = Desk::with(20, id);
        desk.bindings.soft_takeover.store(true, SeqCst);
        assert!((0..128).all(|byte| desk.send(20, byte) == Turn::Moved(id)));
        assert_eq!(desk.parameters.value(id), 5.0);
    }
}
