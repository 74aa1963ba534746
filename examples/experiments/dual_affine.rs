//! What the power series saves in dual affine scaling. The notes say half the iterations, at order 4 or 5.

use dikin::{ConicForm, DualAffine};

use crate::Outcome;
use crate::linear_programs::{small_netlib, standard_form};

pub(crate) fn run() -> Outcome {
    let random = (0..10).map(|seed| standard_form(400, seed)).collect::<Outcome<Vec<_>>>()?;
    let netlib: Vec<_> = small_netlib()?.into_iter().map(|(_, form)| form).collect();
    println!("problems  centring  solved by all  mean iterations at order 1 to 5");
    for (name, forms) in [("random", random), ("Netlib", netlib)].iter().filter(|set| !set.1.is_empty()) {
        for centring in [0.0, 0.1] {
            let (solved, means) = mean_iterations(forms, centring);
            println!("{name:9} {centring:8} {solved:8} of {}  {means:5.1?}", forms.len());
        }
    }
    Ok(())
}

/// How many of the problems every order solves, and the mean count of each order on those.
fn mean_iterations(forms: &[ConicForm], centring: f64) -> (usize, [f64; 5]) {
    let counts = |form: &ConicForm| {
        let solve = |order| form.solve_with(DualAffine::default().order(order).centring(centring)).ok();
        (1..=5).map(|order| Some(solve(order)?.stats().iterations as f64)).collect::<Option<Vec<_>>>()
    };
    let solved: Vec<_> = forms.iter().filter_map(counts).collect();
    let mean = |k: usize| solved.iter().map(|counts| counts[k]).sum::<f64>() / solved.len() as f64;
    (solved.len(), std::array::from_fn(mean))
}

#[test]
fn a_higher_order_takes_fewer_iterations() -> Outcome {
    let forms = (0..3).map(|seed| standard_form(100, seed)).collect::<Outcome<Vec<_>>>()?;
    let (solved, means) = mean_iterations(&forms, 0.0);
    assert!(solved == forms.len() && means[4] < 0.75 * means[0], "{solved} solved in {means:?}");
    Ok(())
}
