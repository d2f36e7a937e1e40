//! The table of options says which problems accept each option.

use coverlab_data::{OPTIONS, OptionSpec, ValueKind};
use coverlab_solver::ProblemKind;

use crate::sandbox::Sandbox;

fn some_value(option: &OptionSpec) -> &'static str {
    match (option.key, option.kind) {
        ("alpha" | "busy", _) => "0.5",
        ("travel", _) => "to-site",
        ("mode", _) => "walk",
        ("snap", _) => "node",
        ("measure", _) => "time",
        (_, ValueKind::System) => "EPSG:4326",
        (_, ValueKind::Switch) => "false",
        (_, ValueKind::File) => "side.csv",
        (_, ValueKind::Text) => "weight",
        _ => "1",
    }
}

#[test]
fn a_problem_refuses_each_option_that_does_not_list_it() {
    let sandbox = Sandbox::empty();
    sandbox.write("points.csv", "id,x,y,weight\na,0,0,1\nb,1,0,1\n");
    sandbox.write("roads.csv", "from,to,length\na,b,1\n");
    sandbox.write("side.csv", "id,x,y,weight\na,0,0,1\n");
    for option in OPTIONS {
        for kind in ProblemKind::ALL {
            if !option.problems.contains(kind) {
                let main = if *kind == ProblemKind::Cmclp {
                    "roads.csv"
                } else {
                    "points.csv"
                };
                let (flag, value) = (option.key.replace('_', "-"), some_value(option));
                sandbox
                    .run(&format!("solve {main} --problem {kind} --{flag}={value}"))
                    .exits(2)
                    .warns(&format!("`{}` does not apply to {kind}", option.key));
            }
        }
    }
}
