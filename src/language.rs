//! The `model!` macro.

/// States a convex model, checks it at compile time and builds it. It gives `Result<_, ModelError>`.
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
#[macro_export]
macro_rules! model {
    ($($tokens:tt)*) => {
        $crate::__private::model! { $crate $($tokens)* }
    };
}
