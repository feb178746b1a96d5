//! The plugin as a VST3 component and audio processor.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as States;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComRef};

use super::events::Events;
use super::host::Host;
use super::midi::{HiddenValues, Order};
use super::{forward, stream};
use crate::plugin::framework::{self, Sestina};
use crate::plugin::input::Input;
use crate::plugin::instance::{Instance, stereo_output};
use crate::plugin::processor::Block;
use crate::plugin::shared::Shared;
use crate::plugin::{lock, state, try_lock};
use crate::synth::LATENCY;

pub struct Component {
    /// The framework's wrapper. It is never given the host's handler, which it would call from threads of its own.
    pub(super) framework: Wrapper<Sestina>,
    pub(super) instance: Arc<Instance>,
    pub(super) host: Arc<Host>,
    pub(super) hidden_values: HiddenValues,
    pub(super) is_processing: AtomicBool,
    /// Whether a state has been loaded since the last block.
    is_restored: AtomicBool,
    /// The bits of the sample rate that the host has set up, or of 0.
    rate: AtomicU32,
    /// The block's inputs, gathered for sorting. Only the audio thread uses it.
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
        INoteExpressionPhysicalUIMapping,
        IUnitInfo,
    );
}

impl Component {
    pub fn new() -> Self {
        let (instance, framework) = framework::wrapped(Wrapper::new);
        let events = Mutex::new(Events::new());
        // Some systems allocate when a lock is first used, which must not happen on the audio thread.
        drop(lock(&events));
        Self {
            framework,
            host: Arc::new(Host::new(instance.shared.clone())),
            instance,
            hidden_values: HiddenValues::new(),
            is_processing: AtomicBool::new(false),
            is_restored: AtomicBool::new(false),
            rate: AtomicU32::new(0),
            events,
        }
    }

    pub(super) fn shared(&self) -> &Shared {
        &self.instance.shared
    }

    /// Runs the work of one call from the host. If that panics, the instance falls silent and the host gets `fallback`.
    pub(super) fn guard<T>(&self, fallback: T, work: impl FnOnce() -> T) -> T {
        self.shared().guard(work).unwrap_or(fallback)
    }

    fn save(&self, stream: Option<ComRef<IBStream>>) -> Option<()> {
        stream::write_all(stream?, &state::save(self.shared())?)
    }

    fn load(&self, stream: Option<ComRef<IBStream>>) -> Option<()> {
        self.is_restored.store(true, SeqCst);
        state::load(self.shared(), &stream::read_rest(stream?)?).then(|| self.host.send_names_if_on_ui_thread())
    }

    fn play(&self, block: HostBlock, output: [&mut [f32]; 2]) {
        let Some(mut events) = try_lock(&self.events) else { return };
        // A block that ended in a panic may have left some.
        events.clear();
        let with = |flags| block.context.filter(|context| context.state & flags as u32 == flags as u32);
        if block.has_frames {
            let tempo = with(States::kTempoValid).map(|context| context.tempo);
            let beats = with(States::kPlaying | States::kProjectTimeMusicValid).map(|context| context.projectTimeMusic);
            events.push(0, Order::FIRST, Input::of_transport(tempo, beats));
        }
        if let Some(notes) = block.notes {
            events.read_notes(notes);
        }
        // Some hosts send every parameter back after loading a project. A program would replace its sound.
        let heeds_programs = !self.is_restored.swap(false, SeqCst) || with(States::kPlaying).is_some();
        if let Some(changes) = block.changes_from_host {
            events.read_changes(changes, &self.shared().parameters, &self.hidden_values, heeds_programs);
        }
        self.instance.play(Block { output, inputs: events.drain(), is_offline: block.is_offline }, |_, _| {});
        if let Some(changes) = block.changes_to_host {
            self.host.send_with_block(changes);
        }
    }
}

/// What a host passes with a block, besides its output.
struct HostBlock<'a> {
    has_frames: bool,
    is_offline: bool,
    context: Option<&'a ProcessContext>,
    notes: Option<ComRef<'a, IEventList>>,
    changes_from_host: Option<ComRef<'a, IParameterChanges>>,
    changes_to_host: Option<ComRef<'a, IParameterChanges>>,
}

impl<'a> HostBlock<'a> {
    /// # Safety
    /// Each pointer in the data is null or lasts for `'a`, as VST3 promises for the length of `process`.
    unsafe fn new(data: &'a ProcessData) -> Self {
        // SAFETY: the caller passes pointers that last.
        unsafe {
            Self {
                has_frames: data.numSamples > 0,
                is_offline: data.processMode == ProcessModes_::kOffline as i32,
                context: data.processContext.as_ref(),
                notes: ComRef::from_raw(data.inputEvents),
                changes_from_host: ComRef::from_raw(data.inputParameterChanges),
                changes_to_host: ComRef::from_raw(data.outputParameterChanges),
            }
        }
    }
}

/// # Safety
/// The data has 32-bit samples, and is that of a `process` call that lasts for `'a`.
unsafe fn output_of<'a>(data: &ProcessData) -> [&'a mut [f32]; 2] {
    let has_output = data.numOutputs > 0 && data.numSamples > 0;
    // SAFETY: a block's list of outputs has as many buses as it states.
    let bus = if has_output { unsafe { data.outputs.as_mut() } } else { None };
    let Some(bus) = bus else { return Default::default() };
    bus.silenceFlags = 0;
    // SAFETY: a bus has as many channels as it states, each with the block's frames, and they are ours for the call.
    unsafe { stereo_output(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize, data.numSamples as usize) }
}

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: VST3 passes null or the host's context, which lasts for the call.
        if let Some(application) = unsafe { ComRef::from_raw(context) }.and_then(|context| context.cast()) {
            self.guard((), || self.host.recognise(application));
        }
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.guard((), || self.host.set_handler(None));
        kResultOk
    }
}

impl IComponentTrait for Component {
    forward! { IComponentTrait, or 0:
        fn getBusCount(kind: MediaType, direction: BusDirection) -> int32;
    }

    forward! { IComponentTrait, or kInternalError:
        fn getControllerClassId(id: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusInfo(kind: MediaType, direction: BusDirection, index: int32, info: *mut BusInfo) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(kind: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        fn setActive(state: TBool) -> tresult;
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: VST3 passes the host's stream, which lasts for the call.
        let stream = unsafe { ComRef::from_raw(stream) };
        self.guard(None, || self.save(stream)).map_or(kResultFalse, |()| kResultOk)
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        // SAFETY: VST3 passes the host's stream, which lasts for the call.
        let stream = unsafe { ComRef::from_raw(stream) };
        self.guard(None, || self.load(stream)).map_or(kResultFalse, |()| kResultOk)
    }
}

impl IAudioProcessorTrait for Component {
    forward! { IAudioProcessorTrait, or kInternalError:
        fn getBusArrangement(direction: BusDirection, index: int32, speakers: *mut SpeakerArrangement) -> tresult;
        fn canProcessSampleSize(size: int32) -> tresult;
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: VST3 passes a set-up that lasts for the call.
        if let Some(setup) = unsafe { setup.as_ref() } {
            self.rate.store((setup.sampleRate as f32).to_bits(), SeqCst);
        }
        // SAFETY: the framework's method has the same rules, and gets the host's argument as it came.
        self.guard(kInternalError, || unsafe { self.framework.setupProcessing(setup) })
    }

    /// The framework would refuse the null list with which a host says that there are no inputs.
    unsafe fn setBusArrangements(
        &self,
        _: *mut SpeakerArrangement,
        inputs: int32,
        speakers: *mut SpeakerArrangement,
        outputs: int32,
    ) -> tresult {
        // SAFETY: VST3's list has as many entries as the host states.
        let is_stereo = outputs == 1 && unsafe { speakers.as_ref() }.is_some_and(|speakers| speakers.count_ones() == 2);
        if inputs == 0 && is_stereo { kResultOk } else { kResultFalse }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        LATENCY as u32
    }

    /// Hosts ask straight after `setupProcessing`, before there is a synth.
    unsafe fn getTailSamples(&self) -> uint32 {
        self.guard(0, || self.instance.tail_at(f32::from_bits(self.rate.load(SeqCst))))
    }

    unsafe fn setProcessing(&self, state: TBool) -> tresult {
        self.is_processing.store(state != 0, SeqCst);
        if state != 0 {
            self.instance.reset();
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: VST3 passes a block that lasts for the call.
        let data = unsafe { data.as_ref() };
        let Some(data) = data.filter(|data| data.symbolicSampleSize == SymbolicSampleSizes_::kSample32 as i32) else {
            return kInvalidArgument;
        };
        // SAFETY: the data is this call's, and has 32-bit samples.
        let (block, output) = unsafe { (HostBlock::new(data), output_of(data)) };
        self.instance.guard_output(output, |output| self.play(block, output));
        kResultOk
    }
}

impl IProcessContextRequirementsTrait for Component {
    forward! { IProcessContextRequirementsTrait, or 0:
        fn getProcessContextRequirements() -> uint32;
    }
}
