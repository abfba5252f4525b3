//! Bits to bytes: block headers, tables, the fast loop, the careful loop and the window.
