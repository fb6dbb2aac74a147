//! Everything that is shown: text, JSON, CSV, SVG and HTML.

#[cfg(feature = "cli")]
pub(crate) mod check;
pub(crate) mod list;
#[cfg(feature = "cli")]
pub(crate) mod measure;
#[cfg(feature = "cli")]
pub(crate) mod plot;
pub(crate) mod profile;
pub(crate) mod run;
#[cfg(feature = "cli")]
pub(crate) mod snapshot;
pub(crate) mod trace;
#[cfg(feature = "cli")]
pub(crate) mod viewer;

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

/// Writes a value as one line of JSON.
pub(crate) fn json_line(out: &mut (impl Write + ?Sized), value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// A count with its thousands set apart.
pub(crate) fn grouped(count: impl Display) -> String {
    let digits: Vec<char> = count.to_string().chars().collect();
    digits.rchunks(3).rev().map(String::from_iter).collect::<Vec<_>>().join(",")
}

/// "1 step", "1,000 steps".
pub(crate) fn counted(count: impl Display, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Rows in columns two spaces apart. The first `left` columns are set flush left, the rest right.
pub(crate) fn table(out: &mut dyn Write, indent: &str, left: usize, rows: &[Vec<String>]) -> io::Result<()> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    for row in rows {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.chars().count());
            if column < left { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
        });
        writeln!(out, "{indent}{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
