//! A surveyed value as a client knows it: by the names that go out, with all the items of a list as one.

use crate::base::path::Segment;
use crate::engine::{Outcome, Reason};
use crate::event::Kind;
use crate::patch::view::lookup::Lookup;
use crate::patch::view::survey::{Survey, Surveyed};
use crate::rules::Rules;
use crate::selector::{Effects, Hits};

/// Each flag is set if it holds for any of the parts that stand at this place.
#[derive(Default)]
pub(in crate::patch) struct ClientView<'a> {
    /// A member's name in the source.
    pub(in crate::patch) source: &'a str,
    /// Whether it is a map's entry, and no field.
    pub(in crate::patch) is_entry: bool,
    pub(in crate::patch) is_computed: bool,
    pub(in crate::patch) is_hidden: bool,
    pub(in crate::patch) has_hidden: bool,
    /// Whether it goes out, and is not `None`.
    pub(in crate::patch) is_filled: bool,
    /// An unfilled part that the client is not shown, and that might be hidden if it were filled.
    unfilled: Option<Surveyed<'a>>,
    /// The selectors that match it, if the client is shown something else in its place.
    pub(in crate::patch) shown_as: Option<&'a Hits>,
    pub(in crate::patch) forms: Forms,
    pub(in crate::patch) type_name: Option<&'static str>,
    pub(in crate::patch) members: Lookup<&'a str, ClientView<'a>>,
    /// The items of a list.
    items: Option<Box<ClientView<'a>>>,
    /// The items of a tuple.
    positions: Vec<ClientView<'a>>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::patch) struct Forms {
    pub(in crate::patch) leaf: bool,
    pub(in crate::patch) list: bool,
    pub(in crate::patch) map: bool,
    /// A struct that tells of the fields that it skips, or a variant.
    pub(in crate::patch) fields: bool,
    /// A struct with `flatten`, which does not.
    pub(in crate::patch) flattened: bool,
}

impl Forms {
    pub(in crate::patch) fn is_struct(self) -> bool {
        self.fields || self.flattened
    }

    pub(in crate::patch) fn has_members(self) -> bool {
        self.is_struct() || self.map
    }
}

impl<'a> ClientView<'a> {
    pub(in crate::patch) fn of(survey: &'a Survey, rules: &Rules) -> Self {
        let mut root = Self::default();
        root.add(survey.root(), rules, !rules.has_include);
        root
    }

    fn add(&mut self, part: Surveyed<'a>, rules: &Rules, mut is_included: bool) {
        let traced = part.traced();
        is_included |= traced.hits.effects.has(Effects::INCLUDE);
        self.source = traced.segment.name().unwrap_or_default();
        self.is_entry |= !traced.is_fixed;
        self.is_computed |= traced.is_computed;
        self.is_hidden |= part.is_hidden();
        self.has_hidden |= part.has_hidden();
        if traced.hits.effects.has(Effects::TRANSFORM) || traced.replaced_by.is_some() {
            self.shown_as = Some(&traced.hits);
        }
        let shows_none = !rules.settings.exclude_none && rules.settings.defaults.is_empty();
        match traced.outcome {
            Outcome::Kept => self.add_kind(traced.kind),
            Outcome::Dropped(Reason::Unfilled(_)) if shows_none => {}
            _ if !part.is_hidden()
                && !traced.is_computed
                && (rules.drops_by_value() || !is_included) =>
            {
                self.unfilled = Some(part);
            }
            _ => {}
        }
        if part.has_members() && self.members.iter().len() == 0 {
            self.members.reserve(part.parts().count());
        }
        for (position, inner) in part.parts().enumerate() {
            if let Some(shape) = self.place_for(inner, position) {
                shape.add(inner, rules, is_included);
            }
        }
    }

    fn add_kind(&mut self, kind: Option<Kind>) {
        self.is_filled = true;
        self.type_name = kind.and_then(|kind| kind.type_name()).or(self.type_name);
        *match kind {
            None => &mut self.forms.leaf,
            Some(Kind::List | Kind::Tuple | Kind::TupleStruct(_)) => &mut self.forms.list,
            Some(kind) if kind.is_collection() => &mut self.forms.map,
            Some(Kind::Map(_)) => &mut self.forms.flattened,
            Some(_) => &mut self.forms.fields,
        } = true;
    }

    fn place_for(&mut self, part: Surveyed<'a>, position: usize) -> Option<&mut Self> {
        let Some(name) = part.shown_name() else {
            if !part.traced().is_fixed {
                return Some(self.items.get_or_insert_default());
            }
            self.positions.resize_with(self.positions.len().max(position + 1), Self::default);
            return self.positions.get_mut(position);
        };
        let member = self.members.get_or_default(name);
        // A name that `rename` has taken from a hidden member belongs to the one that goes out.
        if !member.source.is_empty() && Some(member.source) != part.traced().segment.name() {
            if part.is_hidden() {
                return None;
            }
            if member.is_hidden {
                *member = Self::default();
            }
        }
        Some(member)
    }

    pub(in crate::patch) fn item(&self, position: usize) -> Option<&Self> {
        self.positions.get(position).or(self.items.as_deref())
    }

    pub(in crate::patch) fn part(&self, step: &Segment) -> Option<&Self> {
        match step {
            Segment::Item(position) => self.item(*position),
            _ => self.members.get(step.name()?),
        }
    }

    /// The part that stands here, if it cannot be told whether this place is hidden.
    pub(in crate::patch) fn visibility_unknown(&self) -> Option<Surveyed<'a>> {
        self.unfilled.filter(|_| !self.is_filled)
    }

    /// Calls `visit` with this shape and each one in it.
    pub(in crate::patch) fn each<'s>(&'s self, visit: &mut dyn FnMut(&'s Self)) {
        visit(self);
        let parts = self
            .members
            .iter()
            .map(|(_, it)| it)
            .chain(self.items.as_deref())
            .chain(&self.positions);
        parts.for_each(|part| part.each(visit));
    }

    /// The names of the fields that are sure to be no secret.
    pub(in crate::patch) fn open_names(&self) -> impl Iterator<Item = &'a str> {
        let is_open = |it: &Self| {
            !it.is_hidden && !it.is_entry && !it.is_computed && it.visibility_unknown().is_none()
        };
        self.members.iter().filter(move |(_, it)| is_open(it)).map(|(name, _)| *name)
    }

    /// Whether `new` shows something as it is for which this shape has a stand-in.
    pub(in crate::patch) fn is_unmasked_in(&self, new: &Self) -> bool {
        let members =
            self.members.iter().filter_map(|(name, old)| Some((old, new.members.get(name)?)));
        let items = self.items.as_deref().zip(new.items.as_deref());
        let mut parts = members.chain(items).chain(self.positions.iter().zip(&new.positions));
        new.shown_as.is_none()
            && (self.shown_as.is_some() && new.is_filled
                || parts.any(|(old, new)| old.is_unmasked_in(new)))
    }
}
