//! Finds the sizes that data must have. Only rustc knows whether the data are fixed-size arrays, so the
//! expansion turns each need into a trait bound.

use dikin_rules::Shape;

use super::Checker;
use super::value::Value;
use crate::checked::{Axis, Need};

/// Says that a size of an expression is a size of some data, unless the data have one entry.
#[derive(Clone, Copy)]
struct Source {
    slot: usize,
    of_data: Axis,
    of_expression: Axis,
    /// Whether the expression can have one entry although the data have more, as `c.t() * x` has.
    or_one: bool,
}

#[derive(Clone, Default)]
pub(super) struct Sources(Vec<Source>);

impl Sources {
    /// Enough for any expression that is written out, and a bound on what chains of `let` can pile up.
    const MOST: usize = 64;

    pub(super) fn of_data(slot: usize) -> Self {
        Self(
            [Axis::Rows, Axis::Cols]
                .map(|axis| Source { slot, of_data: axis, of_expression: axis, or_one: false })
                .into(),
        )
    }

    pub(super) fn transposed(mut self) -> Self {
        for source in &mut self.0 {
            source.of_expression = if source.of_expression == Axis::Rows { Axis::Cols } else { Axis::Rows };
        }
        self
    }

    fn along(&self, axis: Axis) -> impl Iterator<Item = Source> + '_ {
        self.0.iter().copied().filter(move |source| source.of_expression == axis)
    }

    fn collect(sources: impl Iterator<Item = Source>) -> Self {
        Self(sources.take(Self::MOST).collect())
    }
}

impl Checker {
    fn need(&mut self, value: &Value, axis: Axis, size: Option<usize>, or_one: bool) {
        let Some(size) = size.filter(|&size| size > 0) else { return };
        for source in value.sources.along(axis) {
            let need = Need { axis: source.of_data, size, or_one: or_one || source.or_one };
            self.model.slots[source.slot].needs.insert(need);
        }
    }

    /// `value` meets an expression of this shape entry by entry.
    pub(super) fn need_shape(&mut self, value: &Value, shape: Shape) {
        if !shape.may_be_scalar() {
            self.need(value, Axis::Rows, shape.rows, false);
            self.need(value, Axis::Cols, shape.cols, false);
        }
    }

    /// `value` is the other argument of `dot`, where a row may meet a column.
    pub(super) fn need_entries_of(&mut self, value: &Value, shape: Shape) {
        match (shape.rows, shape.cols) {
            (Some(1), Some(1)) => {}
            (Some(1), length) | (length, Some(1)) => {
                self.need(value, Axis::Rows, length, true);
                self.need(value, Axis::Cols, length, true);
            }
            (Some(_), Some(_)) => self.need_shape(value, shape),
            _ => {}
        }
    }

    /// The sources of an operation entry by entry, whose result has this shape.
    pub(super) fn broadcast_sources(&mut self, parts: &[&Value], shape: Shape) -> Sources {
        for part in parts {
            self.need_shape(part, shape);
        }
        Sources::collect(parts.iter().flat_map(|part| part.sources.0.iter().copied()))
    }

    pub(super) fn product_sources(&mut self, left: &Value, right: &Value) -> Sources {
        if left.shape() == Shape::SCALAR || right.shape() == Shape::SCALAR {
            let scaled = if left.shape() == Shape::SCALAR { right } else { left };
            return scaled.sources.clone();
        }
        if !right.shape().may_be_scalar() {
            self.need(left, Axis::Cols, right.shape().rows, false);
        }
        if !left.shape().may_be_scalar() {
            self.need(right, Axis::Rows, left.shape().cols, false);
        }
        let outer = left.sources.along(Axis::Rows).chain(right.sources.along(Axis::Cols));
        Sources::collect(outer.map(|source| Source { or_one: true, ..source }))
    }
}
