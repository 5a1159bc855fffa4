//! The table of decisions, which fills as a policy is used and outlives each call.
//!
//! What the selectors make of a static name in a given state never changes. So each answer is
//! kept as an [`Edge`] of that [`State`], under the name's address. Every cell is written once,
//! so reading takes no lock. Equal states are one, so a recursive type needs only a few. When the
//! table is full, the matcher gives the same answer anew.

use std::cell::Cell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::case::Case;
use crate::conventions::type_name::{Origin, reads_input};
use crate::event::Name;
use crate::selector::condition::{ConditionSet, Subject};
use crate::selector::{Effects, Hits, Matcher, Position};

/// About the most bytes that one policy's table takes.
const MAX_BYTES: usize = 2 << 20;

/// How many names a policy's first call decides before it starts to keep the answers. A policy
/// that is built for one small value never pays for a table.
const WARM_UP_NAMES: u32 = 256;

const BUCKETS: usize = 128;

/// The first block of states has this many places, and each later one four times as many.
const FIRST_STATES: usize = 8;
const STATE_BLOCKS: usize = 5;

/// How many places of one block are tried for a state.
const PROBES: usize = 4;

/// A step from one state to another.
#[derive(Clone, Copy)]
pub(crate) enum Transition<'a> {
    /// Into a struct's field.
    Field(&'static str),
    /// Into a member whose name `rename_all` leaves alone: a variant's step, or a private field.
    Member(&'static str),
    /// Into a map's entry.
    Entry(&'a str),
    /// Into an item.
    Item(usize),
    /// Onto a value that serde calls so. An empty name is a struct whose name is out of reach.
    Type(&'static str),
    /// Onto a value of this Rust type.
    RustType(&'static str),
    /// Past these conditions, which hold for the value.
    Held(ConditionSet, Subject),
}

/// The matcher's position at a value, and the decisions that have been made there.
pub(crate) struct State {
    pub(crate) position: Position,
    /// A passing state is not part of the table, and never gets an edge.
    is_kept: bool,
    edges: Edges,
    /// The conditions to test on a list, and on any other value.
    due: OnceLock<[ConditionSet; 2]>,
}

#[derive(Default)]
struct Edges {
    by_name: OnceLock<Box<[Link; BUCKETS]>>,
    /// For every item that no step names.
    item: OnceLock<Box<Edge>>,
    /// For every map entry that no name or glob takes.
    entry: OnceLock<Box<Edge>>,
}

type Link = OnceLock<Box<Named>>;

/// A node of a hash trie.
struct Named {
    key: NameKey,
    edge: Edge,
    more: [Link; 4],
}

/// The address of a static name, and its length mixed with the kind of step.
#[derive(Clone, Copy, PartialEq, Eq)]
struct NameKey(usize, usize);

impl NameKey {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(name: &'static str, kind: usize) -> Self {
        Self(name.as_ptr().addr(), name.len() | kind << (usize::BITS - 2))
    }

    /// The highest bits choose the bucket, and the next ones the way down from it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hash(self) -> u64 {
        (self.0.wrapping_add(self.1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

/// What the selectors make of one step.
pub(crate) struct Edge {
    pub(crate) hits: Hits,
    /// Whether an include may match further in.
    pub(crate) leads_to_include: bool,
    /// The name under which a member goes out, unless it is an entry that keeps its key.
    pub(crate) name: Name,
    /// For a Rust type, what its name tells.
    pub(crate) origin: Origin,
    pub(crate) reads_input: bool,
    next: Next,
}

impl Edge {
    /// Whether no selector ends or starts on this step.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.hits.effects.is_empty() && self.stays_in_state()
    }

    #[inline]
    pub(crate) fn stays_in_state(&self) -> bool {
        matches!(self.next, Next::Same)
    }
}

#[repr(u8)]
enum Next {
    Same,
    /// The table's state for values that only the root's `**` selectors can still reach.
    Rest,
    /// One of the table's other states, by its block and its place there.
    Shared(u8, u16),
    /// The table is full.
    Own(Box<State>),
}

type Block = OnceLock<Box<[OnceLock<Box<State>>]>>;

impl State {
    pub(crate) fn passing(position: Position) -> Self {
        Self { position, is_kept: false, edges: Edges::default(), due: OnceLock::new() }
    }

    fn kept(position: Position) -> Self {
        Self { is_kept: true, ..Self::passing(position) }
    }

    /// The conditions that such a value must be tested for here.
    pub(crate) fn due(&self, matcher: &Matcher, subject: Subject) -> ConditionSet {
        let due = |subject| {
            matcher
                .past_conditions(&self.position, ConditionSet::MAX, subject, &mut Hits::default())
                .1
        };
        self.due.get_or_init(|| [Subject::List, Subject::Other].map(due))[subject as usize]
    }

    /// The edge for `step`, if the table has it and the matcher need not be asked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn known(&self, step: Transition<'_>) -> Option<&Edge> {
        let edges = &self.edges;
        let edge = match step {
            Transition::Item(_) if !self.position.has_indexes => &edges.item,
            Transition::Entry(_) if !self.position.has_names() => &edges.entry,
            _ => {
                let key = step.key()?;
                return find(edges.by_name.get()?, key).ok();
            }
        };
        edge.get().map(|edge| &**edge)
    }
}

/// The edge under `key`, or else the empty link where it belongs.
#[cfg_attr(not(debug_assertions), inline(always))]
fn find(buckets: &[Link; BUCKETS], key: NameKey) -> Result<&Edge, &Link> {
    let mut hash = key.hash().rotate_left(BUCKETS.ilog2());
    let mut link = &buckets[hash as usize % BUCKETS];
    while let Some(named) = link.get() {
        if named.key == key {
            return Ok(&named.edge);
        }
        hash = hash.rotate_left(2);
        link = &named.more[hash as usize % 4];
    }
    Err(link)
}

impl Transition<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn key(self) -> Option<NameKey> {
        match self {
            Self::Field(name) => Some(NameKey::new(name, 0)),
            Self::Member(name) => Some(NameKey::new(name, 1)),
            Self::Type(name) => Some(NameKey::new(name, 2)),
            Self::RustType(name) => Some(NameKey::new(name, 3)),
            // No name is so long.
            Self::Held(held, subject) => {
                Some(NameKey(held.try_into().ok()?, usize::MAX - subject as usize))
            }
            Self::Entry(_) | Self::Item(_) => None,
        }
    }
}

/// How many more answers one call works out before it keeps them. `None` until it first asks.
#[derive(Default)]
pub(crate) struct WarmUp(Cell<Option<u32>>);

pub(crate) struct Table {
    pub(crate) matcher: Matcher,
    /// The new name of each selector of `rename`, by the selector's position.
    new_names: Vec<(u16, &'static str)>,
    case: Option<Case>,
    root: State,
    rest: State,
    without_rules: State,
    states: [Block; STATE_BLOCKS],
    bytes: AtomicUsize,
    was_used: AtomicBool,
}

impl Table {
    pub(super) fn new(
        matcher: Matcher,
        new_names: Vec<(u16, &'static str)>,
        case: Option<Case>,
    ) -> Self {
        let start = matcher.start();
        let (rest, root) = (State::kept(matcher.lasting(&start)), State::kept(start));
        let without_rules = State::kept(Position::default());
        Self {
            matcher,
            new_names,
            case,
            root,
            rest,
            without_rules,
            states: Default::default(),
            bytes: 0.into(),
            was_used: false.into(),
        }
    }

    /// Makes the table keep its answers from the first call on.
    pub(super) fn expect_many_calls(&self) {
        self.was_used.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn root(&self) -> &State {
        &self.root
    }

    /// The state in which no path can match.
    #[inline]
    pub(crate) fn without_rules(&self) -> &State {
        &self.without_rules
    }

    /// The state at the far end of `edge`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn follow<'a>(&'a self, from: &'a State, edge: &'a Edge) -> &'a State {
        match &edge.next {
            Next::Same => from,
            Next::Own(state) => state,
            _ => self.shared_state(edge).unwrap_or(from),
        }
    }

    /// The same, if that is another state of the table's.
    #[inline]
    pub(crate) fn shared_state(&self, edge: &Edge) -> Option<&State> {
        match edge.next {
            Next::Rest => Some(&self.rest),
            Next::Shared(block, at) => self
                .states
                .get(usize::from(block))?
                .get()?
                .get(usize::from(at))?
                .get()
                .map(|it| &**it),
            Next::Same | Next::Own(_) => None,
        }
    }

    /// Finds or adds the state for `position`.
    fn share(&self, position: Position) -> Next {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(&position) as usize;
        for (block, states) in (0..).zip(&self.states) {
            let len = FIRST_STATES << (2 * block);
            let states = states.get_or_init(|| (0..len).map(|_| OnceLock::new()).collect());
            for at in (0..PROBES).map(|probe| hash.wrapping_add(probe) % len) {
                if states[at].get().is_none() && self.bytes.load(Relaxed) >= MAX_BYTES {
                    return Next::Own(State::passing(position).into());
                }
                let state = states[at].get_or_init(|| {
                    self.bytes.fetch_add(size_of::<State>() + position.heap_size(), Relaxed);
                    State::kept(position.clone()).into()
                });
                if state.position == position {
                    return Next::Shared(block, at as u16);
                }
            }
        }
        Next::Own(State::passing(position).into())
    }

    /// The edge for `step`. If the table cannot keep it, it is put in `spare`.
    #[inline(never)]
    pub(crate) fn decide<'a>(
        &'a self,
        from: &'a State,
        step: Transition<'_>,
        warm_up: &WarmUp,
        spare: &'a mut Option<Edge>,
    ) -> &'a Edge {
        if let Some(edge) = from.known(step) {
            return edge;
        }
        let (matcher, position) = (&self.matcher, &from.position);
        let edges = from.is_kept.then_some(&from.edges);
        let shared = edges.and_then(|edges| match step {
            Transition::Item(index) if !matcher.names_item(position, index) => Some(&edges.item),
            Transition::Entry(text) if !matcher.names(position, text) => Some(&edges.entry),
            _ => None,
        });
        if let Some(edge) = shared.and_then(OnceLock::get) {
            return edge;
        }
        let mut edge = self.work_out(from, step);
        let edges = edges.filter(|_| shared.is_some() || step.key().is_some());
        let Some(edges) = edges.filter(|_| self.takes(step, warm_up)) else {
            return spare.insert(edge);
        };
        if let Transition::Field(_) | Transition::Member(_) = step {
            edge.name = Name::prepared(edge.name.text);
        }
        self.bytes.fetch_add(size_of::<Named>(), Relaxed);
        match (shared, step.key()) {
            (Some(shared), _) => shared.get_or_init(|| edge.into()),
            (None, Some(key)) => self.keep(edges, key, edge),
            (None, None) => spare.insert(edge),
        }
    }

    /// Whether to keep the answer for `step`. Only a field waits for the warm-up.
    fn takes(&self, step: Transition<'_>, warm_up: &WarmUp) -> bool {
        let left = warm_up.0.get().unwrap_or_else(|| {
            let was_used = self.was_used.load(Relaxed) || self.was_used.swap(true, Relaxed);
            if was_used { 0 } else { WARM_UP_NAMES }
        });
        warm_up.0.set(Some(left.saturating_sub(1)));
        let is_urgent = !matches!(step, Transition::Field(_));
        (left == 0 || is_urgent) && self.bytes.load(Relaxed) < MAX_BYTES
    }

    fn keep<'a>(&self, edges: &'a Edges, key: NameKey, edge: Edge) -> &'a Edge {
        let buckets = edges.by_name.get_or_init(|| {
            self.bytes.fetch_add(size_of::<[Link; BUCKETS]>(), Relaxed);
            Box::new([const { OnceLock::new() }; BUCKETS])
        });
        let mut named = Some(Box::new(Named { key, edge, more: Default::default() }));
        // Another thread may fill the link first, with this name or another.
        loop {
            match find(buckets, key) {
                Ok(edge) => return edge,
                Err(link) => named = named.and_then(|named| link.set(named).err()),
            }
        }
    }

    fn work_out(&self, from: &State, step: Transition<'_>) -> Edge {
        let (matcher, position) = (&self.matcher, &from.position);
        let (mut hits, mut origin) = (Hits::default(), Origin::Hidden);
        let next = match step {
            Transition::Field(name) | Transition::Member(name) | Transition::Entry(name) => {
                matcher.member(position, Some(name), &mut hits)
            }
            Transition::Item(index) => matcher.item(position, Some(index), &mut hits),
            Transition::Type(name) => {
                matcher.match_value(name, &mut hits);
                matcher.enter_value(matcher.enter_type(position, name), name)
            }
            Transition::Held(held, subject) => {
                matcher.past_conditions(position, held, subject, &mut hits).0
            }
            Transition::RustType(type_name) => {
                origin = Origin::of(type_name);
                let enter = |name| matcher.enter_type(position, name);
                let next = origin.name().map_or_else(|| position.clone(), enter);
                match origin {
                    Origin::Library(name) | Origin::Named(name) => {
                        matcher.match_value(name, &mut hits);
                        matcher.enter_value(next, name)
                    }
                    _ => next,
                }
            }
        };
        let brings_conditions = match step {
            Transition::Held(..) => false,
            Transition::Type(_) | Transition::RustType(_) => {
                next.has_conditions && next != *position
            }
            _ => next.has_conditions,
        };
        if brings_conditions {
            hits.effects |= Effects::TEST;
        }
        let name = self.new_name(&hits).unwrap_or_else(|| match (step, self.case) {
            (Transition::Field(name), Some(case)) => case.apply_static(name),
            (Transition::Field(name) | Transition::Member(name), _) => name,
            _ => "",
        });
        let leads_to_include = next.below.has(Effects::INCLUDE) || matcher.includes_anywhere();
        let next = if next == *position {
            Next::Same
        } else if next == self.rest.position {
            Next::Rest
        } else {
            self.share(next)
        };
        let reads_input = matches!(step, Transition::RustType(name) if reads_input(name));
        Edge { hits, leads_to_include, name: Name::new(name), origin, reads_input, next }
    }

    /// The last `rename` that has matched: its selector's position, and the name that it gives.
    pub(crate) fn last_rename(&self, hits: &Hits) -> Option<(u16, &'static str)> {
        let mut renames = self.new_names.iter().rev().filter(|_| hits.effects.has(Effects::RENAME));
        renames.find(|(selection, _)| hits.selections.contains(selection)).copied()
    }

    pub(crate) fn new_name(&self, hits: &Hits) -> Option<&'static str> {
        self.last_rename(hits).map(|(_, name)| name)
    }

    pub(crate) fn name_given_by(&self, selection: u16) -> Option<&'static str> {
        self.new_names.iter().find(|(it, _)| *it == selection).map(|&(_, name)| name)
    }

    /// Whether some `rename` gives this name.
    pub(crate) fn renames_to(&self, name: &str) -> bool {
        self.new_names.iter().any(|(_, given)| *given == name)
    }
}
