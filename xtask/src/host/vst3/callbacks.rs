//! Receives and logs the plugin's calls to the VST3 host, all of which must come on the UI thread.

use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

use super::Change;
use crate::host::{Call, Log, ParamId, threads};

pub struct Handler {
    log: Arc<Log>,
    edits: Mutex<Vec<Change>>,
    timers: Mutex<Vec<ComPtr<ITimerHandler>>>,
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2, IUnitHandler, IPlugFrame, IRunLoop);
}

impl Handler {
    pub fn new(log: Arc<Log>) -> Self {
        Self { log, edits: Mutex::default(), timers: Mutex::default() }
    }

    fn record(&self, call: Call) -> tresult {
        self.log.record(call, threads::is_main());
        kResultOk
    }

    pub fn take_edits(&self) -> Vec<Change> {
        std::mem::take(&mut self.edits.lock().unwrap())
    }

    pub fn has_timers(&self) -> bool {
        !self.timers.lock().unwrap().is_empty()
    }

    pub fn run_timers(&self) {
        let timers = self.timers.lock().unwrap().clone();
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.record(Call::Begin(ParamId(id)))
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.edits.lock().unwrap().push(Change { id: ParamId(id), frame: 0, value });
        self.record(Call::Value(ParamId(id), value))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.record(Call::End(ParamId(id)))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.record(match flags as RestartFlags {
            RestartFlags_::kParamValuesChanged => Call::Rescan,
            RestartFlags_::kParamTitlesChanged => Call::Rename,
            _ => Call::Restart,
        })
    }
}

impl IUnitHandlerTrait for Handler {
    unsafe fn notifyUnitSelection(&self, _: UnitID) -> tresult {
        self.record(Call::Other)
    }

    unsafe fn notifyProgramListChange(&self, _: ProgramListID, _: int32) -> tresult {
        self.record(Call::RenamePrograms)
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.record(Call::Dirty)
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        self.record(Call::Other)
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        self.record(Call::Other)
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        self.record(Call::Other)
    }
}

impl IPlugFrameTrait for Handler {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        unsafe {
            self.record(Call::Resize([(*rect).right as u32, (*rect).bottom as u32]));
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(rect))
        }
    }
}

impl IRunLoopTrait for Handler {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        self.timers.lock().unwrap().extend(unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr()));
        self.record(Call::Other)
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers.lock().unwrap().retain(|other| other.as_ptr() != timer);
        self.record(Call::Other)
    }
}
