//! Reads OpenStreetMap's PBF format with `osmpbf`. The blocks of the file are decoded on all cores.

use osmpbf::{Blob, BlobDecode, BlobError, BlobReader, ErrorKind, PrimitiveBlock};

use super::{Extract, Node};
use crate::error::quoted;
use crate::formats::guarded;
use crate::options::Mode;
use crate::{Error, parallel};

/// The features that a file may require of its reader. Another one, such as the history of each
/// element, would change what the elements mean.
const FEATURES: [&str; 3] = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];
/// The blocks that are decoded between two checks of the limits.
const BATCH: usize = 256;

fn damaged(file: &str) -> Error {
    let cause = "this OpenStreetMap PBF file is cut short or damaged; download it again";
    Error::new(file, cause)
}

pub(crate) fn read(file: &str, mut bytes: &[u8], mode: Mode) -> Result<Extract, Error> {
    let mut extract = Extract::default();
    while !bytes.is_empty() {
        let mut blobs = Vec::new();
        while !bytes.is_empty() && blobs.len() < BATCH {
            // The reader takes a file that ends within a block's length for a whole one.
            let next = guarded(|| BlobReader::new(&mut bytes).next()?.ok());
            blobs.push(next.flatten().ok_or_else(|| damaged(file))?);
        }
        let decode_one = |(): &mut (), at: usize| {
            guarded(|| decode(file, &blobs[at], mode)).unwrap_or_else(|| Err(damaged(file)))
        };
        for part in parallel::map(blobs.len(), || (), decode_one) {
            extract.append(part?);
        }
        extract.check_size(file)?;
    }
    Ok(extract)
}

fn decode(file: &str, blob: &Blob, mode: Mode) -> Result<Extract, Error> {
    match blob.decode() {
        Ok(BlobDecode::OsmData(block)) => elements(&block, mode).ok_or_else(|| damaged(file)),
        Ok(BlobDecode::OsmHeader(header)) => {
            let mut required = header.required_features().iter();
            let Some(feature) = required.find(|it| !FEATURES.contains(&it.as_str())) else {
                return Ok(Extract::default());
            };
            let cause = format!(
                "the file needs the feature {}, which coverlab does not read; use an ordinary \
                 extract, without the history of its elements",
                quoted(feature)
            );
            Err(Error::new(file, cause))
        }
        Ok(BlobDecode::Unknown(_)) => Err(damaged(file)),
        Err(error) if matches!(error.kind(), ErrorKind::Blob(BlobError::Empty)) => {
            let other_cause = ". If it is compressed by LZ4 or Zstandard, rewrite it with `osmium \
                               cat FILE -o out.osm.pbf`";
            Err(damaged(file).adding(other_cause))
        }
        Err(_) => Err(damaged(file)),
    }
}

/// None if a node is not on the globe, or a tag is not in the block's table of texts.
fn elements(block: &PrimitiveBlock, mode: Mode) -> Option<Extract> {
    let texts = block.raw_stringtable().iter();
    let texts: Vec<_> = texts.map(|text| String::from_utf8_lossy(text)).collect();
    let (mut extract, mut tags) = (Extract::default(), Vec::new());
    for group in block.groups() {
        for node in group.dense_nodes() {
            let node = Node::at(node.id(), [node.lon(), node.lat()])?;
            extract.nodes.push(node);
        }
        for node in group.nodes() {
            let node = Node::at(node.id(), [node.lon(), node.lat()])?;
            extract.nodes.push(node);
        }
        for way in group.ways() {
            tags.clear();
            for (key, value) in way.raw_tags() {
                tags.push((&**texts.get(key as usize)?, &**texts.get(value as usize)?));
            }
            extract.add_way(mode, &tags, &mut way.refs());
            for (location, id) in way.node_locations().zip(way.refs()) {
                // A node that the writer could not find has a location off the globe.
                let node = Node::at(id, [location.lon(), location.lat()]);
                extract.nodes.extend(node);
            }
        }
    }
    Some(extract)
}
