//! BGZF, the blocked gzip of the SAM specification, which bgzip writes and samtools reads.
//!
//! A BGZF file is a row of gzip members of at most 64 KiB that each state their own size. Any gzip decoder reads it,
//! and because the blocks are independent it can also be decoded in parallel, entered at any block, and split
//! between tasks with [`blocks_in`] or [`Reader::seek_share`].
//!
//! ```
//! use std::io::{Cursor, Read, Write};
//!
//! use kraftflate::{Compression, bgzf};
//!
//! let mut writer = bgzf::Writer::new(Vec::new(), Compression::default()).indexed();
//! for line in 0..50_000 {
//!     writeln!(writer, "{line:07}")?;
//! }
//! writer.try_finish()?;
//!
//! let mut reader = bgzf::Reader::new(Cursor::new(writer.get_ref()));
//! reader.seek_uncompressed(writer.index().unwrap(), 8 * 31_415)?;
//! let mut line = [0; 8];
//! reader.read_exact(&mut line)?;
//! assert_eq!(&line, b"0031415\n");
//! # Ok::<(), std::io::Error>(())
//! ```

mod batch;
mod block;
mod headers;
mod index;
mod reader;
mod split;
mod writer;

pub use block::{EOF_BLOCK, HEADER_SIZE, VirtualOffset, is_bgzf};
pub use index::{Index, Tail};
pub use reader::Reader;
pub use split::blocks_in;
pub use writer::Writer;
