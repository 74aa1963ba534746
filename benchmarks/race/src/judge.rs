//! Decides which claims are right. Every solver, dikin too, is held to the same rule.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::entrant::{Attempt, Claim};

/// For the rows, and for an objective that has no tolerance of its own.
pub const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Solved,
    /// The claim differs from the known answer or, without one, no most common answer bears it out.
    Differs,
    /// The objective is right, but the point misses a constraint.
    Violates,
    Unsolved,
}

/// Known answers by file name, each with the relative tolerance of its objective.
#[derive(Debug, Default)]
pub struct Answers(HashMap<String, (Claim, f64)>);

impl Answers {
    pub fn read(path: &Path) -> Result<Self> {
        let text =
            std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        let mut lines = text.lines().filter(|line| !line.is_empty());
        let heading = lines.next().unwrap_or_default();
        let answer = |line: &str| {
            let fields: HashMap<_, _> = heading.split('\t').zip(line.split('\t')).collect();
            let field =
                |name| fields.get(name).copied().with_context(|| format!("there is no column `{name}`"));
            let answer = match field("status")? {
                "optimal" => (Claim::Optimal(field("objective")?.parse()?), field("tolerance")?.parse()?),
                "infeasible" => (Claim::Infeasible, 0.0),
                "unbounded" => (Claim::Unbounded, 0.0),
                other => bail!("the status `{other}` is not optimal, infeasible or unbounded"),
            };
            Ok((field("file")?.to_owned(), answer))
        };
        let answers = lines.map(|line| answer(line).with_context(|| format!("{}: `{line}`", path.display())));
        answers.collect::<Result<_>>().map(Self)
    }

    pub fn judge(&self, name: &str, attempts: Vec<Option<Attempt>>) -> Vec<Option<(Attempt, Verdict)>> {
        let claims: Vec<_> = attempts
            .iter()
            .filter_map(|attempt| attempt.filter(|attempt| !attempt.violates)?.claim)
            .collect();
        let answer =
            self.0.get(name).copied().or_else(|| most_common(&claims).map(|claim| (claim, TOLERANCE)));
        let verdict = |attempt: Attempt| match (attempt.claim, answer) {
            (None, _) => Verdict::Unsolved,
            (Some(claim), Some((answer, tolerance))) if agree(claim, answer, tolerance) => {
                if attempt.violates { Verdict::Violates } else { Verdict::Solved }
            }
            (Some(_), None) if attempt.violates => Verdict::Violates,
            _ => Verdict::Differs,
        };
        attempts.into_iter().map(|attempt| attempt.map(|attempt| (attempt, verdict(attempt)))).collect()
    }
}

fn agree(claim: Claim, answer: Claim, tolerance: f64) -> bool {
    match (claim, answer) {
        (Claim::Optimal(found), Claim::Optimal(known)) => {
            (found - known).abs() <= tolerance * (1.0 + known.abs())
        }
        _ => claim == answer,
    }
}

/// The claim that most others agree with, unless a different one has as much support.
fn most_common(claims: &[Claim]) -> Option<Claim> {
    let support = |claim: Claim| claims.iter().filter(|&&other| agree(other, claim, TOLERANCE)).count();
    let best = claims.iter().copied().max_by_key(|&claim| support(claim))?;
    claims
        .iter()
        .all(|&other| agree(other, best, TOLERANCE) || support(other) < support(best))
        .then_some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_majority_decides_and_a_tie_does_not() {
        let (one, nearly_one) = (Claim::Optimal(1.0), Claim::Optimal(1.0 + 1e-7));
        assert_eq!(most_common(&[one, Claim::Infeasible, nearly_one]), Some(nearly_one));
        assert_eq!(most_common(&[one, Claim::Optimal(1.001)]), None);
    }
}
