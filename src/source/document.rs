//! The code blocks of LaTeX and Markdown documents.

use super::{SourceError, Span};

pub(crate) struct Document {
    pub blocks: Vec<Block>,
    /// Where a block's being shown or hidden could not be told.
    pub warnings: Vec<SourceError>,
}

/// A block of a document that may hold a listing.
pub(crate) struct Block {
    pub span: Span,
    /// The language that the document gives it, in lower case. Empty for none, or for plain text.
    pub label: String,
    /// What lies in the span but belongs to the document, such as the `>` of a quote.
    pub margins: Vec<Span>,
}

const ENVIRONMENTS: [&str; 6] = ["verbatim", "verbatim*", "Verbatim", "lstlisting", "minted", "alltt"];
/// What LaTeX does not print: authors keep old versions there.
const HIDDEN: [(&str, &str); 4] =
    [("%", "\n"), ("\\iffalse", "\\fi"), ("\\begin{comment}", "\\end{comment}"), ("\\end{document}", "\0")];
const PLAIN: [&str; 6] = ["", "text", "txt", "plain", "plaintext", "none"];

/// The blocks of the file `name`, or `None` if it is no document. Without a telling file ending, a
/// document is known by having blocks.
pub(crate) fn document(name: &str, text: &str) -> Option<Document> {
    let found = match name.to_lowercase().rsplit_once('.').map(|(_, ending)| ending) {
        Some("tex" | "ltx" | "latex") => latex(text),
        Some("md" | "markdown") => markdown(text),
        _ => [latex, markdown].iter().map(|find| find(text)).find(|found| !found.is_empty())?,
    };
    let blocks = found.into_iter().map(|(span, label)| {
        let label = Some(label.to_lowercase()).filter(|label| !PLAIN.contains(&label.as_str()));
        Block { span, label: label.unwrap_or_default(), margins: Vec::new() }
    });
    Some(Document { blocks: blocks.collect(), warnings: Vec::new() })
}

/// Each verbatim environment, with the language that it names.
fn latex(text: &str) -> Vec<(Span, &str)> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(offset) = text[at..].find(['\\', '%']) {
        let rest = &text[at + offset..];
        let opened = rest.strip_prefix("\\begin{").and_then(|rest| {
            ENVIRONMENTS.iter().find_map(|name| Some((*name, rest.strip_prefix(name)?.strip_prefix('}')?)))
        });
        let rest = if let Some((name, rest)) = opened {
            let (options, rest) = if name == "verbatim" { ("", rest) } else { group(rest, '[', ']') };
            let (language, body) = if name == "minted" { group(rest, '{', '}') } else { (language_in(options), rest) };
            let length = body.find(&format!("\\end{{{name}}}")).unwrap_or(body.len());
            let start = text.len() - body.len();
            found.push((Span::new(start, start + length), language));
            &body[length..]
        } else if let Some((_, end)) = HIDDEN.iter().find(|(start, _)| rest.starts_with(start)) {
            rest.split_once(end).map_or("", |(_, after)| after)
        } else {
            rest[1..].strip_prefix(['%', '\\']).unwrap_or(&rest[1..])
        };
        at = text.len() - rest.len();
    }
    found
}

/// The content of the bracketed argument that starts `text`, and what follows it.
fn group(text: &str, open: char, close: char) -> (&str, &str) {
    let Some(inside) = text.trim_start().strip_prefix(open) else { return ("", text) };
    let mut depth = 0;
    for (at, c) in inside.char_indices().take(4096) {
        match c {
            _ if c == close && depth == 0 => return (&inside[..at], &inside[at + 1..]),
            '{' | '[' => depth += 1,
            '}' | ']' => depth -= 1,
            _ => {}
        }
    }
    ("", text)
}

/// The language in options such as `language={[Borland6]Pascal}`.
fn language_in(options: &str) -> &str {
    let value = options.split(',').find_map(|option| option.trim().strip_prefix("language"));
    let name = value.and_then(|value| value.rsplit(']').next()).unwrap_or_default();
    name.trim_matches(|c: char| "={} ".contains(c))
}

/// Each fenced block, with the language that it names.
fn markdown(text: &str) -> Vec<(Span, &str)> {
    let mut found = Vec::new();
    let mut open: Option<(&str, usize, &str)> = None;
    let (mut at, mut in_comment) = (0, false);
    for line in text.split_inclusive('\n') {
        let content = line.trim();
        let info = content.trim_start_matches(if content.starts_with('~') { '~' } else { '`' });
        let fence = &content[..content.len() - info.len()];
        match open {
            None if in_comment || content.starts_with("<!--") => in_comment = !content.contains("-->"),
            None if fence.len() >= 3 && !info.contains('`') => {
                let language = info.split([' ', ',', '{', '}', '.']).find(|word| !word.is_empty());
                open = Some((fence, at + line.len(), language.unwrap_or_default()));
            }
            Some((opening, start, language)) if fence.starts_with(opening) && info.is_empty() => {
                found.push((Span::new(start, at), language));
                open = None;
            }
            _ => {}
        }
        at += line.len();
    }
    found.extend(open.map(|(_, start, language)| (Span::new(start, at), language)));
    found
}
