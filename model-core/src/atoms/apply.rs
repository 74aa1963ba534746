//! Applies an atom: checks it, folds its constants, and rewrites it where a simpler one means the same.

use dikin_rules::{Atom, Role, Violation};

use super::node::Call;
use super::{affine, expanded, quadratic, value};
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::symmetry::Asymmetry;
use crate::expr::{Dimensions, Expr, Term, Unknown, reserve, term};
use crate::scope::{Operation, Scope, Slot, Weight};

pub(crate) fn apply(atom: Atom, arguments: &[Expr]) -> Expr {
    apply_as(atom, atom, arguments).into()
}

/// `spelled` is the atom that the user wrote, for messages.
pub(super) fn apply_as(atom: Atom, spelled: Atom, arguments: &[Expr]) -> Fallible<Expr> {
    arguments.iter().try_for_each(Expr::check_lazily)?;
    let number = |argument: &Expr| argument.is_scalar().then(|| argument.settled().as_number()).flatten();
    let outline: Vec<_> = arguments.iter().map(|argument| (argument.shape(), number(argument))).collect();
    for (index, argument) in arguments.iter().enumerate() {
        match atom.role(index) {
            Role::Size => drop(argument.numbers("a size")?),
            Role::Constant if argument.varies() => return Err(Violation::VariableSetting(atom).into()),
            _ => {}
        }
    }
    let shape = Expr::known(atom.shape(&outline)?)?;
    if arguments.iter().any(Expr::is_expansion) {
        return expanded::apply(atom, spelled, arguments);
    }
    if let Some(value) = affine::apply(atom, arguments, shape)? {
        return Ok(value);
    }
    arguments.iter().try_for_each(Expr::check)?;
    let call = Call { atom, spelled, scope: Scope::common(arguments)? };
    if let Some(rewritten) = rewrite(&call, arguments, outline.get(1).and_then(|second| second.1))? {
        return Ok(rewritten);
    }
    if atom.is_entrywise(arguments.len()) {
        entrywise(&call, arguments, shape)
    } else if arguments.iter().any(Expr::varies) {
        call.record(arguments, shape)
    } else {
        constant(&call, arguments)
    }
}

/// `setting` is the second argument, if it is a number.
fn rewrite(call: &Call, arguments: &[Expr], setting: Option<f64>) -> Fallible<Option<Expr>> {
    let (x, of_first) = (&arguments[0], &arguments[..1]);
    let instead = |atom, arguments: &[Expr]| apply_as(atom, call.spelled, arguments);
    // A power of a constant is the ordinary one, which a negative base may have.
    let keeps_its_atom = call.atom == Atom::Pow && !x.varies();
    if let Some(simpler) =
        setting.and_then(|exponent| call.atom.specialised(exponent)).filter(|_| !keeps_its_atom)
    {
        return instead(simpler, of_first).map(Some);
    }
    Ok(Some(match (call.atom, setting) {
        (Atom::Pow, Some(0.0)) => Expr::number(1.0).broadcast(x.dimensions())?,
        (Atom::Pow, Some(1.0)) => x.clone(),
        (Atom::Pow | Atom::NormP, None) if x.varies() => {
            let cause =
                format!("the exponent of `{}` decides its cone, so it cannot be a parameter", call.atom);
            return Err(ModelError::new(ModelErrorKind::Misuse, cause));
        }
        (Atom::Huber, _) if arguments.len() == 1 => instead(Atom::Huber, &[x.clone(), Expr::number(1.0)])?,
        (Atom::Norm1, _) => instead(Atom::Abs, of_first)?.total(),
        (Atom::Norm2, _) if x.rows > 1 && x.cols > 1 => instead(Atom::SigmaMax, of_first)?,
        (Atom::SumLargest | Atom::SumSmallest, Some(0.0)) => x.clone().total() * 0.0,
        (Atom::SumLargest | Atom::SumSmallest, Some(k)) if k >= x.len() as f64 => x.clone().total(),
        (Atom::QuadOverLin, _) if !arguments[1].varies() && setting != Some(0.0) => {
            instead(Atom::SumSquares, of_first)? * instead(Atom::InvPos, &arguments[1..])?
        }
        (Atom::QuadForm, _) => quadratic::quad_form(call, x.clone().flattened(), &arguments[1])?,
        // These ignore zeros, so a sparse matrix need not be written out.
        (Atom::Norm2 | Atom::NormFro | Atom::NormInf | Atom::SumSquares, _)
            if x.terms().len() < x.len() / 2 =>
        {
            let stored = term::entries(x.terms())
                .zip(0..)
                .flat_map(|(entry, i)| entry.iter().map(move |t| t.at(i, 0)));
            let stored: Vec<_> = stored.collect();
            let length = stored.last().map_or(0, |last| last.row + 1);
            instead(call.atom, &[x.collect((length, 1), stored)])?
        }
        _ => return Ok(None),
    }))
}

/// The entries with variables become one atom of vectors, and the others constants.
fn entrywise(call: &Call, arguments: &[Expr], shape: Dimensions) -> Fallible<Expr> {
    if shape == (1, 1) && arguments.iter().any(Expr::varies) {
        return call.record(arguments, shape);
    }
    let count = (shape.0 as usize).saturating_mul(shape.1 as usize);
    let prepared =
        |argument: &Expr| argument.clone().fit_to_copy(if argument.is_scalar() { count } else { 1 });
    let arguments = arguments.iter().map(prepared).collect::<Fallible<Vec<_>>>()?;
    let (mut constants, mut places, mut operands) = (Vec::new(), Vec::new(), Vec::new());
    let mut gathered = vec![Vec::new(); arguments.len()];
    for (row, col) in entries_to_visit(call.atom, &arguments, shape)? {
        let entries = || arguments.iter().map(|a| if a.is_scalar() { a.terms() } else { a.entry(row, col) });
        if entries().any(|entry| entry.first().is_some_and(Term::varies)) {
            for (terms, entry) in gathered.iter_mut().zip(entries()) {
                terms.extend(entry.iter().map(|term| term.at(places.len() as u32, 0)));
            }
            places.push((row, col));
        } else {
            operands.clear();
            operands.extend(entries().map(term::constant_part));
            let weight = fold(call, Operation::Entry(call.atom), &operands)?;
            constants.extend((weight.scale != 0.0).then_some(Term::new(weight, Unknown::ONE).at(row, col)));
        }
    }
    let constants = Expr::from_terms(shape, constants, call.scope.clone());
    if places.is_empty() {
        return Ok(constants);
    }
    let column = (places.len() as u32, 1);
    let gathered: Vec<_> =
        gathered.into_iter().map(|terms| Expr::from_terms(column, terms, call.scope.clone())).collect();
    Ok(call.record(&gathered, column)?.rearranged(shape, |term| places[term.row as usize]) + constants)
}

/// Only the stored entries of the first argument, if the atom keeps its zeros.
fn entries_to_visit(atom: Atom, arguments: &[Expr], shape: Dimensions) -> Fallible<Vec<Dimensions>> {
    let settings = arguments[1..].iter().map(Expr::as_number);
    let at_zero: Option<Vec<_>> = std::iter::once(Some(0.0)).chain(settings).collect();
    if at_zero.is_some_and(|operands| value::of_entry(atom, &operands) == 0.0) {
        return Ok(term::entries(arguments[0].terms()).map(|entry| (entry[0].row, entry[0].col)).collect());
    }
    let mut all = reserve(shape, 1)?;
    (0..shape.1).for_each(|j| all.extend((0..shape.0).map(|i| (i, j))));
    Ok(all)
}

fn constant(call: &Call, arguments: &[Expr]) -> Fallible<Expr> {
    if matches!(
        call.atom,
        Atom::LambdaMax | Atom::LambdaMin | Atom::MatrixFrac | Atom::TraceInv | Atom::LogDet
    ) && let Some((i, j)) = Asymmetry::of(&arguments[arguments.len() - 1]).first()
    {
        return Err(ModelError::not_symmetric(&format!("the matrix in `{}`", call.spelled), i, j));
    }
    let mut operands = Vec::new();
    for argument in arguments {
        operands.append(&mut dense_weights(argument)?);
    }
    let weight = fold(call, Operation::Whole(call.atom, arguments[0].dimensions()), &operands)?;
    Ok(Expr::constant(weight, call.scope.clone()))
}

/// All entries of a constant, by columns.
pub(super) fn dense_weights(constant: &Expr) -> Fallible<Vec<Weight>> {
    let mut weights = reserve(constant.dimensions(), 1)?;
    weights.resize(constant.len(), Weight::number(0.0));
    constant.terms().iter().for_each(|term| weights[term.offset(constant.rows)] = term.weight());
    Ok(weights)
}

/// A number if all operands are numbers, and otherwise a step on the tape.
fn fold(call: &Call, operation: Operation, operands: &[Weight]) -> Fallible<Weight> {
    let (weight, present) = if operands.iter().all(|weight| weight.slot == Slot::ONE) {
        let mut numbers: Vec<_> = operands.iter().map(|weight| weight.scale).collect();
        let number = match operation {
            Operation::Whole(atom, shape) => value::of_whole(atom, shape, &mut numbers),
            _ => value::of_entry(call.atom, &numbers),
        };
        (Weight::number(number), number)
    } else {
        let slot = call.scope.record(operation, operands);
        (Weight::of(slot), call.scope.with(|arena| arena.tape.values[slot.index()]))
    };
    if present.is_nan() {
        let cause = format!("a constant argument of `{}` lies outside its domain", call.spelled.usage());
        return Err(ModelError::new(ModelErrorKind::Domain, cause));
    }
    Ok(weight)
}
