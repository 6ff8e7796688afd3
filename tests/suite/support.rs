//! Runs the product, and compares what it says.

use std::path::Path;
use std::process::{Command, Stdio};

use dfa_tui::{Program, Session};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_dfa-tui");

pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("not JSON: {}{}", self.out, self.err))
    }

    #[track_caller]
    pub fn fails_with(&self, status: i32, message: &str) {
        assert!(
            self.status == status && self.err.contains(message),
            "wanted {message:?}; status {}: {}",
            self.status,
            self.err
        );
    }
}

/// A scratch folder in which `p` is the program.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new(source: impl AsRef<[u8]>) -> Self {
        Self(tempfile::tempdir().unwrap()).with("p", source)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(self.path().join(name), contents).unwrap();
        self
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.run_within("", arguments)
    }

    /// With `COLUMNS` set to `columns`.
    pub fn run_within(&self, columns: &str, arguments: &str) -> Output {
        let output = Command::new(BINARY)
            .env("COLUMNS", columns)
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.path())
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }
}

/// `dfa-tui solve` through the binary.
pub fn solve(source: &str, options: &str) -> Value {
    Desk::new(source).run(&format!("solve p --format json {options}")).json()
}

pub fn show(source: &str, what: &str) -> Value {
    Desk::new(source).run(&format!("show p {what} --format json")).json()
}

/// `options` are written `analysis=lv solver=wto`.
#[track_caller]
pub fn open(source: &str, options: &str) -> Session {
    let options: Vec<_> = options.split_whitespace().map(|option| option.split_once('=').unwrap()).collect();
    Program::parse("p", source)
        .and_then(|program| Session::open(&program, &options))
        .unwrap_or_else(|error| panic!("{error}\n{source}"))
}

pub fn state(session: &mut Session) -> Value {
    serde_json::from_str(&session.json()).unwrap()
}

/// The end of a run, without starting a process.
#[track_caller]
pub fn result(source: &str, options: &str) -> Value {
    let mut session = open(source, options);
    session.run("goto end").unwrap();
    state(&mut session)
}

/// A value without its quotes and spaces, with sets sorted: `[a*b,a+b]`, `{i:[0,1]}`.
pub fn brief(value: &Value) -> String {
    match value {
        Value::String(text) => text.replace(' ', ""),
        Value::Array(items) => {
            let mut texts: Vec<String> = items.iter().map(brief).collect();
            if items.iter().all(Value::is_string) {
                texts.sort();
            }
            format!("[{}]", texts.join(","))
        }
        Value::Object(fields) => format!(
            "{{{}}}",
            fields.iter().map(|(key, value)| format!("{key}:{}", brief(value))).collect::<Vec<_>>().join(",")
        ),
        other => other.to_string(),
    }
}

/// Each line is a path and the [`brief`] value there. A path that starts with a number is under `labels`.
#[track_caller]
pub fn holds(json: &Value, facts: &str) {
    for (path, wanted) in facts.split(['\n', '|']).filter_map(|line| line.trim().split_once(' ')) {
        let pointer = format!("{}/{path}", if path.starts_with(|c: char| c.is_ascii_digit()) { "/labels" } else { "" });
        let length = || Some(json.pointer(pointer.strip_suffix("/#")?)?.as_array()?.len().to_string());
        assert_eq!(json.pointer(&pointer).map(brief).or_else(length).as_deref(), Some(wanted.trim()), "{path}");
    }
}

pub fn csv_rows(text: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

pub fn csv_text(rows: &[Vec<String>]) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).unwrap();
    }
    writer.into_inner().unwrap()
}

pub fn emulator(rows: u16, columns: u16) -> vt100::Parser {
    vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0)
}
