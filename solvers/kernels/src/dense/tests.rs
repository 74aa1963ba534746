//! The kernels of a semidefinite iteration give the right numbers, and allocate only in their first call.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::*;
use crate::simd::on_each_instruction_set;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Runs `check` twice for each order and instruction set, on a definite band matrix. The second run must
/// not allocate.
fn twice<C: FnMut(&Square)>(mut prepare: impl FnMut(usize) -> C) {
    on_each_instruction_set(|| {
        for n in 1..=50 {
            let mut a = Square::zeros(n);
            for [i, j] in band(n).into_iter().map(|place| place.map(|k| k as usize)) {
                a[(i, j)] = if i == j { 8.0 } else { ((i + 2 * j) as f64).sin() };
                a[(j, i)] = a[(i, j)];
            }
            let mut check = prepare(n);
            check(&a);
            let before = ALLOCATIONS.get();
            check(&a);
            assert!(ALLOCATIONS.get() == before || faer_allocates_in_products(n), "order {n}");
        }
    });
}

/// Beyond its kernels for tiny matrices, faer keeps its buffers only with AVX2 and FMA.
fn faer_allocates_in_products(order: usize) -> bool {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        return false;
    }
    order > 16
}

fn band(n: usize) -> Vec<[u32; 2]> {
    (0..n as u32).flat_map(|j| (j.saturating_sub(3)..=j).map(move |i| [i, j])).collect()
}

fn is_identity(n: usize, entry: impl Fn(usize, usize) -> f64, tolerance: f64) -> bool {
    (0..n).all(|j| (0..n).all(|i| (entry(i, j) - f64::from(i == j)).abs() < tolerance))
}

#[test]
fn cholesky_inverse_and_products() {
    twice(|n| {
        let [mut factor, mut inverse, mut product] = [n; 3].map(Square::zeros);
        move |a| {
            factor.set_lower_sum(a, 0.0, a, Par::Seq);
            factor.cholesky(Par::Seq).unwrap();
            inverse.set_inverse(&factor, &mut product, Par::Seq);
            product.multiply(Accum::Replace, a, &inverse, Par::Seq);
            add_lower_product(product.view_mut(), a.view(), inverse.view().transpose(), 0.0, Par::Seq);
            factor.set_transposed_sum(0.5, &product, &[(0.5, &product)], Par::Seq);
            assert!(is_identity(n, |i, j| factor[(i, j)], 1e-13));
        }
    });
}

#[test]
fn quasidefinite_systems() {
    twice(|n| {
        let (mut system, mut x) = (Quasidefinite::new(&[(n - n / 3, 1.0), (n / 3, -1.0)]), vec![0.0; n]);
        move |a| {
            let matrix = system.matrix_mut();
            matrix.entries_mut().copy_from_slice(a.entries());
            (n - n / 3..n).for_each(|j| matrix[(j, j)] *= -1.0);
            x.copy_from_slice(matrix.column(0));
            system.factor(0.0, Par::Seq, &|| true).unwrap();
            system.solve(&mut x);
            assert!((0..n).all(|i| (x[i] - f64::from(i == 0)).abs() < 1e-13));
        }
    });
}

#[test]
fn eigenvalues_and_vectors() {
    twice(|n| {
        let (mut vectors, mut product) = (Square::zeros(n), Square::zeros(n));
        let (mut values, mut alone) = (vec![0.0; n], vec![0.0; n]);
        move |a| {
            symmetric_eigen_into(a.view(), &mut values, Some(vectors.view_mut()), Par::Seq).unwrap();
            symmetric_eigen_into(a.view(), &mut alone, None, Par::Seq).unwrap();
            product.multiply(Accum::Replace, a, &vectors, Par::Seq);
            assert!(values.is_sorted());
            assert!(is_identity(n, |i, j| dot(vectors.column(i), product.column(j)) / alone[j], 1e-12));
        }
    });
}

#[test]
fn sparse_factors() {
    twice(|n| {
        let (positions, [mut work, mut quotient]) = (band(n), [n; 2].map(Square::zeros));
        let mut factor = SparseFactor::analyse(n, &positions, usize::MAX).unwrap();
        let mut values = Vec::new();
        move |a| {
            values.clear();
            values.extend(positions.iter().map(|&[i, j]| a[(i as usize, j as usize)]));
            factor.factor(&positions, &values, &mut work, Par::Seq).unwrap();
            factor.divide(&mut quotient, Some(a), Par::Seq);
            assert!(is_identity(n, |i, j| quotient[(i, j)], 1e-13));
        }
    });
}

#[test]
fn wide_factors_and_products() {
    twice(|n| {
        let [mut wide, mut factor, mut inverse, mut product] = [n; 4].map(WideSquare::zeros);
        move |a| {
            (0..n).for_each(|j| (0..n).for_each(|i| wide[(i, j)] = a[(i, j)].into()));
            (0..n).for_each(|j| factor.column_mut(j).copy_from_slice(wide.column(j)));
            factor.cholesky().unwrap();
            inverse.set_inverse(&factor, &mut product);
            product.clear();
            product.add_product(&wide, &inverse);
            assert!(is_identity(n, |i, j| product[(i, j)].rounded(), 1e-28));
        }
    });
}
