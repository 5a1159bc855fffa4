//! An axum server with one policy for each of the roles `owner`, `support` and `admin`.
//!
//! ```sh
//! cargo run --example server [-- PORT]
//! as() { role=$1 path=$2; shift 2; curl -H "Authorization: Bearer demo-$role" "http://127.0.0.1:3000/$path" "$@"; }
//! as owner orders --json '{"shipTo":{"city":"Bath","phone":"01225 496 000"},"lines":[{"sku":"bolt","quantity":2}]}'
//! as owner orders/1 -X PATCH --json '{"lines":{"1":{"quantity":3}}}'
//! as support 'orders/1?fields=id,shipTo(phone)'
//! as support openapi.json
//! ```

mod openapi;
mod order;
mod problem;
mod roles;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::error::Error;
use std::net::Ipv4Addr;
use std::sync::Arc;

use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, routing};
use serde::Deserialize;
use tokio::net::TcpListener;
use tokio::sync::Mutex;

use self::order::Order;
use self::problem::Problem;
use self::roles::Roles;

struct App {
    roles: Roles,
    store: Mutex<Store>,
    audit: Box<dyn Fn(String) + Send + Sync>,
}

/// Stands in for your database.
#[derive(Default)]
struct Store {
    orders: HashMap<usize, Order>,
    last_line_id: u32,
}

impl App {
    fn new(audit: impl Fn(String) + Send + Sync + 'static) -> asdict::Result<Arc<Self>> {
        Ok(Arc::new(Self { roles: Roles::new()?, store: Mutex::default(), audit: Box::new(audit) }))
    }
}

fn json_response(status: StatusCode, json: String) -> Response {
    (status, [(header::CONTENT_TYPE, "application/json")], json).into_response()
}

#[derive(Deserialize)]
struct Params {
    fields: Option<String>,
}

async fn get_order(
    State(app): State<Arc<App>>,
    Path(id): Path<usize>,
    Query(params): Query<Params>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let role = app.roles.of(&headers).ok_or(StatusCode::UNAUTHORIZED)?;
    let store = app.store.lock().await;
    let order = store.orders.get(&id).ok_or(StatusCode::NOT_FOUND)?;
    let json = match params.fields {
        // The client's policy sees only what the role's has let through.
        Some(fields) => role.seen.select(&fields)?.to_json(&role.policy.apply(order))?,
        None => role.policy.to_json(order)?,
    };
    Ok(json_response(StatusCode::OK, json))
}

async fn post_order(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    Json(body): Json<serde_json::Value>,
) -> Result<Response, Problem> {
    let role = app.roles.of(&headers).ok_or(StatusCode::UNAUTHORIZED)?;
    // This role can write too little to make an order.
    if role.name == "support" {
        return Err(StatusCode::FORBIDDEN.into());
    }
    let mut order: Order = role.policy.create(body)?;
    let mut store = app.store.lock().await;
    order.id = store.orders.len() + 1;
    order.complete_lines(&mut store.last_line_id);
    let json = role.policy.to_json(&order)?;
    store.orders.insert(order.id, order);
    Ok(json_response(StatusCode::CREATED, json))
}

async fn patch_order(
    State(app): State<Arc<App>>,
    Path(id): Path<usize>,
    headers: HeaderMap,
    Json(body): Json<serde_json::Value>,
) -> Result<Response, Problem> {
    let role = app.roles.of(&headers).ok_or(StatusCode::UNAUTHORIZED)?;
    let Store { orders, last_line_id } = &mut *app.store.lock().await;
    let order = orders.get_mut(&id).ok_or(StatusCode::NOT_FOUND)?;
    let mut new = role.policy.patch(&*order, body)?;
    new.complete_lines(last_line_id);
    for change in &app.roles.audit.diff(&*order, &new)? {
        (app.audit)(format!("{} changed {change}", role.name));
    }
    *order = new;
    Ok(json_response(StatusCode::OK, role.policy.to_json(order)?))
}

async fn get_document(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let role = app.roles.of(&headers).ok_or(StatusCode::UNAUTHORIZED)?;
    Ok(json_response(StatusCode::OK, role.document.to_string()))
}

async fn serve(listener: TcpListener, app: Arc<App>) -> std::io::Result<()> {
    let routes = Router::new()
        .route("/orders", routing::post(post_order))
        .route("/orders/{id}", routing::get(get_order).patch(patch_order))
        .route("/openapi.json", routing::get(get_document));
    axum::serve(listener, routes.with_state(app)).await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let port = std::env::args().nth(1).map_or(Ok(3000), |port| port.parse())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("listening on http://{}", listener.local_addr()?);
    Ok(serve(listener, App::new(|line| println!("audit: {line}"))?).await?)
}
