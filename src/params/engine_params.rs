//! One whole set of the engines' controls.

use super::builder::{Instance, Table};
use super::engines::{Additive, Chebyshev, Dsf, Iteration, PluckedString};
use super::fm::Fm;
use super::resynth::Resynth;

/// The controls of all six engines. They are declared once, and can be made again for each source that has its own.
pub struct EngineParams {
    pub fm: Fm,
    pub dsf: Dsf,
    pub string: PluckedString,
    pub additive: Additive,
    pub resynth: Resynth,
    pub iteration: Iteration,
    pub chebyshev: Chebyshev,
}

impl EngineParams {
    pub(super) fn declare(table: &mut Table, instance: Instance) -> Self {
        table.within(instance, |table| Self {
            fm: Fm::declare(table),
            dsf: Dsf::declare(table),
            string: PluckedString::declare(table),
            additive: Additive::declare(table),
            resynth: Resynth::declare(table),
            iteration: Iteration::declare(table),
            chebyshev: Chebyshev::declare(table),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::params::{Id, Release, Spec, params, voice};

    impl EngineParams {
        /// Another set, in a table of its own. Its ids are other numbers than the first set's, but fit in `Values`.
        pub fn second_set() -> (Self, Vec<(Id, Spec)>) {
            let mut table = Table::default();
            // The engines also read the main group's oversampling and input level, which must keep their indices.
            voice::Main::declare(&mut table);
            let start = table.specs.len();
            let set =
                Self::declare(&mut table, Instance { prefix: "second", title: "Second", release: Release::Third });
            (set, table.specs.into_iter().enumerate().map(|(index, spec)| (Id::at(index), spec)).skip(start).collect())
        }
    }

    #[test]
    fn a_second_set_has_its_own_ids_names_and_release_and_the_first_sets_ranges() {
        let (_, specs) = EngineParams::second_set();
        assert!(specs.len() > 200);
        for (_, second) in specs {
            let first = params().spec(params().find(second.id.strip_prefix("second.").unwrap()).unwrap());
            assert_eq!(
                [second.name, second.group],
                [format!("Second {}", first.name), format!("Second/{}", first.group)]
            );
            assert_eq!(
                (second.range, second.default, second.kind, second.role),
                (first.range, first.default, first.kind, first.role)
            );
            assert_eq!(second.release, Release::Third, "{} must be listed after the released ones", second.id);
        }
    }
}
