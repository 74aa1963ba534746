//! What `model!` expands to. It has few generics, so that a large model compiles quickly.
//! None of it is a stable interface.

mod family;
mod keyed_family;
mod offsets;
mod part;
mod pattern;
pub mod probe;

pub use dikin_rules::Atom;
pub use family::Family;
pub use keyed_family::KeyedFamily;
pub use offsets::{ahead, behind};
pub use part::{Part, RelaxationSolvedBy, SolvedBy, TypeSlot, noted_key};
pub use pattern::{Any, Given, Spelling, key, keys_matching, owned, part_at, select};

pub use crate::algebra::{PolynomialLayout, complex, conj, derivative, gradient, im, re, substitute};
pub use crate::builder::KeyedDraft;
pub use crate::data::rank;
pub use crate::error::Site;
pub use crate::expr::Selection;
// The readers of files lower their indicators as models do.
pub use crate::form::{Bounds, Indicator, MissingBound, Trigger, with_big_m};
pub use crate::model::ledger::Kind;
pub use crate::model::ranges::Spans;
pub use crate::model::view::{Expressions, Fields, Matrices, Numbers, Rank, Source, View, numbers};
pub use crate::model::{Listed, Reading, Setter, Target};
#[cfg(feature = "serde")]
pub use crate::serialize::AsPairs;
pub use crate::{
    Builder, Constraint, Data, Expr, Indices, Layout, Model, Pick, Prepared, Relation, Sense, Set, Solution,
};

/// A literal.
pub fn number(value: f64) -> Expr {
    Expr::number(value)
}

/// An argument that is a count.
pub fn size(count: usize) -> Expr {
    Expr::number(count as f64)
}

/// Borrowed data, or an escape's value.
pub fn data<T: Data + ?Sized>(data: &T) -> Expr {
    data.to_expr()
}

/// `a + b`.
pub fn add(a: Expr, b: Expr) -> Expr {
    a.plus(b)
}

/// `a - b`.
pub fn sub(a: Expr, b: Expr) -> Expr {
    a.minus(b)
}

/// `a * b`.
pub fn mul(a: Expr, b: Expr) -> Expr {
    a.times(b)
}

/// `a / b`.
pub fn div(a: Expr, b: Expr) -> Expr {
    a.divided(b)
}

/// `-a`.
pub fn neg(a: Expr) -> Expr {
    -a
}

/// `a.t()`.
pub fn transpose(a: Expr) -> Expr {
    a.transposed()
}

/// `atom(arguments)`.
pub fn apply(atom: Atom, arguments: &[Expr]) -> Expr {
    crate::atoms::apply(atom, arguments)
}

/// `[a, b, ..]`.
pub fn stack(parts: &[Expr]) -> Expr {
    Expr::stack(parts)
}

/// `[[a, b], [c, d]]`.
pub fn blocks(rows: &[&[Expr]]) -> Expr {
    Expr::blocks(rows)
}

/// One term of `sum(.. for ..)`.
pub fn accumulate(sum: &mut Expr, term: Expr) {
    sum.accumulate(term);
}

/// An index, a range or a list of indices.
#[inline]
pub fn pick<I: Indices>(index: I) -> Selection {
    index.selection()
}

/// `x[index]`.
#[inline]
pub fn at(x: &Expr, index: Selection) -> Expr {
    x.at(index)
}

/// `x[rows, cols]`.
#[inline]
pub fn at2(x: &Expr, rows: Selection, cols: Selection) -> Expr {
    x.at2(rows, cols)
}

/// `data[index]`, which converts only that part. A matrix gives its row.
pub fn data_at<T: Data + ?Sized>(data: &T, index: Selection) -> Expr {
    let row = |i: usize| data.part(Pick::from(i..=i), None);
    match index {
        Selection::Run(index) => data.part(index, None),
        list => list
            .within(data.size().0)
            .map(|rows| Expr::stack(&rows.into_iter().map(row).collect::<Vec<_>>()))
            .into(),
    }
}

/// `data[rows, cols]`, which converts only that part.
pub fn data_at2<T: Data + ?Sized>(data: &T, rows: Pick, cols: Pick) -> Expr {
    data.part(rows, Some(cols))
}

/// `x[index]` for a family of variables.
pub fn member(family: &[Expr], index: Selection) -> Expr {
    match index {
        Selection::Run(index) => Expr::member(family, index),
        Selection::List(indices) => {
            stack(&indices.into_iter().map(|index| Expr::member(family, index)).collect::<Vec<_>>())
        }
    }
}

/// After an assignment to a `let mut`, makes its fault that of the present statement.
pub fn assigned(builder: &mut Builder, value: &Expr) {
    if value.error().is_some() {
        drop(builder.define(value.clone()));
    }
}

/// Whether a [`probe::Lookup`] failed, which then is the fault of the present statement.
pub fn misses(builder: &mut Builder, settled: Option<Expr>) -> bool {
    settled.filter(|entry| entry.error().is_some()).map(|failed| builder.define(failed)).is_some()
}

/// Begins the `Debug` form of a struct with these fields.
pub fn debug<'a, 'b>(
    formatter: &'a mut std::fmt::Formatter<'b>,
    title: &str,
    names: &[&str],
    values: &[&dyn std::fmt::Debug],
) -> std::fmt::DebugStruct<'a, 'b> {
    let mut fields = formatter.debug_struct(title);
    names.iter().zip(values).for_each(|(name, value)| _ = fields.field(name, value));
    fields
}

/// The value of a setter. A method on `&mut self` keeps clippy from calling the `&` in `set_p(&[1.0])` needless.
pub trait Argument {
    /// The value as data.
    fn borrowed(&mut self) -> &dyn Data;
}

impl<T: Data> Argument for T {
    fn borrowed(&mut self) -> &dyn Data {
        self
    }
}
