//! Walks a policy's selectors down a schema.

use std::collections::{HashMap, HashSet};

use super::node::{Certainty, Graph, MAX_DEPTH, MAX_VISITS, Node, NodeId, TypeNames, UNKNOWN};
use crate::base::path::{Path, Segment};
use crate::rules::{Audit, ChangeKind, Cursor, Fate, Purpose, Rules, Verdict};
use crate::selector::condition::{Subject, members_of};
use crate::selector::syntax::Anchor;
use crate::selector::{Effects, Position};

pub(super) fn check(own: &Rules, graph: &Graph) -> Audit {
    let rules = own.adapted(Purpose::Report);
    let mut walk = Walk {
        rules,
        graph,
        audit: Audit::new(rules),
        path: Vec::new(),
        open: Vec::new(),
        searched: HashSet::new(),
        blind_spots: HashSet::new(),
        tested: HashMap::new(),
        visits: 0,
    };
    walk.visit(
        graph.root,
        Place { cursor: graph.cursor(rules), is_listed: true, is_open: true, is_keyed: false },
        &[],
    );
    let mut audit = walk.finish();
    audit.take_assumed_matches(own);
    audit
}

#[derive(Clone, PartialEq)]
struct Place {
    cursor: Cursor,
    /// Whether what is here can go out.
    is_listed: bool,
    /// Whether a body can reach it. If neither holds, the walk only looks for matches.
    is_open: bool,
    /// Whether `key_by` may match it.
    is_keyed: bool,
}

struct Walk<'a> {
    rules: &'a Rules,
    graph: &'a Graph,
    audit: Audit,
    path: Vec<Segment>,
    /// The nodes on the way here.
    open: Vec<(NodeId, Place)>,
    /// Where the walk has only looked for matches.
    searched: HashSet<(NodeId, Position)>,
    /// The positions at which something was out of sight.
    blind_spots: HashSet<Position>,
    /// Whether the member that a clause tests is anywhere, by the condition's position and the clause's.
    tested: HashMap<(usize, usize), Certainty>,
    visits: usize,
}

impl<'a> Walk<'a> {
    /// `names` are those that the value answers to so far.
    fn visit(&mut self, id: NodeId, mut place: Place, names: &[&'a str]) {
        if (place.is_listed || place.is_open) && self.has_recurred(id, &place) {
            self.expose_unseen(&place);
            (place.is_listed, place.is_open) = (false, false);
        }
        let is_idle = place.cursor.ahead().is_dead() && !self.rules.names_types;
        if !place.is_listed
            && !place.is_open
            && (is_idle
                || names.is_empty() && !self.searched.insert((id, place.cursor.ahead().clone())))
        {
            return;
        }
        self.visits += 1;
        let is_too_far = self.open.len() >= MAX_DEPTH || self.visits > MAX_VISITS;
        self.open.push((id, place.clone()));
        self.enter(&self.graph.nodes[if is_too_far { UNKNOWN } else { id }], place, names);
        self.open.pop();
    }

    /// A recursive type is followed until the selectors stand where they stood before, and once
    /// at most.
    fn has_recurred(&self, id: NodeId, place: &Place) -> bool {
        let mut before = self.open.iter().filter(|(other, _)| *other == id);
        before.next().is_some_and(|(_, first)| first == place) || before.next().is_some()
    }

    fn enter(&mut self, node: &'a Node, mut place: Place, names: &[&'a str]) {
        if let Some(subject) = node.subject().filter(|_| !matches!(node, Node::Leaf(_))) {
            self.pass_conditions(node, &mut place, subject);
        }
        match node {
            Node::Unknown => {
                self.expose_all_below(&place);
                self.blind_spots.insert(place.cursor.ahead().clone());
            }
            Node::Leaf(is_string) => {
                let verdict = place.cursor.enter_leaf(self.rules, *is_string);
                self.note(&mut place, &verdict, false);
                self.pass_conditions(node, &mut place, Subject::Other);
                self.expose(&place, false);
            }
            Node::Named(.., inner) if !self.rules.names_types => self.visit(*inner, place, names),
            Node::Named(name, certainty, inner) => {
                let verdict = place.cursor.enter_type(self.rules, name, *certainty, names);
                self.note(&mut place, &verdict, false);
                self.visit(*inner, place, &[names, &[name]].concat());
            }
            Node::Union(choices) => {
                for &choice in choices {
                    self.visit(choice, place.clone(), names);
                }
            }
            Node::Fields(fields, is_struct) => {
                self.fields(fields, *is_struct == Certainty::Always, &place, names)
            }
            Node::Variant(name, data) => self.part(Segment::member(name), *data, &place, false),
            Node::Map(values) => self.part(Segment::AnyKey, *values, &place, false),
            Node::List(items) => {
                // A list with no key is replaced whole.
                place.is_open &= place.is_keyed || place.cursor.access().may_be_writable();
                self.part(Segment::AnyItem, *items, &place, false);
            }
            Node::Tuple(items) => {
                place.is_open &= place.cursor.access().may_be_writable();
                for (at, &item) in items.iter().enumerate() {
                    self.part(Segment::Item(at), item, &place, false);
                }
            }
        }
    }

    /// What only a condition hides stays exposed, so this only notes what may match.
    fn pass_conditions(&mut self, node: &Node, place: &mut Place, subject: Subject) {
        let (verdict, met) = place.cursor.pass_conditions(self.rules, subject);
        self.audit.note_hits(&verdict.may);
        for condition in members_of(met) {
            for (at, clause) in
                self.rules.matcher().conditions[condition].clauses.iter().enumerate()
            {
                let exists = self.tested.entry((condition, at)).or_insert(Certainty::Never);
                *exists = self.graph.has_path(self.rules, node, &clause.path).max(*exists);
            }
        }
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
        let closed = &Place { is_open: false, ..place.clone() };
        for (at, (name, id)) in all.into_iter().enumerate() {
            let place = if at < fields.len() { place } else { closed };
            self.part(Segment::member(name), id, place, is_struct);
        }
    }

    fn part(&mut self, segment: Segment, id: NodeId, from: &Place, is_field: bool) {
        let (cursor, verdict) = from.cursor.step(self.rules, &segment);
        let is_renamed = segment.name().is_some_and(|name| verdict.name(name, is_field) != name);
        let mut place = Place { cursor, is_keyed: false, ..*from };
        self.path.push(segment);
        self.note(&mut place, &verdict, is_renamed);
        self.visit(id, place, &[]);
        self.path.pop();
    }

    /// Adds a verdict to the report. Nothing is listed inside a value that is dropped or masked.
    fn note(&mut self, place: &mut Place, verdict: &Verdict<'_>, is_renamed: bool) {
        self.audit.note_hits(&verdict.may);
        place.is_keyed |= verdict.may.effects.has(Effects::KEY);
        place.is_open &=
            verdict.surely() != Fate::Dropped || self.rules.is_only_write_only(&verdict.must);
        if !place.is_listed {
            return;
        }
        let path = || Path::from_root(self.path.iter().cloned());
        match verdict.surely() {
            Fate::Dropped => {
                self.audit.note_change(path(), ChangeKind::Dropped, verdict.dropped_by())
            }
            _ => self.audit.note_kept(self.rules, &verdict.must, is_renamed, &path),
        }
        place.is_listed = matches!(verdict.surely(), Fate::Replaced | Fate::Kept);
    }

    /// Lists the path. A container that is only on the way to an include goes out too.
    fn expose(&mut self, place: &Place, may_be_container: bool) {
        if place.is_listed && (place.cursor.is_included() || may_be_container) {
            self.audit.note_exposed(&self.path());
        }
        let access = place.cursor.access();
        let is_shown = place.cursor.is_included() || access.is_write_only;
        if place.is_open && is_shown && access.may_be_writable() && !self.path.is_empty() {
            self.audit.note_writable(&self.path());
        }
    }

    /// Lists a value whose parts are not visited.
    fn expose_unseen(&mut self, place: &Place) {
        self.expose(place, true);
        if place.is_open && place.cursor.may_lead_to_writable(self.rules) {
            self.audit.note_writable(&self.path());
        }
    }

    /// Lists a place that is out of sight. The root has no path, so `**` stands for it.
    fn expose_all_below(&mut self, place: &Place) {
        if place.is_listed && self.path.is_empty() {
            self.audit.note_all_exposed();
        }
        self.expose_unseen(place);
    }

    fn path(&self) -> Path {
        Path::from_root(self.path.iter().cloned())
    }

    /// Marks as unchecked what may match out of sight.
    fn finish(mut self) -> Audit {
        let exists = |condition, clause| {
            self.tested.get(&(condition, clause)).copied().unwrap_or(Certainty::Never)
        };
        self.audit.require_tested_members(self.rules, &exists);
        for position in &self.blind_spots {
            for selection in self.rules.matcher().reachable(position).selections {
                self.audit.note_unchecked(selection.into());
            }
        }
        let is_blind = !self.blind_spots.is_empty();
        let lacks_names = matches!(self.graph.type_names, TypeNames::Only(_));
        if is_blind || lacks_names {
            self.audit.note_hook_types_unchecked();
        }
        let misplaces_computed = lacks_names
            && self.rules.settings.computed.iter().any(|it| !self.audit.has_met(&it.owner));
        for (position, selection) in self.rules.selections.iter().enumerate() {
            let is_unchecked = match &selection.anchor {
                Anchor::Root => false,
                Anchor::Tag(_) => true,
                Anchor::Type(name) => is_blind || self.graph.may_hide_type(self.rules, name),
                Anchor::Value(_) => is_blind || lacks_names,
            };
            if is_unchecked || misplaces_computed {
                self.audit.note_unchecked(position);
            }
        }
        self.audit
    }
}
