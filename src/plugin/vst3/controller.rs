//! The plugin as a VST3 edit controller: its parameters, with the hidden ones for MIDI, and its window.

use std::sync::atomic::Ordering::SeqCst;

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_ as Flags;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::component::Component;
use super::midi::{self, Controller, PROGRAM_ID};
use super::{answer, forward, utf16};
use crate::params::params;
use crate::plugin::input::Input;
use crate::plugin::player::set_parameter;
use crate::preset::setup::PROGRAMS_IN_A_BANK;

/// A host sends program changes only to a plugin that has a list of programs in its root unit.
const PROGRAM_LIST: ProgramListID = PROGRAM_ID as ProgramListID;
const PROGRAMS: i32 = PROGRAMS_IN_A_BANK as i32;

fn program_name(index: i32) -> String128 {
    utf16(&format!("Program {}", index + 1))
}

/// The framework's parameters and its hidden ones. The program's comes after them.
fn framework_count() -> i32 {
    params().count() as i32 + midi::COUNT as i32
}

// SAFETY: in each method here the host passes room for the answer, and the framework gets what the host gave.
impl IEditControllerTrait for Component {
    forward! { IEditControllerTrait:
        fn setComponentState(stream: *mut IBStream) -> tresult;
        fn setState(stream: *mut IBStream) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }

    unsafe fn getParameterCount(&self) -> int32 {
        framework_count() + 1
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        if index >= framework_count() {
            let program = ParameterInfo {
                id: PROGRAM_ID,
                title: utf16("Program"),
                shortTitle: utf16("Program"),
                units: utf16(""),
                stepCount: PROGRAMS - 1,
                defaultNormalizedValue: 0.0,
                unitId: kRootUnitId,
                flags: Flags::kIsProgramChange | Flags::kIsList,
            };
            return unsafe { answer(info, (index == framework_count()).then_some(program)) };
        }
        let result = unsafe { self.framework.getParameterInfo(index, info) };
        if let Some(info) = unsafe { info.as_mut() }.filter(|_| result == kResultOk)
            && let Some(controller) = Controller::of(info.id)
        {
            info.defaultNormalizedValue = controller.rest().into();
        }
        result
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, value: ParamValue, text: *mut String128) -> tresult {
        match id {
            PROGRAM_ID => unsafe { answer(text, Some(program_name((value.clamp(0.0, 1.0) * 127.0).round() as i32))) },
            _ => unsafe { self.framework.getParamStringByValue(id, value, text) },
        }
    }

    /// The framework would have every controller rest half way, where a pedal is down.
    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let parameters = &self.instance.shared.parameters;
        parameters.find(id).map(|id| parameters.fraction(id)).or(self.positions.get(id)).unwrap_or(0.0).into()
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        let shared = &self.instance.shared;
        match shared.parameters.find(id) {
            _ if !value.is_finite() => return kInvalidArgument,
            // The same change comes with a block, on its own sample.
            Some(_) if self.is_processing.load(SeqCst) => {}
            Some(id) => set_parameter(shared, Input::Value(id, value as f32)),
            None if self.positions.set(id, value.clamp(0.0, 1.0) as f32) => {}
            None => return kInvalidArgument,
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        self.host.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        #[cfg(feature = "editor")]
        return super::view::View::create(self.instance.clone(), self.host.clone());
        #[cfg(not(feature = "editor"))]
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
            unsafe { answer(id, (bus == 0).then_some(PROGRAM_ID)) }
        } else {
            unsafe { self.framework.getMidiControllerAssignment(bus, channel, number, id) }
        }
    }
}

impl INoteExpressionControllerTrait for Component {
    forward! { INoteExpressionControllerTrait:
        fn getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        fn getNoteExpressionInfo(bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo) -> tresult;
        fn getNoteExpressionStringByValue(
            bus: int32, channel: int16, id: NoteExpressionTypeID, value: NoteExpressionValue, text: *mut String128
        ) -> tresult;
        fn getNoteExpressionValueByString(
            bus: int32, channel: int16, id: NoteExpressionTypeID, text: *const TChar, value: *mut NoteExpressionValue
        ) -> tresult;
    }
}

impl IUnitInfoTrait for Component {
    forward! { IUnitInfoTrait:
        fn getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        fn getSelectedUnit() -> UnitID;
        fn selectUnit(id: UnitID) -> tresult;
        fn setUnitProgramData(owner: int32, index: int32, data: *mut IBStream) -> tresult;
    }

    unsafe fn getUnitCount(&self) -> int32 {
        unsafe { self.framework.getUnitCount() + 1 }
    }

    /// The root, which the framework leaves out, comes first.
    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        if index > 0 {
            return unsafe { self.framework.getUnitInfo(index - 1, info) };
        }
        let root = UnitInfo {
            id: kRootUnitId,
            parentUnitId: kNoParentUnitId,
            name: utf16("Root"),
            programListId: PROGRAM_LIST,
        };
        unsafe { answer(info, (index == 0).then_some(root)) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        let list = ProgramListInfo { id: PROGRAM_LIST, name: utf16("Programs"), programCount: PROGRAMS };
        unsafe { answer(info, (index == 0).then_some(list)) }
    }

    unsafe fn getProgramName(&self, list: ProgramListID, index: int32, name: *mut String128) -> tresult {
        unsafe { answer(name, (list == PROGRAM_LIST && (0..PROGRAMS).contains(&index)).then(|| program_name(index))) }
    }

    unsafe fn getUnitByBus(&self, _: MediaType, _: BusDirection, bus: int32, _: int32, unit: *mut UnitID) -> tresult {
        unsafe { answer(unit, (bus == 0).then_some(kRootUnitId)) }
    }
}
