//! Naming, opening, reading and writing files, whatever is in them.

mod input;
mod lookahead;
pub mod names;
mod new_file;
mod progress;
mod sink;

pub use input::{Input, Source, Steady};
pub use lookahead::Lookahead;
pub use new_file::{NewFile, remove_unfinished};
pub use sink::Sink;
