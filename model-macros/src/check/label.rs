//! Labels, with keys and without.

use dikin_rules::Algebra;
use syn::ext::IdentExt;

use super::Checker;
use crate::checked::{self, Field, Members, NewKey};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Label, Statement};

impl Checker {
    /// Gives the label's number and its key. The branches of an `if` may share a label, and so may any statements
    /// that give it keys.
    pub(super) fn label(
        &mut self,
        statement: &Statement,
        Label { name, key }: &Label,
        (rank, algebra): (RankRule, Algebra),
        has_shadow_price: bool,
    ) -> Option<(usize, Option<NewKey>)> {
        if self.model.parts.iter().any(|part| part.field.name.unraw() == name.unraw()) {
            self.report_twice(name);
            return None;
        }
        let known = self.model.labels.iter().position(|label| label.field.name.unraw() == name.unraw());
        let number = known.unwrap_or(self.model.labels.len());
        if let Some(label) = self.model.labels.get_mut(number) {
            let runs_too = |(nesting, used): &(super::Nesting, usize)| {
                *used == number && nesting.runs_with(&self.nesting)
            };
            if matches!(label.field.members, Members::Keyed(_)) != key.is_some() {
                self.report_name(
                    name,
                    format!("the label `{name}` has a key in one place and none in another"),
                );
                return None;
            }
            if key.is_none() && self.label_uses.iter().any(runs_too) {
                self.report_name(
                    name,
                    format!("the label `{name}` is declared twice; each constraint needs its own"),
                );
                return None;
            }
            label.field.rank = label.field.rank.combine(&rank, Rank::broadcast);
            label.field.algebra = label.field.algebra.join(algebra);
            label.has_shadow_price &= has_shadow_price;
        } else {
            let members = match key {
                Some((_, key)) => {
                    self.model.key_types.push(self.key_types.as_ref().map(|types| types.presumed(key)));
                    Members::Keyed(self.model.key_types.len() - 1)
                }
                None if self.nesting.is_top() => Members::One,
                None => Members::List,
            };
            let field = Field { name: name.clone(), docs: statement.docs.clone(), rank, algebra, members };
            self.model.labels.push(checked::Label { field, has_shadow_price });
        }
        self.label_uses.push((self.nesting.clone(), number));
        Some(match (key, self.model.labels[number].field.members) {
            (Some((tokens, key)), Members::Keyed(types)) => {
                (number, Some(self.new_key(key, types, tokens.clone())))
            }
            _ => (number, None),
        })
    }
}
