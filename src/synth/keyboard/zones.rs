//! MPE's two zones. Each has a manager channel, which acts on all its notes, and member channels that carry one each.

const LOWER_MANAGER: u8 = 0;
const UPPER_MANAGER: u8 = 15;
const MOST_MEMBERS: u8 = 15;

/// How many member channels each zone has. The lower zone's members count up from its manager, and the upper zone's
/// count down.
#[derive(Clone, Copy, PartialEq)]
pub struct Zones {
    lower: u8,
    upper: u8,
}

impl Zones {
    pub const NONE: Self = Self { lower: 0, upper: 0 };
    pub const WHOLE_LOWER: Self = Self { lower: MOST_MEMBERS, upper: 0 };

    /// Returns the zones after a configuration message on `channel`. The other zone shrinks if the two would overlap.
    /// Returns `None` if that channel cannot be a manager.
    pub fn configured(self, channel: u8, members: u8) -> Option<Self> {
        let members = members.min(MOST_MEMBERS);
        let room = if members == 0 { MOST_MEMBERS } else { (MOST_MEMBERS - 1).saturating_sub(members) };
        match channel {
            LOWER_MANAGER => Some(Self { lower: members, upper: self.upper.min(room) }),
            UPPER_MANAGER => Some(Self { lower: self.lower.min(room), upper: members }),
            _ => None,
        }
    }

    /// Returns the manager of a member channel, or `None` for any other channel.
    #[inline(always)]
    pub fn manager_of(self, channel: u8) -> Option<u8> {
        if channel != LOWER_MANAGER && channel <= self.lower {
            Some(LOWER_MANAGER)
        } else if channel != UPPER_MANAGER && channel >= UPPER_MANAGER - self.upper {
            Some(UPPER_MANAGER)
        } else {
            None
        }
    }

    /// The manager of the zone that a channel belongs to, as its manager or as a member.
    pub fn zone_of(self, channel: u8) -> Option<u8> {
        let manages = (channel == LOWER_MANAGER && self.lower > 0) || (channel == UPPER_MANAGER && self.upper > 0);
        if manages { Some(channel) } else { self.manager_of(channel) }
    }

    /// Whether a message on `sender` acts on notes of `channel`.
    pub fn reaches(self, sender: u8, channel: u8) -> bool {
        sender == channel || self.manager_of(channel) == Some(sender)
    }

    /// Whether two channels are played as one instrument.
    pub fn are_joined(self, one: u8, other: u8) -> bool {
        self.zone_of(one).unwrap_or(one) == self.zone_of(other).unwrap_or(other)
    }
}
