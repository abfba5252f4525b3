//! Runs jobs on standard threads and hands them back in the order they came.

use std::collections::VecDeque;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender, TryRecvError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::vec::Vec;

/// One job to work on and one waiting, so that no thread idles while the caller does I/O.
const JOBS_PER_THREAD: usize = 2;

/// A piece of work that owns its input and its output.
pub(crate) trait Job: Send + 'static {
    /// The encoder or decoder, which each thread makes once and keeps.
    type Codec: Send;

    fn new_codec(&self) -> Self::Codec;

    fn run(&mut self, codec: &mut Self::Codec);
}

/// A queue of jobs, first in, first out. Threads start one by one, as jobs for them arrive.
pub(crate) struct Pipeline<J: Job> {
    /// 0 until the number of cores is needed: asking for it costs more than compressing a small file.
    threads: usize,
    /// Whether the calling thread is one of those.
    counts_the_caller: bool,
    slots: VecDeque<Slot<J>>,
    workers: Option<Workers<J>>,
    /// For the jobs that run on the calling thread.
    codec: Option<J::Codec>,
}

enum Slot<J> {
    Running(Receiver<J>),
    Done(J),
    Panicked,
}

impl<J: Job> Pipeline<J> {
    /// 0 threads means one per core, and 1 the calling thread alone.
    pub(crate) fn new(threads: usize) -> Self {
        Pipeline { threads, counts_the_caller: false, slots: VecDeque::new(), workers: None, codec: None }
    }

    pub(crate) fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    /// Starts one thread fewer, because the calling thread does as much as they do.
    pub(crate) fn count_the_caller(&mut self) {
        self.counts_the_caller = true;
    }

    /// Whether jobs go to other threads, as far as is known.
    pub(crate) fn has_threads(&self) -> bool {
        self.threads != 1
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// Whether to take a job out before putting another in, which is what bounds the memory.
    pub(crate) fn is_full(&self) -> bool {
        let started = self.workers.as_ref().map_or(0, |workers| workers.handles.len());
        self.slots.len() >= (started * JOBS_PER_THREAD).max(1)
    }

    /// Queues `job` for another thread. Runs it here if there is none to be had.
    pub(crate) fn submit(&mut self, job: J) {
        if self.threads == 0 {
            self.threads = cores();
        }
        if self.threads == 1 {
            return self.run_here(job);
        }
        let workers = self.workers.get_or_insert_with(Workers::new);
        let working = workers.handles.len() + usize::from(self.counts_the_caller);
        if working < self.threads && workers.add_thread().is_err() {
            self.threads = working.max(1);
            return self.submit(job);
        }
        self.slots.push_back(Slot::Running(workers.send(job)));
    }

    /// Queues a job that the caller is about to wait for. If nothing is ahead of it, a thread would gain nothing.
    pub(crate) fn submit_awaited(&mut self, job: J) {
        if self.is_empty() { self.run_here(job) } else { self.submit(job) }
    }

    /// Queues a job that needs nothing but its turn.
    pub(crate) fn submit_done(&mut self, job: J) {
        self.slots.push_back(Slot::Done(job));
    }

    fn run_here(&mut self, job: J) {
        self.slots.push_back(run(job, &mut self.codec).map_or(Slot::Panicked, Slot::Done));
    }

    /// Waits for the oldest job; `None` if there is none. After a panic, every call fails.
    pub(crate) fn wait(&mut self) -> io::Result<Option<J>> {
        self.take_oldest(|reply| Ok(reply.recv()?))
    }

    /// As [`wait`](Self::wait), but also `None` while the oldest job is still running.
    pub(crate) fn poll(&mut self) -> io::Result<Option<J>> {
        self.take_oldest(Receiver::try_recv)
    }

    fn take_oldest(&mut self, receive: fn(&Receiver<J>) -> Result<J, TryRecvError>) -> io::Result<Option<J>> {
        if let Some(Slot::Running(reply)) = self.slots.front() {
            self.slots[0] = match receive(reply) {
                Ok(job) => Slot::Done(job),
                Err(TryRecvError::Empty) => return Ok(None),
                Err(TryRecvError::Disconnected) => Slot::Panicked,
            };
        }
        match self.slots.pop_front() {
            None => Ok(None),
            Some(Slot::Done(job)) => Ok(Some(job)),
            Some(panicked) => {
                self.slots.push_front(panicked);
                Err(io::Error::other("a worker thread panicked"))
            }
        }
    }
}

pub(crate) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// `None` if the job panicked. Its codec is then in an unknown state, and is dropped.
fn run<J: Job>(mut job: J, kept: &mut Option<J::Codec>) -> Option<J> {
    let work = AssertUnwindSafe(|| {
        let mut codec = kept.take().unwrap_or_else(|| job.new_codec());
        job.run(&mut codec);
        codec
    });
    *kept = Some(panic::catch_unwind(work).ok()?);
    Some(job)
}

/// A job, and where to send it once it is done.
type Order<J> = (J, SyncSender<J>);

/// Threads that take their orders from one channel.
struct Workers<J> {
    /// `None` only while dropping.
    orders: Option<Sender<Order<J>>>,
    queue: Arc<Mutex<Receiver<Order<J>>>>,
    handles: Vec<JoinHandle<()>>,
}

impl<J: Job> Workers<J> {
    fn new() -> Self {
        let (orders, queue) = mpsc::channel();
        Workers { orders: Some(orders), queue: Arc::new(Mutex::new(queue)), handles: Vec::new() }
    }

    fn add_thread(&mut self) -> io::Result<()> {
        let queue = Arc::clone(&self.queue);
        let next_order = move || queue.lock().ok()?.recv().ok();
        let handle = thread::Builder::new().name("kraftflate".into()).spawn(move || {
            let mut codec = None;
            while let Some((job, reply)) = next_order() {
                if let Some(job) = run(job, &mut codec) {
                    // The owner may have stopped listening.
                    let _ = reply.send(job);
                }
            }
        })?;
        self.handles.push(handle);
        Ok(())
    }

    /// An order that is lost takes its sender with it, so waiting on the result cannot hang.
    fn send(&self, job: J) -> Receiver<J> {
        let (reply, result) = mpsc::sync_channel(1);
        if let Some(orders) = &self.orders {
            let _ = orders.send((job, reply));
        }
        result
    }
}

impl<J> Drop for Workers<J> {
    /// Discards the jobs that have not begun, and leaves no thread behind.
    fn drop(&mut self) {
        // An idle thread holds the lock until the channel closes, so this comes first.
        self.orders = None;
        if let Ok(queue) = self.queue.lock() {
            queue.try_iter().for_each(drop);
        }
        for handle in self.handles.drain(..) {
            let _ = handle.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::boxed::Box;
    use std::thread::ThreadId;

    use super::*;

    struct Errand {
        number: usize,
        action: Option<Box<dyn FnOnce() + Send>>,
        ran_on: Option<ThreadId>,
    }

    fn errand(number: usize, action: impl FnOnce() + Send + 'static) -> Errand {
        Errand { number, action: Some(Box::new(action)), ran_on: None }
    }

    impl Job for Errand {
        type Codec = ();

        fn new_codec(&self) {}

        fn run(&mut self, _: &mut ()) {
            self.action.take().unwrap()();
            self.ran_on = Some(thread::current().id());
        }
    }

    #[test]
    fn jobs_come_back_in_order_though_a_later_one_ends_first() {
        let (second_ran, gate) = mpsc::channel();
        let mut pipeline = Pipeline::new(2);
        pipeline.submit(errand(1, move || gate.recv().unwrap()));
        assert!(pipeline.poll().unwrap().is_none());
        pipeline.submit(errand(2, move || second_ran.send(()).unwrap()));

        let numbers: Vec<_> = std::iter::from_fn(|| pipeline.wait().unwrap()).map(|job| job.number).collect();
        assert_eq!(numbers, [1, 2]);
    }

    #[test]
    fn a_panic_is_a_lasting_error_after_the_jobs_before_it() {
        for threads in [1, 2, 8] {
            let mut pipeline = Pipeline::new(threads);
            pipeline.submit(errand(0, || {}));
            (1..20).for_each(|number| pipeline.submit(errand(number, || panic!("on purpose"))));
            pipeline.submit(errand(20, || {}));

            assert_eq!(pipeline.wait().unwrap().unwrap().number, 0);
            (0..30).for_each(|_| assert!(pipeline.wait().is_err() && pipeline.poll().is_err()));
        }
    }

    #[test]
    fn one_thread_or_one_awaited_job_runs_on_the_caller() {
        let (mut alone, mut awaited) = (Pipeline::new(1), Pipeline::new(8));
        alone.submit(errand(0, || {}));
        awaited.submit_awaited(errand(0, || {}));
        for mut pipeline in [alone, awaited] {
            assert!(pipeline.workers.is_none());
            assert_eq!(pipeline.wait().unwrap().unwrap().ran_on, Some(thread::current().id()));
        }
    }

    #[test]
    fn it_is_full_at_two_jobs_per_thread() {
        for (threads, capacity) in [(1, 1), (2, 4), (5, 10)] {
            let mut pipeline = Pipeline::new(threads);
            while !pipeline.is_full() {
                pipeline.submit(errand(0, || {}));
            }
            assert_eq!(pipeline.slots.len(), capacity);
        }
    }
}
