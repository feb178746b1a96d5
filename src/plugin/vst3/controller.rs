//! The plugin as a VST3 edit controller: its parameters, with the hidden ones for MIDI, and its window.

use std::sync::atomic::Ordering::SeqCst;

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_ as Flags;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::component::Component;
use super::midi::{self, Controller, PROGRAM_ID, PROGRAMS, program_at};
use super::{answer, forward, text_of, utf16};
use crate::params::{Kind, params};
use crate::plugin::input::Input;
use crate::plugin::names::{macro_name, parameter_name, program_name};
use crate::plugin::processor::set_parameter;

/// How many parameters the framework lists, the hidden ones for MIDI included. The one for program change comes after
/// them.
fn framework_count() -> i32 {
    params().count() as i32 + midi::COUNT as i32
}

fn program_info() -> ParameterInfo {
    ParameterInfo {
        id: PROGRAM_ID,
        title: utf16("Program"),
        shortTitle: utf16("Program"),
        units: utf16(""),
        stepCount: PROGRAMS - 1,
        defaultNormalizedValue: 0.0,
        unitId: kRootUnitId,
        flags: Flags::kIsProgramChange | Flags::kIsList,
    }
}

impl Component {
    fn parameter_info(&self, index: i32) -> Option<ParameterInfo> {
        let mut info = program_info();
        if index >= framework_count() {
            return (index == framework_count()).then_some(info);
        }
        // SAFETY: the pointer leads to room for the answer.
        (unsafe { self.framework.getParameterInfo(index, &raw mut info) } == kResultOk).then_some(())?;
        if let Some(controller) = Controller::of(info.id) {
            info.defaultNormalizedValue = controller.rest().into();
        }
        if let Some(id) = self.shared().parameters.find(info.id) {
            if let Some(name) = macro_name(self.shared(), id) {
                info.title = utf16(&parameter_name(self.shared(), id));
                info.shortTitle = utf16(&name);
            }
            if matches!(params().spec(id).kind, Kind::Choice { .. }) {
                info.flags |= Flags::kIsList;
            }
        }
        Some(info)
    }

    fn show(&self, id: ParamID, value: ParamValue) -> Option<String> {
        let parameters = &self.shared().parameters;
        match id {
            PROGRAM_ID => Some(program_name(self.shared(), program_at(value as f32).into())),
            _ => Some(parameters.show(parameters.find(id)?, value as f32)),
        }
    }

    fn parse(&self, id: ParamID, text: &str) -> Option<ParamValue> {
        let parameters = &self.shared().parameters;
        if id == PROGRAM_ID {
            let index = (0..PROGRAMS).find(|&index| program_name(self.shared(), index as usize) == text.trim())?;
            return Some(f64::from(index) / f64::from(PROGRAMS - 1));
        }
        parameters.parse(parameters.find(id)?, text).map(f64::from)
    }

    fn set_from_host(&self, id: ParamID, value: ParamValue) -> tresult {
        match self.shared().parameters.find(id) {
            _ if !value.is_finite() => return kInvalidArgument,
            // While blocks are running, the same change also comes with a block, on its exact sample.
            Some(_) if self.is_processing.load(SeqCst) => {}
            Some(id) => set_parameter(self.shared(), Input::Value(id, value as f32)),
            None if self.hidden_values.set(id, value.clamp(0.0, 1.0) as f32) => {}
            None => return kInvalidArgument,
        }
        // Hosts call this on their UI thread with the values that a program change has reported. With no window open,
        // that is the only chance to tell them of the program's macro names.
        self.host.send_names_if_on_ui_thread();
        kResultOk
    }
}

impl IEditControllerTrait for Component {
    forward! { IEditControllerTrait, or kInternalError:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
    }

    forward! { IEditControllerTrait, or 0.0:
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }

    unsafe fn getParameterCount(&self) -> int32 {
        framework_count() + 1
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        let found = self.guard(None, || self.parameter_info(index));
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, found) }
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, value: ParamValue, text: *mut String128) -> tresult {
        let shown = self.guard(None, || self.show(id, value));
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(text, shown.as_deref().map(utf16)) }
    }

    unsafe fn getParamValueByString(&self, id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult {
        // SAFETY: VST3 passes a string that ends in a zero.
        let text = unsafe { text_of(text) };
        let Some(parsed) = self.guard(None, || self.parse(id, &text)) else { return kResultFalse };
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(value, Some(parsed)) }
    }

    /// The framework would have every controller rest half way, where a pedal is down.
    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let parameters = &self.shared().parameters;
        let read = || parameters.find(id).map(|id| parameters.normalized(id)).or(self.hidden_values.get(id));
        self.guard(None, read).unwrap_or(0.0).into()
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        self.guard(kInternalError, || self.set_from_host(id, value))
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: VST3 passes null or the host's handler, to which this takes a reference of its own.
        let handler = unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr());
        self.guard((), || self.host.set_handler(handler));
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        #[cfg(feature = "editor")]
        if crate::plugin::window::is_supported() {
            let create = || super::view::View::create(self.instance.clone(), self.host.clone());
            return self.guard(std::ptr::null_mut(), create);
        }
        std::ptr::null_mut()
    }
}

impl IMidiMappingTrait for Component {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        if number == ControllerNumbers_::kCtrlProgramChange as CtrlNumber {
            // SAFETY: VST3 passes room for the answer.
            return unsafe { answer(id, (bus == 0).then_some(PROGRAM_ID)) };
        }
        // SAFETY: VST3 passes room for the answer.
        self.guard(kInternalError, || unsafe { self.framework.getMidiControllerAssignment(bus, channel, number, id) })
    }
}
