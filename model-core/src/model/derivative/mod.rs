//! Derivatives of an optimum with respect to the parameters, by the implicit function theorem.
//!
//! They rest on the form and its checked answer alone, so every back end has them.
//!
//! | Module | Job |
//! |---|---|
//! | `fields`, `rates` | the user's names, for `model!` and for the `Builder` |
//! | `engine` | the three derivatives |
//! | `chain`, `slopes` | from the parameters to the numbers of the form |
//! | `optimum`, `scaled` | the answer, made exact |
//! | `system`, `symmetric` | the linearised optimality conditions, and their solution |
//! | `faces` | each cone's projection and its derivative |

mod chain;
mod engine;
mod faces;
mod fields;
mod optimum;
mod rates;
mod scaled;
mod slopes;
mod symmetric;
mod system;

use std::any::Any;
use std::ops::Deref;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use engine::{Engine, Question};
pub use rates::Rates;

use super::block::{Block, Holds};
use super::ledger::Ledger;
use super::view::{Fields, Numbers};
use crate::error::Fallible;
use crate::{ModelError, ModelErrorKind, Prepared, Solver};

/// Why a prepared model gives no derivative.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DerivativeError {
    /// The model has not been solved since it was prepared or extended.
    #[error("there is no optimum to differentiate yet; call `solve` first")]
    Unsolved,
    /// The last solve ended in an error.
    #[error("the last solve gave no optimum to differentiate")]
    Failed,
    /// A parameter has another value than at the last solve.
    #[error("a parameter has changed since the last solve; call `solve` again")]
    Changed,
    /// The model has integer variables.
    #[error("a model with integer variables has no derivatives; its `relaxed()` has")]
    Integers,
    /// The linear system does not fit in memory.
    #[error("the linear system for the derivatives does not fit in memory")]
    TooLarge,
    /// The derivative is beyond the range of `f64`.
    #[error("the derivative overflows")]
    Overflow,
    /// The seed or the change has a wrong name or shape, or a number that is not finite.
    #[error(transparent)]
    Direction(#[from] ModelError),
}

/// A derivative. It dereferences to `T`, which has its numbers by name.
///
/// It does not borrow the model. Once it is dropped, the model uses its memory for the next one.
#[derive(Clone, Debug)]
pub struct Derivative<T> {
    numbers: Arc<T>,
    is_unique: bool,
}

impl<T> Derivative<T> {
    /// False where the optimum may have no derivative: at a tie, at a constraint that binds with no force, at
    /// dependent constraints that a parameter can set at odds, and at a kink of an atom of parameters.
    /// The numbers are then one-sided or least-squares values.
    pub fn is_unique(&self) -> bool {
        self.is_unique
    }
}

impl<T> Deref for Derivative<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.numbers
    }
}

/// Holds a number for each entry of the variables or of the parameters, by name.
trait Carrier: Any + Send + Sync {
    fn empty(ledger: &Arc<Ledger>, holds: Holds) -> Self;
    /// `numbers` has one for each variable of the form, or for each slot of the tape.
    fn load(&mut self, ledger: &Arc<Ledger>, holds: Holds, numbers: &[f64]);
    fn store(&mut self, ledger: &Ledger, holds: Holds, numbers: &mut [f64]) -> Fallible<()>;
}

fn blocks(ledger: &Ledger, holds: Holds) -> impl Iterator<Item = &Block> {
    let variables = ledger.variables.iter().map(|variable| &variable.block);
    let parameters = ledger.parameters.iter().map(|parameter| &parameter.block);
    variables.chain(parameters).filter(move |block| block.holds == holds)
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Stage {
    #[default]
    Unsolved,
    Failed,
    Solved,
    Linearised,
}

/// What a prepared model keeps for its derivatives. It is empty until the first.
#[derive(Default)]
pub(super) struct Memory {
    pub(super) stage: Stage,
    engine: Option<Box<Engine>>,
    /// Each is filled afresh before it is read, so a panic leaves nothing amiss.
    carriers: AssertUnwindSafe<Vec<(Holds, Arc<dyn Any + Send + Sync>)>>,
}

/// The most carriers to keep: a seed, a change, and answers of each kind from this call and the last.
const KEPT_CARRIERS: usize = 8;

/// Lets `work` write a carrier that nobody else holds, which is a new one only if need be.
fn with_carrier<C: Carrier>(
    kept: &mut Vec<(Holds, Arc<dyn Any + Send + Sync>)>,
    (ledger, holds): (&Arc<Ledger>, Holds),
    work: impl FnOnce(&mut C),
) -> Arc<C> {
    let free =
        kept.iter().position(|(own, any)| *own == holds && Arc::strong_count(any) == 1 && any.is::<C>());
    let old = free.and_then(|place| kept.remove(place).1.downcast().ok());
    let mut carrier: Arc<C> = old.unwrap_or_else(|| Arc::new(C::empty(ledger, holds)));
    if let Some(carrier) = Arc::get_mut(&mut carrier) {
        work(carrier);
    }
    if kept.len() == KEPT_CARRIERS {
        kept.remove(0);
    }
    kept.push((holds, carrier.clone()));
    carrier
}

impl<S: Solver> Prepared<S> {
    /// How each variable moves as the parameters move in the direction that `change` sets, from zero.
    pub fn forward(&mut self, change: impl FnOnce(&mut Rates)) -> Result<Derivative<Rates>, DerivativeError> {
        self.ask(Holds::Parameters, change)?;
        self.answer(Question::Forward)
    }

    /// The gradient in the parameters of a loss, whose gradient in the variables `seed` sets, from zero.
    pub fn backward(&mut self, seed: impl FnOnce(&mut Rates)) -> Result<Derivative<Rates>, DerivativeError> {
        self.ask(Holds::Variables, seed)?;
        self.answer(Question::Backward)
    }

    /// The gradient of the optimal objective in the parameters.
    pub fn objective_gradient(&mut self) -> Result<Derivative<Rates>, DerivativeError> {
        self.linearise()?;
        self.answer(Question::Objective)
    }

    #[doc(hidden)]
    pub fn forward_fields<P: Fields<Numbers> + 'static, V: Fields<Numbers> + 'static>(
        &mut self,
        change: impl FnOnce(&mut P),
    ) -> Result<Derivative<V>, DerivativeError> {
        self.ask(Holds::Parameters, change)?;
        self.answer(Question::Forward)
    }

    #[doc(hidden)]
    pub fn backward_fields<V: Fields<Numbers> + 'static, P: Fields<Numbers> + 'static>(
        &mut self,
        seed: impl FnOnce(&mut V),
    ) -> Result<Derivative<P>, DerivativeError> {
        self.ask(Holds::Variables, seed)?;
        self.answer(Question::Backward)
    }

    #[doc(hidden)]
    pub fn objective_gradient_fields<P: Fields<Numbers> + 'static>(
        &mut self,
    ) -> Result<Derivative<P>, DerivativeError> {
        self.linearise()?;
        self.answer(Question::Objective)
    }

    fn linearise(&mut self) -> Result<(), DerivativeError> {
        let Self { model, solution, derivatives: memory, .. } = self;
        let is_same = |(a, b): (&f64, &f64)| a == b || (a.is_nan() && b.is_nan());
        match memory.stage {
            _ if !model.form.integers.is_empty() => Err(DerivativeError::Integers),
            Stage::Unsolved => Err(DerivativeError::Unsolved),
            Stage::Failed => Err(DerivativeError::Failed),
            _ if !solution.values.iter().zip(&model.parameters.values).all(is_same) => {
                Err(DerivativeError::Changed)
            }
            Stage::Linearised => Ok(()),
            Stage::Solved => {
                let engine = memory.engine.take().map_or_else(|| Engine::new(model).map(Box::new), Ok)?;
                memory.engine.insert(engine).linearise(model, &solution.optimum.point);
                memory.stage = Stage::Linearised;
                Ok(())
            }
        }
    }

    /// Hands the engine the direction that `fill` writes.
    fn ask<C: Carrier>(&mut self, holds: Holds, fill: impl FnOnce(&mut C)) -> Result<(), DerivativeError> {
        self.linearise()?;
        let (ledger, Memory { engine, carriers, .. }) = (&self.model.ledger, &mut self.derivatives);
        let (numbers, mut outcome) =
            (engine.as_mut().ok_or(DerivativeError::Unsolved)?.numbers(holds), Ok(()));
        numbers.fill(0.0);
        with_carrier(carriers, (ledger, holds), |carrier: &mut C| {
            carrier.load(ledger, holds, numbers);
            fill(carrier);
            outcome = carrier.store(ledger, holds, numbers);
        });
        outcome?;
        let cause = "the seed or the change has a number that is not finite";
        let is_finite = numbers.iter().all(|number| number.is_finite());
        if is_finite { Ok(()) } else { Err(ModelError::new(ModelErrorKind::NotFinite, cause).into()) }
    }

    fn answer<C: Carrier>(&mut self, question: Question) -> Result<Derivative<C>, DerivativeError> {
        let (ledger, Memory { engine, carriers, .. }) = (&self.model.ledger, &mut self.derivatives);
        let (engine, holds) = (engine.as_mut().ok_or(DerivativeError::Unsolved)?, question.answered_in());
        engine.answer(question);
        let (is_unique, numbers) = (engine.is_unique, &*engine.numbers(holds));
        if !blocks(ledger, holds).flat_map(|block| &numbers[block.range()]).all(|number| number.is_finite()) {
            return Err(DerivativeError::Overflow);
        }
        let numbers =
            with_carrier(carriers, (ledger, holds), |carrier: &mut C| carrier.load(ledger, holds, numbers));
        Ok(Derivative { numbers, is_unique })
    }
}
