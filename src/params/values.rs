//! A plain snapshot of every parameter.

use std::ops::{Index, IndexMut};

use super::{Choice, ChoiceId, Id, params};

/// The value of each parameter, in its own unit and not normalized. A choice is held as its index. The default is the
/// Init preset.
#[derive(Clone, Debug, PartialEq)]
pub struct Values(Box<[f32]>);

impl Default for Values {
    fn default() -> Self {
        Self(params().all().map(|(_, spec)| spec.default).collect())
    }
}

impl Values {
    /// Copies without allocating, so the audio thread may call it.
    pub fn copy_from(&mut self, other: &Self) {
        self.0.copy_from_slice(&other.0);
    }

    #[inline(always)]
    pub fn choice<T: Choice>(&self, choice: ChoiceId<T>) -> T {
        T::from_value(self[choice.id])
    }

    pub fn choose<T: Choice>(&mut self, choice: ChoiceId<T>, option: T) {
        self[choice.id] = option.index() as f32;
    }
}

impl Index<Id> for Values {
    type Output = f32;

    #[inline(always)]
    fn index(&self, id: Id) -> &f32 {
        &self.0[id.index()]
    }
}

impl IndexMut<Id> for Values {
    #[inline(always)]
    fn index_mut(&mut self, id: Id) -> &mut f32 {
        &mut self.0[id.index()]
    }
}
