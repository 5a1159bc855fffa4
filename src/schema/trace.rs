//! Builds a schema from a type's `Deserialize`, one path at a time.

use std::cell::Cell;
use std::collections::HashMap;

use super::node::{Certainty, Graph, Node, NodeId, Nodes, TypeNames, UNKNOWN};
use super::probe::{Found, Probe, Request};
use crate::conventions::private::{Holds, holds};
use crate::conventions::type_name::Origin;

const MAX_DEPTH: usize = 128;
const MAX_PROBES: usize = 20_000;

/// `read` runs the type's `Deserialize`.
pub(super) fn trace(rust_type: &'static str, read: &dyn Fn(Probe<'_>)) -> Graph {
    let mut tracer = Tracer {
        read,
        rust_type,
        nodes: Nodes::new(),
        known: HashMap::new(),
        path: Vec::new(),
        probes: 0,
        has_nameless: false,
    };
    let (root, Nodes(nodes)) = (tracer.value(), tracer.nodes);
    let names = nodes.iter().filter_map(|node| match node {
        Node::Named(name, ..) => Some(name.clone()),
        _ => None,
    });
    let type_names =
        if tracer.has_nameless { TypeNames::Only(names.collect()) } else { TypeNames::All };
    Graph { nodes, root, type_names }
}

struct Tracer<'a> {
    read: &'a dyn Fn(Probe<'_>),
    rust_type: &'static str,
    nodes: Nodes,
    /// The named types that have been met, so that a recursive one ends.
    known: HashMap<Found, NodeId>,
    path: Vec<usize>,
    probes: usize,
    /// Whether some value's Rust type is hidden, as behind `deserialize_with`.
    has_nameless: bool,
}

impl Tracer<'_> {
    fn probe(&mut self) -> Found {
        let found = Cell::default();
        if self.path.len() <= MAX_DEPTH && self.probes < MAX_PROBES {
            self.probes += 1;
            (self.read)(Probe { path: &self.path, rust_type: self.rust_type, found: &found });
        }
        found.get()
    }

    fn at<R>(&mut self, turn: usize, work: impl FnOnce(&mut Self) -> R) -> R {
        self.path.push(turn);
        let result = work(self);
        self.path.pop();
        result
    }

    /// The node of the value at the end of the path.
    fn value(&mut self) -> NodeId {
        let found = self.probe();
        if let Some(&known) = self.known.get(&found) {
            return known;
        }
        let id = self.nodes.add(Node::Unknown);
        let origin = Origin::of(found.rust_type);
        self.has_nameless |= origin == Origin::Hidden || found.rust_type.is_empty();
        let is_named =
            matches!(found.request, Request::Struct(..) | Request::Enum(..) | Request::Newtype(_));
        if is_named || origin.name().is_some() {
            self.known.insert(found, id);
        }
        let shape = self.shape(found);
        self.nodes.0[id] = match origin {
            Origin::Named(name) | Origin::Library(name) if !name.is_empty() => {
                // Where nothing can be seen, the name may not reach the members.
                let certainty = if shape == UNKNOWN { Certainty::Maybe } else { Certainty::Always };
                Node::Named(name.into(), certainty, shape)
            }
            _ => Node::Union(vec![shape]),
        };
        id
    }

    fn shape(&mut self, found: Found) -> NodeId {
        let (name, node) = match found.request {
            Request::Struct(name, _) | Request::Newtype(name) | Request::Enum(name, _)
                if holds(name).is_some() =>
            {
                let is_leaf = matches!(holds(name), Some(Holds::Leaf | Holds::Digits));
                return if is_leaf {
                    self.nodes.add(Node::Leaf(Certainty::Never))
                } else {
                    UNKNOWN
                };
            }
            Request::Leaf => ("", Node::Leaf(Certainty::Never)),
            Request::String => ("", Node::Leaf(Certainty::Always)),
            Request::UnitStruct(name) => (name, Node::Leaf(Certainty::Never)),
            Request::Option => return self.at(0, Self::value),
            Request::Newtype(name) => {
                let turn = usize::from(self.at(0, Self::probe) == Found::default());
                (name, Node::Union(vec![self.at(turn, Self::value)]))
            }
            Request::List => ("", Node::List(self.at(0, Self::value))),
            Request::Tuple(name, len) => (name, self.items(len, found.rust_type.starts_with('['))),
            // A struct with `flatten` asks for a map too, but wants a key before it names a value.
            Request::Map if self.at(0, Self::probe) == Found::default() => return UNKNOWN,
            Request::Map => ("", Node::Map(self.at(0, Self::value))),
            Request::Struct(name, fields) => (name, self.fields(fields)),
            Request::Enum(name, variants) => {
                let names = [name, Origin::of(found.rust_type).name().unwrap_or(name)];
                let each = variants.iter().enumerate();
                (
                    name,
                    Node::Union(
                        each.map(|(turn, it)| self.at(turn, |this| this.variant(it, names)))
                            .collect(),
                    ),
                )
            }
            _ => return UNKNOWN,
        };
        let id = self.nodes.add(node);
        if name.is_empty() { id } else { self.nodes.named(name, id) }
    }

    fn items(&mut self, len: usize, is_array: bool) -> Node {
        let first = self.at(0, Self::value);
        let item = |turn| if turn == 0 || is_array { first } else { self.at(turn, Self::value) };
        // A hand-written type may claim any length.
        if len > MAX_DEPTH {
            Node::List(if is_array { first } else { UNKNOWN })
        } else {
            Node::Tuple((0..len).map(item).collect())
        }
    }

    fn fields(&mut self, names: &[&str]) -> Node {
        let field = |(turn, name): (usize, &&str)| (name.to_string(), self.at(turn, Self::value));
        Node::Fields(names.iter().enumerate().map(field).collect(), Certainty::Always)
    }

    fn variant(&mut self, name: &str, enum_names: [&str; 2]) -> NodeId {
        let data = match self.probe().request {
            Request::UnitVariant => return self.nodes.add(Node::Leaf(Certainty::Never)),
            Request::NewtypeVariant => self.at(0, Self::value),
            Request::TupleVariant(len) => {
                let items = self.items(len, false);
                self.nodes.add(items)
            }
            Request::StructVariant(fields) => {
                let fields = self.fields(fields);
                let fields = self.nodes.add(fields);
                enum_names
                    .into_iter()
                    .chain([name])
                    .fold(fields, |inner, it| self.nodes.named(it, inner))
            }
            _ => UNKNOWN,
        };
        self.nodes.add(Node::Variant(name.into(), data))
    }
}
