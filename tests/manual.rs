//! Runs the examples of the README and the manual.
//!
//! A fenced block with `file=NAME` is written to that file. A `console` block's `$` lines are run by
//! bash, and must print the lines after them; `...` stands for any lines, and `[exit N]` gives an
//! exit code other than 0. A block with `from=PATH` quotes that file, and a `rust,ignore` block
//! quotes `tests/library.rs`.

use crate::common::{Folder, files, root};

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        [first, rest @ ..] if first.trim() == "..." => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        [first, rest @ ..] => actual.first() == Some(first) && matches(rest, &actual[1..]),
    }
}

/// Runs the blocks that need the tool, or no tool, and returns how many commands that was.
fn run_examples(tool: Option<&str>) -> usize {
    let mut commands = 0;
    for page in pages() {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), Folder::with(&[]));
        for block in text.split("\n```").skip(1).step_by(2) {
            let (info, body) = block.split_once('\n').unwrap();
            let attribute = |name: &str| info.split(' ').find_map(|word| word.strip_prefix(name));
            if let Some(name) = attribute("file=") {
                std::fs::write(folder.path(name), format!("{body}\n")).unwrap();
            }
            if let Some(path) = attribute("from=").or((info == "rust,ignore").then_some("tests/library.rs")) {
                assert!(
                    std::fs::read_to_string(root().join(path)).unwrap().contains(body),
                    "{page:?} misquotes {path}"
                );
            }
            for example in format!("\n{body}")
                .split("\n$ ")
                .skip(1)
                .filter(|_| info.starts_with("console") && attribute("needs=") == tool)
            {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                let printed = folder.shell(&format!("exec 2>&1; {command}")).to_string();
                let printed = printed.trim_end_matches("[exit 0]");
                assert!(
                    matches(&expected.lines().collect::<Vec<_>>(), &printed.lines().collect::<Vec<_>>()),
                    "{page:?}\n$ {command}\n{printed}"
                );
                commands += 1;
            }
        }
    }
    commands
}

fn pages() -> Vec<std::path::PathBuf> {
    files("docs")
        .into_iter()
        .filter(|path| path.extension().unwrap() == "md")
        .chain([root().join("README.md")])
        .collect()
}

#[test]
fn the_examples_print_what_the_pages_show() {
    assert!(run_examples(None) > 20);
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_sharding_example_prints_what_the_page_shows() {
    assert!(run_examples(Some("parallel")) > 0);
}

#[test]
#[ignore = "needs z3"]
fn the_solvers_examples_print_what_the_page_shows() {
    assert!(run_examples(Some("z3")) > 0);
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                target.starts_with("https://") || page.parent().unwrap().join(target).exists(),
                "{page:?} links to {target}"
            );
        }
    }
}
