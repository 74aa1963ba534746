//! What `model!` expands to. It has few generics, so that a large model compiles quickly.
//! None of it is a stable interface.

mod family;
mod offsets;
pub mod probe;

pub use dikin_rules::Atom;
pub use family::Family;
pub use offsets::{ahead, behind};

pub use crate::data::rank;
pub use crate::error::Site;
pub use crate::model::{Reading, Target};
pub use crate::{
    Builder, Constraint, Data, Expr, Layout, Model, Pick, Prepared, Relation, Sense, Set, Solution,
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

/// An index or a range.
pub fn pick<I: Into<Pick>>(index: I) -> Pick {
    index.into()
}

/// `x[index]`.
pub fn at(x: &Expr, index: Pick) -> Expr {
    x.at(index)
}

/// `x[rows, cols]`.
pub fn at2(x: &Expr, rows: Pick, cols: Pick) -> Expr {
    x.at2(rows, cols)
}

/// `data[index]`, which converts only that part. A matrix gives its row.
pub fn data_at<T: Data + ?Sized>(data: &T, index: Pick) -> Expr {
    data.part(index, None)
}

/// `data[rows, cols]`, which converts only that part.
pub fn data_at2<T: Data + ?Sized>(data: &T, rows: Pick, cols: Pick) -> Expr {
    data.part(rows, Some(cols))
}

/// `x[index]` for a family of variables.
pub fn member(family: &[Expr], index: Pick) -> Expr {
    Expr::member(family, index)
}

/// Whether a [`probe::Lookup`] failed, which then is the fault of the present statement.
pub fn misses(builder: &mut Builder, settled: Option<Expr>) -> bool {
    settled.filter(|entry| entry.error().is_some()).map(|failed| builder.define(failed)).is_some()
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
