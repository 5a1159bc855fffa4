//! All of a policy's selectors, merged into one trie of steps.

use std::collections::BTreeMap;
use std::ops::{BitOr, BitOrAssign};

use compact_str::CompactString;
use smallvec::SmallVec;

use super::condition::Condition;
use super::glob::{Glob, with_folded};
use crate::base::name_bits::name_bits;
use crate::selector::syntax::{Anchor, Pattern};

/// A set of kinds of effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Effects(u16);

impl Effects {
    pub(crate) const INCLUDE: Self = Self(1);
    pub(crate) const EXCLUDE: Self = Self(2);
    pub(crate) const REDACT: Self = Self(4);
    pub(crate) const TRANSFORM: Self = Self(8);
    pub(crate) const RENAME: Self = Self(16);
    /// A type selector would hide this if its struct, whose name is out of ahead, were that type.
    pub(crate) const UNSURE: Self = Self(32);

    /// A repr masks this for its tag, with no selector.
    pub(crate) const GUARD: Self = Self(64);

    /// A condition may be due at this value.
    pub(crate) const TEST: Self = Self(128);
    /// `explain` notes that a selector would match here if its conditions held.
    pub(crate) const ASSUMED: Self = Self(256);

    pub(crate) const WRITABLE: Self = Self(1 << 9);
    pub(crate) const READ_ONLY: Self = Self(1 << 10);
    pub(crate) const WRITE_ONLY: Self = Self(1 << 11);
    pub(crate) const KEY: Self = Self(1 << 12);
    pub(crate) const FILL: Self = Self(1 << 13);

    /// The effects that are about what may come in.
    pub(crate) const INPUT: Self = Self(
        Self::WRITABLE.0 | Self::READ_ONLY.0 | Self::WRITE_ONLY.0 | Self::KEY.0 | Self::FILL.0,
    );

    /// The effects that keep a value from going out as it is.
    pub(crate) const HIDING: Self = Self(Self::EXCLUDE.0 | Self::REDACT.0 | Self::TRANSFORM.0);

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether the two sets share a kind.
    #[inline]
    pub(crate) fn has(self, any_of: Self) -> bool {
        self.0 & any_of.0 != 0
    }
}

impl BitOr for Effects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// The selectors that match one place.
#[derive(Clone, Default)]
pub(crate) struct Hits {
    pub(crate) effects: Effects,
    /// Positions in `Rules::selections`, in no order.
    pub(crate) selections: SmallVec<[u16; 8]>,
}

impl Hits {
    #[inline]
    pub(crate) fn none() -> &'static Self {
        static NONE: Hits = Hits { effects: Effects(0), selections: SmallVec::new_const() };
        &NONE
    }

    #[inline]
    pub(crate) fn with(&self, other: &Self) -> Self {
        let mut both = Self::default();
        both.add(self);
        both.add(other);
        both
    }

    #[inline]
    pub(crate) fn add(&mut self, other: &Self) {
        self.effects |= other.effects;
        other.selections.iter().for_each(|&selection| self.selections.push(selection));
    }
}

pub(super) type NodeId = u32;

pub(super) const ROOT: NodeId = 0;
/// Starts a copy of each type selector that hides or locks something, with the effect `UNSURE`.
pub(super) const UNKNOWN_TYPE: NodeId = 1;

/// The place after some steps, shared by all the selectors that start with them.
#[derive(Default)]
pub(super) struct Node {
    pub(super) names: BTreeMap<CompactString, NodeId>,
    pub(super) globs: Vec<(Glob, NodeId)>,
    pub(super) indexes: BTreeMap<usize, NodeId>,
    pub(super) any: Option<NodeId>,
    pub(super) deep: Option<NodeId>,
    pub(super) conditions: Vec<ConditionStep>,
    /// The effects after a condition and any more steps.
    pub(super) past_conditions: Effects,
    /// Whether this follows `**`, and so holds at every depth.
    pub(super) repeats: bool,
    /// The selectors that end here.
    pub(super) ends: Hits,
    /// What the steps by name or glob lead to.
    pub(super) by_name: EffectsAhead,
    /// What `*` leads to.
    pub(super) by_any: EffectsAhead,
    /// What the steps by position lead to.
    pub(super) by_index: EffectsAhead,
    /// The `name_bits` of every name that a step by name or glob may take.
    pub(super) name_bits: u64,
}

#[derive(Clone, Copy)]
pub(super) struct ConditionStep {
    /// Its position in `Matcher::conditions`.
    pub(super) condition: usize,
    /// Whether the step is taken even if the condition does not hold.
    pub(super) is_assumed: bool,
    pub(super) next: NodeId,
}

#[derive(Clone, Copy, Default)]
pub(super) struct EffectsAhead {
    /// The effects after that one step.
    pub(super) next: Effects,
    /// The effects after that step and any more.
    pub(super) ever: Effects,
}

pub(crate) struct Matcher {
    nodes: Vec<Node>,
    types: BTreeMap<CompactString, NodeId>,
    tags: BTreeMap<CompactString, Hits>,
    /// The selectors `<Type>`, by the type's name.
    values: BTreeMap<CompactString, Hits>,
    /// Where the selectors `<Type>{..}` start, by the type's name.
    tested_values: BTreeMap<CompactString, NodeId>,
    /// Each different condition.
    pub(crate) conditions: Vec<Condition>,
    /// The effects of the selectors that end with a condition, which match only once it is tested.
    condition_effects: Effects,
    ignore_case: bool,
    /// The effects of type selectors, which may start to match anywhere.
    type_effects: Effects,
    /// The effects of tag selectors, which may match anywhere.
    tag_effects: Effects,
    /// The effects of the selectors `<Type>`, which may match anywhere.
    value_effects: Effects,
}

impl Default for Matcher {
    fn default() -> Self {
        Self::new(false)
    }
}

impl Matcher {
    pub(crate) fn new(ignore_case: bool) -> Self {
        Self {
            nodes: vec![Node::default(), Node::default()],
            types: BTreeMap::new(),
            tags: BTreeMap::new(),
            values: BTreeMap::new(),
            tested_values: BTreeMap::new(),
            conditions: Vec::new(),
            condition_effects: Effects::default(),
            ignore_case,
            value_effects: Effects::default(),
            type_effects: Effects::default(),
            tag_effects: Effects::default(),
        }
    }

    pub(crate) fn add(
        &mut self,
        anchor: &Anchor,
        steps: &[Pattern],
        selection: usize,
        effects: Effects,
    ) {
        let hit = |effects| Hits { effects, selections: [selection as u16].into_iter().collect() };
        match anchor {
            Anchor::Root => self.add_path(ROOT, steps, &hit(effects)),
            Anchor::Tag(tag) => {
                self.tag_effects |= effects;
                self.tags.entry(self.spell(tag)).or_default().add(&hit(effects));
            }
            Anchor::Value(name) if !steps.is_empty() => {
                self.type_effects |= effects;
                let fresh = self.fresh_id();
                let start = *self.tested_values.entry(self.spell(name)).or_insert(fresh);
                self.create(start);
                self.add_path(start, steps, &hit(effects));
            }
            Anchor::Value(name) => {
                self.value_effects |= effects;
                self.values.entry(self.spell(name)).or_default().add(&hit(effects));
            }
            Anchor::Type(name) => {
                self.type_effects |= effects;
                let fresh = self.fresh_id();
                let start = *self.types.entry(self.spell(name)).or_insert(fresh);
                self.create(start);
                self.add_path(start, steps, &hit(effects));
                if effects.has(Effects::HIDING | Effects::READ_ONLY) {
                    self.add_path(UNKNOWN_TYPE, steps, &hit(Effects::UNSURE));
                }
            }
        }
    }

    fn add_path(&mut self, start: NodeId, steps: &[Pattern], hit: &Hits) {
        let mut at = start;
        for (position, step) in steps.iter().enumerate() {
            if let Pattern::Condition(condition) = step {
                at = self.add_condition(at, condition, hit.effects);
                if position + 1 == steps.len() {
                    self.condition_effects |= hit.effects;
                }
                continue;
            }
            let fresh = self.fresh_id();
            let (spelled, bits) = match step {
                Pattern::Name(name) if !self.ignore_case => (self.spell(name), name_bits(name)),
                Pattern::Name(name) => (self.spell(name), u64::MAX),
                Pattern::Glob(pattern) => (self.spell(pattern), u64::MAX),
                _ => Default::default(),
            };
            let node = &mut self.nodes[at as usize];
            node.name_bits |= bits;
            let (next, ahead) = match step {
                Pattern::Name(_) => {
                    (node.names.entry(spelled).or_insert(fresh), Some(&mut node.by_name))
                }
                Pattern::Glob(_) => {
                    let glob = Glob::new(&spelled);
                    let known = node.globs.iter().position(|(other, _)| *other == glob);
                    let position = known.unwrap_or_else(|| {
                        node.globs.push((glob, fresh));
                        node.globs.len() - 1
                    });
                    (&mut node.globs[position].1, Some(&mut node.by_name))
                }
                Pattern::Index(index) => {
                    (node.indexes.entry(*index).or_insert(fresh), Some(&mut node.by_index))
                }
                Pattern::Any => (node.any.get_or_insert(fresh), Some(&mut node.by_any)),
                Pattern::Deep | Pattern::Condition(_) => (node.deep.get_or_insert(fresh), None),
            };
            if let Some(ahead) = ahead {
                ahead.ever |= hit.effects;
                if position + 1 == steps.len() {
                    ahead.next |= hit.effects;
                }
            }
            at = *next;
            self.create(at).repeats = *step == Pattern::Deep;
        }
        self.nodes[at as usize].ends.add(hit);
    }

    /// The node after `condition`, from the node `at`.
    fn add_condition(&mut self, at: NodeId, condition: &Condition, effects: Effects) -> NodeId {
        let (is_assumed, fresh) = (effects.has(Effects::ASSUMED), self.fresh_id());
        let condition = self.position_of(condition).unwrap_or_else(|| {
            self.conditions.push(condition.clone());
            self.conditions.len() - 1
        });
        let node = &mut self.nodes[at as usize];
        node.past_conditions |= effects;
        let mut steps = node.conditions.iter();
        if let Some(known) =
            steps.find(|it| it.condition == condition && it.is_assumed == is_assumed)
        {
            return known.next;
        }
        node.conditions.push(ConditionStep { condition, is_assumed, next: fresh });
        self.create(fresh);
        fresh
    }

    pub(crate) fn position_of(&self, condition: &Condition) -> Option<usize> {
        self.conditions.iter().position(|it| it == condition)
    }

    fn fresh_id(&self) -> NodeId {
        self.nodes.len() as NodeId
    }

    /// The node with this id, which is made if the id is the fresh one.
    fn create(&mut self, id: NodeId) -> &mut Node {
        if id == self.fresh_id() {
            self.nodes.push(Node::default());
        }
        &mut self.nodes[id as usize]
    }

    fn spell(&self, name: &str) -> CompactString {
        self.with_spelling(name, |spelled| spelled.into())
    }

    /// Calls `then` with `name` in the form in which names are compared.
    #[inline]
    pub(super) fn with_spelling<R>(&self, name: &str, then: impl FnOnce(&str) -> R) -> R {
        if self.ignore_case { with_folded(name, then) } else { then(name) }
    }

    #[inline]
    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub(super) fn type_node(&self, name: &str) -> Option<NodeId> {
        self.with_spelling(name, |name| self.types.get(name).copied())
    }

    /// The node where the selectors `<name>{..}` start.
    pub(super) fn tested_value_node(&self, name: &str) -> Option<NodeId> {
        self.with_spelling(name, |name| self.tested_values.get(name).copied())
    }

    /// Whether some selector starts with `<str>{..}`.
    pub(crate) fn tests_strings(&self) -> bool {
        !self.tested_values.is_empty() && self.tested_value_node("str").is_some()
    }

    /// Whether two names are the same to a selector.
    pub(crate) fn is_same_name(&self, one: &str, other: &str) -> bool {
        self.spell(one) == self.spell(other)
    }

    pub(crate) fn type_effects(&self) -> Effects {
        self.type_effects
    }

    pub(crate) fn tag_effects(&self) -> Effects {
        self.tag_effects
    }

    pub(crate) fn value_effects(&self) -> Effects {
        self.value_effects
    }

    /// The effects of `#tag`, `<Type>` and `a{x = 1}`, which match only once a value is being read.
    pub(crate) fn late_effects(&self) -> Effects {
        self.tag_effects | self.value_effects | self.condition_effects
    }

    /// The effects of the selectors that may start or match at any place, whatever the path there.
    pub(crate) fn effects_anywhere(&self) -> Effects {
        self.type_effects | self.tag_effects | self.value_effects
    }

    /// Adds the selectors `<name>`.
    pub(crate) fn match_value(&self, name: &str, hits: &mut Hits) {
        if let Some(found) = self.with_spelling(name, |name| self.values.get(name)) {
            hits.add(found);
        }
    }

    /// Whether an include may match at any place, whatever the path there.
    pub(crate) fn includes_anywhere(&self) -> bool {
        self.effects_anywhere().has(Effects::INCLUDE)
    }

    /// Adds the selectors that name `tag`.
    pub(crate) fn match_tag(&self, tag: &str, hits: &mut Hits) {
        if let Some(found) = self.with_spelling(tag, |tag| self.tags.get(tag)) {
            hits.add(found);
        }
    }
}
