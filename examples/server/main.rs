//! An axum server with a view for each role, which a client narrows with `?fields=`, and a PATCH route.
//!
//! ```sh
//! cargo run --example server [-- PORT]
//! curl -H 'Authorization: Bearer demo-admin' 'http://127.0.0.1:3000/account?fields=id,owner(displayName)'
//! curl -H 'Authorization: Bearer demo-admin' -X PATCH --json '{"owner":{"displayName":"A."}}' http://127.0.0.1:3000/account
//! ```

mod account;
mod roles;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::net::Ipv4Addr;
use std::sync::Arc;

use asdict::{ErrorKind, Policy, Schema};
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, routing};
use serde::Deserialize;
use tokio::net::TcpListener;
use tokio::sync::Mutex;

use self::account::Account;
use self::roles::Roles;

const MAX_FIELDS: usize = 1024;

struct App {
    roles: Roles,
    /// Stands in for your database.
    account: Mutex<Account>,
    audit: Box<dyn Fn(String) + Send + Sync>,
}

impl App {
    fn new(audit: impl Fn(String) + Send + Sync + 'static) -> asdict::Result<Arc<Self>> {
        Ok(Arc::new(Self {
            roles: Roles::new()?,
            account: Account::sample().into(),
            audit: Box::new(audit),
        }))
    }
}

/// An answer that is no success.
type Refusal = (StatusCode, String);

const UNAUTHORIZED: Refusal = (StatusCode::UNAUTHORIZED, String::new());

#[derive(Deserialize)]
struct Params {
    fields: Option<String>,
}

async fn get_account(
    State(app): State<Arc<App>>,
    Query(params): Query<Params>,
    headers: HeaderMap,
) -> Result<Response, Refusal> {
    let role = app.roles.of(&headers).ok_or(UNAUTHORIZED)?;
    let client = requested(params.fields.as_deref().unwrap_or("*"), &role.seen)
        .map_err(|message| (StatusCode::BAD_REQUEST, message))?;
    // The client's policy sees only what the role's has let through.
    Ok(Json(client.apply(role.reads.apply(&*app.account.lock().await))).into_response())
}

/// The policy for a client's `?fields=`. `seen` has no hidden field, so one is as unknown as a typo.
fn requested(fields: &str, seen: &Schema) -> Result<Policy, String> {
    if fields.len() > MAX_FIELDS {
        return Err(format!("fields is longer than {MAX_FIELDS} bytes"));
    }
    let client = Policy::builder().include(fields).build().map_err(|error| error.to_string())?;
    match client.check(seen).unmatched().as_slice() {
        [] => Ok(client),
        unknown => Err(format!("no such field: {}", unknown.join(", "))),
    }
}

async fn patch_account(
    State(app): State<Arc<App>>,
    headers: HeaderMap,
    Json(body): Json<serde_json::Value>,
) -> Result<Response, Refusal> {
    let role = app.roles.of(&headers).ok_or(UNAUTHORIZED)?;
    let mut account = app.account.lock().await;
    let keep = |old: &Account, new: &mut Account| {
        new.owner.password_hash.clone_from(&old.owner.password_hash)
    };
    let new = role.writes.patch_keeping(&*account, body, keep).map_err(refuse)?;
    let changes = app.roles.audit.diff(&*account, &new).map_err(refuse)?;
    changes.iter().for_each(|change| (app.audit)(format!("{} changed {change}", role.name)));
    *account = new;
    Ok(Json(role.reads.apply(&*account)).into_response())
}

fn refuse(error: asdict::Error) -> Refusal {
    use ErrorKind::{Forbidden, MissingKey, NotADict, TooDeep, TypeMismatch, UnknownKey};
    match error.kind() {
        Forbidden => (StatusCode::FORBIDDEN, error.to_string()),
        UnknownKey | TypeMismatch | MissingKey | NotADict | TooDeep => {
            (StatusCode::BAD_REQUEST, error.to_string())
        }
        _ => {
            eprintln!("{error}");
            (StatusCode::INTERNAL_SERVER_ERROR, String::new())
        }
    }
}

async fn serve(listener: TcpListener, app: Arc<App>) -> std::io::Result<()> {
    let routes = routing::get(get_account).patch(patch_account);
    axum::serve(listener, Router::new().route("/account", routes).with_state(app)).await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let port = std::env::args().nth(1).map_or(Ok(3000), |port| port.parse())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("listening on http://{}/account", listener.local_addr()?);
    Ok(serve(listener, App::new(|line| println!("audit: {line}"))?).await?)
}
