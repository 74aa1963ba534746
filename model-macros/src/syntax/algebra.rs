//! `poly`, and the kinds of variable that are complex or polynomials.

use dikin_rules::Algebra;
use proc_macro2::{Delimiter, Ident};
use syn::{Error, Result};

use super::{Expr, Structure, Tokens, Variable, declaration, expression, rust};

/// One name of `poly x, y[n];`.
pub(crate) struct Indeterminate {
    pub(crate) name: Ident,
    pub(crate) count: Option<Tokens>,
}

/// The arguments of `polynomial(x, 4)` or `sos(x, 2)`.
#[derive(Clone)]
pub(crate) struct Polynomials {
    pub(crate) indeterminates: Expr,
    pub(crate) degree: Tokens,
}

impl Structure {
    pub(crate) fn algebra(self) -> Algebra {
        match self {
            Self::Symmetric | Self::Psd => Algebra::Real,
            Self::Complex => Algebra::Complex,
            Self::Hermitian | Self::HermitianPsd => Algebra::Hermitian,
            Self::Polynomial | Self::Sos => Algebra::Polynomial,
        }
    }

    pub(crate) fn is_square(self) -> bool {
        matches!(self.algebra(), Algebra::Real | Algebra::Hermitian)
    }

    pub(crate) fn is_semidefinite(self) -> bool {
        matches!(self, Self::Psd | Self::HermitianPsd | Self::Sos)
    }
}

pub(super) fn indeterminates(input: Tokens) -> Result<Vec<Indeterminate>> {
    let indeterminate = |mut input: Tokens| {
        let name = declaration::name(&mut input, "poly x, y;")?;
        let count = input.eat_group(Delimiter::Bracket).map(|count| rust::expression(count, "a size"));
        if !input.is_empty() {
            return Err(input.error("indeterminates are declared as `poly x, y;` or `poly x[n];`"));
        }
        Ok(Indeterminate { name, count: count.transpose()? })
    };
    input.split_at_commas().into_iter().map(indeterminate).collect()
}

/// Reads what follows `word` after a variable's colon. False if the word is not one of these kinds.
pub(super) fn kind(word: &Ident, input: &mut Tokens, variable: &mut Variable) -> Result<bool> {
    let structure = match word.to_string().as_str() {
        "complex" => Structure::Complex,
        "hermitian" if input.eat_word("psd") => Structure::HermitianPsd,
        "hermitian" => Structure::Hermitian,
        "polynomial" => Structure::Polynomial,
        "sos" => Structure::Sos,
        _ => return Ok(false),
    };
    if structure.algebra() == Algebra::Polynomial {
        let arguments =
            input.eat_group(Delimiter::Parenthesis).map(Tokens::split_at_commas).unwrap_or_default();
        let Ok([x, degree]) = <[Tokens; 2]>::try_from(arguments) else {
            let message =
                format!("`{word}` takes the indeterminates and the degree, as in `{word}([x, y], 4)`");
            return Err(Error::new(word.span(), message));
        };
        let (indeterminates, degree) = (expression::whole(x)?, rust::expression(degree, "a degree")?);
        variable.polynomials = Some(Polynomials { indeterminates, degree }.into());
    }
    variable.structure = Some((structure, word.span()));
    Ok(true)
}
