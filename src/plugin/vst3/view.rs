//! The window as a VST3 view. All of it runs on the host's UI thread.
//!
//! The framework's own view is not used. On Linux it calls the host from the window's thread, drops a scale that is
//! set before it is attached, and leaks two file descriptors each time.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use nice_plug::editor::ParentWindowHandle;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::host::Host;
use super::{answer, keys};
use crate::plugin::instance::Instance;
use crate::plugin::window::{HAS_OWN_THREAD, OpenWindow, Size, parent_handle};

const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};
const TIMER_MILLISECONDS: u64 = 16;

pub struct View {
    instance: Arc<Instance>,
    host: Arc<Host>,
    /// The frame and the window are each in an `Rc`, so that nothing is borrowed during a call to the host, which may
    /// call back.
    frame: Rc<Frame>,
    open: RefCell<Option<Rc<OpenWindow>>>,
    /// A pointer to this view's own timer interface, which holds no reference, and the host's loop that calls it.
    timer: Cell<*mut ITimerHandler>,
    run_loop: RefCell<Option<ComPtr<IRunLoop>>>,
    /// Ardour takes the first size that it is told for the smallest allowed. It is told the real smallest first, and
    /// this holds the size to ask for afterwards.
    true_size: Cell<Option<Size>>,
}

/// The host's side of the view.
#[derive(Default)]
struct Frame {
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    /// A pointer to the view, which holds no reference.
    view: Cell<*mut IPlugView>,
}

impl Frame {
    /// Asks the host for a new size. A host that agrees goes on to call `onSize`.
    fn request_resize(&self, size: Size) -> bool {
        let frame = self.frame.borrow().clone();
        // SAFETY: our reference keeps the frame alive. Only the view and its open window call this, so the view is alive.
        frame.is_some_and(|frame| unsafe { frame.resizeView(self.view.get(), &mut rect_of(size)) } == kResultOk)
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport, ITimerHandler);
}

fn rect_of(size: Size) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

fn size_of(rect: &ViewRect) -> Size {
    let side = |from: i32, to: i32| to.saturating_sub(from).max(0) as u32;
    Size::new(side(rect.left, rect.right), side(rect.top, rect.bottom))
}

impl View {
    pub fn create(instance: Arc<Instance>, host: Arc<Host>) -> *mut IPlugView {
        instance.window.measure_screen();
        let view = ComWrapper::new(Self {
            instance,
            host,
            frame: Rc::default(),
            open: RefCell::new(None),
            timer: Cell::default(),
            run_loop: RefCell::new(None),
            true_size: Cell::new(None),
        });
        view.timer.set(view.as_com_ref::<ITimerHandler>().map(|timer| timer.as_ptr()).unwrap_or_default());
        view.frame.view.set(view.to_com_ptr::<IPlugView>().map(ComPtr::into_raw).unwrap_or_default());
        view.frame.view.get()
    }

    /// Runs the work of one call from the host, which returns whether it was done. A panic silences the instance.
    fn guard(&self, work: impl FnOnce() -> bool) -> tresult {
        if self.instance.shared.guard(work) == Some(true) { kResultOk } else { kResultFalse }
    }

    fn attach(&self, parent: ParentWindowHandle) -> bool {
        let (frame, host) = (self.frame.clone(), self.host.clone());
        let after_frame = (!HAS_OWN_THREAD).then(|| Arc::new(move || host.send_on_ui_thread()) as _);
        let open = self.instance.window.open(parent, move |size| frame.request_resize(size), after_frame);
        let Some(open) = open.filter(OpenWindow::show) else { return false };
        self.open.replace(Some(Rc::new(open)));
        self.host.has_ui_callbacks.store(!HAS_OWN_THREAD, SeqCst);
        self.start_timer();
        let has_timer = self.run_loop.borrow().is_some();
        self.true_size.set((has_timer && self.host.keeps_first_size.load(SeqCst)).then(|| self.instance.window.size()));
        true
    }

    fn size_to_report(&self) -> Size {
        let window = &self.instance.window;
        if self.true_size.get().is_some() { window.nearest_size(Size::new(0, 0)) } else { window.size() }
    }

    fn open(&self) -> Option<Rc<OpenWindow>> {
        self.open.borrow().clone()
    }

    /// Registers a timer with the host. Where the window has a thread of its own, that is the only way to run on the
    /// host's UI thread.
    fn start_timer(&self) {
        let frame = self.frame.frame.borrow().clone().filter(|_| HAS_OWN_THREAD && self.open().is_some());
        if let Some(run_loop) = frame.and_then(|frame| frame.cast::<IRunLoop>())
            // SAFETY: the timer is this view, which unregisters it before it is dropped.
            && unsafe { run_loop.registerTimer(self.timer.get(), TIMER_MILLISECONDS) } == kResultOk
        {
            self.run_loop.replace(Some(run_loop));
            self.host.has_ui_callbacks.store(true, SeqCst);
        }
    }

    fn stop_timer(&self) {
        if let Some(run_loop) = self.run_loop.take() {
            // SAFETY: our reference keeps the loop alive, and it has this timer.
            unsafe { run_loop.unregisterTimer(self.timer.get()) };
            self.host.has_ui_callbacks.store(false, SeqCst);
        }
    }

    fn close(&self) -> bool {
        let Some(open) = self.open.take() else { return false };
        drop(open);
        self.true_size.set(None);
        // Closing has ended any gesture.
        self.host.send_on_ui_thread();
        self.stop_timer();
        self.host.has_ui_callbacks.store(false, SeqCst);
        true
    }
}

impl Drop for View {
    /// A host may release the view without calling `removed` first.
    fn drop(&mut self) {
        self.guard(|| self.close());
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        // SAFETY: VST3 passes a string that lasts for the call, and its own platform names are static.
        let is_ours = !kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM) };
        if is_ours { kResultOk } else { kResultFalse }
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // SAFETY: that method has the same rule for the string.
        let is_supported = unsafe { self.isPlatformTypeSupported(kind) } == kResultOk;
        let Some(parent) = parent_handle(parent).filter(|_| is_supported) else { return kInvalidArgument };
        self.guard(|| self.attach(parent))
    }

    unsafe fn removed(&self) -> tresult {
        self.guard(|| self.close())
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    /// Some hosts keep the keyboard for themselves, and pass keys on only this way.
    unsafe fn onKeyDown(&self, character: char16, code: int16, modifiers: int16) -> tresult {
        self.guard(|| self.instance.window.press_key(keys::key_stroke(character, code, modifiers)))
    }

    unsafe fn onKeyUp(&self, character: char16, code: int16, modifiers: int16) -> tresult {
        self.guard(|| self.instance.window.release_key(keys::key_stroke(character, code, modifiers)))
    }

    unsafe fn getSize(&self, rect: *mut ViewRect) -> tresult {
        let size = self.instance.shared.guard(|| self.size_to_report());
        // SAFETY: VST3 passes room for the answer.
        unsafe { answer(rect, size.map(rect_of)) }
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: VST3 passes a rectangle that lasts for the call.
        let Some(rect) = (unsafe { rect.as_ref() }) else { return kInvalidArgument };
        self.guard(|| self.instance.window.set_size(size_of(rect), self.open().as_deref()))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultFalse
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: VST3 passes null or the host's frame, to which this takes a reference of its own.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        self.guard(|| {
            self.stop_timer();
            self.frame.frame.replace(frame);
            self.start_timer();
            true
        })
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: VST3 passes a rectangle for the view to correct.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        self.guard(|| {
            let size = self.instance.window.nearest_size(size_of(rect));
            rect.right = rect.left.saturating_add_unsigned(size.width);
            rect.bottom = rect.top.saturating_add_unsigned(size.height);
            true
        })
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        self.guard(|| self.instance.window.set_scale(scale.into()))
    }
}

impl ITimerHandlerTrait for View {
    unsafe fn onTimer(&self) {
        self.guard(|| {
            self.host.send_on_ui_thread();
            let wanted = self.true_size.take().or_else(|| self.instance.window.take_wanted_size());
            wanted.is_some_and(|size| self.frame.request_resize(size))
        });
    }
}
