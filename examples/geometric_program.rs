//! The cheapest open tank that holds a given volume: a geometric program, which is convex in logarithms.

use dikin::prelude::*;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Prices per m² of the floor, the long walls and the short walls, and the volume in m³.
    let (floor, side, end, volume) = (80.0, 20.0, 30.0, 12.0_f64);

    // The variables are the logarithms of the length, the width and the height.
    let tank = model! {
        var l, w, h;
        minimize log_sum_exp([log(floor) + l + w, log(2 * side) + l + h, log(2 * end) + w + h]);
        capacity: l + w + h >= log(volume);
        headroom: h <= log(4);
    }?;
    let s = tank.solve::<PrimalDual>()?;
    let (cost, elasticity) = (s.objective().exp(), s.shadow_price().capacity);
    println!("{:.3} m × {:.3} m, {:.3} m high, for {cost:.2}", s.l.exp(), s.w.exp(), s.h.exp());
    println!("1% more volume costs {elasticity:.3}% more.");

    // The product of the three costs is fixed by the volume, so their sum is least when they are equal.
    let least = 3.0 * (4.0 * floor * side * end * volume * volume).cbrt();
    assert!((cost / least - 1.0).abs() < 1e-6 && (elasticity - 2.0 / 3.0).abs() < 1e-5);
    Ok(())
}
