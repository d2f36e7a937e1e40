//! The tables of how our means and standard deviations agree with the published ones.

use super::gains::{marked, p_cell};
use super::under;
use crate::analysis::Analysis;
use crate::analysis::agreement::{Agreement, OnInstance};
use crate::document::{Cell, Column, Table};
use crate::measures::shortfall::Shortfall;
use crate::study::Study;
use crate::text::{capitalised, distinct};

const WELCH_NOTE: &str = "Welch's test compares our mean with the published mean at the 0.05 \
                          level, with Holm's correction over all the instances of an algorithm. \
                          Welch's test needs the published standard deviation and number of runs.";
const RATIO_NOTE: &str = "A ratio is our standard deviation divided by the published one, unless \
                          the published one is zero.";

pub(super) fn tables(analysis: &Analysis) -> Vec<Table> {
    vec![totals(analysis), on_each_instance(analysis)]
}

fn difference_note(study: &Study) -> String {
    format!(
        "A difference is how far our mean lies {} the published mean, in percent.",
        study.terms.ahead
    )
}

fn shortfall(study: &Study, agreement: &Agreement, instances: &[usize]) -> Shortfall {
    let samples = instances
        .iter()
        .filter_map(|&on| study.sample(on, agreement.method));
    samples.map(|sample| sample.shortfall()).sum()
}

fn totals(analysis: &Analysis) -> Table {
    let (study, tag) = (analysis.study, analysis.settings.breakdown.as_deref());
    let mut columns = vec![Column::text("Algorithm")];
    columns.extend(tag.map(|tag| Column::text(&capitalised(tag)).keyed(tag)));
    let mut table = Table {
        caption: "Agreement with the published results".to_owned(),
        keys: columns.len(),
        columns: [
            columns,
            vec![Column::number("Instances")],
            under(
                "Difference (%)",
                &[("vs-published", "mean"), ("distance", "mean size")],
            ),
            under("Std. dev.", &[("stdev-ratio", "median ratio")]),
            under(
                "Welch's test",
                &[("tested", "tested"), ("rejected", "rejected")],
            ),
        ]
        .concat(),
        ..Table::default()
    };
    table.explain(&["vs-published", "distance"], difference_note(study));
    table.explain(&["stdev-ratio"], RATIO_NOTE);
    table.explain(&["tested", "rejected"], WELCH_NOTE);
    for agreement in &analysis.agreements {
        let all = agreement.instances();
        let mut parts = tag.map(|tag| study.by_tag(tag, &all)).unwrap_or_default();
        if parts.len() != 1 {
            parts.push(("all", all));
        }
        for (value, instances) in parts {
            let totals = agreement.totals_on(&instances);
            let figures = [
                Cell::count(totals.instances),
                Cell::number(Some(totals.difference), 3),
                Cell::number(Some(totals.distance), 3),
                Cell::number(totals.stdev_ratio, 2),
                Cell::count(totals.tested),
                Cell::number((totals.tested > 0).then_some(totals.rejected as f64), 0),
            ];
            let mut row = vec![Cell::text(&study.design.methods[agreement.method].name)];
            row.extend(tag.map(|_| Cell::text(value)));
            row.extend(marked(figures, shortfall(study, agreement, &instances)));
            table.rows.push(row);
        }
    }
    table.without_empty_columns()
}

fn on_each_instance(analysis: &Analysis) -> Table {
    let study = analysis.study;
    let mut instances = distinct(analysis.agreements.iter().flat_map(Agreement::instances));
    instances.sort_unstable();
    let name = |&instance: &usize| vec![Cell::text(&study.plan.instances[instance].name)];
    let mut table = Table {
        name: "on each instance".to_owned(),
        caption: "Agreement with the published results".to_owned(),
        columns: vec![Column::text("Instance")],
        keys: 1,
        rows: instances.iter().map(name).collect(),
        is_detail: true,
        ..Table::default()
    };
    table.explain(&["vs-published"], difference_note(study));
    table.explain(&["stdev-ratio"], RATIO_NOTE);
    table.explain(
        &["p"],
        format!("{WELCH_NOTE} A significant difference is bold."),
    );
    for agreement in &analysis.agreements {
        let name = [study.design.methods[agreement.method].name.as_str()];
        for (key, title) in [
            ("vs-published", "Difference (%)"),
            ("stdev-ratio", "Ratio"),
            ("p", "adjusted p"),
        ] {
            table
                .columns
                .push(Column::number(title).keyed(key).under(&name).within(&name));
        }
        for (row, &instance) in table.rows.iter_mut().zip(&instances) {
            let on = agreement.on.iter().find(|it| it.instance == instance);
            let figures = [
                Cell::number(on.map(|it| it.difference), 3)
                    .bold_if(on.is_some_and(OnInstance::is_rejected)),
                Cell::number(on.and_then(|it| it.stdev_ratio), 2),
                p_cell(on.and_then(|it| it.test)),
            ];
            row.extend(marked(figures, shortfall(study, agreement, &[instance])));
        }
    }
    table.without_empty_columns()
}
