//! The one place that decides whether a path may be written, and that writes it.
//!
//! Every file that is read is noted here, so no command has to list its inputs, and none can forget one.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::draft::{Draft, hold_signals};
use super::status_line;
use crate::base::error::{Error, Result};
use crate::base::files::{display_name, folder_of, reason};
use crate::base::progress;
use crate::base::text::alternatives;

/// The real paths of the files that this process has read, or is about to.
static INPUTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Binary formats. Other programs cannot open text under such a name.
const BINARY: &[&str] = &[
    "xlsx", "xlsm", "xls", "ods", "docx", "doc", "odt", "pptx", "ppt", "odp", "pdf", "png", "jpg", "jpeg", "gif",
    "bmp", "webp", "tif", "tiff", "mp4", "webm", "mov", "zip", "gz", "svgz",
];

/// Formats that are text. Any other extension, such as `.txt` or `.out`, may hold any format.
const TEXTUAL: &[&str] = &[
    "json", "yaml", "yml", "md", "csv", "tsv", "tex", "dot", "gv", "svg", "cast", "html", "htm", "xml", "rtf", "ps",
    "eps",
];

/// The most links in a row, as on Linux.
const MAX_LINKS: usize = 40;

enum Destination {
    /// A plain file, old or new, at the end of any links.
    File(PathBuf),
    StandardOutput,
    StandardError,
    /// A device, a pipe, or a file that the shell has opened. Replacing it would destroy it.
    Stream,
}

/// From now on, nothing is written over this file.
pub fn protect(input: &Path) {
    // Standard input may be redirected from a file.
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    if let Some(real) = real_file(input) {
        INPUTS.lock().unwrap_or_else(PoisonError::into_inner).insert(real);
    }
}

fn real_file(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok().filter(|real| real.is_file())
}

/// In lower case; empty if there is none.
pub fn extension(path: Option<&Path>) -> String {
    path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Refuses a name that promises another format than the `written` ones.
pub fn check_name(path: Option<&Path>, written: &[&str]) -> Result<()> {
    let promised = extension(path);
    let promised = promised.as_str();
    match path {
        Some(path) if (TEXTUAL.contains(&promised) || BINARY.contains(&promised)) && !written.contains(&promised) => {
            let names: Vec<String> = written.iter().map(|extension| format!(".{extension}")).collect();
            let message = format!("this command writes {}, not .{promised}", alternatives(&names));
            Err(Error::new(message).in_file(&display_name(path)))
        }
        _ => Ok(()),
    }
}

/// Fails now if [`write`] would refuse `path` later.
pub fn check(path: &Path) -> Result<()> {
    if let Destination::File(target) = destination(path)? {
        temporary_beside(&target).map_err(|cause| failure(path, &cause))?;
    }
    Ok(())
}

/// Whether writing to `path` would drop what a file holds now.
pub fn would_replace(path: &Path) -> bool {
    matches!(follow(path), Ok(Destination::File(target)) if target.exists())
}

/// Writes the whole file or leaves the old one as it was. A stream is added to.
pub fn write(path: &Path, contents: &[u8]) -> Result<()> {
    write_with(path, |out| out.write_all(contents))
}

/// The same for contents that are written as they are made, and so are never all in memory.
pub fn write_with(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let destination = destination(path)?;
    if !matches!(destination, Destination::File(_)) {
        // It may be the terminal.
        status_line::stop();
    }
    let outcome = match destination {
        Destination::File(target) => replace(&target, contents),
        Destination::StandardOutput => buffered(io::stdout(), contents),
        Destination::StandardError => buffered(io::stderr(), contents),
        Destination::Stream => File::options().append(true).open(path).and_then(|out| buffered(out, contents)),
    };
    match outcome {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(failure(path, &cause)),
        _ => Ok(()),
    }
}

/// The plain file that may be written for `path`, at the end of any links.
pub fn plain_file(path: &Path) -> Result<PathBuf> {
    match destination(path)? {
        Destination::File(target) => Ok(target),
        Destination::StandardOutput | Destination::StandardError | Destination::Stream => {
            Err(failure(path, &io::Error::other("it is a device or a pipe")))
        }
    }
}

fn failure(path: &Path, cause: &io::Error) -> Error {
    Error::new(format!("cannot write the file: {}", reason(cause))).in_file(&display_name(path))
}

fn destination(path: &Path) -> Result<Destination> {
    let refusal = |message: &str| Error::new(message).in_file(&display_name(path));
    if real_file(path).is_some_and(|real| INPUTS.lock().unwrap_or_else(PoisonError::into_inner).contains(&real)) {
        return Err(refusal("the output would replace this input"));
    }
    let promised = extension(Some(path));
    if BINARY.contains(&promised.as_str()) {
        let hint = "spreadsheets open .csv, and pictures are .svg";
        return Err(refusal(&format!("dfa-tui writes text formats, not .{promised}")).hint(hint));
    }
    let destination = follow(path).map_err(|cause| failure(path, &cause))?;
    if let Destination::File(target) = &destination
        && let Ok(metadata) = fs::metadata(target)
    {
        // A rename needs only the folder's permission, so the file's own is checked here.
        if metadata.permissions().readonly() {
            return Err(refusal("cannot write the file: it is read-only"));
        }
        File::options().write(true).open(target).map_err(|cause| failure(path, &cause))?;
    }
    Ok(destination)
}

/// Follows links one at a time, because the last may lead to a file that is still to be made.
fn follow(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        // `/dev/stdout` is a link into the folder of open descriptors.
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")) {
            return Ok(match path.file_name().and_then(|name| name.to_str()) {
                Some("1") => Destination::StandardOutput,
                Some("2") => Destination::StandardError,
                _ => Destination::Stream,
            });
        }
        match fs::symlink_metadata(&path) {
            Ok(metadata) if metadata.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(metadata) if metadata.is_dir() => return Err(io::Error::other("it is a folder")),
            Ok(metadata) if !metadata.is_file() => return Ok(Destination::Stream),
            _ => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// A closed pipe is reported as such, although the writers of some formats hide the kind of an error.
pub fn buffered(out: impl Write, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, Watched { out, bytes: 0, is_closed: false });
    let outcome = contents(&mut out).and_then(|()| out.flush());
    if out.get_ref().is_closed { Err(io::ErrorKind::BrokenPipe.into()) } else { outcome }
}

struct Watched<W> {
    out: W,
    bytes: usize,
    is_closed: bool,
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written =
            self.out.write(bytes).inspect_err(|cause| self.is_closed = cause.kind() == io::ErrorKind::BrokenPipe)?;
        self.bytes += written;
        if self.bytes >= 1 << 20 {
            progress::show(|| format!("written: {} MiB", self.bytes >> 20));
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().inspect_err(|cause| self.is_closed = cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

fn replace(target: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let (draft, mut file) = temporary_beside(target)?;
    buffered(&mut file, contents)?;
    file.sync_all()?;
    drop(file);
    let _held = hold_signals();
    put_in_place(draft.path(), target)
}

/// A file that is replaced keeps its permissions.
pub fn put_in_place(draft: &Path, target: &Path) -> io::Result<()> {
    if let Ok(metadata) = fs::metadata(target) {
        fs::set_permissions(draft, metadata.permissions())?;
    }
    fs::rename(draft, target)
}

fn temporary_beside(path: &Path) -> io::Result<(Draft, File)> {
    // Opened like any new file, so that it gets the usual permissions.
    Draft::new(folder_of(path), |name| File::create_new(name))
}
