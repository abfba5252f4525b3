//! What one call may read and write of its `z_stream`.

use std::ffi::{CStr, c_int};
use std::mem::MaybeUninit;

use crate::code::Code;

/// The buffers, which shrink from the front as they are used, and the fields that the call has set.
#[derive(Default)]
pub struct Call<'input, 'output> {
    pub input: &'input [u8],
    pub output: Room<'output>,
    /// A buffer is a null pointer. It counts as empty, and the functions that need it refuse to run.
    pub lacks_buffer: bool,
    pub adler: Option<u32>,
    pub data_type: Option<c_int>,
    pub message: Option<&'static CStr>,
    /// Input that did not come through the buffer, and that zlib adds to the total all the same.
    pub other_input: usize,
    pub clears_message: bool,
    pub clears_totals: bool,
}

impl<'input, 'output> Call<'input, 'output> {
    pub fn new(input: &'input [u8], output: Room<'output>) -> Self {
        Call { input, output, ..Call::default() }
    }

    /// Leaves the words for `code` as the message.
    pub fn refuse(&mut self, code: Code) -> Code {
        self.message = Some(Code::message(code as c_int));
        code
    }
}

/// Room for output. It can only be filled from the front, so no byte past the output ever changes.
pub enum Room<'a> {
    Ours(&'a mut [u8]),
    Callers(&'a mut [MaybeUninit<u8>]),
}

impl Default for Room<'_> {
    fn default() -> Self {
        Room::Ours(&mut [])
    }
}

impl Room<'_> {
    pub fn len(&self) -> usize {
        match self {
            Room::Ours(room) => room.len(),
            Room::Callers(room) => room.len(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.len() == 0
    }

    /// Appends as much of `bytes` as fits, and returns how much.
    pub fn put(&mut self, bytes: &[u8]) -> usize {
        let size = bytes.len().min(self.len());
        match self {
            Room::Ours(room) => room.split_off_mut(..size).unwrap_or_default().copy_from_slice(&bytes[..size]),
            Room::Callers(room) => initialise(room.split_off_mut(..size).unwrap_or_default(), bytes),
        }
        size
    }
}

/// Only as arguments are the two known not to overlap, which lets the compiler call `memcpy`.
fn initialise(room: &mut [MaybeUninit<u8>], bytes: &[u8]) {
    room.iter_mut().zip(bytes).for_each(|(place, &byte)| *place = MaybeUninit::new(byte));
}
