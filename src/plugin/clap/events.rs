//! CLAP's events, in and out.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;

use super::{Plugin, call};
use crate::params::{Id, Kind, params};
use crate::plugin::input::{Input, note_filter, note_named};
use crate::plugin::outbox::Edit;
use crate::plugin::parameters::{Parameters, host_id};
use crate::plugin::player::Block;
use crate::plugin::shared::Shared;
use crate::synth::event::{Event, Expression, Note, NoteFilter};

/// Plays a block, or with no frames only takes its events.
///
/// # Safety
/// The lists are the host's, for the present call.
pub unsafe fn play(
    plugin: &Plugin,
    output: [&mut [f32]; 2],
    transport: Option<Input>,
    from_host: Option<&clap_input_events>,
    to_host: Option<&clap_output_events>,
) {
    let shared = &*plugin.instance.shared;
    let to_host = to_host.map(Output);
    if let Some(to_host) = &to_host {
        to_host.send_edits(shared);
    }
    // SAFETY: as the caller has promised.
    let events = from_host.into_iter().flat_map(|list| unsafe {
        (0..call!(list, size(list)).unwrap_or(0)).filter_map(move |index| {
            let header = call!(list, get(list, index)).filter(|header| !header.is_null())?;
            Some(((*header).time as usize, translate(header, &shared.parameters)?))
        })
    });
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

/// The framework gives a stepped parameter the values from 0 to its number of steps, and any other those from 0 to 1.
fn span(id: Id) -> f32 {
    let spec = params().spec(id);
    if spec.kind == Kind::Real { 1.0 } else { spec.range.max - spec.range.min }
}

/// # Safety
/// The header begins an event of the size that it states.
unsafe fn translate(header: *const clap_event_header, parameters: &Parameters) -> Option<Input> {
    /// The whole event, unless it is too short to be a `T`.
    unsafe fn read<T>(header: *const clap_event_header) -> Option<T> {
        // SAFETY: as the caller of `translate` has promised, and events are plain numbers.
        unsafe { ((*header).size as usize >= size_of::<T>()).then(|| header.cast::<T>().read_unaligned()) }
    }
    // SAFETY: as the caller has promised.
    unsafe {
        let kind = Some((*header).type_).filter(|_| (*header).space_id == CLAP_CORE_EVENT_SPACE_ID)?;
        match kind {
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => note(kind, read(header)?),
            CLAP_EVENT_NOTE_EXPRESSION => expression(read(header)?),
            CLAP_EVENT_PARAM_VALUE => {
                let event: clap_event_param_value = read(header)?;
                let id = parameters.find(event.param_id).filter(|_| event.value.is_finite())?;
                Some(Input::Value(id, event.value as f32 / span(id)))
            }
            CLAP_EVENT_PARAM_MOD => {
                let event: clap_event_param_mod = read(header)?;
                let target = parameters.find(event.param_id)?;
                let offset = event.amount as f32 / span(target);
                Some(match note_filter(event.channel, event.key, event.note_id) {
                    notes if notes == NoteFilter::default() => Input::Modulation(target, offset),
                    notes => Input::Event(Event::Modulation { notes, target, offset }),
                })
            }
            CLAP_EVENT_TRANSPORT => Some(transport(Some(&read(header)?))),
            CLAP_EVENT_MIDI => Input::of_midi(read::<clap_event_midi>(header)?.data),
            _ => None,
        }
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
    /// A host that has no room for an event has no use for it.
    fn send<T>(&self, event: T) {
        // SAFETY: the list is the host's, and every caller passes an event that begins with its header.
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
        let value = parameters.fraction(id) * span(id);
        self.send(clap_event_param_value {
            header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE, 0, flags),
            param_id: host_id(id),
            cookie: std::ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: f64::from(if params().spec(id).kind == Kind::Real { value } else { value.round() }),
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
