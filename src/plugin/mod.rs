//! CLAP and VST3 glue: host events in, sound and state out.

mod events;
mod feed;
mod monitor;
#[cfg(feature = "editor")]
mod notices;
mod pace;
mod parameters;
mod player;
mod shared;
mod state;
#[cfg(test)]
mod tests;
#[cfg(feature = "editor")]
mod window;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::params::params;
use crate::synth::LATENCY;
use monitor::Inbox;
use player::Player;
use shared::Shared;

/// Wider than the command's range, because a host that oversamples gives no choice.
const RATES: std::ops::RangeInclusive<f32> = 1_000.0..=768_000.0;

pub struct Sestina {
    shared: Arc<Shared>,
    inbox: Inbox,
    /// Present while the plugin is active.
    player: Option<Player>,
    #[cfg(feature = "editor")]
    notices: Option<notices::Notices>,
}

impl Default for Sestina {
    fn default() -> Self {
        let (shared, inbox) = Shared::new();
        Self {
            shared: Arc::new(shared),
            inbox,
            player: None,
            #[cfg(feature = "editor")]
            notices: None,
        }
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
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// With more events than this in one block, the framework allocates.
    const INPUT_EVENT_CAPACITY: usize = 32_768;

    #[cfg(feature = "editor")]
    type Editor = window::Window;
    #[cfg(not(feature = "editor"))]
    type Editor = ();
    type SysExMessage = ();
    /// Not for work of our own: the framework's worker is shared by all instances, and dies with any of them.
    type BackgroundTask = Box<dyn FnOnce() + Send>;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    #[cfg(feature = "editor")]
    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.notices = Some(notices::Notices(executor));
        Some(window::Window::new(self.shared.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        state::clean(state);
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, context: &mut impl ActivateContext<Self>) -> bool {
        self.player = None;
        if !RATES.contains(&config.sample_rate) {
            return false;
        }
        let player = Player::new(&self.shared, config, context.plugin_api());
        context.set_latency_samples(LATENCY as u32);
        context.set_current_voice_capacity(player.polyphony());
        self.player = Some(player);
        true
    }

    fn reset(&mut self) {
        while self.inbox.pop().is_some() {}
        if let Some(player) = &mut self.player {
            player.reset(&self.shared);
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Some(player), [left, right]) = (&mut self.player, buffer.as_slice()) else {
            return ProcessStatus::Error("the plugin is not active with a stereo output");
        };
        player.process(&self.shared, &mut self.inbox, [left, right], context);
        // Never `Normal`: a CLAP host would then let the plugin sleep, and the window's keyboard could not wake it.
        ProcessStatus::Tail(player.tail())
    }

    fn deactivate(&mut self) {
        #[cfg(feature = "editor")]
        if let (Some(notices), Some(player)) = (&self.notices, &self.player) {
            notices.drain(player.api);
        }
        self.shared.feed.disconnect();
        self.player = None;
        self.shared.monitor.clear();
    }
}

impl ClapPlugin for Sestina {
    const CLAP_ID: &str = "sestina.synthesizer";
    const CLAP_DESCRIPTION: Option<&str> = Some("A synthesizer with six engines");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> =
        Some(PolyModulationConfig { max_voice_capacity: 128, supports_overlapping_voices: true });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let macros = params().modulation.macros.iter().filter_map(|&id| self.shared.parameters.continuous(id));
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
    if nice_export_standalone::<Sestina>() { std::process::ExitCode::SUCCESS } else { std::process::ExitCode::FAILURE }
}

nice_export_clap!(Sestina);
nice_export_vst3!(Sestina);
