//! What differs between operating systems. Each file here offers the same items.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::*;

/// How to open an input.
#[derive(Clone, Copy)]
pub struct Opening {
    pub follows_links: bool,
    /// Whether to wait until a named pipe has a writer.
    #[cfg_attr(windows, allow(dead_code, reason = "opening never waits there"))]
    pub waits: bool,
}

/// The properties of a file that would be lost if it were replaced by another.
#[derive(Default)]
pub struct Peculiarities {
    pub set_user_id: bool,
    pub set_group_id: bool,
    pub sticky: bool,
    pub other_links: u64,
}
