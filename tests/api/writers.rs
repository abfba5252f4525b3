//! What is special to the `write` adapters.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};

use kraftflate::wrapper::{Encodable, Gzip, Raw, Zlib};
use kraftflate::{Cause, Compress, Compression, CrcWriter, FlushCompress, Format, GzBuilder, write};

use crate::common::{Kind, mixed};
use crate::support::adapters::{Flaky, fault_in, persist, write_all};
use crate::support::{Pace, pack, slices, zlib};

/// Makes a test of a function that is generic over the format.
macro_rules! for_each_format {
    ($(fn $name:ident<F>($format:ident) $body:block)*) => {$(
        #[test]
        fn $name() {
            fn check<F: Encodable>($format: Format) $body
            check::<Raw>(Format::Raw);
            check::<Zlib>(Format::Zlib);
            check::<Gzip>(Format::Gzip);
        }
    )*};
}

fn encoder<F: Encodable, W: Write>(sink: W) -> write::Encoder<W, F> {
    write::Encoder::new(sink, Compression::default())
}

/// A sink that fails in the given way on every write.
struct Failing(fn() -> io::Error);

impl Write for Failing {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A sink that takes a byte at a time, and is interrupted before each.
#[derive(Default)]
struct Interrupting(Vec<u8>, bool);

impl Write for Interrupting {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::Interrupted.into()) } else { self.0.write(&input[..1]) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

for_each_format! {
    fn a_flush_that_is_repeated_until_it_succeeds_is_one_sync_flush<F>(format) {
        let mut writer = encoder::<F, _>(Flaky::new(Vec::new(), &Pace::BYTEWISE));
        let (mut plain, mut expected) = (Compress::for_format(format, Compression::default()), Vec::new());
        for message in [vec![], mixed(3000, 1), vec![], mixed(10, 2)] {
            write_all(&mut writer, &message, &Pace::WHOLE).unwrap();
            persist(|| writer.flush()).unwrap();
            expected.extend(slices::write(&mut plain, &message, FlushCompress::Sync, &Pace::WHOLE));
            assert_eq!(writer.get_ref().inner, expected);
        }
    }

    fn a_flushed_decoder_has_written_all_that_its_input_holds<F>(format) {
        let packed = zlib::pack(format, 6, &Kind::Runs.generate(200_000, 3));
        for length in (0..packed.len()).step_by(97) {
            let mut decoder = write::Decoder::<_, F>::new(Vec::new());
            decoder.write_all(&packed[..length]).unwrap();
            decoder.flush().unwrap();
            assert!(*decoder.get_ref() == zlib::read(&mut zlib::decoder(format), &packed[..length]).0);
        }
    }

    fn a_sink_that_takes_nothing_gives_write_zero<F>(format) {
        let packed = pack(format, b"some text");
        for room in 0..packed.len() {
            let mut buffer = vec![0; room];
            let mut writer = encoder::<F, _>(&mut buffer[..]);
            let result = writer.write_all(b"some text").and_then(|()| writer.try_finish());
            assert_eq!(result.unwrap_err().kind(), ErrorKind::WriteZero);
        }
        let mut decoder = write::Decoder::<_, F>::new(&mut [][..]);
        let result = decoder.write_all(&packed).and_then(|()| decoder.try_finish());
        assert_eq!(result.unwrap_err().kind(), ErrorKind::WriteZero);
    }

    fn dropping_finishes_the_stream_through_interruptions<F>(format) {
        let (mut packed, mut data) = (Interrupting::default(), Interrupting::default());
        encoder::<F, _>(&mut packed).write_all(b"some text").unwrap();
        assert_eq!(packed.0, pack(format, b"some text"));
        write::Decoder::<_, F>::new(&mut data).write_all(&packed.0).unwrap();
        assert_eq!(data.0, b"some text");
    }

    fn finish_outlasts_interruptions<F>(format) {
        assert_eq!(encoder::<F, _>(Interrupting::default()).finish().unwrap().0, pack(format, b""));
    }

    fn dropping_after_an_error_does_not_panic<F>(format) {
        let broken = || Failing(|| ErrorKind::BrokenPipe.into());
        assert_eq!(encoder::<F, _>(broken()).flush().unwrap_err().kind(), ErrorKind::BrokenPipe);
        assert!(encoder::<F, _>(broken()).finish().is_err());
        assert!(write::Decoder::<_, F>::new(broken()).write_all(&pack(format, &mixed(300_000, 4))).is_err());
        assert!(write::Decoder::<_, F>::new(Vec::new()).write_all(&[0xFF; 20]).is_err());
    }

    fn a_sink_that_panicked_is_not_called_again_by_drop<F>(format) {
        let panicking = || Failing(|| panic!("the sink panics"));
        assert!(std::panic::catch_unwind(|| encoder::<F, _>(panicking()).flush()).is_err());
        let packed = pack(format, &mixed(300_000, 5));
        assert!(std::panic::catch_unwind(|| write::Decoder::<_, F>::new(panicking()).write_all(&packed)).is_err());
    }

    fn a_finished_encoder_refuses_input_until_it_is_reset<F>(format) {
        let mut writer = encoder::<F, _>(Vec::new());
        writer.write_all(b"first").unwrap();
        writer.try_finish().unwrap();
        assert!(writer.write(b"late").is_err());
        writer.flush().unwrap();
        assert_eq!(writer.reset(Vec::new()).unwrap(), pack(format, b"first"));
        writer.write_all(b"second").unwrap();
        assert_eq!(writer.reset(Vec::new()).unwrap(), pack(format, b"second"));
    }

    fn a_decoder_takes_nothing_past_its_stream_until_it_is_reset<F>(format) {
        let packed = pack(format, b"abc");
        let mut decoder = write::Decoder::<_, F>::new(Vec::new());
        assert_eq!(decoder.write(&packed.repeat(2)).unwrap(), packed.len());
        assert_eq!(decoder.write(&packed).unwrap(), 0);
        assert_eq!(decoder.reset(Vec::new()).unwrap(), b"abc");
        decoder.write_all(&packed[..1]).unwrap();
        assert_eq!(decoder.reset(Vec::new()).unwrap(), b"");
        decoder.write_all(&packed).unwrap();
        assert_eq!(decoder.finish().unwrap(), b"abc");
    }
}

#[test]
fn a_bad_checksum_is_reported_by_the_same_call_as_with_flate2() {
    let [zlib, gzip] = [Format::Zlib, Format::Gzip].map(|format| {
        let mut packed = pack(format, b"abc");
        *packed.last_mut().unwrap() ^= 1;
        packed
    });
    let error = write::ZlibDecoder::new(Vec::new()).write_all(&zlib).unwrap_err();
    assert_eq!(fault_in(error).cause(), Cause::Checksum);
    let mut decoder = write::GzDecoder::new(Vec::new());
    decoder.write_all(&gzip).unwrap();
    assert_eq!(fault_in(decoder.finish().unwrap_err()).cause(), Cause::Checksum);
}

#[test]
fn another_encoder_can_carry_on_after_flush_finish() {
    let mut packed = Vec::new();
    let mut first = encoder::<Raw, _>(&mut packed);
    first.write_all(b"first, ").unwrap();
    encoder::<Raw, _>(first.flush_finish().unwrap()).write_all(b"second").unwrap();
    assert_eq!(zlib::unpack(Format::Raw, &packed), b"first, second");
}

#[test]
fn a_reset_gzip_encoder_writes_its_header_again() {
    let mut writer = GzBuilder::new().filename("name").write(Vec::new(), Compression::default());
    assert_eq!(writer.reset(Vec::new()).unwrap(), writer.finish().unwrap());
}

#[test]
fn reads_pass_through_to_a_sink_that_is_also_a_source() {
    let (mut socket, mut bytes) = (VecDeque::from(*b"ab"), [0; 2]);
    write::ZlibDecoder::new(&mut socket).read_exact(&mut bytes[..1]).unwrap();
    encoder::<Gzip, _>(&mut socket).read_exact(&mut bytes[1..]).unwrap();
    assert_eq!(&bytes, b"ab");
}

#[test]
fn the_crc_writer_counts_only_what_the_sink_takes() {
    let mut buffer = [0; 9];
    let mut writer = CrcWriter::new(&mut buffer[..]);
    assert_eq!(writer.write(b"123456789 and more").unwrap(), 9);
    assert_eq!((writer.crc().sum(), writer.crc().amount()), (0xCBF4_3926, 9));
}

#[test]
fn a_writer_marks_an_empty_message_and_a_failed_flush_adds_no_marker() {
    /// A sink whose `flush` would block this many more times.
    struct SlowToFlush(Vec<u8>, u32);
    impl Write for SlowToFlush {
        fn write(&mut self, input: &[u8]) -> io::Result<usize> {
            self.0.write(input)
        }

        fn flush(&mut self) -> io::Result<()> {
            self.1.checked_sub(1).map_or(Ok(()), |left| {
                self.1 = left;
                Err(ErrorKind::WouldBlock.into())
            })
        }
    }

    let mut writer = encoder::<Raw, _>(SlowToFlush(Vec::new(), 5));
    writer.write_all(b"Hello").unwrap();
    let flush = |writer: &mut write::Encoder<SlowToFlush, Raw>| {
        persist(|| writer.flush()).unwrap();
        std::mem::take(&mut writer.get_mut().0).len()
    };
    assert_eq!([(); 5].map(|()| flush(&mut writer)), [11, 0, 5, 0, 5]);
}
