//! Changes to the player's set-up.

use std::sync::Arc;

use super::Model;
use super::catalogue::Collection;
use crate::params::{Id, params};
use crate::preset::setup::{MOST_PROGRAMS, ProgramList, Setup};

/// Where a list of programs is taken from.
#[derive(Clone, Copy, PartialEq)]
pub enum ProgramChoice {
    Off,
    Collection(Collection),
    Browser,
}

pub const PROGRAM_CHOICES: [(&str, ProgramChoice); 5] = [
    ("Off", ProgramChoice::Off),
    ("Favourites", ProgramChoice::Collection(Collection::Favourites)),
    ("Factory presets", ProgramChoice::Collection(Collection::Factory)),
    ("User presets", ProgramChoice::Collection(Collection::User)),
    ("The browser’s list", ProgramChoice::Browser),
];

impl Model {
    /// Changes the set-up. It is first read afresh from the host, since a controller may just have been learned.
    pub fn change_setup(&mut self, change: impl FnOnce(&mut Setup)) {
        let mut setup = self.session.host.setup();
        change(&mut setup);
        self.session.host.set_setup(setup);
        self.needs_frame = true;
    }

    pub fn controller_of(&self, id: Id) -> Option<u8> {
        self.session.host.setup().controllers.into_iter().find(|(_, target)| *target == id).map(|(number, _)| number)
    }

    /// Starts MIDI learn for this parameter, or cancels it with `None`.
    pub fn learn(&mut self, id: Option<Id>) {
        self.session.host.learn(id);
        self.learning = id;
        if let Some(id) = id {
            let name = &params().spec(id).name;
            self.notices.done(format!("Move the knob or fader on your controller that should turn {name}."));
        }
    }

    /// Tells the user once a controller has been learned.
    pub(super) fn follow_learning(&mut self) {
        if self.session.host.learning().is_none()
            && let Some(id) = self.learning.take()
            && let Some(number) = self.controller_of(id)
        {
            self.notices.done(format!("CC {number} now turns {}.", params().spec(id).name));
        }
    }

    pub fn choose_programs(&mut self, (title, source): (&str, ProgramChoice)) {
        let mut programs = match source {
            ProgramChoice::Off => return self.change_setup(|setup| setup.programs = None),
            ProgramChoice::Collection(collection) => self.catalogue.programs_in(collection),
            ProgramChoice::Browser => self.catalogue.shown_programs(),
        };
        if programs.is_empty() {
            return self.notices.error("That list has no presets, so the programs stay as they were.".into());
        }
        if programs.len() > MOST_PROGRAMS {
            programs.truncate(MOST_PROGRAMS);
            self.notices.warnings(&[format!("Only the first {MOST_PROGRAMS} presets can be reached.")]);
        }
        self.change_setup(|setup| setup.programs = Some(Arc::new(ProgramList { title: title.into(), programs })));
    }

    pub fn keep_setup_as_default(&mut self) {
        let setup = self.session.host.setup();
        let values = self.session.patch().values.clone();
        let library = self.catalogue.library.clone();
        self.in_background(
            move || setup.write_default(&values, &library),
            |model, ()| model.notices.done("New instances will start with this set-up.".into()),
        );
    }
}
