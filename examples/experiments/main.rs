//! Prints the experiments on each method: `cargo run --release --example experiments [NAME]`.
//!
//! Those on Netlib need `DIKIN_PROBLEMS` to name a folder whose `lp/` holds its files as `NAME.mps.gz`.

mod dual_affine;
mod linear_programs;
mod mehrotra;
mod potential_reduction;
mod short_step;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const EXPERIMENTS: &[(&str, fn() -> Outcome)] = &[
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
