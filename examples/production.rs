//! A workshop's weekly plan, and what one more unit of each resource would be worth.

use dikin::prelude::*;

struct Product {
    name: &'static str,
    profit: f64,
    /// What one unit takes of each of [`RESOURCES`].
    uses: [f64; 3],
    orders: u32,
}

const RESOURCES: [&str; 3] = ["timber (m)", "joinery (h)", "finishing (h)"];

const PRODUCTS: [Product; 4] = [
    Product { name: "chairs", profit: 45.0, uses: [5.0, 2.0, 1.0], orders: 120 },
    Product { name: "tables", profit: 140.0, uses: [20.0, 4.0, 3.0], orders: 40 },
    Product { name: "shelves", profit: 60.0, uses: [12.0, 1.0, 1.0], orders: 60 },
    Product { name: "desks", profit: 150.0, uses: [18.0, 7.0, 4.0], orders: 25 },
];

model! {
    fn plan(products: &[Product], stock: [f64; 3]) -> Plan {
        param available[3] = stock;
        var made[products.len()] in 0..=[product.orders for product in products];
        maximize sum(product.profit * made[i] for (i, product) in products.iter().enumerate());
        for r in 0..3 {
            resource: sum(products[i].uses[r] * made[i] for i in 0..products.len()) <= available[r];
        }
    }
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let stock = [1500.0, 360.0, 300.0];
    let mut plan = plan(&PRODUCTS, stock)?;
    let s = plan.solve::<PrimalDual>()?;
    println!("The best plan earns {:.0}:", s.objective());
    for (product, made) in PRODUCTS.iter().zip(&s.made) {
        println!("  {:<8}{:6.1} of {} ordered", product.name, made.abs(), product.orders);
    }

    println!("\nOne more unit of  shadow price  gain on solving again");
    for (r, price) in s.shadow_price().resource.iter().enumerate() {
        let mut more = stock;
        more[r] += 1.0;
        plan.set_available(more)?;
        let gain = plan.solve::<PrimalDual>()?.objective() - s.objective();
        println!("  {:<16}{price:12.2}{:23.2}", RESOURCES[r], gain.abs());
        assert!((gain - price).abs() < 1e-2);
    }
    Ok(())
}
