//! Variables, parameters and labels by key.

use std::collections::{BTreeMap, HashMap};

use dikin::Keyed;
use dikin::ModelErrorKind::{Index, NotFinite, Shape};
use dikin::prelude::*;

use crate::faults::fails;
use crate::{Outcome, all_close, close};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Fuel {
    Gas,
    Coal,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Plant {
    opens: usize,
}

struct Lane {
    cost: f64,
    cap: f64,
}

fn values<K>(keyed: &Keyed<K, f64>) -> Vec<f64> {
    keyed.values().copied().collect()
}

#[test]
fn a_network_by_the_names_of_its_cities() -> Outcome {
    let lane = |a: &str, b: &str, cost| ((a.to_string(), b.to_string()), Lane { cost, cap: 6.0 });
    let lanes =
        HashMap::from([lane("Kiel", "Oslo", 2.0), lane("Hull", "Oslo", 3.0), lane("Kiel", "Riga", 1.0)]);
    let cities = vec!["Oslo".to_string(), "Riga".to_string()];
    let demand: HashMap<String, f64> = cities.iter().cloned().zip([10.0, 4.0]).collect();
    let (plants, weeks) = (vec![Plant { opens: 0 }, Plant { opens: 2 }], 3);
    let m = model! {
        var flow[(a, b) in lanes.keys()] in 0..=lanes[&(a.clone(), b.clone())].cap;
        var make[p in &plants, t in 0..weeks if p.opens <= t] >= 0;
        pub let cost = sum(lane.cost * flow[a, b] for ((a, b), lane) in &lanes);
        minimize cost + sum(make);
        for city in &cities {
            served[city]: sum(flow[a, b] for (a, b) in lanes.keys() if b == city) >= demand[city];
        }
    }?;
    let s = m.solve::<PrimalDual>()?;
    all_close(&[s.cost, s.shadow_price().served["Oslo"], s.dual().served[&cities[1]]], &[28.0, 3.0, 1.0]);
    for ((a, b), tons) in &s.flow {
        all_close(
            &[s.flow[(a, b)], s.flow[&(a.clone(), b.clone())], s.flow[(a.as_str(), b.clone())]],
            &[*tons; 3],
        );
    }
    all_close(&[s.flow[("Kiel", "Oslo")], s.reduced_cost().flow[&("Kiel", "Oslo")]], &[6.0, -1.0]);
    assert_eq!((s.make.len(), s.make.get((&plants[1], 1))), (4, None));
    close(s.reduced_cost().make[(Plant { opens: 2 }, 2)], 1.0);
    let printed = s.to_string();
    assert!(
        printed.contains(r#"flow["Kiel", "Oslo"] = 6.0"#) && printed.contains(r#"served["Oslo"] = 3.0"#),
        "{s}"
    );
    assert_eq!(format!("{:.1}", s.dual().served), "Oslo  3.0\nRiga  1.0");
    Ok(())
}

#[test]
fn keys_of_every_kind_are_stored_owned() -> Outcome {
    let (words, numbers, fuels) =
        (["tin", "lead"], [10, 20], BTreeMap::from([(Fuel::Gas, 1.0), (Fuel::Coal, 2.0)]));
    let (arcs, costs) = (vec![("a", Fuel::Gas), ("b", Fuel::Coal)], vec![4.0, 5.0]);
    let s = model! {
        var by_word[w in words] >= w.len();
        var by_borrowed[w in &words] >= 1;
        var by_number[n in &numbers] >= n;
        var by_range[i in 0..2];
        var by_fuel[(f, _) in &fuels] >= fuels[f];
        var by_arc[arc in &arcs] >= 3;
        var typed[w: String in words.iter(), n: u8 in 1..=2] >= n;
        minimize sum(by_word) + sum(by_borrowed) + sum(by_number) + sum(by_range) + sum(by_fuel) + sum(by_arc) + sum(typed);
        for (i, cost) in costs.iter().enumerate() { floor[i]: by_range[i] >= cost; }
        for w in &words { by_word[w] >= by_borrowed[*w] + typed[w, 1] - 9; }
        for (name, fuel) in &arcs { pair[name, fuel]: by_arc[name, fuel] >= by_fuel[fuel] + by_number[10]; }
        by_fuel[Fuel::Gas] <= by_word["tin"];
    }?
    .solve::<PrimalDual>()?;
    let _: (&Keyed<String, f64>, &Keyed<usize, f64>) = (&s.by_borrowed, &s.by_range);
    let _: &Keyed<(String, Fuel), f64> = &s.by_arc;
    all_close(
        &[s.by_word["lead"], s.by_number[20], s.by_range[1], s.by_fuel[Fuel::Coal], s.typed[("tin", 2)]],
        &[4., 20., 5., 2., 2.],
    );
    all_close(&[s.by_arc[&arcs[1]], s.dual().pair[("a", Fuel::Gas)], s.dual().floor[0]], &[12.0, 1.0, 1.0]);
    Ok(())
}

#[test]
fn nested_keys_are_flat_in_brackets_and_can_be_sliced() -> Outcome {
    let arcs = [("a", "c"), ("b", "c"), ("a", "d")];
    let cost = HashMap::from([(arcs[0], 1.0), (arcs[1], 2.0), (arcs[2], 3.0)]);
    let s = model! {
        var x[(from, to) in arcs, t in 0..2] >= 0;
        var y[arc in arcs, t in 0..2] >= 0;
        minimize sum(cost[a, b] * (x[a, b, t] + y[a, b, t]) for (a, b) in arcs for t in 0..2);
        for to in ["c", "d"] {
            for t in 0..2 { need[to, t]: sum(x[.., to, t]) >= t + 1; }
            sum(2 * y[arc, t] for (arc, t) in y[.., to, ..].keys()) >= 2;
        }
        for key in x.keys() { if y.contains_key(key) { x[key] <= 9; } }
        if let Some(first) = x.get((arcs[0], 0)) { first <= 0.25; }
        nowhere: sum(x[.., "e", ..]) <= 1;
    }?
    .solve::<PrimalDual>()?;
    all_close(&values(&s.x), &[0.25, 2.0, 0.75, 0.0, 1.0, 2.0]);
    all_close(&[s.x[(("b", "c"), 0)], s.x[("a", "d", 1)], s.dual().need[("d", 1)]], &[0.75, 2.0, 3.0]);
    close(s.objective(), 16.75);
    Ok(())
}

#[test]
fn members_can_be_vectors_and_matrices_of_their_own_sizes() -> Outcome {
    let targets = BTreeMap::from([("short", vec![1.0]), ("long", vec![2.0, -3.0])]);
    let s = model! {
        var x[(name, _) in &targets][targets[name].len()] >= 0;
        var P[n in 1..=2][n, n]: psd <= 9;
        minimize sum(sum_squares(x[name] - target) for (name, target) in &targets) + trace(P[1]) + trace(P[2]);
        for n in 1..=2 { above[n]: P[n] >> eye(n); }
        cap["long"]: x["long"] <= 1;
        P[2][0, 1] == x["long"][0];
    }?
    .solve::<PrimalDual>()?;
    assert!((s.x["short"][0] - 1.0).abs() < 1e-4 && (s.x["long"][0] - 1.0).abs() < 1e-3, "{s}");
    all_close(
        &[s.reduced_cost().x["long"][1], s.dual().above[1][(0, 0)], s.dual().cap["long"][1]],
        &[6.0, 1.0, 0.0],
    );
    assert_eq!((s.P[2].nrows(), s.reduced_cost().P[2].ncols()), (2, 2));
    Ok(())
}

#[test]
fn keyed_parameters_and_lists_of_them_change() -> Outcome {
    let (price, gains) =
        (BTreeMap::from([("tin", 1.0), ("lead", 2.0)]), vec![Matrix::from([[1.0]]), Matrix::from([[2.0]])]);
    let mut m = model! {
        param cost[k in price.keys()] = price[k];
        param A[2][1, 1] = gains;
        param floor[2][2] = [[1, 2], [3, 4]];
        var x[k in cost.keys()];
        minimize dot(cost, x) + sum(cost[k] * abs(x[k]) for k in price.keys());
        A[0] * x["tin"] >= floor[0][1];
        A[1] * x["lead"] >= floor[1][1];
    }?;
    close(m.solve::<PrimalDual>()?.objective(), 12.0);
    m.set_cost([("tin", 3)])?;
    fails(m.set_cost([("lead", 9), ("gold", 1)]), Index, r#"no key "gold""#);
    fails(m.set_cost([("lead".to_string(), f64::NAN)].iter()), NotFinite, r#"cost["lead"]"#);
    fails(m.set_floor([[0, 0]]), Shape, "2 members");
    let mut live = m.prepare(PrimalDual::default())?;
    close(live.solve()?.objective(), 20.0);
    live.set_cost(&price)?;
    live.set_A(gains.iter().rev())?;
    live.set_floor([(1, [0, 5])])?;
    all_close(&values(&live.solve()?.x), &[5.0, 1.0]);
    #[cfg(feature = "threads")]
    {
        let solve = || m.prepare(PrimalDual::default());
        let found = dikin::sweep(&[1.0, 2.0], solve, |live, cost| {
            live.set_cost([("tin", cost)])?;
            Ok(live.solve()?.objective())
        });
        all_close(&found.into_iter().collect::<Result<Vec<_>, _>>()?, &[12.0, 16.0]);
    }
    Ok(())
}

struct Market {
    towns: Vec<String>,
    fuels: Vec<Fuel>,
}

model! {
    fn supply(market: &Market, need: &BTreeMap<String, f64>, weeks: u32) -> Supply {
        param price[f: Fuel in &market.fuels] = if *f == Fuel::Gas { 2 } else { 1 };
        var burn[f: Fuel in &market.fuels, t in 0..weeks] in 0..=2;
        var send[town in need.keys()] >= 0;
        minimize sum(price[f] * burn[f, t] for (f, t) in burn.keys());
        for (town, tons) in need { served[town]: send[town] >= tons; }
        for town in &market.towns { named[town]: send <= 9; }
        for f in &market.fuels { limit[f]: sum(burn[f, ..]) <= 9; }
        for f in &market.fuels { spelt[f: Fuel]: sum(send) <= 9; }
        balance[0]: sum(burn[.., 0]) >= sum(send);
        for t in 1..weeks { later[t]: sum(burn[.., t]) >= sum(burn[.., t - 1]); }
        balance[1]: sum(send) <= 9;
    }
}

#[test]
fn the_item_form_names_its_keys() -> Outcome {
    let market = Market { towns: vec!["Oslo".into()], fuels: vec![Fuel::Gas, Fuel::Coal] };
    let mut live: PreparedSupply<Mehrotra> =
        supply(&market, &BTreeMap::from([("Oslo".into(), 3.0)]), 2)?.prepare(Mehrotra::default())?;
    live.set_price([(Fuel::Gas, 5)])?;
    let s: &SupplySolution = live.solve()?;
    let SupplyDuals { served, named, limit, spelt, balance, later } = s.dual();
    all_close(
        &[s.burn[(Fuel::Gas, 1_u32)], served["Oslo"], named["Oslo"][0], limit[Fuel::Gas], spelt[Fuel::Gas]],
        &[1., 10., 0., 0., 0.],
    );
    all_close(&[balance[0], later[1_u32]], &[10.0, 5.0]);
    Ok(())
}

#[test]
fn faults_conflicts_and_files_show_the_keys() -> Outcome {
    let (names, caps) = (["a", "b"], HashMap::from([("a", 1.0)]));
    fails(model! { var x[k in names]; x["c"] >= 0; }, Index, r#"`x` has no key "c""#);
    fails(model! { var x[k in names, t in 0..2]; x["a", 2] >= 0; }, Index, r#"no key ("a", 2)"#);
    fails(model! { var x[k in ["a", "a"]]; x >= 0; }, Index, r#""a" of `x` is declared twice"#);
    fails(model! { var t; for k in [1, 1] { low[k]: t >= k; } }, Index, "1 of `low` is declared twice");
    fails(model! { var x[k in names] <= caps[k]; x >= 0; }, Index, r#"x["b"]"#);
    let m = model! { var t >= 0; var x[k in names] <= 1; for k in names { served[k]: x[k] - t >= if k == "b" { 2 } else { 0 }; } }?;
    let Err(SolveError::Infeasible(why)) = m.solve::<PrimalDual>() else { panic!("it is infeasible") };
    let why = why.to_string();
    assert!(
        why.contains(r#"served["b"]: x[k]"#) && why.contains(r#"bound of x["b"]"#) && !why.contains(r#""a""#),
        "{why}"
    );
    let mut file = Vec::new();
    dikin::formats::Problem::from(m.conic_form().clone()).write_to(dikin::formats::Format::Mps, &mut file)?;
    let file = String::from_utf8(file)?;
    assert!(file.contains(r#"x["a"]"#) && file.contains(r#"served["b"]"#), "{file}");
    Ok(())
}

#[test]
fn a_labelled_row_is_written_under_its_label_alone() -> Outcome {
    let m = model! { var x[2]; for k in ["a"] { served[k]: 2 * x >= 1; } total: 0 <= sum(x) <= 4; }?;
    let mut file = Vec::new();
    dikin::formats::Problem::from(m.conic_form().clone()).write_to(dikin::formats::Format::Lp, &mut file)?;
    let file = String::from_utf8(file)?;
    assert!(file.contains(r#" served("a")(1):"#) && file.contains(" total_upper:"), "{file}");
    Ok(())
}
