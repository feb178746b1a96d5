//! What a lane or a hand has done to the controls in one tick, as opposed to what the matrix does in every note.

use crate::dsp::fade::{fade_block, fade_gains};
use crate::dsp::lanes::*;
use crate::params::{Id, Section, Sections, params};

pub struct Edits {
    /// Sections in which a control is on its way to a new value.
    pub moving: Sections,
    /// The voices' dip around a change that would click, at the start of the tick and at its end: 1 is open.
    pub dip: [f32; 2],
    /// The controls that set off in this tick for another choice or a distant value.
    jumped: Vec<Id>,
}

pub static NO_EDITS: Edits = Edits { moving: Sections::NONE, dip: [1.0; 2], jumped: Vec::new() };

impl Edits {
    /// Has room for every parameter, so that nothing else allocates.
    pub fn with_room() -> Self {
        Self { moving: Sections::NONE, dip: [1.0; 2], jumped: Vec::with_capacity(params().count()) }
    }

    pub fn clear(&mut self, dip: f32) {
        self.moving = Sections::NONE;
        self.dip = [dip; 2];
        self.jumped.clear();
    }

    /// Whether nobody hears this tick, so that anything may jump.
    #[inline(always)]
    pub fn is_dipped(&self) -> bool {
        self.dip == [0.0; 2]
    }

    /// Applies the dip on the way into something that rings, where a step would outlast the dip of the output.
    #[inline(always)]
    pub fn apply_dip<S: Span>(&self, simd: S, block: &mut Block) {
        if self.dip != [1.0; 2] {
            fade_block(simd, fade_gains(self.dip), block);
        }
    }

    pub fn add_jump(&mut self, id: Id) {
        if !self.jumped.contains(&id) {
            self.jumped.push(id);
        }
    }

    #[inline(always)]
    pub fn has_jump(&self, ids: &[Id]) -> bool {
        self.jumped.iter().any(|id| ids.contains(id))
    }

    #[inline(always)]
    pub fn has_jump_in(&self, section: Section) -> bool {
        self.jumped.iter().any(|&id| params().spec(id).section == section)
    }
}
