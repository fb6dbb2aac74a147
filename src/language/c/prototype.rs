//! The clauses that stand before a prototype, and belong to its function's definition.

use std::collections::{HashMap, HashSet};

use super::items::{self, ItemKind};
use super::unit::Unit;
use crate::source::SourceError;

impl Unit {
    /// The clauses of a prototype call the parameters what the prototype does, and the definition need not.
    pub fn rename_in_announced_clauses(&mut self) {
        for (position, item) in self.items.iter().enumerate() {
            if item.kind != ItemKind::Prototype || item.claims.is_empty() {
                continue;
            }
            let [definition] = self.candidates(&item.names[0].text, position)[..] else { continue };
            let [announced, defined] = [position, definition].map(|item| items::parameters(self.tokens_of(item)));
            if announced.len() != defined.len() {
                continue;
            }
            let pairs = announced.into_iter().zip(defined);
            let renamed: HashMap<String, String> = pairs.filter(|(name, _)| !self.is_type(name, position)).collect();
            for claim in &item.claims {
                for token in self.preprocessor.clauses.get_mut(&claim.span).into_iter().flatten() {
                    if let Some(name) = renamed.get(&*token.text) {
                        token.text = name.as_str().into();
                    }
                }
            }
        }
    }

    /// A warning about the clauses of prototypes whose functions are defined nowhere.
    pub fn unchecked_clauses(&self) -> Option<SourceError> {
        let functions = self.items.iter().filter(|item| item.kind == ItemKind::Function);
        let defined: HashSet<&str> = functions.flat_map(|item| &item.names).map(|name| &*name.text).collect();
        let mut undefined = self.items.iter().filter(|item| {
            item.kind == ItemKind::Prototype && !item.claims.is_empty() && !defined.contains(&*item.names[0].text)
        });
        let first = undefined.next()?;
        let message = format!("the clauses of `{}` are not checked, since it is not defined", first.names[0].text);
        let warning = SourceError::new(first.claims[0].span, message)
            .help("give the file that defines it as the program, and let that include this prototype");
        Some(match undefined.count() {
            0 => warning,
            others => warning.note(format!("the same goes for {others} more")),
        })
    }
}
