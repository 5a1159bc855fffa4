//! Takes a JSON Schema, and checks some policies against it.
#![no_main]

use std::sync::LazyLock;

use asdict::{Case, ErrorKind, Policy, Schema, Value};

static POLICIES: LazyLock<[Policy; 2]> = LazyLock::new(|| {
    let hiding = Policy::builder().exclude("a, **.b[0], A::*.a").redact("<B>, <str>");
    let picking = Policy::builder().include("a.b, *[1]").rename_all(Case::Upper);
    [hiding, picking].map(|builder| builder.build().unwrap())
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
    }
});
