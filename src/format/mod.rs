//! What RFC 1950, 1951 and 1952 fix.

pub(crate) mod symbols;
