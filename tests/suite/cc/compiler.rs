//! What a C compiler makes of many programs. They become one file, as starting the compiler is what takes time.

use std::process::Command;

use super::programs::{MACROS, Program};
use crate::support::Desk;

/// `exit` and a false assertion go back to the loop over the programs.
const HEAD: &str = r#"
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
static jmp_buf next_program;
static void judge(int holds, int line) {
  printf("%s %d\n", holds ? "held" : "failed", line);
  if (!holds) longjmp(next_program, 1);
}
#define exit(status) longjmp(next_program, 1)
#define assert(condition) judge(!!(condition), __LINE__)
#define __VERIFIER_assert assert
"#;

#[derive(Default)]
pub struct Behaviour {
    pub output: Vec<String>,
    /// The line of each assertion that was met, and whether it held. Only the last can have failed.
    pub assertions: Vec<(u64, bool)>,
}

pub fn behaviours(programs: &[Program]) -> Vec<Behaviour> {
    let mut all = HEAD.to_string();
    let mut calls = String::new();
    for Program { seed, text, names } in programs {
        for name in names {
            all += &format!("#define {name} {name}_{seed}\n");
        }
        all += &format!("#line 1 \"seed {seed}\"\n{text}");
        for name in names.iter().map(String::as_str).chain(MACROS) {
            all += &format!("#undef {name}\n");
        }
        calls += &format!("puts(\"program\"); if (!setjmp(next_program)) main_{seed}();\n");
    }
    let desk = Desk::new("").with("all.c", format!("{all}int main(void) {{\n{calls}return 0;\n}}\n"));
    let compiler = Command::new("cc").args(["-w", "-o", "all", "all.c"]).current_dir(desk.path()).output();
    let compiler = compiler.expect("this test needs a C compiler named `cc`");
    assert!(compiler.status.success(), "{}", String::from_utf8_lossy(&compiler.stderr));
    let run = Command::new(desk.path().join("all")).output().unwrap();
    assert!(run.status.success(), "{run:?}");

    let mut behaviours: Vec<Behaviour> = Vec::new();
    for line in String::from_utf8(run.stdout).unwrap().lines() {
        match (line.split_once(' '), behaviours.last_mut()) {
            (Some((word @ ("held" | "failed"), number)), Some(last)) => {
                last.assertions.push((number.parse().unwrap(), word == "held"));
            }
            (Some(_), Some(last)) => last.output.push(line.to_string()),
            _ => behaviours.push(Behaviour::default()),
        }
    }
    assert_eq!(behaviours.len(), programs.len());
    behaviours
}
