//! `var` and `param`.

use dikin_rules::{Algebra, Atom, ConeFamily, Facts, Operand, Shape, Truth, Violation};
use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::Checker;
use super::index::literal_size;
use super::scope::Form;
use super::value::Value;
use crate::checked::{Cones, Field, Layout, Local, Members, Node, Rust, Step};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Declares, Expr, Integrality, Parameter, Statement, Structure, Tokens, Variable};

impl Checker {
    pub(super) fn variable(&mut self, statement: &Statement, variable: &Variable) -> Vec<(Step, Cones)> {
        let ((each, form), (layout, [lower, upper], value)) =
            self.scoped(|checker| (checker.each(&variable.members), checker.member_variable(variable)));
        let local = self.declare_field(statement, &variable.name, Declares::Variable, value, form);
        let cones = Cones::of(if layout.structure.is_some_and(Structure::is_semidefinite) {
            &[ConeFamily::Semidefinite]
        } else {
            &[]
        });
        self.model.has_integers |= variable.integrality.is_some();
        let integer = variable.integrality.map(|_| (Step::Integer, Cones::default()));
        [(Step::Variable { local, each, layout, lower, upper }, cones)].into_iter().chain(integer).collect()
    }

    /// The layout, the bounds and the value of one member.
    fn member_variable(&mut self, variable: &Variable) -> (Layout, [Option<Node>; 2], Value) {
        let (sizes, mut shape) = self.sizes(&variable.sizes);
        let structure = variable.structure.map(|(structure, _)| structure);
        let algebra = self.declares(structure.map(Structure::algebra).unwrap_or_default());
        let has_bounds = variable.lower.is_some() || variable.upper.is_some();
        if algebra != Algebra::Real && (has_bounds || variable.integrality.is_some()) {
            let message = "only a real variable has bounds or takes whole values; write a constraint instead";
            self.report_name(&variable.name, message);
        }
        if let Some((_, span)) = variable.structure.filter(|(structure, _)| structure.is_square()) {
            let (what, kind) = match algebra {
                Algebra::Real => ("a symmetric variable", "symmetric or psd"),
                _ => ("a Hermitian variable", "Hermitian"),
            };
            if let [rows, cols] = &variable.sizes[..] {
                let order = self.accept(&rows.through(cols), shape.order(what));
                shape = order.map_or(Shape::UNKNOWN, |order| Shape::matrix(order, order));
            } else {
                let message =
                    format!("only a square matrix can be {kind}, as in `var {}[n, n]`", variable.name);
                self.model.errors.push(syn::Error::new(span, message));
            }
        }
        let mut bound =
            |bound: &Option<Expr>| bound.as_ref().map(|bound| self.filling(bound, shape, "a bound")).unzip();
        let ((mut lower, mut below), (mut upper, above)) = (bound(&variable.lower), bound(&variable.upper));
        if variable.integrality == Some(Integrality::Binary) {
            let within = |bound: Option<Node>, atom, end| {
                Some(
                    bound.map_or(Node::Number(end), |bound| Node::Atom(atom, vec![bound, Node::Number(end)])),
                )
            };
            (lower, upper) = (within(lower, Atom::Max, 0.0), within(upper, Atom::Min, 1.0));
            below = Some(Operand::number(0.0).facts);
        }
        let value =
            Value::new(Operand::new(shape, Facts::variable(below, above)), Rank::of_sizes(sizes.len()));
        let basis = variable.polynomials.as_ref().map(|polynomials| self.basis(polynomials));
        (Layout { sizes, structure, basis }, [lower, upper], Value { algebra, ..value })
    }

    pub(super) fn parameter(&mut self, statement: &Statement, parameter: &Parameter) -> Step {
        let ((each, form), (sizes, shape), mut node) = self.scoped(|checker| {
            let (members, (sizes, shape)) =
                (checker.each(&parameter.members), checker.sizes(&parameter.sizes));
            // The value of a list may have all its members' shapes together.
            let fitted = if matches!(members.1, Form::List(_)) { Shape::UNKNOWN } else { shape };
            (members, (sizes, shape), checker.filling(&parameter.value, fitted, "a parameter's value").0)
        });
        if let (Form::List(_), Node::Data(data)) = (&form, &mut node) {
            data.may_be_list = data.picks.is_empty();
        }
        let value = Value::new(Operand::new(shape, Facts::DATA), Rank::of_sizes(sizes.len()));
        let structure = parameter.is_complex.then_some(Structure::Complex);
        let value =
            Value { algebra: self.declares(structure.map(Structure::algebra).unwrap_or_default()), ..value };
        let local = self.declare_field(statement, &parameter.name, Declares::Parameter, value, form);
        Step::Parameter { local, each, layout: Layout { sizes, structure, basis: None }, value: node }
    }

    fn sizes(&mut self, sizes: &[Tokens]) -> (Vec<Rust>, Shape) {
        let literal = |axis: usize| sizes.get(axis).map_or(Some(1), literal_size);
        (
            sizes.iter().map(|size| self.known_now(size, "a size")).collect(),
            Shape::matrix(literal(0), literal(1)),
        )
    }

    /// A constant that is a scalar or has this shape.
    fn filling(&mut self, expr: &Expr, shape: Shape, what: &str) -> (Node, Facts) {
        let (node, value) = self.expression(expr);
        if value.facts().constant == Truth::No {
            self.report(&expr.tokens, format!("{what} cannot have variables; write a constraint instead"));
            return (node, Facts::DATA);
        }
        let outgrows = shape == Shape::SCALAR && !value.shape().may_be_scalar();
        if outgrows || shape.broadcast(value.shape()).is_err() {
            self.report(&expr.tokens, Violation::Mismatch(shape, value.shape()));
        }
        self.need_shape(&value, shape);
        (node, value.facts())
    }

    /// Declares a variable or a parameter.
    pub(super) fn declare_field(
        &mut self,
        statement: &Statement,
        name: &Ident,
        declares: Declares,
        value: Value,
        form: Form,
    ) -> Local {
        let field = Field { algebra: value.algebra, ..field(statement, name, value.rank.presumed(), &form) };
        let advice = match declares {
            Declares::Variable => {
                format!("; `var {name}[k];` or `var {name}[k][n];` gives one for each pass")
            }
            _ => String::new(),
        };
        let value = if self.claim(name, &advice) { value } else { Value::unknown() };
        if !self.is_field(name) {
            let fields = if declares == Declares::Variable {
                &mut self.model.variables
            } else {
                &mut self.model.parameters
            };
            fields.push(field);
        }
        self.declare(name, value, form)
    }

    /// Checks that a name can become a part of the model's type. False if it is taken.
    pub(super) fn claim(&mut self, name: &Ident, advice: &str) -> bool {
        if self.is_field(name) || self.scope.symbol(name).is_some() {
            self.report_twice(name);
            return false;
        }
        self.require_top(name, advice);
        true
    }

    pub(super) fn require_top(&mut self, name: &Ident, advice: &str) {
        if !self.nesting.is_top() {
            let fault = format!(
                "`{name}` is a part of the model's type, so it cannot be declared inside `for` or `if`"
            );
            self.report_name(name, format!("{fault}; declare it outside{advice}"));
        }
    }

    pub(super) fn is_field(&self, name: &Ident) -> bool {
        let model = &self.model;
        let parts = model.parts.iter().map(|part| &part.field);
        let mut fields = model.variables.iter().chain(&model.parameters).chain(&model.outputs).chain(parts);
        fields.any(|field| field.name.unraw() == name.unraw())
    }

    pub(super) fn report_twice(&mut self, name: &Ident) {
        self.report_name(name, format!("`{name}` is declared twice; give one of the two another name"));
    }
}

pub(super) fn field(statement: &Statement, name: &Ident, rank: Rank, form: &Form) -> Field {
    let members = match form {
        Form::List(_) => Members::List,
        Form::Keyed(_, number) => Members::Keyed(*number),
        Form::Expression | Form::Plain(_) | Form::Part(_) => Members::One,
    };
    Field {
        name: name.clone(),
        docs: statement.docs.clone(),
        rank: RankRule::Is(rank),
        algebra: Algebra::Real,
        members,
    }
}
