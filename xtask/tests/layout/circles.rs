//! Finds circles of imports among sibling modules, at every depth of a crate.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::imports::{self, Import};

/// A key is a module and a sibling that it uses. Its value holds the names that are used.
type Edges<'a> = BTreeMap<(&'a [String], &'a [String]), BTreeSet<&'a str>>;

/// Counts each import as one between the two siblings that hold its ends.
fn between_siblings(imports: &[Import]) -> Edges<'_> {
    let mut edges = Edges::new();
    for Import { from, to } in imports {
        let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
        edges
            .entry((&from[..=shared], &to[..=shared]))
            .or_default()
            .insert(&to[to.len() - 1]);
    }
    edges
}

fn leads_to(edges: &Edges, start: &[String], end: &[String]) -> bool {
    let mut reached = BTreeSet::from([start]);
    let mut waiting = vec![start];
    while let Some(module) = waiting.pop() {
        for &(from, to) in edges.keys() {
            if from == module && reached.insert(to) {
                waiting.push(to);
            }
        }
    }
    reached.contains(end)
}

/// Describes each import between siblings that lies on a circle.
fn circles(root_file: &Path) -> Vec<String> {
    let imports = imports::between_branches(root_file);
    let edges = between_siblings(&imports);
    edges
        .iter()
        .filter(|((from, to), _)| leads_to(&edges, to, from))
        .map(|((from, to), names)| format!("{} uses {}: {names:?}", from.join("::"), to.join("::")))
        .collect()
}

/// A name that a parent only re-exports counts as a use of the sibling that it comes from. A child
/// may use an item that its parent's `mod.rs` defines while the parent uses the child: that does
/// not count as a circle.
#[test]
fn no_crate_has_a_circle_of_modules() {
    let mut found = Vec::new();
    for name in ["solver", "data", "runner", "report", "cli"] {
        let edges = circles(&imports::root_file(name));
        found.extend(edges.iter().map(|edge| format!("{name}: {edge}")));
    }
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn a_circle_is_found_at_any_depth_and_behind_any_reexport() {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("circles");
    fs::create_dir_all(&folder).unwrap();
    let source = r"
        pub use top::Top;
        pub use named::A;
        mod top { use crate::bottom::inner::Bottom; use crate::allowed::Shared; }
        mod bottom { mod inner { fn f() -> crate::Top {} } }
        mod named {
            use a::A;
            use self::b::{B as Renamed};
            mod a { use super::Renamed; }
            mod b { use crate::A; }
        }
        mod deep {
            mod er {
                pub use c::*;
                mod a { use crate::deep::{self}; fn f() { deep::er::b::g(); } }
                mod b { use super::{C, Missing}; }
                mod c { struct C; fn f() { vec![super::a::f()]; } }
            }
        }
        mod glob {
            use a::A;
            mod a { use super::b::*; }
            mod b { use super::*; }
        }
        mod allowed {
            use a::A;
            use anyhow::anyhow;
            struct Shared(A, b::B);
            mod a { use super::{Shared, anyhow, b::B}; }
            mod b {
                use super::Shared;
                #[cfg(test)]
                mod tests { use super::super::A; }
            }
        }";
    fs::write(folder.join("lib.rs"), source).unwrap();
    assert_eq!(
        circles(&folder.join("lib.rs")),
        [
            r#"bottom uses top: {"Top"}"#,
            r#"deep::er::a uses deep::er::b: {"g"}"#,
            r#"deep::er::b uses deep::er::c: {"C"}"#,
            r#"deep::er::c uses deep::er::a: {"f"}"#,
            r#"glob::a uses glob::b: {"*"}"#,
            r#"glob::b uses glob::a: {"A"}"#,
            r#"named::a uses named::b: {"B"}"#,
            r#"named::b uses named::a: {"A"}"#,
            r#"top uses bottom: {"Bottom"}"#,
        ]
    );
}
