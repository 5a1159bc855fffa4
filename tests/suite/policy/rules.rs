//! The steps of a policy that drop and mask, and its options.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use asdict::{Action, Error, ErrorKind, Field, Policy, Value, dict};
use serde::Serialize;
use serde::ser::SerializeStruct;

use crate::support::{
    Cell2, Fails, Id, Marker, SplitMap, Struct, assert_error, failure, hold, json, map, policy,
    serializes, stacked, tree,
};

#[derive(Serialize)]
struct Auth {
    user: &'static str,
    pw: &'static str,
}
#[derive(Serialize)]
pub(crate) struct Account {
    id: u8,
    auth: Auth,
    balance: u8,
}
#[derive(Serialize)]
pub(crate) enum Shape {
    Red,
    One(Option<u8>),
    Pair(u8, u8),
    BigDot { ring_size: u8 },
}

pub(crate) const ACCOUNT: Account =
    Account { id: 1, auth: Auth { user: "ada", pw: "x" }, balance: 9 };

#[test]
fn exclude_wins_whatever_the_order() {
    assert_eq!(
        json(policy().exclude("auth.pw").include("auth"), &ACCOUNT),
        r#"{"auth":{"user":"ada"}}"#
    );
    assert_eq!(json(policy().include("auth.pw").exclude("auth"), &ACCOUNT), "{}");
}

#[test]
fn includes_add_up_and_an_empty_one_selects_nothing() {
    assert_eq!(
        json(policy().include("id").include(["auth.user"]), &ACCOUNT),
        r#"{"id":1,"auth":{"user":"ada"}}"#
    );
    assert_eq!(json(policy().include(""), &ACCOUNT), "{}");
    assert_eq!(json(policy().include(Vec::<String>::new()), &vec![1]), "[]");
}

#[test]
fn on_the_way_to_an_include_only_containers_stay() {
    assert_eq!(json(policy().include("id.x, auth.x"), &ACCOUNT), r#"{"auth":{}}"#);
    let mixed = hold((
        vec![Value::from(1), dict! { "x" => 2, "y" => 3 }.into()],
        Shape::Red,
        None::<Auth>,
        Some(Id(Cell2(4, 5))),
    ));
    assert_eq!(
        json(policy().include("item.x"), &mixed),
        r#"{"item":[[{"x":2}],null,null,[null,null]]}"#
    );
}

#[test]
fn what_a_dropped_part_leaves() {
    assert_eq!(
        tree(policy().exclude("*[0]"), &(vec![1, 2], (1, 2), Cell2(1, 2))),
        "([2], (None, 2), Cell2(None, 2))"
    );
    let shapes =
        vec![Shape::Red, Shape::One(None), Shape::Pair(1, 2), Shape::BigDot { ring_size: 1 }];
    assert_eq!(json(policy().exclude("*.*"), &shapes), r#"["Red",{},{},{}]"#);
    assert_eq!(
        json(policy().exclude("*.*").sort_keys().transform("*", Ok), &shapes),
        r#"["Red",{},{},{}]"#
    );
    let masked = "[Shape.Red, Shape.One('[REDACTED]'), Shape.Pair('[REDACTED]'), Shape.BigDot('[REDACTED]')]";
    assert_eq!(tree(policy().redact("*.*"), &shapes), masked);
}

#[test]
fn none_and_one_named_field_are_dropped() {
    #[derive(Serialize)]
    struct Space {
        size: Option<u8>,
        kind: Option<&'static str>,
        shape: Option<(u8, u8)>,
    }
    let space = Space { size: None, kind: Some("int"), shape: Some((2, 5)) };
    assert_eq!(tree(policy().exclude_none().exclude("shape"), &space), "{'kind': 'int'}");
}

#[test]
fn none_means_none_or_unit_in_a_field_or_an_entry() {
    let kept = |value: &dyn Fn(&Policy) -> String| {
        let by_rule = policy().filter(|field| !field.is_none());
        let [fast, slow, asked] =
            [policy().exclude_none(), policy().exclude_none().exclude("#x"), by_rule]
                .map(|it| value(&it.build().unwrap()));
        assert_eq!((&fast, &fast), (&slow, &asked));
        fast
    };
    let dropped = (
        hold(None::<u8>),
        hold(()),
        hold(Id(None::<u8>)),
        hold(Box::new(())),
        map([(1, ())]),
        SplitMap(vec![(1, ())]),
    );
    assert_eq!(kept(&|policy| policy.to_json(&dropped).unwrap()), "[{},{},{},{},{},{}]");
    let stay =
        (hold(Some(None::<u8>)), hold(Marker), hold(f64::NAN), hold(vec![()]), Shape::One(None));
    assert_eq!(
        kept(&|policy| policy.to_json(&stay).unwrap()),
        serde_json::to_string(&stay).unwrap()
    );
}

#[test]
fn empty_means_text_bytes_list_or_map_in_the_source() {
    serializes!(Unsized(u8), |this, out| out.collect_seq((0..this.0).filter(|_| true)));
    serializes!(Shown(&'static str), |this, out| out.collect_str(this.0));
    let lists = (
        hold(Vec::<u8>::new()),
        hold(Unsized(0)),
        hold(dict! {}),
        hold(SplitMap::<u8, u8>(vec![])),
    );
    let texts = (hold(""), hold(Some(Id(""))), hold(Shown("")), hold(serde_bytes::Bytes::new(b"")));
    let stay = (
        hold(0),
        hold(None::<u8>),
        hold([0; 0]),
        hold(Struct::<u8>("S", vec![])),
        hold(Unsized(1)),
        hold(Shown("a")),
        vec![""],
    );
    for rules in [policy().exclude_empty(), policy().filter(|field| !field.is_empty())] {
        assert_eq!(json(rules.clone(), &(&lists, &texts)), "[[{},{},{},{}],[{},{},{},{}]]");
        assert_eq!(json(rules.clone(), &stay), serde_json::to_string(&stay).unwrap());
        assert_eq!(json(rules, &hold(map([("a", "")]))), r#"{"item":{}}"#);
    }
}

#[test]
fn defaults_apply_to_their_own_type_only() {
    #[derive(Serialize)]
    struct Job {
        retries: u8,
        tags: Vec<Vec<u8>>,
        next: Option<Box<Job>>,
    }
    let default = || Job { retries: 3, tags: vec![vec![1]], next: None };
    let rules = policy().exclude_defaults(&default());
    let job = Job { retries: 0, next: Some(default().into()), ..default() };
    let others = (Struct("Other", vec![("retries", 3)]), map([("retries", 3)]));
    assert_eq!(
        json(rules, &(job, others)),
        r#"[{"retries":0,"next":{}},[{"retries":3},{"retries":3}]]"#
    );
    assert_eq!(policy().exclude_defaults(&0).build().unwrap_err().kind(), ErrorKind::NotADict);
    assert_eq!(
        policy().exclude_defaults(&map([(1, 1)])).build().unwrap_err().kind(),
        ErrorKind::NotADict
    );
    assert!(
        policy()
            .exclude_defaults(&hold(Fails))
            .build()
            .unwrap_err()
            .to_string()
            .contains("at item")
    );
}

#[test]
fn a_rule_sees_each_field_and_entry_that_step_one_lets_through() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let rules = policy().exclude("**.pw").filter(move |field| {
        let short = field.type_name().rsplit("::").next().unwrap();
        log.lock().unwrap().push(format!(
            "{} {:?} {:?} {short}",
            field.path(),
            field.owner(),
            field.name()
        ));
        true
    });
    let value = (
        ACCOUNT.auth,
        Shape::BigDot { ring_size: 1 },
        map([(7, Marker)]),
        map([(Cell2(1, 2), 0_i8)]),
    );
    let rules = rules.build().unwrap();
    rules.to_value(&value).unwrap();
    let expected = [
        r#"[0].user Some("Auth") Some("user") &str"#,
        r#"[1].BigDot.ring_size Some("BigDot") Some("ring_size") u8"#,
        r#"[2].7 None Some("7") Marker"#,
        r#"[3]["Cell2(1, 2)"] None None i8"#,
    ];
    assert_eq!(std::mem::take(&mut *seen.lock().unwrap()), expected);
    rules.to_json(&Policy::default().apply(&(&value.0, &value.1))).unwrap();
    assert_eq!(seen.lock().unwrap()[..2], expected[..2]);
}

fn on(name: &'static str, action: fn(&Field<'_>) -> asdict::Result<Action>) -> impl asdict::Rule {
    move |field: &Field<'_>| {
        if field.name() == Some(name) { action(field) } else { Ok(Action::Keep) }
    }
}

#[test]
fn a_skip_beats_a_replacement_and_the_first_replacement_wins() {
    let replace = || policy().include("id").rule(on("id", |_| Ok(Action::Replace(5.into()))));
    assert_eq!(
        json(replace().rule(on("id", |_| Ok(Action::Replace(6.into())))), &ACCOUNT),
        r#"{"id":5}"#
    );
    assert_eq!(json(replace().rule(on("id", |_| Ok(Action::Skip))), &ACCOUNT), "{}");
    assert_eq!(json(replace().redact("id"), &ACCOUNT), r#"{"id":"[REDACTED]"}"#);
    assert_eq!(
        json(replace().transform("id", |id| Ok(vec![id].into())), &ACCOUNT),
        r#"{"id":[5]}"#
    );
}

#[test]
fn a_replacement_cannot_bring_back_what_a_selector_hides() {
    let copy = policy()
        .rule(on("auth", |field| Ok(Action::Replace(field.value()?))))
        .exclude("Auth::pw")
        .include("auth");
    assert_eq!(json(copy, &ACCOUNT), r#"{"auth":{"user":"ada"}}"#);
    let nest = policy().rule(on("item", |_| Ok(Action::Replace(dict! { "item" => 0 }.into()))));
    assert_eq!(json(nest, &hold(1)), r#"{"item":{"item":0}}"#);
}

#[test]
fn a_failing_rule_gives_the_path() {
    assert_error(
        &failure(policy().rule(on("pw", |_| Err(Error::custom("no")))), &ACCOUNT),
        ErrorKind::Custom,
        "auth.pw",
    );
    let evaluate = policy().rule(on("item", |field| field.value().map(|_| Action::Keep)));
    assert_error(&failure(evaluate, &hold(vec![Fails])), ErrorKind::Custom, "item[0]");
}

#[test]
fn redact_masks_the_outer_match_in_either_order_and_beats_transform() {
    let masked = r#"{"id":1,"auth":"[REDACTED]","balance":9}"#;
    assert_eq!(json(policy().redact("auth").redact("auth.user"), &ACCOUNT), masked);
    assert_eq!(json(policy().redact("auth.user").redact("auth"), &ACCOUNT), masked);
    assert_eq!(
        json(policy().redact("auth").transform("auth", |_| panic!("not to be run")), &ACCOUNT),
        masked
    );
    assert_eq!(json(policy().redact("item").exclude_none(), &hold(())), "{}");
}

#[test]
fn transforms_get_the_filtered_value_once_each_and_in_order() {
    let tag = |label: &'static str| {
        move |value: Value| {
            Ok(format!("{label}{}", value.as_str().map_or(value.to_string(), String::from)).into())
        }
    };
    let rules = policy()
        .include("auth")
        .exclude("**.pw")
        .transform("auth, a*", tag("1"))
        .transform("auth", tag("2"));
    assert_eq!(json(rules, &ACCOUNT), r#"{"auth":"21{'user': 'ada'}"}"#);
    let shapes = (Shape::Pair(1, 2), Shape::One(Some(1)), Shape::BigDot { ring_size: 1 });
    assert_eq!(
        json(policy().transform("*.*", tag("")), &shapes),
        r#"[{"Pair":"(1, 2)"},{"One":"1"},{"BigDot":"{'ring_size': 1}"}]"#
    );
    let fail = || policy().transform("*.*", |_| Err(Error::custom("no")));
    assert_error(&failure(fail(), &ACCOUNT), ErrorKind::Custom, "auth.user");
    assert_error(&failure(fail(), &shapes), ErrorKind::Custom, "[0].Pair");
}

#[test]
fn sort_keys_sorts_by_the_final_keys_at_every_depth() {
    let value = (ACCOUNT, HashMap::from([(10, 0), (9, 0), (-1, 0)]));
    let rules = policy()
        .sort_keys()
        .rename("id", "a")
        .transform("balance", |_| Ok(dict! { "z" => 0, "y" => 0 }.into()));
    let expected =
        r#"[{"a":1,"auth":{"pw":"x","user":"ada"},"balance":{"y":0,"z":0}},{"-1":0,"9":0,"10":0}]"#;
    assert_eq!(json(rules, &value), expected);
}

#[test]
fn each_role_has_its_view_and_a_client_can_only_narrow_it() {
    let admin = policy().exclude("**.pw").build().unwrap();
    let merchant = admin.to_builder().exclude("balance").build().unwrap();
    assert_eq!(admin.to_json(&ACCOUNT).unwrap(), r#"{"id":1,"auth":{"user":"ada"},"balance":9}"#);
    assert_eq!(merchant.to_json(&ACCOUNT).unwrap(), r#"{"id":1,"auth":{"user":"ada"}}"#);
    assert_eq!(merchant.to_tuple(&ACCOUNT).unwrap().to_string(), "(1, ('ada',))");
    assert_eq!(
        stacked(policy().include("id, balance"), merchant.to_builder(), &ACCOUNT),
        r#"{"id":1}"#
    );
}

#[test]
fn an_owned_result_outlives_its_policy_and_shows_no_value() {
    let applied = policy()
        .exclude("auth")
        .exclude_defaults(&ACCOUNT.auth)
        .build()
        .unwrap()
        .apply(ACCOUNT)
        .into_owned();
    assert_eq!(
        format!("{applied:?}"),
        r#"Applied { policy: Policy { exclude: ["auth"], .. }, .. }"#
    );
    let json = std::thread::spawn(move || serde_json::to_string(&applied).unwrap()).join().unwrap();
    assert_eq!(json, r#"{"id":1,"balance":9}"#);
}

#[test]
fn a_default_is_dropped_only_if_it_is_the_very_same_value() {
    #[derive(Serialize, Default)]
    struct Edit {
        note: Option<Option<u8>>,
        shift: f64,
        rows: Vec<Option<Option<u8>>>,
    }
    let rules = || policy().exclude_defaults(&Edit { rows: vec![None], ..Edit::default() });
    assert_eq!(json(rules(), &Edit { rows: vec![None], ..Edit::default() }), "{}");
    let edit = Edit { note: Some(None), shift: -0.0, rows: vec![Some(None)] };
    assert_eq!(json(rules(), &edit), r#"{"note":null,"shift":-0.0,"rows":[null]}"#);
}

#[test]
fn prune_empty_drops_members_from_the_inside_out() {
    let value = dict! {
        "a" => dict! { "b" => dict! { "pw" => 1 }, "c" => Vec::<u8>::new() },
        "rows" => vec![dict! { "pw" => 1 }],
        "text" => "",
        "none" => dict! { "x" => () },
    };
    let rules = || policy().exclude("**.pw").prune_empty();
    assert_eq!(json(rules(), &value), r#"{"rows":[{}],"text":"","none":{"x":null}}"#);
    assert_eq!(
        json(rules().exclude_none().redact("a"), &value),
        r#"{"a":"[REDACTED]","rows":[{}],"text":""}"#
    );
    assert_eq!(json(rules().exclude("*"), &value), "{}");
    let shapes = (hold(Shape::BigDot { ring_size: 1 }), Shape::BigDot { ring_size: 1 });
    assert_eq!(json(rules().exclude("**.ring_size"), &shapes), "[{},{}]");
    let report = rules().build().unwrap().explain(&value).unwrap();
    let pruned = report.changes().iter().filter(|it| it.rule() == "prune_empty");
    assert_eq!(pruned.map(|it| it.path().to_string()).collect::<Vec<_>>(), ["a.b", "a.c", "a"]);
}

#[test]
fn sort_keys_orders_a_hash_set() {
    #[derive(Serialize)]
    #[serde(transparent)]
    struct Roles(std::collections::HashSet<u8>);
    let (set, sorted) =
        (|| (0..20).collect(), serde_json::to_string(&Vec::from_iter(0..20)).unwrap());
    let value = (Some(Roles(set()).0), Roles(set()), vec![2, 1]);
    for rules in [policy(), policy().transform("*", Ok)] {
        assert_eq!(json(rules.sort_keys(), &value), format!("[{sorted},{sorted},[2,1]]"));
    }
}

#[test]
fn sort_keys_sorts_a_set_of_structs_alike_in_every_output() {
    #[derive(Serialize, PartialEq, Eq, Hash)]
    struct Pair {
        z: u8,
        a: u8,
    }
    let set = HashSet::from([Pair { z: 2, a: 1 }, Pair { z: 1, a: 2 }, Pair { z: 1, a: 3 }]);
    let expected = r#"[{"a":2,"z":1},{"a":3,"z":1},{"a":1,"z":2}]"#;
    assert_eq!(json(policy().sort_keys(), &set), expected);
    assert_eq!(json(policy().sort_keys(), &hold(&set)), format!(r#"{{"item":{expected}}}"#));
    assert_eq!(stacked(policy().sort_keys(), policy(), &set), expected);
}

#[test]
fn a_serializer_sorts_a_set() {
    let sorted = policy().sort_keys().build().unwrap();
    let tree = (0..50).collect::<HashSet<u8>>().serialize(sorted.serializer()).unwrap();
    assert_eq!(tree, (0..50).collect::<Vec<u8>>());
}

#[test]
fn a_set_equals_its_default_in_any_order() {
    let set = |len| hold((0..len).collect::<HashSet<u8>>());
    assert_eq!(json(policy().exclude_defaults(&set(50)), &set(50)), "{}");
    assert_eq!(json(policy().exclude_defaults(&set(50)), &set(1)), r#"{"item":[0]}"#);
    let list = |items: [u8; 2]| hold(items.to_vec());
    assert_eq!(json(policy().exclude_defaults(&list([1, 2])), &list([2, 1])), r#"{"item":[2,1]}"#);
}

#[test]
fn an_error_has_its_own_path_after_one_like_it_was_swallowed() {
    serializes!(Swallows, |_, out| {
        let mut fields = out.serialize_struct("Swallows", 2)?;
        assert!(fields.serialize_field("first", &Fails).is_err());
        fields.serialize_field("second", &Fails)?;
        fields.end()
    });
    assert_error(
        &failure(policy().exclude("x"), &hold(Swallows)),
        ErrorKind::Custom,
        "item.second",
    );
}
