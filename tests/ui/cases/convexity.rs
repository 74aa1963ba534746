use dikin::prelude::*;

fn main() {
    let q = [[2.0, 0.0], [0.0, 1.0]];
    let _ = model! { var x[2]; norm2(x) >= 1; };
    let _ = model! { var t; maximize abs(t); };
    let _ = model! { var t; square(t) == 1; };
    let _ = model! { var t; minimize sqrt(abs(t)); };
    let _ = model! { var t; minimize square(t) - exp(t); };
    let _ = model! { var t; minimize square(square(t) - 1); };
    let _ = model! { var t; 1 <= abs(t) <= 2; };
    let _ = model! { var t; let loss = log(t); loss <= 1; };
    let _ = model! { var t; [[abs(t), 0], [0, 1]] >> 0; };
    let _ = model! { var t, x[2]; (t, exp(x)) in SecondOrder; };
    let _ = model! { var s, t; s * t <= 1; };
    let _ = model! { var t; t * t <= 1; };
    let _ = model! { var t; 1 / t <= 2; };
    let _ = model! { var x[2]; minimize x.t() * q * x; };
    let _ = model! { var x[2]; minimize dot(x, x); };
    let _ = model! { var t; 2^t <= 1; };
}
