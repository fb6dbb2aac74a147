//! Register code as text.

mod assemble;
pub(super) mod syntax;

use std::sync::Arc;

use super::{Compilation, Likeness, Listings, Outline, Overflow, Request, Text};
use crate::contract::Tree;
use crate::isa::Code;
use crate::source::{Name, Reading, Source, SourceError, SourceResult, Span};
use syntax::Item;

/// Assembly has no expressions of its own, and is lent the notations of its clauses.
type Notation = fn(&Source, Span) -> SourceResult<Tree>;

struct Assembly {
    items: Vec<Item>,
    span: Span,
    outlines: Vec<Outline>,
    /// The only word length that it runs at, with the place that says so.
    fixed_bits: Option<(u64, Span)>,
    /// For `{@ }` and flags, for `/*@ */`, and for a clause that starts with `pseudocode:`.
    notations: [Notation; 3],
    /// The places of the clauses of the second kind.
    slashed: Vec<Span>,
    /// Whether a routine is marked `.undefined`.
    has_undefined_faults: bool,
}

pub(super) fn recognise(source: &Source, span: Span) -> Likeness {
    if syntax::is_assembly(source, span) { Likeness::Surely } else { Likeness::No }
}

pub(super) fn read(
    reading: &mut Reading,
    listings: &Listings,
    notations: [Notation; 3],
) -> SourceResult<Box<dyn Text>> {
    let &Listings::File(span) = listings else { unreachable!("assembly has no label for blocks") };
    let mut items = syntax::parse(&reading.source, span)?;
    let (mut outlines, mut claims) = (Vec::new(), Vec::new());
    for item in &mut items {
        match item {
            Item::Claim(claim) => claims.push(*claim),
            Item::Routine(routine) => outlines.push(Outline {
                name: routine.name.clone(),
                parameters: routine.parameters.iter().map(|parameter| parameter.name.text.clone()).collect(),
                claims: std::mem::take(&mut claims),
                part: 0,
            }),
            Item::Constant(name, value)
                if let Some(set) = reading.setting(|set| set.eq_ignore_ascii_case(&name.text)) =>
            {
                *value = syntax::Operand::Number(syntax::parse_number(&reading.source, set)?);
            }
            _ => {}
        }
    }
    let fixed_bits = assemble::fixed_bits(&reading.source, &items)?;
    let claims = outlines.iter().flat_map(|outline| &outline.claims).map(|claim| claim.span);
    let slashed = claims.filter(|&claim| is_slashed(&reading.source, claim)).collect();
    let has_undefined_faults = items.iter().any(|item| matches!(item, Item::Routine(it) if it.has_undefined_faults()));
    Ok(Box::new(Assembly { items, span, outlines, fixed_bits, notations, slashed, has_undefined_faults }))
}

/// Whether a clause stands in `/*@ */`.
fn is_slashed(source: &Source, clause: Span) -> bool {
    source.text[..clause.start as usize].rsplit_once('@').is_some_and(|(before, _)| before.trim_end().ends_with("/*"))
}

impl Text for Assembly {
    fn outlines(&self) -> &[Outline] {
        &self.outlines
    }

    fn find(&self, name: Option<&str>) -> Option<usize> {
        let named = |name: &str| self.outlines.iter().position(|outline| outline.name.key() == name.to_lowercase());
        let own = self
            .items
            .iter()
            .rev()
            .find_map(|item| if let Item::Entry(name) = item { named(&name.text) } else { None });
        name.map_or(own.or(self.outlines.len().checked_sub(1)), named)
    }

    fn bits(&self, _: &[usize], _: &dyn Fn() -> Vec<Name>) -> Option<u64> {
        self.fixed_bits.map(|(bits, _)| bits)
    }

    fn clause(&self, source: &Source, span: Span) -> SourceResult<Tree> {
        if let Some(rest) = source.slice(span).strip_prefix("pseudocode:") {
            return self.notations[2](source, Span { start: span.end - rest.len() as u32, ..span });
        }
        self.notations[usize::from(self.slashed.binary_search_by_key(&span.start, |it| it.start).is_ok())](source, span)
    }

    fn needs_no_clause(&self) -> bool {
        self.has_undefined_faults
    }

    fn compile(&self, request: &Request) -> SourceResult<Compilation> {
        if let Some((bits, span)) = self.fixed_bits.filter(|&(bits, _)| bits != request.n) {
            return Err(SourceError::new(span, format!("this code is for n = {bits}, not n = {}", request.n))
                .help("leave out `-n`, or compile the listing again"));
        }
        if request.overflow == Some(Overflow::Fault) {
            return Err(SourceError::new(
                Span { end: self.span.start, ..self.span },
                "assembly says for itself what must fit",
            )
            .help("leave out `--overflow fault`, and use `guard`; or compile the listing with that flag"));
        }
        let mut code = Code::new(Arc::clone(request.source), request.n);
        code.listed.push(self.span);
        let routines = match assemble::assemble(&mut code, &self.items, request) {
            Err(error) if error.is_limit() || request.roots.is_empty() => return Err(error),
            routines => routines,
        };
        let root = |&root: &usize| routines.as_ref().map(|routines| routines[root]).map_err(Clone::clone);
        let roots = request.roots.iter().map(root).collect();
        Ok(Compilation::new(code, roots, Vec::new()))
    }
}
