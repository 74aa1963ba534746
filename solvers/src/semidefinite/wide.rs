//! The operations of a block in double-double arithmetic.

use dikin_kernels::dense::{Wide, WideSquare, par_for};
use dikin_kernels::threads;
use faer::Par;

use super::{Block, Scratch};

/// The columns of the Schur complement that a thread forms at a time.
const COLUMNS: usize = 32;

impl Block {
    /// Adds the matrix with these coordinates to `out`.
    pub(crate) fn add_wide(&self, out: &mut WideSquare, coordinates: &[Wide]) {
        for (&[a, b], &value) in self.positions.iter().zip(coordinates) {
            let (a, b) = (a as usize, b as usize);
            if a < self.order {
                out[(a, b)] += value;
                out[(b, a)] = out[(a, b)];
            } else if value != Wide::default() {
                let v = self.wide_dyad(a - self.order);
                (0..self.order).for_each(|j| Wide::add_scaled(out.column_mut(j), value * v[j], &v));
            }
        }
    }

    /// The coordinates of Σ uᵢAᵢ.
    pub(crate) fn wide_combination(&self, u: impl Fn(usize) -> Wide) -> Vec<Wide> {
        let mut coordinates = vec![Wide::default(); self.positions.len()];
        for (k, &unknown) in self.unknowns.iter().enumerate() {
            let factor = u(unknown);
            self.matrices.vector(k).for_each(|(place, value)| coordinates[place] += factor * value.into());
        }
        coordinates
    }

    /// The coordinates of C − Σ uᵢAᵢ − T, given those of T.
    pub(crate) fn wide_residual(&self, coordinates: &[Wide], u: impl Fn(usize) -> Wide) -> Vec<Wide> {
        let mut residual = self.wide_combination(u);
        for ((entry, &constant), &value) in residual.iter_mut().zip(self.constant()).zip(coordinates) {
            *entry = Wide::from(constant) - *entry - value;
        }
        residual
    }

    /// Each unknown with its ⟨Aᵢ, Y⟩.
    pub(crate) fn wide_inner_products(&self, y: &WideSquare) -> impl Iterator<Item = (usize, Wide)> {
        let mut products = vec![Wide::default(); self.unknowns.len()];
        Wide::inner_products(&mut products, &self.matrices, 0, &self.wide_samples(y, self.reach[0]));
        self.unknowns.iter().copied().zip(products)
    }

    /// [`schur_complement`](Self::schur_complement) in wide numbers.
    pub(crate) fn wide_schur_complement(
        &self,
        y: &WideSquare,
        inverse: &WideSquare,
        par: Par,
        mut add: impl FnMut(usize, usize, Wide),
    ) {
        let count = self.unknowns.len();
        let dyads: Vec<_> = (0..self.dyads.ncols()).map(|d| self.wide_dyad(d)).collect();
        let degree = par_for(self.wide_cost() as usize, par).degree();
        let mut shares: Vec<Vec<(usize, Vec<Wide>)>> = vec![Vec::new(); degree];
        for first in (0..count).step_by(degree * COLUMNS) {
            threads::for_each(&mut shares, |share, columns| {
                let own = (first + share..count).step_by(degree).take(COLUMNS);
                columns.extend(own.map(|k| (k, self.wide_column(k, [y, inverse], &dyads))));
            });
            for (k, products) in shares.iter_mut().flat_map(|columns| columns.drain(..)) {
                self.unknowns[k..].iter().zip(products).for_each(|(&j, m)| add(j, self.unknowns[k], m));
            }
        }
    }

    /// Column `k` of the Schur complement, from its diagonal down.
    fn wide_column(&self, k: usize, [y, inverse]: [&WideSquare; 2], dyads: &[Vec<Wide>]) -> Vec<Wide> {
        let zeros = |length| vec![Wide::default(); length];
        let samples = if let Some(span) = &self.spans[k] {
            let mut samples = zeros(self.reach[k]);
            let mut images = [(); 2].map(|()| zeros(self.order + dyads.len()));
            for pair in &self.terms.pairs[span.clone()] {
                for ((image, matrix), &vector) in images.iter_mut().zip([y, inverse]).zip(pair) {
                    let (image, with_dyads) = image.split_at_mut(self.order);
                    image.fill(Wide::default());
                    for (j, value) in self.terms.vectors.vector(vector) {
                        Wide::add_scaled(image, value.into(), matrix.column(j));
                    }
                    with_dyads.iter_mut().zip(dyads).for_each(|(out, v)| *out = Wide::dot(v, image));
                }
                Wide::add_samples(&mut samples, &self.positions, &images[0], &images[1]);
            }
            samples
        } else {
            self.wide_samples(&self.wide_triple_product(y, k, inverse), self.reach[k])
        };
        let mut products = zeros(self.unknowns.len() - k);
        Wide::inner_products(&mut products, &self.matrices, k, &samples);
        products
    }

    /// An estimate of the nanoseconds that one iteration takes.
    pub(crate) fn wide_cost(&self) -> f64 {
        let cube = (self.order as f64).powi(3);
        let column = |k: usize| {
            let samples =
                self.spans[k].as_ref().map_or(0.5 * cube, |span| (3 * span.len() * self.reach[k]) as f64);
            samples + ((k + 1) * self.matrices.vector(k).len()) as f64
        };
        5.0 * cube + (0..self.spans.len()).map(column).sum::<f64>()
    }

    fn wide_triple_product(&self, y: &WideSquare, k: usize, inverse: &WideSquare) -> WideSquare {
        let mut coordinates = vec![Wide::default(); self.reach[k]];
        self.matrices.vector(k).for_each(|(place, value)| coordinates[place] = value.into());
        let [mut matrix, mut left] = [(); 2].map(|()| WideSquare::zeros(self.order));
        self.add_wide(&mut matrix, &coordinates);
        left.add_product(y, &matrix);
        matrix.clear();
        matrix.add_product(&left, inverse);
        matrix
    }

    fn wide_samples(&self, y: &WideSquare, count: usize) -> Vec<Wide> {
        let sample = |&[a, b]: &[u32; 2]| match (a as usize, b as usize) {
            (a, _) if a >= self.order => {
                let (v, mut image) = (self.wide_dyad(a - self.order), vec![Wide::default(); self.order]);
                y.add_times(&mut image, &v);
                Wide::dot(&v, &image)
            }
            (a, b) if a == b => y[(a, a)],
            (a, b) => y[(a, b)] + y[(b, a)],
        };
        self.positions[..count].iter().map(sample).collect()
    }

    fn wide_dyad(&self, d: usize) -> Vec<Wide> {
        widen(self.dyads.col_as_slice(d))
    }
}

pub(crate) fn widen(values: &[f64]) -> Vec<Wide> {
    values.iter().map(|&value| value.into()).collect()
}

/// [`longest_dense_step`](super::longest_dense_step) in wide numbers.
pub(crate) fn longest_wide_step(
    factor: &WideSquare,
    direction: &WideSquare,
    limit: f64,
    accuracy: f64,
    scratch: &mut Scratch,
) -> f64 {
    let order = factor.column(0).len();
    let [mut input, mut image] = [(); 2].map(|()| vec![Wide::default(); order]);
    scratch.lanczos[0].longest_step(order, limit, accuracy, |out, x| {
        input.iter_mut().zip(x).for_each(|(input, x)| *input = Wide::from(*x));
        factor.solve_upper(&mut input);
        image.fill(Wide::default());
        direction.add_times(&mut image, &input);
        factor.solve_lower(&mut image);
        out.iter_mut().zip(&image).for_each(|(out, value)| *out = value.rounded());
    })
}
