//! The bounds of a declaration, which go straight into rows without becoming expressions.

use super::{Entry, Lowering};
use crate::Cone;
use crate::error::Fallible;
use crate::expr::Term;
use crate::model::block::{Block, Member};

impl Lowering {
    /// sign·(x − bound) ≥ 0 for each entry of each member. The bound's terms lie in one column of those entries.
    pub(crate) fn bounds(&mut self, block: &Block, sign: f64, bound: &[Term]) -> Fallible<()> {
        let Member { entry: count, unknown: unknowns, .. } = block.layouts.end();
        let first = self.open(Cone::Nonnegative(count), 1)?;
        let entries = self.room(count)?;
        let entry = |row: usize, offset| Entry {
            row: first + row as u32,
            unknown: block.term(offset).unknown,
            value: -sign,
        };
        if count == unknowns {
            entries.extend((0..count).map(|offset| entry(offset, offset)));
        } else {
            for Member { layout, unknown, entry: start } in block.layouts.iter() {
                let (rows, cols) = layout.size();
                entries.extend(
                    (0..rows * cols).map(|k| entry(start + k, unknown + layout.offset(k % rows, k / rows))),
                );
            }
        }
        bound.iter().try_for_each(|term| self.emit(first + term.row, term.scaled(-sign)))
    }
}
