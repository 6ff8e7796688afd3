//! The text of an analysis, and those of the files that it uses.

use std::cell::OnceCell;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use crate::base::error::{Error, Result};
use crate::base::text::join;
use crate::base::{files, host};
use crate::rules::{self, Rules};

/// The most files that one analysis may use, directly or not.
const MAX_FILES: usize = 64;

/// It is checked when it is first used.
pub struct Written {
    pub file: String,
    /// `None` if it is built in, or held by a trace.
    pub path: Option<PathBuf>,
    pub text: String,
    /// Each file that it uses, by the name in its `use`.
    pub(super) uses: Vec<(String, Result<Rc<Self>>)>,
    pub(super) rules: OnceCell<Result<Rc<Rules>>>,
}

/// A trace knows an analysis by its file's name, without the folders.
pub fn short_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// Whether the name of an analysis is that of a file.
pub fn is_file(name: &str) -> bool {
    Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dfa"))
}

impl Written {
    /// With a `path`, the files that it uses are read from beside it. Without one they must be among the `held` texts.
    pub fn new(file: &str, path: Option<PathBuf>, text: &str, held: &[(&str, &str)]) -> Rc<Self> {
        Reader { held, open: Vec::new(), done: Vec::new() }.written(file, path, text)
    }

    /// Itself and all the files that it uses, directly or not, each once.
    pub fn with_used(&self) -> Vec<&Self> {
        let mut all = vec![self];
        let mut next = 0;
        while let Some(&user) = all.get(next) {
            for used in user.uses.iter().filter_map(|(_, used)| used.as_deref().ok()) {
                if !all.iter().any(|&known| std::ptr::eq(known, used)) {
                    all.push(used);
                }
            }
            next += 1;
        }
        all
    }

    /// Whether one of its files now has another text, or cannot be read.
    pub fn is_stale(&self) -> bool {
        let is_same = |path: &Path, text: &str| host::read(path).is_ok_and(|now| files::unix_lines(&now) == text);
        self.with_used().iter().any(|own| own.path.as_ref().is_some_and(|path| !is_same(path, &own.text)))
    }

    /// The files that it would be made of if it were read now, those that are missing too.
    pub fn present_paths(&self) -> Vec<PathBuf> {
        let Some(path) = &self.path else { return Vec::new() };
        let now = Self::new(&self.file, self.path.clone(), host::read(path).as_deref().unwrap_or(&self.text), &[]);
        let mut paths = vec![path.clone()];
        for user in now.with_used() {
            paths.extend(user.uses.iter().filter_map(|(name, _)| Some(user.path.as_ref()?.with_file_name(name))));
        }
        paths.sort();
        paths.dedup();
        paths
    }
}

/// What tells one file from another: its path without any `folder/..`, or else its name.
fn identity(file: &str, path: Option<&Path>) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.unwrap_or(Path::new(file)).components() {
        if part == Component::ParentDir && plain.file_name().is_some() {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}

struct Reader<'a> {
    held: &'a [(&'a str, &'a str)],
    /// The files whose `use`s are being read, outermost first.
    open: Vec<(PathBuf, String)>,
    done: Vec<(PathBuf, Rc<Written>)>,
}

impl Reader<'_> {
    fn written(&mut self, file: &str, path: Option<PathBuf>, text: &str) -> Rc<Written> {
        let text = files::unix_lines(text);
        let own = identity(file, path.as_deref());
        self.open.push((own.clone(), file.to_string()));
        let mut uses = Vec::new();
        for name in rules::used_names(&text).into_iter().filter(|name| is_file(name)) {
            uses.push((name.to_string(), self.used(name, file, path.as_deref())));
        }
        self.open.pop();
        let written = Rc::new(Written { file: file.to_string(), path, text, uses, rules: OnceCell::new() });
        self.done.push((own, written.clone()));
        written
    }

    /// The file that `user` means by this name.
    fn used(&mut self, name: &str, user: &str, beside: Option<&Path>) -> Result<Rc<Written>> {
        let path = beside.map(|path| path.with_file_name(name));
        let file = match path {
            Some(_) => Path::new(user).with_file_name(name).to_string_lossy().into_owned(),
            None => short_name(name).to_string(),
        };
        let own = identity(&file, path.as_deref());
        if let Some(first) = self.open.iter().position(|(open, _)| *open == own) {
            let cycle = self.open[first..].iter().chain([&self.open[first]]).map(|(_, file)| short_name(file));
            let error = Error::new(format!("this `use` closes a cycle: {}", join(cycle, " → ")));
            return Err(error
                .hint("an analysis that is used is solved first; to solve two together, make their lattice a tuple"));
        }
        if let Some((_, known)) = self.done.iter().find(|(known, _)| *known == own) {
            return Ok(known.clone());
        }
        if self.open.len() + self.done.len() > MAX_FILES {
            return Err(Error::new(format!("an analysis may use at most {MAX_FILES} files, directly or not")));
        }
        let text = match (&path, self.held.iter().find(|(held, _)| *held == file)) {
            (Some(path), _) => host::read(path).map_err(|error| error.summary())?,
            (None, Some((_, text))) => text.to_string(),
            (None, None) => return Err(not_held(name)),
        };
        Ok(self.written(&file, path, &text))
    }
}

pub fn not_held(name: &str) -> Error {
    Error::new(format!("a trace reads no file of rules; put the text of {name} under `rules`"))
}
