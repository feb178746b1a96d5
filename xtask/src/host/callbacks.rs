//! Receives the plugin's calls to the CLAP host, and logs each with whether it came on an allowed thread.

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::preset_discovery::preset_data::Location;
use clack_extensions::preset_discovery::{HostPresetLoad, HostPresetLoadImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_extensions::voice_info::{HostVoiceInfo, HostVoiceInfoImpl};
use clack_host::prelude::*;

use super::{Call, Log, threads};

pub struct Host;

impl HostHandlers for Host {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = AudioThread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostGui>().register::<HostLatency>().register::<HostParams>().register::<HostThreadCheck>();
        builder.register::<HostState>().register::<HostTail>().register::<HostVoiceInfo>().register::<HostPresetLoad>();
    }
}

/// The calls that more than one thread may make.
pub struct Requests {
    log: Arc<Log>,
    pub(super) callback: AtomicBool,
}

impl Requests {
    pub(super) fn new(log: Arc<Log>) -> Self {
        Self { log, callback: AtomicBool::new(false) }
    }
}

pub struct MainThread<'a>(pub(super) &'a Requests);

impl MainThread<'_> {
    fn record(&self, call: Call) {
        self.0.log.record(call, threads::is_main());
    }
}

pub struct AudioThread<'a>(pub(super) &'a Requests);

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.log.record(Call::Restart, true);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.callback.store(true, Relaxed);
    }
}

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl<'a> AudioProcessorHandler<'a> for AudioThread<'a> {}

impl HostThreadCheckImpl for Requests {
    fn is_main_thread(&self) -> bool {
        threads::is_main()
    }

    fn is_audio_thread(&self) -> bool {
        threads::is_audio()
    }
}

impl HostParamsImplShared for Requests {
    fn request_flush(&self) {
        self.log.record(Call::Flush, !threads::is_audio());
    }
}

impl HostParamsImplMainThread for MainThread<'_> {
    fn rescan(&self, flags: ParamRescanFlags) {
        self.record(if flags == ParamRescanFlags::INFO { Call::Rename } else { Call::Rescan });
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        self.record(Call::Other);
    }
}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.record(Call::Latency);
    }
}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.record(Call::Dirty);
    }
}

impl HostVoiceInfoImpl for MainThread<'_> {
    fn changed(&self) {
        self.record(Call::Voices);
    }
}

impl HostPresetLoadImpl for MainThread<'_> {
    fn on_error(&self, _: Location, _: Option<&CStr>, _: i32, _: Option<&CStr>) {
        self.record(Call::PresetFailed);
    }

    fn loaded(&self, _: Location, _: Option<&CStr>) {
        self.record(Call::PresetLoaded);
    }
}

impl HostTailImpl for AudioThread<'_> {
    fn changed(&mut self) {
        self.0.log.record(Call::Tail, threads::is_audio());
    }
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    /// CLAP allows this call on any thread, but only on the main thread is the answer final, so the tests require that.
    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.log.record(Call::Resize([size.width, size.height]), threads::is_main());
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _was_destroyed: bool) {}
}
