//! Prints a race's standings.

use crate::race::{Batch, Lap, Standing};

/// Speeds and sizes, and for each peer how much faster our fastest contender is that writes no more bytes.
pub fn print(title: &str, batches: &[Batch], standings: &[Standing], each: bool) {
    println!("\n{title}");
    for standing in standings {
        let ours = standings.iter().filter(|other| other.is_ours() && !standing.is_ours());
        let rival =
            ours.filter(|ours| ours.total().written <= standing.total().written).min_by_key(|ours| ours.total().time);
        let verdict = match rival {
            Some(ours) => format!("{} is {:.2} times as fast", ours.name(), speedup(ours.total(), standing.total())),
            None if standing.is_ours() => String::new(),
            None => "smaller than any of ours".into(),
        };
        println!("  {:<26}{}  {verdict}", standing.name(), figures(standing.total()));
        for (batch, &lap) in batches.iter().zip(&standing.laps).filter(|_| each) {
            println!("    {:<24}{}", batch.name, figures(lap));
        }
    }
}

/// A line per input, with each of our contenders' speed and its speed over the peer that follows it.
pub fn print_pairs(title: &str, batches: &[Batch], standings: &[Standing]) {
    let pairs = standings.as_chunks::<2>().0;
    println!("\n{title}");
    println!("{:<26}{}", "", pairs.iter().map(|[ours, _]| format!("{:>20}", ours.name())).collect::<String>());
    for (nth, batch) in batches.iter().enumerate() {
        let cell = |[ours, peer]: &[Standing; 2]| {
            format!(
                "{:>9.0} MB/s {:>4.1}x",
                ours.laps[nth].megabytes_per_second(),
                speedup(ours.laps[nth], peer.laps[nth])
            )
        };
        println!("  {:<24}{}", batch.name, pairs.iter().map(cell).collect::<String>());
    }
}

/// What is compared file by file.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Speed,
    Size,
}

/// How far the first contender is ahead of each other one: on the typical file, which is the geometric mean, and on
/// the worst and the best. Above 1 it is faster, or smaller.
pub fn print_file_by_file(title: &str, batches: &[Batch], standings: &[Standing], measure: Measure, each: bool) {
    let (ours, peers) = standings.split_first().expect("there is a contender");
    let lead = |(&ours, &peer): (&Lap, &Lap)| match measure {
        Measure::Speed => speedup(ours, peer),
        Measure::Size => peer.written as f64 / ours.written as f64,
    };
    println!("\n{title}");
    for peer in peers {
        let mut leads: Vec<_> = ours.laps.iter().zip(&peer.laps).map(lead).zip(batches).collect();
        leads.sort_by(|a, b| a.0.total_cmp(&b.0));
        let typical = (leads.iter().map(|(lead, _)| lead.ln()).sum::<f64>() / leads.len() as f64).exp();
        let [worst, best] =
            [leads[0], leads[leads.len() - 1]].map(|(lead, batch)| format!("{lead:.2} ({})", batch.name));
        println!("  {measure:?} over {:<16}typical {typical:.2}, worst {worst}, best {best}", peer.name());
        for (lead, batch) in leads.iter().filter(|_| each) {
            println!("    {:<24}{lead:>6.2}", batch.name);
        }
    }
}

fn speedup(ours: Lap, peer: Lap) -> f64 {
    peer.time.div_duration_f64(ours.time)
}

fn figures(lap: Lap) -> String {
    format!("{:>8.1} MB/s {:>10} bytes {:>6.2}%", lap.megabytes_per_second(), lap.written, lap.percent())
}
