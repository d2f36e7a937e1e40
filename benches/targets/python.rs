//! The Python package: from a matrix to a proof beside spopt, and from arrays to the solver.

use anyhow::Result;

use crate::harness::Harness;
use crate::table::{Row, Table, Target, Unit, seconds};

const SCRIPT: &str = "benches/peers/from_arrays.py";
const INSTANCES: [&str; 4] = [
    "mclp_SJC818_p6_r800",
    "mclp_SJC818_p10_r800",
    "mclp_SJC818_p30_r300",
    "mclp_SJC818_p80_r150",
];
/// The script's name for each form of the input, and the table's.
const FORMS: [(&str, &str); 3] = [
    ("points", "coordinates"),
    ("sparse", "a sparse matrix of 1000 sites"),
    ("dense", "a dense matrix of 100 sites"),
];

pub fn from_arrays(harness: &Harness, table: &Table) -> Result<()> {
    harness.peer_version("coverlab")?;
    let peer = format!("spopt {}", harness.peer_version("spopt")?);
    let customers = harness.size("100000", "5000");
    for (form, name) in FORMS {
        let run = harness.python(&[SCRIPT, form, customers])?;
        let what = format!("To the solver, {customers} customers with {name}");
        let (time, costs) = (run.number("seconds")?, run.number("costs")?);
        let row = Row::new(what, time, Unit::Seconds, Target::AtMost(0.1));
        table.print(if costs > 0.0 {
            row.basis(format!("{costs} costs"))
        } else {
            row
        });
    }
    for instance in harness.instances(harness.size(&INSTANCES[..], &["mclp_SJC324_p2_r800"]))? {
        let problem = harness.write("problem.json", instance.problem.to_json().to_string())?;
        let run = harness.python(&[SCRIPT, "spopt", &problem])?;
        let (ours, theirs) = (run.number("ours")?, run.number("theirs")?);
        let what = format!("A proof sooner than {peer}, `{}`", instance.name);
        let row = Row::new(what, theirs / ours, Unit::Times, Target::AtLeast(100.0));
        table.print(row.basis(format!("{} against {}", seconds(ours), seconds(theirs))));
        let alone = run.number("proof_alone")?;
        let row = Row::measured(
            "The same with `tie_break=\"none\"`",
            theirs / alone,
            Unit::Times,
        );
        table.print(row.basis(seconds(alone)));
    }
    Ok(())
}
