//! Ordinary gzip and zlib streams, written and read on several threads.
//!
//! The [`Reader`] decodes any such stream, whoever wrote it.
//!
//! The [`Writer`] cuts its input into chunks, and compresses each with the 32 KiB before it as its history. Any decoder
//! reads the result. The bytes depend on the input, the level and the flush points, never on the number of threads.
//!
//! ```
//! use std::io::Write;
//!
//! use kraftflate::{Compression, parallel};
//!
//! let text = b"the same bytes on any number of threads ".repeat(100_000);
//! let compress = |threads| {
//!     let mut writer = parallel::Builder::new(Compression::fast()).threads(threads).gzip(Vec::new());
//!     writer.write_all(&text)?;
//!     writer.finish()
//! };
//! assert_eq!(compress(1)?, compress(4)?);
//! # Ok::<(), std::io::Error>(())
//! ```

pub(crate) mod buffer;
pub(crate) mod chunks;
pub(crate) mod intake;
mod live;
pub(crate) mod pipeline;
mod primed;
mod read;
mod rsync;
mod writer;

pub use live::{Live, Watched};
pub use read::Reader;
pub use writer::{Builder, Writer};
