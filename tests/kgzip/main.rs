//! kgzip as a whole process. Most tests are a line of shell, run in a folder of sample files.

#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;

mod beyond_gzip;
mod inspecting;
mod like_gzip;
mod pipes;
mod safety;
mod sandbox;
mod seeking;
mod terminal;
