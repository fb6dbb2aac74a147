//! Files that are written whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use super::{Failure, system};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// A file that is being written. Unless it is a stream, nothing shows before [`Draft::finish`].
pub(super) struct Draft<'a> {
    path: &'a Path,
    pub out: BufWriter<File>,
    /// The file to replace. Until then `out` has no name, so that no way of ending can leave it behind.
    target: Option<PathBuf>,
}

enum Destination {
    /// A descriptor, a device or a pipe, which can be written to but not replaced.
    Stream(File),
    File(PathBuf),
}

impl<'a> Draft<'a> {
    /// `inputs` are the paths that the command reads, which it must not change.
    pub fn begin(path: &'a Path, inputs: &[&Path]) -> Result<Draft<'a>, Failure> {
        let resolved = |path: &Path| fs::canonicalize(path).ok().filter(|path| path.is_file());
        if resolved(path).is_some() && inputs.iter().any(|input| resolved(input) == resolved(path)) {
            return Err(cannot_write(path, "it is the program itself; name another file"));
        }
        let opened = destination(path).and_then(|destination| match destination {
            Destination::Stream(stream) => Ok((stream, None)),
            Destination::File(target) => Ok((tempfile::tempfile_in(folder_of(&target))?, Some(target))),
        });
        let (file, target) = opened.map_err(|error| cannot_write(path, error))?;
        Ok(Draft { path, out: BufWriter::new(file), target })
    }

    pub fn replaces_a_file(&self) -> bool {
        self.target.is_some()
    }

    /// What an error in writing means to the user.
    pub fn failure(&self, error: io::Error) -> Failure {
        if error.kind() == io::ErrorKind::BrokenPipe { error.into() } else { cannot_write(self.path, error) }
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        let flushed = self.out.flush();
        let replaced = flushed.and_then(|()| self.target.iter().try_for_each(|path| replace(path, self.out.get_ref())));
        replaced.map_err(|error| self.failure(error))
    }
}

/// Writes a whole file. A closed pipe leaves the command its exit code.
pub(super) fn write_file(
    path: &Path,
    inputs: &[&Path],
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let mut draft = Draft::begin(path, inputs)?;
    match write(&mut draft.out).map_err(|error| draft.failure(error)).and_then(|()| draft.finish()) {
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

fn cannot_write(path: &Path, why: impl Display) -> Failure {
    Failure::usage(format!("cannot write `{}`: {why}", path.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows links one at a time, since `/dev/stdout` and its kin lead through a descriptor to a file
/// that the user has not named.
fn destination(path: &Path) -> io::Result<Destination> {
    let stream = |path: &Path| File::options().append(true).open(path).map(Destination::Stream);
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        let lists_descriptors =
            folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"));
        if lists_descriptors {
            let is_ours = folder.starts_with("/dev") || folder.starts_with(fs::canonicalize("/proc/self")?);
            return match path.file_name().and_then(|name| name.to_str()?.parse().ok()) {
                Some(descriptor) if is_ours => system::duplicate(descriptor).map(Destination::Stream),
                _ => stream(&path),
            };
        }
        match fs::symlink_metadata(&path) {
            Ok(metadata) if metadata.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(metadata) if !metadata.is_file() => return stream(&path),
            _ => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// Gives the content of a nameless file a hidden name beside `target`, and at once renames that.
fn replace(target: &Path, mut content: &File) -> io::Result<()> {
    content.sync_all()?;
    system::uninterrupted(|| {
        let named = tempfile::Builder::new().prefix(".wordram").make_in(folder_of(target), |path| {
            system::name(content, path).map(|()| None).or_else(|_| File::create_new(path).map(Some))
        })?;
        if let Some(mut copy) = named.as_file().as_ref() {
            content.rewind()?;
            io::copy(&mut content, &mut copy)?;
            copy.sync_all()?;
        }
        if let Ok(existing) = fs::metadata(target) {
            fs::set_permissions(named.path(), existing.permissions())?;
        }
        named.persist(target).map(drop).map_err(|failure| failure.error)
    })
}
