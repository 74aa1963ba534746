//! The `model!` macro.

/// States a convex model, checks it at compile time and builds it. It gives `Result<_, ModelError>`.
///
/// Its statements are `var`, `param`, `let`, `use`, `minimize` or `maximize`, constraints with optional labels, and
/// Rust's `for`, `if` and `match`. Any other name is Rust data, which it borrows. The functions are the
/// [`atoms`](crate::atoms), and `{ .. }` holds any Rust. `docs/language.md` is the reference.
///
/// ```
/// use dikin::prelude::*;
///
/// let (cost, need) = ([2.0, 3.0], 4.0);
/// let plan = model! {
///     var x[2] in 0..=3;
///     minimize dot(cost, x);
///     demand: sum(x) >= need;
/// }?;
/// let s = plan.solve::<PrimalDual>()?;
/// assert!((s.x[0] - 3.0).abs() < 1e-6);
/// assert!((s.shadow_price().demand - 3.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// The item form declares a function and names the types, here `Floor`, `FloorSolution` and `PreparedFloor<S>`:
///
/// ```
/// dikin::model! {
///     fn floor(n: usize) -> Floor {
///         param level = 0;
///         var x[n] >= level;
///         minimize sum(x);
///     }
/// }
/// let mut live = floor(3)?.prepare(dikin::PrimalDual::default())?;
/// live.set_level(2)?;
/// assert!((live.solve()?.objective() - 6.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[macro_export]
macro_rules! model {
    ($($tokens:tt)*) => {
        $crate::__private::model! { $crate $($tokens)* }
    };
}

/// Keeps the items that `model!` declares for the feature `serde`, which is dikin's and not its user's.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_serde {
    ($($items:tt)*) => { $($items)* };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_serde {
    ($($items:tt)*) => {};
}
