//! Verdicts as JSON.

use dashu_int::IBig;
use serde_json::{Map, Value as Json, json};

use super::{Request, spread};
use crate::check::{Census, Check};
use crate::contract::Counterexample;
use crate::report::run::{outputs_json, value_json};

pub(crate) fn json(checks: &[Check], request: &Request) -> Json {
    json!({"checks": checks.iter().map(|check| entry(check, request)).collect::<Vec<_>>()})
}

fn entry(check: &Check, request: &Request) -> Json {
    let mut entry = json!({
        "n": check.n,
        "entry": check.entry,
        "verdict": check.verdict.name(),
        "inputs": check.is_counted.then(|| check.inputs.to_string()),
        "counterexample": check.counterexample.as_ref().map(counterexample),
        "reason": check.reason,
    });
    if let Some(lengths) = &check.lengths {
        entry["lengths"] = lengths.clone().into();
    }
    if request.shard.count > 1 {
        entry["shard"] = format!("{}/{}", request.shard.index + 1, request.shard.count).into();
    }
    if request.is_proof {
        let census = check.census.as_ref();
        entry["method"] = json!(check.method);
        entry["failing"] = json!(census.map(|census| census.failing.to_string()));
        entry["steps"] = json!(census.map(inputs_by_steps));
        entry["cost"] = json!(census.and_then(|census| cost(census, &request.model)));
    }
    entry
}

fn counterexample(found: &Counterexample) -> Json {
    let mut json = json!({
        "args": found.arguments.iter().map(value_json).collect::<Vec<_>>(),
        "result": found.result.as_ref().map(value_json),
        "outputs": outputs_json(&found.outputs),
        "steps": found.steps,
        "clause": found.clause,
        "sides": found.sides.as_ref().map(|(_, sides)| sides.each_ref().map(IBig::to_string)),
        "fault": found.fault.is_some(),
    });
    if found.is_cut_off {
        json["cut_off"] = true.into();
    }
    if let Some(other) = &found.other_arguments {
        json["other_args"] = other.iter().map(value_json).collect();
        json["step"] = json!(found.divergence.as_ref().map(|divergence| divergence.step));
        json["line"] = json!(found.divergence.as_ref().map(|divergence| divergence.line));
    }
    json
}

fn inputs_by_steps(census: &Census) -> Map<String, Json> {
    census.steps.iter().map(|(steps, inputs)| (steps.to_string(), inputs.to_string().into())).collect()
}

fn cost(census: &Census, model: &str) -> Option<Json> {
    let (min, mean, max) = spread(&census.costs)?;
    Some(json!({"model": model, "min": whole(min), "mean": mean, "max": whole(max)}))
}

/// A cost as a JSON number, which is exact up to 2^64.
pub(in crate::report) fn whole(cost: u128) -> Json {
    u64::try_from(cost).map_or((cost as f64).into(), Json::from)
}
