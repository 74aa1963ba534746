//! Whether data are a scalar, a vector or a matrix, which decides the type of a label's dual.

use std::marker::PhantomData;

use super::Probe;
use crate::data::{Number, Ranked, rank};
use crate::{Complex64, ComplexMatrix, Keyed, Matrix, Polynomial};

macro_rules! answers {
    ($($name:ident: [$($references:tt)*] $rank:ident $(if $bound:path)?;)+) => {$(
        pub trait $name {
            fn rank(&self) -> PhantomData<rank::$rank> {
                PhantomData
            }
        }

        impl<T: ?Sized $(+ $bound)?> $name for $($references)* Probe<'_, T> {}
    )+};
}

// The order matters for a literal such as `1.0`, whose type is still open and so meets every bound.
answers! {
    OfNumber: [&&&] Scalar if Number;
    OfVector: [&&] Vector if Ranked<Rank = rank::Vector>;
    OfMatrix: [&] Matrix if Ranked<Rank = rank::Matrix>;
    OfOther: [] Scalar;
}

/// Carries a rank from the statement that shows it to the place that makes the model's type.
pub struct Slot<R>(pub PhantomData<R>);

impl<R> Slot<R> {
    pub fn note(&self, _: PhantomData<R>) {}

    /// The first type for a scalar, the second for a vector and the third for a matrix.
    pub fn choose<S, V, M>(
        &self,
        _: PhantomData<S>,
        _: PhantomData<V>,
        _: PhantomData<M>,
    ) -> PhantomData<R::Chosen>
    where
        R: Choose<S, V, M>,
    {
        PhantomData
    }
}

pub trait Choose<S, V, M> {
    type Chosen;
}

impl<S, V, M> Choose<S, V, M> for rank::Scalar {
    type Chosen = S;
}

impl<S, V, M> Choose<S, V, M> for rank::Vector {
    type Chosen = V;
}

impl<S, V, M> Choose<S, V, M> for rank::Matrix {
    type Chosen = M;
}

/// The ranks of a part's name, by the type that it has in a solution.
pub trait Ranks {
    /// Without brackets.
    type Whole;
    /// With an index or a key.
    type Member;
}

macro_rules! ranks {
    ($([$($generics:tt)*] $type:ty: $whole:ident $member:ident;)+) => {$(
        impl<$($generics)*> Ranks for $type {
            type Whole = rank::$whole;
            type Member = rank::$member;
        }
    )+};
}

macro_rules! entries {
    ($($scalar:ty $(, $matrix:ty)?;)+) => {$(
        ranks! {
            [] $scalar: Scalar Scalar;
            [] Vec<$scalar>: Vector Scalar;
            [] Vec<Vec<$scalar>>: Vector Vector;
            [K] Keyed<K, $scalar>: Vector Scalar;
            [K] Keyed<K, Vec<$scalar>>: Vector Vector;
            $([] $matrix: Matrix Scalar;
            [] Vec<$matrix>: Matrix Matrix;
            [K] Keyed<K, $matrix>: Matrix Matrix;)?
        }
    )+};
}
entries! { f64, Matrix; Complex64, ComplexMatrix; Polynomial; }

/// The rank of the field that `find` leads to.
pub fn whole_rank<N, T: Ranks>(_: PhantomData<N>, _find: fn(&N) -> Option<&T>) -> PhantomData<T::Whole> {
    PhantomData
}

/// The rank of one member of the field that `find` leads to.
pub fn member_rank<N, T: Ranks>(_: PhantomData<N>, _find: fn(&N) -> Option<&T>) -> PhantomData<T::Member> {
    PhantomData
}

/// Leads from keyed parts to the type of one.
pub fn one_of<K, V>(parts: &Keyed<K, V>) -> Option<&V> {
    parts.values().next()
}
