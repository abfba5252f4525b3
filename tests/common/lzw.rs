//! A plain encoder of the `.Z` format, with the choices that the versions of compress have made.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    /// From 9 to 16.
    pub bits: usize,
    /// After how many codes the table is cleared. `None` is compress 2.0, which has no code for that.
    pub clears_after: Option<usize>,
}

impl Dialect {
    pub fn compress(self, data: &[u8]) -> Vec<u8> {
        let flags = self.bits as u8 | if self.clears_after.is_some() { 0x80 } else { 0 };
        let mut output = Packer { bytes: vec![0x1F, 0x9D, flags], bit: 0, width: 9 };
        let predefined = 256 + usize::from(self.clears_after.is_some());
        let (mut table, mut count) = (HashMap::new(), 0);
        let Some((&first, rest)) = data.split_first() else { return output.bytes };
        let mut code = usize::from(first);
        for &byte in rest {
            if let Some(&longer) = table.get(&(code, byte)) {
                code = longer;
                continue;
            }
            output.put(code);
            let next = predefined + table.len();
            // As in compress 4.0, a full 9-bit table still leads to 10-bit codes.
            if next == 1 << output.width && output.width < self.bits.max(10) {
                output.set_width(output.width + 1);
            }
            if next < 1 << self.bits {
                table.insert((code, byte), next);
            }
            (code, count) = (byte.into(), count + 1);
            if Some(count) == self.clears_after {
                output.put(256);
                output.set_width(9);
                (table, count) = (HashMap::new(), 0);
            }
        }
        output.put(code);
        output.bytes
    }
}

struct Packer {
    bytes: Vec<u8>,
    /// How many were put since the width was set.
    bit: usize,
    width: usize,
}

impl Packer {
    fn put(&mut self, code: usize) {
        for place in 0..self.width {
            if self.bit.is_multiple_of(8) {
                self.bytes.push(0);
            }
            *self.bytes.last_mut().unwrap() |= ((code >> place & 1) as u8) << (self.bit % 8);
            self.bit += 1;
        }
    }

    /// Fills up the group of eight codes first.
    fn set_width(&mut self, width: usize) {
        while !self.bit.is_multiple_of(8 * self.width) {
            self.put(0);
        }
        (self.bit, self.width) = (0, width);
    }
}
