//! Sources that fall silent: what is finished by then must not wait for them.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use kraftflate::parallel::{Builder, Live, Watched};
use kraftflate::{Compression, bgzf};

use crate::common::mixed;
use crate::support::{Broken, Fickle, MIB, gunzip, persist};

const PIPE_SIZE: usize = 64 << 10;
const BGZF_CHUNK: usize = 8 * 0xFF00;

/// Gives its data as a pipe does, and then stays silent until it is told to end. Fails if nobody tells it.
pub struct Burst(io::Cursor<Vec<u8>>, Receiver<()>);

pub fn burst(data: &[u8]) -> (Burst, Sender<()>) {
    let (end, ended) = mpsc::channel();
    (Burst(io::Cursor::new(data.to_vec()), ended), end)
}

impl Read for Burst {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        match (&mut self.0).take(PIPE_SIZE as u64).read(output)? {
            0 => self.1.recv_timeout(Duration::from_secs(60)).map(|()| 0).map_err(io::Error::other),
            count => Ok(count),
        }
    }
}

/// Ends a [`Burst`] once it has received what decodes to `awaited` bytes.
struct Awaiting {
    file: Vec<u8>,
    awaited: usize,
    end: Sender<()>,
}

fn decodable(file: &[u8]) -> usize {
    let mut data = Vec::new();
    let _ = flate2::bufread::MultiGzDecoder::new(file).read_to_end(&mut data);
    data.len()
}

impl Write for Awaiting {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.extend(bytes);
        if decodable(&self.file) >= self.awaited {
            let _ = self.end.send(());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn every_full_chunk_is_written_while_a_live_source_is_silent() {
    let data = mixed(3 * MIB, 1);
    for threads in [1, 2, 8] {
        let builder = Builder::new(Compression::fast()).threads(threads);
        let (source, end) = burst(&data);
        let mut writer = builder.gzip(Awaiting { file: Vec::new(), awaited: data.len(), end });
        writer.copy_from_live(Watched::new(source)).unwrap();
        assert!(writer.finish().unwrap().file == crate::parallel::compress(builder.gzip(Vec::new()), &data));

        let (source, end) = burst(&data);
        let sink = Awaiting { file: Vec::new(), awaited: data.len() / BGZF_CHUNK * BGZF_CHUNK, end };
        let mut writer = bgzf::Writer::new(sink, Compression::fast()).threads(threads);
        writer.copy_from_live(Watched::new(source)).unwrap();
        assert!(writer.finish().unwrap().file == crate::support::to_bgzf(&data, 1));
    }
}

#[test]
fn catching_up_writes_every_full_chunk_and_changes_no_byte() {
    let data = mixed(2 * MIB + 1000, 2);
    let builder = Builder::new(Compression::fast()).threads(4);
    let mut writer = builder.gzip(Vec::new());
    writer.write_all(&data).unwrap();
    writer.catch_up().unwrap();
    assert_eq!(decodable(writer.get_ref()), 2 * MIB);
    assert!(writer.finish().unwrap() == crate::parallel::compress(builder.gzip(Vec::new()), &data));
}

#[test]
fn on_one_thread_the_write_that_fills_a_chunk_sends_it() {
    let mut writer = Builder::new(Compression::fast()).threads(1).gzip(Vec::new());
    writer.write_all(&mixed(MIB, 3)).unwrap();
    assert_eq!(decodable(writer.get_ref()), MIB);
}

#[test]
fn a_sinks_error_after_the_input_was_taken_comes_with_the_next_call() {
    struct FailsOnce(Option<ErrorKind>, Vec<u8>);
    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.take().map_or_else(|| self.1.write(bytes), |kind| Err(kind.into()))
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let data = mixed(MIB, 4);
    let sink = FailsOnce(Some(ErrorKind::StorageFull), Vec::new());
    let mut writer = Builder::new(Compression::fast()).threads(1).gzip(sink);
    writer.write_all(&data).unwrap();
    assert_eq!(writer.try_finish().unwrap_err().kind(), ErrorKind::StorageFull);
    assert!(gunzip(&writer.finish().unwrap().1) == data);
}

#[test]
fn a_watched_source_gives_the_same_bytes_errors_and_end() {
    let data = mixed(3 * MIB, 5);
    let mut watched = Watched::new(Fickle::new(io::Cursor::new(data.clone())));
    let mut copy = Vec::new();
    persist(|| watched.by_ref().take(1000).read_to_end(&mut copy));
    watched.is_ready(Duration::ZERO);
    persist(|| watched.read_to_end(&mut copy));
    assert!(copy == data);
    assert!(watched.is_ready(Duration::ZERO) && watched.read(&mut [0]).unwrap() == 0);

    let mut broken = Watched::new(Broken(ErrorKind::ConnectionReset));
    assert!(broken.is_ready(Duration::MAX));
    (0..100).for_each(|_| assert_eq!(broken.read(&mut [0]).unwrap_err().kind(), ErrorKind::ConnectionReset));
}

#[test]
fn a_silent_source_is_not_ready_and_does_not_hold_up_a_drop() {
    let (source, _end) = burst(b"");
    assert!(!Watched::new(source).is_ready(Duration::from_millis(1)));
}
