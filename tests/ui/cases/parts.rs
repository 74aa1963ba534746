use dikin::prelude::*;

model! {
    fn disc() -> Disc {
        var x[2];
        pub let length = norm2(x);
        length <= 1;
    }

    fn discs() -> Discs {
        use disc() as each[k in 0..2];
    }
}

fn main() {
    let _ = model! { use discs() as all; }.unwrap().solve::<Mehrotra>();
    let _ = model! { use discs() as all; maximize 2 * sum(all.each[k].length for k in 0..2); };
    let _ = model! { use disc() as d; d.y[0] >= 0; };
    let _ = model! { use disc() as d[k in 0..2]; d.x >= 0; };
    let _ = model! { use disc() as d; d >= 0; };
    let _ = model! { use disc as d; };
}
