//! Exact rewritings into rows.

mod bounds;
mod indicator;

pub(crate) use bounds::Bounds;
pub(crate) use indicator::{Indicator, Trigger, with_big_m};
