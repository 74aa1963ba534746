use dikin::prelude::*;

model! {
    fn depot() -> Depot {
        var open: binary;
        minimize open;
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    depot()?.solve::<PrimalDual>()?;
    model! { use depot() as north; north.open >= 1; }?.solve::<PrimalDual>()?;
    let _ = model! { var b: binary; var x; if b => x <= 1; };
    let _ = model! { var b: binary; var x; if b == 2 => x <= 1; };
    let _ = model! { var b: binary; var x; if 1 == b => x <= 1; };
    let _ = model! { var b: binary; var x; if b == 1 { x <= 1; } };
    let _ = model! { var b[2]: binary; var x[3]; if b == 1 => x <= 1; };
    let _ = model! { var b: binary; var X[2, 2]: symmetric; if b == 1 => X >> 0; };
    Ok(())
}
