//! The plugin as a VST3 component and audio processor.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as States;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use super::events::Events;
use super::forward;
use super::host::Host;
use super::midi::{Positions, Turn};
use crate::plugin::framework::{self, Sestina};
use crate::plugin::input::Input;
use crate::plugin::instance::{Instance, stereo_output};
use crate::plugin::lock;
use crate::plugin::player::Block;
use crate::synth::LATENCY;

pub struct Component {
    /// It is never given the host's handler, which it would call from threads of its own.
    pub(super) framework: Wrapper<Sestina>,
    pub(super) instance: Arc<Instance>,
    pub(super) host: Arc<Host>,
    pub(super) positions: Positions,
    pub(super) is_processing: AtomicBool,
    /// Whether a state has been loaded since the last block.
    is_restored: AtomicBool,
    /// Only the audio thread uses it.
    events: Mutex<Events>,
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IProcessContextRequirements,
        IEditController,
        IMidiMapping,
        INoteExpressionController,
        IUnitInfo,
    );
}

impl Component {
    pub fn new() -> Self {
        let (instance, framework) = framework::wrapped(Wrapper::new);
        let events = Mutex::new(Events::new());
        // Some systems allocate for a lock when it is first used.
        drop(lock(&events));
        Self {
            framework,
            host: Arc::new(Host::new(instance.shared.clone())),
            instance,
            positions: Positions::new(),
            is_processing: AtomicBool::new(false),
            is_restored: AtomicBool::new(false),
            events,
        }
    }
}

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the context is null or the host's.
        if let Some(application) = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast()) {
            self.host.recognise(application);
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.host.set_handler(None);
        kResultOk
    }
}

impl IComponentTrait for Component {
    forward! { IComponentTrait:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusCount(kind: MediaType, direction: BusDirection) -> int32;
        fn getBusInfo(kind: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(kind: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        fn setActive(state: TBool) -> tresult;
        fn getState(stream: *mut IBStream) -> tresult;
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        self.is_restored.store(true, SeqCst);
        // SAFETY: the host's argument is passed on as it came.
        unsafe { IComponentTrait::setState(&self.framework, stream) }
    }
}

impl IAudioProcessorTrait for Component {
    forward! { IAudioProcessorTrait:
        fn getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        fn canProcessSampleSize(size: int32) -> tresult;
        fn setupProcessing(setup: *mut ProcessSetup) -> tresult;
    }

    /// The framework would refuse the null list with which a host says that there are no inputs.
    unsafe fn setBusArrangements(
        &self,
        _: *mut SpeakerArrangement,
        inputs: int32,
        speakers: *mut SpeakerArrangement,
        outputs: int32,
    ) -> tresult {
        // SAFETY: the list has as many entries as the host says.
        let is_stereo = outputs == 1 && unsafe { speakers.as_ref() }.is_some_and(|speakers| speakers.count_ones() == 2);
        if inputs == 0 && is_stereo { kResultOk } else { kResultFalse }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        LATENCY as u32
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        self.instance.tail()
    }

    unsafe fn setProcessing(&self, state: TBool) -> tresult {
        self.is_processing.store(state != 0, SeqCst);
        if state != 0 {
            self.instance.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the block and all that it leads to last for this call.
        unsafe {
            let (Some(data), Ok(mut events)) = (data.as_ref(), self.events.try_lock()) else { return kInvalidArgument };
            if data.symbolicSampleSize != SymbolicSampleSizes_::kSample32 as i32 {
                return kInvalidArgument;
            }
            let output = match data.outputs.as_ref().filter(|_| data.numOutputs > 0 && data.numSamples > 0) {
                Some(&AudioBusBuffers { numChannels: channels, __field0: buffers, .. }) => {
                    (*data.outputs).silenceFlags = 0;
                    stereo_output(buffers.channelBuffers32, channels.max(0) as usize, data.numSamples as usize)
                }
                None => Default::default(),
            };
            let with =
                |flags| data.processContext.as_ref().filter(|context| context.state & flags as u32 == flags as u32);
            let playing = with(States::kPlaying | States::kProjectTimeMusicValid);
            if data.numSamples > 0 {
                let tempo = with(States::kTempoValid).map(|context| context.tempo);
                events.push(
                    0,
                    Turn::FIRST,
                    Input::of_transport(tempo, playing.map(|context| context.projectTimeMusic)),
                );
            }
            if let Some(notes) = ComRef::from_raw(data.inputEvents) {
                events.read_notes(notes);
            }
            // Some hosts send every parameter back after loading a project. A program would replace its sound.
            let heeds_programs = !self.is_restored.swap(false, SeqCst) || with(States::kPlaying).is_some();
            if let Some(changes) = ComRef::from_raw(data.inputParameterChanges) {
                events.read_changes(changes, &self.instance.shared.parameters, &self.positions, heeds_programs);
            }
            let is_offline = data.processMode == ProcessModes_::kOffline as i32;
            self.instance.play(Block { output, inputs: events.drain(), is_offline }, |_, _| {});
            if let Some(changes) = ComRef::from_raw(data.outputParameterChanges) {
                self.host.send_with_block(changes);
            }
        }
        kResultOk
    }
}

impl IProcessContextRequirementsTrait for Component {
    forward! { IProcessContextRequirementsTrait:
        fn getProcessContextRequirements() -> uint32;
    }
}
