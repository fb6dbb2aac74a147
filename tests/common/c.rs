//! Random C. It may have undefined behaviour, but only of the kinds that clang's sanitizer finds, and
//! nothing in it depends on an order that C leaves open.

use proptest::prelude::*;
use proptest::sample::select;

const TYPES: [&str; 10] =
    ["char", "unsigned char", "short", "uint16_t", "int", "unsigned", "long", "uint64_t", "_Bool", "signed char"];
const VARIABLES: [&str; 11] = ["x", "y", "i", "u", "c", "b", "s", "t", "g", "*q", "*p"];
const LITERALS: [&str; 16] = [
    "0",
    "1",
    "2",
    "3",
    "7",
    "31",
    "(-1)",
    "5u",
    "9L",
    "'a'",
    "017",
    "0x80000000",
    "2147483647",
    "4294967296",
    "0xFFFFFFFFFFFFFFFF",
    "LIMIT",
];

/// An expression that changes nothing.
fn expression() -> BoxedStrategy<String> {
    let leaf = prop_oneof![2 => select(&VARIABLES[..]), 1 => select(&LITERALS[..])].prop_map(String::from);
    let tree = leaf.prop_recursive(3, 10, 2, |inner| {
        let infix = "+ + - - * & | ^ < <= == != > >= && ||".split(' ').collect::<Vec<_>>();
        let prefix = vec!["-", "~", "!", "+", "halved", "(int)sizeof", "__builtin_popcount", "__builtin_parityl", "LOW"];
        let pair = || (inner.clone(), inner.clone());
        // Clang cuts a long count to the shifted type before it tests it.
        let count = select(vec!["(int)(# & 31)", "(int)(# & 15)", "(int)(# & 7)", "(int)(# & 63)", "(signed char)#"]);
        prop_oneof![
            10 => (pair(), select(infix)).prop_map(|((a, b), op)| format!("({a} {op} {b})")),
            2 => (pair(), select(vec!["/", "%"]), select(vec!["| 1", "| 1", "& 15"])).prop_map(|((a, b), op, mask)| format!("({a} {op} ({b} {mask}))")),
            3 => (pair(), select(vec!["<<", ">>"]), count).prop_map(|((a, b), op, count)| format!("({a} {op} {})", count.replace('#', &b))),
            4 => (select(prefix), inner.clone()).prop_map(|(op, a)| format!("({op}({a}))")),
            3 => (select(&TYPES[..]), inner.clone()).prop_map(|(ty, a)| format!("(({ty}){a})")),
            2 => (inner.clone(), pair()).prop_map(|(test, (a, b))| format!("({test} ? {a} : {b})")),
            2 => (select(vec!["a[# & 3]", "digits[# & 3]", "grid[# & 1][2]", "a[# & 7]", "(p - a + (# & 1))", "__builtin_ctz(# | x)"]), inner.clone())
                .prop_map(|(form, a)| form.replace('#', &a)),
            // Without brackets, for precedence.
            2 => (pair(), inner.clone(), select(vec!["^", "|", "==", "-"]), select(vec!["&", "<", "*", "+"]))
                .prop_map(|((a, b), c, first, second)| format!("({a} {first} {b} {second} {c})")),
        ]
    });
    tree.boxed()
}

fn statement() -> impl Strategy<Value = String> {
    let target = || select([&VARIABLES[..], &["a[1]", "a[x & 3]", "grid[y & 1][2]"]].concat());
    let fixed = vec![
        "i = c++;",
        "u = --s;",
        "t++;",
        "b--;",
        "x += a[2]++;",
        "swap(&u, &g);",
        "swap(a, &a[y & 3]);",
        "q = &i;",
        "q = &spare;",
        "p = &a[x & 3];",
        "if (p < a + 4) u += *p++;",
        "if (p != a) *--p += 3;",
        "x += total(a + 1, 4);",
        "y ^= counted();",
        "c = s = y;",
        "t = __builtin_mul_overflow(x, y, &i);",
        "split(x, &i, &u);",
    ];
    let simple = prop_oneof![
        12 => (target(), select(vec!["=", "=", "=", "+=", "-=", "*=", "^=", "&=", "|="]), expression()).prop_map(|(to, op, value)| format!("{to} {op} {value};")),
        2 => (target(), select(vec!["<<=", ">>=", "/=", "%="]), expression()).prop_map(|(to, op, value)| format!("{to} {op} (int)({value} & 7) + 1;")),
        4 => select(fixed).prop_map(String::from),
        1 => (expression(), expression()).prop_map(|(test, value)| format!("{test} && (u = {value}, i++);")),
        1 => (expression(), expression()).prop_map(|(test, value)| format!("{{ long v = {test}, u = v; y = u ? s-- : (b = {value}); }}")),
        1 => (expression(), expression()).prop_map(|(test, value)| format!("if ({test}) return {value};")),
        1 => expression().prop_map(|test| format!("if ({test}) goto done;")),
    ];
    simple.prop_recursive(3, 12, 3, |inner| {
        let block = || prop::collection::vec(inner.clone(), 1..3).prop_map(|statements| format!("{{\n{}\n}}", statements.join("\n")));
        let leave = || select(vec!["", "if (u & 1) break;", "if ((x + u) % 2) continue;"]);
        prop_oneof![
            3 => (expression(), block(), block()).prop_map(|(test, then, otherwise)| format!("if ({test}) {then} else {otherwise}")),
            2 => (expression(), leave(), block()).prop_map(|(limit, leave, body)| format!("for (int k = 0; k < ({limit} & 3); k++) {{ {leave} {body} }}")),
            1 => (leave(), block()).prop_map(|(leave, body)| format!("{{ int k = 2; do {{ {leave} {body} }} while (k-- > 0); }}")),
            1 => (expression(), block(), block(), block())
                .prop_map(|(selector, a, b, c)| format!("switch ({selector} % 5) {{ case 0: case LIMIT: {a} default: {b} break; case -1: case 2: {c} }}")),
        ]
    })
}

/// What every function of [`function`] uses.
pub const PRELUDE: &str = "#include <stdint.h>
#define LOW(v) ((v) & 0xFF)
enum { FIRST = 2, LIMIT };
static const short digits[] = {3, -1, 4, 1};
unsigned g = 5;
int calls;
static int halved(unsigned v) { return v < 2 ? v : halved(v >> 8) + 1; }
static int counted(void) { return ++calls; }
static void swap(unsigned *p, unsigned *q) { *p ^= *q; *q ^= *p; *p ^= *q; }
static void split(uint64_t v, int *high, unsigned *low) { *high = v >> 32; *low = v; }
static unsigned total(const unsigned *v, int count) { unsigned sum = 0; while (count--) sum += *v++; return sum; }
";

/// A function `uint64_t f(uint64_t x, long y)`, which always ends.
pub fn function() -> impl Strategy<Value = String> {
    prop::collection::vec(statement(), 1..6).prop_map(|statements| {
        format!(
            "uint64_t f(uint64_t x, long y) {{
            int i = y, spare = -3, *q = &spare, grid[2][3] = {{{{1}}, 2, 3, 4}};
            unsigned u = x, a[5] = {{x, 2, [3] = y}}, *p = a;
            char c = x; unsigned char b = y; short s = x; _Bool t = y;\n{}
            done: return x ^ y ^ i ^ u ^ c ^ b ^ s ^ t ^ g ^ *q ^ *p ^ a[1] ^ grid[1][2];\n}}\n",
            statements.join("\n")
        )
    })
}

/// A file whose entry is that of [`function`].
pub fn file() -> impl Strategy<Value = String> {
    function().prop_map(|function| format!("{PRELUDE}{function}"))
}
