//! One linear program through every back end: only the type changes.

use dikin::prelude::*;

type Outcome = Result<(), Box<dyn std::error::Error>>;

model! {
    /// Ships goods from plants to markets at the least cost.
    fn transport(cost: &[[f64; 4]; 3], supply: &[f64; 3], demand: &[f64; 4]) -> Transport {
        var shipped[3, 4] >= 0;
        minimize dot(cost, shipped);
        capacity: shipped * ones(4) <= supply;
        markets: shipped.t() * ones(3) == demand;
    }
}

fn report<S: Solver + Default>(plan: &Transport) -> Outcome {
    let s = plan.solve::<S>()?;
    let (steps, prices) = (s.stats().iterations, &s.shadow_price().markets);
    println!("{:20}{:14.6}{steps:7}   {prices:.3?}", S::NAME, s.objective());
    Ok(())
}

fn main() -> Outcome {
    let cost = [[8.0, 6.0, 10.0, 9.0], [9.0, 12.0, 13.0, 7.0], [14.0, 9.0, 16.0, 5.0]];
    let plan = transport(&cost, &[35.0, 52.0, 47.0], &[45.0, 20.0, 30.0, 30.0])?;

    println!("{:20}{:>14}{:>7}   price of a unit in each market", "back end", "cost", "steps");
    report::<PrimalDual>(&plan)?;
    report::<Barrier>(&plan)?;
    report::<Dikin>(&plan)?;
    report::<DualAffine>(&plan)?;
    report::<Mehrotra>(&plan)?;
    report::<ShortStep>(&plan)?;
    report::<PotentialReduction>(&plan)?;

    let feasible = plan.find_feasible()?;
    let steps = feasible.stats().iterations;
    println!("{:20}{:14.6}{steps:7}   feasible, not optimal", PhaseOne::NAME, feasible.objective());
    Ok(())
}
