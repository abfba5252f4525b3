//! The state of `inflateBack`.

use std::ffi::CStr;

use kraftflate::blocks::{BlockDecoder, Pause, Reached};

use super::{decode, messages};
use crate::call::Call;
use crate::ffi::CallersWindow;
use crate::memory::{Kind, State};

/// The caller's window is only where output is collected. Wide copies there would run over the history.
pub struct InflateBack {
    decoder: BlockDecoder,
    window: CallersWindow,
}

impl State for InflateBack {
    const KIND: Kind = Kind(*b"kfba");
    const MAY_MOVE: bool = true;

    fn without_memory(mut self) -> Option<InflateBack> {
        self.decoder.shed_memory();
        Some(self)
    }
}

impl InflateBack {
    pub fn new(window: CallersWindow) -> InflateBack {
        InflateBack { decoder: BlockDecoder::new(), window }
    }

    /// Starts a stream, and returns where its output goes.
    pub fn restart(&mut self) -> CallersWindow {
        self.decoder.reset();
        self.window
    }

    pub fn decode(&mut self, call: &mut Call) -> Result<Reached, &'static CStr> {
        self.decoder.limit_history(self.window.size());
        decode(&mut self.decoder, call, Pause::Never, |_| {}).map_err(messages::of)
    }
}
