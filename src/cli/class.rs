//! The folder that `generate --students` makes, and whose answer a file is.
//!
//! ```text
//! class.yaml                 the students, and the table that they fill in
//! handout/ada/ada.while      the sheet
//! handout/ada/ada.csv        the blank
//! solutions/ada.csv
//! ```

use std::path::{Path, PathBuf};

use serde_json::json;

use super::emit;
use super::iteration::Process;
use crate::answer::roster::id;
use crate::base::error::{Error, Result};
use crate::base::files::{self, display_name};
use crate::base::text::{choose, quoted};
use crate::base::yaml::{self, Data, Document};

const LIST: &str = "class.yaml";
const TABLES: [(&str, Process); 4] = [
    ("result", Process { steps: false, rounds: false, killgen: false }),
    ("steps", Process { steps: true, rounds: false, killgen: false }),
    ("rounds", Process { steps: false, rounds: true, killgen: false }),
    ("killgen", Process { steps: false, rounds: false, killgen: true }),
];

pub struct Class {
    folder: PathBuf,
    pub process: Process,
    /// At least one.
    pub students: Vec<String>,
    ids: Vec<String>,
}

impl Class {
    pub fn new(folder: &Path, process: Process, students: Vec<String>) -> Self {
        Self { folder: folder.to_path_buf(), process, ids: students.iter().map(|name| id(name)).collect(), students }
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(LIST);
        if !path.exists() {
            let error = Error::new(format!("this is a folder, and it has no {LIST}")).in_file(&display_name(folder));
            return Err(error.hint("give a program, or the folder that `generate --students` made"));
        }
        let document = Document::parse(&display_name(&path), &files::read(&path)?)?;
        let root = &document.root;
        let [Some(version), Some(table), Some(students)] =
            document.fields(root, "a class", ["version", "table", "students"])?
        else {
            return Err(document.error(root, "a class has a `version`, a `table` and `students`"));
        };
        if document.text(version, "`version`")? != "1" {
            return Err(document.error(version, "this release reads classes of version 1"));
        }
        let process =
            choose("table", document.text(table, "`table`")?, &TABLES).map_err(|cause| document.error(table, cause))?;
        match &students.data {
            Data::List(names) if !names.is_empty() => {
                let names = names.iter().map(|name| document.text(name, "a student").map(String::from));
                Ok(Self::new(folder, process, names.collect::<Result<_>>()?))
            }
            _ => Err(document.error(students, "`students` must be a list of names")),
        }
    }

    pub fn save(&self) -> Result<()> {
        let table = self.process.flag().map_or("result", |flag| flag.trim_start_matches('-'));
        let list = json!({"version": 1, "table": table, "students": self.students});
        emit(Some(&self.folder.join(LIST)), |out| yaml::write(out, &list))
    }

    pub fn id(&self, student: usize) -> &str {
        &self.ids[student]
    }

    pub fn program(&self, student: usize) -> PathBuf {
        self.handout(student, "while")
    }

    pub fn handout(&self, student: usize, extension: &str) -> PathBuf {
        let id = self.id(student);
        self.folder.join("handout").join(id).join(format!("{id}.{extension}"))
    }

    pub fn solution(&self, student: usize, extension: &str) -> PathBuf {
        self.folder.join("solutions").join(format!("{}.{extension}", self.id(student)))
    }

    /// The student who is `named` in the sheet, or else in the file's name or the nearest folder's that has one.
    pub fn owner(&self, named: Option<&str>, path: &Path) -> Result<usize> {
        let parts = path.iter().rev().map(|part| part.to_string_lossy().into_owned());
        let texts: Vec<String> = named.map_or_else(|| parts.collect(), |name| vec![name.to_string()]);
        for text in texts {
            let words = format!("-{}-", id(&text));
            let found: Vec<usize> =
                (0..self.ids.len()).filter(|&student| words.contains(&format!("-{}-", self.ids[student]))).collect();
            // `ann-lee` is not `ann`.
            let Some(&longest) = found.iter().max_by_key(|&&student| self.ids[student].len()) else { continue };
            if let Some(&other) = found.iter().find(|&&other| !self.ids[longest].contains(&self.ids[other])) {
                let [one, other] = [longest, other].map(|student| quoted(&self.students[student]));
                return Err(Error::new(format!("{} names both {one} and {other}", quoted(&text))));
            }
            return Ok(longest);
        }
        Err(match named {
            Some(name) => Error::new(format!("{} is not in this class", quoted(name))),
            None => Error::new("neither the file nor its folder is named after a student of this class"),
        })
    }
}
