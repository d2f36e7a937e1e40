//! Reads OpenStreetMap's XML format, as the website, Overpass and JOSM write it.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::{Extract, Node};
use crate::Error;
use crate::error::quoted;
use crate::options::Mode;

/// The attributes of an element that matter here.
#[derive(Default)]
struct Attributes {
    /// The `id` of a node, or the `ref` by which a way names a node.
    id: Option<i64>,
    longitude: Option<f64>,
    latitude: Option<f64>,
    key: String,
    value: String,
    is_deleted: bool,
}

impl Attributes {
    fn of(element: &BytesStart) -> Result<Self, String> {
        let mut found = Self::default();
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| "an attribute is malformed")?;
            let text = &*attribute.value;
            match attribute.key.as_ref() {
                "id" | "ref" => found.id = text.trim().parse().ok(),
                "lon" => found.longitude = text.trim().parse().ok(),
                "lat" => found.latitude = text.trim().parse().ok(),
                "k" => found.key = text.into(),
                "v" => found.value = text.into(),
                "action" => found.is_deleted |= text == "delete",
                "visible" => found.is_deleted |= text == "false",
                _ => {}
            }
        }
        Ok(found)
    }

    fn node(&self) -> Option<Node> {
        Node::at(self.id?, [self.longitude?, self.latitude?])
    }
}

/// A way whose end has not been read yet.
#[derive(Default)]
struct OpenWay {
    nodes: Vec<i64>,
    tags: Vec<(String, String)>,
}

pub(crate) fn read(file: &str, text: &str, mode: Mode) -> Result<Extract, Error> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut extract, mut way) = (Extract::default(), None);
    loop {
        let start = reader.buffer_position() as usize;
        let fail = |cause: String| {
            let before = text.as_bytes().get(..start).unwrap_or_default();
            let line = memchr::memchr_iter(b'\n', before).count() + 1;
            Error::at(file, line as u64, cause)
        };
        let event = reader.read_event().map_err(|error| {
            let cause = quoted(&error.to_string());
            fail(format!("the XML is cut short or damaged: {cause}"))
        })?;
        match event {
            Event::Start(element) => begin(&element, &mut extract, &mut way).map_err(fail)?,
            Event::End(element) if element.name().as_ref() == "way" => {
                let OpenWay { nodes, tags } = way.take().unwrap_or_default();
                let tags: Vec<_> = tags.iter().map(|(key, it)| (&**key, &**it)).collect();
                extract.add_way(mode, &tags, &mut nodes.into_iter());
                extract.check_size(file)?;
            }
            Event::End(element) if element.name().as_ref() == "osm" => return Ok(extract),
            Event::Text(remark) if remark.trim_start().starts_with("runtime error") => {
                return Err(fail(format!(
                    "the extract is incomplete, because Overpass stopped with {}",
                    quoted(remark.trim())
                )));
            }
            Event::Eof => {
                let cause = "the file ends before `</osm>`, so it is cut short; download it again";
                return Err(fail(cause.into()));
            }
            _ => {}
        }
    }
}

/// Takes in the start of an element.
fn begin(
    element: &BytesStart,
    extract: &mut Extract,
    way: &mut Option<OpenWay>,
) -> Result<(), String> {
    match (element.name().as_ref(), &mut *way) {
        ("node", _) => {
            let attributes = Attributes::of(element)?;
            if !attributes.is_deleted {
                let cause = "a node needs an `id`, and a `lat` and a `lon` on the globe";
                extract.nodes.push(attributes.node().ok_or(cause)?);
            }
        }
        ("way", _) => *way = (!Attributes::of(element)?.is_deleted).then(OpenWay::default),
        ("nd", Some(way)) => {
            let attributes = Attributes::of(element)?;
            let cause = "an `nd` needs a `ref` with the id of a node";
            way.nodes.push(attributes.id.ok_or(cause)?);
            // Overpass's `out geom` gives the position here.
            extract.nodes.extend(attributes.node());
        }
        ("tag", Some(way)) => {
            let Attributes { key, value, .. } = Attributes::of(element)?;
            way.tags.push((key, value));
        }
        _ => {}
    }
    Ok(())
}
