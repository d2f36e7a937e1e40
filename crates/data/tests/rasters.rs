//! Rasters as the `tiff` crate writes them. The tests of the command compare with GDAL.

mod common;

use std::io::Cursor;

use common::{assert_refused, read, read_files};
use coverlab_data::Instance;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tiff::encoder::colortype::{Gray32Float, RGB8};
use tiff::encoder::{Compression, TiffEncoder};
use tiff::tags::Tag;

const ASK: &str = "facilities=1 radius=1m";
/// The GeoKey directory of UTM zone 32N.
const UTM: [u16; 12] = [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32632];

/// A raster of 100 m cells, whose no-data value is -9999.
fn raster(width: usize, values: &[f32], keys: &[u16]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let encoder = TiffEncoder::new(&mut bytes).unwrap();
    let mut encoder = encoder.with_compression(Compression::Packbits);
    let (width, height) = (width as u32, (values.len() / width) as u32);
    let mut image = encoder.new_image::<Gray32Float>(width, height).unwrap();
    let corner = [0.0, 0.0, 0.0, 500_000.0, 5_600_000.0, 0.0];
    let tags = image.encoder();
    tags.write_tag(Tag::ModelPixelScaleTag, &[100.0, 100.0, 0.0][..])
        .unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &corner[..]).unwrap();
    tags.write_tag(Tag::GeoKeyDirectoryTag, keys).unwrap();
    tags.write_tag(Tag::GdalNodata, "-9999").unwrap();
    image.rows_per_strip(2).unwrap();
    image.write_data(values).unwrap();
    bytes.into_inner()
}

/// The id, the position and the demand of each customer.
fn customers(instance: &Instance) -> Vec<(&str, [f64; 2], f64)> {
    let territory = instance.problem.territory().unwrap();
    let (ids, points) = (territory.customers().ids(), territory.customers().points());
    (0..ids.len())
        .map(|at| (&*ids[at], points.unwrap()[at], territory.demands().get(at)))
        .collect()
}

#[test]
fn the_customers_are_the_centres_of_the_cells_with_demand() {
    let values = [1.5, 0.0, -9999.0, f32::NAN, 2.0, 0.0, 0.0, 0.0, 4.0];
    let instance = read(raster(3, &values, &UTM), ASK).unwrap();
    let expected = [
        ("r0c0", [500_050.0, 5_599_950.0], 1.5),
        ("r1c1", [500_150.0, 5_599_850.0], 2.0),
        ("r2c2", [500_250.0, 5_599_750.0], 4.0),
    ];
    assert_eq!(customers(&instance), expected);
    let with_large_cell = raster(6, &[10.0, 20.0, 30.0, 60.0, 5.0, 125.0], &UTM);
    let warnings = read(with_large_cell, "facilities=1 radius=1km")
        .unwrap()
        .warnings;
    assert!(
        warnings.is_empty(),
        "no cell is a row of totals: {warnings:?}"
    );
    let summed = read(raster(3, &values, &UTM), &format!("{ASK} cell_size=200m")).unwrap();
    let expected = [
        ("r0-1c0-1", [500_100.0, 5_599_900.0], 3.5),
        ("r2-2c2-2", [500_250.0, 5_599_750.0], 4.0),
    ];
    assert_eq!(customers(&summed), expected);
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_cell_size_keeps_the_total(
        width in 1..12_usize,
        eighths in prop::collection::vec(0..99_u8, 24..130),
        size in 1..2000_u32,
    ) {
        let mut values: Vec<f32> = eighths.iter().map(|&it| f32::from(it) / 8.0).collect();
        values.truncate(values.len() / width * width);
        let instance = read(raster(width, &values, &UTM), &format!("{ASK} cell_size={size}m"));
        let total: f32 = values.iter().sum();
        prop_assert_eq!(instance.unwrap().problem.total(), f64::from(total));
    }
}

#[test]
fn a_raster_past_the_limit_of_customers_names_a_cell_size_that_fits() {
    let large = raster(1001, &vec![1.0; 1001 * 1000], &UTM);
    assert_refused(read(&large, ASK), "`--cell-size 200m`");
    let instance = read(&large, &format!("{ASK} cell_size=200m")).unwrap();
    assert_eq!(instance.problem.total(), 1_001_000.0);
}

#[test]
fn a_raster_that_holds_no_demand_or_has_no_place_says_why() {
    let mut picture = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut picture).unwrap();
    encoder.write_image::<RGB8>(1, 1, &[1, 2, 3]).unwrap();
    let (sound, bare) = (raster(1, &[1.0], &UTM), raster(1, &[1.0], &UTM[..4]));
    for (bytes, expected) in [
        (picture.into_inner(), "has 3 bands"),
        (bare.clone(), "no coordinate system"),
        (raster(2, &[0.0, -9999.0], &UTM), "is 0 or has no data"),
        (raster(2, &[1.0, -200.0], &UTM), "row 0 and column 1"),
        (sound[..sound.len() / 2].into(), "cut short or damaged"),
    ] {
        assert_refused(read(bytes, ASK), expected);
    }
    let named = read(bare, &format!("{ASK} crs=EPSG:32632")).unwrap();
    assert_eq!(named.problem, read(sound, ASK).unwrap().problem);
    let table = "x,y,demand\n0,0,1\n";
    assert_refused(
        read(table, &format!("{ASK} cell_size=1km")),
        "needs a raster",
    );
}

#[test]
fn the_files_beside_a_raster_overrule_its_tags_or_refuse_it() {
    let bytes = raster(3, &[20.0, 65_535.0, 65_535.0], &UTM);
    let warnings = read(&bytes, ASK).unwrap().warnings.concat();
    assert!(warnings.contains("2 cells hold 65535"), "{warnings}");
    let beside = |name, text: &str| read_files(&[("a.tif", &bytes), (name, text.as_bytes())], ASK);
    let sidecar = r#"<PAMDataset><GeoTransform> 4.0e+05, 1.0e+01, 0, 5.0e+06, 0, -10</GeoTransform>
        <PAMRasterBand band="1"><NoDataValue>6.5535E+04</NoDataValue><Scale>0.1</Scale>
        </PAMRasterBand></PAMDataset>"#;
    let instance = beside("a.tif.aux.xml", sidecar).unwrap();
    assert_eq!(
        customers(&instance),
        [("r0c0", [400_005.0, 4_999_995.0], 2.0)]
    );
    assert_refused(beside("a.tif.msk", ""), "has a mask");
}
