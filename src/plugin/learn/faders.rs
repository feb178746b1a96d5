//! Turns a learned controller's messages into values of its parameter.

use std::sync::atomic::Ordering::SeqCst;

use super::bindings::Bindings;
use super::detection::{ControllerKind, Detection};
use crate::params::{Id, Kind, Spec, params};
use crate::plugin::parameters::Parameters;
use crate::synth::controller::FINE;

/// Under soft takeover a controller catches its parameter within this normalized distance: a little over a step.
const CATCH: f32 = 1.5 / 127.0;
/// An encoder crosses a continuous control in this many steps.
const ENCODER_STEPS: f32 = 128.0;
/// MIDI's value for the middle, which has 64 values below it and only 63 above.
const MIDDLE: f32 = 64.0;
const TOP: f32 = 127.0;

/// Where the player's knobs and faders stand. It belongs to the audio thread.
pub struct Faders {
    faders: [Fader; 128],
    detection: Detection,
}

#[derive(Clone, Copy, Default)]
struct Fader {
    /// The last coarse value, from 0 to 1.
    coarse: f32,
    /// The normalized value that it stands at, with its fine part.
    position: Option<f32>,
    /// Where it last left its parameter. While that is still so, it has hold of it.
    left_at: Option<(Id, f32)>,
}

/// What became of a controller's message.
#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It is not learned, and so is the synth's.
    Unbound,
    /// It is learned, but has not reached its parameter yet.
    Waiting,
    Moved(Id),
}

impl Faders {
    pub fn new() -> Self {
        Self { faders: [Fader::default(); 128], detection: Detection::default() }
    }

    /// Takes a value from 0 to 1.
    pub fn turn(&mut self, bindings: &Bindings, parameters: &Parameters, controller: u8, value: f32) -> Outcome {
        if bindings.capture(controller) {
            self.detection = Detection::default();
        }
        if let Some(id) = bindings.target(controller) {
            self.turn_coarse(bindings, parameters, controller, id, value)
        } else if let Some(coarse) = controller.checked_sub(FINE).filter(|coarse| *coarse < FINE)
            && let Some(id) = bindings.target(coarse).filter(|_| bindings.encoding(coarse).is_none())
        {
            self.turn_fine(bindings, parameters, coarse, id, value)
        } else {
            Outcome::Unbound
        }
    }

    fn turn_coarse(&mut self, bindings: &Bindings, parameters: &Parameters, number: u8, id: Id, value: f32) -> Outcome {
        let byte = (value * TOP).round() as u8;
        if bindings.is_undecided(number) {
            match self.detection.observe(byte) {
                // Taken for a position, an encoder's step would throw the parameter to an end.
                ControllerKind::Undecided => return Outcome::Waiting,
                ControllerKind::Knob => bindings.decide(number, None),
                ControllerKind::Encoder(encoding) => bindings.decide(number, Some(encoding)),
            }
        }
        if let Some(encoding) = bindings.encoding(number) {
            parameters.set_normalized(id, stepped(params().spec(id), parameters.normalized(id), encoding.steps(byte)));
            return Outcome::Moved(id);
        }
        let fader = &mut self.faders[usize::from(number)];
        fader.coarse = value;
        fader.move_to(value, id, bindings, parameters)
    }

    fn turn_fine(&mut self, bindings: &Bindings, parameters: &Parameters, coarse: u8, id: Id, value: f32) -> Outcome {
        // A knob with a fine part does repeat its coarse value, but no encoder has one.
        if bindings.is_undecided(coarse) {
            bindings.decide(coarse, None);
            return Outcome::Waiting;
        }
        let fader = &mut self.faders[usize::from(coarse)];
        if fader.position.is_none() {
            return Outcome::Waiting;
        }
        fader.move_to((fader.coarse + value / 128.0).min(1.0), id, bindings, parameters)
    }
}

impl Fader {
    fn move_to(&mut self, value: f32, id: Id, bindings: &Bindings, parameters: &Parameters) -> Outcome {
        let position = if has_centre(params().spec(id)) { centred(value) } else { value };
        let last = self.position.replace(position).unwrap_or(position);
        if bindings.soft_takeover.load(SeqCst) {
            let standing = parameters.normalized(id);
            let has_reached = (last.min(position) - CATCH..=last.max(position) + CATCH).contains(&standing);
            if self.left_at != Some((id, standing)) && !has_reached {
                return Outcome::Waiting;
            }
            // It has hold of this sound's value, and must catch that of a program that is loading anew.
            parameters.set_normalized(id, position);
        } else {
            parameters.play_normalized(id, position);
        }
        self.left_at = Some((id, parameters.normalized(id)));
        Outcome::Moved(id)
    }
}

/// Whether the middle of the control is a value that a player must be able to hit, such as no detuning.
fn has_centre(spec: &Spec) -> bool {
    spec.range.min == -spec.range.max || (spec.kind == Kind::Real && spec.normalize(spec.default) == 0.5)
}

/// Maps a controller's value to a normalized value so that 64 is the exact middle.
fn centred(value: f32) -> f32 {
    // Rounding to the fine byte's step takes out the error of the division by 127.
    let from_middle = (value * TOP * 128.0).round() / 128.0 - MIDDLE;
    0.5 + 0.5 * from_middle / if from_middle < 0.0 { MIDDLE } else { TOP - MIDDLE }
}

/// Where an encoder's steps take a control. It stops once at a centre, which its steps might otherwise never hit.
fn stepped(spec: &Spec, from: f32, steps: i8) -> f32 {
    let steps_in_range = if spec.kind == Kind::Real { ENCODER_STEPS } else { spec.range.max - spec.range.min };
    let to = from + f32::from(steps) / steps_in_range;
    let passes_middle = (from - 0.5) * (to - 0.5) < 0.0;
    if passes_middle && has_centre(spec) { 0.5 } else { to }
}
