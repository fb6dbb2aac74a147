//! What `list FILE` and `show` tell about each routine.

use super::{DEFAULT_BITS, Error, Program, Root};
use crate::language::{Found, Request, Shown};
use crate::report::list::Listed;
use crate::source::Diagnostic;

/// The names of a routine's inputs, or why it does not run.
type Finding = Result<Vec<String>, String>;

impl Program {
    /// Every routine, and whether it runs at word length `n`, or else at its own.
    pub(crate) fn listed(&self, n: Option<u64>) -> Vec<Listed<'_>> {
        let mut roots: Vec<(u64, Root)> =
            self.roots().map(|root| (n.unwrap_or_else(|| self.bits_of(root, &[])), root)).collect();
        roots.sort_by_key(|&(n, root)| (root.text, self.outline(root).part, n));
        let mut listed = Vec::new();
        for group in roots.chunk_by(|&(n, a), &(m, b)| n == m && self.are_of_one_part(a, b)) {
            let together: Vec<Root> = group.iter().map(|&(_, root)| root).collect();
            let findings: Vec<Finding> = match self.build(group[0].0, &together) {
                Ok((build, built)) => built.iter().map(|built| build.inputs(built)).collect(),
                Err(error) => vec![Err(error.in_one_line()); together.len()],
            };
            listed.extend(together.into_iter().zip(findings));
        }
        listed.sort_by_key(|&(root, _)| self.outline(root).name.span.start);
        listed.into_iter().map(|(root, finding)| self.described(root, finding)).collect()
    }

    /// Pseudocode as it was understood. The text is itself a listing, with the same results and counts. It
    /// holds the routine of [`Program::with_entry`] and all that this reaches, or else every routine.
    ///
    /// # Errors
    /// If the program is not pseudocode, or has no such routine.
    pub fn shown(&self) -> Result<String, Error> {
        self.shown_with_warnings().map(|(text, _)| text)
    }

    pub(crate) fn shown_with_warnings(&self) -> Result<(String, Vec<Diagnostic>), Error> {
        let entry = self.entry()?;
        let libraries = &self.libraries();
        let of_text = |(_, text): &Found| {
            let root = text.find(self.entry.as_deref())?;
            let (source, limits, overflow) = (&self.source, self.limits, self.overflow);
            let request =
                Request { source, n: DEFAULT_BITS, roots: &[root], mentioned: &[], limits, overflow, libraries };
            text.shown(&request, self.entry.is_none())
        };
        let Shown { text, warnings } = self.texts.iter().find_map(of_text).ok_or_else(|| {
            let language = self.texts[entry.text].0.name;
            Error::Usage(format!(
                "`show` is for pseudocode, and this is {language}; `compile` prints its register code"
            ))
        })?;
        Ok((text, self.as_warnings(warnings)))
    }

    fn described(&self, root: Root, finding: Finding) -> Listed<'_> {
        let outline = self.outline(root);
        let (file, line) = self.source.locate(self.source.row_of(outline.name.span));
        Listed {
            name: &outline.name.text,
            file: (file != self.source.name()).then_some(file),
            line,
            language: self.texts[root.text].0.name,
            // Those of a fragment are known only once it is compiled.
            parameters: finding
                .clone()
                .ok()
                .filter(|_| outline.parameters.is_empty())
                .unwrap_or_else(|| outline.parameters.clone()),
            obstacle: finding.err(),
        }
    }
}
