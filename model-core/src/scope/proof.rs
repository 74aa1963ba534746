//! Disciplined convex programming on terms: proofs of curvature and sign, entry by entry.

use dikin_rules::{Curvature, Monotonicity, Place, Violation};

use super::{Arena, Condition, Signs};
use crate::ModelError;
use crate::expr::{Term, Unknown, term};

impl Arena {
    /// When `test` holds for all of `items`.
    pub(crate) fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Condition,
    ) -> Condition {
        let (mut all, mut previous) = (Condition::Always, Condition::Always);
        for item in items {
            let own = test(self, item);
            // One weight on a long sum asks the same of every term.
            if own != previous {
                (all, previous) = (self.tape.and(all, own), own);
            }
            if all == Condition::Never {
                break;
            }
        }
        all
    }

    pub(crate) fn has_curvature(&mut self, terms: &[Term], curvature: Curvature) -> Condition {
        self.all(terms, |arena, term| {
            let Some(node) = arena.node_of(term.unknown) else { return Condition::Always };
            let (along, against) = match curvature {
                Curvature::Convex => (node.convex, node.concave),
                Curvature::Concave => (node.concave, node.convex),
            };
            if (along, against) == (Condition::Always, Condition::Always) {
                return Condition::Always;
            }
            let weight = Signs::of(term.weight());
            arena.tape.either_pair([weight.nonnegative, along], [weight.nonpositive, against])
        })
    }

    pub(crate) fn is_affine(&mut self, terms: &[Term]) -> Condition {
        self.all([Curvature::Convex, Curvature::Concave], |arena, side| arena.has_curvature(terms, side))
    }

    /// When `sign` times every term is nonnegative.
    pub(crate) fn has_sign(&mut self, terms: &[Term], sign: f64) -> Condition {
        self.all(terms.iter().filter(|term| term.scale != 0.0), |arena, term| {
            let (weight, own) = (Signs::of(term.weight().scaled(sign)), arena.signs_of(term.unknown));
            arena
                .tape
                .either_pair([weight.nonnegative, own.nonnegative], [weight.nonpositive, own.nonpositive])
        })
    }

    pub(crate) fn signs(&mut self, terms: &[Term]) -> Signs {
        Signs { nonnegative: self.has_sign(terms, 1.0), nonpositive: self.has_sign(terms, -1.0) }
    }

    fn signs_of(&self, unknown: Unknown) -> Signs {
        match unknown.auxiliary_index() {
            _ if unknown == Unknown::ONE => Signs::NONNEGATIVE,
            Some(index) => self.auxiliaries[index].signs,
            None => self.declared[self.declared.partition_point(|(first, _)| *first <= unknown) - 1].1,
        }
    }

    /// The condition under which the terms may stand at `place`. It is an error if that fails at present.
    pub(crate) fn admit(&mut self, terms: &[Term], place: Place) -> Result<Condition, ModelError> {
        let mut refused = terms;
        let condition = self.all(term::entries(terms), |arena, entry| {
            let own = arena.entry_fits(entry, place);
            if own.holds(&arena.tape.values) {
                return own;
            }
            refused = entry;
            Condition::Never
        });
        if condition == Condition::Never { Err(self.explain(refused, place).into()) } else { Ok(condition) }
    }

    fn entry_fits(&mut self, entry: &[Term], place: Place) -> Condition {
        match (place, place.needs()) {
            (_, Some(curvature)) => self.has_curvature(entry, curvature),
            (Place::Argument { own, slope: Monotonicity::Increasing, .. }, _) => {
                self.has_curvature(entry, own)
            }
            (Place::Argument { own, slope: Monotonicity::Decreasing, .. }, _) => {
                self.has_curvature(entry, own.opposite())
            }
            (Place::Argument { own, slope: Monotonicity::BySign, .. }, _) => {
                let (along, against) =
                    (self.has_curvature(entry, own), self.has_curvature(entry, own.opposite()));
                let affine = self.tape.and(along, against);
                if affine == Condition::Always {
                    return affine;
                }
                let signs = self.signs(entry);
                let monotone =
                    self.tape.either_pair([along, signs.nonnegative], [against, signs.nonpositive]);
                self.tape.or(affine, monotone)
            }
            _ => self.is_affine(entry),
        }
    }

    /// Names the atom that gives an entry its curvature.
    fn explain(&mut self, entry: &[Term], place: Place) -> Violation {
        let holds = |arena: &mut Self, side| arena.has_curvature(entry, side).holds(&arena.tape.values);
        let found = [Curvature::Convex, Curvature::Concave].into_iter().find(|&side| holds(self, side));
        let violation = Violation::not_convex(place, found);
        let culprit = entry.iter().find_map(|term| {
            let (node, weight) = (self.node_of(term.unknown)?, term.weight().value(&self.tape.values));
            let bends = weight != 0.0 && node.convex != node.concave && node.atom.composition(2.0).is_some();
            bends.then_some((node.spelled, weight))
        });
        match culprit {
            Some((atom, weight)) if found.is_some() && weight > 0.0 => violation.about(format!("`{atom}`")),
            Some((atom, _)) if found.is_some() => violation.about(format!("`{atom}` with a negative weight")),
            _ => violation,
        }
    }
}
