//! What the binary owes a real shell: completions that work, and nothing left behind by a signal.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{BINARY, Desk};

#[test]
fn bash_completes_after_every_subcommand() {
    let desk = Desk::new("");
    let script = desk.run("completions bash").out;
    let desk = desk.with("script", &script);
    let function = script.split("complete -F ").nth(1).unwrap().split(' ').next().unwrap();
    for (line, wanted) in [
        ("sol", "solve"),
        ("solve p --narrow-r", "--narrow-rounds"),
        ("solve p --format js", "json"),
        ("check p --kill", "--killgen"),
        ("show p tik", "tikz"),
        ("generate --stud", "--students"),
        ("export --sce", "--scene"),
        ("replay --head", "--headless"),
        ("help sol", "solve"),
    ] {
        let call = format!(
            "source ./script; COMP_WORDS=(dfa-tui {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             {function} dfa-tui \"${{COMP_WORDS[COMP_CWORD]}}\" \"${{COMP_WORDS[COMP_CWORD-1]}}\"; echo \"${{COMPREPLY[*]}}\""
        );
        let output = Command::new("bash").args(["-c", &call]).current_dir(desk.path()).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), wanted, "{line}");
    }
}

fn entries(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn is_begun(path: &Path) -> bool {
    path.metadata().is_ok_and(|data| data.is_file() && data.len() > 0)
        || path.read_dir().is_ok_and(|mut entries| entries.next().is_some())
}

#[test]
fn an_interrupted_command_leaves_nothing_behind() {
    let roster: String = (0..4000).map(|number| format!("student {number}\n")).collect();
    let rows: String = (0..20_000).map(|number| format!("s{number},1,{{}},{{}}\n")).collect();
    let desk = Desk::new("skip").with("roster", roster).with("all.csv", format!("student,label,entry,exit\n{rows}"));
    let before = entries(desk.path());
    for command in [
        "solve diverge --steps --format json -o out.json",
        "generate -a lv --students roster -o deep/class",
        "export diverge --max-steps 1500 --all -o frames",
        "check p all.csv -a lv --feedback feedback",
    ] {
        let mut child = Command::new(BINARY);
        child.args(command.split(' ')).current_dir(desk.path()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = child.spawn().unwrap();
        while !entries(desk.path()).iter().any(|name| name.starts_with(".tmp") && is_begun(&desk.path().join(name))) {
            assert!(child.try_wait().unwrap().is_none(), "{command} ended without a draft");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()), "{command}");
        assert_eq!(entries(desk.path()), before, "{command}");
    }
}

#[test]
fn a_folder_that_cannot_be_finished_stays_as_it_was() {
    let desk =
        Desk::new("skip").with("ada.csv", "").with("ben.csv", "").with("out/ada.txt", "old").with("out/ben.txt/x", "");
    desk.run("check p ada.csv ben.csv -a lv --feedback out").fails_with(2, "it is a folder");
    assert_eq!(entries(&desk.path().join("out")), ["ada.txt", "ben.txt"]);
    assert_eq!(desk.read("out/ada.txt"), "old");
}
