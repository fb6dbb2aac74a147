//! Every input of a small space, in the order of their bit patterns.

use dashu_int::UBig;

use super::narrow::{Cell, hull};
use super::span::{self, Span};
use super::{Domain, Space, patterns};
use crate::machine::{Batch, Digit, Field, Options};
use crate::word::Value;

/// The work after which a list of inputs that depend on each other is given up.
const SOLVING_WORK: u64 = 4_000_000_000;

/// It may also hold inputs that `requires` excludes, but none twice.
pub(crate) struct Listing<'a> {
    domain: &'a Domain,
    form: Form,
    pub len: u64,
    /// The memory that it takes.
    pub bytes: u64,
}

enum Form {
    Whole,
    Product(Vec<Factor>),
    Rows(Vec<Vec<UBig>>),
}

/// The patterns of one slot.
#[derive(Clone)]
struct Factor {
    spans: Vec<Span>,
    /// How many they are, and how far apart those in the middle are.
    digit: Digit,
    /// Whether they all are.
    is_even: bool,
}

impl Factor {
    fn new(spans: Vec<Span>, count: u64) -> Factor {
        let step = span::progression(&spans, count / 2).map_or(1, |[_, step]| step);
        let factor = Factor { spans, digit: Digit { radix: count, step }, is_even: false };
        Factor { is_even: factor.run_from(0) >= count, ..factor }
    }

    /// How many patterns from that at `index` on are a step apart.
    fn run_from(&self, index: u64) -> u64 {
        span::progression(&self.spans, index).filter(|&[_, step]| step == self.digit.step).map_or(1, |[len, _]| len)
    }
}

impl<'a> Listing<'a> {
    /// A domain of fewer than 64 bits and no arrays, whatever `requires` says.
    pub fn whole(domain: &'a Domain) -> Listing<'a> {
        Listing { domain, form: Form::Whole, len: 1 << domain.bits(), bytes: 0 }
    }

    /// Every combination of the values that each parameter may take, if they are at most `most`.
    pub fn product(space: &Space<'a>, most: u64) -> Option<Listing<'a>> {
        let (mut factors, mut len) = (Vec::new(), u64::from(space.hull.is_some()));
        for (set, size) in space.hull.iter().flatten().zip(space.domain.sizes()).filter(|&(_, size)| size > 0) {
            let spans = set.spans();
            let count = u64::try_from(span::total(&spans)).ok()?;
            len = len.checked_mul(count.checked_pow(size.try_into().ok()?)?).filter(|&len| len <= most)?;
            factors.extend(std::iter::repeat_n(Factor::new(spans, count), size as usize));
        }
        Some(Listing { domain: space.domain, form: Form::Product(factors), len, bytes: 0 })
    }

    /// The space, if it can be shown to have at most `most` inputs.
    pub fn of(space: &Space<'a>, most: u64, options: Options) -> Option<Listing<'a>> {
        Listing::product(space, most).or_else(|| Listing::solved(space, most, options))
    }

    /// Finds the inputs one argument at a time, each narrowing what is left for the others.
    pub fn solved(space: &Space<'a>, most: u64, options: Options) -> Option<Listing<'a>> {
        let row_bytes: u64 = 40 + space.hull.iter().flatten().map(|set| 48 + set.length() / 8).sum::<u64>();
        let most = most.min((options.limits.max_memory / 4).min(1 << 28) / row_bytes);
        let fits = |cell: &Cell| {
            cell.iter().try_fold(1_u64, |len, set| len.checked_mul(set.count(most)?)).is_some_and(|len| len <= most)
        };
        if space.domain.has_arrays() || (!space.is_relational() && !space.cells.iter().all(fits)) {
            return None;
        }
        let arity = space.domain.parameters.len();
        let mut solver =
            Solver { space, options, most, work: SOLVING_WORK, row: vec![UBig::ZERO; arity], rows: Vec::new() };
        solver.solve(&space.cells, (0..arity).collect())?;
        let mut rows = solver.rows;
        rows.sort_unstable();
        let len = rows.len() as u64;
        Some(Listing { domain: space.domain, form: Form::Rows(rows), len, bytes: len * row_bytes })
    }

    fn patterns(&self, mut rank: u64) -> Vec<UBig> {
        match &self.form {
            Form::Whole => {
                let mut input = Vec::new();
                self.domain.nth(rank, &mut input);
                patterns(&input)
            }
            Form::Rows(rows) => rows[rank as usize].clone(),
            Form::Product(factors) => {
                let mut patterns = Vec::with_capacity(factors.len());
                for Factor { spans, digit: Digit { radix: count, .. }, .. } in factors.iter().rev() {
                    patterns.push(span::nth(spans, (rank % count).into()));
                    rank /= count;
                }
                patterns.reverse();
                patterns
            }
        }
    }

    /// Makes `arguments` the input of rank `rank`.
    #[inline]
    pub fn nth(&self, rank: u64, arguments: &mut Vec<Value>) {
        match self.form {
            Form::Whole => self.domain.nth(rank, arguments),
            _ => *arguments = self.domain.input(self.patterns(rank)),
        }
    }

    /// How the ranks of a batch make the arguments, unless an array is long or has rows.
    pub fn fields(&self) -> Option<Vec<Field>> {
        let Domain { parameters, shapes, .. } = self.domain;
        if self.domain.elements() > Field::MOST_ELEMENTS || shapes.iter().any(|shape| shape.len() > 1) {
            return None;
        }
        let mut digits = self.digits().into_iter();
        let field = |(&(ty, width), shape): (_, &Vec<u64>)| {
            let len = shape.first().map_or(1, |&len| len as usize);
            Field { ty, width, is_row: !shape.is_empty(), digits: digits.by_ref().take(len).collect() }
        };
        Some(parameters.iter().zip(shapes).map(field).collect())
    }

    /// One for each slot. Those that do not vary within a batch have the radix 1.
    fn digits(&self) -> Vec<Digit> {
        const FIXED: Digit = Digit { radix: 1, step: 1 };
        match &self.form {
            Form::Whole => self.domain.slots().map(|(_, width)| Digit { radix: 1 << width, step: 1 }).collect(),
            Form::Rows(_) => self.domain.slots().map(|_| FIXED).collect(),
            Form::Product(factors) => {
                let leader = leader(factors).unwrap_or(0);
                let digit = |(slot, factor): (usize, &Factor)| if slot < leader { FIXED } else { factor.digit };
                factors.iter().enumerate().map(digit).collect()
            }
        }
    }

    /// The input of rank `rank`, and as many of those that follow it `stride` apart as are in step with
    /// it; at most `most` in all.
    pub fn batch(&self, rank: u64, stride: u64, most: u64) -> Option<Batch> {
        let (start, end) = match &self.form {
            Form::Product(factors) if let Some(leader) = leader(factors) => {
                let round: u64 = factors[leader + 1..].iter().map(|factor| factor.digit.radix).product();
                (rank % round, round * factors[leader].run_from(rank / round % factors[leader].digit.radix))
            }
            Form::Whole | Form::Product(_) => (rank, self.len),
            Form::Rows(_) => (0, 1),
        };
        let first = self.patterns(rank - start).iter().map(|it| it.try_into().ok()).collect::<Option<_>>()?;
        Some(Batch { first, start, stride: stride.min(end), len: (end - start).div_ceil(stride).min(most) })
    }
}

/// The last slot whose patterns are not all equally far apart. A batch ends where they fall out of step.
fn leader(factors: &[Factor]) -> Option<usize> {
    factors.iter().rposition(|factor| !factor.is_even)
}

struct Solver<'a> {
    space: &'a Space<'a>,
    options: Options<'a>,
    most: u64,
    /// The work that it may yet do.
    work: u64,
    row: Vec<UBig>,
    rows: Vec<Vec<UBig>>,
}

impl Solver<'_> {
    /// Adds the rows that complete `self.row` in the `open` positions, or gives up.
    fn solve(&mut self, cells: &[Cell], mut open: Vec<usize>) -> Option<()> {
        let Some(hull) = hull(cells) else { return Some(()) };
        let counts =
            |position: usize| cells.iter().map(|cell| cell[position].count(self.most)).collect::<Option<Vec<_>>>();
        let choices = open.iter().filter_map(|&position| Some((position, counts(position)?)));
        let (position, counts) = choices.min_by_key(|(_, counts)| counts.iter().sum::<u64>())?;
        open.retain(|&other| other != position);

        let each = if open.is_empty() { 0 } else { self.space.work_per_input } + 500;
        let work = counts.iter().sum::<u64>().saturating_mul(each);
        self.work = self.work.checked_sub(work).filter(|_| !self.options.is_overdue())?;
        let mut patterns: Vec<UBig> =
            cells.iter().zip(counts).flat_map(|(cell, count)| cell[position].patterns(count)).collect();
        patterns.sort_unstable();
        patterns.dedup();
        if open.is_empty() && (self.rows.len() + patterns.len()) as u64 > self.most {
            return None;
        }
        for pattern in patterns {
            self.row[position] = pattern;
            if open.is_empty() {
                self.rows.push(self.row.clone());
            } else {
                self.solve(&self.space.given(&hull, position, &self.row[position]), open.clone())?;
            }
        }
        Some(())
    }
}
