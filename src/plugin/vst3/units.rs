//! VST3's units, which group the parameters, and the list of programs in the root unit.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::component::Component;
use super::midi::{PROGRAM_LIST, PROGRAMS};
use super::{answer, forward, utf16};
use crate::plugin::names::program_name;

impl IUnitInfoTrait for Component {
    forward! { IUnitInfoTrait, or kInternalError:
        fn getProgramInfo(list: ProgramListID, index: int32, attribute: Vst::CString, value: *mut String128) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        fn selectUnit(id: UnitID) -> tresult;
        fn setUnitProgramData(owner: int32, index: int32, data: *mut IBStream) -> tresult;
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn getUnitCount(&self) -> int32 {
        // SAFETY: the call takes no pointer.
        self.guard(0, || unsafe { self.framework.getUnitCount() }) + 1
    }

    /// The root, which the framework leaves out, comes first.
    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        if index > 0 {
            // SAFETY: VST3 passes room for the answer.
            return self.guard(kInternalError, || unsafe { self.framework.getUnitInfo(index - 1, info) });
        }
        let root = UnitInfo {
            id: kRootUnitId,
            parentUnitId: kNoParentUnitId,
            name: utf16("Root"),
            programListId: PROGRAM_LIST,
        };
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, (index == 0).then_some(root)) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        let list = ProgramListInfo { id: PROGRAM_LIST, name: utf16("Programs"), programCount: PROGRAMS };
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, (index == 0).then_some(list)) }
    }

    unsafe fn getProgramName(&self, list: ProgramListID, index: int32, name: *mut String128) -> tresult {
        let exists = list == PROGRAM_LIST && (0..PROGRAMS).contains(&index);
        let found = self.guard(None, || exists.then(|| utf16(&program_name(self.shared(), index as usize))));
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(name, found) }
    }

    unsafe fn getUnitByBus(&self, _: MediaType, _: BusDirection, bus: int32, _: int32, unit: *mut UnitID) -> tresult {
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(unit, (bus == 0).then_some(kRootUnitId)) }
    }
}
