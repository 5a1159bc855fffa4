//! Logs and diffs of k8s-openapi's `Pod`.

use asdict::Where;
use k8s_openapi::api::core::v1::Pod;
use serde_json::{Value as Json, json};

use crate::logs::line;
use crate::support::{SECRET, policy};

fn pod(containers: Json) -> Pod {
    let pod = json!({ "metadata": { "name": "web" }, "spec": { "containers": containers } });
    serde_json::from_value(pod).unwrap()
}

#[test]
fn a_pod_is_logged_with_no_secret_and_diffed_by_container_name() {
    let env = |secret| json!([{ "name": "DB_PASSWORD", "value": secret }, { "name": "TZ", "value": "UTC" }]);
    let app = |image| json!({ "name": "app", "image": image, "env": env(SECRET) });
    let rules = policy()
        .redact(Where(r#"**.env{name ~ "*PASSWORD*"}.value"#))
        .key_by("**.containers", "name");

    let old = pod(json!([{ "name": "proxy" }, app("a:1")]));
    let line = line(rules.clone(), || tracing::info!(pod = asdict::tracing::value(&old)));
    assert_eq!(line["fields"]["pod"]["spec"]["containers"][1]["env"], env("[REDACTED]"));
    assert!(!line.to_string().contains(SECRET));

    let diff = rules.build().unwrap().diff(&old, &pod(json!([app("a:2")]))).unwrap().to_string();
    let mut entries: Vec<_> = diff.lines().collect();
    entries.sort_unstable();
    assert_eq!(entries.len(), 2, "{diff}");
    assert_eq!(entries[0], r#"spec.containers{name = "app"}.image: 'a:1' -> 'a:2'"#);
    assert!(entries[1].starts_with(r#"spec.containers{name = "proxy"}: removed"#), "{diff}");
}
