//! The commands for people who write an analysis: `laws` and `analyses`.

use std::path::Path;

use super::console::{FAILED, emit, tell};
use super::source::load;
use crate::base::error::{Error, Result};
use crate::base::text::{join, printable, quoted};
use crate::debugger::catalog;
use crate::debugger::options::Options;
use crate::laws;
use crate::report::{self, Format};

fn check_format(command: &str, format: Format) -> Result<()> {
    if format == Format::Text || format.is_data() {
        return Ok(());
    }
    Err(Error::new(format!("--format: `{command}` writes text, json or yaml")))
}

pub fn laws(analysis: &str, file: Option<&Path>, format: Format, mut settings: Vec<(String, String)>) -> Result<u8> {
    check_format("laws", format)?;
    if settings.iter().any(|(name, _)| name == "analysis") {
        return Err(Error::new("`laws` takes no --analysis").hint("write `dfa-tui laws ANALYSIS [FILE]`"));
    }
    let needs_program = |name: &&String| ["input", "taint", "function"].contains(&name.as_str());
    if let (None, Some(name)) = (file, settings.iter().map(|(name, _)| name).find(needs_program)) {
        return Err(Error::new(format!("--{name} is about a program")).hint("write `dfa-tui laws ANALYSIS FILE`"));
    }
    settings.push(("analysis".to_string(), analysis.to_string()));
    let program = file.map(|file| load(file, &settings)).transpose()?;
    let options = match &program {
        Some(program) => Options::of(program, &settings)?,
        None => {
            let mut options = Options::default();
            options.set_all(&settings)?;
            options
        }
    };
    if let Some(written) = &options.analysis.written {
        for warning in &written.rules()?.warnings {
            tell(warning);
        }
    }
    let verdicts = match &program {
        Some(program) => laws::on_program(program, &options)?,
        None => laws::on_own_programs(&options)?,
    };
    let name = program.as_ref().map(|program| program.source.name.as_str());
    emit(None, |out| report::laws::write(out, &options.analysis, name, &verdicts, format))?;
    Ok(if verdicts.broken().is_empty() { 0 } else { FAILED })
}

pub fn analyses(name: Option<&str>, format: Format) -> Result<u8> {
    check_format("analyses", format)?;
    let Some(name) = name else { return emit(None, |out| report::laws::write_catalog(out, format)).map(|()| 0) };
    let offer = catalog::find(name)?;
    let Some(written) = &offer.written else {
        let offers = catalog::all();
        let names = offers.iter().filter(|offer| offer.written.is_some()).map(|offer| &offer.name);
        let message = format!("{} is written in Rust, so it has no source to print", quoted(&offer.name));
        return Err(Error::new(message).hint(format!("these have source: {}", join(names, ", "))));
    };
    let mut lines = written.text.lines();
    emit(None, |out| lines.try_for_each(|line| writeln!(out, "{}", printable(line)))).map(|()| 0)
}
