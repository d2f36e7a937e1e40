//! Reads which modules of a crate name which others. Test code is left out.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The names from the root of a crate down to a module or an item.
pub type ItemPath = Vec<String>;

#[derive(Debug)]
pub struct Import {
    /// The module that has the import.
    pub from: ItemPath,
    /// What it names, by way of the module that the root takes it from, if it is named through the
    /// root.
    pub to: ItemPath,
}

/// Every path that starts with `crate` or `super`, in a `use`, in code or in a macro.
pub fn of_crate(root_file: &Path) -> Vec<Import> {
    let mut reader = Reader {
        folder: root_file.parent().unwrap(),
        imports: Vec::new(),
        modules: Vec::new(),
        reexports: BTreeMap::new(),
    };
    reader.read_file(root_file, &[]);
    let Reader {
        mut imports,
        modules,
        reexports,
        ..
    } = reader;
    for import in &mut imports {
        if let Some(origin) = reexports.get(&import.to[0])
            && !modules.contains(&import.to[0])
        {
            import.to = origin.clone();
        }
    }
    // What the root itself defines or names belongs to no module.
    imports.retain(|import| !import.from.is_empty() && modules.contains(&import.to[0]));
    imports
}

struct Reader<'a> {
    folder: &'a Path,
    imports: Vec<Import>,
    /// Those directly under the root.
    modules: Vec<String>,
    reexports: BTreeMap<String, ItemPath>,
}

impl Reader<'_> {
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
                (TokenTree::Ident(word), _) if word == "use" && module.is_empty() => {
                    let (paths, after) = use_tree(after);
                    for path in paths.into_iter().map(|path| resolve(&path, module)) {
                        self.reexports.insert(path[path.len() - 1].clone(), path);
                    }
                    after
                }
                (TokenTree::Ident(word), [_, ..]) if word == "crate" || word == "super" => {
                    let (paths, after) = use_tree(rest);
                    for to in paths
                        .iter()
                        .map(|path| resolve(path, module))
                        .filter(|to| !to.is_empty())
                    {
                        self.imports.push(Import {
                            from: module.to_vec(),
                            to,
                        });
                    }
                    after
                }
                _ => after,
            };
        }
    }

    fn read_module(&mut self, module: &[String], body: &TokenTree) {
        if let [name] = module {
            self.modules.push(name.clone());
        }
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

/// The paths of a tree such as `a::{b, c::d}` at the start of `tokens`, and the tokens after it.
fn use_tree(tokens: &[TokenTree]) -> (Vec<ItemPath>, &[TokenTree]) {
    let is = |token: &TokenTree, text: &str| token.to_string() == text;
    match tokens {
        [TokenTree::Ident(name), first, second, rest @ ..] if is(first, ":") && is(second, ":") => {
            let (mut tails, rest) = use_tree(rest);
            if tails.is_empty() {
                tails.push(Vec::new());
            }
            (
                tails
                    .into_iter()
                    .map(|tail| [vec![name.to_string()], tail].concat())
                    .collect(),
                rest,
            )
        }
        [TokenTree::Ident(name), rest @ ..] => (vec![vec![name.to_string()]], rest),
        [TokenTree::Group(group), rest @ ..] if group.delimiter() == Delimiter::Brace => {
            let inner: Vec<TokenTree> = group.stream().into_iter().collect();
            (
                inner
                    .split(|token| is(token, ","))
                    .flat_map(|branch| use_tree(branch).0)
                    .collect(),
                rest,
            )
        }
        _ => (Vec::new(), tokens),
    }
}

fn resolve(path: &[String], module: &[String]) -> ItemPath {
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
