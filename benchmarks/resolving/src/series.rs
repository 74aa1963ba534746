//! The problems that dikin met, tick by tick, for the peers to solve.

use dikin::{ConicForm, PrimalDual};
use serde::{Deserialize, Serialize};

use crate::Fallible;

/// One change of the data and the solve after it.
#[derive(Deserialize)]
pub struct Tick {
    pub seconds: f64,
    pub steps: usize,
    pub objective: f64,
}

/// The vector of the form that changes.
#[derive(Clone, Copy, Serialize)]
pub enum Change {
    Cost,
    RightSide,
}

pub struct Series {
    pub first: ConicForm,
    pub change: Change,
    /// The stage of each variable, if the problem has stages; otherwise it is dense.
    pub stages: Option<Vec<usize>>,
    /// The changing vector at each tick.
    pub vectors: Vec<Vec<f64>>,
    pub ticks: Vec<Tick>,
    pub optima: Vec<f64>,
}

impl Series {
    pub fn new(first: &ConicForm, change: Change, stages: Option<Vec<usize>>) -> Self {
        Self {
            first: first.clone(),
            change,
            stages,
            vectors: Vec::new(),
            ticks: Vec::new(),
            optima: Vec::new(),
        }
    }

    pub fn record(&mut self, form: &ConicForm, tick: Tick) {
        self.vectors.push(match self.change {
            Change::Cost => form.c().to_vec(),
            Change::RightSide => form.b().to_vec(),
        });
        self.ticks.push(tick);
    }

    /// Works out the optima, after the timed loop so as to leave its caches alone.
    pub fn with_optima(mut self) -> Fallible<Self> {
        let first = &self.first;
        for vector in &self.vectors {
            let (c, b) = match self.change {
                Change::Cost => (&vector[..], first.b()),
                Change::RightSide => (first.c(), &vector[..]),
            };
            let form = ConicForm::new(c.to_vec(), first.a().clone(), b.to_vec(), first.cones().to_vec())?;
            let form = form.with_quadratic(first.p().clone())?;
            self.optima.push(form.solve_with(PrimalDual::default().tolerance(1e-10))?.objective());
        }
        Ok(self)
    }
}
