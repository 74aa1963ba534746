use dikin::prelude::*;

fn main() {
    let (a, b, c) = ([[1.0_f64; 2]; 5], [1.0_f64; 4], [1.0, 2.0, 3.0]);
    let _ = model! { var x[3]; a * x <= 1; };
    let _ = model! { var x[3]; x <= b; };
    let _ = model! { var x[3]; minimize dot(b, x); };
    let _ = model! { var x[3] >= b; x <= 1; };
    let _ = model! { var x[3]; minimize c * x; };
    let _ = model! { var x[2], y[3]; a * x == y; };
}
