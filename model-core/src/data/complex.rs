//! Complex numbers as data.

use num_complex::{Complex32, Complex64};

use super::{Data, Number, Value, Window, dense, not_a_number};
use crate::error::Fallible;
use crate::expr::{Dimensions, Term};
use crate::{ComplexMatrix, Expr};

impl Value {
    /// The real and the imaginary part.
    pub(crate) fn parts(self) -> [f64; 2] {
        match self {
            Self::Real(re) => [re, 0.0],
            Self::Complex(re, im) => [re, im],
        }
    }
}

macro_rules! complex_numbers {
    ($($type:ty),+) => {$(
        impl Number for $type {
            fn value(self) -> Value {
                Value::Complex(self.re.into(), self.im.into())
            }
        }

        dense!([] $type, Scalar, |z| { let _ = z; (1, 1) }, |_, _| *z);
    )+};
}
complex_numbers!(Complex64, Complex32);

dense!([] ComplexMatrix, Matrix, |a| (a.nrows(), a.ncols()), |i, j| a[(i, j)]);

/// The part of complex data in a window of this shape.
pub(super) fn convert(data: &dyn Data, window: &Window, shape: Dimensions) -> Fallible<Expr> {
    let (mut parts, mut missing) = ([Vec::new(), Vec::new()], None);
    data.visit(window, &mut |i, j, value| {
        for (terms, part) in parts.iter_mut().zip(value.parts()).filter(|(_, part)| *part != 0.0) {
            terms.push(Term::number(part).at((i - window.0.start) as u32, (j - window.1.start) as u32));
            missing = missing.or(part.is_nan().then_some((i, j)));
        }
    })?;
    if let Some((i, j)) = missing {
        return Err(not_a_number(data.size(), i, j));
    }
    let [re, im] = parts.map(|terms| Expr::ZERO.collect(shape, terms));
    Ok(Expr::from_parts(re, im))
}
