use dikin::prelude::*;

fn main() {
    let _ = model! { var t; var t; t >= 1; };
    let _ = model! { var t; cap: t <= 1; cap: t <= 2; };
    let _ = model! { var t; minimize t; maximize t; };
    let _ = model! { var t; for i in 0..2 { minimize i * t; } };
    let _ = model! { for _ in 0..2 { var t; t >= 0; } };
    let _ = model! { var x[2]; minimize nrom2(x); };
    let _ = model! { var x[2]; minimize norm(x); };
    let _ = model! { var x[2]; minimize norm2(x, 2); };
    let _ = model! { var x[2]; minimize x.sum(); };
    let _ = model! { var t; if t > 0 { t <= 1; } };
    let _ = model! { var stock; stok >= 1; };
}
