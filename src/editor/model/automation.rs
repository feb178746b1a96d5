//! Automating a control through a macro, for hosts that do not list every parameter.
//!
//! The link is an ordinary route: the parameter rests at its minimum, and the macro adds up to its whole range. The
//! editor then treats the two as one. The control shows the value that the macro gives it, and turning the control
//! turns the macro.

use super::session::Session;
use crate::params::modulation::MACROS;
use crate::params::{Id, Role, Values, params};
use crate::synth::route::{ModSource, Route};

/// The amount with which a route moves its target over the whole of its range.
const FULL_AMOUNT: f32 = 1.0;

/// A control, the macro that automates it, and the slot of the matrix that links the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Automation {
    pub slot: usize,
    pub macro_index: usize,
    control: Id,
}

impl Automation {
    fn macro_id(self) -> Id {
        params().modulation.macros[self.macro_index]
    }

    fn amount_id(self) -> Id {
        params().modulation.amounts[self.slot]
    }
}

/// Why a control cannot be given a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    IsMacro,
    IsDepth,
    IsSetup,
    NoFreeMacro,
    NoFreeSlot,
}

impl Session {
    fn automation_in(&self, slot: usize) -> Option<Automation> {
        let patch = self.patch();
        let Route { source: source @ ModSource::Macro(index), via: None, target } = patch.routes[slot]? else {
            return None;
        };
        let automation = Automation { slot, macro_index: index.into(), control: target };
        let covers_range = patch.values[automation.amount_id()] == FULL_AMOUNT
            && patch.values[target] == params().spec(target).range.min
            && !patch.muted[slot];
        // A macro with several targets is shown like any other source, by the ring round a knob. A control that only a
        // macro can turn, such as a list, has no ring, and so always counts as automated.
        let is_only_target = || !Route::can_target(target) || self.targets_of(source).len() == 1;
        let is_macro = params().modulation.macros.contains(&target);
        (covers_range && !is_macro && is_only_target()).then_some(automation)
    }

    pub fn automation_of(&self, id: Id) -> Option<Automation> {
        self.routes_to(id).find_map(|(slot, _)| self.automation_in(slot))
    }

    fn automations(&self) -> impl Iterator<Item = Automation> {
        let targets = self.patch().routes.iter().flatten().map(|route| route.target);
        targets.filter_map(|target| self.automation_of(target))
    }

    pub(super) fn automates_a_control(&self, id: Id) -> bool {
        self.automations().any(|automation| automation.macro_id() == id)
    }

    /// Whether changing this parameter would break the link between a control and the macro that automates it.
    pub(super) fn holds_automation(&self, id: Id) -> bool {
        self.automations().any(|automation| [automation.control, automation.amount_id()].contains(&id))
    }

    /// The parameter that a control sets: its own, or the macro that automates it.
    pub fn parameter_behind(&self, id: Id) -> Id {
        self.automation_of(id).map_or(id, Automation::macro_id)
    }

    /// The patch's values, with each automated control at the value that its macro gives it.
    pub(super) fn with_automated_values(&self) -> Values {
        let mut values = self.patch().values.clone();
        for automation in self.automations() {
            values[automation.control] = params().spec(automation.control).denormalize(values[automation.macro_id()]);
        }
        values
    }

    /// Chooses the macro and the slot that the control would be given, without changing anything.
    pub fn plan_automation(&self, id: Id) -> Result<Automation, Obstacle> {
        let ids = &params().modulation;
        if ids.macros.contains(&id) {
            return Err(Obstacle::IsMacro);
        }
        if ids.amounts.contains(&id) {
            return Err(Obstacle::IsDepth);
        }
        if params().spec(id).role == Role::Setup {
            return Err(Obstacle::IsSetup);
        }
        let macro_index = self.free_macro().ok_or(Obstacle::NoFreeMacro)?;
        let slot = self.patch().routes.iter().position(Option::is_none).ok_or(Obstacle::NoFreeSlot)?;
        Ok(Automation { slot, macro_index, control: id })
    }

    /// Finds a macro that is in no route. A macro with a name or a learned controller may be meant for something else,
    /// so it is taken last.
    fn free_macro(&self) -> Option<usize> {
        let macros = &params().modulation.macros;
        let controllers = self.host.setup().controllers;
        let is_reserved = |&index: &usize| {
            let is_named = !self.preset().macro_names[index].trim().is_empty();
            is_named || controllers.values().any(|id| *id == macros[index])
        };
        (0..MACROS).filter(|&index| self.is_macro_free(index)).min_by_key(is_reserved)
    }

    fn is_macro_free(&self, index: usize) -> bool {
        let is_target = self.routes_to(params().modulation.macros[index]).next().is_some();
        !is_target && self.targets_of(ModSource::Macro(index as u8)).is_empty()
    }

    /// Links the control to its macro. The macro starts at the control's normalized value, so the sound stays as it is.
    pub fn start_automation(&mut self, automation: Automation) {
        let Automation { slot, macro_index, control } = automation;
        let spec = params().spec(control);
        let normalized = spec.normalize(self.value(control));
        self.edit(|preset| {
            preset.patch.routes[slot] =
                Some(Route { source: ModSource::Macro(macro_index as u8), via: None, target: control });
            preset.patch.muted[slot] = false;
            preset.macro_names[macro_index].clone_from(&spec.name);
        });
        self.set_parameter(automation.amount_id(), FULL_AMOUNT);
        self.set_parameter(control, spec.range.min);
        self.set_parameter(automation.macro_id(), normalized);
    }

    /// Leaves the control where the macro had it, and frees the macro unless it turns something else too.
    pub fn stop_automation(&mut self, automation: Automation) {
        self.set_parameter(automation.control, self.value(automation.control));
        self.set_route(automation.slot, None);
        if self.is_macro_free(automation.macro_index) {
            self.set_parameter(automation.macro_id(), 0.0);
            self.edit(|preset| preset.macro_names[automation.macro_index].clear());
        }
    }
}
