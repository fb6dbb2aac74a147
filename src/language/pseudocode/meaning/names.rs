//! What the names of a routine are, by how it uses them.

use std::collections::HashSet;

use super::super::syntax::ast::{Expr, Form, Routine, Verb, formulas, statements};
use super::super::syntax::symbols::is_letter;

#[derive(Default)]
pub(super) struct Names {
    pub routine: String,
    pub parameters: HashSet<String>,
    /// The parameters, and whatever is assigned to.
    pub own: HashSet<String>,
    /// Those that stand alone somewhere, and are never indexed.
    pub alone: HashSet<String>,
    /// The same, with the parameters that are never indexed.
    pub scalars: HashSet<String>,
    /// Those whose subscripts are indices.
    pub subscripted: HashSet<String>,
    /// Those that are indexed in round brackets, since that is assigned to.
    pub called: HashSet<String>,
    /// Those that a call gives a value, which may be an array.
    pub results: HashSet<String>,
}

/// The name that an element, or a subscripted name, starts with.
fn base(expr: &Expr) -> Option<&str> {
    match &expr.form {
        Form::Index | Form::Subscript => base(&expr.parts[0]),
        Form::Call(name) => Some(name),
        _ => expr.name(),
    }
}

/// The subscript as it stands in a name, if it can.
pub(super) fn label(subscripts: &[Expr]) -> Option<String> {
    let each = subscripts.iter().map(|it| match &it.form {
        Form::Name(name) => Some(name.clone()),
        Form::Number(number) => Some(number.to_string()),
        Form::Truth(truth) => Some(truth.to_string()),
        _ => None,
    });
    each.collect::<Option<Vec<_>>>().map(|labels| labels.join("_"))
}

impl Names {
    pub fn of(routine: &Routine) -> Names {
        let declared = || routine.parameters.iter().chain(&routine.declared);
        let bounds = || declared().flat_map(|parameter| parameter.ranges.iter().flatten()).flat_map(Expr::all);
        let mut names =
            Names { parameters: routine.parameters.iter().map(|it| it.name.clone()).collect(), ..Names::default() };
        names.subscripted.extend(declared().filter(|it| it.is_array).map(|it| it.name.clone()));
        names.scalars.clone_from(&names.parameters);
        names.scalars.extend(bounds().filter_map(Expr::name).map(String::from));
        let parts = statements(&routine.body).flat_map(|statement| &statement.parts);
        names.survey(parts.collect(), formulas(&routine.body).collect());

        names.routine.clone_from(&routine.name.text);
        names.own.clone_from(&names.parameters);
        for statement in statements(&routine.body) {
            let is_exchange = statement.verb == Verb::Swap;
            for target in
                statement.targets().iter().map(Expr::unbracketed).filter(|it| !is_exchange || it.name().is_some())
            {
                if let Form::Call(name) = &target.form {
                    // `Left(x) ← y` is a record's field.
                    if !is_letter(name) && !names.parameters.contains(name) {
                        continue;
                    }
                    names.called.insert(name.clone());
                }
                if let (Some(name), Form::Call(_)) = (target.name(), &statement.parts[statement.parts.len() - 1].form) {
                    names.results.insert(name.into());
                }
                let own = names.own_name(target).or(base(target).map(String::from));
                names.own.extend(own.map(|name| name.replace('-', "_")));
            }
        }
        names
    }

    pub fn of_clause(expr: &Expr, parameters: &HashSet<String>) -> Names {
        let mut names = Names { parameters: parameters.clone(), own: parameters.clone(), ..Names::default() };
        names.survey(vec![expr], expr.all().collect());
        names.scalars.extend(parameters.iter().cloned());
        let subscripted = expr.all().filter(|part| matches!(part.form, Form::Subscript)).filter_map(base);
        names.subscripted.extend(subscripted.map(String::from));
        names
    }

    /// `whole` are the outermost formulas, and `all` those with their parts.
    fn survey(&mut self, whole: Vec<&Expr>, all: Vec<&Expr>) {
        let inner = all.iter().flat_map(|expr| match expr.form {
            Form::Subscript | Form::Attribute(_) => &[],
            Form::Index => &expr.parts[1..],
            _ => &expr.parts[..],
        });
        self.alone.extend(whole.into_iter().chain(inner).filter_map(Expr::name).map(String::from));
        self.scalars.extend(self.alone.iter().cloned());
        for array in all.iter().filter(|it| matches!(it.form, Form::Index)).filter_map(|it| it.parts[0].name()) {
            self.scalars.remove(array);
            self.alone.remove(array);
        }
        for expr in all.iter().filter(|it| matches!(it.form, Form::Subscript)) {
            let is_variable = expr.parts[1..].iter().any(|subscript| self.is_variable(subscript));
            if is_variable && self.parameter_name(expr).is_none() {
                self.subscripted.extend(expr.parts[0].name().map(String::from));
            }
        }
    }

    fn is_variable(&self, subscript: &Expr) -> bool {
        match &subscript.form {
            Form::Name(name) => self.scalars.contains(name) || self.letters(name).is_some(),
            _ => label(std::slice::from_ref(subscript)).is_none(),
        }
    }

    /// The `i` and `j` of `a_{ij}`.
    pub fn letters(&self, name: &str) -> Option<Vec<String>> {
        self.factors(name).filter(|_| !self.scalars.contains(name))
    }

    /// The letters of a short name, if each is a variable.
    pub fn factors(&self, name: &str) -> Option<Vec<String>> {
        let letters: Vec<String> = name.chars().map(String::from).collect();
        let are_variables = letters.iter().all(|letter| self.scalars.contains(letter));
        (are_variables && (2..=3).contains(&letters.len())).then_some(letters)
    }

    fn parameter_name(&self, expr: &Expr) -> Option<String> {
        let name = format!("{}_{}", expr.parts[0].name()?, label(&expr.parts[1..])?);
        self.parameters.contains(&name).then_some(name)
    }

    /// The name that a subscripted letter is, unless it is an element.
    pub fn own_name(&self, expr: &Expr) -> Option<String> {
        match expr.form {
            Form::Index => return self.own_name(&expr.parts[0]),
            Form::Subscript => {}
            _ => return None,
        }
        let (base, label) = (expr.parts[0].name()?, label(&expr.parts[1..])?);
        let is_word = |it: &Expr| it.name().is_some_and(|name| name.chars().count() > 1) && !self.is_variable(it);
        let is_element = self.subscripted.contains(base) && !expr.parts[1..].iter().any(is_word);
        self.parameter_name(expr).or((!is_element).then(|| format!("{base}_{label}")))
    }
}
