//! Brackets after Rust data that Rust has no meaning for: `cost[indices]`, `cost[a, b]` of a map, `x[i]` of an `Expr`.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;
use std::ops::{Deref, Index};

use super::lookup::{Collection, Entry};
use super::{Lookup, Probe};
use crate::data::{Ranked, Visitor, Window, rank};
use crate::error::Fallible;
use crate::plumbing::data_at;
use crate::plumbing::pattern::Positional;
use crate::{Data, Expr, Indices, Keyed};

/// A part of some data, with its rank.
pub struct Picked<R>(Expr, PhantomData<R>);

/// Gives a part that has been picked already, whatever the index.
pub struct Indexed<R>(Picked<R>);

/// Takes the place of a reference to the whole.
pub struct StandIn<R>(Indexed<R>);

impl<R> Deref for StandIn<R> {
    type Target = Indexed<R>;

    fn deref(&self) -> &Indexed<R> {
        &self.0
    }
}

impl<R, K> Index<K> for Indexed<R> {
    type Output = Picked<R>;

    fn index(&self, _: K) -> &Picked<R> {
        &self.0
    }
}

impl<R> Ranked for Picked<R> {
    type Rank = R;
}

#[diagnostic::do_not_recommend]
impl<R> Data for Picked<R> {
    fn size(&self) -> (usize, usize) {
        self.0.size()
    }

    fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
        self.0.visit(window, visitor)
    }

    fn to_expr(&self) -> Expr {
        self.0.clone()
    }
}

fn stand_in<R>(value: Expr) -> StandIn<R> {
    StandIn(Indexed(Picked(value, PhantomData)))
}

/// The questions whose answer is that Rust does the indexing.
macro_rules! unchanged {
    ($($name:ident: [$($references:tt)*] [$($whole:tt)*] [$($key:tt)*];)+) => {$(
        pub trait $name<'a, T: ?Sized> {
            fn indexable(&self, whole: &'a T) -> &'a T {
                whole
            }
        }

        impl<'a, T: ?Sized + $($whole)*, K: $($key)*> $name<'a, T> for $($references)* Lookup<'_, T, K> {}
    )+};
}

unchanged! {
    InList: [&&&&] [Collection<K>] [];
    ByEntry: [&&] [Data] [Entry];
    ByRust: [] [] [];
}

/// An `Expr`, or a reference to one.
pub trait Expression {
    fn expr(&self) -> &Expr;
}

impl Expression for Expr {
    fn expr(&self) -> &Expr {
        self
    }
}

impl<T: Expression> Expression for &T {
    fn expr(&self) -> &Expr {
        T::expr(self)
    }
}

pub trait InExpr<T> {
    fn indexable(&self, whole: &T) -> StandIn<rank::Scalar>;
}

impl<T: Expression, K: Indices + Clone> InExpr<T> for &&&Lookup<'_, T, K> {
    fn indexable(&self, whole: &T) -> StandIn<rank::Scalar> {
        stand_in(whole.expr().at(self.1.clone()))
    }
}

/// A list of indices.
pub trait List: Indices + Clone {}

macro_rules! lists {
    ($([$($generics:tt)*] $type:ty),+) => {$(impl<I: Into<crate::Pick> + Clone, $($generics)*> List for $type {})+};
}
lists!([] Vec<I>, [] &Vec<I>, [] &&Vec<I>, [] &[I], [] &&[I], [const N: usize] [I; N], [const N: usize] &[I; N]);

pub trait ByList<T: ?Sized> {
    fn indexable(&self, whole: &T) -> StandIn<rank::Vector>;
}

impl<T: Data + ?Sized, K: List> ByList<T> for &Lookup<'_, T, K> {
    fn indexable(&self, whole: &T) -> StandIn<rank::Vector> {
        stand_in(data_at(whole, self.1.clone().selection()))
    }
}

/// A map, or a reference to one.
pub trait Table {
    type Map;
    fn map(&self) -> &Self::Map;
}

macro_rules! tables {
    ($([$($generics:tt)*] $type:ty),+) => {$(
        impl<$($generics)*> Table for $type {
            type Map = Self;

            fn map(&self) -> &Self {
                self
            }
        }
    )+};
}
tables!([K, V, S] HashMap<K, V, S>, [K, V] BTreeMap<K, V>, [K, V] Keyed<K, V>);

impl<T: Table> Table for &T {
    type Map = T::Map;

    fn map(&self) -> &T::Map {
        T::map(self)
    }
}

pub trait ByKey<'a, T: Table> {
    fn selectable(&self) -> &'a T::Map;
}

impl<'a, T: Table> ByKey<'a, T> for &Probe<'a, T> {
    fn selectable(&self) -> &'a T::Map {
        self.0.map()
    }
}

pub trait ByPosition<'a, T: ?Sized> {
    fn selectable(&self) -> Positional<'a, T>;
}

impl<'a, T: ?Sized> ByPosition<'a, T> for Probe<'a, T> {
    fn selectable(&self) -> Positional<'a, T> {
        Positional(self.0)
    }
}

/// The value of a list of parameters: data, or a list of data that together are none, such as matrices.
pub trait OneAsList {
    fn stacked(&self) -> Expr;
}

impl<T: Data + ?Sized> OneAsList for &Probe<'_, T> {
    fn stacked(&self) -> Expr {
        self.0.to_expr()
    }
}

pub trait ManyAsList<T: ?Sized> {
    fn stacked<D: Data>(&self) -> Expr
    where
        T: AsRef<[D]>;
}

impl<T: ?Sized> ManyAsList<T> for Probe<'_, T> {
    fn stacked<D: Data>(&self) -> Expr
    where
        T: AsRef<[D]>,
    {
        Expr::stack(&self.0.as_ref().iter().map(D::to_expr).collect::<Vec<_>>())
    }
}
