//! The optional features of a covering model.
//!
//! Each algorithm, each presolve rule and the exact formulation list the features that they
//! support. An algorithm is refused a model with a feature that it does not list, and a presolve
//! rule is turned off. A new feature is therefore safe from the start, and gains support one list
//! at a time.

use std::sync::Arc;

use super::{Covering, SiteAttributes};

/// A rule of a covering model beyond "open `p` sites, which serve the customers within the radius".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feature {
    /// The open sites may cost at most a budget, and fewer than `p` may open.
    Budget,
    /// Some sites are open in every solution.
    ExistingSites,
    /// A customer's whole demand goes to one site, or to none. Every model with a capacity has this
    /// feature. The relaxation with split demand drops it.
    SingleSource,
    /// A site serves at most its capacity.
    Capacity,
    /// Each site has a capacity of its own.
    SiteCapacities,
    /// Each site has an opening cost.
    SiteCosts,
    /// Each site has a radius of its own.
    SiteRadii,
    /// A customer counts less the further it is from its best site.
    GradualCover,
    /// A customer counts more with each further site in range, as it does where sites may be busy.
    RepeatedCover,
    /// A new site keeps a distance from every other open site.
    Separation,
    /// Some of the existing sites may close. A model with this feature lacks `ExistingSites`.
    Relocation,
    /// Stands for a new feature, which nothing lists yet.
    #[cfg(test)]
    Unlisted,
}

impl Feature {
    /// The feature as a refusal names it.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Budget => "a budget",
            Self::ExistingSites => "existing sites",
            Self::SingleSource => "customers that are served whole",
            Self::Capacity => "a capacity",
            Self::SiteCapacities => "a capacity for each site",
            Self::SiteCosts => "a cost for each site",
            Self::SiteRadii => "a radius for each site",
            Self::GradualCover => "gradual cover",
            Self::RepeatedCover => "busy sites",
            Self::Separation => "a separation between sites",
            Self::Relocation => "the relocation of existing sites",
            #[cfg(test)]
            Self::Unlisted => "an unlisted feature",
        }
    }
}

/// The features that a model uses; cheap to clone.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Features(Arc<[Feature]>);

impl Features {
    #[cfg(test)]
    pub(crate) fn unlisted() -> Self {
        Self(Arc::new([Feature::Unlisted]))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Feature> {
        self.0.iter().copied()
    }

    /// The first feature in use that is not among the `supported` ones.
    pub(crate) fn first_unsupported(&self, supported: &[Feature]) -> Option<Feature> {
        self.iter().find(|feature| !supported.contains(feature))
    }

    pub(crate) fn are_within(&self, supported: &[Feature]) -> bool {
        self.first_unsupported(supported).is_none()
    }

    pub(crate) fn with(&self, feature: Feature) -> Self {
        Self(self.iter().chain([feature]).collect())
    }

    /// The features of the relaxation that drops the `relaxed` ones.
    pub(crate) fn without(&self, relaxed: &[Feature]) -> Self {
        Self(self.iter().filter(|it| !relaxed.contains(it)).collect())
    }
}

impl Covering {
    /// The features in use, in the order in which `verify` checks them.
    pub(crate) fn features(&self) -> Features {
        // The patterns name every field, so that a new field does not compile until it is
        // considered here.
        let Self {
            facilities: _,
            radius: _,
            capacity,
            territory,
            attributes,
        } = self;
        let SiteAttributes {
            capacities,
            costs,
            budget,
            radii,
            full_radius,
            busy,
            separation,
            relocations,
            #[cfg(test)]
            unlisted,
        } = &**attributes;
        let has_existing = !territory.existing().is_empty() && relocations.is_none();
        let all = [
            (Feature::Budget, budget.is_some()),
            (Feature::ExistingSites, has_existing),
            (Feature::SingleSource, capacity.is_some()),
            (Feature::Capacity, capacity.is_some()),
            (Feature::SiteCapacities, capacities.is_some()),
            (Feature::SiteCosts, costs.is_some()),
            (Feature::SiteRadii, radii.is_some()),
            (Feature::GradualCover, full_radius.is_some()),
            (Feature::RepeatedCover, busy.is_some()),
            (Feature::Separation, separation.is_some()),
            (Feature::Relocation, relocations.is_some()),
            #[cfg(test)]
            (Feature::Unlisted, *unlisted),
        ];
        Features(all.iter().filter(|it| it.1).map(|it| it.0).collect())
    }
}
