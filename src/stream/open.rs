//! Decides how a container is handled, when it opens.

use super::buffer::Kind;
use super::label::Label;
use super::level::{Ending, Extra, Level};
use super::place::{Place, Shortcuts};
use super::plan::{Fate, Plan, note_change};
use super::run::Lengths;
use super::site::Site;
use crate::base::error::Result;
use crate::conventions::protocol::{self, JSON_RAW, VariantId};
use crate::conventions::type_name::Origin;
use crate::policy::{ChangeKind, Effects, Owner};

/// How a container's parts get to the output.
#[derive(Clone, Copy)]
pub(super) enum Route {
    /// As they come, after announcing this length.
    Direct(Option<usize>),
    /// Not in this pass, which counts or holds them.
    Waiting,
}

/// What the rules make of a container, before its length is considered.
enum Opening {
    /// `added` is the number of computed fields.
    Direct {
        may_shrink: bool,
        added: usize,
    },
    Waiting {
        only_counts: bool,
    },
}

impl Level {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open(
        site: &Site<'_>,
        kind: Kind,
        len: Option<usize>,
        human_readable: bool,
    ) -> Result<(Self, Route)> {
        let shortcuts = &site.place.shortcuts;
        let is_simple = match kind {
            Kind::List | Kind::Tuple | Kind::Map(_) => true,
            Kind::Struct(name) | Kind::TupleStruct(name) => !protocol::is_private(name),
            _ => false,
        };
        let mut level = Self::new(site.in_container()?, busy(shortcuts, kind), human_readable);
        let is_plain = is_simple
            && (shortcuts.plain_containers || shortcuts.only_selects && !is_selected(site, kind));
        let opening = if is_plain {
            Opening::Direct { may_shrink: may_shrink(shortcuts, kind), added: 0 }
        } else {
            let (extra, opening) = Extra::open(site, kind, len, human_readable)?;
            (level.busy, level.extra) = (extra.busy(site), Some(extra));
            opening
        };
        let route = match opening {
            Opening::Direct { may_shrink, added } => {
                level.announce(site, kind, len, may_shrink, added)
            }
            Opening::Waiting { only_counts } => {
                level.only_counts = only_counts;
                Route::Waiting
            }
        };
        Ok((level, route))
    }

    /// A newtype variant is written by one call, so it is never held or counted.
    pub(super) fn open_variant_step(
        site: &Site<'_>,
        id: VariantId,
        is_fields: bool,
        human_readable: bool,
    ) -> Result<Self> {
        // The fields' own map is the variant's one container.
        let depth = if is_fields { site.depth } else { site.in_container()? };
        let mut extra = Extra::new(&site.place.run);
        extra.kind = Kind::VariantStep(id);
        extra.place = at_type(site, site.place, [id.enum_name]);
        extra.owner = is_fields.then_some(Owner { name: id.name, alias: Some(id.enum_name) });
        Ok(Self { extra: Some(extra), ..Self::new(depth, u64::MAX, human_readable) })
    }

    /// Chooses the length to announce, or to count first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn announce(
        &mut self,
        site: &Site<'_>,
        kind: Kind,
        len: Option<usize>,
        may_shrink: bool,
        added: usize,
    ) -> Route {
        let Some(hint) = len else { return Route::Direct(None) };
        match site.place.run.output.lengths {
            Lengths::Hints => Route::Direct(Some(hint.saturating_add(added))),
            Lengths::NeverZero => Route::Direct(Some(hint.max(1))),
            _ if !may_shrink && added == 0 => {
                // Text formats ignore a false length, but for zero; and so they do without a policy.
                (self.announced, self.is_promised) = (hint, hint == 0 || !self.human_readable);
                Route::Direct(len)
            }
            Lengths::Counted => match site.survey {
                None => {
                    self.only_counts = true;
                    Route::Waiting
                }
                Some(survey) => {
                    (self.announced, self.is_promised) = (survey.tally.kept, true);
                    Route::Direct(Some(survey.tally.kept))
                }
            },
            Lengths::Uncounted if matches!(kind, Kind::List | Kind::Map(_)) => Route::Direct(None),
            Lengths::Uncounted => Route::Direct(Some(hint.saturating_add(added).max(1))),
        }
    }
}

#[inline]
fn busy(shortcuts: &Shortcuts, kind: Kind) -> u64 {
    if kind.has_members() { shortcuts.busy_names } else { shortcuts.busy_items.into() }
}

#[inline]
fn may_shrink(shortcuts: &Shortcuts, kind: Kind) -> bool {
    match kind {
        Kind::List => shortcuts.may_drop_items,
        _ => kind.has_members() && shortcuts.may_drop_members,
    }
}

/// Whether a type selector may start at this container.
#[inline(never)]
fn is_selected(site: &Site<'_>, kind: Kind) -> bool {
    let is_named = |name: &str| name.is_empty() || site.place.rules().matcher.has_type(name);
    kind.type_name().is_some_and(is_named) || site.rust_name().is_some_and(is_named)
}

/// `place` with the selectors that start at the value's type, known by `names` or by its Rust name.
pub(super) fn at_type(
    site: &Site<'_>,
    place: &Place,
    names: impl IntoIterator<Item = &'static str>,
) -> Option<Place> {
    place.at_type(names.into_iter().chain(site.rust_name()))
}

impl Extra {
    #[inline(never)]
    fn open(
        site: &Site<'_>,
        kind: Kind,
        len: Option<usize>,
        human_readable: bool,
    ) -> Result<(Box<Self>, Opening)> {
        let mut extra = Self::new(&site.place.run);
        extra.kind = kind;
        match kind.type_name().filter(|name| protocol::is_private(name)) {
            Some(name) => extra.open_private(site, name),
            None => extra.identify(site, len)?,
        }
        let (held, added) = extra.arrange(site, human_readable);

        let place = extra.place.as_ref().unwrap_or(site.place);
        let only_selects = matches!(kind, Kind::Struct(name) if !protocol::is_private(name))
            && place.strays_as(site.place);
        let counts = len.is_some() && place.run.output.lengths == Lengths::Counted;
        let opening = match extra.ending {
            Ending::Release if !held => {
                Opening::Direct { may_shrink: may_shrink(&place.shortcuts, kind), added }
            }
            Ending::Repeat if !held && counts => {
                extra.ending = Ending::Release;
                Opening::Waiting { only_counts: true }
            }
            _ => Opening::Waiting { only_counts: false },
        };
        extra.only_selects = only_selects;
        Ok((extra, opening))
    }

    fn busy(&self, site: &Site<'_>) -> u64 {
        let place = self.place.as_ref().unwrap_or(site.place);
        if self.only_selects { place.state.name_bits } else { u64::MAX }
    }

    fn open_private(&mut self, site: &Site<'_>, name: &str) {
        // repr prints parsed JSON, as the tree holds it.
        if name == JSON_RAW && (site.place.reaches_into_json() || site.place.run.output.guards) {
            self.ending = Ending::Parse;
            self.place = Some(site.place.verbatim());
        } else if protocol::wraps_user_data(name) {
            self.is_transparent = true;
        } else {
            self.place = Some(site.place.sealed());
        }
    }

    /// Finds out which type this is, and takes the step into a variant.
    fn identify(&mut self, site: &Site<'_>, len: Option<usize>) -> Result<()> {
        let named = |name| Owner { name, alias: site.rust_name() };
        self.owner = match self.kind {
            Kind::Struct(name) => Some(named(name)),
            Kind::StructVariant(id) => Some(Owner { name: id.name, alias: Some(id.enum_name) }),
            Kind::Map(None) => None,
            Kind::Map(Some(_)) => site
                .owner
                .copied()
                .or_else(|| Origin::flattened_struct(site.type_name, len).map(named)),
            _ => None,
        };
        if let Kind::Map(name) = &mut self.kind {
            *name = self.owner.map(|owner| owner.name);
        }
        let alias = self.owner.and_then(|owner| owner.alias);
        self.place = at_type(site, site.place, self.kind.type_name().into_iter().chain(alias));
        match self.kind.variant() {
            Some(id) if !site.place.scope.picks => self.enter_variant(site, id),
            _ => Ok(()),
        }
    }

    fn enter_variant(&mut self, site: &Site<'_>, id: VariantId) -> Result<()> {
        let outer = self.place.as_ref().unwrap_or(site.place);
        let mut plan = Plan::default();
        plan.select(outer, Label::Field(id.name));
        self.variant = Some(id.name);
        self.ending = match plan
            .conclude(outer, outer.steps + 1)
            .map_err(|error| error.within_member(id.name))?
        {
            Fate::Dropped => Ending::Dropped,
            Fate::Masked => Ending::Masked,
            Fate::Kept => Ending::Release,
        };
        if let Some((name, rule)) = plan.new_name(outer).filter(|_| self.ending != Ending::Dropped)
            && let Kind::TupleVariant(shown) | Kind::StructVariant(shown) = &mut self.kind
        {
            shown.name = name;
            if outer.run.audit.is_some() {
                note_change(outer, outer.steps + 1, ChangeKind::Renamed, rule.to_string());
            }
        }
        let inner = plan.inner_place(outer, 1);
        let typed =
            self.owner.and_then(|owner| inner.as_ref().unwrap_or(outer).at_type(owner.names()));
        self.place = typed.or(inner).or(self.place.take());
        self.variant_hits = plan.hits;
        Ok(())
    }

    /// Prepares for hooks, renames and sorting. Returns whether the parts must
    /// be held, and how many computed fields there are.
    fn arrange(&mut self, site: &Site<'_>, human_readable: bool) -> (bool, usize) {
        let place = self.place.as_ref().unwrap_or(site.place);
        if self.ending != Ending::Release {
            return (true, 0);
        }
        let (rules, scope) = (place.rules(), place.scope);
        let hooked_owner = self.owner.filter(|_| scope.judges);
        let added = hooked_owner.map_or(0, |owner| rules.computed(owner).count());
        match site.survey {
            Some(survey) => self.computed = survey.computed.take(),
            None if added > 0 => self.ending = Ending::Repeat,
            None => {}
        }
        let renames_all =
            scope.selects && self.owner.is_some() && rules.settings.rename_all.is_some();
        let renames = (place.state.on_members | rules.matcher.tag_effects()).has(Effects::RENAME);
        self.checks_names = added > 0 || renames_all || renames;

        let hooked = self.variant_hits.effects.has(Effects::TRANSFORM)
            || hooked_owner.is_some_and(|owner| rules.dict_factory(owner).is_some())
            || scope.judges
                && matches!(self.kind, Kind::TupleStruct(_))
                && rules.settings.record_factory.is_some();
        let reordered = self.kind.has_members() && place.sorts()
            || matches!(self.kind, Kind::Map(_)) && place.encodes_keys();
        let held = hooked || reordered || scope.held;
        if !held
            && scope.shortens
            && matches!(self.kind, Kind::List | Kind::Tuple | Kind::Map(None))
        {
            self.max_parts = place.run.output.max_items;
        }
        self.is_hooked = hooked;
        if hooked && !scope.hooked {
            self.place = Some(place.hooking());
        } else if held && !scope.held {
            self.place = Some(place.holding(human_readable));
        }
        (held, added)
    }
}
