//! What a VST3 host is told of changes that it did not make.
//!
//! The host's handler may be called on its UI thread alone, and a plugin runs there regularly only while its window is
//! open. The rest of the time, values go out with the blocks, and names when the host next calls from that thread.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComRef};

use super::midi::PROGRAM_LIST;
use crate::params::Id;
use crate::plugin::outbox::{Edit, Notice};
use crate::plugin::parameters::host_id;
use crate::plugin::shared::Shared;
use crate::plugin::{lock, try_lock};

/// The host's handler. Its methods are for the UI thread, which is the one that VST3 has the host set it from.
#[derive(Clone)]
struct Handler {
    handler: ComPtr<IComponentHandler>,
    ui_thread: ThreadId,
}

impl Handler {
    fn edit(&self, id: Id, edit: Edit, normalized: f32) {
        let (handler, id) = (&self.handler, host_id(id));
        // SAFETY: the handler is kept alive by our reference, and this is the UI thread.
        unsafe {
            match edit {
                Edit::Begin => handler.beginEdit(id),
                Edit::Value => handler.performEdit(id, normalized.into()),
                Edit::End => handler.endEdit(id),
            }
        };
    }

    fn restart(&self, flags: RestartFlags) {
        // SAFETY: the handler is kept alive by our reference, and this is the UI thread.
        unsafe { self.handler.restartComponent(flags as i32) };
    }

    /// Returns whether the host has a way to hear it.
    fn mark_dirty(&self) -> bool {
        // SAFETY: the cast gives a reference of its own, and this is the UI thread.
        self.handler.cast::<IComponentHandler2>().map(|handler| unsafe { handler.setDirty(1) }).is_some()
    }

    fn rename_programs(&self) {
        const ALL: i32 = -1;
        if let Some(handler) = self.handler.cast::<IUnitHandler>() {
            // SAFETY: the cast gives a reference of its own, and this is the UI thread.
            unsafe { handler.notifyProgramListChange(PROGRAM_LIST, ALL) };
        }
    }
}

pub struct Host {
    shared: Arc<Shared>,
    handler: Mutex<Option<Handler>>,
    /// Whether an open window is calling [`Self::send_on_ui_thread`] regularly.
    pub has_ui_callbacks: AtomicBool,
    /// Whether the host takes the first size that an attached view reports for the smallest that the view may ever
    /// have.
    pub keeps_first_size: AtomicBool,
}

impl Host {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self {
            shared,
            handler: Mutex::new(None),
            has_ui_callbacks: AtomicBool::new(false),
            keeps_first_size: AtomicBool::new(false),
        }
    }

    pub fn recognise(&self, application: ComPtr<IHostApplication>) {
        let mut name: String128 = [0; 128];
        // SAFETY: the application is kept alive by our reference, and the name has the room that VST3 asks for.
        unsafe { application.getName(&mut name) };
        let name = String::from_utf16_lossy(&name.map(|unit| unit as u16));
        self.keeps_first_size.store(["Ardour", "Mixbus"].iter().any(|known| name.starts_with(known)), SeqCst);
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler.map(|handler| Handler { handler, ui_thread: thread::current().id() });
    }

    pub fn send_on_ui_thread(&self) {
        // The handler is copied out of its lock, since the host may call back.
        let Some(handler) = lock(&self.handler).clone() else { return };
        let Shared { outbox, parameters, .. } = &*self.shared;
        outbox.take_edits(|id, edit| handler.edit(id, edit, parameters.normalized(id)));
        let mut is_loaded = false;
        outbox.loaded.drain(|_| is_loaded = true);
        if is_loaded {
            handler.restart(RestartFlags_::kParamValuesChanged);
        }
        self.send_names(&handler);
        // A host with no other way to hear of a change takes new values for one.
        if outbox.take(Notice::Dirty) && !handler.mark_dirty() && !is_loaded {
            handler.restart(RestartFlags_::kParamValuesChanged);
        }
    }

    /// Tells the host of new names if this is its UI thread. It is for the calls that VST3 puts on that thread, but
    /// that some hosts make on others.
    pub fn send_names_if_on_ui_thread(&self) {
        let outbox = &self.shared.outbox;
        if outbox.has(Notice::ParameterNames) || outbox.has(Notice::ProgramNames) {
            let handler = try_lock(&self.handler).and_then(|handler| handler.clone());
            if let Some(handler) = handler.filter(|handler| handler.ui_thread == thread::current().id()) {
                self.send_names(&handler);
            }
        }
    }

    fn send_names(&self, handler: &Handler) {
        if self.shared.outbox.take(Notice::ParameterNames) {
            handler.restart(RestartFlags_::kParamTitlesChanged);
        }
        if self.shared.outbox.take(Notice::ProgramNames) {
            handler.rename_programs();
        }
    }

    /// Reports changed values through a block's list of output changes. It runs on the audio thread.
    pub fn send_with_block(&self, changes: ComRef<IParameterChanges>) {
        let Shared { outbox, parameters, .. } = &*self.shared;
        let send = |id: Id| {
            let mut index = 0;
            // SAFETY: the list is the host's, and VST3 has it and its queues last for the block.
            if let Some(queue) = unsafe { ComRef::from_raw(changes.addParameterData(&host_id(id), &mut index)) } {
                // SAFETY: the queue lasts for the block, and the pointer leads to room for the point's index.
                unsafe { queue.addPoint(0, parameters.normalized(id).into(), &mut index) };
            }
        };
        outbox.moved.drain(send);
        if !self.has_ui_callbacks.load(SeqCst) {
            outbox.loaded.drain(send);
            outbox.take_edits(|id, edit| {
                if edit == Edit::Value {
                    send(id)
                }
            });
        }
    }
}
