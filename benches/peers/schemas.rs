//! Times `json_schema` and `select` on a large schema that is in real use.

use std::hint::black_box;

use asdict::{Case, Policy, Schema};
use k8s_openapi::api::apps::v1::Deployment;

use crate::race::Race;
use crate::support::Outcome;

pub(crate) fn run() -> Outcome {
    let document = schemars::schema_for!(Deployment).to_value();
    let by_path = Policy::builder().exclude("status, metadata.managedFields").build()?;
    let rules = Policy::builder().exclude("**.name, spec.**.metadata.*, **.containers.**.key");
    let deep = rules.redact("**.env.value").rename_all(Case::Snake).exclude_none().build()?;
    let sizes = [&document, &by_path.json_schema(&document)?, &deep.json_schema(&document)?];
    let sizes = sizes.map(|it| it.to_string().len() / 1000);
    let seen = by_path.schema(&Schema::from_json_schema(&document)?);
    Race::new(format!("Deployment's schema, {sizes:?} KB"))
        .with("from_json_schema", || Schema::from_json_schema(black_box(&document)))
        .with("json_schema, by path", || by_path.json_schema(black_box(&document)))
        .with("json_schema, by `**`", || deep.json_schema(black_box(&document)))
        .with("select", || seen.select(black_box("spec.template.spec.containers(name, image)")))
        .run();
    Ok(())
}
