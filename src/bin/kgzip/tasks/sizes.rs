//! The sizes that `-v` and `-l` report.

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub plain: u64,
    pub compressed: u64,
    /// The header's and trailer's part of `compressed`, which gzip leaves out of the ratio if there is one member.
    pub framing: u64,
}

impl Sizes {
    /// The share of the plain size that compression saves, in gzip's layout.
    pub fn saving(self) -> String {
        let saved = self.plain as f64 - (self.compressed as f64 - self.framing as f64);
        format!("{:5.1}%", if self.plain == 0 { 0.0 } else { 100.0 * saved / self.plain as f64 })
    }
}

/// The bytes after a gzip member's data.
pub const GZIP_TRAILER: u64 = 8;
/// The bytes around the data of a gzip member that has no optional fields.
pub const GZIP_FRAMING: u64 = 10 + GZIP_TRAILER;
pub const ZLIB_FRAMING: u64 = 6;
