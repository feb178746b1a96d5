//! Implements the traits of nice-plug, the plugin framework, which describe the plugin to hosts and run the standalone
//! app.

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::midi::MidiResult;
use nice_plug::prelude::*;

use super::input::Input;
use super::instance::Instance;
use super::mts;
use super::processor::Block;
use super::shared::Shared;
use crate::params::params;
use crate::preset::library::Library;

pub const MOST_VOICES: u32 = 128;

thread_local!(static NEXT_INSTANCE: Cell<Option<Arc<Instance>>> = const { Cell::new(None) });

fn new_instance() -> Arc<Instance> {
    Arc::new(Instance::new(Library::standard(), mts::Client::register()))
}

/// Makes an instance and the framework's wrapper round it. The wrapper makes its own plugin with `Default` and never
/// hands it out, so the instance is passed to it through a thread-local.
pub fn wrapped<Wrapper>(new_wrapper: impl FnOnce() -> Wrapper) -> (Arc<Instance>, Wrapper) {
    let instance = new_instance();
    NEXT_INSTANCE.set(Some(instance.clone()));
    (instance, new_wrapper())
}

pub struct Sestina(Arc<Instance>);

impl Default for Sestina {
    fn default() -> Self {
        Self(NEXT_INSTANCE.take().unwrap_or_else(new_instance))
    }
}

impl Drop for Sestina {
    fn drop(&mut self) {
        self.0.shut_down();
    }
}

// SAFETY: the pointers lead into a vector that is never changed and lives as long as `self`.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let listed = params().in_host_order().into_iter();
        listed.map(|(id, spec)| (spec.id.clone(), self.parameters.pointer(id), spec.group.clone())).collect()
    }
}

impl Plugin for Sestina {
    const NAME: &str = "Sestina";
    const VENDOR: &str = "Sestina";
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] =
        &[AudioIOLayout { main_output_channels: NonZeroU32::new(2), ..AudioIOLayout::const_default() }];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;

    #[cfg(feature = "editor")]
    type Editor = super::window::Window;
    #[cfg(not(feature = "editor"))]
    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.shared.clone()
    }

    /// Only the standalone app opens its window through the framework. CLAP and VST3 have their own code for that.
    #[cfg(feature = "standalone")]
    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(self.0.window.clone())
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, _: &mut impl ActivateContext<Self>) -> bool {
        self.0.activate(config.sample_rate)
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    /// Only the standalone app's blocks come through the framework, and they hold nothing but MIDI.
    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let [left, right] = buffer.as_slice() else { return ProcessStatus::Error("the output is not stereo") };
        let host = context.transport();
        let transport = Input::of_transport(host.tempo, host.pos_beats().filter(|_| host.playing));
        let events = std::iter::from_fn(|| context.next_event()).filter_map(|event| match event.as_midi()? {
            MidiResult::Basic(message) => Some((event.timing() as usize, Input::of_midi(message)?)),
            MidiResult::SysEx(..) => None,
        });
        let inputs = [(0, transport)].into_iter().chain(events);
        self.0.play(Block { output: [left, right], inputs, is_offline: false }, |_, _| {});
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.0.deactivate();
    }
}

impl ClapPlugin for Sestina {
    const CLAP_ID: &str = "sestina.synthesizer";
    const CLAP_DESCRIPTION: Option<&str> = Some("A synthesizer with six engines");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> =
        Some(PolyModulationConfig { max_voice_capacity: MOST_VOICES, supports_overlapping_voices: true });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let macros = params().modulation.macros.iter().filter_map(|&id| self.0.shared.parameters.continuous(id));
        context.add_section("Macros", |section| {
            section.add_page("Macros", |page| macros.for_each(|param| page.add_param(param)));
        });
    }
}

impl Vst3Plugin for Sestina {
    const VST3_CLASS_ID: [u8; 16] = *b"SestinaSixEngine";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}

/// Runs the plugin in a window of its own until that is closed. Its options come from the command line.
#[cfg(feature = "standalone")]
pub fn run_standalone() -> std::process::ExitCode {
    if !super::window::is_supported() {
        eprintln!("Sestina's window needs macOS 14 or later.");
        return std::process::ExitCode::FAILURE;
    }
    if nice_export_standalone::<Sestina>() { std::process::ExitCode::SUCCESS } else { std::process::ExitCode::FAILURE }
}
