#![deny(warnings)]

use dikin::prelude::*;

fn main() {
    let _ = model! { var X[2, 2], spare, _meant; minimize norm_fro(X); };
}
