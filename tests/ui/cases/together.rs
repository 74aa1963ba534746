use dikin::prelude::*;

model! {
    fn plan(limit: f64) -> Plan {
        var x[3];
        maximize norm2(x);
        cap: sum(x) < limit;
    }
}

// Independent errors come together, and the uses of a faulty model add none.
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let m = model! {
        var x[3], y[4];
        let r = x + y;
        minimize nrom2(r) + sum(r);
        first: x[3] >= 0;
        y = 1;
    }?;
    let s = m.solve::<PrimalDual>()?;
    println!("{:?} {}", s.x, s.dual().first);
    println!("{}", plan(1.0)?.solve::<PrimalDual>()?.dual().cap);
    Ok(())
}
