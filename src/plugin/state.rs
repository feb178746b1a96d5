//! What a host saves in its project.
//!
//! The framework stores each parameter as the host sees it. Beside those go the whole preset, which gives the exact
//! values and all that is not a parameter, the player's set-up and the window's size. Loading a state leaves nothing of
//! what was before.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{ParamPtr, Params, PluginState};

use super::shared::Shared;
use crate::params::{Kind, params};
use crate::preset::setup::Setup;
use crate::preset::{Loaded, Preset};

const PRESET: &str = "preset";
const SETUP: &str = "setup";
const WINDOW: &str = "window";
const WINDOW_SIDES: std::ops::RangeInclusive<u32> = 100..=16_384;

/// Gives every parameter a value that it can take. The framework checks none, and leaves a missing one as it was.
pub fn clean(state: &mut PluginState) {
    let fallback = LazyCell::new(|| preset_in(&state.fields).preset.patch.values);
    let cleaned = params().all().map(|(id, spec)| {
        let value = match (spec.kind, state.params.get(&spec.id)) {
            (Kind::Real, Some(ParamValue::F32(fraction))) if !fraction.is_nan() => {
                ParamValue::F32(fraction.clamp(0.0, 1.0))
            }
            (Kind::Real, _) => ParamValue::F32(spec.fraction_of(fallback[id])),
            (_, Some(&ParamValue::I32(value))) => ParamValue::I32(spec.clean(value as f32) as i32),
            _ => ParamValue::I32(fallback[id] as i32),
        };
        (spec.id.clone(), value)
    });
    state.params = cleaned.collect();
}

fn preset_in(fields: &BTreeMap<String, String>) -> Loaded {
    Preset::from_json(fields.get(PRESET).map_or("", String::as_str)).unwrap_or_else(|cause| Loaded {
        preset: Preset { name: "Recovered".into(), ..Preset::default() },
        warnings: vec![format!("only the parameters of the sound in this project could be loaded: {cause}")],
    })
}

// SAFETY: the pointers lead into a vector that is never changed and lives as long as `self`.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let listed = params().in_host_order().into_iter();
        listed.map(|(id, spec)| (spec.id.clone(), self.parameters.pointer(id), spec.group.clone())).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = BTreeMap::from([(PRESET.to_owned(), self.preset().to_json())]);
        if let Some([width, height]) = self.window_size() {
            fields.insert(WINDOW.to_owned(), format!("[{width},{height}]"));
        }
        let setup = self.setup();
        if setup != Setup::default() {
            fields.insert(SETUP.to_owned(), setup.to_json());
        }
        fields
    }

    /// The framework has set the parameters by now, and will neither activate nor reset the plugin afterwards.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let Loaded { preset, mut warnings } = preset_in(fields);
        self.programs.cancel();
        self.feed.switch(preset, |values| params().all().for_each(|(id, _)| self.parameters.remember(id, values[id])));
        self.deliver();
        let setup = fields.get(SETUP).map(|text| Setup::from_json(text, &mut warnings));
        self.set_setup(setup.unwrap_or_default());
        let size = fields.get(WINDOW).and_then(|text| serde_json::from_str::<[u32; 2]>(text).ok());
        self.set_window_size(size.filter(|size| size.iter().all(|side| WINDOW_SIDES.contains(side))));
        self.announce_restored(warnings);
    }
}
