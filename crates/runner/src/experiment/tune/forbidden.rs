//! The `forbidden:` key: combinations of values that no race may try.

use super::space::{Dimension, Speller, read_condition};
use crate::Error;
use crate::racing::{Domain, Forbidden, Match, Values};
use crate::yaml::Node;

const MAX_COMBINATIONS: usize = 1000;
const FORM: &str = "a forbidden combination maps parameters to their values, such as {moves: swap, \
                    tenure: [1, 2]}";

/// The combinations of both lists. The `default` configuration must be allowed.
pub(super) fn read(
    lists: [Option<&Node>; 2],
    space: &[Dimension],
    default: &Values,
    speller: &Speller,
) -> Result<Vec<Forbidden>, Error> {
    let names: Vec<&str> = space.iter().map(|it| it.parameter.name.as_str()).collect();
    let mut all = Vec::new();
    for node in lists.into_iter().flatten().flat_map(Node::items) {
        if all.len() == MAX_COMBINATIONS {
            return Err(node.error(format!(
                "there are more forbidden combinations than the limit of {MAX_COMBINATIONS}"
            )));
        }
        if !node.is_map() || node.entries()?.is_empty() {
            return Err(node.error(FORM));
        }
        let mut matches = Vec::new();
        for clause @ (name, values) in node.entries()? {
            let place = name.choice("parameter of the space", &names)?;
            let domain = &space[place].parameter.domain;
            matches.push(match domain {
                Domain::Range(_) if values.is_map() => read_interval(place, values)?,
                Domain::Range(range) if !range.is_whole => {
                    return Err(values.error(format!(
                        "`{}` is real, so forbid a part of its range, such as {{real: [0.5, 1]}}",
                        names[place]
                    )));
                }
                _ => Match::OneOf(read_condition(clause, space, speller)?),
            });
        }
        let forbidden = Forbidden(matches);
        if forbidden.covers(default) {
            return Err(node.error(
                "this forbids the default configuration, against which the winner is tested; give \
                 the algorithm other `params`",
            ));
        }
        all.push(forbidden);
    }
    Ok(all)
}

/// `{int: [low, high]}` or `{real: [low, high]}`, with both ends included.
fn read_interval(parameter: usize, node: &Node) -> Result<Match, Error> {
    let fields = node.fields(&["int", "real"])?;
    let ends = fields
        .get("int")
        .map_or_else(|| fields.require("real"), Ok)?;
    match ends.items() {
        [low, high] if low.number()? <= high.number()? => Ok(Match::Within {
            parameter,
            ends: low.number()?..=high.number()?,
        }),
        _ => {
            Err(ends.error("a range is a list of its two ends, the lower first, such as [0.5, 1]"))
        }
    }
}
