//! Measurements as an SVG picture.

use std::collections::BTreeMap;
use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::grouped;
use super::measure::Subject;
use crate::measure::{Row, Series};

/// Okabe and Ito's colours, which readers with colour blindness can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];
const FONT: &str = "sans-serif";
const PLOT: (u32, u32) = (720, 480);

/// An axis that is linear, or logarithmic with 0 one step below 1.
struct Axis {
    range: Range<f64>,
    base: Option<f64>,
}

impl Axis {
    /// Logarithmic if `bunched` says that a linear axis would crowd the values at its low end.
    fn over(values: &[f64], base: f64, bunched: bool, from_zero: bool) -> Axis {
        let (least, greatest) =
            values.iter().fold((f64::MAX, f64::MIN), |(least, greatest), &v| (least.min(v), greatest.max(v)));
        match (bunched && least >= 0.0, from_zero) {
            (true, true) => Axis {
                range: if least < 1.0 { 0.0 } else { base.powf(least.log(base).floor()) }..greatest * 1.5,
                base: Some(base),
            },
            (true, false) => Axis { range: least..greatest, base: Some(base) },
            (false, true) => Axis { range: 0.0..(greatest * 1.08).max(1.0), base: None },
            (false, false) => Axis { range: least..greatest.max(least + 1.0), base: None },
        }
    }

    fn position(&self, value: f64) -> f64 {
        match self.base {
            Some(base) if value >= 1.0 => value.log(base),
            Some(_) => value - 1.0,
            None => value,
        }
    }

    fn titled(&self, title: &str) -> String {
        format!("{title}{}", if self.base.is_some() { " (log scale)" } else { "" })
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let [at, start, end] = [*value, self.range.start, self.range.end].map(|value| self.position(value));
        from + (f64::from(to - from) * (at - start) / (end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Some(base) = self.base else {
            return RangedCoordf64::from(self.range.clone())
                .key_points(hint)
                .into_iter()
                .filter(|tick| tick.fract() == 0.0)
                .collect();
        };
        let decades = (self.position(self.range.end) - self.position(self.range.start)) as usize;
        let powers = (0..130).step_by(decades / hint.max_num_points().max(1) + 1).map(|exponent| base.powi(exponent));
        [0.0].into_iter().chain(powers).filter(|tick| (self.range.start..=self.range.end).contains(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format(value: &f64) -> String {
        // Longer labels would run into each other.
        const MOST_WRITTEN_OUT: u128 = 1 << 17;
        let magnitude = match value.abs() as u128 {
            large @ MOST_WRITTEN_OUT.. if large.is_power_of_two() => format!("2^{}", large.ilog2()),
            other => grouped(other),
        };
        format!("{}{magnitude}", if *value < 0.0 { "−" } else { "" })
    }
}

struct Curve<'a> {
    label: String,
    rows: Vec<&'a Row>,
}

/// A grid is drawn as a curve for each value of its second variable, or for as many as there are colours.
fn curves(series: &Series) -> Vec<Curve<'_>> {
    let Some(second) = series.axes.get(1) else {
        return vec![Curve { label: series.label.clone(), rows: series.rows.iter().collect() }];
    };
    let mut lines: BTreeMap<i128, Vec<&Row>> = BTreeMap::new();
    series.rows.iter().for_each(|row| lines.entry(row.at[1]).or_default().push(row));
    let stride = lines.len().div_ceil(COLOURS.len()).max(1);
    let curve = |(at, rows)| Curve { label: format!("{}, {} = {at}", series.label, second.variable), rows };
    lines.into_iter().rev().step_by(stride).map(curve).collect()
}

fn caption(all: &[Series]) -> String {
    let rows = || all.iter().flat_map(|series| &series.rows);
    let mut caption = "The greatest".to_owned();
    if let Some(n) = all[0].n().filter(|&n| all.iter().all(|series| series.n() == Some(n))) {
        caption += &format!(" at n = {}", grouped(n));
    }
    caption += if rows().any(|row| row.min < row.max) { ", the mean dashed, shaded to the least" } else { "" };
    caption + if rows().any(|row| row.sampled) { " (sampled)" } else { "" }
}

/// Each curve's greatest cost as a line and its mean as a dashed one, over a band down to its least.
/// There is at least one series.
pub(crate) fn svg(all: &[Series], subject: &Subject) -> Result<String, Box<dyn std::error::Error>> {
    let curves: Vec<Curve> = all.iter().flat_map(curves).collect();
    let rows = || curves.iter().flat_map(|curve| &curve.rows);
    let mut xs: Vec<f64> = rows().map(|row| row.at[0] as f64).collect();
    let mut ys: Vec<f64> = rows().flat_map(|row| [row.min as f64, row.max as f64]).collect();
    let is_bunched = |values: &mut Vec<f64>| {
        values.sort_by(f64::total_cmp);
        values.last().is_some_and(|greatest| values[values.len() / 2].max(1.0) * 6.0 < *greatest)
    };
    let (x_bunched, y_bunched) = (is_bunched(&mut xs), is_bunched(&mut ys));
    let (x, y) = (Axis::over(&xs, 2.0, x_bunched, false), Axis::over(&ys, 10.0, y_bunched, true));
    let printable = |text: &str| text.replace(char::is_control, " ");
    let (x_title, y_title) = (x.titled(&printable(&all[0].axes[0].title())), y.titled(&printable(&subject.title())));
    let legend_width = 70 + 8 * curves.iter().map(|curve| curve.label.chars().count() as u32).max().unwrap_or(0);

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, (PLOT.0 + legend_width, PLOT.1.max(80 + 24 * curves.len() as u32)))
        .into_drawing_area();
    root.fill(&WHITE)?;
    let (plot, legend) = root.split_horizontally(PLOT.0);
    let label_width = 44 + 8 * Axis::format(&y.range.end).len() as u32;
    let mut chart = ChartBuilder::on(&plot)
        .caption(caption(all), (FONT, 20))
        .margin(14)
        .margin_right(30)
        .x_label_area_size(50)
        .y_label_area_size(label_width)
        .build_cartesian_2d(x, y)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_labels(10).y_labels(8).light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.1));
    mesh.x_desc(x_title).y_desc(y_title).label_style((FONT, 15)).axis_desc_style((FONT, 17)).draw()?;
    for ((curve, colour), row) in curves.iter().zip(COLOURS.iter().cycle()).zip(0..) {
        let points = |cost: fn(&Row) -> f64| curve.rows.iter().map(move |row| (row.at[0] as f64, cost(row)));
        let greatest = || points(|row| row.max as f64);
        let band: Vec<_> = greatest().chain(points(|row| row.min as f64).rev()).collect();
        chart.draw_series([Polygon::new(band, colour.mix(0.12))])?;
        if curve.rows.iter().any(|row| row.min < row.max) {
            chart.draw_series(DashedLineSeries::new(points(Row::mean), 6, 4, colour.stroke_width(2)))?;
        }
        let size = if curve.rows.len() <= 70 { 3 } else { 0 };
        chart.draw_series(LineSeries::new(greatest(), colour.filled().stroke_width(2)).point_size(size))?;
        let height = 56 + 24 * row;
        legend.draw(&PathElement::new([(0, height), (26, height)], colour.stroke_width(3)))?;
        legend.draw(&Text::new(printable(&curve.label), (34, height - 6), (FONT, 16)))?;
    }
    root.present()?;
    drop((chart, plot, legend, root));
    Ok(svg)
}
