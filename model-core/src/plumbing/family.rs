//! The variables of `var x[k][n]`.

use std::ops::Deref;
use std::sync::Arc;

use crate::data::{Visitor, Window};
use crate::error::Fallible;
use crate::{Data, Expr, Pick};

/// Serves as a `Vec<Expr>`, but a clone takes constant time, and each escape gets one.
#[derive(Clone, Debug)]
pub struct Family(Arc<Vec<Expr>>);

impl From<Vec<Expr>> for Family {
    fn from(members: Vec<Expr>) -> Self {
        Self(Arc::new(members))
    }
}

impl Deref for Family {
    type Target = Vec<Expr>;

    fn deref(&self) -> &Vec<Expr> {
        &self.0
    }
}

impl IntoIterator for Family {
    type Item = Expr;
    type IntoIter = std::vec::IntoIter<Expr>;

    fn into_iter(self) -> Self::IntoIter {
        Arc::unwrap_or_clone(self.0).into_iter()
    }
}

impl<'a> IntoIterator for &'a Family {
    type Item = &'a Expr;
    type IntoIter = std::slice::Iter<'a, Expr>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

#[diagnostic::do_not_recommend]
impl Data for Family {
    fn size(&self) -> (usize, usize) {
        self.0.size()
    }

    fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
        self.0.visit(window, visitor)
    }

    fn to_expr(&self) -> Expr {
        self.0.to_expr()
    }

    fn part(&self, rows: Pick, cols: Option<Pick>) -> Expr {
        self.0.part(rows, cols)
    }
}
