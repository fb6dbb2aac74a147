//! The commands that define commands, environments and options. A body is kept, and not typeset.

use std::rc::Rc;

use super::Reader;
use super::conditionals::Test;
use super::input::{Macro, Parameter};
use super::meaning::{Environment, Listing, Meaning, Name, Package};
use super::notation::{Definer, Notation};
use super::options::Options;
use super::tokens::{Kind, Tokens};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Definition {
    Def {
        is_global: bool,
    },
    Let,
    NewIf,
    /// With the value, unless an argument gives it.
    Boolean(Option<bool>),
    Command {
        replaces: bool,
    },
    DocumentCommand,
    Environment,
    DocumentEnvironment,
    Environ,
    Comment {
        is_shown: bool,
    },
    ListingsEnvironment,
    VerbatimEnvironment,
    MintedEnvironment,
    ListingsOptions,
    MintedOptions,
    Style,
    ShortVerb,
    Notation(Definer),
}

impl Definition {
    pub fn named(name: &str) -> Option<Definition> {
        Some(match name {
            "def" | "edef" => Definition::Def { is_global: false },
            "gdef" | "xdef" => Definition::Def { is_global: true },
            "let" => Definition::Let,
            "newif" => Definition::NewIf,
            "newboolean" | "newbool" | "boolfalse" => Definition::Boolean(Some(false)),
            "booltrue" => Definition::Boolean(Some(true)),
            "setboolean" | "setbool" => Definition::Boolean(None),
            "newcommand" | "renewcommand" | "DeclareRobustCommand" => Definition::Command { replaces: true },
            "algnewcommand" | "algrenewcommand" => Definition::Command { replaces: true },
            "providecommand" => Definition::Command { replaces: false },
            "NewDocumentCommand" | "RenewDocumentCommand" | "DeclareDocumentCommand" => Definition::DocumentCommand,
            "newenvironment" | "renewenvironment" => Definition::Environment,
            "NewDocumentEnvironment" | "RenewDocumentEnvironment" => Definition::DocumentEnvironment,
            "NewEnviron" | "RenewEnviron" => Definition::Environ,
            "excludecomment" | "excludeversion" => Definition::Comment { is_shown: false },
            "includecomment" | "includeversion" | "specialcomment" => Definition::Comment { is_shown: true },
            "lstnewenvironment" => Definition::ListingsEnvironment,
            "DefineVerbatimEnvironment" | "CustomVerbatimEnvironment" => Definition::VerbatimEnvironment,
            "newminted" => Definition::MintedEnvironment,
            "lstset" => Definition::ListingsOptions,
            "setminted" => Definition::MintedOptions,
            "lstdefinestyle" => Definition::Style,
            "lstMakeShortInline" | "DefineShortVerb" | "MakeShortVerb" => Definition::ShortVerb,
            _ => Definition::Notation(Definer::named(name)?),
        })
    }
}

impl<'a> Reader<'a> {
    pub(super) fn define(&mut self, definition: Definition) {
        let mut tokens = *self.input.tokens();
        tokens.eat("*");
        let defined = self.definition(definition, &mut tokens);
        *self.input.tokens() = tokens;
        self.is_global |= definition == Definition::Def { is_global: true };
        if let Some((name, meaning)) = defined {
            self.assign(name, meaning);
        }
    }

    /// Gives a name its meaning. Where that may never run, the name loses what was known of it.
    pub(super) fn assign(&mut self, name: Name<'a>, meaning: Meaning<'a>) {
        let meaning = match meaning {
            _ if self.cause_of_doubt().is_none() => meaning,
            Meaning::If(_) => Meaning::If(Test::Unknown),
            Meaning::Environment(Environment::Listing(_)) | Meaning::Options(_) => meaning,
            Meaning::Environment(_) => Meaning::Environment(Environment::Doubtful),
            Meaning::Harmless
                if matches!(
                    self.meanings.get(name),
                    Meaning::Environment(Environment::Hidden | Environment::Doubtful)
                ) =>
            {
                Meaning::Environment(Environment::Doubtful)
            }
            _ => Meaning::Unknown,
        };
        self.meanings.set(name, meaning, std::mem::take(&mut self.is_global));
    }

    fn definition(&mut self, definition: Definition, tokens: &mut Tokens<'a>) -> Option<(Name<'a>, Meaning<'a>)> {
        let options = |tokens: &mut Tokens<'a>| Options::parse(tokens.argument(), &self.meanings);
        let listing = |listing| Meaning::Environment(Environment::Listing(listing));
        Some(match definition {
            Definition::Def { .. } | Definition::Command { .. } | Definition::DocumentCommand => {
                let name = command_name(tokens);
                let parameters = match definition {
                    Definition::Def { .. } => parameter_text(tokens),
                    Definition::Command { .. } => Some(counted_parameters(tokens)),
                    _ => specified_parameters(tokens.argument()),
                };
                let body = tokens.argument();
                let keeps = definition == Definition::Command { replaces: false };
                let name = name.filter(|&name| !keeps || self.meanings.defined(name).is_none())?;
                (name, parameters.map_or(Meaning::Unknown, |parameters| self.command(Macro { parameters, body })))
            }
            Definition::Let => {
                let name = command_name(tokens);
                tokens.eat("=");
                let other = command_name(tokens);
                let meaning = match (other.map_or(Meaning::Unknown, |other| self.meanings.get(other)), other) {
                    (Meaning::Harmless | Meaning::Unknown, Some(Name::Command(other))) => {
                        Meaning::Notation(Notation::Alias(other))
                    }
                    (Meaning::Harmless, _) => Meaning::Unknown,
                    (meaning, _) => meaning,
                };
                (name?, meaning)
            }
            Definition::NewIf => (command_name(tokens)?, Meaning::If(Test::Known(false))),
            Definition::Boolean(value) => {
                let name = Name::Conditional(tokens.name());
                (name, Meaning::If(value.or_else(|| tokens.name().parse().ok()).map_or(Test::Unknown, Test::Known)))
            }
            Definition::Environment | Definition::ListingsEnvironment | Definition::DocumentEnvironment => {
                let name = Name::Environment(tokens.name());
                let parameters = match definition {
                    Definition::DocumentEnvironment => specified_parameters(tokens.argument()),
                    _ => Some(counted_parameters(tokens)),
                };
                let (begin, _end) = (tokens.argument(), tokens.argument());
                self.note_wrapper(name, begin);
                let Some(parameters) = parameters else {
                    return Some((name, Meaning::Environment(Environment::Doubtful)));
                };
                (name, self.environment(&parameters, begin, definition == Definition::ListingsEnvironment))
            }
            Definition::Environ => {
                let name = Name::Environment(tokens.name());
                counted_parameters(tokens);
                let body = tokens.argument().rest();
                let meaning = match (body.contains("\\BODY"), body.contains("\\if")) {
                    (false, _) => Meaning::Environment(Environment::Hidden),
                    (true, true) => Meaning::Environment(Environment::Doubtful),
                    (true, false) => Meaning::Harmless,
                };
                (name, meaning)
            }
            Definition::Comment { is_shown: true } => (Name::Environment(tokens.name()), Meaning::Harmless),
            Definition::Comment { .. } => (Name::Environment(tokens.name()), Meaning::Environment(Environment::Hidden)),
            Definition::VerbatimEnvironment => {
                let (name, _base) = (Name::Environment(tokens.name()), tokens.name());
                (name, listing(Listing { options: options(tokens), ..Listing::of(Package::Verbatim, true) }))
            }
            Definition::MintedEnvironment => {
                let (name, language) = (tokens.optional(), tokens.name());
                let mut options = options(tokens);
                options.language = Some(language);
                let name = name.map_or(Name::MintedCode(language), |name| Name::Environment(name.rest().trim()));
                (name, listing(Listing { options, ..Listing::of(Package::Minted, true) }))
            }
            Definition::ListingsOptions | Definition::MintedOptions => {
                let name =
                    if definition == Definition::MintedOptions { Name::MintedOptions } else { Name::ListingsOptions };
                tokens.optional();
                (name, Meaning::Options(self.meanings.options(name).and(options(tokens))))
            }
            Definition::Style => (Name::Style(tokens.name()), Meaning::Options(options(tokens))),
            Definition::Notation(definer) => self.notation(definer, tokens)?,
            Definition::ShortVerb => {
                tokens.optional();
                self.short_verb = Some(tokens.name().trim_start_matches('\\'));
                return None;
            }
        })
    }

    /// A macro matters if it drops an argument, or uses a command that matters.
    fn command(&self, definition: Macro<'a>) -> Meaning<'a> {
        let mut body = definition.body;
        let uses =
            |number: usize| { body }.any(|token| token.kind == Kind::Parameter && token.text == format!("#{number}"));
        let drops = !(1..=definition.parameters.len()).all(uses);
        let has_arguments = !definition.parameters.is_empty();
        let matters = drops
            || body.any(|token| match token.name().map(|name| self.meanings.command(name)) {
                Some(Meaning::Macro { matters, .. }) => matters,
                Some(Meaning::Unknown | Meaning::Notation(_)) => has_arguments && token.kind == Kind::Word,
                None | Some(Meaning::Harmless) => false,
                Some(_) => true,
            });
        Meaning::Macro { definition: Rc::new(definition), matters }
    }

    /// What an environment is, by the code that begins it.
    fn environment(&self, parameters: &[Parameter], mut begin: Tokens<'a>, is_listing: bool) -> Meaning<'a> {
        let mut found = is_listing.then(|| Listing::of(Package::Listings, false));
        let (mut options, mut may_hide) = (Options::default(), false);
        while let Some(token) = begin.next() {
            let inner = match token.name() {
                Some("lstset") => {
                    options = options.and(Options::parse(begin.argument(), &self.meanings));
                    continue;
                }
                Some("begin") => begin.name(),
                Some(name) => name,
                None => continue,
            };
            may_hide |= inner.starts_with("if") || matches!(inner, "setbox" | "lrbox");
            match self.meanings.get(Name::Environment(inner)) {
                Meaning::Environment(Environment::Listing(listing)) => {
                    options = options.and(self.arguments(listing, &mut begin));
                    found = Some(listing);
                    break;
                }
                Meaning::Environment(_) if may_hide => return Meaning::Environment(Environment::Doubtful),
                hiding @ Meaning::Environment(_) => return hiding,
                _ => {}
            }
        }
        let Some(Listing { package, .. }) = found else {
            return if may_hide { Meaning::Environment(Environment::Doubtful) } else { Meaning::Harmless };
        };
        let has_options = matches!(parameters.first(), Some(Parameter::Optional(_)));
        let number = options.language.and_then(|language| language.strip_prefix('#')?.parse::<usize>().ok());
        let language_argument = number.and_then(|number| number.checked_sub(1 + usize::from(has_options)));
        let arguments = parameters.len() - usize::from(has_options);
        Meaning::Environment(Environment::Listing(Listing {
            package,
            has_options,
            arguments,
            language_argument,
            options,
        }))
    }
}

/// The command that is being defined: `\name`, `{\name}` or `\csname name\endcsname`.
pub(super) fn command_name<'a>(tokens: &mut Tokens<'a>) -> Option<Name<'a>> {
    let name = match tokens.argument().find(|token| !token.is_blank())?.name()? {
        "csname" => tokens.until("\\endcsname").rest().trim(),
        name => name,
    };
    Some(Name::command(name))
}

/// The `#1#2\stop` of `\def`, unless something other than one token stands between parameters.
fn parameter_text<'a>(tokens: &mut Tokens<'a>) -> Option<Vec<Parameter<'a>>> {
    let (mut parameters, mut is_understood) = (Vec::new(), true);
    while let Some(token) = tokens.peek().filter(|token| token.kind != Kind::Open) {
        tokens.next();
        match parameters.last_mut() {
            _ if token.is_blank() => {}
            _ if token.kind == Kind::Parameter => parameters.push(Parameter::Plain),
            Some(last @ Parameter::Plain) => *last = Parameter::Delimited(token.text),
            _ => is_understood = false,
        }
    }
    (is_understood && parameters.len() <= 9).then_some(parameters)
}

/// The `[2][default]` of `\newcommand`.
pub(super) fn counted_parameters<'a>(tokens: &mut Tokens<'a>) -> Vec<Parameter<'a>> {
    let count = tokens.optional().and_then(|count| count.rest().trim().parse().ok()).unwrap_or(0);
    let mut parameters = vec![Parameter::Plain; usize::min(count, 9)];
    if let (Some(default), Some(first)) = (tokens.optional(), parameters.first_mut()) {
        *first = Parameter::Optional(default);
    }
    parameters
}

/// The `O{default} +m` of `\NewDocumentCommand`, unless it has other kinds of argument.
fn specified_parameters(mut specification: Tokens) -> Option<Vec<Parameter>> {
    let mut parameters = Vec::new();
    while let Some(token) = specification.find(|token| !token.is_blank() && !matches!(token.text, "+" | "!")) {
        parameters.push(match token.text {
            "m" => Parameter::Plain,
            "s" => Parameter::Star,
            "o" => Parameter::Optional(specification.raw(0)),
            "O" => Parameter::Optional(specification.argument()),
            _ => return None,
        });
    }
    (parameters.len() <= 9).then_some(parameters)
}
