//! The rsyncable mode of the parallel writer.

use kraftflate::Compression;
use kraftflate::parallel::Builder;

use crate::common::{Kind, mixed};
use crate::parallel::compress;
use crate::support::{MIB, gunzip};

/// The share of `new` that lies between the start and the end that it has in common with `old`.
fn changed_share(old: &[u8], new: &[u8]) -> f64 {
    let same_start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let same_end = old.iter().rev().zip(new.iter().rev()).take_while(|(a, b)| a == b).count();
    1.0 - (same_start + same_end) as f64 / new.len() as f64
}

#[test]
fn an_insertion_or_a_deletion_changes_the_output_only_nearby() {
    for (level, data) in
        [(1, Kind::Text.generate(4 * MIB, 1)), (6, Kind::Table.generate(4 * MIB, 2)), (6, mixed(4 * MIB, 3))]
    {
        let builder = Builder::new(Compression::new(level)).rsyncable(true);
        let old = compress(builder.threads(1).raw(Vec::new()), &data);
        for (at, removed, inserted) in [(0, 0, &b"x"[..]), (MIB - 9, 0, b"a few more words"), (700_000, 5000, b"")] {
            let edited = [&data[..at], inserted, &data[at + removed..]].concat();
            let changed = changed_share(&old, &compress(builder.threads(3).raw(Vec::new()), &edited));
            assert!(changed < 0.06, "{changed} of the output changed for an edit at {at}, level {level}");
        }
    }
}

#[test]
fn without_it_an_insertion_changes_nearly_everything() {
    let data = Kind::Text.generate(4 * MIB, 1);
    let [old, new] = [&data[1..], &data].map(|data| compress(Builder::default().raw(Vec::new()), data));
    assert!(changed_share(&old, &new) > 0.9);
}

#[test]
fn every_kind_of_data_round_trips() {
    for kind in Kind::ALL {
        let data = kind.generate(MIB + 300_000, 4);
        assert!(gunzip(&compress(Builder::default().rsyncable(true).gzip(Vec::new()), &data)) == data, "{kind:?}");
    }
}

#[test]
fn text_grows_by_less_than_two_percent() {
    let data = Kind::Text.generate(2 * MIB, 5);
    let [plain, rsyncable] =
        [false, true].map(|on| compress(Builder::default().rsyncable(on).raw(Vec::new()), &data).len());
    assert!(rsyncable * 100 < plain * 102, "{rsyncable} against {plain}");
}
