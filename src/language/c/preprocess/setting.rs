//! `--set` of a name that the text declares.

use std::sync::Arc;

use super::Preprocessor;
use super::token::{Kind, Token, closing};

/// What the tokens so far say about the declaration that they end in.
#[derive(Default)]
pub(super) struct Surroundings {
    open_brackets: usize,
    is_constant: bool,
}

impl Surroundings {
    fn note(&mut self, token: &Token, before: Option<&Token>) {
        self.open_brackets += usize::from(token.is_any(&["(", "{"]));
        self.open_brackets = self.open_brackets.saturating_sub(token.is_any(&[")", "}"]).into());
        let starts_body = token.is("{") && before.is_some_and(|before| before.is(")"));
        self.is_constant =
            token.is_any(&["const", "constexpr"]) || (self.is_constant && !token.is(";") && !starts_body);
    }

    /// A local variable only happens to have the name.
    fn can_be_set(&self) -> bool {
        self.is_constant || self.open_brackets == 0
    }
}

impl Preprocessor {
    /// Gives the value of `--set` to each constant or global that the tokens declare under such a name.
    pub(super) fn with_settings(&mut self, tokens: Vec<Token>) -> Vec<Token> {
        if self.declared.is_empty() {
            return tokens;
        }
        let (mut kept, mut at, mut is_in_enumeration) = (Vec::new(), 0, false);
        while let Some(token) = tokens.get(at) {
            let before = kept.last().filter(|before: &&Token| {
                let is_type = before.kind == Kind::Word && !before.is_any(&["else", "do", "return", "case"]);
                is_type || before.is(",") || (is_in_enumeration && before.is("{"))
            });
            let has_value = tokens.get(at + 1).is_some_and(|next| next.is("="));
            let is_member = is_in_enumeration
                && before.is_some()
                && tokens.get(at + 1).is_some_and(|next| next.is_any(&[",", "}"]));
            let value = self.declared.get(&token.text).filter(|_| (before.is_some() && has_value) || is_member);
            is_in_enumeration = token.is("enum") || (is_in_enumeration && !token.is_any(&["}", ";"]));
            self.surroundings.note(token, kept.last());
            kept.push(token.clone());
            at += 1;
            let Some(value) = value else { continue };
            let is_first = self.macros.remove(&token.text).is_some();
            if !is_in_enumeration && !self.surroundings.can_be_set() {
                if is_first {
                    self.used.remove(&token.text);
                }
                continue;
            }
            self.used.insert(Arc::clone(&token.text));
            kept.push(Token::new(Kind::Sign, "=", token.span));
            kept.extend_from_slice(value);
            while tokens.get(at).is_some_and(|next| !next.is_any(&[",", ";", "}", ")"])) {
                at = closing(&tokens, at).unwrap_or(at) + 1;
            }
        }
        kept
    }
}
