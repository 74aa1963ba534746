//! Prints the experiments on each method: `cargo run --release --example experiments [NAME]`.
//!
//! Those on Netlib need `DIKIN_PROBLEMS` to name a folder whose `lp/` holds its files as `NAME.mps.gz`.

mod barrier;
mod dikin_method;
mod dual_affine;
mod instances;
mod linear_programs;
mod mehrotra;
mod phase_one;
mod potential_reduction;
mod random;
mod short_step;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

type Experiment = (&'static str, fn() -> Outcome);

const EXPERIMENTS: &[Experiment] = &[
    ("phase-one", phase_one::run),
    ("barrier", barrier::run),
    ("barrier-growth", barrier::run_growth),
    ("dikin", dikin_method::run),
    ("dikin-large", dikin_method::run_large),
    ("dual-affine", dual_affine::run),
    ("short-step", short_step::run),
    ("mehrotra", mehrotra::run),
    ("potential-reduction", potential_reduction::run),
];

fn main() -> Outcome {
    let wanted = std::env::args().nth(1);
    for (name, run) in
        EXPERIMENTS.iter().filter(|(name, _)| wanted.as_ref().is_none_or(|wanted| wanted == name))
    {
        println!("\n== {name}");
        run()?;
    }
    Ok(())
}
