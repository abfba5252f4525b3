//! kgzip as a whole process. Most tests are a line of shell, run in a folder of sample files.

#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/lzw.rs"]
mod lzw;
#[path = "../common/zip.rs"]
mod zip;

mod beyond_gzip;
mod inspecting;
mod like_gzip;
mod other_formats;
mod pipes;
mod safety;
mod sandbox;
mod seeking;
mod terminal;
mod threads;
