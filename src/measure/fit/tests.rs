use super::*;

type Told = (Quality, Vec<&'static str>, String);

fn bitlen(v: u128) -> u128 {
    (u128::BITS - v.leading_zeros()).into()
}

fn powers(exponents: std::ops::RangeInclusive<u32>) -> impl Iterator<Item = u128> {
    exponents.map(|exponent| 1 << exponent)
}

fn told(fit: Fit) -> Told {
    (fit.quality, fit.growths.into_iter().map(Growth::name).collect(), fit.formula.unwrap_or_default())
}

fn fit_of(at: impl IntoIterator<Item = u128>, cost: impl Fn(u128) -> u128) -> Fit {
    let sample = |v| Sample { at: [v as u64, 0], total: cost(v), count: 1 };
    fit(&at.into_iter().map(sample).collect::<Vec<_>>(), &["v"])
}

fn fitted(at: impl IntoIterator<Item = u128>, cost: impl Fn(u128) -> u128) -> Told {
    told(fit_of(at, cost))
}

fn exact(growth: &'static str, formula: &str) -> Told {
    (Quality::Exact, vec![growth], formula.to_owned())
}

#[test]
fn a_formula_that_meets_every_point_is_exact() {
    assert_eq!(fitted(0..200, |_| 7), exact("constant", "7"));
    assert_eq!(fitted(0..200, |_| 0), exact("constant", "0"));
    assert_eq!(fitted(0..200, |v| 18 + 17 * bitlen(bitlen(v))), exact("log log", "18 + 17 * bitlen(bitlen(v))"));
    assert_eq!(fitted(1..99, |v| 9 * bitlen(v) - 2), exact("log", "-2 + 9 * bitlen(v)"));
    assert_eq!(fitted(0..99, |v| 3 + v.isqrt()), exact("root", "3 + isqrt(v)"));
    assert_eq!(fitted((0..99).step_by(2), |v| 4 + 5 * v / 2), exact("linear", "4 + 5/2 * v"));
    assert_eq!(fitted(0..99, |v| 4 + 5 * (v / 2)), exact("linear", "4 + 5 * (v div 2)"));
    assert_eq!(fitted(1..99, |v| 2 * v * bitlen(v)), exact("linear times log", "2 * v * bitlen(v)"));
    assert_eq!(fitted(3..7, |v| 5 + 7 * v + 4 * v * v), exact("square", "5 + 7 * v + 4 * v^2"));
    assert_eq!(fitted(0..20, |v| 7 * (1 << v) - 4), exact("exponential", "-4 + 7 * 2^v"));
}

#[test]
fn sums_of_terms_are_exact_too() {
    assert_eq!(fitted(0..6, |v| v * (v + 1) * (2 * v + 1) / 6), exact("cube", "1/6 * v + 1/2 * v^2 + 1/3 * v^3"));
    let layers = |v: u128| u128::from(v.ilog2() * (v.ilog2() + 1) / 2);
    assert_eq!(fitted(powers(4..=8), layers), exact("log squared", "1/2 * bitlen(v - 1) + 1/2 * bitlen(v - 1)^2"));
    assert_eq!(fitted(powers(1..=9), |v| v * layers(v) / 2 + 3).1, ["linear times log squared"]);

    // The recurrence of merge sort's comparisons, and Knuth's solution of it.
    fn merging(v: u128) -> u128 {
        if v < 2 { 0 } else { merging(v / 2) + merging(v - v / 2) + v - 1 }
    }
    assert_eq!(fitted(0..40, merging), exact("linear times log", "1 - 1 * 2^bitlen(v - 1) + v * bitlen(v - 1)"));
}

#[test]
fn base_cases_may_lie_off_the_formula() {
    let fit = fit_of(0..12, |v| if v == 0 { 9 } else { 2 + v + 3 * v * v });
    assert_eq!((fit.from, told(fit)), (1, exact("square", "2 + v + 3 * v^2")));
    assert_ne!(fitted(0..12, |v| if v == 5 { 9 } else { 2 + v }).0, Quality::Exact);
}

#[test]
fn a_range_that_cannot_tell_is_inconclusive() {
    assert_eq!(fitted([8, 16], |v| v).0, Quality::Inconclusive);
    assert_eq!(fitted([8, 16, 32, 64], |_| 69), (Quality::Inconclusive, vec!["constant", "log log"], "69".into()));
    assert_eq!(fitted(0..3, |v| 4 + 5 * v).0, Quality::Inconclusive);
    assert_eq!(fitted(2..100, |v| bitlen(bitlen(v))).0, Quality::Inconclusive);
}

/// Up to a hundredth off, in no pattern.
fn blurred(v: u128, cost: f64) -> u128 {
    let hash = (v as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (100.0 * cost * (0.99 + 0.02 * hash as f64 / u64::MAX as f64)) as u128
}

#[test]
fn other_curves_are_fitted() {
    fn harmonic(v: f64) -> f64 {
        (1..=v as u64).map(|k| 1.0 / k as f64).sum()
    }
    type Curve = (&'static str, fn(f64) -> f64);
    let curves: [Curve; 8] = [
        ("log", |v| 7.0 + 9.0 * v.log2()),
        ("log squared", |v| 4.0 + 20.0 * v.log2() + 15.0 * v.log2().powi(2)),
        ("root", |v| 4.0 + 10.0 * v.sqrt()),
        ("linear", |v| 7.0 + 3.0 * v),
        ("linear times log", |v| 2.0 * (v + 1.0) * harmonic(v) - 4.0 * v),
        ("linear times log squared", |v| v * v.log2() * (v.log2() + 1.0)),
        ("square", |v| v * (v + 20.0)),
        ("cube", |v| v * v * (v + 4.0)),
    ];
    for (growth, cost) in curves {
        let (quality, growths, _) = fitted(powers(2..=12), |v| blurred(v, cost(v as f64)));
        assert_eq!((quality, growths), (Quality::Approximate, vec![growth]));
    }
    assert_eq!(fitted(1..500, |v| 3 * v + v % 7).1, ["linear"]);
    let fibonacci = |v| (0..v).fold((1, 1), |(a, b), _| (b, a + b)).0;
    assert_eq!(fitted(1..11, |v| 10 * fibonacci(v) - 7).1, ["exponential"]);
    let (_, growths, formula) = fitted(1..30, fibonacci);
    assert!(growths == ["exponential"] && formula.ends_with(" * 1.618^v"), "{formula}");
}

#[test]
fn a_growth_that_has_no_name_gets_none() {
    for (quality, growths, _) in [
        fitted(1..60, |v| v.pow(4)),
        fitted(powers(1..=8), |v| v.pow(4)),
        fitted(powers(2..=12), |v| (100 * v * v * v).isqrt()),
        fitted(1..60, |v| blurred(v, 1.0)),
        fitted(1..9, |v| (1..=v).product()),
    ] {
        assert_eq!((quality, growths), (Quality::Inconclusive, vec![]));
    }
}

fn on_grid(cost: impl Fn(u128, u128) -> u128) -> Told {
    let sample = |a: u128, b: u128| Sample { at: [a as u64, b as u64], total: cost(a, b), count: 1 };
    let samples = powers(1..=7).flat_map(|a| powers(1..=7).map(move |b| (a, b)));
    told(fit(&samples.map(|(a, b)| sample(a, b)).collect::<Vec<_>>(), &["a", "b_2"]))
}

#[test]
fn a_grid_is_a_sum_or_a_product() {
    assert_eq!(on_grid(|a, b| 3 + 2 * a + 5 * b * b), exact("sum", "3 + 2 * a + 5 * b_2^2"));
    assert_eq!(on_grid(|a, b| 3 + a * (4 + bitlen(b))), exact("product", "3 + 4 * a + a * bitlen(b_2)"));
    assert_eq!(on_grid(|a, _| 3 + a), (Quality::Exact, vec![], "3 + a".into()));
    let kind = |cost: fn(f64, f64) -> f64| on_grid(|a, b| blurred(a + 1000 * b, cost(a as f64, b as f64))).1;
    assert_eq!(kind(|a, b| 9.0 + 3.0 * a + 5.0 * b), ["sum"]);
    assert_eq!(kind(|a, b| 9.0 + 3.0 * a * b), ["product"]);
    assert_eq!(on_grid(|a, b| a.min(b)).1, [""; 0]);
}
