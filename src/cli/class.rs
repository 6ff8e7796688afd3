//! The folder that `generate --students` makes, and whose answer a file is.
//!
//! ```text
//! class.yaml                 the students with their logins, and the table that they fill in
//! handout/ada/ada.while      the sheet
//! handout/ada/ada.csv        the blank
//! solutions/ada.csv
//! ```

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::base::error::{Error, Result};
use crate::base::files::display_name;
use crate::base::host;
use crate::base::system::folder::Folder;
use crate::base::text::choose;
use crate::base::yaml::{self, Data, Document};
use crate::teach::answer::Task;
use crate::teach::answer::owners::Owners;
use crate::teach::answer::roster::{Student, id};

const LIST: &str = "class.yaml";
const TASKS: [Task; 4] = [Task::Result, Task::Steps, Task::Rounds, Task::KillGen];

/// What `table` says in the list.
fn table_name(task: Task) -> &'static str {
    match task {
        Task::Result => "result",
        Task::Steps => "steps",
        Task::Rounds => "rounds",
        Task::KillGen => "killgen",
    }
}

pub struct Class {
    folder: PathBuf,
    pub task: Task,
    /// If there are any, the answers are programs.
    pub passes: Option<String>,
    /// At least one.
    pub students: Vec<Student>,
    owners: Owners,
}

impl Class {
    pub fn new(folder: &Path, task: Task, students: Vec<Student>) -> Self {
        Self { folder: folder.to_path_buf(), task, passes: None, owners: Owners::new(&students), students }
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(LIST);
        if !path.exists() {
            let error = Error::new(format!("this is a folder, and it has no {LIST}")).in_file(&display_name(folder));
            return Err(error.hint("give a program, or the folder that `generate --students` made"));
        }
        let document = Document::parse(&display_name(&path), &host::read(&path)?)?;
        let root = &document.root;
        let [Some(version), Some(table), Some(students), passes] =
            document.fields(root, "a class", ["version", "table", "students", "passes"])?
        else {
            return Err(document.error(root, "a class has a `version`, a `table` and `students`"));
        };
        if document.text(version, "`version`")? != "1" {
            return Err(document.error(version, "this release reads classes of version 1"));
        }
        let tables = TASKS.map(|task| (table_name(task), task));
        let task =
            choose("table", document.text(table, "`table`")?, &tables).map_err(|cause| document.error(table, cause))?;
        let mut read = Vec::new();
        for (name, _, logins) in document.entries(students, "`students`")? {
            let Data::List(logins) = &logins.data else {
                return Err(document.error(logins, "a student's logins must be a list, such as []"));
            };
            let logins = logins.iter().map(|login| document.text(login, "a login").map(String::from));
            read.push(Student { name: name.to_string(), logins: logins.collect::<Result<_>>()? });
        }
        if read.is_empty() {
            return Err(document.error(students, "the class has no students"));
        }
        let passes = passes.map(|passes| document.text(passes, "`passes`").map(String::from)).transpose()?;
        Ok(Self { passes, ..Self::new(folder, task, read) })
    }

    pub fn save(&self, draft: &Folder) -> Result<()> {
        let students: Map<String, Value> =
            self.students.iter().map(|student| (student.name.clone(), json!(student.logins))).collect();
        let mut list = json!({"version": 1, "table": table_name(self.task), "students": students});
        if let Some(passes) = &self.passes {
            list["passes"] = json!(passes);
        }
        draft.put(Path::new(LIST), |out| yaml::write(out, &list))
    }

    pub fn id(&self, student: usize) -> String {
        id(&self.students[student].name)
    }

    pub fn program(&self, student: usize) -> PathBuf {
        self.handout(student, "while")
    }

    pub fn handout(&self, student: usize, extension: &str) -> PathBuf {
        let id = self.id(student);
        self.folder.join("handout").join(&id).join(format!("{id}.{extension}"))
    }

    pub fn solution(&self, student: usize, extension: &str) -> PathBuf {
        self.folder.join("solutions").join(format!("{}.{extension}", self.id(student)))
    }

    /// The student whose paper this is. It may be `named` within.
    pub fn owner(&self, named: Option<&str>, path: &Path) -> Result<usize> {
        self.owners.of(named, path, &self.students)
    }

    pub fn names_another(&self, tab: &str, path: &Path) -> bool {
        self.owners.names_another(tab, path, &self.students)
    }
}
