//! Policies from configuration files.

use asdict::{Policy, dict};
use serde::Serialize;

use crate::support::hold;

#[derive(Serialize)]
struct Account {
    id: u8,
    full_name: &'static str,
    tags: Vec<&'static str>,
    note: Option<u8>,
    nick: &'static str,
    api_token: u8,
    auth: Auth,
    #[serde(rename = "x.y")]
    dotted: u8,
    other: u8,
}

#[derive(Serialize)]
struct Auth {
    password: u8,
    _salt: u8,
    #[serde(serialize_with = "asdict::tag::secret")]
    pin: u8,
}

#[test]
fn the_stored_format_of_version_1_opens_whole() {
    let policies: [Policy; 3] = [
        toml::from_str(include_str!("../../../fixtures/policy-v1/policy.toml")).unwrap(),
        serde_json::from_str(include_str!("../../../fixtures/policy-v1/policy.json")).unwrap(),
        serde_norway::from_str(include_str!("../../../fixtures/policy-v1/policy.yaml")).unwrap(),
    ];
    let auth = Auth { password: 1, _salt: 2, pin: 3 };
    let account = Account {
        id: 1,
        full_name: "Ada",
        tags: vec!["a"],
        note: None,
        nick: "",
        api_token: 4,
        auth,
        dotted: 5,
        other: 6,
    };
    let expected = r#"{"apiToken":"[REDACTED]","auth":{"pin":"[REDACTED]"},"fullName":"Ada","id":1,"tags":["a"],"x.y":5}"#;
    for policy in policies {
        assert_eq!(policy.to_json(&account).unwrap(), expected);
        assert!(
            policy.to_json(&[[[[[[[[0]]]]]]]]).is_ok()
                && policy.to_json(&[[[[[[[[[0]]]]]]]]]).is_err()
        );
    }
}

#[test]
fn each_switch_sets_its_own_option() {
    let value = dict! { "b" => (), "a" => "", "C" => 1 };
    let json = |key: &str, on: bool| {
        asdict::from_dict::<Policy>(dict! { "exclude" => "c", key => on })
            .unwrap()
            .to_json(&value)
            .unwrap()
    };
    assert_eq!(json("exclude_none", true), r#"{"a":"","C":1}"#);
    assert_eq!(json("exclude_empty", true), r#"{"b":null,"C":1}"#);
    assert_eq!(json("ignore_case", true), r#"{"b":null,"a":""}"#);
    assert_eq!(json("sort_keys", true), r#"{"C":1,"a":"","b":null}"#);
    assert_eq!(json("exclude_none", false), r#"{"b":null,"a":"","C":1}"#);
}

#[test]
fn no_include_keeps_all_and_an_empty_one_keeps_nothing() {
    let json = |text| toml::from_str::<Policy>(text).unwrap().to_json(&hold(1)).unwrap();
    assert_eq!(
        [json(""), json("include = []"), json("include = ''")],
        [r#"{"item":1}"#, "{}", "{}"]
    );
}

#[test]
fn a_mistake_is_refused_by_name() {
    let yaml = |text| serde_norway::from_str::<Policy>(text).unwrap_err().to_string();
    let json = |text| serde_json::from_str::<Policy>(text).unwrap_err().to_string();
    let mistakes = [
        (
            toml::from_str::<Policy>("exlude = 'a'").unwrap_err().to_string(),
            r#"unknown policy key "exlude"; the keys are: include, exclude"#,
        ),
        (json(r#"{"redact": ["a", "b..c"]}"#), r#"position 3 of "b..c""#),
        (json(r#"{"exclude": "a", "exclude": "b"}"#), "`exclude` stands twice"),
        (json(r#"{"include": null}"#), "`include`: a selector is missing"),
        (json(r#"{"exclude": [["a"]]}"#), "expected a selector in quotes"),
        (json(r#"{"exclude_none": "yes"}"#), "policy key `exclude_none`"),
        (json(r#"{"max_depth": -1}"#), "policy key `max_depth`"),
        (json(r#"{"rename_all": "camel"}"#), r#"unknown case "camel"; the cases are: lowercase"#),
        (json("[]"), "expected a policy"),
        (yaml("redact: #secret"), "quote one that starts with #"),
        (yaml("redact:\n  - pin\n  - #secret"), "quote one that starts with #"),
        (yaml("exclude: [7]"), "expected a selector in quotes"),
    ];
    for (message, expected) in mistakes {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_stored_format_of_version_2_opens_whole() {
    #[derive(Serialize)]
    struct Token(u8);
    #[derive(Serialize)]
    struct Reply {
        #[serde(flatten)]
        auth: Auth,
    }
    let policies = [
        Policy::from_file("fixtures/policy-v2/policy.toml", |text| toml::from_str(text)),
        Policy::from_file("fixtures/policy-v2/policy.json", |text| serde_json::from_str(text)),
        Policy::from_file("fixtures/policy-v2/policy.yaml", |text| serde_norway::from_str(text)),
    ];
    let user = dict! { "id" => 1, "name" => "Ada", "other" => 2, "home" => dict! { "zip" => 3 } };
    for policy in policies.map(Result::unwrap) {
        assert_eq!(
            policy.to_json(&hold(&user)).unwrap(),
            r#"{"item":{"id":1,"name":"[REDACTED]"}}"#
        );
        assert_eq!(policy.to_json(&Token(1)).unwrap(), r#""[REDACTED]""#);
        let reply = hold(Reply { auth: Auth { password: 1, _salt: 2, pin: 3 } });
        assert_eq!(policy.to_json(&reply).unwrap_err().kind(), asdict::ErrorKind::Unsupported);
    }
}

fn from_bytes(name: &str, bytes: &[u8]) -> asdict::Result<Policy> {
    let path = std::env::temp_dir().join(format!("asdict-{}-{name}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let policy = Policy::from_file(&path, |text| toml::from_str(text));
    std::fs::remove_file(path).unwrap();
    policy
}

#[test]
fn a_file_opens_however_it_was_saved() {
    let text = "# Größe\nexclude = \"\"\"\n  é\n  b\n\"\"\"\n";
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 6] = [
        marked.clone().into(),
        text.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ];
    for bytes in files {
        let policy = from_bytes("saved.toml", &bytes).unwrap();
        assert_eq!(policy.to_json(&dict! { "é" => 1, "b" => 2, "c" => 3 }).unwrap(), r#"{"c":3}"#);
    }
}

#[test]
fn a_file_that_would_hide_nothing_by_accident_is_refused_by_name() {
    let files: [(&[u8], &str); 9] = [
        (b"", "empty or has only comments"),
        (b"\xef\xbb\xbf \r\n", "empty or has only comments"),
        (b"# exclude = 'pw'", "empty or has only comments"),
        (b"%YAML 1.2\n--- # none\n// a\n/* b\n */\n...\n", "empty or has only comments"),
        (b"\0\0\0\0", "line 1 is not UTF-8"),
        (b"sort_keys = true\nexclude = 'gr\xf6\xdfe'", "line 2 is not UTF-8"),
        (b"\xff\xfea\0b", "line 1 is not UTF-8"),
        (b"exlude = 'a'", "unknown policy key"),
        (b"exclude = 'a('", "never closed"),
    ];
    for (bytes, problem) in files {
        let message = from_bytes("bad.toml", bytes).unwrap_err().to_string();
        assert!(message.contains("bad.toml: ") && message.contains(problem), "{message}");
    }
    let missing = Policy::from_file("no such file", |text| toml::from_str(text)).unwrap_err();
    assert!(
        missing.kind() == asdict::ErrorKind::Io && missing.to_string().contains("no such file")
    );
}

#[test]
fn the_stored_format_of_version_3_opens_whole_or_names_the_feature_that_it_needs() {
    let policies = [
        Policy::from_file("fixtures/policy-v3/policy.toml", |text| toml::from_str(text)),
        Policy::from_file("fixtures/policy-v3/policy.json", |text| serde_json::from_str(text)),
        Policy::from_file("fixtures/policy-v3/policy.yaml", |text| serde_norway::from_str(text)),
    ];
    #[cfg(not(feature = "pseudonym"))]
    for message in policies.map(|it| it.unwrap_err().to_string()) {
        assert!(message.contains(r#""**.email" needs the cargo feature `pseudonym`"#), "{message}");
    }
    #[cfg(feature = "pseudonym")]
    for policy in
        policies.map(|it| it.unwrap().to_builder().pseudonym_key([0x0b; 20]).build().unwrap())
    {
        #[derive(Serialize)]
        struct Code(#[serde(serialize_with = "asdict::tag::secret")] u8);
        let value =
            (dict! { "card" => "12345678", "pin" => "12345678", "email" => "Hi There" }, Code(1));
        let expected =
            r#"[{"card":"****5678","pin":"[REDACTED]","email":"b0344c61d8db3853"},"(geheim ✱)"]"#;
        assert_eq!(policy.to_json(&value).unwrap(), expected);
    }
}

#[test]
fn a_bad_mask_is_refused_with_its_selector_and_the_forms() {
    let forms = [
        "4",
        "'last'",
        "{}",
        "{ middle = 4 }",
        "{ first = -1 }",
        "{ email = true }",
        "{ last = -1 }",
        "{ last = '4' }",
        "{ text = 1 }",
        "{ last = 4, text = 'a' }",
        "{ no = { last = 4 } }",
    ];
    for form in forms {
        let message = toml::from_str::<Policy>(&format!("[mask]\n'**.card' = {form}"))
            .unwrap_err()
            .to_string();
        assert!(message.contains(r#"the mask for "**.card" "#), "{message}");
        assert!(message.contains(r#"{ last = 4 }, { text = "***" } and "pseudonym""#), "{message}");
    }
    for yaml in [
        "mask:\n  #secret: { last: 4 }",
        "mask:\n  card:",
        "mask: card",
        "mask: { 'a..b': { last: 4 } }",
    ] {
        assert!(serde_norway::from_str::<Policy>(yaml).is_err(), "{yaml}");
    }
    let twice: Policy =
        serde_json::from_str(r#"{"mask": {"item": {"last": 1}, "item": {"last": 2}}}"#).unwrap();
    assert_eq!(twice.to_json(&hold("abcd")).unwrap(), r#"{"item":"[REDACTED]"}"#);
}

#[test]
fn the_stored_format_of_version_4_opens_whole() {
    use asdict::ErrorKind::{Forbidden, Unbound};
    use serde_json::json;

    let policies = [
        Policy::from_file("fixtures/policy-v4/policy.toml", |text| toml::from_str(text)),
        Policy::from_file("fixtures/policy-v4/policy.json", |text| serde_json::from_str(text)),
        Policy::from_file("fixtures/policy-v4/policy.yaml", |text| serde_norway::from_str(text)),
    ];
    let order = json!({
        "id": 1, "phone": "555", "status": "Open", "note": "", "password": "pw",
        "email": "ada@example.org", "token": "sk_live_123",
        "env": [{ "name": "A_KEY", "value": "k" }, { "name": "TZ", "value": "UTC" }],
        "headers": [["Cookie", "c"], ["Accept", "*/*"]],
        "lines": [{ "sku": "a", "count": 1, "price": 5 }, { "sku": "b", "count": 1, "draft": true }],
    });
    let shown = json!({
        "id": 1, "status": "Open", "note": "", "email": "****@example.org", "token": "sk_l****",
        "env": [{ "name": "A_KEY", "value": "[REDACTED]" }, { "name": "TZ", "value": "UTC" }],
        "headers": [["Cookie", "[REDACTED]"], ["Accept", "*/*"]],
        "lines": [{ "sku": "a", "count": 1, "price": 5 }],
    });
    for policy in policies.map(Result::unwrap) {
        assert_eq!(policy.to_json(&order).unwrap_err().kind(), Unbound);
        assert_eq!(policy.bind("viewer", 2).unwrap().to_value(&order).unwrap(), shown);
        let owner = policy.bind("viewer", 1).unwrap();
        assert_eq!(owner.to_value(&order).unwrap()["phone"], "555");

        let body = json!({ "note": "n", "password": "new", "lines": { "a": { "count": 2 } } });
        let mut new = owner.patch(&order, body).unwrap();
        assert_eq!(
            json!([new["note"], new["password"], new["lines"][0]["count"]]),
            json!(["n", "new", 2])
        );
        assert!(
            owner
                .diff(&order, &new)
                .unwrap()
                .to_string()
                .contains(r#"lines{sku = "a"}.count: 1 -> 2"#)
        );
        new["status"] = "Sent".into();
        for body in [
            json!({ "id": 2 }),
            json!({ "lines": { "a": { "price": 0 } } }),
            json!({ "note": "m" }),
        ] {
            assert_eq!(owner.patch(&new, body).unwrap_err().kind(), Forbidden);
        }
    }
}
