use std::sync::{Arc, mpsc};
use std::thread::{self, ThreadId};
use std::time::Duration;

use super::*;

/// Reports the thread on which it is freed.
struct Traced(mpsc::Sender<ThreadId>);

impl Drop for Traced {
    fn drop(&mut self) {
        self.0.send(thread::current().id()).ok();
    }
}

#[test]
fn the_newest_value_is_received_once() {
    let mailbox = Mailbox::default();
    mailbox.post(Box::new(1));
    mailbox.post(Box::new(2));
    assert_eq!(mailbox.take(), Some(Box::new(2)));
    assert_eq!(mailbox.take(), None);
}

#[test]
fn what_an_exchange_leaves_is_not_received_again_and_is_freed_by_the_next_post() {
    let old = Arc::new(1);
    let mut playing = Box::new(old.clone());
    let mailbox = Mailbox::default();
    mailbox.post(Box::new(Arc::new(2)));
    for _ in 0..2 {
        mailbox.exchange(|new| std::mem::swap(&mut playing, new));
        assert_eq!(**playing, 2);
    }
    assert_eq!(Arc::strong_count(&old), 2);
    mailbox.post(Box::new(Arc::new(3)));
    assert_eq!(Arc::strong_count(&old), 1);
}

#[test]
fn under_contention_values_come_in_order_and_the_last_is_not_lost() {
    const LAST: u32 = 20_000;
    let mailbox = Mailbox::default();
    thread::scope(|scope| {
        let poster = scope.spawn(|| (1..=LAST).for_each(|number| mailbox.post(Box::new(number))));
        let mut latest = 0;
        while !poster.is_finished() || mailbox.has_new() {
            if let Some(number) = mailbox.take() {
                assert!(*number > latest);
                latest = *number;
            }
        }
        assert_eq!(latest, LAST);
    });
}

#[test]
fn values_are_made_and_freed_on_the_worker() {
    let (sender, freed_on) = mpsc::channel();
    let part = Traced(sender.clone());
    let prepare = move |number: u32| Some(Box::new((number, thread::current().id(), Traced(sender.clone()))));
    let mut preparer = Preparer::start("test", 4, prepare);
    assert!(preparer.has_room_for(4) && !preparer.has_room_for(5));
    preparer.request(7);
    while !preparer.results.has_new() {
        assert!(preparer.wait());
    }
    let value = preparer.results.take().unwrap();
    let worker = value.1;
    assert!(value.0 == 7 && worker != thread::current().id());
    preparer.free(value);
    preparer.free_part(part);
    for _ in 0..2 {
        assert_eq!(freed_on.recv_timeout(Duration::from_secs(30)), Ok(worker));
    }
}

#[test]
fn a_bounce_does_not_wait_for_a_worker_that_has_died() {
    let mut preparer = Preparer::<(), ()>::start("test", 1, |()| panic!("on purpose"));
    preparer.request(());
    assert!((0..300_000).any(|_| !preparer.wait()));
}
