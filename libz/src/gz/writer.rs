//! A file that is open for writing. Where a method returns `None`, the report says why.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::mem;

use super::buffer::Buffer;
use super::{Common, FILE_BUFFER, Problem};
use crate::call::Call;
use crate::code::{Code, Flush};
use crate::deflate::{DEFAULT_MEMORY_LEVEL, Deflate, Effort, GZIP, MAX_WINDOW_BITS, Settings};
use crate::memory::{Callbacks, Owned};

pub struct Writer {
    pub common: Common,
    /// Gathers short writes.
    gathered: Buffer,
    sink: Sink,
}

/// Takes data, and writes it as gzip members or as it is.
struct Sink {
    file: File,
    /// `None` writes the data as it is.
    effort: Option<Effort>,
    encoder: Option<Owned<Deflate>>,
    output: Buffer,
    /// The next member starts only when there is data for it.
    is_between_members: bool,
}

impl Sink {
    fn write(&mut self, data: &[u8], flush: Flush) -> Result<(), Problem> {
        let Some(effort) = self.effort else { return Ok(write_all(&mut self.file, &mut { data })?) };
        if data.is_empty() && (self.is_between_members || flush == Flush::None) {
            return Ok(());
        }
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            none => {
                self.output.allocate(FILE_BUFFER)?;
                let settings = Settings::new(effort, GZIP + MAX_WINDOW_BITS, DEFAULT_MEMORY_LEVEL)?;
                none.insert(Deflate::new(Callbacks::DEFAULT, settings)?)
            }
        };
        let mut rest = data;
        loop {
            let (code, is_full) = self.output.fill(|room| {
                let mut call = Call::new(rest, mem::take(room));
                let code = encoder.run(|encoder| encoder.deflate(&mut call, flush));
                (rest, *room) = (call.input, call.output);
                (code, room.is_full())
            });
            self.is_between_members = code? == Code::StreamEnd;
            if self.is_between_members {
                encoder.run(|encoder| encoder.reset(&mut Call::default()))?;
            }
            if is_full || flush != Flush::None {
                let mut left = self.output.held();
                let result = write_all(&mut self.file, &mut left);
                self.output.consume(self.output.held().len() - left.len());
                result?;
            }
            if !is_full || self.is_between_members {
                return Ok(());
            }
        }
    }
}

/// Unlike the standard library's, it stops at a signal, as zlib does, and tells how far it came.
fn write_all(file: &mut File, data: &mut &[u8]) -> io::Result<()> {
    while !data.is_empty() {
        match file.write(data)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            size => *data = &data[size..],
        }
    }
    Ok(())
}

impl Writer {
    pub(super) fn new(file: File, effort: Option<Effort>, common: Common) -> Writer {
        let sink = Sink { file, effort, encoder: None, output: Buffer::default(), is_between_members: false };
        Writer { common, gathered: Buffer::default(), sink }
    }

    pub(super) fn into_file(self) -> File {
        self.sink.file
    }

    pub(super) fn has_started(&self) -> bool {
        self.gathered.is_allocated()
    }

    pub(super) fn is_plain(&self) -> bool {
        self.sink.effort.is_none()
    }

    pub(super) fn file_offset(&mut self) -> Option<i64> {
        Some(self.sink.file.stream_position().ok()? as i64)
    }

    /// Takes the memory, and writes the zeros of a seek.
    fn prepare(&mut self) -> Option<()> {
        // Twice the size, so that a formatted text of the full size mostly fits without passing the rest on.
        self.common.report.note(self.gathered.allocate(2 * self.common.buffer_size))?;
        let mut zeros = mem::take(&mut self.common.skip);
        while zeros > 0 {
            let size = zeros.min(self.common.buffer_size as i64) as usize;
            self.room_for(size)?.fill(0);
            self.commit(size);
            zeros -= size as i64;
        }
        Some(())
    }

    fn pass_on(&mut self, flush: Flush) -> Option<()> {
        let result = self.sink.write(self.gathered.held(), flush);
        self.gathered.clear();
        self.common.report.note(result)
    }

    /// Room for `size` bytes, which is at most the buffer's size.
    fn room_for(&mut self, size: usize) -> Option<&mut [u8]> {
        if self.gathered.spare().len() < size {
            self.pass_on(Flush::None)?;
        }
        Some(&mut self.gathered.spare()[..size])
    }

    fn commit(&mut self, size: usize) {
        self.gathered.commit(size);
        self.common.position += size as i64;
    }

    /// Takes all of `data`, and returns its length.
    pub fn write(&mut self, data: &[u8]) -> Option<usize> {
        if data.is_empty() {
            return Some(0);
        }
        self.prepare()?;
        if data.len() < self.common.buffer_size {
            self.room_for(data.len())?.copy_from_slice(data);
            self.commit(data.len());
        } else {
            self.pass_on(Flush::None)?;
            self.common.report.note(self.sink.write(data, Flush::None))?;
            self.common.position += data.len() as i64;
        }
        Some(data.len())
    }

    /// Lends `format` room, and writes as much of it as that says it needed. A text that does not fit with its final
    /// zero is dropped.
    pub fn write_formatted(&mut self, format: impl FnOnce(&mut [u8]) -> usize) -> Option<usize> {
        self.prepare()?;
        let most = self.common.buffer_size;
        let size = Some(format(self.room_for(most)?)).filter(|&size| size < most).unwrap_or(0);
        self.commit(size);
        Some(size)
    }

    pub fn flush(&mut self, flush: Flush) -> Option<()> {
        self.prepare()?;
        self.pass_on(flush)
    }

    pub fn set_effort(&mut self, effort: Effort) -> Option<()> {
        if self.sink.effort.is_none_or(|old| old == effort) {
            return Some(());
        }
        if self.has_started() || self.common.skip > 0 {
            self.flush(Flush::None)?;
        }
        self.sink.effort = Some(effort);
        let changed = self.sink.encoder.as_mut().map_or(Ok(()), |encoder| encoder.run(|state| state.change(effort)));
        self.common.report.note(changed.map_err(Problem::from))
    }
}
