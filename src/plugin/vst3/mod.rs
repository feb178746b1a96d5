//! The VST3 entry points and factory. What it makes is the framework's plugin with some of its methods replaced.
#![allow(non_snake_case, reason = "the names are VST3's")]
#![allow(clippy::unnecessary_cast, reason = "VST3's constants have other types on Windows")]

mod component;
mod controller;
mod events;
mod expressions;
mod host;
#[cfg(feature = "editor")]
mod keys;
mod midi;
mod stream;
#[cfg(test)]
mod tests;
mod units;
#[cfg(feature = "editor")]
mod view;

use std::ffi::c_void;

use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

use super::failure::catch_panic;
use super::framework::Sestina;
use component::Component;

/// Methods of a [`Component`] that the framework answers rightly by itself. A panic gives the fallback.
macro_rules! forward {
    ($interface:ident, or $fallback:tt: $(fn $name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            // SAFETY: the framework's method has the same rules, and gets the host's arguments as they came.
            self.guard($fallback, || unsafe { $interface::$name(&self.framework, $($argument),*) })
        }
    )*};
}
use forward;

/// The functions that a host calls as it loads and unloads the library. There is nothing for them to do.
macro_rules! module_functions {
    ($abi:literal, $enter:ident($($handle:ty)?), $exit:ident) => {
        // SAFETY: VST3 reserves both names for this.
        #[unsafe(no_mangle)]
        extern $abi fn $enter($(_: $handle)?) -> bool {
            true
        }

        #[unsafe(no_mangle)]
        extern $abi fn $exit() -> bool {
            true
        }
    };
}

#[cfg(windows)]
module_functions!("system", InitDll(), ExitDll);
#[cfg(target_os = "macos")]
module_functions!("C", bundleEntry(*mut c_void), bundleExit);
#[cfg(not(any(windows, target_os = "macos")))]
module_functions!("C", ModuleEntry(*mut c_void), ModuleExit);

// SAFETY: VST3 reserves the name for this.
#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    super::keep_loaded::stay_loaded();
    let factory = catch_panic(|| ComWrapper::new(Factory(PluginInfo::for_plugin::<Sestina>())));
    factory.ok().and_then(|factory| factory.to_com_ptr()).map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Writes an answer where the host has asked for it.
///
/// # Safety
/// `place` is null, or has room for it.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    match value {
        // SAFETY: the place is not null, so it has room.
        Some(value) if !place.is_null() => unsafe { place.write(value) },
        _ => return kInvalidArgument,
    }
    kResultOk
}

fn utf16(text: &str) -> Vst::String128 {
    let mut units = text.encode_utf16().take(127);
    std::array::from_fn(|_| units.next().unwrap_or(0) as Vst::TChar)
}

/// Reads a host's string, of which VST3 has none longer than 128 units.
///
/// # Safety
/// It is null, or ends in a zero.
unsafe fn text_of(text: *const Vst::TChar) -> String {
    let places = (0..128).take_while(|_| !text.is_null());
    // SAFETY: no unit is read past the first zero.
    let units = places.map(|place| unsafe { text.add(place).read() } as u16).take_while(|unit| *unit != 0);
    String::from_utf16_lossy(&Vec::from_iter(units))
}

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, Some(self.0.create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, (index == 0).then(|| self.0.create_class_info())) }
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, made: *mut *mut c_void) -> tresult {
        // SAFETY: a VST3 class id has 16 bytes.
        if unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid) || interface.is_null() || made.is_null() {
            return kInvalidArgument;
        }
        let Ok(component) = catch_panic(|| ComWrapper::new(Component::new())) else { return kInternalError };
        let Some(unknown) = component.as_com_ref::<FUnknown>().map(|unknown| unknown.as_ptr()) else {
            return kNoInterface;
        };
        // SAFETY: the component is alive, and VST3 passes an interface id of 16 bytes and room for the pointer.
        unsafe { ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), made) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, (index == 0).then(|| self.0.create_class_info_2())) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(info, (index == 0).then(|| self.0.create_class_info_unicode())) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
