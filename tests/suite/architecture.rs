//! Imports run one way, and the risky dependencies stay behind one module each.

use std::path::{Path, PathBuf};

/// A module may use only those before it.
const LAYERS: [&str; 16] = [
    "base", "syntax", "flow", "domain", "analysis", "context", "solver", "prob", "timeline", "engine", "debugger",
    "answer", "report", "trace", "tui", "cli",
];

/// Each source file with its text up to its tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("tests.rs"));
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
    for (name, home) in [(" im::", "persistent.rs"), ("serde_yaml::", "yaml.rs")] {
        let users: Vec<PathBuf> = sources(Path::new("src"))
            .into_iter()
            .filter(|(_, text)| text.contains(name))
            .map(|(path, _)| path)
            .collect();
        assert_eq!(users, [Path::new("src/base").join(home)]);
    }
}
