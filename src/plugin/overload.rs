//! Decides how many voices live playing can afford, from the time that the blocks take.
//!
//! A *load* is the time spent on some sound, divided by how long that sound lasts. Above 1, the host drops out.

use crate::synth::MOST_SOUNDING;

/// Above this load a block counts as late, because the host needs time for other tracks too.
const LATE_LOAD: f32 = 0.9;
/// The load that shedding aims at.
const SAFE_LOAD: f32 = 0.65;
/// Short blocks are judged together, once they hold this many seconds of sound.
const PERIOD: f32 = 0.004;
/// This many periods must be late in a row. One alone is usually the system's doing and not the sound's.
const LATE_PERIODS: u32 = 3;
/// After this many seconds without a late period, the limit may rise again.
const RECOVERY_TIME: f32 = 0.5;
/// Fewer voices than this would hardly be cheaper, since eight run side by side.
pub const FEWEST_VOICES: usize = 8;

/// Totals over some blocks, in seconds.
#[derive(Clone, Copy, Default)]
struct Usage {
    spent: f32,
    played: f32,
    /// The same for each voice, added up.
    played_by_voices: f32,
}

impl Usage {
    fn add(&mut self, other: Self) {
        self.spent += other.spent;
        self.played += other.played;
        self.played_by_voices += other.played_by_voices;
    }

    /// How many such voices make a safe load.
    fn affordable_voices(self) -> usize {
        (SAFE_LOAD * self.played_by_voices / self.spent.max(f32::MIN_POSITIVE)) as usize
    }
}

/// Each unison copy counts as a voice here.
#[derive(Default)]
pub struct VoiceLimit {
    most_voices: Option<usize>,
    period: Usage,
    late_periods: u32,
    /// The most that any of those periods could afford, since the system may have held up the others.
    affordable_while_late: usize,
    on_time: Usage,
}

impl VoiceLimit {
    /// `None` while every voice can be afforded.
    pub fn most_voices(&self) -> Option<usize> {
        self.most_voices
    }

    /// Whether blocks with this many voices are worth timing.
    pub fn needs_timing(&self, voices: usize) -> bool {
        voices > FEWEST_VOICES || (voices > 0 && self.most_voices.is_some())
    }

    /// Takes the seconds that were spent on a block, and the seconds of sound that it holds.
    pub fn count_block(&mut self, spent: f32, played: f32, voices: usize) {
        self.period.add(Usage { spent, played, played_by_voices: played * voices as f32 });
        if self.period.played >= PERIOD {
            let period = std::mem::take(&mut self.period);
            if period.spent > LATE_LOAD * period.played {
                self.count_late(period);
            } else {
                self.count_on_time(period);
            }
        }
    }

    fn count_late(&mut self, period: Usage) {
        self.on_time = Usage::default();
        self.late_periods += 1;
        self.affordable_while_late = self.affordable_while_late.max(period.affordable_voices());
        if self.late_periods == LATE_PERIODS {
            self.most_voices = Some(self.affordable_while_late.max(FEWEST_VOICES));
            self.forget_late_periods();
        }
    }

    fn count_on_time(&mut self, period: Usage) {
        self.forget_late_periods();
        self.on_time.add(period);
        if self.on_time.played >= RECOVERY_TIME {
            let affordable = std::mem::take(&mut self.on_time).affordable_voices();
            let raised = self.most_voices.map(|most| most.max(affordable));
            self.most_voices = raised.filter(|most| *most < MOST_SOUNDING);
        }
    }

    fn forget_late_periods(&mut self) {
        self.late_periods = 0;
        self.affordable_while_late = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays for a second, as many of the voices as the limit allows. Returns how many blocks were late.
    fn play(limit: &mut VoiceLimit, block: f32, voices: usize, load_of_voice: f32) -> usize {
        let mut late = 0;
        for _ in 0..(1.0 / block) as usize {
            let sounding = voices.min(limit.most_voices().unwrap_or(voices));
            let load = 0.05 + load_of_voice * sounding as f32;
            limit.count_block(load * block, block, sounding);
            late += usize::from(load > 1.0);
        }
        late
    }

    #[test]
    fn a_sound_that_needs_seven_times_the_deadline_is_soon_on_time_and_stays_so() {
        for block in [32.0, 256.0, 2048.0].map(|frames| frames / 48_000.0) {
            let mut limit = VoiceLimit::default();
            let late = play(&mut limit, block, 256, 7.0 / 256.0);
            assert!(late as f32 * block <= 3.0 * (block + PERIOD), "{late} blocks of {block} s");
            assert_eq!((0..5).map(|_| play(&mut limit, block, 256, 7.0 / 256.0)).sum::<usize>(), 0);
            assert_eq!(limit.most_voices(), Some(23));
        }
    }

    #[test]
    fn blocks_that_the_system_holds_up_now_and_then_shed_nothing() {
        let mut limit = VoiceLimit::default();
        for spent in [0.1, 0.1, 0.0005].repeat(100) {
            limit.count_block(spent, 0.005, 64);
            assert_eq!(limit.most_voices(), None);
        }
    }

    #[test]
    fn the_limit_is_lifted_once_the_sound_is_cheaper() {
        let mut limit = VoiceLimit::default();
        play(&mut limit, 0.005, 256, 1.0);
        assert_eq!(limit.most_voices(), Some(FEWEST_VOICES));
        (0..2).for_each(|_| _ = play(&mut limit, 0.005, 256, 0.001));
        assert_eq!(limit.most_voices(), None);
    }
}
