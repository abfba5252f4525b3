//! Times contenders in turn on the same messages.

use std::time::{Duration, Instant};

use crate::contenders::{Contender, OURS};
use crate::inputs::Input;

/// One input, cut into messages that are timed together.
pub struct Batch<'a> {
    pub name: &'a str,
    pub messages: Vec<&'a [u8]>,
}

impl Batch<'_> {
    pub fn bytes(&self) -> usize {
        self.messages.iter().map(|message| message.len()).sum()
    }
}

/// The first `keep` bytes of each input, in messages of `message` bytes.
pub fn batches(inputs: &[Input], keep: usize, message: usize) -> Vec<Batch<'_>> {
    let batches = inputs.iter().map(|Input { name, bytes }| Batch {
        name,
        messages: bytes[..keep.min(bytes.len())].chunks(message).collect(),
    });
    batches.collect()
}

#[derive(Clone, Copy)]
pub struct Lap {
    pub time: Duration,
    pub plain: usize,
    pub written: usize,
}

impl Lap {
    pub fn megabytes_per_second(self) -> f64 {
        self.plain as f64 / self.time.as_secs_f64() / 1e6
    }

    pub fn percent(self) -> f64 {
        100.0 * self.written as f64 / self.plain as f64
    }
}

/// A contender's best lap on each batch.
pub struct Standing {
    pub library: &'static str,
    pub level: Option<u32>,
    pub laps: Vec<Lap>,
}

impl Standing {
    pub fn name(&self) -> String {
        self.level.map_or(self.library.into(), |level| format!("{} {level}", self.library))
    }

    pub fn is_ours(&self) -> bool {
        self.library == OURS
    }

    pub fn total(&self) -> Lap {
        let add =
            |a: Lap, b: Lap| Lap { time: a.time + b.time, plain: a.plain + b.plain, written: a.written + b.written };
        self.laps.iter().copied().reduce(add).expect("there is an input")
    }
}

/// What the contenders do, with the contender that does the opposite.
pub enum Task {
    Encode { checked_by: Contender },
    Decode { written_by: Contender },
}

fn room_for(message: &[u8]) -> usize {
    2 * message.len() + 1024
}

fn encoded(encoder: &mut Contender, message: &[u8]) -> Vec<u8> {
    let mut stream = vec![0; room_for(message)];
    let len = (encoder.work)(message, &mut stream);
    stream[..len].to_vec()
}

/// Each round takes every contender through every batch, so that none can learn a small input by heart.
pub fn race(mut task: Task, mut contenders: Vec<Contender>, batches: &[Batch], rounds: u32) -> Vec<Standing> {
    let streams: Vec<Vec<Vec<u8>>> = match &mut task {
        Task::Encode { .. } => vec![Vec::new(); batches.len()],
        Task::Decode { written_by } => {
            batches.iter().map(|batch| batch.messages.iter().map(|m| encoded(written_by, m)).collect()).collect()
        }
    };
    let most = batches.iter().flat_map(|batch| &batch.messages).map(|message| room_for(message)).max().unwrap_or(0);
    let mut buffers = [vec![1; most], vec![1; most]];
    let unrun = vec![Lap { time: Duration::MAX, plain: 0, written: 0 }; batches.len()];
    let mut standings: Vec<_> = contenders
        .iter()
        .map(|&Contender { library, level, .. }| Standing { library, level, laps: unrun.clone() })
        .collect();
    for _ in 0..rounds {
        for (contender, standing) in contenders.iter_mut().zip(&mut standings) {
            for ((batch, streams), best) in batches.iter().zip(&streams).zip(&mut standing.laps) {
                let lap = lap(&mut task, contender, batch, streams, &mut buffers);
                *best = if lap.time < best.time { lap } else { *best };
            }
        }
    }
    standings
}

fn lap(
    task: &mut Task,
    contender: &mut Contender,
    batch: &Batch,
    streams: &[Vec<u8>],
    buffers: &mut [Vec<u8>; 2],
) -> Lap {
    let ([output, decoded], mut lap) = (buffers, Lap { time: Duration::ZERO, plain: batch.bytes(), written: 0 });
    for (nth, &message) in batch.messages.iter().enumerate() {
        let (input, room) = streams.get(nth).map_or((message, room_for(message)), |stream| (stream, message.len()));
        // The last contender's right answer must not pass for this one's.
        output[..message.len()].fill(1);
        let start = Instant::now();
        let written = (contender.work)(input, &mut output[..room]);
        (lap.time, lap.written) = (lap.time + start.elapsed(), lap.written + written);
        let result = match task {
            Task::Encode { checked_by } => {
                let len = (checked_by.work)(&output[..written], &mut decoded[..message.len()]);
                &decoded[..len]
            }
            Task::Decode { .. } => &output[..written],
        };
        assert!(result == message, "{} is wrong on {}", contender.library, batch.name);
    }
    lap
}
