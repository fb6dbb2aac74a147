//! Markdown's code blocks: those of CommonMark, and the fences that its dialects and their authors
//! put where it allows none: inside HTML, in an indented note, or around code that is out of line.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use super::{Block, Document};
use crate::source::{SourceError, Span};

pub(super) fn fenced(text: &str) -> Document {
    read(text, false)
}

/// The indented blocks of a document that has no fences.
pub(super) fn indented(text: &str) -> Document {
    read(text, true)
}

fn read(text: &str, wants_indented: bool) -> Document {
    let untagged = without_tags(text);
    let at = front_matter(text).unwrap_or(0);
    let mut reader = Reader { text, at, wants_indented, doubt: None, document: Document::default() };
    // A fence that CommonMark misreads puts it out of step, so it starts anew after each one.
    let mut budget = 4 * text.len() + (1 << 22);
    while !reader.follow(&untagged) {
        let Some(left) = budget.checked_sub(text.len() - reader.at) else {
            let message = "too many fences are out of line, so from here on only those that start a line are read";
            let warning = SourceError::new(Span::new(reader.at, reader.at), message);
            reader.document.warnings.push(warning.help("indent each block and its two fences alike"));
            break;
        };
        budget = left;
    }
    reader.prose(text.len());
    reader.document
}

struct Reader<'a> {
    text: &'a str,
    /// Everything before this is read.
    at: usize,
    wants_indented: bool,
    /// What may hide the next block.
    doubt: Option<Span>,
    document: Document,
}

impl Reader<'_> {
    /// Takes CommonMark's blocks. Returns whether it stayed in step to the end.
    fn follow(&mut self, untagged: &str) -> bool {
        let base = self.at;
        let mut events = Parser::new(&untagged[base..])
            .into_offset_iter()
            .map(|(event, range)| (event, base + range.start..base + range.end));
        while let Some((event, whole)) = events.next() {
            let Event::Start(Tag::CodeBlock(kind)) = event else { continue };
            if kind.is_indented() && !self.wants_indented {
                continue;
            }
            let lines = events.by_ref().map_while(|(event, range)| matches!(event, Event::Text(_)).then_some(range));
            let lines: Vec<_> = lines.collect();
            self.prose(whole.start);
            if self.at <= whole.start {
                self.code(&kind, &whole, &lines);
            } else if self.at < whole.end {
                return false;
            }
            if kind.is_fenced() && self.at < whole.end {
                return false;
            }
        }
        true
    }

    fn code(&mut self, kind: &CodeBlockKind, whole: &Range<usize>, lines: &[Range<usize>]) {
        let (start, label) = match kind {
            CodeBlockKind::Indented => (whole.start, ""),
            CodeBlockKind::Fenced(info) => {
                let starts_line = self.text[..whole.start].trim_end_matches([' ', '\t']).ends_with('\n');
                if (starts_line || whole.start == 0) && self.plain_fence(whole.start) {
                    return;
                }
                (next_line(self.text, whole.start), label(info))
            }
        };
        let (mut end, mut margins) = (start, Vec::new());
        for line in lines {
            let marks = self.text[end..line.start.max(end)].match_indices('>');
            margins.extend(marks.map(|(at, _)| Span::new(end + at, end + at + 1)));
            end = line.end.max(end);
        }
        self.push(Block::new(Span::new(start, end), label, margins));
        self.at = whole.end.max(end);
    }

    /// Takes the block that a fence at `start` opens, if the next fence closes it, however the two are indented.
    fn plain_fence(&mut self, start: usize) -> bool {
        let Some((opening, info)) = fence(&self.text[start..line_end(self.text, start)]) else { return false };
        let body = next_line(self.text, start);
        let mut end = body;
        for line in self.text[body..].split_inclusive('\n') {
            if let Some((closing, rest)) = fence(line).filter(|(closing, _)| closing[..1] == opening[..1]) {
                let closes = closing.len() >= opening.len() && rest.is_empty();
                if closes {
                    self.push(Block::new(Span::new(body, end), label(info), Vec::new()));
                    self.at = end + line.len();
                }
                return closes;
            }
            end += line.len();
        }
        false
    }

    /// Reads what CommonMark takes for no code, up to `end`. A comment or a fence may lead further.
    fn prose(&mut self, end: usize) {
        while self.at < end {
            let start = self.at;
            if self.plain_fence(start) {
                continue;
            }
            self.at = next_line(self.text, start).min(end);
            let line = &self.text[start..self.at];
            let is_html =
                line.trim_start_matches(|c: char| " \t>-+*.)".contains(c) || c.is_ascii_digit()).starts_with('<');
            if is_html && HIDING.iter().any(|attribute| line.contains(attribute)) {
                self.doubt = Some(Span::new(start, self.at));
            }
            if line.contains("-->") && self.doubt.is_some_and(|cause| &self.text[cause.range()] == "<!--") {
                self.doubt = None;
            }
            match open_comment(line).map(|at| start + at) {
                Some(at) if is_html => {
                    self.at = self.text[at..].find("-->").map_or(self.text.len(), |end| at + end + 3)
                }
                // In a sentence, a fence ends the comment for some renderers, and for others not.
                Some(at) => self.doubt = Some(Span::new(at, at + 4)),
                None => {}
            }
        }
    }

    fn push(&mut self, block: Block) {
        if let Some(cause) = self.doubt.take() {
            self.document.doubt(cause);
        }
        self.document.blocks.push(block);
    }
}

const HIDING: [&str; 6] = [" hidden>", " hidden ", "display:none", "display: none", "<template", "<textarea"];

/// Where the line that holds `at` ends, before its `\n`.
fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}

fn next_line(text: &str, at: usize) -> usize {
    (line_end(text, at) + 1).min(text.len())
}

/// The marks of the fence that `line` is, and what follows them.
fn fence(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let info = line.trim_start_matches(if line.starts_with('~') { '~' } else { '`' });
    let marks = &line[..line.len() - info.len()];
    (marks.len() >= 3 && !info.contains('`')).then_some((marks, info))
}

/// Where a comment starts that `line` leaves open, unless it is quoted as code.
fn open_comment(line: &str) -> Option<usize> {
    let at = line.rfind("<!--")?;
    let is_quoted = line[..at].matches('`').count() % 2 == 1 || line[..at].ends_with('\\');
    (!is_quoted && !line[at..].contains("-->")).then_some(at)
}

/// `text` with each HTML tag made a word of the same length, so that no element swallows a fence.
fn without_tags(text: &str) -> String {
    let mut pieces = text.split('<');
    let mut untagged = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        untagged.push(if piece.starts_with("!--") { '<' } else { 'x' });
        untagged.push_str(piece);
    }
    untagged
}

/// The length of the YAML or TOML that starts `text`. A rule above ordinary text is none.
fn front_matter(text: &str) -> Option<usize> {
    let mut lines = text.split_inclusive('\n');
    let opening = lines.next().filter(|line| matches!(line.trim_end(), "---" | "+++"))?;
    lines.clone().find(|line| !line.starts_with('#')).filter(|line| line.contains([':', '=']))?;
    let mut length = opening.len();
    for line in lines.take_while(|line| !line.starts_with(['`', '~'])) {
        length += line.len();
        if [opening.trim_end(), "..."].contains(&line.trim_end()) {
            return Some(length);
        }
    }
    None
}

/// The language in `c`, `c title=x`, `c:x.c`, `{#id .c}`, `{code-block} c` and their like.
fn label(info: &str) -> &str {
    const NO_LANGUAGE: [&str; 5] = ["code", "code-block", "code-cell", "sourceCode", "numberLines"];
    let words = info.split([' ', '\t', ',', '{', '}']).map(|word| word.trim_start_matches('.'));
    let mut names = words.filter(|word| !word.is_empty() && !word.starts_with('#') && !NO_LANGUAGE.contains(word));
    let name = names.next().unwrap_or_default().trim_end_matches('=');
    let name = name.strip_prefix("language-").unwrap_or(name);
    if name.contains('=') { "" } else { name.split([':', '.']).next().unwrap_or_default() }
}
