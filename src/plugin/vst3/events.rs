//! Merges a block's events and parameter queues into one list, in the order in which they were played.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{self, Event_::EventTypes_, *};
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::expressions::ExpressionType;
use super::midi::{
    BendRangeRecovery, Controller, EarlierPoints, HiddenValues, Order, PROGRAM_ID, TimedInput,
    finish_earlier_sequences, program_at,
};
use crate::plugin::input::{Input, note_filter, note_named};
use crate::plugin::parameters::Parameters;
use crate::synth::event::{Event, Expression};

/// Past this many inputs in a block, automation keeps only its last points. Past twice as many, the rest are lost.
const MOST_AUTOMATION: usize = 16_384;
const MOST_INPUTS: usize = 2 * MOST_AUTOMATION;
/// How many notes' own tunings are remembered, for a later tuning expression to add to.
const DETUNED_NOTES: usize = 256;

pub struct Events {
    list: Vec<TimedInput>,
    /// A ring of the latest detuned notes: each one's id, and its own tuning in semitones.
    detuned: [(i32, f32); DETUNED_NOTES],
    next_detuned: usize,
    bend_range_recovery: BendRangeRecovery,
}

impl Events {
    pub fn new() -> Self {
        Self {
            list: Vec::with_capacity(MOST_INPUTS),
            detuned: [(-1, 0.0); DETUNED_NOTES],
            next_detuned: 0,
            bend_range_recovery: BendRangeRecovery::default(),
        }
    }

    pub fn push(&mut self, frame: i32, order: Order, input: Input) {
        if self.list.len() < MOST_INPUTS {
            self.list.push(TimedInput { frame: frame.max(0) as usize, order, arrival: self.list.len(), input });
        }
    }

    pub fn clear(&mut self) {
        self.list.clear();
    }

    /// Empties the list in playing order. An unstable sort is used because it does not allocate.
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, Input)> {
        let order = |timed: &TimedInput| (timed.frame, timed.order, timed.arrival);
        self.list.sort_unstable_by_key(order);
        // Hosts that lose RPN numbers put all their controllers on one frame, so one frame for each channel is enough.
        let mut bend_ranges = [None; 16];
        for frame in self.list.chunk_by_mut(|one, next| one.frame == next.frame) {
            if finish_earlier_sequences(frame) {
                frame.sort_unstable_by_key(order);
            }
            let found = self.bend_range_recovery.find_bend_ranges(frame);
            bend_ranges
                .iter_mut()
                .zip(found)
                .filter(|(_, found)| *found)
                .for_each(|(at, _)| *at = Some(frame[0].frame));
        }
        for (channel, frame) in (0..).zip(bend_ranges) {
            let Some(frame) = frame else { continue };
            for controller in [101, 100].map(|number| Controller { channel, number }) {
                self.push(frame as i32, controller.order(0.0, EarlierPoints::default(), false), controller.input(0.0));
            }
            self.list.sort_unstable_by_key(order);
        }
        self.list.drain(..).map(|timed| (timed.frame, timed.input))
    }

    pub fn read_notes(&mut self, list: ComRef<IEventList>) {
        // SAFETY: the list is the host's, and VST3 has it last for the block.
        for index in 0..unsafe { list.getEventCount() } {
            // SAFETY: an event is plain numbers and pointers, which are valid as zeros.
            let mut event: Vst::Event = unsafe { std::mem::zeroed() };
            // SAFETY: the index is below the count, and the pointer leads to room for an event.
            if unsafe { list.getEvent(index, &raw mut event) } == kResultOk {
                for translated in self.translate(event).into_iter().flatten() {
                    self.push(event.sampleOffset, Order::NOTE, Input::Event(translated));
                }
            }
        }
    }

    fn translate(&mut self, event: Vst::Event) -> [Option<Event>; 2] {
        let body = event.__field0;
        match event.r#type as Event_::EventTypes {
            // SAFETY: in VST3 an event's type says which member of the union it holds.
            EventTypes_::kNoteOnEvent => self.note_on(unsafe { body.noteOn }),
            EventTypes_::kNoteOffEvent => {
                // SAFETY: the type names this member.
                let NoteOffEvent { channel, pitch, noteId, velocity, .. } = unsafe { body.noteOff };
                [Some(Event::NoteOff { notes: note_filter(channel, pitch, noteId), velocity }), None]
            }
            EventTypes_::kPolyPressureEvent => {
                // SAFETY: the type names this member.
                let PolyPressureEvent { channel, pitch, noteId, pressure: value } = unsafe { body.polyPressure };
                let notes = note_filter(channel, pitch, noteId);
                [Some(Event::Expression { notes, kind: Expression::Pressure, value }), None]
            }
            // SAFETY: the type names this member.
            EventTypes_::kNoteExpressionValueEvent => [self.expression(unsafe { body.noteExpressionValue }), None],
            _ => [None; 2],
        }
    }

    /// A note-on, followed by a tuning expression if the note has a tuning of its own.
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
        let expression = ExpressionType::of(event.typeId)?;
        let detuned = self.detuned.iter().find(|(id, _)| *id == event.noteId && expression.kind == Expression::Tuning);
        let value = expression.to_synth(event.value) as f32 + detuned.map_or(0.0, |(_, semitones)| *semitones);
        Some(Event::Expression { notes, kind: expression.kind, value })
    }

    /// Reads the block's automation and hidden parameters. A program change is ignored unless `programs` is true.
    pub fn read_changes(
        &mut self,
        changes: ComRef<IParameterChanges>,
        parameters: &Parameters,
        hidden_values: &HiddenValues,
        programs: bool,
    ) {
        // SAFETY: the list is the host's, and VST3 has it last for the block.
        let count = unsafe { changes.getParameterCount() };
        // SAFETY: the index is below the count, and a queue lasts as long as its list.
        for queue in (0..count).filter_map(|index| unsafe { ComRef::from_raw(changes.getParameterData(index)) }) {
            // SAFETY: the queue is the host's, and VST3 has it last for the block.
            let host_id = unsafe { queue.getParameterId() };
            let (controller, parameter) = (Controller::of(host_id), parameters.find(host_id));
            let mut points = points(queue).peekable();
            let mut earlier = EarlierPoints::default();
            while let Some((frame, value)) = points.next() {
                let next_frame = points.peek().map(|(frame, _)| *frame);
                hidden_values.set(host_id, value);
                if let Some(controller) = controller {
                    let has_later = next_frame == Some(frame);
                    self.push(frame, controller.order(value, earlier, has_later), controller.input(value));
                    earlier.count(value);
                    if !has_later {
                        earlier = EarlierPoints::default();
                    }
                } else if let Some(id) = parameter {
                    if next_frame.is_none() || self.list.len() < MOST_AUTOMATION {
                        self.push(frame, Order::AUTOMATION, Input::Value(id, value));
                    }
                } else if host_id == PROGRAM_ID && programs {
                    self.push(frame, Order::PROGRAM, Input::Program(program_at(value)));
                }
            }
        }
    }
}

/// A queue's points, each as its frame and its normalized value.
fn points(queue: ComRef<'_, IParamValueQueue>) -> impl Iterator<Item = (i32, f32)> {
    // SAFETY: the queue is the host's, and VST3 has it last for the block.
    (0..unsafe { queue.getPointCount() }).filter_map(move |index| {
        let (mut frame, mut value) = (0, 0.0);
        // SAFETY: the index is below the count, and both pointers lead to room for the answer.
        let is_read = unsafe { queue.getPoint(index, &mut frame, &mut value) } == kResultOk;
        (is_read && value.is_finite()).then_some((frame, value.clamp(0.0, 1.0) as f32))
    })
}
