use dikin::prelude::*;

fn main() {
    let (word, words, flag) = ("ten", vec![String::new()], true);
    let _ = model! { var t; t <= word; };
    let _ = model! { var x[1]; x <= words; };
    let _ = model! { var t; flag * t <= 1; };
    let _ = model! { var x[2.5]; x >= 0; };
    let _ = model! { var t; t <= word.cost; };
}
