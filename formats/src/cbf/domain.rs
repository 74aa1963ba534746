//! The domains of CBF, in terms of the cones of the standard form.

use std::rc::Rc;

use dikin_core::Cone;

use crate::ReadErrorKind;
use crate::draft::Rows;
use crate::error::{malformed, quoted};
use crate::layout::Item;
use crate::text::{index, keyword};

#[derive(Clone, Debug)]
pub(super) enum Domain {
    Free,
    Nonnegative,
    Nonpositive,
    Zero,
    Quadratic,
    RotatedQuadratic,
    Exponential,
    DualExponential,
    /// The lower triangle of a semidefinite matrix by columns, times √2 off the diagonal.
    Semidefinite,
    /// ∏ xᵢ^αᵢ ≥ ‖the other entries‖, with α in proportion to the weights; xᵢ/αᵢ for xᵢ in the dual.
    Power {
        weights: Rc<[f64]>,
        dual: bool,
    },
    /// The power cone whose weights are all equal, with one other entry.
    GeometricMean {
        dual: bool,
    },
    /// x₀ ≥ the largest size of the other entries.
    InfinityNorm,
    /// x₀ ≥ the sum of the sizes of the other entries.
    OneNorm,
}

/// The weights that POWCONES and POW*CONES declare.
#[derive(Debug, Default)]
pub(super) struct PowerTables {
    pub(super) primal: Vec<Rc<[f64]>>,
    pub(super) dual: Vec<Rc<[f64]>>,
}

impl Domain {
    pub(super) fn parse(word: &str, size: usize, powers: &PowerTables) -> Result<Self, ReadErrorKind> {
        let domain = match word.to_ascii_uppercase().as_str() {
            "F" => Self::Free,
            "L+" => Self::Nonnegative,
            "L-" => Self::Nonpositive,
            "L=" => Self::Zero,
            "Q" => Self::Quadratic,
            "QR" => Self::RotatedQuadratic,
            "EXP" => Self::Exponential,
            "EXP*" => Self::DualExponential,
            "SVECPSD" => Self::Semidefinite,
            "GMEANABS" => Self::GeometricMean { dual: false },
            "GMEANABS*" => Self::GeometricMean { dual: true },
            "INFNORM" => Self::InfinityNorm,
            "ONENORM" => Self::OneNorm,
            _ => Self::parse_power(word, powers)?,
        };
        let fits = match &domain {
            Self::Free | Self::Nonnegative | Self::Nonpositive | Self::Zero => true,
            Self::Quadratic | Self::InfinityNorm | Self::OneNorm => size >= 1,
            Self::RotatedQuadratic | Self::GeometricMean { .. } => size >= 2,
            Self::Exponential | Self::DualExponential => size == 3,
            Self::Semidefinite => Cone::Semidefinite(order_of_triangle(size)).rows() == size,
            Self::Power { weights, .. } => size >= weights.len(),
        };
        if fits {
            Ok(domain)
        } else {
            Err(malformed!("the cone {} cannot have {size} entries", quoted(word)))
        }
    }

    fn parse_power(word: &str, powers: &PowerTables) -> Result<Self, ReadErrorKind> {
        let parts = word.strip_prefix('@').and_then(|rest| rest.split_once(':'));
        let Some((place, Some(dual))) =
            parts.map(|(place, name)| (place, keyword(name, &[("POW", false), ("POW*", true)])))
        else {
            let known = "F, L+, L-, L=, Q, QR, EXP, EXP*, @k:POW, @k:POW*, SVECPSD, GMEANABS, GMEANABS*, INFNORM or ONENORM";
            return Err(ReadErrorKind::Unsupported(format!(
                "the cone {} is not one of {known}",
                quoted(word)
            )));
        };
        let table = if dual { &powers.dual } else { &powers.primal };
        Ok(Self::Power { weights: table[index(place, 0, table.len(), "power cone")?].clone(), dual })
    }

    /// Confines `item(0)` to `item(size − 1)`. Helper variables are numbered from `first_helper`.
    pub(super) fn confine(
        &self,
        item: &dyn Fn(usize) -> Item,
        size: usize,
        rows: &mut Rows,
        first_helper: usize,
    ) {
        let mut lowering = Lowering { rows, first_helper };
        let mut each = |lower, upper| (0..size).for_each(|k| lowering.rows.confine(item(k), lower, upper));
        let entries = (0..size).map(|k| (item(k), 1.0));
        match self {
            Self::Free => {}
            Self::Nonnegative => each(0.0, f64::INFINITY),
            Self::Nonpositive => each(f64::NEG_INFINITY, 0.0),
            Self::Zero => each(0.0, 0.0),
            Self::Quadratic => lowering.cone(Cone::SecondOrder(size), entries),
            Self::RotatedQuadratic => lowering.cone(Cone::RotatedSecondOrder(size), entries),
            Self::Exponential => lowering.cone(Cone::Exponential, entries.rev()),
            Self::DualExponential => {
                // x₀ ≥ −x₂·exp(x₁/x₂ − 1), x₂ ≤ 0 says that (x₂ − x₁, −x₂, x₀) is in the primal cone.
                let group = lowering.rows.open(Cone::Exponential);
                group.push(&[(item(2), 1.0), (item(1), -1.0)], 0.0);
                group.push(&[(item(2), -1.0)], 0.0);
                group.push(&[(item(0), 1.0)], 0.0);
            }
            Self::Semidefinite => {
                let n = order_of_triangle(size);
                let places = (0..n).flat_map(|i| (0..=i).map(move |j| j * (2 * n - j - 1) / 2 + i));
                lowering.cone(Cone::Semidefinite(n), places.map(|k| (item(k), 1.0)));
            }
            Self::Power { weights, dual } => lowering.power(weights, *dual, &entries.collect::<Vec<_>>()),
            Self::GeometricMean { dual } => {
                lowering.power(&vec![1.0; size - 1], *dual, &entries.collect::<Vec<_>>())
            }
            Self::InfinityNorm => {
                lowering.rows.confine(item(0), 0.0, f64::INFINITY);
                (1..size).for_each(|k| lowering.cone(Cone::SecondOrder(2), [(item(0), 1.0), (item(k), 1.0)]));
            }
            Self::OneNorm => {
                let mut slack = vec![(item(0), 1.0)];
                for entry in entries.skip(1) {
                    let size = lowering.helper();
                    lowering.cone(Cone::SecondOrder(2), [size, entry]);
                    slack.push((size.0, -1.0));
                }
                lowering.rows.open(Cone::Nonnegative(1)).push(&slack, 0.0);
            }
        }
    }
}

fn order_of_triangle(entries: usize) -> usize {
    crate::layout::triangle_entry(entries).1
}

struct Lowering<'a> {
    rows: &'a mut Rows,
    first_helper: usize,
}

impl Lowering<'_> {
    fn cone(&mut self, cone: Cone, entries: impl IntoIterator<Item = (Item, f64)>) {
        let group = self.rows.open(cone);
        entries.into_iter().for_each(|entry| group.push(&[entry], 0.0));
    }

    fn helper(&mut self) -> (Item, f64) {
        self.rows.helpers += 1;
        (Item::Variable(self.first_helper + self.rows.helpers - 1), 1.0)
    }

    /// A chain of three-dimensional cones: the mean of the first k + 1 bases is a mean of that of the
    /// first k and the next base, and the last mean bounds the norm.
    fn power(&mut self, weights: &[f64], dual: bool, entries: &[(Item, f64)]) {
        let total: f64 = weights.iter().sum();
        let base = |k: usize| (entries[k].0, if dual { total / weights[k] } else { 1.0 });
        let (count, others) = (weights.len(), &entries[weights.len()..]);
        if others.is_empty() {
            return entries.iter().for_each(|entry| self.rows.confine(entry.0, 0.0, f64::INFINITY));
        }
        let ends_in_norm = count == 1 || others.len() > 1;
        let (mut mean, mut weight) = (base(0), weights[0]);
        for k in 1..count {
            let next = if k + 1 == count && !ends_in_norm { others[0] } else { self.helper() };
            self.cone(Cone::Power(weight / (weight + weights[k])), [mean, base(k), next]);
            (mean, weight) = (next, weight + weights[k]);
        }
        if ends_in_norm {
            self.cone(Cone::SecondOrder(1 + others.len()), [mean].into_iter().chain(others.iter().copied()));
        }
    }
}
