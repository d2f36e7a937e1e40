//! The tables and the plot of one algorithm's races.

use coverlab_runner::Plan;
use coverlab_runner::tuning::{Course, DEFAULT, Parameter, Tuner};

use crate::Error;
use crate::document::{Block, Cell, Column, Figure, Table};
use crate::plot::rows::{self, Mark, Row};
use crate::plot::{Canvas, Pen, Style};
use crate::stats::{mean, sorted};
use crate::text::{FileNames, count, list};

/// A table lists this many failed configurations, and `races.csv` all.
const MOST_FAILED: usize = 20;

/// One algorithm of a tuning.
pub(super) struct Subject<'a> {
    pub label: &'a str,
    pub tuner: &'a Tuner,
    course: &'a Course<'a>,
    algorithm: usize,
    has_stand_ins: bool,
    style: Style,
}

pub(super) fn facts(course: &Course, races: &Plan) -> Vec<(&'static str, String)> {
    let tuners = course.tuning.labels().zip(&course.tuners);
    let runs = tuners.map(|(label, tuner)| {
        let settings = count(tuner.settings.len(), "configuration");
        format!(
            "{} of {} for {label}, on {settings}",
            tuner.trials.len(),
            tuner.budget
        )
    });
    let names = list(races.instances.iter().map(|instance| &instance.name));
    vec![
        (
            "Instances to tune on",
            format!("{}: {names}", races.instances.len()),
        ),
        ("Runs", runs.collect::<Vec<_>>().join("; ")),
        (
            "Seeds",
            format!(
                "drawn from the tuning's seed {}, one for each block (a pair of an instance and a \
                 seed); the test experiment uses other seeds",
                course.tuning.seed()
            ),
        ),
    ]
}

impl<'a> Subject<'a> {
    pub(super) fn new(
        course: &'a Course,
        algorithm: usize,
        label: &'a str,
        races: &Plan,
        style: Style,
    ) -> Self {
        Self {
            style,
            label,
            tuner: &course.tuners[algorithm],
            course,
            algorithm,
            has_stand_ins: races.instances.iter().any(|instance| instance.stand_in),
        }
    }

    /// The stem of a table's or plot's files, which no other algorithm's has.
    pub(super) fn file_name(&self, what: &str) -> String {
        let mut names = FileNames::default();
        let labels = self.course.tuning.labels().take(self.algorithm + 1);
        let stems = labels.map(|label| names.claim(&format!("tuning {what} {label}")));
        stems.last().unwrap_or_default()
    }

    pub(super) fn canvas(&self, title: &str) -> Canvas {
        let data = if self.has_stand_ins {
            "generated stand-ins"
        } else {
            "the instances to tune on"
        };
        Canvas::styled(
            title,
            &format!("From the races, on {data}. These are not test results."),
            self.style,
        )
    }

    /// The space, with the default and the winner.
    pub(super) fn parameters(&self) -> Table {
        let tuner = self.tuner;
        let conditions = |parameter: &Parameter| {
            let each = parameter.conditions.iter().map(|it| {
                format!(
                    "{} is {}",
                    tuner.space[it.parent].name,
                    it.values.join(" or ")
                )
            });
            match list(each) {
                all if all.is_empty() => Cell::missing(),
                all => Cell::text(all),
            }
        };
        let row = |(place, parameter): (usize, &Parameter)| {
            let value = |setting: Option<usize>| {
                let value = setting.and_then(|it| tuner.settings[it].values[place].as_ref());
                value.map_or_else(Cell::missing, Cell::text)
            };
            vec![
                Cell::text(&parameter.name),
                Cell::text(parameter.domain.to_string()),
                conditions(parameter),
                value(Some(DEFAULT)),
                value(tuner.winner()),
            ]
        };
        let titles = ["Parameter", "Values", "Applies when", "Default", "Tuned"];
        let table = Table {
            name: self.file_name("parameters"),
            caption: format!("The parameters of {}", self.label),
            columns: titles.map(Column::text).into(),
            keys: 1,
            rows: tuner.space.iter().enumerate().map(row).collect(),
            notes: vec![
                "A dash means that the parameter does not apply, or has no given value.".to_owned(),
            ],
            ..Table::default()
        };
        table.without_empty_columns()
    }

    pub(super) fn course(&self) -> Result<Vec<Block>, Error> {
        let mut blocks = vec![Block::Table(self.standings())];
        blocks.extend(self.plot()?.map(Block::Figure));
        blocks.extend(self.failures().map(Block::Table));
        Ok(blocks)
    }

    fn standings(&self) -> Table {
        let mut columns = Vec::from(["Race", "Blocks", "Runs"].map(Column::number));
        let fates = ["entered", "failed", "beaten", "outranked", "left"];
        columns.extend(fates.map(|fate| Column::number(fate).under(&["Settings"])));
        columns.push(Column::text("Best"));
        let mut rows = Vec::new();
        for (number, race) in (1..).zip(&self.tuner.races) {
            let counts = [
                number,
                race.blocks,
                race.runs,
                race.entrants.len(),
                race.failed,
                race.beaten,
                race.outranked,
                race.survivors.len(),
            ];
            let best = race
                .survivors
                .first()
                .map(|&best| self.tuner.describe(best));
            let row = rows.push_mut(Vec::from(counts.map(Cell::count)));
            row.push(best.map_or_else(Cell::missing, Cell::text));
        }
        Table {
            name: self.file_name("races"),
            caption: format!("The races of {}", self.label),
            columns,
            keys: 1,
            rows,
            notes: vec![
                "A block is a pair of an instance and a seed. The columns under “Settings” count \
                 configurations. A configuration must run all the blocks of a race to finish that \
                 race. A configuration is “beaten” if a paired t-test finds it worse than the \
                 leader, and “outranked” if the runs available for the next step suffice only for \
                 better configurations."
                    .to_owned(),
            ],
            ..Table::default()
        }
    }

    /// How far each race's new configurations lie behind the winner.
    fn plot(&self) -> Result<Option<Figure>, Error> {
        let tuner = self.tuner;
        let Some(winner) = tuner.winner() else {
            return Ok(None);
        };
        let mut differences = vec![Vec::new(); tuner.settings.len()];
        for trial in &tuner.trials {
            let gaps = [trial.setting, winner].map(|it| tuner.gap(it, trial.block));
            if let [Some(own), Some(winning)] = gaps {
                differences[trial.setting].push(own - winning);
            }
        }
        let mut by_race = vec![Vec::new(); tuner.races.len()];
        for (setting, differences) in tuner.settings.iter().zip(&differences).skip(1) {
            by_race[setting.race].extend(mean(differences).filter(|_| !setting.has_failed));
        }
        let default = mean(&differences[DEFAULT]).map(|it| vec![(it, Pen::numbered(1))]);
        let mut rows = Vec::from_iter(default.map(|it| Row::new("The default", Mark::Dots(it))));
        for (number, behind) in (1..).zip(by_race).filter(|it| !it.1.is_empty()) {
            let label = format!(
                "Race {number}: {}",
                count(behind.len(), "new configuration")
            );
            rows.push(Row::new(label, Mark::Box(sorted(behind), Pen::numbered(0))));
        }
        let canvas = self.canvas(&format!(
            "The configurations of {}, race by race",
            self.label
        ));
        let axis = "Gap minus the winner's gap (percentage points); less is better";
        let caption = "Each configuration's mean gap minus the winner's, on the blocks that both \
                       ran. The winner was chosen on those blocks, so the plot overstates its \
                       lead.";
        let scene = rows::draw(canvas, &rows, axis)?;
        Figure::new(&self.file_name("races"), caption, scene).map(Some)
    }

    fn failures(&self) -> Option<Table> {
        let failed = self.course.failed_settings(self.algorithm);
        let row = |(setting, cause): &(usize, &str)| {
            let cause = format!("{cause:.200}");
            vec![
                Cell::count(*setting),
                Cell::text(self.tuner.describe(*setting)),
                Cell::text(cause),
            ]
        };
        failed.first()?;
        Some(Table {
            name: self.file_name("failures"),
            caption: format!("The configurations of {} that failed", self.label),
            columns: vec![
                Column::number("Setting"),
                Column::text("Parameters"),
                Column::text("Cause"),
            ],
            keys: 1,
            rows: failed.iter().take(MOST_FAILED).map(row).collect(),
            notes: vec![format!(
                "{} failed in all. races.csv has each failed run, with the command that replays it.",
                count(failed.len(), "configuration")
            )],
            ..Table::default()
        })
    }
}
