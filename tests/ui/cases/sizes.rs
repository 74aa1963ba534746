use dikin::prelude::*;

fn main() {
    let _ = model! { var x[3], y[4]; x + y <= 1; };
    let _ = model! { var x[3]; x[3] == 1; };
    let _ = model! { var x[3]; x[1..5] == 1; };
    let _ = model! { var x[3]; x[-1] == 1; };
    let _ = model! { var x[2][3]; x[2] == 1; };
    let _ = model! { var X[2, 3]; X >> 0; };
    let _ = model! { var X[2, 2]; X >> 1; };
    let _ = model! { var X[2, 2]; X[0] == 1; };
    let _ = model! { var X[2, 3]; X * [1, 2] == 1; };
    let _ = model! { var X[2, 3]: symmetric; X == 1; };
    let _ = model! { var x[3]; minimize x; };
    let _ = model! { var t; [[t, 1], [1]] >> 0; };
    let _ = model! { var X[2, 2], x[3]; [[X, x], [x.t(), 1]] >> 0; };
    let _ = model! { var x[3] >= [1, 2]; x == 1; };
    let _ = model! { var x[2], y[2]; (x, y) in SecondOrder; };
}
