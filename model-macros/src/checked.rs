//! A checked model: every name is resolved, and what is left to do is to spell it as Rust.

use std::collections::BTreeSet;

use dikin_rules::{Algebra, Atom, ConeFamily, Facts};
use proc_macro2::Ident;
use syn::{Attribute, Error, Path, Type};

use crate::rank::RankRule;
use crate::syntax::{Key, Relation, Sense, Structure, Tokens};

#[derive(Default)]
pub(crate) struct Model {
    pub(crate) steps: Vec<Step>,
    pub(crate) variables: Vec<Field>,
    pub(crate) parameters: Vec<Field>,
    pub(crate) labels: Vec<Label>,
    /// The `pub let`s.
    pub(crate) outputs: Vec<Field>,
    /// What is known of each of them.
    pub(crate) output_facts: Vec<Facts>,
    pub(crate) parts: Vec<Part>,
    /// Indexed by [`Members::Keyed`]. Only the item form names them.
    pub(crate) key_types: Vec<Option<Type>>,
    /// Indexed by [`Local`].
    pub(crate) locals: Vec<LocalUse>,
    /// Indexed by [`Data::slot`].
    pub(crate) slots: Vec<Slot>,
    /// The names that loops over ranges bind, which are integers.
    pub(crate) counters: Vec<Ident>,
    /// The cones that every run of the model needs.
    pub(crate) cones: Cones,
    /// Whether it declares integer variables itself.
    pub(crate) has_integers: bool,
    pub(crate) errors: Vec<Error>,
}

/// A name of the user's that becomes a field or a setter.
pub(crate) struct Field {
    pub(crate) name: Ident,
    pub(crate) docs: Vec<Attribute>,
    pub(crate) rank: RankRule,
    pub(crate) algebra: Algebra,
    pub(crate) members: Members,
}

/// How many values of its rank a field holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Members {
    One,
    List,
    /// With the number of its key's type.
    Keyed(usize),
}

pub(crate) struct Part {
    pub(crate) field: Field,
    pub(crate) function: Path,
    /// The type of its model, if the user wrote it.
    pub(crate) named: Option<Box<Type>>,
}

/// What one declaration runs over.
pub(crate) enum Each {
    One,
    Count(Rust),
    Keys(Vec<Clause>, NewKey),
}

/// A key that is stored, and so must be owned.
pub(crate) struct NewKey {
    pub(crate) key: Key<Rust>,
    /// See [`Members::Keyed`].
    pub(crate) number: usize,
    /// Where errors about it point.
    pub(crate) tokens: Tokens,
}

/// Brackets whose meaning a type decides.
pub(crate) struct Brackets {
    /// What stands before them, for errors.
    pub(crate) name: String,
    pub(crate) key: Key<Rust>,
    pub(crate) tokens: Tokens,
}

/// An index into an expression.
pub(crate) struct Index {
    pub(crate) rust: Rust,
    /// For one that may be a list of indices, the slot of its rank.
    pub(crate) slot: Option<usize>,
}

pub(crate) struct Arm<T> {
    pub(crate) pattern: Tokens,
    pub(crate) guard: Option<Rust>,
    pub(crate) body: T,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Set,
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub(crate) struct Label {
    pub(crate) field: Field,
    pub(crate) has_shadow_price: bool,
}

/// A variable, a parameter or a `let`, by its place in [`Model::locals`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Local(pub(crate) usize);

pub(crate) struct LocalUse {
    pub(crate) name: Ident,
    pub(crate) as_expression: bool,
    /// A `let` without variables may also serve in sizes, indices and tests.
    pub(crate) as_rust: bool,
    pub(crate) is_mutable: bool,
    /// Whether Rust gets a reference to it, as a copy would take long.
    pub(crate) is_borrowed: bool,
}

/// What the model wants to know of the type of one piece of data.
#[derive(Default)]
pub(crate) struct Slot {
    pub(crate) needs: BTreeSet<Need>,
    /// For a name of a part.
    pub(crate) needs_convex: bool,
    pub(crate) needs_concave: bool,
}

/// A size that the data must have, should they be a fixed-size array.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Need {
    pub(crate) axis: Axis,
    pub(crate) size: usize,
    /// Whether a size of 1 will do too, because the result may broadcast.
    pub(crate) or_one: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Axis {
    Rows,
    Cols,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Cones(u8);

impl Cones {
    pub(crate) fn of(families: &[ConeFamily]) -> Self {
        Self(families.iter().fold(0, |set, &family| set | 1 << family as u8))
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = ConeFamily> {
        use ConeFamily::{Exponential, Power, SecondOrder, Semidefinite};
        [SecondOrder, Semidefinite, Exponential, Power]
            .into_iter()
            .filter(move |&family| self.0 >> family as u8 & 1 == 1)
    }
}

/// Plain Rust, with the model's names that it mentions.
pub(crate) struct Rust {
    pub(crate) tokens: Tokens,
    pub(crate) borrows: Vec<(Ident, Local)>,
}

pub(crate) enum Step {
    /// The statement that the following steps belong to.
    Site(Tokens),
    Variable {
        local: Local,
        each: Each,
        layout: Layout,
        lower: Option<Node>,
        upper: Option<Node>,
    },
    /// The latest variable takes whole values.
    Integer,
    Parameter {
        local: Local,
        each: Each,
        layout: Layout,
        value: Node,
    },
    /// With their number, if they are a vector.
    Indeterminates(Local, Option<Rust>),
    /// `rust` is the same right side, for a name that may serve as plain Rust.
    Let {
        local: Local,
        value: Node,
        rust: Option<Rust>,
    },
    Assign(Local, Operator, Node),
    /// An expression of the model that is assigned to a place of Rust's: the place with the operator, and the value.
    AssignToRust(Rust, Node),
    /// Makes the last value of a `pub let` a field of the solution.
    Output(Local),
    /// `number` is its place in [`Model::parts`].
    Use {
        local: Local,
        number: usize,
        each: Each,
        call: Rust,
    },
    /// A `let` that only Rust reads.
    RustLet {
        pattern: Tokens,
        value: Rust,
    },
    /// A `let` of a part of some data, which is borrowed or copied, never moved.
    PlaceLet {
        pattern: Tokens,
        place: Place,
        is_borrowed: bool,
    },
    Objective(Sense, Node),
    /// The label's place in [`Model::labels`], with its key.
    Constraint(Option<(usize, Option<NewKey>)>, Constraint),
    For {
        pattern: Tokens,
        names: Vec<Ident>,
        iterator: Rust,
        body: Vec<Step>,
    },
    If(Vec<(Option<Rust>, Vec<Step>)>),
    Match(Rust, Vec<Arm<Vec<Step>>>),
    Rust(Rust),
    /// An expression of a faulty statement, kept so that Rust reports its own errors in it.
    Evaluate(Node),
}

pub(crate) struct Layout {
    pub(crate) sizes: Vec<Rust>,
    pub(crate) structure: Option<Structure>,
    /// The indeterminates and the degree of polynomials.
    pub(crate) basis: Option<Box<(Node, Rust)>>,
}

pub(crate) enum Constraint {
    Relate(Node, Relation, Node),
    Between(Node, Node, Node),
    Member(Vec<Node>, Set),
    /// A comparison, after the binaries that switch it and their value.
    Switched(Box<([Node; 2], Constraint)>),
}

pub(crate) enum Set {
    SecondOrder,
    RotatedSecondOrder,
    Exponential,
    Power(Node),
    PowerMean(Node),
    Sos,
}

/// A function of complex numbers or of polynomials.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Function {
    Re,
    Im,
    Conj,
    Complex,
    Derivative,
    Gradient,
    Substitute,
}

pub(crate) enum Node {
    Number(f64),
    Size(Rust),
    Local(Local),
    /// The stack of the members of a list or of a keyed declaration.
    Whole(Local),
    /// One of the variables of `var x[k][n]`.
    Member(Local, Rust),
    /// A member of a keyed variable or parameter, or the stack of those that match.
    Keyed(Local, Brackets),
    OfPart(Box<OfPart>),
    Data(Box<Data>),
    Negate(Box<Node>),
    /// Each term with whether it is subtracted.
    Sum(Vec<(bool, Node)>),
    Product(Box<Node>, Box<Node>),
    Quotient(Box<Node>, Box<Node>),
    Transpose(Box<Node>),
    Index(Box<Node>, Vec<Index>),
    Stack(Vec<Node>),
    Blocks(Vec<Vec<Node>>),
    Atom(Atom, Vec<Node>),
    Function(Function, Vec<Node>),
    Gather(Gather, Box<Node>, Vec<Clause>),
    If(Rust, Box<Node>, Box<Node>),
    Match(Rust, Vec<Arm<Node>>),
    /// Rust that never returns, such as `unreachable!()`.
    Never(Rust),
}

/// A name of a part, as in `site.store[b].charge[t]`.
pub(crate) struct OfPart {
    pub(crate) local: Local,
    /// Its place in [`Model::parts`].
    pub(crate) number: usize,
    /// Each field, with the key of the part that has it.
    pub(crate) path: Vec<(Option<Brackets>, Ident)>,
    pub(crate) last: Option<Brackets>,
    pub(crate) tokens: Tokens,
    pub(crate) slot: usize,
}

/// What becomes of a generator's terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gather {
    Sum,
    Stack,
}

pub(crate) enum Clause {
    For(Tokens, Rust),
    If(Rust),
}

/// A Rust value, split so that its indices can be checked.
pub(crate) struct Place {
    /// All of it, for errors.
    pub(crate) tokens: Tokens,
    pub(crate) root: Rust,
    /// The indices that follow the root, each with the fields after it.
    pub(crate) path: Vec<(Rust, Tokens)>,
}

/// A Rust value in model arithmetic: data, or an escape.
pub(crate) struct Data {
    pub(crate) place: Place,
    /// Indices that Rust has no meaning for, as in `a[i, ..]`.
    pub(crate) picks: Vec<Rust>,
    pub(crate) slot: usize,
    /// Whether it may be a list of data that together are none, as the value of `param A[t][n, n]` may.
    pub(crate) may_be_list: bool,
}
