//! A plan that cannot be met: dikin names the constraints in conflict, and a second model finds the least repair.

use dikin::prelude::*;

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let demand = [80.0, 90.0, 170.0, 60.0, 70.0];
    let months = demand.len();
    let mut plan = model! {
        param room = 25;
        var made[months] >= 0;
        var stored[months + 1] >= 0;
        minimize 4 * sum(made) + sum(stored);
        opening: stored[0] == 0;
        for month in 0..months {
            deliveries: stored[month] + made[month] - stored[month + 1] == demand[month];
            factory: made[month] <= 120;
            warehouse: stored[month + 1] <= room;
        }
    }?;
    let Err(SolveError::Infeasible(conflict)) = plan.solve::<PrimalDual>() else {
        return Err(
            "the peak of 170 is above the 120 made and 25 stored, so the plan should be infeasible".into()
        );
    };
    println!("{conflict}\n");
    assert!(["deliveries", "factory", "warehouse"].iter().all(|label| conflict.to_string().contains(label)));

    let repair = model! {
        var made[months] in 0..=120;
        var room;
        minimize room;
        0 <= cumsum(made - demand);
        cumsum(made - demand) <= room;
    }?;
    let room = repair.solve::<PrimalDual>()?.room;
    println!("The warehouse must hold {room:.0}.");
    assert!((room - 50.0).abs() < 1e-5);

    plan.set_room(room.ceil())?;
    println!("Then the factory makes {:.0?}.", plan.solve::<PrimalDual>()?.made);
    Ok(())
}
