//! Reads the `plots` and the `style` of a `report:` block.

use coverlab_runner::Error;
use coverlab_runner::yaml::Node;

use super::reader::{Reader, choose, set};
use super::{PLOTS, PlotKind, PlotSpec};
use crate::plot::{Colour, Style, WIDTH};

const STYLE_KEYS: &[&str] = &["width", "titles", "colours"];
const PLOT_KEYS: &[&str] = &["kind", "name", "algorithms", "where", "width"];

/// The pixels in each unit of length.
const UNITS: [(&str, f64); 4] = [
    ("mm", MILLIMETRE),
    ("cm", 10.0 * MILLIMETRE),
    ("in", 96.0),
    ("pt", 96.0 / 72.27),
];
const MILLIMETRE: f64 = 96.0 / 25.4;
/// The smallest type of a plot has 7.9 pt at this width, and so still 7.3 pt in the narrowest usual
/// column, that of the article class.
const COLUMN: f64 = 84.0 * MILLIMETRE;

/// The width and the titles that a `report:` block asks for.
pub(crate) fn style_of(report: Option<&Node>) -> Result<Style, Error> {
    let mut style = Style::default();
    let entries = report.map_or(Ok(&[][..]), Node::entries)?;
    if let Some((_, block)) = entries.iter().find(|it| matches!(it.0.text(), Ok("style"))) {
        let fields = block.fields(STYLE_KEYS)?;
        set(&mut style.width, fields.get("width"), width)?;
        set(&mut style.titles, fields.get("titles"), Node::flag)?;
    }
    Ok(style)
}

fn width(node: &Node) -> Result<f64, Error> {
    let text = node.text()?;
    let length = UNITS.iter().find_map(|(unit, pixels)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * pixels)
    });
    match (text, length) {
        ("page", _) => Ok(WIDTH),
        ("column", _) => Ok(COLUMN.round()),
        (_, Some(length)) if (69.99..=300.01).contains(&(length / MILLIMETRE)) => {
            Ok(length.round())
        }
        _ => Err(node.error(format!(
            "a width is `page`, `column`, or a length from 70mm to 300mm in mm, cm, in or pt, and \
             not `{text:.60}`"
        ))),
    }
}

impl Reader<'_> {
    /// A kind that is listed twice with no keys of its own counts once.
    pub(super) fn plots(&self, list: &Node, style: Style) -> Result<Vec<PlotSpec>, Error> {
        let (mut plots, mut bare_kinds) = (Vec::new(), Vec::new());
        for node in list.items() {
            if node.is_map() {
                plots.push(self.plot(node, style)?);
                continue;
            }
            let (_, kind) = choose(node, "plot", &PLOTS)?;
            if !bare_kinds.contains(&kind) {
                bare_kinds.push(kind);
                plots.push(PlotSpec::standard(kind, style));
            }
        }
        Ok(plots)
    }

    fn plot(&self, node: &Node, mut style: Style) -> Result<PlotSpec, Error> {
        let fields = node.fields(PLOT_KEYS)?;
        let (_, kind) = choose(fields.require("kind")?, "plot", &PLOTS)?;
        set(&mut style.width, fields.get("width"), width)?;
        let mut selection = self.selection(&fields)?;
        if kind == PlotKind::Effects && selection.methods.is_some() {
            self.add_factorial(&mut selection, node)?;
        }
        Ok(PlotSpec {
            kind,
            name: fields.text("name")?.map(str::to_owned),
            selection,
            style,
        })
    }

    pub(super) fn colours(&self, style: &Node) -> Result<Vec<(usize, Colour)>, Error> {
        let mut colours = Vec::new();
        let listed = style.fields(STYLE_KEYS)?.get("colours");
        for (name, value) in listed.map_or(Ok(&[][..]), Node::entries)? {
            let colour = value
                .text()
                .ok()
                .and_then(Colour::from_hex)
                .ok_or_else(|| {
                    name.error("a colour is hexadecimal and in quotes, such as \"#0072b2\"")
                })?;
            colours.extend(self.methods(name)?.into_iter().map(|it| (it, colour)));
        }
        Ok(colours)
    }
}
