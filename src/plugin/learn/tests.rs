use std::sync::atomic::Ordering::SeqCst;

use super::*;
use crate::params::{Id, Kind, params};
use crate::plugin::parameters::Parameters;
use crate::preset::setup::Encoding;

struct Fixture {
    bindings: Bindings,
    parameters: Parameters,
    faders: Faders,
}

impl Fixture {
    /// With a knob that has been learned earlier.
    fn with(controller: u8, id: Id) -> Self {
        let bindings = Bindings::new();
        bindings.replace(&[(controller, id)].into(), &[].into());
        Self { bindings, parameters: Parameters::new(), faders: Faders::new() }
    }

    fn learning(id: Id) -> Self {
        let bindings = Bindings::new();
        bindings.learn(Some(id));
        Self { bindings, parameters: Parameters::new(), faders: Faders::new() }
    }

    fn send(&mut self, controller: u8, byte: u8) -> Outcome {
        self.faders.turn(&self.bindings, &self.parameters, controller, f32::from(byte) / 127.0)
    }

    fn send_all(&mut self, controller: u8, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| _ = self.send(controller, byte));
    }
}

#[test]
fn learning_skips_pedals_and_commands_and_replaces_the_parameters_last_controller() {
    let id = params().amp.pan;
    let mut fixture = Fixture::with(20, id);
    fixture.bindings.learn(Some(id));
    for number in [0, 6, 32, 38, 64, 66, 100, 121, 123, 200] {
        assert_eq!(fixture.send(number, 20), Outcome::Unbound);
    }
    assert_eq!(
        [21, 22, 20].map(|number| fixture.send(number, 20)),
        [Outcome::Moved(id), Outcome::Unbound, Outcome::Unbound]
    );
    assert_eq!(fixture.send(21, 127), Outcome::Moved(id));
    assert_eq!(fixture.parameters.value(id), 1.0);
}

#[test]
fn a_fine_byte_moves_less_than_a_coarse_step() {
    let id = params().filters[0].cutoff;
    let mut fixture = Fixture::with(20, id);
    assert_eq!(fixture.send(52, 9), Outcome::Waiting);
    fixture.send(20, 40);
    assert_eq!(fixture.send(52, 64), Outcome::Moved(id));
    assert!((fixture.parameters.normalized(id) * 127.0 - 40.5).abs() < 1e-4);
}

#[test]
fn every_bipolar_control_is_at_zero_at_64_and_reaches_both_ends() {
    let bipolar = Vec::from_iter(params().all().filter(|(_, spec)| spec.range.min == -spec.range.max));
    assert!(bipolar.len() > 50);
    let mut fixture = Fixture::with(20, params().amp.pan);
    for (id, spec) in bipolar {
        fixture.bindings.replace(&[(20, id)].into(), &[].into());
        let values = Vec::from_iter((0..128).map(|byte| {
            fixture.send(20, byte);
            fixture.send(52, 0);
            fixture.parameters.value(id)
        }));
        assert_eq!([values[0], values[64], values[127]], [spec.range.min, 0.0, spec.range.max], "{}", spec.id);
        assert!(values.is_sorted() && (spec.kind != Kind::Real || values[63] < 0.0 && values[65] > 0.0), "{}", spec.id);
    }
}

#[test]
fn soft_takeover_waits_until_the_knob_passes_the_value_each_time_that_it_is_moved_from_elsewhere() {
    let id = params().amp.pan;
    let mut fixture = Fixture::with(20, id);
    fixture.bindings.soft_takeover.store(true, SeqCst);
    let moves = |fixture: &mut Fixture, bytes: [u8; 4]| bytes.map(|byte| fixture.send(20, byte) == Outcome::Moved(id));
    assert_eq!(moves(&mut fixture, [10, 40, 90, 5]), [false, false, true, true]);
    fixture.parameters.set(id, 1.0);
    assert_eq!(moves(&mut fixture, [6, 100, 126, 0]), [false, false, true, true]);
}

#[test]
fn soft_takeover_keeps_hold_of_a_choice_between_its_steps() {
    let id = params().main.engine.id;
    let mut fixture = Fixture::with(20, id);
    fixture.bindings.soft_takeover.store(true, SeqCst);
    assert!((0..128).all(|byte| fixture.send(20, byte) == Outcome::Moved(id)));
    assert_eq!(fixture.parameters.value(id), 5.0);
}

#[test]
fn each_kind_of_encoder_is_recognised_without_a_jump_and_turns_both_ways() {
    let id = params().amp.pan;
    // Two's complement, sign and magnitude, and an offset of 64: one step up, three up, and two down.
    for (encoding, [up, three_up, two_down]) in
        [(Encoding::AroundZero, [1, 3, 126]), (Encoding::AroundZero, [1, 3, 66]), (Encoding::Around64, [65, 67, 62])]
    {
        let mut fixture = Fixture::learning(id);
        fixture.send_all(20, &[up, up]);
        assert!(fixture.bindings.take_is_changed() && fixture.parameters.value(id) == 0.0);
        fixture.send_all(20, &[up, three_up, two_down]);
        assert!(fixture.bindings.take_is_changed(), "the project must be saved with the encoder's kind");
        assert_eq!(fixture.bindings.encoders(), [(20, encoding)].into());
        assert_eq!(fixture.parameters.normalized(id), 0.5 + 2.0 / 128.0);
        fixture.send_all(20, &[three_up; 100]);
        assert_eq!(fixture.parameters.value(id), 1.0);
    }
}

#[test]
fn a_knob_is_not_taken_for_an_encoder_wherever_it_starts() {
    let id = params().filters[0].cutoff;
    for start in 0..118 {
        let rising = Vec::from_iter(start..start + 10);
        for bytes in [rising.clone(), rising.into_iter().rev().collect()] {
            let mut fixture = Fixture::learning(id);
            fixture.send_all(20, &bytes);
            assert_eq!(fixture.parameters.normalized(id), f32::from(bytes[9]) / 127.0, "{bytes:?}");
        }
    }
    let mut fixture = Fixture::learning(id);
    (0..5).for_each(|fine| _ = [fixture.send(20, 65), fixture.send(52, fine)]);
    assert!(fixture.bindings.encoders().is_empty() && (fixture.parameters.normalized(id) * 127.0).round() == 65.0);
}

#[test]
fn an_encoder_steps_through_a_list_and_stops_at_a_centre() {
    let (engine, pan) = (params().main.engine.id, params().amp.pan);
    let mut fixture = Fixture::with(20, engine);
    let encoders = [20, 21].map(|number| (number, Encoding::Around64));
    fixture.bindings.replace(&[(20, engine), (21, pan)].into(), &encoders.into());
    fixture.send_all(20, &[65, 65, 65, 63]);
    assert_eq!(fixture.parameters.value(engine), 2.0);
    fixture.parameters.set(pan, -0.02);
    fixture.send_all(21, &[65, 65]);
    assert_eq!(fixture.parameters.value(pan), 0.0);
}
