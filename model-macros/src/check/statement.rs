//! Blocks, loops and branches.

use super::Checker;
use super::scope::Form;
use super::value::Value;
use crate::checked::{self, Cones, Step};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Arm, Declares, Label, Statement, StatementKind, Tokens, rust};

/// The blocks around a statement, outermost first.
#[derive(Clone, Default)]
pub(super) struct Nesting(Vec<Block>);

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Loop,
    /// A branch of an `if` or a `match`, by its number in the model.
    Branch(usize),
}

impl Nesting {
    pub(super) fn is_top(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_directly_in_loop(&self) -> bool {
        self.0.last() == Some(&Block::Loop)
    }

    /// Whether one of two statements runs whenever the other does.
    pub(super) fn runs_with(&self, other: &Self) -> bool {
        self.branches().zip(other.branches()).all(|(a, b)| a == b)
    }

    fn branches(&self) -> impl Iterator<Item = &Block> {
        self.0.iter().filter(|block| **block != Block::Loop)
    }
}

impl Checker {
    /// Gives the steps, and the cones that they are sure to need.
    pub(super) fn block(&mut self, statements: &[Statement]) -> (Vec<Step>, Cones) {
        let (mut steps, mut cones) = (Vec::new(), Cones::default());
        for (number, statement) in statements.iter().enumerate() {
            cones = cones.union(self.statement(statement, &statements[number + 1..], &mut steps));
        }
        (steps, cones)
    }

    fn statement(&mut self, statement: &Statement, later: &[Statement], steps: &mut Vec<Step>) -> Cones {
        use StatementKind as Kind;
        if !matches!(statement.kind, Kind::For { .. } | Kind::If(_) | Kind::Match(..) | Kind::Rust) {
            steps.push(Step::Site(statement.tokens.clone()));
        }
        let none = Cones::default();
        let checked = match &statement.kind {
            Kind::Variables(list) => {
                list.iter().flat_map(|variable| self.variable(statement, variable)).collect()
            }
            Kind::Parameters(list) => {
                list.iter().map(|parameter| (self.parameter(statement, parameter), none)).collect()
            }
            Kind::Indeterminates(list) => list.iter().map(|one| (self.indeterminate(one), none)).collect(),
            Kind::Let(binding) => vec![(self.binding(statement, binding, later), none)],
            Kind::Assign(assignment) => {
                self.assignment(&statement.tokens, assignment).into_iter().map(|step| (step, none)).collect()
            }
            Kind::Use(part) => self.use_part(statement, part).map(|step| (step, none)).into_iter().collect(),
            Kind::Objective { sense, value } => vec![self.objective(&statement.tokens, *sense, value)],
            Kind::Constraint { label, switch, constraint } => {
                return self.constraint(statement, label.as_ref(), switch.as_deref(), constraint, steps);
            }
            Kind::For { pattern, iterator, body } => vec![self.for_loop(pattern, iterator, body)],
            Kind::If(branches) => vec![self.branches(branches)],
            Kind::Match(value, arms) => vec![self.alternatives(value, arms)],
            Kind::Rust => vec![(Step::Rust(self.rust(&statement.tokens)), none)],
            Kind::Broken(name) => {
                name.iter().for_each(|(declares, name)| self.declare_broken(statement, *declares, name));
                Vec::new()
            }
        };
        checked.into_iter().fold(none, |all, (step, cones)| {
            steps.push(step);
            all.union(cones)
        })
    }

    fn declare_broken(&mut self, statement: &Statement, declares: Declares, name: &proc_macro2::Ident) {
        match declares {
            Declares::Label if self.model.labels.iter().any(|label| label.field.name == *name) => {}
            Declares::Label => {
                self.label(
                    statement,
                    &Label { name: name.clone(), key: None },
                    (RankRule::Is(Rank::Scalar), Default::default()),
                    true,
                );
            }
            Declares::Let | Declares::Part => {
                self.declare(name, Value::unknown(), Form::Plain(Vec::new()));
            }
            _ => drop(self.declare_field(statement, name, declares, Value::unknown(), Form::Expression)),
        }
    }

    fn nested(&mut self, block: Block, body: &[Statement]) -> (Vec<Step>, Cones) {
        self.nesting.0.push(block);
        let checked = self.block(body);
        self.nesting.0.pop();
        checked
    }

    fn for_loop(&mut self, pattern: &Tokens, iterator: &Tokens, body: &[Statement]) -> (Step, Cones) {
        self.scoped(|checker| {
            let iterator = checker.enter_loop(pattern, iterator);
            let (body, cones) = checker.nested(Block::Loop, body);
            (Step::For { pattern: pattern.clone(), names: rust::bound_names(pattern), iterator, body }, cones)
        })
    }

    fn alternatives(&mut self, value: &Tokens, arms: &[Arm<Vec<Statement>>]) -> (Step, Cones) {
        let (value, mut shared) = (self.known_now(value, "what is matched"), None);
        let arms = arms.iter().map(|arm| {
            self.arm(arm, |checker| {
                checker.blocks_seen += 1;
                let (body, cones) = checker.nested(Block::Branch(checker.blocks_seen), &arm.body);
                shared = Some(shared.map_or(cones, |shared: Cones| shared.intersection(cones)));
                body
            })
        });
        (Step::Match(value, arms.collect()), shared.unwrap_or_default())
    }

    /// Checks the guard and the body where the pattern's names are bound.
    pub(super) fn arm<T, U>(&mut self, arm: &Arm<T>, body: impl FnOnce(&mut Self) -> U) -> checked::Arm<U> {
        self.scoped(|checker| {
            checker.scope.bind_rust(&rust::bound_names(&arm.pattern));
            let guard = arm.guard.as_ref().map(|guard| checker.enter_test(guard));
            checked::Arm { pattern: arm.pattern.clone(), guard, body: body(checker) }
        })
    }

    /// A cone that only some branches need is left for the solve to ask for.
    fn branches(&mut self, branches: &[(Option<Tokens>, Vec<Statement>)]) -> (Step, Cones) {
        let (mut checked, mut shared) = (Vec::new(), None);
        for (test, body) in branches {
            self.blocks_seen += 1;
            let (test, (body, cones)) = self.scoped(|checker| {
                let test = test.as_ref().map(|test| checker.enter_test(test));
                (test, checker.nested(Block::Branch(checker.blocks_seen), body))
            });
            shared = Some(shared.map_or(cones, |shared: Cones| shared.intersection(cones)));
            checked.push((test, body));
        }
        let has_else = branches.last().is_some_and(|(test, _)| test.is_none());
        (Step::If(checked), shared.filter(|_| has_else).unwrap_or_default())
    }
}
