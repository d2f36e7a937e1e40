//! Damaged and arbitrary files, from a fixed seed. No reader may panic, and what is read must be solvable.

mod common;

use std::io::{Cursor, Read, Write};

use common::{read_files, solve};
use coverlab_data::Settings;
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
    (POINTS, "existing", MCLP),
    ("id,x,y\ns,1,1\nt,2,2\n", "candidates", MCLP),
    (ROADS, "costs", MCLP),
    (",a,b,c\na,0,1,\nb,2,0,3\n", "costs", MCLP),
    ("id,weight\na,1\nb,2\nc,3\n", "nodes", CMCLP),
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
    let splinter =
        prop_oneof![9 => select(SPLINTERS).prop_map(Vec::from), 1 => prop::collection::vec(any::<u8>(), 0..4)];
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
    let main = if key == "nodes" { ROADS } else { "id,x,y,demand\na,0,0,5\nb,3,4,7\nc,9,1,2\n" };
    let result = match key {
        "" => read_files(&[("file-a", content)], words),
        _ => read_files(&[("file-a", main.as_bytes()), ("file-b", content)], &format!("{words} {key}=file-b")),
    };
    match result {
        Ok(instance) => {
            let default = coverlab_solver::Algorithm::default_for(instance.problem.kind()).name();
            let outcome = solve(&instance.problem, default, Stop::after_evaluations(40), 1);
            assert!(outcome.objective <= instance.problem.demands().total());
        }
        Err(message) => assert!(message.starts_with("file-") && message.len() < 2000, "{message}"),
    }
}

/// A sound workbook, with `change` applied to the XML of its part number `part`.
fn workbook(part: Index, change: impl Fn(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["x", "y", "demand"]).unwrap();
    sheet.write_row(1, 0, [1, 2, 3]).unwrap().write_row(2, 0, [4, 5, 6]).unwrap();
    let mut sound = zip::ZipArchive::new(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    let parts = [
        "xl/worksheets/sheet1.xml",
        "xl/sharedStrings.xml",
        "xl/styles.xml",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
    ];
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in parts.into_iter().chain(["_rels/.rels"]) {
        let mut xml = Vec::new();
        sound.by_name(name).unwrap().read_to_end(&mut xml).unwrap();
        let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(&if name == *part.get(&parts) { change(xml) } else { xml }).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(6000))]

    #[test]
    fn damaged_text_is_read_or_refused((text, key, words) in select(SAMPLES), edits in edits()) {
        check(&damaged(text.into(), edits), key, words);
    }

    #[test]
    fn any_value_of_a_setting_is_taken_or_refused(key in select(Settings::KEYS), pieces in prop::collection::vec(select(SPLINTERS), 0..4)) {
        let refusal = Settings::default().set(key, &pieces.concat()).err();
        prop_assert!(refusal.is_none_or(|message| message.contains(key)));
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn arbitrary_bytes_are_read_or_refused(bytes in prop::collection::vec(any::<u8>(), 0..60), (_, key, words) in select(SAMPLES)) {
        check(&bytes, key, words);
    }

    #[test]
    fn a_damaged_workbook_is_read_or_refused(part in any::<Index>(), edits in edits(), inside in prop::bool::weighted(0.8)) {
        let change = |bytes| damaged(bytes, edits.clone());
        check(&if inside { workbook(part, change) } else { change(workbook(part, |xml| xml)) }, "", MCLP);
    }
}
