//! Talks to the server over HTTP.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::sync::mpsc;

use asdict::Schema;
use serde_json::{Value as Json, json};
use tokio::net::TcpListener;

use crate::App;
use crate::order::Order;

struct Server {
    address: SocketAddr,
    audit: mpsc::Receiver<String>,
}

fn new_order() -> Json {
    let lines = json!([{"sku": "bolt", "quantity": 2}, {"sku": "nut", "quantity": 5}]);
    json!({"shipTo": {"city": "Bath", "phone": "01225 496 042", "doorCode": "s3cr3t"}, "lines": lines})
}

impl Server {
    /// A server that holds one order.
    async fn start() -> Self {
        let (listener, (lines, audit)) =
            (TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap(), mpsc::channel());
        let server = Self { address: listener.local_addr().unwrap(), audit };
        tokio::spawn(super::serve(
            listener,
            App::new(move |line| lines.send(line).unwrap()).unwrap(),
        ));
        assert_eq!(server.send("owner", "POST /orders", new_order()).await.0, 201);
        server
    }

    /// The status and the body of one request.
    async fn send(&self, role: &str, target: &str, body: Json) -> (u16, Json) {
        let (address, body) = (self.address, body.to_string());
        let request = format!(
            "{target} HTTP/1.0\r\nAuthorization: Bearer demo-{role}\r\n\
             Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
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
        let status = head.split(' ').nth(1).unwrap().parse().unwrap();
        assert_eq!(head.contains("application/problem+json"), status >= 400, "{head}");
        assert!(!body.contains("s3cr3t") && (role == "admin" || !body.contains("321")), "{body}");
        (status, serde_json::from_str(body).unwrap())
    }

    async fn get(&self, role: &str, path: &str) -> (u16, Json) {
        self.send(role, &format!("GET {path}"), Json::Null).await
    }

    async fn patch(&self, role: &str, body: Json) -> (u16, Json) {
        self.send(role, "PATCH /orders/1", body).await
    }
}

#[tokio::test]
async fn each_role_gets_its_view() {
    let server = Server::start().await;
    for (role, ship_to, has_cost) in [
        ("owner", json!({"city": "Bath", "phone": "01225 496 042"}), false),
        ("support", json!({"city": "Bath", "phone": "****42"}), false),
        (
            "admin",
            json!({"city": "Bath", "phone": "01225 496 042", "doorCode": "[REDACTED]"}),
            true,
        ),
    ] {
        let (_, order) = server.get(role, "/orders/1").await;
        assert_eq!(
            (&order["shipTo"], order["lines"][0].get("cost").is_some()),
            (&ship_to, has_cost)
        );
    }
    assert_eq!(server.get("stranger", "/orders/1").await.0, 401);
    assert_eq!(server.get("owner", "/orders/2").await.0, 404);
}

#[tokio::test]
async fn a_client_picks_fields_and_a_hidden_one_is_as_unknown_as_a_typo() {
    let server = Server::start().await;
    let picked = json!({"id": 1, "lines": [{"lineId": 1}, {"lineId": 2}]});
    assert_eq!(server.get("owner", "/orders/1?fields=id,lines(lineId)").await, (200, picked));
    for field in ["cost", "cots"] {
        let (status, problem) =
            server.get("owner", &format!("/orders/1?fields=lines.{field}")).await;
        assert_eq!((status, &problem["errors"][0]["detail"]), (400, &json!("no such field")));
    }
    assert_eq!(server.get("owner", "/orders/1?fields=**.cost").await.0, 400);
}

#[tokio::test]
async fn an_order_that_is_read_and_edited_is_taken_and_audited() {
    let server = Server::start().await;
    let (_, mut order) = server.get("owner", "/orders/1").await;
    order["lines"] = json!([order["lines"][1], {"sku": "pin", "quantity": 1}]);
    order["shipTo"]["doorCode"] = "s3cr3t too".into();
    assert_eq!(server.patch("owner", order).await.0, 200);
    assert_eq!(
        server.patch("owner", json!({"lines": {"2": {"quantity": 6}}})).await.1["lines"][0]["quantity"],
        6
    );
    let expected = [
        "owner changed shipTo.doorCode: '[REDACTED]' -> '[REDACTED]'",
        "owner changed lines{lineId = 1}: removed {'lineId': 1, 'sku': 'bolt', 'quantity': 2, 'price': 500, 'cost': 321}",
        "owner changed lines{lineId = 3}: added {'lineId': 3, 'sku': 'pin', 'quantity': 1, 'price': 500, 'cost': 321}",
        "owner changed lines{lineId = 2}.quantity: 5 -> 6",
    ];
    assert_eq!(Vec::from_iter(server.audit.try_iter()), expected);
}

#[tokio::test]
async fn a_role_changes_only_what_it_may_write() {
    let server = Server::start().await;
    let change = json!({"lines": {"1": {"quantity": 9}}});
    assert_eq!(server.patch("support", change.clone()).await.0, 403);
    assert_eq!(server.patch("support", json!({"note": "called"})).await.0, 200);
    assert_eq!(server.send("support", "POST /orders", new_order()).await.0, 403);
    assert_eq!(server.patch("owner", json!({"status": "Sent"})).await.0, 403);
    assert_eq!(server.patch("admin", json!({"status": "Sent"})).await.0, 200);
    assert_eq!(server.patch("owner", change).await.0, 403);
    assert_eq!(server.get("owner", "/orders/1").await.1["lines"][0]["quantity"], 2);
}

#[tokio::test]
async fn a_bad_body_is_answered_with_all_its_mistakes() {
    let body = json!({"id": 7, "lines": [{"quantity": -1, "sku": "a"}], "shipTo": {"city": "Bath"}, "ntoe": ""});
    let (status, problem) = Server::start().await.send("owner", "POST /orders", body).await;
    let errors = json!([
        {"pointer": "/id", "detail": "this member is read-only"},
        {"pointer": "/lines/0/quantity", "detail": "expected u8, found an integer that does not fit"},
        {"pointer": "/ntoe", "detail": "unknown key; the nearest field is `note`"},
        {"pointer": "/shipTo", "detail": "missing field `phone`"},
    ]);
    assert_eq!(
        (status, problem),
        (400, json!({"title": "Bad Request", "status": 400, "errors": errors}))
    );
}

#[tokio::test]
async fn each_roles_document_is_true_of_its_responses() {
    let server = Server::start().await;
    for role in ["owner", "support", "admin"] {
        let (_, document) = server.get(role, "/openapi.json").await;
        assert_eq!(document.to_string().contains("cost"), role == "admin");
        let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
        compiler.add_resource("urn:orders", document).unwrap();
        let mut body = new_order();
        body["status"] = "Draft".into();
        let posted = server
            .send(role, "POST /orders", if role == "admin" { body } else { new_order() })
            .await;
        for (route, (status, order)) in [
            ("~1orders~1%7Bid%7D/get", server.get(role, "/orders/1").await),
            ("~1orders~1%7Bid%7D/patch", server.patch(role, json!({"note": role})).await),
            ("~1orders/post", posted),
        ] {
            if role == "support" && route.ends_with("post") {
                continue;
            }
            let place = format!(
                "urn:orders#/paths/{route}/responses/{status}/content/application~1json/schema"
            );
            let schema = compiler.compile(&place, &mut schemas).unwrap();
            schemas.validate(&order, schema).unwrap();
            assert!(schemas.validate(&json!({"id": "1"}), schema).is_err());
        }
    }
}

/// A field that is added to `Order` shows up here, until someone decides who may see and write it.
#[test]
fn each_field_was_decided_on() {
    let [owner, support, admin] =
        crate::Roles::new().unwrap().all.map(|role| role.policy.check(&Schema::of::<Order>()));
    let shown = "id status note ship_to.city lines[*].line_id lines[*].sku lines[*].quantity lines[*].price";
    assert_eq!((support.exposed().join(" "), support.writable()), (shown.into(), vec!["note"]));
    assert_eq!(
        owner.writable().join(" "),
        "note ship_to.city ship_to.phone ship_to.door_code lines[*].sku lines[*].quantity"
    );
    for report in [owner, support, admin] {
        assert!(report.unmatched().is_empty() && report.unchecked().is_empty(), "{report}");
    }
}
