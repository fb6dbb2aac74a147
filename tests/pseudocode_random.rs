//! Random listings, written in each notation, against a slow evaluator and against what `show` makes of them.

use std::collections::HashMap;

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivEuclid, UnsignedAbs};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use wordram::Program;

const NAMES: [&str; 3] = ["a", "b", "c"];

/// Each has its LaTeX, its plain text, and how tightly it binds. `_` stands for an operand that binds tighter.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Form(&'static str, &'static str, u8);

const OPERATORS: [Form; 17] = [
    Form("_ + _", "_ + _", 2),
    Form("_ - _", "_ − _", 2),
    Form(r"_ \cdot _", "_ * _", 3),
    Form(r"_ \bmod _", "_ % _", 3),
    Form(r"\lfloor _ / _ \rfloor", "floor(_ / _)", 9),
    Form(r"\left\lceil \frac{_}{_} \right\rceil", "⌈_/_⌉", 9),
    Form(r"_ \oplus _", "_ ⊕ _", 1),
    Form(r"_ \mathbin{\&} _", "_ & _", 1),
    Form(r"\min(_, _)", "min(_, _)", 9),
    Form(r"\max\{_, _\}", "MAX(_, _)", 9),
    Form(r"|_ - _|", "abs(_ - _)", 9),
    Form(r"_ \gg 1", "_ >> 1", 1),
    Form("_^2", "_**2", 4),
    Form("-_", "-_", 2),
    Form(r"2^{_ \bmod 70}", "2^(_ mod 70)", 4),
    Form(r"\lfloor \lg (|_| + 1) \rfloor", "⌊lg(|_| + 1)⌋", 9),
    Form(r"T[_ \bmod 3 + 1]", "T[_ mod 3 + 1]", 9),
];

const TESTS: [Form; 6] = [
    Form("_ < _", "_ < _", 9),
    Form(r"_ \ne _", "_ != _", 9),
    Form(r"0 \le _ \le _", "0 <= _ <= _", 9),
    Form(r"_ \text{ is odd}", "_ is odd", 9),
    Form(r"_ \equiv _ \pmod 3", "_ ≡ _ (mod 3)", 9),
    Form(r"\lnot _ > 2 \lor _ = 1", "not _ > 2 or _ == 1", 9),
];

#[derive(Clone, Debug)]
enum Expr {
    Number(u8),
    Name(&'static str),
    Apply(Form, Box<[Expr; 2]>),
}

#[derive(Clone, Debug)]
enum Statement {
    Assign(&'static str, Expr),
    Both(Expr, Expr),
    Store(usize, Expr),
    Swap(&'static str, usize),
    If(Expr, Vec<Statement>, Vec<Statement>),
    For(bool, Vec<Statement>),
}

fn expr() -> impl Strategy<Value = Expr> + Clone {
    let leaf = prop_oneof![(1..12_u8).prop_map(Expr::Number), select(&NAMES[..]).prop_map(Expr::Name)];
    leaf.prop_recursive(3, 8, 2, |inner| {
        (select(&OPERATORS[..]), [inner.clone(), inner]).prop_map(|(op, both)| Expr::Apply(op, both.into()))
    })
}

fn body() -> impl Strategy<Value = Vec<Statement>> {
    let simple = prop_oneof![
        3 => (select(&NAMES[..]), expr()).prop_map(|(name, value)| Statement::Assign(name, value)),
        1 => (expr(), expr()).prop_map(|(a, b)| Statement::Both(a, b)),
        1 => (1..4_usize, expr()).prop_map(|(index, value)| Statement::Store(index, value)),
        1 => (select(&NAMES[..]), 1..4_usize).prop_map(|(name, index)| Statement::Swap(name, index)),
    ];
    let statement = simple.prop_recursive(2, 6, 2, |inner| {
        let test = (select(&TESTS[..]), [expr(), expr()]).prop_map(|(test, both)| Expr::Apply(test, both.into()));
        let block = |least| prop::collection::vec(inner.clone(), least..3);
        prop_oneof![
            (test, block(1), block(0)).prop_map(|(test, then, otherwise)| Statement::If(test, then, otherwise)),
            (any::<bool>(), block(1)).prop_map(|(down, body)| Statement::For(down, body)),
        ]
    });
    prop::collection::vec(statement, 1..4)
}

/// The variables, with `T1` to `T3` for the array.
type State = HashMap<String, IBig>;

/// Nothing, after a zero divisor or a number too long to be worth the time.
fn value(expr: &Expr, state: &State) -> Option<IBig> {
    let (form, [x, y]) = match expr {
        Expr::Number(number) => return Some((*number).into()),
        Expr::Name(name) => return Some(state[*name].clone()),
        Expr::Apply(form, both) => (form, &**both),
    };
    let (a, b) = (value(x, state)?, || value(y, state));
    let floor =
        |a: IBig, b: IBig| (!b.is_zero()).then(|| if b < IBig::ZERO { (-a).div_euclid(-b) } else { a.div_euclid(b) });
    let rest = |a: IBig, b: u8| u8::try_from(&a - floor(a.clone(), b.into()).unwrap() * b).unwrap();
    let result = match OPERATORS.iter().chain(&TESTS).position(|other| other == form)? {
        0 => a + b()?,
        1 => a - b()?,
        2 => a * b()?,
        3 => &a - b()? * floor(a.clone(), b()?)?,
        4 => floor(a, b()?)?,
        5 => -floor(-a, b()?)?,
        6 => a ^ b()?,
        7 => a & b()?,
        8 => a.min(b()?),
        9 => a.max(b()?),
        10 => (a - b()?).abs(),
        11 => floor(a, 2.into())?,
        12 => &a * &a,
        13 => -a,
        14 => IBig::ONE << usize::from(rest(a, 70)),
        15 => ((a.unsigned_abs() + 1_u8).bit_len() - 1).into(),
        16 => state[&format!("T{}", rest(a, 3) + 1)].clone(),
        17 => (a < b()?).into(),
        18 => (a != b()?).into(),
        19 => (IBig::ZERO <= a && a <= b()?).into(),
        20 => rest(a, 2).into(),
        21 => (rest(a, 3) == rest(b()?, 3)).into(),
        _ => (a <= 2.into() || b()?.is_one()).into(),
    };
    (result.bit_len() < 2000).then_some(result)
}

fn run(block: &[Statement], state: &mut State) -> Option<()> {
    for statement in block {
        let changes = match statement {
            Statement::Assign(name, expr) => vec![(name.to_string(), value(expr, state)?)],
            Statement::Both(a, b) => vec![("a".into(), value(a, state)?), ("b".into(), value(b, state)?)],
            Statement::Store(index, expr) => vec![(format!("T{index}"), value(expr, state)?)],
            Statement::Swap(name, index) => {
                vec![
                    (name.to_string(), state[&format!("T{index}")].clone()),
                    (format!("T{index}"), state[*name].clone()),
                ]
            }
            Statement::If(test, then, otherwise) => {
                run(if value(test, state)?.is_zero() { otherwise } else { then }, state).map(|()| vec![])?
            }
            Statement::For(_, body) => (0..2).try_for_each(|_| run(body, state)).map(|()| vec![])?,
        };
        state.extend(changes);
    }
    Some(())
}

/// The package, and how it writes the whole, a statement, `if`, `if` with `else`, and `for`. `@` is a part.
struct Notation(&'static str, [&'static str; 5]);

const NOTATIONS: [Notation; 6] = [
    Notation("", ["F(a, b, c, T)\n@", "@\n", "if @\n@", "if @ then\n@else\n@end if\n", "for @\n@"]),
    Notation(
        "algpseudocode",
        [
            "\\begin{algorithmic}\\Function{F}{$a, b, c, T$}\n@\\EndFunction\\end{algorithmic}",
            "\\State @\n",
            "\\If{@}\n@\\EndIf\n",
            "\\If{@}\n@\\Else\n@\\EndIf\n",
            "\\For{@}\n@\\EndFor\n",
        ],
    ),
    Notation(
        "algorithmic",
        [
            "\\begin{algorithmic}\\REQUIRE $a, b, c, T$\n@\\end{algorithmic}",
            "\\STATE @\n",
            "\\IF{@}\n@\\ENDIF\n",
            "\\IF{@}\n@\\ELSE\n@\\ENDIF\n",
            "\\FOR{@}\n@\\ENDFOR\n",
        ],
    ),
    Notation(
        "algorithm2e",
        [
            "\\begin{algorithm}\\caption{F($a, b, c, T$)}\n@\\end{algorithm}",
            "@\\;\n",
            "\\If{@}{\n@}\n",
            "\\eIf{@}{\n@}{\n@}\n",
            "\\For{@}{\n@}\n",
        ],
    ),
    Notation(
        "clrscode",
        [
            "\\begin{codebox}\\Procname{$\\proc{F}(a, b, c, T)$}\n@\\end{codebox}",
            "\\li @\n",
            "\\li \\If @ \\Then\n@\\End\n",
            "\\li \\If @ \\Then\n@\\li \\Else\n@\\End\n",
            "\\li \\For @ \\Do\n@\\End\n",
        ],
    ),
    Notation(
        "clrscode3e",
        [
            "\\begin{codebox}\\Procname{$\\proc{F}(a, b, c, T)$}\n@\\end{codebox}",
            "\\li @\n",
            "\\li \\If @\n\\li \\Then\n@\\End\n",
            "\\li \\If @ \\Then\n@\\li \\Else\n@\\End\n",
            "\\li \\For @\n\\li \\Do\n@\\End\n",
        ],
    ),
];

fn filled(template: &str, hole: char, parts: &[String]) -> String {
    template
        .split(hole)
        .enumerate()
        .map(|(at, text)| if at == 0 { text.into() } else { parts[at - 1].clone() + text })
        .collect()
}

impl Notation {
    fn is_plain(&self) -> bool {
        self.0.is_empty()
    }

    /// With no more brackets than an operand that must bind at least so tightly needs.
    fn expr(&self, expr: &Expr, least: u8) -> String {
        match expr {
            Expr::Number(number) => number.to_string(),
            Expr::Name(name) => name.to_string(),
            Expr::Apply(Form(latex, plain, rank), both) => {
                let is_infix = latex.starts_with("_ ") && (2..=3).contains(rank);
                let (left, right) = if is_infix {
                    (*rank, rank + 1)
                } else if *rank == 4 {
                    (9, 9)
                } else {
                    (4, 4)
                };
                let text = filled(
                    if self.is_plain() { plain } else { latex },
                    '_',
                    &[self.expr(&both[0], left), self.expr(&both[1], right)],
                );
                if *rank < least { format!("({text})") } else { text }
            }
        }
    }

    fn math(&self, text: String) -> String {
        if self.is_plain() { text.replace(r"\gets", "←") } else { format!("${text}$") }
    }

    fn block(&self, block: &[Statement], depth: usize) -> String {
        let inner = |block| self.block(block, depth + 1).lines().map(|line| format!("  {line}\n")).collect::<String>();
        let line = |text: String| filled(self.1[1], '@', &[text]);
        let written = block.iter().map(|statement| match statement {
            Statement::Assign(name, value) => line(self.math(format!(r"{name} \gets {}", self.expr(value, 0)))),
            Statement::Both(a, b) => {
                line(self.math(format!(r"(a, b) \gets ({}, {})", self.expr(a, 0), self.expr(b, 0))))
            }
            Statement::Store(index, value) => line(self.math(format!(r"T[{index}] \gets {}", self.expr(value, 0)))),
            Statement::Swap(name, index) => {
                line(format!("exchange {} with {}", self.math(name.to_string()), self.math(format!("T[{index}]"))))
            }
            Statement::If(test, then, otherwise) => filled(
                self.1[2 + usize::from(!otherwise.is_empty())],
                '@',
                &[self.math(self.expr(test, 0)), inner(then), inner(otherwise)],
            ),
            Statement::For(down, body) => {
                let (first, word, last) = if *down { (2, "downto", 1) } else { (1, "to", 2) };
                filled(
                    self.1[4],
                    '@',
                    &[format!("{} {word} {last}", self.math(format!(r"i{depth} \gets {first}"))), inner(body)],
                )
            }
        });
        written.collect()
    }

    /// The first line reads every parameter, for the notations that infer them.
    fn listing(&self, body: &[Statement]) -> String {
        let line = |text: String| filled(self.1[1], '@', &[text]);
        let [first, last] =
            [r"d \gets a + b + c + T[1]", "(a, b, c, T[1], T[2], T[3])"].map(|text| self.math(text.into()));
        let body = line(first) + &self.block(body, 0) + &line(format!("return {last}"));
        filled(self.1[0], '@', &[body.lines().map(|line| format!("  {line}\n")).collect()])
    }
}

/// Some of the listings as a document for each package.
pub fn documents() -> Vec<String> {
    let mut runner = proptest::test_runner::TestRunner::new(crate::common::seeded(1));
    let bodies: Vec<_> = (0..12).map(|_| body().new_tree(&mut runner).unwrap().current()).collect();
    let document = |notation: &Notation| {
        let listings: String = bodies.iter().map(|body| notation.listing(body) + "\n\\clearpage\n").collect();
        format!(
            "\\documentclass{{article}}\\usepackage{{amsmath,{}}}\\begin{{document}}\n{listings}\\end{{document}}",
            notation.0
        )
    };
    NOTATIONS[1..].iter().map(document).collect()
}

proptest! {
    #![proptest_config(crate::common::seeded(120))]

    #[test]
    fn every_notation_and_what_show_prints_have_the_evaluators_results_and_one_count(
        body in body(),
        inputs in prop::array::uniform6(prop_oneof![3 => -9..30_i64, 1 => any::<i64>()]),
    ) {
        let names = ["a", "b", "c", "T1", "T2", "T3"];
        let mut state: State = names.iter().zip(inputs).map(|(name, input)| (name.to_string(), input.into())).collect();
        if run(&body, &mut state).is_none() {
            return Ok(());
        }
        let expected = format!("[{}]", names.map(|name| state[name].to_string()).join(", "));
        let texts = [inputs[0].to_string(), inputs[1].to_string(), inputs[2].to_string(), format!("{:?}", &inputs[3..])];
        let (arguments, mut counts) = (texts.each_ref().map(String::as_str), Vec::new());
        for notation in &NOTATIONS {
            let listing = notation.listing(&body);
            let program = Program::from_text(if notation.is_plain() { "f.algo" } else { "f.tex" }, &listing).unwrap();
            let shown = program.shown().unwrap();
            for program in [program, Program::from_text("shown.algo", &shown).unwrap()] {
                let run = program.compile_for(&arguments).and_then(|compiled| compiled.run(&arguments));
                let run = run.map_err(|error| TestCaseError::fail(format!("{error}\n{listing}\n{shown}")))?;
                prop_assert_eq!(&run.result.unwrap().to_string(), &expected, "{}\n{}", listing, shown);
                counts.push(run.counts);
                prop_assert_eq!(run.counts, counts[0], "{}\n{}", listing, shown);
            }
        }
    }
}
