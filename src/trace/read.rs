//! YAML → trace.

use std::path::Path;
use std::rc::Rc;

use serde_json::Value;

use super::{Trace, VERSION};
use crate::base::builtin::{Shelf, check_spelling};
use crate::base::error::{Error, Result};
use crate::base::text::{join, quoted, unknown};
use crate::base::yaml::{Data, Document, Node};
use crate::base::{files, host};
use crate::debugger::Breakpoint;
use crate::debugger::catalog::{self, Offer};
use crate::debugger::command::{Command, Presentation, SPECS};
use crate::debugger::options::{self, Options};
use crate::flow::Program;
use crate::report::json::{ALWAYS, ON_REQUEST};
use crate::syntax::dialect::Dialect;

impl Trace {
    /// Opens a file, or else a built-in lesson of that name.
    pub fn open(path: &Path) -> Result<Self> {
        if let Some((name, text)) = Shelf::Lessons.instead_of(path) {
            return Self::parse(name, text, None);
        }
        check_spelling(path, &[Shelf::Lessons])?;
        let (text, doubt) = host::read_with_doubt(path)?;
        Self::parse_doubted(&files::display_name(path), &text, Some(files::folder_of(path)), doubt)
    }

    /// `folder` is where `program` is looked for; without one it must be built in.
    pub fn parse(name: &str, text: &str, folder: Option<&Path>) -> Result<Self> {
        Self::parse_doubted(name, text, folder, None)
    }

    /// A `doubt` about the text's encoding, like every warning about the trace, joins those of its program.
    pub fn parse_doubted(name: &str, text: &str, folder: Option<&Path>, doubt: Option<Error>) -> Result<Self> {
        let document = Document::parse(name, text)?;
        let root = &document.root;
        // A later version may have other keys, so the version is judged first.
        let version =
            document.entries(root, "a trace")?.into_iter().find(|(key, ..)| *key == "version").map(|(.., value)| value);
        if let Some(version) = version.filter(|version| version.as_text() != Some(&VERSION.to_string())) {
            let found = quoted(document.text(version, "`version`")?);
            return Err(document.error(version, format!("this dfa-tui reads traces of version {VERSION}, not {found}")));
        }
        let [_, title, path, source, shown_name, settings, script, rules] = document.fields(
            root,
            "a trace",
            ["version", "title", "program", "source", "name", "options", "script", "rules"],
        )?;
        if version.is_none() {
            return Err(document.error(root, format!("a trace starts with `version: {VERSION}`")));
        }

        let mut warnings = Vec::from_iter(doubt);
        for node in [title, path, shown_name].into_iter().flatten() {
            check_whole(&document, node, &mut warnings)?;
        }
        let dialect = settings.and_then(dialect_in);
        let mut program = match (path, source) {
            (Some(path), None) => load_program(&document, path, folder, dialect)?,
            (None, Some(source)) => {
                let shown_name = shown_name.map_or(Ok("source"), |name| document.text(name, "`name`"))?;
                Program::parse_as(shown_name, document.text(source, "`source`")?, dialect)
                    .map_err(|error| error.or_hint(&format!("lines count from the start of `source` in {name}")))?
            }
            _ => {
                return Err(document
                    .error(source.unwrap_or(root), "a trace needs either `program`, a file, or `source`, the text"));
            }
        };
        let present = |node: &&Node| !matches!(node.data, Data::Empty | Data::Null);
        let mut blank = Options::default();
        blank.reads_files = false;
        if let Some(rules) = rules.filter(present) {
            blank.held = held_analyses(&document, rules, settings.filter(present))?;
        }
        let mut options = blank.clone().with(&program, &[])?;
        if let Some(settings) = settings.filter(present) {
            apply(&document, settings, &mut options)?;
        }
        let places = match script.filter(present) {
            Some(script) => document.list(script, "`script`")?.to_vec(),
            None => Vec::new(),
        };
        for node in places.iter().filter_map(narration) {
            check_whole(&document, node, &mut warnings)?;
        }
        program.add_warnings(warnings);
        let mut script = Vec::new();
        let mut is_changed = !options.after.is_empty();
        for node in &places {
            let command = command(&document, (!is_changed).then_some(&program), &blank, node)?;
            is_changed |= matches!(&command, Command::Pass(_))
                || matches!(&command, Command::Set(settings) if settings.iter().any(|(name, _)| name == "after"));
            script.push(command);
        }
        options.reads_files = true;
        let title = title.map(|title| document.text(title, "`title`")).transpose()?.map(str::to_string);
        Ok(Self { title, program: Rc::new(program), options, script, document, places })
    }
}

const MAX_WARNINGS: usize = 20;

/// YAML drops the end of `step #3 is the key`, and free text has no grammar that would miss it.
///
/// A comment has a space after its `#`, or is set off by several. `#3` is surely text; `#todo` may be either.
fn check_whole(document: &Document, node: &Node, warnings: &mut Vec<Error>) -> Result<()> {
    let Some(tail) = document.tail(node).filter(|tail| tail.gap == 1) else { return Ok(()) };
    if tail.word.starts_with(|c: char| c.is_ascii_digit()) {
        return Err(document.cut(&tail));
    }
    if warnings.len() < MAX_WARNINGS && !tail.word.starts_with('#') {
        warnings.push(document.cut(&tail).into_warning());
    }
    Ok(())
}

/// The node that a `say` or an `ask` ends with.
fn narration(command: &Node) -> Option<&Node> {
    let (first, last) = match &command.data {
        Data::Map(entries) => {
            let (key, value) = entries.first()?;
            (key, if matches!(value.data, Data::Empty) { key } else { value })
        }
        Data::Empty | Data::Null | Data::Text(_) | Data::List(_) => (command, command),
    };
    matches!(first.as_text()?.split_whitespace().next()?, "say" | "ask").then_some(last)
}

/// The program is read before the options are, which report a bad value.
fn dialect_in(settings: &Node) -> Option<Dialect> {
    let Data::Map(entries) = &settings.data else { return None };
    let (_, value) = entries.iter().find(|(key, _)| key.as_text() == Some("dialect"))?;
    Dialect::parse(value.as_text()?).ok()?
}

fn load_program(document: &Document, node: &Node, folder: Option<&Path>, dialect: Option<Dialect>) -> Result<Program> {
    let written = document.text(node, "`program`")?.replace('\\', "/");
    let name = written.rsplit('/').next().unwrap_or(&written);
    let missing = || document.error(node, format!("there is no file {} beside the trace", quoted(&written)));
    let Some(folder) = folder else {
        let (_, text) = Shelf::Programs.find(name).ok_or_else(missing)?;
        return Program::parse(name, text);
    };
    let path = folder.join(&written);
    if !host::is_file(&path) {
        return Err(missing());
    }
    Program::parse_as(&written, &host::read(&path)?, dialect)
}

/// Whether a list, or the only list in it, has more than one item.
fn holds_several(node: &Node) -> bool {
    matches!(&node.data, Data::List(items) if items.len() > 1 || items.iter().any(holds_several))
}

/// A scalar, a list such as `[2, 7]` or a mapping such as `{x: 3}`, as it would be typed on the command line.
fn typed(document: &Document, node: &Node, what: &str) -> Result<String> {
    let parts: Result<Vec<String>> = match &node.data {
        Data::List(items) if items.is_empty() => return Ok("none".to_string()),
        Data::List(items) => items.iter().map(|item| typed(document, item, what)).collect(),
        Data::Map(_) => document
            .entries(node, what)?
            .into_iter()
            .map(|(key, _, value)| Ok(format!("{key}={}", document.text(value, what)?)))
            .collect(),
        Data::Empty | Data::Null | Data::Text(_) => return document.text(node, what).map(str::to_string),
    };
    parts.map(|parts| join(parts, ","))
}

/// Sets the options of a mapping, and returns them as settings.
fn apply(document: &Document, node: &Node, options: &mut Options) -> Result<Vec<(String, String)>> {
    let setting = |(name, key, value): (&str, &Node, &Node)| {
        let spec = options::find(name).map_err(|cause| document.error(key, cause))?;
        let text = match &value.data {
            Data::Map(entries) if entries.is_empty() => "none".to_string(),
            // Joined by a comma, `[2, 3]` would be read as 23.
            Data::List(_) if spec.name == "max-steps" && holds_several(value) => {
                return Err(document.error(value, format!("`{name}` takes one value")));
            }
            Data::Map(_) if !spec.repeats() => return Err(document.error(value, format!("`{name}` takes no mapping"))),
            _ => typed(document, value, &format!("`{name}`"))?,
        };
        options.set(name, &text).map_err(|cause| document.error(value, cause.summary().trim_start_matches('-')))?;
        Ok((spec.name.to_string(), text))
    };
    document.entries(node, "the options")?.into_iter().map(setting).collect()
}

/// `rules` is the text of the analysis that the options name, or a mapping from files' names to their texts.
fn held_analyses(document: &Document, rules: &Node, settings: Option<&Node>) -> Result<Vec<Rc<Offer>>> {
    let mut texts = Vec::new();
    if matches!(rules.data, Data::Map(_)) {
        texts.extend(document.entries(rules, "`rules`")?.into_iter().map(|(name, _, text)| (name, text)));
    } else {
        let settings = settings.map(|settings| document.entries(settings, "the options")).transpose()?;
        let named = settings.into_iter().flatten().find(|(name, ..)| matches!(*name, "analysis" | "a"));
        texts.push((named.and_then(|(.., value)| value.as_text()).unwrap_or(""), rules));
    }
    let mut held = Vec::new();
    for (name, text) in texts {
        if !catalog::is_file(name) {
            let error = document.error(text, "these rules need a name that ends in .dfa");
            return Err(error.hint("write `options: {analysis: mine.dfa}`"));
        }
        held.push((catalog::short_name(name), document.text(text, "`rules`")?));
    }
    Ok(catalog::held(&held))
}

/// `blank` is the default options, with the analyses that the trace holds. There is no `program` to check labels and
/// names against once passes have changed it.
fn command(document: &Document, program: Option<&Program>, blank: &Options, node: &Node) -> Result<Command> {
    let entries = if node.as_text().is_some() { Vec::new() } else { document.entries(node, "a command")? };
    let name = match (node.as_text(), entries.as_slice()) {
        (Some(line), _) => line.split_whitespace().next().unwrap_or(""),
        (None, [(name, ..)]) => name,
        (None, entries) => {
            return Err(document.error(entries.get(1).map_or(node, |entry| entry.1), "each command needs its own `- `"));
        }
    };
    let scripted = || SPECS.iter().filter(|spec| spec.scripted).map(|spec| spec.name);
    if scripted().all(|known| known != name) {
        let is_interactive = SPECS.iter().any(|spec| spec.name == name);
        let refusal = format!(
            "a trace cannot use `{name}`: it neither writes files nor starts programs, and leaves the screen to its user"
        );
        return Err(document.error(node, if is_interactive { refusal } else { unknown("command", name, scripted()) }));
    }
    let command = match (name, entries.first().map(|entry| entry.2).map(|value| (value, &value.data))) {
        (_, None) => Command::parse_line(node.as_text().unwrap_or("")),
        ("set", Some((value, Data::Map(_)))) => Ok(Command::Set(apply(document, value, &mut blank.clone())?)),
        ("expect", Some((value, _))) => Ok(Command::Present(Presentation::Expect(expectation(document, value)?))),
        // An unquoted `2: i >= 10` in braces.
        ("break", Some((value, Data::Map(_)))) => {
            Command::parse(name, &typed(document, value, "`break`")?.replacen('=', ": ", 1))
        }
        ("pass" | "pick" | "why" | "select" | "witness" | "plot", Some((value, Data::List(_)))) => {
            Command::parse(name, &typed(document, value, name)?)
        }
        (_, Some((_, Data::Empty | Data::Null))) if may_stand_alone(name) => Command::parse(name, ""),
        (_, Some((value, _))) => Command::parse(name, document.text(value, &format!("`{name}`"))?),
    };
    let checked = command.and_then(|command| match (&command, program) {
        (Command::Set(settings), _) => blank.clone().set_all(settings).map(|()| command),
        (Command::Present(Presentation::Plot(names)), Some(program)) => {
            program.check_variables(names).map(|()| command)
        }
        (Command::Break(text), Some(program)) => Breakpoint::parse(program, text).map(|_| command),
        (
            Command::Present(
                Presentation::Why(label, _) | Presentation::Select(label, _) | Presentation::Witness(label, _),
            ),
            Some(program),
        ) => program.node(label).map(|_| command),
        _ => Ok(command),
    });
    checked.map_err(|cause| document.error(node, cause))
}

fn expectation(document: &Document, node: &Node) -> Result<Value> {
    let known = || ALWAYS.iter().chain(ON_REQUEST).copied();
    for (name, key, _) in document.entries(node, "`expect`")? {
        if known().all(|field| field != name) {
            return Err(document.error(key, unknown("key", name, known())));
        }
    }
    data(document, node)
}

fn data(document: &Document, node: &Node) -> Result<Value> {
    match &node.data {
        Data::Empty => {
            Err(document.error(node, "a value is missing here").hint("write `null` for an unreachable state"))
        }
        Data::Null => Ok(Value::Null),
        Data::Text(text) => Ok(Value::String(text.clone())),
        Data::List(items) => items.iter().map(|item| data(document, item)).collect(),
        // `{a+b, a*b}`
        Data::Map(entries)
            if !entries.is_empty() && entries.iter().all(|(_, value)| matches!(value.data, Data::Empty)) =>
        {
            entries.iter().map(|(key, _)| data(document, key)).collect()
        }
        Data::Map(_) => {
            let entries = document
                .entries(node, "`expect`")?
                .into_iter()
                .map(|(name, _, value)| Ok((name.to_string(), data(document, value)?)));
            entries.collect::<Result<_>>().map(Value::Object)
        }
    }
}

/// Whether `name:` with no value is a command. After `step:` or `back:` a number was more likely forgotten.
fn may_stand_alone(name: &str) -> bool {
    SPECS.iter().any(|spec| spec.name == name && spec.argument.is_empty())
        || matches!(name, "ask" | "compare" | "samples" | "plot")
}
