//! The races: who takes part in each, and on what.

use std::error::Error;
use std::path::PathBuf;

use kraftflate::Format;

use crate::contenders::*;
use crate::inputs::{self, Input};
use crate::race::{Batch, Task, batches, race};
use crate::report::Measure;
use crate::{footprint, plot, report};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Case {
    /// Whole files at levels 1-9
    Compress,
    /// Levels 1, 6 and 9 file by file, beside the same level of libdeflate and zlib: the typical file and the worst
    EachCompress,
    /// The first MiB of each file at levels 10-13, in one round
    Dense,
    /// Whole files, as zlib, libdeflate and ISA-L wrote them
    Decompress,
    /// Decoding file by file: the typical file and the worst, raw and with gzip's and zlib's checksums
    EachDecompress,
    /// Deflate64 as 7-Zip wrote it, which needs `7z`
    Deflate64,
    /// A new decoder for each message, and reads of 1 and 16 bytes
    DecodeLittle,
    /// gzip through 8 KiB writes and reads
    Stream,
    /// Messages of 256 B, 2 KiB and 16 KiB
    Small,
    /// A sync flush after every 20 to 1,400 bytes
    Flush,
    /// The memory of one stream, and the speed and size at each memory level
    Memory,
    /// Generated worst cases, at two sizes
    Worst,
    /// Draws speed against size, for every level of every library
    Plot,
}

const WHOLE: usize = usize::MAX;

pub struct Bench {
    pub inputs: Vec<Input>,
    pub rounds: u32,
    pub each: bool,
    pub svg: PathBuf,
}

fn encode() -> Task {
    Task::Encode { checked_by: libdeflate_decoder() }
}

fn at(levels: impl IntoIterator<Item = u32>, make: impl Fn(u32) -> Contender) -> Vec<Contender> {
    levels.into_iter().map(make).collect()
}

fn all<const N: usize>(groups: [Vec<Contender>; N]) -> Vec<Contender> {
    groups.into_iter().flatten().collect()
}

impl Bench {
    pub fn run(&self, case: Case) -> Result<(), Box<dyn Error>> {
        match case {
            Case::Compress => self.compress(),
            Case::EachCompress => self.each_compress(),
            Case::Dense => self.dense(),
            Case::Decompress => self.decompress(),
            Case::EachDecompress => self.each_decompress(),
            Case::Deflate64 => self.deflate64(),
            Case::DecodeLittle => self.decode_little(),
            Case::Stream => self.stream(),
            Case::Small => self.small(),
            Case::Flush => self.flush(),
            Case::Memory => self.memory(),
            Case::Worst => self.worst(),
            Case::Plot => return self.plot(),
        }
        Ok(())
    }

    fn report(&self, title: &str, task: Task, contenders: Vec<Contender>, batches: &[Batch]) {
        report::print(title, batches, &race(task, contenders, batches, self.rounds), self.each);
    }

    /// Races on whole files, and compares the first contender with the others in each of `measures`.
    fn file_by_file(&self, title: &str, task: Task, contenders: Vec<Contender>, measures: &[Measure]) {
        let batches = self.whole_files();
        let standings = race(task, contenders, &batches, self.rounds);
        for &measure in measures {
            report::print_file_by_file(title, &batches, &standings, measure, self.each);
        }
    }

    fn whole_files(&self) -> Vec<Batch<'_>> {
        batches(&self.inputs, WHOLE, WHOLE)
    }

    fn compress(&self) {
        let peers =
            all([at(1..=3, isal), at([1, 3, 6, 9], libdeflate), at([1, 6, 9], zlib_rs::encoder), at([6], zlib)]);
        self.report("compress", encode(), all([at(1..=9, ours::encoder), peers]), &self.whole_files());
    }

    fn each_compress(&self) {
        for level in [1, 6, 9] {
            let contenders = vec![ours::encoder(level), libdeflate(level), zlib(level)];
            let title = format!("level {level}, file by file");
            self.file_by_file(&title, encode(), contenders, &[Measure::Speed, Measure::Size]);
        }
    }

    fn dense(&self) {
        let contenders = all([at(10..=13, ours::encoder), at([10, 12], libdeflate), vec![zopfli()]]);
        let batches = batches(&self.inputs, 1 << 20, WHOLE);
        report::print("dense", &batches, &race(encode(), contenders, &batches, 1), self.each);
    }

    fn decompress(&self) {
        for (source, written_by) in [("zlib 6", zlib(6)), ("libdeflate 6", libdeflate(6)), ("ISA-L 1", isal(1))] {
            let decoders = [ours::decoder, libdeflate_decoder, isal_decoder, zlib_rs::decoder, miniz_oxide_decoder];
            let title = format!("decompress what {source} wrote");
            self.report(&title, Task::Decode { written_by }, decoders.map(|make| make()).into(), &self.whole_files());
        }
    }

    fn each_decompress(&self) {
        let decoders = [ours::decoder, libdeflate_decoder, isal_decoder, zlib_rs::decoder].map(|make| make()).into();
        let task = Task::Decode { written_by: zlib(6) };
        self.file_by_file("decompress what zlib 6 wrote, file by file", task, decoders, &[Measure::Speed]);
        for format in [Format::Gzip, Format::Zlib] {
            let task = Task::Decode { written_by: wrapped(zlib(6), format) };
            self.file_by_file(&format!("the same as {format:?}"), task, checking_decoders(format), &[Measure::Speed]);
        }
    }

    fn deflate64(&self) {
        let task = Task::Decode { written_by: seven_zip_deflate64() };
        self.file_by_file("decompress the Deflate64 that 7-Zip wrote", task, deflate64_decoders(), &[Measure::Speed]);
    }

    fn decode_little(&self) {
        for message in [5, 100, 1400] {
            let (task, decoders) =
                (Task::Decode { written_by: zlib(6) }, vec![ours::new_decoder(), zlib_rs::new_decoder()]);
            let batches = batches(&self.inputs, 200 * message, message);
            self.report(&format!("{message} B, new decoder"), task, decoders, &batches);
        }
        for piece in [1, 16] {
            let task = Task::Decode { written_by: zlib_rs::gzip_writer(6) };
            let readers = vec![ours::gzip_reader_in(piece), zlib_rs::gzip_reader_in(piece)];
            self.report(&format!("gunzip in {piece} B reads"), task, readers, &batches(&self.inputs, 256 << 10, WHOLE));
        }
    }

    fn stream(&self) {
        let writers = all([at(1..=6, ours::gzip_writer), at([1, 6], zlib_rs::gzip_writer)]);
        let task = Task::Encode { checked_by: zlib_rs::gzip_reader() };
        self.report("gzip in 8 KiB writes", task, writers, &self.whole_files());
        let task = Task::Decode { written_by: zlib_rs::gzip_writer(6) };
        self.report(
            "gunzip in 8 KiB reads",
            task,
            vec![ours::gzip_reader(), zlib_rs::gzip_reader()],
            &self.whole_files(),
        );
    }

    fn small(&self) {
        let encoders: [fn(u32) -> Contender; 3] = [ours::encoder, libdeflate, zlib_rs::encoder];
        for message in [256, 2 << 10, 16 << 10] {
            let batches = batches(&self.inputs, 256 << 10, message);
            self.report(
                &format!("{message} B, reused encoder"),
                encode(),
                encoders.map(|make| make(6)).into(),
                &batches,
            );
            self.report(
                &format!("{message} B, new encoder"),
                encode(),
                encoders.map(|make| anew(make, 6)).into(),
                &batches,
            );
            let decoders = vec![ours::decoder(), libdeflate_decoder(), zlib_rs::decoder()];
            self.report(&format!("{message} B, decompress"), Task::Decode { written_by: zlib(6) }, decoders, &batches);
        }
    }

    fn flush(&self) {
        for every in [20, 100, 200, 1400] {
            let contenders = vec![ours::flushing_encoder(6, every), zlib_rs::flushing_encoder(6, every)];
            let title = format!("a sync flush every {every} B");
            self.report(&title, encode(), contenders, &batches(&self.inputs, 256 << 10, WHOLE));
        }
    }

    fn memory(&self) {
        footprint::print(&self.inputs);
        for (window_bits, memory_level) in [(15, 8), (12, 5)] {
            let contenders = vec![bounded(window_bits, memory_level), zlib_rs::windowed_encoder(window_bits)];
            let title = format!("{window_bits} window bits, and our memory level {memory_level}");
            self.report(&title, encode(), contenders, &self.whole_files());
        }
    }

    fn worst(&self) {
        for mebibytes in [1, 10] {
            let inputs = inputs::worst_cases(mebibytes << 20);
            let batches = batches(&inputs, WHOLE, WHOLE);
            let pairs = [1, 3, 6, 9].into_iter().flat_map(|level| [ours::encoder(level), libdeflate(level)]).collect();
            let title = format!("worst cases of {mebibytes} MiB, over libdeflate at the same level");
            report::print_pairs(&title, &batches, &race(encode(), pairs, &batches, self.rounds));
        }
    }

    fn plot(&self) -> Result<(), Box<dyn Error>> {
        let batches = batches(&self.inputs, 1 << 20, WHOLE);
        let peers = all([at(1..=12, libdeflate), at(1..=3, isal), at(2..=9, zlib_rs::encoder), at(1..=9, zlib)]);
        let mut standings = race(encode(), all([at(1..=13, ours::encoder), peers]), &batches, self.rounds);
        standings.extend(race(encode(), vec![zopfli()], &batches, 1));
        report::print("plot", &batches, &standings, self.each);
        plot::draw(&standings, &self.svg)
    }
}
