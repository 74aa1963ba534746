//! Fills the structs that `model!` declares, whose fields have the user's names.
//!
//! Each struct is generic over a [`View`], which says what stands for a scalar, a vector and a matrix. A [`Reader`]
//! gives those for one member of one name, and a [`Source`] walks the lists, the keys and the parts.

#![allow(missing_docs, reason = "only the macro calls this")]

use std::fmt::Debug;
use std::sync::Arc;

use super::block::Naming;
use super::ledger::{Kind, Ledger};
use super::{Reading, Solution};
use crate::keyed::KeyList;
use crate::scope::Scope;
use crate::{Complex64, ComplexMatrix, Expr, Key, Keyed, Matrix, Polynomial};

/// What a field can hold.
pub trait Held: Clone + Debug + Send + Sync {}

impl<T: Clone + Debug + Send + Sync> Held for T {}

pub trait View: Clone + 'static {
    type Scalar: Held;
    type Vector: Held + Default;
    type Matrix: Held + Default;
    type Complex: Held + Default;
    type ComplexVector: Held + Default;
    type ComplexMatrix: Held + Default;
    type Polynomial: Held + Default;
    type Polynomials: Held + Default;

    /// A scalar before it is read. A range has no `Default`.
    fn blank() -> Self::Scalar;
}

macro_rules! views {
    ($($(#[$doc:meta])* $name:ident: $scalar:ty, $vector:ty, $matrix:ty, $complex:ty, $complex_vector:ty, $complex_matrix:ty, $polynomial:ty, $polynomials:ty;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub enum $name {}

        impl View for $name {
            type Scalar = $scalar;
            type Vector = $vector;
            type Matrix = $matrix;
            type Complex = $complex;
            type ComplexVector = $complex_vector;
            type ComplexMatrix = $complex_matrix;
            type Polynomial = $polynomial;
            type Polynomials = $polynomials;

            fn blank() -> $scalar {
                Default::default()
            }
        }
    )+};
}

views! {
    /// Numbers, in the shape that the macro worked out.
    Numbers: f64, Vec<f64>, Matrix, Complex64, Vec<Complex64>, ComplexMatrix, Polynomial, Vec<Polynomial>;
    /// Numbers, in the shape that the run found.
    Matrices: Matrix, Matrix, Matrix, ComplexMatrix, ComplexMatrix, ComplexMatrix, Vec<Polynomial>, Vec<Polynomial>;
    Expressions: Expr, Expr, Expr, Expr, Expr, Expr, Expr, Expr;
}

/// One member of the name at `place` of one of the ledger's lists.
#[derive(Clone, Copy)]
pub struct Item {
    pub(crate) kind: Kind,
    pub(crate) place: usize,
    pub(crate) member: usize,
}

pub trait Reader<V: View> {
    fn scalar(&self, item: Item, into: &mut V::Scalar);
    fn vector(&self, item: Item, into: &mut V::Vector);
    fn matrix(&self, item: Item, into: &mut V::Matrix);
    fn complex(&self, item: Item, into: &mut V::Complex);
    fn complex_vector(&self, item: Item, into: &mut V::ComplexVector);
    fn complex_matrix(&self, item: Item, into: &mut V::ComplexMatrix);
    fn polynomial(&self, item: Item, into: &mut V::Polynomial);
    fn polynomials(&self, item: Item, into: &mut V::Polynomials);

    /// Asked before a list or a keyed field is brought to its declared members.
    fn note_members(&self, _are_as_declared: &dyn Fn() -> bool) {}
}

/// A reader that treats all ranks alike.
macro_rules! reader {
    ($view:ident for $type:ty: |$this:pat_param, $item:ident, $into:ident| $read:expr) => {
        impl Reader<$view> for $type {
            reader!(@method scalar <$view as View>::Scalar, $this, $item, $into, $read);
            reader!(@method vector <$view as View>::Vector, $this, $item, $into, $read);
            reader!(@method matrix <$view as View>::Matrix, $this, $item, $into, $read);
            reader!(@method complex <$view as View>::Complex, $this, $item, $into, $read);
            reader!(@method complex_vector <$view as View>::ComplexVector, $this, $item, $into, $read);
            reader!(@method complex_matrix <$view as View>::ComplexMatrix, $this, $item, $into, $read);
            reader!(@method polynomial <$view as View>::Polynomial, $this, $item, $into, $read);
            reader!(@method polynomials <$view as View>::Polynomials, $this, $item, $into, $read);
        }
    };
    (@method $name:ident $held:ty, $this:pat_param, $item:ident, $into:ident, $read:expr) => {
        fn $name(&self, $item: Item, $into: &mut $held) {
            let $this = *self;
            $read
        }
    };
}

reader!(Numbers for (&Solution, Reading): |(solution, reading), item, into| solution.read_item(item, reading, into));
reader!(Matrices for (&Solution, Reading): |(solution, reading), item, into| solution.read_item(item, reading, into));
reader!(Expressions for (&Ledger, &Scope): |(ledger, scope), item, into| *into = expression(ledger, scope, item));

fn expression(ledger: &Ledger, scope: &Scope, Item { kind, place, member }: Item) -> Expr {
    match kind {
        Kind::Variable => ledger.variables[place].block.expression(member, scope).into(),
        Kind::Parameter => ledger.parameters[place].block.expression(member, scope).into(),
        Kind::Output => ledger.outputs[place].value.clone(),
        Kind::Label => Expr::ZERO,
    }
}

/// The type of a value in a solution, as the name of a rank.
pub trait Rank: Clone + 'static {
    type In<V: View>: Held;
    fn blank<V: View>() -> Self::In<V>;
    fn read<V: View>(reader: &dyn Reader<V>, item: Item, into: &mut Self::In<V>);
}

macro_rules! ranks {
    ($($type:ty: $held:ident $method:ident $blank:expr;)+) => {$(
        impl Rank for $type {
            type In<V: View> = V::$held;

            fn blank<V: View>() -> V::$held {
                $blank
            }

            fn read<V: View>(reader: &dyn Reader<V>, item: Item, into: &mut V::$held) {
                reader.$method(item, into);
            }
        }
    )+};
}
ranks! {
    f64: Scalar scalar V::blank();
    Vec<f64>: Vector vector Default::default();
    Matrix: Matrix matrix Default::default();
    Complex64: Complex complex Default::default();
    Vec<Complex64>: ComplexVector complex_vector Default::default();
    ComplexMatrix: ComplexMatrix complex_matrix Default::default();
    Polynomial: Polynomial polynomial Default::default();
    Vec<Polynomial>: Polynomials polynomials Default::default();
}

/// A struct with a field for some of a model's names.
pub trait Fields<V: View>: Held + Default {
    /// It allocates only where it must grow.
    fn read(&mut self, source: Source<'_, V>);

    fn from_source(source: Source<'_, V>) -> Self {
        let mut fields = Self::default();
        fields.read(source);
        fields
    }
}

type AnyKeys<'a> = Option<&'a Arc<dyn KeyList>>;

/// The names of one unit, by the macro's numbers.
pub struct Source<'a, V> {
    ledger: &'a Ledger,
    unit: usize,
    reader: &'a dyn Reader<V>,
}

impl<'a, V: View> Source<'a, V> {
    pub(crate) fn new(ledger: &'a Ledger, reader: &'a dyn Reader<V>) -> Self {
        Self { ledger, unit: 0, reader }
    }

    pub(crate) fn of_unit(&self, unit: u32) -> Self {
        Self { unit: unit as usize, ..*self }
    }

    pub fn one<R: Rank>(&self, kind: Kind, number: usize, into: &mut R::In<V>) {
        if let Some((place, 1.., _)) = self.find(kind, number) {
            R::read(self.reader, Item { kind, place, member: 0 }, into);
        }
    }

    pub fn list<R: Rank>(&self, kind: Kind, number: usize, into: &mut Vec<R::In<V>>) {
        let Some((place, count, _)) = self.find(kind, number) else { return };
        self.reader.note_members(&|| into.len() == count);
        into.resize_with(count, R::blank::<V>);
        into.iter_mut()
            .enumerate()
            .for_each(|(member, into)| R::read(self.reader, Item { kind, place, member }, into));
    }

    pub fn keyed<R: Rank, K: Key>(&self, kind: Kind, number: usize, into: &mut Keyed<K, R::In<V>>) {
        if let Some(keys) = self.find(kind, number).and_then(|(.., keys)| keys?.typed::<K>()) {
            self.reader.note_members(&|| into.keys.list == keys.list);
            into.keys = keys;
            self.list::<R>(kind, number, &mut into.values);
        }
    }

    pub fn part(&self, number: usize, into: &mut impl Fields<V>) {
        into.read(self.of_unit(self.ledger.units[self.unit].parts[number].units[0]));
    }

    pub fn parts<K: Key>(&self, number: usize, into: &mut Keyed<K, impl Fields<V>>) {
        let placement = &self.ledger.units[self.unit].parts[number];
        let Some(keys) = placement.keys.as_ref().and_then(|keys| keys.typed::<K>()) else { return };
        self.reader.note_members(&|| into.keys.list == keys.list);
        into.keys = keys;
        into.values.resize_with(placement.units.len(), Default::default);
        into.values.iter_mut().zip(&placement.units).for_each(|(into, &unit)| into.read(self.of_unit(unit)));
    }

    /// A name's place in the ledger, the number of its members, and its keys.
    fn find(&self, kind: Kind, number: usize) -> Option<(usize, usize, AnyKeys<'a>)> {
        let (ledger, place) = (self.ledger, self.ledger.place_of(self.unit, kind, number)?);
        let block = match kind {
            Kind::Variable => &ledger.variables[place].block,
            Kind::Parameter => &ledger.parameters[place].block,
            Kind::Output => return Some((place, 1, None)),
            Kind::Label => {
                return Some((
                    place,
                    ledger.labels[place].constraints.len(),
                    ledger.labels[place].keys.as_ref(),
                ));
            }
        };
        Some((
            place,
            block.layouts.count(),
            if let Naming::Keyed(keys) = &block.naming { Some(keys) } else { None },
        ))
    }
}

pub fn numbers<'a>(reader: &'a (&Solution, Reading)) -> Source<'a, Numbers> {
    Source::new(&reader.0.ledger, reader)
}

#[doc(hidden)]
impl Solution {
    pub fn fields<V: View, F: Fields<V>>(&self, reading: Reading) -> F
    where
        for<'a> (&'a Self, Reading): Reader<V>,
    {
        F::from_source(Source::new(&self.ledger, &(self, reading)))
    }
}
