//! The question and the answer of a derivative, for a model made by a `Builder`.

use std::fmt;
use std::sync::Arc;

use super::{Carrier, blocks};
use crate::error::Fallible;
use crate::model::Target;
use crate::model::block::{Block, Holds};
use crate::model::ledger::Ledger;
use crate::model::parameters::read;
use crate::{Complex64, ComplexMatrix, Data, Expr, Keyed, Matrix, ModelError, ModelErrorKind};

/// A number for each entry of a model's variables, or for each entry of its parameters.
#[derive(Clone)]
pub struct Rates {
    ledger: Arc<Ledger>,
    holds: Holds,
    values: Vec<f64>,
    scratch: Vec<f64>,
    fault: Option<ModelError>,
}

impl Rates {
    /// Sets the numbers of one variable or parameter. A scalar fills it. After a wrong name or shape, the call that
    /// lent these rates gives the error.
    pub fn set(&mut self, name: &Expr, value: impl Data) {
        let outcome = self.try_set(name, &value);
        self.fault = self.fault.take().or(outcome.err());
    }

    fn try_set(&mut self, name: &Expr, value: &dyn Data) -> Fallible<()> {
        let (block, member) = find(&self.ledger, self.holds, name)?;
        let (count, is_real) = (name.len(), block.layouts.member(member).layout.is_real());
        self.scratch.resize(if is_real { count } else { 2 * count }, 0.0);
        read(name.size(), value, &mut self.scratch)?;
        let entry =
            |k: usize| Complex64::new(self.scratch[k], if is_real { 0.0 } else { self.scratch[count + k] });
        block.store(member, &entry, &mut self.values);
        Ok(())
    }

    /// The numbers of one variable or parameter, in its shape.
    pub fn value(&self, name: &Expr) -> Result<Matrix, ModelError> {
        self.read(name)
    }

    /// As [`value`](Self::value), for a complex variable or parameter.
    pub fn complex_value(&self, name: &Expr) -> Result<ComplexMatrix, ModelError> {
        self.read(name)
    }

    fn read<T: Target + Default>(&self, name: &Expr) -> Fallible<T> {
        let ((block, member), mut target) = (find(&self.ledger, self.holds, name)?, T::default());
        block.load(member, &self.ledger, &self.values, &mut target);
        Ok(target)
    }

    /// The numbers for each key.
    pub fn values<K>(&self, keyed: &Keyed<K, Expr>) -> Result<Keyed<K, Matrix>, ModelError> {
        let values = keyed.values().map(|member| self.value(member)).collect::<Result<_, _>>()?;
        Ok(Keyed { keys: keyed.keys.clone(), values })
    }
}

fn find<'a>(ledger: &'a Ledger, holds: Holds, name: &Expr) -> Fallible<(&'a Block, usize)> {
    let name = &crate::atoms::re(name);
    name.check()?;
    let found = blocks(ledger, holds).find_map(|block| Some((block, block.member_that_is(name)?)));
    found.filter(|_| name.scope.with(|arena| arena.identity) == ledger.identity).ok_or_else(|| {
        let kind = if holds == Holds::Variables { "variable" } else { "parameter" };
        ModelError::new(ModelErrorKind::Misuse, format!("this expression is not a whole {kind} of the model"))
    })
}

impl Carrier for Rates {
    fn empty(ledger: &Arc<Ledger>, holds: Holds) -> Self {
        Self { ledger: ledger.clone(), holds, values: Vec::new(), scratch: Vec::new(), fault: None }
    }

    fn load(&mut self, ledger: &Arc<Ledger>, holds: Holds, numbers: &[f64]) {
        (self.ledger, self.holds, self.fault) = (ledger.clone(), holds, None);
        numbers.clone_into(&mut self.values);
    }

    fn store(&mut self, ledger: &Ledger, holds: Holds, numbers: &mut [f64]) -> Fallible<()> {
        if (self.ledger.identity, self.holds, self.values.len()) != (ledger.identity, holds, numbers.len()) {
            return Err(ModelError::foreign("the direction"));
        }
        blocks(ledger, holds)
            .for_each(|block| numbers[block.range()].copy_from_slice(&self.values[block.range()]));
        self.fault.take().map_or(Ok(()), Err)
    }
}

impl fmt::Debug for Rates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blocks = blocks(&self.ledger, self.holds);
        f.debug_map().entries(blocks.map(|block| (&block.name, &self.values[block.range()]))).finish()
    }
}
