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

fn speedup(ours: Lap, peer: Lap) -> f64 {
    peer.time.div_duration_f64(ours.time)
}

fn figures(lap: Lap) -> String {
    format!("{:>8.1} MB/s {:>10} bytes {:>6.2}%", lap.megabytes_per_second(), lap.written, lap.percent())
}
