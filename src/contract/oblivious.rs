//! The claim that an onlooker learns nothing of some parameters, and what one sees of a run.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;

use super::expr::{Expr, ExprKind, Notation, Tree};
use super::{Counterexample, Finding, Judge, Parsed};
use crate::isa::{Action, Code, Pc, RoutineId};
use crate::machine::{Event, Host};
use crate::source::{Diagnostic, Name, Problem, Source, SourceError, SourceResult, Span};
use crate::word::{Binary, Radix, Ty, Value};

/// A run is remembered by one digest for each so many steps.
const STRETCH: u64 = 1 << 12;

pub(crate) struct Secrecy {
    text: String,
    /// The positions of the inputs that the run must not depend on.
    pub secrets: Vec<usize>,
}

/// The first step at which two runs can be told apart.
#[derive(Clone, Debug)]
pub(crate) struct Divergence {
    pub step: u64,
    pub line: usize,
    /// What each run does there.
    pub deeds: [String; 2],
}

/// The names of the claim, as the arguments of a call.
pub(super) fn parse(source: &Source, span: Span) -> SourceResult<Tree> {
    let (mut names, mut start) = (Vec::new(), span.start as usize);
    for piece in source.slice(span).split_inclusive(|c: char| c == ',' || c.is_whitespace()) {
        let text = piece.trim_end().trim_end_matches(',');
        let span = Span::new(start, start + text.len());
        if text.contains(|c: char| !c.is_alphanumeric() && !"_'.%".contains(c)) {
            return Err(Problem::expected("the name of a parameter", format!("`{text}`"))
                .at(span)
                .help("write it as in `oblivious key, x`"));
        }
        names.extend((!text.is_empty()).then(|| Expr::new(ExprKind::Name(Name { text: text.into(), span }), span)));
        start += piece.len();
    }
    let keyword = Name { text: String::new(), span };
    Ok(Tree { expr: Expr::new(ExprKind::Call(keyword, names), span), notation: Notation::default() })
}

impl Secrecy {
    pub(super) fn new(parsed: &Parsed, code: &Code, routine: RoutineId) -> Result<Secrecy, Diagnostic> {
        let (mut names, inputs): (_, Vec<&str>) =
            (Vec::new(), code.inputs(routine).map(|formal| &*formal.name).collect());
        parsed.expr.collect_names(&mut names);
        let position = |name: &&Name| {
            inputs.iter().position(|input| code.names.key(input) == code.names.key(&name.text)).ok_or_else(|| {
                let remedy = format!("the inputs of `{}` are: {}", code[routine].name, inputs.join(", "));
                SourceError::unknown("input", &name.text, name.span, &inputs)
                    .or_help(remedy)
                    .within(&parsed.written.source)
            })
        };
        let mut secrets = match &names[1..] {
            [] => (0..inputs.len()).collect(),
            named => named.iter().map(position).collect::<Result<Vec<_>, _>>()?,
        };
        secrets.sort_unstable();
        secrets.dedup();
        Ok(Secrecy { text: format!("oblivious {}", parsed.written.text()).trim_end().into(), secrets })
    }

    /// Whether an onlooker knows the same of both inputs: the other parameters, and all lengths.
    fn hides(&self, [a, b]: [&[Value]; 2]) -> bool {
        fn have_one_shape(a: &Value, b: &Value) -> bool {
            let (a, b) = (a.elements().unwrap_or_default(), b.elements().unwrap_or_default());
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| have_one_shape(a, b))
        }
        let look_alike =
            |(position, (a, b))| if self.secrets.contains(&position) { have_one_shape(a, b) } else { a == b };
        a.iter().zip(b).enumerate().all(look_alike)
    }
}

/// What is seen of one step.
#[derive(Hash, PartialEq)]
struct Sight {
    pc: Pc,
    operands: Vec<Value>,
}

/// Sees each step of a run, and keeps those of one stretch.
struct Onlooker<'a> {
    code: &'a Code,
    hasher: DefaultHasher,
    /// Of all steps up to the end of each whole stretch.
    digests: Vec<u64>,
    stretch: Option<usize>,
    sights: Vec<Sight>,
    steps: u64,
}

impl Host for Onlooker<'_> {
    fn observes(&self) -> bool {
        true
    }

    fn observe(&mut self, event: &Event) -> io::Result<()> {
        if event.class.is_none() {
            return Ok(());
        }
        let operands = match &self.code.instructions[event.pc].action {
            Action::Branch { .. } => vec![Value::new(!event.operands[0].is_zero(), Ty::Boolean, self.code.bits)],
            action => event.operands[..action.revealed().len()].to_vec(),
        };
        let sight = Sight { pc: event.pc, operands };
        sight.hash(&mut self.hasher);
        self.sights.extend((self.stretch == Some(self.digests.len())).then_some(sight));
        self.steps = event.steps;
        self.digests.extend(self.steps.is_multiple_of(STRETCH).then(|| self.hasher.finish()));
        Ok(())
    }
}

fn deed(code: &Code, sight: Option<&Sight>, is_same_step: bool) -> String {
    let Some(Sight { pc, operands }) = sight else { return "has ended".into() };
    let shown: Vec<String> = operands.iter().map(|operand| operand.brief(Radix::Dec)).collect();
    match &code.instructions[*pc].action {
        _ if !is_same_step => {
            let class = code.instructions[*pc].class().map_or("", |class| class.name());
            format!("takes a step of the class `{class}` on line {}", code.line_of(*pc))
        }
        Action::Branch { .. } => format!("finds its condition {}", shown[0]),
        Action::Binary { op, .. } => format!("computes {}", Binary::spelling(*op).applied(shown)),
        Action::Resize { .. } => format!("sets the length {}", shown.join(", ")),
        _ => format!("uses the index {}", shown.join(", ")),
    }
}

impl<'a> Judge<'a> {
    /// `None` if `requires` excludes the input.
    fn watch(&mut self, input: &[Value], stretch: Option<usize>) -> Result<Option<Onlooker<'a>>, Finding> {
        let (hasher, digests, sights) = Default::default();
        let mut onlooker = Onlooker { code: self.code, hasher, digests, stretch, sights, steps: 0 };
        Ok(self.run_watched(input, &mut onlooker)?.then_some(onlooker))
    }

    /// A digest of all that is seen of a run, unless `requires` excludes its input.
    pub fn footprint(&mut self, input: &[Value]) -> Result<Option<u64>, Finding> {
        Ok(self.watch(input, None)?.map(|onlooker| onlooker.hasher.finish()))
    }

    /// The two inputs as a counterexample, if they are one.
    pub fn compare(&mut self, claim: &Secrecy, pair: [&[Value]; 2]) -> Result<Option<Counterexample>, Finding> {
        let mut watch_both =
            |stretch| Ok::<_, Finding>(self.watch(pair[0], stretch)?.zip(self.watch(pair[1], stretch)?));
        let runs = if claim.hides(pair) && pair[0] != pair[1] { watch_both(None)? } else { None };
        let Some((a, b)) = runs.filter(|(a, b)| a.hasher.finish() != b.hasher.finish()) else { return Ok(None) };
        let stretch = a.digests.iter().zip(&b.digests).take_while(|(a, b)| a == b).count();
        let Some((a, b)) = watch_both(Some(stretch))? else { return Ok(None) };
        let alike = a.sights.iter().zip(&b.sights).take_while(|(a, b)| a == b).count();
        let sights = [a.sights.get(alike), b.sights.get(alike)];
        let is_same_step = sights[0].map(|sight| sight.pc) == sights[1].map(|sight| sight.pc);
        let divergence = sights[0].or(sights[1]).map(|sight| Divergence {
            step: stretch as u64 * STRETCH + alike as u64 + 1,
            line: self.code.line_of(sight.pc),
            deeds: sights.map(|sight| deed(self.code, sight, is_same_step)),
        });
        let found = Counterexample::new(pair[0].to_vec(), a.steps, claim.text.clone());
        Ok(Some(Counterexample { other_arguments: Some(pair[1].to_vec()), divergence, ..found }))
    }
}
