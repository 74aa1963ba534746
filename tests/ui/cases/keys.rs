use dikin::prelude::*;

fn main() {
    let (names, weights) = (["a", "b"], [1.5]);
    let _ = model! { var x[k in names]; x[1usize] >= 0; };
    let _ = model! { var x[k in names]; x["a", "b"] >= 0; };
    let _ = model! { var x[k in names, t in 0..2usize]; x["a"] >= 0; };
    let _ = model! { var x[k in names, t in 0..2usize]; x["a", "b"] >= 0; };
    let _ = model! { var x[k in names, s in 0..2, t in 0..2]; x["a", 0] >= 0; };
    let _ = model! { var x[w in weights.map(f64::abs)]; x >= 0; };
    let _ = model! { var x[t in 0..3]; x[1..] >= 0; };
    let _ = model! { var x[2]; x["a"] >= 0; };
    let _ = model! { var t; cap["a"]: t <= 1; cap: t <= 2; };
    let _ = model! { var X[2, 2]; sum(X, 2) <= 1; };
    let _ = model! { var t; t += 1; };
    let _ = model! { var t; for i in 0..2 { pub let e = i * t; } };
}

struct Data(Vec<String>);

model! {
    fn untyped(data: &Data) -> Untyped {
        var x[k in &data.0] >= 0;
        minimize sum(x);
    }
}
