//! `var`, `param` and `let`.

use dikin_rules::{ConeFamily, Facts, Operand, Shape, Truth, Violation};
use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::Checker;
use super::data::is_field;
use super::index::literal_size;
use super::scope::{Form, Meaning};
use super::value::Value;
use crate::checked::{Cones, Field, Layout, Local, Node, Rust, Step};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Declares, Expr, Kind, Parameter, Statement, Structure, Tokens, Variable, rust};

impl Checker {
    pub(super) fn variable(&mut self, statement: &Statement, variable: &Variable) -> (Step, Cones) {
        let count = variable.count.as_ref().map(|count| self.known_now(count, "a size"));
        let (sizes, mut shape) = self.sizes(&variable.sizes);
        let structure = variable.structure.map(|(structure, _)| structure);
        if let Some((_, span)) = variable.structure {
            if let [rows, cols] = &variable.sizes[..] {
                let order = self.accept(&rows.through(cols), shape.order("a symmetric variable"));
                shape = order.map_or(Shape::UNKNOWN, |order| Shape::matrix(order, order));
            } else {
                let message = format!(
                    "only a square matrix can be symmetric or psd, as in `var {}[n, n]`",
                    variable.name
                );
                self.model.errors.push(syn::Error::new(span, message));
            }
        }
        let mut bound =
            |bound: &Option<Expr>| bound.as_ref().map(|bound| self.filling(bound, shape, "a bound")).unzip();
        let ((lower, below), (upper, above)) = (bound(&variable.lower), bound(&variable.upper));
        let value =
            Value::new(Operand::new(shape, Facts::variable(below, above)), Rank::of_sizes(sizes.len()));
        let form = variable.count.as_ref().map_or(Form::Expression, |count| Form::List(literal_size(count)));
        let local = self.declare_field(statement, &variable.name, Declares::Variable, value, form);
        let cones =
            Cones::of(if structure == Some(Structure::Psd) { &[ConeFamily::Semidefinite] } else { &[] });
        (Step::Variable { local, count, layout: Layout { sizes, structure }, lower, upper }, cones)
    }

    pub(super) fn parameter(&mut self, statement: &Statement, parameter: &Parameter) -> Step {
        let (sizes, shape) = self.sizes(&parameter.sizes);
        let (node, _) = self.filling(&parameter.value, shape, "a parameter's value");
        let value = Value::new(Operand::new(shape, Facts::DATA), Rank::of_sizes(sizes.len()));
        let local =
            self.declare_field(statement, &parameter.name, Declares::Parameter, value, Form::Expression);
        Step::Parameter { local, layout: Layout { sizes, structure: None }, value: node }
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
        mut value: Value,
        form: Form,
    ) -> Local {
        let is_list = matches!(form, Form::List(_));
        let field = Field {
            name: name.clone(),
            docs: statement.docs.clone(),
            rank: RankRule::Is(value.rank.presumed()),
            is_list,
        };
        let is_repeated = self.is_field(name) || self.scope.symbol(name).is_some();
        if is_repeated {
            self.report_twice(name);
            value = Value::unknown();
        } else if !self.nesting.is_top() {
            let advice = match declares {
                Declares::Variable => format!(
                    "declare it outside; `var {name}[k];` or `var {name}[k][n];` gives one for each pass"
                ),
                _ => "declare it outside".to_string(),
            };
            self.report_name(name, format!("`{name}` is a part of the model's type, so it cannot be declared inside `for` or `if`; {advice}"));
        }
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

    fn is_field(&self, name: &Ident) -> bool {
        self.model
            .variables
            .iter()
            .chain(&self.model.parameters)
            .any(|field| field.name.unraw() == name.unraw())
    }

    fn report_twice(&mut self, name: &Ident) {
        self.report_name(name, format!("`{name}` is declared twice; give one of the two another name"));
    }

    /// A `let` may hide another `let`, as in Rust, but not a variable or a parameter of its own block.
    pub(super) fn binding(&mut self, pattern: &Tokens, right: &Tokens, expr: Option<&Expr>) -> Step {
        let name = pattern.as_name();
        let is_repeated = name.is_some_and(|name| self.nesting.is_top() && self.is_field(name));
        if let Some(name) = name.filter(|_| is_repeated) {
            self.report_twice(name);
        }
        match name.zip(expr) {
            Some((name, expr)) if !self.is_data(expr) => {
                let plain = self.is_plain(expr).then(|| self.mentioned(right));
                let rust = plain.as_ref().map(|mentioned| {
                    let lent = mentioned.iter().filter(|(_, symbol)| !symbol.is_plain());
                    Rust {
                        tokens: right.clone(),
                        borrows: lent.map(|(mention, symbol)| (mention.name.clone(), symbol.local)).collect(),
                    }
                });
                let form = plain.map_or(Form::Expression, |mentioned| {
                    Form::Plain(
                        mentioned
                            .into_iter()
                            .map(|(_, symbol)| symbol)
                            .filter(|symbol| symbol.is_plain())
                            .collect(),
                    )
                });
                let (node, value) = self.expression(expr);
                let value = if is_repeated { Value::unknown() } else { value };
                Step::Let { local: self.declare(name, value, form), value: node, rust }
            }
            _ => {
                let step = self.rust_binding(pattern.clone(), right, expr);
                let depth = expr.map_or(0, |expr| self.depth(expr));
                for name in rust::bound_names(&pattern.clone().take_until(Tokens::at_type_colon)) {
                    self.scope.bind(&name, Meaning::Argument { depth });
                }
                step
            }
        }
    }

    fn rust_binding(&mut self, pattern: Tokens, right: &Tokens, expr: Option<&Expr>) -> Step {
        match expr {
            Some(Expr { kind: Kind::Borrow(inner), tokens }) if tokens.at("&") && is_place(inner) => {
                Step::PlaceLet { pattern, place: self.place(inner), is_borrowed: true }
            }
            Some(expr) if is_place(expr) => {
                Step::PlaceLet { pattern, place: self.place(expr), is_borrowed: false }
            }
            _ => Step::RustLet { pattern, value: self.rust(right) },
        }
    }

    /// Whether `expr` is one Rust value, which need not be a number.
    fn is_data(&self, expr: &Expr) -> bool {
        self.is_rust(expr) && self.expression_in(&expr.tokens).is_none()
    }
}

fn is_place(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Name(_) | Kind::Index(..) => true,
        Kind::Member(base, None) => is_field(expr, base),
        Kind::Borrow(_) => expr.tokens.at("*"),
        _ => false,
    }
}
