//! What holds for every patch, on seeded orders of the `shop`.

use asdict::{Case, Mask, Policy, PolicyBuilder, replace};
use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::rounds::rounds;
use crate::seeds::{is_one_seed, seeds};
use crate::shop::{Order, difference, few_of, order, spoil};

/// Rules that hide nothing.
pub(crate) fn spelling(rng: &mut Rng) -> PolicyBuilder {
    match rng.u8(..5) {
        0 | 1 => Policy::builder().rename_all(Case::Camel),
        2 => Policy::builder().rename_all(Case::Kebab).sort_keys(),
        3 => Policy::builder().rename("**.post_code", "zip").exclude_none(),
        _ => Policy::builder(),
    }
}

/// Rules under which no secret goes out.
pub(crate) fn guard(rng: &mut Rng, rules: PolicyBuilder) -> PolicyBuilder {
    let selectors = ["**.s_*", "#secret", "<Secret>", "s_token, payment.s_number, <Private>"];
    let selectors = rng.choice(selectors).unwrap();
    match rng.u8(..4) {
        0 => rules.exclude(selectors),
        1 => rules.mask(selectors, Mask::last(1)),
        2 => rules.transform(selectors, |_| Ok("?".into())),
        _ => rules.redact(selectors),
    }
}

fn view(policy: &Policy, order: &Order) -> Json {
    serde_json::from_str(&policy.to_json(order).unwrap()).unwrap()
}

#[test]
fn no_body_makes_a_secret_show_and_no_answer_depends_on_one() {
    let mut taken = 0;
    for mut rng in seeds(rounds(2500)) {
        let rules = spelling(&mut rng);
        let policy = guard(&mut rng, rules).build().unwrap();
        let other = view(&policy, &order(&mut rng.fork(), "z"));
        let body = few_of(&mut rng, other);
        let body = spoil(&mut rng, body);
        let [new, twin] = ["az", "bz"].map(|secret| {
            let new = policy.patch(&order(&mut rng.clone(), secret), body.clone());
            new.map(|it| view(&policy, &it)).map_err(|it| it.to_string())
        });
        assert_eq!(new, twin, "{body}");
        assert!(!format!("{new:?}").contains("s3cr3t"), "{body}\n{new:?}");
        taken += u32::from(new.is_ok());
    }
    assert!(is_one_seed() || taken > rounds(750), "only {taken} bodies were taken");
}

#[test]
fn every_legal_edit_succeeds() {
    for mut rng in seeds(rounds(1500)) {
        let plain = spelling(&mut rng);
        let [old, new] = [(); 2].map(|()| order(&mut rng.fork(), ""));
        // A client may write a masked member, so each secret that is new is sent as it is.
        let views = [&old, &new].map(|it| view(&plain.clone().build().unwrap(), it));
        let body = difference(&views[0], &views[1]);
        let policy = if rng.bool() { plain.redact("#secret") } else { plain }.build().unwrap();
        let patched = policy.patch(&old, body.clone()).map_err(|it| it.to_string());
        assert_eq!(patched, Ok(new), "{body}\n{}\n{policy:?}", views[0]);
    }
}

#[test]
fn with_no_rules_patch_and_replace_are_the_merge_of_json_patch() {
    let mut compared = 0;
    for mut rng in seeds(rounds(2500)) {
        let [old, other] = [(); 2].map(|()| order(&mut rng.fork(), ""));
        let legal = difference(&json!(old), &json!(other));
        assert_eq!(replace(&old, legal.clone()).map_err(|it| it.to_string()), Ok(other), "{legal}");

        let body = few_of(&mut rng, legal);
        let body = spoil(&mut rng, body);
        let mut merged = json!(old);
        json_patch::merge(&mut merged, &body);
        // A body that names another variant replaces the old one, where the RFC would leave two.
        let Ok(expected) = serde_json::from_value::<Order>(merged.clone()) else { continue };
        let is_whole = json!(expected) == merged;
        for new in [Policy::default().patch(&old, body.clone()), replace(&old, body.clone())] {
            let Ok(new) = new else {
                let has_null = body.to_string().contains("null");
                assert!(!is_whole || has_null, "{new:?}\n{body}\n{old:?}");
                continue;
            };
            assert_eq!(new, expected, "{body}\n{old:?}");
            // Only a change of variant may remove what the body does not name.
            let lost = merged.as_object().unwrap().iter().find(|(name, it)| {
                json!(new).get(name).is_none()
                    && **it != json!([])
                    && json!(old).get(name).is_some()
            });
            assert_eq!(lost, None, "{body}\n{old:?}");
            compared += 1;
        }
    }
    assert!(is_one_seed() || compared > rounds(2000), "only {compared} bodies were taken");
}
