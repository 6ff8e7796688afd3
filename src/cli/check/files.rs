//! Which files are answers. A folder stands for the files in and below it, because not every shell expands `*`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::base::files::display_name;
use crate::base::system::output::extension;
use crate::base::text::join_some;
use crate::teach::marks::{COLUMNS, FEEDBACK, MARKS};

/// How many bytes of a file show whether we wrote it.
const HEAD: u64 = 400;

/// What a file is that is not marked.
#[derive(Clone, Copy)]
pub enum Skip {
    Exercise,
    Leftover,
    Program,
    Picture,
    Document,
    Archive,
    Feedback,
    Marks,
}

impl Skip {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Exercise => "it is the exercise",
            Self::Leftover => "an editor or the system left it",
            Self::Program => "it is a program",
            Self::Picture => "it is a picture, which a person must mark",
            Self::Document => "it is a document, which a person must mark",
            Self::Archive => "it is an archive; unpack it first",
            Self::Feedback => "it is feedback",
            Self::Marks => "it holds marks",
        }
    }

    pub fn may_hold_answer(self) -> bool {
        match self {
            Self::Picture | Self::Document | Self::Archive => true,
            Self::Exercise | Self::Leftover | Self::Program | Self::Feedback | Self::Marks => false,
        }
    }
}

#[derive(Default)]
pub struct Files {
    /// An empty or linked folder stands for itself, and is reported as unreadable.
    pub answers: Vec<PathBuf>,
    pub skipped: Vec<(String, Skip)>,
    /// Whether the answers are programs, and not tables.
    wants_programs: bool,
}

impl Files {
    /// A file that is named itself is always taken for an answer.
    pub fn find(paths: &[PathBuf], program: &Path, wants_programs: bool) -> Self {
        let mut files = Self { wants_programs, ..Self::default() };
        for path in paths {
            files.add(path, program, false);
        }
        files
    }

    pub fn check_not_empty(&self) -> Result<()> {
        if self.answers.is_empty() {
            let reasons = self.skipped.iter().map(|(file, skip)| format!("{file}: {}", skip.reason()));
            return Err(Error::new("there is no answer to mark").hint(join_some(reasons, "; ", 3)));
        }
        Ok(())
    }

    /// Each file that was skipped, and why.
    pub fn reasons(&self) -> Vec<(String, &'static str)> {
        self.skipped.iter().map(|(file, skip)| (file.clone(), skip.reason())).collect()
    }

    fn add(&mut self, path: &Path, program: &Path, is_inside: bool) {
        let is_visible = |path: &PathBuf| {
            !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.') || name == "__MACOSX")
        };
        let entries = path.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        // A pipe or a device might never end, and a link might lead in a circle.
        let mut entries: Vec<PathBuf> =
            entries.filter(is_visible).filter(|path| path.is_file() || path.is_dir()).collect();
        entries.sort();
        if is_inside && let Some(skip) = other_use(path, program, self.wants_programs) {
            self.skipped.push((display_name(path), skip));
        } else if entries.is_empty() || (is_inside && path.is_symlink()) {
            self.answers.push(path.to_path_buf());
        } else {
            for entry in entries {
                self.add(&entry, program, true);
            }
        }
    }
}

/// What the file is, if it is plainly no answer.
fn other_use(path: &Path, program: &Path, wants_programs: bool) -> Option<Skip> {
    if path.canonicalize().ok() == program.canonicalize().ok() {
        return Some(Skip::Exercise);
    }
    if path.is_dir() {
        return None;
    }
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    match extension(Some(path)).as_str() {
        _ if name.starts_with("~$") || name.ends_with('~') || ["thumbs.db", "desktop.ini"].contains(&name.as_str()) => {
            Some(Skip::Leftover)
        }
        "while" | "py" | "c" | "java" | "bril" | "tip" if wants_programs => None,
        "while" | "dfa" | "py" | "c" | "java" | "rs" | "bril" | "tip" => Some(Skip::Program),
        "png" | "jpg" | "jpeg" | "gif" | "heic" | "webp" | "bmp" | "svg" => Some(Skip::Picture),
        "pdf" | "doc" | "docx" | "odt" | "pptx" | "pages" | "html" | "htm" => Some(Skip::Document),
        "zip" | "gz" | "tar" | "rar" | "7z" => Some(Skip::Archive),
        _ => ours(path),
    }
}

/// Whether `check` wrote the file. It is not opened as an input, so that new marks may replace the old ones.
fn ours(path: &Path) -> Option<Skip> {
    let mut head = Vec::new();
    File::open(path).ok()?.take(HEAD).read_to_end(&mut head).ok()?;
    let head = String::from_utf8_lossy(&head);
    let head = head.trim_start_matches(['\u{feff}', '*', '%', ' ']);
    let words: Vec<&str> = head.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_data = words.starts_with(&["version", "1", "answers"])
        || (["analysis", "passes"].iter().any(|task| words.starts_with(&["version", "1", task]))
            && words.contains(&"options")
            && words.contains(&"answers"));
    if head.starts_with(FEEDBACK) {
        Some(Skip::Feedback)
    } else if head.starts_with(MARKS) || words.starts_with(&COLUMNS[..3]) || is_data {
        Some(Skip::Marks)
    } else {
        None
    }
}
