//! The seeds of a random test. A failure prints its seed, and `SEED=` runs that one again.

use std::ops::Range;

use fastrand::Rng;

/// One generator for each seed below `count`, or only for the seed in the variable `SEED`.
///
/// Loop over it directly. Once it is collected, it cannot tell which seed has failed.
pub(crate) fn seeds(count: u32) -> impl Iterator<Item = Rng> {
    let left = chosen_seed().map_or(0..count.into(), |seed| seed..seed + 1);
    Seeds { left, current: None }
}

/// Whether only one seed runs, so that a total over all the seeds says nothing.
pub(crate) fn is_one_seed() -> bool {
    chosen_seed().is_some()
}

fn chosen_seed() -> Option<u64> {
    let text = std::env::var("SEED").ok().filter(|text| !text.is_empty())?;
    Some(text.parse::<u32>().expect("SEED must be a number, as a failed test prints it").into())
}

struct Seeds {
    left: Range<u64>,
    current: Option<u64>,
}

impl Iterator for Seeds {
    type Item = Rng;

    fn next(&mut self) -> Option<Rng> {
        self.current = self.left.next();
        self.current.map(Rng::with_seed)
    }
}

/// A panic in the body of a loop drops the loop's iterator.
impl Drop for Seeds {
    fn drop(&mut self) {
        if let Some(seed) = self.current.filter(|_| std::thread::panicking()) {
            eprintln!("failed at seed {seed}; set SEED={seed} to run only that one");
        }
    }
}
