//! Imports run one way, and the risky dependencies stay behind one module each.

use std::path::{Path, PathBuf};

/// A module may use only those before it.
const LAYERS: [&str; 22] = [
    "base", "syntax", "flow", "domain", "analysis", "run", "rules", "context", "solver", "pass", "prob", "timeline",
    "engine", "debugger", "laws", "exercise", "drawing", "report", "teach", "trace", "tui", "cli",
];

/// Each source file with its text up to its tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.file_stem().unwrap() != "tests");
    let code = |path: &Path| std::fs::read_to_string(path).unwrap().split("mod tests {").next().unwrap().to_string();
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![(path.clone(), code(&path))] }).collect()
}

#[test]
fn imports_run_one_way() {
    let rank =
        |name: &str| LAYERS.iter().position(|layer| *layer == name).unwrap_or_else(|| panic!("{name} is not a layer"));
    for (path, text) in sources(Path::new("src"))
        .into_iter()
        .filter(|(path, _)| !path.ends_with("lib.rs") && !path.ends_with("main.rs"))
    {
        let own = path.iter().nth(1).unwrap().to_str().unwrap().trim_end_matches(".rs");
        for used in text.split("crate::").skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next().unwrap())
        {
            assert!(rank(used) <= rank(own), "{} uses {used}", path.display());
            assert!(
                !matches!((own, used), ("solver" | "timeline", "syntax") | ("domain", "flow")),
                "{} uses {used}",
                path.display()
            );
        }
    }
}

#[test]
fn im_and_serde_yaml_stay_behind_one_module_each() {
    for (name, home) in [(" im::", "persistent.rs"), ("serde_yaml::", "yaml/mod.rs")] {
        let users: Vec<PathBuf> = sources(Path::new("src"))
            .into_iter()
            .filter(|(_, text)| text.contains(name))
            .map(|(path, _)| path)
            .collect();
        assert_eq!(users, [Path::new("src/base").join(home)]);
    }
}

/// What only the feature `terminal` builds, and `host`, through which the core reaches it.
const OUTSIDE_THE_CORE: [&str; 6] =
    ["src/main.rs", "src/cli", "src/base/system", "src/base/host.rs", "src/tui/session", "src/tui/export/cast.rs"];

/// These compile for wasm32, and fail or panic there. The methods are those of `Path`.
const SYSTEM_CALLS: &str = "std::{ std::fs std::env std::thread std::process std::net std::os path::absolute system:: \
    Instant SystemTime io::stdin io::stdout io::stderr print!( println!( .exists() .try_exists() .is_file() .is_dir() \
    .is_symlink() .metadata() .symlink_metadata() .canonicalize() .read_dir() .read_link()";

#[test]
fn the_core_touches_no_operating_system() {
    for (path, text) in sources(Path::new("src")) {
        let is_test = path.iter().any(|part| part == "tests");
        if is_test || OUTSIDE_THE_CORE.iter().any(|outside| path.starts_with(outside)) {
            continue;
        }
        for call in SYSTEM_CALLS.split(' ') {
            // The type that the command returns is no call.
            let is_used = text.replace("std::process::ExitCode", "").contains(call);
            assert!(!is_used, "{} uses {call}; ask `base::host`", path.display());
        }
    }
}

/// The files of `layer` that `text` imports from. A name that a `mod.rs` only passes on counts for its own file.
fn imported<'a>(layer: &str, text: &str, items: &[(&str, &'a PathBuf)]) -> Vec<&'a PathBuf> {
    let mut found = Vec::new();
    for line in text.split(';').filter_map(|statement| statement.split_once("use ")).map(|(_, line)| line) {
        if !line.starts_with("super::") && !line.starts_with(&format!("crate::{layer}::")) {
            continue;
        }
        let names = line.split([',', '{', '}']).filter_map(|path| path.trim().rsplit("::").next());
        for word in names {
            let mut homes: Vec<_> = items.iter().filter(|(name, _)| *name == word).map(|&(_, path)| path).collect();
            homes.dedup();
            if let [home] = homes[..] {
                found.push(home);
            }
        }
    }
    found
}

#[test]
fn the_files_of_a_layer_import_no_ring() {
    for layer in LAYERS {
        let files = sources(&Path::new("src").join(layer));
        let mut items = Vec::new();
        for (path, text) in &files {
            for line in text.lines().filter(|line| !line.starts_with(' ')) {
                let mut words = line.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
                if words.by_ref().take(3).any(|word| ["struct", "enum", "trait", "type", "fn", "const"].contains(&word))
                {
                    items.extend(
                        words.find(|word| *word != "fn").filter(|_| !line.starts_with("//")).map(|name| (name, path)),
                    );
                }
            }
        }
        let mut left: Vec<_> = files.iter().map(|(path, text)| (path, imported(layer, text, &items))).collect();
        // Peeling off the files that import nothing else that is left ends with the rings.
        while let Some(leaf) = left
            .iter()
            .position(|(path, imports)| left.iter().all(|(other, _)| other == path || !imports.contains(other)))
        {
            left.remove(leaf);
        }
        assert!(left.is_empty(), "{left:#?}");
    }
}
