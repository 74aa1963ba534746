//! The ellipse of least area around some points, and the points that hold it in place.

use std::f64::consts::PI;

use dikin::prelude::*;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The first three are a triangle of area 6 that holds the others.
    let points = [[0.0, 0.0], [4.0, 0.0], [1.0, 3.0], [1.0, 1.0], [2.0, 1.5], [3.0, 0.5], [0.8, 2.0]];

    // The ellipse is {x : ‖Ax + b‖ ≤ 1}, and its area is π / det A.
    let cover = model! {
        var A[2, 2]: symmetric;
        var b[2];
        maximize log_det(A);
        for point in &points {
            inside: norm2(A * point + b) <= 1;
        }
    }?;
    let s = cover.solve::<PrimalDual>()?;
    let area = PI / s.objective().exp();
    println!("The least area is {area:.4}, with b = {:.4?} and A =\n{:.4}", s.b, s.A);
    for (point, multiplier) in points.iter().zip(&s.dual().inside) {
        println!("{point:?} {}", if *multiplier > 1e-4 { "touches it" } else { "is inside" });
    }

    // The least ellipse around a triangle is Steiner's, with 4π / √27 times the triangle's area.
    assert!((area - 6.0 * 4.0 * PI / 27_f64.sqrt()).abs() < 1e-4);
    assert!(s.dual().inside.iter().enumerate().all(|(i, &multiplier)| (multiplier > 1e-4) == (i < 3)));
    Ok(())
}
