//! Checks the fields that a client asks for against a schema.

use std::collections::BTreeSet;

use super::node::{Graph, Node, NodeId, UNKNOWN};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::nearest::nearest;
use crate::base::path::{Path, Segment};
use crate::base::text::Quoted;
use crate::policy::Policy;
use crate::selector::syntax::{Anchor, Parser, Pattern};

const MAX_BYTES: usize = 4096;

/// Every error here is the fault of `fields`.
pub(super) fn select(graph: &Graph, fields: &str) -> Result<Policy> {
    if fields.len() > MAX_BYTES {
        let message = "the list of fields is longer than 4 KiB; use groups, as in user(id, name)";
        return Err(Error::new(ErrorKind::Selector, message));
    }
    let (mut parser, mut paths) = (Parser::new(fields).for_client(), Vec::new());
    while let Some(selector) = parser.next_selector()? {
        let is_plain =
            |it: &Pattern| matches!(it, Pattern::Name(_) | Pattern::Index(_) | Pattern::Any);
        if selector.anchor != Anchor::Root || !selector.steps.iter().all(is_plain) {
            return Err(parser.refuse(
                "only names, groups and a `*` on its own select fields, as in id, user(name), tags.*",
            ));
        }
        paths.push(selector.steps);
    }
    if paths.is_empty() {
        return Ok(Policy::default());
    }
    // This comes first, since its limits bound the work of the rest.
    let policy = Policy::builder().include(fields).build()?;
    paths.iter().try_for_each(|steps| follow(graph, steps)).map(|()| policy)
}

/// Fails at the first step that no value of the schema has.
fn follow(graph: &Graph, steps: &[Pattern]) -> Result<()> {
    let mut here = vec![graph.root];
    for (position, step) in steps.iter().enumerate() {
        // Only a name looks through lists.
        let nodes = containers(graph, here, matches!(step, Pattern::Name(_)));
        if nodes.contains(&UNKNOWN) {
            return Ok(());
        }
        let nodes = || nodes.iter().map(|&id| &graph.nodes[id]);
        here = nodes().flat_map(|node| parts(node, step)).collect();
        if here.is_empty() && steps != [Pattern::Any] {
            let names = nodes().flat_map(members).map(|(name, _)| name);
            return Err(unknown(&steps[..=position], names));
        }
    }
    Ok(())
}

/// The nodes that `due` stand for, behind names and unions.
fn containers(graph: &Graph, mut due: Vec<NodeId>, through_lists: bool) -> BTreeSet<NodeId> {
    let mut seen = BTreeSet::new();
    while let Some(id) = due.pop() {
        match &graph.nodes[id] {
            _ if !seen.insert(id) => {}
            Node::Unknown => due.push(UNKNOWN),
            Node::Named(.., inner) => due.push(*inner),
            Node::Union(choices) => due.extend(choices),
            Node::List(items) if through_lists => due.push(*items),
            Node::Tuple(items) if through_lists => due.extend(items),
            _ => {}
        }
    }
    seen
}

fn members(node: &Node) -> impl Iterator<Item = (&str, NodeId)> {
    let (fields, variant) = match node {
        Node::Fields(fields, _) => (&fields[..], None),
        Node::Variant(name, data) => (&[][..], Some((name.as_str(), *data))),
        _ => (&[][..], None),
    };
    fields.iter().map(|(name, id)| (name.as_str(), *id)).chain(variant)
}

/// The parts of `node` that `step` takes.
fn parts(node: &Node, step: &Pattern) -> Vec<NodeId> {
    match (node, step) {
        (Node::Map(inner), Pattern::Name(_) | Pattern::Any)
        | (Node::List(inner), Pattern::Index(_) | Pattern::Any) => vec![*inner],
        (Node::Tuple(items), Pattern::Any) => items.clone(),
        (Node::Tuple(items), Pattern::Index(at)) => items.get(*at).copied().into_iter().collect(),
        (_, Pattern::Name(name)) => {
            members(node).filter(|it| it.0 == name).map(|it| it.1).collect()
        }
        (_, Pattern::Any) => members(node).map(|(_, id)| id).collect(),
        _ => Vec::new(),
    }
}

/// The error for the last of `steps`, where the schema has only the members `names`.
fn unknown<'a>(steps: &[Pattern], names: impl Iterator<Item = &'a str>) -> Error {
    let near = match steps.last() {
        Some(Pattern::Name(typed)) => nearest(typed, names),
        _ => None,
    };
    let message = near.map_or("no such field".into(), |name| {
        format!("no such field; the nearest name is {}", Quoted(name))
    });
    let path = steps.iter().map(|step| match step {
        Pattern::Name(name) => Segment::member(name),
        Pattern::Index(position) => Segment::Item(*position),
        _ => Segment::AnyKey,
    });
    Error::new(ErrorKind::UnknownKey, message).at(Path::from_root(path))
}
