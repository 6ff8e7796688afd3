//! Session → YAML.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::{Trace, VERSION};
use crate::base::error::{Error, Result};
use crate::base::text::join;
use crate::base::{files, host, yaml};
use crate::debugger::Debugger;
use crate::debugger::catalog::{self, short_name};
use crate::debugger::choices::{OptionKey, switch};
use crate::debugger::command::{Command, Presentation};
use crate::debugger::options::{self, Options};

/// A number is written without quotes, unless that would change its text, as it would for `007`.
fn scalar(text: &str) -> Value {
    match text.parse::<u64>() {
        Ok(number) if number.to_string() == text => json!(number),
        _ => json!(text),
    }
}

/// The options in the spelling of the schema, which is stricter than the reader: `1,000` and `FIFO` are `1000` and `fifo`.
fn settings(options: &Options) -> Map<String, Value> {
    use OptionKey::*;
    let mut settings = Map::new();
    for (name, value) in options.given() {
        let Ok(spec) = options::find(name) else { continue };
        let plain = match spec.key {
            Analysis if catalog::is_file(value) => short_name(value).to_string(),
            Analysis => options.analysis.name.clone(),
            Seed | Delay | NarrowRounds | MaxSteps | Context => value.to_lowercase().replace([',', '_', '+', ' '], ""),
            Thresholds => value.to_lowercase().replace('+', ""),
            Mop | ShortCircuit | Repeat => if matches!(switch(value), Ok(true)) { "on" } else { "off" }.to_string(),
            Solver | Order | Narrow | Nodes | Fill | Inner | Start | Tests | Book | Dialect | Leaders
            | Interference => value.to_lowercase(),
            Widen | Live | Input | Range | Abstract | Branch | Function | Taint | After => value.clone(),
        };
        settings.insert(name.to_string(), scalar(&plain));
    }
    settings
}

/// The commands that a session is made of.
fn entry(command: &Command) -> Option<Value> {
    Some(match command {
        Command::Goto(Some(step)) => json!({"goto": step}),
        Command::GotoPass(number) => json!({"goto": format!("pass {number}")}),
        Command::Pass(passes) => json!({"pass": passes}),
        Command::Break(text) => json!({"break": text}),
        Command::Delete(number) => json!({"delete": number.map_or(json!("all"), |number| json!(number))}),
        Command::Pick(labels, None) => json!({"pick": labels}),
        Command::Pick(labels, Some(context)) => json!({"pick": format!("{} in \"{context}\"", join(labels, " "))}),
        Command::Set(given) => json!({"set": settings(&Options::only(given).ok()?)}),
        Command::Widen => json!("widen"),
        Command::Switch(number) => json!({"switch": number}),
        Command::Present(Presentation::Say(text)) => json!({"say": text}),
        Command::Step(_)
        | Command::Back(_)
        | Command::Goto(None)
        | Command::Next(_)
        | Command::Previous(_)
        | Command::Continue
        | Command::ReverseContinue
        | Command::Present(_) => return None,
    })
}

impl Debugger {
    /// The session as a trace that has the program's text in it, and so replays anywhere.
    pub fn to_trace(&self) -> Result<String> {
        if let Some(run) = &self.branches()[0].followed {
            let message = format!("a trace holds only the solver's own steps, and these are those of {}", run.name);
            return Err(Error::new(message).hint("pass that file on with the program; --follow opens it again"));
        }
        let (options, script) = self.session();
        let source = self.source();
        let name = Path::new(&source.name).file_name().unwrap_or_default().to_string_lossy();
        let script: Value = script.iter().filter_map(entry).collect();
        let mut rules = Map::new();
        for written in self.own_analyses() {
            let name = short_name(&written.file);
            if rules.insert(name.to_string(), json!(written.text)).is_some_and(|other| other != written.text) {
                return Err(Error::new(format!(
                    "this session has two analyses named {name}, and a trace can hold only one"
                )));
            }
        }
        let mut trace = json!({"version": VERSION, "name": name, "source": source.text, "options": settings(options), "script": script});
        if !rules.is_empty() {
            trace["rules"] = Value::Object(rules);
        }
        let mut bytes = Vec::new();
        yaml::write(&mut bytes, &trace).map_err(|cause| Error::new(cause.to_string()))?;
        // What could not be opened again must not be saved as if it could.
        let text = files::decode(&bytes)?;
        Trace::parse("the saved trace", &text, None)?;
        Ok(text)
    }
}

pub fn save(debugger: &Debugger, path: &Path) -> Result<()> {
    host::write(path, debugger.to_trace()?.as_bytes())
}
