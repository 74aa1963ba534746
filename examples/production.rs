//! A workshop's weekly plan, what one more unit of each resource would be worth, and how far that holds.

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
    let s = plan.solve::<Vertex>()?;
    let ranges = s.ranges().ok_or("a vertex has ranges")?;
    println!("The best plan earns {:.0}.", s.objective());

    println!("\nproduct    made  ordered  profit  same plan for profits");
    for (i, Product { name, profit, orders, .. }) in PRODUCTS.iter().enumerate() {
        println!("{name:<8}{:7.1}{orders:9}{profit:8}  {:.1?}", s.made[i], ranges.cost.made[i]);
    }

    println!("\nresource       stock  shadow price  same price for stocks");
    for (r, name) in RESOURCES.iter().enumerate() {
        let (price, range) = (s.shadow_price().resource[r], &ranges.side.resource[r]);
        println!("{name:<14}{:6}{price:14.2}  {range:.1?}", stock[r]);

        // The price holds all the way to the end of its range.
        let mut less = stock;
        less[r] = *range.start();
        plan.set_available(less)?;
        let change = plan.solve::<Vertex>()?.objective() - s.objective();
        assert!((change - price * (less[r] - stock[r])).abs() < 1e-6);
    }
    Ok(())
}
