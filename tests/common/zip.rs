//! Zip files of one entry, in each form that writers give them.

use std::io::Read;

/// Where the CRC and the sizes stand.
#[derive(Clone, Copy, Debug)]
pub enum Totals {
    InHeader,
    InZip64Field,
    InDescriptor { is_signed: bool, width: usize },
}

#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub is_stored: bool,
    pub totals: Totals,
}

impl Form {
    pub fn all() -> Vec<Form> {
        let descriptors = [(true, 4), (true, 8), (false, 4), (false, 8)];
        let descriptors = descriptors.map(|(is_signed, width)| Totals::InDescriptor { is_signed, width });
        let totals = [Totals::InHeader, Totals::InZip64Field].into_iter().chain(descriptors);
        let forms = totals.flat_map(|totals| [false, true].map(|is_stored| Form { is_stored, totals }));
        // Nothing marks the end of such data.
        forms
            .filter(|form| !form.is_stored || !matches!(form.totals, Totals::InDescriptor { is_signed: false, .. }))
            .collect()
    }

    /// The entry, and a directory that is blank after its signature.
    pub fn file(self, data: &[u8]) -> Vec<u8> {
        [&self.entry(data)[..], b"PK\x01\x02", &[0; 42]].concat()
    }

    pub fn entry(self, data: &[u8]) -> Vec<u8> {
        let (mut packed, mut crc) = (Vec::new(), flate2::Crc::new());
        crc.update(data);
        if self.is_stored {
            packed.extend(data);
        } else {
            flate2::bufread::DeflateEncoder::new(data, flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
        }
        let crc = &crc.sum().to_le_bytes()[..];
        let [compressed, size] = [packed.len(), data.len()].map(|size| (size as u64).to_le_bytes());
        let totals = |width| [crc, &compressed[..width], &size[..width]].concat();
        let (stated, extra, descriptor) = match self.totals {
            Totals::InHeader => (totals(4), vec![], vec![]),
            Totals::InZip64Field => {
                ([crc, &[0xFF; 8]].concat(), [&b"UT\x01\0\0\x01\0\x10\0"[..], &size, &compressed].concat(), vec![])
            }
            Totals::InDescriptor { is_signed: true, width } => {
                (vec![0; 12], vec![], [&b"PK\x07\x08"[..], &totals(width)].concat())
            }
            Totals::InDescriptor { width, .. } => (vec![0; 12], vec![], totals(width)),
        };
        let (flags, method) = (if descriptor.is_empty() { 0 } else { 8 }, if self.is_stored { 0 } else { 8 });
        let (start, lengths) =
            ([b'P', b'K', 3, 4, 45, 0, flags, 0, method, 0, 0, 0, 0, 0], [1, 0, extra.len() as u8, 0]);
        [&start[..], &stated, &lengths, b"a", &extra, &packed, &descriptor].concat()
    }
}
