//! `policy.json_schema`, judged by a real validator.

mod generators;
#[cfg(feature = "kubernetes")]
mod kubernetes;
mod laws;
mod models;

use serde_json::Value as Json;

/// A schema that boon has compiled, and so has found to be one.
struct Validator(boon::Schemas, boon::SchemaIndex);

impl Validator {
    #[track_caller]
    fn new(schema: &Json) -> Self {
        let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
        compiler.add_resource("urn:view", schema.clone()).unwrap();
        let index = compiler.compile("urn:view", &mut schemas);
        Self(schemas, index.unwrap_or_else(|error| panic!("{error:#}\n{schema}")))
    }

    fn fault(&self, value: &Json) -> Option<String> {
        self.0.validate(value, self.1).err().map(|it| format!("{it:#}"))
    }

    fn accepts(&self, value: &Json) -> bool {
        self.0.validate(value, self.1).is_ok()
    }
}

fn output(policy: &asdict::Policy, value: &impl serde::Serialize) -> Json {
    serde_json::from_str(&policy.to_json(value).unwrap()).unwrap()
}

/// Each value inside `json`, with its JSON Pointer.
fn places(json: &Json) -> Vec<(String, &Json)> {
    let (mut all, mut due) = (Vec::new(), vec![(String::new(), json)]);
    while let Some((at, json)) = due.pop() {
        due.extend(
            json.as_object().into_iter().flatten().map(|(key, it)| (format!("{at}/{key}"), it)),
        );
        let items = json.as_array().into_iter().flatten().enumerate();
        due.extend(items.map(|(position, it)| (format!("{at}/{position}"), it)));
        all.push((at, json));
    }
    all
}
