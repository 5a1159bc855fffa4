//! Works out what holds for each part of a trace, and turns its keyed lists into dicts.

use compact_str::CompactString;

use super::keyed::{Keyed, as_keyed, has_duplicate, is_stand_in_key, key_text, keyed_dict};
use crate::base::path::Segment;
use crate::conventions::notes::MapKind;
use crate::engine::{Outcome, Reason, Traced};
use crate::event::Kind;
use crate::rules::{Rules, Selection};
use crate::selector::Effects;
use crate::tools::paths::part_mut;
use crate::tools::update::Parts;
use crate::value::{Digests, Value};

/// What holds for one part. A flag that starts with `has` also counts all that is inside it.
#[derive(Clone, Copy, Default)]
pub(in crate::patch) struct Flags {
    /// The position after its last part.
    pub(super) end: usize,
    pub(in crate::patch) is_hidden: bool,
    pub(in crate::patch) has_hidden: bool,
    /// Whether the client is shown something else in its place: a mask, a hook's result, or nothing
    /// for what is write-only.
    pub(in crate::patch) is_masked: bool,
    pub(in crate::patch) has_masked: bool,
    /// Whether `writable` matches it or a part around it, or the policy has none.
    pub(in crate::patch) is_covered: bool,
    has_covered: bool,
    /// Whether `read_only` or `fill` does, and whether some such selector has no condition.
    pub(in crate::patch) is_locked: bool,
    pub(in crate::patch) is_always_locked: bool,
    pub(in crate::patch) has_conditional_lock: bool,
    /// Whether it is shown and not writable.
    pub(in crate::patch) has_unwritable: bool,
    is_write_only: bool,
    /// Whether the old value has nothing here. This is known only under a policy with `fill`.
    pub(in crate::patch) is_new: bool,
    pub(in crate::patch) keyed: Keyed,
    has_keyed: bool,
}

impl Flags {
    pub(super) fn of_nothing() -> Self {
        Self { end: 1, is_covered: true, ..Self::default() }
    }

    pub(in crate::patch) fn is_writable(self) -> bool {
        self.is_covered && !self.is_locked
    }
}

/// Where a new value has come from.
#[derive(Clone, Copy)]
pub(in crate::patch) struct Origin<'a> {
    pub(in crate::patch) old: &'a Value,
    /// The tree from which the type has made it.
    pub(in crate::patch) given: &'a Value,
}

/// The flags of each of `parts`, which are the trace of `tree`.
pub(super) fn of(
    rules: &Rules,
    (parts, tree): (&mut [Traced], &mut Value),
    digests: &Digests,
    origin: Option<Origin<'_>>,
) -> Vec<Flags> {
    let own = |(part, end): (&Traced, usize)| Flags {
        end,
        is_hidden: is_dropped(part),
        // In a survey's rules, each mask is a transform.
        is_masked: part.hits().effects.has(Effects::TRANSFORM) || part.replaced_by.is_some(),
        has_keyed: part.hits().effects.has(Effects::KEY),
        is_covered: !rules.has_writable,
        ..Flags::default()
    };
    let flags = parts.iter().zip(1..).map(own).collect();
    let mut marker = Marker { rules, parts, flags, digests };
    marker.sum_up(|outer, inner| {
        outer.end = outer.end.max(inner.end);
        outer.has_keyed |= inner.has_keyed;
    });
    if rules.has_writable {
        marker.key_lists(0, tree, origin.map(|it| it.given), false);
    }
    if let Some(origin) = origin.filter(|_| rules.has(Effects::FILL)) {
        marker.mark_new(0, Some(origin.old));
    }
    if rules.has(Effects::INPUT) {
        marker.mark_access();
    }
    for (flags, part) in marker.flags.iter_mut().zip(&*marker.parts) {
        (flags.has_hidden, flags.has_masked) = (flags.is_hidden, flags.is_masked);
        flags.has_unwritable = !flags.is_writable() && !flags.is_hidden && !part.is_computed;
    }
    marker.sum_up(|outer, inner| {
        outer.has_hidden |= inner.has_hidden;
        outer.has_masked |= inner.has_masked;
        outer.has_unwritable |= inner.has_unwritable;
        outer.has_conditional_lock |= inner.has_conditional_lock;
    });
    marker.flags
}

/// To be left out only for being `None` is not to be hidden. Nor has a computed field a source.
fn is_dropped(part: &Traced) -> bool {
    match part.outcome {
        Outcome::Dropped(Reason::Unfilled(_) | Reason::NoneNotIncluded) => false,
        Outcome::Dropped(_) | Outcome::Skipped(Some(_)) => !part.is_computed,
        Outcome::Kept | Outcome::Skipped(None) | Outcome::Absent => false,
    }
}

/// The positions of the parts of the one at `at`.
pub(super) fn parts_of(flags: &[Flags], at: usize) -> impl Iterator<Item = usize> {
    let inside = move |next: usize| (next < flags[at].end).then_some(next);
    std::iter::successors(inside(at + 1), move |&part| inside(flags[part].end))
}

struct Marker<'a> {
    rules: &'a Rules,
    parts: &'a mut [Traced],
    flags: Vec<Flags>,
    digests: &'a Digests,
}

impl Marker<'_> {
    /// Adds each part to its container, from the inside out.
    fn sum_up(&mut self, add: impl Fn(&mut Flags, Flags)) {
        for (at, part) in self.parts.iter().enumerate().skip(1).rev() {
            let inner = self.flags[at];
            add(&mut self.flags[part.parent], inner);
        }
    }

    fn member(&self, at: usize, name: &str) -> Option<usize> {
        parts_of(&self.flags, at).find(|&it| self.parts[it].segment.name() == Some(name))
    }

    /// Keys the lists at and inside the part at `at`. A list with no key is replaced whole, so those
    /// inside it stay lists.
    fn key_lists(&mut self, at: usize, tree: &mut Value, given: Option<&Value>, is_masked: bool) {
        let is_masked = is_masked || self.flags[at].is_masked;
        if let (Some(field), Some(Kind::List)) =
            (self.rules.key_field(self.parts[at].hits()), self.parts[at].kind)
        {
            let keys =
                if is_masked { Err(Keyed::Unsupported) } else { self.keys(at, field, tree, given) };
            self.flags[at].keyed = keys.as_ref().err().copied().unwrap_or(Keyed::Yes);
            let Ok(keys) = keys else { return };
            for (item, key) in parts_of(&self.flags, at).zip(&keys) {
                self.parts[item].segment = Segment::Member(key.clone());
            }
            self.parts[at].kind = Some(Kind::Map(MapKind::Other));
            let items = tree.as_slice_mut().into_iter().flatten().map(Value::take);
            *tree.unwrapped_mut() = keyed_dict(keys.into_iter().zip(items).collect::<Vec<_>>());
        }
        let inner = parts_of(&self.flags, at).filter(|&it| self.flags[it].has_keyed);
        for part in inner.collect::<Vec<_>>() {
            let step = self.parts[part].segment.clone();
            if let Some(inner) = step.name().and_then(|_| part_mut(tree, &step)) {
                self.key_lists(part, inner, given.and_then(|it| it.part(&step)), is_masked);
            }
        }
    }

    /// The key of each item of the list at `at`, or why it has none.
    fn keys(
        &self,
        at: usize,
        field: &str,
        list: &Value,
        given: Option<&Value>,
    ) -> Result<Vec<CompactString>, Keyed> {
        let (items, parts) =
            (list.as_slice().unwrap_or_default(), Vec::from_iter(parts_of(&self.flags, at)));
        if parts.len() != items.len() || self.digests.is_set(list) {
            return Err(Keyed::Unsupported);
        }
        let given = given.and_then(as_keyed).filter(|it| it.len() == items.len());
        let mut given_keys = given.into_iter().flat_map(|it| it.keys()).filter_map(Value::as_str);
        let (mut keys, mut own_keys) = (Vec::new(), Vec::new());
        for (&part, item) in parts.iter().zip(items) {
            let (flags, key) = (self.flags[part], self.member(part, field));
            if flags.is_masked
                || key.is_some_and(|it| self.flags[it].is_hidden || self.flags[it].is_masked)
            {
                return Err(Keyed::Unsupported);
            }
            let own = item.as_dict().and_then(|it| it.get(field)).and_then(key_text);
            let stand_in = given_keys.next().filter(|it| is_stand_in_key(it));
            // New items may share a key that the server has filled in.
            let is_filled_in = stand_in.is_some()
                && key.is_none_or(|it| self.parts[it].hits().effects.has(Effects::READ_ONLY));
            own_keys.extend(own.clone().filter(|_| !is_filled_in));
            keys.push(stand_in.map(Into::into).or(own).ok_or(Keyed::Unsupported)?);
        }
        let are_unique =
            [&keys, &own_keys].iter().all(|it| !has_duplicate(it.iter().map(|it| &**it)));
        if are_unique { Ok(keys) } else { Err(Keyed::Duplicate) }
    }

    /// Marks the parts at and inside `at` that `old` lacks. A list with no key is new if it has changed
    /// at all, which `guarantee` allows only if its old items had nothing to keep.
    fn mark_new(&mut self, at: usize, old: Option<&Value>) {
        self.flags[at].is_new = old.is_none_or(Value::is_null);
        let members = Parts::of(old);
        for part in Vec::from_iter(parts_of(&self.flags, at)) {
            self.mark_new(part, members.get(&self.parts[part].segment));
        }
    }

    fn mark_access(&mut self) {
        for at in 0..self.parts.len() {
            let (outer, hits) = (self.flags[self.parts[at].parent], self.parts[at].hits());
            let (mut is_always_locked, mut is_locked_by_condition) = (false, false);
            if hits.effects.has(Effects::READ_ONLY) {
                for lock in self.rules.hit(hits, Effects::READ_ONLY) {
                    is_always_locked |= !lock.has_condition();
                    is_locked_by_condition |= lock.has_condition() && !self.tests_a_fill(at, lock);
                }
            }
            let flags = &mut self.flags[at];
            flags.is_covered = outer.is_covered || hits.effects.has(Effects::WRITABLE);
            flags.has_covered = flags.is_covered;
            flags.is_always_locked = outer.is_always_locked || is_always_locked;
            flags.is_locked = outer.is_locked || is_always_locked || is_locked_by_condition;
            flags.has_conditional_lock = is_locked_by_condition;
            flags.is_write_only = outer.is_write_only || hits.effects.has(Effects::WRITE_ONLY);
        }
        self.sum_up(|outer, inner| outer.has_covered |= inner.has_covered);
        // `write_only` grants nothing by itself.
        for flags in &mut self.flags {
            flags.is_hidden |= flags.is_write_only && !flags.has_covered;
        }
    }

    /// Whether a clause of `lock`, which matches the part at `at`, is about a member that has just got
    /// its fill. The server has yet to give that its real value, so the clause does not hold.
    fn tests_a_fill(&self, at: usize, lock: &Selection) -> bool {
        let around = std::iter::successors(Some(at), |&it| (it > 0).then(|| self.parts[it].parent));
        let is_struct = |&it: &usize| self.parts[it].kind.is_some_and(|kind| !kind.is_collection());
        around.take_while(|&it| self.flags[it].is_new).filter(is_struct).any(|record| {
            lock.conditions().flat_map(|it| &it.clauses).any(|clause| {
                let mut way = clause.path.iter().scan(record, |at, step| {
                    self.member(*at, step.name()?).inspect(|it| *at = *it)
                });
                way.any(|it| self.parts[it].hits().effects.has(Effects::FILL))
            })
        })
    }
}
