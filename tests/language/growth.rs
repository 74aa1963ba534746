//! Statements added to a model that has been built, and keys and parts without the macro.

use dikin::ModelErrorKind::{Misuse, NotConvex, Shape};
use dikin::Relation::{AtLeast, AtMost};
use dikin::atoms::{abs, dot, norm2, square, sum, sum_along};
use dikin::prelude::*;
use dikin::{Builder, Layout};

use crate::faults::fails;
use crate::{Outcome, all_close, close};

#[test]
fn cuts_close_in_on_a_disc() -> Outcome {
    let mut live =
        model! { var x[2] in -9..=9; maximize 3 * x[0] + 4 * x[1]; }?.prepare(PrimalDual::default())?;
    for _ in 0..20 {
        let x = live.solve()?.x.clone();
        let cut = [x[0] / x[0].hypot(x[1]), x[1] / x[0].hypot(x[1])];
        live.extend(|b, v| {
            b.constrain(dot(cut, &v.x), AtMost, 1);
        })?;
    }
    close(live.solve()?.objective(), 5.0);
    Ok(())
}

#[test]
fn an_extension_keeps_parameters_atoms_and_labels() -> Outcome {
    let mut m = model! {
        param weight = 1;
        param sign = -1;
        var x[k in ["a", "b"]];
        pub let total = sum(x);
        minimize weight * square(x["a"]) + weight * x["b"] + abs(x["b"]) + weight;
        for k in ["b"] { low[k]: weight * x[k] >= sign; }
    }?;
    m.set_weight(2)?;
    m.set_sign(1)?;
    let copy = m.clone();
    fails(m.extend(|b, v| b.constrain(norm2(&v.x), AtLeast, 1)), NotConvex, "norm2");
    fails(m.extend(|b, v| b.minimize(&v.total)), Misuse, "one objective");
    let (added, slack) = m.extend(|b, v| {
        let slack = b.bounded("slack", Layout::Scalar, 0, 1);
        b.constrain(&v.sign * abs(&v.total), AtMost, 99);
        let added = b.constrain(&v.x["a"] + &slack, AtLeast, 4);
        b.label_keyed("low", "a".to_string(), added);
        (added, slack)
    })?;
    let s = m.solve::<PrimalDual>()?;
    all_close(
        &[s.objective(), s.total, s.dual().low["a"], s.untyped().dual(added)?[(0, 0)]],
        &[21.5, 3.5, 12.0, 12.0],
    );
    m.set_weight(1)?;
    close(m.solve::<PrimalDual>()?.objective(), 12.0);
    fails(m.set_sign(-1), NotConvex, "sign");
    let before = copy.solve::<PrimalDual>()?;
    close(before.objective(), 3.5);
    fails(before.untyped().dual(added), Misuse, "another model");
    fails(before.untyped().value(&slack), Misuse, "another model");
    fails(copy.clone().extend(|b, _| b.constrain(&slack, AtMost, 1)), Misuse, "another model");
    Ok(())
}

#[test]
fn the_builder_has_keys_parts_and_outputs() -> Outcome {
    let mut b = Builder::new();
    let price = b.keyed_parameter("price", Layout::Scalar, [("tin", 1), ("lead", 2)]);
    let buy = b.keyed_bounded("buy", Layout::Scalar, [("tin", 0.0, 3.0), ("lead", 0.0, f64::INFINITY)]);
    let waste = b.part("yard", |b| {
        let waste = b.variable("waste", Layout::Matrix(1, 2));
        b.constrain(sum_along(&waste, 0).at([1]), AtLeast, 1);
        b.minimize(sum(square(&waste)));
        waste
    });
    let cost = b.output("cost", dot(&price, &buy));
    b.minimize(&cost);
    let need = b.constrain(sum(&buy), AtLeast, 4);
    b.label_keyed("need", 7, need);
    let mut m = b.build()?;
    let s = m.solve::<PrimalDual>()?;
    all_close(
        &[s.objective(), s.values(&buy)?["lead"][(0, 0)], s.reduced_cost(&buy["tin"])?[(0, 0)]],
        &[6.0, 1.0, -1.0],
    );
    assert!(
        ["yard.waste", "cost = 5.0", "need[7] = 2.0"].iter().all(|words| s.to_string().contains(words)),
        "{s}"
    );
    m.set(&price["lead"], 3)?;
    m.set_keyed(&price, [("tin", 2)])?;
    fails(m.set_keyed(&price, [("tin", [1, 2])]), Shape, r#"price["tin"]"#);
    m.extend(|b| b.constrain(waste.at(0), AtLeast, 2))?;
    close(m.solve::<PrimalDual>()?.objective(), 14.0);
    Ok(())
}

/// Solves as `PrimalDual` does, and keeps what it was offered.
struct Watchful(PrimalDual, std::sync::mpsc::Sender<Option<dikin::Point>>);

impl Solver for Watchful {
    const NAME: &'static str = "Watchful";
    const CONES: &'static [dikin::ConeKind] = &[];
    type Workspace = <PrimalDual as Solver>::Workspace;

    fn settings(&self) -> &dikin::Settings {
        self.0.settings()
    }

    fn run(
        &self,
        form: &dikin::ConicForm,
        run: &mut dikin::Run,
        workspace: &mut Self::Workspace,
    ) -> Result<dikin::Claim, SolveError> {
        self.1.send(run.settings().earlier_optimum().cloned()).expect("the test listens");
        self.0.run(form, run, workspace)
    }
}

#[test]
fn the_back_end_is_offered_the_last_optimum_in_the_new_places() -> Outcome {
    let (sender, offers) = std::sync::mpsc::channel();
    let mut live =
        model! { var x >= 2; minimize abs(x + 1); }?.prepare(Watchful(PrimalDual::default(), sender))?;
    live.solve()?;
    live.extend(|b, _| drop(b.bounded("y", Layout::Scalar, 0, 1)))?;
    live.solve()?;
    live.solve()?;
    let [None, Some(offer), None] = &offers.try_iter().collect::<Vec<_>>()[..] else {
        panic!("one solve gets an offer")
    };
    all_close(&offer.x, &[2.0, 0.0, 3.0]);
    all_close(&offer.z, &[1.0, 1.0, 0.0, 0.0, 0.0]);
    Ok(())
}

#[test]
fn an_extension_keeps_the_warm_start() -> Outcome {
    let costs: Vec<f64> = (0..30).map(|i| 1.0 + f64::from(i).sin()).collect();
    let mut live = model! { var x[30] in 0..=1; maximize dot(costs, x); norm2(x) <= 4; }?
        .prepare(PrimalDual::default())?;
    let cold = live.solve()?.stats().iterations;
    let most = 0.99 * live.solve()?.x.iter().sum::<f64>();
    live.extend(|b, v| b.constrain(sum(&v.x), AtMost, most))?;
    let warm = live.solve()?;
    close(warm.x.iter().sum(), most);
    assert_eq!(warm.stats().attempt, Some(dikin::Attempt::Warm));
    assert!(warm.stats().iterations < cold, "{} steps, and {cold} afresh", warm.stats().iterations);
    Ok(())
}
