//! Tells a bounce from live playing by the clock.
//!
//! For VST3 the framework reports the mode of the set-up before the current one, which would have the audio thread
//! wait for the reverb in live playing just after a bounce, and not in the bounce itself.

use std::time::Instant;

const WINDOW_SECONDS: f32 = 0.5;

#[derive(Default)]
pub struct Pace {
    since: Option<Instant>,
    seconds: f32,
    is_offline: bool,
}

impl Pace {
    /// Counts `seconds` of sound as about to be made, and returns whether the host is bouncing.
    pub fn advance(&mut self, seconds: f32, now: impl Fn() -> Instant) -> bool {
        let since = *self.since.get_or_insert_with(&now);
        if self.seconds >= WINDOW_SECONDS {
            let now = now();
            let load = (now - since).as_secs_f32() / self.seconds;
            // Waiting slows a bounce, so slowness alone does not end one: only the pace of real time does.
            self.is_offline = load < 0.5 || (self.is_offline && !(0.8..1.25).contains(&load));
            (self.since, self.seconds) = (Some(now), 0.0);
        }
        self.seconds += seconds;
        self.is_offline
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_bounce_lasts_from_haste_until_real_time() {
        let (mut pace, mut clock) = (Pace::default(), Instant::now());
        let after_two_seconds_at = |load: f32| {
            (0..200).fold(false, |_, _| {
                clock += Duration::from_secs_f32(0.01 * load);
                pace.advance(0.01, || clock)
            })
        };
        assert_eq!([1.0, 3.0, 0.1, 5.0, 1.0].map(after_two_seconds_at), [false, false, true, true, false]);
    }
}
