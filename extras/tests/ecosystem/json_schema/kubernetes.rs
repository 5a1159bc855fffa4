//! A large schema that is in real use.

use asdict::{Case, Schema};
use k8s_openapi::api::apps::v1::Deployment;
use serde_json::json;

use super::{Validator, output};
use crate::support::policy;

#[test]
fn a_view_of_a_deployment_is_true_and_about_as_large_as_its_source() {
    let container =
        json!({ "name": "app", "image": "a:1", "env": [{ "name": "KEY", "value": "s3cr3t" }] });
    let deployment: Deployment = serde_json::from_value(json!({
        "apiVersion": "apps/v1",
        "kind": "Deployment",
        "metadata": { "name": "web", "labels": { "app": "web" }, "managedFields": [{ "manager": "m" }] },
        "spec": { "replicas": 2, "selector": {}, "template": { "spec": { "containers": [container] } } },
    }))
    .unwrap();
    let document = schemars::schema_for!(Deployment).to_value();
    let policies = [
        policy().exclude("status, **.managedFields").redact("**.env.value, **.secret*"),
        policy()
            .exclude("**.name, spec.**.metadata.*, **.containers.**.key")
            .rename_all(Case::Snake),
        policy().include("metadata.name, **.image").prune_empty().exclude_none(),
        policy().redact("<str>").exclude("ObjectMeta::labels, **.spec.*.*.name"),
    ];
    for policy in policies.map(|it| it.build().unwrap()) {
        let view = policy.json_schema(&document).unwrap();
        assert_eq!(Validator::new(&view).fault(&output(&policy, &deployment)), None, "{policy:?}");
        let (size, source_size) = (view.to_string().len(), document.to_string().len());
        assert!(size < 2 * source_size, "{policy:?}: {size} bytes from {source_size}");
        assert_eq!(view, policy.json_schema(&document).unwrap());
    }
    let seen = Schema::from_json_schema(&document).unwrap();
    assert!(seen.select("spec.template.spec.containers(name, env.name)").is_ok());
    assert!(seen.select("spec.template.spec.containers.imag").is_err());
}
