//! The shape of a type, as a graph whose nodes refer to each other by number.

use std::collections::HashSet;

/// A place in a schema's list of nodes.
pub(super) type NodeId = usize;

/// The node that every schema has first: a value that cannot be seen into.
pub(super) const UNKNOWN: NodeId = 0;

/// Whether something holds for every value that a node describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Certainty {
    Never,
    Maybe,
    Always,
}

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

/// Which types a schema knows by name.
#[derive(Clone)]
pub(super) enum TypeNames {
    /// Each one that it can see.
    All,
    /// These. Others may stand in it with no name.
    Only(HashSet<String>),
}
