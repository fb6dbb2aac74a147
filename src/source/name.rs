use super::{Problem, SourceError, Span};

/// A name as it is written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// The error of a call of this name, at `span`, with `given` arguments.
    pub fn takes(&self, wanted: usize, given: usize, span: Span) -> SourceError {
        Problem::Arguments { name: self.text.clone(), wanted, given }.at(span)
    }

    /// The form under which it is looked up where case makes no difference.
    pub fn key(&self) -> String {
        self.text.to_lowercase()
    }
}
