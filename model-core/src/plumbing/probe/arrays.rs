//! Compares the sizes in the types of arrays with sizes that a model writes as literals.

use super::Probe;
use crate::Matrix;
use crate::data::Number;

/// A size that is part of a type.
pub struct Fixed<const N: usize>;

/// A size that only the run knows.
pub struct Open;

/// The sizes that a type tells. Types that tell none have it too, because a closure's argument may turn out to
/// be one of them after the question was asked.
pub trait Measured {
    type Rows;
    type Columns;
}

macro_rules! measured {
    ($([$($generics:tt)*] $($type:ty),+ => $rows:ty, $columns:ty;)+) => {$(
        measured!(@each [$($generics)*] $rows, $columns, $($type),+);
    )+};
    (@each $generics:tt $rows:ty, $columns:ty, $($type:ty),+) => {$(
        measured!(@one $generics $rows, $columns, $type);
    )+};
    (@one [$($generics:tt)*] $rows:ty, $columns:ty, $type:ty) => {
        impl<$($generics)*> Measured for $type {
            type Rows = $rows;
            type Columns = $columns;
        }
    };
}

measured! {
    [] f64, f32, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => Fixed<1>, Fixed<1>;
    [T: Number, const N: usize] [T; N] => Fixed<N>, Fixed<1>;
    [T, const M: usize, const N: usize] [[T; N]; M] => Fixed<M>, Fixed<N>;
    [T, const M: usize] [Vec<T>; M] => Fixed<M>, Open;
    [T] [T], Vec<T>, faer::Mat<T>, faer::Col<T> => Open, Open;
    [] Matrix => Open, Open;
    [T: Measured + ?Sized] &T, &mut T => T::Rows, T::Columns;
}

pub trait Measure<'a, T: ?Sized> {
    fn measured(&self) -> &'a T;
}

impl<'a, T: Measured + ?Sized> Measure<'a, T> for Probe<'a, T> {
    fn measured(&self) -> &'a T {
        self.0
    }
}

pub trait MeasureNothing {
    fn measured(&self) -> &'static [f64] {
        &[]
    }
}

impl<T: ?Sized> MeasureNothing for &Probe<'_, T> {}

/// Why a size will do. Without this parameter the two reasons' `impl`s would overlap.
pub mod why {
    /// It is the size needed, or may be.
    pub enum Equal {}
    /// The data have one entry, which stands for a scalar.
    pub enum Single {}
}

macro_rules! needs {
    ($trait:ident $exact:ident $lenient:ident $along:ident $across:ident $message:literal $label:literal) => {
        #[diagnostic::on_unimplemented(message = $message, label = $label)]
        pub trait $trait<const N: usize, Array: ?Sized, Why> {}

        #[diagnostic::do_not_recommend]
        impl<const N: usize, Array: ?Sized, Across> $trait<N, Array, why::Equal> for (Fixed<N>, Across) {}
        #[diagnostic::do_not_recommend]
        impl<const N: usize, Array: ?Sized, Across> $trait<N, Array, why::Equal> for (Open, Across) {}
        #[diagnostic::do_not_recommend]
        impl<const N: usize, Array: ?Sized> $trait<N, Array, why::Single> for (Fixed<1>, Fixed<1>) {}
        #[diagnostic::do_not_recommend]
        impl<const N: usize, Array: ?Sized> $trait<N, Array, why::Single> for (Fixed<1>, Open) {}

        /// Compiles if the data can have this size, or one entry.
        pub fn $exact<const N: usize, Why, T: Measured + ?Sized>(_: &T)
        where
            (T::$along, T::$across): $trait<N, T, Why>,
        {
        }

        /// Compiles if the data can have this size or the size 1.
        pub fn $lenient<const N: usize, Why, T: Measured + ?Sized>(_: &T)
        where
            (T::$along, Open): $trait<N, T, Why>,
        {
        }
    };
}

needs!(HasRows needs_rows needs_rows_or_one Rows Columns
    "the sizes disagree: the model needs a length of {N} here, but the data are `{Array}`"
    "the number of entries, or of rows, must be {N}");
needs!(HasColumns needs_columns needs_columns_or_one Columns Rows
    "the sizes disagree: the model needs rows of length {N} here, but the data are `{Array}`"
    "the number of columns must be {N}; a vector is one column");
