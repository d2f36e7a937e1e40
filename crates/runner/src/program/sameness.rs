//! Tells whether two programs are the same code under other names of their scripts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::paths::normalised;
use super::{Program, is_code};
use crate::Key;

impl Program {
    /// Whether the two differ at most in what their scripts are called. A script must stay in its
    /// folder, because it may load other code from there.
    pub(crate) fn has_same_code_as(&self, other: &Self) -> bool {
        self.by_content() == other.by_content()
    }

    /// The arguments and files, with its digest in place of the name of each script.
    fn by_content(&self) -> (Vec<String>, BTreeMap<PathBuf, Key>) {
        let unnamed = |name: &String| {
            let path = Path::new(name);
            let is_program = self.arguments.first() == Some(name);
            let is_script = is_program || (self.arguments.contains(name) && is_code(path));
            match self.files.get(name) {
                Some(digest) if is_script => {
                    let ending = path.extension().unwrap_or_default();
                    let renamed = path.with_file_name(digest.to_string());
                    renamed.with_extension(ending).display().to_string()
                }
                _ => name.clone(),
            }
        };
        let files = self.files.iter();
        (
            self.arguments.iter().map(unnamed).collect(),
            files
                .map(|(name, &digest)| (normalised(unnamed(name).as_ref()), digest))
                .collect(),
        )
    }
}
