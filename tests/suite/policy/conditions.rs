//! Conditions, rule by rule. The laws mix them with all the others.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::sync::Mutex;

use asdict::{Case, ErrorKind, Mask, Policy, PolicyBuilder, Schema, Where, dict};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value as Json, json};

use crate::support::policy;

fn excluding(selectors: &str) -> Policy {
    policy().exclude(Where(selectors)).build().unwrap()
}

/// What the policy writes, which must be the same by each route.
#[track_caller]
fn shown(policy: &Policy, value: &impl Serialize) -> Json {
    let json: Json = serde_json::from_str(&policy.to_json(value).unwrap()).unwrap();
    assert_eq!(json!(policy.apply(value)), json);
    assert_eq!(json!(policy.to_value(value).unwrap()), json);
    json
}

#[track_caller]
fn holds(condition: &str, value: &impl Serialize) -> bool {
    excluding(&format!("it{{{condition}}}")).to_json(&BTreeMap::from([("it", value)])).unwrap()
        == "{}"
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct User {
    email: String,
    id: Option<u32>,
}

fn users() -> Vec<User> {
    [Some(1), Some(2), None].map(|id| User { email: "e".into(), id }).into()
}

fn owners_only() -> Policy {
    excluding("User::{id != $viewer}.email")
}

fn emails(policy: &Policy) -> Vec<bool> {
    shown(policy, &users()).as_array().unwrap().iter().map(|it| it.get("email").is_some()).collect()
}

#[test]
fn a_sibling_a_pair_or_the_value_itself_makes_a_secret() {
    let selectors = [
        r#"**.env{name ~ "*PASSWORD*"}.value"#,
        r#"headers[*]{[0] ~ "authorization"}[1]"#,
        r#"Config.Env{~ "*_KEY=*"}"#,
    ];
    let policy = policy().ignore_case().redact(Where(selectors)).build().unwrap();
    let value = |secret| {
        json!({
            "env": [{"value": secret, "Name": "db_password"}, {"name": "TZ", "value": "UTC"}],
            "headers": [["Authorization", secret], ["Accept", "*/*"]],
            "Config": {"Env": [if secret == "x" { "api_key=x" } else { secret }, "TZ=UTC"]},
        })
    };
    assert_eq!(shown(&policy, &value("x")), value("[REDACTED]"));
}

#[test]
fn a_condition_reads_the_source_whatever_the_other_rules_do() {
    let base = || owners_only().to_builder();
    for rules in [
        base().rename_all(Case::Upper),
        base().exclude("**.id"),
        base().redact("id"),
        base().transform("id", |_| Ok(2.into())),
    ] {
        let json = shown(&rules.build().unwrap().bind("viewer", 1).unwrap(), &users());
        assert_eq!(json.to_string().to_lowercase().matches("email").count(), 1, "{json}");
        assert!(json[0].to_string().to_lowercase().contains("email"), "{json}");
    }
}

#[test]
fn equality_is_that_of_json() {
    #[derive(Serialize)]
    struct Id(u8);
    #[derive(Serialize)]
    enum State {
        Draft,
        Held { by: u8 },
    }
    let value = BTreeMap::from([
        ("id", asdict::to_value(&Some(Id(7))).unwrap()),
        ("state", asdict::to_value(&State::Draft).unwrap()),
        ("other", asdict::to_value(&State::Held { by: 1 }).unwrap()),
        ("price", 2.0.into()),
        ("small", 0.1_f32.into()),
        ("wide", u128::MAX.into()),
        ("tags", vec!["a", "b"].into()),
        ("owners", vec![dict! { "id" => 1 }, dict! { "id" => 2 }].into()),
    ]);
    for (clause, expected) in [
        ("id = 7", true),
        ("id = 7.0", true),
        (r#"id = "7""#, false),
        (r#"id ~ "*""#, false),
        (r#"state = "Draft""#, true),
        (r#"state = "draft""#, false),
        (r#"other != "Draft""#, true),
        ("other.Held.by = 1", true),
        ("other = null", false),
        ("price = 2, small = 0.1", true),
        ("wide = 340282366920938463463374607431768211455", true),
        ("wide = 340282366920938463463374607431768211454", false),
        (r#"tags = "b""#, true),
        (r#"tags != "b""#, false),
        (r#"tags[0] = "b""#, false),
        ("owners.id = 2", true),
        ("absent = null, absent.inner != 1", true),
        ("absent = false", false),
        ("id = 7, absent = 1", false),
    ] {
        assert_eq!(holds(clause, &value), expected, "{clause}");
    }
}

#[test]
fn a_skipped_field_equals_each_blank_but_no_viewer() {
    #[derive(Serialize)]
    struct Post {
        #[serde(skip_serializing_if = "Option::is_none")]
        flag: Option<bool>,
    }
    let post = Post { flag: None };
    for clause in ["flag = false", "flag = 0", r#"flag = """#, "flag = null", "flag != true"] {
        assert!(holds(clause, &post), "{clause}");
    }
    assert!(!holds("flag = true", &post) && !holds("flag != false", &post));
    assert_eq!(
        shown(&excluding("{flag != $viewer}").bind("viewer", 0).unwrap(), &[post]),
        json!([null])
    );
}

#[test]
fn a_variable_is_a_value_a_list_or_no_one() {
    let policy = owners_only();
    assert_eq!(emails(&policy.bind("viewer", 2).unwrap()), [false, true, false]);
    assert_eq!(emails(&policy.bind("viewer", ()).unwrap()), [false; 3]);
    assert_eq!(emails(&policy.bind("viewer", [None, Some(1)]).unwrap()), [true, false, false]);
    assert_eq!(
        emails(&policy.bind("viewer", Vec::from_iter(2..99)).unwrap()),
        [false, true, false]
    );
    let again =
        policy.bind("viewer", 1).unwrap().bind("other", 0).unwrap().bind("viewer", 2).unwrap();
    assert_eq!(emails(&again), [false, true, false]);

    let key = |n| json!({"realm": "a", "n": n});
    let by_struct = excluding("{key != $key}").bind("key", key(1)).unwrap();
    assert_eq!(
        shown(&by_struct, &json!([{"key": key(1)}, {"key": key(2)}])),
        json!([{"key": key(1)}])
    );
    let patterns = excluding("{~ $hidden}");
    assert_eq!(
        shown(&patterns.bind("hidden", ["a*", "b"]).unwrap(), &vec!["ab", "b", "c"]),
        json!(["c"])
    );
    assert_eq!(patterns.bind("hidden", 1).unwrap_err().kind(), ErrorKind::TypeMismatch);
}

#[test]
fn a_variable_that_is_not_bound_fails_before_any_data_is_read() {
    struct Untouched;
    impl Serialize for Untouched {
        fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            panic!("it was read")
        }
    }
    let bound = owners_only().bind("viewer", "s3cr3t").unwrap();
    assert!(!format!("{bound:?}").contains("s3cr3t"));
    for policy in [
        owners_only(),
        bound.to_builder().build().unwrap(),
        owners_only().bind("veiwer", 1).unwrap(),
    ] {
        for error in [
            policy.to_json(&Untouched).unwrap_err(),
            policy.to_value(&Untouched).unwrap_err(),
            policy.explain(&Untouched).unwrap_err(),
            policy.diff(&Untouched, &Untouched).unwrap_err(),
            policy.patch(&users()[0], dict! {}).unwrap_err(),
            1.serialize(policy.serializer()).unwrap_err(),
        ] {
            assert_eq!(error.kind(), ErrorKind::Unbound);
        }
        assert!(
            serde_json::to_string(&policy.apply(&Untouched))
                .unwrap_err()
                .to_string()
                .contains("$viewer")
        );
        assert!(policy.repr(&Untouched).to_string().contains("error"));
    }
}

#[test]
fn viewers_on_several_threads_share_one_policy() {
    let policy = owners_only();
    std::thread::scope(|threads| {
        for viewer in 0..4 {
            let policy = policy.bind("viewer", viewer).unwrap();
            threads.spawn(move || {
                (0..200)
                    .for_each(|_| assert_eq!(emails(&policy), [viewer == 1, viewer == 2, false]))
            });
        }
    });
}

#[test]
fn closures_read_variables() {
    let policy = policy()
        .computed("User", "mine", |this| Ok((this.var("viewer") == Some(&this.get("id")?)).into()));
    let policy = policy.exclude(Where("{id = null}")).build().unwrap().bind("viewer", 2).unwrap();
    assert_eq!(
        shown(&policy, &users()),
        json!([{"email": "e", "id": 1, "mine": false}, {"email": "e", "id": 2, "mine": true}])
    );
}

#[test]
fn every_style_of_enum_and_flatten_is_tested() {
    #[derive(Serialize)]
    struct Var {
        value: u8,
        name: &'static str,
    }
    #[derive(Serialize)]
    enum External {
        Fields { value: u8, name: &'static str },
        New(Var),
    }
    #[derive(Serialize)]
    #[serde(tag = "type")]
    enum Internal {
        New(Var),
    }
    #[derive(Serialize)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        New(Var),
    }
    #[derive(Serialize)]
    struct Flat {
        #[serde(flatten)]
        var: Var,
    }
    let values = |name| {
        let var = || Var { value: 77, name };
        let fields = External::Fields { value: 77, name };
        (
            fields,
            External::New(var()),
            Internal::New(var()),
            Adjacent::New(var()),
            Flat { var: var() },
            Mutex::new(var()),
        )
    };
    let policy = excluding(r#"**{name = "KEY"}.value"#);
    assert!(!shown(&policy, &values("KEY")).to_string().contains("77"));
    assert_eq!(shown(&policy, &values("TZ")), json!(values("TZ")));
    let by_tag = shown(
        &excluding(r#"{type = "New"}.value, {t = "New"}.c, Fields{name = "a"}"#),
        &values("a"),
    );
    assert_eq!(
        (&by_tag[0], &by_tag[2], &by_tag[3]),
        (&json!({}), &json!({"type": "New", "name": "a"}), &json!({"t": "New"}))
    );
}

#[test]
fn a_binary_format_is_tested_by_its_json_and_gets_true_lengths() {
    let addresses = vec![Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::new(8, 8, 8, 8)];
    let bytes = postcard::to_stdvec(&excluding(r#"{~ "10.*"}"#).apply(&addresses)).unwrap();
    assert_eq!(postcard::from_bytes::<Vec<Ipv4Addr>>(&bytes).unwrap(), addresses[1..]);
    let bytes = rmp_serde::to_vec(&excluding("{id != 2}").apply(&users())).unwrap();
    assert_eq!(rmp_serde::from_slice::<Vec<User>>(&bytes).unwrap(), users()[1..2]);
}

/// A list or a map that gives its parts once.
struct Once<T>(RefCell<std::vec::IntoIter<T>>);

fn once<T>(items: Vec<T>) -> Once<T> {
    Once(items.into_iter().into())
}

impl Serialize for Once<User> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(&mut *self.0.borrow_mut())
    }
}

impl Serialize for Once<(&str, u8)> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(&mut *self.0.borrow_mut())
    }
}

#[test]
fn what_can_be_read_only_once_is_passed_through_or_refused() {
    assert_eq!(
        excluding("{id != 2}").to_json(&once(users())).unwrap(),
        r#"[{"email":"e","id":2}]"#
    );
    for refused in [
        excluding("{a = 2}.b").to_json(&once(vec![("a", 1), ("b", 2)])),
        excluding("{[0].id = 2}").to_json(&once(users())),
        excluding("{all.id = 9}").to_json(&BTreeMap::from([("all", once(users()))])),
    ] {
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn only_the_tested_members_are_evaluated_and_nesting_stays_linear() {
    struct Counted<'a>(&'a Cell<u32>);
    impl Serialize for Counted<'_> {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            out.serialize_u32(self.0.replace(self.0.get() + 1))
        }
    }
    #[derive(Serialize)]
    struct Node<'a> {
        payload: Counted<'a>,
        id: u8,
        next: Option<Box<Node<'a>>>,
    }
    let reads = Cell::new(0);
    let chain =
        (0..50).fold(None, |next, id| Some(Box::new(Node { payload: Counted(&reads), id, next })));
    excluding("**{id = 99}.x, Node::{next != null, next.id = 3}.payload").to_json(&chain).unwrap();
    assert_eq!(reads.get(), 49);
}

#[test]
fn a_mistake_gets_its_position_and_a_remedy() {
    let message = |rules: PolicyBuilder| {
        let error = rules.build().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Selector);
        error.to_string()
    };
    for (text, position, remedy) in [
        ("a{x = 1", 2, "add a `}`"),
        ("a{}", 3, "write a clause"),
        ("a{x}", 4, "needs an operator"),
        ("a{x == 1}", 5, "write one `=`"),
        ("a{x < 1}", 5, "the operators are"),
        ("a{x = Draft}", 7, "double quotes"),
        ("a{x = 'a'}", 7, "double quotes"),
        ("a{x ~ 1}", 7, "takes a string"),
        ("a{x = 1 && y = 2}", 9, "a comma"),
        ("a{x = 1 or y = 2}", 9, "two selectors"),
        ("a{x.* = 1}", 4, "no wildcard"),
        ("a{x = $v.id}", 7, "bind the part"),
        (r#"{$role = "guest"}.x"#, 2, "starts with a member's name"),
        ("#secret{x = 1}", 8, "a tag stands alone"),
    ] {
        let message = message(policy().exclude(Where(text)));
        assert!(
            message.contains(&format!("position {position} ")) && message.contains(remedy),
            "{message}"
        );
    }
    assert!(message(policy().exclude("a{x = 1}")).contains("Where(..)"));
    assert!(message(policy().include(Where("a{x = 1}"))).contains("exclude it under the opposite"));
    assert!(message(policy().rename(Where("a{x = 1}"), "b")).contains("rename takes no condition"));
    let many = |count| {
        policy().exclude(Where(Vec::from_iter((0..count).map(|n| format!("{{id = {n}}}")))))
    };
    assert_eq!(
        shown(&many(64).build().unwrap(), &json!([{"id": 63}, {"id": 64}])),
        json!([{"id": 64}])
    );
    assert!(message(many(65)).contains("more than 64 different conditions"));
}

#[test]
fn a_selector_is_unmatched_for_a_wrong_name_and_not_for_a_condition_that_never_held() {
    let (good, typos) =
        ("{id = 9}.email, User::{email ~ \"x\"}{id = 9}", ["{di != 9}.email", "{id = 9}.emial"]);
    let policy = policy().redact(Where(good)).exclude(Where(typos)).build().unwrap();
    let [by_sample, by_type] =
        [policy.explain(&users()).unwrap(), policy.check(&Schema::of::<Vec<User>>())];
    assert_eq!((by_sample.unmatched(), by_type.unmatched()), (typos.into(), typos.into()));
    assert!(by_type.to_string().contains("{di != 9}.email (nearest name: id)"), "{by_type}");
    assert_eq!(by_type.exposed(), ["[*].email", "[*].id"]);
    assert_eq!(by_sample.changes()[0].rule(), "exclude({di != 9}.email)");
}

#[test]
fn a_diff_lists_a_change_behind_a_conditional_mask() {
    let policy = policy().mask(Where("{id = 1}.email"), Mask::last(1)).build().unwrap();
    let [old, new] =
        ["s3cr3t-a", "s3cr3t-b"].map(|email| User { email: email.into(), id: Some(1) });
    let diff = policy.diff(&old, &new).unwrap();
    assert!(diff.len() == 1 && !diff.to_string().contains("s3cr3t"), "{diff}");
}

#[test]
fn no_body_shows_a_value_by_changing_what_a_condition_tests() {
    let old = BTreeMap::from([("u".to_owned(), users().remove(0))]);
    let selector = Where("u{id = 1}.email");
    for rules in
        [policy().redact(selector), policy().exclude(selector), policy().redact(Where("u{id = 1}"))]
    {
        let policy = rules.build().unwrap();
        for body in [json!({"u": {"id": 2}}), json!({"u": {"id": null}})] {
            assert_eq!(policy.patch(&old, body).unwrap_err().kind(), ErrorKind::Forbidden);
        }
    }
    let stale = json!({"u": {"id": 2, "email": "[REDACTED]"}});
    let whole = policy().redact(Where("u{id = 1}")).build().unwrap();
    assert_eq!(whole.patch(&old, stale.clone()).unwrap_err().kind(), ErrorKind::TypeMismatch);
    let masking = policy().redact(selector).build().unwrap();
    assert_eq!(masking.patch(&old, stale).unwrap_err().kind(), ErrorKind::Forbidden);
    let new = masking.patch(&old, json!({"u": {"id": 2, "email": "new"}})).unwrap();
    assert_eq!(new["u"], User { email: "new".into(), id: Some(2) });
}

#[test]
fn a_policy_file_takes_conditions_and_an_outer_policy_tests_the_inner_output() {
    let from_file: Policy = toml::from_str(r#"exclude = 'User::{id != $viewer}.email'"#).unwrap();
    let outer = from_file.bind("viewer", 1).unwrap();
    assert_eq!(emails(&outer), [true, false, false]);
    let without_id = excluding("id");
    assert_eq!(shown(&outer, &without_id.apply(&users())), json!([{}, {}, {}]));
}

#[test]
fn an_id_with_several_parts_is_compared_whole() {
    #[derive(Serialize)]
    struct Uid(&'static str, u8);
    #[derive(Serialize)]
    struct Key([u8; 2]);
    #[track_caller]
    fn is_own(id: impl Serialize, viewer: impl Serialize) -> bool {
        let policy = excluding("{id != $viewer}").bind("viewer", viewer).unwrap();
        shown(&policy, &vec![BTreeMap::from([("id", id)])]) != json!([])
    }
    assert!(is_own(Uid("a", 7), Uid("a", 7)) && !is_own(Uid("a", 8), Uid("a", 7)));
    assert!(is_own(Key([1, 2]), Key([1, 2])) && !is_own(Key([1, 3]), Key([1, 2])));
    assert!(is_own(("a", 7), [("b", 7), ("a", 7)]) && !is_own(("a", 8), ("a", 7)));
    assert!(is_own(vec![Uid("a", 7)], Uid("a", 7)) && !is_own("a", Uid("a", 7)));
}

#[test]
fn a_binary_format_never_gets_a_list_that_a_test_has_emptied() {
    struct Taken(Cell<Vec<&'static str>>);
    impl Serialize for Taken {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            out.collect_seq(self.0.take())
        }
    }
    let policy = policy().redact(Where(r#"{~ "S*"}"#)).build().unwrap();
    let error = rmp_serde::to_vec(&policy.apply(&Taken(vec!["S", "a"].into()))).unwrap_err();
    assert!(error.to_string().contains("only once"), "{error}");
}

#[test]
fn a_body_may_make_a_condition_hide_what_it_leaves_alone() {
    let (policy, old) = (excluding("{id = 2}.email"), users().remove(0));
    assert_eq!(policy.patch(&old, json!({"id": 2})).unwrap(), users()[1]);
    assert_eq!(
        policy.patch(&old, json!({"id": 2, "email": "x"})).unwrap_err().kind(),
        ErrorKind::Forbidden
    );
}
