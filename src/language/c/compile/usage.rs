//! What a function does with its names, read off its tree before it is compiled. Names are not resolved, so
//! each answer may take in too much, and never too little.

use std::collections::{HashMap, HashSet};

use crate::language::c::syntax::ast::{Choice, Expr, ExprKind, Prefix, Statement, StatementKind};
use crate::language::c::unit::base_name;
use crate::source::{Name, SourceError, descend};
use crate::word::Binary;

#[derive(Default)]
pub(super) struct Usage {
    /// The names that are assigned, or stepped.
    pub changed: HashSet<String>,
    /// Those that are given a value that need not come from their own.
    pub replaced: HashSet<String>,
    /// Those that are used as only a pointer into an array can be.
    pub indexed: HashSet<String>,
    /// Those that are given the address of a variable.
    pub addressing: HashSet<String>,
    /// The names that each is given the value of.
    pub sources: HashMap<String, Vec<String>>,
    /// The functions that each is passed to, and as which argument.
    pub passed: HashMap<String, Vec<(String, usize)>>,
    /// Whether there is a label or a `case`, to which a jump can go past a declaration.
    pub has_labels: bool,
}

impl Usage {
    pub fn of(statements: &[Statement]) -> Usage {
        let mut usage = Usage::default();
        for statement in statements {
            statement.walk_expressions(&mut |expr| usage.note(expr));
            statement.walk(&mut |statement| match &*statement.kind {
                StatementKind::Return(Some(value)) => {
                    usage.indexed.extend(value.as_name().map(|name| name.text.clone()))
                }
                StatementKind::Label(_) | StatementKind::Case(_) => usage.has_labels = true,
                StatementKind::Declaration(declaration) => {
                    for (declarator, value) in &declaration.declarators {
                        declarator.name.iter().zip(value).for_each(|(name, value)| usage.note_value(&name.text, value));
                    }
                }
                _ => {}
            });
        }
        usage
    }

    fn note(&mut self, expr: &Expr) {
        let name = |expr: &Expr| expr.as_name().map(|name| name.text.clone());
        match &*expr.kind {
            ExprKind::Assign { op: None, target, value } if let Some(target) = name(target) => {
                self.note_value(&target, value);
                self.changed.insert(target.clone());
                self.replaced.insert(target);
            }
            ExprKind::Assign { op: Some(_), target, .. } | ExprKind::Step { target, .. } => {
                self.changed.extend(name(target));
                self.indexed.extend(name(target));
            }
            ExprKind::Index(a, b) => self.indexed.extend([a, b].into_iter().filter_map(name)),
            ExprKind::Binary(op, _, a, b) if !matches!(op, Binary::Eq | Binary::Ne) => {
                self.indexed.extend([a, b].into_iter().filter_map(name))
            }
            ExprKind::Call { name: function, arguments, .. } => {
                for (position, argument) in
                    arguments.iter().enumerate().filter_map(|(position, argument)| Some((position, name(argument)?)))
                {
                    if base_name(&function.text) == "swap" {
                        self.changed.insert(argument.clone());
                        self.replaced.insert(argument.clone());
                    }
                    self.passed.entry(argument).or_default().push((function.text.clone(), position));
                }
            }
            _ => {}
        }
    }

    fn note_value(&mut self, target: &str, value: &Expr) {
        match &*value.bare().kind {
            ExprKind::Name(source) => self.sources.entry(target.into()).or_default().push(source.text.clone()),
            ExprKind::Prefix(Prefix::Address, variable) if variable.as_name().is_some() => {
                self.addressing.insert(target.into());
            }
            ExprKind::Choice(Choice { condition, first, second }) => {
                for arm in [first.as_ref().unwrap_or(condition), second] {
                    descend(|| self.note_value(target, arm));
                }
            }
            _ => {}
        }
    }

    /// The name, and every name that its value can go to.
    pub fn holders<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let (mut holders, mut next) = (vec![name], 0);
        while let Some(&source) = holders.get(next) {
            let targets = self.sources.iter().filter(|(_, sources)| sources.iter().any(|it| it == source));
            let new: Vec<&str> =
                targets.map(|(target, _)| target.as_str()).filter(|target| !holders.contains(target)).collect();
            holders.extend(new);
            next += 1;
        }
        holders
    }
}

/// The variables that an expression reads and changes.
#[derive(Default)]
struct Effects<'a> {
    used: HashSet<&'a str>,
    changed: HashMap<&'a str, &'a Name>,
}

/// A warning if the expression changes a variable and uses it again, in no order that C fixes.
pub(super) fn unsequenced(expr: &Expr) -> Option<SourceError> {
    let name = effects(expr).err()?;
    let message =
        format!("`{}` is changed and used again with nothing to order the two, which is undefined", name.text);
    Some(
        SourceError::new(name.span, message)
            .help("operands run from left to right here, and a value before its target; split the statement"),
    )
}

fn has_sequence_point(expr: &Expr) -> bool {
    use ExprKind::{Call, Choice, Comma, Logic, Statements};
    matches!(*expr.bare().kind, Logic { .. } | Choice(_) | Comma(..) | Statements(_) | Call { .. })
}

fn effects(expr: &Expr) -> Result<Effects<'_>, &Name> {
    let mut all = Effects::default();
    let is_ordered = has_sequence_point(expr) && !matches!(*expr.bare().kind, ExprKind::Call { .. });
    let (target, children) = match &*expr.kind {
        ExprKind::SizeOf(_) => (None, Vec::new()),
        // The changes that such a value makes are most often over before it is assigned.
        ExprKind::Assign { op: None, target, value } if target.as_name().is_some() && has_sequence_point(value) => {
            (target.as_name(), vec![value])
        }
        ExprKind::Assign { target, .. } | ExprKind::Step { target, .. } => (target.as_name(), expr.kind.children()),
        kind => (None, kind.children()),
    };
    for child in children {
        let mut own = descend(|| effects(child))?;
        if own.used.len() > all.used.len() {
            std::mem::swap(&mut own, &mut all);
        }
        let changes_used = own.changed.values().find(|name| all.used.contains(&*name.text));
        let uses_changed = own.used.iter().find_map(|name| all.changed.get(name));
        if let (Some(&name), false) = (changes_used.or(uses_changed), is_ordered) {
            return Err(name);
        }
        all.used.extend(own.used);
        all.changed.extend(own.changed);
    }
    if let ExprKind::Name(name) = &*expr.kind {
        all.used.insert(&name.text);
    }
    all.used.extend(target.map(|name| name.text.as_str()));
    all.changed.extend(target.map(|name| (name.text.as_str(), name)));
    Ok(all)
}
