//! Ships goods through a network over three weeks, from CSV files to CSV.

use std::collections::{BTreeMap, HashMap};

use dikin::prelude::*;

fn rows<T: serde::de::DeserializeOwned>(text: &str) -> csv::Result<Vec<T>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().collect()
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let lanes: Vec<(String, String, f64, f64)> = rows(include_str!("data/lanes.csv"))?;
    let sites: Vec<(String, f64, f64)> = rows(include_str!("data/sites.csv"))?;
    let orders: Vec<(String, usize, f64)> = rows(include_str!("data/orders.csv"))?;
    let lanes: BTreeMap<_, _> = lanes.into_iter().map(|(a, b, cost, cap)| ((a, b), (cost, cap))).collect();
    let orders: HashMap<_, _> = orders.iter().map(|(site, week, tons)| ((site, *week), *tons)).collect();

    let network = model! {
        var flow[lane in lanes.keys(), t in 0..3] in 0..=lanes[lane].1;
        var stock[(site, ..) in &sites, t in 0..3] >= 0;
        pub let freight = sum(lanes[lane].0 * flow[lane, t] for (lane, t) in flow.keys());
        minimize freight + sum(holding * sum(stock[site, ..]) for (site, _, holding) in &sites);
        for (site, make, _) in &sites {
            for t in 0..3 {
                let kept = stock[site, t] - if t > 0 { stock[site, t - 1] } else { 0 };
                let ordered = orders.get(&(site, t)).unwrap_or(&0.0);
                served[site, t]: sum(flow[.., site, t]) - sum(flow[site, .., t]) - kept >= ordered - make;
            }
        }
    }?;
    let plan = network.solve::<PrimalDual>()?;

    let mut output = csv::Writer::from_writer(std::io::stdout());
    output.write_record(["from", "to", "week", "tons", "price on arrival"])?;
    for (((from, to), week), tons) in plan.flow.iter().filter(|(_, tons)| **tons > 1e-4) {
        let price = plan.shadow_price().served[(to, week)];
        output.serialize((from, to, week, format!("{tons:.1}"), format!("{price:.2}")))?;
    }
    assert!(plan.freight < plan.objective() && plan.flow[("Malmo", "Oslo", 2)] > 34.999);
    Ok(output.flush()?)
}
