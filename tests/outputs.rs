//! Parameters that a routine changes.

use serde_json::json;

use crate::common::fed;

const SPLIT: &str = "{@ ensures 16 * high + low = x }
    procedure split(out high: byte; x: byte; out low: byte); begin high := x shr 4; low := x and 15 end;";
const TWICE: &str = "procedure twice(var x: integer); begin x := 2 * x end;";

#[test]
fn an_out_parameter_is_a_result_and_no_input() {
    let assembly = fed("compile -", SPLIT).stdout;
    for source in [SPLIT, &assembly] {
        assert_eq!(fed("run - 0x5A --json", source).json()["outputs"], json!({"high": "5", "low": "10"}));
        assert!(fed("run - 0x5A", source).output().starts_with("output  high = 5\noutput  low = 10\n"));
        for command in ["check", "prove"] {
            let check = &fed(&format!("{command} - --json"), source).json()["checks"][0];
            assert_eq!((&check["inputs"], &check["counterexample"]), (&json!("256"), &json!(null)));
            let failed = fed(&format!("{command} - --ensures 'low < 15' --json"), source).json();
            assert_eq!(failed["checks"][0]["counterexample"]["args"], json!(["15"]));
        }
    }
    fed("check - --requires 'low = 0'", SPLIT).fails(2, &["not known before the run"]);
    fed("check - --ensures 'old(low) = 0'", SPLIT).fails(2, &["no value on entry"]);
}

#[test]
fn an_argument_for_an_out_parameter_is_still_taken() {
    assert_eq!(fed("run - 1 0x5A 2 --json", SPLIT).json()["outputs"], json!({"high": "5", "low": "10"}));
    fed("run - 1 2", SPLIT).fails(2, &["takes (x: byte), but 2 arguments"]);
}

#[test]
fn a_var_parameter_is_named_on_entry_or_on_return() {
    assert_eq!(fed("run - -21 --json", TWICE).json()["outputs"], json!({"x": "-42"}));
    for command in ["check", "prove"] {
        let judged =
            |clause: &str| fed(&format!("{command} - -n 8 --requires 'abs(x) < 9' --ensures '{clause}'"), TWICE);
        let explicit = judged("new(x) = old(x + x)");
        assert_eq!((explicit.code, explicit.stderr.as_str()), (0, ""));
        judged("x < 9").fails(0, &["warning", "`new(x)`"]);
        assert_eq!(judged("new(x) < 9").code, 1);
    }
}

#[test]
fn counts_and_rotations_take_a_width() {
    let source = "function f(x: byte; k: shortint): byte; begin f := RolByte(x, k) end;";
    for clause in
        ["result = rol(x, k, 8)", "ror(result, k, 8) = x", "clz(x, 8) = 8 - bitlen(x)", "ctz(0, 5) + ones(-1, 3) = 8"]
    {
        for command in ["check", "prove"] {
            assert_eq!(fed(&format!("{command} - --ensures '{clause}'"), source).stderr, "");
            assert_eq!(fed(&format!("{command} - --ensures '{clause}'"), source).code, 0);
        }
    }
    fed("check - --ensures 'clz(x) >= 56'", source).fails(0, &["warning: `clz` works on n = 64 bits"]);
    fed("check - --ensures 'clz(x, k) >= 0'", source).fails(2, &["must be a constant"]);
}

#[test]
fn a_quiet_run_does_not_hide_the_status_of_a_halt() {
    fed("run - -q", "begin halt(3) end.").fails(0, &["status 3"]);
}
