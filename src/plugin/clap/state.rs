//! CLAP's state extension. A stream does not say how long it is, so the state's length comes first, in eight bytes.

use clap_sys::ext::params::CLAP_PARAM_RESCAN_VALUES;
use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::{Plugin, call, enter};
use crate::plugin::outbox::Notice;
use crate::plugin::state::{self, read_bytes, write_bytes};

pub static TABLE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

unsafe extern "C" fn save(table: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: CLAP passes the host's stream, which lasts for the call.
    let Some(stream) = (unsafe { stream.as_ref() }) else { return false };
    // SAFETY: the stream reads no more than the length that it is given.
    let write = |bytes: &[u8]| unsafe { call!(stream, write(stream, bytes.as_ptr().cast(), bytes.len() as u64)) };
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, None, |plugin| plugin.save(|bytes| write(bytes).unwrap_or(-1))) }.is_some()
}

unsafe extern "C" fn load(table: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: CLAP passes the host's stream, which lasts for the call.
    let Some(stream) = (unsafe { stream.as_ref() }) else { return false };
    // SAFETY: the stream writes no more than the length that it is given.
    let read = |room: &mut [u8]| unsafe { call!(stream, read(stream, room.as_mut_ptr().cast(), room.len() as u64)) };
    // SAFETY: CLAP calls with a live plugin.
    unsafe { enter(table, None, |plugin| plugin.load(|room| read(room).unwrap_or(-1))) }.is_some()
}

impl Plugin {
    fn save(&self, write: impl Fn(&[u8]) -> i64) -> Option<()> {
        let bytes = state::save(self.shared())?;
        write_bytes(&(bytes.len() as u64).to_le_bytes(), &write)?;
        write_bytes(&bytes, &write)
    }

    fn load(&self, read: impl Fn(&mut [u8]) -> i64) -> Option<()> {
        let length = u64::from_le_bytes(read_bytes(size_of::<u64>() as u64, &read)?.try_into().ok()?);
        state::load(self.shared(), &read_bytes(length, &read)?).then_some(())?;
        // Whatever was changed before belongs to a sound that has gone.
        self.shared().outbox.take(Notice::Dirty);
        self.host.rescan(CLAP_PARAM_RESCAN_VALUES);
        self.send_notices();
        Some(())
    }
}
