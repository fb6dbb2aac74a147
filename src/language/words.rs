//! Numbers and terminals, which several grammars word alike.

use dashu_int::UBig;

use crate::source::{Source, SourceError, SourceResult, Span};
use crate::word::parse_number;

pub(super) fn number(source: &Source, span: Span) -> SourceResult<UBig> {
    parse_number(source.slice(span)).ok_or_else(|| {
        SourceError::new(span, format!("`{}` is not a number", source.slice(span)))
            .help("write numbers as 255, $FF, 0xff, %1010 or &17, and products with `*`")
    })
}

/// The first few of a grammar's terminals, joined by "or".
pub(super) fn either<'a>(terminals: impl Iterator<Item = &'a str>) -> String {
    let described = terminals.filter(|terminal| *terminal != "RELATION").take(4).map(|terminal| match terminal {
        "NAME" => "a name".into(),
        "NUMBER" => "a number".into(),
        "NEWLINE" => "the end of the line".into(),
        _ => format!("`{terminal}`"),
    });
    match described.collect::<Vec<String>>().as_slice() {
        [] => "nothing more".into(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    }
}
