use dikin::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let lmi = model! { var P[2, 2]: symmetric; P >> eye(2); }?;
    lmi.solve::<Mehrotra>()?;
    let entropy = model! { var x[2]; maximize sum(entr(x)); }?;
    entropy.prepare(Dikin::default())?;
    Ok(())
}
