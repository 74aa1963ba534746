//! What the type of an item-form model tells the models that use it.

use std::marker::PhantomData;

use crate::model::Setter;
use crate::model::view::{Fields, View};
use crate::{Key, ModelError};

/// A model that can be placed in another.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no model of the item form",
    note = "`use` takes a function that `model! {{ fn name(..) -> Type {{ .. }} }}` declares"
)]
pub trait Part: Clone + 'static {
    /// Has a method with the name and the arguments of the model's function, which runs its statements.
    type Placer: Default;
    /// Has the setters of its parameters.
    type Setters<'a>: From<Setter<'a>>;
    /// Has a field for each of its names, whose type tells the curvature.
    type Bends;
    /// Its variables, outputs and parts.
    type Values<V: View>: Fields<V>;
    /// Its variables and parts.
    type Variables<V: View>: Fields<V>;
    /// Its parameters and parts.
    type Parameters<V: View>: Fields<V>;
    /// Its variables, parameters, outputs and parts.
    type Names<V: View>: Fields<V>;
    /// Its labels and parts.
    type Duals<V: View>: Fields<V>;
    /// Its labels that have a right side, and its parts.
    type ShadowPrices<V: View>: Fields<V>;
}

/// Says that the back end `S` has the cones that a model is sure to need, and takes its integers.
pub trait SolvedBy<S> {}

/// Says that `S` has those cones.
pub trait RelaxationSolvedBy<S> {}

/// Carries the type of a key or of a part from the statement that shows it to the place that makes the model's type.
pub struct TypeSlot<T>(pub PhantomData<T>);

/// Gives the slot the type of this key.
pub fn noted_key<K: Key>(_: &TypeSlot<K>, key: K) -> K {
    key
}

impl<P: Part> TypeSlot<P> {
    /// Takes the type from a call that never runs.
    pub fn note(&self, _: Result<P, ModelError>) {}

    /// See [`Part::Placer`].
    pub fn placer(&self) -> P::Placer {
        P::Placer::default()
    }

    /// See [`Part::Bends`].
    pub fn bends(&self) -> PhantomData<P::Bends> {
        PhantomData
    }

    /// The type of the part's names in a view.
    pub fn names<V: View>(&self) -> PhantomData<P::Names<V>> {
        PhantomData
    }
}
