//! Which languages a file holds, and where.

use super::{LANGUAGES, Language, Likeness, Listings, Text};
use crate::source::{Block, Reading, Source, SourceError, Span, document, is_latex, without_line_numbers};

/// Languages that are refused by name: the endings and labels of each, and how its lines tend to start.
const FOREIGN: [(&str, &[&str], &[&str]); 6] = [
    ("Python", &["py", "python", "python3"], &["def "]),
    ("Rust", &["rs", "rust"], &["fn ", "pub fn ", "const fn ", "pub const fn ", "impl ", "use std::"]),
    ("C#", &["cs", "csharp", "c#"], &["using System"]),
    ("Java", &["java"], &["import java", "public class ", "public final class ", "public static "]),
    ("Go", &["go", "golang"], &["func ", "package main"]),
    ("Haskell", &["hs", "lhs", "haskell"], &["import Data.", "module Main"]),
];

pub(crate) enum ReadError {
    Source(SourceError),
    /// The file holds nothing to read, for this reason.
    Nothing(String),
}

/// A file's text in one language.
pub(crate) type Found = (&'static Language, Box<dyn Text>);

/// Reads a file in the language `chosen`, or in each that it holds. Remarks on a document go to `warnings`.
pub(crate) fn read(
    reading: &mut Reading,
    file: Span,
    chosen: Option<&'static Language>,
    warnings: &mut Vec<SourceError>,
) -> Result<Vec<Found>, ReadError> {
    let name = reading.source.file_of(file).to_owned();
    let ending = name.rsplit_once('.').map_or(String::new(), |(_, ending)| ending.to_lowercase());
    let by_ending = LANGUAGES.iter().find(|language| language.endings.contains(&ending.as_str()));
    let text = reading.source.slice(file);
    let may_be_document = by_ending.is_none() || text.trim_start().starts_with(['`', '\\']);
    // A listing may quote a fenced block in a comment, and is no document for that.
    let is_listing = || likeliest(&reading.source, file).is_some_and(|(_, likeness)| likeness == Likeness::Surely);
    let is_typeset = by_ending.is_none() && is_latex(&name, text);
    let found = may_be_document.then(|| document(&name, text).or(is_typeset.then(Default::default)));
    let found = found.flatten().filter(|_| !is_listing());

    let Some(found) = found else {
        without_line_numbers(&mut reading.source.text, file);
        let language = chosen.map_or_else(|| of_file(&reading.source, file, by_ending, &ending), Ok)?;
        return Ok(vec![(language, (language.read)(reading, &Listings::File(file)).map_err(ReadError::Source)?)]);
    };
    let moved = |span: Span| Span { start: file.start + span.start, end: file.start + span.end };
    warnings.extend(found.warnings.into_iter().map(|warning| warning.moved(moved)));
    let mut blocks: Vec<(&Language, Span)> = Vec::new();
    for block in &found.blocks {
        let span = moved(block.span);
        block.margins.iter().for_each(|&margin| reading.source.blank(moved(margin)));
        without_line_numbers(&mut reading.source.text, span);
        blocks.extend(of_block(&reading.source, span, block, chosen).map(|language| (language, span)));
    }
    let mut texts = Vec::new();
    for language in LANGUAGES.iter().filter(|language| chosen.is_none_or(|chosen| chosen.name == language.name)) {
        let spans: Vec<Span> =
            blocks.iter().filter(|(of, _)| of.name == language.name).map(|&(_, span)| span).collect();
        if let Some(typeset) = language.typeset.filter(|_| is_typeset) {
            texts.extend(typeset(reading, file, &spans).map_err(ReadError::Source)?.map(|text| (language, text)));
        } else if !spans.is_empty() {
            texts.push((language, (language.read)(reading, &Listings::Blocks(spans)).map_err(ReadError::Source)?));
        }
    }
    if texts.is_empty() {
        let foreign = found.blocks.iter().find_map(|block| foreign_named(&block.label));
        let remedy = "wordram reads `algorithmic`, `algorithm`, `codebox`, `verbatim`, `lstlisting` and `minted` \
                      environments, and fenced blocks";
        let remedy = foreign.map_or(remedy.into(), refusal);
        return Err(ReadError::Nothing(format!("`{name}` holds no listing that can be run; {remedy}")));
    }
    Ok(texts)
}

fn likeliest(source: &Source, span: Span) -> Option<(&'static Language, Likeness)> {
    let mut perhaps = None;
    // Python and Go can pass for the pseudocode of papers, in which their operators mean other things.
    for language in LANGUAGES.iter().filter(|it| it.typeset.is_none() || foreign_by_text(source, span).is_none()) {
        match (language.recognise)(source, span) {
            Likeness::Surely => return Some((language, Likeness::Surely)),
            Likeness::Perhaps => perhaps = perhaps.or(Some((language, Likeness::Perhaps))),
            Likeness::No => {}
        }
    }
    perhaps
}

fn of_block(
    source: &Source,
    span: Span,
    block: &Block,
    chosen: Option<&'static Language>,
) -> Option<&'static Language> {
    let labelled = LANGUAGES.iter().find(|language| language.labels.contains(&block.label.as_str()));
    let language = match (block.label.is_empty(), block.is_label_inherited) {
        (true, _) => chosen.or_else(|| likeliest(source, span).map(|(language, _)| language)),
        (false, true) => {
            // Only the first language's likeness rests on a whole parse.
            let is_first = (LANGUAGES[0].recognise)(source, span) == Likeness::Surely;
            if is_first { Some(&LANGUAGES[0]) } else { labelled }
        }
        (false, false) => labelled,
    };
    language.filter(|language| !language.labels.is_empty())
}

fn of_file(
    source: &Source,
    file: Span,
    by_ending: Option<&'static Language>,
    ending: &str,
) -> Result<&'static Language, ReadError> {
    // Assembly starts as nothing else does, so its text counts for more than a file's ending.
    let assembly = LANGUAGES.iter().find(|language| language.labels.is_empty());
    if let Some(language) = assembly.filter(|it| (it.recognise)(source, file) == Likeness::Surely).or(by_ending) {
        return Ok(language);
    }
    let own = likeliest(source, file).map(|(language, _)| language);
    match foreign_named(ending).or_else(|| own.is_none().then(|| foreign_by_text(source, file)).flatten()) {
        Some(foreign) => {
            Err(ReadError::Nothing(format!("cannot run `{}`: {}", source.file_of(file), refusal(foreign))))
        }
        None => Ok(own.unwrap_or(&LANGUAGES[0])),
    }
}

fn foreign_by_text(source: &Source, span: Span) -> Option<&'static str> {
    let starts_a_line = |start: &&str| source.slice(span).lines().any(|line| line.trim_start().starts_with(start));
    FOREIGN.iter().find(|(_, _, starts)| starts.iter().any(starts_a_line)).map(|&(name, ..)| name)
}

fn foreign_named(word: &str) -> Option<&'static str> {
    FOREIGN.iter().find(|(_, words, _)| words.contains(&word)).map(|&(name, ..)| name)
}

fn refusal(foreign: &str) -> String {
    let known: Vec<&str> = LANGUAGES.iter().map(|language| language.name).collect();
    format!("{foreign} is not supported; rewrite it in a language that `--language` takes: {}", known.join(", "))
}
