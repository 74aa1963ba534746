//! Recovers the density matrix of two entangled qubits from noisy measurements of products of Pauli matrices.

use dikin::prelude::*;

const O: Complex64 = Complex64::ZERO;
const L: Complex64 = Complex64::ONE;
const I: Complex64 = Complex64::I;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paulis = [[[L, O], [O, L]], [[O, L], [L, O]], [[O, -I], [I, O]], [[L, O], [O, -L]]];
    let product = |k: usize| {
        ComplexMatrix::from_fn(4, 4, |i, j| paulis[k / 4][i / 2][j / 2] * paulis[k % 4][i % 2][j % 2])
    };
    let observables: Vec<_> = (1..16).map(product).collect();

    // The state (|00⟩ + i|11⟩) / √2, and each observable's mean with the noise of a few thousand shots.
    let state = [L, O, O, I].map(|amplitude| amplitude / 2f64.sqrt());
    let mean = |a: &ComplexMatrix| {
        (0..16).map(|k| (state[k / 4].conj() * a[(k / 4, k % 4)] * state[k % 4]).re).sum::<f64>()
    };
    let mut random = fastrand::Rng::with_seed(1);
    let measured: Vec<_> = observables.iter().map(|a| mean(a) + 0.06 * (random.f64() - 0.5)).collect();

    let s = model! {
        var rho[4, 4]: hermitian psd;
        minimize norm2([re(trace(a * rho)) for a in &observables] - measured);
        trace(rho) == 1;
        pub let fidelity = quad_form(state, rho);
        pub let purity = sum_squares(rho);
    }?
    .solve::<PrimalDual>()?;

    println!("{:.3}", s.rho);
    println!("fidelity {:.4}, purity {:.4}", s.fidelity, s.purity);
    assert!((s.fidelity - mean(&s.rho)).abs() < 1e-9 && s.fidelity > 0.97 && s.purity < 1.0 + 1e-6);
    Ok(())
}
