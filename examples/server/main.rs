//! An axum server with a view for each role, which a client narrows with `?fields=`.
//!
//! ```sh
//! cargo run --example server [-- PORT]
//! curl -H 'Authorization: Bearer demo-admin' 'http://127.0.0.1:3000/account?fields=id,owner(name)'
//! ```

#[cfg(test)]
mod tests;

use std::error::Error;
use std::net::Ipv4Addr;

use asdict::{Policy, Schema};
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, routing};
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;

/// `Deserialize` is what `Schema::of` reads.
#[derive(Serialize, Deserialize)]
struct Account {
    id: u32,
    owner: Owner,
    balance: i64,
}

#[derive(Serialize, Deserialize)]
struct Owner {
    name: String,
    email: String,
    password: String,
}

const MAX_FIELDS: usize = 1024;

fn account() -> Account {
    let owner =
        Owner { name: "Ada".into(), email: "ada@example.com".into(), password: "s3cr3t".into() };
    Account { id: 1, owner, balance: 250 }
}

#[derive(Clone)]
struct Views {
    admin: Policy,
    merchant: Policy,
    schema: Schema,
}

impl Views {
    fn new() -> asdict::Result<Self> {
        let admin = Policy::builder().exclude("**.password").build()?;
        let merchant = admin.to_builder().exclude("balance").redact("**.email").build()?;
        Ok(Self { admin, merchant, schema: Schema::of::<Account>() })
    }

    /// Fixed tokens stand in for your own authentication.
    fn of(&self, headers: &HeaderMap) -> Option<&Policy> {
        match headers.get(header::AUTHORIZATION)?.as_bytes() {
            b"Bearer demo-admin" => Some(&self.admin),
            b"Bearer demo-merchant" => Some(&self.merchant),
            _ => None,
        }
    }
}

#[derive(Deserialize)]
struct Params {
    fields: Option<String>,
}

async fn get_account(
    State(views): State<Views>,
    Query(params): Query<Params>,
    headers: HeaderMap,
) -> Response {
    let Some(view) = views.of(&headers) else { return StatusCode::UNAUTHORIZED.into_response() };
    match requested(params.fields.as_deref().unwrap_or("*"), &views.schema) {
        // The client's policy sees only what the role's has let through.
        Ok(client) => Json(client.apply(view.apply(account()))).into_response(),
        Err(message) => (StatusCode::BAD_REQUEST, message).into_response(),
    }
}

/// The policy for a client's `?fields=`, or a message that holds only the client's own text.
fn requested(fields: &str, schema: &Schema) -> Result<Policy, String> {
    if fields.len() > MAX_FIELDS {
        return Err(format!("fields is longer than {MAX_FIELDS} bytes"));
    }
    let client = Policy::builder().include(fields).build().map_err(|error| error.to_string())?;
    // The report's own text offers the nearest name, which may be that of a hidden field.
    match client.check(schema).unmatched().as_slice() {
        [] => Ok(client),
        unknown => Err(format!("no such field: {}", unknown.join(", "))),
    }
}

async fn serve(listener: TcpListener) -> Result<(), Box<dyn Error + Send + Sync>> {
    let app = Router::new().route("/account", routing::get(get_account)).with_state(Views::new()?);
    Ok(axum::serve(listener, app).await?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let port = std::env::args().nth(1).map_or(Ok(3000), |port| port.parse())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("listening on http://{}/account", listener.local_addr()?);
    serve(listener).await
}
