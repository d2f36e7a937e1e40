//! Reads which modules of a crate name which others. Test code is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const ITEM_KEYWORDS: [&str; 7] = ["const", "enum", "fn", "static", "struct", "trait", "type"];

/// The names from the root of a crate down to a module or an item.
pub type ItemPath = Vec<String>;

#[derive(Debug)]
pub struct Import {
    /// The module that has the import.
    pub from: ItemPath,
    /// The import names this module or item.
    pub to: ItemPath,
}

/// Returns the `lib.rs` of the crate in `crates/NAME`.
pub fn root_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../crates/{name}/src/lib.rs"))
}

/// Lists every path that starts with `crate` or `super`, in a `use`, in code or in a macro. Only
/// the re-exports of the root are followed.
pub fn of_crate(root_file: &Path) -> Vec<Import> {
    let source = Source::of_crate(root_file);
    let mut imports = Vec::new();
    for (from, path) in &source.paths {
        if from.is_empty() || !["crate", "super"].contains(&path[0].as_str()) {
            continue;
        }
        let mut to = absolute(path, from);
        to.pop_if(|last| last == "*");
        let Some(first) = to.get(..1) else { continue };
        if let Some(origin) = source.binding(&[], &first[0])
            && !source.modules.contains(first)
        {
            to = absolute(&origin.path, &[]);
        }
        // What the root itself defines belongs to no module.
        if source.modules.contains(&to[..1]) {
            let from = from.clone();
            imports.push(Import { from, to });
        }
    }
    imports
}

/// Lists every path that leads from a module into one that neither holds it nor lies in it. The
/// re-exports of all the modules that hold it are followed.
pub fn between_branches(root_file: &Path) -> Vec<Import> {
    let source = Source::of_crate(root_file);
    let mut imports = Vec::new();
    for (from, path) in &source.paths {
        for to in source.follow(from, from, path, &[]) {
            let from = from.clone();
            imports.push(Import { from, to });
        }
    }
    imports
}

/// A source holds the modules of a crate and the paths in them, as they are written.
#[derive(Default)]
struct Source {
    folder: PathBuf,
    modules: BTreeSet<ItemPath>,
    /// Each path stands beside the module in which it is written.
    paths: Vec<(ItemPath, ItemPath)>,
    /// Each module is mapped to what its `use` declarations bind.
    bindings: BTreeMap<ItemPath, Vec<Leaf>>,
    /// Each entry is a module followed by the name of an item that it defines.
    items: BTreeSet<ItemPath>,
}

impl Source {
    fn of_crate(root_file: &Path) -> Self {
        let mut source = Self {
            folder: root_file.parent().unwrap().to_owned(),
            ..Self::default()
        };
        source.read_file(root_file, &[]);
        source
    }

    /// Follows `path` from the module `at`, and returns the places where it leaves the modules that
    /// hold `user`. `seen` lists the bindings already taken, since `use name::name` leads to
    /// itself.
    fn follow(
        &self,
        user: &[String],
        at: &[String],
        path: &[String],
        seen: &[&Leaf],
    ) -> Vec<ItemPath> {
        if at.starts_with(user) && at != user {
            return Vec::new();
        }
        if !user.starts_with(at) {
            return vec![[at, path].concat()];
        }
        let [name, rest @ ..] = path else {
            return Vec::new();
        };
        let next = absolute(&path[..1], at);
        if next.len() <= at.len() || self.modules.contains(&next) {
            return self.follow(user, &next, rest, seen);
        }
        let mut found = Vec::new();
        for leaf in self.bindings.get(at).into_iter().flatten() {
            let onward = if leaf.name == *name || name == "*" {
                [&leaf.path, rest].concat()
            } else if leaf.name == "*" && self.glob_offers(at, &leaf.path, name) {
                [&leaf.path[..leaf.path.len() - 1], path].concat()
            } else {
                continue;
            };
            if !seen.iter().any(|taken| std::ptr::eq(*taken, leaf)) {
                found.extend(self.follow(user, at, &onward, &[seen, &[leaf]].concat()));
            }
        }
        found
    }

    /// Tells whether a glob that is written in `module` brings in `name`.
    fn glob_offers(&self, module: &[String], glob: &[String], name: &str) -> bool {
        let origin = absolute(&glob[..glob.len() - 1], module);
        let item = [&origin[..], &[name.to_owned()]].concat();
        self.items.contains(&item)
            || self.modules.contains(&item)
            || self.binding(&origin, name).is_some()
    }

    fn binding(&self, module: &[String], name: &str) -> Option<&Leaf> {
        self.bindings
            .get(module)?
            .iter()
            .find(|leaf| leaf.name == name)
    }

    fn read_file(&mut self, file: &Path, module: &[String]) {
        let text =
            fs::read_to_string(file).unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
        self.read(text.parse().unwrap(), module);
    }

    fn read(&mut self, stream: TokenStream, module: &[String]) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut rest = &tokens[..];
        while let [token, after @ ..] = rest {
            rest = match (token, after) {
                (TokenTree::Group(group), _)
                    if is_test_attribute(token) && group.delimiter() == Delimiter::Bracket =>
                {
                    skip_item(after)
                }
                (TokenTree::Group(group), _) => {
                    self.read(group.stream(), module);
                    after
                }
                (TokenTree::Ident(word), [TokenTree::Ident(name), body, after @ ..])
                    if word == "mod" =>
                {
                    self.read_module(&[module, &[name.to_string()]].concat(), body);
                    after
                }
                (TokenTree::Ident(word), _) if word == "use" => {
                    let (leaves, after) = use_tree(&[], after);
                    for leaf in leaves {
                        self.paths.push((module.to_vec(), leaf.path.clone()));
                        self.bindings.entry(module.to_vec()).or_default().push(leaf);
                    }
                    after
                }
                (TokenTree::Ident(word), [TokenTree::Ident(name), ..])
                    if ITEM_KEYWORDS.iter().any(|keyword| word == keyword) =>
                {
                    self.items.insert([module, &[name.to_string()]].concat());
                    after
                }
                (TokenTree::Ident(_), _) if after_separator(after).is_some() => {
                    let (path, after) = plain_path(rest);
                    self.paths.push((module.to_vec(), path));
                    after
                }
                _ => after,
            };
        }
    }

    fn read_module(&mut self, module: &[String], body: &TokenTree) {
        self.modules.insert(module.to_vec());
        if let TokenTree::Group(inline) = body {
            return self.read(inline.stream(), module);
        }
        let place = self.folder.join(module.join("/"));
        let own_file = place.with_extension("rs");
        self.read_file(
            &if own_file.exists() {
                own_file
            } else {
                place.join("mod.rs")
            },
            module,
        );
    }
}

fn is_test_attribute(token: &TokenTree) -> bool {
    matches!(
        token.to_string().replace(' ', "").as_str(),
        "[cfg(test)]" | "[test]"
    )
}

fn skip_item(tokens: &[TokenTree]) -> &[TokenTree] {
    let ends_item = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        other => other.to_string() == ";",
    };
    tokens
        .iter()
        .position(ends_item)
        .map_or(&[], |end| &tokens[end + 1..])
}

/// Returns the tokens after a leading `::`, if there is one.
fn after_separator(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [TokenTree::Punct(first), TokenTree::Punct(second), rest @ ..]
            if first.as_char() == ':' && second.as_char() == ':' =>
        {
            Some(rest)
        }
        _ => None,
    }
}

/// Splits a path such as `a::b::c` from the start of `tokens`.
fn plain_path(mut tokens: &[TokenTree]) -> (ItemPath, &[TokenTree]) {
    let mut path = Vec::new();
    while let [TokenTree::Ident(name), rest @ ..] = tokens {
        path.push(name.to_string());
        match after_separator(rest) {
            Some(rest) => tokens = rest,
            None => return (path, rest),
        }
    }
    (path, tokens)
}

/// A leaf is one path of a `use` with the name that it binds, which is `*` for a glob.
struct Leaf {
    path: ItemPath,
    name: String,
}

/// Splits a tree such as `a::{self, b as c, d::*}` from the start of `tokens`, and puts `prefix`
/// before each of its paths.
fn use_tree<'a>(prefix: &[String], tokens: &'a [TokenTree]) -> (Vec<Leaf>, &'a [TokenTree]) {
    let (stem, rest) = plain_path(tokens);
    let mut path = [prefix, &stem].concat();
    if path.len() > 1 {
        path.pop_if(|last| last == "self");
    }
    let (name, rest) = match rest {
        [TokenTree::Group(group), rest @ ..] if group.delimiter() == Delimiter::Brace => {
            let inner: Vec<TokenTree> = group.stream().into_iter().collect();
            let branches = inner.split(|token| token.to_string() == ",");
            let leaves = branches.flat_map(|branch| use_tree(&path, branch).0);
            return (leaves.collect(), rest);
        }
        [TokenTree::Punct(star), rest @ ..] if star.as_char() == '*' => {
            path.push("*".to_owned());
            ("*".to_owned(), rest)
        }
        [TokenTree::Ident(word), alias, rest @ ..] if word == "as" => (alias.to_string(), rest),
        _ if stem.is_empty() => return (Vec::new(), rest),
        _ => (path[path.len() - 1].clone(), rest),
    };
    (vec![Leaf { path, name }], rest)
}

fn absolute(path: &[String], module: &[String]) -> ItemPath {
    let mut resolved = module.to_vec();
    for name in path {
        match name.as_str() {
            "crate" => resolved.clear(),
            "super" => drop(resolved.pop()),
            "self" => {}
            _ => resolved.push(name.clone()),
        }
    }
    resolved
}
