//! From a file to a [`Program`].

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Error, Program, Shipped};
use crate::language::{self, Found, LANGUAGES, Language, ReadError};
use crate::source::{DecodeError, MAX_SOURCE, Reading, Setting, SourceError, Span, is_latex, read_text, suggestion};

/// How a program is read, where [`Program::load`] is not enough.
///
/// ```
/// let text = "const k = 1; function f(x: unsigned): unsigned; begin f := wegner(x) + k end;";
/// let program = wordram::Reader::new().with("popcount/wegner").set("k", "100").from_text("f.pas", text)?;
/// assert_eq!(program.compile(8)?.run(&["7"])?.result.unwrap().to_string(), "103");
/// # Ok::<(), wordram::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    language: Option<String>,
    libraries: Vec<PathBuf>,
    settings: Vec<(String, String)>,
    include_folders: Vec<PathBuf>,
    base: Option<u8>,
    /// Whether a text is taken even if none of its routines can be read.
    is_lenient: bool,
}

/// A text, with what messages call it and the file that it came from.
struct Loaded {
    name: String,
    text: String,
    path: Option<PathBuf>,
}

impl Reader {
    /// A reader that goes by the file's ending and its text.
    pub fn new() -> Reader {
        Reader::default()
    }

    pub(crate) fn lenient() -> Reader {
        Reader { is_lenient: true, ..Reader::default() }
    }

    /// Reads the program in this language, named as for `--language`.
    #[must_use]
    pub fn language(self, name: &str) -> Reader {
        Reader { language: Some(name.into()), ..self }
    }

    /// Makes the routines of a file, or of a shipped program, callable from the listing and its clauses.
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>) -> Reader {
        self.libraries.push(path.as_ref().into());
        self
    }

    /// Overrides a constant or a macro.
    #[must_use]
    pub fn set(mut self, name: &str, value: &str) -> Reader {
        self.settings.push((name.trim().into(), value.trim().into()));
        self
    }

    /// Lets the listing include files from this folder.
    #[must_use]
    pub fn including(mut self, folder: impl AsRef<Path>) -> Reader {
        self.include_folders.push(folder.as_ref().into());
        self
    }

    /// Starts the arrays of pseudocode at this index, unless the listing gives their range.
    #[must_use]
    pub fn base(self, first: u8) -> Reader {
        Reader { base: Some(first), ..self }
    }

    /// As [`Program::load`].
    ///
    /// # Errors
    /// As [`Program::load`], or if an option does not suit the file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        self.read(Loaded::from(path.as_ref())?)
    }

    /// As [`Program::from_text`].
    ///
    /// # Errors
    /// As [`Program::from_text`], or if an option does not suit the text.
    pub fn from_text(&self, name: &str, text: &str) -> Result<Program, Error> {
        // Decoding can triple the bytes of a file that was within the limit.
        if text.len() > 3 * MAX_SOURCE {
            return Err(Error::unreadable(name, DecodeError::TooLarge));
        }
        self.read(Loaded { name: name.into(), text: text.into(), path: None })
    }

    fn read(&self, own: Loaded) -> Result<Program, Error> {
        if let Some(missing) = self.include_folders.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::Usage(format!("`-I {}` names no folder", missing.display())));
        }
        let (mut reading, mut warnings) = (Reading::default(), Vec::new());
        reading.include_folders.clone_from(&self.include_folders);
        let file = own.add_to(&mut reading);
        for (name, value) in &self.settings {
            let value = reading.source.add(format!("--set {name}"), &without_power(value));
            reading.settings.push(Setting { name: name.clone(), value, is_used: false });
        }
        reading.base = self.base.map(i64::from);
        let others = self.libraries.iter().map(|path| Loaded::from(path)).collect::<Result<Vec<_>, _>>()?;
        // A paper's macros may be in one file, and its routines in another.
        let latex_files = others.iter().chain([&own]).filter(|loaded| loaded.is_latex()).count();
        let is_preamble = |other: &Loaded| latex_files > 1 && other.is_latex();
        for (other, path) in others.iter().zip(&self.libraries).filter(|(other, _)| is_preamble(other)) {
            reading.add_preamble(&other.name, &other.text, path);
        }
        let texts = texts(&mut reading, file, self.chosen_language()?, &mut warnings)?;
        if let ([(_, only)], false) = (&texts[..], self.is_lenient)
            && let Some(error) = only.hopeless()
        {
            return Err(error.clone().within(&Arc::new(reading.source)).into());
        }
        let mut libraries = Vec::new();
        for other in &others {
            let file = other.add_to(&mut reading);
            match self::texts(&mut reading, file, None, &mut warnings) {
                Err(Error::Usage(_)) if is_preamble(other) => {}
                read => libraries.extend(read?),
            }
        }
        let is_used = |name: &str| reading.settings.iter().any(|setting| setting.is_used && setting.name == name);
        if let Some((name, _)) = self.settings.iter().find(|(name, _)| !is_used(name)) {
            return Err(Error::Usage(format!("`--set {name}`: `{}` has no constant or macro of that name", own.name)));
        }
        Ok(Program::new(Arc::new(reading.source), texts, libraries, warnings))
    }

    fn chosen_language(&self) -> Result<Option<&'static Language>, Error> {
        let Some(name) = &self.language else { return Ok(None) };
        let names = LANGUAGES.each_ref().map(|language| language.name);
        let unknown = || {
            let near = suggestion(name, names);
            Error::Usage(format!("`{name}` is no language that wordram reads: give {}{near}", names.join(", ")))
        };
        LANGUAGES.iter().find(|language| language.name.eq_ignore_ascii_case(name)).map(Some).ok_or_else(unknown)
    }
}

/// `2^20` means what it does in the other flags, not what it might in a listing's language.
fn without_power(value: &str) -> String {
    let numbers = value.split_once('^').and_then(|(base, exponent)| base.parse().ok().zip(exponent.parse().ok()));
    numbers
        .and_then(|(base, exponent)| u128::checked_pow(base, exponent))
        .map_or(value.into(), |power| power.to_string())
}

fn texts(
    reading: &mut Reading,
    file: Span,
    language: Option<&'static Language>,
    warnings: &mut Vec<SourceError>,
) -> Result<Vec<Found>, Error> {
    language::read(reading, file, language, warnings).map_err(|error| match error {
        ReadError::Source(error) => error.within(&Arc::new(std::mem::take(&mut reading.source))).into(),
        ReadError::Nothing(why) => Error::Usage(why),
    })
}

impl Loaded {
    /// A file, or else the shipped program of that name.
    fn from(path: &Path) -> Result<Loaded, Error> {
        let name = path.display().to_string();
        match Shipped::named(&name) {
            Some(shipped) if !path.is_file() => {
                Ok(Loaded { name: shipped.file.into(), text: shipped.text.into(), path: None })
            }
            _ if !path.exists() => Err(Shipped::unknown(&name)),
            _ => Ok(Loaded { name, text: read_file(path)?, path: Some(path.into()) }),
        }
    }

    fn is_latex(&self) -> bool {
        is_latex(&self.name, &self.text)
    }

    fn add_to(&self, reading: &mut Reading) -> Span {
        reading.begin(&self.name, &self.text, self.path.as_deref())
    }
}

/// The decoded text of a file.
pub(crate) fn read_file(path: &Path) -> Result<String, Error> {
    let text = File::open(path).map_err(Into::into).and_then(read_text);
    text.map_err(|error| Error::unreadable(&path.display().to_string(), error))
}
