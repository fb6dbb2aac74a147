//! What `list FILE` tells about each routine.

use super::{Program, Root};
use crate::report::list::Listed;

impl Program {
    /// Every routine, and whether it runs at word length `n`, or else at its own.
    pub(crate) fn listed(&self, n: Option<u64>) -> Vec<Listed<'_>> {
        let mut roots: Vec<(u64, Root)> =
            self.roots().map(|root| (n.unwrap_or_else(|| self.bits_of(root, &[])), root)).collect();
        roots.sort_by_key(|&(n, root)| (root.text, self.outline(root).part, n));
        let mut listed = Vec::new();
        for group in roots.chunk_by(|&(n, a), &(m, b)| n == m && self.are_of_one_part(a, b)) {
            let together: Vec<Root> = group.iter().map(|&(_, root)| root).collect();
            let obstacles: Vec<Option<String>> = match self.build(group[0].0, &together) {
                Ok((build, built)) => built.iter().map(|built| build.obstacle(built)).collect(),
                Err(error) => vec![Some(error.in_one_line()); together.len()],
            };
            listed.extend(together.into_iter().zip(obstacles));
        }
        listed.sort_by_key(|&(root, _)| self.outline(root).name.span.start);
        listed.into_iter().map(|(root, obstacle)| self.described(root, obstacle)).collect()
    }

    fn described(&self, root: Root, obstacle: Option<String>) -> Listed<'_> {
        let outline = self.outline(root);
        let (file, line) = self.source.locate(self.source.row_of(outline.name.span));
        Listed {
            name: &outline.name.text,
            file: (file != self.source.name()).then_some(file),
            line,
            language: self.texts[root.text].0.name,
            parameters: &outline.parameters,
            obstacle,
        }
    }
}
