//! Random assembly with every instruction and every kind of operand, for words of 4 bits or more.
//!
//! It does what no compiler would: routines write and lend each other's registers, idle or open,
//! and reach each other's arrays and `var` parameters.

use proptest::prelude::*;
use proptest::test_runner::TestRng;

const UNARY: [&str; 8] = ["move", "move", "neg", "abs", "not", "ones", "clz", "ctz"];
const BINARY: &str =
    "add add add sub sub mul and or xor xor shl shr sar floorshr rol ror eq ne lt le gt ge upto downto";
const DIVISIONS: [&str; 5] = ["div", "mod", "floordiv", "ceildiv", "floormod"];
const CONSTANTS: [&str; 12] = ["0", "1", "1", "2", "3", "7", "-1", "n", "true", "unsigned(5)", "m[1]", "k"];

/// Each routine's name and the rest of its header. One calls those before it freely, and the
/// others with a `y` that counts down.
const ROUTINES: [(&str, &str); 6] = [
    ("leaf", "(x: unsigned, y: integer): unsigned"),
    ("many", "(x: unsigned, y: integer, p: unsigned, q: integer, r: unsigned): integer"),
    ("lend", "(var x: unsigned, y: integer): unsigned"),
    ("rows", "(x: unsigned, y: integer, var a: unsigned[*]): unsigned"),
    ("first", "()"),
    ("f", "(x: unsigned, y: integer): unsigned"),
];

/// What a program may hold. Each feature keeps some fast path from being taken, so each is often left out.
struct Features {
    globals: bool,
    arrays: bool,
    /// Whether the routines without those have one short array.
    scratch: bool,
    references: bool,
    pointers: bool,
    bindings: bool,
    console: bool,
    faults: bool,
    /// The routines whose registers others name.
    exposed: Vec<&'static str>,
}

struct Writer {
    random: TestRng,
    features: Features,
    routine: usize,
    labels: usize,
    text: String,
}

/// A program whose entry is `f(x: unsigned, y: integer): unsigned`. It may fault, or never end. With
/// `sized` it needs 8 bits.
pub fn assembly(sized: bool) -> impl Strategy<Value = String> {
    Just(()).prop_perturb(move |(), mut random| {
        let odds = if random.random_ratio(1, 2) { 3 } else { 30 };
        let exposed = ROUTINES.iter().map(|&(name, _)| name).filter(|_| random.random_ratio(1, odds)).collect();
        let [globals, arrays, scratch, references, pointers, bindings, console, faults] =
            [2, 2, 3, 2, 2, 5, 3, 4].map(|odds| random.random_ratio(1, odds));
        let features = Features { globals, arrays, scratch, references, pointers, bindings, console, faults, exposed };
        Writer { random, features, routine: 0, labels: 0, text: String::new() }.program(sized)
    })
}

impl Writer {
    fn one_in(&mut self, odds: u32) -> bool {
        self.random.random_ratio(1, odds)
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.random_range(0..choices.len())]
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn label(&mut self) -> String {
        self.labels += 1;
        format!("label{}", self.labels)
    }

    fn program(mut self, sized: bool) -> String {
        self.line(".const k = 6\n.const table: unsigned[0..3] = 3, 1, 4, 1");
        if self.features.globals {
            self.line(".var g: unsigned = 5\n.var shelf: unsigned[0..3]");
        }
        if self.one_in(4) {
            self.line(".setup first");
        }
        for (routine, (name, header)) in ROUTINES.into_iter().enumerate() {
            self.routine = routine;
            self.line(format!(".routine {name}{header}"));
            let narrow = if sized { self.pick(&["byte", "shortint"]) } else { "integer" };
            self.line(format!(".var u, i, turns: unsigned\n.var s: integer\n.var b, c: boolean\n.var t: {narrow}"));
            if name == "first" {
                self.line(".var x, result: unsigned\n.var y: integer");
            }
            if self.has_arrays() {
                self.line(".var own: unsigned[0..3]\n.var d: unsigned[*]\n.var grid: unsigned[-1..0, *]");
                self.line("resize i, d, 4\nshare grid[-1], d\nshare grid[0], own");
            } else if self.features.scratch {
                self.line(".var own: unsigned[0..3]");
            }
            if self.has_pointer() {
                self.line(".var pointer: unsigned[*]\nshare pointer, a");
            }
            if self.features.bindings && self.routine == 1 {
                self.line(".ref bound: unsigned\nbind bound, u\nadd bound, bound, x\nbind bound, p\nxor u, u, bound");
            }
            self.block(2);
            self.line("add result, result, x\nxor result, result, u\nadd result, result, s\nadd result, result, t");
            for other in self.features.exposed.clone() {
                self.line(format!("add result, result, {other}.u"));
            }
            self.line(".end");
        }
        self.text
    }

    fn has_arrays(&self) -> bool {
        self.features.arrays && self.routine >= 3 && !self.has_pointer()
    }

    /// Whether the routine's only array of its own is a name for others' elements, as a pointer of C is.
    fn has_pointer(&self) -> bool {
        self.features.pointers && ROUTINES[self.routine].0 == "rows"
    }

    /// One of `names`, of this routine or another; or a global.
    fn register(&mut self, names: &[&str]) -> String {
        let (name, exposed) = (self.pick(names), self.features.exposed.clone());
        if !exposed.is_empty() && self.one_in(3) {
            let owner = self.pick(&exposed);
            // A `var` parameter dangles while its routine is idle.
            if (owner, name) != ("lend", "x") || self.features.faults {
                return format!("{owner}.{name}");
            }
        }
        if self.features.globals && self.one_in(8) { "g".into() } else { name.into() }
    }

    fn destination(&mut self) -> String {
        self.register(&["x", "y", "u", "u", "s", "b", "t", "result"])
    }

    fn source(&mut self) -> String {
        if self.one_in(4) { self.pick(&CONSTANTS).into() } else { self.destination() }
    }

    /// An array of four elements, unless it has been resized or does not exist.
    fn row(&mut self, is_written: bool) -> Option<&'static str> {
        let choices = [
            (!is_written, &["table"][..]),
            (self.features.globals, &["shelf"]),
            (ROUTINES[self.routine].0 == "rows", &["a", "a"]),
            (self.features.scratch, &["own", "own"]),
            (self.has_pointer(), &["pointer", "pointer"]),
            (self.has_arrays(), &["own", "d", "grid[-1]", "grid[0]"]),
            (self.features.arrays && self.features.faults, &["f.own", "rows.a"]),
        ];
        let rows: Vec<&str> =
            choices.iter().filter(|(exists, _)| *exists).flat_map(|(_, rows)| *rows).copied().collect();
        (!rows.is_empty()).then(|| self.pick(&rows))
    }

    fn element(&mut self, is_written: bool) -> Option<String> {
        let (row, mut index) = (self.row(is_written)?, self.source());
        if !(self.features.faults && self.one_in(4)) {
            self.line(format!("and i, {index}, 3"));
            index = "i".into();
        }
        Some(row.strip_suffix(']').map_or(format!("{row}[{index}]"), |outer| format!("{outer}, {index}]")))
    }

    fn block(&mut self, depth: u32) {
        for _ in 0..self.random.random_range(2..6) {
            let instruction = match self.random.random_range(0..20) {
                0..=2 => self.call(),
                3..=5 => self.on_arrays(),
                6 if self.features.console => Some(self.console()),
                7..=9 if depth > 0 => Some(self.control(depth - 1)),
                10 | 11 => self.test(),
                _ => Some(self.computation()),
            };
            instruction.into_iter().for_each(|instruction| self.line(instruction));
        }
    }

    fn computation(&mut self) -> String {
        let (to, a, b) = (self.destination(), self.source(), self.source());
        let free = if self.one_in(8) { "free " } else { "" };
        match self.random.random_range(0..12) {
            0..=2 => format!("{free}{} {to}, {a}", self.pick(&UNARY)),
            3 => format!("{free}load {to}, {}[{a}]", self.pick(&["m", "h", "e"])),
            4 if self.features.faults => format!("{} {to}, {a}, {b}", self.pick(&DIVISIONS)),
            4 => format!("or s, {b}, 1\n{} {to}, {a}, s", self.pick(&DIVISIONS)),
            _ => format!("{free}{} {to}, {a}, {b}", self.pick(&BINARY.split(' ').collect::<Vec<_>>())),
        }
    }

    fn on_arrays(&mut self) -> Option<String> {
        let (to, value) = (self.destination(), self.source());
        let dynamic = self.pick(&["d", "grid[-1]", "grid[0]"]);
        Some(match self.random.random_range(0..10) {
            0 => format!("length {to}, {}", self.row(false)?),
            1 if self.has_arrays() => format!("and i, {value}, 1\nadd i, i, 4\nresize {to}, {dynamic}, i"),
            2 if self.has_arrays() => format!("share {dynamic}, {}", self.row(false)?),
            1 | 2 if self.has_pointer() => format!("share pointer, {}", self.row(false)?),
            6 if self.has_arrays() => format!("and i, {value}, 7\n{} d[i]", self.pick(&["extend", "mark"])),
            7 => format!("mark {}", self.element(true)?),
            3..=5 => format!("store {}, {value}", self.element(true)?),
            _ => format!("load {to}, {}", self.element(false)?),
        })
    }

    fn test(&mut self) -> Option<String> {
        let (to, a, b) = (self.destination(), self.source(), self.source());
        let test = match self.random.random_range(0..8) {
            0 => format!("nonzero({a})"),
            1 | 2 => format!("below({a}, {b})"),
            3 => format!("same({}, {})", self.row(false)?, self.row(false)?),
            4 => format!("written({})", self.element(false)?),
            _ => {
                let (ty, op) = (self.pick(&["integer", "unsigned", "boolean"]), self.pick(&["add", "sub", "mul"]));
                format!("fits({ty}, {op}({a}, {b}))")
            }
        };
        Some(match self.features.faults && self.one_in(4) {
            true => format!("guard {test}, \"planted at {{}}\", {to}"),
            false => format!("test {to}, {test}"),
        })
    }

    fn console(&mut self) -> String {
        let (to, value) = (self.destination(), self.source());
        match self.random.random_range(0..7) {
            0 => format!("write {value}\nwrite \" \", 2"),
            1 => format!("write {}({value}, 3)", self.pick(&["hexstr", "inttohex", "octstr", "binstr"])),
            2 => format!("{} {to}", self.pick(&["read", "eof", "eoln"])),
            3 => "skipline".into(),
            4 => format!("seed {value}"),
            _ => format!("random {to}, {value}"),
        }
    }

    /// Writes a construct around a block, and returns its last lines.
    fn control(&mut self, depth: u32) -> String {
        let (label, on, other) = (self.label(), self.source(), self.source());
        let (branch, flag) = (self.pick(&["if", "unless"]), self.destination());
        match self.random.random_range(0..8) {
            0..=2 => {
                self.line(format!("move turns, 0\n{label}:"));
                self.block(0);
                return format!("add turns, turns, 1\nupto {flag}, turns, 3\nif {flag}, {label}");
            }
            3 => self.line(format!("{branch} {on}, {label}")),
            // A short circuit, or what nearly is one.
            4 | 5 => {
                let (skip, early, op) = (self.label(), self.pick(&["if", "unless"]), self.pick(&["and", "or"]));
                let [first, second] = [(); 2].map(|()| self.pick(&["b", "b", "c", &flag]).to_owned());
                self.line(format!("lt b, {on}, {other}\nfree move c, b\n{early} b, {skip}\nne c, {other}, 1\n{skip}:"));
                self.line(format!("{op} {first}, b, c\n{branch} {second}, {label}"));
            }
            _ => {
                let comparison = self.pick(&["eq", "ne", "lt", "le", "gt", "ge"]);
                self.line(format!("{comparison} {flag}, {on}, {other}\n{branch} {flag}, {label}"));
            }
        }
        self.block(depth);
        let leaving = match self.random.random_range(0..12) {
            0 => "return".into(),
            1 => format!("jump {label}"),
            2 if self.features.faults => self.pick(&["halt u", "fail \"planted\""]).into(),
            _ => String::new(),
        };
        format!("{leaving}\n{label}:")
    }

    /// Nothing keeps a routine from raising its `y` again, so recursion may not end.
    fn call(&mut self) -> Option<String> {
        let callee = self.random.random_range(0..=self.routine.max(2));
        let (name, x, other) = (ROUTINES[callee].0, self.source(), self.source());
        let y = if callee < self.routine { self.source() } else { "i".into() };
        let arguments = match name {
            "first" => return (callee < self.routine).then(|| "call first()".into()),
            "lend" | "rows" if !self.features.references => return None,
            "lend" if self.one_in(3) => format!("{}, {y}", self.element(true)?),
            "lend" => format!("{}, {y}", self.register(&["x", "u"])),
            "rows" => format!("{x}, {y}, {}", self.row(false)?),
            "many" => format!("{x}, {y}, {other}, {x}, u"),
            _ => format!("{x}, {y}"),
        };
        let to = if self.one_in(5) { String::new() } else { self.destination() + ", " };
        let (call, skip) = (format!("call {to}{name}({arguments})"), self.label());
        Some(match callee < self.routine {
            true => call,
            false => format!("and i, y, 3\nunless i, {skip}\nsub i, i, 1\n{call}\n{skip}:"),
        })
    }
}
