//! Every flag that a message or the manual advises can be pasted, and does what it is advised for.

use std::collections::BTreeSet;

use coverlab_data::{OPTIONS, OptionSpec};

use crate::sandbox::{Sandbox, repository};

/// Files with names that no reader knows. In each pair of files, the second site serves 9.
#[rustfmt::skip]
const FILES: &[(&str, &str)] = &[
    ("t.csv", "id,x,y,demand\na,0,0,1\nb,5000,0,4\nc,5100,0,5\n"),
    ("g.csv", "id,lon,lat,demand\na,9,50,1\nb,9.1,50,4\nc,9.101,50,5\n"),
    ("odd.csv", "k,e,n,p,q\na,0,0,1,7\nb,5000,0,4,7\nc,5100,0,5,7\n"),
    ("odd-globe.csv", "k,e,n,demand\na,9,50,1\nb,9.1,50,4\nc,9.101,50,5\n"),
    ("two-shapes.csv", "id,one,two,demand\na,POINT(0 0),POINT(0 0),1\nb,POINT(1 0),POINT(5000 \
                        0),4\nc,POINT(2 0),POINT(5100 0),5\n"),
    ("two-demands.csv", "id,x,y,pop 2010,it's pop 2020,households\na,0,0,1,1,1\nb,5000,0,4,4,1\nc,5100,0,5,5,1\n"),
    ("twice.csv", "id,x,y,demand\na,0,0,1\nb,5000,0,4\nb,5100,0,5\n"),
    ("gap.csv", "id,x,y,demand\na,,0,1\nb,5000,0,4\nc,5100,0,5\n"),
    ("marks.csv", "id;x;y;demand\na;0;0;1\nb;5.000;0;4\nc;5.100;0;5\n"),
    ("grid.csv", "id,lon,lat,demand\na,430000,433000,1\nb,435000,433000,4\nc,435100,433000,5\n"),
    ("degrees.csv", "id,x,y,demand\na,9.01,50.01,1\nb,9.11,50.01,4\nc,9.111,50.01,5\n"),
    ("sites.csv", "k,e,n,must\ns,0,0,no\nt,5050,0,yes\n"),
    ("required.csv", "id,x,y,required\ns,0,0,no\nt,5050,0,yes\n"),
    ("site.csv", "k,e,n\nt,5050,0\n"),
    ("site-globe.csv", "k,e,n,shape\nt,9.1,50,POINT(9.1 50)\n"),
    ("site-utm.csv", "id,x,y\nt,507170,5538635\n"),
    ("od.csv", "p,q,r,s\na,s,1,9\nb,t,2,9\nc,t,3,9\n"),
    ("times.csv", "origin,destination,time_min,distance\na,s,1,1\nb,t,2,2\nc,t,3,3\n"),
    ("roads.csv", "from,to,length,dir\nc,b,100,B\na,b,450,TF\n"),
    ("half.csv", "from,to,cost\na,b,1\nb,c,100\n"),
    ("nodes.csv", "id,weight\na,1\nb,4\nc,5\n"),
    ("street.csv", "wkt\n\"LINESTRING (9 50, 9.1 50, 9.101 50)\"\n"),
];

/// Commands that serve 9 only by their flags. Together they use every flag for reading.
const NAMED: &[&str] = &[
    "odd.csv --id-column k --x-column e --y-column n --demand-column p",
    "odd-globe.csv --id-column none --lon-column e --lat-column n --sphere 6378km",
    "two-shapes.csv --geometry-column two",
    "gap.csv --skip-bad-rows --encoding windows-1250",
    "marks.csv --decimal comma",
    "grid.csv --crs EPSG:27700",
    "degrees.csv --planar false",
    "book.xlsx --sheet Second",
    "t.csv --candidates sites.csv --site-id-column k --site-x-column e --site-y-column n \
     --existing-column must",
    "g.csv --candidates site-globe.csv --site-lon-column e --site-lat-column n",
    "g.csv --candidates site-globe.csv --site-geometry-column shape",
    "g.csv --candidates site-utm.csv --site-crs EPSG:32632",
    "t.csv --existing site.csv --existing-id-column k --existing-x-column e --existing-y-column n",
    "g.csv --existing site-globe.csv --existing-lon-column e --existing-lat-column n",
    "g.csv --existing site-globe.csv --existing-geometry-column shape",
    "g.csv --existing site-utm.csv --existing-crs EPSG:32632",
    "book.xlsx --layer Second --candidates book.xlsx --site-layer Site --existing book.xlsx \
     --existing-layer Site",
    "t.csv --costs od.csv --origin-column p --destination-column q --cost-column r",
    "t.csv --costs book.xlsx --cost-layer Costs",
    "t.csv --costs half.csv --both-ways --no-route 1",
    "roads.csv --nodes book.xlsx --node-layer Second --directed --oneway-column dir",
    "g.csv --network street.csv --network-crs EPSG:4326 --mode cycle --speed 12km/h --snap node \
     --max-snap 10m --measure distance --travel from-site",
    "t.csv --network book.xlsx --network-layer Streets --mode walk",
];

/// The options that the tests of `questions.rs`, `cover_kinds.rs` and `streets.rs` cover.
const TESTED_ELSEWHERE: [&str; 4] = [
    "capacity_column",
    "site_cost_column",
    "radius_column",
    "cell_size",
];

/// Commands that end in a refusal or a warning, which names a flag with its value.
const ADVISED: &[&str] = &[
    "odd.csv --x-column e --y-column n",
    "two-shapes.csv",
    "two-demands.csv",
    "twice.csv",
    "gap.csv",
    "marks.csv",
    "grid.csv",
    "degrees.csv",
    "book.xlsx",
    "t.csv --candidates required.csv",
    "t.csv --costs times.csv",
    "roads.csv --nodes nodes.csv",
    "roads.csv --nodes nodes.csv --directed",
];

fn with_files() -> Sandbox {
    let sandbox = Sandbox::empty();
    for (name, text) in FILES {
        sandbox.write(name, text);
    }
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheets = [
        ("The first", "id,x,y,demand\na,0,0,2\nb,9,0,3"),
        ("Second", FILES[0].1),
        ("Site", "id,x,y\nt,5050,0"),
        ("Streets", "wkt\nLINESTRING (0 0; 5100 0)"),
        ("Costs", "from,to,cost\na,s,1\nb,t,2\nc,t,3"),
    ];
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        for (line, row) in text.lines().zip(0..) {
            let cells = line.split(',').map(|cell| cell.replace(';', ","));
            sheet.write_row(row, 0, cells).unwrap();
        }
    }
    sandbox.write("book.xlsx", book.save_to_buffer().unwrap());
    sandbox
}

fn flags_in(text: &str) -> BTreeSet<String> {
    let words = text.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    words
        .filter(|word| word.starts_with("--") && !word.ends_with('-'))
        .map(String::from)
        .collect()
}

#[test]
fn every_flag_for_reading_does_its_job() {
    let sandbox = with_files();
    for arguments in NAMED {
        let answer = sandbox.json(&format!("solve {arguments} --facilities 1 --radius 500"));
        assert_eq!(answer["objective"], 9, "{arguments}");
    }
    let used = flags_in(&NAMED.join(" "));
    let is_for_reading =
        |option: &&OptionSpec| !option.is_posing && !TESTED_ELSEWHERE.contains(&option.key);
    for key in OPTIONS
        .iter()
        .filter(is_for_reading)
        .map(|option| option.key)
    {
        assert!(
            used.contains(&format!("--{}", key.replace('_', "-"))),
            "no command uses {key}"
        );
    }
}

#[test]
fn each_flag_that_a_message_offers_settles_its_doubt() {
    let sandbox = with_files();
    for arguments in ADVISED {
        let solve = |advice: &str| {
            let radius = if advice.contains("--radius") {
                ""
            } else {
                "--radius 500"
            };
            sandbox.shell(&format!(
                "coverlab solve {arguments} --facilities 1 {radius} {advice}"
            ))
        };
        let message = solve("").stderr.replace("` and `--", " --");
        let is_whole =
            |flag: &&str| flag.contains(' ') || ["--directed", "--skip-bad-rows"].contains(flag);
        let offers: Vec<_> = message
            .split('`')
            .filter(|it| it.starts_with("--"))
            .filter(is_whole)
            .collect();
        assert!(!offers.is_empty(), "{arguments}: {message}");
        for offer in offers {
            let log = solve(offer).exits(0).stderr;
            assert!(
                !log.contains(&format!("`{offer}`")),
                "{arguments} {offer}: {log}"
            );
        }
    }
}

#[test]
fn every_flag_in_the_readers_messages_and_their_manual_exists() {
    let sandbox = Sandbox::empty();
    let known = flags_in(
        &sandbox
            .shell("coverlab solve --help; coverlab export mps --help")
            .exits(0)
            .stdout,
    );
    let pages = ["input", "streets", "solve", "cover"]
        .map(|page| repository().join(format!("docs/{page}.md")));
    for file in sandbox
        .files(repository().join("crates/data/src").to_str().unwrap())
        .iter()
        .chain(&pages)
    {
        let unknown = &flags_in(&std::fs::read_to_string(file).unwrap()) - &known;
        assert!(unknown.is_empty(), "{}: {unknown:?}", file.display());
    }
}
