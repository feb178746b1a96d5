//! Routes from a macro to a parameter that the rest of the matrix cannot move, such as a list or the arpeggiator's
//! gate.
//!
//! They are applied before the smoother, so the synth cannot tell them from automation of the parameter itself.

use arrayvec::ArrayVec;

use super::route::{ModSource, Route};
use crate::params::modulation::{MACROS, MATRIX_SLOTS};
use crate::params::{Id, Values, params};

#[derive(Clone, Copy, PartialEq)]
struct DirectRoute {
    source: Id,
    amount: Id,
    target: Id,
}

#[derive(Clone, Default, PartialEq)]
pub struct DirectRoutes(ArrayVec<DirectRoute, MATRIX_SLOTS>);

impl DirectRoutes {
    pub fn among(slots: &[Option<Route>; MATRIX_SLOTS]) -> Self {
        let ids = &params().modulation;
        let direct = |(route, amount): (&Option<Route>, Id)| {
            let route = route.filter(|route| route.is_possible() && !Route::can_target(route.target))?;
            let ModSource::Macro(index) = route.source else { return None };
            Some(DirectRoute { source: ids.macros[usize::from(index) % MACROS], amount, target: route.target })
        };
        Self(slots.iter().zip(ids.amounts).filter_map(direct).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn targets(&self) -> ArrayVec<Id, MATRIX_SLOTS> {
        self.0.iter().map(|route| route.target).collect()
    }

    /// The value that a parameter has while the controls stand at `controls`.
    pub fn value(&self, controls: &Values, id: Id) -> f32 {
        let routes = self.0.iter().filter(|route| route.target == id);
        let offset: f32 = routes.map(|route| controls[route.amount] * controls[route.source]).sum();
        if offset == 0.0 {
            return controls[id];
        }
        let spec = params().spec(id);
        spec.denormalize(spec.normalize(controls[id]) + offset)
    }

    /// Every parameter's value while the controls stand at `controls`.
    pub fn applied_to(&self, controls: &Values) -> Values {
        let mut values = controls.clone();
        for target in self.targets() {
            values[target] = self.value(controls, target);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use crate::synth::testing::*;

    const BASE: &str = "engine=dsf amp.release=0.05";

    #[test]
    fn a_macro_sets_what_the_matrix_cannot_move() {
        let cases = [
            ("arp.mode=up arp.gate=0 macro1=0.25 macro1>arp.gate=1", "arp.mode=up arp.gate=0.25"),
            ("macro1=0.5 macro1>drive.type=1", "drive.type=fold"),
            ("drive.type=hard macro1=1 macro2=0.5 macro1>drive.type=0.5 macro2>drive.type=-0.3", "drive.type=tube"),
            (
                "reverb.mix=0.5 reverb.decay=0.2 macro8=1 macro8>reverb.reverse=1",
                "reverb.mix=0.5 reverb.decay=0.2 reverb.reverse=on",
            ),
        ];
        for (routed, plain) in cases {
            let [routed, plain] =
                [routed, plain].map(|settings| Player::new(&format!("{BASE} {settings}")).on(57).wait(0.2).mono());
            assert!(plain.rms() > 1e-3 && routed.residual(&plain) < -100.0);
        }
    }

    #[test]
    fn a_macro_that_moves_sounds_like_automation_of_its_target() {
        let play = |settings: &str, name: &str, value: &str| {
            Player::new(&format!("{BASE} {settings}")).on(57).wait(0.05).set(name, value).wait(0.1).mono()
        };
        let automated = play("", "drive.type", "fold");
        assert!(play("macro1>drive.type=1", "macro1", "0.5").residual(&automated) < -100.0);
        assert!(play("macro1=1 macro1>drive.type=0", "mod1.amount", "0.5").residual(&automated) < -100.0);
        assert!(play("", "macro1", "0.5").residual(&automated) > -20.0);
    }
}
