//! Draws each back end's path through a polygon, beside the central path.
//!
//! `cargo run --example paths --features plot -- docs/paths.svg`

use std::error::Error;
use std::ops::ControlFlow;
use std::sync::mpsc;

use dikin::prelude::*;
use dikin::{Cone, ConicForm, SparseMatrix};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

type Point = (f64, f64);
type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The polygon's corners, anticlockwise.
const CORNERS: [Point; 8] =
    [(0.3, 1.4), (1.6, 0.2), (6.0, 0.3), (8.6, 1.8), (9.7, 4.4), (9.2, 7.2), (7.6, 8.6), (2.0, 5.6)];
const PROFIT: Point = (1.0, 0.08);
const BEST: Point = CORNERS[4];
const START: Point = (2.2, 1.6);

const VIEW: Point = (10.5, 9.5);
const CENTRAL: RGBColor = RGBColor(213, 94, 0);
const ITERATES: RGBColor = RGBColor(0, 114, 178);

fn main() -> Outcome {
    let form = linear_program()?;
    macro_rules! path {
        ($back_end:ident) => {{
            let (sender, receiver) = mpsc::channel();
            let solver = $back_end::default().starting_point(&[START.0, START.1]).callback(move |progress| {
                _ = sender.send((progress.x()[0], progress.x()[1]));
                ControlFlow::Continue(())
            });
            let optimum = form.solve_with(solver)?;
            assert!((optimum.x()[0] - BEST.0).hypot(optimum.x()[1] - BEST.1) < 1e-5);
            (stringify!($back_end), Vec::from_iter(receiver.try_iter()))
        }};
    }
    let paths = [
        path!(PrimalDual),
        path!(Mehrotra),
        path!(Barrier),
        path!(ShortStep),
        path!(Dikin),
        path!(DualAffine),
        path!(PotentialReduction),
    ];

    let file = std::env::args().nth(1).unwrap_or_else(|| "paths.svg".to_owned());
    let page = SVGBackend::new(&file, (960, 480)).into_drawing_area();
    page.fill(&WHITE)?;
    let panels = page.split_evenly((2, 4));
    for (panel, (name, path)) in panels.iter().zip(&paths) {
        println!("{name:20}{:4} steps", path.len());
        draw_path(panel, name, path)?;
    }
    draw_key(&panels[paths.len()])?;
    page.present()?;
    println!("wrote {file}");
    Ok(())
}

/// Each side as the normal a and the offset b of aᵀx ≤ b.
fn sides() -> impl Iterator<Item = (Point, f64)> {
    CORNERS.iter().zip(CORNERS.iter().cycle().skip(1)).map(|(from, to)| {
        let a = (to.1 - from.1, from.0 - to.0);
        (a, a.0 * from.0 + a.1 * from.1)
    })
}

fn linear_program() -> Outcome<ConicForm> {
    let entries = sides().enumerate().flat_map(|(i, (a, _))| [(i, 0, a.0), (i, 1, a.1)]);
    let a = SparseMatrix::from_triplets(CORNERS.len(), 2, &Vec::from_iter(entries))?;
    let b = sides().map(|side| side.1).collect();
    Ok(ConicForm::new(vec![-PROFIT.0, -PROFIT.1], a, b, vec![Cone::Nonnegative(CORNERS.len())])?)
}

/// The maximisers of t·profit + Σ log(b − aᵀx) for a rising t, each by damped Newton steps from the last.
fn central_path() -> Vec<Point> {
    let mut x = START;
    let centre = |t: f64| {
        for _ in 0..20 {
            let (mut g, mut h) = ((t * PROFIT.0, t * PROFIT.1), [0.0; 3]);
            for (a, b) in sides() {
                let slack = b - a.0 * x.0 - a.1 * x.1;
                let (u, v) = (a.0 / slack, a.1 / slack);
                (g, h) = ((g.0 - u, g.1 - v), [h[0] + u * u, h[1] + u * v, h[2] + v * v]);
            }
            let determinant = h[0] * h[2] - h[1] * h[1];
            let step = ((h[2] * g.0 - h[1] * g.1) / determinant, (h[0] * g.1 - h[1] * g.0) / determinant);
            let damping = 1.0 + (g.0 * step.0 + g.1 * step.1).abs().sqrt();
            x = (x.0 + step.0 / damping, x.1 + step.1 / damping);
        }
        x
    };
    (-12..16).map(|k| 1.5_f64.powi(k)).map(centre).collect()
}

fn draw_path(panel: &DrawingArea<SVGBackend, Shift>, name: &str, path: &[Point]) -> Outcome {
    let mut chart = ChartBuilder::on(panel)
        .caption(format!("{name}: {} steps", path.len()), ("sans-serif", 17))
        .margin(10)
        .build_cartesian_2d(0.0..VIEW.0, 0.0..VIEW.1)?;
    let outline = Vec::from_iter(CORNERS.into_iter().chain([CORNERS[0]]));
    chart.draw_series([Polygon::new(CORNERS, BLACK.mix(0.05))])?;
    chart.draw_series([
        PathElement::new(outline, BLACK.mix(0.6)),
        PathElement::new(central_path(), CENTRAL.stroke_width(2)),
    ])?;
    // A method that need not stay feasible can leave the picture for a few steps.
    let is_in_view = |x: &Point| (0.0..VIEW.0).contains(&x.0) && (0.0..VIEW.1).contains(&x.1);
    let points = [&[START], path].concat();
    chart.draw_series(points.split(|x| !is_in_view(x)).map(|run| PathElement::new(run, ITERATES)))?;
    // The last steps of a method all land on one pixel.
    let mut dots = Vec::from_iter(path.iter().copied().filter(is_in_view));
    dots.dedup_by(|a, b| (a.0 - b.0).hypot(a.1 - b.1) < 0.02);
    let size = if dots.len() > 40 { 1 } else { 3 };
    chart.draw_series(dots.into_iter().map(|x| Circle::new(x, size, ITERATES.filled())))?;
    chart.draw_series([Circle::new(START, 5, BLACK), Circle::new(BEST, 4, BLACK.filled())])?;
    Ok(())
}

fn draw_key(panel: &DrawingArea<SVGBackend, Shift>) -> Outcome {
    panel.draw(&Circle::new((55, 80), 5, BLACK))?;
    panel.draw(&PathElement::new([(40, 110), (70, 110)], ITERATES))?;
    panel.draw(&Circle::new((55, 110), 3, ITERATES.filled()))?;
    panel.draw(&PathElement::new([(40, 140), (70, 140)], CENTRAL.stroke_width(2)))?;
    panel.draw(&Circle::new((55, 170), 4, BLACK.filled()))?;
    let style = TextStyle::from(("sans-serif", 17)).pos(Pos::new(HPos::Left, VPos::Center));
    for (text, y) in [("suggested start", 80), ("iterates", 110), ("central path", 140), ("optimum", 170)] {
        panel.draw_text(text, &style, (82, y))?;
    }
    Ok(())
}
