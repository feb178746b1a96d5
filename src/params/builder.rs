//! The small language in which parameters are declared.

use std::marker::PhantomData;

use super::{Choice, ChoiceId, Id, Kind, Range, Release, Role, Section, Spec, Unit};

#[derive(Default)]
pub struct Table {
    pub specs: Vec<Spec>,
    sections: u8,
}

impl Table {
    /// Opens a section whose ids start with `prefix` and whose names start with `title`.
    pub fn group(&mut self, prefix: &str, title: &str) -> Group<'_> {
        self.sections += 1;
        Group {
            section: Section(self.sections - 1),
            specs: &mut self.specs,
            prefix: format!("{prefix}."),
            title: format!("{title} "),
            path: title.to_owned(),
            release: Release::First,
        }
    }

    /// Opens a section whose ids and names are given in full.
    pub fn loose_group(&mut self, path: &str) -> Group<'_> {
        Group { prefix: String::new(), title: String::new(), ..self.group("", path) }
    }
}

pub struct Group<'a> {
    pub section: Section,
    specs: &'a mut Vec<Spec>,
    prefix: String,
    title: String,
    path: String,
    release: Release,
}

impl Group<'_> {
    /// Says when the whole group was added.
    pub fn since(self, release: Release) -> Self {
        Self { release, ..self }
    }

    /// A group inside this one, in the same section.
    pub fn inner(&mut self, prefix: &str, title: &str) -> Group<'_> {
        Group {
            section: self.section,
            specs: self.specs,
            prefix: format!("{}{prefix}.", self.prefix),
            title: format!("{}{title} ", self.title),
            path: format!("{}/{title}", self.path),
            release: self.release,
        }
    }

    /// A continuous parameter of each voice. Chain the methods of [`Draft`] for anything else.
    pub fn real(&mut self, id: &str, label: &str, range: Range, default: f32) -> Draft<'_, Id> {
        let handle = Id::at(self.specs.len());
        let spec = Spec {
            id: format!("{}{id}", self.prefix),
            name: format!("{}{label}", self.title),
            label: label.to_owned(),
            group: self.path.clone(),
            help: "",
            section: self.section,
            kind: Kind::Real,
            role: Role::Voice,
            is_effect_target: false,
            release: self.release,
            range,
            default,
        };
        Draft { specs: self.specs, spec, handle }
    }

    /// A continuous parameter of an effect, which the matrix can move.
    pub fn effect(&mut self, id: &str, label: &str, range: Range, default: f32) -> Draft<'_, Id> {
        let mut draft = self.real(id, label, range, default);
        draft.spec.is_effect_target = true;
        draft.role(Role::Global)
    }

    /// A whole number, taken at once.
    pub fn whole(&mut self, id: &str, label: &str, min: i16, max: i16, default: i16) -> Draft<'_, Id> {
        let mut draft = self.real(id, label, Range::linear(min.into(), max.into(), Unit::Plain), default.into());
        draft.spec.kind = Kind::Whole;
        draft.role(Role::Instant)
    }

    /// One of a list, taken at once.
    pub fn choice<T: Choice>(&mut self, id: &str, label: &str, default: T) -> Draft<'_, ChoiceId<T>> {
        let Draft { specs, mut spec, handle } =
            self.whole(id, label, 0, T::ALL.len() as i16 - 1, default.index() as i16);
        spec.kind = Kind::Choice { ids: T::IDS, labels: T::LABELS };
        Draft { specs, spec, handle: ChoiceId { id: handle, of: PhantomData } }
    }
}

/// A parameter that joins the table once it has its help.
#[must_use]
pub struct Draft<'a, Handle> {
    specs: &'a mut Vec<Spec>,
    spec: Spec,
    handle: Handle,
}

impl<Handle> Draft<'_, Handle> {
    pub fn role(mut self, role: Role) -> Self {
        self.spec.role = role;
        self
    }

    pub fn since(mut self, release: Release) -> Self {
        self.spec.release = release;
        self
    }

    pub fn unit(mut self, unit: Unit) -> Self {
        self.spec.range.unit = unit;
        self
    }

    pub fn help(mut self, help: &'static str) -> Handle {
        self.spec.help = help;
        self.specs.push(self.spec);
        self.handle
    }
}
