//! Works out how to turn one list into another, if each item has a key.

use std::collections::HashMap;

use compact_str::CompactString;

/// One step. Each position is that in the list once the steps before it are done.
pub(super) enum Step {
    Remove {
        old: usize,
        at: usize,
    },
    Add {
        new: usize,
        at: usize,
    },
    /// The item is in both lists. If `from` differs from `at`, it is moved first.
    Keep {
        old: usize,
        new: usize,
        from: usize,
        at: usize,
    },
}

/// The steps, with as few moves as can be, unless a key stands twice. Takes O(n log n).
pub(super) fn steps(old: &[CompactString], new: &[CompactString]) -> Option<Vec<Step>> {
    let [in_old, in_new] =
        [old, new].map(|keys| keys.iter().zip(0..).collect::<HashMap<_, usize>>());
    if in_old.len() < old.len() || in_new.len() < new.len() {
        return None;
    }
    let origins: Vec<_> = new.iter().map(|key| in_old.get(key).copied()).collect();
    let stays = longest_rising(&origins);

    // Each old item has a slot, and so has each place that an item goes to. The slots are in the
    // list's order, so an item's position is the number of filled slots before its own.
    let (mut old_slots, mut new_slots, mut count) = (Vec::new(), Vec::new(), 0..);
    for (origin, &stays) in origins.iter().zip(&stays) {
        match origin.filter(|_| stays) {
            Some(origin) => {
                old_slots.extend(count.by_ref().take(origin + 1 - old_slots.len()));
                new_slots.push(old_slots[origin]);
            }
            None => new_slots.extend(count.next()),
        }
    }
    old_slots.extend(count.by_ref().take(old.len() - old_slots.len()));
    let mut filled = Counts(vec![0; count.start + 1]);
    old_slots.iter().for_each(|&slot| filled.add(slot, 1));

    let mut steps = Vec::new();
    for (old, _) in old.iter().enumerate().filter(|(_, key)| !in_new.contains_key(key)) {
        filled.add(old_slots[old], -1);
        steps.push(Step::Remove { old, at: filled.before(old_slots[old]) });
    }
    for (new, origin) in origins.into_iter().enumerate() {
        let from = origin.map(|old| {
            filled.add(old_slots[old], -1);
            (old, filled.before(old_slots[old]))
        });
        let at = filled.before(new_slots[new]);
        filled.add(new_slots[new], 1);
        steps.push(from.map_or(Step::Add { new, at }, |(old, from)| Step::Keep {
            old,
            new,
            from,
            at,
        }));
    }
    Some(steps)
}

/// Marks the most numbers that are already in rising order.
fn longest_rising(numbers: &[Option<usize>]) -> Vec<bool> {
    // For each length, where the run of that length with the lowest end ends.
    let mut ends: Vec<usize> = Vec::new();
    let mut before = vec![None; numbers.len()];
    for (at, number) in numbers.iter().enumerate().filter(|(_, it)| it.is_some()) {
        let length = ends.partition_point(|&end| numbers[end] < *number);
        before[at] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = at,
            None => ends.push(at),
        }
    }
    let mut marks = vec![false; numbers.len()];
    std::iter::successors(ends.last().copied(), |&at| before[at]).for_each(|at| marks[at] = true);
    marks
}

/// How many slots are filled, as a Fenwick tree: entry `n` counts the slots before `n`, as many of
/// them as its lowest bit says.
struct Counts(Vec<usize>);

impl Counts {
    fn add(&mut self, slot: usize, change: isize) {
        let mut entry = slot + 1;
        while let Some(count) = self.0.get_mut(entry) {
            *count = count.wrapping_add_signed(change);
            entry += entry & entry.wrapping_neg();
        }
    }

    fn before(&self, slot: usize) -> usize {
        let entries =
            std::iter::successors(Some(slot), |&entry| (entry > 0).then(|| entry & (entry - 1)));
        entries.map(|entry| self.0[entry]).sum()
    }
}
