//! Tables as people and spreadsheets save them: each gives the clean file's problem, or a message
//! with line and cause.

mod common;

use common::{assert_refused, read};
use coverlab_data::read_text;
use coverlab_solver::Problem;

const MCLP: &str = "facilities=1 radius=5";
const CLEAN: &str = "id,x,y,demand\n007,0.5,1,1200\nSão José,-3,4.25,2.5\n";

fn clean() -> Problem {
    read(CLEAN, MCLP).unwrap().problem
}

#[track_caller]
fn assert_clean(content: impl AsRef<[u8]>, words: &str) {
    let instance = read(content, &format!("{MCLP} {words}")).unwrap();
    assert_eq!((instance.problem, instance.warnings), (clean(), vec![]));
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn the_clean_file_keeps_its_ids_and_numbers() {
    let problem = clean();
    let territory = problem.territory().unwrap();
    assert_eq!(territory.customers().ids(), ["007", "São José"]);
    assert_eq!(
        territory.customers().points().unwrap(),
        [[0.5, 1.0], [-3.0, 4.25]]
    );
    assert_eq!([0, 1].map(|at| territory.demands().get(at)), [1200.0, 2.5]);
}

#[test]
fn every_encoding_gives_the_same_problem() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_clean(&marked, "");
    for text in [CLEAN, &marked] {
        assert_clean(utf16(text, u16::to_le_bytes), "");
        assert_clean(utf16(text, u16::to_be_bytes), "");
    }
    assert_clean(encoding_rs::WINDOWS_1252.encode(CLEAN).0, "");
    assert_clean(
        encoding_rs::WINDOWS_1252
            .encode(&format!("“Área” —————\n{CLEAN}"))
            .0,
        "",
    );
    assert_clean(encoding_rs::MACINTOSH.encode(CLEAN).0, "encoding=macintosh");
}

#[test]
fn every_layout_gives_the_same_problem() {
    for text in [
        &CLEAN.replace('\n', "\r\n"),
        &CLEAN.replace('\n', "\r"),
        &CLEAN.replace('\n', "\r\r\n"),
        &CLEAN.replace('\n', "\n\n,,,\n"),
        &CLEAN.replace('\n', ",,\n"),
        &CLEAN.replace(',', "\t"),
        &CLEAN.replace(',', " | "),
        &CLEAN.replace(',', ", "),
        &CLEAN.replace(',', ";").replace('.', ","),
        &format!("sep=;\n{}", CLEAN.replace(',', ";")),
        &format!("Clinics, by district\n\n# exported on 3 May\n{CLEAN}# the end\n\u{1a}"),
        CLEAN.trim_end(),
        "id,x,y,demand,\n007,0.5,1,1200,a remark\nSão José,-3,4.25,2.5,\n",
        "Population (2020),Notes,Y,X,ID\n1.2e3,\"two\nlines, \"\"quoted\"\"\",1,.5,=\"007\"\n\
         +2.50,,4.25,\u{2212}3,São José\n",
        "name,easting_m,Northing [m],weight\n007,\"0,5\",1,1\u{a0}200\n\"São \
         José\",-3,\"4,25\",\"2,5\"\n",
        "id,name,x,y,demand,population\n007,a,0.5,1,\"1,200.0\",7\nSão José,a,-3,4.25,2.5,8\n",
    ] {
        println!("{text}");
        assert_clean(text, "");
    }
}

#[test]
fn flags_name_columns_and_settle_the_decimal_mark() {
    assert_clean(
        CLEAN.replace("id,x,y,demand", "a,b,c,d"),
        "id_column=A x_column=b y_column=c demand_column=d",
    );
    assert_clean(CLEAN.replace("1200", "\"1,200\""), "decimal=point");
    assert_clean(
        "id;x;y;demand\n007;0,5;1;1.200\nSão José;-3;4,25;2,5\n",
        "decimal=comma",
    );
    assert_clean(
        "id;x;y;demand\n007;0,5;1;1200\nSão José;-3;4,250;2,500\n",
        "",
    );
}

#[test]
fn without_ids_or_demands_places_are_numbered_and_count_as_one() {
    let instance = read("x   y\n1 2\n\n3 4\n5 6\n", MCLP).unwrap();
    assert_eq!(
        instance.problem.territory().unwrap().customers().ids(),
        ["1", "2", "3"]
    );
    assert_eq!(
        (instance.problem.demands().total(), instance.warnings.len()),
        (3.0, 1)
    );
    assert_eq!(
        read(CLEAN, &format!("{MCLP} demand_column=none"))
            .unwrap()
            .problem
            .demands()
            .total(),
        2.0
    );
}

#[test]
fn a_bad_cell_is_refused_with_its_line_and_cause() {
    for (row, expected) in [
        (
            "b,1,2,\"1,234\"",
            "a.csv:5: `1,234` in `demand` is ambiguous",
        ),
        (
            "b,1,2,1,234",
            "a.csv:5: the row has 5 cells and the header has 4",
        ),
        ("b,1,2,", "a.csv:5: `demand` is missing"),
        ("b,1", "a.csv:5: `y` is missing"),
        (",1,2,3", "a.csv:5: `id` is missing"),
        ("b,NaN,2,3", "a.csv:5: `NaN` in `x` is not a number"),
        ("b,1,2,many", "a.csv:5: `many` in `demand` is not a number"),
        ("b,1,inf,3", "a.csv:5: `inf` in `y` is beyond the limit"),
        ("b,1,2,-3", "a.csv:5: `-3` in `demand` is negative"),
        (
            "b,\"1,5\",2,3",
            "a.csv:5: `1,5` in `x` has a different decimal mark from `0.5` on line 3",
        ),
        ("Total,0.5,1,2", "a.csv:5: this row holds the totals"),
        (
            "a,1,2,3",
            "a.csv:5: the id `a` is repeated; it is also on line 3",
        ),
        (
            "b,1,2,\"3\nc,1,2,3",
            "a.csv:5: a quote opens here and is not closed",
        ),
        (
            "\"b,1,2,3\n\"c\",1,2,3",
            "a.csv:5: a quote opens here and is not closed",
        ),
        ("b,1,2,3\0", "a.csv:5: this is not a text file"),
    ] {
        assert_refused(
            read(
                format!("Title\r\nid,x,y,demand\r\na,0.5,1,2\r\n\r\n{row}\r\n"),
                MCLP,
            ),
            expected,
        );
    }
    assert_refused(
        read("sep=;\nx;y;demand\n1;2;1.234\n", MCLP),
        "a.csv:3: `1.234` in `demand` is ambiguous",
    );
    assert_refused(
        read(
            format!("x,y,demand\n{}5,10,15\n", "1,2,3\n".repeat(5)),
            MCLP,
        ),
        "a.csv:7: this row holds the totals",
    );
    let cyrillic = CLEAN.replace("São José", "Москва");
    assert_refused(
        read(encoding_rs::WINDOWS_1251.encode(&cyrillic).0, MCLP),
        "a.csv:3: the text is not UTF-8 and",
    );
    for town in ["東京", "促漢表", "スセグ", "さいたま"] {
        let japanese = CLEAN.replace("São José", town);
        assert_refused(
            read(encoding_rs::SHIFT_JIS.encode(&japanese).0, MCLP),
            "a.csv:3: the text is not UTF-8 and",
        );
    }
    assert_refused(
        read("x;y;demand\n1,5;2;1.234\n", MCLP),
        "a.csv:2: `1.234` in `demand` is ambiguous",
    );
    assert_refused(
        read([CLEAN.as_bytes(), b"\xe9,1,2,3\n"].concat(), MCLP),
        "a.csv:4: the text is not valid UTF-8",
    );
}

#[test]
fn a_bad_header_is_refused_with_what_was_found() {
    for (text, words, expected) in [
        ("", "", "a.csv: the file is empty"),
        ("x,y,demand\n", "", "no rows of data"),
        (
            "Title\na,b,c\n1,2,3\n",
            "",
            "a.csv:2: found the columns `a`, `b`, `c`, but expected `x` and `y`",
        ),
        (
            "x,y,pop,weight\n1,2,3,4\n",
            "",
            "both `pop` and `weight` could be the `demand` column; choose with `--demand-column \
             pop` or",
        ),
        ("x,y,pupils\n1,2,3\n", "", "there are numbers in `pupils`"),
        (
            CLEAN,
            "demand_column=pupils",
            "`--demand-column` names `pupils`, but the columns are",
        ),
        (CLEAN, "x_column=y", "cannot be both coordinates"),
    ] {
        assert_refused(read(text, &format!("{MCLP} {words}")), expected);
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    assert_refused(
        read(format!("x,y\n{}", "1,2\n".repeat(1_000_001)), MCLP),
        "more than the limit of 1000000",
    );
    assert_refused(
        read(format!("x,y\n{}\n", "1,".repeat(20_000)), MCLP),
        "a.csv:2: the row has more than the limit",
    );
    assert_refused(
        read(format!("x,y\n{}\n", ",".repeat(5 << 20)), MCLP),
        "a.csv:2: the line is longer than the limit",
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 30).unwrap();
    let error = common::offline_library()
        .file(file.path(), &common::settings(MCLP))
        .unwrap_err();
    assert_eq!(error.cause, "the file is larger than the limit of 512 MiB");
}

#[test]
fn read_text_decodes_and_stops_at_its_limit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, utf16("name: é\r\nseeds: 3\r", u16::to_le_bytes)).unwrap();
    assert_eq!(read_text(file.path(), 36).unwrap(), "name: é\nseeds: 3\n");
    assert!(
        read_text(file.path(), 35)
            .unwrap_err()
            .cause
            .contains("limit of 35 bytes")
    );
    assert_eq!(
        read_text(&file.path().with_extension("gone"), 9)
            .unwrap_err()
            .cause,
        "no such file"
    );
    #[cfg(unix)]
    assert!(
        read_text("/dev/zero".as_ref(), 4096)
            .unwrap_err()
            .cause
            .contains("limit of 4 KiB")
    );
}
