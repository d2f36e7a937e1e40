//! YAML as a tree that knows its lines and keeps every scalar as the text that was typed.
//!
//! No type is guessed: `no`, `007` and `324_10_0_0_85` stay text until a key asks for a number or a
//! flag.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use coverlab_solver::nearest_name;
use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle};

use crate::{Error, parse_count};

const MAX_DEPTH: usize = 32;
/// The most values in a file once its aliases are expanded.
const MAX_VALUES: usize = 1_000_000;

/// How many values a text counts as where it is repeated.
pub(crate) fn weight(text: &str) -> usize {
    1 + text.len() / 64
}

#[derive(Debug, Clone)]
enum Content {
    Empty,
    Text { text: Arc<str>, is_quoted: bool },
    List(Arc<[Node]>),
    Map(Arc<[(Node, Node)]>),
}

/// A value with the place where it stands.
#[derive(Debug, Clone)]
pub struct Node {
    file: Arc<str>,
    line: usize,
    content: Content,
}

impl Node {
    /// Parses one document. `file` is the name that errors give.
    pub fn parse(file: &str, text: &str) -> Result<Self, Error> {
        let mut builder = Builder {
            open: Vec::new(),
            anchors: HashMap::new(),
            root: None,
            values: 0,
        };
        let file: Arc<str> = file.into();
        let at = |line: usize, content| Self {
            file: file.clone(),
            line: line.max(1),
            content,
        };
        for event in Parser::new_from_str(text) {
            let (event, span) = event.map_err(|error| {
                at(error.marker().line(), Content::Empty).syntax_error(text, &error.info())
            })?;
            let here = |content| at(span.start.line(), content);
            match event {
                Event::Scalar {
                    value,
                    style,
                    anchor_id,
                    ..
                } => {
                    let is_quoted = !matches!(style, ScalarStyle::Plain { .. });
                    let node = here(match &*value {
                        "" | "~" if !is_quoted => Content::Empty,
                        text => Content::Text {
                            text: text.into(),
                            is_quoted,
                        },
                    });
                    builder.add(
                        Built {
                            node,
                            values: weight(&value),
                            depth: 0,
                        },
                        anchor_id,
                        1,
                    )?;
                }
                Event::Alias { anchor_id, .. } => {
                    let built = builder.anchors.get(&anchor_id).cloned();
                    let built = built.ok_or_else(|| {
                        here(Content::Empty).error("an alias cannot stand inside its anchor")
                    })?;
                    let (node, values) = (here(built.node.content), built.values);
                    builder.add(Built { node, ..built }, 0, values)?;
                }
                Event::SequenceStart { anchor_id, .. } => {
                    builder.begin(here(Content::List([].into())), anchor_id)?
                }
                Event::MappingStart { anchor_id, .. } => {
                    builder.begin(here(Content::Map([].into())), anchor_id)?
                }
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => builder.end()?,
                _ => {}
            }
        }
        Ok(builder.root.unwrap_or_else(|| at(1, Content::Empty)))
    }

    fn syntax_error(&self, text: &str, info: &str) -> Error {
        let line = text.lines().nth(self.line - 1).unwrap_or_default();
        let hint = match () {
            () if text
                .lines()
                .take(self.line)
                .any(|line| line.contains(":\u{a0}")) =>
            {
                "; a no-break space follows a colon here or above, where a plain space belongs"
            }
            () if line.trim_start_matches(' ').starts_with('\t') => {
                "; indent with spaces, not tabs"
            }
            () if line.contains('*') && (info.contains("alias") || info.contains("anchor")) => {
                "; put a pattern that starts with * in quotes"
            }
            () => "",
        };
        self.error(format!("this is not valid YAML: {info}{hint}"))
    }

    /// An error at this value's line.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::Experiment {
            file: self.file.to_string(),
            line: self.line,
            cause: cause.to_string(),
        }
    }

    /// The error for a text that is none of `valid`, with the nearest of them.
    pub fn unknown(&self, what: &str, valid: &[&str]) -> Error {
        let typed = self.text().unwrap_or_default();
        let hint = nearest_name(typed, valid.iter().copied())
            .map(|name| format!("; did you mean `{name}`?"));
        self.error(format!(
            "unknown {what} `{typed:.80}`{} (valid: {})",
            hint.unwrap_or_default(),
            valid.join(", ")
        ))
    }

    /// Whether this is a mapping.
    pub fn is_map(&self) -> bool {
        matches!(self.content, Content::Map(_))
    }

    /// Whether this is a list.
    pub fn is_list(&self) -> bool {
        matches!(self.content, Content::List(_))
    }

    pub(crate) fn is_quoted(&self) -> bool {
        matches!(
            self.content,
            Content::Text {
                is_quoted: true,
                ..
            }
        )
    }

    /// A single value, as typed.
    pub fn text(&self) -> Result<&str, Error> {
        match &self.content {
            Content::Text { text, .. } => Ok(text),
            Content::Empty => Err(self.error("a value is missing here")),
            _ => Err(self.error("expected a single value here, not a list or a mapping")),
        }
    }

    /// A single value, read by `parse`.
    pub fn read<T, E: Display>(
        &self,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, Error> {
        parse(self.text()?).map_err(|cause| self.error(cause))
    }

    /// A path, which is relative to the folder of this value's file.
    #[doc(hidden)]
    pub fn path(&self) -> Result<PathBuf, Error> {
        let folder = Path::new(&*self.file).parent().unwrap_or(Path::new(""));
        Ok(folder.join(self.text()?))
    }

    /// A whole number.
    pub fn count(&self) -> Result<u64, Error> {
        self.read(parse_count)
    }

    /// A finite number.
    pub fn number(&self) -> Result<f64, Error> {
        self.read(|text| {
            let number = text
                .trim()
                .replace('_', "")
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| format!("expected a number, not `{text:.60}`"))
        })
    }

    /// True or false.
    pub fn flag(&self) -> Result<bool, Error> {
        self.read(|text| match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(format!("expected true or false, not `{text:.60}`")),
        })
    }

    /// The place in `valid` of a single value; `what` names such a value in the error.
    pub fn choice(&self, what: &str, valid: &[&str]) -> Result<usize, Error> {
        let text = self.text()?;
        valid
            .iter()
            .position(|name| *name == text)
            .ok_or_else(|| self.unknown(what, valid))
    }

    /// The items of a list. Any other value counts as a list of one.
    pub fn items(&self) -> &[Self] {
        match &self.content {
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The values of one axis of a grid: the items, of which there must be some.
    pub(crate) fn axis(&self) -> Result<&[Self], Error> {
        Some(self.items())
            .filter(|items| !items.is_empty())
            .ok_or_else(|| self.error("this list is empty"))
    }

    /// The keys and values of a mapping, in order. A key with nothing after it is an empty mapping.
    pub fn entries(&self) -> Result<&[(Self, Self)], Error> {
        match &self.content {
            Content::Map(entries) => Ok(entries),
            Content::Empty => Ok(&[]),
            _ => Err(self.error("expected `key: value` pairs here")),
        }
    }

    /// A mapping whose keys are all among `valid`.
    pub fn fields(&self, valid: &[&str]) -> Result<Fields<'_>, Error> {
        let entries = self.entries()?;
        entries
            .iter()
            .try_for_each(|(key, _)| key.choice("key", valid).map(drop))?;
        Ok(Fields { map: self, entries })
    }
}

/// A mapping whose keys have been checked.
#[derive(Debug, Clone, Copy)]
pub struct Fields<'a> {
    map: &'a Node,
    entries: &'a [(Node, Node)],
}

impl<'a> Fields<'a> {
    /// The value of a key.
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entries
            .iter()
            .find(|entry| entry.0.text().is_ok_and(|text| text == key))
            .map(|entry| &entry.1)
    }

    /// The value of a key that must be there.
    pub fn require(&self, key: &str) -> Result<&'a Node, Error> {
        self.get(key)
            .ok_or_else(|| self.map.error(format!("the key `{key}` is missing")))
    }

    /// The text of a key, if it is there.
    pub fn text(&self, key: &str) -> Result<Option<&'a str>, Error> {
        self.get(key).map(Node::text).transpose()
    }
}

/// A finished value, with its size and depth once aliases are expanded.
#[derive(Clone)]
struct Built {
    node: Node,
    values: usize,
    depth: usize,
}

struct Builder {
    /// Each unfinished list or mapping, with its anchor and children.
    open: Vec<(Built, usize, Vec<Node>)>,
    anchors: HashMap<usize, Built>,
    root: Option<Node>,
    values: usize,
}

impl Builder {
    fn check_depth(&self, node: &Node, depth: usize) -> Result<(), Error> {
        if self.open.len() + depth > MAX_DEPTH {
            Err(node.error(format!(
                "this is nested deeper than the limit of {MAX_DEPTH} levels"
            )))
        } else {
            Ok(())
        }
    }

    fn begin(&mut self, node: Node, anchor: usize) -> Result<(), Error> {
        self.check_depth(&node, 1)?;
        self.open.push((
            Built {
                node,
                values: 1,
                depth: 1,
            },
            anchor,
            Vec::new(),
        ));
        Ok(())
    }

    fn end(&mut self) -> Result<(), Error> {
        let Some((mut built, anchor, children)) = self.open.pop() else {
            return Ok(());
        };
        built.node.content = if built.node.is_map() {
            into_map(&children)?
        } else {
            Content::List(children.into())
        };
        self.add(built, anchor, 1)
    }

    fn add(&mut self, built: Built, anchor: usize, new_values: usize) -> Result<(), Error> {
        self.check_depth(&built.node, built.depth)?;
        self.values += new_values;
        if self.values > MAX_VALUES {
            return Err(built.node.error(format!(
                "with its aliases the file is past the limit of {MAX_VALUES} values"
            )));
        }
        if anchor != 0 {
            self.anchors.insert(anchor, built.clone());
        }
        match self.open.last_mut() {
            Some((parent, _, children)) => {
                parent.values += built.values;
                parent.depth = parent.depth.max(built.depth + 1);
                children.push(built.node);
            }
            None if matches!(built.node.content, Content::Empty) => {}
            None if self.root.is_some() => {
                return Err(built.node.error(
                    "a second document starts here; a file may hold only one YAML document",
                ));
            }
            None => self.root = Some(built.node),
        }
        Ok(())
    }
}

/// Pairs keys with values, refuses a repeated key, and applies the merge key `<<`.
fn into_map(children: &[Node]) -> Result<Content, Error> {
    let (mut entries, mut merged, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for [key, value] in children.as_chunks().0 {
        if !seen.insert(key.text()?) {
            return Err(key.error(format!("the key `{:.80}` is repeated", key.text()?)));
        }
        match (key.text()?, &value.content) {
            ("<<", _) => merged.extend(value.items()),
            (_, Content::Empty) => entries.push((
                key.clone(),
                Node {
                    line: key.line,
                    ..value.clone()
                },
            )),
            _ => entries.push((key.clone(), value.clone())),
        }
    }
    for map in merged {
        for entry in map.entries()? {
            if seen.insert(entry.0.text()?) {
                entries.push(entry.clone());
            }
        }
    }
    Ok(Content::Map(entries.into()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn message(text: &str) -> String {
        Node::parse("a.yaml", text).unwrap_err().to_string()
    }

    #[test]
    fn scalars_stay_as_typed() {
        let node = Node::parse("a.yaml", "[no, 007, 324_10_0_0_85, 1e5, null, 1.50]").unwrap();
        let texts: Vec<_> = node
            .items()
            .iter()
            .map(|item| item.text().unwrap())
            .collect();
        assert_eq!(texts, ["no", "007", "324_10_0_0_85", "1e5", "null", "1.50"]);
    }

    #[test]
    fn a_merge_key_fills_in_what_is_not_given() {
        let node = Node::parse("a.yaml", "- &base {a: 1, b: 2}\n- {b: 3, <<: *base}").unwrap();
        let fields = node.items()[1].fields(&["a", "b"]).unwrap();
        assert_eq!(
            (fields.text("a").unwrap(), fields.text("b").unwrap()),
            (Some("1"), Some("3"))
        );
    }

    #[test]
    fn mistakes_name_their_line() {
        assert_eq!(
            message("a: 1\nb: 2\na: 3"),
            "a.yaml:3: the key `a` is repeated"
        );
        assert!(
            message("a:\n  - *_85").contains("a.yaml:2: ")
                && message("a:\n  - *_85").contains("in quotes")
        );
        assert!(message("a:\u{a0}1\nb: 2").contains("no-break space"));
        assert!(message("a: 1\n---\nb: 2").contains("a.yaml:3: a second document"));
    }

    #[test]
    fn deep_nesting_and_alias_bombs_are_refused() {
        assert!(message(&("[".repeat(40) + &"]".repeat(40))).contains("limit of 32 levels"));
        let level = |n: usize| format!("- &a{n} [{}]\n", format!("*a{},", n - 1).repeat(10));
        assert!(
            message(&("- &a0 x\n".to_string() + &(1..12).map(level).collect::<String>()))
                .contains("limit of 1000000")
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(3000)
        })]

        #[test]
        fn any_text_gives_a_tree_or_an_error_on_one_of_its_lines(
            text in r#"([-:,\[\]{}&*#|>'"!?%\n\t ab1é]|<<|---|: |- ){0,40}"#,
        ) {
            if let Err(error) = Node::parse("a.yaml", &text) {
                let on_a_line = matches!(error, Error::Experiment { line, .. } if line <= text.lines().count() + 1);
                prop_assert!(on_a_line, "{}", error);
            }
        }
    }
}
