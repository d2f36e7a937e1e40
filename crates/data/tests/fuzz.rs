//! Damaged and arbitrary files, from a fixed seed. No reader may panic, and what is read must be
//! solvable.

mod common;

use common::{SHAPEFILE, read_files, sample, solve, town, unzipped, zipped};
use coverlab_data::{Instance, Settings};
use coverlab_solver::Stop;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

const POINTS: &str = "id,x,y,demand,existing\na,0,0.5,5,no\nb,3,4,7,yes\nc,9,1,2,\n";
const ROADS: &str = "from,to,length\na,b,2\nb,c,3.5\nc,a,9\n";
const MCLP: &str = "facilities=2 radius=5";
const CMCLP: &str = "facilities=2 threshold=0.7 reach=60%";

/// A sound file, the setting that names it or else none for the main file, and the other settings.
const SAMPLES: &[(&str, &str, &str)] = &[
    (POINTS, "", MCLP),
    (POINTS, "", "problem=aclp radius=5"),
    (
        "sep=;\r\nTitle\r\nname;lat;lon;pop\r\n\"é\";1,5;2,5;1 200\r\nb;1,6;2,4;3\r\n",
        "",
        "facilities=1 radius=9km capacity=99",
    ),
    ("3 1.5\n1 2 3\n4 5 6\n7 8 9\n", "", MCLP),
    ("3 2 1\n1 2 3\n2 3 6\n", "", CMCLP),
    (ROADS, "", CMCLP),
    (ROADS, "", MCLP),
    (
        r#"{"features":[{"id":1,"properties":{"pop":2},"geometry":{"type":"Point","coordinates":[1,2]}},
            {"id":2,"properties":{"pop":3},"geometry":{"type":"Point","coordinates":[1,3]}}]}"#,
        "",
        MCLP,
    ),
    (
        "id,WKT,pop\na,\"POLYGON ((0 0,4 0,4 4,0 0),(1 1,2 1,2 2,1 1))\",1\nb,POINT Z (1 2 3),2\n",
        "",
        MCLP,
    ),
    (
        "geom,pop\nSRID=27700;MULTIPOINT((430000 433000)),1\nSRID=27700;POINT(430001 433000),2\n",
        "",
        MCLP,
    ),
    (
        r#"{"crs":{"properties":{"name":"EPSG:3857"}},"features":[{"geometry":{"type":"Point","coordinates":[1e6,2e6]}},
            {"geometry":{"type":"MultiPolygon","coordinates":[[[[1e6,2e6],[1e6,3e6],[2e6,2e6],[1e6,2e6]]]]}}]}"#,
        "",
        MCLP,
    ),
    (
        "u,v,length,oneway\na,b,2,yes\nb,c,3,-1\nc,a,1,no\n",
        "",
        "facilities=2 radius=5 directed=true skip_bad_rows=true",
    ),
    (
        "k,name,time_s,rank\na,s,5,1\nb,s,NaN,2\nc,t,7,1\n",
        "costs",
        "facilities=1 radius=1min",
    ),
    (
        "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 9 1\nDEMAND_SECTION\n1 5\n2 0\n3 2\nEOF\n",
        "",
        MCLP,
    ),
    (
        "NAME: t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 50.45 8\n2 51.15 8\n",
        "",
        MCLP,
    ),
    (
        "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n4 7\n5\nEOF\n",
        "",
        MCLP,
    ),
    (
        "3 4\n2 3 1 5\n2\n1 4\n2\n2 4\n3\n1 2 3\n",
        "",
        "problem=lscp",
    ),
    (
        "3 4\n2 2 1 3\n3 2 2 3\n1 1 3\n5 2 1 2\n",
        "",
        "problem=lscp",
    ),
    (
        "pop,geom\n1,0101000020346C000000000000A02C20410000000000F90541\n2,0101000020346C000000000000703420410000000000F90541\n",
        "",
        MCLP,
    ),
    (
        "name,x,y,pop\na,0,0,1\nb,1,0,2\nSubtotal,1,1,3\nc,5,5,4\n",
        "",
        "facilities=2 radius=5 skip_bad_rows=true",
    ),
    (
        "source,target,cost,reverse_cost\na,b,2,-1\nb,c,-1,3\n",
        "",
        "facilities=2 radius=5 directed=true",
    ),
    (
        "from,to,time\na,b,0:00:04\nb,c,PT3S\nc,a,-1\n",
        "costs",
        "facilities=2 radius=5s both_ways=true no_route=-1",
    ),
    (
        "role,id,status,load,x,y\nsite,a,new,5,0,0\ncustomer,b,served,,3,4\n",
        "existing",
        MCLP,
    ),
    (POINTS, "existing", MCLP),
    ("id,x,y\ns,1,1\nt,2,2\n", "candidates", MCLP),
    (ROADS, "costs", MCLP),
    (",a,b,c\na,0,1,\nb,2,0,3\n", "costs", MCLP),
    ("id,weight\na,1\nb,2\nc,3\n", "nodes", CMCLP),
    (
        "wkt,oneway,speed\n\"LINESTRING (0 0, 3 4, 9 1)\",yes,30\n\"LINESTRING (9 1, 0 0)\",no,\n",
        "network",
        "facilities=2 radius=5s mode=drive",
    ),
];

const SPLINTERS: &[&str] = &[
    "",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\"",
    ".",
    "-",
    "0",
    "1",
    "9999999999",
    "1e14",
    "1e-320",
    "1e999",
    "NaN",
    "é",
    "\u{feff}",
    "x",
    "id",
    "a",
    "{",
    "[",
    "null",
    "=\"",
    "#",
    "sep=",
    "<",
    "A0",
    "ZZZZZZZZ1",
    "4294967296",
];

type Edit = (Index, usize, Vec<u8>);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let splinter = prop_oneof![9 => select(SPLINTERS).prop_map(Vec::from), 1 => prop::collection::vec(any::<u8>(), 0..4)];
    prop::collection::vec((any::<Index>(), 0..4_usize, splinter), 1..4)
}

fn damaged(mut bytes: Vec<u8>, edits: Vec<Edit>) -> Vec<u8> {
    for (at, cut, splinter) in edits {
        let at = at.index(bytes.len() + 1);
        bytes.splice(at..bytes.len().min(at + cut), splinter);
    }
    bytes
}

fn check(content: &[u8], key: &str, words: &str) {
    let main = if key == "nodes" {
        ROADS
    } else {
        "id,x,y,demand\na,0,0,5\nb,3,4,7\nc,9,1,2\n"
    };
    judge(match key {
        "" => read_files(&[("file-a", content)], words),
        _ => read_files(
            &[("file-a", main.as_bytes()), ("file-b", content)],
            &format!("{words} {key}=file-b"),
        ),
    });
}

fn judge(result: Result<Instance, String>) {
    match result {
        Ok(instance) => {
            let default =
                coverlab_solver::Algorithm::recommended_for(instance.problem.kind()).name();
            let outcome = solve(&instance.problem, default, Stop::after_evaluations(40), 1);
            assert!(outcome.objective <= instance.problem.total());
        }
        Err(message) => assert!(
            message.starts_with("file-") && message.len() < 2000,
            "{message}"
        ),
    }
}

/// A sound workbook, with `change` applied to the XML of its part number `part`.
fn workbook(part: Index, change: impl Fn(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook
        .add_worksheet()
        .write_row(0, 0, ["x", "y", "demand"])
        .unwrap();
    sheet
        .write_row(1, 0, [1, 2, 3])
        .unwrap()
        .write_row(2, 0, [4, 5, 6])
        .unwrap();
    let sound = workbook.save_to_buffer().unwrap();
    let parts = [
        "xl/worksheets/sheet1.xml",
        "xl/sharedStrings.xml",
        "xl/styles.xml",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
    ];
    let changed = |name| {
        (
            name,
            if name == *part.get(&parts) {
                change(unzipped(&sound, name))
            } else {
                unzipped(&sound, name)
            },
        )
    };
    zipped(
        &parts
            .into_iter()
            .chain(["_rels/.rels"])
            .map(changed)
            .collect::<Vec<_>>(),
    )
}

/// A place in a binary file, bytes to write over it, and whether the file then ends.
type Blot = (Index, Vec<u8>, bool);

fn blots() -> impl Strategy<Value = Vec<Blot>> {
    const NUMBERS: &[&[u8]] = &[
        b"\0\0\0\0",
        b"\xff\xff\xff\xff",
        b"\xff\xff\xff\x7f",
        b"\x7f\xff\xff\xff",
        b"\xf8\x7f",
        b"\xef\x7f",
    ];
    let bytes = prop_oneof![
        select(NUMBERS).prop_map(Vec::from),
        prop::collection::vec(any::<u8>(), 1..3),
        (0..32_u8).prop_map(|it| vec![it])
    ];
    prop::collection::vec((any::<Index>(), bytes, prop::bool::weighted(0.03)), 1..4)
}

/// Blots land beside bytes that are not zero, since much of a binary file is padding.
fn blotted(mut bytes: Vec<u8>, blots: Vec<Blot>) -> Vec<u8> {
    let used: Vec<_> = (0..bytes.len())
        .filter(|&at| bytes[at.saturating_sub(3)..=at].iter().any(|&it| it != 0))
        .collect();
    for (at, blot, ends) in blots {
        let at = *at.get(&used);
        bytes
            .iter_mut()
            .skip(at)
            .zip(blot)
            .for_each(|(byte, new)| *byte = new);
        bytes.truncate(if ends { at } else { usize::MAX });
    }
    bytes
}

fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config(6000))]

    #[test]
    fn damaged_text_is_read_or_refused((text, key, words) in select(SAMPLES), edits in edits()) {
        check(&damaged(text.into(), edits), key, words);
    }

    #[test]
    fn any_value_of_a_setting_is_taken_or_refused(
        key in select(Settings::KEYS),
        pieces in prop::collection::vec(select(SPLINTERS), 0..4),
    ) {
        let refusal = Settings::default().set(key, &pieces.concat()).err();
        prop_assert!(refusal.is_none_or(|message| message.contains(key)));
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn arbitrary_bytes_are_read_or_refused(
        bytes in prop::collection::vec(any::<u8>(), 0..60),
        (_, key, words) in select(SAMPLES),
    ) {
        check(&bytes, key, words);
    }

    #[test]
    fn a_damaged_workbook_is_read_or_refused(
        part in any::<Index>(),
        edits in edits(),
        inside in prop::bool::weighted(0.8),
    ) {
        let change = |bytes| damaged(bytes, edits.clone());
        check(
            &if inside {
                workbook(part, change)
            } else {
                change(workbook(part, |xml| xml))
            },
            "",
            MCLP,
        );
    }
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn a_damaged_shapefile_is_read_or_refused(
        part in select(&SHAPEFILE[..]),
        blots in blots(),
        is_zipped in any::<bool>(),
    ) {
        let content = |name| {
            if name == part {
                blotted(sample(name), blots.clone())
            } else {
                sample(name)
            }
        };
        let parts = SHAPEFILE.map(|name| (name, content(name)));
        if is_zipped {
            check(&zipped(&parts), "", MCLP);
        } else {
            let names = SHAPEFILE.map(|name| name.replace("wards", "file-a"));
            judge(read_files(
                &[0, 1, 2, 3, 4].map(|at| (&*names[at], &*parts[at].1)),
                MCLP,
            ));
        }
    }

    #[test]
    fn a_damaged_binary_file_is_read_or_refused(
        name in select(&["wards.gpkg", "wards.xls", "wards.ods", "zip"][..]),
        blots in blots(),
    ) {
        let sound = if name == "zip" {
            zipped(&SHAPEFILE.map(|name| (name, sample(name))))
        } else {
            sample(name)
        };
        check(&blotted(sound, blots), "", MCLP);
    }

    #[test]
    fn a_damaged_raster_is_read_or_refused(blots in blots()) {
        check(&blotted(town("population.tif"), blots), "", "facilities=1 radius=5 cell_size=1km");
    }

    #[test]
    fn a_damaged_extract_is_read_or_refused(kind in 0..3, blots in blots(), edits in edits()) {
        let streets = match kind {
            0 => blotted(sample("town.osm.pbf"), blots),
            1 => blotted(sample("uncompressed.osm.pbf"), blots),
            _ => damaged(town("streets.osm"), edits),
        };
        let files = [("file-a", &*town("clinics.csv")), ("file-b", &streets)];
        judge(read_files(&files, "facilities=1 radius=9min mode=drive network=file-b"));
    }

    #[test]
    fn a_damaged_open_document_is_read_or_refused(edits in edits()) {
        check(
            &zipped(&[(
                "content.xml",
                damaged(unzipped(&sample("wards.ods"), "content.xml"), edits),
            )]),
            "",
            MCLP,
        );
    }

    #[test]
    fn a_damaged_coordinate_system_is_used_or_refused(is_proj in any::<bool>(), edits in edits()) {
        let proj = "+proj=lcc +lat_1=41 +lat_2=40.6 +lat_0=40 +lon_0=-74 +x_0=3e5 +ellps=GRS80 \
                    +towgs84=1,2,3 +to_meter=0.3";
        let system = damaged(
            if is_proj {
                proj.into()
            } else {
                sample("wards.prj")
            },
            edits,
        );
        let files = [
            ("file-a.csv", &*sample("wards.csv")),
            ("file-a.prj", &system),
            ("file-b", b"lon,lat\n-1.5,53.8\n"),
        ];
        judge(read_files(
            &files,
            "facilities=1 radius=1km candidates=file-b",
        ));
    }
}
