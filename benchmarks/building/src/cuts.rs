//! Kelley's cutting planes on ‖x − target‖₂ over a box: with `extend`, and built and solved afresh in each round.

use std::time::Instant;

use dikin::Relation;
use dikin::atoms::dot;
use dikin::prelude::*;

const VARIABLES: usize = 500;
const ROUNDS: usize = 200;

/// The slope of the norm's tangent plane at `x`, and its value at the origin.
type Cut = (Vec<f64>, f64);

model! {
    fn master(cuts: &[Cut]) -> Master {
        var x[VARIABLES] in 0..=3;
        var t >= 0;
        minimize t + 0.02 * sum(x);
        for (slope, height) in cuts {
            t >= dot(slope, x) + height;
        }
    }
}

fn cut(x: &[f64], target: &[f64]) -> Cut {
    let norm = x.iter().zip(target).map(|(x, target)| (x - target).powi(2)).sum::<f64>().sqrt();
    let slope: Vec<_> = x.iter().zip(target).map(|(x, target)| (x - target) / norm).collect();
    let height = -slope.iter().zip(target).map(|(slope, target)| slope * target).sum::<f64>();
    (slope, height)
}

/// Both ways meet the same cuts.
pub fn report() {
    let target = crate::data::numbers(VARIABLES);
    let (mut cuts, mut seconds, mut steps) = (Vec::new(), [0.0; 3], [0; 2]);
    let mut live = master(&[]).expect("it is valid").prepare(PrimalDual::default()).expect("it fits");
    for _ in 0..ROUNDS {
        let start = Instant::now();
        let afresh = master(&cuts).expect("it is valid").solve::<PrimalDual>().expect("it has an optimum");
        let middle = Instant::now();
        let kept = live.solve().expect("it has an optimum");
        assert!((kept.objective() - afresh.objective()).abs() < 1e-5);
        steps = [steps[0] + afresh.stats().iterations, steps[1] + kept.stats().iterations];
        let ((slope, height), solved) = (cut(&kept.x, &target), Instant::now());
        live.extend(|b, v| b.constrain(&v.t, Relation::AtLeast, dot(&slope, &v.x) + height))
            .expect("it is valid");
        let spans = [middle - start, solved - middle, solved.elapsed()];
        seconds.iter_mut().zip(spans).for_each(|(total, span)| *total += span.as_secs_f64());
        cuts.push((slope, height));
    }
    let [afresh, solving, extending] = seconds;
    println!("afresh {afresh:8.2} s {:6} steps", steps[0]);
    println!("extend {:8.2} s {:6} steps, {extending:.2} s of it in extend", solving + extending, steps[1]);
    println!("ratio  {:8.2}", (solving + extending) / afresh);
}
