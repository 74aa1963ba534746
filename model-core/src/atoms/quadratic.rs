//! `quad_form`, whose curvature its matrix decides.

use dikin_rules::{Atom, Curvature, Monotonicity, Violation};

use super::apply::{apply_as, dense_weights};
use super::node::Call;
use super::root;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::symmetry::Asymmetry;
use crate::expr::{Expr, Term, Unknown};
use crate::scope::{Condition, Operation, Slot, Weight};

/// xᵀQx for a column x. The atom that is recorded is always convex: a concave form is minus a convex one.
pub(super) fn quad_form(call: &Call, x: Expr, q: &Expr) -> Fallible<Expr> {
    if !x.varies() {
        return x.dot(&(q * &x));
    }
    if q.varies() {
        return Err(Violation::VariableProduct.within(Atom::QuadForm).into());
    }
    if let Some((i, j)) = Asymmetry::of(q).first() {
        return Err(ModelError::not_symmetric("the matrix in `quad_form`", i, j));
    }
    let Some(slot) = q.terms().first().map(|term| term.slot) else { return Ok(x.total() * 0.0) };
    if q.terms().iter().all(|term| term.slot == slot) {
        let numbers = q.collect(
            q.dimensions(),
            q.terms().iter().map(|term| Term { slot: Slot::ONE, ..*term }).collect(),
        );
        return Ok(of_numbers(call, x, numbers)? * Expr::constant(Weight::of(slot), call.scope.clone()));
    }
    if q.terms().iter().all(|term| term.row == term.col) {
        return q.diagonal().dot(&apply_as(Atom::Square, call.spelled, &[x])?);
    }
    of_parameters(call, x, q)
}

fn of_numbers(call: &Call, x: Expr, q: Expr) -> Fallible<Expr> {
    if q.terms().iter().any(|term| !term.scale.is_finite()) {
        return Err(ModelError::new(ModelErrorKind::NotFinite, "the matrix in `quad_form` is not finite"));
    }
    let trace: f64 = q.terms().iter().filter(|term| term.row == term.col).map(|term| term.scale).sum();
    let sign = if trace < 0.0 { -1.0 } else { 1.0 };
    let q = (q * sign).symmetric_part();
    if !root::is_semidefinite(&q) {
        return Err(indefinite());
    }
    Ok(record(call, Condition::Always, &[x, q])? * sign)
}

/// The root of Q is a step on the tape, which also checks each new Q. It is the third argument.
fn of_parameters(call: &Call, x: Expr, q: &Expr) -> Fallible<Expr> {
    for sign in [1.0, -1.0] {
        let q = q * sign;
        let verdict = call.scope.record(Operation::Root(q.rows), &dense_weights(&q)?);
        let premise = Condition::Nonnegative(verdict);
        if call.scope.with(|arena| premise.holds(&arena.tape.values)) {
            let entry = |i, j| Term::new(Weight::of(Slot(verdict.0 + 1 + i + j * q.rows)), Unknown::ONE);
            let root = Expr::from_fn(q.dimensions(), call.scope.clone(), entry)?;
            // Both of two mirrored entries count, so that a gradient in Q is symmetric.
            return Ok(record(call, premise, &[x, q.symmetric_part(), root])? * sign);
        }
    }
    Err(indefinite())
}

/// The form is monotone by the sign of x only if Q has no negative entry.
fn record(call: &Call, premise: Condition, arguments: &[Expr]) -> Fallible<Expr> {
    let (x, q) = (arguments[0].terms(), arguments[1].terms());
    let premise = call.scope.with(|arena| {
        let affine = arena.is_affine(x);
        if affine == Condition::Always {
            return Ok(premise);
        }
        let monotone = arena.has_sign(q, 1.0);
        if !monotone.holds(&arena.tape.values) {
            arena.admit(x, call.place(0, Curvature::Convex, Monotonicity::Neither))?;
        }
        let either = arena.tape.or(affine, monotone);
        Fallible::Ok(arena.tape.and(premise, either))
    })?;
    call.record_if(premise, arguments, (1, 1))
}

fn indefinite() -> ModelError {
    let cause = "the model is not convex: the matrix in `quad_form` is indefinite; it must be symmetric, and \
                 positive semidefinite to be convex or negative semidefinite to be concave";
    ModelError::new(ModelErrorKind::NotConvex, cause)
}
