//! The top level of a text, cut into its declarations by their brackets, so that only what is reached
//! need be parsed.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::preprocess::token::{Kind, Token, closing};
use super::syntax::terminal::{STORAGE_WORDS, TYPE_WORDS, is_name, is_specifier};
use crate::isa::Claim;
use crate::source::Span;

pub(super) struct Item {
    pub kind: ItemKind,
    /// Positions among all the tokens.
    pub tokens: Range<usize>,
    pub names: Vec<Declared>,
    /// The block of a document that it is in.
    pub block: usize,
    /// As `a::b::`.
    pub namespace: Arc<str>,
    /// The type parameter of a template.
    pub template: Option<Arc<str>>,
    pub claims: Vec<Claim>,
    /// The annotations in and before it that are passed over.
    pub remarks: Vec<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ItemKind {
    Function,
    Prototype,
    /// A `typedef` or a `using`.
    Types,
    /// Variables, constants or an enumeration.
    Data,
    Statement,
    /// Something that is none of these, such as the use of a macro that is not defined.
    Other,
}

pub(super) struct Declared {
    pub text: Arc<str>,
    pub span: Span,
    pub is_type: bool,
    pub has_value: bool,
}

const STATEMENT_WORDS: [&str; 10] = ["if", "else", "for", "while", "do", "switch", "return", "goto", "break", "{"];

/// Adds the items of one block, whose tokens go to the end of `all` without their annotations. `types` holds the
/// names that have been declared as types so far.
pub(super) fn split(
    tokens: Vec<Token>,
    block: usize,
    all: &mut Vec<Token>,
    items: &mut Vec<Item>,
    types: &mut HashSet<Arc<str>>,
) {
    let (mut namespaces, mut at): (Vec<Arc<str>>, usize) = (vec!["".into()], 0);
    let (first, mut claims, mut remarks) = (items.len(), Vec::new(), Vec::new());
    while let Some(token) = tokens.get(at) {
        let (namespace, rest) = (Arc::clone(&namespaces[namespaces.len() - 1]), &tokens[at..]);
        at += match (token.kind, rest) {
            (Kind::Claim(kind), _) => {
                claims.push(Claim { kind, span: token.span });
                1
            }
            (Kind::Remark, _) => {
                remarks.push(token.span);
                1
            }
            (_, [word, name, open, ..])
                if open.is("{") && (word.is("namespace") || (word.is("extern") && name.kind == Kind::Text)) =>
            {
                namespaces.push(if word.is("extern") {
                    namespace
                } else {
                    format!("{namespace}{}::", name.text).into()
                });
                3
            }
            (_, [word, open, ..]) if word.is("namespace") && open.is("{") => {
                namespaces.push(namespace);
                2
            }
            (_, [word, name, ..]) if word.is("extern") && name.kind == Kind::Text => 2,
            _ if token.is("}") && namespaces.len() > 1 => namespaces.pop().map_or(1, |_| 1),
            _ => {
                let (template, prefix) = template(rest);
                let (length, is_function) = extent(&rest[prefix..]);
                let (annotations, own): (Vec<&Token>, Vec<&Token>) =
                    rest[prefix..][..length].iter().partition(|token| token.is("@") && token.kind != Kind::Stray);
                let start = all.len();
                all.extend(with_result_first(without_brackets_round_name(own)).into_iter().cloned());
                remarks.extend(annotations.iter().map(|token| token.span));
                let (kind, names) = classified(&all[start..], is_function, types);
                types.extend(names.iter().filter(|name| name.is_type).map(|name| Arc::clone(&name.text)));
                let (claims, remarks) = (std::mem::take(&mut claims), std::mem::take(&mut remarks));
                items.push(Item { kind, tokens: start..all.len(), names, block, namespace, template, claims, remarks });
                prefix + length
            }
        };
    }
    // A fragment's clauses may come last. Before no function, they are a mistake that its outline reports.
    if !claims.is_empty() && items.len() > first {
        let (tokens, namespace) = (all.len()..all.len(), "".into());
        items.push(Item {
            kind: ItemKind::Other,
            tokens,
            names: Vec::new(),
            block,
            namespace,
            template: None,
            claims,
            remarks,
        });
    }
}

/// `int (max)(int a, int b)` keeps a macro from the name, and means no more.
fn without_brackets_round_name(mut tokens: Vec<&Token>) -> Vec<&Token> {
    let open = tokens.iter().take_while(|token| token.kind == Kind::Word || token.is("*")).count();
    if let [_, name, close, next, ..] = tokens[open..]
        && open > 0
        && !tokens[0].is_any(&STATEMENT_WORDS)
        && tokens[open].is("(")
        && is_name(name)
        && close.is(")")
        && next.is("(")
    {
        tokens.splice(open..open + 3, [name]);
    }
    tokens
}

/// `auto f() -> int` is `int f()`.
fn with_result_first(mut tokens: Vec<&Token>) -> Vec<&Token> {
    let heading = tokens.iter().take_while(|token| !token.is_any(&["{", ";", "="])).count();
    let find = |text: &str| tokens[..heading].iter().position(|token| token.is(text));
    if let (Some(auto), Some(arrow)) = (find("auto"), find("->"))
        && auto < arrow
    {
        let result: Vec<&Token> = tokens.drain(arrow..heading).skip(1).collect();
        tokens.splice(auto..=auto, result);
    }
    tokens
}

/// The one type parameter of the template that starts here, and the tokens that its heading takes. Any other
/// heading is left for the parser to refuse.
fn template(tokens: &[Token]) -> (Option<Arc<str>>, usize) {
    let heading = match tokens {
        [word, open, rest @ ..] if word.is("template") && open.is("<") => rest,
        _ => return (None, 0),
    };
    let named = usize::from(heading.first().is_some_and(|word| word.is("class") || word.text.ends_with("integral")));
    let mut depth = 1;
    let closes = |token: &Token| {
        depth += [("<", 1), (">", -1), (">>", -2)].iter().find(|(sign, _)| token.is(sign)).map_or(0, |(_, by)| *by);
        depth <= 0 || token.is_any(&["{", ";"])
    };
    let Some(end) = heading.iter().position(closes).filter(|&end| end > named && end + 1 < heading.len()) else {
        return (None, 0);
    };
    // A second parameter may be there only to restrict the first.
    let is_alone = end == named + 1
        || (heading[named + 1].is(",") && heading[..end].iter().any(|token| token.text.contains("enable_if")));
    if is_alone && is_name(&heading[named]) { (Some(Arc::clone(&heading[named].text)), end + 3) } else { (None, 0) }
}

/// How many tokens the item that starts here has, and whether it is the definition of a function.
fn extent(tokens: &[Token]) -> (usize, bool) {
    let is_statement = tokens[0].is_any(&STATEMENT_WORDS);
    let (mut at, mut has_value, mut has_parameters) = (0, false, false);
    // As in `int f(a) int a; { ... }`.
    let mut is_old_style = false;
    while let Some(token) = tokens.get(at) {
        let end = if token.is_any(&["(", "[", "{"]) { closing(tokens, at).unwrap_or(tokens.len() - 1) } else { at };
        match &*token.text {
            ";" if is_old_style => {}
            ";" | "}" => return (at + 1, false),
            "=" => has_value = !tokens[0].is("template"),
            "(" => {
                let are_types_after = tokens.get(end + 1).is_some_and(|next| next.is_any(&TYPE_WORDS));
                is_old_style |= are_types_after
                    && at > 1
                    && is_name(&tokens[at - 1])
                    && is_name(&tokens[at + 1])
                    && !is_statement
                    && !has_value;
                has_parameters = true;
            }
            "{" if is_statement => return (end + 1, false),
            "{" if has_parameters && !has_value => return (end + 1, true),
            _ => {}
        }
        at = end + 1;
    }
    (tokens.len(), false)
}

/// The tokens that are in no brackets, with the opening brackets themselves, by their positions.
pub(super) fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let after = |&at: &usize| Some(closing(tokens, at).unwrap_or(tokens.len()) + 1);
    std::iter::successors(Some(0), after).take_while(|&at| at < tokens.len())
}

fn declared(token: &Token, is_type: bool, has_value: bool) -> Declared {
    Declared { text: Arc::clone(&token.text), span: token.span, is_type, has_value }
}

/// The position of the name of the function that the tokens define or announce.
pub(super) fn function_name(tokens: &[Token]) -> Option<usize> {
    let before_body = outermost(tokens).take_while(|&at| !tokens[at].is_any(&["{", "=", ":"]));
    let opens = |&at: &usize| at > 0 && tokens[at].is("(") && is_name(&tokens[at - 1]);
    before_body.filter(opens).last().map(|open| open - 1)
}

/// Whether the bracket at `open` holds a value, as in `int a(3)`, and no parameters.
fn holds_value(tokens: &[Token], open: usize) -> bool {
    tokens.get(open + 1).is_some_and(|first| {
        matches!(first.kind, Kind::Number | Kind::Character)
            || first.is_any(&["-", "+", "~", "!", "(", "true", "false", "sizeof"])
    })
}

fn classified(tokens: &[Token], is_function: bool, types: &HashSet<Arc<str>>) -> (ItemKind, Vec<Declared>) {
    let is_type = |name: &str| types.contains(name) || super::compile::is_standard_type(name);
    let function = || function_name(tokens).map(|at| declared(&tokens[at], false, is_function));
    match tokens {
        _ if is_function => (ItemKind::Function, function().into_iter().collect()),
        [word, name, equals, ..] if word.is("using") && equals.is("=") => {
            (ItemKind::Types, vec![declared(name, true, true)])
        }
        [first, ..] if first.is_any(&STATEMENT_WORDS) => (ItemKind::Statement, Vec::new()),
        [first, second, ..]
            if is_specifier(first, &is_type) || (is_name(first) && second.kind == Kind::Word && !first.is("using")) =>
        {
            let is_typedef = tokens.iter().take(4).any(|token| token.is("typedef"));
            let is_of_data =
                |at: usize| tokens[at].is_any(&[",", "="]) || (tokens[at].is("(") && holds_value(tokens, at));
            match function() {
                Some(name) if !is_typedef && !outermost(tokens).any(is_of_data) => (ItemKind::Prototype, vec![name]),
                _ => (if is_typedef { ItemKind::Types } else { ItemKind::Data }, declarators(tokens, is_typedef)),
            }
        }
        _ if tokens.iter().any(changes_a_variable)
            || tokens.first().is_some_and(|first| first.is_any(&["printf", "assert"])) =>
        {
            (ItemKind::Statement, Vec::new())
        }
        _ => (ItemKind::Other, Vec::new()),
    }
}

fn changes_a_variable(token: &Token) -> bool {
    let is_assignment = token.text.ends_with('=') && !token.is_any(&["==", "!=", "<=", ">="]);
    token.kind == Kind::Sign && (is_assignment || token.is_any(&["++", "--"]))
}

/// The names that a declaration declares, the members of its enumeration among them.
fn declarators(tokens: &[Token], is_typedef: bool) -> Vec<Declared> {
    let (mut names, mut name, mut is_settled): (Vec<Declared>, Option<&Token>, bool) = (Vec::new(), None, false);
    let (mut has_value, mut is_enumeration) = (false, false);
    for at in outermost(tokens) {
        let (token, follows_tag_word) = (&tokens[at], at > 0 && tokens[at - 1].is_any(&["enum", "struct", "union"]));
        match &*token.text {
            "," | ";" => {
                names.extend(name.take().map(|name| declared(name, is_typedef, has_value)));
                (is_settled, has_value) = (false, false);
            }
            "enum" => is_enumeration = true,
            "{" if std::mem::take(&mut is_enumeration) && !has_value => {
                let inside = &tokens[at + 1..closing(tokens, at).unwrap_or(tokens.len())];
                let members = outermost(inside).filter(|&at| at == 0 || inside[at - 1].is(","));
                names.extend(members.map(|at| declared(&inside[at], false, true)));
                name = None;
            }
            "=" | "{" if name.is_some() => (is_settled, has_value) = (true, true),
            _ if is_settled => {}
            // As in `int (*rows)[4]`.
            "(" if tokens.get(at + 1).is_some_and(|next| next.is("*")) => {
                (name, is_settled) = (tokens[at..].iter().find(|token| is_name(token)), true)
            }
            "(" if holds_value(tokens, at) => (is_settled, has_value) = (true, true),
            "[" | "(" => is_settled = true,
            _ if follows_tag_word && is_name(token) => {
                let is_defined = tokens.get(at + 1).is_some_and(|next| next.is_any(&["{", ":"]));
                names.extend(is_defined.then(|| Declared {
                    text: format!("{} {}", tokens[at - 1].text, token.text).into(),
                    ..declared(token, false, true)
                }));
            }
            _ if is_name(token) => name = Some(token),
            _ => {}
        }
    }
    names
}

/// The names of a function's parameters.
pub(super) fn parameters(tokens: &[Token]) -> Vec<String> {
    let Some(open) = function_name(tokens).map(|name| name + 1) else { return Vec::new() };
    let mut list = tokens[open + 1..closing(tokens, open).unwrap_or(tokens.len())].to_vec();
    list.push(Token::new(Kind::Sign, ";", Span::default()));
    declarators(&list, false).into_iter().map(|name| name.text.to_string()).collect()
}

/// Whether the declaration is of something that lasts, and so is no variable of a fragment.
pub(super) fn is_lasting(tokens: &[Token]) -> bool {
    let mut specifiers = tokens.iter().take_while(|token| token.kind == Kind::Word);
    specifiers.any(|token| token.is_any(&STORAGE_WORDS) || token.is("enum"))
}
