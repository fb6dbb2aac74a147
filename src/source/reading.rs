//! A source while it is being read: the files that it may include, and the names set from outside.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::{MAX_SOURCE, Source, SourceError, SourceResult, Span, read_text};

/// How deep files may include each other.
pub(crate) const MAX_INCLUDE_DEPTH: usize = 64;
/// The most files that a program may include, and the most bytes of them all.
const MOST_INCLUDES: usize = 10_000;
const MOST_BYTES: usize = 4 * MAX_SOURCE;

#[derive(Default)]
pub(crate) struct Reading {
    pub source: Source,
    pub settings: Vec<Setting>,
    /// Those of `-I`.
    pub include_folders: Vec<PathBuf>,
    /// The folder of the listing that is being read, if it is a file.
    own_folder: Option<PathBuf>,
    /// Each included file's place and folder.
    included: Vec<(Span, PathBuf)>,
    /// The LaTeX of `--with`, whose macros a document may use.
    pub preambles: Vec<Span>,
    preamble_folders: Vec<PathBuf>,
    /// The index of an array's first element, where the listing leaves that open.
    pub base: Option<i64>,
}

/// A `--set NAME=VALUE`.
pub(crate) struct Setting {
    pub name: String,
    pub value: Span,
    pub is_used: bool,
}

impl Reading {
    /// Adds a listing, whose includes are looked for beside `path`.
    pub fn begin(&mut self, name: &str, text: &str, path: Option<&Path>) -> Span {
        self.own_folder = path.and_then(Path::parent).map(Path::to_owned);
        self.source.add(name, text)
    }

    /// Adds a file that is read before each LaTeX document.
    pub fn add_preamble(&mut self, name: &str, text: &str, path: &Path) {
        let (span, folder) = (self.source.add(name, text), path.parent().unwrap_or(path));
        self.preambles.push(span);
        self.preamble_folders.push(folder.into());
        self.included.push((span, folder.into()));
    }

    /// The place of the value that is set for the name that `is_it` accepts.
    pub fn setting(&mut self, is_it: impl Fn(&str) -> bool) -> Option<Span> {
        let setting = self.settings.iter_mut().rfind(|setting| is_it(&setting.name))?;
        setting.is_used = true;
        Some(setting.value)
    }

    /// The file that a directive at `place` names, if there is one.
    pub fn find(&self, name: &str, place: Span) -> SourceResult<Option<PathBuf>> {
        let holds_place = |(span, _): &&(Span, PathBuf)| (span.start..=span.end).contains(&place.start);
        let beside = self.included.iter().rfind(holds_place).map(|(_, folder)| folder);
        let allowed = || self.own_folder.iter().chain(&self.include_folders).chain(&self.preamble_folders);
        let name = name.replace('\\', "/");
        let mut paths = beside.into_iter().chain(allowed()).map(|folder| folder.join(&name));
        let Some(path) = paths.find(|path| path.is_file()) else { return Ok(None) };

        // A listing from anywhere must not be able to show the reader's other files in its messages.
        let real = |path: &Path| Path::new(".").join(path).canonicalize().ok();
        let is_below =
            |folder: &PathBuf| real(&path).zip(real(folder)).is_some_and(|(file, top)| file.starts_with(top));
        if !allowed().any(is_below) {
            return Err(SourceError::new(place, format!("`{name}` is outside the listing's folder"))
                .help("to allow it, give its folder with `-I`"));
        }
        Ok(Some(path))
    }

    /// Adds the file that a directive at `place` includes, `depth` files down.
    pub fn include(&mut self, path: &Path, place: Span, depth: usize) -> SourceResult<Span> {
        if depth >= MAX_INCLUDE_DEPTH {
            return Err(SourceError::new(place, format!("files are included more than {MAX_INCLUDE_DEPTH} deep"))
                .help("a file may be including itself; guard it with a condition"));
        }
        if self.included.len() >= MOST_INCLUDES || self.source.text.len() > MOST_BYTES {
            let message = format!("more than {MOST_INCLUDES} files or {} MiB are included", MOST_BYTES >> 20);
            return Err(SourceError::new(place, message).help("keep only the routines you need"));
        }
        let name = path.display().to_string();
        let text = File::open(path).map_err(Into::into).and_then(read_text);
        let text = text.map_err(|why| SourceError::new(place, format!("cannot read `{name}`: {why}")))?;
        let span = self.source.add(name, &text);
        self.included.push((span, path.parent().unwrap_or(path).into()));
        Ok(span)
    }
}

/// The error of a directive at `place` whose file [`Reading::find`] did not find.
pub(crate) fn missing_include(name: &str, place: Span) -> SourceError {
    SourceError::new(place, format!("cannot find `{name}`"))
        .help("put it beside the listing, or give its folder with `-I`")
}
