//! Choices and loops. Each loop has one jump backward, at its end, which lets the prover merge the
//! paths of a pass before it starts the next.

use super::body::{Charge, Loop};
use super::{Builder, Kind, Label, Operand, ScalarType};
use crate::isa::{Action, Reg, Test};
use crate::source::{SourceResult, Span};
use crate::word::{Binary, Ty};

/// A front end. It gets the constructs whose parts it must compile itself, as closures.
pub(crate) trait Front: Sized {
    type Scalar: ScalarType;

    fn builder(&mut self) -> &mut Builder<Self::Scalar>;

    /// Runs `work` and releases the temporaries that it took.
    fn with_temporaries<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let before = self.builder().body.busy.len();
        let outcome = work(self);
        self.builder().release_after(before);
        outcome
    }

    /// Runs `work`, none of whose instructions is a step: what a construct needs beyond what it costs.
    fn uncounted<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.builder().body.is_uncounted, true);
        let outcome = work(self);
        self.builder().body.is_uncounted = outer;
        outcome
    }

    /// Evaluates `later` while the operands keep the values that they have now.
    fn holding<R>(&mut self, operands: &mut Vec<Operand<Self::Scalar>>, later: impl FnOnce(&mut Self) -> R) -> R {
        let mark = self.builder().held();
        self.builder().body.held.append(operands);
        let outcome = later(self);
        *operands = self.builder().unhold(mark);
        outcome
    }

    /// `and` and `or` of truth values: the right side may be skipped, but the operator is always a step.
    fn short_circuit(
        &mut self,
        op: Binary,
        left: Operand<Self::Scalar>,
        right: impl FnOnce(&mut Self) -> SourceResult<Operand<Self::Scalar>>,
        span: Span,
    ) -> SourceResult<Operand<Self::Scalar>> {
        let (deciding, builder) = (op == Binary::Or, self.builder());
        builder.secure_held();
        let (start, skip) = (builder.emitted(), builder.label());
        let (on, b) = (builder.bits(&left), builder.temporary(Ty::Boolean));
        builder.body.copy(Charge::Free, b, on, span);
        builder.body.branch(Charge::Free, on, deciding, skip, span);
        let guarded = builder.emitted();
        let (right, builder) = (right(self)?, self.builder());

        let decided = left.as_constant().is_some_and(|value| value.is_zero() != deciding);
        if builder.emitted() == guarded || (decided && right.as_constant().is_some()) {
            builder.take_back(start);
            builder.release(b);
            return builder.binary(op, left, right, Ty::Boolean, span);
        }
        let computed = Operand { kind: Kind::Computed(builder.bits(&right)), ..right };
        builder.deliver(&computed, b, span);
        builder.bind(skip);
        // The right side may have changed a variable on the left, and `b` holds the outcome anyway.
        let a = if let Kind::Variable(_) = left.kind { b } else { on };
        Ok(builder.compute(Charge::Step, &[a, b], Ty::Boolean.into(), span, |to| Action::Binary { op, to, a, b }))
    }

    /// Evaluates a condition and goes to `target` if its truth is `when`: one `branch`.
    fn test(
        &mut self,
        condition: impl FnOnce(&mut Self) -> SourceResult<Operand<Self::Scalar>>,
        when: bool,
        target: Label,
    ) -> SourceResult<()> {
        self.with_temporaries(|front| {
            let (condition, builder) = (condition(front)?, front.builder());
            let on = builder.bits(&condition);
            builder.body.branch(Charge::Step, on, when, target, condition.span);
            Ok(())
        })
    }

    /// `if`. The condition stands at `span`.
    fn choose(
        &mut self,
        condition: impl FnOnce(&mut Self) -> SourceResult<Operand<Self::Scalar>>,
        then: impl FnOnce(&mut Self) -> SourceResult<()>,
        otherwise: Option<impl FnOnce(&mut Self) -> SourceResult<()>>,
        span: Span,
    ) -> SourceResult<()> {
        let (skip, done) = (self.builder().label(), self.builder().label());
        self.test(condition, false, skip)?;
        then(self)?;
        if otherwise.is_some() {
            self.builder().jump(done, span);
        }
        self.builder().bind(skip);
        otherwise.map_or(Ok(()), |otherwise| otherwise(self))?;
        self.builder().bind(done);
        Ok(())
    }

    /// What `break` leaves for `exit`, though it is no loop.
    fn breakable(&mut self, exit: Label, body: impl FnOnce(&mut Self) -> SourceResult<()>) -> SourceResult<()> {
        self.builder().body.loops.push(Loop { next: None, exit });
        body(self)?;
        self.builder().body.loops.pop();
        Ok(())
    }

    /// A loop's body, which `break` leaves for `exit` and after which `continue` lands.
    fn loop_body(&mut self, exit: Label, body: impl FnOnce(&mut Self) -> SourceResult<()>) -> SourceResult<()> {
        let next = self.builder().label();
        self.builder().body.loops.push(Loop { next: Some(next), exit });
        body(self)?;
        self.builder().body.loops.pop();
        self.builder().bind(next);
        Ok(())
    }

    /// The condition stands at `span`.
    fn while_loop(
        &mut self,
        condition: impl FnOnce(&mut Self) -> SourceResult<Operand<Self::Scalar>>,
        body: impl FnOnce(&mut Self) -> SourceResult<()>,
        span: Span,
    ) -> SourceResult<()> {
        let (again, exit) = (self.builder().here(), self.builder().label());
        self.test(condition, false, exit)?;
        self.loop_body(exit, body)?;
        self.builder().jump(again, span);
        self.builder().bind(exit);
        Ok(())
    }

    /// Runs the body, and again while the condition's truth is `when`.
    fn repeat_loop(
        &mut self,
        body: impl FnOnce(&mut Self) -> SourceResult<()>,
        condition: impl FnOnce(&mut Self) -> SourceResult<Operand<Self::Scalar>>,
        when: bool,
    ) -> SourceResult<()> {
        let (again, exit) = (self.builder().here(), self.builder().label());
        self.loop_body(exit, body)?;
        self.test(condition, when, again)?;
        self.builder().bind(exit);
        Ok(())
    }

    /// A loop over a range, with the steps of its `while` form. It never wraps: `upto` and `downto` fail
    /// once the counter has, and a free step back then leaves it at the limit.
    fn counting_loop(
        &mut self,
        counter: Reg,
        [first, last]: [Operand<Self::Scalar>; 2],
        down: bool,
        body: impl FnOnce(&mut Self) -> SourceResult<()>,
        span: Span,
    ) -> SourceResult<()> {
        let (enters, advance, goes_on, retreat) = match down {
            false => (Binary::Le, Binary::Add, Binary::UpTo, Binary::Sub),
            true => (Binary::Ge, Binary::Sub, Binary::DownTo, Binary::Add),
        };
        let builder = self.builder();
        let limit = match last.kind {
            Kind::Variable(_) => builder.copy_of(&last, last.ty()),
            _ => builder.number(&last),
        };
        let (one, exit) = (builder.small(1), builder.label());
        builder.deliver(&first, counter, span);
        builder.compare_and_branch((counter, enters, limit), false, exit, span);
        let again = builder.here();
        self.loop_body(exit, body)?;
        let builder = self.builder();
        builder.body.binary(Charge::Step, advance, [counter, counter, one], span);
        builder.compare_and_branch((counter, goes_on, limit), true, again, span);
        builder.body.binary(Charge::Free, retreat, [counter, counter, one], span);
        builder.bind(exit);
        Ok(())
    }

    /// As [`Front::counting_loop`], by steps of any positive size, and the counter ends past the limit. A
    /// counter that wraps ends the loop, unless it is unbounded.
    fn stepping_loop(
        &mut self,
        counter: Reg,
        [first, last, step]: [Operand<Self::Scalar>; 3],
        down: bool,
        body: impl FnOnce(&mut Self) -> SourceResult<()>,
        span: Span,
    ) -> SourceResult<()> {
        let (within, op) = if down { (Binary::Ge, Binary::Sub) } else { (Binary::Le, Binary::Add) };
        let builder = self.builder();
        let [limit, step] = [last, step].map(|operand| match operand.kind {
            Kind::Variable(_) => builder.copy_of(&operand, operand.ty()),
            _ => builder.number(&operand),
        });
        let (ty, exit) = (builder.code[counter].ty, builder.label());
        builder.deliver(&first, counter, span);
        builder.compare_and_branch((counter, within, limit), false, exit, span);
        let again = builder.here();
        self.loop_body(exit, body)?;
        let (builder, fits) = (self.builder(), Test::Fits { op, ty, a: counter, b: step });
        let has_room = match ty {
            Ty::Unbounded { .. } => {
                builder.need(fits, span);
                None
            }
            _ => Some(builder.tested(fits, span)),
        };
        let goes_on = builder.temporary(Ty::Boolean);
        builder.body.binary(Charge::Step, op, [counter, counter, step], span);
        builder.body.binary(Charge::Step, within, [goes_on, counter, limit], span);
        if let Some(has_room) = has_room.map(|has_room| builder.bits(&has_room)) {
            builder.body.binary(Charge::Free, Binary::And, [goes_on, goes_on, has_room], span);
        }
        builder.body.branch(Charge::Step, goes_on, true, again, span);
        builder.bind(exit);
        Ok(())
    }

    /// A loop that tests nothing.
    fn endless_loop(&mut self, body: impl FnOnce(&mut Self) -> SourceResult<()>, span: Span) -> SourceResult<()> {
        let (again, exit) = (self.builder().here(), self.builder().label());
        self.loop_body(exit, body)?;
        self.builder().jump(again, span);
        self.builder().bind(exit);
        Ok(())
    }
}

impl<T: ScalarType> Front for Builder<T> {
    type Scalar = T;

    fn builder(&mut self) -> &mut Builder<T> {
        self
    }
}

impl<T: ScalarType> Builder<T> {
    /// Goes to `target` if the truth of a comparison is `when`: a `cmp` and a `branch`.
    pub fn compare_and_branch(&mut self, (a, op, b): (Reg, Binary, Reg), when: bool, target: Label, span: Span) {
        let outcome = self.temporary(Ty::Boolean);
        self.body.binary(Charge::Step, op, [outcome, a, b], span);
        self.body.branch(Charge::Step, outcome, when, target, span);
        self.release(outcome);
    }

    /// Where `break` goes, if this is inside anything that it can leave.
    pub fn break_target(&self) -> Option<Label> {
        self.body.loops.last().map(|innermost| innermost.exit)
    }

    /// Where `continue` goes, if this is inside a loop.
    pub fn continue_target(&self) -> Option<Label> {
        self.body.loops.iter().rev().find_map(|open| open.next)
    }
}
