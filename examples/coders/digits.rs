//! Digits of any base, packed as many to a byte as fit: eight binary ones, or five ternary (3^5 is 243).

fn per_byte(base: u8) -> usize {
    256_u32.ilog(base.into()) as usize
}

/// A byte's first digit is its lowest. Zeros fill the last byte.
pub fn pack(digits: &[u8], base: u8) -> Vec<u8> {
    let to_byte = |digits: &[u8]| digits.iter().rev().fold(0, |byte, digit| byte * base + digit);
    digits.chunks(per_byte(base)).map(to_byte).collect()
}

pub fn unpack(bytes: &[u8], base: u8) -> Vec<u8> {
    let mut digits = Vec::new();
    for mut byte in bytes.iter().copied() {
        for _ in 0..per_byte(base) {
            digits.push(byte % base);
            byte /= base;
        }
    }
    digits
}
