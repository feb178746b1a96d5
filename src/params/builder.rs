//! The builder with which parameters are declared: a table holds groups, and a group holds parameters.

use std::marker::PhantomData;

use super::{Choice, ChoiceId, Id, Kind, Range, Release, Role, Section, Spec, Unit};

/// Tells one copy of a set of groups from another.
#[derive(Clone, Copy)]
pub struct Instance {
    /// What its ids start with, such as `layer`.
    pub prefix: &'static str,
    /// What its names start with, and the folder in which hosts list it.
    pub title: &'static str,
    /// The release that the copy came with.
    pub release: Release,
}

impl Instance {
    /// The first copy, whose ids and names have no prefix.
    pub const MAIN: Self = Self { prefix: "", title: "", release: Release::First };
}

/// The parameters that have been declared so far.
pub struct Table {
    pub specs: Vec<Spec>,
    sections: u16,
    instance: Instance,
}

impl Default for Table {
    fn default() -> Self {
        Self { specs: Vec::new(), sections: 0, instance: Instance::MAIN }
    }
}

/// The text with a separator after it, or nothing if it is empty.
fn leading(text: &str, separator: char) -> String {
    if text.is_empty() { String::new() } else { format!("{text}{separator}") }
}

impl Table {
    /// Makes the groups that `declare` opens a part of this instance, so that one declaration can serve several.
    pub fn within<T>(&mut self, instance: Instance, declare: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.instance, instance);
        let declared = declare(self);
        self.instance = outer;
        declared
    }

    /// Opens a section whose ids start with `prefix` and whose names start with `title`.
    pub fn group(&mut self, prefix: &str, title: &str) -> Group<'_> {
        let instance = self.instance;
        self.sections += 1;
        Group {
            section: Section(self.sections - 1),
            specs: &mut self.specs,
            prefix: format!("{}{prefix}.", leading(instance.prefix, '.')),
            title: format!("{}{title} ", leading(instance.title, ' ')),
            path: format!("{}{title}", leading(instance.title, '/')),
            release: instance.release,
        }
    }

    /// Opens a section whose ids and names are given in full.
    pub fn loose_group(&mut self, path: &str) -> Group<'_> {
        let Instance { prefix, title, .. } = self.instance;
        Group { prefix: leading(prefix, '.'), title: leading(title, ' '), ..self.group("", path) }
    }
}

/// Parameters that share a prefix, a title and a section, while they are being declared.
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
        Self { release: release.max(self.release), ..self }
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

    /// A continuous parameter that each voice may have its own value of. Chain the result's methods to change that.
    pub fn real(&mut self, id: &str, label: &str, range: Range, default: f32) -> SpecBuilder<'_, Id> {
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
        SpecBuilder { specs: self.specs, spec, handle }
    }

    /// A continuous parameter of an effect, which the matrix can move.
    pub fn effect(&mut self, id: &str, label: &str, range: Range, default: f32) -> SpecBuilder<'_, Id> {
        let mut builder = self.real(id, label, range, default);
        builder.spec.is_effect_target = true;
        builder.role(Role::Global)
    }

    /// A whole number. By default a change takes effect at once, without smoothing.
    pub fn whole(&mut self, id: &str, label: &str, min: i16, max: i16, default: i16) -> SpecBuilder<'_, Id> {
        let mut builder = self.real(id, label, Range::linear(min.into(), max.into(), Unit::Plain), default.into());
        builder.spec.kind = Kind::Whole;
        builder.role(Role::Instant)
    }

    /// A choice from a list. By default a change takes effect at once.
    pub fn choice<T: Choice>(&mut self, id: &str, label: &str, default: T) -> SpecBuilder<'_, ChoiceId<T>> {
        let SpecBuilder { specs, mut spec, handle } =
            self.whole(id, label, 0, T::ALL.len() as i16 - 1, default.index() as i16);
        spec.kind = Kind::Choice { ids: T::IDS, labels: T::LABELS };
        SpecBuilder { specs, spec, handle: ChoiceId { id: handle, of: PhantomData } }
    }
}

/// A parameter that joins the table once it has its help.
#[must_use]
pub struct SpecBuilder<'a, Handle> {
    specs: &'a mut Vec<Spec>,
    spec: Spec,
    handle: Handle,
}

impl<Handle> SpecBuilder<'_, Handle> {
    pub fn role(mut self, role: Role) -> Self {
        self.spec.role = role;
        self
    }

    /// Says in which release the parameter was added, if that is later than its group's.
    pub fn since(mut self, release: Release) -> Self {
        self.spec.release = release.max(self.spec.release);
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
