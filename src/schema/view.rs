//! Describes what a policy writes for the values of a schema.

use std::collections::HashMap;

use super::node::{
    Certainty, Graph, MAX_DEPTH, MAX_VISITS, Node, NodeId, Nodes, TypeNames, UNKNOWN,
};
use crate::base::path::Segment;
use crate::rules::{Cursor, Fate, Rules, Verdict, Waiting, place_computed};
use crate::selector::Effects;

pub(super) fn view(rules: &Rules, source: &Graph) -> Graph {
    let (nodes, known) = (Nodes::new(), HashMap::new());
    let unplaced = rules.unplaced_effects(|name| source.may_hide_type(rules, name));
    let mut walk = Walk { rules, source, unplaced, nodes, known, depth: 0 };
    let root = walk.value(source.root, source.cursor(rules), &[]).unwrap_or_else(|| walk.null());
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

struct Walk<'a> {
    rules: &'a Rules,
    source: &'a Graph,
    unplaced: Effects,
    nodes: Nodes,
    /// What each node of the source has become at each place, so that a recursive type stays one.
    known: HashMap<(NodeId, Cursor, Vec<&'a str>), Option<NodeId>>,
    depth: usize,
}

impl<'a> Walk<'a> {
    /// The node for what goes out, if anything does. `names` are those that the value answers to so far.
    fn value(&mut self, id: NodeId, cursor: Cursor, names: &[&'a str]) -> Option<NodeId> {
        let key = (id, cursor.clone(), names.to_vec());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        if self.depth >= MAX_DEPTH || self.known.len() >= MAX_VISITS {
            return Some(UNKNOWN);
        }
        let new = self.nodes.add(Node::Unknown);
        self.known.insert(key.clone(), Some(new));
        self.depth += 1;
        let node = self.node(&self.source.nodes[id], cursor, names);
        self.depth -= 1;
        let result = node.is_some().then_some(new);
        self.nodes.0[new] = node.unwrap_or(Node::Union(Vec::new()));
        self.known.insert(key, result);
        result
    }

    /// A condition may put a mask or a transform's result in the value's place.
    fn node(&mut self, node: &'a Node, mut cursor: Cursor, names: &[&'a str]) -> Option<Node> {
        let verdict = node.subject().map(|it| cursor.pass_conditions(self.rules, it).0);
        let kept = self.unconditional(node, cursor, names)?;
        let others = match verdict {
            Some(it) if it.maybe(Fate::Replaced) => UNKNOWN,
            Some(it) if it.maybe(Fate::Masked) => self.nodes.add(Node::Leaf(Certainty::Maybe)),
            _ => return Some(kept),
        };
        Some(Node::Union(vec![self.nodes.add(kept), others]))
    }

    fn unconditional(
        &mut self,
        node: &'a Node,
        mut cursor: Cursor,
        names: &[&'a str],
    ) -> Option<Node> {
        Some(match node {
            Node::Unknown => Node::Unknown,
            &Node::Leaf(is_string) => {
                let verdict = cursor.enter_leaf(self.rules, is_string);
                let leaf = |this: &mut Self| {
                    cursor.is_included().then(|| this.nodes.add(Node::Leaf(is_string)))
                };
                Node::Union(vec![self.after(&verdict, false, leaf)?])
            }
            Node::Named(name, certainty, inner) => {
                self.named(name, *certainty, *inner, cursor, names)?
            }
            Node::Union(choices) if choices.is_empty() => {
                self.may_write_null(&cursor).then(|| node.clone())?
            }
            Node::Union(choices) => {
                let kept: Vec<_> = choices
                    .iter()
                    .filter_map(|&it| self.value(it, cursor.clone(), names))
                    .collect();
                (!kept.is_empty()).then_some(Node::Union(kept))?
            }
            Node::Fields(fields, is_struct) => self.fields(fields, *is_struct, &cursor, names),
            Node::Variant(name, data) => {
                match self.member(name, *data, &cursor, Certainty::Never) {
                    (_, true) => Node::Unknown,
                    (mut step, _) => step
                        .pop()
                        .map_or(Node::Fields(Vec::new(), Certainty::Never), |(name, data)| {
                            Node::Variant(name, data)
                        }),
                }
            }
            Node::Map(values) => Node::Map(self.item(&Segment::AnyKey, *values, &cursor)),
            Node::List(items) => Node::List(self.item(&Segment::AnyItem, *items, &cursor)),
            Node::Tuple(items) => Node::Tuple(
                (0..)
                    .zip(items)
                    .map(|(at, &it)| self.item(&Segment::Item(at), it, &cursor))
                    .collect(),
            ),
        })
    }

    fn named(
        &mut self,
        name: &'a str,
        certainty: Certainty,
        inner: NodeId,
        mut cursor: Cursor,
        names: &[&'a str],
    ) -> Option<Node> {
        // `None` is no value of the type inside, so what drops that type leaves it.
        let is_nullable = name == "Option" && self.may_write_null(&cursor);
        let verdict = cursor.enter_type(self.rules, name, certainty, names);
        let new_name = (self.rules.names_types && !names.contains(&name)).then_some(name);
        let names: Vec<_> = names.iter().copied().chain(new_name).collect();
        let inner = self.after(&verdict, false, |this| this.value(inner, cursor, &names));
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
        cursor: &Cursor,
        names: &[&'a str],
    ) -> Node {
        if self.rules.dict_factory(names).is_some() {
            return Node::Unknown;
        }
        let computed: Vec<_> = self.rules.computed(names).map(Waiting::new).collect();
        let mut all = Vec::new();
        for member in fields.iter().map(|(name, id)| Some((name.as_str(), *id))).chain([None]) {
            all.extend(member);
            let Ok(()) = place_computed(&computed, |it| it, member.map(|it| it.0), &mut |it| {
                all.push((it.field.name, UNKNOWN));
                Ok::<_, std::convert::Infallible>(())
            });
        }
        let (mut kept, mut has_others) = (Vec::new(), false);
        for (name, id) in all {
            let (member, may_be_renamed) = self.member(name, id, cursor, is_struct);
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
        from: &Cursor,
        is_field: Certainty,
    ) -> (Vec<(String, NodeId)>, bool) {
        let (cursor, verdict) = from.step(self.rules, &Segment::member(name));
        let Some(id) = self.part(id, cursor, &verdict) else { return (Vec::new(), false) };
        let names = [is_field == Certainty::Always, is_field != Certainty::Never];
        let mut members = Vec::from(names.map(|it| (verdict.name(name, it).into(), id)));
        members.dedup();
        (members, self.unplaced.has(Effects::RENAME) || verdict.may_have_other_name())
    }

    fn item(&mut self, segment: &Segment, id: NodeId, from: &Cursor) -> NodeId {
        let (cursor, verdict) = from.step(self.rules, segment);
        self.part(id, cursor, &verdict).unwrap_or_else(|| self.null())
    }

    fn part(&mut self, id: NodeId, cursor: Cursor, verdict: &Verdict<'_>) -> Option<NodeId> {
        let may_be_replaced = self.unplaced.has(Effects::TRANSFORM);
        self.after(verdict, may_be_replaced, |this| this.value(id, cursor, &[]))
    }

    /// What goes out after `verdict`, for a value that `kept` describes if it is kept.
    fn after(
        &mut self,
        verdict: &Verdict<'_>,
        may_be_replaced: bool,
        kept: impl FnOnce(&mut Self) -> Option<NodeId>,
    ) -> Option<NodeId> {
        match verdict.surely() {
            Fate::Dropped => None,
            Fate::Masked => Some(self.nodes.add(Node::Leaf(Certainty::Maybe))),
            Fate::Replaced => Some(UNKNOWN),
            Fate::Kept => {
                let id = kept(self)?;
                Some(self.or_unknown(id, may_be_replaced || verdict.maybe(Fate::Replaced)))
            }
        }
    }

    fn or_unknown(&mut self, id: NodeId, may_be_replaced: bool) -> NodeId {
        if may_be_replaced { self.nodes.add(Node::Union(vec![id, UNKNOWN])) } else { id }
    }

    fn may_write_null(&self, cursor: &Cursor) -> bool {
        cursor.is_included() && !self.rules.settings.exclude_none
    }

    fn null(&mut self) -> NodeId {
        self.nodes.add(Node::Union(Vec::new()))
    }
}
