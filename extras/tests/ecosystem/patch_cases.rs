//! `policy.patch` and `replace` on types that make serde swallow an error, skip a field or respell a name.

use std::collections::BTreeMap;
use std::fmt::Debug;

use asdict::ErrorKind::{self, Forbidden, Lossy, MissingKey, TypeMismatch, UnknownKey};
use asdict::{Case, Policy, PolicyBuilder, replace};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use serde_with::skip_serializing_none;
use url::Url;
use uuid::Uuid;

pub(crate) trait Patchable: Serialize + DeserializeOwned + PartialEq + Debug {}
impl<T: Serialize + DeserializeOwned + PartialEq + Debug> Patchable for T {}

/// Derives what `patch` needs for each of these types.
macro_rules! patchable {
    ($($item:item)*) => {$(
        #[skip_serializing_none]
        #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
        $item
    )*};
}
pub(crate) use patchable;

pub(crate) fn policy() -> PolicyBuilder {
    Policy::builder()
}

pub(crate) fn of<T: DeserializeOwned>(json: Json) -> T {
    serde_json::from_value(json).unwrap()
}

#[track_caller]
pub(crate) fn patched<T: Patchable>(rules: &PolicyBuilder, old: &T, body: Json) -> Json {
    json!(rules.clone().build().unwrap().patch(old, body).unwrap())
}

/// Checks the kind and the path, and gives the whole text.
#[track_caller]
pub(crate) fn refused<T: Patchable>(
    rules: &PolicyBuilder,
    old: &T,
    body: Json,
    kind: ErrorKind,
    path: &str,
) -> String {
    let error = rules.clone().build().unwrap().patch(old, body).unwrap_err();
    assert_eq!((error.kind(), error.path().to_string().as_str()), (kind, path), "{error}");
    error.to_string()
}

#[test]
fn a_change_of_variant_unmasks_nothing() {
    patchable! {
        struct Private { key: String, port: u16 }
        struct Public { key: String, port: u16 }
        struct Aliased { #[serde(alias = "key")] label: String }
        struct Bare { port: u16 }
        #[serde(tag = "t", content = "c")]
        enum Config { Private(Private), Public(Public), Aliased(Aliased), Bare(Bare) }
    }
    let old: Config = of(json!({"t": "Private", "c": {"key": "s3cr3t", "port": 1}}));
    for rules in [policy().redact("<Private>"), policy().redact("Private::key")] {
        for body in [
            json!({"t": "Public"}),
            json!({"t": "Public", "c": {}}),
            json!({"t": "Public", "c": {"port": 2}}),
            json!({"t": "Aliased"}),
        ] {
            let error = rules.clone().build().unwrap().patch(&old, body).unwrap_err();
            assert_eq!(error.kind(), Forbidden, "{error}");
        }
        let whole = json!({"t": "Public", "c": {"key": "new", "port": 2}});
        assert_eq!(patched(&rules, &old, whole.clone()), whole);
    }
    let bare = patched(&policy().redact("Private::key"), &old, json!({"t": "Bare"}));
    assert_eq!(bare, json!({"t": "Bare", "c": {"port": 1}}));
}

patchable! {
    struct Geo { lat: u8, lon: u8 }
    struct Address { street: String, zip: String, floor: Option<u8>, geo: Option<Geo> }
    struct Customer { name: String, #[serde(flatten)] address: Option<Address> }
}

#[test]
fn a_bad_value_under_a_flattened_option_erases_nothing() {
    let old: Customer =
        of(json!({"name": "a", "street": "s", "zip": "1", "geo": {"lat": 1, "lon": 2}}));
    for (body, kind, path) in [
        (json!({"zip": 12345}), TypeMismatch, "zip"),
        (json!({"zip": 0}), TypeMismatch, "zip"),
        (json!({"name": "b", "street": "t", "zip": 12345}), TypeMismatch, "zip"),
        (json!({"floor": "first"}), TypeMismatch, "floor"),
        (json!({"geo": {"lat": 3, "lon": "x"}}), TypeMismatch, "geo.lon"),
        (json!({"name": "b", "zip": null}), MissingKey, "zip"),
        (json!({"geo": {"lat": null}}), MissingKey, "geo.lat"),
    ] {
        refused(&policy(), &old, body.clone(), kind, path);
        let error = replace(&old, body).unwrap_err();
        assert_eq!((error.kind(), error.path().to_string().as_str()), (kind, path));
    }
    let none = json!({"street": null, "zip": null, "geo": null});
    assert_eq!(patched(&policy(), &old, none), json!({"name": "a"}));

    let blank: Customer = of(json!({"name": "a"}));
    refused(&policy(), &blank, json!({"street": "s", "zip": 1}), TypeMismatch, "zip");
    let list = BTreeMap::from([("all".to_owned(), vec![old])]);
    let items =
        json!([{"name": "a", "street": "s", "zip": "1"}, {"name": "b", "street": "s", "zip": 1}]);
    refused(&policy(), &list, json!({"all": items}), TypeMismatch, "all[1].zip");
}

#[test]
fn an_untagged_enum_does_not_fall_to_a_variant_that_loses_data() {
    patchable! {
        #[serde(untagged)]
        enum Contact { Post { street: String, zip: String }, Unknown {} }
    }
    let old = Contact::Post { street: "s".into(), zip: "1".into() };
    refused(&policy(), &old, json!({"zip": 1}), TypeMismatch, "zip");
    refused(&policy(), &old, json!({"zip": null}), MissingKey, "zip");
}

#[test]
fn a_null_never_stays_in_a_map() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Page {
        bio: Option<String>,
        meta: BTreeMap<String, Json>,
        rest: Rest,
    }
    patchable! { struct Rest { #[serde(flatten)] all: BTreeMap<String, Json> } }
    let old: Page = of(json!({"bio": "b", "meta": {"k": 1}, "rest": {"k": 1}}));
    let body = json!({"bio": null, "meta": {"k": null}, "rest": {"k": null, "l": null}});
    let expected = json!({"bio": null, "meta": {}, "rest": {}});
    assert_eq!(patched(&policy(), &old, body.clone()), expected);
    assert_eq!(json!(replace(&old, body).unwrap()), expected);
    let last_of_rfc = replace(&json!({}), json!({"a": {"bb": {"ccc": null}}}));
    assert_eq!(last_of_rfc.unwrap(), json!({"a": {"bb": {}}}));
}

#[test]
fn a_new_password_is_never_overwritten_in_silence() {
    patchable! { struct Login { name: String, #[serde(default, skip_serializing)] password: String } }
    let old = Login { name: "a".into(), password: "old".into() };
    let policy = policy().include("name, password").build().unwrap();
    let always = |old: &Login, new: &mut Login| new.password.clone_from(&old.password);
    let error = policy.patch_keeping(&old, json!({"password": "new"}), always).unwrap_err();
    assert_eq!((error.kind(), error.path().to_string()), (Lossy, "password".into()));
    assert!(error.to_string().contains("only where the body has none"));
    let if_unset = |old: &Login, new: &mut Login| {
        if new.password.is_empty() {
            always(old, new);
        }
    };
    for (body, password) in [
        (json!({"password": "new"}), "new"),
        (json!({"password": "old"}), "old"),
        (json!({}), "old"),
    ] {
        assert_eq!(policy.patch_keeping(&old, body, if_unset).unwrap().password, password);
    }
}

patchable! {
    struct Token(String);
    struct Moderation {
        #[serde(alias = "why")]
        ban_reason: Option<Token>,
        appeal: Option<Url>,
        site: Option<Url>,
    }
    struct Member { name: String, age: u8, #[serde(flatten)] moderation: Moderation }
}

fn members() -> [Member; 2] {
    [
        of(json!({"name": "a", "age": 1})),
        of(json!({"name": "a", "age": 1, "ban_reason": "spam", "appeal": "https://example.org/"})),
    ]
}

#[test]
fn a_name_is_judged_before_its_value() {
    let hiding = [policy().include("name, age"), policy().exclude("ban_reason, appeal")];
    for rules in hiding.iter().flat_map(|it| [it.clone(), it.clone().rename_all(Case::Camel)]) {
        let policy = rules.build().unwrap();
        for name in ["ban_reason", "banReason", "why", "appeal"] {
            for value in [json!(1), json!("x"), json!("https://example.org/"), json!(null)] {
                for body in [
                    json!({name: value}),
                    json!({"age": "x", name: value}),
                    json!({name: value, "zz": 1}),
                ] {
                    let [unset, set] = members()
                        .map(|it| policy.patch(&it, body.clone()).unwrap_err().to_string());
                    assert_eq!(unset, set, "{body} {policy:?}");
                }
            }
        }
    }
    for old in members() {
        refused(&policy().include("name"), &old, json!({"ban_reason": 1}), Forbidden, "ban_reason");
        refused(
            &policy().exclude("<Token>"),
            &old,
            json!({"ban_reason": 1}),
            Forbidden,
            "ban_reason",
        );
    }
}

#[test]
fn a_removal_does_not_tell_whether_a_flattened_secret_is_set() {
    for member in members() {
        let old = BTreeMap::from([("m".to_owned(), member)]);
        for rules in ["**.ban_reason", "Member::appeal"] {
            refused(&policy().exclude(rules), &old, json!({"m": null}), Forbidden, "m");
        }
        assert_eq!(patched(&policy().exclude("**.other"), &old, json!({"m": null})), json!({}));
    }
}

#[test]
fn a_change_of_variant_does_not_tell_whether_a_secret_is_set() {
    patchable! {
        #[serde(tag = "type")]
        enum Note { Private { text: Option<Token> }, Public { text: Option<String> } }
    }
    for text in [None, Some(Token("a".into()))] {
        refused(
            &policy().exclude("<Token>"),
            &Note::Private { text },
            json!({"type": "Public"}),
            Forbidden,
            "",
        );
    }
}

#[test]
fn no_error_names_what_is_inside_a_mask() {
    patchable! {
        enum Mode { Plain, Tls }
        struct Db { host: String, mode: Mode }
        struct App { db: Option<Db> }
    }
    let old: App = of(json!({"db": {"host": "h", "mode": "Tls"}}));
    for rules in
        [policy().redact("db"), policy().redact("<Db>"), policy().transform("db", |_| Ok(0.into()))]
    {
        let text = refused(&rules, &old, json!({"db": {"hots": "x"}}), UnknownKey, "db.hots");
        assert_eq!(text, "at db.hots: unknown key");
        let text = refused(&rules, &old, json!({"db": {"mode": "x"}}), TypeMismatch, "db.mode");
        assert_eq!(text, "at db.mode: unknown variant");
    }
    let text =
        refused(&policy().redact("db"), &App { db: None }, json!({"db": {}}), MissingKey, "db");
    assert!(!text.contains("host"), "{text}");
}

#[test]
fn names_are_mapped_forwards() {
    patchable! {
        struct Extra { note_1: Option<String>, type_: Option<u8> }
        struct Other { line1: String }
        struct Lines {
            line_1: String,
            line_2: Option<String>,
            next_3: Option<Box<Lines>>,
            other: Option<Other>,
            #[serde(flatten)]
            extra: Extra,
        }
        #[serde(deny_unknown_fields)]
        struct Strict { part_1: Option<u8>, #[serde(rename = "partTwo")] part_2: u8 }
        struct Form { address: Option<Lines>, strict: Option<Strict> }
    }
    let (camel, old) = (policy().rename_all(Case::Camel), Form { address: None, strict: None });
    let body = json!({
        "address": {"line1": "a", "line2": "b", "next3": {"line1": "c"}, "other": {"line1": "d"}, "note1": "e"},
        "strict": {"part1": 1, "partTwo": 2},
    });
    let new = camel.clone().build().unwrap().patch(&old, body.clone()).unwrap();
    assert_eq!(json!(camel.clone().build().unwrap().apply(&new)), body);
    refused(&camel, &old, json!({"address": {"line1": 1}}), TypeMismatch, "address.line1");
    refused(&camel, &old, json!({"address": {"line_1": "a"}}), UnknownKey, "address.line_1");
}

#[test]
fn a_null_for_an_unset_field_changes_nothing() {
    let [old, _] = members();
    for rules in [policy(), policy().exclude("appeal"), policy().include("name, site")] {
        assert_eq!(patched(&rules, &old, json!({"site": null})), json!(old));
    }
    refused(&policy(), &old, json!({"sight": null}), UnknownKey, "sight");
}

#[test]
fn a_flattened_map_takes_any_number_of_nulls() {
    patchable! { struct Bag { id: u8, pin: Option<Token>, #[serde(flatten)] rest: BTreeMap<String, u32> } }
    let old: Bag = of(json!({"id": 1}));
    let body: Json =
        (0..2000).map(|n| (format!("k{n}"), json!((n % 2 == 0).then_some(n)))).collect();
    for rules in [policy(), policy().exclude("pin"), policy().exclude("<Token>")] {
        assert_eq!(patched(&rules, &old, body.clone()).as_object().unwrap().len(), 1001);
        assert_eq!(patched(&rules, &old, json!({"a": null, "b": null})), json!({"id": 1}));
    }
    refused(&policy().exclude("<Token>"), &old, json!({"a": null, "pin": null}), Forbidden, "pin");
}

#[test]
fn a_refusal_that_a_tag_rule_may_have_caused_names_the_rule() {
    patchable! {
        struct Link { text: String, url: Option<Url> }
        struct Page { links: Vec<Link> }
    }
    let old: Page = of(json!({"links": [{"text": "a"}]}));
    let text =
        refused(&policy().exclude("#secret"), &old, json!({"links": []}), Forbidden, "links");
    assert!(text.contains("exclude(#secret)") && text.ends_with("exclude by path"), "{text}");
    assert_eq!(
        patched(&policy().exclude("**.pin"), &old, json!({"links": []})),
        json!({"links": []})
    );
}

#[test]
fn a_key_may_be_spelled_as_its_type_allows() {
    let [key, other] = [0xab, 0xcd].map(|n| Uuid::from_u128(n).to_string());
    let old: BTreeMap<Uuid, u8> = of(json!({&other: 1}));
    let body = json!({key.to_uppercase(): 2, other.to_uppercase(): 3});
    assert_eq!(patched(&policy(), &old, body), json!({&key: 2, &other: 3}));
    assert_eq!(patched(&policy(), &old, json!({other.to_uppercase(): null})), json!({}));
    let by_text = json!({"a": 1});
    assert_eq!(patched(&policy(), &by_text, json!({"A": null})), by_text);
    for hidden in [key, other] {
        let (rules, typed) = (policy().exclude(format!("[{hidden:?}]")), hidden.to_uppercase());
        let error = rules.build().unwrap().patch(&old, json!({typed: 2})).unwrap_err();
        assert_eq!(error.kind(), Forbidden);
    }
}

patchable! {
    #[serde(rename_all = "lowercase")]
    enum State { Open, Shut, Banned { until: u8 } }
    #[serde(tag = "type")]
    enum Probe { Tcp { host: String, port: u16, state: State }, Off }
    struct Net { host: String, port: u16 }
    struct Service { replicas: u8, paused: Option<bool>, state: State, probe: Probe, #[serde(flatten)] net: Net }
}

fn service() -> Service {
    of(json!({"replicas": 1, "state": "open", "probe": {"type": "Off"}, "host": "h", "port": 1}))
}

#[test]
fn an_error_inside_a_buffer_has_the_path_of_its_member() {
    let tcp =
        |port, state| json!({"probe": {"type": "Tcp", "host": "h", "port": port, "state": state}});
    for (body, path) in [
        (json!({"host": "i", "port": 70000, "replicas": 2}), "port"),
        (tcp(70000, "open"), "probe.port"),
        (tcp(1, "ajar"), "probe.state"),
        (json!({"probe": {"type": "Udp", "host": "h"}}), "probe.type"),
    ] {
        refused(&policy(), &service(), body.clone(), TypeMismatch, path);
        assert_eq!(replace(&service(), body).unwrap_err().path(), path);
    }
}

#[test]
fn a_hint_is_near_and_may_name_an_unset_field() {
    /// Its `Serialize` does not report the field that it skips, as k8s-openapi's do not.
    #[derive(Deserialize, Debug, PartialEq)]
    struct Spec {
        replicas: u8,
        paused: Option<bool>,
    }
    impl Serialize for Spec {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            use serde::ser::SerializeStruct;
            let mut fields = out.serialize_struct("Spec", 1 + self.paused.iter().len())?;
            fields.serialize_field("replicas", &self.replicas)?;
            self.paused.iter().try_for_each(|it| fields.serialize_field("paused", it))?;
            fields.end()
        }
    }
    let old = Spec { replicas: 1, paused: None };
    let hint = |rules, key: &str| refused(&rules, &old, json!({key: true}), UnknownKey, key);
    assert_eq!(hint(policy(), "pausd"), "at pausd: unknown key; the nearest field is `paused`");
    assert_eq!(hint(policy(), "zzzzzz"), "at zzzzzz: unknown key");
    assert_eq!(hint(policy().exclude("paused"), "pausd"), "at pausd: unknown key");
    assert_eq!(patched(&policy(), &old, json!({"paused": null})), json!({"replicas": 1}));
    refused(&policy().exclude("paused"), &old, json!({"paused": 1}), Forbidden, "paused");
}

#[test]
fn a_refused_variant_lists_those_that_are_shown() {
    let text = |rules| refused(&rules, &service(), json!({"state": "Shut"}), TypeMismatch, "state");
    assert_eq!(text(policy()), "at state: unknown variant; the variants are: open, shut, banned");
    for hidden in ["state.banned", "State::banned"] {
        assert!(text(policy().exclude(hidden)).ends_with("are: open, shut"));
    }
}

#[test]
fn a_spelling_that_the_type_reads_holds_for_every_entry() {
    patchable! {
        struct Inner { line_1: Option<String>, type_: Option<u8> }
        struct Outer { #[serde(flatten)] inner: Inner }
    }
    let body: Json =
        (0..50).map(|n| (format!("k{n}"), json!({"line1": null, "type": 1}))).collect();
    let new = patched(&policy().rename_all(Case::Camel), &BTreeMap::<String, Outer>::new(), body);
    assert_eq!(new["k49"], json!({"type_": 1}));
}
