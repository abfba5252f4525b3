//! How the encoder's buffers are aligned and grown.

mod aligned;
pub(crate) mod grow;

pub(crate) use aligned::Aligned;
