//! What the name of a column says about it. A name is evidence; the readers weigh it against the
//! content.

use crate::units::{Quantity, Unit};

/// A part that a column can play.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Id,
    Demand,
    X,
    Y,
    Latitude,
    Longitude,
    Geometry,
    Existing,
    From,
    To,
    Cost,
    /// The cost of the way back, whose name follows from that of the cost.
    ReverseCost,
    Oneway,
    /// These three bind the answer, so only a flag gives them.
    Capacity,
    SiteCost,
    Radius,
}

/// The first rank of [`Role::Id`] whose names stand for what a place is called, which need not be
/// unique.
pub(crate) const PLACE_NAME_RANK: usize = 2;
/// The rank of [`Role::Demand`] whose names count something that may or may not be the demand.
pub(crate) const WEAK_DEMAND_RANK: usize = 3;

const TIME_WORDS: &str = "time traveltime duration drivetime walktime tt";
const LENGTH_WORDS: &str = "length distance dist len";

impl Role {
    /// Its name in messages and in JSON.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Demand => "demand",
            Self::X => "x",
            Self::Y => "y",
            Self::Latitude => "lat",
            Self::Longitude => "lon",
            Self::Geometry => "geometry",
            Self::Existing => "existing",
            Self::From => "origin",
            Self::To => "destination",
            Self::Cost => "cost",
            Self::ReverseCost => "reverse_cost",
            Self::Oneway => "oneway",
            Self::Capacity => "capacity",
            Self::SiteCost => "site_cost",
            Self::Radius => "radius",
        }
    }

    /// The usual names in their simplified form. A name in an earlier group beats one in a later
    /// group.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Id => &[
                "id",
                "geoid code key identifier siteid customerid nodeid pointid facilityid locationid \
                 zoneid",
                "name label",
                "site node customer facility place location neighbourhood neighborhood zone tract",
            ],
            Self::X => &[
                "x",
                "easting east xcoord xcoordinate coordx pointx centroidx",
            ],
            Self::Y => &[
                "y",
                "northing north ycoord ycoordinate coordy pointy centroidy",
            ],
            Self::Latitude => &["lat latitude", "latitud breitengrad intptlat"],
            Self::Longitude => &[
                "lon lng long longitude",
                "longitud längengrad intptlon intptlong",
            ],
            Self::Geometry => &["wkt geometry geom thegeom"],
            Self::Demand => &[
                "demand",
                "population pop weight",
                "weights demands w totalpopulation totalpop people residents inhabitants demanda \
                 população populacao población poblacion einwohner",
                "households customers calls count",
            ],
            Self::Existing => &["existing fixed isexisting isfixed"],
            Self::From => &[
                "from origin source fromid originid sourceid fromnode inputid",
                "u start node1 customer customerid",
            ],
            Self::To => &[
                "to destination dest target toid destinationid destid targetid tonode",
                "v end node2 site siteid facility facilityid",
            ],
            Self::Cost => &[
                "cost length distance dist time traveltime duration minutes seconds totalcost",
                "weight km metres meters miles",
            ],
            Self::Oneway => &["oneway isoneway"],
            Self::ReverseCost | Self::Capacity | Self::SiteCost | Self::Radius => &[],
        }
    }

    pub(crate) fn rank(self, name: &str) -> Option<usize> {
        if self == Self::Demand && is_density(name) {
            return None;
        }
        let name = simplified(name);
        self.names().iter().position(|group| is_among(&name, group))
    }

    /// Whether a word in `name` points to this role, as in `POP2020` or `centroid_lat`.
    pub(crate) fn is_suggested(self, name: &str) -> bool {
        match self {
            Self::Id => {
                let last = words(name)
                    .into_iter()
                    .rfind(|word| !word.starts_with(|c: char| c.is_ascii_digit()));
                last.is_some_and(|word| {
                    is_among(
                        &word,
                        "id code no nr number fid oid gid objectid osmid geoid index",
                    )
                })
            }
            Self::Demand => {
                has_word(
                    name,
                    "demand population pop totpop poptot totalpop people persons residents \
                     inhabitants",
                ) && !has_word(
                    name,
                    "id code name density dens pct percent share rate ratio per change growth rank",
                ) && !is_density(name)
            }
            Self::X => has_word(name, "x easting"),
            Self::Y => has_word(name, "y northing"),
            Self::Latitude => has_word(name, "lat latitude intptlat"),
            Self::Longitude => has_word(name, "lon lng long longitude intptlon"),
            Self::From => has_word(name, "from origin orig source start customer demand"),
            Self::To => has_word(name, "to destination dest target end site facility"),
            Self::Cost => {
                (has_word(name, "cost impedance") || quantity(name).is_some())
                    && !has_word(name, "id shape speed per departure arrival rank")
            }
            Self::Existing => {
                has_word(
                    name,
                    "existing exists fixed required must mandatory forced locked keep open opened \
                     built current status",
                ) || is_facility_type(name)
            }
            Self::Oneway => {
                has_word(name, "oneway direction directed dir")
                    || simplified(name).contains("oneway")
            }
            Self::Geometry | Self::ReverseCost | Self::Capacity | Self::SiteCost | Self::Radius => {
                false
            }
        }
    }
}

/// Whether a column of this name holds numbers.
pub(crate) fn is_numeric_role(name: &str) -> bool {
    [
        Role::Demand,
        Role::X,
        Role::Y,
        Role::Latitude,
        Role::Longitude,
        Role::Cost,
    ]
    .iter()
    .any(|role| role.rank(name).is_some())
}

/// Whether a name is one that a header usually has, in any role.
pub(crate) fn is_usual(name: &str) -> bool {
    let roles = [
        Role::Id,
        Role::Demand,
        Role::Latitude,
        Role::Longitude,
        Role::From,
        Role::To,
        Role::Cost,
    ];
    roles.iter().any(|role| role.rank(name).is_some()) || Role::Cost.is_suggested(name)
}

/// Whether a column of this name holds ids, or one end of a pair, and so no costs.
#[doc(hidden)]
pub fn names_ids(name: &str) -> bool {
    [Role::Id, Role::From, Role::To]
        .iter()
        .any(|role| role.rank(name).is_some())
        || has_word(name, "id from origin unnamed")
        || name.is_empty()
}

/// Whether a name gives an amount for each unit of area or each so many people, as
/// `Population (per km2)` does. An amount for each unit of time may well be the demand.
fn is_density(name: &str) -> bool {
    let words = words(&name.replace('/', " per "));
    let is_base = |word: &str| {
        is_among(word, "km sq sqkm square ha hectare acre m mi mile capita")
            || word.starts_with("10")
    };
    has_word(name, "density")
        || words
            .array_windows()
            .any(|[first, second]| first == "per" && is_base(second))
}

/// ArcGIS's column in which 0 is a candidate, 1 a required site, 2 a competitor and 3 a chosen one.
pub(crate) fn is_facility_type(name: &str) -> bool {
    simplified(name) == "facilitytype"
}

/// Whether a name is that of a coordinate, and so of no end of an edge.
pub(crate) fn is_coordinate(name: &str) -> bool {
    has_word(name, "lat latitude lon lng longitude x y easting northing")
}

/// Whether a column of a matrix describes its rows, and so is no site.
pub(crate) fn describes_rows(name: &str) -> bool {
    let roles = [Role::Demand, Role::Latitude, Role::Longitude];
    name.len() > 2
        && (roles.iter().any(|role| role.rank(name).is_some())
            || is_whole_demand(name)
            || is_among(&simplified(name), "easting northing")
            || Role::Id.is_suggested(name) && !name.contains(char::is_numeric)
            || has_word(name, "unnamed"))
}

/// Whether a column of a matrix may sum up the others.
pub(crate) fn suggests_summary(name: &str) -> bool {
    has_word(
        name,
        "total sum all min minimum near nearest closest best mean average avg max maximum",
    )
}

/// Whether a column holds the way back of the costs under another `heading`, as pgRouting's
/// `reverse_cost` does for `cost`.
pub(crate) fn is_reverse_of(name: &str, heading: &str) -> bool {
    let mut own = words(name);
    let count = own.len();
    own.retain(|word| !is_among(word, "reverse rev"));
    own.len() < count && own == words(heading)
}

pub(crate) fn suggests_reverse(name: &str) -> bool {
    has_word(name, "reverse rev")
}

pub(crate) fn suggests_radius(name: &str) -> bool {
    has_word(name, "radius") || is_among(&simplified(name), "range reach")
}

pub(crate) fn suggests_period(name: &str) -> bool {
    has_word(
        name,
        "year yr date period month quarter scenario jahr año ano année anno",
    )
}

/// Whether a demand of this name counts people or things, and so is a whole number.
pub(crate) fn is_count(name: &str) -> bool {
    !has_word(name, "demand demands weight weights w")
}

/// The words of a name but those that mark it as an origin or a destination. `from_name` and
/// `to_name` have the same.
pub(crate) fn without_end(name: &str) -> Vec<String> {
    let mut words = words(name);
    words.retain(|word| !Role::From.is_suggested(word) && !Role::To.is_suggested(word));
    words
}

/// Whether a word is the size of a grid's cells, as `1km` is in `x_mp_1km`.
fn is_cell_size(word: &str) -> bool {
    let unit = word.trim_start_matches(|c: char| c.is_ascii_digit());
    unit.len() < word.len()
        && Unit::named(&unit.to_lowercase()).is_some_and(|it| it.metres().is_some())
}

/// Whether a word is a year in four digits.
pub(crate) fn is_year(word: &str) -> bool {
    word.parse()
        .is_ok_and(|year: u32| (1900..2200).contains(&year))
}

/// Whether a name that suggests a demand means all of it, as `TOT_POP_2020` does and `pop_over_65`
/// does not.
pub(crate) fn is_whole_demand(name: &str) -> bool {
    let is_short_year =
        |word: &str| word.len() == 2 && word.parse().is_ok_and(|year: u32| year <= 30);
    let is_filler = |word: &str| {
        is_year(word)
            || is_short_year(word)
            || is_among(word, "total tot all est estimate sum resident count")
    };
    Role::Demand.is_suggested(name)
        && words(name).iter().filter(|word| !is_filler(word)).count() == 1
}

pub(crate) fn suggests_capacity(name: &str) -> bool {
    has_word(
        name,
        "capacity capacities cap beds seats slots capacidad capacidade kapazität capacité",
    ) || simplified(name) == "maxload"
}

/// What a column of this name measures.
pub(crate) fn quantity(name: &str) -> Option<Quantity> {
    stated_quantity(name).or(unit(name).map(|unit| unit.quantity))
}

fn stated_quantity(name: &str) -> Option<Quantity> {
    match (has_word(name, TIME_WORDS), has_word(name, LENGTH_WORDS)) {
        (true, false) => Some(Quantity::Time),
        (false, true) => Some(Quantity::Length),
        _ => None,
    }
}

/// The unit in a name such as `x (km)`, `dist_m` or `Total_Minutes`.
pub(crate) fn unit(name: &str) -> Option<Unit> {
    let pieces = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|piece| !is_cell_size(piece));
    let words = words(&pieces.collect::<Vec<_>>().join(" "));
    if let [.., a, b] = &words[..]
        && (a == "us" || b == "us")
        && let Some(survey_foot) = Unit::named(&format!("{a}{b}"))
    {
        return Some(survey_foot);
    }
    // Elsewhere a short word is likelier to mean something else, as in `min_distance`.
    let is_unit = |at: usize, word: &str| {
        word.len() > 3 || word == "km" || at + 1 == words.len() && (at > 0 || word == "min")
    };
    let found = words
        .iter()
        .enumerate()
        .filter(|(at, word)| is_unit(*at, word))
        .find_map(|(_, word)| Unit::named(word));
    found.filter(|unit| stated_quantity(name).is_none_or(|stated| stated == unit.quantity))
}

pub(crate) fn says_degrees(name: &str) -> bool {
    has_word(name, "deg degrees") || name.contains('°')
}

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| is_among(word, list))
}

/// The words of a name in lower case: `DestinationID2` has `destination`, `id` and `2`.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut before) = (Vec::<String>::new(), ' ');
    for letter in name.chars().take(200) {
        let goes_on = before.is_alphanumeric()
            && before.is_numeric() == letter.is_numeric()
            && !(before.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        before = letter;
    }
    words
}

/// A name without case, punctuation, or a unit: `Travel time (min)` and `travel_time_min` become
/// `traveltime`.
fn simplified(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or(name).to_lowercase();
    let mut words: Vec<_> = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if let [
        _,
        ..,
        "m" | "km" | "mi" | "ft" | "s" | "sec" | "min" | "minutes" | "deg" | "dd",
    ] = words[..]
    {
        words.pop();
    }
    words.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_read_from_a_name_only_where_it_can_be_one() {
        for (name, symbol) in [
            ("x (km)", Some("km")),
            ("Easting [ftUS]", Some("US ft")),
            ("Total_Minutes", Some("min")),
            ("travel_time_s", Some("s")),
            ("DistKM", Some("km")),
            ("min_distance", None),
            ("distance_min", None),
            ("time_m", None),
            ("travel_time_p50", None),
            ("m", None),
            ("x_mp_1km", None),
            ("y_100m", None),
            ("x_3035_m", Some("m")),
        ] {
            assert_eq!(unit(name).map(Unit::symbol), symbol, "{name}");
        }
    }

    #[test]
    fn a_part_of_the_population_is_not_the_whole_demand() {
        assert_eq!(
            ["POP2020", "TOT_POP", "pop10"].map(is_whole_demand),
            [true; 3]
        );
        assert_eq!(
            ["pop_over_65", "pop65", "pop_density", "demand_id"].map(is_whole_demand),
            [false; 4]
        );
    }
}
