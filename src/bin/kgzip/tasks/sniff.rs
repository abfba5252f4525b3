//! Names the format of a file that is not gzip.

use kraftflate::Format;

/// Enough of a file's start to recognise every format here but tar.
pub const SIGNATURE_LENGTH: usize = 6;

/// A format's first bytes, its name, and the command that reads it.
const SIGNATURES: [(&[u8], &str, &str); 9] = [
    (b"PK\x03\x04", "zip", "unzip"),
    (b"PK\x05\x06", "zip", "unzip"),
    (b"\x28\xB5\x2F\xFD", "zstd", "zstd -d"),
    (b"\xFD7zXZ\0", "xz", "xz -d"),
    (b"BZh", "bzip2", "bzip2 -d"),
    (b"\x1F\x9D", "compress (.Z)", "kgzip -d"),
    (b"\x04\x22\x4D\x18", "lz4", "lz4 -d"),
    (b"LZIP", "lzip", "lzip -d"),
    (b"7z\xBC\xAF\x27\x1C", "7z", "7z x"),
];

/// What a file that begins with `start` looks like, and what to do about it.
pub fn advice(start: &[u8]) -> Option<String> {
    const TAR_MAGIC_OFFSET: usize = 257;

    let (format, command) = match SIGNATURES.iter().find(|(signature, ..)| start.starts_with(signature)) {
        Some(&(_, format, command)) => (format, command),
        None if start.get(TAR_MAGIC_OFFSET..).is_some_and(|rest| rest.starts_with(b"ustar")) => ("tar", "tar -xf"),
        None if Format::detect(start) == Format::Zlib => ("zlib", "kgzip -dz"),
        None => return None,
    };
    Some(format!("it looks like {format}, which `{command}` reads"))
}
