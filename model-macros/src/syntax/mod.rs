//! The syntax tree of `model!`. Parsing knows the atoms' names, but not what the user's names mean.

mod algebra;
mod arm;
mod constraint;
mod declaration;
mod expression;
mod indicator;
mod item;
pub(crate) mod key;
mod part;
pub(crate) mod rust;
mod statement;
mod tokens;

use dikin_rules::Atom;
use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Error};

pub(crate) use algebra::{Indeterminate, Polynomials};
pub(crate) use constraint::ASSIGNS;
pub(crate) use expression::list;
pub(crate) use indicator::Switch;
pub(crate) use key::{Binder, Key};
pub(crate) use part::Use;
pub(crate) use tokens::Tokens;

/// One model, with the syntax errors of the statements that it leaves out.
pub(crate) struct Model {
    /// `None` in the expression form.
    pub(crate) item: Option<Item>,
    pub(crate) body: Vec<Statement>,
    pub(crate) errors: Vec<Error>,
}

/// The head of the item form: `pub fn controller(..) -> Controller`.
pub(crate) struct Item {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) visibility: syn::Visibility,
    pub(crate) signature: syn::Signature,
    pub(crate) type_name: Ident,
}

pub(crate) struct Statement {
    /// All but the semicolon and the doc comments.
    pub(crate) tokens: Tokens,
    pub(crate) docs: Vec<Attribute>,
    pub(crate) kind: StatementKind,
}

pub(crate) enum StatementKind {
    Variables(Vec<Variable>),
    Parameters(Vec<Parameter>),
    Indeterminates(Vec<Indeterminate>),
    Let(Binding),
    Assign(Assignment),
    Use(Use),
    Objective {
        sense: Sense,
        value: Expr,
    },
    Constraint {
        label: Option<Label>,
        switch: Option<Box<Switch>>,
        constraint: Constraint,
    },
    For {
        pattern: Tokens,
        iterator: Tokens,
        body: Vec<Statement>,
    },
    /// `if`, `else if` and `else`; the last has no test.
    If(Vec<(Option<Tokens>, Vec<Statement>)>),
    Match(Tokens, Vec<Arm<Vec<Statement>>>),
    /// `break`, `continue` or a macro call such as `assert!(..)`.
    Rust,
    /// A statement with a syntax error, and the name that it seems to declare.
    Broken(Option<(Declares, Ident)>),
}

pub(crate) struct Binding {
    pub(crate) is_public: bool,
    pub(crate) pattern: Tokens,
    pub(crate) rust: Tokens,
    /// `None` where only Rust can read the right side, or the pattern is more than a name and `mut`.
    pub(crate) value: Option<Expr>,
}

/// `target += value`, with any of `=`, `+=`, `-=`, `*=` and `/=`.
pub(crate) struct Assignment {
    pub(crate) target: Tokens,
    pub(crate) operator: Tokens,
    /// `None` where only Rust can read it.
    pub(crate) value: Option<Expr>,
}

pub(crate) struct Label {
    pub(crate) name: Ident,
    /// What is in its brackets, as written and as a key.
    pub(crate) key: Option<(Tokens, Key<Tokens>)>,
}

#[derive(Clone)]
pub(crate) struct Arm<T> {
    pub(crate) pattern: Tokens,
    pub(crate) guard: Option<Tokens>,
    pub(crate) body: T,
}

/// How many of a thing one name declares.
pub(crate) enum Members {
    One,
    /// The `k` of `x[k][n]`.
    Count(Tokens),
    /// What is in the brackets of `x[i in a, j in b if test]`.
    Keys(Vec<Binder>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Declares {
    Variable,
    Parameter,
    Let,
    Label,
    Part,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sense {
    Minimize,
    Maximize,
}

pub(crate) struct Variable {
    pub(crate) name: Ident,
    pub(crate) members: Members,
    /// None for a scalar, one for a vector, two for a matrix.
    pub(crate) sizes: Vec<Tokens>,
    pub(crate) structure: Option<(Structure, Span)>,
    pub(crate) polynomials: Option<Box<Polynomials>>,
    /// `None` for a continuous one.
    pub(crate) integrality: Option<Integrality>,
    pub(crate) lower: Option<Expr>,
    pub(crate) upper: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Structure {
    Symmetric,
    Psd,
    Complex,
    Hermitian,
    HermitianPsd,
    Polynomial,
    Sos,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Integrality {
    Integer,
    Binary,
}

pub(crate) struct Parameter {
    pub(crate) name: Ident,
    pub(crate) members: Members,
    pub(crate) sizes: Vec<Tokens>,
    pub(crate) is_complex: bool,
    pub(crate) value: Expr,
}

pub(crate) enum Constraint {
    /// Two sides, or three that are joined by the same relation.
    Compare {
        relation: Relation,
        sides: Vec<Expr>,
    },
    Member {
        parts: Vec<Expr>,
        cone: Cone,
    },
    /// `p in Sos`
    SumOfSquares(Expr),
    /// Sides around a wrong relation, which has been reported.
    Malformed(Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    AtMost,
    AtLeast,
    /// `<<`
    MatrixAtMost,
    /// `>>`
    MatrixAtLeast,
}

pub(crate) enum Cone {
    SecondOrder,
    RotatedSecondOrder,
    Exponential,
    Power(Expr),
    PowerMean(Expr),
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub(crate) tokens: Tokens,
    pub(crate) kind: Kind,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Number(f64),
    Name(Ident),
    /// Something only Rust has: a path, a macro call, `%`, `[0.0; 3]`.
    Rust,
    /// `{ .. }`
    Escape,
    /// A call of a name that is no atom.
    Call(Ident),
    /// A field, a method, a call, `?` or a cast, applied to an expression. A method's name is kept.
    Member(Box<Expr>, Option<Ident>),
    /// `&e` or `*e`
    Borrow(Box<Expr>),
    Parenthesized(Box<Expr>),
    Negate(Box<Expr>),
    /// The terms of `a + b - c`, each with whether it is subtracted. Flat, so that any length is fine.
    Sum(Vec<(bool, Expr)>),
    Product(Box<Expr>, Box<Expr>),
    Quotient(Box<Expr>, Box<Expr>),
    Power(Box<Expr>, Box<Expr>),
    Transpose(Box<Expr>),
    Index(Box<Expr>, Vec<Tokens>),
    List(Vec<Expr>),
    Atom(Atom, Vec<Expr>),
    /// `e for pattern in iterator if test`
    Generator(Box<Expr>, Vec<Clause>),
    If(Tokens, Box<Expr>, Box<Expr>),
    Match(Tokens, Vec<Arm<Expr>>),
}

#[derive(Clone)]
pub(crate) enum Clause {
    For { pattern: Tokens, iterator: Tokens },
    If(Tokens),
}

/// Parses the expression form, or any number of items.
pub(crate) fn parse(input: TokenStream) -> syn::Result<Vec<Model>> {
    let mut input = Tokens::new(rust::normalize(input, 0)?, Span::call_site());
    if !item::is_next(&input) {
        return Ok(vec![model(None, input)]);
    }
    let mut models = Vec::new();
    while !input.is_empty() {
        let (item, body) = item::parse(&mut input)?;
        models.push(model(Some(item), body));
    }
    Ok(models)
}

fn model(item: Option<Item>, body: Tokens) -> Model {
    let mut errors = Vec::new();
    let body = statement::block(body, &mut errors);
    Model { item, body, errors }
}
