//! Walks the trie of selectors down a value.
//!
//! A position is the set of nodes that the path so far has reached. It never has
//! more members than the trie has nodes, so `**` cannot make matching blow up.

use smallvec::SmallVec;

use super::condition::{ConditionSet, Subject};
use super::matcher::{Effects, Hits, Matcher, Node, NodeId, ROOT, UNKNOWN_TYPE};
use crate::base::name_bits::may_hold;

/// A node that has been reached, and in the low bit whether a list was passed since.
/// Only steps by name look through lists.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Reached(u32);

impl Reached {
    fn new(node: NodeId, names_only: bool) -> Self {
        Self(node << 1 | u32::from(names_only))
    }

    fn node(self) -> NodeId {
        self.0 >> 1
    }

    fn names_only(self) -> bool {
        self.0 & 1 == 1
    }
}

/// How far each selector has got at one value, and what may still follow.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    nodes: SmallVec<[Reached; 8]>,
    /// The `name_bits` of every member that a step by name or glob may take.
    name_bits: u64,
    /// Whether some step names an item by its position.
    pub(crate) has_indexes: bool,
    /// Whether some condition is put to this value, or to its items.
    pub(crate) has_conditions: bool,
    /// The effects that may fall on a member here.
    pub(crate) on_members: Effects,
    /// The effects that may fall on an item here.
    pub(crate) on_items: Effects,
    /// The effects that may fall anywhere below.
    pub(crate) below: Effects,
}

impl Position {
    /// Whether no path can match here or below.
    pub(crate) fn is_dead(&self) -> bool {
        self.nodes.is_empty()
    }

    pub(crate) fn heap_size(&self) -> usize {
        if self.nodes.spilled() { self.nodes.capacity() * size_of::<Reached>() } else { 0 }
    }

    /// Whether a step by name or glob may take some member here.
    pub(crate) fn has_names(&self) -> bool {
        self.name_bits != 0
    }
}

impl Matcher {
    pub(crate) fn start(&self) -> Position {
        let mut start = Position::default();
        self.arrive(ROOT, &mut start, &mut Hits::default());
        self.summarize(start)
    }

    /// What is left of `from` where no step is taken: the nodes that follow a `**`.
    pub(crate) fn lasting(&self, from: &Position) -> Position {
        self.summarize(self.lasting_nodes(from))
    }

    /// Whether a step by name or glob takes the member `name`.
    #[inline]
    pub(crate) fn names(&self, from: &Position, name: &str) -> bool {
        let mut is_taken = false;
        self.each_named_step(from, name, |_| is_taken = true);
        is_taken
    }

    /// The position inside a member. `None` stands for any that no name or glob takes.
    pub(crate) fn member(&self, from: &Position, name: Option<&str>, hits: &mut Hits) -> Position {
        let mut next = self.lasting_nodes(from);
        if let Some(name) = name {
            self.each_named_step(from, name, |id| self.arrive(id, &mut next, hits));
        }
        let open = from.nodes.iter().filter(|reached| !reached.names_only());
        for id in open.filter_map(|reached| self.node(reached.node()).any) {
            self.arrive(id, &mut next, hits);
        }
        self.summarize(next)
    }

    /// Calls `reach` with the node after each step by name or glob that takes the member `name`.
    #[inline]
    fn each_named_step(&self, from: &Position, name: &str, mut reach: impl FnMut(NodeId)) {
        if !may_hold(from.name_bits, name) {
            return;
        }
        self.with_spelling(name, |name| {
            for node in self.nodes_of(from) {
                let globs = node.globs.iter().filter(|(glob, _)| glob.matches(name));
                let taken = node.names.get(name).into_iter().chain(globs.map(|(_, id)| id));
                taken.copied().for_each(&mut reach);
            }
        });
    }

    /// The position that is reached if every step by name, glob or position is taken at once.
    /// `past` is the position inside a member or an item that none of them takes.
    pub(crate) fn with_every_step(
        &self,
        from: &Position,
        past: Position,
        is_item: bool,
        hits: &mut Hits,
    ) -> Position {
        let mut next = Position { nodes: past.nodes, ..Position::default() };
        for reached in &from.nodes {
            let node = self.node(reached.node());
            let by_name =
                node.names.values().chain(node.globs.iter().map(|(_, id)| id)).filter(|_| !is_item);
            let by_index = node.indexes.values().filter(|_| is_item && !reached.names_only());
            by_name.chain(by_index).for_each(|&id| self.arrive(id, &mut next, hits));
        }
        self.summarize(next)
    }

    /// The selectors that may match somewhere below `from`.
    pub(crate) fn reachable(&self, from: &Position) -> Hits {
        let (mut hits, mut nodes) = (Hits::default(), self.nodes_of(from).collect::<Vec<_>>());
        while let Some(node) = nodes.pop() {
            let by_name = node.names.values().chain(node.globs.iter().map(|(_, id)| id));
            for &id in by_name
                .chain(node.indexes.values())
                .chain(&node.any)
                .chain(&node.deep)
                .chain(node.conditions.iter().map(|it| &it.next))
            {
                hits.add(&self.node(id).ends);
                nodes.push(self.node(id));
            }
        }
        hits
    }

    /// Whether some step names the item at `index`.
    pub(crate) fn names_item(&self, from: &Position, index: usize) -> bool {
        self.nodes_of(from).any(|node| node.indexes.contains_key(&index))
    }

    /// The position inside an item. `None` stands for any that no step names.
    pub(crate) fn item(&self, from: &Position, index: Option<usize>, hits: &mut Hits) -> Position {
        let mut next = Position::default();
        for reached in &from.nodes {
            let node = self.node(reached.node());
            let looks_through =
                node.conditions.iter().any(|it| !self.conditions[it.condition].is_for_list());
            if node.repeats || node.name_bits != 0 || looks_through {
                next.nodes.push(Reached::new(reached.node(), !node.repeats));
            }
            if !reached.names_only() {
                let named = index.and_then(|index| node.indexes.get(&index));
                for &id in named.into_iter().chain(&node.any) {
                    self.arrive(id, &mut next, hits);
                }
            }
        }
        self.summarize(next)
    }

    /// The position at a value of the type `name`, where the selectors `name::` start.
    /// An empty name stands for a struct whose name is out of reach.
    pub(crate) fn enter_type(&self, from: &Position, name: &str) -> Position {
        let mut next = Position { nodes: from.nodes.clone(), ..Position::default() };
        if let Some(id) = if name.is_empty() { Some(UNKNOWN_TYPE) } else { self.type_node(name) } {
            self.arrive(id, &mut next, &mut Hits::default());
        }
        self.summarize(next)
    }

    /// The position at a value of the type `name`, where the selectors `<name>{..}` start.
    pub(crate) fn enter_value(&self, mut position: Position, name: &str) -> Position {
        let Some(id) = self.tested_value_node(name) else { return position };
        self.arrive(id, &mut position, &mut Hits::default());
        self.summarize(position)
    }

    /// The position at the same value, past those of the conditions in `held` that are put to such
    /// a subject. It also gives all the conditions that were met, whether they held or not.
    pub(crate) fn past_conditions(
        &self,
        from: &Position,
        held: ConditionSet,
        subject: Subject,
        hits: &mut Hits,
    ) -> (Position, ConditionSet) {
        let mut next = Position { nodes: from.nodes.clone(), ..Position::default() };
        let (mut met, mut at) = (0, 0);
        // One condition may follow another, so the list grows while it is read.
        while let Some(&reached) = next.nodes.get(at) {
            at += 1;
            if next.nodes[..at - 1].iter().any(|it| it.node() == reached.node()) {
                continue;
            }
            for step in &self.node(reached.node()).conditions {
                let is_due = match self.conditions[step.condition].is_for_list() {
                    true => !reached.names_only(),
                    false => subject == Subject::Other,
                };
                met |= ConditionSet::from(is_due) << step.condition;
                if is_due && (step.is_assumed || held >> step.condition & 1 == 1) {
                    self.arrive(step.next, &mut next, hits);
                }
            }
        }
        (self.summarize(next), met)
    }

    fn nodes_of(&self, position: &Position) -> impl Iterator<Item = &Node> {
        position.nodes.iter().map(|reached| self.node(reached.node()))
    }

    fn lasting_nodes(&self, from: &Position) -> Position {
        let lasting = from.nodes.iter().filter(|reached| self.node(reached.node()).repeats);
        Position { nodes: lasting.copied().collect(), ..Position::default() }
    }

    fn arrive(&self, id: NodeId, position: &mut Position, hits: &mut Hits) {
        let node = self.node(id);
        hits.add(&node.ends);
        if node.name_bits != 0
            || node.any.is_some()
            || !node.indexes.is_empty()
            || !node.conditions.is_empty()
        {
            position.nodes.push(Reached::new(id, false));
        }
        if let Some(id) = node.deep {
            position.nodes.push(Reached::new(id, false));
        }
    }

    fn summarize(&self, mut position: Position) -> Position {
        position.nodes.sort_unstable();
        // If a node was reached twice, the first entry can take every step that the second can.
        position.nodes.dedup_by_key(|reached| reached.node());
        for reached in &position.nodes {
            let node @ Node { by_name, by_any, by_index, .. } = self.node(reached.node());
            position.name_bits |= node.name_bits;
            position.on_members |= by_name.next;
            position.below |= by_name.ever | node.past_conditions;
            position.has_conditions |= !node.conditions.is_empty();
            if !reached.names_only() {
                position.has_indexes |= !node.indexes.is_empty();
                position.on_members |= by_any.next;
                position.on_items |= by_any.next | by_index.next;
                position.below |= by_any.ever | by_index.ever;
            }
        }
        position
    }
}
