//! Atoms.

use dikin_rules::{Atom, Facts, Operand, Place, Role, Shape, Violation};

use super::Checker;
use super::index::literal_size;
use super::value::Value;
use crate::checked::{Cones, Gather, Node};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Expr, Kind, Tokens};

impl Checker {
    pub(super) fn atom(&mut self, call: &Tokens, atom: Atom, arguments: &[&Expr]) -> (Node, Value) {
        if let (Atom::Sum, [Expr { kind: Kind::Generator(term, clauses), .. }]) = (atom, arguments) {
            return self.gather(Gather::Sum, clauses, |checker| checker.expression(term));
        }
        let (nodes, values): (Vec<_>, Vec<_>) =
            arguments.iter().enumerate().map(|(i, argument)| self.argument(atom.role(i), argument)).unzip();
        let operands: Vec<_> = values.iter().map(|value| value.operand).collect();
        let value = match Operand::apply(atom, &operands) {
            Ok(operand) => {
                let value = self.atom_value(atom, &values, operand);
                let Some((algebra, cones)) = self.through_atom(call, atom, &values) else {
                    return (Node::Atom(atom, nodes), Value::ranked(Operand::UNKNOWN, value.rank));
                };
                Value {
                    algebra,
                    cones: value.cones.union(cones).union(Cones::of(Operand::cones(atom, &operands))),
                    ..value
                }
            }
            Err(violation) => {
                self.report_in_atom(call, atom, arguments, violation);
                Value::ranked(
                    Operand::UNKNOWN,
                    if values.is_empty() { RankRule::Is(Rank::Scalar) } else { rank(atom, &values) },
                )
            }
        };
        (Node::Atom(atom, nodes), value)
    }

    fn argument(&mut self, role: Role, argument: &Expr) -> (Node, Value) {
        if role == Role::Size { self.size(&argument.tokens) } else { self.expression(argument) }
    }

    fn size(&mut self, size: &Tokens) -> (Node, Value) {
        let operand = literal_size(size)
            .map_or(Operand::new(Shape::SCALAR, Facts::DATA), |n| Operand::number(n as f64));
        (Node::Size(self.known_now(size, "a size")), Value::new(operand, Rank::Scalar))
    }

    fn atom_value(&mut self, atom: Atom, arguments: &[Value], operand: Operand) -> Value {
        match (atom, arguments) {
            _ if is_entrywise(atom, arguments) => {
                return self.entry_by_entry(&arguments.iter().collect::<Vec<_>>(), operand);
            }
            (Atom::Dot, [a, b]) => {
                self.need_entries_of(a, b.shape());
                self.need_entries_of(b, a.shape());
            }
            (Atom::QuadForm | Atom::MatrixFrac, [x, matrix]) if x.shape().cols == Some(1) => {
                self.need_shape(matrix, Shape::matrix(x.shape().rows, x.shape().rows));
            }
            (Atom::QuadForm, [x, matrix]) => {
                self.need_entries_of(x, Shape::vector(matrix.shape().rows));
            }
            _ => {}
        }
        Value::made_of(arguments, operand, rank(atom, arguments))
    }

    fn report_in_atom(&mut self, call: &Tokens, atom: Atom, arguments: &[&Expr], violation: Violation) {
        match (&violation, arguments) {
            (Violation::NotConvex { place: Place::Argument { index, .. }, .. }, _) => {
                let argument = &arguments[*index].tokens;
                self.report(argument, violation.about(argument.quoted()));
            }
            (Violation::VariableProduct, [a, b])
                if a.tokens.to_string() == b.tokens.to_string() && atom != Atom::Kron =>
            {
                let better = if atom == Atom::Dot { Atom::SumSquares } else { Atom::Square };
                let fault = "a product of two expressions with variables is not convex by the rules";
                self.report(call, format!("{fault}; write this one as `{better}({})`", a.tokens));
            }
            _ => self.report(call, violation),
        }
    }
}

fn is_entrywise(atom: Atom, arguments: &[Value]) -> bool {
    atom == Atom::Multiply || atom.is_entrywise(arguments.len())
}

fn rank(atom: Atom, arguments: &[Value]) -> RankRule {
    let (first, last) = (&arguments[0].rank, &arguments[arguments.len() - 1].rank);
    match atom {
        _ if is_entrywise(atom, arguments) => first.combine(last, Rank::broadcast),
        Atom::Sum if arguments.len() == 2 => {
            let down_a_vector = arguments[1].operand.value == Some(0.0);
            first.map(|rank| if down_a_vector && rank == Rank::Vector { Rank::Scalar } else { Rank::Vector })
        }
        Atom::Cumsum | Atom::Diff => first.clone(),
        Atom::Eye | Atom::Sym => RankRule::Is(Rank::Matrix),
        Atom::Vec => RankRule::Is(Rank::Vector),
        Atom::Ones | Atom::Zeros => RankRule::Is(Rank::of_sizes(arguments.len())),
        Atom::Reshape => RankRule::Is(Rank::of_sizes(arguments.len() - 1)),
        Atom::Diag => first.map(|rank| if rank == Rank::Matrix { Rank::Vector } else { Rank::Matrix }),
        Atom::Kron => first.combine(last, |a, b| match (a, b) {
            (Rank::Scalar, rank) | (rank, Rank::Scalar) => rank,
            _ if a == b => a,
            _ => Rank::Matrix,
        }),
        _ => RankRule::Is(Rank::Scalar),
    }
}
