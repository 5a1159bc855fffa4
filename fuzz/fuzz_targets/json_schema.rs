//! Takes a JSON Schema, checks some policies against it, rewrites it for each, and selects from it.
#![no_main]

use std::sync::LazyLock;

use asdict::{Case, ErrorKind, Mask, Policy, Schema, Value};

static POLICIES: LazyLock<[Policy; 4]> = LazyLock::new(|| {
    let hiding = Policy::builder().exclude("a, **.b[0], A::*.a").redact("<B>, <str>");
    let picking = Policy::builder().include("a.b, *[1]").rename_all(Case::Upper);
    let pruning = Policy::builder().exclude("**.b").mask("*.a", Mask::last(1)).prune_empty();
    let naming =
        Policy::builder().rename("A::a", "b").redact("<str>").computed("A", "c", |_| Ok(0.into()));
    [hiding, picking, pruning, naming].map(|builder| builder.build().unwrap())
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(document) = serde_json::from_str::<Value>(text) else { return };
    let schema = match Schema::from_json_schema(&document) {
        Ok(schema) => schema,
        Err(error) => return assert_eq!(error.kind(), ErrorKind::TypeMismatch),
    };
    for policy in &*POLICIES {
        let report = policy.check(&schema);
        assert!(report.unmatched().iter().all(|it| !report.unchecked().contains(it)));
        assert!(report.to_string().starts_with("path"));
        match policy.json_schema(&document) {
            // A view nests deeper than its source, and may pass the limit.
            Ok(view) => assert!(
                Schema::from_json_schema(&view)
                    .err()
                    .is_none_or(|it| it.kind() == ErrorKind::TooDeep)
            ),
            Err(error) => {
                assert!(matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::TypeMismatch))
            }
        }
        let fields = document.get("description").and_then(Value::as_str).unwrap_or("a(b, *[1])");
        if let Err(error) = policy.schema(&schema).select(fields) {
            assert!(matches!(error.kind(), ErrorKind::Selector | ErrorKind::UnknownKey));
        }
    }
});
