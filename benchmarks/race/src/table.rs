//! The results as text.

use std::fmt::Write;

use crate::Heat;
use crate::entrant::{Claim, Entrant};
use crate::judge::Verdict;

pub fn print_heading(field: &[Entrant]) {
    println!(
        "{:30}{}",
        "seconds (iterations)",
        String::from_iter(field.iter().map(|entrant| format!("{entrant:>16}")))
    );
}

pub fn print_heat(heat: &Heat) {
    let cells = heat.results.iter().map(|result| match result {
        Some((attempt, Verdict::Solved)) => format!("{:.4} ({})", attempt.seconds, attempt.iterations),
        Some((_, verdict)) => word(*verdict).to_owned(),
        None => "-".to_owned(),
    });
    println!("{:30}{}", heat.name, String::from_iter(cells.map(|cell| format!("{cell:>16}"))));
}

/// A ratio of times is a geometric mean over the problems that both sides solve.
pub fn print_summary(field: &[Entrant], heats: &[Heat]) {
    println!(
        "\n{:16} entered  solved  differs  violates  median iterations  time/best peer  dikin's time/its",
        ""
    );
    let peers = (0..field.len()).filter(|&k| field[k].is_peer());
    for (k, entrant) in field.iter().enumerate() {
        let results: Vec<_> = heats.iter().filter_map(|heat| heat.results[k]).collect();
        if results.is_empty() {
            continue;
        }
        let with = |verdict| results.iter().filter(move |result| result.1 == verdict);
        let mut iterations: Vec<_> = with(Verdict::Solved).map(|result| result.0.iterations).collect();
        iterations.sort_unstable();
        let median = iterations.get(iterations.len() / 2).map_or("-".to_owned(), usize::to_string);
        let against_best =
            mean_ratio(heats, |heat| Some(heat.shifted_seconds(k)? / heat.fastest(peers.clone())?));
        let against_dikin =
            mean_ratio(heats, |heat| Some(heat.shifted_seconds(0)? / heat.shifted_seconds(k)?));
        let (entered, solved, differs) = (results.len(), iterations.len(), with(Verdict::Differs).count());
        let violates = with(Verdict::Violates).count();
        println!(
            "{entrant:16}{entered:8}{solved:8}{differs:9}{violates:10}{median:>19}{against_best:>16}{against_dikin:>18}"
        );
    }
}

fn mean_ratio(heats: &[Heat], ratio: impl Fn(&Heat) -> Option<f64>) -> String {
    let logarithms: Vec<_> = heats.iter().filter_map(ratio).map(f64::ln).collect();
    match logarithms.len() {
        0 => "-".to_owned(),
        count => format!("{:.2}", (logarithms.iter().sum::<f64>() / count as f64).exp()),
    }
}

pub fn tab_separated(field: &[Entrant], heats: &[Heat]) -> String {
    let mut text = "file\tsolver\tverdict\tclaim\titerations\tseconds\n".to_owned();
    for heat in heats {
        for (entrant, result) in field.iter().zip(&heat.results) {
            let Some((attempt, verdict)) = result else { continue };
            let claim = match attempt.claim {
                Some(Claim::Optimal(objective)) => format!("{objective:?}"),
                Some(Claim::Infeasible) => "infeasible".to_owned(),
                Some(Claim::Unbounded) => "unbounded".to_owned(),
                None => String::new(),
            };
            let (name, verdict) = (&heat.name, word(*verdict));
            _ = writeln!(
                text,
                "{name}\t{entrant}\t{verdict}\t{claim}\t{}\t{:.6}",
                attempt.iterations, attempt.seconds
            );
        }
    }
    text
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Solved => "solved",
        Verdict::Differs => "differs",
        Verdict::Violates => "violates",
        Verdict::Unsolved => "unsolved",
    }
}
