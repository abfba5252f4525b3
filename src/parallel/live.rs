//! Sources that may fall silent, such as pipes and sockets.
//!
//! Threads need input ahead of time, but a caller that is stuck in a read cannot pass on what they have finished. So
//! before it reads ahead, it asks whether the read would wait.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{fmt, mem, thread, vec, vec::Vec};

/// What a pipe holds on Linux.
const PARCEL_SIZE: usize = 64 << 10;
const PARCELS: usize = 16;

/// A source that can tell whether a read would wait. [`Watched`] makes one of any source that can move to a thread.
pub trait Live: Read {
    /// Whether a read would return at once, with data, the end or an error. Waits up to `patience` for that.
    fn is_ready(&mut self, patience: Duration) -> bool;
}

impl<L: Live + ?Sized> Live for &mut L {
    fn is_ready(&mut self, patience: Duration) -> bool {
        L::is_ready(self, patience)
    }
}

/// Makes a source [`Live`] by reading it on a thread of its own, up to 1 MiB ahead.
///
/// The thread starts at the first call of [`is_ready`](Live::is_ready), so a small input starts none. A read cannot be
/// called off: if this is dropped early, the thread keeps the source until its read returns.
pub struct Watched<R>(State<R>);

enum State<R> {
    Here(R),
    Away(Watcher),
}

impl<R> Watched<R> {
    /// Watches `source`.
    pub fn new(source: R) -> Watched<R> {
        Watched(State::Here(source))
    }
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        match &mut self.0 {
            State::Here(source) => source.read(output),
            State::Away(watcher) => watcher.read(output),
        }
    }
}

impl<R: Read + Send + 'static> Live for Watched<R> {
    fn is_ready(&mut self, patience: Duration) -> bool {
        // The source is handed over only once the thread exists, so a refusal does not lose it.
        if let State::Here(_) = self.0
            && let Ok((watcher, handover)) = Watcher::start()
            && let State::Here(source) = mem::replace(&mut self.0, State::Away(watcher))
        {
            let _ = handover.send(source);
        }
        match &mut self.0 {
            State::Away(watcher) => watcher.is_ready(patience),
            State::Here(_) => {
                thread::sleep(patience);
                false
            }
        }
    }
}

impl<R> fmt::Debug for Watched<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watched").finish_non_exhaustive()
    }
}

/// What one read gave.
struct Parcel {
    bytes: Vec<u8>,
    outcome: io::Result<usize>,
    taken: usize,
}

/// Our end of the thread that reads.
struct Watcher {
    filled: Receiver<Parcel>,
    emptied: Sender<Vec<u8>>,
    current: Option<Parcel>,
}

impl Watcher {
    fn start<R: Read + Send + 'static>() -> io::Result<(Watcher, Sender<R>)> {
        let (handover, arrival) = mpsc::channel::<R>();
        let (parcels, filled) = mpsc::channel();
        let (emptied, returned) = mpsc::channel();
        thread::Builder::new().name("kraftflate".into()).spawn(move || {
            let Ok(mut source) = arrival.recv() else { return };
            for mut bytes in (0..PARCELS).map(|_| vec![0; PARCEL_SIZE]).chain(returned) {
                let outcome = source.read(&mut bytes);
                let is_end = matches!(outcome, Ok(0));
                if parcels.send(Parcel { bytes, outcome, taken: 0 }).is_err() || is_end {
                    return;
                }
            }
        })?;
        Ok((Watcher { filled, emptied, current: None }, handover))
    }

    fn is_ready(&mut self, patience: Duration) -> bool {
        if self.current.is_none() {
            match self.filled.recv_timeout(patience) {
                Ok(parcel) => self.current = Some(parcel),
                Err(error) => return error == RecvTimeoutError::Disconnected,
            }
        }
        true
    }

    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let next = self.current.take().or_else(|| self.filled.recv().ok());
        let mut parcel = next.ok_or_else(|| io::Error::other("the source panicked"))?;
        let count = match parcel.outcome {
            Ok(length) => {
                let count = (&parcel.bytes[parcel.taken..length]).read(output)?;
                parcel.taken += count;
                // The empty parcel stays for good, since the thread has ended with it.
                if parcel.taken < length || length == 0 {
                    self.current = Some(parcel);
                    return Ok(count);
                }
                Ok(count)
            }
            Err(error) => Err(error),
        };
        let _ = self.emptied.send(parcel.bytes);
        count
    }
}
