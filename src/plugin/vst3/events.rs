//! Merges a block's events and parameter queues into one list, in the order in which they were played.

use std::mem::MaybeUninit;

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{self, Event_::EventTypes_, NoteExpressionTypeIDs_ as Kinds, *};
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::midi::{Controller, Earlier, LostNumbers, PROGRAM_ID, Positions, Timed, Turn, finish_earlier_rounds};
use crate::plugin::input::{Input, note_filter, note_named};
use crate::plugin::parameters::Parameters;
use crate::synth::event::{Event, Expression};

/// Past this many inputs in a block, automation keeps only its last points. Past twice as many, the rest are lost.
const MOST_AUTOMATION: usize = 16_384;
const MOST_INPUTS: usize = 2 * MOST_AUTOMATION;
/// How many notes' own tunings are remembered, for a later tuning expression to add to.
const DETUNED_NOTES: usize = 256;

pub struct Events {
    list: Vec<Timed>,
    /// Note ids with their semitones, written round and round.
    detuned: [(i32, f32); DETUNED_NOTES],
    next_detuned: usize,
    lost_numbers: LostNumbers,
}

impl Events {
    pub fn new() -> Self {
        Self {
            list: Vec::with_capacity(MOST_INPUTS),
            detuned: [(-1, 0.0); DETUNED_NOTES],
            next_detuned: 0,
            lost_numbers: LostNumbers::default(),
        }
    }

    pub fn push(&mut self, frame: i32, turn: Turn, input: Input) {
        if self.list.len() < MOST_INPUTS {
            self.list.push(Timed { frame: frame.max(0) as usize, turn, arrival: self.list.len(), input });
        }
    }

    /// Empties the list. This kind of sort does not allocate.
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, Input)> {
        let order = |timed: &Timed| (timed.frame, timed.turn, timed.arrival);
        self.list.sort_unstable_by_key(order);
        // Hosts that lose numbers put all their controllers on one frame, so the last such frame will do.
        let mut bend_ranges = [None; 16];
        for frame in self.list.chunk_by_mut(|one, next| one.frame == next.frame) {
            if finish_earlier_rounds(frame) {
                frame.sort_unstable_by_key(order);
            }
            let found = self.lost_numbers.find_bend_ranges(frame);
            bend_ranges
                .iter_mut()
                .zip(found)
                .filter(|(_, found)| *found)
                .for_each(|(at, _)| *at = Some(frame[0].frame));
        }
        for (channel, frame) in (0..).zip(bend_ranges) {
            let Some(frame) = frame else { continue };
            for controller in [101, 100].map(|number| Controller { channel, number }) {
                self.push(frame as i32, controller.turn(0.0, Earlier::default(), false), controller.input(0.0));
            }
            self.list.sort_unstable_by_key(order);
        }
        self.list.drain(..).map(|timed| (timed.frame, timed.input))
    }

    pub fn read_notes(&mut self, list: ComRef<IEventList>) {
        // SAFETY: the list is the host's, for the present block. An event's type says which member it holds.
        unsafe {
            for index in 0..list.getEventCount() {
                let mut event = MaybeUninit::<Vst::Event>::zeroed();
                if list.getEvent(index, event.as_mut_ptr()) != kResultOk {
                    continue;
                }
                let Vst::Event { sampleOffset: frame, r#type: kind, __field0: body, .. } = event.assume_init();
                let events = match kind as Event_::EventTypes {
                    EventTypes_::kNoteOnEvent => self.note_on(body.noteOn),
                    EventTypes_::kNoteOffEvent => {
                        let NoteOffEvent { channel, pitch, noteId, velocity, .. } = body.noteOff;
                        [Some(Event::NoteOff { notes: note_filter(channel, pitch, noteId), velocity }), None]
                    }
                    EventTypes_::kPolyPressureEvent => {
                        let PolyPressureEvent { channel, pitch, noteId, pressure: value } = body.polyPressure;
                        let notes = note_filter(channel, pitch, noteId);
                        [Some(Event::Expression { notes, kind: Expression::Pressure, value }), None]
                    }
                    EventTypes_::kNoteExpressionValueEvent => [self.expression(body.noteExpressionValue), None],
                    _ => continue,
                };
                events.into_iter().flatten().for_each(|event| self.push(frame, Turn::NOTE, Input::Event(event)));
            }
        }
    }

    /// The note, and its own tuning if it has one.
    fn note_on(&mut self, event: NoteOnEvent) -> [Option<Event>; 2] {
        let notes = note_filter(event.channel, event.pitch, event.noteId);
        let Some(note) = note_named(notes) else { return [None; 2] };
        let semitones = event.tuning / 100.0;
        // The host may use an id again.
        self.detuned.iter_mut().filter(|(id, _)| *id == event.noteId).for_each(|slot| *slot = (-1, 0.0));
        if semitones != 0.0 {
            self.detuned[self.next_detuned] = (event.noteId, semitones);
            self.next_detuned = (self.next_detuned + 1) % DETUNED_NOTES;
        }
        let tuning = Event::Expression { notes, kind: Expression::Tuning, value: semitones };
        [Some(Event::NoteOn { note, velocity: event.velocity }), (semitones != 0.0).then_some(tuning)]
    }

    fn expression(&self, event: NoteExpressionValueEvent) -> Option<Event> {
        let notes = Some(note_filter(-1, -1, event.noteId)).filter(|notes| notes.id.is_some())?;
        let value = event.value as f32;
        let (kind, value) = match event.typeId as NoteExpressionTypeIDs {
            Kinds::kVolumeTypeID => (Expression::Volume, 4.0 * value),
            Kinds::kPanTypeID => (Expression::Pan, 2.0 * value - 1.0),
            Kinds::kTuningTypeID => {
                let own = self.detuned.iter().find(|(id, _)| *id == event.noteId).map_or(0.0, |(_, own)| *own);
                (Expression::Tuning, own + (240.0 * (event.value - 0.5)) as f32)
            }
            Kinds::kVibratoTypeID => (Expression::Vibrato, value),
            Kinds::kExpressionTypeID => (Expression::Dynamics, value),
            Kinds::kBrightnessTypeID => (Expression::Timbre, value),
            _ => return None,
        };
        Some(Event::Expression { notes, kind, value })
    }

    /// `programs` says whether to heed a program change.
    pub fn read_changes(
        &mut self,
        changes: ComRef<IParameterChanges>,
        parameters: &Parameters,
        positions: &Positions,
        programs: bool,
    ) {
        // SAFETY: the lists are the host's, for the present block.
        let queues =
            unsafe { (0..changes.getParameterCount()).filter_map(|at| ComRef::from_raw(changes.getParameterData(at))) };
        for queue in queues {
            // SAFETY: as above.
            let host_id = unsafe { queue.getParameterId() };
            let (controller, parameter) = (Controller::of(host_id), parameters.find(host_id));
            let mut points = points(queue).peekable();
            let mut earlier = Earlier::default();
            while let Some((frame, value)) = points.next() {
                let next_frame = points.peek().map(|(frame, _)| *frame);
                positions.set(host_id, value);
                if let Some(controller) = controller {
                    let has_later = next_frame == Some(frame);
                    self.push(frame, controller.turn(value, earlier, has_later), controller.input(value));
                    earlier.count(value);
                    if !has_later {
                        earlier = Earlier::default();
                    }
                } else if let Some(id) = parameter {
                    if next_frame.is_none() || self.list.len() < MOST_AUTOMATION {
                        self.push(frame, Turn::FIRST, Input::Value(id, value));
                    }
                } else if host_id == PROGRAM_ID && programs {
                    self.push(frame, Turn::PROGRAM, Input::Program((value * 127.0).round() as u8));
                }
            }
        }
    }
}

/// Each with its frame, and a value from 0 to 1.
fn points(queue: ComRef<'_, IParamValueQueue>) -> impl Iterator<Item = (i32, f32)> {
    // SAFETY: the queue is the host's, for the present block.
    (0..unsafe { queue.getPointCount() }).filter_map(move |index| {
        let (mut frame, mut value) = (0, 0.0);
        let is_read = unsafe { queue.getPoint(index, &mut frame, &mut value) } == kResultOk;
        (is_read && value.is_finite()).then_some((frame, value.clamp(0.0, 1.0) as f32))
    })
}
