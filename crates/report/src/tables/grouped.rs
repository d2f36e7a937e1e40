//! The table with a row for each class of instances: averages, and one method's improvement over
//! the others.

use crate::document::{Cell, Column, Table};
use crate::measures::measure::Measure;
use crate::measures::sample::Sample;
use crate::measures::shortfall::Shortfall;
use crate::settings::TableSpec;
use crate::stats::mean;
use crate::study::Study;
use crate::text::{capitalised, distinct, list};

/// One figure of one instance, its sample, and what another sample behind it lacks.
type Reading<'a> = Option<(Option<f64>, &'a Sample, Shortfall)>;

pub(super) fn table<'a>(study: &'a Study, spec: &TableSpec, instances: &[usize]) -> Table {
    let class = |&instance: &usize| {
        spec.tags
            .iter()
            .map(|tag| study.tag(instance, tag))
            .collect::<Vec<_>>()
    };
    let classes = distinct(instances.iter().map(class));
    let members = |key| {
        instances
            .iter()
            .copied()
            .filter(|instance| class(instance) == key)
            .collect()
    };
    // The last list holds every instance, for the closing row.
    let members: Vec<Vec<usize>> = classes
        .iter()
        .cloned()
        .map(members)
        .chain([instances.to_vec()])
        .collect();

    let mut columns: Vec<Column> = spec
        .tags
        .iter()
        .map(|tag| Column::text(&capitalised(tag)).keyed(tag))
        .collect();
    let all = (0..spec.tags.len())
        .map(|index| if index == 0 { "All" } else { "" })
        .collect();
    let mut rows: Vec<Vec<Cell>> = classes
        .into_iter()
        .chain([all])
        .map(|key| key.into_iter().map(Cell::text).collect())
        .collect();
    columns.push(Column::number("Instances"));
    for (row, members) in rows.iter_mut().zip(&members) {
        row.push(Cell::count(members.len()));
    }

    let mut add = |column: Column, measure: Measure, read: &dyn Fn(usize) -> Reading<'a>| {
        let readings: Vec<Vec<_>> = members
            .iter()
            .map(|class| class.iter().filter_map(|&it| read(it)).collect())
            .collect();
        let average = |class: &Vec<(Option<f64>, _, _)>| {
            mean(&class.iter().filter_map(|it| it.0).collect::<Vec<_>>())
        };
        let values: Vec<Option<f64>> = readings.iter().map(average).collect();
        let decimals = measure.decimals(&values);
        for ((row, value), class) in rows.iter_mut().zip(values).zip(&readings) {
            let cell = Cell::number(value, decimals);
            row.push(cell.lacking(class.iter().map(|it| it.1.shortfall() + it.2).sum()));
        }
        columns.push(column);
    };
    let name = |method: usize| study.design.methods[method].name.as_str();
    let methods = spec.selection.methods(&study.design);
    let mut notes = vec![
        "Each of our values is a mean over those instances of its row for which the value exists."
            .to_owned(),
    ];
    for &subject in &spec.improvement_of {
        let group = ["Improvement (%) of ", name(subject), " over"];
        for &other in methods
            .iter()
            .filter(|other| !spec.improvement_of.contains(other))
        {
            add(
                Column::number(name(other))
                    .keyed("improvement")
                    .under(&group)
                    .within(&[name(subject), name(other)]),
                Measure::Mean,
                &|it| improvement(study, it, subject, other),
            );
        }
        notes.push(
            "An improvement is how much better one algorithm's mean objective is than another's, \
             in percent of the latter. Instances where the latter is zero are left out."
                .to_owned(),
        );
    }
    for &measure in &spec.measures {
        let (key, heading) = measure.key_and_heading();
        let heading = if measure == Measure::Hits {
            "Hits (%)"
        } else {
            heading
        };
        for &method in &methods {
            add(
                Column::number(name(method))
                    .keyed(key)
                    .under(&[heading])
                    .within(&[name(method)]),
                measure,
                &|instance| {
                    let sample = study
                        .sample(instance, method)
                        .filter(|_| spec.columns_where.admits(&study.plan.instances[instance]))?;
                    Some((
                        measure.of(sample, study.counterpart(instance, method)),
                        sample,
                        Shortfall::default(),
                    ))
                },
            );
        }
        notes.extend(measure.explanation(study.terms));
    }
    if !spec.columns_where.0.is_empty() {
        let headings = list(spec.measures.iter().map(|it| it.key_and_heading().1));
        notes.push(format!(
            "Our columns under {headings} count only the instances with {}.",
            spec.columns_where
        ));
    }
    // With one class, the closing row would only repeat it.
    let closing = rows.pop();
    let footer = if rows.len() > 1 && spec.average {
        closing
    } else {
        None
    };
    let caption = format!("Means by {}", list(&spec.tags));
    Table {
        caption,
        columns,
        keys: spec.tags.len(),
        rows,
        footer,
        notes: distinct(notes),
        ..Table::default()
    }
}

fn improvement<'a>(study: &'a Study, instance: usize, subject: usize, other: usize) -> Reading<'a> {
    let (ours, theirs) = (
        study.sample(instance, subject)?,
        study.sample(instance, other)?,
    );
    let means = ours
        .summary
        .mean
        .zip(theirs.summary.mean)
        .filter(|(_, theirs)| *theirs != 0.0);
    let percent = |(own, other): (f64, f64)| 100.0 * ours.sense.shortfall(other, own) / other.abs();
    Some((means.map(percent), ours, theirs.shortfall()))
}
