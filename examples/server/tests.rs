//! Talks to the server over HTTP.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::sync::{Arc, mpsc};

use asdict::Schema;
use tokio::net::TcpListener;

use crate::App;
use crate::account::Account;

/// The status and the body of one request.
async fn send(app: &Arc<App>, role: &str, target: &str, body: &str) -> (u16, String) {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(super::serve(listener, app.clone()));

    let request = format!(
        "{target} HTTP/1.0\r\nAuthorization: Bearer demo-{role}\r\n\
         Content-Type: application/merge-patch+json\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    );
    let exchange = tokio::task::spawn_blocking(move || {
        let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        response
    });
    let response = exchange.await.unwrap();
    let (head, body) = response.split_once("\r\n\r\n").unwrap();
    (head.split(' ').nth(1).unwrap().parse().unwrap(), body.to_owned())
}

async fn get(role: &str, fields: Option<&str>) -> (u16, String) {
    let escape = |text: &str| text.bytes().map(|byte| format!("%{byte:02X}")).collect::<String>();
    let query = fields.map(|fields| format!("?fields={}", escape(fields))).unwrap_or_default();
    send(&App::new(drop).unwrap(), role, &format!("GET /account{query}"), "").await
}

#[tokio::test]
async fn each_role_gets_its_view() {
    let admin = r#"{"id":1,"owner":{"displayName":"Ada","email":"ada@example.com","apiKey":"[REDACTED]"},"creditLimit":250}"#;
    let merchant =
        r#"{"id":1,"owner":{"displayName":"Ada","email":"[REDACTED]","apiKey":"[REDACTED]"}}"#;
    assert_eq!(get("admin", None).await, (200, admin.into()));
    assert_eq!(get("merchant", None).await, (200, merchant.into()));
    assert_eq!(get("stranger", None).await, (401, String::new()));
}

#[tokio::test]
async fn a_client_picks_fields_by_the_names_that_it_sees() {
    let picked = r#"{"owner":{"displayName":"Ada"},"creditLimit":250}"#;
    assert_eq!(get("admin", Some("creditLimit, owner.displayName")).await, (200, picked.into()));
    let grouped = r#"{"id":1,"owner":{"displayName":"Ada"}}"#;
    assert_eq!(get("admin", Some("id,owner(displayName)")).await, (200, grouped.into()));
    assert_eq!(get("admin", Some("")).await, (200, "{}".into()));
}

#[tokio::test]
async fn a_bad_selector_gets_a_400_with_the_message() {
    let (status, message) = get("admin", Some("id, rows[-1]")).await;
    assert_eq!(status, 400);
    assert!(message.contains("position 10") && message.contains("cannot be negative"), "{message}");
    assert_eq!(get("admin", Some(&"id,".repeat(400))).await.0, 400);
}

#[tokio::test]
async fn a_hidden_field_and_a_typo_get_the_same_400() {
    for field in ["creditLimit", "creditLimt", "owner.resetCode", "owner.display_name", "**.reset*"]
    {
        assert_eq!(get("merchant", Some(field)).await, (400, format!("no such field: {field}")));
    }
}

/// A field that is added to `Account` shows up here, until someone decides who may see it.
#[test]
fn each_field_that_a_role_sees_was_decided_on() {
    let (roles, schema) = (crate::Roles::new().unwrap(), Schema::of::<Account>());
    let [admin, merchant] = [&roles.admin, &roles.merchant].map(|role| role.reads.check(&schema));
    assert_eq!(admin.exposed(), ["id", "owner.display_name", "owner.email", "credit_limit"]);
    assert_eq!(merchant.exposed(), ["id", "owner.display_name"]);
    for report in [&roles.admin, &roles.merchant].map(|role| role.writes.check(&schema)) {
        assert!(report.unmatched().is_empty() && report.unchecked().is_empty(), "{report}");
    }
}

#[tokio::test]
async fn no_request_widens_the_view() {
    for fields in ["*", "**", "Owner::*", "Account::*", r#"owner["email"]"#, "#secret"] {
        let (status, body) = get("merchant", Some(fields)).await;
        assert_eq!(status, 200, "{fields}: {body}");
        let secrets = ["s3cr3t", "250", "ada@", "8642"];
        assert!(!secrets.iter().any(|secret| body.contains(secret)), "{body}");
    }
}

#[tokio::test]
async fn a_patch_keeps_the_hash_and_the_masked_key_and_is_audited() {
    let (lines, audit) = mpsc::channel();
    let app = App::new(move |line| lines.send(line).unwrap()).unwrap();
    let form = r#"{"owner":{"displayName":"A.","apiKey":"[REDACTED]"}}"#;
    let (status, body) = send(&app, "admin", "PATCH /account", form).await;
    assert!(status == 200 && body.contains(r#""displayName":"A.""#), "{body}");
    {
        let owner = &app.account.lock().await.owner;
        assert_eq!((&*owner.password_hash, &*owner.api_key), ("9f86d081", "s3cr3t"));
    }
    assert_eq!(send(&app, "admin", "PATCH /account", r#"{"owner":{"apiKey":"new"}}"#).await.0, 200);
    let expected = [
        "admin changed owner.displayName: 'Ada' -> 'A.'",
        "admin changed owner.apiKey: '[REDACTED]' -> '[REDACTED]'",
    ];
    assert_eq!(Vec::from_iter(audit.try_iter()), expected);
}

#[tokio::test]
async fn a_patch_that_is_refused_changes_nothing() {
    let app = App::new(|line| panic!("{line}")).unwrap();
    for (role, body, status, message) in [
        ("admin", r#"{"id":2}"#, 403, "at id: this member cannot be set"),
        (
            "merchant",
            r#"{"owner":{"displayName":"A."},"creditLimit":250}"#,
            403,
            "at creditLimit: this member cannot be set",
        ),
        ("admin", r#"{"owner":{"passwordHash":""}}"#, 400, "at owner.passwordHash: unknown key"),
        (
            "admin",
            r#"{"creditLimit":"a lot"}"#,
            400,
            "at creditLimit: expected i64, found a string",
        ),
        ("admin", r#"{"owner":["a","b","c",1]}"#, 400, "at owner: expected a dict"),
        ("admin", "[]", 400, "a patch must be a dict"),
        ("stranger", "{}", 401, ""),
    ] {
        let answer = send(&app, role, "PATCH /account", body).await;
        assert!(answer.0 == status && answer.1.starts_with(message), "{body}: {answer:?}");
    }
    assert!(*app.account.lock().await == Account::sample());
}
