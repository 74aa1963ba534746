//! The curvature of a part's names, as types, so that rustc can check their use in another model.

use std::marker::PhantomData;

/// What the part's rules proved of a name.
pub mod bend {
    /// It is affine, or only the run can tell.
    pub enum Either {}
    /// It is not concave.
    pub enum Convex {}
    /// It is not convex.
    pub enum Concave {}
    /// It is neither convex nor concave.
    pub enum Neither {}
}

/// The curvature of the field that `find` leads to.
pub fn bend_of<N, T>(_: PhantomData<N>, _find: fn(&N) -> Option<&T>) -> PhantomData<T> {
    PhantomData
}

macro_rules! needs {
    ($($function:ident $trait:ident: $bend:ident $message:literal;)+) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = "this output of a part bends the wrong way")]
        pub trait $trait {}

        #[diagnostic::do_not_recommend]
        impl $trait for bend::Either {}
        #[diagnostic::do_not_recommend]
        impl $trait for bend::$bend {}

        /// Compiles if a name can have this curvature.
        pub fn $function<T: $trait>(_: &PhantomData<T>) {}
    )+};
}

needs! {
    needs_convex MayBeConvex: Convex "the model is not convex: this place needs a convex expression";
    needs_concave MayBeConcave: Concave "the model is not convex: this place needs a concave expression";
}
