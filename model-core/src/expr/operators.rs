//! Rust's operators on expressions.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use crate::{Complex64, ComplexMatrix, Data, Expr, Matrix};

impl Expr {
    #[inline]
    pub(crate) fn plus(mut self, other: Self) -> Self {
        self.accumulate(other);
        self
    }

    #[inline]
    pub(crate) fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(-1.0))
    }

    pub(crate) fn divided(self, other: Self) -> Self {
        self.over(other).into()
    }
}

macro_rules! operator {
    ($trait:ident $method:ident $operation:ident) => {
        operator!(@any $trait $method $operation: Expr, &Expr);
        operator!(@left $trait $method $operation: f64, i32, Complex64, Matrix, &Matrix, ComplexMatrix, &ComplexMatrix);
    };
    (@any $trait:ident $method:ident $operation:ident: $($left:ty),+) => {$(
        impl<T: Data> $trait<T> for $left {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                self.into_expr().$operation(other.into_expr())
            }
        }
    )+};
    (@left $trait:ident $method:ident $operation:ident: $($left:ty),+) => {$(
        impl $trait<Expr> for $left {
            type Output = Expr;

            fn $method(self, other: Expr) -> Expr {
                self.into_expr().$operation(other)
            }
        }

        impl $trait<&Expr> for $left {
            type Output = Expr;

            fn $method(self, other: &Expr) -> Expr {
                self.into_expr().$operation(other.clone())
            }
        }
    )+};
}
operator!(Add add plus);
operator!(Sub sub minus);
operator!(Mul mul times);
operator!(Div div divided);

impl Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.scaled(-1.0)
    }
}

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl<T: Data> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        self.accumulate(other.into_expr());
    }
}

impl<T: Data> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        self.accumulate(-other.into_expr());
    }
}

impl<T: Data> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        let mut sum = Self::ZERO;
        terms.for_each(|term| sum += term);
        sum
    }
}
