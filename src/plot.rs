//! Pictures of a solve, as SVG. Needs the `plot` feature.

use plotters::prelude::*;

use crate::{Iteration, Stats};

/// Errors outside this range of powers of ten are drawn at its edge.
const DECADES: (f64, f64) = (-18.0, 30.0);
const LONGEST_TITLE: usize = 70;

type Measure = fn(&Iteration) -> f64;

const CURVES: [(&str, RGBColor, Measure); 3] = [
    ("gap", RGBColor(0, 114, 178), |iteration| iteration.gap),
    ("primal residual", RGBColor(213, 94, 0), |iteration| iteration.primal_residual),
    ("dual residual", RGBColor(0, 158, 115), |iteration| iteration.dual_residual),
];

/// An SVG picture of the gap and the two residuals against the iterations, on a logarithmic scale.
///
/// The title stays text, whatever it holds.
///
/// ```
/// # let stats = dikin::Stats::default();
/// let svg = dikin::plot::convergence(&stats, "risk < 0.1");
/// assert!(svg.contains("risk &lt; 0.1"));
/// ```
pub fn convergence(stats: &Stats, title: &str) -> String {
    // XML has no way to write control characters.
    let allowed =
        |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c };
    let cut = title.chars().nth(LONGEST_TITLE).map(|_| '…');
    let title: String = title.chars().take(LONGEST_TITLE).map(allowed).chain(cut).collect();
    let mut svg = String::new();
    draw(&stats.history, &title, &mut svg).expect("drawing into a string cannot fail");
    svg
}

fn draw(
    history: &[Iteration],
    title: &str,
    svg: &mut String,
) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let points = |measure: Measure| {
        let decades =
            history.iter().map(move |iteration| (iteration.index, measure(iteration).abs().log10()));
        decades
            .filter(|point| !point.1.is_nan())
            .map(|(index, decade)| (index, decade.clamp(DECADES.0, DECADES.1)))
    };
    let decades = CURVES.iter().flat_map(|curve| points(curve.2)).map(|point| point.1);
    let (low, high) =
        decades.fold((-8.0_f64, 0.0_f64), |(low, high), decade| (low.min(decade), high.max(decade)));
    let last = history.iter().map(|iteration| iteration.index).max().unwrap_or(0).max(1);

    let area = SVGBackend::with_string(svg, (720, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 22))
        .margin(14)
        .margin_right(24)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(0..last, low.floor()..high.ceil())?;
    chart
        .configure_mesh()
        // Asking for no light lines sends plotters into an endless loop on an integer axis.
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_desc("iteration")
        .y_desc("error")
        .y_label_formatter(&|decade| format!("1e{}", decade.round() + 0.0))
        .draw()?;
    // A long run would bury its curve under the dots.
    let dot = if history.len() <= 80 { 3 } else { 0 };
    for (name, colour, measure) in CURVES {
        let style = colour.filled().stroke_width(2);
        chart
            .draw_series(LineSeries::new(points(measure), style).point_size(dot))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE.mix(0.85))
        .border_style(BLACK.mix(0.3))
        .draw()?;
    area.present()
}
