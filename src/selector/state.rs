//! Walks the trie of selectors down a value.
//!
//! A state is the set of nodes that the path so far has reached. It never has
//! more members than the trie has nodes, so `**` cannot make matching blow up.

use smallvec::SmallVec;

use super::matcher::{Effects, Hits, Matcher, Node, NodeId, ROOT, UNKNOWN_TYPE};
use crate::base::name_bits::may_hold;

/// A node that has been reached, and in the low bit whether a list was passed since.
/// Only steps by name look through lists.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cursor(u32);

impl Cursor {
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

#[derive(Clone, Default)]
pub(crate) struct State {
    cursors: SmallVec<[Cursor; 8]>,
    /// The `name_bits` of every member that some step may take.
    pub(crate) name_bits: u64,
    /// Whether some step may take an item.
    pub(crate) takes_items: bool,
    /// Whether a member or item that no step takes has another state than this.
    pub(crate) narrows: bool,
    /// How many of the nodes follow a `**`. Those stay for good, and are all
    /// that is left inside a member that no step takes.
    pub(crate) lasting: u32,
    /// The effects that may fall on a member here.
    pub(crate) on_members: Effects,
    /// The effects that may fall on an item here.
    pub(crate) on_items: Effects,
    /// The effects that may fall anywhere below.
    pub(crate) below: Effects,
    /// The effects that may fall below a member that no step takes.
    pub(crate) below_any: Effects,
}

impl State {
    pub(crate) fn is_dead(&self) -> bool {
        self.cursors.is_empty()
    }
}

impl Matcher {
    pub(crate) fn start(&self) -> State {
        let mut state = State::default();
        self.arrive(ROOT, &mut state, &mut Hits::default());
        self.summarize(state)
    }

    /// The state inside the member `name`, or `None` if that is the same state.
    pub(crate) fn member(&self, state: &State, name: &str, hits: &mut Hits) -> Option<State> {
        let mut next = State::default();
        self.each_step(state, name, |id| self.arrive(id, &mut next, hits));
        if next.cursors.is_empty() && !state.narrows {
            return None;
        }
        self.keep_lasting(state, &mut next);
        self.changed(state, next)
    }

    /// The state inside a member that no step takes.
    pub(crate) fn stray(&self, state: &State) -> State {
        let mut next = State::default();
        self.keep_lasting(state, &mut next);
        self.summarize(next)
    }

    /// The effects that fall on the member `name`, or `None` if no step takes it.
    pub(crate) fn effects_on(&self, state: &State, name: &str) -> Option<Effects> {
        let mut effects = None;
        self.each_step(state, name, |id| {
            *effects.get_or_insert_default() |= self.node(id).ends.effects
        });
        effects
    }

    /// Calls `reach` with the node after each step that takes the member `name`.
    #[inline]
    fn each_step(&self, state: &State, name: &str, mut reach: impl FnMut(NodeId)) {
        if !may_hold(state.name_bits, name) {
            return;
        }
        self.with_spelling(name, |name| {
            for cursor in state.cursors.as_slice() {
                let node = self.node(cursor.node());
                if let Some(&id) = node.names.get(name) {
                    reach(id);
                }
                if let Some(id) = node.any.filter(|_| !cursor.names_only()) {
                    reach(id);
                }
                for (glob, id) in &node.globs {
                    if glob.matches(name) {
                        reach(*id);
                    }
                }
            }
        });
    }

    fn keep_lasting(&self, state: &State, next: &mut State) {
        for &cursor in state.cursors.as_slice() {
            if self.node(cursor.node()).repeats {
                next.cursors.push(cursor);
            }
        }
    }

    /// The state inside the item at `position`, or `None` if that is the same state.
    pub(crate) fn item(&self, state: &State, position: usize, hits: &mut Hits) -> Option<State> {
        if !state.takes_items && !state.narrows {
            return None;
        }
        let mut next = State::default();
        for cursor in &state.cursors {
            let node = self.node(cursor.node());
            if node.repeats || node.name_bits != 0 {
                next.cursors.push(Cursor::new(cursor.node(), !node.repeats));
            }
            if !cursor.names_only() {
                for &id in node.indexes.get(&position).into_iter().chain(&node.any) {
                    self.arrive(id, &mut next, hits);
                }
            }
        }
        self.changed(state, next)
    }

    /// The state at a value of a type with these names, or `None` if no selector
    /// starts there. An empty name stands for a struct whose name is out of reach.
    pub(crate) fn enter_type<'a>(
        &self,
        state: &State,
        names: impl Iterator<Item = &'a str>,
    ) -> Option<State> {
        let starts = names.filter_map(|name| {
            if name.is_empty() { Some(UNKNOWN_TYPE) } else { self.type_node(name) }
        });
        let mut starts = starts.peekable();
        starts.peek()?;
        let mut next = State { cursors: state.cursors.clone(), ..State::default() };
        starts.for_each(|id| self.arrive(id, &mut next, &mut Hits::default()));
        self.changed(state, next)
    }

    fn arrive(&self, id: NodeId, state: &mut State, hits: &mut Hits) {
        let node = self.node(id);
        hits.add(&node.ends);
        if node.name_bits != 0 || node.any.is_some() || !node.indexes.is_empty() {
            state.cursors.push(Cursor::new(id, false));
        }
        if let Some(id) = node.deep {
            state.cursors.push(Cursor::new(id, false));
        }
    }

    fn changed(&self, state: &State, mut next: State) -> Option<State> {
        next.cursors.sort_unstable();
        // Of two cursors at one node, the first can take every step that the second can.
        next.cursors.dedup_by_key(|cursor| cursor.node());
        (next.cursors != state.cursors).then(|| self.summarize(next))
    }

    fn summarize(&self, mut state: State) -> State {
        for cursor in &state.cursors {
            let node @ Node { by_name, by_any, by_index, .. } = self.node(cursor.node());
            state.narrows |= !node.repeats;
            state.name_bits |= node.name_bits;
            state.on_members |= by_name.next;
            state.below |= by_name.ever;
            if node.repeats {
                state.lasting += 1;
                state.below_any |= by_name.ever | by_any.ever | by_index.ever;
            }
            if !cursor.names_only() {
                state.name_bits |= if node.any.is_some() { u64::MAX } else { 0 };
                state.takes_items |= node.any.is_some() || !node.indexes.is_empty();
                state.on_members |= by_any.next;
                state.on_items |= by_any.next | by_index.next;
                state.below |= by_any.ever | by_index.ever;
            }
        }
        state
    }
}
