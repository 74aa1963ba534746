//! The forms in which a key may be given.
//!
//! A key is a form of itself, so one `impl` for all tuples of forms would overlap with that. Instead there is one
//! for each way in which a tuple's first borrowed component can look.

use std::fmt::Debug;
use std::hash::Hash;

/// A key of type `K`, owned or borrowed: `&K`, `&str` for a `String`, or a tuple of such.
///
/// Only dikin implements this trait. Each form hashes as the key does.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no key here: the keys are `{K}`",
    label = "expected `{K}`, owned or borrowed",
    note = "a declaration or a label can name the type of its keys, as in `name[key: Type]`"
)]
pub trait AsKey<K>: Hash + Debug {
    #[doc(hidden)]
    fn is(&self, key: &K) -> bool;

    #[doc(hidden)]
    fn to_key(&self) -> K;
}

macro_rules! form {
    ([$($generics:tt)*] $form:ty => $key:ty, |$this:ident, $other:ident| $is:expr, $owned:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> AsKey<$key> for $form {
            #[inline]
            fn is(&self, $other: &$key) -> bool {
                let $this = self;
                $is
            }

            fn to_key(&self) -> $key {
                let $this = self;
                $owned
            }
        }
    };
}

form!([K: Clone + Eq + Hash + Debug] K => K, |this, key| this == key, this.clone());
form!([K: Clone + Eq + Hash + Debug] &K => K, |this, key| *this == key, K::clone(this));
form!([K: Clone + Eq + Hash + Debug] &&K => K, |this, key| **this == key, K::clone(this));
form!([K: Clone + Eq + Hash + Debug] &&&K => K, |this, key| ***this == key, K::clone(this));
form!([] str => String, |this, key| this == key, this.to_string());
form!([] &str => String, |this, key| *this == key, this.to_string());
form!([] &&str => String, |this, key| **this == key, this.to_string());
form!([] &&&str => String, |this, key| ***this == key, this.to_string());
form!(['a] &'a String => &'a str, |this, key| this == key, this);
form!([T: Clone + Eq + Hash + Debug] &[T] => Vec<T>, |this, key| *this == &key[..], this.to_vec());

/// The tuples whose components are owned, then one is borrowed, and the rest are in any form.
macro_rules! tuples {
    ($([$($owned:ident)*] [$($any:ident $key:ident)*] [$($index:tt)+];)+) => {$(
        tuples!(@borrowed [$($owned)*] [$($any $key)*] [$($index)+]
            [K: Clone + Eq + Hash + Debug,] &K => K;
            [K: Clone + Eq + Hash + Debug,] &&K => K;
            [] &str => String;
            [] &&str => String;
        );
    )+};
    (@borrowed $owned:tt $any:tt $indices:tt $($generics:tt $form:ty => $key:ty;)+) => {$(
        tuples!(@one [] $owned $any $indices $generics $form => $key);
        tuples!(@one [&] $owned $any $indices $generics $form => $key);
        tuples!(@one [&&] $owned $any $indices $generics $form => $key);
    )+};
    (@one [$($references:tt)*] [$($owned:ident)*] [$($any:ident $any_key:ident)*] [$($index:tt)+]
        [$($generics:tt)*] $form:ty => $key:ty) => {
        form!(
            [$($generics)* $($owned: Clone + Eq + Hash + Debug,)* $($any: AsKey<$any_key>, $any_key,)*]
            $($references)* ($($owned,)* $form, $($any,)*) => ($($owned,)* $key, $($any_key,)*),
            |this, key| $(AsKey::is(&this.$index, &key.$index))&&+,
            ($(AsKey::to_key(&this.$index),)+)
        );
    };
}

tuples! {
    [] [Q1 K1] [0 1];
    [K0] [] [0 1];
    [] [Q1 K1 Q2 K2] [0 1 2];
    [K0] [Q2 K2] [0 1 2];
    [K0 K1] [] [0 1 2];
    [] [Q1 K1 Q2 K2 Q3 K3] [0 1 2 3];
    [K0] [Q2 K2 Q3 K3] [0 1 2 3];
    [K0 K1] [Q3 K3] [0 1 2 3];
    [K0 K1 K2] [] [0 1 2 3];
}

// A pair that leads a key, as an arc does in `flow[(a, b) in arcs, t in weeks]`.
tuples!(@borrowed [] [Q1 K1] [0 1]
    [A: Clone + Eq + Hash + Debug, Q: AsKey<B>, B,] (&A, Q) => (A, B);
    [Q: AsKey<B>, B,] (&str, Q) => (String, B);
    [Q: AsKey<B>, B,] &(&str, Q) => (String, B);
);
form!(
    [QA: AsKey<A>, QB: AsKey<B>, QC: AsKey<C>, A, B, C] (QA, QB, QC) => ((A, B), C),
    |this, key| this.0.is(&key.0.0) && this.1.is(&key.0.1) && this.2.is(&key.1),
    ((this.0.to_key(), this.1.to_key()), this.2.to_key())
);
form!(
    [QA: AsKey<A>, QB: AsKey<B>, QC: AsKey<C>, A, B, C] &(QA, QB, QC) => ((A, B), C),
    |this, key| AsKey::is(*this, key),
    AsKey::to_key(*this)
);
