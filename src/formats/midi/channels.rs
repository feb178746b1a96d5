//! A choice among the 16 channels, as people write it: `1-9,11-16`.

use std::fmt;
use std::str::FromStr;

/// A set of MIDI channels. They count from 0 here, and from 1 in text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelSet(u16);

impl ChannelSet {
    pub const ALL: Self = Self(u16::MAX);

    pub fn contains(self, channel: u8) -> bool {
        self.0 >> channel & 1 == 1
    }

    pub fn with(self, channel: u8) -> Self {
        Self(self.0 | 1 << channel)
    }

    pub fn without(self, channel: u8) -> Self {
        Self(self.0 & !(1 << channel))
    }

    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl FromStr for ChannelSet {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let channel = |text: &str| text.trim().parse::<u8>().ok().filter(|number| (1..=16).contains(number));
        let add = |set: Self, part: &str| {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            let channels = channel(first)? - 1..channel(last)?;
            (!channels.is_empty()).then(|| channels.fold(set, Self::with))
        };
        text.split(',').try_fold(Self::default(), add).ok_or("give channels from 1 to 16, as in 1-9,11-16")
    }
}

impl fmt::Display for ChannelSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let numbers: Vec<u8> = (1..=16).filter(|number| self.contains(number - 1)).collect();
        let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        f.write_str(&runs.collect::<Vec<_>>().join(","))
    }
}
