//! Parameters that pick from a list.

use std::marker::PhantomData;

use super::Id;

/// An enum that a parameter picks from. Hosts store the variant's index, so a released list must never change.
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &'static [Self];
    const IDS: &'static [&'static str];
    const LABELS: &'static [&'static str];

    fn index(self) -> usize;

    fn id(self) -> &'static str {
        Self::IDS[self.index()]
    }

    fn label(self) -> &'static str {
        Self::LABELS[self.index()]
    }

    #[inline(always)]
    fn from_value(value: f32) -> Self {
        Self::ALL[usize::from(value as u8).min(Self::ALL.len() - 1)]
    }
}

/// An [`Id`] that remembers which enum it picks from.
#[derive(Clone, Copy, Debug)]
pub struct ChoiceId<T> {
    pub id: Id,
    pub(super) of: PhantomData<T>,
}

/// Declares a [`Choice`] enum from lines of `Variant "stable_id" "Label"`.
macro_rules! choice {
    ($(#[$meta:meta])* $name:ident { $($variant:ident $id:literal $label:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($variant),+ }

        impl $crate::params::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const IDS: &'static [&'static str] = &[$($id),+];
            const LABELS: &'static [&'static str] = &[$($label),+];

            fn index(self) -> usize {
                self as usize
            }
        }
    };
}
pub(super) use choice;

choice!(Switch { Off "off" "Off", On "on" "On" });
