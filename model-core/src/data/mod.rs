//! The Rust values that a model accepts as numbers.

mod complex;
mod faer;
mod lists;
#[cfg(any(feature = "nalgebra-0_33", feature = "nalgebra-0_34", feature = "nalgebra-0_35"))]
mod nalgebra;
#[cfg(any(feature = "ndarray-0_16", feature = "ndarray-0_17"))]
mod ndarray;
mod sparse;

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::{Pick, Term};
use crate::{Expr, Matrix};

/// Receives the row, the column and the value of an entry.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(usize, usize, Value);

/// An entry of some data. Its type, not its value, makes it complex.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    /// A real number.
    Real(f64),
    /// A real and an imaginary part.
    Complex(f64, f64),
}

/// The rows and the columns of a part of a matrix.
pub(crate) type Window = (Range<usize>, Range<usize>);

/// Whatever can stand in a model's arithmetic.
///
/// That is any primitive number or [`Complex64`](crate::Complex64); an array, slice or `Vec` of numbers or of rows; faer's dense and sparse
/// matrices, columns, rows and views; sprs's matrices and vectors; [`Matrix`] and
/// [`SparseMatrix`](crate::SparseMatrix); nalgebra's and ndarray's types behind the features of those names;
/// an [`Expr`] or a list of them; and a reference or smart pointer to any of these. Sparse data stay sparse.
///
/// Only dikin implements this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not numeric data that a model can use",
    label = "not a number, vector or matrix",
    note = "a model accepts any primitive number, an array, slice or `Vec` of numbers or of rows, faer and sprs \
            matrices, `dikin::Matrix` and `dikin::Expr`",
    note = "nalgebra 0.33 to 0.35 and ndarray 0.16 and 0.17 need a feature of dikin for the version in your \
            Cargo.toml, such as `nalgebra-0_34` or `ndarray-0_16`; for another version, change to one of these or \
            pass a slice"
)]
pub trait Data {
    /// The numbers of rows and columns.
    #[doc(hidden)]
    fn size(&self) -> (usize, usize);

    /// Visits the stored entries in `window`, which lies inside the size, in any order.
    #[doc(hidden)]
    fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Result<(), ModelError>;

    #[doc(hidden)]
    fn to_expr(&self) -> Expr {
        whole(&self).into()
    }

    #[doc(hidden)]
    fn into_expr(self) -> Expr
    where
        Self: Sized,
    {
        self.to_expr()
    }

    #[doc(hidden)]
    fn part(&self, rows: Pick, cols: Option<Pick>) -> Expr {
        part(&self, rows, cols).into()
    }
}

/// Says in the type system whether data are a scalar, a vector or a matrix.
pub trait Ranked {
    /// One of the types in [`rank`].
    type Rank;
}

/// The values of [`Ranked::Rank`].
pub mod rank {
    /// A number.
    #[derive(Debug)]
    pub enum Scalar {}
    /// A column.
    #[derive(Debug)]
    pub enum Vector {}
    /// Rows and columns.
    #[derive(Debug)]
    pub enum Matrix {}
}

/// A primitive number.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not numeric data that a model can use",
    note = "the entries of a vector or a matrix must be primitive numbers, such as `f64` or `i32`"
)]
pub trait Number: Copy {
    /// The nearest in `f64`.
    fn value(self) -> Value;
}

fn whole(data: &dyn Data) -> Fallible<Expr> {
    let (rows, cols) = data.size();
    convert(data, &(0..rows, 0..cols))
}

fn part(data: &dyn Data, rows: Pick, cols: Option<Pick>) -> Fallible<Expr> {
    let (size, cols) = (data.size(), cols.unwrap_or(Pick::from(..)));
    let part = convert(data, &(rows.within(size.0)?, cols.within(size.1)?))?;
    Ok(if rows.is_single() { part.t() } else { part })
}

pub(crate) fn not_a_number(size: (usize, usize), i: usize, j: usize) -> ModelError {
    let cause = match size {
        (1, 1) => "a number is NaN".to_string(),
        (_, 1) => format!("entry {i} of the data is NaN"),
        _ => format!("entry ({i}, {j}) of the data is NaN"),
    };
    ModelError::new(ModelErrorKind::NotFinite, cause)
}

fn convert(data: &dyn Data, window: &Window) -> Fallible<Expr> {
    let (rows, cols) = window;
    let shape = Expr::checked_shape(rows.len(), cols.len())?;
    // Counting first keeps the memory in step with the nonzeros.
    let (mut count, mut total, mut missing, mut is_complex) = (0, 0.0, None, false);
    data.visit(window, &mut |i, j, value| {
        let Value::Real(value) = value else { return is_complex = true };
        count += usize::from(value != 0.0);
        total += value;
        if value.is_nan() {
            missing.get_or_insert((i, j));
        }
    })?;
    if is_complex {
        return complex::convert(data, window, shape);
    }
    if let Some((i, j)) = missing {
        return Err(not_a_number(data.size(), i, j));
    }
    if shape == (1, 1) {
        return Ok(Expr::number(total));
    }
    let mut terms = Vec::with_capacity(count);
    data.visit(window, &mut |i, j, value| {
        if let Value::Real(value) = value
            && value != 0.0
        {
            terms.push(Term::number(value).at((i - rows.start) as u32, (j - cols.start) as u32));
        }
    })?;
    Ok(Expr::ZERO.collect(shape, terms))
}

/// `visit` for data that store every entry.
fn visit_dense(window: &Window, visitor: Visitor<'_>, entry: impl Fn(usize, usize) -> Value) -> Fallible<()> {
    for j in window.1.clone() {
        window.0.clone().for_each(|i| visitor(i, j, entry(i, j)));
    }
    Ok(())
}

/// Implements `Data` and `Ranked` for a type with the given size and entries.
macro_rules! dense {
    ([$($generics:tt)*] $type:ty, $rank:ident, |$this:ident| $size:expr, |$i:pat_param, $j:pat_param| $entry:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::Data for $type {
            fn size(&self) -> (usize, usize) {
                let $this = self;
                $size
            }

            fn visit(
                &self,
                window: &$crate::data::Window,
                visitor: $crate::data::Visitor<'_>,
            ) -> $crate::error::Fallible<()> {
                let $this = self;
                $crate::data::visit_dense(window, visitor, |$i, $j| $crate::data::Number::value($entry))
            }
        }

        impl<$($generics)*> $crate::data::Ranked for $type {
            type Rank = $crate::data::rank::$rank;
        }
    };
}
use dense;

dense!([] Matrix, Matrix, |a| (a.nrows(), a.ncols()), |i, j| a[(i, j)]);

macro_rules! numbers {
    ($($type:ty)+) => {$(
        impl Number for $type {
            #[inline]
            fn value(self) -> Value {
                Value::Real(self as f64)
            }
        }

        #[diagnostic::do_not_recommend]
        impl Data for $type {
            fn size(&self) -> (usize, usize) {
                (1, 1)
            }

            fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
                visit_dense(window, visitor, |_, _| self.value())
            }

            #[inline]
            fn to_expr(&self) -> Expr {
                Expr::number(*self as f64)
            }
        }

        impl Ranked for $type {
            type Rank = rank::Scalar;
        }
    )+};
}
numbers!(f64 f32 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl<T: Number> Number for &T {
    fn value(self) -> Value {
        (*self).value()
    }
}

macro_rules! pointers {
    ($($type:ty $(: $bound:ident)?),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Data + ?Sized $(+ $bound)?> Data for $type {
            fn size(&self) -> (usize, usize) {
                T::size(self)
            }

            fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
                T::visit(self, window, visitor)
            }

            fn to_expr(&self) -> Expr {
                T::to_expr(self)
            }

            fn part(&self, rows: Pick, cols: Option<Pick>) -> Expr {
                T::part(self, rows, cols)
            }
        }

        impl<T: Ranked + ?Sized $(+ $bound)?> Ranked for $type {
            type Rank = T::Rank;
        }
    )+};
}
pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>, Cow<'_, T>: ToOwned);

#[diagnostic::do_not_recommend]
impl Data for Expr {
    fn size(&self) -> (usize, usize) {
        (self.nrows(), self.ncols())
    }

    fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
        for (monomial, own) in self.coefficients() {
            let own = if monomial.degree() > 0 { self } else { own };
            for term in own.numbers("a parameter's value")? {
                let (i, j, size) = (term.row as usize, term.col as usize, term.scale);
                if window.0.contains(&i) && window.1.contains(&j) {
                    visitor(
                        i,
                        j,
                        if monomial.is_imaginary { Value::Complex(0.0, size) } else { Value::Real(size) },
                    );
                }
            }
        }
        Ok(())
    }

    fn to_expr(&self) -> Expr {
        self.clone()
    }

    fn into_expr(self) -> Expr {
        self
    }

    fn part(&self, rows: Pick, cols: Option<Pick>) -> Expr {
        cols.map_or_else(|| self.at(rows), |cols| self.at2(rows, cols))
    }
}
