//! The header of a routine: its name and its parameters.

use super::ast::{Expr, Form, Parameter, Routine, Statement};
use super::phrase::formula;
use super::refusal;
use super::simple::REAL_TYPES;
use super::token::{Token, closing, outermost, separated, span_of, spelled};
use crate::source::{Name, SourceError, SourceResult, Span};

/// The routine that a header begins. One that is not read has the reason as its first statement.
pub(super) fn routine(tokens: &[Token], span: Span) -> Routine {
    let open = outermost(tokens)
        .find(|&(at, token)| at > 0 && token.sign() == "(" && tokens[at - 1].sign() != "_")
        .map(|(at, _)| at);
    let before = &tokens[..open.unwrap_or(tokens.len())];
    let name = before.iter().rfind(|token| token.word().is_some() && !token.says(&["is"]));
    let mut name =
        name.map_or(Name { text: String::new(), span }, |it| Name { text: it.kind.to_string(), span: it.span });
    if let [.., base, _, _, index, _] = before
        && before[before.len() - 4].sign() == "_"
    {
        name = Name { text: format!("{}_{}", base.kind, index.kind), span: base.span };
    }
    let mut routine = Routine { span, ..Routine::new(name, true) };
    let list =
        open.map_or(&[][..], |open| &tokens[open + 1..open + closing(&tokens[open..]).unwrap_or(tokens.len() - open)]);
    match refusal::unfit(before).cloned().map_or_else(|| parameters(list, span), Err) {
        Ok(parameters) => routine.parameters = parameters,
        Err(error) => routine.body.push(Statement::unread(error, spelled(tokens), span)),
    }
    routine
}

/// The header that a caption is, as in `Euclid(a, b)`.
pub(super) fn of_caption(tokens: &[Token]) -> Option<Routine> {
    let open = tokens.iter().position(|token| token.sign() == "(")?;
    let is_name =
        |(at, token): (usize, &Token)| (at == 0 || token.is_glued) && (token.word().is_some() || token.sign() == "-");
    let name = Some(&tokens[..open]).filter(|name| name.iter().enumerate().all(is_name))?;
    let name = Name { text: spelled(name), span: span_of(name)? };
    let parameters = parameters(&tokens[open + 1..open + closing(&tokens[open..])?], name.span).ok()?;
    Some(Routine { parameters, ..Routine::new(name, true) })
}

fn parameters(list: &[Token], span: Span) -> SourceResult<Vec<Parameter>> {
    let mut parameters: Vec<Parameter> = Vec::new();
    for part in listed(list, |_| false).into_iter().flat_map(ends).filter(|part| !part.is_empty()) {
        let place = span_of(part).unwrap_or(span);
        if part.len() > 1 && part[0].says(&["var", "ref", "out", "inout"]) && !part.iter().any(|it| it.sign() == "[") {
            return Err(SourceError::new(place, "only arrays are passed by reference").help("return the value instead"));
        }
        let unread =
            || SourceError::new(place, "cannot tell the name of this parameter").help("write `x` or `A[1..n]`");
        let parameter = declared(part)?.ok_or_else(|| refusal::diagnosis(part).unwrap_or_else(unread))?;
        if parameters.iter().any(|other| other.name == parameter.name) {
            return Err(SourceError::new(place, format!("two parameters are called `{}`", parameter.name)));
        }
        sign_together(&mut parameters, &parameter);
        parameters.push(parameter);
    }
    Ok(parameters)
}

/// The two names of `[l, r)` or `(l, r)`, or else the part itself.
fn ends(part: &[Token]) -> Vec<&[Token]> {
    match part {
        [open, _, comma, _, close] if open.nesting() > 0 && comma.sign() == "," && close.sign() == ")" => {
            vec![&part[1..2], &part[3..4]]
        }
        _ => vec![part],
    }
}

/// In `a, b ∈ Z`, both are.
pub(super) fn sign_together(before: &mut [Parameter], last: &Parameter) {
    before
        .iter_mut()
        .rev()
        .take_while(|it| last.is_signed && !it.has_set)
        .for_each(|it| (it.is_signed, it.has_set) = (true, true));
}

/// The parts of a list. `a_1, a_2, ..., a_n` is one.
pub(super) fn listed(tokens: &[Token], is_link: impl Fn(&Token) -> bool) -> Vec<&[Token]> {
    let (mut parts, mut start): (Vec<std::ops::Range<usize>>, usize) = (Vec::new(), 0);
    let subscripted = |part: &[Token]| part.len() >= 5 && part[part.len() - 4].sign() == "_";
    for part in separated(tokens, |token| matches!(token.sign(), "," | ";") || is_link(token)) {
        let range = start..start + part.len();
        start = range.end + 1;
        let follows_dots =
            parts.last().is_some_and(|last| tokens[last.clone()].last().is_some_and(|it| it.sign() == ".."));
        if !follows_dots && part.first().is_none_or(|first| first.sign() != "..") {
            parts.push(range);
            continue;
        }
        let mut first = parts.pop().unwrap_or(range.clone());
        let base = |part: &std::ops::Range<usize>| {
            subscripted(&tokens[part.clone()]).then(|| tokens[part.end - 5].kind.to_string())
        };
        while let Some(earlier) =
            parts.pop_if(|earlier| !follows_dots && base(earlier).is_some() && base(earlier) == base(&first))
        {
            first = earlier;
        }
        parts.push(first.start..range.end);
    }
    parts.into_iter().map(|part| &tokens[part]).collect()
}

/// What `int x`, `x ∈ Z`, `A[1..n]` or `a_1, ..., a_n` declares.
pub(super) fn declared(tokens: &[Token]) -> SourceResult<Option<Parameter>> {
    let cut = outermost(tokens).find(|(_, token)| matches!(token.sign(), "∈" | ":") || token.says(&["in", "of"]));
    let (named, set) = tokens.split_at(cut.map_or(tokens.len(), |(at, _)| at));
    let is_type = |at: usize| {
        let is_empty_pair =
            |at: usize| matches!(named.get(at..at + 2), Some([a, b]) if a.sign() == "[" && b.sign() == "]");
        let is_before_name = named.get(at + 1).is_some_and(|next| next.word().is_some() || next.sign() == "-");
        let is_word = named[at].word().is_some() && (is_before_name || (is_empty_pair(at + 1) && at + 3 < named.len()));
        is_word || named[at].sign() == "-" || is_empty_pair(at) || (at > 0 && is_empty_pair(at - 1))
    };
    let Some(start) = (0..named.len()).find(|&at| !is_type(at)) else { return Ok(None) };
    let is_real = |token: &&Token| token.sign() == "ℝ" || token.says(&REAL_TYPES);
    if let Some(real) = named[..start].iter().chain(set).find(is_real) {
        return Err(refusal::reals(real.span));
    }
    let end = if let [.., open, _] = named
        && open.sign() == "["
    {
        named.len() - 2
    } else {
        named.len()
    };
    let expr = formula(&named[start.min(end)..end], named[start].span);
    let Some((name, ranges)) = shape(&expr) else { return Ok(None) };
    let is_array = !ranges.is_empty() || named.iter().any(|token| token.sign() == "[");
    let is_signed = set.get(1).is_some_and(|it| it.sign() == "ℤ")
        && set.get(2).is_none_or(|next| next.sign() != "_" && !set.iter().any(|it| it.sign() == "+"));
    Ok(Some(Parameter { name, span: expr.span, ranges, is_array, is_signed, has_set: !set.is_empty() }))
}

fn shape(expr: &Expr) -> Option<(String, Vec<[Expr; 2]>)> {
    let is_range = |part: &Expr| matches!(part.form, Form::Range);
    match (&expr.form, &expr.parts[..]) {
        (Form::Name(name), _) => Some((name.clone(), Vec::new())),
        (Form::Subscript, [base, index]) => {
            let index = index.name().map(String::from).or(index.small().map(|number| number.to_string()))?;
            Some((format!("{}_{index}", base.name()?), Vec::new()))
        }
        (Form::Index, [base, ranges @ ..]) if ranges.iter().all(is_range) => {
            let (name, mut outer) = shape(base)?;
            outer.extend(ranges.iter().map(|range| [range.parts[0].clone(), range.parts[1].clone()]));
            Some((name, outer))
        }
        (Form::Range | Form::Tuple | Form::Brackets | Form::List, [first, .., last] | [first @ last]) => {
            let is_sequence = is_range(expr) || is_range(last);
            let (first, last) = (
                if is_range(first) { &first.parts[0] } else { first },
                if is_range(last) { &last.parts[1] } else { last },
            );
            let (Form::Subscript, Form::Subscript, [base, from], [other, to]) =
                (&first.form, &last.form, &first.parts[..], &last.parts[..])
            else {
                return None;
            };
            let range = if to.small().is_some() && from.small().is_none() {
                [to.clone(), from.clone()]
            } else {
                [from.clone(), to.clone()]
            };
            Some((base.name().filter(|_| is_sequence && base.name() == other.name())?.into(), vec![range]))
        }
        _ => None,
    }
}
