//! What holds under `writable`, on seeded orders of the `shop` and on keyed lists inside keyed lists.

use asdict::{Policy, PolicyBuilder, Where};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use serde_with::skip_serializing_none;

use crate::patch_cases::patchable;
use crate::patch_laws::{guard, spelling};
use crate::rounds::rounds;
use crate::seeds::{is_one_seed, seeds};
use crate::shop::{difference, few_of, order, spoil};

fn view(policy: &Policy, value: &impl Serialize) -> Json {
    serde_json::from_str(&policy.to_json(value).unwrap()).unwrap()
}

/// Each mistake, or the view of the result.
fn answer(policy: &Policy, result: &asdict::Result<impl Serialize>) -> Result<Json, Vec<String>> {
    result
        .as_ref()
        .map(|it| view(policy, it))
        .map_err(|it| it.all().map(ToString::to_string).collect())
}

const MEMBERS: [&str; 12] = [
    "email", "s_token", "made_at", "due_on", "bill_to", "payment", "access", "status", "contact",
    "stops", "by_id", "meta",
];

#[test]
fn no_body_changes_what_is_not_writable() {
    let mut taken = 0;
    for mut rng in seeds(rounds(1500)) {
        let (writable, locked) = (
            rng.choose_multiple(MEMBERS, 8),
            rng.choice(["**.post_code", "**.whole_sum", "Address::line_2", "x"]).unwrap(),
        );
        let rules = spelling(&mut rng).writable(writable.clone()).read_only(locked);
        let policy = guard(&mut rng, rules).build().unwrap();
        let other = view(&policy, &order(&mut rng.fork(), "z"));
        let body = few_of(&mut rng, other);
        let body = spoil(&mut rng, body);
        let [old, twin] = ["az", "bz"].map(|secret| order(&mut rng.clone(), secret));
        let new = policy.patch(&old, body.clone());
        assert_eq!(
            answer(&policy, &new),
            answer(&policy, &policy.patch(&twin, body.clone())),
            "{body}"
        );
        assert!(!format!("{:?}", answer(&policy, &new)).contains("s3cr3t"), "{body}");
        let Ok(new) = new else { continue };
        let fixed = Policy::builder().exclude(writable).build().unwrap();
        assert_eq!(view(&fixed, &old), view(&fixed, &new), "{body}\n{policy:?}");
        let locked = Policy::builder().include(locked).prune_empty().build().unwrap();
        let leaves = |order| {
            locked
                .to_dict(order)
                .unwrap()
                .flatten(".")
                .unwrap()
                .into_iter()
                .filter(|(_, it)| it.as_str().is_some() || it.as_u64().is_some())
                .collect::<asdict::Dict>()
        };
        assert_eq!(leaves(&old), leaves(&new), "{body}\n{policy:?}");
        taken += u32::from(new != old);
    }
    assert!(is_one_seed() || taken > rounds(100), "only {taken} bodies changed anything");
}

#[test]
fn every_legal_edit_succeeds_and_every_order_can_be_created() {
    for mut rng in seeds(rounds(750)) {
        let plain = spelling(&mut rng);
        let [old, mut new] = [(); 2].map(|()| order(&mut rng.fork(), ""));
        new.order_id = old.order_id;
        let views = [&old, &new].map(|it| view(&plain.clone().build().unwrap(), it));
        let policy = plain
            .writable("*")
            .fill("order_id", old.order_id)
            .write_only("s_token")
            .build()
            .unwrap();
        let body = difference(&views[0], &views[1]);
        assert_eq!(
            policy.patch(&old, body.clone()).map_err(|it| it.to_string()).as_ref(),
            Ok(&new),
            "{body}"
        );
        let [_, mut body] = views;
        body.as_object_mut().unwrap().retain(|name, _| !name.starts_with("order"));
        assert_eq!(policy.create(body.clone()).map_err(|it| it.to_string()), Ok(new), "{body}");
    }
}

patchable! {
    struct Var { name: String, value: String, #[serde(default)] rev: u8 }
    struct Container {
        id: u8,
        image: String,
        token: String,
        is_system: bool,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        env: Vec<Var>,
    }
    struct Pod { containers: Vec<Container> }
}

/// Each secret tells which item it belongs to, and ends with `secret`.
fn pod(rng: &mut Rng, secret: &str) -> Pod {
    let container = |rng: &mut Rng, id: u8| {
        let count = rng.usize(..4);
        let mut names = rng.choose_multiple(["A", "B", "A_KEY", "B_KEY"], count);
        rng.shuffle(&mut names);
        let var = |name: &str| {
            let value = if name.ends_with("KEY") {
                format!("s3cr3t {id} {name} {secret}")
            } else {
                rng.u8(..2).to_string()
            };
            Var { name: name.into(), value, rev: id }
        };
        let env = names.into_iter().map(var).collect();
        Container {
            id,
            image: rng.u8(..2).to_string(),
            token: format!("s3cr3t {id} {secret}"),
            is_system: id == 4,
            env,
        }
    };
    let count = rng.usize(..5);
    let mut ids = rng.choose_multiple(1..6, count);
    rng.shuffle(&mut ids);
    Pod { containers: ids.into_iter().map(|id| container(rng, id)).collect() }
}

fn pod_rules(rng: &mut Rng) -> PolicyBuilder {
    let rules = spelling(rng)
        .key_by("containers", "id")
        .key_by(rng.choice(["**.env", "Container::env"]).unwrap(), "name");
    let rules = rules.fill("containers.token", "").fill("**.is_system", false).read_only("**.rev");
    let rules = if rng.bool() { rules.exclude("**.token") } else { rules.redact("**.token") };
    rules
        .redact(Where(r#"**.env{name ~ "*_KEY"}.value"#))
        .exclude(Where("containers{is_system = true}"))
}

/// `json` with some of its keyed lists as objects, and some members left out or wrong.
fn garble(rng: &mut Rng, json: Json) -> Json {
    let key =
        |item: &Json| item["name"].as_str().map_or_else(|| item["id"].to_string(), String::from);
    match json {
        Json::Array(items) if rng.bool() => items.into_iter().map(|it| garble(rng, it)).collect(),
        Json::Array(items) => items.into_iter().map(|it| (key(&it), garble(rng, it))).collect(),
        Json::Object(members) if rng.u8(..12) > 0 => {
            let is_kept = |name: &str, rng: &mut Rng| {
                rng.u8(..8)
                    >= if matches!(name, "rev" | "token") || name.starts_with("is") { 6 } else { 1 }
            };
            members
                .into_iter()
                .filter_map(|(name, it)| is_kept(&name, rng).then(|| (name, garble(rng, it))))
                .collect()
        }
        Json::Object(_) => Json::Null,
        _ if rng.u8(..16) == 0 => {
            rng.choice([json!(2), json!("A"), json!("B_KEY"), json!("[REDACTED]")]).unwrap()
        }
        leaf => leaf,
    }
}

#[test]
fn no_body_moves_stores_or_shows_a_secret_of_a_keyed_item() {
    let mut taken = 0;
    for mut rng in seeds(rounds(3000)) {
        let is_whole = rng.u8(..4) > 0;
        let policy = pod_rules(&mut rng)
            .writable(if is_whole { "containers" } else { "containers(image, env.value)" })
            .build()
            .unwrap();
        let [old, twin] = ["a", "b"].map(|secret| pod(&mut rng.clone(), secret));
        let mut other = if rng.bool() { pod(&mut rng.fork(), "") } else { old.clone() };
        rng.shuffle(&mut other.containers);
        other.containers.iter_mut().for_each(|it| rng.shuffle(&mut it.env));
        let body =
            json!({"containers": garble(&mut rng, view(&policy, &other)["containers"].take())});
        let new = policy.patch(&old, body.clone());
        assert_eq!(
            answer(&policy, &new),
            answer(&policy, &policy.patch(&twin, body.clone())),
            "{body}"
        );
        assert!(!format!("{:?}", answer(&policy, &new)).contains("s3cr3t"), "{body}");
        let Ok(new) = new.inspect_err(|it| assert!(it.is_client_error(), "{it}\n{body}\n{old:?}"))
        else {
            continue;
        };

        let context = format!("{body}\n{old:?}\n{new:?}");
        for container in &new.containers {
            let before = old.containers.iter().find(|it| it.id == container.id);
            assert_eq!(
                (&*container.token, container.is_system),
                before.map_or(("", false), |it| (&it.token, it.is_system)),
                "{context}"
            );
            for var in &container.env {
                let before = before.and_then(|it| it.env.iter().find(|it| it.name == var.name));
                assert_eq!(var.rev, before.map_or(0, |it| it.rev), "{context}");
                assert!(
                    !var.value.starts_with("s3cr3t")
                        || before.is_some_and(|it| it.value == var.value),
                    "{context}"
                );
                assert!(var.value != "[REDACTED]" || !var.name.ends_with("KEY"), "{context}");
            }
        }
        assert!(
            old.containers.iter().filter(|it| it.is_system).all(|it| new.containers.contains(it)),
            "{context}"
        );
        let keys = |pod: &Pod| {
            Vec::from_iter(
                pod.containers
                    .iter()
                    .map(|it| (it.id, Vec::from_iter(it.env.iter().map(|it| it.name.clone())))),
            )
        };
        assert!(is_whole || keys(&old) == keys(&new), "{context}");
        taken += u32::from(new != old);
    }
    assert!(is_one_seed() || taken > rounds(300), "only {taken} bodies changed anything");
}

#[test]
fn every_legal_edit_of_keyed_lists_succeeds() {
    for mut rng in seeds(rounds(1000)) {
        let policy = pod_rules(&mut rng).writable("containers").build().unwrap();
        let old = pod(&mut rng, "");
        let mut expected = view(&policy, &old);
        let containers = expected["containers"].as_array_mut().unwrap();
        containers.retain(|_| rng.u8(..4) > 0);
        rng.shuffle(containers);
        for container in containers {
            container["image"] = rng.u8(..2).to_string().into();
            let mut env = container["env"].as_array().cloned().unwrap_or_default();
            env.retain(|_| rng.u8(..4) > 0);
            env.push(json!({"name": "NEW", "value": "v"}));
            rng.shuffle(&mut env);
            container["env"] = env.into();
        }
        let new = policy
            .patch(&old, expected.clone())
            .unwrap_or_else(|error| panic!("{error}\n{expected}\n{old:?}"));
        for var in expected["containers"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .flat_map(|it| it["env"].as_array_mut().unwrap())
        {
            var["rev"] = var.get("rev").cloned().unwrap_or(0.into());
        }
        assert_eq!(view(&policy, &new), expected);
    }
}

#[test]
fn the_json_patch_of_a_keyed_diff_turns_the_old_json_into_the_new() {
    for mut rng in seeds(rounds(2000)) {
        let policy = spelling(&mut rng)
            .key_by("containers", "id")
            .key_by("**.env", "name")
            .write_only("**.token");
        let policy = policy.exclude(Where("containers{is_system = true}")).build().unwrap();
        let [old, mut new] = ["a", "b"].map(|secret| pod(&mut rng, secret));
        if rng.u8(..8) == 0 {
            new.containers.extend(new.containers.first().cloned());
        }
        let operations = json!(policy.diff(&old, &new).unwrap().to_json_patch());
        let mut json = view(&policy, &old);
        json_patch::patch(
            &mut json,
            &serde_json::from_value::<json_patch::Patch>(operations.clone()).unwrap(),
        )
        .unwrap();
        assert_eq!(json, view(&policy, &new), "{operations}");
    }
}
