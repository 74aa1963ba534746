//! The rules applied to what is known of an expression at compile time.

use crate::{
    Atom, Composition, ConeFamily, Curvature, Facts, Monotonicity, Place, Role, Shape, SignRule, Truth,
    Violation,
};

/// What is known of an expression before the model runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operand {
    /// Its shape.
    pub shape: Shape,
    /// Its curvature and sign.
    pub facts: Facts,
    /// Its value, if it is a known number.
    pub value: Option<f64>,
}

impl Operand {
    /// An escape, or an expression that already has an error. No rule refuses it.
    pub const UNKNOWN: Self = Self::new(Shape::UNKNOWN, Facts::UNKNOWN);

    /// An expression that is not a known number.
    pub const fn new(shape: Shape, facts: Facts) -> Self {
        Self { shape, facts, value: None }
    }

    /// A known number.
    pub fn number(value: f64) -> Self {
        Self { shape: Shape::SCALAR, facts: Facts::number(value), value: Some(value) }
    }

    /// `-self`.
    #[must_use]
    pub fn negated(self) -> Self {
        Self { facts: self.facts.negated(), value: self.value.map(|value| -value), ..self }
    }

    /// `self + other`.
    pub fn plus(self, other: Self) -> Result<Self, Violation> {
        if let (Some(a), Some(b)) = (self.value, other.value) {
            return Ok(Self::number(a + b));
        }
        let mut facts = self.facts.and(other.facts);
        if facts.constant != Truth::No {
            facts = facts.either(Facts::DATA);
        }
        Ok(Self::new(self.shape.broadcast(other.shape)?, facts))
    }

    /// `self * other`.
    pub fn times(self, other: Self) -> Result<Self, Violation> {
        if let (Some(a), Some(b)) = (self.value, other.value) {
            return Ok(Self::number(a * b));
        }
        let facts = product(self.facts, other.facts)?;
        Ok(Self::new(self.shape.product(other.shape)?, facts))
    }

    /// `self / other`.
    pub fn over(self, other: Self) -> Result<Self, Violation> {
        if other.facts.constant == Truth::No {
            return Err(Violation::VariableDivisor);
        }
        other.shape.scalar("a divisor")?;
        match other.value {
            Some(0.0) => Err(Violation::ZeroDivisor),
            value => self.times(Self { shape: Shape::SCALAR, value: value.map(f64::recip), ..other }),
        }
    }

    /// Checks that the expression can have the curvature that `place` needs.
    pub fn fits(self, place: Place) -> Result<(), Violation> {
        let holds = place.needs().map_or(self.facts.affine(), |curvature| self.facts.has(curvature));
        if holds == Truth::No { Err(Violation::not_convex(place, self.facts.curvature())) } else { Ok(()) }
    }

    /// `atom(arguments)`.
    pub fn apply(atom: Atom, arguments: &[Self]) -> Result<Self, Violation> {
        let shape = atom.shape(&arguments.iter().map(|a| (a.shape, a.value)).collect::<Vec<_>>())?;
        let fixed = |index: &usize| atom.role(*index) != Role::Expression;
        if (0..arguments.len()).filter(fixed).any(|index| arguments[index].facts.constant == Truth::No) {
            return Err(Violation::VariableSetting(atom));
        }
        let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
        let facts = match atom {
            Atom::Eye | Atom::Ones => Facts::number(1.0),
            Atom::Zeros => Facts::number(0.0),
            Atom::Dot | Atom::Multiply | Atom::Kron => product(first.facts, last.facts)?,
            Atom::Diff if first.facts.constant == Truth::Yes => Facts::DATA,
            Atom::Diff => first.facts.and(first.facts.negated()),
            Atom::QuadForm => quadratic_form(first.facts, last.facts)?,
            Atom::Pow if last.value == Some(0.0) => Facts::number(1.0),
            Atom::Pow | Atom::NormP if last.value.is_none() => {
                Facts { constant: first.facts.constant | Truth::Maybe, ..first.facts.either(Facts::UNKNOWN) }
            }
            _ => match atom.composition(last.value.unwrap_or(f64::NAN)) {
                Some(rule) => compose(atom, rule, arguments)?,
                None => first.facts,
            },
        };
        Ok(match (atom, first.value, last.value) {
            (Atom::Pow, Some(base), Some(exponent)) if base.powf(exponent).is_finite() => {
                Self::number(base.powf(exponent))
            }
            _ => Self::new(shape, facts),
        })
    }

    /// The cones that `atom(arguments)` is sure to need.
    pub fn cones(atom: Atom, arguments: &[Self]) -> &'static [ConeFamily] {
        let deciding = if atom == Atom::QuadForm { 1 } else { arguments.len() };
        let varies = arguments.iter().take(deciding).any(|argument| argument.facts.constant == Truth::No);
        if varies { atom.cones(arguments.get(1).and_then(|exponent| exponent.value)) } else { &[] }
    }
}

fn product(a: Facts, b: Facts) -> Result<Facts, Violation> {
    if a.constant | b.constant == Truth::No { Err(Violation::VariableProduct) } else { Ok(a.times(b)) }
}

/// xᵀQx is affine in Q for a constant x. Otherwise Q's entries decide its curvature and monotonicity.
fn quadratic_form(x: Facts, q: Facts) -> Result<Facts, Violation> {
    if x.constant | q.constant == Truth::No {
        return Err(Violation::VariableProduct.within(Atom::QuadForm));
    }
    if x.constant != Truth::No {
        return Ok(Facts { constant: x.constant & q.constant, ..Facts::UNKNOWN });
    }
    if admits(Curvature::Convex, Monotonicity::BySign, x) == Truth::No {
        let place = Place::Argument {
            atom: Atom::QuadForm,
            index: 0,
            own: Curvature::Convex,
            slope: Monotonicity::Neither,
        };
        return Err(Violation::not_convex(place, x.curvature()));
    }
    Ok(Facts { constant: Truth::No, ..Facts::UNKNOWN })
}

/// Whether an atom keeps its curvature with this argument.
fn admits(own: Curvature, slope: Monotonicity, argument: Facts) -> Truth {
    let (along, against) = (argument.has(own), argument.has(own.opposite()));
    argument.affine()
        | match slope {
            Monotonicity::Increasing => along,
            Monotonicity::Decreasing => against,
            Monotonicity::BySign => (along & argument.nonnegative) | (against & argument.nonpositive),
            Monotonicity::Neither => Truth::No,
        }
}

fn compose(atom: Atom, rule: Composition, arguments: &[Operand]) -> Result<Facts, Violation> {
    let all = |fact: fn(Facts) -> Truth| arguments.iter().fold(Truth::Yes, |all, a| all & fact(a.facts));
    let any = |fact: fn(Facts) -> Truth| arguments.iter().fold(Truth::No, |any, a| any | fact(a.facts));
    let (constant, own) = (all(|facts| facts.constant), rule.curvature);
    let mut keeps = Truth::Yes;
    for (index, argument) in arguments.iter().enumerate() {
        let slope = rule.monotonicity(index);
        keeps = keeps & admits(own, slope, argument.facts);
        if keeps == Truth::No {
            let place = Place::Argument { atom, index, own, slope };
            return Err(Violation::not_convex(place, argument.facts.curvature()));
        }
    }
    let (nonnegative, nonpositive) = match rule.sign {
        SignRule::Nonnegative => (Truth::Yes, Truth::No),
        SignRule::Same => (arguments[0].facts.nonnegative, arguments[0].facts.nonpositive),
        SignRule::Largest => (any(|f| f.nonnegative), all(|f| f.nonpositive)),
        SignRule::Smallest => (all(|f| f.nonnegative), any(|f| f.nonpositive)),
        SignRule::AboveLargest => (any(|f| f.nonnegative), Truth::No),
        SignRule::Unknown => (Truth::No, Truth::No),
    };
    let (convex, concave) = if own == Curvature::Convex { (keeps, constant) } else { (constant, keeps) };
    // A constant has the sign of its value, whatever the rule says.
    let by_value = constant & Truth::Maybe;
    let nonnegative =
        if atom == Atom::Pow && constant != Truth::No { by_value } else { nonnegative | by_value };
    Ok(Facts { constant, convex, concave, nonnegative, nonpositive: nonpositive | by_value })
}
