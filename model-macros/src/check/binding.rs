//! `let`, `let mut`, `pub let` and assignments.

use std::collections::BTreeSet;

use dikin_rules::{Algebra, Atom, Facts, Operand, Shape};
use proc_macro2::Ident;

use super::Checker;
use super::data::is_field;
use super::declaration::field;
use super::scope::{Form, Meaning};
use super::value::Value;
use crate::checked::{Field, Local, Node, Operator, Rust, Step};
use crate::rank::{Rank, RankRule};
use crate::syntax::{ASSIGNS, Assignment, Binding, Expr, Kind, Statement, StatementKind, Tokens, rust};

/// A `let mut` that some statement assigns to.
pub(super) struct Mutable {
    local: Local,
    /// The address of its statement, which is the same in every round of checking.
    statement: usize,
    /// That of all that has been assigned so far.
    rank: RankRule,
    algebra: Algebra,
}

/// What earlier rounds found out about the model, and about each `let mut` by the address of its statement.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Lessons {
    /// Those that are assigned something other than numbers and data.
    varying: BTreeSet<usize>,
    as_expression: BTreeSet<usize>,
    as_rust: BTreeSet<usize>,
    /// Whether the model declares what is complex or a polynomial.
    pub(super) has_algebra: bool,
    /// Whether it speaks of complex numbers.
    pub(super) is_complex: bool,
}

impl Checker {
    /// A `let` may hide another `let`, as in Rust, but not a name of the model's type in its own block.
    pub(super) fn binding(&mut self, statement: &Statement, binding: &Binding, later: &[Statement]) -> Step {
        let Binding { is_public, pattern, rust: right, value: expr } = binding;
        let mut bare = pattern.clone();
        let says_mut = bare.eat_word("mut");
        let name = bare.as_name();
        let is_repeated = name.is_some_and(|name| self.nesting.is_top() && self.is_field(name));
        if let Some(name) = name.filter(|_| is_repeated) {
            self.report_twice(name);
        }
        let is_assigned = says_mut && name.is_some_and(|name| assigns(later, name));
        // Only Rust can change a `let mut` that no statement assigns to.
        let needs_model = || {
            syn::parse2::<syn::Expr>(quote::quote!(#right)).is_err()
                || (uses_atoms(right) && self.expression_in(right).is_some())
        };
        let stays_rust = |expr: &Expr| self.is_data(expr) || (says_mut && !needs_model());
        let Some((name, expr)) =
            name.zip(expr.as_ref()).filter(|(_, expr)| *is_public || is_assigned || !stays_rust(expr))
        else {
            let expr = expr.as_ref().filter(|_| !says_mut);
            let (step, depth) =
                (self.rust_binding(pattern.clone(), right, expr), expr.map_or(0, |expr| self.depth(expr)));
            for name in rust::bound_names(&pattern.clone().take_until(Tokens::at_type_colon)) {
                self.scope.bind(&name, Meaning::Argument { depth });
                self.rust_mutables.extend(pattern.to_string().contains("mut ").then_some(name));
            }
            return step;
        };
        let address = std::ptr::from_ref(statement).addr();
        let is_plain = self.is_plain(expr) && !self.lessons.varying.contains(&address);
        let (form, rust) = if is_plain { self.plain_form(right) } else { (Form::Expression, None) };
        let (node, mut value) = self.expression(expr);
        let (rank, algebra) = (value.rank.clone(), value.entries());
        if is_assigned || is_repeated {
            // A loop may bring any later value to any use, so only the run can judge those.
            let facts = if is_plain { Facts::DATA } else { Facts::UNKNOWN };
            value = Value::ranked(Operand::new(Shape::UNKNOWN, facts), rank.clone());
        }
        let facts = value.facts();
        let local = self.declare(name, value, form);
        if is_assigned {
            self.model.locals[local.0].is_mutable = true;
            self.mutables.push(Mutable { local, statement: address, rank: rank.clone(), algebra });
        }
        if *is_public && !is_repeated {
            self.require_top(name, "");
            self.model.locals[local.0].as_expression = true;
            self.model.outputs.push(Field {
                rank,
                algebra,
                ..field(statement, name, Rank::Scalar, &Form::Expression)
            });
            self.model.output_facts.push(facts);
            self.public.extend(self.nesting.is_top().then(|| (local, statement.tokens.clone())));
        }
        Step::Let { local, value: node, rust }
    }

    /// The form of a `let` that Rust can read too, and its right side as Rust.
    fn plain_form(&self, right: &Tokens) -> (Form, Option<Rust>) {
        let (plain, lent): (Vec<_>, Vec<_>) =
            self.mentioned(right).into_iter().partition(|(_, symbol)| symbol.is_plain());
        let borrows = lent.into_iter().map(|(mention, symbol)| (mention.name, symbol.local)).collect();
        (
            Form::Plain(plain.into_iter().map(|(_, symbol)| symbol).collect()),
            Some(Rust { tokens: right.clone(), borrows }),
        )
    }

    /// The rank and the algebra that a `let mut` has by now.
    pub(super) fn kind_of_mutable(&self, local: Local) -> Option<(RankRule, Algebra)> {
        self.mutables
            .iter()
            .find(|mutable| mutable.local == local)
            .map(|mutable| (mutable.rank.clone(), mutable.algebra))
    }

    /// The last steps of a model, when each `pub let` has its last value.
    pub(super) fn outputs(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (number, (local, statement)) in std::mem::take(&mut self.public).into_iter().enumerate() {
            if let Some(kind) = self.kind_of_mutable(local) {
                let output = &mut self.model.outputs[number];
                (output.rank, output.algebra) = kind;
            }
            steps.extend([Step::Site(statement), Step::Output(local)]);
        }
        steps
    }

    /// Notes how each `let mut` was used.
    pub(super) fn learn(&mut self) {
        for Mutable { local, statement, .. } in &self.mutables {
            let usage = &self.model.locals[local.0];
            self.lessons.as_expression.extend(usage.as_expression.then_some(statement));
            self.lessons.as_rust.extend(usage.as_rust.then_some(statement));
        }
    }

    pub(super) fn assignment(&mut self, statement: &Tokens, assignment: &Assignment) -> Vec<Step> {
        let Assignment { target, operator, value } = assignment;
        let Some(root) = target.ident(0) else { return Vec::new() };
        let (symbol, is_plain) =
            (self.scope.symbol(root), value.as_ref().is_none_or(|value| self.is_plain(value)));
        let is_it = |mutable: &Mutable| symbol.as_ref().is_some_and(|symbol| symbol.local == mutable.local);
        let Some(number) = self.mutables.iter().position(is_it).filter(|_| target.as_name().is_some()) else {
            return self.assignment_to_rust(statement, assignment, root);
        };
        let Mutable { local, statement: address, .. } = self.mutables[number];
        self.lessons.varying.extend((!is_plain).then_some(address));
        let is_rust_too = symbol.is_some_and(|symbol| symbol.is_plain()) && is_plain;
        let mut steps = Vec::new();
        if !is_rust_too || self.lessons.as_expression.contains(&address) {
            let Some(value) = value else {
                self.report(
                    statement,
                    format!("`{root}` is an expression of the model, and this value is none"),
                );
                return steps;
            };
            let (node, value) = self.expression(value);
            let (operator, Mutable { rank, algebra, .. }) =
                (operator_of(operator), &mut self.mutables[number]);
            *algebra = match operator {
                Operator::Set => value.entries(),
                Operator::Add | Operator::Subtract => value.entries().max(*algebra),
                Operator::Multiply | Operator::Divide => value.entries().join(*algebra),
            };
            *rank = rank.combine(
                &value.rank,
                if operator == Operator::Multiply { Rank::product } else { Rank::broadcast },
            );
            steps.push(in_place(local, operator, node));
        }
        if is_rust_too && self.lessons.as_rust.contains(&address) {
            steps.push(Step::Rust(self.rust(statement)));
        }
        steps
    }

    fn assignment_to_rust(&mut self, statement: &Tokens, assignment: &Assignment, root: &Ident) -> Vec<Step> {
        let Assignment { target, operator, value } = assignment;
        let symbol = self.scope.symbol(root);
        let is_rust = symbol
            .as_ref()
            .is_none_or(|symbol| symbol.is_plain() && self.model.locals[symbol.local.0].is_mutable);
        if operator_of(operator) == Operator::Set
            && !(is_rust && (symbol.is_some() || self.rust_mutables.contains(root)))
        {
            self.report(operator, ASSIGNS);
        } else if !is_rust {
            self.report(
                target,
                format!("`{operator}` changes a whole `let mut`, and {} is none", target.quoted()),
            );
        } else if let Some(value) = value.as_ref().filter(|value| !self.is_plain(value)) {
            return vec![Step::AssignToRust(self.rust(&target.through(operator)), self.expression(value).0)];
        } else {
            return vec![Step::Rust(self.rust(statement))];
        }
        self.escape(statement);
        Vec::new()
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

fn operator_of(tokens: &Tokens) -> Operator {
    match tokens.punct(0) {
        Some('+') => Operator::Add,
        Some('-') => Operator::Subtract,
        Some('*') => Operator::Multiply,
        Some('/') => Operator::Divide,
        _ => Operator::Set,
    }
}

/// `e = e + term` is `e += term`, which does not copy `e`.
fn in_place(local: Local, operator: Operator, value: Node) -> Step {
    match value {
        Node::Sum(mut terms)
            if operator == Operator::Set && matches!(terms[0], (false, Node::Local(own)) if own == local) =>
        {
            terms[0].1 = Node::Number(0.0);
            Step::Assign(local, Operator::Add, Node::Sum(terms))
        }
        value => Step::Assign(local, operator, value),
    }
}

/// Whether some statement among these assigns to the whole of `name`.
fn assigns(statements: &[Statement], name: &Ident) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StatementKind::Assign(assignment) => assignment.target.as_name() == Some(name),
        StatementKind::For { body, .. } => assigns(body, name),
        StatementKind::If(branches) => branches.iter().any(|(_, body)| assigns(body, name)),
        StatementKind::Match(_, arms) => arms.iter().any(|arm| assigns(&arm.body, name)),
        _ => false,
    })
}

fn uses_atoms(tokens: &Tokens) -> bool {
    let is_call = |i: usize| {
        tokens.group(i + 1, proc_macro2::Delimiter::Parenthesis).is_some()
            && (i == 0 || !matches!(tokens.punct(i - 1), Some('.' | ':')))
    };
    (0..tokens.trees().len()).any(|i| {
        tokens.ident(i).is_some_and(|name| Atom::from_name(&name.to_string()).is_some()) && is_call(i)
    })
}
