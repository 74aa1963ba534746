//! Meets a day's load from generators and batteries, each a model of its own, and writes the plan as JSON.

use std::collections::BTreeMap;

use dikin::prelude::*;

model! {
    fn generator((price, most, ramp): (f64, f64, f64), hours: usize) -> Generator {
        var power[hours] in 0..=most;
        minimize price * sum(power);
        abs(diff(power)) <= ramp;
    }

    fn battery((size, rate, efficiency): (f64, f64, f64), hours: usize) -> Battery {
        var charge[hours], discharge[hours] in 0..=rate;
        pub let power = discharge - charge;
        pub let level = cumsum(efficiency * charge - discharge);
        limit: 0 <= level <= size;
    }
}

fn rows<T: serde::de::DeserializeOwned, C: FromIterator<T>>(text: &str) -> csv::Result<C> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().collect()
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let generators: BTreeMap<String, _> = rows(include_str!("data/generators.csv"))?;
    let batteries: BTreeMap<String, _> = rows(include_str!("data/batteries.csv"))?;
    let load: Vec<f64> = rows(include_str!("data/load.csv"))?;

    let day = model! {
        use generator(generators[name], load.len()) as unit[name in generators.keys()];
        use battery(batteries[name], load.len()) as store[name in batteries.keys()];
        met: sum(unit[k].power for k in unit.keys()) + sum(store[k].power for k in store.keys()) == load;
    }?;
    let plan = day.solve::<PrimalDual>()?;

    println!("{:#}", serde_json::json!({ "plan": plan, "prices": plan.shadow_price().met }));
    assert!(plan.store["north"].power[4] > 0.0 && (plan.shadow_price().met[4] - 80.0).abs() < 1e-4);
    Ok(())
}
