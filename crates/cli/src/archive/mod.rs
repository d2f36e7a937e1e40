//! `coverlab archive`, and `coverlab check` on the file that it writes.

mod audit;
mod reports;

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use coverlab_runner::archive::{Archive, Source, pack};
use coverlab_runner::{Plan, Store, Survey};

pub use self::audit::check;
use crate::console::{counted, note, say, write_file};
use crate::experiment::{ExperimentArgs, InUse};
use crate::{Exit, built_in};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    experiment: ExperimentArgs,
    /// The zip file to write
    #[arg(long, value_name = "FILE.zip", alias = "output")]
    out: PathBuf,
    /// Leave out the names of hosts and what solvers printed to standard error, and warn of any
    /// user name or path in your own files
    #[arg(long)]
    anonymous: bool,
}

pub fn archive(args: &Args) -> Result<Exit> {
    if !args
        .out
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("zip"))
    {
        bail!("an archive is a zip file, so --out must end in .zip");
    }
    let (size, store) = (args.experiment.size.get(), args.experiment.store.open());
    let experiment = args.experiment.open_for_results()?.recording();
    let plans = InUse::find(&experiment, size, &built_in::library()?, &store)?.plans;
    let results = count_results(&plans, &store)?;
    ensure!(
        results > 0,
        "the store {} has no result of this experiment; run it first, or name its store with \
         --store",
        store.root().display()
    );

    let folder = tempfile::tempdir()?;
    let source = Source {
        file: &args.experiment.file,
        experiment: &experiment,
        size,
        plans: &plans,
        store: &store,
        is_anonymous: args.anonymous,
    };
    let (archive, warnings) = source.stage(folder.path())?;
    let (archived_plans, summaries) = reports::write(&archive, folder.path())?;
    ensure!(
        count_results(&archived_plans, &archive.store())? == results,
        "without its absolute paths, the experiment no longer finds all its results; name its \
         files by paths from its own folder"
    );
    if let Some(fault) = coverlab_runner::check(&archive.store(), 0)?.faults.first() {
        bail!("a result fails its check, so run `coverlab check` on the store first: {fault}");
    }
    write_file(&folder.path().join("README.md"), readme(&archive))?;
    pack(archive, &args.out)?;

    for warning in summaries
        .iter()
        .flat_map(|it| &it.warnings)
        .chain(&warnings)
    {
        note!("warning: {warning}");
    }
    say!(
        "Wrote {} ({:.1} MB), with {}. This command verifies it and rebuilds its report:\n  \
         coverlab check {0}",
        args.out.display(),
        args.out.metadata()?.len() as f64 / 1e6,
        counted(results, "result"),
    );
    Ok(Exit::Done)
}

/// A job counts once, however many plans have it.
fn count_results(plans: &[Plan], store: &Store) -> Result<usize> {
    let mut keys = HashSet::new();
    for plan in plans {
        let (plan, _) = plan.at_stored_revisions(store);
        let missing = Survey::take(&plan, store)?.missing;
        let missing: HashSet<_> = missing.iter().map(|job| job.key).collect();
        keys.extend(
            plan.jobs()
                .map(|job| job.key)
                .filter(|key| !missing.contains(key)),
        );
    }
    Ok(keys.len())
}

fn readme(archive: &Archive) -> String {
    format!(
        "\
# An archive of a coverlab experiment

| Folder | Holds |
|---|---|
| `report/` | The report. Open `report.html` or `report.md` |
| `experiment/` | The experiment file, the code that it runs, and its input files |
| `versions/` | Any earlier versions of that code which the report compares |
| `store/` | Every result with its solution, and the instances |

coverlab {} made this archive. With that version, the following command verifies the
results and rebuilds the report byte for byte. It needs no other file and runs none of the archive's
code.

```sh
coverlab check ARCHIVE.zip
```

Only its own `verify` command can verify the solutions of a custom problem. Read that code first,
and then add `--run-verify` to run it.

In the unpacked folder, `coverlab run {} --store store` runs the experiment's code on any jobs that
you add, or with `--force` on all.
",
        archive.made_by(),
        archive.experiment_file()
    )
}
