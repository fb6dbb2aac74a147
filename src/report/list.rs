//! The routines of a file.

use std::io::{self, Write};

use serde_json::{Value as Json, json};

pub(crate) struct Listed<'a> {
    pub name: &'a str,
    /// Unless it is the program's own.
    pub file: Option<&'a str>,
    pub line: usize,
    pub language: &'static str,
    pub parameters: Vec<String>,
    /// Why it does not run.
    pub obstacle: Option<String>,
}

pub(crate) fn json(routines: &[Listed]) -> Json {
    let entry = |routine: &Listed| {
        let mut entry = json!({
            "name": routine.name, "line": routine.line, "language": routine.language, "parameters": routine.parameters,
            "runs": routine.obstacle.is_none(), "reason": routine.obstacle,
        });
        if let Some(file) = routine.file {
            entry["file"] = file.into();
        }
        entry
    };
    json!({"routines": routines.iter().map(entry).collect::<Vec<_>>()})
}

pub(crate) fn text(out: &mut dyn Write, routines: &[Listed]) -> io::Result<()> {
    let row = |routine: &Listed| {
        vec![
            routine.file.map_or(format!("line {}", routine.line), |file| format!("{file}:{}", routine.line)),
            routine.language.into(),
            format!("{}({})", routine.name, routine.parameters.join(", ")),
            routine.obstacle.as_ref().map_or("runs".into(), |obstacle| format!("does not run: {obstacle}")),
        ]
    };
    super::table(out, "", 4, &routines.iter().map(row).collect::<Vec<_>>())
}
