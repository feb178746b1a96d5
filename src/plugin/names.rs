//! The names that a host shows for parameters and programs. Some come from the preset and the player's set-up.

use super::shared::Shared;
use crate::params::{Id, params};

/// With the macro's number after it, this many characters fit in the 127 UTF-16 units of a VST3 title and in the 255
/// bytes of a CLAP name.
const LONGEST_NAME: usize = 56;

/// A user's text as one line that a host has room for, or `None` if it is blank.
fn one_line(text: &str) -> Option<String> {
    let plain = text.trim().chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let line: String = plain.take(LONGEST_NAME).collect();
    Some(line.trim().to_owned()).filter(|line| !line.is_empty())
}

/// The preset's name for the parameter, if that is a macro and has one.
pub fn macro_name(shared: &Shared, id: Id) -> Option<String> {
    let index = params().modulation.macros.iter().position(|&each| each == id)?;
    one_line(&shared.preset_store.preset().macro_names[index])
}

/// A macro's own name comes first, because hosts cut a lane's title short. Its number keeps the title unique.
pub fn parameter_name(shared: &Shared, id: Id) -> String {
    let fixed = &params().spec(id).name;
    macro_name(shared, id).map_or_else(|| fixed.clone(), |own| format!("{own} ({fixed})"))
}

/// The name of a program in the first bank, counted from 0.
pub fn program_name(shared: &Shared, index: usize) -> String {
    let listed = shared.programs.list().and_then(|list| one_line(&list.programs.get(index)?.name));
    listed.unwrap_or_else(|| format!("Program {}", index + 1))
}
