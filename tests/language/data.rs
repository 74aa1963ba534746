//! Rust data of every kind, in every place where a model can stand.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::rc::Rc;

use dikin::prelude::*;
use faer::sparse::{SparseColMat, Triplet};

use crate::{Outcome, all_close, close};

/// Each of these is the vector (1, 2), or the matrix whose product with (1, 0) is that.
macro_rules! give_one_two {
    ($($data:expr),+ $(,)?) => {{
        let s = model! { var x[2]; minimize sum(x); $(x >= $data; x <= $data + 1;)+ }?.solve::<PrimalDual>()?;
        all_close(&s.x, &[1.0, 2.0]);
    }};
}

#[test]
fn vectors_of_every_kind() -> Outcome {
    let (bytes, singles, longer) = ([1_u8, 2], vec![1.0_f32, 2.0], vec![0_i64, 1, 2]);
    let (slice, twice, shared) = (&longer[1..], &&singles, Rc::new(bytes));
    let (boxed, references): (Box<[usize]>, Vec<&u8>) = ([1, 2].into(), bytes.iter().collect());
    let (column, sparse) = (faer::col![1.0, 2.0], sprs::CsVec::new(2, vec![0, 1], vec![1.0, 2.0]));
    give_one_two!(
        bytes,
        singles,
        slice,
        twice,
        *twice,
        &bytes,
        shared,
        boxed,
        references,
        longer[1..],
        &longer[1..]
    );
    give_one_two!(column, column.as_ref(), sparse, vec![1, 2], (1..=2).collect::<Vec<i32>>());
    Ok(())
}

#[test]
fn matrices_of_every_kind() -> Outcome {
    let (e, nested, rows) = ([1, 0], vec![vec![1, 0], vec![2, 7]], vec![[1.0, 0.0], [2.0, 7.0]]);
    let (dense, own) = (faer::mat![[1.0, 0.0], [2.0, 7.0]], Matrix::from([[1.0, 0.0], [2.0, 7.0]]));
    let entries = [Triplet::new(0_usize, 0, 1.0), Triplet::new(1, 0, 2.0)];
    let by_columns = SparseColMat::try_new_from_triplets(2, 2, &entries)?;
    let by_rows = sprs::CsMat::new((2, 2), vec![0, 1, 2], vec![0, 0], vec![1.0, 2.0]);
    give_one_two!(nested * e, rows * e, dense * e, own * e, by_columns * e, by_rows * e, by_rows.view() * e);
    give_one_two!(dense.transpose().t() * e, dense.col(0), nested[..] * e);
    let s = model! {
        var x[9];
        x == [nested[1][1], nested[1, 0], rows[1], dense[(1, 1)], own[1, ..], by_columns[(1, 1)], by_rows[[0, 1]]];
        x[..2] >= by_rows[.., 1];
    }?
    .solve::<PrimalDual>()?;
    all_close(&s.x, &[7., 2., 2., 7., 7., 2., 7., 0., 0.]);
    Ok(())
}

struct Plant {
    cost: Vec<f64>,
    limits: (u32, [f64; 2]),
    name: String,
}

impl Plant {
    const RESERVE: f64 = 1.0;

    fn capacity(&self, shift: usize) -> f64 {
        self.limits.1[shift]
    }

    fn cheapest(&self, demand: &HashMap<String, u16>) -> Result<f64, Box<dyn std::error::Error>> {
        let m = model! {
            var made[self.cost.len()] in self.limits.0..=self.limits.1;
            minimize dot(self.cost, made);
            sum(made) >= demand[&self.name] + Self::RESERVE * demand.get("ore").ok_or("no ore")?;
        }?;
        Ok(m.solve::<PrimalDual>()?.objective())
    }
}

#[test]
fn fields_methods_and_maps() -> Outcome {
    let plants = vec![Plant { cost: vec![1.0, 2.0], limits: (0, [3.0, 9.0]), name: "tin".into() }];
    let demand = HashMap::from([("tin".to_string(), 4), ("ore".to_string(), 1)]);
    close(plants[0].cheapest(&demand)?, 7.0);

    let (arcs, queue) = (BTreeMap::from([((0, 1), 2.5), ((1, 0), 1.5)]), VecDeque::from([1.0, 2.0]));
    let (double, spare, chosen) = (|v: f64| 2.0 * v, Some(0.5), vec![1_usize]);
    let s = model! {
        var x[2];
        maximize sum(plants[0].cost[i] * x[i] for i in 0..2) / plants.len() as f64;
        for (&(i, j), limit) in &arcs { x[i] <= limit + arcs[&(j, i)] + queue[j]; }
        for plant in &plants { x[0] <= double(plant.capacity(0)) + demand["ore"]; }
        for i in &chosen { x[i] - x[i - 1] <= plants[i - 1].limits.1[*i]; }
        if let Some(spare) = spare { x[1] <= 2.0_f64.powi(2) + spare * f64::from(u8::from(chosen.len() > 0)); }
    }?
    .solve::<PrimalDual>()?;
    all_close(&s.x, &[6.0, 4.5]);
    Ok(())
}

fn nearest<const N: usize>(point: [f64; N], floor: &impl dikin::Data) -> Result<Vec<f64>, SolveError> {
    let m = model! { var x[N]; minimize sum_squares(x - point); above: x >= floor; };
    Ok(m.expect("the sizes agree").solve::<PrimalDual>()?.x)
}

#[test]
fn models_stand_in_generic_functions_closures_and_loops() -> Outcome {
    all_close(&nearest([1.0, -1.0], &0)?, &[1.0, 0.0]);
    let of_scalar = |floor| model! { var t; minimize t; low: t >= floor; };
    close(of_scalar(2.0)?.solve::<PrimalDual>()?.dual().low, 1.0);
    let of_vector = |floor| model! { var x[2]; minimize sum(x); low: x >= floor; };
    close(of_vector(vec![1.0, 2.0])?.solve::<PrimalDual>()?.objective(), 3.0);
    let mut last = Matrix::from([[1.0]]);
    for step in 1..3 {
        last = model! { var X[1, 1]; minimize X; X >= last + step; }?.solve::<PrimalDual>()?.X;
    }
    close(last[(0, 0)], 4.0);
    Ok(())
}

model! {
    fn bounded<T: dikin::Data>(floor: T, costs: &[f64], Plant { limits, .. }: &Plant) -> Bounded {
        var x[costs.len()] >= floor;
        var t;
        minimize dot(costs, x) + t;
        each: t >= costs;
        total: sum(x) >= limits.0;
    }
}

#[test]
fn an_item_is_generic_and_can_be_kept() -> Outcome {
    struct Planner(Bounded);
    let plant = Plant { cost: Vec::new(), limits: (5, [0.0; 2]), name: String::new() };
    let s: BoundedSolution = Planner(bounded(1, &[1.0, 2.0], &plant)?).0.solve::<PrimalDual>()?;
    all_close(&s.dual().each, &[0.0, 1.0]);
    close(s.dual().total, 1.0);
    Ok(())
}

/// The expansion names nothing that the user's scope could lack or hide.
#[no_implicit_prelude]
#[allow(dead_code, reason = "the names only hide others")]
mod bare {
    struct Vec;
    struct Model;
    struct Some;
    type Result = ();

    #[test]
    fn the_macro_needs_no_imports() {
        let floor = [1.0, 2.0];
        let m = ::dikin::model! {
            param p = 0;
            var x[2][2], t;
            minimize sum(x[k] for k in 0..2)[0] + t;
            for k in 1..3 { low: x[k - 1] >= floor[k - 1] + p; }
            high: t >= floor;
        };
        crate::close(m.unwrap().solve::<::dikin::PrimalDual>().unwrap().objective(), 5.0);
    }
}
