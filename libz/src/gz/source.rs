//! The data of a file that is read: its gzip members decoded, or else its bytes as they are.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::mem;

use super::buffer::Buffer;
use super::{FILE_BUFFER, Problem};
use crate::call::{Call, Room};
use crate::code::{Code, Flush};
use crate::inflate::{GZIP_MAGIC, Inflate, Wrapping};
use crate::memory::{Callbacks, Owned};

#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// At the start, or after a member.
    Unknown,
    Plain,
    Gzip,
}

pub(super) struct Source {
    pub(super) file: File,
    /// Where the file stood when it was opened.
    start: u64,
    input: Buffer,
    decoder: Option<Owned<Inflate>>,
    content: Content,
    /// Nothing more comes, unless the caller asks to try again.
    pub(super) has_ended: bool,
}

impl Source {
    pub(super) fn new(mut file: File) -> Source {
        let start = file.stream_position().unwrap_or(0);
        Source { file, start, input: Buffer::default(), decoder: None, content: Content::Unknown, has_ended: false }
    }

    /// Whether no gzip member has been seen.
    pub(super) fn is_plain(&self) -> bool {
        self.decoder.is_none()
    }

    /// How many bytes were read from the file and not yet used.
    pub(super) fn unused(&self) -> usize {
        self.input.held().len()
    }

    pub(super) fn rewind(&mut self) -> Option<()> {
        self.file.seek(SeekFrom::Start(self.start)).ok()?;
        self.input.clear();
        (self.content, self.decoder, self.has_ended) = (Content::Unknown, None, false);
        Some(())
    }

    /// Moves by `distance` without reading, which works in a plain file that is no pipe.
    pub(super) fn jump(&mut self, distance: i64) -> Option<()> {
        let distance = distance.checked_sub(self.unused() as i64).filter(|_| self.content == Content::Plain)?;
        self.file.seek(SeekFrom::Current(distance)).ok()?;
        self.input.clear();
        self.has_ended = false;
        Some(())
    }

    /// Reads from the file once, and tells whether that gave anything.
    fn load(&mut self) -> Result<bool, Problem> {
        let size = self.file.read(self.input.spare())?;
        self.input.commit(size);
        Ok(size > 0)
    }

    /// Finds out what comes next, unless that is known. Whatever else follows a gzip member is ignored.
    pub(super) fn look(&mut self, buffer_size: usize) -> Result<(), Problem> {
        if self.content != Content::Unknown || self.has_ended {
            return Ok(());
        }
        self.input.allocate(buffer_size.max(FILE_BUFFER))?;
        while self.unused() < GZIP_MAGIC.len() && self.load()? {}
        if self.input.held().starts_with(&GZIP_MAGIC) {
            match &mut self.decoder {
                Some(decoder) => decoder.run(|decoder| decoder.reset(&mut Call::default()))?,
                None => self.decoder = Some(Inflate::new(Callbacks::DEFAULT, Wrapping::GZIP)?),
            }
            self.content = Content::Gzip;
        } else if self.is_plain() && !self.input.is_empty() {
            self.content = Content::Plain;
        } else {
            // One byte may be the start of a member that is still being written.
            if self.input.held() != &GZIP_MAGIC[..1] {
                self.input.clear();
            }
            self.has_ended = true;
        }
        Ok(())
    }

    /// Adds to `room` until it is full, or a member or the file ends.
    pub(super) fn read(&mut self, room: &mut Room, buffer_size: usize) -> Result<(), Problem> {
        self.look(buffer_size)?;
        while !self.has_ended && self.content != Content::Unknown {
            if self.content == Content::Gzip {
                self.decode(room)?;
            } else {
                let size = room.put(self.input.held());
                self.input.consume(size);
            }
            if room.is_full() || self.content == Content::Unknown {
                break;
            }
            self.has_ended = !self.load()?;
            if self.has_ended && self.content == Content::Gzip {
                return Err(Problem::Truncated);
            }
        }
        Ok(())
    }

    fn decode(&mut self, room: &mut Room) -> Result<(), Problem> {
        let decoder = self.decoder.as_mut().expect("made at the first member");
        let mut call = Call::new(self.input.held(), mem::take(room));
        let code = decoder.run(|decoder| decoder.inflate(&mut call, Flush::None));
        let (left, message) = (call.input.len(), call.message);
        *room = call.output;
        self.input.consume(self.unused() - left);
        match code? {
            Code::StreamEnd => self.content = Content::Unknown,
            Code::DataError => {
                return Err(Problem::Other(Code::DataError, message.unwrap_or(c"compressed data error")));
            }
            Code::MemError => return Err(Problem::OutOfMemory),
            _ => {}
        }
        Ok(())
    }
}
