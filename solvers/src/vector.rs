//! Operations on slices, with reductions split into lanes so that they vectorise.

const LANES: usize = 8;

/// Folds `term(a[i], b[i])` with `join`, from zero.
#[inline(always)]
pub(crate) fn reduce(
    a: &[f64],
    b: &[f64],
    term: impl Fn(f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |all, (&a, &b)| join(all, term(a, b)));
    if a_chunks.is_empty() {
        return rest;
    }
    let mut lanes = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for k in 0..LANES {
            lanes[k] = join(lanes[k], term(a[k], b[k]));
        }
    }
    lanes.into_iter().fold(rest, join)
}

/// `f64::max` without its care for NaN, which is one instruction.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    reduce(a, b, |a, b| a * b, |a, b| a + b)
}

pub(crate) fn norm_inf(a: &[f64]) -> f64 {
    reduce(a, a, |a, _| a.abs(), larger)
}

/// The largest |aᵢ·weightᵢ|.
pub(crate) fn weighted_norm_inf(a: &[f64], weights: &[f64]) -> f64 {
    reduce(a, weights, |a, weight| (a * weight).abs(), larger)
}

/// y += αx
#[inline]
pub(crate) fn add_scaled(y: &mut [f64], alpha: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += alpha * x);
}

/// y = αx
#[inline]
pub(crate) fn set_scaled(y: &mut [f64], alpha: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y = alpha * x);
}
