//! The columns of CSV for the values of a schema.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::node::{Graph, MAX_DEPTH, MAX_VISITS, Node, NodeId};

/// The headings, unless the root's members are not known or there are too many.
pub(super) fn headings(graph: &Graph) -> Option<Vec<String>> {
    let mut walk = Walk { graph, headings: IndexSet::new(), open: Vec::new(), visits: 0 };
    walk.visit(None, vec![graph.root])?;
    Some(walk.headings.into_iter().collect())
}

struct Walk<'a> {
    graph: &'a Graph,
    headings: IndexSet<String>,
    /// The containers on the way here, each with its type's name and those of its members.
    open: Vec<(&'a str, Vec<&'a str>)>,
    visits: usize,
}

impl Walk<'_> {
    /// Adds the columns of a value that is any of `due`. The root has no heading.
    fn visit(&mut self, heading: Option<String>, mut due: Vec<NodeId>) -> Option<()> {
        let (mut members, mut type_name) = (IndexMap::<&str, Vec<NodeId>>::new(), "");
        let (mut seen, mut has_cell, mut is_whole) =
            (HashSet::new(), false, self.open.len() >= MAX_DEPTH);
        due.reverse();
        while let Some(id) = due.pop() {
            self.visits = Some(self.visits + 1).filter(|&visits| visits <= 8 * MAX_VISITS)?;
            match &self.graph.nodes[id] {
                _ if !seen.insert(id) => {}
                Node::Named(name, _, inner) => {
                    type_name = name;
                    due.push(*inner);
                }
                Node::Union(choices) => due.extend(choices.iter().rev()),
                Node::Fields(fields, _) => {
                    fields.iter().for_each(|(name, id)| members.entry(name).or_default().push(*id));
                }
                Node::Variant(name, data) => {
                    members.entry(name).or_default().push(*data);
                }
                Node::Unknown | Node::Map(_) => is_whole = true,
                Node::Leaf(_) | Node::List(_) | Node::Tuple(_) => has_cell = true,
            }
        }
        // A type that contains itself has no end of columns.
        let container = (type_name, members.keys().copied().collect());
        is_whole |= self.open.contains(&container);
        if is_whole || members.is_empty() {
            return heading.map(|it| _ = self.headings.insert(it));
        }
        self.headings.extend(heading.clone().filter(|_| has_cell));
        self.open.push(container);
        for (name, ids) in members {
            self.visit(
                Some(heading.as_ref().map_or_else(|| name.into(), |it| format!("{it}.{name}"))),
                ids,
            )?;
        }
        self.open.pop().map(drop)
    }
}
