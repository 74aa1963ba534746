//! Moving entries about: transposes, indices, stacks and blocks.

use std::ops::Range;

use dikin_rules::{Shape, Size, Violation};

use super::storage::Storage;
use super::term::{self, Term};
use super::{Dimensions, Expr, Indices, Pick, Selection};
use crate::error::Fallible;
use crate::scope::Scope;

impl Expr {
    /// The transpose.
    pub fn t(&self) -> Self {
        self.clone().transposed()
    }

    /// The entries of a vector at an index, a range or a list of indices, as `x[index]` in a model.
    #[inline]
    pub fn at(&self, index: impl Indices) -> Self {
        let index = match index.selection() {
            Selection::Run(index) => index,
            list => return self.gather(&list).into(),
        };
        let quick = (self.cols == 1).then(|| self.unknown_at(index, Pick::from(0))).flatten();
        quick.unwrap_or_else(|| self.pick(index).into())
    }

    /// A part of a matrix, as `X[rows, cols]` in a model. A single row or column comes as a vector.
    #[inline]
    pub fn at2(&self, rows: impl Indices, cols: impl Indices) -> Self {
        let (rows, cols) = match (rows.selection(), cols.selection()) {
            (Selection::Run(rows), Selection::Run(cols)) => (rows, cols),
            (rows, cols) => return self.gather_both(&rows, &cols).into(),
        };
        self.unknown_at(rows, cols).unwrap_or_else(|| self.pick_both(rows, cols).into())
    }

    /// One entry of a declared variable, which is what most indices ask for.
    #[inline]
    fn unknown_at(&self, row: Pick, col: Pick) -> Option<Self> {
        let (row, col) = (row.single_within(self.nrows())?, col.single_within(self.ncols())?);
        let storage = Storage::single(self.storage.grid()?.entry(row as u32, col as u32));
        Some(Self { rows: 1, cols: 1, storage, scope: self.scope.clone() })
    }

    /// The parts one below the other, as `[a, x, y]` in a model.
    pub fn stack(parts: &[Self]) -> Self {
        Self::try_stack(parts).into()
    }

    /// The block matrix with these rows of blocks. A scalar 0 takes its size from its row and column.
    pub fn blocks(rows: &[&[Self]]) -> Self {
        Self::try_blocks(rows).into()
    }

    /// One of a family, or the stack of a range of them.
    pub(crate) fn member(family: &[Self], index: Pick) -> Self {
        let chosen = |range: Range<usize>| match &family[range] {
            [member] => member.clone(),
            members => Self::stack(members),
        };
        index.within(family.len()).map(chosen).into()
    }

    pub(crate) fn transposed(self) -> Self {
        if let Some(grid) = self.storage.grid() {
            let storage = Storage::from_grid(grid.transposed());
            return Self { rows: self.cols, cols: self.rows, storage, scope: self.scope };
        }
        match &self.storage {
            Storage::Product(factors) => {
                let storage = Storage::product(factors.right.t(), factors.left.t());
                Self { rows: self.cols, cols: self.rows, storage, scope: self.scope }
            }
            Storage::Expansion(_) => self.linear(&|own| Ok(own.t())).into(),
            _ => {
                let shape = (self.cols, self.rows);
                self.rearranged(shape, |term| (term.col, term.row))
            }
        }
    }

    /// The same entries in the same order by columns.
    pub(crate) fn reshaped(self, shape: Dimensions) -> Self {
        let (old, new) = (self.rows, shape.0 as usize);
        self.rearranged(shape, |term| ((term.offset(old) % new) as u32, (term.offset(old) / new) as u32))
    }

    /// The columns one below the other.
    pub(crate) fn flattened(self) -> Self {
        if self.cols == 1 {
            return self;
        }
        Self::checked_shape(self.len(), 1).map(|shape| self.reshaped(shape)).into()
    }

    /// Moves each term to the entry `place(term)` of a new shape.
    pub(crate) fn rearranged(self, shape: Dimensions, place: impl Fn(&Term) -> Dimensions) -> Self {
        if let Err(error) = self.check() {
            return Err(error).into();
        }
        if self.is_scalar() && shape == (1, 1) {
            return self;
        }
        let owner = Self { scope: self.scope.clone(), ..Self::ZERO };
        let mut terms = self.into_terms();
        terms.iter_mut().for_each(|term| (term.row, term.col) = place(term));
        owner.collect(shape, terms)
    }

    pub(crate) fn pick(&self, index: Pick) -> Fallible<Self> {
        if self.is_expansion() {
            return self.linear(&|own| own.pick(index));
        }
        self.check()?;
        match self.dimensions() {
            (_, 1) => Ok(self.window(index.within(self.nrows())?, 0..1)),
            (1, _) => Ok(self.window(0..1, index.within(self.ncols())?)),
            _ => Err(Violation::OneIndex(self.shape()).into()),
        }
    }

    pub(crate) fn pick_both(&self, rows: Pick, cols: Pick) -> Fallible<Self> {
        if self.is_expansion() {
            return self.linear(&|own| own.pick_both(rows, cols));
        }
        self.check()?;
        let part = self.window(rows.within(self.nrows())?, cols.within(self.ncols())?);
        Ok(if rows.is_single() && !cols.is_single() { part.transposed() } else { part })
    }

    /// The part in ranges that lie inside the shape.
    pub(crate) fn window(&self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let (top, bottom, left, right) =
            (rows.start as u32, rows.end as u32, cols.start as u32, cols.end as u32);
        let (all, shifted) = (self.terms(), |term: &Term| term.at(term.row - top, term.col - left));
        let column = |j: u32| {
            let rest = term::from_entry(all, self.rows, top, j);
            &rest[..rest.iter().take_while(|term| term.col == j && term.row < bottom).count()]
        };
        let storage = if cols.len() == 1 {
            Storage::from_iter(column(left).iter().map(shifted))
        } else if cols.len() <= all.len() {
            Storage::from_vec((left..right).flat_map(column).map(shifted).collect())
        } else {
            let inside =
                |term: &&Term| (top..bottom).contains(&term.row) && (left..right).contains(&term.col);
            Storage::from_vec(all.iter().filter(inside).map(shifted).collect())
        };
        Self { rows: bottom - top, cols: right - left, storage, scope: self.scope.clone() }
    }

    fn try_stack(parts: &[Self]) -> Fallible<Self> {
        parts.iter().try_for_each(Self::check_coefficients)?;
        let shape = Self::known(Shape::stack(&parts.iter().map(Self::shape).collect::<Vec<_>>())?)?;
        if parts.iter().any(Self::is_expansion) {
            let tops = offsets(&parts.iter().map(|part| Some(part.nrows())).collect::<Vec<_>>());
            return Self::expanded_blocks(
                shape,
                &parts.iter().zip(tops).map(|(part, top)| (part, (top, 0))).collect::<Vec<_>>(),
            );
        }
        let (mut terms, mut top) = (Vec::with_capacity(parts.iter().map(|part| part.terms().len()).sum()), 0);
        for part in parts {
            terms.extend(part.terms().iter().map(|term| term.at(top + term.row, term.col)));
            top += part.rows;
        }
        Ok(Self { scope: Scope::common(parts)?, ..Self::ZERO }.collect(shape, terms))
    }

    fn try_blocks(rows: &[&[Self]]) -> Fallible<Self> {
        let blocks = || rows.iter().copied().flatten();
        blocks().try_for_each(Self::check_coefficients)?;
        let sized = |block: &Self| (block.as_number() != Some(0.0)).then(|| block.shape());
        let shapes: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(sized).collect()).collect();
        let (heights, widths) = Shape::block_sizes(&shapes)?;
        let shape = Self::known(Shape::blocks(&shapes)?)?;
        let (tops, lefts) = (offsets(&heights), offsets(&widths));
        if blocks().any(Self::is_expansion) {
            let places = tops.iter().flat_map(|&top| lefts.iter().map(move |&left| (top, left)));
            return Self::expanded_blocks(shape, &blocks().zip(places).collect::<Vec<_>>());
        }
        let mut terms = Vec::with_capacity(blocks().map(|block| block.terms().len()).sum());
        for (row, top) in rows.iter().zip(tops) {
            for (block, left) in row.iter().zip(&lefts) {
                terms.extend(block.terms().iter().map(|term| term.at(top + term.row, left + term.col)));
            }
        }
        Ok(Self { scope: Scope::common(blocks())?, ..Self::ZERO }.collect(shape, terms))
    }
}

fn offsets(sizes: &[Size]) -> Vec<u32> {
    sizes.iter().scan(0, |end, size| Some(std::mem::replace(end, *end + size.unwrap_or(0) as u32))).collect()
}
