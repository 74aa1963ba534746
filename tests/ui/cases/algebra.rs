use dikin::prelude::*;

fn main() {
    let _ = model! { var z: complex; minimize z; };
    let _ = model! { var w[3]: complex; var t; w <= t; };
    let _ = model! { var H[2, 2]: hermitian; H[0, 1] >= 0; };
    let _ = model! { var z: complex; minimize exp(z); };
    let _ = model! { var z: complex >= 0; z == 1; };
    let _ = model! { var H[2, 3]: hermitian psd; trace(H) == 1; };
    let _ = model! { var z: complex; maximize abs(z); };
    let _ = model! { var w[2]: complex; minimize re(w.h() * w); };
    let _ = model! { var z: complex; re(z, z) == 1; };
    let _ = model! { poly x; var t; x^2 >= t; };
    let _ = model! { poly x; var p: polynomial(x, 2); minimize p; };
    let _ = model! { poly x; var p, q: sos(x, 2); p * q in Sos; };
    let _ = model! { poly x; var p: sos(x, 2); p^2 in Sos; };
    let _ = model! { poly x; abs(x) in Sos; };
    let _ = model! { poly x; 1 / x in Sos; };
    let _ = model! { var t; var p: polynomial(t, 2); p in Sos; };
    let _ = model! { poly x; var p: polynomial(x); };
}
