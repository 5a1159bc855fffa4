//! `policy.patch`, rule by rule. The crate `extras` has the seeded test that mixes them.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Debug;

use asdict::ErrorKind::{self, Forbidden, Lossy, MissingKey, TypeMismatch, UnknownKey};
use asdict::{Action, Case, PolicyBuilder, Value, dict};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::support::{assert_error, map, policy};

trait Patchable: Serialize + DeserializeOwned + PartialEq + Debug {}
impl<T: Serialize + DeserializeOwned + PartialEq + Debug> Patchable for T {}

#[track_caller]
fn patched<T: Patchable>(rules: &PolicyBuilder, old: &T, body: Json) -> T {
    rules.clone().build().unwrap().patch(old, body).unwrap()
}

/// Gives the error's text.
#[track_caller]
fn refused<T: Patchable>(
    rules: &PolicyBuilder,
    old: &T,
    body: Json,
    kind: ErrorKind,
    path: &str,
) -> String {
    let error = rules.clone().build().unwrap().patch(old, body).unwrap_err();
    assert_error(&error, kind, path);
    error.to_string()
}

#[track_caller]
fn assert_echo_changes_nothing<T: Patchable>(rules: &PolicyBuilder, old: &T) {
    let policy = rules.clone().build().unwrap();
    assert_eq!(
        &patched(rules, old, serde_json::from_str(&policy.to_json(old).unwrap()).unwrap()),
        old
    );
    assert_eq!(&policy.patch(old, policy.to_value(old).unwrap()).unwrap(), old);
}

#[derive(Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Profile {
    short_bio: String,
    #[serde(default, alias = "trusted")]
    verified: bool,
}

#[derive(Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
struct User {
    display_name: String,
    api_key: String,
    profile: Option<Profile>,
    others: Vec<Profile>,
    labels: BTreeMap<String, Option<u8>>,
}

fn profile(bio: &str, verified: bool) -> Profile {
    Profile { short_bio: bio.into(), verified }
}

fn ada() -> User {
    let (profile, others) = (Some(profile("poet", true)), vec![profile("aunt", true)]);
    let labels = map([("a_b".into(), Some(1))]);
    User { display_name: "Ada".into(), api_key: "s3cr3t".into(), profile, others, labels }
}

fn view() -> PolicyBuilder {
    policy().exclude("**.verified").redact("api_key")
}

#[test]
fn a_client_changes_what_it_is_shown() {
    let body = json!({"display_name": "A.", "profile": {"short_bio": "b"}, "labels": {"a_b": null, "c": 2}});
    let labels = map([("c".into(), Some(2))]);
    let expected =
        User { display_name: "A.".into(), profile: Some(profile("b", true)), labels, ..ada() };
    assert_eq!(patched(&view(), &ada(), body), expected);
}

#[test]
fn no_spelling_sets_or_resets_a_hidden_member() {
    for (body, kind, path) in [
        (json!({"profile": {"verified": false}}), Forbidden, "profile.verified"),
        (json!({"profile": {"verified": true}}), Forbidden, "profile.verified"),
        (json!({"profile": {"verified": null}}), Forbidden, "profile.verified"),
        (json!({"profile": ["b", true]}), TypeMismatch, "profile"),
        (json!({"profile": {"trusted": false}}), UnknownKey, "profile.trusted"),
        (json!({"profile": {"trusted": null}}), UnknownKey, "profile.trusted"),
        (json!({"profile": {"verifed": false}}), UnknownKey, "profile.verifed"),
        (json!({"profile": null}), Forbidden, "profile"),
        (json!({"others": []}), Forbidden, "others"),
        (json!({"others": [{"short_bio": "new"}]}), Forbidden, "others"),
    ] {
        let text = refused(&view(), &ada(), body, kind, path);
        assert!(!text.split_once(": ").unwrap().1.contains("verified"), "{text}");
    }
}

#[test]
fn hidden_parts_of_a_new_value_take_their_defaults() {
    let blank = User::default();
    let new = patched(
        &view(),
        &blank,
        json!({"profile": {"short_bio": "a"}, "others": [{"short_bio": "b"}]}),
    );
    assert_eq!((new.profile, new.others), (Some(profile("a", false)), vec![profile("b", false)]));
    for (body, kind, path) in [
        (json!({"profile": {"short_bio": "", "verified": false}}), Forbidden, "profile.verified"),
        (json!({"profile": {"short_bio": "", "trusted": true}}), UnknownKey, "profile.trusted"),
        (json!({"profile": ["", true]}), TypeMismatch, "profile"),
        (json!({"others": [{"short_bio": ""}, ["", true]]}), TypeMismatch, "others[1]"),
        (json!({"others": [{"short_bio": "", "trusted": true}]}), UnknownKey, "others[0].trusted"),
    ] {
        refused(&view(), &blank, body, kind, path);
    }
    let text = refused(
        &policy().exclude("**.short_bio"),
        &blank,
        json!({"profile": {}}),
        Forbidden,
        "profile",
    );
    assert!(!text.contains("short_bio"), "{text}");
}

#[test]
fn a_struct_that_reads_itself_from_text_is_no_way_in() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(from = "String")]
    struct Role {
        is_admin: bool,
    }
    impl From<String> for Role {
        fn from(text: String) -> Self {
            Self { is_admin: text == "admin" }
        }
    }
    let old: BTreeMap<String, Role> = map([]);
    refused(&policy().exclude("**.is_admin"), &old, json!({"me": "admin"}), TypeMismatch, "me");
}

#[test]
fn the_body_and_its_errors_have_the_names_that_go_out() {
    let rules = view().rename_all(Case::Camel).rename("others", "aliases");
    let body = json!({"displayName": "A.", "labels": {"fooBar": 1}, "profile": {"shortBio": "a"}, "aliases": [{"shortBio": "b"}]});
    let new = patched(&rules, &User::default(), body);
    assert_eq!(new.labels, map([("fooBar".into(), Some(1))]));
    assert_eq!((new.profile, new.others), (Some(profile("a", false)), vec![profile("b", false)]));

    let text = refused(&rules, &ada(), json!({"display_name": "x"}), UnknownKey, "display_name");
    assert!(text.ends_with("the nearest field is `displayName`"), "{text}");
    let blank = &User::default();
    refused(&rules, blank, json!({"others": []}), UnknownKey, "others");
    refused(
        &rules,
        blank,
        json!({"aliases": [{"short_bio": ""}]}),
        UnknownKey,
        "aliases[0].short_bio",
    );
    refused(
        &rules,
        blank,
        json!({"aliases": [{"shortBio": 1}]}),
        TypeMismatch,
        "aliases[0].shortBio",
    );
    refused(&rules, blank, json!({"displayName": null}), MissingKey, "displayName");
    let text = refused(
        &policy().rename_all(Case::Camel),
        blank,
        json!({"profile": {}}),
        MissingKey,
        "profile",
    );
    assert!(text.ends_with("missing field `shortBio`"), "{text}");
}

#[test]
fn the_keys_of_a_new_map_are_data() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Doc {
        free_form: Option<Json>,
    }
    let data = json!({"fooBar": {"bazQux": [{"aB": 1, "a_b": 2}]}});
    let new = patched(
        &policy().rename_all(Case::Camel),
        &Doc { free_form: None },
        json!({"freeForm": data}),
    );
    assert_eq!(new.free_form, Some(data));
}

#[test]
fn what_was_shown_comes_back_as_no_change() {
    let shout = |text: Value| Ok(text.as_str().map(str::to_uppercase).into());
    for rules in [
        view(),
        view().rename_all(Case::Kebab).sort_keys().exclude_empty().prune_empty(),
        policy().redact("<str>, profile").transform("**.short_bio", shout),
        policy().computed("Profile", "url", |this| this.get("short_bio")),
        policy().exclude("api_key").rename("display_name", "api_key"),
        policy().rule_fn(|it| {
            Ok(if it.name() == Some("api_key") { Action::Replace(0.into()) } else { Action::Keep })
        }),
    ] {
        assert_echo_changes_nothing(&rules, &ada());
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Odd(f32, #[serde(with = "serde_bytes")] Vec<u8>, u128, HashSet<Profile>);
    let set = (0..20).map(|n| profile(&n.to_string(), n < 9)).collect();
    assert_echo_changes_nothing(&view(), &map([(7, Odd(0.1, vec![1], 2, set))]));

    let old = User { labels: map([("a".into(), None)]), ..ada() };
    assert!(patched(&view(), &old, json!({"labels": {"a": null}})).labels.is_empty());
}

#[test]
fn a_masked_member_can_be_written_but_never_with_its_mask() {
    assert_eq!(patched(&view(), &ada(), json!({"api_key": "new"})).api_key, "new");
    let rules = policy().redact("**.short_bio");
    let both = json!({"others": [{"short_bio": "[REDACTED]"}, {"short_bio": "b"}]});
    refused(&rules, &ada(), both, TypeMismatch, "others[0].short_bio");
    let body = json!({"profile": {"short_bio": "[REDACTED]"}});
    refused(&rules, &User::default(), body, TypeMismatch, "profile.short_bio");

    let initial =
        policy().transform("**.short_bio", |it| Ok(it.as_str().map(|it| &it[..1]).into()));
    let both = json!({"others": [{"short_bio": "a"}, {"short_bio": "b"}]});
    refused(&initial, &ada(), both, TypeMismatch, "others[0].short_bio");
    // A mask around a hidden member is no way to it.
    refused(
        &view().redact("profile"),
        &ada(),
        json!({"profile": {"verified": false}}),
        Forbidden,
        "profile.verified",
    );
}

#[test]
fn a_computed_field_can_only_be_sent_back() {
    let rules = policy().computed("Profile", "url", |this| this.get("short_bio"));
    refused(&rules, &ada(), json!({"profile": {"url": "x"}}), Forbidden, "profile.url");
    refused(
        &rules,
        &User::default(),
        json!({"profile": {"short_bio": "", "url": ""}}),
        Forbidden,
        "profile.url",
    );
    let new = patched(&rules, &ada(), json!({"others": [{"short_bio": "b", "url": "aunt"}]}));
    assert_eq!(new.others, [profile("b", false)]);
    refused(
        &policy().dict_factory(|it| Ok(it.into())),
        &ada(),
        json!({}),
        ErrorKind::Unsupported,
        "",
    );
}

#[test]
fn an_unfilled_member_is_not_hidden() {
    let blank = User::default();
    for rules in [
        policy().exclude_none().exclude_empty().prune_empty().exclude_defaults(&blank),
        policy().include("display_name, profile.short_bio"),
    ] {
        let new =
            patched(&rules, &blank, json!({"display_name": "A.", "profile": {"short_bio": "a"}}));
        assert_eq!((new.display_name.as_str(), new.profile), ("A.", Some(profile("a", false))));
        assert_eq!(patched(&rules, &blank, json!({"profile": null})), blank);
    }
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Token(String);

#[derive(Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
struct Keys {
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        serialize_with = "asdict::tag::secret"
    )]
    token: Option<Token>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    owner: Option<Profile>,
}

#[test]
fn success_does_not_tell_whether_a_secret_is_set() {
    let by_name = policy().filter(|field| field.name() != Some("token"));
    let by_selector =
        ["**.token", "Keys::token", "#secret", "<Token>"].map(|it| policy().exclude(it));
    for rules in by_selector.iter().chain([&by_name, &policy().include("**.owner")]) {
        for token in [None, Some(Token("s3cr3t".into()))] {
            let old = map([(0, Keys { token, owner: None })]);
            refused(rules, &old, json!({"0": {"token": null}}), Forbidden, "0.token");
            refused(rules, &old, json!({"0": {"token": "s3cr3t"}}), Forbidden, "0.token");
            refused(rules, &old, json!({"0": null}), Forbidden, "0");
            assert_eq!(patched(rules, &old, json!({"0": {"owner": null}})), old);
            assert!(
                !refused(rules, &old, json!({"0": {"tokn": 1}}), UnknownKey, "0.tokn")
                    .contains("token")
            );
        }
    }
}

#[test]
fn a_change_of_variant_neither_shows_nor_sets_a_secret() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(tag = "type")]
    enum Note {
        Private {
            #[serde(serialize_with = "asdict::tag::secret")]
            text: String,
        },
        Public {
            text: String,
        },
    }
    let (private, public) = (Note::Private { text: "a".into() }, Note::Public { text: "a".into() });
    refused(&policy().exclude("#secret"), &private, json!({"type": "Public"}), Forbidden, "");
    refused(&policy().redact("#secret"), &private, json!({"type": "Public"}), Forbidden, "");
    refused(&policy().exclude("#secret"), &public, json!({"type": "Private"}), Forbidden, "");
    let shown = json!({"type": "Public", "text": "b"});
    assert_eq!(
        patched(&policy().redact("#secret"), &private, shown),
        Note::Public { text: "b".into() }
    );
}

#[test]
fn a_field_that_is_never_written_needs_an_include_that_names_it() {
    #[derive(Serialize, Deserialize, Debug, Default, PartialEq)]
    struct Login {
        name: String,
        id: u8,
        #[serde(default, skip_serializing)]
        new_password: Option<String>,
    }
    let (old, body) = (Login::default(), json!({"newPassword": "x"}));
    let camel = || policy().rename_all(Case::Camel);
    for rules in [camel().include("new_password"), camel().include("Login::new_password")] {
        assert_eq!(patched(&rules, &old, body.clone()).new_password.unwrap(), "x");
        refused(&rules, &old, json!({"new_password": "x"}), UnknownKey, "new_password");
        refused(&rules, &old, json!({"newPassword": 1}), TypeMismatch, "newPassword");
    }
    let both = camel().include("new_password").exclude("new_*");
    for rules in [
        camel(),
        camel().include("*"),
        camel().include("new_*"),
        camel().include("**.new_password"),
        both,
    ] {
        refused(&rules, &old, body.clone(), UnknownKey, "newPassword");
        refused(&rules, &old, json!({"newPassword": 1}), UnknownKey, "newPassword");
    }
    refused(&policy().include("typo"), &old, json!({"typo": 1}), UnknownKey, "typo");
}

#[test]
fn nothing_is_lost_in_silence() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Stored {
        name: String,
        #[serde(skip)]
        hash: u8,
        #[serde(skip)]
        salt: u8,
    }
    let (old, all) = (Stored { name: "a".into(), hash: 1, salt: 2 }, policy().build().unwrap());
    assert!(refused(&policy(), &old, json!({}), Lossy, "").contains("patch_keeping"));
    let half = all.patch_keeping(&old, dict! {}, |old, new| new.hash = old.hash);
    assert_error(&half.unwrap_err(), Lossy, "");
    let keep = |old: &Stored, new: &mut Stored| (new.hash, new.salt) = (old.hash, old.salt);
    let new = all.patch_keeping(&old, dict! { "name" => "b" }, keep).unwrap();
    assert_eq!(new, Stored { name: "b".into(), ..old });
}

#[test]
fn no_error_quotes_a_value_or_lists_the_fields() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Host {
        #[serde(deserialize_with = "quoting")]
        name: String,
        secret_pin: u8,
    }
    fn quoting<'de, D: serde::Deserializer<'de>>(input: D) -> Result<String, D::Error> {
        let name = String::deserialize(input)?;
        if name.is_empty() { Ok(name) } else { Err(serde::de::Error::custom(name)) }
    }
    let (rules, old) =
        (policy().exclude("secret_pin"), Host { name: String::new(), secret_pin: 1 });
    let text = refused(&rules, &old, json!({"name": "s3cr3t"}), TypeMismatch, "name");
    assert_eq!(text, "at name: the type does not take this value");
    let text = refused(&rules, &old, json!({"secret_pn": 1}), UnknownKey, "secret_pn");
    assert_eq!(text, "at secret_pn: unknown key");
}

#[test]
fn a_huge_or_deep_body_is_refused() {
    let all = policy().build().unwrap();
    for value in [Value::None, 1.into()] {
        let wide: asdict::Dict = (0..20_000).map(|n| (format!("k{n}"), value.clone())).collect();
        assert_error(&all.patch(&ada(), wide).unwrap_err(), UnknownKey, "k0");
    }
    let deep = (0..300).fold(dict! {}, |inner, _| dict! { "labels" => inner });
    assert_error(&all.patch(&ada(), deep).unwrap_err(), ErrorKind::TooDeep, "");
    refused(&policy(), &ada(), json!([]), ErrorKind::NotADict, "");
}

#[test]
fn a_body_as_deep_as_the_limit_fits_the_stack() {
    let deep = (0..250).fold(json!(1), |inner, _| json!({"a": inner}));
    let rules = policy().exclude("**.b").rename_all(Case::Camel);
    assert!(patched(&rules, &json!({}), deep.clone()) == deep);
}
