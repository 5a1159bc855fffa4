//! What the modules share.

use asdict::{ErrorKind, Policy, PolicyBuilder};
use serde::Serialize;

pub(crate) const SECRET: &str = "S3CR3T";

pub(crate) fn policy() -> PolicyBuilder {
    Policy::builder()
}

#[derive(Serialize, Clone, Copy)]
pub(crate) struct Holder<T> {
    pub(crate) item: T,
}

pub(crate) fn hold<T>(item: T) -> Holder<T> {
    Holder { item }
}

/// A struct whose secret has a tag, so that a path, a tag and a type can each name it.
#[derive(Serialize, Clone, Copy)]
pub(crate) struct User {
    pub(crate) id: u8,
    #[serde(serialize_with = "asdict::tag::secret")]
    pub(crate) pw: &'static str,
}

pub(crate) const USER: User = User { id: 1, pw: SECRET };

/// The JSON under a policy, after checking that every output agrees. Or else the error's kind.
#[track_caller]
pub(crate) fn outcome(rules: PolicyBuilder, value: &impl Serialize) -> Result<String, ErrorKind> {
    let policy = rules.build().unwrap();
    let outputs = [
        policy.to_json(value).map_err(|it| it.to_string()),
        policy.to_value(value).and_then(|it| asdict::to_json(&it)).map_err(|it| it.to_string()),
        serde_json::to_string(&policy.apply(value)).map_err(|it| it.to_string()),
        serde_json::to_string(&policy.apply(value).single_pass()).map_err(|it| it.to_string()),
    ];
    assert!(outputs.iter().all(|it| *it == outputs[0]), "{policy:?}\n{outputs:#?}");
    assert_eq!(policy.explain(value).err().map(|it| it.to_string()), outputs[0].clone().err());
    let stacked = policy.to_json(&Policy::default().apply(value));
    assert_eq!(stacked.as_ref().ok(), outputs[0].as_ref().ok(), "stacked {policy:?}");
    stacked.map_err(|it| it.kind())
}

#[track_caller]
pub(crate) fn json(rules: PolicyBuilder, value: &impl Serialize) -> String {
    outcome(rules, value).unwrap()
}

pub(crate) fn cbor(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).unwrap();
    bytes
}

/// Policies that reach everywhere and change nothing.
pub(crate) fn idle() -> [Policy; 3] {
    let reaching = policy().exclude("**.absent, #absent, Absent::x").filter(|_| true);
    [policy(), reaching.clone(), reaching.dict_factory(|fields| Ok(fields.into()))]
        .map(|it| it.build().unwrap())
}
