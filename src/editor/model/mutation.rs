//! Varying the sound at random, in a job.

use super::Model;
use crate::preset::Preset;
use crate::preset::mutation::{Part, mutate};

pub struct Mutation {
    /// How far the sound is varied, from 0 to 1.
    pub amount: f32,
    pub parts: Vec<Part>,
    pub is_working: bool,
    tries: u32,
}

impl Default for Mutation {
    fn default() -> Self {
        Self { amount: 0.4, parts: Part::ALL.map(|(part, _)| part).into(), is_working: false, tries: 0 }
    }
}

impl Mutation {
    pub fn toggle(&mut self, part: Part) {
        if self.parts.extract_if(.., |chosen| *chosen == part).count() == 0 {
            self.parts.push(part);
        }
    }
}

impl Model {
    /// Starts a mutation, unless one is running. `entropy` goes into the random seed, and can be any number that
    /// differs from one use of the plugin to the next.
    pub fn mutate(&mut self, entropy: u32) {
        let mutation = &mut self.mutation;
        if std::mem::replace(&mut mutation.is_working, true) {
            return;
        }
        mutation.tries += 1;
        let (parts, amount, seed) = (mutation.parts.clone(), mutation.amount, entropy ^ mutation.tries << 24);
        let patch = self.session.patch().clone();
        let name = self.session.preset().name.clone();
        let work = move || {
            mutate(&patch, &parts, amount, seed).map(|values| (patch.values, values)).map_err(|error| error.to_string())
        };
        self.jobs.start(work, move |model, result| {
            model.mutation.is_working = false;
            // Another sound may have been loaded meanwhile, or this one edited or automated.
            if model.session.preset().name == name {
                model.handle_result(result, |model, (before, after)| {
                    let mut preset = Preset::clone(model.session.preset());
                    let varied = crate::params::params().all().filter(|(id, _)| before[*id] != after[*id]);
                    for (id, _) in varied.filter(|(id, _)| !model.session.holds_automation(*id)) {
                        preset.patch.values[id] = after[id];
                    }
                    model.session.replace(&preset);
                });
            }
        });
    }
}
