//! Compresses messages as WebSocket's permessage-deflate does (RFC 7692).
//!
//! All messages share one raw stream, so each can refer to those before it.
//! A sync flush after each makes it decodable as soon as it arrives.

use std::error::Error;

use kraftflate::{Compress, Compression, Decompress, FlushCompress, FlushDecompress};

/// Every sync flush ends with these bytes, so the protocol leaves them out.
const MARKER: [u8; 4] = [0x00, 0x00, 0xFF, 0xFF];
const MAX_MESSAGE: u64 = 1 << 20;

fn send(encoder: &mut Compress, message: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut frame, start) = (Vec::new(), encoder.total_in());
    // The flush is complete once a call leaves room unused.
    while frame.len() == frame.capacity() {
        frame.reserve(256);
        encoder.compress_vec(&message[(encoder.total_in() - start) as usize..], &mut frame, FlushCompress::Sync)?;
    }
    // A flush with no input since the last writes nothing; the protocol's empty message is a lone zero.
    Ok(frame.strip_suffix(&MARKER).unwrap_or(&[0]).to_vec())
}

fn receive(decoder: &mut Decompress, frame: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (input, start) = ([frame, &MARKER].concat(), decoder.total_in());
    decoder.set_limit(decoder.total_out() + MAX_MESSAGE);
    let mut message = Vec::new();
    while message.len() == message.capacity() {
        message.reserve(256);
        decoder.decompress_vec(&input[(decoder.total_in() - start) as usize..], &mut message, FlushDecompress::Sync)?;
    }
    Ok(message)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut encoder = Compress::new(Compression::default(), false);
    let mut decoder = Decompress::new(false);
    for message in [r#"{"event":"move","player":"north","x":17}"#, "", r#"{"event":"move","player":"north","x":18}"#] {
        let frame = send(&mut encoder, message.as_bytes())?;
        let received = String::from_utf8(receive(&mut decoder, &frame)?)?;
        assert_eq!(received, message);
        println!("{:2} bytes in {:2}: {received}", message.len(), frame.len());
    }
    Ok(())
}
