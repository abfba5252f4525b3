//! The encoder's API as any sequence of operations, with zlib and our decoder following along.

#![no_main]

use arbitrary::Arbitrary;
use kraftflate::{Compress, Compression, Decompress, FlushCompress, Format};
use kraftflate_fuzz::{Content, Flush, Level, Pace, Settings, Strategy, slices, zlib};

#[derive(Arbitrary, Debug)]
enum Operation {
    /// One call, which may leave input untaken and a flush half written.
    Call {
        content: Content,
        room: u16,
        flush: Flush,
    },
    /// As many calls as it takes.
    Write(Content, Flush),
    SetLevel(Level),
    SetStrategy(Strategy),
    SetDictionary(Content),
    Finish,
    Reset,
}

/// One encoder, and all that went into and came out of it since its last reset.
struct Stream {
    settings: Settings,
    encoder: Compress,
    data: Vec<u8>,
    packed: Vec<u8>,
    /// Each accepted dictionary, with the size of the data before it.
    dictionaries: Vec<(usize, Vec<u8>)>,
    is_finished: bool,
}

impl Stream {
    fn new(settings: Settings, encoder: Compress) -> Stream {
        Stream { settings, encoder, data: vec![], packed: vec![], dictionaries: vec![], is_finished: false }
    }

    fn apply(&mut self, operation: &Operation) {
        let (start, most) = (self.data.len(), self.settings.most_input());
        match operation {
            Operation::Call { content, room, flush } => {
                let (before, mut output) = (self.encoder.total_in(), Vec::with_capacity((*room).into()));
                self.encoder.compress_vec(content.append_to(&mut self.data, most), &mut output, flush.get()).unwrap();
                self.data.truncate(start + (self.encoder.total_in() - before) as usize);
                assert!(!self.is_finished || (self.data.len() == start && output.is_empty()));
                self.packed.extend(output);
            }
            Operation::Write(content, flush) if !self.is_finished => {
                let message = content.append_to(&mut self.data, most);
                self.packed.extend(slices::write(&mut self.encoder, message, flush.get(), &Pace::random(start)));
            }
            Operation::SetLevel(level) => {
                self.encoder.set_level(Compression::new(level.get())).unwrap();
                self.settings.level = *level;
            }
            Operation::SetStrategy(strategy) => {
                self.encoder.set_strategy(strategy.get());
                self.settings.strategy = *strategy;
            }
            Operation::SetDictionary(content) if self.dictionaries.len() < 4 => {
                let dictionary = content.to_vec(most.min(70_000));
                if self.encoder.set_dictionary(&dictionary).is_ok() {
                    self.dictionaries.push((start, dictionary));
                }
            }
            Operation::Finish => {
                self.packed.extend(slices::write(&mut self.encoder, b"", FlushCompress::Finish, &Pace::random(start)));
                self.is_finished = true;
            }
            _ => {}
        }
    }

    /// Decodes with both decoders, and gives each dictionary at the byte where the encoder got it.
    fn check(&self, ours: &mut Decompress) {
        let mut theirs = zlib::decoder(self.settings.format());
        let mut dictionaries = self.dictionaries.clone();
        if self.settings.format() == Format::Zlib {
            let joined: Vec<u8> = dictionaries.drain(..).flat_map(|(_, dictionary)| dictionary).collect();
            dictionaries.extend((!joined.is_empty()).then_some((0, joined)));
        }
        let (mut our_data, mut their_data) = (Vec::new(), Vec::new());
        for (at, dictionary) in &dictionaries {
            let (mut our_piece, mut their_piece) = (vec![0; at - our_data.len()], vec![0; at - our_data.len()]);
            let (our_rest, their_rest) = (self.rest(ours.total_in()), self.rest(theirs.total_in()));
            let _ = ours.decompress(our_rest, &mut our_piece, kraftflate::FlushDecompress::None);
            let _ = theirs.decompress(their_rest, &mut their_piece, flate2::FlushDecompress::None);
            our_data.extend(our_piece);
            their_data.extend(their_piece);
            // A raw stream may have ended by now, with no use for the dictionary.
            assert!(ours.set_dictionary(dictionary).is_ok() || *at == self.data.len());
            theirs.set_dictionary(dictionary).unwrap();
        }
        let (our_rest, their_rest) = (self.rest(ours.total_in()), self.rest(theirs.total_in()));
        let (our_end, result) = slices::read(ours, our_rest, &Pace::random(self.data.len()));
        let (their_end, status) = zlib::read(&mut theirs, their_rest);
        assert_eq!((result, status), (Ok(()), Some(flate2::Status::StreamEnd)));
        assert!([their_data, their_end].concat() == self.data && [our_data, our_end].concat() == self.data);
        assert_eq!(ours.total_in(), self.packed.len() as u64);
    }

    fn rest(&self, taken: u64) -> &[u8] {
        &self.packed[taken as usize..]
    }
}

libfuzzer_sys::fuzz_target!(|input: (Settings, Vec<Operation>)| {
    let (mut settings, operations) = input;
    let (mut encoder, mut decoder) = (settings.encoder(), Decompress::for_format(settings.format()));
    for operations in operations.split(|operation| matches!(operation, Operation::Reset)).take(3) {
        // The encoder is reset as it stands. A new one gets the same operations, and is the one that is finished.
        let [reused, mut fresh] = [encoder, settings.encoder()].map(|encoder| {
            let mut stream = Stream::new(settings, encoder);
            operations.iter().for_each(|operation| stream.apply(operation));
            stream
        });
        assert!(reused.packed == fresh.packed, "the stream depends on what came before the reset");
        fresh.apply(&Operation::Finish);
        fresh.check(&mut decoder);

        (settings, encoder) = (reused.settings, reused.encoder);
        encoder.reset();
        decoder.reset(settings.format() != Format::Raw);
    }
});
