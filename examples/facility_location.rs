//! Which depots to open, and which towns each should serve.

use dikin::prelude::*;

/// A name, a place, the rent and the capacity.
const DEPOTS: [(&str, [f64; 2], f64, f64); 4] = [
    ("North", [2.0, 9.0], 120.0, 60.0),
    ("Centre", [5.0, 5.0], 260.0, 110.0),
    ("East", [9.0, 4.0], 110.0, 50.0),
    ("South", [3.0, 1.0], 100.0, 45.0),
];

/// A name, a place and the demand.
const TOWNS: [(&str, [f64; 2], f64); 5] = [
    ("Ash", [1.0, 8.0], 25.0),
    ("Birch", [4.0, 7.0], 20.0),
    ("Cedar", [8.0, 6.0], 30.0),
    ("Elm", [7.0, 2.0], 15.0),
    ("Oak", [2.0, 3.0], 10.0),
];

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let (depots, towns) = (DEPOTS.map(|depot| depot.0), TOWNS.map(|town| town.0));
    let network = model! {
        var open[d in depots]: binary;
        var tons[d in depots, t in towns] >= 0;
        pub let rents = sum(rent * open[d] for (d, _, rent, _) in DEPOTS);
        minimize rents + sum(distance(from, to) * tons[d, t] for (d, from, _, _) in DEPOTS for (t, to, _) in TOWNS);
        for (t, _, demand) in TOWNS {
            served[t]: sum(tons[.., t]) == demand;
        }
        for (d, _, _, capacity) in DEPOTS {
            sum(tons[d, ..]) <= capacity * open[d];
        }
    }?;

    let s = network.solve::<BranchAndBound>()?;
    println!("The least cost is {:.1}, of which {} is rent.", s.objective(), s.rents);
    for ((depot, town), tons) in s.tons.iter().filter(|(_, tons)| **tons > 0.0) {
        println!(
            "  {depot:<7}sends {tons:3} t to {town:<6} (one more costs {:.2})",
            s.shadow_price().served[town]
        );
    }
    assert!(s.open.values().eq(&[1.0, 0.0, 1.0, 0.0]));
    Ok(())
}
