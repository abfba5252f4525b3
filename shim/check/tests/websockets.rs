//! Two crates' permessage-deflate (RFC 7692) through the patched flate2. Both loop on the codec until it gives them
//! what zlib would, so a difference shows as a hang or as a short message.

#[path = "../../../tests/common/data.rs"]
mod data;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use bytes::BytesMut;
use data::Kind;
use futures_lite::future;
use futures_util::SinkExt;
use ratchet_deflate::{DeflateConfig, DeflateExtProvider};
use ratchet_ext::{ExtensionDecoder, ExtensionEncoder, ExtensionProvider, FrameHeader, HeaderMap, OpCode};
use yawc::{Frame, Options, Role, WebSocket};

/// Empty messages first, between others and in a row, and others that are tiny, incompressible or very repetitive.
fn conversation() -> Vec<Vec<u8>> {
    let mut messages = ["", "hello", "", "hello", "", "", "", "!"].map(Vec::from).to_vec();
    for size in [2, 30, 200, 1400, 5000, 70_000] {
        messages.extend(Kind::ALL.map(|kind| kind.generate(size, size as u64)));
        messages.push(Vec::new());
    }
    // Such messages end wherever they may in a caller's buffer, which grows with the compressed size.
    messages.extend((1..400).map(|size| [b"ab".repeat(size), Kind::Text.generate(size % 7, size as u64)].concat()));
    messages
}

/// Runs `talk` with each agreement that two peers can reach, and fails if it never returns.
fn with_each_agreement(talk: fn(&str)) {
    let (alive, ended) = mpsc::channel::<()>();
    let worker = thread::spawn(move || {
        let _alive = alive;
        for bits in [8, 9, 12, 15] {
            for takeover in ["", "; client_no_context_takeover; server_no_context_takeover"] {
                talk(&format!(
                    "permessage-deflate; client_max_window_bits={bits}; server_max_window_bits={bits}{takeover}"
                ));
            }
        }
    });
    assert_eq!(ended.recv_timeout(Duration::from_secs(120)), Err(RecvTimeoutError::Disconnected), "it hangs");
    worker.join().unwrap();
}

#[test]
fn yawc_carries_every_message_both_ways() {
    with_each_agreement(|agreement| {
        let (near, far) = tokio::io::duplex(1 << 20);
        let mut peers = [(near, Role::Client), (far, Role::Server)].map(|(stream, role)| {
            let options = Options::default().with_balanced_compression().with_compression_threshold(0);
            WebSocket::from_stream_with_extensions(stream, role, Some(agreement), options).unwrap()
        });
        for message in conversation() {
            for (sender, receiver) in [(0, 1), (1, 0)] {
                future::block_on(peers[sender].send(Frame::binary(message.clone()))).unwrap();
                let received = future::block_on(peers[receiver].next_frame()).unwrap();
                assert!(received.payload()[..] == message, "{agreement}: {} bytes", message.len());
            }
        }
    });
}

#[test]
fn yawc_sends_an_empty_message_as_the_empty_block_of_the_rfc() {
    use tokio::io::AsyncReadExt;

    let ((near, mut far), mut sent) = (tokio::io::duplex(1 << 10), Vec::new());
    let options = Options::default().with_balanced_compression().with_compression_threshold(0);
    let mut server =
        WebSocket::from_stream_with_extensions(near, Role::Server, Some("permessage-deflate"), options).unwrap();
    future::block_on(server.send(Frame::binary(Vec::new()))).unwrap();
    future::block_on(far.read_buf(&mut sent)).unwrap();
    // A final, compressed, binary frame of one byte.
    assert_eq!(sent, [0xC2, 1, 0]);
}

#[test]
fn ratchet_carries_every_message() {
    with_each_agreement(|agreement| {
        let config = DeflateConfig {
            request_server_no_context_takeover: false,
            request_client_no_context_takeover: false,
            ..DeflateConfig::default()
        };
        let mut offer = HeaderMap::new();
        offer.insert("sec-websocket-extensions", agreement.parse().unwrap());
        let peer = || DeflateExtProvider::with_config(config).negotiate_server(&offer).unwrap().unwrap().0;
        let (mut sender, mut receiver) = (peer(), peer());
        for message in conversation() {
            let mut payload = BytesMut::from(&message[..]);
            let mut header = FrameHeader { fin: true, rsv1: false, rsv2: false, rsv3: false, opcode: OpCode::Binary };
            sender.encode(&mut payload, &mut header).unwrap();
            assert_eq!(header.rsv1, !message.is_empty());
            receiver.decode(&mut payload, &mut header).unwrap();
            assert!(payload == message, "{agreement}: {} of {} bytes", payload.len(), message.len());
        }
    });
}
