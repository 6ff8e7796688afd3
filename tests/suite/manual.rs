//! Runs the commands of the README and of `docs`, each page in a folder of its own.
//!
//! A comment `<!-- file NAME -->` or `<!-- append NAME -->` before a block writes that block to a file. In a `console`
//! block the lines after `$ command` must appear in its output, in order; `…` stands for lines that are left out, and
//! a block without a command repeats the last one. The lines of an `sh` block must not be refused.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{BINARY, Desk};

fn shell(desk: &Desk, command: &str) -> (i32, String) {
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", path).env("COLUMNS", "100");
    let output = shell.current_dir(desk.path()).stdin(Stdio::null()).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

/// A command that opens the debugger has checked its files and options by the time it asks for a terminal.
fn run(desk: &Desk, page: &str, command: &str) -> String {
    let (status, output) = shell(desk, &command.replace("cargo run --", "dfa-tui"));
    assert!(status < 2 || output.contains("the debugger needs a terminal"), "{page}: {command}\n{output}");
    output
}

/// Returns how many commands it ran.
fn check(page: &str, text: &str) -> usize {
    let (mut desk, mut commands, mut last) = (Desk::new(""), 0, "");
    std::os::unix::fs::symlink(Path::new("programs").canonicalize().unwrap(), desk.path().join("programs")).unwrap();
    let pieces: Vec<&str> = text.split("\n```").collect();
    for pair in pieces.chunks_exact(2) {
        let (language, body) = pair[1].split_once('\n').unwrap_or((pair[1], ""));
        let comment =
            pair[0].lines().last().unwrap_or("").strip_prefix("<!-- ").and_then(|rest| rest.strip_suffix(" -->"));
        match (comment.and_then(|comment| comment.split_once(' ')), language) {
            (Some(("file", name)), _) => desk = desk.with(name, format!("{body}\n")),
            (Some(("append", name)), _) => {
                let earlier = desk.read(name);
                desk = desk.with(name, format!("{earlier}{body}\n"));
            }
            (_, "sh") => {
                for line in body.lines().filter(|line| !line.starts_with("cargo") || line.starts_with("cargo run")) {
                    run(&desk, page, line);
                    commands += 1;
                }
            }
            (_, "console") => {
                let mut output = String::new();
                for (index, line) in body.lines().enumerate().filter(|(_, line)| line.trim() != "…") {
                    if let Some(command) = line.strip_prefix("$ ").or((index == 0).then_some(last)) {
                        (output, last, commands) = (shell(&desk, command).1, command, commands + 1);
                    }
                    if !line.starts_with("$ ") && !line.trim().is_empty() {
                        let is_it = |printed: &&str| printed.split_whitespace().eq(line.split_whitespace());
                        let rest: Vec<&str> = output.lines().skip_while(|printed| !is_it(printed)).collect();
                        assert!(!rest.is_empty(), "{page}: `{last}` does not print\n{line}\nin\n{output}");
                        output = rest[1..].join("\n");
                    }
                }
            }
            _ => {}
        }
    }
    commands
}

fn pages() -> Vec<(String, String)> {
    let paths = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path()).chain(["README.md".into()]);
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn the_commands_run_and_print_what_is_shown() {
    let commands: usize = pages().iter().map(|(page, text)| check(page, text)).sum();
    assert!(commands > 60, "{commands}");
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (page, text) in pages() {
        let prose: String = text.split("\n```").step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone().into() } else { Path::new(&page).with_file_name(file) };
            assert!(target.exists(), "{page}: {link}");
            if !section.is_empty() {
                let target = std::fs::read_to_string(target).unwrap();
                assert!(target.lines().any(|line| line.starts_with('#') && anchor(line) == section), "{page}: {link}");
            }
        }
    }
}
