//! One suite that holds every back end to a reference on lists of bits.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1506_03473), failure_persistence: None, ..Config::default() }
}

/// The low `width` bits, least significant first.
fn bits_of(number: &IBig, width: u64) -> Vec<bool> {
    (0..width as usize).map(|i| number.bit(i)).collect()
}

fn number_of(bits: &[bool], signed: bool) -> IBig {
    let start = -IBig::from(signed && bits[bits.len() - 1]);
    bits.iter().rev().fold(start, |sum, &bit| sum * 2 + IBig::from(bit))
}

fn cut(number: &IBig, ty: Ty, n: u64) -> IBig {
    number_of(&bits_of(number, ty.width(n)), ty.is_signed())
}

fn unary_reference(op: Unary, a: &IBig, ty: Ty, n: u64) -> IBig {
    let bits = bits_of(a, ty.width(n));
    match op {
        Unary::Move => a.clone(),
        Unary::Neg => -a,
        Unary::Abs => a.clone().max(-a),
        Unary::Not => -a - 1,
        Unary::Ones => bits.iter().filter(|&&bit| bit).count().into(),
        Unary::Clz => bits.iter().rev().take_while(|&&bit| !bit).count().into(),
        Unary::Ctz => bits.iter().take_while(|&&bit| !bit).count().into(),
    }
}

fn binary_reference(op: Binary, (a, left): (&IBig, Ty), (b, right): (&IBig, Ty), n: u64) -> Option<IBig> {
    let width = left.width(n) as usize;
    let bits = bits_of(a, width as u64);
    let count = cut(b, Ty::UNSIGNED, n);
    let places = usize::try_from(count.clone().min(width.into())).unwrap();
    let turn = usize::try_from(&count % IBig::from(width)).unwrap();
    let moved = |bit: &dyn Fn(usize) -> bool| number_of(&(0..width).map(bit).collect::<Vec<_>>(), false);
    let bitwise = |combine: fn(bool, bool) -> bool| {
        number_of(&(0..n as usize).map(|i| combine(a.bit(i), b.bit(i))).collect::<Vec<_>>(), false)
    };
    let division = Ty::Word { signed: [left, right].iter().all(|ty| ty.is_signed() || ty.width(n) < n) };
    let least = number_of(&(0..width).map(|i| left.is_signed() && i == width - 1).collect::<Vec<_>>(), true);
    let floor = |a: IBig, b: IBig| if b < IBig::ZERO { (-a).div_euclid(-b) } else { a.div_euclid(b) };
    Some(match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div | Binary::Mod | Binary::FloorDiv | Binary::CeilDiv | Binary::FloorMod if b.is_zero() => {
            return None;
        }
        Binary::FloorDiv => floor(cut(a, division, n), cut(b, division, n)),
        Binary::CeilDiv => -floor(-cut(a, division, n), cut(b, division, n)),
        Binary::FloorMod => cut(a, division, n) - cut(b, division, n) * floor(cut(a, division, n), cut(b, division, n)),
        Binary::FloorShr => a >> places,
        Binary::Div => cut(a, division, n) / cut(b, division, n),
        Binary::Mod => cut(a, division, n) % cut(b, division, n),
        Binary::And => bitwise(|a, b| a && b),
        Binary::Or => bitwise(|a, b| a || b),
        Binary::Xor => bitwise(|a, b| a != b),
        Binary::Shl => moved(&|i| i >= places && bits[i - places]),
        Binary::Shr => moved(&|i| i + places < width && bits[i + places]),
        Binary::Sar => moved(&|i| bits[(i + places).min(width - 1)]),
        Binary::Rol => moved(&|i| bits[(i + width - turn) % width]),
        Binary::Ror => moved(&|i| bits[(i + turn) % width]),
        Binary::Eq => (bits_of(a, n) == bits_of(b, n)).into(),
        Binary::Ne => (bits_of(a, n) != bits_of(b, n)).into(),
        Binary::Lt => (a < b).into(),
        Binary::Le => (a <= b).into(),
        Binary::Gt => (a > b).into(),
        Binary::Ge => (a >= b).into(),
        Binary::UpTo => (a <= b && *a != least).into(),
        Binary::DownTo => (a >= b && *a != cut(&(least - 1), left, n)).into(),
    })
}

/// Checks every operation on `a` and `b`, which `lift` turns into words.
pub(crate) fn conforms<W: Words>(words: &W, lift: impl Fn(usize, &IBig) -> W::Word, case: &Case) {
    let Case { n, left, right, .. } = *case;
    let (a, b) = (cut(&case.a, left, n), cut(&case.b, right, n));
    let (x, y) = (lift(0, &a), lift(1, &b));
    let read = |word: Outcome<W::Word>, ty: Ty| {
        let word = narrow(words, word.ok()?, ty).unwrap();
        let signed = words.signed(&word).unwrap();
        // A back end that keeps two forms of one word would compare them as unequal.
        assert!(words.is_nonzero(&words.equal(&word, &words.word(&signed).unwrap()).unwrap()).unwrap());
        Some(Value::from_signed(signed, ty, n).number())
    };
    for op in Unary::ALL {
        let expected = cut(&unary_reference(op, &a, left, n), right, n);
        assert_eq!(read(op.apply(words, (&x, left)), right), Some(expected), "{op:?}");
    }
    for op in Binary::ALL {
        let ty = if op.is_shift() { left } else { Ty::UNSIGNED };
        let expected = binary_reference(op, (&a, left), (&b, right), n).map(|v| cut(&v, ty, n));
        assert_eq!(read(op.apply(words, (&x, left), (&y, right)), ty), expected, "{op:?}");
    }
    let inside = (IBig::from(-3)..IBig::from(200)).contains(&a);
    let expected = inside.then(|| u64::try_from(&a + 3).unwrap());
    assert_eq!(words.offset(&x, left.is_signed(), -3, 203), Ok(expected));
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub n: u64,
    pub a: IBig,
    pub b: IBig,
    pub left: Ty,
    pub right: Ty,
}

/// Numbers of the shapes that the fast paths single out, and their neighbours.
fn number(n: u64) -> impl Strategy<Value = IBig> {
    let bits = |count| prop::collection::vec(any::<bool>(), count);
    let repeated = prop::sample::select(vec![1, 2, 3, 5, 8, 64, 128, 192])
        .prop_flat_map(bits)
        .prop_map(move |unit| (0..n as usize).map(|i| unit[i % unit.len()]).collect::<Vec<_>>());
    let shape = prop_oneof![
        Just(IBig::ZERO),
        (0..=n + 1).prop_map(IBig::from),
        any::<i64>().prop_map(IBig::from),
        prop_oneof![0..n as usize, 62..66_usize, Just(n as usize - 1)].prop_map(|k| IBig::ONE << k),
        (1..=n as usize).prop_flat_map(bits).prop_map(|bits| number_of(&bits, false)),
        bits(n as usize).prop_map(|bits| number_of(&bits, false)),
        repeated.clone().prop_map(|bits| number_of(&bits, false)),
        (repeated, 0..n as usize).prop_map(|(bits, k)| number_of(&bits, false) ^ (IBig::ONE << k)),
    ];
    (shape, prop::sample::select(vec![0, 0, 0, 1, -1]), prop::bool::weighted(0.25))
        .prop_map(|(base, nudge, negate)| if negate { -base } else { base } + nudge)
}

pub(crate) fn cases(lengths: Vec<u64>) -> impl Strategy<Value = Case> {
    prop::sample::select(lengths).prop_flat_map(|n| {
        let types: Vec<Ty> =
            Ty::names().map(|(_, ty)| ty).filter(|&ty| ty != Ty::Boolean && ty.width(n) <= n).collect();
        let ty = || prop::sample::select(types.clone());
        (number(n), number(n), ty(), ty()).prop_map(move |(a, b, left, right)| Case { n, a, b, left, right })
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn native_words_match_the_reference(case in cases(vec![1, 2, 3, 4, 5, 6, 7, 8, 31, 32, 63, 64, 65, 127, 128])) {
        with_words!(case.n, u64::MAX, |words| conforms(&words, |_, v| words.word(v).unwrap(), &case));
    }

    #[test]
    fn wide_words_match_the_reference(case in cases(vec![65, 127, 128, 129, 192, 256, 257, 300, 777, 1024])) {
        let words = Wide::new(case.n, u64::MAX);
        conforms(&words, |_, v| words.word(v).unwrap(), &case);
    }

    /// The oracle makes a new word, and must also leave as much memory in use.
    #[test]
    fn a_wide_result_is_the_same_in_place(
        case in cases(vec![129, 192, 256, 300, 1024]),
        op in prop::sample::select(vec![Binary::Add, Binary::Sub, Binary::And, Binary::Or, Binary::Xor, Binary::Shl, Binary::Shr]),
        to in 0..3_usize,
    ) {
        let [quick, plain] = [true, false].map(|tries| {
            let words = Wide::new(case.n, 1 << 16);
            let mut registers = [&case.a, &case.b, &(IBig::ONE << (case.n as usize - 2))].map(|it| words.word(it).unwrap());
            if !(tries && words.in_place(op, &mut registers, [to, 0, 1])) {
                registers[to] = op.apply(&words, (&registers[0], Ty::UNSIGNED), (&registers[1], Ty::UNSIGNED)).unwrap();
            }
            let room = (0..256).find(|limbs| words.hold((1 << 16) - 8 * limbs).is_ok());
            (registers.each_ref().map(|word| (words.signed(word), words.contents(word))), room)
        });
        prop_assert_eq!(quick, plain);
    }

    /// The oracle is the exact result.
    #[test]
    fn native_words_know_what_fits(case in cases(vec![1, 2, 8, 63, 64, 65, 127, 128]), is_left in any::<bool>()) {
        let Case { n, a, b, left, right } = case;
        let (a, b, ty) = (cut(&a, left, n), cut(&b, right, n), if is_left { left } else { right });
        for (op, exact) in [(Binary::Add, &a + &b), (Binary::Sub, &a - &b), (Binary::Mul, &a * &b)] {
            let fits = with_words!(n, u64::MAX, |words| {
                words.fits(op, &words.word(&a).unwrap(), &words.word(&b).unwrap(), [left, right].map(Ty::is_signed), ty)
            });
            prop_assert_eq!(fits, Ok(exact == cut(&exact, ty, n)));
        }
    }

    #[test]
    fn values_are_cut_to_their_type(case in cases(vec![1, 2, 8, 64, 65, 127, 128, 200])) {
        let Case { n, a, left, .. } = case;
        let value = Value::new(a.clone(), left, n);
        prop_assert_eq!(value.number(), cut(&a, left, n));
        prop_assert_eq!(value.to_i128(), i128::try_from(cut(&a, left, n)).ok());
        prop_assert_eq!(Value::exact(&a, left, n).is_some(), a == cut(&a, left, n));
    }
}

#[test]
fn tables_match_their_definitions() {
    for n in (1..=10).chain([63, 64, 65, 127, 128, 129, 255, 256, 700]) {
        for (k, table) in (0..=12).chain([n - 1, n, 64, 1 << 40]).flat_map(|k| Table::ALL.map(|t| (k, t))) {
            let block = 1_u64 << k.min(20);
            let bit = |i: u64| match table {
                Table::Blocks => (i / block).is_multiple_of(2),
                Table::Tops => i % block == block - 1,
                Table::Powers => i == k,
            };
            let expected = number_of(&(0..n).map(bit).collect::<Vec<_>>(), true);
            let entry = with_words!(n, u64::MAX, |words| words.signed(&words.table(table, k).unwrap()));
            assert_eq!(entry, Ok(expected.clone()), "{table:?}[{k}] at n = {n}");
            assert_eq!(wrap(table.build(k, n).into(), n, true), expected);
        }
    }
}

#[test]
fn small_values_take_no_room_in_a_huge_word() {
    let words = Wide::new(MAX_BITS, 1000);
    let minus_three = words.not(&words.small(2)).unwrap();
    assert_eq!(words.signed(&words.mul(&minus_three, &words.small(5)).unwrap()), Ok(IBig::from(-15)));
    assert_eq!(words.table(Table::Blocks, 0).err(), Some(Trap::Exhausted));
}
