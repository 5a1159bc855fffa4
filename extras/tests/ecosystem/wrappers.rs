//! Other crates' wrappers around a struct with a secret.

use std::collections::BTreeMap;

use asdict::ErrorKind::Unsupported;
use serde::Serialize;
use serde_with::{As, DisplayFromStr, Same};

use crate::support::{SECRET, USER, User, cbor, hold, json, outcome, policy};

/// Tries each kind of rule on a value that holds [`USER`]. `by_type` says whether `User::pw`
/// finds it. If not, `strict` must refuse.
#[track_caller]
fn assert_reached(value: &impl Serialize, by_type: bool) {
    let plain = serde_json::to_string(value).unwrap();
    let dropped = plain.replace(&format!(r#","pw":"{SECRET}""#), "");
    let masked = plain.replace(SECRET, "[REDACTED]");
    assert_ne!(plain, dropped);
    for selector in ["**.pw", "#secret"].into_iter().chain(by_type.then_some("User::pw")) {
        assert_eq!(json(policy().exclude(selector), value), dropped, "{selector}");
        assert_eq!(json(policy().redact(selector), value), masked, "{selector}");
        assert_eq!(
            json(policy().exclude(selector).dict_factory(|it| Ok(it.into())), value),
            dropped
        );
    }
    let included = json(policy().include("**.id"), value);
    assert!(included.contains(r#""id":1"#) && !included.contains(SECRET), "{included}");
    let strict = outcome(policy().exclude("User::pw").strict(), value);
    assert_eq!(strict, if by_type { Ok(dropped) } else { Err(Unsupported) });
    assert!(!asdict::repr(value).to_string().contains(SECRET));
}

#[derive(Serialize)]
struct Flat<T> {
    page: u8,
    #[serde(flatten)]
    inner: T,
}

#[derive(Serialize)]
struct Creds {
    pw: &'static str,
}

#[derive(Serialize)]
struct Login {
    id: u8,
    #[serde(flatten, serialize_with = "asdict::tag::secret")]
    creds: Creds,
}

const LOGIN: Login = Login { id: 1, creds: Creds { pw: SECRET } };

#[test]
fn erased_serde() {
    let erased: Box<dyn erased_serde::Serialize> = Box::new(USER);
    assert_reached(&hold(&erased), true);
    assert_reached(&vec![&erased], true);
    assert_reached(&Flat { page: 1, inner: &erased }, false);
}

#[test]
fn a_tag_on_a_flattened_field_passes_through_erased_serde() {
    let login: &dyn erased_serde::Serialize = &LOGIN;
    assert_eq!(json(policy().exclude("#secret"), &login), r#"{"id":1}"#);
    assert_eq!(asdict::repr(login).to_string(), "{'id': 1, 'pw': '[REDACTED]'}");
    assert_eq!(serde_json::to_string(login).unwrap(), r#"{"id":1,"pw":"S3CR3T"}"#);
}

#[test]
fn an_error_keeps_its_kind_and_path_through_erased_serde() {
    let value: Box<dyn erased_serde::Serialize> = Box::new(hold(BTreeMap::from([((1, 2), 3)])));
    let error = asdict::to_json(&hold(value)).unwrap_err();
    assert_eq!(
        (error.kind(), error.path().to_string()),
        (asdict::ErrorKind::InvalidKey, "item.item".into())
    );
}

macro_rules! typetagged {
    ($name:ident $($options:tt)*) => {
        #[typetag::serialize($($options)*)]
        trait $name {}
        #[typetag::serialize]
        impl $name for User {}
        #[typetag::serialize]
        impl $name for Login {}
        #[typetag::serialize]
        impl $name for Password {}
    };
}

#[derive(Serialize)]
struct Password(#[serde(serialize_with = "asdict::tag::secret")] &'static str);

typetagged!(External);
typetagged!(Internal tag = "type");
typetagged!(Adjacent tag = "type", content = "value");

#[test]
fn typetag() {
    assert_reached(&hold(&USER as &dyn External), true);
    assert_reached(&hold(&USER as &dyn Adjacent), true);
    assert_reached(&hold(&USER as &dyn Internal), false);
    let password = Password(SECRET);
    let logins = (&LOGIN as &dyn External, &LOGIN as &dyn Internal, &LOGIN as &dyn Adjacent);
    let passwords =
        (&password as &dyn External, &password as &dyn Internal, &password as &dyn Adjacent);
    let value = (logins, passwords);
    let masked = serde_json::to_string(&value).unwrap().replace(SECRET, "[REDACTED]");
    assert_eq!(json(policy().redact("#secret"), &value), masked);
}

#[derive(Serialize)]
struct Open {
    id: u8,
    #[serde(flatten)]
    creds: Creds,
}

#[test]
fn serde_with() {
    #[derive(Serialize)]
    struct ById<T: Serialize> {
        #[serde(with = "As::<BTreeMap<DisplayFromStr, Same>>")]
        users: BTreeMap<u8, T>,
    }
    assert_reached(&ById { users: [(7, USER)].into() }, true);
    let open = ById { users: [(7, Open { id: 1, creds: Creds { pw: SECRET } })].into() };
    assert_eq!(outcome(policy().exclude("Open::pw"), &open), Err(Unsupported));

    serde_with::with_prefix!(old "old_");
    #[derive(Serialize)]
    struct Prefixed {
        #[serde(flatten, with = "old")]
        user: User,
    }
    for selector in ["#secret", "**.*pw"] {
        assert_eq!(json(policy().exclude(selector), &Prefixed { user: USER }), r#"{"old_id":1}"#);
    }
}

#[test]
fn a_transcoded_value_that_is_left_out_is_still_read() {
    let input = rmp_serde::to_vec_named(&asdict::dict! {
        "pw" => "x", "id" => 1, "rows" => vec![vec!["a"], vec![], vec!["b"]], "none" => (),
    });
    let input = input.unwrap();
    let cases = [
        (policy().exclude("pw"), r#"{"id":1,"rows":[["a"],[],["b"]],"none":null}"#),
        (policy().include("id, rows[2]"), r#"{"id":1,"rows":[["b"]]}"#),
        (
            policy().redact("pw, rows[0]").exclude_none(),
            r#"{"pw":"[REDACTED]","id":1,"rows":["[REDACTED]",[],["b"]]}"#,
        ),
        (
            policy().redact("rows").exclude_empty().exclude("pw"),
            r#"{"id":1,"rows":"[REDACTED]","none":null}"#,
        ),
        (policy().filter(|it| it.name() == Some("id")).sort_keys(), r#"{"id":1}"#),
        (
            policy().exclude("#secret, User::pw, rows").dict_factory(|it| Ok(it.into())),
            r#"{"pw":"x","id":1,"none":null}"#,
        ),
    ];
    for (rules, expected) in cases {
        let policy = rules.build().unwrap();
        let mut readers = [(); 3].map(|()| rmp_serde::Deserializer::new(&input[..]));
        let [first, second, third] = readers.each_mut().map(serde_transcode::Transcoder::new);
        assert_eq!(policy.to_json(&first).unwrap(), expected);
        assert_eq!(serde_json::to_string(&policy.apply(second)).unwrap(), expected);
        let tree: asdict::Value =
            rmp_serde::from_slice(&rmp_serde::to_vec(&policy.apply(third)).unwrap()).unwrap();
        assert_eq!(asdict::to_json(&tree).unwrap(), expected);
    }
}

#[test]
fn the_wrappers_of_formats() {
    assert_reached(&bson::serde_helpers::HumanReadable(USER), true);
    let tagged = hold(ciborium::tag::Required::<_, 42>(USER));
    assert_reached(&tagged, true);
    let only_id = policy().include("item.id").build().unwrap();
    let expected = hold(ciborium::tag::Required::<_, 42>(BTreeMap::from([("id", 1)])));
    assert_eq!(cbor(&only_id.apply(&tagged)), cbor(&expected));
}

#[test]
fn every_format_gets_the_filtered_value() {
    let rules = [
        policy().exclude("**.pw"),
        policy().include("item.id"),
        policy().exclude("#secret"),
        policy().exclude("User::pw").strict(),
        policy()
            .redact("item.pw")
            .dict_factory(|mut fields| Ok((fields.remove("pw"), fields).1.into())),
    ];
    let value = hold(USER);
    for policy in rules.map(|it| it.build().unwrap()) {
        let applied = policy.apply(&value);
        assert_eq!(sonic_rs::to_string(&applied).unwrap(), r#"{"item":{"id":1}}"#);
        assert_eq!(toml::to_string(&applied).unwrap(), "[item]\nid = 1\n");
        assert_eq!(serde_norway::to_string(&applied).unwrap(), "item:\n  id: 1\n");
        let xml = quick_xml::se::to_string_with_root("a", &applied).unwrap();
        assert_eq!(xml, "<a><item><id>1</id></item></a>");
        assert!(
            ["(item:(id:1))", r#"{"item":{"id":1}}"#]
                .contains(&&*ron::to_string(&applied).unwrap())
        );
        let read: asdict::Value =
            bson::deserialize_from_slice(&bson::serialize_to_vec(&applied).unwrap()).unwrap();
        assert_eq!(read.to_string(), "{'item': {'id': 1}}");
        let context = minijinja::Value::from(minijinja::value::Serde(&applied));
        assert_eq!(serde_json::to_string(&context).unwrap(), r#"{"item":{"id":1}}"#);
    }
}

#[test]
fn an_erased_value_that_is_left_out_is_not_evaluated() {
    struct Panics;
    impl Serialize for Panics {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            panic!("this value must never be evaluated")
        }
    }
    let erased: &dyn erased_serde::Serialize = &Panics;
    let value =
        (vec![erased], BTreeMap::from([(0, erased)]), Flat { page: 1, inner: hold(erased) });
    assert_eq!(json(policy().exclude("[0][0], [1].0, [2].item"), &value), r#"[[],{},{"page":1}]"#);
}

#[test]
fn a_serializer_reads_past_a_transcoded_value_that_is_left_out() {
    let transcoded = |rules: asdict::PolicyBuilder, value: asdict::Value| {
        let input = rmp_serde::to_vec_named(&value).unwrap();
        let out = rules.build().unwrap().serializer();
        let reader = &mut rmp_serde::Deserializer::new(&input[..]);
        serde_transcode::transcode(reader, out).unwrap().to_string()
    };
    let login = || asdict::dict! { "pw" => "x", "id" => 1 }.into();
    assert_eq!(transcoded(policy().exclude("pw"), login()), "{'id': 1}");
    assert_eq!(transcoded(policy().redact("pw"), login()), "{'pw': '[REDACTED]', 'id': 1}");
    assert_eq!(transcoded(policy().exclude("[0]"), vec!["x", "y"].into()), "['y']");
}
