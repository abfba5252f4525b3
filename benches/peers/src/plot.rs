//! Draws speed against size, a line per library and a numbered dot per level.

use std::error::Error;
use std::path::Path;

use plotters::prelude::*;

use crate::race::Standing;

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(120, 120, 120),
    BLACK,
];

pub fn draw(standings: &[Standing], path: &Path) -> Result<(), Box<dyn Error>> {
    let point = |standing: &Standing| (standing.total().percent(), standing.total().megabytes_per_second());
    let range = |axis: fn((f64, f64)) -> f64| {
        standings.iter().map(point).map(axis).fold((f64::MAX, 0.0f64), |(low, high), x| (low.min(x), high.max(x)))
    };
    let (sizes, speeds) = (range(|point| point.0), range(|point| point.1));

    let canvas = SVGBackend::new(path, (900, 600)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .caption("Compression by level: up and to the left is better", ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(64)
        .build_cartesian_2d(sizes.0 - 0.2..sizes.1 + 0.2, (speeds.0 / 1.5..speeds.1 * 1.5).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(BLACK.mix(0.04))
        .max_light_lines(4)
        .label_style(("sans-serif", 16))
        .x_desc("Output, % of input")
        .y_desc("MB/s, one thread")
        .y_label_formatter(&|speed| format!("{speed}"))
        .draw()?;

    for (levels, colour) in standings.chunk_by(|a, b| a.library == b.library).zip(COLOURS) {
        chart
            .draw_series(LineSeries::new(levels.iter().map(point), colour.stroke_width(2)))?
            .label(levels[0].library)
            .legend(move |at| Circle::new(at, 4, colour.filled()));
        chart.draw_series(levels.iter().map(|standing| {
            let label = standing.level.map_or(String::new(), |level| level.to_string());
            EmptyElement::at(point(standing))
                + Circle::new((0, 0), 3, colour.filled())
                + Text::new(label, (-14, -15), ("sans-serif", 14).into_font().color(&colour))
        }))?;
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 17))
        .background_style(WHITE)
        .draw()?;
    Ok(canvas.present()?)
}
