//! What streaming allocates. Only the test's own thread is counted, and not the test harness.
//!
//! The cases run in turn as one test, since they fill caches that the whole process shares.

#[path = "suite/support/rounds.rs"]
mod rounds;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::sink;

use allocation_counter::measure;
use asdict::{Case, Policy, PolicyBuilder};
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Serialize, Serializer};

use crate::rounds::rounds;

#[test]
fn memory_is_bounded() {
    streaming_allocates_nothing_for_each_row();
    #[cfg(feature = "csv")]
    csv_allocates_nothing_for_each_row_past_the_first_thousand();
    sorting_wide_rows_allocates_no_more_than_narrow_ones();
    a_false_hint_allocates_nothing_large();
    run_time_names_are_not_kept();
    a_failure_frees_what_was_built();
    every_rule_frees_what_it_held();
}

#[derive(Serialize)]
enum State {
    Open { since: u32 },
}

#[derive(Serialize)]
struct Row<'a> {
    row_id: u32,
    note: Option<&'static str>,
    #[serde(serialize_with = "asdict::tag::secret")]
    pin: u32,
    state: State,
    labels: &'a BTreeMap<&'static str, (u8, u8)>,
    counts: &'a BTreeMap<u64, u8>,
}

/// Makes its rows as it is serialized.
struct Rows<F>(u32, F);

impl<F: Fn(u32) -> R, R: Serialize> Serialize for Rows<F> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq((0..self.0).map(&self.1))
    }
}

#[derive(Serialize)]
struct Table<T> {
    rows: T,
}

fn streaming_allocates_nothing_for_each_row() {
    let labels = BTreeMap::from([("a key that is too long to be inline", (1, 2)), ("pw", (3, 4))]);
    let counts = BTreeMap::from([(u64::MAX, 1)]);
    let (labels, counts) = (&labels, &counts);
    let row = |row_id| Row {
        row_id,
        note: None,
        pin: 1,
        state: State::Open { since: 1 },
        labels,
        counts,
    };
    let policies: [fn(PolicyBuilder) -> PolicyBuilder; 7] = [
        |policy| policy.exclude("<State>").redact("<str>").prune_empty(),
        |policy| policy,
        |policy| policy.exclude("**.pw, **.since, **.absent").exclude_none(),
        |policy| policy.include("**.row_id, rows.rows.labels.pw[0], labels.pw[0]"),
        |policy| policy.redact("#secret, Row::labels.p*").exclude_empty(),
        |policy| policy.rename_all(Case::Camel).rename("**.pin", "code"),
        |policy| policy.exclude("**.PW").ignore_case(),
    ];
    for rules in policies {
        let policy = rules(Policy::builder()).build().unwrap();
        let [_warm_up, few, many] = [1, 200, rounds(4000)].map(|count| {
            let table = Table { rows: Table { rows: Rows(count, row) } };
            let streamed = measure(|| {
                policy.json().to_writer(sink(), &table).unwrap();
                serde_json::to_writer(sink(), &policy.apply(&table)).unwrap();
                serde_json::to_writer(sink(), &policy.apply(&table).single_pass()).unwrap();
                policy.json().to_writer(sink(), &policy.apply(&table)).unwrap();
                serde_json::to_writer(sink(), &policy.apply(policy.apply(&table))).unwrap();
            });
            let lines = measure(|| policy.json().to_lines(sink(), (0..count).map(row)).unwrap());
            assert!(lines.bytes_total < 64 << 10, "{policy:?}: {lines:?}");
            (streamed.count_total, streamed.bytes_total, lines.count_total)
        });
        assert_eq!(few, many, "{policy:?}");
    }
}

#[cfg(feature = "csv")]
fn csv_allocates_nothing_for_each_row_past_the_first_thousand() {
    let csv = Policy::builder().exclude("**.absent").build().unwrap().csv();
    let row = |id: u32| Table {
        rows: Table { rows: Some(State::Open { since: id % 10 }).filter(|_| id.is_multiple_of(2)) },
    };
    let [_warm_up, few, many] = [2000, 2000, rounds(50_000)]
        .map(|count| measure(|| csv.to_writer(sink(), (0..count).map(row)).unwrap()));
    assert_eq!(few, many);
}

/// A container that claims to be enormous.
enum Liar {
    List,
    Map,
    Struct,
}

impl Serialize for Liar {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        const HINT: usize = usize::MAX / 64;
        match self {
            Self::List => out.serialize_seq(Some(HINT))?.end(),
            Self::Map => out.serialize_map(Some(HINT))?.end(),
            Self::Struct => out.serialize_struct("Liar", HINT)?.end(),
        }
    }
}

fn a_false_hint_allocates_nothing_large() {
    let sorted = Policy::builder().sort_keys().build().unwrap();
    for liar in [Liar::List, Liar::Map, Liar::Struct] {
        let mut trees = Vec::with_capacity(2);
        let stats = measure(|| trees.extend([asdict::to_value(&liar), sorted.to_value(&liar)]));
        assert!(trees.iter().all(Result::is_ok));
        assert!(stats.bytes_total < 1 << 20, "{stats:?}");
        assert!(stats.bytes_current < 1 << 10, "{stats:?}");
    }
}

fn run_time_names_are_not_kept() {
    #[derive(Serialize)]
    struct Open {
        fixed_name: u8,
        #[serde(flatten)]
        extra: BTreeMap<String, u8>,
    }
    let convert = |n: u32| {
        let policy = Policy::builder().rename_all(Case::Camel).exclude(format!("x{n}")).build();
        let open = Open { fixed_name: 1, extra: [(format!("key_{n}"), 2)].into() };
        let edited =
            asdict::to_dict(&open).map(|mut dict| (dict.insert(format!("more_{n}"), 3), dict));
        policy.unwrap().to_json(&(open, edited.unwrap().1)).unwrap();
    };
    convert(0);
    let stats = measure(|| (1..500).for_each(convert));
    assert_eq!(stats.bytes_current, 0);
}

fn a_failure_frees_what_was_built() {
    // A `RefCell` that is being written to refuses to serialize.
    let value = Table { rows: ("a text that is too long to be inline", RefCell::new(1)) };
    let _writer = value.rows.1.borrow_mut();
    let policy = Policy::builder().sort_keys().build().unwrap();
    let fail = || assert!(policy.to_value(&value).is_err() && policy.to_json(&value).is_err());
    fail();
    let stats = measure(fail);
    assert_eq!(stats.bytes_current, 0);
}

fn every_rule_frees_what_it_held() {
    let value = Table { rows: (State::Open { since: 1 }, BTreeMap::from([("b", 1), ("a", 2)])) };
    let policies = [
        Policy::builder().rename_all(Case::Camel).rename("rows", "all"),
        Policy::builder().rename("<Table>", "all").redact("**.Open"),
        Policy::builder().dict_factory(|fields| Ok(fields.into())),
        Policy::builder().sort_keys().prune_empty(),
    ];
    for policy in policies.map(|rules| rules.build().unwrap()) {
        let convert = || {
            policy.to_json(&value).unwrap();
            policy.to_value(&value).unwrap();
            value.serialize(policy.serializer()).unwrap();
            rmp_serde::to_vec(&policy.apply(&value)).unwrap();
        };
        convert();
        convert();
        let stats = measure(convert);
        assert_eq!(stats.bytes_current, 0, "{policy:?}");
    }
}

fn sorting_wide_rows_allocates_no_more_than_narrow_ones() {
    let policy = Policy::builder().sort_keys().build().unwrap();
    let [narrow, wide] = [2, 64].map(|width| {
        let row: BTreeMap<_, _> = (0..width).map(|n| (format!("key {n}"), n)).collect();
        // Even the narrow rows fill a batch, so that the growth of its buffer is in both counts.
        let [_warm_up, few, many] = [10, 1000, 1200].map(|count| {
            let rows = vec![&row; count];
            measure(|| policy.json().to_writer(sink(), &rows).unwrap())
        });
        many.count_total - few.count_total
    });
    assert_eq!(wide, narrow);
}
