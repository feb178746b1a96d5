//! One instance of the VST3 plugin in a host. A call from the wrong thread fails the test.
//!
//! All that is `unsafe` here calls the project's own plugin as VST3 prescribes, with pointers that outlive the call.
#![allow(non_snake_case, reason = "the names are VST3's")]
#![allow(clippy::unnecessary_cast, reason = "VST3's constants have other types on Windows")]

mod callbacks;
mod lists;

use std::ffi::c_void;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::threads::{self, as_audio};
use super::{Call, Frame, Log, ParamId};
use callbacks::Handler;
pub use lists::{Change, Vst3Input};
use lists::{Changes, Events, Stream};

pub const MOST_FRAMES: usize = 256;

pub struct Instance {
    pub log: Arc<Log>,
    pub is_offline: bool,
    pub controller: ComPtr<IEditController>,
    pub processor: ComPtr<IAudioProcessor>,
    component: ComPtr<IComponent>,
    handler: ComWrapper<Handler>,
    view: Option<ComPtr<IPlugView>>,
    /// This field comes last, so that the library is unloaded after everything that points into it.
    _library: libloading::Library,
}

fn pointer<C: vst3::Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref().map_or(std::ptr::null_mut(), |object| object.as_ptr())
}

pub fn text(units: &String128) -> String {
    String::from_utf16_lossy(&Vec::from_iter(units.iter().map(|&unit| unit as u16).take_while(|&unit| unit != 0)))
}

impl Instance {
    /// Loads the bare library and starts processing. The calling thread becomes the UI thread.
    pub fn new(library: &Path, rate: f64) -> Result<Self> {
        threads::become_main();
        let log = Arc::<Log>::default();
        let handler = ComWrapper::new(Handler::new(log.clone()));
        unsafe {
            let library = libloading::Library::new(library)?;
            let factory = library.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?();
            let factory = ComPtr::from_raw(factory).context("there is no factory")?;
            let mut class: PClassInfo = std::mem::zeroed();
            factory.getClassInfo(0, &mut class);
            let mut made = std::ptr::null_mut();
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made);
            let component = ComPtr::from_raw(made.cast::<IComponent>()).context("there is no component")?;
            let controller: ComPtr<IEditController> = component.cast().context("there is no controller")?;
            let processor: ComPtr<IAudioProcessor> = component.cast().context("there is no processor")?;
            let mut setup = ProcessSetup {
                processMode: ProcessModes_::kRealtime as i32,
                symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
                maxSamplesPerBlock: MOST_FRAMES as i32,
                sampleRate: rate,
            };
            let results = [
                component.initialize(std::ptr::null_mut()),
                controller.setComponentHandler(pointer(&handler)),
                processor.setBusArrangements(std::ptr::null_mut(), 0, &mut { SpeakerArr::kStereo }, 1),
                processor.setupProcessing(&mut setup),
                component.setActive(1),
                as_audio(|| processor.setProcessing(1)),
            ];
            ensure!(results == [kResultOk; 6], "the plugin would not start: {results:?}");
            Ok(Self {
                log,
                is_offline: false,
                controller,
                processor,
                component,
                handler,
                view: None,
                _library: library,
            })
        }
    }

    /// Returns the parameter that carries a MIDI controller. After the 128 controllers come pressure, bend and program
    /// change.
    pub fn controller_id(&self, channel: i16, number: i16) -> ParamId {
        let mut id = kNoParamId;
        let mapping: ComPtr<IMidiMapping> = self.controller.cast().expect("the plugin takes MIDI");
        assert_eq!(unsafe { mapping.getMidiControllerAssignment(0, channel, number, &mut id) }, kResultOk);
        ParamId(id)
    }

    pub fn value(&self, id: ParamId) -> f64 {
        unsafe { self.controller.getParamNormalized(id.0) }
    }

    pub fn parameters(&self) -> Vec<ParameterInfo> {
        let describe = |index| unsafe {
            let mut info: ParameterInfo = std::mem::zeroed();
            let is_found = self.controller.getParameterInfo(index, &mut info) == kResultOk;
            is_found.then_some(info)
        };
        (0..).map_while(describe).collect()
    }

    /// Each parameter with its default.
    pub fn defaults(&self) -> Vec<(ParamId, f64)> {
        self.parameters().iter().map(|info| (ParamId(info.id), info.defaultNormalizedValue)).collect()
    }

    /// Gives the controller a value on the UI thread, as a host does with those that the blocks have reported.
    pub fn show_value(&self, id: ParamId, value: f64) {
        assert_eq!(unsafe { self.controller.setParamNormalized(id.0, value) }, kResultOk);
    }

    pub fn program_name(&self, index: i32) -> String {
        let units: ComPtr<IUnitInfo> = self.controller.cast().expect("the plugin has units");
        let mut name = [0; 128];
        unsafe {
            let mut list: ProgramListInfo = std::mem::zeroed();
            assert_eq!(
                [units.getProgramListInfo(0, &mut list), units.getProgramName(list.id, index, &mut name)],
                [kResultOk; 2]
            );
        }
        text(&name)
    }

    /// Each note expression, with the text of its default and the value that this text is read back as.
    pub fn expressions(&self) -> Vec<(NoteExpressionTypeInfo, String, f64)> {
        let all: ComPtr<INoteExpressionController> = self.controller.cast().expect("the plugin has note expressions");
        let describe = |index| unsafe {
            let (mut info, mut shown, mut value) = (std::mem::zeroed::<NoteExpressionTypeInfo>(), [0; 128], f64::NAN);
            let results = [
                all.getNoteExpressionInfo(0, 0, index, &mut info),
                all.getNoteExpressionStringByValue(0, 0, info.typeId, info.valueDesc.defaultValue, &mut shown),
                all.getNoteExpressionValueByString(0, 0, info.typeId, shown.as_ptr(), &mut value),
            ];
            assert_eq!(results, [kResultOk; 3]);
            (info, text(&shown), value)
        };
        (0..unsafe { all.getNoteExpressionCount(0, 0) }).map(describe).collect()
    }

    /// The expressions that a finger plays by moving sideways, moving forwards and pressing.
    pub fn finger_expressions(&self) -> [u32; 3] {
        let mapping: ComPtr<INoteExpressionPhysicalUIMapping> = self.controller.cast().expect("the plugin maps them");
        let mut map = [0, 1, 2].map(|movement| PhysicalUIMap { physicalUITypeID: movement, noteExpressionTypeID: 0 });
        let mut list = PhysicalUIMapList { count: 3, map: map.as_mut_ptr() };
        assert_eq!(unsafe { mapping.getPhysicalUIMapping(0, 0, &mut list) }, kResultOk);
        map.map(|entry| entry.noteExpressionTypeID)
    }

    pub fn set_active(&self, is_active: bool) {
        assert_eq!(unsafe { self.component.setActive(is_active.into()) }, kResultOk);
    }

    pub fn tail(&self) -> u32 {
        unsafe { self.processor.getTailSamples() }
    }

    /// Offers the view a key, with Ctrl or without, and returns whether it was taken.
    pub fn press_key(&self, character: char, is_command: bool) -> bool {
        let view = self.view.as_ref().expect("the view has been made");
        let modifiers = if is_command { KeyModifier_::kCommandKey as i16 } else { 0 };
        let is_taken = unsafe { view.onKeyDown(character as _, 0, modifiers) } == kResultOk;
        unsafe { view.onKeyUp(character as _, 0, modifiers) };
        is_taken
    }

    /// Processes one block. Like a real host, it also sends back the edits that the plugin has told it of.
    pub fn block(&mut self, frames: usize, sent: &[Vst3Input]) -> Vec<Frame> {
        let echoes = self.handler.take_edits();
        let changes = sent.iter().filter_map(Vst3Input::change);
        let input = ComWrapper::new(Changes::of(echoes.into_iter().chain(changes)));
        let output = ComWrapper::new(Changes::preallocated());
        let events = ComWrapper::new(Events(sent.iter().filter_map(Vst3Input::event).collect()));
        let mut channels = [[f32::NAN; MOST_FRAMES]; 2];
        let mut pointers = channels.each_mut().map(|channel| channel[..frames].as_mut_ptr());
        let buffers = AudioBusBuffers__type0 { channelBuffers32: pointers.as_mut_ptr() };
        let mut data = ProcessData {
            processMode: if self.is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime } as i32,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
            numSamples: frames as i32,
            numInputs: 0,
            numOutputs: (frames > 0).into(),
            inputs: std::ptr::null_mut(),
            outputs: &mut AudioBusBuffers { numChannels: 2, silenceFlags: 0, __field0: buffers },
            inputParameterChanges: pointer(&input),
            outputParameterChanges: pointer(&output),
            inputEvents: pointer(&events),
            outputEvents: std::ptr::null_mut(),
            processContext: std::ptr::null_mut(),
        };
        assert_eq!(as_audio(|| unsafe { self.processor.process(&mut data) }), kResultOk);
        output.all().for_each(|change| self.log.record(Call::Moved(change.id, change.value), true));
        (0..frames).map(|frame| [channels[0][frame], channels[1][frame]]).collect()
    }

    /// Plays whole blocks, and passes `sent` with the first.
    pub fn play(&mut self, blocks: usize, sent: &[Vst3Input]) -> Vec<Frame> {
        (0..blocks).flat_map(|block| self.block(MOST_FRAMES, if block == 0 { sent } else { &[] })).collect()
    }

    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::of(Vec::new()));
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        stream.bytes()
    }

    pub fn load(&self, state: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Stream::of(state.to_vec()));
        ensure!(unsafe { self.component.setState(pointer(&stream)) } == kResultOk, "the state was refused");
        Ok(())
    }

    /// Makes the view, and returns the size that it asks for at this scale.
    pub fn create_view(&mut self, scale: Option<f32>) -> [u32; 2] {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).expect("there is a view");
            view.setFrame(pointer(&self.handler));
            if let Some((scale, support)) = scale.zip(view.cast::<IPlugViewContentScaleSupport>()) {
                support.setContentScaleFactor(scale);
            }
            view.getSize(&mut rect);
            self.view = Some(view);
        }
        [rect.right as u32, rect.bottom as u32]
    }

    pub fn attach(&self, parent: u32) {
        let view = self.view.as_ref().expect("the view has been made");
        let parent = std::ptr::without_provenance_mut::<c_void>(parent as usize);
        assert_eq!(unsafe { view.attached(parent, kPlatformTypeX11EmbedWindowID) }, kResultOk);
    }

    /// Resizes the view, as when the user drags the host's frame. Returns the size that the view has accepted.
    pub fn resize(&self, [width, height]: [u32; 2]) -> [u32; 2] {
        let view = self.view.as_ref().expect("the view has been made");
        let mut rect = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        assert_eq!(unsafe { [view.checkSizeConstraint(&mut rect), view.onSize(&mut rect)] }, [kResultOk; 2]);
        [rect.right as u32, rect.bottom as u32]
    }

    pub fn close_view(&mut self) {
        if let Some(view) = self.view.take() {
            unsafe {
                view.removed();
                view.setFrame(std::ptr::null_mut());
            }
            assert!(std::thread::panicking() || !self.handler.has_timers(), "the view left its timer running");
        }
    }

    /// Runs the plugin's timers once, as the host's UI thread would.
    pub fn idle(&self) {
        self.handler.run_timers();
        self.log.assert_threads();
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.close_view();
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
    }
}
