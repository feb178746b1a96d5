//! A panic in any method that does work, called as a host calls it.

use std::ptr::null_mut;

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;

use super::*;
use crate::plugin::failure::IS_PANIC_FORCED;
use crate::synth::event::{Event, Note};

/// Plays a note into a buffer that is full of another plugin's sound, and returns its peak.
fn peak_of_a_note(component: &Component) -> f32 {
    component.shared().keyboard.send(Event::NoteOn { note: Note { channel: 0, key: 60, id: None }, velocity: 1.0 });
    let mut channels = [[9.0_f32; 1024]; 2];
    let mut pointers = channels.each_mut().map(|channel| channel.as_mut_ptr());
    let buffers = AudioBusBuffers__type0 { channelBuffers32: pointers.as_mut_ptr() };
    let mut bus = AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0: buffers };
    // SAFETY: a block is valid as zeros, which mean live 32-bit sound and leave out all that it may lack.
    let mut block =
        ProcessData { numSamples: 1024, numOutputs: 1, outputs: &raw mut bus, ..unsafe { std::mem::zeroed() } };
    // SAFETY: the block's buffers outlast the call.
    assert_eq!(unsafe { component.process(&raw mut block) }, kResultOk);
    channels.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn a_panic_in_any_call_silences_the_instance_until_it_is_activated_again() {
    let component = Component::new();
    let mut setup =
        ProcessSetup { processMode: 0, symbolicSampleSize: 0, maxSamplesPerBlock: 1024, sampleRate: 48_000.0 };
    // SAFETY: every call is made as VST3 prescribes, with room for its answer or with null.
    unsafe {
        assert_eq!(component.setupProcessing(&raw mut setup), kResultOk);
        let calls: [(&str, &dyn Fn()); 14] = [
            ("process", &|| assert_eq!(peak_of_a_note(&component), 0.0)),
            ("setActive", &|| assert_ne!(component.setActive(1), kResultOk)),
            ("setProcessing", &|| _ = component.setProcessing(1)),
            ("setupProcessing", &|| assert_ne!(component.setupProcessing(&mut { setup }), kResultOk)),
            ("getTailSamples", &|| _ = component.getTailSamples()),
            ("getState", &|| assert_ne!(IComponentTrait::getState(&component, null_mut()), kResultOk)),
            ("setState", &|| assert_ne!(IComponentTrait::setState(&component, null_mut()), kResultOk)),
            ("getParameterInfo", &|| assert_ne!(component.getParameterInfo(0, &mut std::mem::zeroed()), kResultOk)),
            ("getParamStringByValue", &|| _ = component.getParamStringByValue(0, 0.0, &mut [0; 128])),
            ("getParamValueByString", &|| _ = component.getParamValueByString(0, &mut 0, &mut 0.0)),
            ("getParamNormalized", &|| _ = component.getParamNormalized(0)),
            ("setParamNormalized", &|| assert_ne!(component.setParamNormalized(0, 0.0), kResultOk)),
            ("getProgramName", &|| _ = component.getProgramName(0, 0, &mut [0; 128])),
            ("terminate", &|| _ = component.terminate()),
        ];
        for (name, make_call) in calls {
            assert!(component.setActive(1) == kResultOk && (0.1..1.0).contains(&peak_of_a_note(&component)), "{name}");
            IS_PANIC_FORCED.set(true);
            make_call();
            IS_PANIC_FORCED.set(false);
            assert_eq!(peak_of_a_note(&component), 0.0, "{name}");
            assert!(component.shared().failure.cause().is_some_and(|cause| cause.contains("forced")), "{name}");
        }
    }
}
