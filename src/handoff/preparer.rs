//! Lets the audio thread ask a worker thread to build data, and to free it.

use std::sync::Arc;
use std::time::Duration;

use rtrb::{Producer, RingBuffer};

use super::{Mailbox, Worker};

const POLL_INTERVAL: Duration = Duration::from_micros(100);

enum Task<Request, Value, Part> {
    Prepare(Request),
    Free(Box<Value>),
    FreePart(Part),
}

/// The audio thread's end of a worker that makes a `Value` for each `Request`, and frees old values and any `Part`
/// that has been moved out of one. Only `start` and dropping allocate or free.
pub struct Preparer<Request, Value, Part = ()> {
    tasks: Producer<Task<Request, Value, Part>>,
    pub results: Arc<Mailbox<Value>>,
    /// This is `None` if the system could not start a thread.
    worker: Option<Worker>,
}

impl<Request, Value, Part> Preparer<Request, Value, Part>
where
    Request: Send + 'static,
    Value: Send + Sync + 'static,
    Part: Send + 'static,
{
    /// Starts the worker. `capacity` is how many requests and values to free may wait in its queue. `prepare` may
    /// decline a request by returning `None`.
    pub fn start(
        thread_name: &str,
        capacity: usize,
        mut prepare: impl FnMut(Request) -> Option<Box<Value>> + Send + 'static,
    ) -> Self {
        let (tasks, mut queue) = RingBuffer::new(capacity);
        let results = Arc::<Mailbox<Value>>::default();
        let mailbox = results.clone();
        let work = move || {
            while let Ok(task) = queue.pop() {
                match task {
                    Task::Prepare(request) => {
                        if let Some(value) = prepare(request) {
                            mailbox.post(value);
                        }
                    }
                    Task::Free(value) => drop(value),
                    Task::FreePart(part) => drop(part),
                }
            }
        };
        Self { tasks, results, worker: Worker::start(thread_name, work).ok() }
    }

    /// Returns whether the queue can take this many more calls of `request`, `free` and `free_part`. Ask before
    /// starting a change, with the most calls that it can lead to.
    pub fn has_room_for(&self, tasks: usize) -> bool {
        self.tasks.slots() >= tasks
    }

    pub fn request(&mut self, request: Request) {
        self.send(Task::Prepare(request));
    }

    pub fn free(&mut self, value: Box<Value>) {
        self.send(Task::Free(value));
    }

    pub fn free_part(&mut self, part: Part) {
        self.send(Task::FreePart(part));
    }

    /// Sleeps for a moment to let the worker proceed, which only an offline bounce may do. Returns false if the worker
    /// is not running.
    pub fn wait(&self) -> bool {
        let is_running = self.worker.as_ref().is_some_and(Worker::is_running);
        if is_running {
            std::thread::sleep(POLL_INTERVAL);
        }
        is_running
    }

    fn send(&mut self, task: Task<Request, Value, Part>) {
        // `has_room_for` keeps the queue from filling. If it did, a leak would be better than freeing here.
        std::mem::forget(self.tasks.push(task));
        if let Some(worker) = &self.worker {
            worker.thread().unpark();
        }
    }
}
