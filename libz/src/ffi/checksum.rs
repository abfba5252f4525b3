//! The checksums' exports.

use std::ffi::{c_long, c_uint, c_ulong};

use kraftflate::{Adler, Crc};

use super::bytes;

/// The CRC's polynomial, with x^0 in the highest bit.
const POLYNOMIAL: u32 = 0xEDB8_8320;
const ONE: u32 = 1 << 31;

/// Multiplies by x, modulo the polynomial.
const fn times_x(value: u32) -> u32 {
    value >> 1 ^ if value & 1 == 1 { POLYNOMIAL } else { 0 }
}

/// What each byte adds to a CRC. Zip's old cipher uses it.
static CRC_TABLE: [u32; 256] = {
    let (mut table, mut step) = ([0; 256], 0);
    while step < 256 * 8 {
        let byte = step / 8;
        table[byte] = times_x(if step % 8 == 0 { byte as u32 } else { table[byte] });
        step += 1;
    }
    table
};

#[unsafe(no_mangle)]
extern "C" fn get_crc_table() -> &'static [u32; 256] {
    &CRC_TABLE
}

#[unsafe(no_mangle)]
unsafe extern "C" fn crc32_z(sum: c_ulong, data: *const u8, length: usize) -> c_ulong {
    let mut crc = Crc::resume(if data.is_null() { 0 } else { sum as u32 }, 0);
    // SAFETY: the manual's contract.
    crc.update(unsafe { bytes(data, length) });
    crc.sum().into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn crc32(sum: c_ulong, data: *const u8, length: c_uint) -> c_ulong {
    // SAFETY: the same contract.
    unsafe { crc32_z(sum, data, length as usize) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn adler32_z(sum: c_ulong, data: *const u8, length: usize) -> c_ulong {
    let mut adler = if data.is_null() { Adler::new() } else { Adler::resume(sum as u32, 0) };
    // SAFETY: the manual's contract.
    adler.update(unsafe { bytes(data, length) });
    adler.sum().into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn adler32(sum: c_ulong, data: *const u8, length: c_uint) -> c_ulong {
    // SAFETY: the same contract.
    unsafe { adler32_z(sum, data, length as usize) }
}

#[unsafe(no_mangle)]
extern "C" fn adler32_combine64(first: c_ulong, second: c_ulong, second_length: i64) -> c_ulong {
    // zlib's answer to a negative length is a value that no Adler-32 has.
    let Ok(second_length) = second_length.try_into() else { return u32::MAX.into() };
    let mut adler = Adler::resume(first as u32, 0);
    adler.combine(&Adler::resume(second as u32, second_length));
    adler.sum().into()
}

#[unsafe(no_mangle)]
extern "C" fn adler32_combine(first: c_ulong, second: c_ulong, second_length: c_long) -> c_ulong {
    adler32_combine64(first, second, second_length as _)
}

/// The first CRC is multiplied by x once for each bit of the second part, and the second is added.
#[unsafe(no_mangle)]
extern "C" fn crc32_combine64(first: c_ulong, second: c_ulong, second_length: i64) -> c_ulong {
    let Ok(second_length) = second_length.try_into() else { return 0 };
    let mut moved = Crc::resume(first as u32, 0);
    moved.combine(&Crc::resume(0, second_length));
    (moved.sum() ^ second as u32).into()
}

#[unsafe(no_mangle)]
extern "C" fn crc32_combine(first: c_ulong, second: c_ulong, second_length: c_long) -> c_ulong {
    crc32_combine64(first, second, second_length as _)
}

/// The operator is the factor by which combining multiplies the first CRC.
#[unsafe(no_mangle)]
extern "C" fn crc32_combine_gen64(second_length: i64) -> c_ulong {
    crc32_combine64(ONE.into(), 0, second_length)
}

#[unsafe(no_mangle)]
extern "C" fn crc32_combine_gen(second_length: c_long) -> c_ulong {
    crc32_combine_gen64(second_length as _)
}

#[unsafe(no_mangle)]
extern "C" fn crc32_combine_op(first: c_ulong, second: c_ulong, factor: c_ulong) -> c_ulong {
    // Horner's rule, from x^31 in the lowest bit.
    let step = |product, bit: u32| times_x(product) ^ if factor >> bit & 1 == 1 { first as u32 } else { 0 };
    ((0..32).fold(0, step) ^ second as u32).into()
}
