//! Sizes two depots before demand is known, by Benders' cuts. It reads the scenarios as CSV and writes each round.

use dikin::Relation;
use dikin::atoms::dot;
use dikin::prelude::*;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut input = csv::Reader::from_reader(include_str!("data/scenarios.csv").as_bytes());
    let scenarios: Vec<(f64, [f64; 2])> = input.deserialize().collect::<Result<_, _>>()?;

    let master = model! {
        var size[2] in 0..=200;
        var running >= 0;
        minimize 3 * sum(size) + running;
    }?;
    let operation = model! {
        param size[2] = 0;
        var ship[s in 0..scenarios.len()][2, 2] >= 0;
        var short[s in 0..scenarios.len()][2] >= 0;
        minimize sum(p * (dot([[1, 2], [2, 1]], ship[s]) + 12 * sum(short[s])) for (s, (p, _)) in scenarios.iter().enumerate());
        for (s, (_, demand)) in scenarios.iter().enumerate() {
            sum(ship[s], 0) + short[s] >= demand;
            room[s]: sum(ship[s], 1) <= size;
        }
    }?;
    let (mut master, mut operation) =
        (master.prepare(PrimalDual::default())?, operation.prepare(PrimalDual::default())?);

    println!("round,north,south,lower,upper");
    for round in 1..=50 {
        let plan = master.solve()?.clone();
        operation.set_size(&plan.size)?;
        let run = operation.solve()?;
        let upper = plan.objective() - plan.running + run.objective();
        println!("{round},{:.2},{:.2},{:.2},{upper:.2}", plan.size[0], plan.size[1], plan.objective());
        if upper - plan.objective() < 1e-3 {
            return Ok(());
        }
        let slope: Expr = run.shadow_price().room.values().sum();
        master.extend(|b, v| {
            b.constrain(&v.running, Relation::AtLeast, dot(slope, &v.size - &plan.size) + run.objective())
        })?;
    }
    Err("the bounds did not meet".into())
}
