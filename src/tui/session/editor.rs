//! Runs the user's editor, and gives a program that has no file a file to be edited in.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::flow::Source;

/// Writes the program to a new file in the current folder, or in the temporary one if that fails.
pub fn copy_of(program: &Source) -> Result<PathBuf> {
    let stem = Path::new(&program.name).file_stem().unwrap_or_default().to_string_lossy();
    let stem: String = stem.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').take(40).collect();
    let stem = if stem.is_empty() { "program" } else { &stem };
    std::env::current_dir()
        .and_then(|folder| create(&folder, stem, &program.text))
        .or_else(|_| create(&std::env::temp_dir(), stem, &program.text))
        .map_err(|cause| Error::new(format!("cannot make a file to edit: {cause}")))
}

/// Takes the first free name, so that nothing is replaced.
fn create(folder: &Path, stem: &str, text: &str) -> io::Result<PathBuf> {
    let mut path = folder.join(format!("{stem}-edited.while"));
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = folder.join(format!("{stem}-edited-{number}.while"));
    }
    if let Err(cause) = File::create_new(&path)?.write_all(text.as_bytes()) {
        let _ = fs::remove_file(&path);
        return Err(cause);
    }
    Ok(path)
}

/// Opens the file in `$VISUAL` or `$EDITOR`, and waits for it to end.
pub fn edit(path: &Path) -> Result<()> {
    let chosen = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|editor| !editor.trim().is_empty());
    let editor = chosen.unwrap_or(if cfg!(windows) { "notepad" } else { "vi" }.to_string());
    // The path of a program needs no quotes, even with spaces in it.
    let mut command = if Path::new(&editor).is_file() { Command::new(&editor) } else { through_shell(&editor) };
    command.arg(path);
    // The program may have come through a pipe, which is no use to an editor.
    if !io::stdin().is_terminal()
        && let Ok(keyboard) = File::open("/dev/tty")
    {
        command.stdin(keyboard);
    }
    #[cfg(unix)]
    let outcome = super::job::run(&mut command);
    #[cfg(not(unix))]
    let outcome = command.status();
    let cause = match outcome {
        Ok(status) if status.success() => return Ok(()),
        // The shell reports with these two statuses that it could not run the command.
        Ok(status) if status.code() == Some(126) => "it is not executable".to_string(),
        Ok(status) if status.code() == Some(127) => "there is no such command".to_string(),
        Ok(status) => return Err(Error::new(format!("the editor {} failed ({status})", quoted(&editor)))),
        Err(cause) => cause.to_string(),
    };
    Err(Error::new(format!("cannot start the editor {}: {cause}", quoted(&editor))).hint("set EDITOR"))
}

/// As in git, the setting is shell text, and the file is an argument that the shell does not interpret.
#[cfg(not(windows))]
fn through_shell(editor: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("{editor} \"$@\""), editor]);
    command
}

#[cfg(windows)]
fn through_shell(editor: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let mut command = Command::new("cmd");
    // After `call`, cmd leaves the quotes around a program's path alone.
    command.args(["/C", "call"]).raw_arg(editor);
    command
}
