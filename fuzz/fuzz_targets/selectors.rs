//! Takes selectors, a NUL, and then keys, also separated by NULs.
#![no_main]

use std::collections::BTreeMap;
use std::sync::LazyLock;

use asdict::{Dict, ErrorKind, Policy, PolicyBuilder, Schema, Value, Where, dict};

/// A type that can hold all that `tree` makes.
static SCHEMA: LazyLock<Schema> =
    LazyLock::new(Schema::of::<BTreeMap<String, BTreeMap<String, Vec<Value>>>>);

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut parts = text.split('\0');
    let selectors = parts.next().unwrap_or_default();
    let keys: Vec<&str> = ["a", "b"].into_iter().chain(parts.take(3)).collect();
    let value = tree(&keys);

    let builders = [
        Policy::builder().exclude(Where(selectors)),
        Policy::builder().redact(Where(selectors)).ignore_case(),
        Policy::builder().include(selectors),
    ];
    for builder in builders {
        match builder.build() {
            Ok(policy) => match policy.bind("v", ["a", "b*"]).unwrap() {
                policy if policy.to_json(&()).is_ok() => check(&policy, &value),
                policy => assert_eq!(policy.to_json(&()).unwrap_err().kind(), ErrorKind::Unbound),
            },
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Selector);
                assert!(
                    error.to_string().contains("position") && !error.to_string().contains('\n')
                );
                return;
            }
        }
    }
});

/// Each key at three depths, with a list between two of them.
fn tree(keys: &[&str]) -> Dict {
    let leaves: Dict = keys.iter().map(|&key| (key, 0)).collect();
    let rows = vec![Value::from(0), leaves.into()];
    keys.iter().map(|&key| (key, dict! { "a" => rows.clone(), key => rows.clone() })).collect()
}

fn check(policy: &Policy, value: &Dict) {
    // A filter makes each member go by the rules, and none the short way.
    let planned = policy.to_builder().filter(|_| true);
    let json = policy.to_json(value).unwrap();
    assert_eq!(json, build(planned).bind("v", ["a", "b*"]).unwrap().to_json(value).unwrap());
    assert_eq!(json, serde_json::to_string(&policy.apply(value)).unwrap());

    let report = policy.explain(value).unwrap();
    assert!(policy.check(&SCHEMA).unmatched().iter().all(|it| report.unmatched().contains(it)));
    let mut changes = report.changes().iter().filter(|change| !change.path().is_empty());
    for change in changes.next().into_iter().chain(changes.next_back()) {
        let path = change.path().to_string();
        assert!(value.get_path(&path).is_some(), "{path}");
        let again = build(Policy::builder().redact(&path)).explain(value).unwrap();
        assert!(again.changes().iter().any(|found| found.path() == change.path()), "{path}");
    }
}

fn build(builder: PolicyBuilder) -> Policy {
    builder.build().unwrap()
}
