use super::*;
use alloc::vec::Vec;
use std::io::Write;

#[test]
fn zlibs_streams_decode_in_any_pieces() {
    let plain: Vec<u8> = (0..40_000u64).flat_map(|n| std::format!("{} ", n * n % 9973).into_bytes()).collect();
    for (level, size) in [(0, 200_000), (1, 20), (6, 200_000)] {
        let plain = &plain[..plain.len().min(size)];
        let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::new(level));
        encoder.write_all(plain).unwrap();
        let packed = encoder.finish().unwrap();
        for (feed, room) in [(1, 1), (7, 70_000), (1 << 20, 333), (1 << 20, 70_000)] {
            let (mut inflater, mut out, mut buffer) = (Inflater::new(), Vec::<u8>::new(), alloc::vec![0; room]);
            loop {
                let rest = &packed[inflater.total_in() as usize..];
                let progress = inflater.inflate(&rest[..feed.min(rest.len())], &mut buffer);
                out.extend(&buffer[..progress.written]);
                match progress.stop.unwrap() {
                    Stop::Finished => break,
                    Stop::OutputFull if room > 1 => {
                        let (state, history) = (inflater.checkpoint().unwrap(), inflater.history().to_vec());
                        inflater.resume(&state, &history).unwrap();
                    }
                    _ => {}
                }
            }
            assert!(out == plain && inflater.total_in() == packed.len() as u64);
        }
    }
}
