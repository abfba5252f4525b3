//! The one-call functions and the size bound.

use kraftflate::{
    Compress, Compression, DecompressError, Fault, Format, Strategy, compress_bound, compress_to_slice,
    compress_to_vec, decompress_to_slice, decompress_to_vec, decompress_to_vec_with_limit,
};

use crate::common::{Kind, mixed};
use crate::support::{FORMATS, levels, pack, slices};

/// Decodes into a vector and into a slice, which must agree.
fn unpack(format: Format, packed: &[u8], limit: usize) -> Result<Vec<u8>, (Fault, u64)> {
    let parts = |error: DecompressError| (error.fault(), error.offset());
    let mut output = vec![0; limit];
    let sliced = decompress_to_slice(format, packed, &mut output).map(|size| output[..size].to_vec());
    let result = decompress_to_vec_with_limit(format, packed, limit);
    assert!(result.as_ref().map_err(DecompressError::fault) == sliced.as_ref().map_err(DecompressError::fault));
    assert!(result.as_ref().is_ok_and(|data| data.capacity() <= limit) || result.is_err());
    result.map_err(parts)
}

#[test]
fn a_slice_or_limit_of_exactly_the_size_is_enough_and_one_less_is_not() {
    let (data, level) = (mixed(300_000, 1), Compression::default());
    for format in FORMATS {
        let packed = compress_to_vec(format, &data, level);
        let mut output = vec![0; packed.len()];
        assert!(compress_to_slice(format, &data, &mut output[1..], level).is_err());
        assert!(compress_to_slice(format, &data, &mut output, level) == Ok(packed.len()) && output == packed);
        assert!(decompress_to_vec(format, &packed).unwrap() == data);
        assert!(unpack(format, &packed, data.len()).unwrap() == data);
        assert_eq!(unpack(format, &packed, data.len() - 1).unwrap_err().0, Fault::OutputLimit);
    }
}

#[test]
fn every_gzip_member_is_decoded_and_counts_towards_the_limit() {
    let packed = [&b""[..], b"one", b"", b"", b"two", b""].map(|data| pack(Format::Gzip, data)).concat();
    assert_eq!(unpack(Format::Gzip, &packed, 6).unwrap(), b"onetwo");
    assert_eq!(unpack(Format::Gzip, &packed, 5).unwrap_err().0, Fault::OutputLimit);
}

#[test]
fn missing_and_trailing_bytes_are_errors() {
    for format in FORMATS {
        let packed = pack(format, b"abc");
        for length in 0..packed.len() {
            assert_eq!(unpack(format, &packed[..length], 9), Err((Fault::Truncated, length as u64)));
        }
        for junk in [&b"\0"[..], b"x", b"\x1Fx"] {
            assert_eq!(unpack(format, &[&packed, junk].concat(), 9), Err((Fault::TrailingData, packed.len() as u64)));
        }
    }
}

#[test]
fn the_bound_holds_for_every_wrapper_level_and_dictionary() {
    let noise = Kind::Noise.generate(140_000, 2);
    for (format, level) in FORMATS.into_iter().flat_map(|format| levels().map(move |level| (format, level))) {
        let mut encoder = Compress::for_format(format, level);
        for length in (0..40).chain([1023, 1024, 8193, 65_535, 65_536, noise.len()]) {
            encoder.reset();
            if format != Format::Gzip && length % 2 == 1 {
                encoder.set_dictionary(b"a dictionary").unwrap();
            }
            encoder.set_strategy([Strategy::Default, Strategy::HuffmanOnly, Strategy::Rle][length % 5 % 3]);
            let size = slices::finish(&mut encoder, &noise[..length]).len();
            assert!(size <= compress_bound(format, length), "{length} became {size}: {format:?} at {level:?}");
        }
    }
    assert_eq!(compress_bound(Format::Gzip, usize::MAX), usize::MAX);
}

#[test]
fn incompressible_data_is_stored() {
    let noise = Kind::Noise.generate(200_000, 3);
    for level in levels() {
        let packed = compress_to_vec(Format::Raw, &noise, level);
        assert!(packed[5..1000] == noise[..995], "{level:?} did not start with a stored block");
        assert!(packed.len() <= noise.len() + noise.len() / 1000, "{} bytes at {level:?}", packed.len());
    }
}
