//! Shows why a stream is the size it is: its members, their blocks, and where the bits went.
//!
//! ```
//! use kraftflate::inspect::{Event, Inspector};
//! use kraftflate::{Compression, Format, compress_to_vec};
//!
//! let packed = compress_to_vec(Format::Gzip, b"to be or not to be, to be or not to be", Compression::default());
//! let mut bytes = 0;
//! for event in Inspector::new(&packed[..]) {
//!     if let Event::Block(block) = event? {
//!         println!("{:?}: {} matches in {} bits", block.kind(), block.matches(), block.total_bits());
//!         bytes += block.uncompressed_bytes();
//!     }
//! }
//! assert_eq!(bytes, 38);
//! # Ok::<(), std::io::Error>(())
//! ```

mod block;
mod inspector;

pub use crate::decode::BlockKind;
pub use block::{BitCosts, Block, Meaning, Symbol};
pub use inspector::{Event, Inspector, MemberEnd, MemberStart};
