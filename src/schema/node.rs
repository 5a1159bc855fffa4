//! The shape of a type, as a graph whose nodes refer to each other by number.

use std::collections::HashSet;

use crate::base::path::Segment;
pub(super) use crate::rules::Certainty;
use crate::rules::{Cursor, Rules};
use crate::selector::Effects;
use crate::selector::condition::Subject;

/// Past these, the rest of a schema counts as out of sight.
pub(super) const MAX_DEPTH: usize = 400;
pub(super) const MAX_VISITS: usize = 200_000;

/// A place in a schema's list of nodes.
pub(super) type NodeId = usize;

/// The node that every schema has first: a value that cannot be seen into.
pub(super) const UNKNOWN: NodeId = 0;

#[derive(Clone, Debug)]
pub(super) enum Node {
    Unknown,
    /// A value with no parts, and whether it is a string.
    Leaf(Certainty),
    /// A value that answers to a type's name.
    Named(String, Certainty, NodeId),
    /// Any of these. An enum has one for each variant, and null has none.
    Union(Vec<NodeId>),
    /// Members with fixed names, and whether they are a struct's fields. In a JSON Schema, a lone
    /// one may be a variant.
    Fields(Vec<(String, NodeId)>, Certainty),
    /// The step into a variant.
    Variant(String, NodeId),
    /// The values of a map, under any keys.
    Map(NodeId),
    /// The items of a list.
    List(NodeId),
    Tuple(Vec<NodeId>),
}

/// The nodes so far.
pub(super) struct Nodes(pub(super) Vec<Node>);

impl Nodes {
    pub(super) fn new() -> Self {
        Self(vec![Node::Unknown])
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        self.0.push(node);
        self.0.len() - 1
    }

    pub(super) fn named(&mut self, name: &str, inner: NodeId) -> NodeId {
        self.add(Node::Named(name.into(), Certainty::Always, inner))
    }
}

pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) root: NodeId,
    pub(super) type_names: TypeNames,
}

impl Graph {
    /// Where the selectors stand at the root. No schema shows tags, and not all show each type.
    pub(super) fn cursor(&self, rules: &Rules) -> Cursor {
        let matcher = rules.matcher();
        let by_type = match self.type_names {
            TypeNames::All => Effects::default(),
            TypeNames::Only(_) => matcher.type_effects() | matcher.value_effects(),
        };
        Cursor::root(rules, matcher.tag_effects() | by_type)
    }

    /// Whether a value of the type `name` may stand in this schema without that name.
    pub(super) fn may_hide_type(&self, rules: &Rules, name: &str) -> bool {
        match &self.type_names {
            TypeNames::All => false,
            TypeNames::Only(names) => {
                !names.iter().any(|it| rules.matcher().is_same_name(it, name))
            }
        }
    }
}

/// Which types a schema knows by name.
#[derive(Clone)]
pub(super) enum TypeNames {
    /// Each one that it can see.
    All,
    /// These. Others may stand in it with no name.
    Only(HashSet<String>),
}

impl Node {
    /// What this is to a condition. A name, a union and what is out of sight are neither.
    pub(super) fn subject(&self) -> Option<Subject> {
        match self {
            Self::Unknown | Self::Named(..) | Self::Union(_) => None,
            Self::List(_) | Self::Tuple(_) => Some(Subject::List),
            Self::Leaf(_) | Self::Fields(..) | Self::Variant(..) | Self::Map(_) => {
                Some(Subject::Other)
            }
        }
    }
}

impl Graph {
    /// Whether some value of `node` has a part at the path that a clause tests.
    pub(super) fn has_path(&self, rules: &Rules, node: &Node, path: &[Segment]) -> Certainty {
        let (mut found, mut seen, mut todo) = (Certainty::Never, HashSet::new(), vec![(node, 0)]);
        while let Some((node, taken)) = todo.pop() {
            let Some(step) = path.get(taken) else { return Certainty::Always };
            let is_named =
                |name: &str| step.name().is_some_and(|it| rules.matcher().is_same_name(it, name));
            // A name looks through a list.
            let past_item = taken + usize::from(step.name().is_none());
            let next: Vec<_> = match node {
                Node::Unknown => {
                    found = Certainty::Maybe;
                    continue;
                }
                Node::Named(.., inner) => vec![(*inner, taken)],
                Node::Union(choices) => choices.iter().map(|&it| (it, taken)).collect(),
                Node::Fields(fields, _) => {
                    fields.iter().filter(|it| is_named(&it.0)).map(|it| (it.1, taken + 1)).collect()
                }
                Node::Variant(name, data) if is_named(name) => vec![(*data, taken + 1)],
                Node::Map(values) if step.name().is_some() => vec![(*values, taken + 1)],
                Node::List(items) => vec![(*items, past_item)],
                Node::Tuple(items) => {
                    let items = items
                        .iter()
                        .enumerate()
                        .filter(|(at, _)| step.name().is_some() || *step == Segment::Item(*at));
                    items.map(|(_, &it)| (it, past_item)).collect()
                }
                _ => continue,
            };
            todo.extend(
                next.into_iter()
                    .filter(|it| seen.insert(*it))
                    .map(|(id, taken)| (&self.nodes[id], taken)),
            );
        }
        found
    }
}
