//! gzip and zlib headers.

use kraftflate::{Compress, Compression, Crc, Decompress, Fault, Format, GzBuilder, GzHeader, compress_to_vec};

use crate::faults::fault_of;
use crate::support::{Pace, decode_every_way, hex, levels, pack, slices, unanimous, zlib};

const HEADER_CRC: u8 = 2;
const EXTRA: u8 = 4;
const NAME: u8 = 8;
const COMMENT: u8 = 16;

/// A member that holds `abc`, from Unix at the time 0x01020304, with `fields` as its optional fields.
fn member(flags: u8, fields: &[u8]) -> Vec<u8> {
    let mut header = [&[0x1F, 0x8B, 8, flags, 4, 3, 2, 1, 0, 3], fields].concat();
    if flags & HEADER_CRC != 0 {
        let mut crc = flate2::Crc::new();
        crc.update(&header);
        header.extend(&crc.sum().to_le_bytes()[..2]);
    }
    [&header, &pack(Format::Gzip, b"abc")[10..]].concat()
}

fn header_of(packed: &[u8]) -> GzHeader {
    assert_eq!(decode_every_way(Format::Gzip, packed), (zlib::unpack(Format::Gzip, packed), Ok(())));
    let headers = Pace::all(1).map(|pace| {
        let mut decoder = Decompress::for_format(Format::Gzip);
        slices::read(&mut decoder, packed, &pace).1.unwrap();
        (format!("{pace:?}"), decoder.header().unwrap().clone())
    });
    unanimous(headers.into())
}

#[test]
fn every_set_of_optional_fields_is_read() {
    for flags in 0..32 {
        let field = |flag, bytes: &'static [u8]| (flags & flag != 0).then_some(bytes);
        let fields = [field(EXTRA, b"\x03\0x\0y"), field(NAME, b"name\0"), field(COMMENT, b"\0")];
        let header = header_of(&member(flags, &fields.map(Option::unwrap_or_default).concat()));
        assert_eq!(header.extra(), field(EXTRA, b"x\0y"));
        assert_eq!(header.filename(), field(NAME, b"name"));
        assert_eq!(header.comment(), field(COMMENT, b""));
        assert_eq!((header.mtime(), header.operating_system()), (0x0102_0304, 3));
        assert_eq!(header.mtime_as_duration().map(|time| time.as_secs()), Some(0x0102_0304));
    }
}

#[test]
fn an_empty_member_with_a_name_and_a_header_crc_decodes() {
    let header = header_of(&hex("1f8b080a0000000000ff610058a203000000000000000000"));
    assert_eq!((header.filename(), header.mtime_as_duration()), (Some(&b"a"[..]), None));
}

#[test]
fn fields_of_any_length_up_to_65535_decode() {
    for length in [0, 512, 60_000, 65_535_u16] {
        let text = vec![b'c'; length.into()];
        let header = header_of(&member(EXTRA | COMMENT, &[&length.to_le_bytes(), &text[..], &text, &[0]].concat()));
        assert!(header.comment() == Some(&text) && header.extra() == Some(&text));
    }
}

#[test]
fn a_name_or_comment_that_never_ends_fails_at_65536_bytes() {
    for flag in [NAME, COMMENT] {
        let endless = member(flag, &[b'x'; 65_536]);
        assert_eq!(fault_of(Format::Gzip, &endless[..10 + 65_536]), (Fault::HeaderFieldTooLong, 10));
    }
}

#[test]
fn a_header_cut_at_any_byte_is_truncated() {
    let packed = member(EXTRA | NAME | COMMENT | HEADER_CRC, b"\x02\0xyname\0comment\0");
    for length in 0..30 {
        assert_eq!(fault_of(Format::Gzip, &packed[..length]), (Fault::Truncated, length as u64));
    }
}

#[test]
fn a_bad_header_is_named_as_soon_as_it_shows() {
    let cases = [
        (Format::Gzip, "50", Fault::NotGzip, 0),
        (Format::Gzip, "1f9d", Fault::NotGzip, 0),
        (Format::Gzip, "1f8b07", Fault::UnknownMethod, 2),
        (Format::Gzip, "1f8b0820", Fault::ReservedFlags, 3),
        (Format::Gzip, "1f8b080a0000000000ff610058a3", Fault::HeaderChecksum, 12),
        (Format::Zlib, "789d", Fault::NotZlib, 0),
        (Format::Zlib, "7709", Fault::UnknownMethod, 0),
        (Format::Zlib, "881c", Fault::WindowTooLarge, 0),
    ];
    for (format, header, fault, offset) in cases {
        assert_eq!(fault_of(format, &hex(header)), (fault, offset), "{header}");
    }
}

#[test]
fn a_header_can_be_read_without_decoding() {
    let mut decoder = Decompress::for_format(Format::Gzip);
    decoder.decompress_header(&member(NAME, b"name\0")).unwrap();
    assert_eq!(decoder.header().unwrap().filename(), Some(&b"name"[..]));
    assert_eq!((decoder.total_in(), decoder.total_out()), (15, 0));
}

#[test]
fn a_zlib_header_that_understates_its_window_decodes() {
    let data = crate::common::Kind::Noise.generate(20_000, 1).repeat(2);
    let mut packed = zlib::pack(Format::Zlib, 6, &data);
    packed[..2].copy_from_slice(&hex("081d"));
    assert!(decode_every_way(Format::Zlib, &packed) == (data, Ok(())));
}

#[test]
fn a_decoder_with_a_small_window_refuses_a_header_with_a_larger_one() {
    let mut decoder = Decompress::new_with_window_bits(true, 12);
    for window_bits in 9..=15 {
        let packed = slices::finish(&mut Compress::new_with_window_bits(Compression::fast(), true, window_bits), b"a");
        let result = slices::read(&mut decoder, &packed, &Pace::WHOLE).1.map_err(|error| error.fault());
        assert_eq!(result, if window_bits <= 12 { Ok(()) } else { Err(Fault::WindowTooLarge) });
        decoder.reset(true);
    }
}

#[test]
fn headers_state_the_level_as_zlib_does() {
    for level in levels() {
        for (format, size) in [(Format::Zlib, 2), (Format::Gzip, 9)] {
            let theirs = zlib::pack(format, level.level().min(9), b"");
            assert_eq!(compress_to_vec(format, b"", level)[..size], theirs[..size], "{format:?} at {level:?}");
        }
    }
}

#[cfg(feature = "std")]
#[test]
fn a_built_header_is_the_one_that_flate2_builds() {
    use std::io::Read;

    let ours = || GzBuilder::new().extra([7; 65_535]).filename("name").comment("note").mtime(99).operating_system(3);
    let theirs =
        flate2::GzBuilder::new().extra([7; 65_535]).filename("name").comment("note").mtime(99).operating_system(3);
    let theirs = theirs.write(Vec::new(), flate2::Compression::best()).finish().unwrap();
    let (mut read, mut buffered) = (Vec::new(), Vec::new());
    ours().read(&b""[..], Compression::best()).read_to_end(&mut read).unwrap();
    ours().buf_read(&b""[..], Compression::best()).read_to_end(&mut buffered).unwrap();
    let written = ours().write(Vec::new(), Compression::best()).finish().unwrap();
    assert!(read == theirs && buffered == theirs && written == theirs);
    let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(99);
    assert_eq!(header_of(&written).mtime_as_datetime(), Some(time));
}

#[test]
#[should_panic = "cannot exceed"]
fn an_extra_field_over_65535_bytes_is_refused() {
    GzBuilder::new().extra(vec![0; 65_536]);
}

#[test]
#[should_panic = "zero byte"]
fn a_name_with_a_zero_byte_is_refused() {
    GzBuilder::new().filename("a\0b");
}

#[test]
fn crcs_combine_and_reset() {
    let (mut first, mut second) = (Crc::new(), Crc::new());
    first.update(b"1234");
    second.update(b"56789");
    first.combine(&second);
    assert_eq!((first.sum(), first.amount()), (0xCBF4_3926, 9));
    first.reset();
    assert_eq!((first.sum(), first.amount()), (0, 0));
}
