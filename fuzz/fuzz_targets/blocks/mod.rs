//! The BGZF targets' input: a sound file, of stored blocks since only the framing is in question.

use arbitrary::Arbitrary;
use kraftflate::Crc;
use kraftflate::bgzf::{EOF_BLOCK, HEADER_SIZE};
use kraftflate_fuzz::Size;

/// Enough for the splitter to start from further back, which it first does 64 KiB and then 256 KiB before its goal.
const MOST_DATA: usize = 300_000;
const MOST_BLOCK_DATA: usize = 65_000;

#[derive(Arbitrary, Debug)]
pub struct Block {
    size: Size,
    /// The length of a subfield before the one that holds the block's size.
    subfield: Option<u8>,
    /// A false header in the data: where it stands, and the size that it states.
    decoy: Option<(u16, u16)>,
}

#[derive(Default)]
pub struct File {
    pub bytes: Vec<u8>,
    pub data: Vec<u8>,
}

impl File {
    pub fn new(blocks: &[Block]) -> File {
        let mut file = File::default();
        for (number, block) in (1..=40).zip(blocks) {
            let mut data = vec![number; block.size.get().min(MOST_BLOCK_DATA).min(MOST_DATA - file.data.len())];
            if let Some((at, stated)) = block.decoy.filter(|_| data.len() > HEADER_SIZE) {
                let at = usize::from(at) % (data.len() - HEADER_SIZE);
                data[at..][..HEADER_SIZE].copy_from_slice(&[&EOF_BLOCK[..16], &stated.to_le_bytes()].concat());
            }
            let subfield =
                block.subfield.map(|length| [&[b'X', b'Y', length, 0][..], &vec![0; length.into()]].concat());
            file.push(&subfield.unwrap_or_default(), &data);
        }
        file.bytes.extend(EOF_BLOCK);
        file
    }

    fn push(&mut self, subfield: &[u8], data: &[u8]) {
        let (mut crc, length) = (Crc::new(), data.len() as u16);
        crc.update(data);
        let stream = [&[1][..], &length.to_le_bytes(), &(!length).to_le_bytes(), data].concat();
        let body = [stream, crc.sum().to_le_bytes().into(), crc.amount().to_le_bytes().into()].concat();
        let [extra_length, stated] =
            [subfield.len() + 6, HEADER_SIZE + subfield.len() + body.len() - 1].map(|it| (it as u16).to_le_bytes());
        self.bytes.append(&mut [&EOF_BLOCK[..10], &extra_length, subfield, b"BC\x02\0", &stated, &body].concat());
        self.data.extend(data);
    }
}
