//! The `.aux.xml` file in which GDAL and ArcGIS keep what a raster's own tags do not say. As in GDAL,
//! its values overrule those of the tags.

use std::path::{Path, PathBuf};

use crate::formats::text;
use crate::{Error, limits};

/// The text of the file, which is empty if the raster has none.
pub(crate) struct Sidecar(String);

fn with_ending(raster: &Path, ending: &str) -> PathBuf {
    let mut name = raster.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

impl Sidecar {
    /// Refuses a raster that has a mask in a file beside it.
    pub(crate) fn beside(raster: &Path) -> Result<Self, Error> {
        if with_ending(raster, ".msk").is_file() {
            return Err(Error::new(raster.display(), super::HAS_MASK));
        }
        let path = with_ending(raster, ".aux.xml");
        if !path.is_file() {
            return Ok(Self(String::new()));
        }
        text::read_text(&path, limits::FILE_BYTES).map(Self)
    }

    /// The content of the first element of this name.
    pub(super) fn text(&self, name: &str) -> Option<String> {
        let (before, _) = self.0.split_once(&format!("</{name}>"))?;
        let content = before.rsplit_once('>')?.1.trim();
        Some(quick_xml::escape::unescape(content).ok()?.into())
    }

    pub(super) fn number(&self, name: &str) -> Option<f64> {
        self.text(name)?.parse().ok()
    }

    /// The transform from columns and rows to x and y.
    pub(super) fn transform(&self) -> Option<[[f64; 3]; 2]> {
        let text = self.text("GeoTransform")?;
        let numbers: Option<Vec<f64>> = text.split(',').map(|it| it.trim().parse().ok()).collect();
        let [x, x_across, x_down, y, y_across, y_down] = numbers?.try_into().ok()?;
        Some([[x, x_across, x_down], [y, y_across, y_down]])
    }
}
