//! Walks a policy's selectors down a schema.

use std::collections::HashSet;

use super::node::{Certainty, Graph, Node, NodeId, TypeNames, UNKNOWN};
use super::place::{MAX_DEPTH, MAX_VISITS, Place};
use crate::base::path::{Path, Segment};
use crate::rules::{Audit, ChangeKind, Rules};
use crate::selector::syntax::Anchor;
use crate::selector::{Effects, Hits, Matcher, Position};

pub(super) fn check(rules: &Rules, graph: &Graph) -> Audit {
    let mut walk = Walk {
        rules,
        matcher: rules.matcher(),
        nodes: &graph.nodes,
        audit: Audit::new(rules),
        path: Vec::new(),
        open: Vec::new(),
        searched: HashSet::new(),
        blind_spots: HashSet::new(),
        visits: 0,
    };
    walk.visit(graph.root, Place::root(rules, graph), &[]);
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
        let hits = place.enter_type(self.matcher, name, certainty, names);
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
        let (mut place, may_hits, must_hits) = from.step(self.matcher, &segment);
        let is_renamed = segment
            .name()
            .is_some_and(|name| self.rules.shown_name(&must_hits, name, is_field) != name);
        self.path.push(segment);
        if place.is_listed
            && !place.is_reached(self.matcher)
            && !must_hits.effects.has(Effects::EXCLUDE)
        {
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
            reachable.into_iter().for_each(|selection| self.audit.note_unchecked(selection.into()));
        }
        let hides_types = !self.blind_spots.is_empty() || matches!(type_names, TypeNames::Only(_));
        if hides_types {
            self.audit.note_hook_types_unchecked();
        }
        let is_described = |name: &str| match type_names {
            TypeNames::Only(names) => names.iter().any(|it| self.matcher.is_same_name(it, name)),
            TypeNames::All => false,
        };
        let misplaces_computed = matches!(type_names, TypeNames::Only(_))
            && self.rules.settings.computed.iter().any(|it| !self.audit.has_met(&it.owner));
        for (position, selection) in self.rules.selections.iter().enumerate() {
            let is_unchecked = match &selection.anchor {
                Anchor::Tag(_) => true,
                Anchor::Type(name) => {
                    hides_types && (!self.blind_spots.is_empty() || !is_described(name))
                }
                Anchor::Value(_) => hides_types,
                Anchor::Root => false,
            };
            if is_unchecked || misplaces_computed {
                self.audit.note_unchecked(position);
            }
        }
        self.audit
    }
}
