//! Paths of a solver's files, which are relative to the folder of the experiment and may lead out
//! of it.

use std::path::{Component, Path, PathBuf};

/// The path without `.`, and with `..` only at its start. The disk is not asked.
pub(crate) fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match (part, plain.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}

/// How many folders a relative path climbs above its start.
pub(crate) fn levels_above(path: &Path) -> usize {
    let parts = normalised(path);
    let climbs = parts.components().filter(|it| *it == Component::ParentDir);
    climbs.count()
}

/// `file` as seen from `folder`, or as it is if it lies far from there. Both are absolute.
pub(crate) fn seen_from(folder: &Path, file: &Path) -> PathBuf {
    const MOST_LEVELS: usize = 2;
    let near = folder.ancestors().take(MOST_LEVELS + 1).enumerate();
    let mut near = near.filter(|(_, start)| start.parent().is_some());
    let relative = near.find_map(|(levels, start)| {
        Some(Path::new(&"../".repeat(levels)).join(file.strip_prefix(start).ok()?))
    });
    relative.unwrap_or_else(|| file.into())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(2000)
        })]

        #[test]
        fn a_path_stays_in_the_root_from_a_folder_as_deep_as_it_climbs(
            path in r"((\.\.|\.|a|b)/){0,8}f",
        ) {
            let start = Path::new("/root").join("d/".repeat(levels_above(path.as_ref())));
            prop_assert!(normalised(&start.join(&path)).starts_with("/root"));
        }
    }
}
