use dikin::prelude::*;

fn main() {
    let _ = model! { var t; t < 1; };
    let _ = model! { var t; t > 1; };
    let _ = model! { var t; t = 1; };
    let _ = model! { var t; t != 1; };
    let _ = model! { var t; t + 1; };
    let _ = model! { var t; 0 <= t >= 1; };
    let _ = model! { var t; minimize t ** 2; };
    let _ = model! { var t; 2t <= 1; };
    let _ = model! { var t; minimze t; };
    let _ = model! { var t; subject to t >= 1; };
    let _ = model! { var t t >= 1; };
    let _ = model! { var t in 0..1; t >= 0; };
    let _ = model! { var x[3]: int; x >= 0; };
    let _ = model! { var x[3]: whole; x >= 0; };
    let _ = model! { param p; var t; t >= p; };
    let _ = model! { var t, x[2]; (t, x) in Lorentz; };
    let _ = model! { var t; (t, 1) in Exponential; };
    let _ = model! { var t; (t, 1, 1) in Power(2); };
}
