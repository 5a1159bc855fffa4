//! An outer policy sees an inner one's output, and nothing else.

use crate::support::any::{Any, Mix};
use crate::support::rounds::rounds;
use crate::support::seeds::seeds;
use crate::support::{Fails, Panics, hold, map, policy, stacked};

#[test]
fn an_outer_policy_keeps_a_field_from_being_evaluated_whatever_the_inner_one_asks() {
    let inner = || {
        policy().exclude_none().exclude_empty().exclude("#secret").rename_all(asdict::Case::Lower)
    };
    assert_eq!(stacked(policy().exclude("**.item"), inner(), &vec![hold(Panics)]), "[{}]");
    assert_eq!(stacked(policy().include("a"), inner(), &map([("b", Panics)])), "{}");
}

#[test]
fn what_the_inner_policy_drops_never_was() {
    let inner = || policy().exclude_none().exclude("<str>");
    assert_eq!(stacked(policy().redact("item"), inner(), &hold(())), "{}");
    assert_eq!(stacked(policy().exclude_empty(), inner(), &hold(map([("a", ())]))), "{}");
    let items: Vec<asdict::Value> = vec!["a".into(), 1.into(), 2.into()];
    assert_eq!(stacked(policy().exclude("[0]"), inner(), &items), "[2]");
}

#[test]
fn a_collision_is_an_error_though_the_outer_policy_masks_both() {
    let (outer, inner) =
        (policy().redact("*").build().unwrap(), policy().rename("*", "x").build().unwrap());
    let error = outer.to_json(&inner.apply(map([("a", 1), ("b", 2)]))).unwrap_err();
    assert!(error.to_string().contains("two members would be named"), "{error}");
}

#[test]
fn a_member_that_the_inner_policy_drops_takes_no_name() {
    let inner = policy().rename("a", "b").exclude_none();
    assert_eq!(stacked(policy(), inner, &map([("a", None), ("b", Some(1))])), r#"{"b":1}"#);
}

#[test]
fn an_error_names_its_path_once() {
    let (policy, value) = (policy().exclude_none().build().unwrap(), hold(vec![hold(Fails)]));
    assert_eq!(
        policy.to_json(&policy.apply(&value)).unwrap_err().to_string(),
        policy.to_json(&value).unwrap_err().to_string()
    );
}

#[test]
fn stacking_equals_one_policy_after_the_other() {
    let selectors = ["**.a", "*", "**[1]", "*.*", "**.pw.*", "Thing::b", "ab"];
    for mut rng in seeds(rounds(3000)) {
        let value = Any::generate(&mut rng, Mix { plain_json: true, sized: true, sets: false }, 4);
        let [inner, outer] = [(); 2].map(|()| {
            let rules = (0..2).fold(policy(), |rules, _| {
                match (rng.u8(..7), selectors[rng.usize(..selectors.len())]) {
                    (0, it) => rules.exclude(it),
                    (1, it) => rules.include(it),
                    (2, it) => rules.redact(it),
                    (3, _) => rules.exclude_empty(),
                    (4, _) => rules.prune_empty(),
                    (5, _) => rules.sort_keys(),
                    _ => rules.filter(|field| field.name() != Some("b")),
                }
            });
            rules.build().unwrap()
        });
        let expected = outer.to_value(&inner.to_value(&value).unwrap()).unwrap();
        let applied = outer.apply(inner.apply(&value));
        assert_eq!(
            outer.to_json(&inner.apply(&value)).unwrap(),
            asdict::to_json(&expected).unwrap(),
            "{inner:?} {outer:?}"
        );
        assert_eq!(
            rmp_serde::to_vec_named(&applied).ok(),
            rmp_serde::to_vec_named(&expected).ok(),
            "{inner:?} {outer:?} {value:?}"
        );
    }
}
