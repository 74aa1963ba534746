//! Complex numbers and polynomials: their functions, their declarations, and the places that refuse them.
//!
//! The functions' names are not reserved. A call is the language's if it has one of the model's expressions for an
//! argument, as no call of the user's own may. In a model that speaks of complex numbers, so are those of data.

use dikin_rules::{Algebra, Atom, ConeFamily, Facts, Operand, Shape, Truth, Violation};
use proc_macro2::Delimiter;

use super::Checker;
use super::expression::transposed;
use super::index::literal_size;
use super::scope::{Form, Meaning};
use super::value::Value;
use crate::checked::{self, Cones, Function, Node, Rust, Set, Step};
use crate::rank::Rank;
use crate::syntax::{self, Expr, Indeterminate, Kind, Polynomials, Tokens};

impl Function {
    const ALL: [Self; 7] =
        [Self::Re, Self::Im, Self::Conj, Self::Complex, Self::Derivative, Self::Gradient, Self::Substitute];

    fn usage(self) -> &'static str {
        match self {
            Self::Re => "re(z)",
            Self::Im => "im(z)",
            Self::Conj => "conj(z)",
            Self::Complex => "complex(x, y)",
            Self::Derivative => "derivative(p, x)",
            Self::Gradient => "gradient(p, x)",
            Self::Substitute => "substitute(p, x, values)",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.usage().split('(').next().unwrap_or_default()
    }

    fn is_of_complex_numbers(self) -> bool {
        matches!(self, Self::Re | Self::Im | Self::Conj | Self::Complex)
    }
}

/// A call of a function with its arguments, or `e.h()`.
pub(super) enum Call {
    Function(Function, Tokens),
    Adjoint(Tokens),
}

impl Checker {
    pub(super) fn algebraic_call(&self, expr: &Expr) -> Option<Call> {
        let (call, takes_data) = match &expr.kind {
            Kind::Call(name) if self.scope.symbol(name).is_none() => {
                let function = Function::ALL.into_iter().find(|function| name == function.name())?;
                let is_bound = matches!(self.scope.meaning(name), Meaning::Argument { .. });
                let arguments = Tokens::inside(expr.tokens.group(1, Delimiter::Parenthesis)?);
                (Call::Function(function, arguments), function.is_of_complex_numbers() && !is_bound)
            }
            Kind::Member(base, Some(method)) if method == "h" => {
                let arguments = expr.tokens.group(expr.tokens.trees().len() - 1, Delimiter::Parenthesis)?;
                (arguments.stream().is_empty().then(|| Call::Adjoint(base.tokens.clone()))?, true)
            }
            _ => return None,
        };
        ((takes_data && self.lessons.is_complex) || self.expression_in(&expr.tokens).is_some())
            .then_some(call)
    }

    pub(super) fn algebraic(&mut self, expr: &Expr, call: Call) -> (Node, Value) {
        let (function, arguments, is_adjoint) = match call {
            Call::Function(function, arguments) => (function, arguments, false),
            Call::Adjoint(base) => (Function::Conj, base, true),
        };
        self.lessons.is_complex |= function.is_of_complex_numbers();
        let arguments = syntax::list(arguments).map_err(|error| self.model.errors.push(error));
        let Ok(arguments) = arguments else { return (Node::Number(0.0), Value::unknown()) };
        let (mut nodes, mut values): (Vec<_>, Vec<_>) = arguments.iter().map(|a| self.expression(a)).unzip();
        if (function, nodes.len()) == (Function::Complex, 1) {
            nodes.push(Node::Number(0.0));
            values.push(Value::new(Operand::number(0.0), Rank::Scalar));
        }
        if values.len() != function.usage().split(',').count() {
            self.report(
                &expr.tokens,
                format!("the number of arguments is wrong: write `{}`", function.usage()),
            );
            return (Node::Stack(nodes), Value::unknown());
        }
        if !function.is_of_complex_numbers() {
            self.require_indeterminates(&arguments[1], &values[1]);
        }
        let (node, value) = (Node::Function(function, nodes), self.function_value(expr, function, &values));
        if is_adjoint { transposed(node, value) } else { (node, value) }
    }

    fn function_value(&mut self, call: &Expr, function: Function, arguments: &[Value]) -> Value {
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        // The parts of a number and the coefficients of a polynomial may have any sign.
        let unsigned = |facts: Facts| match facts.constant {
            Truth::No => facts.and(facts.negated()),
            _ => facts.either(Facts::DATA),
        };
        let like_first = |algebra| Value {
            operand: Operand::new(first.shape(), unsigned(first.facts())),
            algebra,
            terms: Vec::new(),
            of_parts: Default::default(),
            ..first.clone()
        };
        let real = if first.algebra == Algebra::Polynomial { Algebra::Polynomial } else { Algebra::Real };
        match function {
            Function::Re => Value { algebra: real, ..first.clone() },
            Function::Im => like_first(real),
            Function::Conj if first.algebra == Algebra::Real => first.clone(),
            Function::Conj => like_first(first.algebra),
            Function::Complex => {
                let sum = self.operand(&call.tokens, first.operand.plus(last.operand));
                let facts = unsigned(first.facts()).and(unsigned(last.facts()));
                let value = self.entry_by_entry(&[first, last], Operand::new(sum.shape, facts));
                Value { algebra: value.algebra.join(Algebra::Complex), ..value }
            }
            Function::Derivative => {
                self.accept(&call.tokens, last.shape().scalar("the second argument of `derivative`"));
                like_first(Algebra::Polynomial)
            }
            Function::Gradient => {
                self.accept(&call.tokens, first.shape().scalar("the first argument of `gradient`"));
                let operand = Operand::new(Shape::vector(last.shape().entries()), unsigned(first.facts()));
                let rank = last.rank.map(|rank| Rank::of_sizes(usize::from(rank != Rank::Scalar)));
                Value { algebra: Algebra::Polynomial, ..Value::made_of([first], operand, rank) }
            }
            Function::Substitute => {
                self.accept(&call.tokens, arguments[1].shape().broadcast(last.shape()));
                let mut value = like_first(last.entries());
                value.operand.facts = value.facts().and(unsigned(last.facts()));
                value
            }
        }
    }

    fn require_indeterminates(&mut self, expr: &Expr, value: &Value) {
        let is_known_other = value.algebra != Algebra::Polynomial && value.facts().constant == Truth::Yes;
        if is_known_other || value.facts().constant == Truth::No {
            self.report(&expr.tokens, Violation::NotIndeterminates);
        }
    }

    /// The algebra of an atom's value, and the cones that a complex argument adds. `None` after an error.
    pub(super) fn through_atom(
        &mut self,
        call: &Tokens,
        atom: Atom,
        arguments: &[Value],
    ) -> Option<(Algebra, Cones)> {
        let algebra = arguments.iter().map(Value::entries).max().unwrap_or_default();
        let varies = arguments.first().is_some_and(|first| first.facts().constant == Truth::No);
        let has_moduli = matches!(algebra, Algebra::Complex | Algebra::Hermitian)
            && matches!(atom, Atom::Abs | Atom::Norm1 | Atom::NormInf | Atom::NormP);
        let cones = Cones::of(if has_moduli && varies { &[ConeFamily::SecondOrder] } else { &[] });
        Some((self.accept(call, algebra.through(atom, varies))?, cones))
    }

    /// Reports a complex number or a polynomial. False if it did.
    pub(super) fn require_real(&mut self, expr: &Expr, value: &Value) -> bool {
        self.accept(&expr.tokens, value.entries().real()).is_some()
    }

    pub(super) fn indeterminate(&mut self, Indeterminate { name, count }: &Indeterminate) -> Step {
        if self.is_field(name) || (self.nesting.is_top() && self.scope.symbol(name).is_some()) {
            self.report_twice(name);
        }
        self.lessons.has_algebra = true;
        let shape = Shape::vector(count.as_ref().map_or(Some(1), literal_size));
        let value = Value::new(Operand::new(shape, Facts::DATA), Rank::of_sizes(count.iter().len()));
        let count = count.as_ref().map(|count| self.known_now(count, "a size"));
        let local = self.declare(name, Value { algebra: Algebra::Polynomial, ..value }, Form::Expression);
        Step::Indeterminates(local, count)
    }

    /// Notes that a declaration has this algebra.
    pub(super) fn declares(&mut self, algebra: Algebra) -> Algebra {
        self.lessons.has_algebra |= algebra != Algebra::Real;
        self.lessons.is_complex |= matches!(algebra, Algebra::Complex | Algebra::Hermitian);
        algebra
    }

    /// The indeterminates and the degree of a polynomial variable.
    pub(super) fn basis(
        &mut self,
        Polynomials { indeterminates, degree }: &Polynomials,
    ) -> Box<(Node, Rust)> {
        let (node, value) = self.expression(indeterminates);
        self.require_indeterminates(indeterminates, &value);
        Box::new((node, self.known_now(degree, "a degree")))
    }

    /// `p in Sos`.
    pub(super) fn sum_of_squares(&mut self, expr: &Expr) -> (checked::Constraint, Value) {
        let (node, value) = self.expression(expr);
        if value.entries() != Algebra::Polynomial {
            self.require_real(expr, &value);
        }
        self.accept(
            &expr.tokens,
            value.operand.fits(dikin_rules::Place::Cone).map_err(|v| v.about(expr.tokens.quoted())),
        );
        self.accept(&expr.tokens, value.shape().length("what is `in Sos`"));
        let cones = value.cones.union(Cones::of(&[ConeFamily::Semidefinite]));
        let value =
            Value { algebra: Algebra::Polynomial, cones, ..Value::ranked(Operand::UNKNOWN, value.rank) };
        (checked::Constraint::Member(vec![node], Set::Sos), value)
    }
}
