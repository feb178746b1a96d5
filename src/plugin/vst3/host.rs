//! What a VST3 host is told of changes that it did not make.
//!
//! Its handler may be called on its UI thread alone, and only an open window gives a plugin turns on that thread.
//! The rest of the time, changes go out with the blocks.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComRef};

use crate::params::Id;
use crate::plugin::lock;
use crate::plugin::outbox::{Edit, Notice};
use crate::plugin::parameters::host_id;
use crate::plugin::shared::Shared;

pub struct Host {
    shared: Arc<Shared>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// Whether something calls [`Self::send_on_ui_thread`].
    pub has_ui_turns: AtomicBool,
    /// Whether it takes the first size that an attached view reports for the smallest that it may ever have.
    pub keeps_first_size: AtomicBool,
}

impl Host {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            handler: Mutex::new(None),
            has_ui_turns: AtomicBool::new(false),
            keeps_first_size: AtomicBool::new(false),
        }
    }

    pub fn recognise(&self, application: ComPtr<IHostApplication>) {
        let mut name: String128 = [0; 128];
        // SAFETY: the application is the host's, and the name has the room that VST3 gives it.
        unsafe { application.getName(&mut name) };
        let name = String::from_utf16_lossy(&name.map(|unit| unit as u16));
        self.keeps_first_size.store(["Ardour", "Mixbus"].iter().any(|known| name.starts_with(known)), SeqCst);
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    pub fn send_on_ui_thread(&self) {
        // A copy, since the host may call back.
        let Some(handler) = lock(&self.handler).clone() else { return };
        let Shared { outbox, parameters, .. } = &*self.shared;
        // SAFETY: the handler is the host's, and this is its UI thread.
        unsafe {
            outbox.take_edits(|id, edit| {
                match edit {
                    Edit::Begin => handler.beginEdit(host_id(id)),
                    Edit::Value => handler.performEdit(host_id(id), parameters.fraction(id).into()),
                    Edit::End => handler.endEdit(host_id(id)),
                };
            });
            let mut is_loaded = false;
            outbox.loaded.drain(|_| is_loaded = true);
            let is_dirty = outbox.take(Notice::Dirty);
            let newer = is_dirty.then(|| handler.cast::<IComponentHandler2>()).flatten();
            // A host with no other way to hear of a change takes this for one.
            if is_loaded || (is_dirty && newer.is_none()) {
                handler.restartComponent(RestartFlags_::kParamValuesChanged as i32);
            }
            if let Some(newer) = newer {
                newer.setDirty(1);
            }
        }
    }

    /// For the audio thread.
    pub fn send_with_block(&self, changes: ComRef<IParameterChanges>) {
        let Shared { outbox, parameters, .. } = &*self.shared;
        let send = |id: Id| {
            let mut index = 0;
            // SAFETY: the list is the host's, for the present block.
            unsafe {
                if let Some(queue) = ComRef::from_raw(changes.addParameterData(&host_id(id), &mut index)) {
                    queue.addPoint(0, parameters.fraction(id).into(), &mut index);
                }
            }
        };
        outbox.moved.drain(send);
        if !self.has_ui_turns.load(SeqCst) {
            outbox.loaded.drain(send);
            outbox.take_edits(|id, edit| {
                if edit == Edit::Value {
                    send(id)
                }
            });
        }
    }
}
