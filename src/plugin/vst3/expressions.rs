//! The note expressions that a VST3 host is offered, and the expression that each axis of an MPE controller drives.
//!
//! The framework's own expressions are not used, because they all default to 0.5, none is bipolar, and they have no
//! text.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_ as Flags;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    NoteExpressionTypeIDs_ as Ids, PhysicalUITypeIDs_ as Movements, *,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::component::Component;
use super::{answer, text_of, utf16};
use crate::synth::event::Expression;

/// VST3 has no expression for pressure, and lets a plugin add its own from this id on.
const PRESSURE_ID: NoteExpressionTypeID = Ids::kCustomStart as NoteExpressionTypeID;

/// One kind of expression. A host sends it as a number from 0 to 1.
pub struct ExpressionType {
    id: NoteExpressionTypeID,
    title: &'static str,
    unit: &'static str,
    pub kind: Expression,
    /// The synth's values for the host's 0 and 1, as VST3 defines them.
    range: [f64; 2],
    /// The synth's value that leaves a note as it is. The expressions that add to a modulation source have 0.
    neutral: f64,
}

const fn percentage(id: NoteExpressionTypeID, title: &'static str, kind: Expression) -> ExpressionType {
    ExpressionType { id, title, unit: "%", kind, range: [0.0, 1.0], neutral: 0.0 }
}

const TYPES: [ExpressionType; 7] = [
    ExpressionType {
        unit: "dB",
        range: [0.0, 4.0],
        neutral: 1.0,
        ..percentage(Ids::kVolumeTypeID as _, "Volume", Expression::Volume)
    },
    ExpressionType { range: [-1.0, 1.0], ..percentage(Ids::kPanTypeID as _, "Pan", Expression::Pan) },
    ExpressionType {
        unit: "semitones",
        range: [-120.0, 120.0],
        ..percentage(Ids::kTuningTypeID as _, "Tuning", Expression::Tuning)
    },
    percentage(Ids::kVibratoTypeID as _, "Vibrato", Expression::Vibrato),
    percentage(Ids::kExpressionTypeID as _, "Expression", Expression::Dynamics),
    percentage(Ids::kBrightnessTypeID as _, "Brightness", Expression::Timbre),
    percentage(PRESSURE_ID, "Pressure", Expression::Pressure),
];

impl ExpressionType {
    pub fn of(id: NoteExpressionTypeID) -> Option<&'static Self> {
        TYPES.iter().find(|each| each.id == id)
    }

    pub fn to_synth(&self, host_value: f64) -> f64 {
        self.range[0] + host_value * (self.range[1] - self.range[0])
    }

    fn to_host(&self, value: f64) -> f64 {
        ((value - self.range[0]) / (self.range[1] - self.range[0])).clamp(0.0, 1.0)
    }

    /// In the type's unit, which the host adds.
    fn show(&self, host_value: f64) -> String {
        let value = self.to_synth(host_value);
        match self.kind {
            Expression::Volume => format!("{:.1}", 20.0 * value.log10()),
            Expression::Tuning => format!("{value:.2}"),
            _ => format!("{:.0}", 100.0 * value),
        }
    }

    fn parse(&self, text: &str) -> Option<f64> {
        let number = text.trim().trim_end_matches(self.unit).trim().parse::<f64>().ok().filter(|it| !it.is_nan())?;
        Some(self.to_host(match self.kind {
            Expression::Volume => 10_f64.powf(number / 20.0),
            Expression::Tuning => number,
            _ => number / 100.0,
        }))
    }

    fn info(&self) -> NoteExpressionTypeInfo {
        let polarity = if self.range[0] < 0.0 { Flags::kIsBipolar } else { 0 };
        let default = self.to_host(self.neutral);
        NoteExpressionTypeInfo {
            typeId: self.id,
            title: utf16(self.title),
            shortTitle: utf16(self.title),
            units: utf16(self.unit),
            unitId: kNoParentUnitId,
            valueDesc: NoteExpressionValueDescription {
                defaultValue: default,
                minimum: 0.0,
                maximum: 1.0,
                stepCount: 0,
            },
            associatedParameterId: kNoParamId,
            flags: (Flags::kIsAbsolute | polarity) as i32,
        }
    }
}

impl INoteExpressionControllerTrait for Component {
    unsafe fn getNoteExpressionCount(&self, bus: int32, _: int16) -> int32 {
        if bus == 0 { TYPES.len() as i32 } else { 0 }
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        _: int16,
        index: int32,
        info: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let found = usize::try_from(index).ok().and_then(|index| TYPES.get(index)).filter(|_| bus == 0);
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, found.map(ExpressionType::info)) }
    }

    unsafe fn getNoteExpressionStringByValue(
        &self,
        _: int32,
        _: int16,
        id: NoteExpressionTypeID,
        value: NoteExpressionValue,
        text: *mut String128,
    ) -> tresult {
        let shown = self.guard(None, || Some(utf16(&ExpressionType::of(id)?.show(value))));
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(text, shown) }
    }

    unsafe fn getNoteExpressionValueByString(
        &self,
        _: int32,
        _: int16,
        id: NoteExpressionTypeID,
        text: *const TChar,
        value: *mut NoteExpressionValue,
    ) -> tresult {
        // SAFETY: VST3 passes a string that ends in a zero.
        let text = unsafe { text_of(text) };
        let parsed = self.guard(None, || ExpressionType::of(id)?.parse(&text));
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(value, parsed) }
    }
}

/// The expression that each movement of a finger plays, as under MPE.
fn expression_for(movement: PhysicalUITypeID) -> NoteExpressionTypeID {
    match movement as PhysicalUITypeIDs {
        Movements::kPUIXMovement => Ids::kTuningTypeID as _,
        Movements::kPUIYMovement => Ids::kBrightnessTypeID as _,
        Movements::kPUIPressure => PRESSURE_ID,
        _ => Ids::kInvalidTypeID as _,
    }
}

impl INoteExpressionPhysicalUIMappingTrait for Component {
    unsafe fn getPhysicalUIMapping(&self, bus: int32, _: int16, list: *mut PhysicalUIMapList) -> tresult {
        // SAFETY: VST3 passes a list that lasts for the call.
        let list = unsafe { list.as_ref() }.filter(|list| bus == 0 && !list.map.is_null());
        let Some(list) = list else { return kInvalidArgument };
        // SAFETY: the list has as many entries as it states, for the plugin to fill in.
        for entry in unsafe { std::slice::from_raw_parts_mut(list.map, list.count as usize) } {
            entry.noteExpressionTypeID = expression_for(entry.physicalUITypeID);
        }
        kResultOk
    }
}
