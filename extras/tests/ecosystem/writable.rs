//! `writable` and its kin, rule by rule: keyed lists, `create`, and the errors for a form.

use std::collections::BTreeMap;

use asdict::ErrorKind::{
    DuplicateKey, Forbidden, MissingKey, TypeMismatch, UnknownKey, Unsupported,
};
use asdict::{Case, Error, ErrorKind, PolicyBuilder, Schema, Where};
use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use serde_with::skip_serializing_none;
use uuid::Uuid;

use crate::patch_cases::{Patchable, of, patchable, patched, policy, refused};

patchable! {
    enum Status { Draft, Sent }
    struct Line { line_id: u32, sku: String, quantity: u8, price: u32, cost: u32 }
    struct Address { city: String, due_on: Option<NaiveDate> }
    struct Order { id: u32, status: Status, note: Option<String>, ship_to: Option<Address>, lines: Vec<Line> }
}

fn line(id: u32) -> Json {
    json!({"line_id": id, "sku": format!("s{id}"), "quantity": 1, "price": 10 * id, "cost": 100 * id})
}

fn order(status: &str) -> Order {
    of(json!({"id": 1, "status": status, "lines": [line(11), line(12)]}))
}

fn owner() -> PolicyBuilder {
    policy()
        .exclude("**.cost")
        .rename_all(Case::Camel)
        .writable("note, ship_to, lines")
        .read_only(Where(r#"{status != "Draft"}.lines"#))
        .key_by("lines", "line_id")
        .fill("lines(line_id, price, cost), id", 0)
        .fill("status", Status::Draft)
}

/// Each mistake's pointer and kind.
fn mistakes(error: &Error) -> Vec<(String, ErrorKind)> {
    assert!(error.all().all(Error::is_client_error), "{error}");
    error.all().map(|it| (it.path().to_pointer(), it.kind())).collect()
}

fn created<T: Patchable>(rules: &PolicyBuilder, body: Json) -> Result<Json, Error> {
    rules.clone().build().unwrap().create::<T>(body).map(|it| json!(it))
}

fn ids(order: &Json) -> Vec<u64> {
    order["lines"].as_array().unwrap().iter().map(|it| it["line_id"].as_u64().unwrap()).collect()
}

#[test]
fn a_record_that_is_read_and_edited_can_be_sent_back() {
    let (policy, old) = (owner().build().unwrap(), order("Draft"));
    let mut body = json!(policy.apply(&old));
    (body["note"], body["lines"][1]["quantity"]) = ("n".into(), 3.into());
    let new = patched(&owner(), &old, body);
    assert_eq!(
        (&new["note"], &new["lines"][1]["quantity"], &new["lines"][1]["cost"]),
        (&json!("n"), &json!(3), &json!(1200))
    );
    refused(&owner(), &old, json!({"id": 2}), Forbidden, "id");
    refused(&owner(), &old, json!({"lines": {"11": {"price": 1}}}), Forbidden, "lines.11.price");
    refused(&owner(), &old, json!({"lines": null}), Forbidden, "lines");
    refused(&self::policy().writable(""), &old, json!({"note": "n"}), Forbidden, "note");
}

#[test]
fn not_even_the_true_value_of_a_read_only_mask_is_taken() {
    let rules = owner().redact("id");
    assert_eq!(
        patched(&rules, &order("Draft"), json!({"id": "[REDACTED]"})),
        json!(order("Draft"))
    );
    refused(&rules, &order("Draft"), json!({"id": 1}), Forbidden, "id");
}

#[test]
fn an_object_merges_adds_and_removes_items_by_key() {
    let new = patched(
        &owner(),
        &order("Draft"),
        json!({"lines": {"11": {"quantity": 3}, "12": null, "99": null}}),
    );
    assert_eq!(
        new["lines"],
        json!([{"line_id": 11, "sku": "s11", "quantity": 3, "price": 110, "cost": 1100}])
    );
    refused(
        &owner(),
        &order("Draft"),
        json!({"lines": {"13": {"sku": "a", "quantity": 1}}}),
        UnknownKey,
        "lines.13",
    );
    refused(
        &owner(),
        &order("Draft"),
        json!({"lines": {"11": {"lineId": 12}}}),
        Forbidden,
        "lines.11.lineId",
    );
    refused(
        &owner(),
        &order("Draft"),
        json!({"lines": {"12": {"quantity": "x"}}}),
        TypeMismatch,
        "lines.12.quantity",
    );

    let open = policy().writable("lines").key_by("lines", "line_id");
    let item = json!({"sku": "a", "quantity": 1, "price": 1, "cost": 1});
    assert_eq!(ids(&patched(&open, &order("Draft"), json!({"lines": {"7": item}}))), [11, 12, 7]);
    let by_sku = policy().writable("lines").key_by("Order::lines", "sku");
    let (empty, item) = (
        Order { lines: Vec::new(), ..order("Draft") },
        json!({"line_id": 1, "quantity": 1, "price": 1, "cost": 1}),
    );
    assert_eq!(patched(&by_sku, &empty, json!({"lines": {"7": item}}))["lines"][0]["sku"], "7");
}

#[test]
fn a_list_gives_the_items_and_their_order() {
    let fresh = json!({"sku": "a", "quantity": 2});
    let new = patched(
        &owner(),
        &order("Draft"),
        json!({"lines": [fresh, {"lineId": 12}, fresh, {"lineId": 11, "quantity": 5}]}),
    );
    assert_eq!(ids(&new), [0, 12, 0, 11]);
    assert_eq!((&new["lines"][1], &new["lines"][3]["cost"]), (&line(12), &json!(1100)));
    assert_eq!(
        new["lines"][0],
        json!({"line_id": 0, "sku": "a", "quantity": 2, "price": 0, "cost": 0})
    );
    assert_eq!(ids(&patched(&owner(), &order("Draft"), json!({"lines": []}))), [0; 0]);
    for (lines, kind, path) in [
        (json!([{"lineId": 11}, {"lineId": 11}]), DuplicateKey, "lines[1]"),
        (json!([{"lineId": 13, "sku": "a", "quantity": 1}]), UnknownKey, "lines[0]"),
        (
            json!([{"lineId": 11}, {"sku": "a", "quantity": 1, "price": 5}]),
            Forbidden,
            "lines[1].price",
        ),
        (json!([{"lineId": 11}, {"sku": "a"}]), MissingKey, "lines[1]"),
        (json!([7]), TypeMismatch, "lines[0]"),
    ] {
        refused(&owner(), &order("Draft"), json!({"lines": lines}), kind, path);
    }
    let unsaved: Order = of(new);
    let error = owner().build().unwrap().patch(&unsaved, json!({"lines": []})).unwrap_err();
    assert!(error.kind() == DuplicateKey && !error.is_client_error());
    assert_eq!(patched(&owner(), &unsaved, json!({"note": "n"}))["note"], "n");
}

#[test]
fn items_stay_where_writable_covers_only_a_part_of_them() {
    let rules = policy().writable("lines.quantity").key_by("lines", "line_id");
    let old = order("Draft");
    assert_eq!(
        patched(&rules, &old, json!({"lines": [{"line_id": 11, "quantity": 2}, line(12)]}))["lines"]
            [0]["quantity"],
        2
    );
    for (lines, path) in [
        (json!([line(12), line(11)]), "lines"),
        (json!([line(11)]), "lines"),
        (json!([line(11), line(12), line(13)]), "lines[2]"),
        (json!({"11": null}), "lines.11"),
    ] {
        refused(&rules, &old, json!({"lines": lines}), Forbidden, path);
    }
    let mut lines = json!([line(11), line(12)]);
    lines[0]["quantity"] = 2.into();
    refused(
        &policy().writable("lines.quantity"),
        &old,
        json!({"lines": lines}),
        Forbidden,
        "lines",
    );
}

#[test]
fn a_condition_locks_in_the_old_value_or_in_the_new() {
    let (rules, change) =
        (policy().writable("*").key_by("lines", "line_id"), json!({"11": {"quantity": 3}}));
    let drafts = rules.clone().read_only(Where(r#"{status != "Draft"}.lines"#));
    refused(&drafts, &order("Sent"), json!({"lines": change}), Forbidden, "lines.11.quantity");
    refused(
        &drafts,
        &order("Sent"),
        json!({"status": "Draft", "lines": change}),
        Forbidden,
        "lines.11.quantity",
    );
    refused(
        &drafts,
        &order("Draft"),
        json!({"status": "Sent", "lines": change}),
        Forbidden,
        "lines.11.quantity",
    );
    refused(
        &drafts,
        &order("Draft"),
        json!({"status": "Sent", "lines": {"11": null}}),
        Forbidden,
        "lines",
    );
    assert_eq!(patched(&drafts, &order("Draft"), json!({"status": "Sent"})), json!(order("Sent")));

    let dear = rules.read_only(Where("lines{price = 120}.sku"));
    refused(&dear, &order("Draft"), json!({"lines": {"12": null}}), Forbidden, "lines.12");
    assert_eq!(ids(&patched(&dear, &order("Draft"), json!({"lines": {"11": null}}))), [12]);
}

#[test]
fn a_clause_about_a_fill_does_not_hold_in_a_new_record() {
    let rules = owner().read_only(Where("lines{line_id != 11}.sku"));
    assert_eq!(
        ids(&patched(
            &rules,
            &order("Draft"),
            json!({"lines": [{"lineId": 11}, {"lineId": 12}, {"sku": "a", "quantity": 1}]})
        )),
        [11, 12, 0]
    );
    refused(
        &rules,
        &order("Draft"),
        json!({"lines": {"12": {"sku": "a"}}}),
        Forbidden,
        "lines.12.sku",
    );
}

#[test]
fn an_item_that_a_condition_hides_stays_whatever_the_body() {
    let hide = |rules: PolicyBuilder| rules.exclude(Where("lines{line_id = 11}"));
    for lines in [json!([]), json!({"11": null, "12": null})] {
        assert_eq!(
            patched(&hide(owner()), &order("Draft"), json!({"lines": lines}))["lines"],
            json!([line(11)])
        );
    }
    let answer = |key: &str| {
        refused(
            &hide(owner()),
            &order("Draft"),
            json!({"lines": {key: {"quantity": 2}}}),
            UnknownKey,
            &format!("lines.{key}"),
        )
    };
    assert_eq!(answer("11").replace("11", "13"), answer("13"));
    let open = hide(policy().writable("lines").key_by("lines", "line_id"));
    refused(&open, &order("Draft"), json!({"lines": [line(11)]}), Forbidden, "lines[0]");
}

#[test]
fn a_mask_stays_with_its_key_and_a_key_must_be_shown() {
    let rules = owner().redact("lines.sku");
    let lines = json!([{"lineId": 12, "sku": "[REDACTED]"}, {"lineId": 11, "sku": "[REDACTED]", "quantity": 2}]);
    assert_eq!(patched(&rules, &order("Draft"), json!({"lines": lines}))["lines"][0], line(12));
    refused(
        &rules,
        &order("Draft"),
        json!({"lines": [{"sku": "[REDACTED]", "quantity": 1}]}),
        TypeMismatch,
        "lines[0].sku",
    );
    for rules in [
        owner().exclude("**.line_id"),
        owner().redact("**.line_id"),
        owner().transform("**.line_id", Ok),
    ] {
        let error =
            rules.build().unwrap().patch(&order("Draft"), json!({"lines": []})).unwrap_err();
        assert!(error.kind() == Unsupported && !error.is_client_error(), "{error}");
    }
}

#[test]
fn a_hidden_name_is_answered_as_a_typo() {
    patchable! {
        struct Pin(u8);
        struct Extra { pin: Option<Pin> }
        struct User { name: String, #[serde(flatten)] extra: Extra }
    }
    for hidden in ["pin", "<Pin>"] {
        let policy = policy().writable("*").exclude(hidden).build().unwrap();
        for old in [json!({"name": "a"}), json!({"name": "a", "pin": 1})].map(of::<User>) {
            for value in [json!(1), json!("x"), json!(null)] {
                let [hidden, typo] = ["pin", "pun"].map(|name| {
                    let error = policy.patch(&old, json!({"name": 1, name: value})).unwrap_err();
                    Vec::from_iter(
                        error.all().map(|it| (it.kind(), it.to_string().replace(name, ""))),
                    )
                });
                assert_eq!(hidden, typo, "{policy:?} {old:?} {value}");
            }
        }
    }
}

#[test]
fn what_is_write_only_goes_out_nowhere_and_can_be_set() {
    patchable! { struct Login { name: String, password: String } }
    let (old, rules) =
        (Login { name: "a".into(), password: "s3cr3t".into() }, policy().write_only("password"));
    let body = json!({"password": "s3cr3t2"});
    refused(&rules, &old, body.clone(), Forbidden, "password");
    refused(&rules.clone().writable("name"), &old, body.clone(), UnknownKey, "password");
    refused(
        &rules.clone().writable("*").exclude("password"),
        &old,
        body.clone(),
        UnknownKey,
        "password",
    );
    for rules in [rules.clone().writable("*"), rules.writable("name, password").include("name")] {
        let (new, policy) =
            (of::<Login>(patched(&rules, &old, body.clone())), rules.build().unwrap());
        assert_eq!(
            (&*new.password, &*policy.to_json(&new).unwrap()),
            ("s3cr3t2", r#"{"name":"a"}"#)
        );
        let diff = policy.diff(&old, &new).unwrap();
        assert_eq!(diff.to_string(), "password: '[REDACTED]' -> '[REDACTED]'");
        assert_eq!(diff.to_json_patch(), json!([]));
        assert_eq!(
            policy.create::<Login>(json!({"name": "a"})).unwrap_err().message(),
            "missing field `password`"
        );
    }
}

#[test]
fn a_change_of_variant_neither_drops_nor_frees_what_is_read_only() {
    patchable! {
        struct Card { fee: u8 }
        struct Bank { fee: u8 }
        #[serde(tag = "t", content = "c")]
        enum Payment { Card(Card), Bank(Bank), Cash(Address) }
    }
    let (old, rules) = (Payment::Card(Card { fee: 1 }), policy().read_only("Card::fee"));
    for body in [json!({"t": "Bank"}), json!({"t": "Cash", "c": {"city": "a"}})] {
        assert_eq!(rules.clone().build().unwrap().patch(&old, body).unwrap_err().kind(), Forbidden);
    }
}

#[test]
fn create_requires_what_the_type_does_and_fills_the_rest() {
    let new = created::<Order>(&owner(), json!({"lines": [{"sku": "a", "quantity": 1}]})).unwrap();
    assert_eq!(
        new,
        json!({"id": 0, "status": "Draft", "lines": [{"line_id": 0, "sku": "a", "quantity": 1, "price": 0, "cost": 0}]})
    );
    let error = created::<Order>(&owner(), json!({"id": 5, "shipTo": {}})).unwrap_err();
    assert_eq!(
        mistakes(&error),
        [("/id".into(), Forbidden), ("/shipTo".into(), MissingKey), ("".into(), MissingKey)]
    );

    let error = created::<Order>(
        &policy().writable("lines, status"),
        json!({"lines": [], "status": "Sent"}),
    )
    .unwrap_err();
    assert!(
        !error.is_client_error()
            && error.message().contains("`id`")
            && error.message().contains("fill"),
        "{error}"
    );
    let error = created::<Order>(&owner().fill("id", "x"), json!({"lines": []})).unwrap_err();
    assert!(!error.is_client_error() && error.message().contains("fill"), "{error}");
}

#[test]
fn a_fill_finds_its_member_by_type_or_at_any_depth_and_beats_a_default() {
    patchable! {
        #[derive(Default)]
        struct Meta { #[serde(default)] owner: u8 }
        struct Part { id: u8, name: String }
        struct Ref { id: u8 }
        struct Doc { id: Uuid, parts: Vec<Part>, link: Option<Ref>, labels: BTreeMap<String, u8>, #[serde(default)] meta: Meta }
    }
    let rules =
        policy().writable("*").fill("Doc::id", Uuid::nil()).fill("Part::id", 9).fill("**.owner", 7);
    let body = json!({"parts": [{"name": "a"}], "labels": {"a": 1}, "link": {"id": 3}});
    let expected = json!({"id": Uuid::nil(), "parts": [{"id": 9, "name": "a"}], "link": {"id": 3}, "labels": {"a": 1}, "meta": {"owner": 7}});
    assert_eq!(created::<Doc>(&rules, body).unwrap(), expected);
    let error = created::<Doc>(&rules, json!({"parts": [], "labels": {}, "link": {}})).unwrap_err();
    assert_eq!(mistakes(&error), [("/link".into(), MissingKey)]);
    let error = created::<Doc>(&rules, json!({"parts": [{"id": 1, "name": "a"}], "labels": {}}))
        .unwrap_err();
    assert_eq!(mistakes(&error), [("/parts/0/id".into(), Forbidden)]);
    assert!(policy().fill("#id", 0).build().unwrap_err().to_string().contains("the member's name"));
}

#[test]
fn a_form_learns_of_all_its_mistakes_and_of_none_that_follows_from_another() {
    let lines = json!([{"lineId": 11, "quantity": 300, "cost": 1}, {"skuu": "a", "quantity": 1}, {"sku": 1, "quantity": 1}]);
    let body = json!({"id": 2, "lines": lines, "note": 5, "shipTo": {"dueOn": "2020-13-01"}});
    let error = owner().build().unwrap().patch(&order("Draft"), body).unwrap_err();
    let expected = [
        ("/id", Forbidden),
        ("/lines/0/cost", UnknownKey),
        ("/lines/0/quantity", TypeMismatch),
        ("/lines/1/skuu", UnknownKey),
        ("/lines/2/sku", TypeMismatch),
        ("/note", TypeMismatch),
        ("/shipTo/dueOn", TypeMismatch),
        ("/shipTo", MissingKey),
    ];
    assert_eq!(mistakes(&error), expected.map(|(path, kind)| (path.into(), kind)));
    assert_eq!(error.all().nth(6).unwrap().message(), "input is out of range");

    let wide: Json = (0..40).map(|n| (format!("k{n}"), json!(1))).collect();
    assert_eq!(
        owner().build().unwrap().patch(&order("Draft"), wide).unwrap_err().all().count(),
        16
    );
}

#[test]
fn a_types_own_message_is_passed_on_only_if_it_can_hold_no_secret() {
    patchable! {
        struct Raw { low: u8, high: u8 }
        #[serde(try_from = "Raw")]
        struct Range { low: u8, high: u8 }
        struct Form { #[serde(flatten)] address: Address, #[serde(flatten)] range: Range }
    }
    impl TryFrom<Raw> for Range {
        type Error = String;

        fn try_from(Raw { low, high }: Raw) -> Result<Self, String> {
            if low <= high { Ok(Self { low, high }) } else { Err(format!("above {high}")) }
        }
    }
    let (old, rules) = (
        of::<Form>(json!({"city": "a", "low": 1, "high": 42})),
        policy().writable("*").exclude("high"),
    );
    let message =
        |rules: &PolicyBuilder, body, path| refused(rules, &old, body, TypeMismatch, path);
    assert_eq!(
        message(&rules, json!({"due_on": "2020-13-01"}), "due_on"),
        "at due_on: input is out of range"
    );
    assert_eq!(
        message(&rules, json!({"low": 99}), "low"),
        "at low: the type does not take this value"
    );
    for rules in [rules.clone().redact("due_on"), rules.write_only("due_on"), policy()] {
        assert!(
            message(&rules, json!({"due_on": "2020-13-01"}), "due_on")
                .ends_with("does not take this value")
        );
    }
}

#[test]
fn reports_list_what_is_writable_and_judge_these_selectors_too() {
    let policy =
        owner().redact("note").write_only("ship_to.city").read_only("nmae").build().unwrap();
    let report = policy.check(&Schema::of::<Order>());
    assert_eq!(
        report.writable(),
        ["note", "ship_to.city", "ship_to.due_on", "lines[*].sku", "lines[*].quantity"]
    );
    assert_eq!(report.unmatched(), ["nmae"]);
    assert_eq!(
        policy.explain(&order("Draft")).unwrap().writable(),
        ["note", "ship_to", "lines[*].sku", "lines[*].quantity"]
    );
    assert_eq!(policy.explain(&order("Sent")).unwrap().writable(), ["note", "ship_to"]);
}

#[test]
fn strict_refuses_a_lock_that_might_miss() {
    patchable! {
        struct Inner { id: u8 }
        struct Outer { #[serde(flatten)] inner: Inner }
    }
    let policy = policy().read_only("Inner::id").strict().build().unwrap();
    let error = policy.patch(&Outer { inner: Inner { id: 1 } }, json!({"id": 2})).unwrap_err();
    assert!(error.kind() == Unsupported && !error.is_client_error());
}

#[test]
fn a_policy_file_has_the_rules_for_input() {
    let text = "writable = 'lines'\nread_only = 'lines{price != 110}'\nwrite_only = 'lines.cost'\n[key_by]\nlines = 'line_id'";
    let rules = toml::from_str::<asdict::Policy>(text).unwrap().to_builder();
    assert_eq!(
        patched(&rules, &order("Draft"), json!({"lines": {"11": {"cost": 1}}}))["lines"][0]["cost"],
        1
    );
    refused(
        &rules,
        &order("Draft"),
        json!({"lines": {"12": {"sku": "a"}}}),
        Forbidden,
        "lines.12.sku",
    );
    let error = toml::from_str::<asdict::Policy>("[key_by]\nspec.containers = 'name'").unwrap_err();
    assert!(error.to_string().contains("goes in quotes"), "{error}");
}

#[test]
fn a_schema_marks_what_is_read_only_and_write_only() {
    let text = json!({"type": "string"});
    let inner = json!({"type": "object", "properties": {"a": text, "b": text}});
    let source = json!({"type": "object", "required": ["id", "pw"], "properties": {"id": text, "pw": text, "pin": text, "meta": inner, "form": inner}});
    let policy = policy().writable("pw, form.a").write_only("pw, pin").build().unwrap();
    let [read_only, write_only] =
        ["readOnly", "writeOnly"].map(|mark| json!({"type": "string", mark: true}));
    let properties = json!({
        "id": read_only,
        "pw": write_only,
        "meta": {"type": "object", "properties": {"a": text, "b": text}, "readOnly": true},
        "form": {"type": "object", "properties": {"a": text, "b": read_only}},
    });
    assert_eq!(
        policy.json_schema(&source).unwrap(),
        json!({"type": "object", "required": ["id"], "properties": properties})
    );
}

#[test]
fn a_diff_names_items_by_their_key() {
    let (old, policy) = (order("Draft"), owner().build().unwrap());
    let mut new = old.clone();
    new.lines = vec![of(line(13)), Line { quantity: 2, ..of(line(12)) }];
    let text = "\
lines{lineId = 11}: removed {'lineId': 11, 'sku': 's11', 'quantity': 1, 'price': 110}
lines{lineId = 13}: added {'lineId': 13, 'sku': 's13', 'quantity': 1, 'price': 130}
lines{lineId = 12}.quantity: 1 -> 2";
    assert_eq!(policy.diff(&old, &new).unwrap().to_string(), text);
    new.lines = [12, 11].map(|id| of(line(id))).into();
    assert_eq!(
        policy.diff(&old, &new).unwrap().to_string(),
        "lines{lineId = 12}: moved from position 1 to 0"
    );
    let by_position = owner().redact("**.line_id").build().unwrap().diff(&old, &new).unwrap();
    assert!(!by_position.to_string().contains("lineId ="), "{by_position}");
}

#[test]
fn a_read_only_mask_tells_nothing_of_what_it_holds() {
    let (old, rules) =
        (json!({"tests": {"hiv": {"a": 1}}}), policy().redact("tests").read_only("tests"));
    for body in [json!({"hiv": {}}), json!({"flu": {}}), json!({"flu": null})] {
        refused(&rules, &old, json!({"tests": body}), Forbidden, "tests");
    }
}

#[test]
fn a_renamed_row_does_not_store_its_mask() {
    patchable! {
        struct Var { name: String, value: String }
        struct Pod { env: Vec<Var>, note: String }
    }
    let old: Pod = of(json!({"env": [{"name": "A_KEY", "value": "s"}], "note": ""}));
    for selector in [r#"env{name ~ "*KEY"}.value"#, r#"Var::{name ~ "*KEY"}.value"#] {
        let rules = policy().redact(Where(selector)).writable("*");
        for rules in [rules.clone().key_by("env", "name"), rules] {
            let body = json!({"env": [{"name": "A", "value": "[REDACTED]"}]});
            refused(&rules, &old, body, TypeMismatch, "env[0].value");
            assert_eq!(patched(&rules, &old, json!({"note": "[REDACTED]"}))["note"], "[REDACTED]");
        }
    }
}

#[test]
fn a_dict_in_the_place_of_a_list_or_a_leaf_is_one_mistake() {
    patchable! {
        struct Flat { #[serde(flatten)] order: Order }
    }
    let (rules, old) = (policy().writable("*").build().unwrap(), order("Draft"));
    for name in ["lines", "id"] {
        let body = json!({name: {"13": {"quantity": 1, "sku": "x"}}});
        let plain = rules.patch(&old, body.clone()).unwrap_err();
        let flat = rules.patch(&Flat { order: old.clone() }, body).unwrap_err();
        for error in [plain, flat] {
            assert_eq!(mistakes(&error), [(format!("/{name}"), TypeMismatch)]);
        }
    }
}
