//! The tables of a factorial experiment's effects, and of the leading pair at smaller budgets.

use super::gains::{self, Basis, decimals};
use crate::analysis::Analysis;
use crate::analysis::effects::{Effect, Effects, Scope};
use crate::document::{Cell, Column, Table};
use crate::experiment::design::joined;
use crate::measures::run::Cost;
use crate::settings::TableSpec;
use crate::text::{capitalised, count, trimmed};

pub(super) fn effects(analysis: &Analysis, spec: &TableSpec) -> Vec<Table> {
    let (study, tag) = (analysis.study, analysis.settings.breakdown.as_deref());
    let Some(effects) = spec
        .selection
        .factorial
        .as_ref()
        .and_then(|it| Effects::of(study, it, &analysis.instances, tag))
    else {
        return Vec::new();
    };
    let shortfall = effects
        .factorial
        .cells
        .iter()
        .map(|cell| study.shortfall(cell.0))
        .sum();
    let table = |list: &[Effect], name: String, caption: &str, scope: Option<&str>, note: &str| {
        let rows = list.iter().map(|effect| {
            let (factor, change) = effects.names(effect);
            let scope = match effect.scope {
                Scope::Overall | Scope::After(_) => None,
                Scope::Within { factor, level } => Some(effects.level(factor, level)),
                Scope::Part(value) => Some(value),
            };
            let before = [factor, change]
                .into_iter()
                .chain(scope.map(String::from))
                .map(Cell::text)
                .collect();
            gains::Row {
                before,
                after: Vec::new(),
                gain: &effect.gain,
                by_test: None,
                shortfall,
            }
        });
        let frame = Table {
            name,
            caption: format!(
                "{caption}, on {}",
                count(effects.instances.len(), "instance")
            ),
            columns: ["Factor", "Change"]
                .into_iter()
                .chain(scope)
                .map(Column::text)
                .collect(),
            notes: vec![note.to_owned()],
            ..Table::default()
        };
        gains::table(frame, Vec::new(), rows.collect(), Basis::Instances)
    };
    let overall = "A main effect is the gain from one change, averaged over the other factors. An \
                   interaction (×) is how much more the first change gains when the second change \
                   is also made.";
    let within = "Each change is made with one other factor held at the value under “With”.";
    let parts = "Each gain is averaged over the other factors.";
    let tag = tag.unwrap_or_default();
    vec![
        table(
            &effects.overall,
            String::new(),
            "Main effects and interactions",
            None,
            overall,
        ),
        table(
            &effects.within,
            "one factor held".to_owned(),
            "Effects",
            Some("With"),
            within,
        ),
        table(
            &effects.parts,
            format!("by {tag}"),
            "Main effects",
            Some(&capitalised(tag)),
            parts,
        ),
    ]
}

pub(super) fn budgets(analysis: &Analysis) -> Table {
    let (study, sweeps) = (analysis.study, &analysis.sweeps);
    let Some(first) = sweeps.first() else {
        return Table::default();
    };
    let [name, other] = first.methods.map(|method| study.short(method));
    let titled = sweeps
        .iter()
        .any(|sweep| sweep.group.title != first.group.title);
    let decimals = decimals(
        sweeps
            .iter()
            .flat_map(|sweep| &sweep.budgets)
            .flat_map(|budget| budget.gaps),
    );
    let mut rows = Vec::new();
    for sweep in sweeps {
        for budget in &sweep.budgets {
            let mut before = Vec::from_iter(titled.then(|| Cell::text(&sweep.group.title)));
            let key = format!("{} {}", sweep.cost.unit(), trimmed(100.0 * budget.share));
            before.push(Cell::text(sweep.in_words(budget)).keyed(key));
            before.extend(budget.gaps.map(|gap| Cell::number(Some(gap), decimals)));
            let shortfall = sweep
                .group
                .methods()
                .map(|method| study.shortfall(method))
                .sum();
            rows.push(gains::Row {
                before,
                after: Vec::new(),
                gain: &budget.gain,
                by_test: None,
                shortfall,
            });
        }
    }
    let keys = titled
        .then_some("Setting")
        .into_iter()
        .chain(["Budget"])
        .map(Column::text);
    let mut notes = vec![
        "Each row gives the gaps that the runs had reached within a search budget. On each \
         instance, that budget is a share of the shortest run that a limit stopped or, if there is \
         none, of the longest run. A search budget is left out if, on some instance, all the runs \
         of one algorithm end before using it up."
            .to_owned(),
    ];
    if sweeps.iter().any(|sweep| sweep.cost == Cost::Seconds) {
        notes.push(
            "A search budget in time differs between instances, and the table gives its mean."
                .to_owned(),
        );
    }
    let gaps = [name, other].map(|it| {
        Column::number(it)
            .keyed("mean-gap")
            .under(&["Mean gap (%)"])
            .within(&[it])
    });
    let frame = Table {
        caption: joined([
            Some(&*format!("{name} against {other} by search budget")),
            Some(&*first.group.title).filter(|_| !titled),
        ]),
        columns: keys.chain(gaps).collect(),
        notes,
        ..Table::default()
    };
    gains::table(frame, Vec::new(), rows, Basis::Instances)
}
