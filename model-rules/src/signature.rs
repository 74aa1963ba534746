//! The shape of each atom's value.

use crate::shape::{agree, common, may_be, times};
use crate::{Atom, Role, Shape, Violation};

impl Atom {
    /// Checks the number of arguments.
    pub fn check_arity(self, found: usize) -> Result<(), Violation> {
        if self.arity().contains(&found) { Ok(()) } else { Err(Violation::Arity { atom: self, found }) }
    }

    /// The shape of the value, from each argument's shape and, for a known number, its value.
    pub fn shape(self, arguments: &[(Shape, Option<f64>)]) -> Result<Shape, Violation> {
        use Atom::*;
        self.check_arity(arguments.len())?;
        self.check_settings(arguments)?;
        let (first, last) = (arguments[0].0, arguments[arguments.len() - 1].0);
        let size =
            |index: usize| arguments.get(index).map_or(Some(1), |(_, value)| value.map(|v| v as usize));
        let square = |shape: Shape| shape.order("its argument").map_err(|fault| fault.within(self));
        if self.is_entrywise(arguments.len()) || self == Multiply {
            return arguments.iter().try_fold(Shape::SCALAR, |shape, argument| shape.broadcast(argument.0));
        }
        match self {
            Sum if arguments.len() == 2 => {
                Ok(Shape::vector(size(1).and_then(|axis| if axis == 0 { first.cols } else { first.rows })))
            }
            Eye => Ok(Shape::matrix(size(0), size(0))),
            Ones | Zeros => Ok(Shape::matrix(size(0), size(1))),
            Cumsum => Ok(first),
            Diff => Ok(Shape::matrix(first.rows.zip(size(1)).map(|(n, k)| n.saturating_sub(k)), first.cols)),
            Kron => Ok(Shape::matrix(times(first.rows, last.rows), times(first.cols, last.cols))),
            Vec => Ok(Shape::vector(first.entries())),
            Sym => square(first).map(|order| Shape::matrix(order, order)),
            Diag => diagonal(first),
            Reshape => {
                let shape = Shape::matrix(size(1), size(2));
                agree(first.entries(), shape.entries()).map(|_| shape).ok_or(Violation::Reshape(first, shape))
            }
            Dot => {
                let turned = || first.length("").ok().and(first.transposed().equated(last));
                first.equated(last).or_else(turned).map(|_| Shape::SCALAR).ok_or(Violation::Dot(first, last))
            }
            QuadForm | MatrixFrac => {
                let order = last.order("its second argument").map_err(|fault| fault.within(self))?;
                let rows = match self {
                    QuadForm => first.length("its first argument").map_err(|fault| fault.within(self))?,
                    _ => first.rows,
                };
                agree(rows, order).map(|_| Shape::SCALAR).ok_or(Violation::Mismatch(first, last).within(self))
            }
            QuadOverLin => {
                last.scalar("its second argument").map(|()| Shape::SCALAR).map_err(|f| f.within(self))
            }
            Trace | TraceInv | LogDet => square(first).map(|_| Shape::SCALAR),
            Mean | Max | Min | GeoMean | HarmonicMean | LogSumExp | LambdaMax | LambdaMin
                if first.entries() == Some(0) =>
            {
                Err(Violation::Empty(self))
            }
            LambdaMax | LambdaMin => square(first).map(|_| Shape::SCALAR),
            _ => Ok(Shape::SCALAR),
        }
    }

    fn check_settings(self, arguments: &[(Shape, Option<f64>)]) -> Result<(), Violation> {
        for (index, &(shape, value)) in arguments.iter().enumerate() {
            let role = self.role(index);
            if role == Role::Expression {
                continue;
            }
            let what = if self == Self::Sum {
                "the axis"
            } else if role == Role::Size {
                "a size"
            } else {
                "its second argument"
            };
            shape.scalar(what).map_err(|fault| fault.within(self))?;
            let Some(value) = value else { continue };
            let (valid, range) = match self {
                Self::Sum => (value == 0.0 || value == 1.0, "0 or 1"),
                _ if role == Role::Size => {
                    (value >= 0.0 && value.fract() == 0.0, "a whole number, at least 0")
                }
                Self::Pow => (value.is_finite(), "finite"),
                Self::NormP => (value != 0.0 && value > f64::NEG_INFINITY, "a number other than 0"),
                _ => (value >= 0.0 && value.is_finite(), "finite and at least 0"),
            };
            if !valid {
                return Err(Violation::Range { what, range, value }.within(self));
            }
        }
        Ok(())
    }
}

fn diagonal(shape: Shape) -> Result<Shape, Violation> {
    let spread = |length, across| may_be(across, 1).then_some(Shape::matrix(length, length));
    // A column or a row is spread even if it turns out to have one entry, which gives the same shape.
    let is_line = shape.cols == Some(1) || shape.rows == Some(1);
    let gathered = agree(shape.rows, shape.cols).filter(|_| !is_line).map(Shape::vector);
    common([spread(shape.rows, shape.cols), spread(shape.cols, shape.rows), gathered])
        .ok_or(Violation::NotSquare("a matrix argument", shape).within(Atom::Diag))
}
