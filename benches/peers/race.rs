//! Times several ways of doing one job, in turns, so that noise falls on all alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 41;
const LEAST_SAMPLE: Duration = Duration::from_millis(3);

/// Does the work so many times, and gives the time that counts.
type Runner<'a> = Box<dyn FnMut(u32) -> Duration + 'a>;

pub(crate) struct Race<'a> {
    title: String,
    runners: Vec<(&'static str, Runner<'a>)>,
}

impl<'a> Race<'a> {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), runners: Vec::new() }
    }

    /// Adds a runner. The drop of its result counts. The first runner is the baseline.
    pub(crate) fn with<R>(self, name: &'static str, work: impl Fn() -> R + 'a) -> Self {
        self.with_input(name, || (), move |()| work())
    }

    /// Adds a runner that consumes an input, whose making does not count.
    pub(crate) fn with_input<I, R>(
        mut self,
        name: &'static str,
        input: impl Fn() -> I + 'a,
        work: impl Fn(I) -> R + 'a,
    ) -> Self {
        let runner = move |times| {
            let inputs: Vec<I> = (0..times).map(|_| input()).collect();
            let start = Instant::now();
            inputs.into_iter().for_each(|input| drop(black_box(work(input))));
            start.elapsed()
        };
        self.runners.push((name, Box::new(runner)));
        self
    }

    /// Prints each runner's median time, and its ratios to the baseline.
    /// If the variable `ONLY` is set, only the races whose title has that text are run.
    pub(crate) fn run(mut self) {
        if std::env::var("ONLY").is_ok_and(|text| !self.title.contains(&text)) {
            return;
        }
        let mut laps: Vec<(u32, Vec<f64>)> =
            self.runners.iter_mut().map(|(_, runner)| (calibrate(runner), Vec::new())).collect();
        for _ in 0..ROUNDS {
            for ((_, runner), (times, samples)) in self.runners.iter_mut().zip(&mut laps) {
                // The runner before has left the caches and the allocator in its own state.
                runner(1);
                samples.push(runner(*times).as_secs_f64() / f64::from(*times));
            }
        }
        println!("\n{:<44}{:>12}{:>8}{:>8}", self.title, "µs", "speed", "time");
        let medians: Vec<f64> = laps.into_iter().map(|(_, samples)| median(samples)).collect();
        for ((name, _), time) in self.runners.iter().zip(&medians) {
            let (speed, share) = (medians[0] / time, time / medians[0]);
            println!("  {name:<42}{:>12.3}{speed:>7.2}x{share:>7.2}x", time * 1e6);
        }
    }
}

/// How many times the work must be done for the clock to measure it well.
fn calibrate(runner: &mut Runner<'_>) -> u32 {
    runner(1);
    (0..24).map(|power| 1 << power).find(|&times| runner(times) >= LEAST_SAMPLE).unwrap_or(1 << 24)
}

fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}
