//! `export`: pictures, recordings and web pages of the debugger.

use std::path::{Path, PathBuf};

use super::args::{Export, Medium};
use super::console::{check_output, emit, tell};
use super::interactive::with_passes;
use super::iteration::follow;
use super::source::{parse, read_source};
use crate::base::builtin::{Shelf, check_spelling};
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::system::folder::Folder;
use crate::base::system::output::{check_name, extension};
use crate::debugger::Debugger;
use crate::debugger::command::Command;
use crate::debugger::options::Options;
use crate::flow::Program;
use crate::trace::headless::{self, Transcript};
use crate::trace::{Trace, is_trace};
use crate::tui::export::{cast, page, svg};
use crate::tui::{App, Look};

fn open(request: &Export, medium: Option<Medium>) -> Result<App> {
    let mut look = Look::for_export(request.appearance.theme.as_deref(), request.appearance.ascii)?;
    // An asciicast shows the debugger as it is used.
    look.has_keys = matches!(medium, Some(Medium::Cast));
    check_spelling(&request.file, &[Shelf::Programs, Shelf::Lessons])?;
    let mut trace = match read_source(&request.file) {
        Ok((name, text, doubt)) if is_trace(&text) && Program::parse(&name, &text).is_err() => {
            Trace::parse_doubted(&name, &text, Some(files::folder_of(&request.file)), doubt)?
        }
        Ok((name, text, _)) => {
            let program = parse(&name, &text, &request.settings.0)?;
            let debugger = Debugger::new(program.clone(), Options::of(&program, &request.settings.0)?)?;
            let debugger = follow(debugger, request.follow.as_deref())?;
            return Ok(App::new(with_passes(debugger, request.passes.as_deref())?, look));
        }
        Err(_) if Shelf::Lessons.find(&request.file.to_string_lossy()).is_some() => Trace::open(&request.file)?,
        Err(error) => return Err(error),
    };
    for (flag, is_given) in [("--follow", request.follow.is_some()), ("--passes", request.passes.is_some())] {
        if is_given {
            return Err(Error::new(format!("{flag} goes with a program; a trace has its own steps")));
        }
    }
    for message in &trace.program.source.warnings {
        tell(message);
    }
    trace.options.set_all(&request.settings.0)?;
    // A command that cannot be carried out should stop the export, not appear in it.
    headless::replay(&trace, &mut trace.start()?, &mut Transcript::default())?;
    App::with_trace(trace, look)
}

pub fn export(request: &Export) -> Result<u8> {
    let output = request.output.as_deref();
    let medium = request.format.or(match extension(output).as_str() {
        "cast" => Some(Medium::Cast),
        "html" | "htm" => Some(Medium::Html),
        _ => None,
    });
    let mut app = open(request, medium)?;
    if !request.all {
        if request.format.is_none() {
            check_name(output, &["svg", "cast", "html", "htm"])?;
        }
        check_output(output)?;
    }

    let text = match (medium, output) {
        (Some(Medium::Cast | Medium::Html), _) if request.all || request.step.is_some() || request.scene.is_some() => {
            return Err(Error::new(
                "an asciicast or a web page has every frame; --all, --step and --scene are for SVG",
            ));
        }
        (Some(Medium::Cast), _) => cast(&mut app, request.size)?,
        (Some(Medium::Html), _) => page(&mut app, request.size)?,
        (_, Some(folder)) if request.all => return frames(&mut app, request, folder).map(|()| 0),
        _ => {
            position(&mut app, request)?;
            svg(&app.frame(request.size))
        }
    };
    emit(output, |out| out.write_all(text.as_bytes())).map(|()| 0)
}

fn frames(app: &mut App, request: &Export, folder: &Path) -> Result<()> {
    let (stem, mut numbers) = if app.scenes() == 0 { ("step", 0..) } else { ("frame", 1..) };
    let mut next_name = || PathBuf::from(format!("{stem}-{:04}.svg", numbers.next().unwrap_or(0)));
    let draft = Folder::draft(folder)?;
    app.perform(request.size, |shot| draft.put(&next_name(), |out| out.write_all(svg(&shot.screen).as_bytes())))?;
    draft.finish()?;
    let stale = folder.join(next_name());
    if stale.exists() {
        tell(format_args!("warning: {} and the frames after it are left from an earlier export", stale.display()));
    }
    Ok(())
}

/// Goes to the scene and the step that were asked for.
fn position(app: &mut App, request: &Export) -> Result<()> {
    match request.scene.unwrap_or(app.scenes()) {
        0 if request.scene.is_none() => {}
        scene if (1..=app.scenes()).contains(&scene) => app.finish_scene(scene - 1),
        scene if app.scenes() == 0 => {
            return Err(Error::new(format!("there is no scene {scene}; only a trace has scenes")));
        }
        scene => return Err(Error::new(format!("there is no scene {scene}; the last is {}", app.scenes()))),
    }
    if let Some(step) = request.step.as_deref().or((app.scenes() == 0).then_some("end")) {
        let command = Command::parse("goto", step).map_err(|cause| cause.summary().replacen("goto", "--step", 1))?;
        let debugger = &mut app.model.debugger;
        let wanted = if let Command::Goto(wanted) = command { wanted } else { None };
        // With passes, the steps are counted through, as the frames of --all are.
        if request.passes.is_some() {
            let last = debugger.branch().rewrites().map(|rewrite| rewrite.end() + 1).sum::<usize>() - 1;
            if wanted.is_some_and(|wanted| wanted > last) {
                return Err(Error::new(format!("there is no step {step}; the last pass ends at step {last}")));
            }
            return debugger.run(&Command::Step(wanted.unwrap_or(last)));
        }
        debugger.run(&command)?;
        if wanted.is_some_and(|wanted| wanted != debugger.position()) {
            return Err(Error::new(format!("there is no step {step}; the run ends at step {}", debugger.position())));
        }
    }
    Ok(())
}
