//! How the encoder's buffers are aligned and grown.

mod aligned;
mod grow;

pub(crate) use aligned::Aligned;
pub(crate) use grow::Buffer;
