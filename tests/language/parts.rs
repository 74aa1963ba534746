//! Models placed inside models.

use dikin::ModelErrorKind::{Index, NotConvex};
use dikin::prelude::*;

use crate::faults::fails;
use crate::{Outcome, all_close, close};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Spec {
    size: u32,
}

mod plants {
    dikin::model! {
        pub fn generator<T: AsRef<[f64]>>(caps: T, (fuel, _): (f64, u8)) -> Generator {
            param price = fuel;
            var power[caps.as_ref().len()] in 0..=caps.as_ref();
            pub let cost = price * sum(power);
            minimize cost;
        }
    }
}

model! {
    fn battery(spec: &Spec, hours: usize) -> Battery {
        param fee = 0;
        var charge[hours];
        var level[t in 0..hours] >= 0;
        pub let wear = sum_squares(charge);
        minimize fee * wear;
        for t in 0..hours { level[t] == sum(charge[..=t]); }
        limit: level <= spec.size;
    }

    /// It only adds constraints, on an expression of the model that uses it.
    fn ramp(power: &Expr, most: f64) -> Ramp {
        for t in 1..power.len() { rise[t]: power[t] - power[t - 1] <= most; }
    }

    fn site(specs: &[Spec]) -> Site {
        use plants::generator([5.0, 1.0], (1.0, 0)) as unit;
        use battery(spec, 2) as store[spec in specs];
        pub let output = [unit.power[t] - sum(store[spec].charge[t] for spec in specs) for t in 0..2];
    }
}

#[test]
fn a_part_brings_its_constraints_and_its_objective() -> Outcome {
    let (spec, hours, price) = (Spec { size: 3 }, 2, [1.0, 4.0]);
    let mut m = model! {
        use battery(&spec, hours) as store;
        maximize -dot(price, store.charge);
        slow: store.charge <= 9;
        first: store.level[0] + store.charge[hours - 1] + store.fee <= 9;
        store.wear <= 99;
    }?;
    let s = m.solve::<PrimalDual>()?;
    all_close(&s.store.charge, &[3.0, -3.0]);
    all_close(
        &[s.objective(), s.store.wear, s.store.level[0], s.dual().store.limit[0]],
        &[9.0, 18.0, 3.0, 3.0],
    );
    all_close(
        &[s.dual().slow[1], s.dual().first, s.shadow_price().store.limit[0], s.reduced_cost().store.level[1]],
        &[0., 0., 3., -4.],
    );
    assert!(s.to_string().contains("store.charge = [3.0"), "{s}");
    m.store_mut().set_fee(0.75)?;
    close(m.solve::<PrimalDual>()?.objective(), 1.5);
    fails(m.store_mut().set_fee(-1), NotConvex, "store.fee");
    Ok(())
}

#[test]
fn parts_nest_have_keys_and_take_expressions() -> Outcome {
    let specs = vec![Spec { size: 1 }, Spec { size: 2 }];
    let m = model! {
        use site(&specs) as town;
        use plants::generator(vec![9.0; 2], (10.0, 0)) as backup[name in ["oil"]];
        use ramp(&backup["oil"].power, 0.5) as gentle;
        demand: town.output + backup["oil"].power == [0, 6];
        for (_, store) in &town.store { store.charge[0] <= 9; }
        tiny: town.store[&specs[0]].level <= 9;
    }?;
    let mut live = m.prepare(PrimalDual::default())?;
    let s = live.solve()?;
    all_close(&s.backup["oil"].power, &[1.5, 2.0]);
    all_close(
        &[s.town.store[&specs[1]].charge[0], s.town.unit.cost, s.dual().gentle.rise[1], s.dual().tiny[0]],
        &[2.0, 2.5, 9.0, 0.0],
    );
    close(s.objective(), 37.5);
    live.backup_mut("oil")?.set_price(20)?;
    live.town_mut().unit_mut().set_price(2)?;
    close(live.solve()?.objective(), 75.0);
    assert!(live.town_mut().store_mut(Spec { size: 7 }).is_err());
    Ok(())
}

#[test]
fn a_fault_or_a_conflict_names_its_part() -> Outcome {
    let specs = [Spec { size: 1 }, Spec { size: 2 }];
    fails(
        model! { use battery(b, 2) as store[b in &specs]; store[Spec { size: 3 }].charge >= 0; },
        Index,
        "size: 3",
    );
    fails(
        model! { var x[2]; use ramp(&x, f64::NAN) as r; },
        dikin::ModelErrorKind::NotFinite,
        "part = r, t = 1",
    );
    let m = model! { use battery(b, 1) as store[b in &specs]; for b in &specs { store[b].charge >= 1.5; } }?;
    let Err(SolveError::Infeasible(why)) = m.solve::<PrimalDual>() else { panic!("it is infeasible") };
    assert!(why.to_string().contains("store[Spec { size: 1 }].limit: level <= spec.size"), "{why}");
    Ok(())
}
