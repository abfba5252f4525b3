//! Writing on a second thread, so that the kernel's copying and a slow reader do not hold up the decoder.

use std::io::{self, ErrorKind, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{mem, panic, thread};

const BUFFER_SIZE: usize = 512 << 10;
const SPARE_BUFFERS: usize = 3;

/// Runs `produce`, and passes all that it writes to `sink`, also if it then fails. The sink's error comes first.
pub fn with_relay<T>(mut sink: impl Write + Send, produce: impl FnOnce(&mut Relay) -> io::Result<T>) -> io::Result<T> {
    let (full, to_write) = mpsc::channel::<Vec<u8>>();
    let (written, empty) = mpsc::channel();
    thread::scope(|scope| {
        let writer = thread::Builder::new().spawn_scoped(scope, move || {
            for mut buffer in to_write {
                sink.write_all(&buffer)?;
                buffer.clear();
                let _ = written.send(buffer);
            }
            sink.flush()
        })?;
        let mut relay = Relay { buffer: Vec::with_capacity(BUFFER_SIZE), unallocated: SPARE_BUFFERS, full, empty };
        let produced = produce(&mut relay);
        let flushed = relay.flush();
        drop(relay);
        writer.join().unwrap_or_else(|panic| panic::resume_unwind(panic)).and(flushed).and(produced)
    })
}

/// The producer's end. A flush sends the bytes on their way, but does not wait until they are written.
pub struct Relay {
    buffer: Vec<u8>,
    unallocated: usize,
    full: Sender<Vec<u8>>,
    empty: Receiver<Vec<u8>>,
}

impl Relay {
    /// `None` once the writer has failed.
    fn empty_buffer(&mut self) -> Option<Vec<u8>> {
        match self.empty.try_recv() {
            Err(_) if self.unallocated > 0 => {
                self.unallocated -= 1;
                Some(Vec::with_capacity(BUFFER_SIZE))
            }
            ready => ready.or_else(|_| self.empty.recv()).ok(),
        }
    }
}

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() == BUFFER_SIZE {
            self.flush()?;
        }
        let count = bytes.len().min(BUFFER_SIZE - self.buffer.len());
        self.buffer.extend_from_slice(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.buffer.is_empty() {
            self.full.send(mem::take(&mut self.buffer)).map_err(|_| ErrorKind::BrokenPipe)?;
            self.buffer = self.empty_buffer().ok_or(ErrorKind::BrokenPipe)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_that_precedes_the_producers_failure_arrives_in_order() {
        let data: Vec<u8> = (0..1_500_001_u32).flat_map(u32::to_le_bytes).collect();
        let mut sink = Vec::new();
        let outcome: io::Result<()> =
            with_relay(&mut sink, |relay| relay.write_all(&data).and(Err(ErrorKind::InvalidData.into())));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::InvalidData);
        assert!(sink == data);
    }

    #[test]
    fn the_sinks_failure_stops_the_producer_and_is_the_one_reported() {
        let outcome = with_relay(&mut [0; 10][..], |relay| io::copy(&mut io::repeat(1), relay));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::WriteZero);
    }
}
