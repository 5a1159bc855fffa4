//! Places where two ways through the engine could disagree.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use asdict::{Case, ErrorKind};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::support::{
    Counted, Fails, Id, Inner, assert_error, failure, hold, json, map, policy, serializes, tree,
};

#[test]
fn a_dropped_member_takes_no_name_however_often_the_policy_is_used() {
    #[derive(Serialize)]
    struct Pins {
        #[serde(serialize_with = "asdict::tag::secret")]
        old: Option<u8>,
        name: u8,
        #[serde(serialize_with = "asdict::tag::secret")]
        new: Option<u8>,
    }
    let policy = policy().rename("#secret", "pin").exclude_none().build().unwrap();
    for _ in 0..5 {
        let json = policy.to_json(&Pins { old: None, name: 0, new: Some(1) });
        assert_eq!(json.unwrap(), r#"{"name":0,"pin":1}"#);
    }
}

#[test]
fn a_default_is_compared_with_all_of_a_text_that_a_repr_shortens() {
    serializes!(Displayed(&'static str), |this, out| out.collect_str(this.0));
    let policy = policy().exclude_defaults(&hold(Displayed("prod"))).build().unwrap();
    let repr = |text| policy.repr(&hold(Displayed(text))).max_string(3).to_string();
    assert_eq!([repr("prod-eu"), repr("prod")], ["Holder(item='pro...')", "Holder()"]);
}

#[test]
fn a_masked_member_has_one_name_in_every_output() {
    #[derive(Serialize)]
    struct Card {
        #[serde(serialize_with = "asdict::tag::secret")]
        pin: u8,
    }
    let rules = policy().redact("pin").rename("#secret", "other");
    assert_eq!(json(rules.clone(), &Card { pin: 1 }), r#"{"pin":"[REDACTED]"}"#);
    let diff = rules.build().unwrap().diff(&Card { pin: 1 }, &Card { pin: 2 }).unwrap();
    assert_eq!(diff.to_string(), "pin: '[REDACTED]' -> '[REDACTED]'");
}

#[test]
fn an_error_has_its_own_path_after_one_like_it_was_swallowed() {
    serializes!(Swallows, |_, out| {
        let mut fields = out.serialize_struct("Swallows", 2)?;
        assert!(fields.serialize_field("first", &Fails).is_err());
        fields.serialize_field("second", &Fails)?;
        fields.end()
    });
    assert_error(
        &failure(policy().exclude("x"), &hold(Swallows)),
        ErrorKind::Custom,
        "item.second",
    );
}

#[test]
fn a_computed_field_runs_once_however_often_its_struct_is_looked_at() {
    let runs = Arc::new(AtomicUsize::new(0));
    let count = runs.clone();
    let rules = policy().prune_empty().exclude_none().exclude("**.n");
    let policy = rules.computed("Inner", "runs", move |_| Ok(count.fetch_add(1, Relaxed).into()));
    let (policy, value) = (policy.build().unwrap(), hold(hold(Inner { n: 1 })));
    let json = serde_json::to_string(&policy.apply(&value)).unwrap();
    assert_eq!((json.as_str(), runs.swap(0, Relaxed)), (r#"{"item":{"item":{"runs":0}}}"#, 1));
    rmp_serde::to_vec_named(&policy.apply(&value)).unwrap();
    assert_eq!(runs.load(Relaxed), 1);
}

/// This would take minutes if each row paid for the names of the first.
#[test]
fn one_wide_row_does_not_slow_the_rows_after_it() {
    struct Row(u32);
    impl Serialize for Row {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut fields = out.serialize_map(None)?;
            for n in 0..self.0 {
                serde::ser::SerializeMap::serialize_entry(&mut fields, &*format!("k_{n}"), &0)?;
            }
            serde::ser::SerializeMap::end(fields)
        }
    }
    let rows: Vec<_> = (0..100_000).map(|n| Row(if n == 0 { 100_000 } else { 1 })).collect();
    let json = policy().rename_all(Case::Camel).build().unwrap().to_json(&rows).unwrap();
    assert!(json.ends_with(r#"{"k0":0},{"k0":0}]"#) && json.contains(r#""k99999":0"#));
}

#[test]
fn a_root_that_its_type_drops_is_none_whatever_is_around_it() {
    assert_eq!(tree(policy().exclude("<Inner>"), &Id(Inner { n: 1 })), "None");
}

#[test]
fn serde_json_needs_no_count() {
    let (entries, policy) = (Cell::new(0), policy().exclude("item.a").build().unwrap());
    let value = hold(Counted(&entries, map([("a", 1), ("b", 2)])));
    assert_eq!(serde_json::to_string(&policy.apply(&value)).unwrap(), r#"{"item":{"b":2}}"#);
    assert_eq!(entries.get(), 1);
}
