//! The programs that are built into the binary.

use super::Error;
use crate::source::nearest;

pub(crate) struct Shipped {
    /// The path under `programs/`.
    pub file: &'static str,
    pub text: &'static str,
}

pub(crate) const SHIPPED: &[Shipped] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));

impl Shipped {
    pub fn named(name: &str) -> Option<&'static Shipped> {
        SHIPPED.iter().find(|shipped| shipped.name() == name)
    }

    pub fn name(&self) -> &'static str {
        self.file.rsplit_once('.').map_or(self.file, |(name, _)| name)
    }

    /// The first line of the comment that opens it.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_matches(['{', '}', '/', '*', '%', ';', ' ', '.'])
    }

    /// Its first claim about steps.
    pub fn bound(&self) -> Option<&'static str> {
        let clauses = self.text.lines().filter_map(|line| Some(line.split_once("ensures ")?.1));
        clauses
            .map(|clause| clause.trim_end_matches(['}', '*', '/', ';', ' ']))
            .find(|clause| clause.starts_with("steps"))
    }

    pub fn unknown(name: &str) -> Error {
        let names = || SHIPPED.iter().map(Shipped::name);
        let stem = name.trim_end_matches(".pas");
        let near = names()
            .find(|known| known.rsplit('/').next() == Some(stem))
            .map(String::from)
            .or_else(|| nearest(stem, names()));
        let remedy = near.map_or("`wordram list` shows those".into(), |near| format!("did you mean `{near}`?"));
        Error::Usage(format!("`{name}` is neither a file nor a shipped program; {remedy}"))
    }
}
