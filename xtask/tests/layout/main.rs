//! Holds the source to the layout that docs/architecture.md draws.

mod circles;
mod imports;

use std::fs;
use std::path::PathBuf;

use imports::Import;

/// The solver's floors, from the lowest. Every other module is above them all.
const FLOORS: [&str; 5] = ["error", "model", "toolbox", "engine", "problems"];

fn imports_of(name: &str) -> Vec<Import> {
    imports::of_crate(&imports::root_file(name))
}

fn broken_rule(Import { from, to }: &Import) -> Option<&'static str> {
    let floor = |module: &String| {
        FLOORS
            .iter()
            .position(|floor| floor == module)
            .unwrap_or(FLOORS.len())
    };
    if floor(&to[0]) > floor(&from[0]) {
        return Some("a higher floor");
    }
    if from[0] == "problems" && to[0] == "problems" && from.len() > 1 && from.get(1) != to.get(1) {
        return Some("another problem");
    }
    let is_definition = from[0] == "problems" && from.len() == 2;
    let verifies = is_definition || from.iter().any(|name| name == "verify");
    let is_of_verify = to.iter().any(|name| name == "verify" || name == "checks");
    if is_of_verify && !verifies {
        return Some("the code of `verify`");
    }
    let is_data = to[0] == "model" || (to[0] == "problems" && to.len() == 3);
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
fn no_floor_of_the_solver_uses_a_higher_one_and_no_problem_its_neighbour() {
    let imports = imports_of("solver");
    for floor in &FLOORS[1..] {
        assert!(
            imports.iter().any(|import| import.from[0] == *floor),
            "nothing was read of {floor}"
        );
    }
    assert_eq!(breaches(&imports).join("\n"), "");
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
        }"#;
    fs::write(folder.join("lib.rs"), source).unwrap();
    let imports = imports::of_crate(&folder.join("lib.rs"));
    assert_eq!(
        breaches(&imports),
        [
            "model uses a higher floor: engine::Driver",
            "model uses a higher floor: engine::LIMIT",
            "problems::a::search uses another problem: problems::b::Graph",
            "problems::a::search uses the code of `verify`: problems::a::verify::verify",
            "problems::a::verify uses the code of a search: problems::a::search::Scorer",
        ]
    );
}
