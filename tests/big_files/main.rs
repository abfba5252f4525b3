//! Tests of `parallel`, `bgzf` and `seek`.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;

mod bgzf;
mod bgzip;
mod live;
mod parallel;
mod reading;
mod rsyncable;
mod seek;
mod support;
