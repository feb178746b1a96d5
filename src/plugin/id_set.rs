//! A set of parameters that any thread can add to, without locks.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::params::{Id, params};

pub struct IdSet(Box<[AtomicU64]>);

impl Default for IdSet {
    fn default() -> Self {
        Self((0..params().count().div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }
}

impl IdSet {
    pub fn insert(&self, id: Id) {
        self.0[id.index() / 64].fetch_or(1 << (id.index() % 64), Release);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|bits| bits.load(Relaxed) == 0)
    }

    /// Empties the set, and calls `take` with each parameter that was in it.
    pub fn drain(&self, mut take: impl FnMut(Id)) {
        for (word, bits) in self.0.iter().enumerate().filter(|(_, bits)| bits.load(Relaxed) != 0) {
            let mut bits = bits.swap(0, Acquire);
            while bits != 0 {
                if let Some(id) = params().at(word * 64 + bits.trailing_zeros() as usize) {
                    take(id);
                }
                bits &= bits - 1;
            }
        }
    }
}
