//! One instance of the CLAP plugin, as a host's main thread sees it. A call from the wrong thread fails the test.

mod audio;
mod callbacks;
mod event;
mod log;
pub mod threads;
#[cfg(feature = "vst3")]
pub mod vst3;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use anyhow::{Context, Result};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::prelude::*;
use serde_json::{Value, json};

pub use audio::{Audio, Frame};
pub use callbacks::Host;
use callbacks::Requests;
pub use event::{ClapEvent, Expression, NoteAddress, ParamId};
pub use log::{Call, Log};

/// The plugin library that Cargo has built for the running test or benchmark.
pub fn built_library() -> PathBuf {
    let program = std::env::current_exe().expect("a running program has a path");
    program.with_file_name(format!("{DLL_PREFIX}sestina{DLL_SUFFIX}"))
}

/// A parameter, as the plugin describes it to a host.
#[derive(Clone, Debug)]
pub struct Param {
    pub id: ParamId,
    pub name: String,
    pub group: String,
    /// The parameter's values run from 0 to this.
    pub max: f64,
    pub default: f64,
    pub is_automatable: bool,
    pub is_per_note: bool,
    pub is_stepped: bool,
    pub is_list: bool,
}

pub struct Instance {
    /// The instance itself, for the calls that are not wrapped here, such as those of the window.
    pub plugin: PluginInstance<Host>,
    params: PluginParams,
    state: PluginState,
    pub log: Arc<Log>,
    pub entry: PluginEntry,
}

impl Instance {
    /// Loads Sestina's CLAP bundle or bare library. The calling thread becomes a main thread.
    pub fn new(bundle: &Path) -> Result<Self> {
        threads::become_main();
        // SAFETY: loading runs the library's code, and this is only ever given the project's own plugin.
        let entry = unsafe { PluginEntry::load(bundle) }.with_context(|| format!("loading {}", bundle.display()))?;
        let info = HostInfo::new("Sestina's test host", "Sestina", "", "1")?;
        let log = Arc::<Log>::default();
        let mut plugin = PluginInstance::<Host>::new(
            |_| Requests::new(log.clone()),
            |requests| callbacks::MainThread(requests),
            &entry,
            c"sestina.synthesizer",
            &info,
        )?;
        let params = plugin.plugin_handle().get_extension().context("the plugin has no parameters")?;
        let state = plugin.plugin_handle().get_extension().context("the plugin has no state")?;
        Ok(Self { plugin, params, state, log, entry })
    }

    pub fn activate(&mut self, rate: f64, most_frames: usize) -> Result<Audio> {
        let config =
            PluginAudioConfiguration { sample_rate: rate, min_frames_count: 1, max_frames_count: most_frames as u32 };
        let stopped = self.plugin.activate(|requests, _| callbacks::AudioThread(requests), config)?;
        Ok(Audio::new(stopped, self.params, self.log.clone(), rate, most_frames))
    }

    pub fn deactivate(&mut self, audio: Audio) {
        self.plugin.deactivate(audio.into_stopped());
    }

    /// Calls the plugin back on the main thread, if it has asked for that.
    pub fn idle(&mut self) {
        if self.plugin.access_shared_handler(|requests| requests.callback.swap(false, Ordering::Relaxed)) {
            self.plugin.call_on_main_thread_callback();
        }
        self.log.assert_threads();
    }

    pub fn latency(&mut self) -> usize {
        let plugin = self.plugin.plugin_handle();
        plugin.get_extension::<PluginLatency>().map_or(0, |latency| latency.get(&plugin) as usize)
    }

    pub fn set_offline(&mut self, offline: bool) -> Result<()> {
        let (plugin, mode) =
            (self.plugin.plugin_handle(), if offline { RenderMode::Offline } else { RenderMode::Realtime });
        Ok(plugin.get_extension::<PluginRender>().context("the plugin has no render mode")?.set(&plugin, mode)?)
    }

    pub fn params(&mut self) -> Vec<Param> {
        let (plugin, mut buffer) = (self.plugin.plugin_handle(), ParamInfoBuffer::new());
        let describe = |index| {
            self.params.get_info(&plugin, index, &mut buffer).map(|info| Param {
                id: ParamId(info.id.get()),
                name: String::from_utf8_lossy(info.name).into_owned(),
                group: String::from_utf8_lossy(info.module).into_owned(),
                max: info.max_value,
                default: info.default_value,
                is_automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
                is_stepped: info.flags.contains(ParamInfoFlags::IS_STEPPED),
                is_list: info.flags.contains(ParamInfoFlags::IS_ENUM),
                is_per_note: info.flags.contains(ParamInfoFlags::IS_MODULATABLE_PER_NOTE_ID),
            })
        };
        (0..self.params.count(&plugin)).filter_map(describe).collect()
    }

    pub fn value(&mut self, id: ParamId) -> Option<f64> {
        self.params.get_value(&self.plugin.plugin_handle(), id.into())
    }

    pub fn show<'a>(&mut self, id: ParamId, value: f64, buffer: &'a mut [u8]) -> Option<&'a str> {
        str::from_utf8(self.params.value_to_text(&self.plugin.plugin_handle(), id.into(), value, buffer).ok()?).ok()
    }

    pub fn parse(&mut self, id: ParamId, text: &str) -> Option<f64> {
        self.params.text_to_value(&self.plugin.plugin_handle(), id.into(), &CString::new(text).ok()?)
    }

    /// Builds the automation event that sets the parameter with this id to a value, written as a user would type it.
    pub fn setting(&mut self, id: &str, text: &str) -> Result<ClapEvent> {
        let value = self.parse(ParamId::of(id), text).with_context(|| format!("{id} cannot be {text}"))?;
        Ok(ClapEvent::Value(ParamId::of(id), value))
    }

    /// Passes parameter changes to an inactive plugin.
    pub fn flush(&mut self, events: &[ClapEvent]) -> Result<()> {
        let mut buffer = EventBuffer::new();
        events.iter().for_each(|event| event.push(0, &mut buffer));
        let mut plugin = self.plugin.inactive_plugin_handle().context("the plugin is active")?;
        self.params.flush(&mut plugin, &buffer.as_input(), &mut OutputEvents::void());
        Ok(())
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.state.save(&self.plugin.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    pub fn load(&mut self, mut bytes: &[u8]) -> Result<()> {
        Ok(self.state.load(&self.plugin.plugin_handle(), &mut bytes)?)
    }

    /// Saves the state, and parses the JSON that follows its length prefix.
    pub fn save_json(&mut self) -> Result<Value> {
        Ok(serde_json::from_slice(&self.save()?[size_of::<u64>()..])?)
    }

    pub fn load_json(&mut self, state: impl AsRef<[u8]>) -> Result<()> {
        self.load(&[&(state.as_ref().len() as u64).to_le_bytes(), state.as_ref()].concat())
    }

    /// Loads the text of a preset file, as a state that holds nothing else.
    pub fn load_preset(&mut self, preset: &str) -> Result<()> {
        self.load_json(json!({ "params": {}, "fields": { "preset": preset } }).to_string())
    }

    /// Loads Init with these parameters changed, given as in a preset.
    pub fn load_params(&mut self, params: Value) -> Result<()> {
        self.load_preset(&json!({ "format": 1, "params": params }).to_string())
    }
}
