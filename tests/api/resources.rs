//! The heap, the stack, the caller's memory, and threads.

use std::panic::{RefUnwindSafe, UnwindSafe};

use kraftflate::{
    Compress, Compression, Decompress, FlushCompress, FlushDecompress, Format, Status, Strategy, compress_to_vec,
    decompress_to_vec,
};

use crate::common::{Rng, mixed};
use crate::memory::peak_of;
use crate::support::{FORMATS, decode_every_way, encode_every_way, levels};

#[test]
fn a_decoder_keeps_within_its_memory() {
    let packed = compress_to_vec(Format::Gzip, &mixed(1_000_000, 1), Compression::fast());
    let peak = peak_of(|| {
        let mut decoder = Decompress::for_format(Format::Gzip);
        while decoder.decompress_borrowed(&packed[decoder.total_in() as usize..]).unwrap().0 == Status::Ok {}
        assert_eq!(decoder.check_complete(), Ok(()));
    });
    assert!(peak <= 256 << 10, "{peak} bytes");
}

/// The tests are optimised by default, which shrinks frames; `--profile dev` runs this unoptimised.
#[test]
fn everything_runs_on_a_64_kib_stack() {
    let work = || {
        // Counts that grow as Fibonacci's numbers do need package-merge, which has the largest frame.
        let counts = std::iter::successors(Some((1, 1)), |&(count, next)| Some((next, count + next)));
        let mut skewed: Vec<u8> = (0..19).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
        let mut rng = Rng::new(1);
        (1..skewed.len()).for_each(|last| skewed.swap(last, rng.below(last + 1)));
        let mut encoder = Compress::new(Compression::default(), false);
        encoder.set_strategy(Strategy::HuffmanOnly);
        encoder.compress_vec(&skewed, &mut Vec::with_capacity(20_000), FlushCompress::Finish).unwrap();

        let data = mixed(20_000, 1);
        for level in levels() {
            assert!(decompress_to_vec(Format::Gzip, &compress_to_vec(Format::Gzip, &data, level)).unwrap() == data);
        }
        for format in FORMATS {
            let packed = encode_every_way(format, Compression::default(), &data[..500]);
            assert_eq!(decode_every_way(format, &packed).0, data[..500]);
        }
    };
    std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn no_call_touches_the_room_that_it_does_not_need() {
    const ROOM: usize = 100 << 20;
    /// A multiple of any page size.
    const ALIGNMENT: usize = 64 << 10;

    let mut buffer = vec![0_u8; ROOM];
    let start = buffer.as_mut_ptr().map_addr(|address| (address + 1024).next_multiple_of(ALIGNMENT));
    // SAFETY: the range lies inside `buffer`, and is made accessible again before that is freed.
    let protect = |access| assert_eq!(unsafe { libc::mprotect(start.cast(), ROOM - 2 * ALIGNMENT, access) }, 0);
    protect(libc::PROT_NONE);

    let packed = compress_to_vec(Format::Gzip, b"tiny", Compression::default());
    let encoder = || Compress::for_format(Format::Gzip, Compression::default());
    let decoder = || Decompress::for_format(Format::Gzip);
    let mut statuses = vec![
        encoder().compress(b"tiny", &mut buffer, FlushCompress::Finish).ok(),
        decoder().decompress(&packed, &mut buffer, FlushDecompress::Finish).ok(),
    ];
    let size = kraftflate::decompress_to_slice(Format::Gzip, &packed, &mut buffer);
    buffer.clear();
    statuses.extend([
        encoder().compress_uninit(b"tiny", buffer.spare_capacity_mut(), FlushCompress::Finish).ok(),
        decoder().decompress_uninit(&packed, buffer.spare_capacity_mut(), FlushDecompress::Finish).ok(),
        encoder().compress_vec(b"tiny", &mut buffer, FlushCompress::Finish).ok(),
        decoder().decompress_vec(&packed, &mut buffer, FlushDecompress::Finish).ok(),
    ]);

    protect(libc::PROT_READ | libc::PROT_WRITE);
    assert_eq!((statuses, size), (vec![Some(Status::StreamEnd); 6], Ok(4)));
    assert_eq!(buffer, [&packed[..], b"tiny"].concat());
}

// What flate2's types are, ours must be too. The compiler checks it.
const _: () = {
    const fn is_plain<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    is_plain::<(Compress, Decompress, kraftflate::Crc, kraftflate::GzBuilder, kraftflate::GzHeader)>();
    #[cfg(feature = "std")]
    {
        use kraftflate::{bufread, read, write};
        is_plain::<(read::GzEncoder<&[u8]>, read::ZlibDecoder<&[u8]>, bufread::DeflateDecoder<&[u8]>)>();
        is_plain::<(write::GzEncoder<Vec<u8>>, write::MultiGzDecoder<Vec<u8>>)>();
    }
};
