//! What can be wrong at a place in a source, and how that is shown.

use std::fmt;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Source, Span, counted, nearest};

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error("expected {expected}, found {found}")]
    Expected { expected: String, found: String },
    #[error("{0} are not supported")]
    Unsupported(&'static str),
    #[error("unknown {kind} `{name}`")]
    Unknown { kind: &'static str, name: String },
    #[error("`{0}` is declared twice")]
    Duplicate(String),
    #[error("{number} does not fit {place}")]
    DoesNotFit { number: String, place: String },
    #[error("`{ty}` has {width} bits, more than the word (n = {n})")]
    TypeTooWide { ty: String, width: u64, n: u64 },
    #[error("`{name}` takes {}, not {given}", counted(*.wanted, "argument"))]
    Arguments { name: String, wanted: usize, given: usize },
    #[error("this is nested more than {0} deep")]
    TooDeep(u32),
    /// Computing a constant reached a limit of the run; the source may be right.
    #[error("{0}")]
    Limit(String),
    /// An argument needs a longer word, which is a limit too.
    #[error("this number outgrows the word (n = {0})")]
    Outgrown(u64),
    #[error("{0}")]
    Other(String),
}

/// A problem with its place and its remedy. Boxed, since every result of the compiler carries one.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.problem)]
pub(crate) struct SourceError(Box<Detail>);

#[derive(Clone, Debug)]
struct Detail {
    problem: Problem,
    span: Span,
    help: Option<String>,
    note: Option<String>,
    /// Where the text at fault is spelt, if a macro brought it to `span`.
    spelling: Option<Span>,
}

pub(crate) type SourceResult<T> = Result<T, SourceError>;

impl Problem {
    pub fn expected(expected: impl fmt::Display, found: impl fmt::Display) -> Problem {
        Problem::Expected { expected: expected.to_string(), found: found.to_string() }
    }

    pub fn at(self, span: Span) -> SourceError {
        let help = matches!(self, Problem::Unsupported(_)).then(|| {
            "wordram runs the integer part of Pascal: whole numbers, booleans, enumerations and arrays of them".into()
        });
        SourceError(Box::new(Detail { problem: self, span, help, note: None, spelling: None }))
    }
}

impl SourceError {
    pub fn new(span: Span, message: impl Into<String>) -> SourceError {
        Problem::Other(message.into()).at(span)
    }

    /// An unknown name, with the nearest of `known` as the remedy.
    pub fn unknown<S: AsRef<str>>(
        kind: &'static str,
        name: &str,
        span: Span,
        known: impl IntoIterator<Item = S>,
    ) -> SourceError {
        let error = Problem::Unknown { kind, name: name.into() }.at(span);
        match nearest(name, known) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error,
        }
    }

    pub fn help(mut self, help: impl Into<String>) -> SourceError {
        self.0.help = Some(help.into());
        self
    }

    pub fn note(mut self, note: String) -> SourceError {
        self.0.note = Some(note);
        self
    }

    pub fn spelt_at(mut self, spelling: Span) -> SourceError {
        self.0.spelling = Some(spelling).filter(|&spelling| spelling != self.0.span);
        self
    }

    pub fn spelling(&self) -> Option<Span> {
        self.0.spelling
    }

    /// Gives the remedy unless the error has one.
    pub fn or_help(self, help: impl Into<String>) -> SourceError {
        if self.0.help.is_some() { self } else { self.help(help) }
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The same error at the place that `to` gives for its own.
    pub fn moved(mut self, to: impl FnOnce(Span) -> Span) -> SourceError {
        self.0.span = to(self.0.span);
        self
    }

    pub fn is_limit(&self) -> bool {
        matches!(self.0.problem, Problem::Limit(_) | Problem::Outgrown(_))
    }

    pub fn is_mismatch(&self) -> bool {
        matches!(self.0.problem, Problem::Expected { .. })
    }

    pub fn is_duplicate(&self) -> bool {
        matches!(self.0.problem, Problem::Duplicate(_))
    }

    pub fn within(self, source: &Arc<Source>) -> Diagnostic {
        Diagnostic { error: self, source_text: Arc::clone(source), is_warning: false }
    }
}

/// An error or a warning at a place in a source. It displays with the line that it is about.
#[derive(Clone, thiserror::Error)]
#[error("{}", self.render(&Renderer::plain()))]
pub struct Diagnostic {
    error: SourceError,
    source_text: Arc<Source>,
    is_warning: bool,
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Diagnostic {
    /// What is wrong, in one line.
    pub fn message(&self) -> String {
        shortened(&self.error.to_string())
    }

    /// The line of the source, from 1.
    pub fn line(&self) -> usize {
        self.source_text.line_of(self.error.0.span)
    }

    pub(crate) fn span(&self) -> Span {
        self.error.0.span
    }

    /// The message with its line, and with its file if that is not the program's own.
    pub(crate) fn in_one_line(&self) -> String {
        let (file, own) = (self.source_text.file_of(self.span()), self.source_text.name());
        let of_file = if file == own { String::new() } else { format!(" of {file}") };
        format!("{} (line {}{of_file})", self.message(), self.line())
    }

    pub(crate) fn is_limit(&self) -> bool {
        self.error.is_limit()
    }

    pub(crate) fn is_outgrown(&self) -> bool {
        matches!(self.error.0.problem, Problem::Outgrown(_))
    }

    pub(crate) fn into_warning(self) -> Diagnostic {
        Diagnostic { is_warning: true, ..self }
    }

    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        const CONTEXT: usize = 200;
        let (source, span) = (&self.source_text, self.error.0.span);
        let row = source.row_of(span);
        let ((file, line), text, first) = (source.locate(row), source.row(row), source.row_span(row).start);
        // A generated listing can be one line of megabytes, so only a window of it is shown.
        let start = (span.start - first) as usize;
        let end = text.floor_char_boundary((span.end.saturating_sub(first) as usize).clamp(start, start + CONTEXT));
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT));
        let window = &text[from..text.floor_char_boundary(end + CONTEXT)];
        let mut snippet = Snippet::source(window).line_start(line);
        if from == 0 {
            snippet = snippet.path(file);
        }
        let snippet = snippet.annotation(AnnotationKind::Primary.span(start - from..end - from));
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let origin = annotate_snippets::Origin::path(file).line(line).char_column(text[..start].chars().count() + 1);
        let note = self.error.0.note.as_ref().map(|note| Level::NOTE.message(note));
        let help = self.error.0.help.as_ref().map(|help| Level::HELP.message(help));
        let group = annotate_snippets::Group::with_title(level.primary_title(self.message()));
        let rendered = renderer.render(&[group
            .elements((from > 0).then_some(origin))
            .element(snippet)
            .elements(note)
            .elements(help)]);
        // After an origin of its own, the window is set off as if it came from a second file.
        let rows =
            rendered.split('\n').enumerate().filter(|&(row, text)| from == 0 || row != 3 || !text.contains(":::"));
        rows.map(|(_, text)| text).collect::<Vec<_>>().join("\n")
    }
}

/// `text` with the middle of each very long word left out.
fn shortened(text: &str) -> String {
    let words = text.split(' ').map(|word| match word.len() {
        ..=100 => word.into(),
        length => {
            format!("{}…{}", &word[..word.floor_char_boundary(30)], &word[word.floor_char_boundary(length - 20)..])
        }
    });
    words.collect::<Vec<String>>().join(" ")
}
