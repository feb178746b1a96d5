//! The lists and streams that a VST3 host hands to a plugin. The plugin's calls to them never use the heap.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use vst3::Steinberg::IBStream_::IStreamSeekMode_ as Whence;
use vst3::Steinberg::Vst::Event_::EventTypes_ as Kinds;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::pointer;
use crate::host::{NoteAddress, ParamId};

/// How many parameters the plugin may report in one block.
const MOST_REPORTED_PARAMS: usize = 128;

#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub id: ParamId,
    pub frame: i32,
    pub value: f64,
}

/// A parameter change or an event that the host sends with a block. Notes and expressions fall on its first frame.
#[derive(Clone, Copy, Debug)]
pub enum Vst3Input {
    Change(Change),
    /// A note-on with its own tuning, in cents.
    On(NoteAddress, f32),
    Off(NoteAddress),
    /// A note's id, VST3's number for the kind of expression, and a value from 0 to 1.
    Express(i32, u32, f64),
}

impl Vst3Input {
    pub(super) fn change(&self) -> Option<Change> {
        if let Self::Change(change) = self { Some(*change) } else { None }
    }

    pub(super) fn event(&self) -> Option<Event> {
        let (kind, body) = match *self {
            Self::Change(_) => return None,
            Self::On(NoteAddress { channel, key: pitch, id: noteId }, tuning) => {
                let noteOn = NoteOnEvent { channel, pitch, tuning, velocity: 0.8, length: 0, noteId };
                (Kinds::kNoteOnEvent, Event__type0 { noteOn })
            }
            Self::Off(NoteAddress { channel, key: pitch, id: noteId }) => {
                let noteOff = NoteOffEvent { channel, pitch, velocity: 64.0 / 127.0, noteId, tuning: 0.0 };
                (Kinds::kNoteOffEvent, Event__type0 { noteOff })
            }
            Self::Express(noteId, typeId, value) => {
                let noteExpressionValue = NoteExpressionValueEvent { typeId, noteId, value };
                (Kinds::kNoteExpressionValueEvent, Event__type0 { noteExpressionValue })
            }
        };
        Some(Event { busIndex: 0, sampleOffset: 0, ppqPosition: 0.0, flags: 0, r#type: kind as u16, __field0: body })
    }
}

pub struct Events(pub Vec<Event>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.len() as i32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        unsafe { event.write(self.0[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Event) -> tresult {
        kNotImplemented
    }
}

struct Queue {
    id: Cell<ParamId>,
    points: RefCell<Vec<(i32, f64)>>,
}

impl Queue {
    fn new(id: ParamId) -> ComWrapper<Self> {
        ComWrapper::new(Self { id: Cell::new(id), points: RefCell::new(Vec::with_capacity(4)) })
    }
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id.get().0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.points.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { (*frame, *value) = self.points.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, frame: int32, value: ParamValue, _: *mut int32) -> tresult {
        self.points.borrow_mut().push((frame, value));
        kResultOk
    }
}

pub struct Changes {
    queues: Vec<ComWrapper<Queue>>,
    used: Cell<usize>,
}

impl Changes {
    /// Makes one queue for each parameter, in the order in which the parameters first come.
    pub fn of(changes: impl Iterator<Item = Change>) -> Self {
        let mut queues = Vec::<ComWrapper<Queue>>::new();
        for Change { id, frame, value } in changes {
            let index = queues.iter().position(|queue| queue.id.get() == id).unwrap_or(queues.len());
            queues.extend((index == queues.len()).then(|| Queue::new(id)));
            queues[index].points.borrow_mut().push((frame, value));
        }
        Self { used: Cell::new(queues.len()), queues }
    }

    pub fn preallocated() -> Self {
        Self {
            queues: (0..MOST_REPORTED_PARAMS).map(|_| Queue::new(ParamId(kNoParamId))).collect(),
            used: Cell::new(0),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Change> {
        self.queues.iter().flat_map(|queue| {
            queue.points.take().into_iter().map(|(frame, value)| Change { id: queue.id.get(), frame, value })
        })
    }
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.used.get() as i32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.queues[index as usize])
    }

    unsafe fn addParameterData(&self, id: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        let Some(queue) = self.queues.get(self.used.get()) else { return std::ptr::null_mut() };
        queue.id.set(ParamId(unsafe { *id }));
        self.used.set(self.used.get() + 1);
        pointer(queue)
    }
}

pub struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Stream {
    pub fn of(bytes: Vec<u8>) -> Self {
        Self(RefCell::new(Cursor::new(bytes)))
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.0.borrow().get_ref().clone()
    }
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// Passes a byte count or a position back through the pointer, unless that is null.
unsafe fn report<T>(place: *mut T, found: std::io::Result<T>) -> tresult {
    let Ok(found) = found else { return kResultFalse };
    if let Some(place) = unsafe { place.as_mut() } {
        *place = found;
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, count: *mut int32) -> tresult {
        let buffer = unsafe { std::slice::from_raw_parts_mut(buffer.cast(), size as usize) };
        unsafe { report(count, self.0.borrow_mut().read(buffer).map(|count| count as i32)) }
    }

    unsafe fn write(&self, bytes: *mut c_void, size: int32, count: *mut int32) -> tresult {
        let bytes = unsafe { std::slice::from_raw_parts(bytes.cast(), size as usize) };
        unsafe { report(count, self.0.borrow_mut().write(bytes).map(|count| count as i32)) }
    }

    unsafe fn seek(&self, offset: int64, whence: int32, place: *mut int64) -> tresult {
        let to = match whence as IBStream_::IStreamSeekMode {
            Whence::kIBSeekSet => SeekFrom::Start(offset as u64),
            Whence::kIBSeekCur => SeekFrom::Current(offset),
            _ => SeekFrom::End(offset),
        };
        unsafe { report(place, self.0.borrow_mut().seek(to).map(|place| place as i64)) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        unsafe { report(place, Ok(self.0.borrow().position() as i64)) }
    }
}
