//! Instances by name or by file. Each file is read once, and its data is shared by every problem
//! posed on it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use coverlab_solver::Problem;
use coverlab_solver::unstable::Data;

use crate::catalog::download::{Access, Downloader, Failure};
use crate::catalog::{Entry, Network};
use crate::formats::text;
use crate::formats::{Content, ParquetDecoder, gzip};
use crate::options::Length;
use crate::posing;
use crate::reading::source::Source;
use crate::roles::reader::Reader;
use crate::supplies::{Supplies, Supply};
use crate::{Catalog, Error, Input, Published, Settings};

/// A problem with its name and what is known about it.
#[derive(Debug, Clone)]
pub struct Instance {
    /// The catalog's name, or the file's without its extension.
    pub name: String,
    /// What to solve.
    pub problem: Problem,
    /// What tables group by: `network`, `problem`, `nodes`, and those of `facilities`, `radius`,
    /// `cover`, `budget`, `full_radius`, `busy`, `min_separation`, `relocate`, `degree`,
    /// `threshold` and `reach` that apply.
    pub tags: BTreeMap<String, String>,
    /// Whether generated data takes the place of a benchmark file.
    pub stand_in: bool,
    /// What others have reported for exactly this instance.
    pub published: Vec<Published>,
    /// The best objective known.
    pub best_known: Option<f64>,
    /// Whose data it is.
    pub credit: Option<String>,
    /// What the user should be told about how the input was read.
    pub warnings: Vec<String>,
}

/// A map whose values are each computed once.
struct Memo<T>(Mutex<BTreeMap<String, T>>);

impl<T: Clone> Memo<T> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn get(&self, key: String, compute: impl FnOnce() -> T) -> T {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key)
            .or_insert_with(compute)
            .clone()
    }
}

/// The place and content of a benchmark file.
type Verified = Arc<(PathBuf, Vec<u8>)>;

/// The catalog, and the files that have been read so far.
pub struct Library {
    catalog: Catalog,
    downloader: Downloader,
    stand_ins: bool,
    names_places: bool,
    explains_refusals: bool,
    supplies: Supplies,
    copies: Memo<Result<Verified, Failure>>,
    sources: Memo<Result<Arc<Source>, Error>>,
}

impl Library {
    /// Makes a library that reads `COVERLAB_DATA`, `COVERLAB_OFFLINE` and `COVERLAB_MIRROR`, and
    /// downloads to `downloads`.
    pub fn new(catalog: Catalog, downloads: PathBuf) -> Self {
        Self::with_access(catalog, Access::from_environment(downloads))
    }

    /// A library that ignores the environment.
    pub fn with_access(catalog: Catalog, access: Access) -> Self {
        Self {
            catalog,
            downloader: Downloader::new(access),
            stand_ins: false,
            names_places: false,
            explains_refusals: false,
            supplies: Supplies::default(),
            copies: Memo::new(),
            sources: Memo::new(),
        }
    }

    /// The catalog.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Whether [`named`](Self::named) gives a stand-in, and not an error, for a file that cannot be
    /// had.
    pub fn allow_stand_ins(&mut self, allowed: bool) {
        self.stand_ins = allowed;
    }

    /// Whether a table without ids calls its places by a column of names, and not by the numbers of
    /// its rows. That suits an answer for a person. It does not suit an experiment, whose job keys
    /// cover the ids.
    pub fn name_places(&mut self, wanted: bool) {
        self.names_places = wanted;
    }

    /// Whether a share that cannot be served is refused only after a search of a few seconds, which says how
    /// much can be served. That suits `solve`. Without this, posing a problem never searches.
    #[doc(hidden)]
    pub fn explain_refusals(&mut self, wanted: bool) {
        self.explains_refusals = wanted;
    }

    /// Puts something in memory in place of the file of this `name`, for one reading.
    #[doc(hidden)]
    pub fn supply(&mut self, name: PathBuf, supply: Supply) {
        self.supplies.add(name, supply);
    }

    /// Lets the library read Parquet files, which it otherwise refuses.
    #[doc(hidden)]
    pub fn decode_parquet_with(&mut self, decoder: ParquetDecoder) {
        self.supplies.parquet = Some(decoder);
    }

    /// What has been read so far: an entry for each file, and each way of reading it.
    pub fn inputs(&self) -> Vec<Arc<Input>> {
        let sources = self
            .sources
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        sources
            .values()
            .flatten()
            .map(|source| source.input.clone())
            .collect()
    }

    /// Makes sure that the file of a catalog instance is on this machine, and says where. Generated
    /// data has none.
    pub fn fetch(&self, name: &str) -> Result<Option<PathBuf>, Error> {
        Ok(self
            .copy(&self.catalog.entry(name)?.network)?
            .map(|copy| copy.0.clone()))
    }

    /// The instance of a file, under `settings`.
    pub fn file(&self, path: &Path, settings: &Settings) -> Result<Instance, Error> {
        let file = path.display().to_string();
        // An option that the problem has no use for would otherwise be blamed on the file.
        if settings.kind().is_some() {
            settings
                .checked_kind()
                .map_err(|cause| Error::new(&file, cause))?;
        }
        let read = || {
            let content = self.supplies.content(path, settings.encoding)?;
            self.reader(settings).source(&file, content, None, true)
        };
        let source = self.source(&format!("file {file}"), settings, read)?;
        let name = gzip::unpacked_name(path)
            .file_stem()
            .map_or(file.clone(), |stem| stem.to_string_lossy().into_owned());
        instance(
            &file,
            name.clone(),
            name,
            &source,
            settings,
            self.explains_refusals,
        )
    }

    /// A catalog instance or bare network. Where `overrides` change it, it has another name and no
    /// published values.
    pub fn named(&self, name: &str, overrides: &Settings) -> Result<Instance, Error> {
        let entry = self.catalog.entry(name)?;
        let network = &entry.network;
        let (copy, absence) = match self.copy(network) {
            Ok(copy) => (copy, None),
            Err(Failure::Absent(error)) if self.stand_ins => (None, Some(error)),
            Err(failure) => return Err(failure.into()),
        };
        let stand_in = absence.is_some();
        let (settings, changes) =
            merge(entry, overrides, stand_in).map_err(|cause| Error::new(name, cause))?;
        let source = self.source(
            &format!("network {}", network.name),
            &settings,
            || match &copy {
                Some(copy) => {
                    let file = copy.0.display().to_string();
                    let content = Content::text(text::decode(&file, copy.1.clone(), None)?);
                    self.reader(&settings).source(&file, content, None, false)
                }
                None => generate(network, &settings, &self.supplies),
            },
        )?;
        let own_name = format!("{}{name}{changes}", if stand_in { "stand-in-" } else { "" });
        let tag = network.tag.as_ref().unwrap_or(&network.name).clone();
        let mut instance = instance(
            name,
            own_name,
            tag,
            &source,
            &settings,
            self.explains_refusals,
        )?;
        if instance.name == name {
            (instance.published, instance.best_known) = self.catalog.results(name);
        }
        instance.stand_in = stand_in;
        if !stand_in {
            instance.credit.clone_from(&entry.credit);
        }
        instance.warnings.extend(
            absence.map(|error| {
                format!("generated stand-in data replaces the benchmark file {error}")
            }),
        );
        Ok(instance)
    }

    fn reader<'a>(&'a self, settings: &'a Settings) -> Reader<'a> {
        Reader::new(settings, self.names_places, &self.supplies)
    }

    fn copy(&self, network: &Network) -> Result<Option<Verified>, Failure> {
        let obtain = |file: &String| {
            self.copies.get(file.clone(), || {
                self.downloader.obtain(file, &network.sources).map(Arc::new)
            })
        };
        network.file.as_ref().map(obtain).transpose()
    }

    fn source(
        &self,
        origin: &str,
        settings: &Settings,
        read: impl FnOnce() -> Result<Source, Error>,
    ) -> Result<Arc<Source>, Error> {
        let reading: Vec<_> = settings
            .given_options()
            .filter(|(option, _)| !option.is_posing)
            .map(|(option, value)| (option.key, value))
            .collect();
        let purpose = (
            settings.wants_graph(),
            settings.wants_cooperation(),
            settings.unit,
            settings.network.as_ref().and(settings.radius_quantity()),
            self.names_places,
            settings.plan_files(),
            settings.plans_may_close_sites(),
            &settings.grouping,
        );
        self.sources
            .get(format!("{origin} {reading:?} {purpose:?}"), || {
                read().map(Arc::new)
            })
    }
}

/// The settings of `entry` under `overrides`, and a suffix for its name that tells what they have
/// changed.
fn merge(
    entry: &Entry,
    overrides: &Settings,
    stand_in: bool,
) -> Result<(Settings, String), String> {
    // Generated points lie on a plane, wherever the real ones lie.
    let reading = entry.network.reading.iter().filter(|_| !stand_in);
    let own = entry
        .settings
        .iter()
        .chain(reading)
        .map(|(key, value)| (key.as_str(), value.as_str()));
    let original = Settings::default().over(own.clone())?;
    let is_same = |old: &String, new: &String| {
        old == new || old.parse::<f64>().is_ok_and(|old| new.parse() == Ok(old))
    };
    let changed = overrides
        .given
        .iter()
        .filter(|&(key, new)| !original.given.get(key).is_some_and(|old| is_same(old, new)));
    let describe = |(key, value): (&&str, &String)| {
        let stem = Path::new(value)
            .file_stem()
            .filter(|_| Settings::FILE_KEYS.contains(key));
        format!(
            "_{key}={}",
            stem.map_or(value.into(), |stem| stem.to_string_lossy())
        )
    };
    Ok((
        overrides.over(own.filter(|(key, _)| !overrides.displace(key)))?,
        changed.map(describe).collect(),
    ))
}

fn generate(network: &Network, settings: &Settings, supplies: &Supplies) -> Result<Source, Error> {
    let mut settings = settings.clone();
    (settings.planar, settings.sphere) = (Some(true), None);
    let (main, nodes) = match (&network.points, &network.graph) {
        (Some(recipe), _) => match network.sites {
            Some(sites) => (with_own_sites(&recipe.generate()?, sites), None),
            None => (recipe.generate()?, None),
        },
        (_, Some(recipe)) => {
            let files = recipe.generate()?;
            // The graphs that stand-ins replace have no weights.
            (
                files.edges,
                network.file.is_none().then_some(Content::text(files.nodes)),
            )
        }
        (None, None) => {
            return Err(Error::new(
                &network.name,
                "the catalog has no recipe for this network",
            ));
        }
    };
    Reader::new(&settings, false, supplies).source(&network.name, Content::text(main), nodes, false)
}

/// Generated points as benchmark text, in which the first are the sites.
fn with_own_sites(points: &str, sites: usize) -> String {
    let rows = points.lines().skip(1);
    let mut text = format!("{sites} {}\n", rows.clone().count().saturating_sub(sites));
    for (at, row) in rows.enumerate() {
        let mark = if at < sites { "F" } else { "C" };
        text += &format!("{mark} {}\n", row.replace(',', " "));
    }
    text
}

fn instance(
    file: &str,
    name: String,
    network: String,
    source: &Source,
    settings: &Settings,
    explains_refusals: bool,
) -> Result<Instance, Error> {
    let mut doubts = Vec::new();
    let problem = posing::pose(source, settings, explains_refusals, &mut doubts).map_err(
        |cause| match cause.downcast() {
            Ok(located) => *located,
            Err(cause) if source.shape.has_customers_out_of_reach() => Error::new(file, cause)
                .adding(". Note that `--max-snap` puts some customers out of reach of every site"),
            Err(cause) => Error::new(file, cause),
        },
    )?;
    let warnings = source
        .warnings
        .iter()
        .cloned()
        .chain(doubts.iter().map(|doubt| format!("{file}: {doubt}")))
        .collect();
    let (places, radius, graph) = match problem.data() {
        Data::Covering(covering) => (
            covering.territory().customers(),
            Some(covering.radius()),
            None,
        ),
        Data::Requirement {
            requirement,
            radius,
            ..
        } => (requirement.territory().customers(), radius, None),
        Data::Median { territory, .. } => (territory.customers(), None, None),
        Data::Cooperative(cooperative) => (
            cooperative.network().nodes(),
            None,
            Some(cooperative.network()),
        ),
        Data::Selection { territory, radius } => (territory.customers(), Some(radius), None),
        Data::Custom => return Err(Error::new(file, "coverlab cannot read a custom problem")),
    };
    let radius = match settings.text("radius_column") {
        Some(_) => posing::usual_radius(source, settings),
        None => radius,
    };
    let as_given = |key: &'static str| (key, settings.text(key).map(String::from));
    let nodes = places.ids().len();
    let percentage = |share: f64| format!("{}%", (share * 1e8).round() / 1e6);
    let existing = problem.territory().map_or(0, |it| it.existing().len());
    let facilities = settings
        .facilities
        .or(settings.add.map(|add| existing + add));
    let reach = settings.reach.map(|reach| match reach {
        Length::Share(share) => percentage(share),
        length => length.size().to_string(),
    });
    let tags = [
        ("network", Some(network)),
        ("problem", Some(problem.kind().to_string())),
        ("nodes", Some(nodes.to_string())),
        ("facilities", facilities.map(|count| count.to_string())),
        ("radius", radius.map(|radius| radius.to_string())),
        (
            "degree",
            graph.map(|graph| {
                (2.0 * graph.edges().len() as f64 / nodes as f64)
                    .round()
                    .to_string()
            }),
        ),
        (
            "threshold",
            settings.threshold.map(|threshold| format!("{threshold:?}")),
        ),
        ("reach", reach),
        ("cover", settings.cover.map(percentage)),
        ("budget", settings.budget.map(|budget| budget.to_string())),
        as_given("full_radius"),
        as_given("busy"),
        as_given("min_separation"),
        as_given("relocate"),
    ];
    let tags = tags
        .into_iter()
        .filter_map(|(key, value)| Some((key.into(), value?)))
        .collect();
    Ok(Instance {
        name,
        problem,
        tags,
        stand_in: false,
        published: Vec::new(),
        best_known: None,
        credit: None,
        warnings,
    })
}
