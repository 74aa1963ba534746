//! The parts of complex expressions, and their real forms.

use dikin_rules::Algebra;

use super::Monomial;
use crate::atoms::sum_squares;
use crate::error::Fallible;
use crate::expr::symmetry::NOISE;
use crate::expr::{Term, term};
use crate::scope::Slot;
use crate::{Data, Expr};

/// The real part.
pub fn re(z: impl Data) -> Expr {
    z.into_expr().half(false)
}

/// The imaginary part, which is real.
pub fn im(z: impl Data) -> Expr {
    z.into_expr().half(true)
}

/// The complex conjugate.
pub fn conj(z: impl Data) -> Expr {
    let z = z.into_expr();
    let sign = |monomial: &Monomial| if monomial.is_imaginary { -1.0 } else { 1.0 };
    z.with_coefficients(z.coefficients().map(|(monomial, own)| (monomial.clone(), own * sign(monomial))))
}

/// x + iy, entry by entry.
pub fn complex(x: impl Data, y: impl Data) -> Expr {
    x.into_expr() + Expr::from_parts(Expr::ZERO, Expr::number(1.0)) * y
}

impl Expr {
    /// The conjugate transpose.
    pub fn h(&self) -> Self {
        conj(self).transposed()
    }

    /// From real and imaginary parts of one shape.
    pub(crate) fn from_parts(re: Self, im: Self) -> Self {
        re.outline().with_coefficients([(Monomial::ONE, re), (Monomial::I, im)])
    }

    /// The real and the imaginary part of what is no polynomial.
    pub(crate) fn parts(&self) -> [Self; 2] {
        [Monomial::ONE, Monomial::I].map(|unit| self.coefficient(&unit))
    }

    fn half(&self, is_imaginary: bool) -> Self {
        // Setting a real parameter comes this way, and must not allocate.
        if !self.is_expansion() && !is_imaginary {
            return self.clone();
        }
        let kept = self.coefficients().filter(|(monomial, _)| monomial.is_imaginary == is_imaginary);
        self.with_coefficients(kept.map(|(monomial, own)| (monomial.imaginary(false), own.clone())))
    }

    /// [[A, −B], [B, A]] for A + iB. It has each eigenvalue and singular value twice.
    pub(crate) fn real_form(&self) -> Self {
        let [a, b] = self.parts();
        Self::blocks(&[&[a.clone(), -&b], &[b, a]])
    }

    /// Without the imaginary parts that are only rounding, as those of trace(CH) for Hermitian C and H are.
    /// It is real if nothing else is left.
    #[inline]
    pub(crate) fn simplified(self) -> Self {
        if self.is_expansion() { self.without_noise() } else { self }
    }

    fn without_noise(&self) -> Self {
        self.with_coefficients(self.coefficients().filter_map(|(monomial, own)| {
            let kept = match monomial.is_imaginary {
                true => above_noise(own, &self.coefficient(&monomial.imaginary(false))),
                false => own.clone(),
            };
            let counts = |term: &Term| term.scale != 0.0;
            (*monomial == Monomial::ONE || kept.error().is_some() || kept.terms().iter().any(counts))
                .then(|| (monomial.clone(), kept))
        }))
    }

    /// `self * other`, of which one is an expansion.
    #[cold]
    pub(crate) fn expanded_product(self, other: Self) -> Fallible<Self> {
        let is_wide =
            |factor: &Self| factor.algebra() == Algebra::Complex && factor.rows.min(factor.cols) > 1;
        if !(is_wide(&self) && is_wide(&other) && self.cols == other.rows) {
            return self.bilinear(&other, &Self::times);
        }
        // As one real product each part can be put off, so that a trace costs n² and not n³.
        let ([a, b], below) = (self.parts(), Self::stack(&other.parts()));
        let part = |left: [Self; 2]| Self::blocks(&[&left]).times(below.clone());
        Ok(Self::from_parts(part([a.clone(), -&b]), part([b, a])))
    }

    /// `self / divisor` for a scalar that is an expansion.
    #[cold]
    pub(crate) fn expanded_quotient(self, divisor: Self) -> Fallible<Self> {
        let divisor = divisor.simplified();
        match divisor.algebra() {
            Algebra::Real => self.over(divisor),
            Algebra::Polynomial => Err(dikin_rules::Violation::Polynomial.into()),
            _ if divisor.varies() => Err(dikin_rules::Violation::VariableDivisor.into()),
            Algebra::Complex | Algebra::Hermitian => (self * conj(&divisor)).over(sum_squares(divisor)),
        }
    }
}

/// Drops the entries of `im` in which all is noise beside the same entry of `re`.
fn above_noise(im: &Expr, re: &Expr) -> Expr {
    if let Err(error) = im.check() {
        return Err(error).into();
    }
    let mut kept = Vec::new();
    for entry in term::entries(im.terms()) {
        let beside = re.entry(entry[0].row, entry[0].col);
        // A large constant says nothing of the rounding in the weights of variables.
        let floor = |varies: bool| {
            let peers = beside.iter().filter(|term| term.varies() == varies && term.slot == Slot::ONE);
            NOISE * peers.map(|term| term.scale.abs()).filter(|size| size.is_finite()).fold(0.0, f64::max)
        };
        let floors = [floor(false), floor(true)];
        let is_noise = |term: &Term| {
            term.scale == 0.0
                || (term.slot == Slot::ONE && term.scale.abs() <= floors[usize::from(term.varies())])
        };
        let variables_are_noise = entry.iter().filter(|term| term.varies()).all(is_noise);
        kept.extend(entry.iter().filter(|term| !(variables_are_noise && is_noise(term))));
    }
    Expr::from_terms(im.dimensions(), kept, im.scope.clone())
}
