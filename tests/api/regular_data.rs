//! Kinds of data on which a quick search can lose badly to a patient one. Each size is held against zlib's.

use kraftflate::{Compression, Format, compress_to_vec};

use crate::common::{Kind, Rng};

const LEN: usize = 400_000;

/// Joins numbered pieces up to [`LEN`] bytes.
fn generate<Piece: AsRef<[u8]>>(mut piece: impl FnMut(usize, &mut Rng) -> Piece) -> Vec<u8> {
    let mut rng = Rng::new(1);
    (0..).flat_map(|nth| piece(nth, &mut rng).as_ref().to_vec()).take(LEN).collect()
}

/// At levels 1, 6 and 9, the size is at most so many percent of zlib's at the same level.
fn assert_within(percents: [usize; 3], data: &[u8]) {
    let reached = [1, 6, 9].map(|level| {
        let packed = compress_to_vec(Format::Zlib, data, Compression::new(level));
        let mut unpacked = Vec::with_capacity(data.len());
        flate2::Decompress::new(true).decompress_vec(&packed, &mut unpacked, flate2::FlushDecompress::Finish).unwrap();
        assert!(unpacked == data);
        let (mut zlib, mut room) = (flate2::Compress::new(flate2::Compression::new(level), true), vec![0; 2 * LEN]);
        zlib.compress(data, &mut room, flate2::FlushCompress::Finish).unwrap();
        (100 * packed.len()).div_ceil(zlib.total_out() as usize)
    });
    assert!(reached.iter().zip(percents).all(|(&reached, most)| reached <= most), "{reached:?}");
}

#[test]
fn consecutive_floats() {
    assert_within([117, 100, 100], &generate(|nth, _| (nth as f32).to_le_bytes()));
}

#[test]
fn a_counter() {
    assert_within([104, 100, 100], &generate(|nth, _| (70_000 + nth as u32).to_le_bytes()));
}

#[test]
fn small_numbers_in_wide_columns() {
    assert_within([97, 100, 101], &generate(|_, rng| (rng.below(12) as u64).to_le_bytes()));
}

#[test]
fn a_bitmap_of_two_tones() {
    const TILE: usize = 20;
    let mut rng = Rng::new(2);
    let rows: Vec<Vec<u8>> =
        (0..LEN / 1000 / TILE).map(|_| (0..1000 / TILE).flat_map(|_| [rng.pick(&[0, 255]); TILE]).collect()).collect();
    assert_within([80, 104, 134], &generate(|nth, _| rows[nth / TILE].clone()));
}

#[test]
fn flat_rows_of_a_screenshot() {
    let row = |nth: usize, rng: &mut Rng| {
        let mut row = [[238, 238, 244].repeat(150), [255; 3].repeat(850)].concat();
        // Now and then, a line of writing.
        for _ in 0..if nth % 40 < 6 { 12 } else { 0 } {
            row[600 + 3 * rng.below(200)..][..6].fill(rng.pick(&[32, 96]));
        }
        [&[0], &row[..]].concat()
    };
    assert_within([53, 84, 107], &generate(row));
}

#[test]
fn the_xml_of_a_spreadsheet() {
    let row = |nth: usize, rng: &mut Rng| {
        let cells = ('A'..='F').map(|column| format!(r#"<c r="{column}{nth}" t="s"><v>{}</v></c>"#, rng.skewed(2000)));
        format!(r#"<row r="{nth}" spans="1:6">{}</row>"#, cells.collect::<String>())
    };
    assert_within([82, 93, 87], &generate(row));
}

#[test]
fn xml_that_is_mostly_attributes() {
    let text = String::from_utf8(Kind::Text.generate(LEN, 1)).unwrap();
    let mut words = text.split(|letter: char| !letter.is_alphabetic()).filter(|word| word.len() > 2);
    let entry = |_, rng: &mut Rng| {
        let (name, scope) = (words.next().unwrap(), rng.pick(&["I", "I", "I", "M"]));
        let code = &name[..3];
        format!("\t<entry\n\t\tid=\"{code}\"\n\t\tstatus=\"Active\"\n\t\tscope=\"{scope}\"\n\t\tname=\"{name}\" />\n")
    };
    assert_within([86, 99, 102], &generate(entry));
}

#[test]
fn bases_between_their_qualities() {
    let read = |nth, rng: &mut Rng| {
        let bases = Kind::Dna.generate(100, nth as u64);
        let qualities: Vec<u8> = (0..100).map(|_| b'!' + rng.below(30) as u8).collect();
        [format!("@read{nth}\n").as_bytes(), &bases, b"\n+\n", &qualities, b"\n"].concat()
    };
    assert_within([94, 97, 98], &generate(read));
}
