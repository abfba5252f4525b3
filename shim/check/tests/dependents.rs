//! tar, zip, png and async-compression, each through the patched flate2.
//!
//! Each test compares what the crate wrote with kraftflate's own output, which the real flate2 would not match.

#[path = "../../../tests/common/data.rs"]
mod data;

use std::io::{Cursor, Read, Write};

use async_compression::futures::{bufread, write};
use futures_lite::{AsyncReadExt, AsyncWriteExt, future};
use kraftflate::{Compression, Format, compress_to_vec, decompress_to_vec};

fn sample() -> Vec<u8> {
    data::mixed(300_000, 1)
}

fn holds(file: &[u8], part: &[u8]) -> bool {
    file.windows(part.len()).any(|window| window == part)
}

#[test]
fn tar_writes_and_reads_a_gzipped_archive() {
    let mut builder = tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default()));
    let mut header = tar::Header::new_gnu();
    header.set_size(sample().len() as u64);
    builder.append_data(&mut header, "sample", &sample()[..]).unwrap();
    let file = builder.into_inner().unwrap().finish().unwrap();
    let plain = decompress_to_vec(Format::Gzip, &file).unwrap();
    assert!(file == compress_to_vec(Format::Gzip, &plain, Compression::default()));

    let (mut archive, mut content) = (tar::Archive::new(flate2::read::GzDecoder::new(&file[..])), Vec::new());
    archive.entries().unwrap().next().unwrap().unwrap().read_to_end(&mut content).unwrap();
    assert!(content == sample());
    archive.into_inner().verify().unwrap();
}

#[test]
fn zip_writes_and_reads_a_deflated_entry() {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Deflated);
    writer.start_file("sample", options.compression_level(Some(6))).unwrap();
    writer.write_all(&sample()).unwrap();
    let file = writer.finish().unwrap();
    assert!(holds(file.get_ref(), &compress_to_vec(Format::Raw, &sample(), Compression::new(6))[..2000]));

    let mut content = Vec::new();
    zip::ZipArchive::new(file).unwrap().by_name("sample").unwrap().read_to_end(&mut content).unwrap();
    assert!(content == sample());
}

#[test]
fn png_writes_an_image_that_its_own_decoder_reads() {
    let (pixels, mut file) = (sample(), Vec::new());
    let mut encoder = png::Encoder::new(&mut file, 1000, 300);
    encoder.set_deflate_compression(png::DeflateCompression::Level(6));
    encoder.set_filter(png::Filter::NoFilter);
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    let rows: Vec<u8> = pixels.chunks(1000).flat_map(|row| [&[0], row].concat()).collect();
    assert!(holds(&file, &compress_to_vec(Format::Zlib, &rows, Compression::new(6))));

    let mut decoded = vec![0; pixels.len()];
    png::Decoder::new(Cursor::new(file)).read_info().unwrap().next_frame(&mut decoded).unwrap();
    assert!(decoded == pixels);
}

#[test]
fn async_compression_encodes_flushes_and_decodes() {
    future::block_on(async {
        let (data, mut encoder) = (sample(), write::ZlibEncoder::new(Vec::new()));
        encoder.write_all(&data).await.unwrap();
        encoder.close().await.unwrap();
        assert!(encoder.into_inner() == compress_to_vec(Format::Zlib, &data, Compression::default()));

        let (mut encoder, mut decoder) = (write::GzipEncoder::new(Vec::new()), write::GzipDecoder::new(Vec::new()));
        for message in data.chunks(70_000) {
            encoder.write_all(message).await.unwrap();
            encoder.flush().await.unwrap();
            decoder.write_all(&std::mem::take(encoder.get_mut())).await.unwrap();
            decoder.flush().await.unwrap();
            assert!(decoder.get_ref().ends_with(message));
        }
        encoder.close().await.unwrap();
        decoder.write_all(encoder.get_ref()).await.unwrap();
        decoder.close().await.unwrap();
        assert!(decoder.into_inner() == data);

        let (mut packed, mut decoded) = (Vec::new(), Vec::new());
        bufread::DeflateEncoder::new(&data[..]).read_to_end(&mut packed).await.unwrap();
        bufread::DeflateDecoder::new(&packed[..]).read_to_end(&mut decoded).await.unwrap();
        assert!(decoded == data);
    });
}
