//! Compiles some routines of a program, and gives each its contract.

use std::sync::Arc;

use super::error::unknown_entry;
use super::{Compiled, Error, Program};
use crate::contract::{Clause, Contract, Parsed, Written};
use crate::isa::{ClaimKind, Code, Named, Namespace, RoutineId};
use crate::language::{Compilation, Libraries, Outline, Request, Text};
use crate::machine::Shelf;
use crate::source::{Diagnostic, Name, SourceError, SourceResult};
use crate::word::MAX_BITS;

/// A routine of one of the program's texts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Root {
    pub text: usize,
    pub outline: usize,
}

/// The routines of one part of a text, at one word length.
pub(super) struct Build<'a> {
    program: &'a Program,
    code: Arc<Code>,
    pub warnings: Vec<Diagnostic>,
}

/// A routine that was asked for.
pub(super) struct Built<'a> {
    text: &'a dyn Text,
    pub root: Root,
    pub outline: &'a Outline,
    pub routine: SourceResult<RoutineId>,
    pub clauses: Vec<Result<Parsed, Diagnostic>>,
}

impl Program {
    pub(super) fn text(&self, root: Root) -> &dyn Text {
        &*self.texts[root.text].1
    }

    pub(super) fn outline(&self, root: Root) -> &Outline {
        &self.text(root).outlines()[root.outline]
    }

    pub(super) fn libraries(&self) -> Libraries<'_> {
        Libraries::new(self.libraries.iter().map(|(_, text)| &**text))
    }

    /// Every routine, in order.
    pub(super) fn roots(&self) -> impl Iterator<Item = Root> {
        let texts = self.texts.iter().enumerate();
        texts.flat_map(|(text, (_, read))| (0..read.outlines().len()).map(move |outline| Root { text, outline }))
    }

    /// Whether two routines can be compiled together.
    pub(super) fn are_of_one_part(&self, a: Root, b: Root) -> bool {
        a.text == b.text && self.outline(a).part == self.outline(b).part
    }

    pub(super) fn entry(&self) -> Result<Root, Error> {
        let in_text = |text: usize| Some(Root { text, outline: self.texts[text].1.find(self.entry.as_deref())? });
        (0..self.texts.len()).find_map(in_text).ok_or_else(|| match &self.entry {
            Some(name) => {
                unknown_entry(name, &self.roots().map(|root| &*self.outline(root).name.text).collect::<Vec<_>>())
            }
            None => self.without_routines(),
        })
    }

    /// A mistake in the declarations may be why there are none.
    fn without_routines(&self) -> Error {
        let libraries = &self.libraries();
        let request = Request {
            source: &self.source,
            n: 64,
            roots: &[],
            mentioned: &[],
            limits: self.limits,
            overflow: self.overflow,
            libraries,
        };
        match self.texts[0].1.compile(&request) {
            Err(error) => error.within(&self.source).into(),
            Ok(_) => Error::Usage(format!("`{}` holds no routine and no main block", self.source.name())),
        }
    }

    /// The routine's own clauses, and those from outside, which are only ever given to the entry.
    pub(super) fn clauses_of(&self, root: Root) -> Vec<Result<Parsed, Diagnostic>> {
        let own = self.outline(root).claims.iter().map(|claim| Written::of(claim, &self.source));
        let written = own.chain(self.clauses.iter().cloned());
        written.map(|written| written.parsed(|source, span| self.text(root).clause(source, span))).collect()
    }

    /// Compiles routines of one part.
    pub(super) fn build(&self, n: u64, roots: &[Root]) -> Result<(Build<'_>, Vec<Built<'_>>), Error> {
        if !(1..=MAX_BITS).contains(&n) {
            return Err(Error::Usage(format!("{n} is not a word length; give a number from 1 to 2^32")));
        }
        let (text, libraries) = (self.text(roots[0]), &self.libraries());
        let clauses: Vec<_> = roots.iter().map(|&root| self.clauses_of(root)).collect();
        let names = roots.iter().zip(&clauses).flat_map(|(&root, clauses)| mentioned(self.outline(root), clauses));
        let (mentioned, outlines): (&Vec<Name>, Vec<usize>) =
            (&names.collect(), roots.iter().map(|root| root.outline).collect());
        let request = Request {
            source: &self.source,
            n,
            roots: &outlines,
            mentioned,
            limits: self.limits,
            overflow: self.overflow,
            libraries,
        };
        let compilation = text.compile(&request).map_err(|error| error.within(&self.source))?;
        let Compilation { mut code, roots: routines, warnings } = compilation;
        for name in mentioned {
            if code.names.get(&name.text).is_none()
                && let Some(imported) = request.import(&name.text, &mut code)
            {
                code.names.insert(&name.text, imported.map_or_else(Named::Unfit, Named::Routine));
            }
        }
        self.refuse_forbidden(&code)?;
        // With `--entry` there is one root, and the entry may be a routine that only the register code names.
        code.entry = routines.last().and_then(|routine| routine.clone().ok());
        if let (Some(name), Some(_)) =
            (self.entry.as_ref().filter(|name| name.contains('.') && !text.is_for_readers()), code.entry)
        {
            let names: Vec<&str> = code.routines.iter().map(|routine| routine.name.as_str()).collect();
            code.entry = Some(code.routine_named(name).ok_or_else(|| unknown_entry(name, &names))?);
        }
        let entry = code.entry.filter(|_| self.entry.is_some());
        let built = roots.iter().zip(routines).zip(clauses).map(|((&root, routine), clauses)| {
            let routine = entry.map_or(routine, |entry| code[entry].flaw.clone().map_or(Ok(entry), Err));
            Built { text, root, outline: self.outline(root), routine, clauses }
        });
        let built = built.collect();
        Ok((Build { program: self, code: Arc::new(code), warnings: self.as_warnings(warnings) }, built))
    }

    /// What is doubtful about the file as a whole.
    pub(super) fn remarks(&self) -> Vec<Diagnostic> {
        // What comes after the entry's language could not have been the entry.
        let count = self.entry().map_or(self.texts.len(), |entry| entry.text + 1);
        let passed_over = self.texts[..count].iter().flat_map(|(_, text)| text.passed_over(self.entry.as_deref()));
        self.as_warnings(self.remarks.iter().cloned().chain(passed_over).collect())
    }

    pub(super) fn as_warnings(&self, warnings: Vec<SourceError>) -> Vec<Diagnostic> {
        warnings.into_iter().map(|warning| warning.within(&self.source).into_warning()).collect()
    }

    fn refuse_forbidden(&self, code: &Code) -> Result<(), Diagnostic> {
        let steps = code.instructions.iter().filter_map(|instruction| Some((instruction.span, instruction.class()?)));
        let mut found: Vec<_> = steps.filter(|(_, class)| self.forbidden.contains(class)).collect();
        found.sort_by_key(|(span, _)| span.start);
        let [(span, class), others @ ..] = &found[..] else { return Ok(()) };
        let mut places: Vec<String> =
            others.iter().map(|(span, class)| format!("`{class}` on line {}", self.source.line_of(*span))).collect();
        places.dedup();
        let more = if places.len() > 8 { ", and more" } else { "" };
        let also = if places.is_empty() {
            String::new()
        } else {
            format!("; there is also {}{more}", places[..places.len().min(8)].join(", "))
        };
        Err(SourceError::new(*span, format!("this is a `{class}` step, which is forbidden"))
            .help(format!("rewrite it, or drop `{class}` from `--forbid`{also}"))
            .within(&self.source))
    }
}

/// The names in a routine's clauses, less its parameters.
pub(super) fn mentioned(outline: &Outline, clauses: &[Result<Parsed, Diagnostic>]) -> Vec<Name> {
    let mut names = Vec::new();
    clauses.iter().flatten().for_each(|parsed| parsed.expr.collect_names(&mut names));
    names.into_iter().filter(|name| !outline.parameters.contains(&name.text)).cloned().collect()
}

impl Build<'_> {
    /// The routine as the entry of all that was compiled, unless some of that is flawed.
    pub fn whole(&self, built: Built) -> Result<Compiled, Error> {
        let is_flawed = self.code.routines.iter().any(|routine| routine.flaw.is_some());
        let (routine, clauses) = self.clauses(built)?;
        if !is_flawed {
            return self.compiled(Arc::clone(&self.code), routine, &clauses);
        }
        let mut code = self.focused(routine, &clauses);
        code.listed.clone_from(&self.code.listed);
        for (name, value) in &self.code.constants {
            let name = code.fresh_name(Namespace::Storage(None), name);
            code.constants.push((name, value.clone()));
        }
        self.compiled(Arc::new(code), Code::FIRST_ROUTINE, &clauses)
    }

    /// The routine with only what it and its clauses reach, so that judging it takes no longer for the
    /// size of the file.
    pub fn alone(&self, built: Built) -> Result<Compiled, Error> {
        let (routine, clauses) = self.clauses(built)?;
        // Only the whole file can say which name an unknown one was meant to be.
        Contract::new(&self.code, routine, &clauses)?;
        self.compiled(Arc::new(self.focused(routine, &clauses)), Code::FIRST_ROUTINE, &clauses)
    }

    /// A `requires` that is false by the word length and the constants alone.
    pub fn excluding_clause(&self, built: &Built) -> Option<Clause> {
        let names = &self.code.names;
        let is_on_length = |parsed: &&Parsed| {
            let mut used = Vec::new();
            parsed.expr.collect_names(&mut used);
            let is_parameter =
                |name: &&Name| built.outline.parameters.iter().any(|it| names.key(it) == names.key(&name.text));
            parsed.written.kind == ClaimKind::Requires && !used.iter().any(is_parameter)
        };
        let clauses = built.clauses.iter().flatten().filter(is_on_length);
        let mut resolved = clauses.filter_map(|parsed| Clause::new(parsed, &self.code, None).ok());
        resolved.find(|clause| clause.is_false_without_running(&self.code))
    }

    /// The names of the routine's inputs, or why it cannot be the entry.
    pub fn inputs(&self, built: &Built) -> Result<Vec<String>, String> {
        let routine = built.routine.clone().map_err(|error| error.within(&self.code.source).in_one_line())?;
        Ok(self.code.inputs(routine).map(|formal| formal.name.clone()).collect())
    }

    fn clauses(&self, built: Built) -> Result<(RoutineId, Vec<Parsed>), Diagnostic> {
        let routine = built.routine.map_err(|error| error.within(&self.code.source))?;
        let implied = self.code[routine].implied.iter().map(|clause| {
            Written::apart(ClaimKind::Requires, "a parameter's type", clause)
                .parsed(|source, span| built.text.clause(source, span))
        });
        // An outline cannot tell overloads apart, and may hold the clauses of another.
        let own =
            built.outline.claims.iter().map(|claim| self.code[routine].claims.iter().any(|it| it.span == claim.span));
        let wanted = built.clauses.into_iter().zip(own.chain(std::iter::repeat(true))).filter(|&(_, is_own)| is_own);
        Ok((routine, implied.chain(wanted.map(|(parsed, _)| parsed)).collect::<Result<_, _>>()?))
    }

    fn focused(&self, routine: RoutineId, clauses: &[Parsed]) -> Code {
        let mut names = Vec::new();
        clauses.iter().for_each(|parsed| parsed.expr.collect_names(&mut names));
        self.code.focused(routine, names.into_iter().map(|name| name.text.as_str()))
    }

    fn compiled(&self, code: Arc<Code>, entry: RoutineId, clauses: &[Parsed]) -> Result<Compiled, Error> {
        let contract = Arc::new(Contract::new(&code, entry, clauses)?);
        let Program { limits, model, .. } = self.program;
        Ok(Compiled {
            shelf: Shelf::new(&code),
            code,
            entry,
            contract,
            warnings: Vec::new(),
            limits: *limits,
            model: model.clone(),
        })
    }
}
