//! The flags with which both `render` and `save` choose a sound.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command, value_parser};

use super::{CommandResult, warn};
use crate::params::modulation::MATRIX_SLOTS;
use crate::params::params;
use crate::params::reverb::FourChannels;
use crate::params::sample::{FrameLength, SampleMode};
use crate::preset::embedded::{self, FileKind};
use crate::preset::library::{Entry, Library, Origin, is_preset};
use crate::preset::{Loaded, Preset, setting};
use crate::synth::patch::Patch;

#[derive(clap::Args)]
#[command(next_help_heading = "Sound")]
pub struct SoundArgs {
    /// A preset's name, in any letter case, or its file [default: Init]
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Set a parameter, in plain units or by a choice's id; or wire the matrix with modN.source, modN.via and
    /// modN.target. Wins over the preset, and may be repeated
    #[arg(long = "set", value_name = "ID=VALUE")]
    settings: Vec<String>,
    #[command(flatten)]
    files: FileArgs,
}

/// The files to embed, each given by its kind's flag.
struct FileArgs(Vec<(&'static FileKind, PathBuf)>);

impl clap::Args for FileArgs {
    fn augment_args(command: Command) -> Command {
        command.args(FileKind::all().map(|kind| {
            Arg::new(kind.flag).long(kind.flag).value_name("FILE").value_parser(value_parser!(PathBuf)).help(kind.help)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for FileArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |kind: &'static FileKind| Some((kind, matches.get_one::<PathBuf>(kind.flag)?.clone()));
        Ok(Self(FileKind::all().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl SoundArgs {
    pub fn starts_from_preset(&self) -> bool {
        self.preset.is_some()
    }

    pub fn base_preset(&self) -> CommandResult<BasePreset> {
        self.preset.as_deref().map_or(Ok(BasePreset::Init), BasePreset::find)
    }

    /// The files to embed. The preset's own file is not among them.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.files.0.iter().map(|(_, path)| path.clone())
    }

    pub fn load(&self, base: &BasePreset) -> CommandResult<Preset> {
        let mut preset = base.load()?;
        let patch = &mut preset.patch;
        for (kind, path) in &self.files.0 {
            (kind.read)(path, patch)?.iter().for_each(warn);
        }
        apply(&self.settings, patch)?;
        for (kind, path) in &self.files.0 {
            if kind.flag == embedded::SAMPLE.flag {
                explain_frames(path, patch);
            }
            if kind.flag == embedded::RESPONSE.flag {
                explain_channels(patch);
            }
            if let Some(level) = kind.silencing_level(patch) {
                let id = &params().spec((level.id)()).id;
                warn(format!("the {} is not heard while {id} is 0; try --set {id}={}", level.what, level.audible));
            }
        }
        Ok(preset)
    }
}

/// Says how a response of four channels is read, since its file does not.
fn explain_channels(patch: &Patch) {
    if let Some(reading) = patch.response.as_ref().and_then(|response| response.reading(&patch.values)) {
        let is_judged = patch.values.choice(params().reverb.channels) == FourChannels::Auto;
        let advice = if is_judged { " Set reverb.channels to read them otherwise." } else { "" };
        writeln!(io::stderr(), "{reading}{advice}").ok();
    }
}

/// Says when the length of a wavetable's frames is a guess.
fn explain_frames(path: &Path, patch: &Patch) {
    let ids = &params().sample;
    let Some(sample) = patch.sample.as_ref().filter(|_| patch.values.choice(ids.frame) == FrameLength::Auto) else {
        return;
    };
    let Some(length) = sample.guessed_cycle() else { return };
    let advice = match patch.values.choice(ids.mode) {
        SampleMode::Wavetable => "If the pitch is wrong, set sample.frame.",
        _ if sample.looks_like_wavetable() => {
            "To play it as a wavetable, set sample.mode=wavetable and, if need be, sample.frame."
        }
        _ => return,
    };
    writeln!(io::stderr(), "{} states no frame length, and {length} samples is a guess. {advice}", path.display()).ok();
}

/// The preset that `--preset` names, to which the other flags are applied.
pub enum BasePreset {
    Init,
    File(PathBuf),
    Listed(Entry),
}

impl BasePreset {
    fn find(wanted: &Path) -> CommandResult<Self> {
        if wanted.exists() && !wanted.is_dir() {
            return Ok(Self::File(wanted.to_owned()));
        }
        match Library::standard().find(&wanted.to_string_lossy()) {
            Ok(entry) => Ok(Self::Listed(entry)),
            Err(_) if is_preset(wanted) || wanted.is_dir() => Ok(Self::File(wanted.to_owned())),
            Err(unknown) => Err(unknown.into()),
        }
    }

    pub fn file(&self) -> Option<PathBuf> {
        match self {
            Self::File(path) | Self::Listed(Entry { origin: Origin::User(path), .. }) => Some(path.clone()),
            _ => None,
        }
    }

    fn load(&self) -> CommandResult<Preset> {
        let Loaded { preset, warnings } = match self {
            Self::Init => return Ok(Preset::init()),
            Self::File(path) => Preset::read(path)?,
            Self::Listed(entry) => entry.load()?,
        };
        warnings.iter().for_each(warn);
        Ok(preset)
    }
}

fn apply(settings: &[String], patch: &mut Patch) -> Result<(), String> {
    // A slot's parts may come in any order, so they are gathered before any is judged complete.
    let mut slots = patch.routes.map(|r| (r.map(|r| r.source), r.and_then(|r| r.via), r.map(|r| r.target)));
    for text in settings {
        let (name, value) = text.split_once('=').ok_or_else(|| format!("--set {text}: write it as ID=VALUE"))?;
        let (name, value) = (name.trim().to_lowercase(), value.trim());
        let (is_off, blame) = (value.eq_ignore_ascii_case("off"), |cause| format!("--set {text}: {cause}"));
        match slot_part(&name) {
            Some((slot, "source" | "target")) if is_off => slots[slot] = (None, None, None),
            Some((slot, "muted")) if is_off || value.eq_ignore_ascii_case("on") => patch.muted[slot] = !is_off,
            Some((_, "muted")) => return Err(blame("write on or off".to_owned())),
            Some((slot, "via")) if is_off => slots[slot].1 = None,
            Some((slot, "source")) => slots[slot].0 = Some(setting::source(value).map_err(blame)?),
            Some((slot, "via")) => slots[slot].1 = Some(setting::source(value).map_err(blame)?),
            Some((slot, "target")) => slots[slot].2 = Some(setting::parameter(value).map_err(blame)?),
            _ => {
                let id = setting::parameter(&name).map_err(blame)?;
                let spec = params().spec(id);
                let parsed = spec.parse(value).filter(|&value| spec.accepts(value));
                patch.values[id] = parsed.ok_or_else(|| setting::refusal(spec, &format!("\"{value}\"")))?;
            }
        }
    }
    for (number, (route, slot)) in (1..).zip(patch.routes.iter_mut().zip(slots)) {
        *route = match slot {
            (Some(source), via, Some(target)) => {
                Some(setting::route(source, via, target).map_err(|cause| format!("mod{number}.target: {cause}"))?)
            }
            (None, None, None) => None,
            _ => return Err(format!("slot {number} needs both mod{number}.source and mod{number}.target")),
        };
    }
    Ok(())
}

/// Splits `mod3.source` into the slot's index and the part.
fn slot_part(name: &str) -> Option<(usize, &str)> {
    let (number, part) = name.strip_prefix("mod")?.split_once('.')?;
    Some((number.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < MATRIX_SLOTS)?, part))
}
