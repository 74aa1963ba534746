//! The attempts of the method, in their order: the fastest first, the surest last.

use dikin_core::Attempt;

use super::tuning::Pace;
use crate::scaling::Equilibration;
use crate::supervise::Row;

/// When an attempt is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum When {
    Always,
    /// The last solve of a prepared model ended at an optimum.
    Warm,
    /// So did the last solve before the model was extended. Blocks start afresh then.
    Extended,
    /// Presolve gave it other matrices than the user's.
    Restructured,
    /// The problem has no semidefinite blocks, or has some.
    Vectors,
    Blocks,
    /// The last attempt crawled, having outgrown its start.
    Crawled,
    /// It stalled far to one side of a cone.
    Lopsided,
    /// It stalled at an iterate far larger than the scaling expected. Without nonlinear cones that more likely
    /// means that there is no optimum, so such problems are left to the embedding.
    Huge,
}

/// What becomes of the scales.
#[derive(Clone, Copy)]
pub(super) enum Refit {
    /// They stay, and the numbers are read again.
    Reload,
    /// They stay, and so do the numbers.
    Keep,
    Afresh(Equilibration),
    /// Each lopsided cone is first mapped onto itself, so that the last iterate is central in it.
    Tilt,
    /// The same for a point as far beyond that iterate as the bounds allow.
    Leap,
    /// They follow the last iterate.
    ByIterate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// At the last optimum, with Newton steps on guesses of which rows bind.
    ActiveSet,
    NearLast,
    /// At the user's point if there is one. Otherwise at Mehrotra's, or with blocks at a large multiple of the
    /// cones' centres.
    Usual,
    /// At the centres; without blocks in the homogeneous embedding, which also converges when there is no optimum.
    Centre,
    /// At the centres, far beyond the last iterate.
    Larger,
    /// At the centres, no larger than the data. Where the optimal set is unbounded, the iterate stays as large
    /// as it starts, and so does its rounding.
    Small,
}

#[derive(Clone, Copy)]
pub(super) struct Variant {
    pub(super) when: When,
    pub(super) refit: Refit,
    pub(super) start: Start,
    pub(super) pace: Pace,
    /// Whether it gives way to a larger start when it crawls.
    pub(super) may_restart: bool,
}

const fn variant(when: When, refit: Refit, start: Start, pace: Pace) -> Variant {
    Variant { when, refit, start, pace, may_restart: true }
}

const fn last(variant: Variant) -> Variant {
    Variant { may_restart: false, ..variant }
}

const QUICK: Refit = Refit::Afresh(Equilibration::Quick);
const ROOMY: Refit = Refit::Afresh(Equilibration::Roomy);
const LARGER: Variant = variant(When::Crawled, Refit::Keep, Start::Larger, Pace::Bold);
const LARGER_CAUTIOUS: Variant = Variant { pace: Pace::Cautious, ..LARGER };
const TILTED: Variant = variant(When::Lopsided, Refit::Tilt, Start::Usual, Pace::Bold);
const RESCALED: Variant = variant(When::Huge, Refit::ByIterate, Start::Usual, Pace::Bold);

pub(super) const PLAN: [Row<Variant>; 19] = [
    Row::presolved(Attempt::ActiveSet, variant(When::Warm, Refit::Reload, Start::ActiveSet, Pace::Hasty)),
    Row::presolved(Attempt::Warm, last(variant(When::Warm, Refit::Reload, Start::NearLast, Pace::Hasty))),
    Row::presolved(Attempt::Warm, last(variant(When::Extended, QUICK, Start::NearLast, Pace::Hasty))),
    Row::presolved(Attempt::Direct, variant(When::Always, QUICK, Start::Usual, Pace::Bold)),
    Row::presolved(Attempt::Rescaled, LARGER),
    Row::presolved(Attempt::Rescaled, LARGER),
    Row::presolved(Attempt::Rescaled, last(LARGER)),
    Row::presolved(Attempt::Rescaled, last(TILTED)),
    Row::presolved(Attempt::Rescaled, last(TILTED)),
    Row::presolved(Attempt::Rescaled, last(Variant { refit: Refit::Leap, ..TILTED })),
    Row::presolved(Attempt::Rescaled, RESCALED),
    Row::presolved(Attempt::Rescaled, RESCALED),
    Row::presolved(Attempt::Embedded, variant(When::Vectors, QUICK, Start::Centre, Pace::Bold)),
    Row::original(Attempt::Direct, last(variant(When::Restructured, QUICK, Start::Usual, Pace::Bold))),
    Row::original(Attempt::Cautious, variant(When::Always, ROOMY, Start::Centre, Pace::Cautious)),
    Row::original(Attempt::Cautious, LARGER_CAUTIOUS),
    Row::original(Attempt::Cautious, LARGER_CAUTIOUS),
    Row::original(Attempt::Cautious, last(LARGER_CAUTIOUS)),
    Row::original(Attempt::Cautious, last(variant(When::Blocks, QUICK, Start::Small, Pace::Even))),
];
