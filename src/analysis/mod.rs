//! Turns a recorded note into partials.
