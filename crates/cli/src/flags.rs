//! A flag for each row of the table of options.

use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

use clap::{Arg, ArgMatches};
use coverlab_data::{OPTIONS, OptionSpec, ValueKind};

fn long(option: &OptionSpec) -> String {
    option.key.replace('_', "-")
}

pub fn all() -> impl Iterator<Item = Arg> {
    static LONG: LazyLock<Vec<String>> = LazyLock::new(|| OPTIONS.iter().map(long).collect());
    OPTIONS.iter().zip(&*LONG).map(|(option, long)| {
        let flag = Arg::new(option.key)
            .long(long.as_str())
            .help_heading(option.heading)
            .value_name(option.value_name)
            .help(option.help);
        match option.kind {
            ValueKind::Switch => flag
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("true"),
            ValueKind::File => flag.value_hint(clap::ValueHint::FilePath),
            _ => flag.allow_negative_numbers(true),
        }
    })
}

/// Each key that was given, with its value.
pub fn given(matches: &ArgMatches) -> Vec<(&'static str, String)> {
    OPTIONS
        .iter()
        .filter_map(|option| Some((option.key, matches.get_one::<String>(option.key)?.clone())))
        .collect()
}

/// Turns `--planar false` into `--planar=false`. The parser cannot, since the instance may follow a
/// bare `--planar`.
pub fn with_switches_joined(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let is_switch = |argument: &OsString| {
        OPTIONS.iter().any(|option| {
            option.kind == ValueKind::Switch && *argument == *format!("--{}", long(option))
        })
    };
    let mut joined: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_value = ["true", "false", "yes", "no"]
            .iter()
            .any(|word| argument.eq_ignore_ascii_case(word));
        match joined.last_mut() {
            Some(last) if is_value && is_switch(last) && !Path::new(&argument).is_file() => {
                last.push("=");
                last.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}
