//! C: its meaning, its counts, and what it refuses.

mod clang;

use std::path::PathBuf;

/// Whole programs, each beside the output that clang gives it.
fn programs() -> Vec<PathBuf> {
    let mut paths = crate::common::files("tests/c/programs");
    paths.retain(|path| path.extension().unwrap() != "out");
    paths
}
