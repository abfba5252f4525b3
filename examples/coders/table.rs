//! What a static coder sends first: a number for each byte value, which is a count or a codeword's length.

pub type Counts = [u64; 256];

pub fn count(data: &[u8]) -> Counts {
    let mut counts = [0; 256];
    for &byte in data {
        counts[usize::from(byte)] += 1;
    }
    counts
}

/// Says how many numbers are not zero, and then gives each of them after its byte value.
pub fn write(numbers: &[impl Into<u64> + Copy]) -> Vec<u8> {
    let numbers = numbers.iter().map(|&number| number.into());
    let used: Vec<(u8, u64)> = (0..=u8::MAX).zip(numbers).filter(|&(_, number)| number > 0).collect();
    let mut bytes = Vec::new();
    write_number(used.len() as u64, &mut bytes);
    for (byte, number) in used {
        bytes.push(byte);
        write_number(number, &mut bytes);
    }
    bytes
}

pub fn read(bytes: &mut &[u8]) -> [u64; 256] {
    let mut numbers = [0; 256];
    for _ in 0..read_number(bytes) {
        let byte = read_byte(bytes);
        numbers[usize::from(byte)] = read_number(bytes);
    }
    numbers
}

/// The size of the table that `bytes` start with.
pub fn size(bytes: &[u8]) -> usize {
    let mut rest = bytes;
    read(&mut rest);
    bytes.len() - rest.len()
}

/// Seven bits to a byte, lowest first. A byte's top bit says that more follow.
pub fn write_number(mut number: u64, bytes: &mut Vec<u8>) {
    while number >= 128 {
        bytes.push(128 + (number % 128) as u8);
        number /= 128;
    }
    bytes.push(number as u8);
}

pub fn read_number(bytes: &mut &[u8]) -> u64 {
    match u64::from(read_byte(bytes)) {
        last @ ..128 => last,
        more => more - 128 + 128 * read_number(bytes),
    }
}

fn read_byte(bytes: &mut &[u8]) -> u8 {
    *bytes.split_off_first().expect("the table is whole")
}
