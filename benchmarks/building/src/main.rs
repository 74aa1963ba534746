//! Times the way from data to a standard form, in each style of writing a model.
//!
//! `building [NAME]` runs the cases whose names contain NAME. `with_cvxpy.py` builds three of them in CVXPY.
//! `building cuts` times a cutting-plane loop, with `extend` and afresh.

mod cuts;
mod data;
mod memory;
mod network;
#[cfg(feature = "peers")]
mod peers;
mod styles;

use std::process::Command;
use std::time::Instant;

use data::{Rows, Transport};

const MILLION: usize = 1_000_000;
const RUNS: usize = 7;

/// Makes its data for a size, and then measures one build.
type Case = fn(usize, Meter) -> f64;

/// Each with its two sizes, of which the second has ten times the nonzeros.
const CASES: &[(&str, [usize; 2], Case)] = &[
    ("loop", [10_000, 100_000], |n, meter| meter.read(&data::numbers(n), |costs| styles::scalar_loop(costs))),
    ("transport", [316, 1000], |n, meter| meter.read(&Transport::new(n), styles::transport)),
    ("transport-sums", [316, 1000], |n, meter| meter.read(&Transport::new(n), styles::transport_by_sums)),
    ("transport-axes", [316, 1000], |n, meter| meter.read(&Transport::new(n), styles::transport_by_axes)),
    ("network", [MILLION / 10, MILLION], |n, meter| meter.read(&network::numbered(n), network::by_position)),
    ("network-keys", [MILLION / 10, MILLION], |n, meter| meter.read(&network::numbered(n), network::by_key)),
    ("network-names", [MILLION / 10, MILLION], |n, meter| meter.read(&network::named(n), network::by_key)),
    ("long-sum", [MILLION / 10, MILLION], |n, meter| meter.read(&data::numbers(n), |a| styles::long_sum(a))),
    ("chain", [MILLION / 10, MILLION], |n, meter| meter.read(&data::numbers(n), |a| styles::chain(a))),
    ("product", [10_000, 100_000], |n, meter| meter.read(&Rows::new(n), styles::sparse_product)),
    ("rows", [10_000, 100_000], |n, meter| meter.read(&Rows::new(n), styles::sparse_rows)),
    #[cfg(feature = "peers")]
    ("rows-good_lp", [10_000, 100_000], |n, meter| meter.read(&Rows::new(n), peers::with_good_lp)),
    #[cfg(feature = "peers")]
    ("rows-oximo", [10_000, 100_000], |n, meter| meter.read(&Rows::new(n), peers::with_oximo)),
];

#[derive(Clone, Copy)]
enum Meter {
    Milliseconds,
    BytesPerNonzero,
}

/// A model with its nonzeros: those of its constraints, bounds and costs.
struct Built<M> {
    model: M,
    nonzeros: usize,
}

impl Meter {
    fn read<D, M>(self, data: &D, build: impl Fn(&D) -> Built<M>) -> f64 {
        match self {
            Self::Milliseconds => {
                let start = Instant::now();
                let _model = std::hint::black_box(build(data).model);
                1e3 * start.elapsed().as_secs_f64()
            }
            Self::BytesPerNonzero => {
                let (built, peak) = memory::peak_during(|| build(data));
                peak as f64 / built.nonzeros as f64
            }
        }
    }
}

/// The median over new processes. A second build in one process would find small blocks of memory ready and
/// large ones not, which would flatter small models.
fn milliseconds(name: &str, size: usize) -> f64 {
    let once = |_| {
        let program = std::env::current_exe().expect("the program has a path");
        let output = Command::new(program).args(["--once", name, &size.to_string()]).output();
        let printed = output.expect("the program can start itself").stdout;
        String::from_utf8_lossy(&printed).trim().parse().expect("a run prints its time")
    };
    let mut times: Vec<f64> = (0..RUNS).map(once).collect();
    times.sort_by(f64::total_cmp);
    times[RUNS / 2]
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [flag, name, size] = &arguments[..]
        && flag == "--once"
    {
        let (.., case) = CASES.iter().find(|case| case.0 == name).expect("a known case");
        return println!("{}", case(size.parse().expect("a size"), Meter::Milliseconds));
    }
    let wanted = arguments.first().map_or("", String::as_str);
    if wanted == "cuts" {
        return cuts::report();
    }
    println!("case                size        ms      size        ms   growth   peak bytes/nonzero");
    for &(name, [small, large], case) in CASES.iter().filter(|case| case.0.contains(wanted)) {
        let [short, long] = [small, large].map(|size| milliseconds(name, size));
        let (growth, bytes) = (long / short, case(large, Meter::BytesPerNonzero));
        println!("{name:14} {small:9} {short:9.2} {large:9} {long:9.2} {growth:8.1} {bytes:20.0}");
    }
}
