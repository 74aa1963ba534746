use fastrand::Rng;

use super::{Columns, Factor, Keep};
use crate::sparse::Scattered;

/// Random columns, the last of which are the logical ones.
fn columns(rng: &mut Rng, rows: usize, density: f64) -> Vec<Vec<(u32, f64)>> {
    let mut column = |_| {
        let entry = |row| (rng.f64() < density).then(|| (row, rng.f64() + 0.5));
        (0..rows as u32).filter_map(entry).collect()
    };
    (0..2 * rows).map(&mut column).chain((0..rows as u32).map(|row| vec![(row, -1.0)])).collect()
}

fn scattered(length: usize, entries: impl IntoIterator<Item = (usize, f64)>) -> Scattered {
    let mut vector = Scattered::default();
    vector.reset(length);
    entries.into_iter().for_each(|(place, value)| vector.add(place, value));
    vector
}

fn assert_inverts(factor: &mut Factor, columns: &Columns, basic: &[usize]) {
    let side = |place: usize| (place % 3) as f64;
    let sides = || scattered(basic.len(), (0..basic.len()).map(|place| (place, side(place))));
    let (mut x, mut y, mut product) = (sides(), sides(), vec![0.0; basic.len()]);
    factor.solve(&mut x, Keep::Nothing);
    factor.solve_transposed(&mut y, Keep::Nothing);
    let allowed = 1e-10 * (1.0 + x.squared_norm() + y.squared_norm()).sqrt();
    for (position, &j) in basic.iter().enumerate() {
        columns[j].iter().for_each(|&(i, a)| product[i as usize] += a * x.values[position]);
        let dot: f64 = columns[j].iter().map(|&(i, a)| a * y.values[i as usize]).sum();
        assert!((dot - side(position)).abs() < allowed);
    }
    assert!(product.iter().enumerate().all(|(row, sum)| (sum - side(row)).abs() < allowed));
}

#[test]
fn factors_invert_the_basis_through_exchanges_new_rows_and_a_rewind() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let rows = rng.usize(1..90);
        let mut columns = columns(&mut rng, rows, [0.02, 0.06, 0.6][seed as usize % 3]);
        // Too few columns or too many, and one of them twice.
        let mut basic: Vec<usize> = (0..rng.usize(1..=2 * rows)).chain([0]).collect();
        let mut factor = Factor::default();
        factor.build(&columns, rows, &mut basic, 1e-3);
        assert_inverts(&mut factor, &columns, &basic);

        let (mark, first_columns, first_basic) = (factor.mark(), columns.clone(), basic.clone());
        for step in 0..30 {
            let rows = basic.len();
            if step % 5 == 4 {
                let entries: Vec<_> = (0..rows).step_by(3).map(|position| (position, rng.f64())).collect();
                entries.iter().for_each(|&(position, a)| columns[basic[position]].push((rows as u32, a)));
                factor.solve_transposed(&mut scattered(rows, entries), Keep::Half);
                factor.add_row();
                basic.push(columns.len());
                columns.push(vec![(rows as u32, -1.0)]);
            } else {
                let entering = rng.usize(..columns.len());
                let mut column = scattered(rows, columns[entering].iter().map(|&(i, a)| (i as usize, a)));
                factor.solve(&mut column, Keep::Half);
                let Some((position, pivot)) = column.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
                else {
                    continue;
                };
                factor.solve_transposed(&mut scattered(rows, [(position, 1.0)]), Keep::Half);
                assert!((factor.exchange(position) / pivot - 1.0).abs() < 1e-8);
                basic[position] = entering;
            }
            assert_inverts(&mut factor, &columns, &basic);
        }
        assert!(factor.rewind(mark));
        assert_inverts(&mut factor, &first_columns, &first_basic);
    }
}
