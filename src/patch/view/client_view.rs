//! A surveyed value as a client knows it: by the names that go out, with all the items of a list
//! as one, unless they have a key.

use crate::base::path::Segment;
use crate::engine::{Outcome, Reason};
use crate::event::Kind;
use crate::patch::view::keyed::Keyed;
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
    /// Whether it is unfilled and not shown, and might be hidden if it were filled.
    may_be_hidden: bool,
    /// Whether it has a map's entry among its members, as a struct with a flattened map may.
    pub(in crate::patch) has_entries: bool,
    /// Whether a client may write it. Unlike the other flags, this is set only if it holds for all the parts.
    pub(in crate::patch) is_writable: bool,
    pub(in crate::patch) has_unwritable: bool,
    pub(in crate::patch) has_conditional_lock: bool,
    pub(in crate::patch) keyed: Keyed,
    /// The last of the parts that stand at this place.
    pub(in crate::patch) example: Option<Surveyed<'a>>,
    /// The selectors that match it, if the client is shown something else in its place.
    pub(in crate::patch) shown_as: Option<&'a Hits>,
    pub(in crate::patch) forms: Forms,
    pub(in crate::patch) type_name: Option<&'static str>,
    pub(in crate::patch) members: Lookup<&'a str, ClientView<'a>>,
    /// The names of the members that go out under another, by their source.
    renamed: Option<Box<Lookup<&'a str, &'a str>>>,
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
        is_included |= traced.hits().effects.has(Effects::INCLUDE);
        self.source = traced.segment.name().unwrap_or_default();
        let flags = part.flags();
        self.is_writable = flags.is_writable() && (self.is_writable || self.example.is_none());
        self.has_unwritable |= flags.has_unwritable;
        self.has_conditional_lock |= flags.has_conditional_lock;
        self.keyed = flags.keyed;
        self.example = Some(part);
        self.is_entry |= !traced.is_fixed;
        self.is_computed |= traced.is_computed;
        self.is_hidden |= part.is_hidden();
        self.has_hidden |= part.has_hidden();
        if part.is_masked() {
            self.shown_as = Some(traced.hits());
        }
        let shows_none = !rules.settings.exclude_none && rules.settings.defaults.is_empty();
        match traced.outcome {
            Outcome::Kept => self.add_kind(traced.kind),
            Outcome::Dropped(Reason::Unfilled(_)) if shows_none => {}
            _ if !part.is_hidden()
                && !traced.is_computed
                && (rules.drops_by_value() || !is_included) =>
            {
                self.may_be_hidden = true;
            }
            _ => {}
        }
        if part.has_members() && self.members.iter().len() == 0 {
            self.members.reserve(part.parts().count());
        }
        // The keys of all the maps in a list end up in one lookup, which should not have to grow.
        if matches!(traced.kind, Some(Kind::List)) && self.items.is_none() {
            let is_map = |it: &Surveyed<'_>| matches!(it.traced().kind, Some(Kind::Map(_)));
            let keys = part
                .parts()
                .filter(is_map)
                .flat_map(Surveyed::parts)
                .filter(|it| !it.traced().is_fixed)
                .count();
            if keys > 0 {
                self.items.get_or_insert_default().members.reserve(keys + 64);
            }
        }
        for (position, inner) in part.parts().enumerate() {
            if let Some(view) = self.place_for(inner, position) {
                view.add(inner, rules, is_included);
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
        self.has_entries |= !part.traced().is_fixed;
        if let Some(source) = part.traced().segment.name().filter(|source| *source != name) {
            *self.renamed.get_or_insert_default().get_or_default(source) = name;
        }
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

    /// The member that has this name in the source.
    pub(in crate::patch) fn member_from(&self, source: &str) -> Option<&Self> {
        let name = self.renamed.as_ref().and_then(|it| it.get(source)).copied();
        self.members.get(name.unwrap_or(source)).filter(|it| it.source == source)
    }

    /// The part at a path in the source's names.
    pub(in crate::patch) fn at(&self, path: &[Segment]) -> Option<&Self> {
        path.iter().try_fold(self, |view, step| match step {
            Segment::Item(position) => view.item(*position),
            _ => view.member_from(step.name()?),
        })
    }

    /// The part that stands here, if it cannot be told whether this place is hidden.
    pub(in crate::patch) fn visibility_unknown(&self) -> Option<Surveyed<'a>> {
        self.example.filter(|_| self.may_be_hidden && !self.is_filled)
    }

    /// Calls `visit` with this view and each one in it.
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

    /// The field by which this list is keyed.
    pub(in crate::patch) fn key_field<'r>(&self, rules: &'r Rules) -> Option<&'r str> {
        rules.key_field(self.example.filter(|_| self.keyed != Keyed::No)?.traced().hits())
    }

    /// Whether the client can tell that this is `None`, or was left out as empty.
    pub(in crate::patch) fn is_unset(&self) -> bool {
        !self.is_filled
            && self.shown_as.is_none()
            && !self.is_hidden
            && !self.is_computed
            && !self.may_be_hidden
    }

    /// Whether this is a field that is sure to be no secret.
    pub(in crate::patch) fn is_open_field(&self) -> bool {
        !self.is_hidden
            && !self.is_entry
            && !self.is_computed
            && self.visibility_unknown().is_none()
    }
}
