//! Searches an anonymous archive for what may still tell whose it is. coverlab cannot take that out
//! of code or data, because job keys cover their content.

use std::path::Path;

use super::STORE;
use super::packing::files_in;
use crate::Error;

/// Names that many machines and accounts have, and so tell nothing.
const COMMON_NAMES: [&str; 6] = ["root", "user", "admin", "ubuntu", "runner", "localhost"];
const SHORTEST_NAME: usize = 3;

/// A warning for each file in `folder` that holds one of the user's `folders`, the user's name
/// or home folder, or one of the `hosts`.
pub(super) fn find<'a>(
    folder: &Path,
    folders: impl Iterator<Item = &'a str>,
    hosts: &[String],
) -> Result<Vec<String>, Error> {
    let variable = |name| std::env::var(name).ok();
    let mut paths = Vec::from_iter(folders.map(String::from));
    paths.extend(variable("HOME"));
    let mut names = hosts.to_vec();
    names.extend(["USER", "LOGNAME"].into_iter().filter_map(variable));
    names.retain(|name| !COMMON_NAMES.contains(&name.as_str()));
    let mut secrets = [paths, names].concat();
    secrets.retain(|secret| secret.len() >= SHORTEST_NAME);

    let mut warnings = Vec::new();
    // The store's copies of files repeat those that are searched under their own names.
    let copies = format!("{STORE}/files/");
    for name in files_in(folder)?
        .iter()
        .filter(|it| !it.starts_with(&copies))
    {
        let path = folder.join(name);
        let content = std::fs::read(&path).map_err(Error::store("read", &path))?;
        let text = format!("{name}\n{}", String::from_utf8_lossy(&content));
        if let Some(secret) = secrets.iter().find(|secret| has_word(&text, secret)) {
            let place = if name.starts_with(STORE) { STORE } else { name };
            warnings.push(format!(
                "The archive is not anonymous: its `{place}` holds `{secret}`, which coverlab \
                 cannot take out without changing your files or results."
            ));
        }
    }
    warnings.dedup();
    Ok(warnings)
}

fn has_word(text: &str, word: &str) -> bool {
    text.match_indices(word).any(|(start, _)| {
        let (before, after) = (&text[..start], &text[start + word.len()..]);
        !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
    })
}
