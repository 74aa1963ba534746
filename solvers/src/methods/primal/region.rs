//! The scaled problem with the barrier of all its cones, and the Newton system of that barrier.

use std::ops::Range;

use dikin_core::ConicForm;
use dikin_kernels::ldl::Options;
use dikin_kernels::threads;

use super::matrices::Matrices;
use crate::cones::{Barrier, OnBoundary, Orthant, Pair, Role, Scalings, role_of};
use crate::newton::augmented::AugmentedSystem;
use crate::newton::schur::{Assembly, SchurSystem};
use crate::newton::{Regularisation, RightSide};
use crate::scaling::{Arrangement, Equilibration, Problem};
use crate::setback::Setback;
use crate::supervise::Supervisor;
use crate::vector::add_scaled;

/// What keeps the matrix quasidefinite. Refinement takes most of it out of a direction again.
const REGULARISATION: f64 = 1e-11;
/// What tames dependent rows, at some cost in accuracy.
const FIRM_REGULARISATION: f64 = 1e-8;
/// The least and the greatest share by which the diagonal of a Schur complement is raised. A greater one
/// leaves out of a direction what rounding has spoilt, and a lesser one keeps what the optimum may need.
const LEAST_SHIFT: f64 = 2e-15;
const GREATEST_SHIFT: f64 = 1e-11;
const SHIFT_GROWTH: f64 = 4.0;
const EXPECTED_FACTORISATIONS: usize = 60;

#[allow(clippy::large_enum_variant, reason = "one value for each attempt")]
enum System {
    Augmented(AugmentedSystem),
    Schur(SchurSystem<f64>),
}

/// Its vectors have an entry for each variable or row of the [`Problem`], and then those of the [`Matrices`].
pub(super) struct Region {
    pub(super) problem: Problem,
    pub(super) b: Vec<f64>,
    pub(super) c: Vec<f64>,
    /// Σθᵢ
    pub(super) degree: usize,
    /// −ν∇F at the point of the last linearisation: the multipliers of the central path.
    pub(super) force: Vec<f64>,
    pub(super) matrices: Matrices,
    /// Whether a lost pivot raises the regularisation.
    pub(super) is_wary: bool,
    cones: Vec<(Range<usize>, Box<dyn Barrier>)>,
    scalings: Scalings,
    system: System,
    nu: f64,
    shift: f64,
    regularisation: f64,
    mirror_scratch: Vec<f64>,
}

impl Region {
    pub(super) fn new(
        form: &ConicForm,
        effort: Equilibration,
        supervisor: &Supervisor,
    ) -> Result<Self, Setback> {
        let (threads, alarm) = (supervisor.settings().threads, supervisor.alarm());
        let mut problem = Problem::new(form, Arrangement::default())?;
        problem.load(form, effort);
        let mut cones: Vec<(_, Box<dyn Barrier>)> = Vec::new();
        for placed in &problem.layout.nonlinear {
            if let Role::Nonlinear(cone) = role_of(placed.of_form) {
                cones.push((placed.rows.clone(), cone));
            }
        }
        let linear = problem.layout.linear_rows();
        cones.push((linear.clone(), Box::new(Orthant { size: linear.len() })));
        let (scalings, par) = (problem.scalings(), threads::par(threads));
        let (mut b, mut c) = (problem.b.clone(), problem.c.clone());
        let matrices = Matrices::new(&problem, &mut b, &mut c, par);
        let system = if problem.has_blocks() {
            System::Schur(SchurSystem::new(&problem, &scalings, |_| false, par, alarm)?)
        } else {
            let options =
                Options { threads, expected_factorisations: EXPECTED_FACTORISATIONS, careful: true };
            System::Augmented(AugmentedSystem::new(&problem, &scalings, options, alarm)?)
        };
        let mut region = Self {
            degree: 0,
            force: vec![0.0; b.len()],
            matrices,
            is_wary: false,
            nu: 1.0,
            shift: LEAST_SHIFT,
            regularisation: REGULARISATION,
            mirror_scratch: vec![0.0; problem.layout.matrix_rows()],
            problem,
            b,
            c,
            cones,
            scalings,
            system,
        };
        let mut degree = 0;
        region.for_each_cone(|_, cone| degree += cone.degree());
        Ok(Self { degree, ..region })
    }

    fn for_each_cone(&mut self, mut visit: impl FnMut(Range<usize>, &mut dyn Barrier)) {
        self.cones.iter_mut().for_each(|(rows, cone)| visit(rows.clone(), &mut **cone));
        self.matrices.for_each(&self.problem, |span, mut cone| visit(span, &mut cone));
    }

    /// The centre e of the cones; zero in the equalities.
    pub(super) fn unit(&mut self) -> Vec<f64> {
        let mut e = vec![0.0; self.b.len()];
        self.for_each_cone(|rows, cone| cone.interior_point(&mut e[rows]));
        e
    }

    /// Ax and Aᵀz
    pub(super) fn multiply(&mut self, x: &[f64], z: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut ax, mut atz, rows) = (vec![0.0; z.len()], vec![0.0; x.len()], self.problem.rows());
        let n = self.problem.variables();
        self.problem.multiply(&x[..n], &z[..rows], &mut ax[..rows], &mut atz[..n], &mut self.mirror_scratch);
        self.matrices.multiply(&self.problem, x, z, &mut ax, &mut atz);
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
        if self.problem.is_quadratic {
            self.problem.multiply_quadratic(&x[..self.problem.variables()], &mut px);
        }
        px
    }

    /// F(s), or `None` unless `s` is strictly inside. The two methods below need `s` to be the last point asked.
    pub(super) fn barrier(&mut self, s: &[f64]) -> Option<f64> {
        let mut sum = Some(0.0);
        self.for_each_cone(|rows, cone| sum = sum.and_then(|sum| Some(sum + cone.value(&s[rows])?)));
        sum.filter(|sum| sum.is_finite())
    }

    /// The step from `s` along `ds` that reaches the boundary, or `limit` if that is less.
    pub(super) fn longest_step(&mut self, s: &[f64], ds: &[f64], mut limit: f64) -> f64 {
        self.for_each_cone(|rows, cone| limit = cone.longest_step(&s[rows.clone()], &ds[rows], limit));
        limit
    }

    /// Factors the Newton system of f + νF at `s`, with `stiffness` added to the diagonal of P.
    pub(super) fn linearise(&mut self, s: &[f64], nu: f64, stiffness: f64) -> Result<(), OnBoundary> {
        let mut force = std::mem::take(&mut self.force);
        self.for_each_cone(|rows, cone| {
            cone.gradient(&s[rows.clone()], &mut force[rows.clone()]);
            force[rows].iter_mut().for_each(|force| *force *= -nu);
        });
        (self.nu, self.force) = (nu, force);
        self.scalings.update(Pair { s, z: &self.force })?;
        let regularisation =
            Regularisation { primal: stiffness + self.regularisation, dual: self.regularisation };
        let Self { problem, scalings, matrices, .. } = self;
        match &mut self.system {
            System::Augmented(system) => {
                let lost_pivots = system.factor(problem, scalings, regularisation);
                if system.was_abandoned() {
                    return Err(OnBoundary);
                }
                if lost_pivots > 0 && self.is_wary && self.regularisation < FIRM_REGULARISATION {
                    self.regularisation *= 10.0;
                    return self.linearise(s, nu, stiffness);
                }
                Ok(())
            }
            System::Schur(system) => {
                let add_blocks = |assembly: &mut Assembly<f64>, alarm: &_| {
                    matrices.assemble(problem, s, nu, alarm, assembly)
                };
                system
                    .factor(problem, scalings, regularisation, self.shift, add_blocks)
                    .map_err(|_| OnBoundary)
            }
        }
    }

    pub(super) fn raise_shift(&mut self) {
        self.shift *= if self.shift < GREATEST_SHIFT { SHIFT_GROWTH } else { 1.0 };
    }

    /// Replaces f and g with Δx and Δz and returns Δs, where PΔx + AᵀΔz = f, AΔx + Δs = g and Δz = −ν∇²F·Δs.
    pub(super) fn solve(&mut self, f: &mut [f64], g: &mut [f64]) -> Vec<f64> {
        let (rows, nu) = (self.problem.rows(), self.nu);
        let mut ds = vec![0.0; g.len()];
        ds[rows..].copy_from_slice(&g[rows..]);
        self.matrices.eliminate(&self.problem, nu, f, g, &ds);
        let side = RightSide { x: &mut f[..self.problem.variables()], z: &mut g[..rows] };
        match &mut self.system {
            System::Augmented(system) => system.solve(&self.problem, &self.scalings, side),
            System::Schur(system) => system.solve(&self.problem, &self.scalings, side),
        }
        self.slack_response(g, &mut ds);
        self.matrices.substitute(&self.problem, nu, f, g, &mut ds);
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
        add_scaled(&mut gradient, 1.0, &self.c);
        gradient
    }
}
