//! Talks to the server over HTTP.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpStream};

use tokio::net::TcpListener;

/// The status and the body of one request to a new server.
async fn get(role: &str, fields: Option<&str>) -> (u16, String) {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(super::serve(listener));

    let escape = |text: &str| text.bytes().map(|byte| format!("%{byte:02X}")).collect::<String>();
    let query = fields.map(|fields| format!("?fields={}", escape(fields))).unwrap_or_default();
    let request =
        format!("GET /account{query} HTTP/1.0\r\nAuthorization: Bearer demo-{role}\r\n\r\n");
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

#[tokio::test]
async fn each_role_gets_its_view() {
    let admin = r#"{"id":1,"owner":{"name":"Ada","email":"ada@example.com"},"balance":250}"#;
    let merchant = r#"{"id":1,"owner":{"name":"Ada","email":"[REDACTED]"}}"#;
    assert_eq!(get("admin", None).await, (200, admin.into()));
    assert_eq!(get("merchant", None).await, (200, merchant.into()));
    assert_eq!(get("stranger", None).await, (401, String::new()));
}

#[tokio::test]
async fn a_client_picks_fields() {
    let picked = r#"{"owner":{"name":"Ada"},"balance":250}"#;
    assert_eq!(get("admin", Some("balance, owner.name")).await, (200, picked.into()));
    let grouped = r#"{"id":1,"owner":{"name":"Ada"}}"#;
    assert_eq!(get("admin", Some("id,owner(name)")).await, (200, grouped.into()));
    assert_eq!(get("admin", Some("")).await, (200, "{}".into()));
}

#[tokio::test]
async fn a_bad_selector_gets_a_400_with_the_message() {
    let (status, message) = get("admin", Some("id, rows[-1]")).await;
    assert_eq!(status, 400);
    assert!(message.contains("position 10") && message.contains("cannot be negative"), "{message}");
}

#[tokio::test]
async fn a_mistyped_field_gets_a_400_with_the_clients_own_text() {
    let refusal = "no such field: owner.pasword, idd".to_owned();
    assert_eq!(get("merchant", Some("owner(name,pasword),idd")).await, (400, refusal));
    assert_eq!(get("admin", Some(&"id,".repeat(400))).await.0, 400);
}

/// A field that is added to `Account` shows up here, until someone decides who may see it.
#[test]
fn each_field_that_a_role_sees_was_decided_on() {
    let views = super::Views::new().unwrap();
    let [admin, merchant] = [&views.admin, &views.merchant].map(|view| view.check(&views.schema));
    assert_eq!(admin.exposed(), ["id", "owner.name", "owner.email", "balance"]);
    assert_eq!(merchant.exposed(), ["id", "owner.name"]);
    assert!(merchant.unmatched().is_empty() && merchant.unchecked().is_empty(), "{merchant}");
}

#[tokio::test]
async fn no_request_widens_the_view() {
    assert_eq!(get("merchant", Some("id, balance")).await, (200, r#"{"id":1}"#.into()));
    let wide =
        ["*", "**", "**.pass*", "Owner::*", "Account::balance", r#"owner["email"]"#, "#secret"];
    for fields in wide {
        let (status, body) = get("merchant", Some(fields)).await;
        assert_eq!(status, 200, "{fields}: {body}");
        assert!(!["s3cr3t", "250", "ada@"].iter().any(|secret| body.contains(secret)), "{body}");
    }
}
