//! The performance profile of Dolan and Moré: for each factor, the share of the problems that a
//! solver finishes within that factor of the fastest solver on each.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::Heat;
use crate::entrant::Entrant;

pub fn draw(field: &[Entrant], heats: &[Heat], path: &Path) -> Result<()> {
    // The factors are drawn as powers of two.
    let doublings = |entrant: usize| {
        let factors = heats
            .iter()
            .filter_map(|heat| Some(heat.shifted_seconds(entrant)? / heat.fastest(0..field.len())?));
        let mut doublings: Vec<_> = factors.map(f64::log2).collect();
        doublings.sort_by(f64::total_cmp);
        doublings
    };
    let widest = (0..field.len()).flat_map(doublings).fold(3.0, f64::max).floor() + 1.0;

    let area = SVGBackend::new(path, (760, 460)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(format!("Performance profile on {} problems", heats.len()), ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(0.0..widest, 0.0..102.0)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_labels(widest as usize + 2)
        .x_label_formatter(&|doublings| format!("{:.0}", doublings.exp2()))
        .y_label_formatter(&|share| format!("{share:.0}%"))
        .x_desc("time over the fastest solver's")
        .y_desc("problems solved within that time")
        .draw()?;

    let share = |solved: usize| 100.0 * solved as f64 / heats.len() as f64;
    for (k, entrant) in
        field.iter().enumerate().filter(|(k, _)| heats.iter().any(|heat| heat.results[*k].is_some()))
    {
        let doublings = doublings(k);
        let steps = doublings
            .iter()
            .enumerate()
            .flat_map(|(solved, &x)| [(x, share(solved)), (x, share(solved + 1))]);
        let style =
            if k == 0 { BLACK.stroke_width(3) } else { COLOURS[(k - 1) % COLOURS.len()].stroke_width(2) };
        chart
            .draw_series(LineSeries::new(
                [(0.0, 0.0)].into_iter().chain(steps).chain([(widest, share(doublings.len()))]),
                style,
            ))?
            .label(entrant.to_string())
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE.mix(0.85))
        .border_style(BLACK.mix(0.3))
        .draw()?;
    Ok(area.present()?)
}

const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(120, 120, 120),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
];
