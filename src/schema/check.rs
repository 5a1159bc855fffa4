//! Walks a policy's selectors down a schema.
//!
//! A schema leaves things open, such as a map's keys. So the walk keeps two positions. What
//! *may* match decides which selectors are matched and what is included. What *must* match
//! decides what is hidden.

use std::collections::HashSet;

use super::node::{Certainty, Graph, Node, NodeId, TypeNames, UNKNOWN};
use crate::base::path::{Path, Segment};
use crate::rules::{Audit, ChangeKind, Rules};
use crate::selector::syntax::{Anchor, Parser};
use crate::selector::{Effects, Hits, Matcher, Position};

/// Past these, the rest of a schema counts as out of sight.
const MAX_DEPTH: usize = 400;
const MAX_VISITS: usize = 200_000;

#[derive(Clone, PartialEq, Eq)]
struct Place {
    may: Position,
    must: Position,
    is_included: bool,
    /// Whether what is here can go out. If not, the walk only looks for matches.
    is_listed: bool,
}

pub(super) fn check(rules: &Rules, graph: &Graph) -> Audit {
    let matcher = rules.matcher();
    let has_all_names = matches!(graph.type_names, TypeNames::All);
    let by_type = matcher.type_effects() | matcher.value_effects();
    // An include that the schema cannot place may let anything out.
    let unplaced = matcher.tag_effects() | if has_all_names { Effects::default() } else { by_type };
    let is_included = !rules.has_include || unplaced.has(Effects::INCLUDE);
    let mut walk = Walk {
        rules,
        matcher,
        nodes: &graph.nodes,
        audit: Audit::new(rules),
        path: Vec::new(),
        open: Vec::new(),
        searched: HashSet::new(),
        blind_spots: HashSet::new(),
        visits: 0,
    };
    let (may, must) = (matcher.start(), matcher.start());
    walk.visit(graph.root, Place { may, must, is_included, is_listed: true }, &[]);
    walk.finish(&graph.type_names)
}

struct Walk<'a> {
    rules: &'a Rules,
    matcher: &'a Matcher,
    nodes: &'a [Node],
    audit: Audit,
    path: Vec<Segment>,
    /// The nodes on the way here.
    open: Vec<(NodeId, Place)>,
    /// Where the walk has only looked for matches.
    searched: HashSet<(NodeId, Position)>,
    /// The positions at which something was out of sight.
    blind_spots: HashSet<Position>,
    visits: usize,
}

impl<'a> Walk<'a> {
    /// `names` are those that the value answers to so far.
    fn visit(&mut self, id: NodeId, mut place: Place, names: &[&'a str]) {
        if place.is_listed && self.has_recurred(id, &place) {
            self.expose(&place, true);
            place.is_listed = false;
        }
        let is_idle = place.may.is_dead() && !self.rules.names_types;
        if !place.is_listed
            && (is_idle || names.is_empty() && !self.searched.insert((id, place.may.clone())))
        {
            return;
        }
        self.visits += 1;
        let is_too_far = self.open.len() >= MAX_DEPTH || self.visits > MAX_VISITS;
        self.open.push((id, place.clone()));
        self.enter(&self.nodes[if is_too_far { UNKNOWN } else { id }], place, names);
        self.open.pop();
    }

    /// A recursive type is followed until the selectors stand where they stood before, and once
    /// at most.
    fn has_recurred(&self, id: NodeId, place: &Place) -> bool {
        let mut before = self.open.iter().filter(|(other, _)| *other == id);
        before.next().is_some_and(|(_, first)| first == place) || before.next().is_some()
    }

    fn enter(&mut self, node: &'a Node, place: Place, names: &[&'a str]) {
        match node {
            Node::Unknown => {
                self.expose_all_below(&place);
                self.blind_spots.insert(place.may);
            }
            Node::Leaf(is_string) => {
                let hits = if *is_string == Certainty::Never {
                    Hits::none()
                } else {
                    &self.rules.on_strings
                };
                let must = if *is_string == Certainty::Always { hits } else { Hits::none() };
                let place = self.take_hits(place, hits, must, false);
                self.expose(&place, false);
            }
            Node::Named(name, certainty, inner) => {
                self.named(name, *certainty, *inner, place, names)
            }
            Node::Union(choices) => {
                choices.iter().for_each(|&it| self.visit(it, place.clone(), names))
            }
            Node::Fields(fields, is_struct) => {
                self.fields(fields, *is_struct == Certainty::Always, &place, names)
            }
            Node::Variant(name, data) => self.part(Segment::member(name), *data, &place, false),
            Node::Map(values) => self.part(Segment::AnyKey, *values, &place, false),
            Node::List(items) => self.part(Segment::AnyItem, *items, &place, false),
            Node::Tuple(items) => {
                items
                    .iter()
                    .enumerate()
                    .for_each(|(at, &it)| self.part(Segment::Item(at), it, &place, false));
            }
        }
    }

    fn named(
        &mut self,
        name: &'a str,
        certainty: Certainty,
        inner: NodeId,
        mut place: Place,
        names: &[&'a str],
    ) {
        if !self.rules.names_types {
            return self.visit(inner, place, names);
        }
        let mut hits = Hits::default();
        if !names.contains(&name) {
            self.matcher.match_value(name, &mut hits);
        }
        place.may = self.matcher.enter_type(&place.may, name);
        if certainty == Certainty::Always {
            place.must = self.matcher.enter_type(&place.must, name);
        }
        let must = if certainty == Certainty::Always { &hits } else { Hits::none() };
        let place = self.take_hits(place, &hits, must, false);
        self.visit(inner, place, &[names, &[name]].concat());
    }

    fn fields(
        &mut self,
        fields: &'a [(String, NodeId)],
        is_struct: bool,
        place: &Place,
        names: &[&'a str],
    ) {
        self.audit.note_struct(names);
        let computed = self.rules.computed(names).map(|field| (field.name, UNKNOWN));
        let all: Vec<_> =
            fields.iter().map(|(name, id)| (name.as_str(), *id)).chain(computed).collect();
        if all.is_empty() {
            self.expose(place, true);
        }
        all.into_iter()
            .for_each(|(name, id)| self.part(Segment::member(name), id, place, is_struct));
    }

    fn part(&mut self, segment: Segment, id: NodeId, from: &Place, is_field: bool) {
        let (matcher, mut may_hits, mut must_hits) =
            (self.matcher, Hits::default(), Hits::default());
        let step = |from, hits: &mut Hits| match &segment {
            Segment::Member(name) => matcher.member(from, Some(name), hits),
            Segment::Item(position) => matcher.item(from, Some(*position), hits),
            Segment::AnyKey => matcher.member(from, None, hits),
            Segment::AnyItem => matcher.item(from, None, hits),
        };
        let (mut may, must) = (step(&from.may, &mut may_hits), step(&from.must, &mut must_hits));
        if let Segment::AnyKey | Segment::AnyItem = segment {
            may =
                matcher.with_every_step(&from.may, may, segment == Segment::AnyItem, &mut may_hits);
        }
        let is_renamed = match &segment {
            Segment::Member(name) => {
                let cased =
                    || Some(self.rules.settings.rename_all.filter(|_| is_field)?.apply(name));
                self.rules
                    .table
                    .new_name(&must_hits)
                    .map(Into::into)
                    .or_else(cased)
                    .is_some_and(|it| it != name)
            }
            _ => false,
        };
        self.path.push(segment);
        let mut place = Place { may, must, ..*from };
        let is_reached = place.is_included
            || may_hits.effects.has(Effects::INCLUDE)
            || self.leads_to_include(&place);
        if place.is_listed && !is_reached && !must_hits.effects.has(Effects::EXCLUDE) {
            self.audit.note_change(self.path(), ChangeKind::Dropped, "include".into());
            place.is_listed = false;
        }
        let place = self.take_hits(place, &may_hits, &must_hits, is_renamed);
        self.visit(id, place, &[]);
        self.path.pop();
    }

    fn take_hits(&mut self, mut place: Place, may: &Hits, must: &Hits, is_renamed: bool) -> Place {
        self.audit.note_hits(may);
        place.is_included |= may.effects.has(Effects::INCLUDE);
        let path = || Path::from_root(self.path.iter().cloned());
        if place.is_listed && must.effects.has(Effects::EXCLUDE) {
            self.audit.note_change(
                path(),
                ChangeKind::Dropped,
                self.rules.name_of_first(must, Effects::EXCLUDE),
            );
        } else if place.is_listed {
            self.audit.note_kept(self.rules, must, is_renamed, &path);
        }
        place.is_listed &= !must.effects.has(Effects::EXCLUDE | Effects::REDACT);
        place
    }

    fn leads_to_include(&self, place: &Place) -> bool {
        place.may.below.has(Effects::INCLUDE) || self.matcher.includes_anywhere()
    }

    /// Lists the path. A container that is only on the way to an include goes out too.
    fn expose(&mut self, place: &Place, may_be_container: bool) {
        if place.is_listed && (place.is_included || may_be_container) {
            self.audit.note_exposed(&self.path());
        }
    }

    /// Lists a place that is out of sight. The root has no path, so `**` stands for it.
    fn expose_all_below(&mut self, place: &Place) {
        if place.is_listed && self.path.is_empty() {
            self.audit.note_all_exposed();
        }
        self.expose(place, true);
    }

    fn path(&self) -> Path {
        Path::from_root(self.path.iter().cloned())
    }

    /// Marks as unchecked what may match out of sight.
    fn finish(mut self, type_names: &TypeNames) -> Audit {
        for position in &self.blind_spots {
            let reachable = self.matcher.reachable(position).selections;
            reachable.into_iter().for_each(|selection| self.audit.note_doubt(selection.into()));
        }
        let hides_types = !self.blind_spots.is_empty() || matches!(type_names, TypeNames::Only(_));
        if hides_types {
            self.audit.doubt_hook_types();
        }
        let is_described = |name: &str| match type_names {
            TypeNames::Only(names) => names.iter().any(|it| self.matcher.is_same_name(it, name)),
            TypeNames::All => false,
        };
        let misplaces_computed = matches!(type_names, TypeNames::Only(_))
            && self.rules.settings.computed.iter().any(|it| !self.audit.has_met(&it.owner));
        for (position, selection) in self.rules.selections.iter().enumerate() {
            let is_in_doubt = match Parser::new(&selection.text)
                .next_selector()
                .ok()
                .flatten()
                .map(|it| it.anchor)
            {
                Some(Anchor::Tag(_)) => true,
                Some(Anchor::Type(name)) => {
                    hides_types && (!self.blind_spots.is_empty() || !is_described(name))
                }
                Some(Anchor::Value(_)) => hides_types,
                _ => false,
            };
            if is_in_doubt || misplaces_computed {
                self.audit.note_doubt(position);
            }
        }
        self.audit
    }
}
