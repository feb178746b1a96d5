//! The player's set-up: what goes with their keyboard and not with a sound. A project stores it, and a preset does not.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::library::Library;
use crate::formats::file::{self, FileError, MEGABYTE, Overwrite};
use crate::formats::text::excerpt;
use crate::params::{Id, Role, Values, params};
use crate::synth::controller as cc;

pub const PROGRAMS_IN_A_BANK: usize = 128;
pub const MOST_PROGRAMS: usize = 128 * PROGRAMS_IN_A_BANK;
const LIMIT: u64 = 16 * MEGABYTE;

#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// The parameter that each learned controller turns.
    pub controllers: BTreeMap<u8, Id>,
    /// The learned controllers that are endless encoders, which send steps and not a position.
    pub encoders: BTreeMap<u8, Encoding>,
    /// Whether a controller leaves its parameter alone until it has passed the present value.
    pub soft_takeover: bool,
    /// The presets that program changes choose from. Without a list, program changes are ignored.
    pub programs: Option<Arc<ProgramList>>,
    pub follows_mts: bool,
}

/// How an endless encoder writes its steps as a controller's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Encoding {
    /// Up is 1, 2 and so on. Down is 127, 126 in two's complement, or 65, 66 in sign and magnitude. No encoder sends
    /// more than 31 steps at once, so one encoding can read both.
    #[serde(rename = "around_0")]
    AroundZero,
    /// Up is 65, 66 and so on, and down is 63, 62.
    #[serde(rename = "around_64")]
    Around64,
}

impl Encoding {
    pub const ALL: [Self; 2] = [Self::AroundZero, Self::Around64];

    /// Decodes a controller's value into a number of steps, where up is positive.
    pub fn steps(self, byte: u8) -> i8 {
        let value = (byte & 0x7f) as i8;
        match (self, value) {
            (Self::Around64, _) => value - 64,
            (Self::AroundZero, ..64) => value,
            (Self::AroundZero, 64..96) => 64 - value,
            (Self::AroundZero, 96..) => value - 127 - 1,
        }
    }
}

/// A list of presets as it stood when it was chosen, so that a song's program numbers keep their meaning as the library
/// grows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProgramList {
    pub title: String,
    pub programs: Vec<Program>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub name: String,
    /// See [`Library::key_of`].
    pub key: String,
}

/// The set-up with which new instances start.
#[derive(Default)]
pub struct DefaultSetup {
    pub setup: Setup,
    /// The values of the parameters that describe the controller, which have [`Role::Setup`].
    pub values: Vec<(Id, f32)>,
    pub warnings: Vec<String>,
}

/// The set-up in the form in which it is stored as JSON.
#[derive(Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    controllers: BTreeMap<u8, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    encoders: BTreeMap<u8, serde_json::Value>,
    soft_takeover: bool,
    programs: Option<ProgramList>,
    mts_esp: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    params: BTreeMap<String, f32>,
    #[serde(flatten)]
    unknown: BTreeMap<String, serde_json::Value>,
}

/// Whether MIDI learn may take this controller. It may take any but bank select, data entry and its parameter numbers,
/// the two pedals that hold notes, and the channel mode messages.
pub fn can_be_learned(controller: u8) -> bool {
    let is_bank = matches!(controller, cc::BANK_SELECT | cc::BANK_SELECT_FINE);
    let is_data = matches!(controller, cc::DATA_ENTRY | cc::DATA_ENTRY_FINE | cc::DATA_INCREMENT..=cc::REGISTERED_HIGH);
    !is_bank && !is_data && !matches!(controller, cc::SUSTAIN | cc::SOSTENUTO | cc::ALL_SOUND_OFF..)
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            controllers: BTreeMap::new(),
            encoders: BTreeMap::new(),
            soft_takeover: false,
            programs: None,
            follows_mts: true,
        }
    }
}

impl Default for Stored {
    fn default() -> Self {
        Self::of(&Setup::default())
    }
}

impl Stored {
    fn of(setup: &Setup) -> Self {
        Self {
            controllers: setup
                .controllers
                .iter()
                .map(|(&number, &id)| (number, params().spec(id).id.clone()))
                .collect(),
            encoders: setup.encoders.iter().map(|(&number, encoding)| (number, serde_json::json!(encoding))).collect(),
            soft_takeover: setup.soft_takeover,
            programs: setup.programs.as_deref().cloned(),
            mts_esp: setup.follows_mts,
            params: BTreeMap::new(),
            unknown: BTreeMap::new(),
        }
    }

    fn read(text: &str) -> DefaultSetup {
        let mut read = DefaultSetup::default();
        let mut stored: Self = serde_json::from_str(text).unwrap_or_else(|error| {
            read.warnings.push(format!("it cannot be read: {error}"));
            Self::default()
        });
        read.warnings.extend(stored.unknown.keys().map(|field| format!("\"{}\" is no field of it", excerpt(field))));
        for (number, name) in stored.controllers {
            match params().find(&name).filter(|_| can_be_learned(number)) {
                Some(id) => _ = read.setup.controllers.insert(number, id),
                None => read.warnings.push(format!("controller {number} cannot turn \"{}\"", excerpt(&name))),
            }
        }
        for (number, encoding) in stored.encoders {
            match Encoding::deserialize(encoding) {
                Ok(encoding) => _ = read.setup.encoders.insert(number, encoding),
                Err(_) => read.warnings.push(format!("encoder {number} must be \"around_0\" or \"around_64\"")),
            }
        }
        for (name, value) in stored.params {
            match params().find(&name).filter(|&id| params().spec(id).role == Role::Setup) {
                Some(id) => read.values.push((id, value)),
                None => read.warnings.push(format!("\"{}\" does not describe a controller", excerpt(&name))),
            }
        }
        if let Some(list) = stored.programs.as_mut().filter(|list| list.programs.len() > MOST_PROGRAMS) {
            list.programs.truncate(MOST_PROGRAMS);
            read.warnings.push(format!("only its first {MOST_PROGRAMS} programs can be reached"));
        }
        read.setup.soft_takeover = stored.soft_takeover;
        read.setup.programs = stored.programs.map(Arc::new);
        read.setup.follows_mts = stored.mts_esp;
        read
    }
}

/// The file of the default set-up. It holds JSON, but has another extension so that it is not listed as a preset.
fn default_file(library: &Library) -> PathBuf {
    library.folder.join("setup.conf")
}

impl Setup {
    pub fn to_json(&self) -> String {
        serde_json::to_string(&Stored::of(self)).unwrap_or_default()
    }

    /// Keeps whatever can be used, and adds a warning for the rest.
    pub fn from_json(text: &str, warnings: &mut Vec<String>) -> Self {
        let read = Stored::read(text);
        warnings.extend(read.warnings.iter().map(|warning| format!("this project’s MIDI set-up: {warning}")));
        read.setup
    }

    pub fn read_default(library: &Library) -> DefaultSetup {
        let path = default_file(library);
        if !path.exists() {
            return DefaultSetup::default();
        }
        let unread = |error: FileError| DefaultSetup { warnings: vec![error.cause], ..DefaultSetup::default() };
        let mut read = file::read_text(&path, LIMIT).map_or_else(unread, |text| Stored::read(&text));
        read.warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}", path.display()));
        read
    }

    /// Saves this set-up as the default, together with those of the values that describe the controller.
    pub fn write_default(&self, values: &Values, library: &Library) -> Result<(), FileError> {
        let own = params().all().filter(|(_, spec)| spec.role == Role::Setup);
        let stored =
            Stored { params: own.map(|(id, spec)| (spec.id.clone(), values[id])).collect(), ..Stored::of(self) };
        std::fs::create_dir_all(&library.folder).map_err(|error| FileError::io(&library.folder, error))?;
        let text = serde_json::to_string_pretty(&stored).unwrap_or_default();
        file::write(&default_file(library), text.as_bytes(), Overwrite::Yes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A set-up as released projects store it, so this text must always be readable.
    const STORED: &str = r#"{"controllers":{"21":"filter1.cutoff"},"soft_takeover":true,"programs":{"title":"Gig","programs":[{"name":"Init","key":"factory/init.json"}]},"mts_esp":false}"#;

    #[test]
    fn a_setup_comes_back_from_a_project_and_from_the_default_file() {
        let mut warnings = Vec::new();
        let setup = Setup::from_json(STORED, &mut warnings);
        assert_eq!(warnings, [""; 0]);
        assert_eq!(setup.controllers[&21], params().filters[0].cutoff);
        assert_eq!(setup.to_json(), STORED);

        let folder = tempfile::tempdir().unwrap();
        let library = Library { folder: folder.path().join("new") };
        assert_eq!(Setup::read_default(&library).setup, Setup::default());
        let mut values = Values::default();
        values[params().controller.mpe.id] = 1.0;
        setup.write_default(&values, &library).unwrap();
        let kept = Setup::read_default(&library);
        assert_eq!((kept.setup, kept.warnings), (setup, vec![]));
        assert!(kept.values.contains(&(params().controller.mpe.id, 1.0)) && library.user().is_empty());
    }

    #[test]
    fn an_encoders_kind_is_stored_and_an_unknown_kind_is_named() {
        let mut warnings = Vec::new();
        let text = r#"{"controllers":{"21":"amp.pan","22":"amp.gain"},"encoders":{"21":"around_64","22":"fast"}}"#;
        let setup = Setup::from_json(text, &mut warnings);
        assert_eq!(setup.encoders, [(21, Encoding::Around64)].into());
        assert_eq!(Setup::from_json(&setup.to_json(), &mut warnings), setup);
        assert!(warnings.len() == 1 && warnings[0].contains("encoder 22"), "{warnings:?}");
    }

    #[test]
    fn what_cannot_be_used_is_named_and_the_rest_is_kept() {
        let mut warnings = Vec::new();
        let text = r#"{"controllers":{"21":"amp.pan","22":"nothing","64":"amp.gain"},"soft_takover":true}"#;
        assert_eq!(Setup::from_json(text, &mut warnings).controllers, [(21, params().amp.pan)].into());
        assert!(["nothing", "64", "soft_takover"].iter().all(|word| warnings.concat().contains(word)), "{warnings:?}");

        let folder = tempfile::tempdir().unwrap();
        let library = Library { folder: folder.path().into() };
        std::fs::write(default_file(&library), "{ broken").unwrap();
        assert!(Setup::read_default(&library).warnings[0].contains("setup.conf"));
    }
}
