//! Measurements as a table, as CSV and as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value as Json, json};

use super::check::whole;
use crate::measure::{Axis, Fit, Quality, Row, Series};

/// What the figures are figures of.
pub(crate) struct Subject<'a> {
    pub model: &'a str,
    /// `cost`, `steps`, `space` or a class.
    pub of: &'a str,
    pub within: Option<&'a str>,
}

impl Subject<'_> {
    pub(super) fn title(&self) -> String {
        let quantity = match self.of {
            "cost" => format!("cost ({})", self.model),
            "space" => "space".into(),
            "steps" => "number of steps".into(),
            class => format!("number of {class} steps"),
        };
        quantity + &self.within.map(|routine| format!(" of a call of {routine}")).unwrap_or_default()
    }
}

fn quality(fit: &Fit) -> &'static str {
    match fit.quality {
        Quality::Exact => "exact",
        Quality::Approximate => "approximate",
        Quality::Inconclusive => "inconclusive",
    }
}

fn sentence(fit: &Fit) -> String {
    let Some(formula) = &fit.formula else { return "inconclusive: too few points, or no known growth fits".into() };
    let meets =
        if fit.error == 0.0 { "meets every point".into() } else { format!("is off by at most {:.1}", fit.error) };
    let growths: Vec<&str> = fit.growths.iter().map(|growth| growth.name()).collect();
    let growth = growths.first().unwrap_or(&"it does not grow with both");
    match (fit.quality, &growths[..]) {
        (Quality::Exact, _) if fit.from > 0 => format!("{formula}, exact from {} up: {growth}", fit.from),
        (Quality::Exact, _) => format!("{formula}, exact: {growth}"),
        (Quality::Approximate, _) => format!("about {formula}, which {meets}: {growth}"),
        (Quality::Inconclusive, []) => {
            format!("inconclusive: {formula} {meets}, but no kind of growth predicts the last points from the others")
        }
        (Quality::Inconclusive, [only]) => {
            format!("inconclusive: {formula} {meets}, but the range is too short to call it {only}")
        }
        (Quality::Inconclusive, growths) => {
            format!("inconclusive: {formula} {meets}, but the range cannot tell {} apart", growths.join(" and "))
        }
    }
}

fn figures(out: &mut dyn Write, all: &[Series], axes: &[Axis]) -> io::Result<()> {
    const FIGURES: [&str; 3] = ["least", "mean", "greatest"];
    let blank = || vec![String::new(); FIGURES.len() * all.len()];
    let mut lines: BTreeMap<&[i128], Vec<String>> = BTreeMap::new();
    let (mut names, mut heads) = (blank(), blank());
    for (column, series) in (0..).step_by(FIGURES.len()).zip(all) {
        names[column + FIGURES.len() - 1] = format!("{} ", series.label);
        heads[column..][..FIGURES.len()].clone_from_slice(&FIGURES.map(|figure| format!("{figure} ")));
        for row in &series.rows {
            let figures = [row.min.to_string(), format!("{:.1}", row.mean()), row.max.to_string()]
                .map(|figure| figure + if row.sampled { "*" } else { " " });
            lines.entry(&row.at).or_insert_with(blank)[column..][..FIGURES.len()].clone_from_slice(&figures);
        }
    }
    let variables = axes.iter().map(|axis| axis.variable.clone()).collect();
    let mut rows = vec![[vec![String::new(); axes.len()], names].concat(), [variables, heads].concat()];
    rows.extend(lines.into_iter().map(|(at, figures)| at.iter().map(i128::to_string).chain(figures).collect()));
    super::table(out, "", 0, &rows)
}

pub(crate) fn text(out: &mut dyn Write, all: &[Series], subject: &Subject) -> io::Result<()> {
    let Some(Series { axes, .. }) = all.first() else { return Ok(()) };
    let rows = || all.iter().flat_map(|series| &series.rows);
    figures(out, all, axes)?;
    if rows().any(|row| row.sampled) {
        writeln!(out, "* sampled: the true extremes may lie further out")?;
    }
    let titles: Vec<String> = axes.iter().map(Axis::title).collect();
    let mut fits = |figure: &str, fit: fn(&Series) -> Fit| {
        writeln!(out, "\ngrowth of the {figure} {} with {}:", subject.title(), titles.join(", and "))?;
        let fits: Vec<_> = all.iter().map(|series| vec![series.label.clone(), sentence(&fit(series))]).collect();
        super::table(out, "  ", 2, &fits)
    };
    if rows().any(|row| row.min < row.max) {
        fits("mean", Series::fit_of_mean)?;
    }
    fits("greatest", Series::fit_of_greatest)
}

/// A grid's second coordinate and a fixed length are further columns, where they apply.
pub(crate) fn csv(out: &mut dyn Write, all: &[Series]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let is_grid = all.iter().any(|series| series.axes.len() > 1);
    let has_length = all.iter().any(|series| series.length.is_some());
    let heads = ["program", "n", "at", "min", "mean", "max", "inputs", "sampled"];
    writer.write_record(heads.into_iter().chain(is_grid.then_some("at2")).chain(has_length.then_some("length")))?;
    for series in all {
        // A spreadsheet would run a cell that starts like a formula.
        let guard = if series.program.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        let (program, length) =
            (format!("{guard}{}", series.program), Vec::from_iter(has_length.then_some(series.length)));
        for row @ Row { n, at, min, max, inputs, sampled, .. } in &series.rows {
            writer.serialize((&program, n, at[0], min, row.mean(), max, inputs, sampled, &at[1..], &length))?;
        }
    }
    out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}

/// The object, with the series' fixed length if it has one.
fn with_length(mut object: Json, series: &Series) -> Json {
    if let Some(length) = series.length {
        object["length"] = length.into();
    }
    object
}

fn row_json(series: &Series, row: &Row) -> Json {
    let at = if let [only] = row.at[..] { json!(only) } else { json!(row.at) };
    let object = json!({
        "program": series.program, "n": row.n, "at": at, "min": whole(row.min), "mean": row.mean(), "max": whole(row.max),
        "inputs": row.inputs.to_string(), "sampled": row.sampled,
    });
    with_length(object, series)
}

fn fit_json(series: &Series, fit: &Fit) -> Json {
    let growths: Vec<&str> = fit.growths.iter().map(|growth| growth.name()).collect();
    let object = json!({
        "program": series.program,
        "n": series.n(),
        "verdict": quality(fit),
        "growth": growths.first(),
        "formula": fit.formula,
        "error": fit.formula.as_ref().map(|_| fit.error),
        "rivals": growths.get(1..).unwrap_or_default(),
        "from": (fit.from > 0).then_some(fit.from),
    });
    with_length(object, series)
}

pub(crate) fn json(all: &[Series], subject: &Subject) -> Json {
    let rows = all.iter().flat_map(|series| series.rows.iter().map(move |row| row_json(series, row)));
    let fits = |fit: fn(&Series) -> Fit| all.iter().map(|series| fit_json(series, &fit(series))).collect::<Json>();
    json!({
        "model": subject.model,
        "of": subject.of,
        "within": subject.within,
        "rows": rows.collect::<Json>(),
        "fits": fits(Series::fit_of_greatest),
        "mean_fits": fits(Series::fit_of_mean),
    })
}
