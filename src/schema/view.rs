//! Describes what a policy writes for the values of a schema.

use std::collections::HashMap;

use super::node::{Certainty, Graph, Node, NodeId, Nodes, TypeNames, UNKNOWN};
use super::place::{MAX_DEPTH, MAX_VISITS, Place};
use crate::base::path::Segment;
use crate::rules::{RuleKind, Rules};
use crate::selector::syntax::Anchor;
use crate::selector::{Effects, Hits};

pub(super) fn view(rules: &Rules, source: &Graph) -> Graph {
    let (nodes, known) = (Nodes::new(), HashMap::new());
    let mut walk =
        Walk { rules, source, unplaced: unplaced(rules, source), nodes, known, depth: 0 };
    let root =
        walk.value(source.root, Place::root(rules, source), &[]).unwrap_or_else(|| walk.null());
    let root = walk.or_unknown(root, rules.settings.record_factory.is_some());
    let Nodes(nodes) = walk.nodes;
    let names = nodes.iter().filter_map(|node| match node {
        Node::Named(name, ..) => Some(name.clone()),
        _ => None,
    });
    // A mask stands where a type was, and an outer policy may still know that type.
    let has_masks = rules.selections.iter().any(|it| it.effect.flag().has(Effects::REDACT));
    let type_names = match &source.type_names {
        TypeNames::All if has_masks => TypeNames::Only(names.collect()),
        same => same.clone(),
    };
    Graph { nodes, root, type_names }
}

/// What may be renamed or replaced anywhere, as the schema cannot tell where.
fn unplaced(rules: &Rules, source: &Graph) -> Effects {
    let is_unseen = |name: &str| match &source.type_names {
        TypeNames::Only(names) => !names.iter().any(|it| rules.matcher().is_same_name(it, name)),
        TypeNames::All => false,
    };
    let settings = &rules.settings;
    let mut effects = Effects::default();
    if settings.record_factory.is_some()
        || settings.user_rules.iter().any(|(kind, _)| *kind == RuleKind::Rule)
    {
        effects |= Effects::TRANSFORM;
    }
    // Any struct may then have other members than its own.
    if rules.hook_types().any(is_unseen) {
        effects |= Effects::RENAME;
    }
    for selection in &rules.selections {
        let flag = selection.effect.flag();
        let is_unplaced = match &selection.anchor {
            Anchor::Root => false,
            Anchor::Value(_) if flag.has(Effects::RENAME) => true,
            Anchor::Value(name) | Anchor::Type(name) => name != "str" && is_unseen(name),
            Anchor::Tag(_) => true,
        };
        effects |= if is_unplaced { flag } else { Effects::default() };
    }
    effects
}

struct Walk<'a> {
    rules: &'a Rules,
    source: &'a Graph,
    unplaced: Effects,
    nodes: Nodes,
    /// What each node of the source has become at each place, so that a recursive type stays one.
    known: HashMap<(NodeId, Place, Vec<&'a str>), Option<NodeId>>,
    depth: usize,
}

impl<'a> Walk<'a> {
    /// The node for what goes out, if anything does. `names` are those that the value answers to so far.
    fn value(&mut self, id: NodeId, place: Place, names: &[&'a str]) -> Option<NodeId> {
        let key = (id, place.clone(), names.to_vec());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if self.depth >= MAX_DEPTH || self.known.len() >= MAX_VISITS {
            return Some(UNKNOWN);
        }
        let new = self.nodes.add(Node::Unknown);
        self.known.insert(key.clone(), Some(new));
        self.depth += 1;
        let node = self.node(&self.source.nodes[id], place, names);
        self.depth -= 1;
        let result = node.is_some().then_some(new);
        self.nodes.0[new] = node.unwrap_or(Node::Union(Vec::new()));
        self.known.insert(key, result);
        result
    }

    fn node(&mut self, node: &'a Node, place: Place, names: &[&'a str]) -> Option<Node> {
        Some(match node {
            Node::Unknown => Node::Unknown,
            &Node::Leaf(is_string) => {
                let hits = if is_string == Certainty::Never {
                    Hits::none()
                } else {
                    &self.rules.on_strings
                };
                let leaf = |this: &mut Self, place: Place| {
                    place.is_included.then(|| this.nodes.add(Node::Leaf(is_string)))
                };
                Node::Union(vec![self.obey(place, hits, is_string, leaf)?])
            }
            Node::Named(name, certainty, inner) => {
                self.named(name, *certainty, *inner, place, names)?
            }
            Node::Union(choices) if choices.is_empty() => {
                self.may_write_null(&place).then(|| node.clone())?
            }
            Node::Union(choices) => {
                let kept: Vec<_> =
                    choices.iter().filter_map(|&it| self.value(it, place.clone(), names)).collect();
                (!kept.is_empty()).then_some(Node::Union(kept))?
            }
            Node::Fields(fields, is_struct) => self.fields(fields, *is_struct, &place, names),
            Node::Variant(name, data) => match self.member(name, *data, &place, Certainty::Never) {
                (_, true) => Node::Unknown,
                (mut step, _) => {
                    step.pop().map_or(Node::Fields(Vec::new(), Certainty::Never), |(name, data)| {
                        Node::Variant(name, data)
                    })
                }
            },
            Node::Map(values) => Node::Map(self.item(&Segment::AnyKey, *values, &place)),
            Node::List(items) => Node::List(self.item(&Segment::AnyItem, *items, &place)),
            Node::Tuple(items) => Node::Tuple(
                (0..)
                    .zip(items)
                    .map(|(at, &it)| self.item(&Segment::Item(at), it, &place))
                    .collect(),
            ),
        })
    }

    fn named(
        &mut self,
        name: &'a str,
        certainty: Certainty,
        inner: NodeId,
        mut place: Place,
        names: &[&'a str],
    ) -> Option<Node> {
        let hits = place.enter_type(self.rules.matcher(), name, certainty, names);
        // `None` is no value of the type inside, so what drops that type leaves it.
        let is_nullable = name == "Option" && self.may_write_null(&place);
        let new_name = (self.rules.names_types && !names.contains(&name)).then_some(name);
        let names: Vec<_> = names.iter().copied().chain(new_name).collect();
        let inner =
            self.obey(place, &hits, certainty, |this, place| this.value(inner, place, &names));
        Some(Node::Named(
            name.into(),
            certainty,
            inner.or_else(|| is_nullable.then(|| self.null()))?,
        ))
    }

    fn fields(
        &mut self,
        fields: &'a [(String, NodeId)],
        is_struct: Certainty,
        place: &Place,
        names: &[&'a str],
    ) -> Node {
        if self.rules.dict_factory(names).is_some() {
            return Node::Unknown;
        }
        let mut all: Vec<_> = fields.iter().map(|(name, id)| (name.as_str(), *id, None)).collect();
        for field in self.rules.computed(names) {
            let anchor = field.after.as_deref();
            let last = all
                .iter()
                .rposition(|it| anchor.is_some() && (Some(it.0) == anchor || it.2 == anchor));
            all.insert(last.map_or(all.len(), |at| at + 1), (field.name, UNKNOWN, anchor));
        }
        let (mut kept, mut has_others) = (Vec::new(), false);
        for (name, id, _) in all {
            let (member, may_be_renamed) = self.member(name, id, place, is_struct);
            kept.extend(member);
            has_others |= may_be_renamed;
        }
        if self.rules.settings.sort_keys {
            kept.sort();
        }
        let fields = Node::Fields(kept, is_struct);
        if has_others { Node::Union(vec![self.nodes.add(fields), UNKNOWN]) } else { fields }
    }

    /// The member under each name that it is known to have, and whether it may have another.
    fn member(
        &mut self,
        name: &str,
        id: NodeId,
        from: &Place,
        is_field: Certainty,
    ) -> (Vec<(String, NodeId)>, bool) {
        let (place, may, must) = from.step(self.rules.matcher(), &Segment::member(name));
        let Some(id) = self.part(id, place, &may, &must) else { return (Vec::new(), false) };
        let names = [is_field == Certainty::Always, is_field != Certainty::Never];
        let mut members =
            Vec::from(names.map(|it| (self.rules.shown_name(&must, name, it).into(), id)));
        members.dedup();
        let table = &self.rules.table;
        (
            members,
            self.unplaced.has(Effects::RENAME) || table.new_name(&may) != table.new_name(&must),
        )
    }

    fn item(&mut self, segment: &Segment, id: NodeId, from: &Place) -> NodeId {
        let (place, may, must) = from.step(self.rules.matcher(), segment);
        self.part(id, place, &may, &must).unwrap_or_else(|| self.null())
    }

    fn part(&mut self, id: NodeId, place: Place, may: &Hits, must: &Hits) -> Option<NodeId> {
        if !place.is_reached(self.rules.matcher()) {
            return None;
        }
        let may_be_replaced = (may.effects | self.unplaced).has(Effects::TRANSFORM);
        self.obey(place, must, Certainty::Always, |this, place| {
            this.value(id, place, &[]).map(|id| this.or_unknown(id, may_be_replaced))
        })
    }

    /// What `hits` leave of the value that `inner` describes, if they match with this certainty.
    fn obey(
        &mut self,
        mut place: Place,
        hits: &Hits,
        certainty: Certainty,
        inner: impl FnOnce(&mut Self, Place) -> Option<NodeId>,
    ) -> Option<NodeId> {
        place.is_included |= hits.effects.has(Effects::INCLUDE);
        let must = if certainty == Certainty::Always { hits.effects } else { Effects::default() };
        if must.has(Effects::EXCLUDE) {
            None
        } else if must.has(Effects::REDACT) {
            Some(self.nodes.add(Node::Leaf(Certainty::Maybe)))
        } else if must.has(Effects::TRANSFORM) {
            Some(UNKNOWN)
        } else {
            inner(self, place).map(|id| self.or_unknown(id, hits.effects.has(Effects::TRANSFORM)))
        }
    }

    fn or_unknown(&mut self, id: NodeId, may_be_replaced: bool) -> NodeId {
        if may_be_replaced { self.nodes.add(Node::Union(vec![id, UNKNOWN])) } else { id }
    }

    fn may_write_null(&self, place: &Place) -> bool {
        place.is_included && !self.rules.settings.exclude_none
    }

    fn null(&mut self) -> NodeId {
        self.nodes.add(Node::Union(Vec::new()))
    }
}
