//! Random access to any gzip file.
//!
//! One pass over the file builds an [`Index`], which saves the decoder's state at regular distances. A [`Reader`] then
//! reaches any offset by decoding just the span from one of those checkpoints to the next.
//!
//! ```
//! use std::io::{Cursor, Read, Seek, SeekFrom, Write};
//!
//! use kraftflate::{Compression, parallel, seek};
//!
//! let mut writer = parallel::Builder::new(Compression::fast()).gzip(Vec::new());
//! for line in 0..300_000 {
//!     writeln!(writer, "{line:07}")?;
//! }
//! let file = writer.finish()?;
//!
//! let index = seek::Index::build(&file[..])?;
//! let mut reader = seek::Reader::new(Cursor::new(file), index)?;
//! reader.seek(SeekFrom::Start(8 * 271_828))?;
//! let mut line = [0; 8];
//! reader.read_exact(&mut line)?;
//! assert_eq!(&line, b"0271828\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod builder;
mod error;
mod identity;
mod index;
mod members;
mod reader;
mod saved;

pub use builder::Builder;
pub use error::IndexError;
pub use index::Index;
pub use reader::Reader;
