//! Finds the local modules that a Python script imports, by reading it and never running it.
//!
//! The modules become part of job keys, so a change to these rules changes users' keys. A module
//! that the rules miss is watched instead, if the solver reports it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::paths::normalised;

const MAX_MODULES: usize = 1000;
/// A longer expression is not taken for a path.
const MAX_EXPRESSION_BYTES: usize = 500;

/// The files of the modules that `scripts` import, directly or through each other. A module is
/// looked for beside the scripts, in the folders that they add to `sys.path` by name, and in
/// `other_roots`. All paths are relative to `folder`, unless they are absolute.
pub(super) fn local_modules(
    scripts: &[PathBuf],
    other_roots: &[PathBuf],
    folder: &Path,
) -> BTreeSet<PathBuf> {
    let mut roots: BTreeSet<PathBuf> = other_roots.iter().cloned().collect();
    roots.extend(scripts.iter().map(|script| parent_of(script)));
    let mut files: BTreeSet<PathBuf> = scripts.iter().map(|it| normalised(it)).collect();
    // A module may add a folder in which an earlier import is then found.
    loop {
        let sizes = (roots.len(), files.len());
        for file in files.clone() {
            let Ok(code) = std::fs::read(folder.join(&file)) else {
                continue;
            };
            let mut variables = BTreeMap::new();
            for statement in statements(&String::from_utf8_lossy(&code)) {
                if statement.contains("sys.path") && statement.len() < MAX_EXPRESSION_BYTES {
                    let statement = expanded(&statement, &variables);
                    roots.extend(added_folders(&statement, &file, folder));
                } else if let Some((name, value)) = assignment(&statement) {
                    variables.insert(name.to_owned(), expanded(value, &variables));
                }
                for module in imported_modules(&statement) {
                    files.extend(files_of_module(&module, &file, &roots, folder));
                }
            }
        }
        if (roots.len(), files.len()) == sizes || files.len() > MAX_MODULES {
            break;
        }
    }
    for script in scripts {
        files.remove(&normalised(script));
    }
    files
}

/// Whether the code may load a module whose name it computes.
pub(super) fn has_computed_imports(code: &str) -> bool {
    let signs = ["importlib", "__import__", "runpy", "exec("];
    signs.iter().any(|sign| code.contains(sign))
}

fn parent_of(file: &Path) -> PathBuf {
    normalised(&file.join(".."))
}

/// The statements without comments, each on one line. Only an import or a call on `sys.path` is
/// followed through open brackets, since a bracket may also stand in a string.
fn statements(code: &str) -> Vec<String> {
    let code = code.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let (mut statements, mut open) = (Vec::new(), String::new());
    for line in code.replace("\\\n", " ").split(['\n', '\r']) {
        open += line.split('#').next().unwrap_or_default();
        let may_continue = open.contains("sys.path") || open.contains("import (");
        if may_continue && open.matches('(').count() > open.matches(')').count() {
            open.push(' ');
        } else {
            statements.extend(open.split(';').map(|part| part.trim().to_owned()));
            open.clear();
        }
    }
    statements
}

/// The dotted names that a statement may import. In `from a import b`, `b` may be a module too.
fn imported_modules(statement: &str) -> Vec<String> {
    // An import may follow `try:` or `if …:` on its line.
    let statement = statement.rsplit(':').next().unwrap_or_default().trim();
    let names = |list: &str| -> Vec<String> {
        let items = list.trim_matches([' ', '\t', '(', ')']).split(',');
        let first_words = items.filter_map(|item| item.split_whitespace().next());
        first_words.map(String::from).collect()
    };
    match statement.split_once([' ', '\t']) {
        Some(("import", list)) => names(list),
        Some(("from", rest)) => {
            let Some((package, list)) = rest.split_once(" import") else {
                return Vec::new();
            };
            let package = package.trim();
            let dot = if package.ends_with('.') { "" } else { "." };
            let members = names(list).into_iter();
            let members = members.map(|name| format!("{package}{dot}{name}"));
            members.chain([package.to_owned()]).collect()
        }
        _ => Vec::new(),
    }
}

/// The statement with each of the `variables` in it replaced by the expression that it was given.
fn expanded(statement: &str, variables: &BTreeMap<String, String>) -> String {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let (mut text, mut before) = (String::new(), ' ');
    for piece in statement.split_inclusive(|c| !is_in_name(c)) {
        let name = piece.trim_end_matches(|c| !is_in_name(c));
        let is_in_string = text.matches(['"', '\'']).count() % 2 == 1;
        match variables.get(name) {
            Some(value) if before != '.' && !is_in_string && text.len() < MAX_EXPRESSION_BYTES => {
                text += value;
                text += &piece[name.len()..];
            }
            _ => text += piece,
        }
        before = piece.chars().next_back().unwrap_or(' ');
    }
    text
}

/// The name and the expression of a short assignment, such as `ROOT = Path(__file__).parent`.
fn assignment(statement: &str) -> Option<(&str, &str)> {
    let (target, value) = statement.split_once('=')?;
    let name = target.split(':').next()?.trim();
    (is_identifier(name) && value.len() < MAX_EXPRESSION_BYTES).then_some((name, value.trim()))
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// The folders that a statement on `sys.path` adds, as far as its strings and `__file__` name them.
fn added_folders(statement: &str, file: &Path, folder: &Path) -> Vec<PathBuf> {
    let named: PathBuf = statement.split(['"', '\'']).skip(1).step_by(2).collect();
    let starts = if statement.contains("__file__") {
        let indices = statement.split(".parents[").skip(1);
        let indices = indices.filter_map(|rest| rest.chars().next()?.to_digit(10));
        let levels = statement.matches(".parent").count()
            + statement.matches("dirname(").count()
            + indices.sum::<u32>() as usize;
        vec![file.join("../".repeat(levels.max(1)))]
    } else {
        vec![PathBuf::new(), parent_of(file)]
    };
    let places = starts.iter().map(|start| normalised(&start.join(&named)));
    let is_installed = |place: &Path| place.ends_with("site-packages");
    places
        .filter(|place| folder.join(place).join(".").is_dir() && !is_installed(place))
        .collect()
}

/// The files that the import of a dotted name runs: the module's, and those of its packages. Our
/// own package is no part of a solver.
fn files_of_module(
    module: &str,
    importer: &Path,
    roots: &BTreeSet<PathBuf>,
    folder: &Path,
) -> Vec<PathBuf> {
    let name = module.trim_start_matches('.');
    if module.split('.').next() == Some("coverlab") {
        return Vec::new();
    }
    let starts = match module.len() - name.len() {
        0 => roots.iter().cloned().collect(),
        dots => vec![importer.join("../".repeat(dots))],
    };
    let mut files = Vec::new();
    for start in starts {
        let mut path = normalised(&start);
        for part in name.split('.').take_while(|part| is_identifier(part)) {
            path.push(part);
            files.extend([path.with_extension("py"), path.join("__init__.py")]);
        }
    }
    files.retain(|file| folder.join(file).is_file());
    files
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The modules that `study/main.py` imports if it holds `code`.
    fn found(code: &str) -> Vec<String> {
        let root = tempfile::tempdir().unwrap();
        for (file, content) in [
            ("study/main.py", code),
            ("study/a.py", ""),
            ("study/b.py", "import a"),
            ("study/ops/moves.py", "from . import costs"),
            ("study/ops/costs.py", ""),
            ("study/package/__init__.py", "from .inner import f"),
            ("study/package/inner.py", ""),
            ("lib/shared.py", ""),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        let modules = local_modules(&["main.py".into()], &[], &root.path().join("study"));
        modules.iter().map(|it| it.display().to_string()).collect()
    }

    #[test]
    fn each_way_to_write_an_import_is_followed() {
        let moves = "ops/costs.py ops/moves.py";
        for (code, expected) in [
            ("import os, a as x", "a.py"),
            ("\u{feff}import b\r\n", "a.py b.py"),
            ("def f():\n\tfrom b import g", "a.py b.py"),
            ("x = 1; import a  # import b", "a.py"),
            ("try: import a\nexcept ImportError: pass", "a.py"),
            ("from ops.moves import pick", moves),
            ("from ops import (\n    moves,  # the first\n)", moves),
            ("import os, \\\n    ops.moves", moves),
            ("import package", "package/__init__.py package/inner.py"),
            ("print('import a')\nimport shared, main", ""),
        ] {
            assert_eq!(found(code).join(" "), expected, "{code}");
        }
    }

    #[test]
    fn a_folder_that_is_added_to_the_path_by_name_is_searched() {
        for line in [
            "sys.path.insert(0, '../lib')",
            "sys.path.append(os.path.join(os.path.dirname(__file__), '..', \"lib\"))",
            "sys.path.insert(\n    0, str(Path(__file__).parent.parent / 'lib')\n)",
            "sys.path.append(str(Path(__file__).resolve().parents[1] / 'lib'))",
            "HERE = Path(__file__).parent\nlib: Path = HERE.parent / 'lib'\nsys.path += [str(lib)]",
            "lib = 'ops'\nROOT = dirname(dirname(__file__))\nsys.path.append(join(ROOT, 'lib'))",
        ] {
            let code = format!("{line}\nimport shared");
            assert_eq!(found(&code), ["../lib/shared.py"], "{line}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(200)
        })]

        #[test]
        fn any_text_gives_only_files_that_exist(
            code in r##"(import |from | import |sys\.path|[.,()'"#:;\\\n /é]|a|ops|moves){0,30}"##,
        ) {
            for module in found(&code) {
                prop_assert!(module == "a.py" || module.starts_with("ops/"), "{}", module);
            }
        }
    }
}
