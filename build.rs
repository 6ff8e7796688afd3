//! Generates the parser from the grammar, and the list of built-in files.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()?;

    let mut entries = Vec::new();
    for folder in ["programs", "programs/analyses", "programs/lessons", "themes"] {
        println!("cargo::rerun-if-changed={folder}");
        for entry in fs::read_dir(folder)? {
            let path = format!("{folder}/{}", entry?.file_name().to_string_lossy());
            if [".while", ".yaml", ".dfa"].iter().any(|extension| path.ends_with(extension)) {
                entries
                    .push(format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),"));
            }
        }
    }
    entries.sort();
    fs::write(Path::new(&env::var("OUT_DIR")?).join("builtin.rs"), format!("&[{}]", entries.concat()))?;
    Ok(())
}
