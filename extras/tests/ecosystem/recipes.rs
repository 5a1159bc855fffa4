//! The steps of the manual's recipes, on a type with `flatten`, renames and `None`.

use std::io::Write;
use std::sync::Mutex;

use asdict::{Case, Policy, Report, Schema};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::support::policy;

#[derive(Serialize, Deserialize, JsonSchema)]
struct Reply {
    #[serde(rename = "reply_no")]
    number: u8,
    #[serde(flatten)]
    user: Option<User>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
struct User {
    nick_name: Option<String>,
    password: String,
}

fn reply() -> Reply {
    Reply { number: 1, user: Some(User { nick_name: None, password: "s3cr3t".into() }) }
}

fn schemas() -> [Schema; 2] {
    let written =
        SchemaSettings::default().for_serialize().into_generator().into_root_schema_for::<Reply>();
    [Schema::of::<Reply>(), Schema::from_json_schema(&written).unwrap()]
}

#[test]
fn no_field_that_a_client_sees_is_refused_and_a_hidden_one_is_like_a_typo() {
    let server = policy().exclude("**.password").rename_all(Case::Camel).build().unwrap();
    for (schema, sees_typos) in schemas().iter().zip([false, true]) {
        let answer = |fields| {
            let client = server.schema(schema).select(fields).ok()?;
            Some(client.to_json(&server.apply(reply())).unwrap())
        };
        assert_eq!(answer("replyNo, nickName").unwrap(), r#"{"replyNo":1,"nickName":null}"#);
        let unknown = (!sees_typos).then(|| "{}".to_owned());
        assert_eq!([answer("password"), answer("pasword")], [unknown.clone(), unknown]);
    }
}

#[test]
fn the_leak_test_and_the_check_at_start_up_pass_no_policy_that_leaks() {
    let passes = |report: Report| {
        let mut exposed = report.exposed();
        exposed.sort_unstable();
        report.unmatched().is_empty()
            && report.unchecked().is_empty()
            && exposed == ["nick_name", "reply_no"]
    };
    for selector in ["", "Password", "user.password", "User::password", "#secret"] {
        let leaky = policy().exclude(selector).build().unwrap();
        assert!(leaky.to_json(&reply()).unwrap().contains("s3cr3t"));
        assert!(!schemas().iter().any(|schema| passes(leaky.check(schema))), "{selector}");
        assert!(!passes(leaky.explain(&reply()).unwrap()), "{selector}");
    }
    let sound = policy().exclude("**.password").build().unwrap();
    assert!(passes(sound.check(&schemas()[1])) && passes(sound.explain(&reply()).unwrap()));
}

#[test]
fn a_structured_logger_writes_a_record_as_nested_json() {
    static LINE: Mutex<Vec<u8>> = Mutex::new(Vec::new());
    struct Capture;
    impl Write for Capture {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            LINE.lock().unwrap().write(bytes)
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let writer = structured_logger::json::new_writer(Capture);
    structured_logger::Builder::with_level("info").with_target_writer("recipe", writer).init();
    let logs: Policy = policy().redact("**.password").build().unwrap();
    log::info!(target: "recipe", reply:serde = logs.apply(reply()); "sent");
    let line: Json = serde_json::from_slice(&LINE.lock().unwrap()).unwrap();
    assert_eq!(
        line["reply"],
        json!({ "reply_no": 1, "nick_name": null, "password": "[REDACTED]" })
    );
}
