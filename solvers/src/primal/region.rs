//! The scaled problem with the barrier of all its cones, and the Newton system of that barrier.

use std::ops::Range;

use dikin_core::{Cone, ConeKind, ConicForm, SolveError};
use dikin_kernels::ldl::Options;
use dikin_kernels::threads;

use super::matrices::MatrixCone;
use super::schur::{self, Quadratic};
use super::units::load_with_matrices;
use crate::cones::{Barrier, OnBoundary, Pair, Scalings, barrier_of};
use crate::newton::{NewtonSystem, Regularisation, Sides};
use crate::problem::{Equilibration, Problem};
use crate::semidefinite::Scratch;
use crate::vector::add_scaled;

/// What keeps the matrix quasidefinite. Refinement takes most of it out of a direction again.
const REGULARISATION: f64 = 1e-11;
/// What tames dependent rows, at some cost in accuracy.
const FIRM_REGULARISATION: f64 = 1e-8;
/// The least and the greatest share by which the diagonal of a Schur complement is raised. A greater one
/// leaves out of a direction what rounding has spoilt, and a lesser one keeps what the optimum may need.
const SHIFTS: [f64; 2] = [2e-15, 1e-11];
const SHIFT_GROWTH: f64 = 4.0;

/// Slacks and multipliers have an entry for each row of the [`Problem`], and then those of the matrix cones.
pub(super) struct Region {
    pub(super) problem: Problem,
    pub(super) b: Vec<f64>,
    /// Σθᵢ
    pub(super) degree: usize,
    /// −ν∇F at the point of the last linearisation: the multipliers of the central path.
    pub(super) force: Vec<f64>,
    pub(super) matrices: Vec<MatrixCone>,
    pub(super) scratch: Scratch,
    /// Whether a lost pivot raises the regularisation.
    pub(super) is_wary: bool,
    cones: Vec<(Range<usize>, Box<dyn Barrier + Send>)>,
    quadratic: Quadratic,
    scalings: Scalings,
    system: NewtonSystem,
    nu: f64,
    shift: f64,
    regularisation: f64,
    mirror_scratch: Vec<f64>,
}

impl Region {
    pub(super) fn new(form: &ConicForm, effort: Equilibration, threads: usize) -> Result<Self, SolveError> {
        let mut problem = Problem::new(form, false)?;
        let mut matrices = Vec::new();
        if form.cones().iter().any(|cone| cone.kind() == ConeKind::Semidefinite) {
            let row_scales = load_with_matrices(&mut problem, form);
            matrices = MatrixCone::all(form, &problem.scales, &row_scales, problem.rows())?;
        } else {
            problem.load(form, effort);
        }
        let quadratic = schur::quadratic_of(&problem);
        if !matrices.is_empty() {
            schur::make_room(&mut problem, &matrices)?;
        }
        let linear = problem.layout.linear_rows();
        let blocks = problem.layout.curved_blocks().chain([(Cone::Nonnegative(linear.len()), linear)]);
        let cones: Vec<_> = blocks.filter_map(|(cone, rows)| Some((rows, barrier_of(cone)?))).collect();
        let degrees = cones.iter().map(|(_, cone)| cone.degree());
        let constants = matrices.iter().flat_map(|cone| cone.block.constant());
        let b: Vec<f64> = problem.b.iter().chain(constants).copied().collect();
        let scalings = problem.scalings();
        let options = Options { threads, expected_factorisations: 60, careful: true };
        Ok(Self {
            degree: degrees.chain(matrices.iter().map(|cone| cone.block.order())).sum(),
            force: vec![0.0; b.len()],
            scratch: Scratch::new(threads::par(threads)),
            system: NewtonSystem::new(&problem, &scalings, options)?,
            is_wary: false,
            nu: 1.0,
            shift: SHIFTS[0],
            regularisation: REGULARISATION,
            mirror_scratch: vec![0.0; problem.layout.matrix_rows()],
            problem,
            b,
            matrices,
            cones,
            quadratic,
            scalings,
        })
    }

    /// The centre e of the cones; zero in the equalities.
    pub(super) fn unit(&self) -> Vec<f64> {
        let mut e = vec![0.0; self.b.len()];
        self.cones.iter().for_each(|(rows, cone)| cone.interior_point(&mut e[rows.clone()]));
        self.matrices.iter().for_each(|cone| cone.block.add_identity(&mut e[cone.span.clone()], 1.0));
        e
    }

    /// Ax and Aᵀz
    pub(super) fn multiply(&mut self, x: &[f64], z: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut ax, mut atz, rows) = (vec![0.0; z.len()], vec![0.0; x.len()], self.problem.rows());
        self.problem.multiply(x, &z[..rows], &mut ax[..rows], &mut atz, &mut self.mirror_scratch);
        for MatrixCone { block, span, .. } in &self.matrices {
            block.subtract_combination(&mut ax[span.clone()], x);
            block.add_inner_products(&mut atz, 1.0, &z[span.clone()]);
        }
        ax[rows..].iter_mut().for_each(|entry| *entry = -*entry);
        (ax, atz)
    }

    /// b − Ax
    pub(super) fn slack(&mut self, x: &[f64]) -> Vec<f64> {
        let (mut slack, _) = self.multiply(x, &vec![0.0; self.b.len()]);
        slack.iter_mut().zip(&self.b).for_each(|(slack, b)| *slack = b - *slack);
        slack
    }

    /// Px
    pub(super) fn curve(&self, x: &[f64]) -> Vec<f64> {
        let mut px = vec![0.0; x.len()];
        for &(i, j, p) in &self.quadratic {
            px[i] += p * x[j];
            if i != j {
                px[j] += p * x[i];
            }
        }
        px
    }

    /// F(s), or `None` unless `s` is strictly inside. The two methods below need `s` to be the last point asked.
    pub(super) fn barrier(&mut self, s: &[f64]) -> Option<f64> {
        let mut sum = 0.0;
        for (rows, cone) in &self.cones {
            let s = &s[rows.clone()];
            sum += cone.contains(s).then(|| cone.value(s))?;
        }
        for cone in &mut self.matrices {
            sum += cone.barrier(s, &mut self.scratch)?;
        }
        sum.is_finite().then_some(sum)
    }

    /// The step from `s` along `ds` that reaches the boundary, or `limit` if that is less.
    pub(super) fn longest_step(&mut self, s: &[f64], ds: &[f64], limit: f64) -> f64 {
        let limit = (self.cones.iter())
            .fold(limit, |limit, (rows, cone)| cone.longest_step(&s[rows.clone()], &ds[rows.clone()], limit));
        self.matrices.iter_mut().fold(limit, |limit, cone| cone.longest_step(ds, limit, &mut self.scratch))
    }

    /// Factors the Newton system of f + νF at `s`, with `stiffness` added to the diagonal of P.
    pub(super) fn linearise(&mut self, s: &[f64], nu: f64, stiffness: f64) -> Result<(), OnBoundary> {
        self.nu = nu;
        for (rows, cone) in &self.cones {
            let force = &mut self.force[rows.clone()];
            cone.gradient(&s[rows.clone()], force);
            force.iter_mut().for_each(|force| *force *= -nu);
        }
        self.scalings.update(Pair { s, z: &self.force })?;
        let regularisation =
            Regularisation { primal: stiffness + self.regularisation, dual: self.regularisation };
        if self.matrices.is_empty() {
            let lost_pivots = self.system.factor(&self.problem, &self.scalings, regularisation);
            if lost_pivots > 0 && self.is_wary && self.regularisation < FIRM_REGULARISATION {
                self.regularisation *= 10.0;
                return self.linearise(s, nu, stiffness);
            }
            return Ok(());
        }
        self.matrices.iter_mut().for_each(|cone| cone.linearise(nu, &mut self.force, &mut self.scratch));
        loop {
            let Self { problem, quadratic, matrices, shift, scratch, .. } = self;
            schur::assemble(problem, quadratic, matrices, nu, *shift, scratch);
            self.system.load(&self.problem);
            let lost_pivots = self.system.factor(&self.problem, &self.scalings, regularisation);
            if lost_pivots == 0 || !self.raise_shift() {
                return Ok(());
            }
        }
    }

    /// Says whether the shift could still be raised.
    pub(super) fn raise_shift(&mut self) -> bool {
        let can_grow = self.shift < SHIFTS[1];
        self.shift *= if can_grow { SHIFT_GROWTH } else { 1.0 };
        can_grow
    }

    /// Replaces f and g with Δx and Δz and returns Δs, where PΔx + AᵀΔz = f, AΔx + Δs = g and Δz = −ν∇²F·Δs.
    pub(super) fn solve(&mut self, f: &mut [f64], g: &mut [f64]) -> Vec<f64> {
        let rows = self.problem.rows();
        let mut ds = vec![0.0; g.len()];
        ds[rows..].copy_from_slice(&g[rows..]);
        for cone in &mut self.matrices {
            cone.respond(self.nu, &ds, g, &mut self.scratch);
            cone.block.add_inner_products(f, -1.0, &g[cone.span.clone()]);
        }
        self.system.solve(&self.problem, &self.scalings, Sides { x: f, z: &mut g[..rows] });
        self.slack_response(g, &mut ds);
        for cone in &mut self.matrices {
            cone.block.subtract_combination(&mut ds[cone.span.clone()], f);
            cone.respond(self.nu, &ds, g, &mut self.scratch);
        }
        ds
    }

    /// Writes Δs = −(ν∇²F)⁻¹Δz for the cones of vectors.
    pub(super) fn slack_response(&mut self, dz: &[f64], ds: &mut [f64]) {
        self.scalings.apply(dz, ds);
        ds[..self.problem.rows()].iter_mut().for_each(|ds| *ds = -*ds);
    }

    /// Px + c
    pub(super) fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = self.curve(x);
        add_scaled(&mut gradient, 1.0, &self.problem.c);
        gradient
    }
}
