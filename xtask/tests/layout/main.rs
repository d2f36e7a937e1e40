//! Holds the source to the layout that docs/architecture.md draws.

mod circles;
mod imports;

use std::fs;
use std::path::{Path, PathBuf};

use imports::Import;

/// The solver's layers, from the lowest. Every other module is above them all.
const LAYERS: [&str; 9] = [
    "error",
    "util",
    "model",
    "linear",
    "verify",
    "engine",
    "covering",
    "problems",
    "algorithms",
];

fn imports_of(name: &str) -> Vec<Import> {
    imports::of_crate(&imports::root_file(name))
}

fn broken_rule(Import { from, to }: &Import) -> Option<&'static str> {
    let layer = |module: &String| {
        LAYERS
            .iter()
            .position(|layer| layer == module)
            .unwrap_or(LAYERS.len())
    };
    if layer(&to[0]) > layer(&from[0]) {
        return Some("a higher layer");
    }
    if from[0] == "problems" && to[0] == "problems" && from.len() > 1 && from.get(1) != to.get(1) {
        return Some("another problem");
    }
    let is_superseded = |path: &[String]| path.iter().any(|name| name == "superseded");
    let is_older_name = from[0] == "registry" || from[..] == ["algorithms", "refill"];
    if is_superseded(to) && !is_superseded(from) && !is_older_name {
        return Some("superseded code");
    }
    let is_definition =
        (from[0] == "problems" && from.len() == 2) || from[..] == ["covering", "definition"];
    let verifies = is_definition || from.iter().any(|name| name == "verify");
    let is_of_verify = to.iter().any(|name| name == "verify");
    if is_of_verify && !verifies {
        return Some("the code of `verify`");
    }
    let is_data = ["model", "util"].contains(&&*to[0]) || (to[0] == "problems" && to.len() == 3);
    if from.iter().any(|name| name == "verify") && !is_of_verify && !is_data {
        return Some("the code of a search");
    }
    None
}

fn breaches(imports: &[Import]) -> Vec<String> {
    let describe = |import: &Import| {
        let rule = broken_rule(import)?;
        Some(format!(
            "{} uses {rule}: {}",
            import.from.join("::"),
            import.to.join("::")
        ))
    };
    imports.iter().filter_map(describe).collect()
}

#[test]
fn no_layer_of_the_solver_uses_a_higher_one_and_no_problem_its_neighbour() {
    let imports = imports_of("solver");
    for layer in &LAYERS[1..] {
        assert!(
            imports.iter().any(|import| import.from[0] == *layer),
            "nothing was read of {layer}"
        );
    }
    assert_eq!(breaches(&imports).join("\n"), "");
}

/// The names of the types and traits that a file, or the files under a folder, define outside tests.
fn type_names(path: &Path, names: &mut Vec<String>) {
    if path.is_dir() {
        for entry in fs::read_dir(path).unwrap() {
            type_names(&entry.unwrap().path(), names);
        }
    } else if path.extension().is_some_and(|it| it == "rs") {
        // Associated types and the items of test modules are indented.
        for line in fs::read_to_string(path)
            .unwrap()
            .lines()
            .filter(|it| !it.starts_with([' ', '/']))
        {
            let mut words = line
                .split(|it: char| !it.is_alphanumeric())
                .filter(|it| !it.is_empty());
            if words.any(|it| ["struct", "enum", "trait", "type"].contains(&it)) {
                names.extend(words.next().map(String::from));
            }
        }
    }
}

#[test]
fn no_two_types_of_the_solver_share_a_name() {
    let mut names = Vec::new();
    type_names(imports::root_file("solver").parent().unwrap(), &mut names);
    names.sort();
    let repeated: Vec<_> = names.windows(2).filter(|it| it[0] == it[1]).collect();
    assert!(
        names.len() > 200 && repeated.is_empty(),
        "{repeated:?} among {}",
        names.len()
    );
}

#[test]
fn a_breach_is_found_however_it_is_written() {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("layout");
    fs::create_dir_all(&folder).unwrap();
    let source = r#"
        pub use engine::{Driver, run::Run};
        mod model {
            use crate::{error::Error, Driver};
            fn f() { println!("{}", super::engine::LIMIT); } // crate::problems::a
            #[cfg(test)]
            mod tests { use crate::problems::a; }
        }
        mod error {}
        mod engine { use crate::model::*; }
        mod problems {
            mod a {
                mod search { use super::super::b::Graph; use super::verify::verify; }
                mod verify { use super::{Data, search::Scorer}; use crate::model::Site; }
            }
            mod b { use crate::Run; }
        }
        mod algorithms {
            mod refill { use super::superseded::Tree; }
            mod tandem { use super::superseded::Tree; }
            mod superseded {}
        }"#;
    fs::write(folder.join("lib.rs"), source).unwrap();
    let imports = imports::of_crate(&folder.join("lib.rs"));
    assert_eq!(
        breaches(&imports),
        [
            "model uses a higher layer: engine::Driver",
            "model uses a higher layer: engine::LIMIT",
            "problems::a::search uses another problem: problems::b::Graph",
            "problems::a::search uses the code of `verify`: problems::a::verify::verify",
            "problems::a::verify uses the code of a search: problems::a::search::Scorer",
            "algorithms::tandem uses superseded code: algorithms::superseded::Tree",
        ]
    );
}
