//! CLAP's events, in and out.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;

use super::params::{to_host_value, to_normalized};
use super::{Plugin, call};
use crate::params::Id;
use crate::plugin::input::{Input, note_filter, note_named};
use crate::plugin::outbox::Edit;
use crate::plugin::parameters::{Parameters, host_id};
use crate::plugin::processor::Block;
use crate::plugin::shared::Shared;
use crate::synth::event::{Event, Expression, Note, NoteFilter};

/// The host's two lists of events for one call.
pub struct Lists<'a> {
    from_host: Option<&'a clap_input_events>,
    to_host: Option<Output<'a>>,
}

impl Lists<'_> {
    /// # Safety
    /// Each is null, or a list of the host's that lasts as long as the result is kept.
    pub unsafe fn new(from_host: *const clap_input_events, to_host: *const clap_output_events) -> Self {
        // SAFETY: the caller passes lists that last.
        let (from_host, to_host) = unsafe { (from_host.as_ref(), to_host.as_ref()) };
        Self { from_host, to_host: to_host.map(Output) }
    }
}

/// One event in the host's list.
#[derive(Clone, Copy)]
struct HostEvent {
    header: clap_event_header,
    /// Points to the whole event, which has as many bytes as the header states.
    start: *const clap_event_header,
}

impl HostEvent {
    fn all(list: &clap_input_events) -> impl Iterator<Item = Self> {
        // SAFETY: only `Lists` passes a list, which is the host's and lasts for the call.
        let count = unsafe { call!(list, size(list)) }.unwrap_or(0);
        (0..count).filter_map(move |index| {
            // SAFETY: the index is below the list's size.
            let start = unsafe { call!(list, get(list, index)) }.filter(|start| !start.is_null())?;
            // SAFETY: every CLAP event begins with a header.
            Some(Self { header: unsafe { start.read_unaligned() }, start })
        })
    }

    /// The whole event, unless it is too short to be a `T`, which must be one of CLAP's structs of plain numbers.
    fn read<T: Copy>(self) -> Option<T> {
        // SAFETY: the header states the event's size, and any bytes make such a struct.
        (self.header.size as usize >= size_of::<T>()).then(|| unsafe { self.start.cast::<T>().read_unaligned() })
    }
}

/// Plays a block, or with no frames only takes its events.
pub fn play(plugin: &Plugin, output: [&mut [f32]; 2], transport: Option<Input>, lists: Lists) {
    let shared = plugin.shared();
    let Lists { from_host, to_host } = lists;
    if let Some(to_host) = &to_host {
        to_host.send_edits(shared);
    }
    let events = from_host.into_iter().flat_map(HostEvent::all);
    let events = events.filter_map(|event| Some((event.header.time as usize, translate(event, &shared.parameters)?)));
    let inputs = transport.map(|transport| (0, transport)).into_iter().chain(events);
    let block = Block { output, inputs, is_offline: plugin.is_offline.load(Relaxed) };
    plugin.instance.play(block, |frame, note| to_host.iter().for_each(|to_host| to_host.send_end(frame, note)));
    if shared.outbox.has_notices() {
        plugin.host.request_callback();
    }
}

pub fn transport(host: Option<&clap_event_transport>) -> Input {
    let with = |flags: u32| host.filter(|host| host.flags & flags == flags);
    let playing = with(CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_IS_PLAYING);
    let beats = playing.map(|host| host.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64);
    Input::of_transport(with(CLAP_TRANSPORT_HAS_TEMPO).map(|host| host.tempo), beats)
}

fn translate(event: HostEvent, parameters: &Parameters) -> Option<Input> {
    let kind = Some(event.header.type_).filter(|_| event.header.space_id == CLAP_CORE_EVENT_SPACE_ID)?;
    match kind {
        CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => note(kind, event.read()?),
        CLAP_EVENT_NOTE_EXPRESSION => expression(event.read()?),
        CLAP_EVENT_PARAM_VALUE => {
            let event: clap_event_param_value = event.read()?;
            let id = parameters.find(event.param_id).filter(|_| event.value.is_finite())?;
            Some(Input::Value(id, to_normalized(id, event.value)))
        }
        CLAP_EVENT_PARAM_MOD => {
            let event: clap_event_param_mod = event.read()?;
            let target = parameters.find(event.param_id)?;
            let offset = to_normalized(target, event.amount);
            Some(match note_filter(event.channel, event.key, event.note_id) {
                notes if notes == NoteFilter::default() => Input::Modulation(target, offset),
                notes => Input::Event(Event::Modulation { notes, target, offset }),
            })
        }
        CLAP_EVENT_TRANSPORT => Some(transport(Some(&event.read()?))),
        CLAP_EVENT_MIDI => Input::of_midi(event.read::<clap_event_midi>()?.data),
        _ => None,
    }
}

fn note(kind: u16, event: clap_event_note) -> Option<Input> {
    let notes = note_filter(event.channel, event.key, event.note_id);
    let velocity = event.velocity as f32;
    Some(Input::Event(match kind {
        CLAP_EVENT_NOTE_ON => Event::NoteOn { note: note_named(notes)?, velocity },
        CLAP_EVENT_NOTE_OFF => Event::NoteOff { notes, velocity },
        _ => Event::Choke { notes },
    }))
}

fn expression(event: clap_event_note_expression) -> Option<Input> {
    let value = event.value as f32;
    let (kind, value) = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Volume, value),
        CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => (Expression::Tuning, value),
        CLAP_NOTE_EXPRESSION_VIBRATO => (Expression::Vibrato, value),
        CLAP_NOTE_EXPRESSION_EXPRESSION => (Expression::Dynamics, value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => (Expression::Timbre, value),
        CLAP_NOTE_EXPRESSION_PRESSURE => (Expression::Pressure, value),
        _ => return None,
    };
    Some(Input::Event(Event::Expression { notes: note_filter(event.channel, event.key, event.note_id), kind, value }))
}

fn header<T>(kind: u16, frame: usize, flags: u32) -> clap_event_header {
    let size = size_of::<T>() as u32;
    clap_event_header { size, time: frame as u32, space_id: CLAP_CORE_EVENT_SPACE_ID, type_: kind, flags }
}

struct Output<'a>(&'a clap_output_events);

impl Output<'_> {
    /// Sends an event to the host. A refusal is ignored, because it means that the host's list is full or unwanted.
    fn send<T>(&self, event: T) {
        // SAFETY: the list lasts for the call, and every CLAP event begins with a header that states its size.
        unsafe { call!(self.0, try_push(self.0, (&raw const event).cast())) };
    }

    fn send_edits(&self, shared: &Shared) {
        shared.outbox.take_edits(|id, edit| match edit {
            Edit::Begin => self.send_gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN, id),
            Edit::Value => self.send_value(&shared.parameters, id, CLAP_EVENT_IS_LIVE),
            Edit::End => self.send_gesture(CLAP_EVENT_PARAM_GESTURE_END, id),
        });
        shared.outbox.moved.drain(|id| self.send_value(&shared.parameters, id, CLAP_EVENT_DONT_RECORD));
    }

    fn send_gesture(&self, kind: u16, id: Id) {
        let header = header::<clap_event_param_gesture>(kind, 0, CLAP_EVENT_IS_LIVE);
        self.send(clap_event_param_gesture { header, param_id: host_id(id) });
    }

    fn send_value(&self, parameters: &Parameters, id: Id, flags: u32) {
        self.send(clap_event_param_value {
            header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE, 0, flags),
            param_id: host_id(id),
            cookie: std::ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: to_host_value(id, parameters.normalized(id)),
        });
    }

    fn send_end(&self, frame: usize, note: Note) {
        self.send(clap_event_note {
            header: header::<clap_event_note>(CLAP_EVENT_NOTE_END, frame, 0),
            note_id: note.id.unwrap_or(-1),
            port_index: 0,
            channel: note.channel.into(),
            key: note.key.into(),
            velocity: 0.0,
        });
    }
}
