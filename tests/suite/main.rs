//! Tests from the outside: through the binary, and through the library's facade.

mod answers;
mod architecture;
mod c;
mod cases;
mod cc;
mod cli;
mod closers;
mod conventions;
mod dialects;
mod drawings;
mod exercises;
mod explanations;
mod faults;
mod files;
mod functions;
mod generate;
mod graphs;
mod heap;
mod interpret;
mod iterations;
mod jumps;
mod language;
mod laws;
mod llvm;
mod machine;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod opening;
mod own;
mod own_laws;
mod own_uses;
mod owners;
mod page;
mod pointers;
mod printing;
mod probability;
mod products;
#[cfg(unix)]
mod pty;
mod published;
mod quiz;
mod records;
mod relations;
mod released;
mod results;
mod runs;
mod screens;
#[cfg(unix)]
mod shell;
mod shrink;
mod support;
mod tables;
#[cfg(unix)]
mod terminal;
mod traces;
mod trials;
mod workbooks;
