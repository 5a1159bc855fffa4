//! An axum server with a view for each role, which a client narrows with `?fields=`.
//!
//! ```sh
//! cargo run --example server [-- PORT]
//! curl -H 'Authorization: Bearer demo-admin' 'http://127.0.0.1:3000/account?fields=id,balance'
//! ```

#[cfg(test)]
mod tests;

use std::error::Error;
use std::net::Ipv4Addr;

use asdict::Policy;
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, routing};
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;

#[derive(Serialize)]
struct Account {
    id: u32,
    owner: Owner,
    balance: i64,
}

#[derive(Serialize)]
struct Owner {
    name: &'static str,
    email: &'static str,
    password: &'static str,
}

const ACCOUNT: Account = Account {
    id: 1,
    owner: Owner { name: "Ada", email: "ada@example.com", password: "s3cr3t" },
    balance: 250,
};

#[derive(Clone)]
struct Views {
    admin: Policy,
    merchant: Policy,
}

impl Views {
    fn new() -> asdict::Result<Self> {
        let admin = Policy::builder().exclude("**.password").build()?;
        let merchant =
            admin.to_builder().exclude("Account::balance").redact("Owner::email").build()?;
        Ok(Self { admin, merchant })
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

async fn account(
    State(views): State<Views>,
    Query(params): Query<Params>,
    headers: HeaderMap,
) -> Response {
    let Some(view) = views.of(&headers) else { return StatusCode::UNAUTHORIZED.into_response() };
    match Policy::builder().include(params.fields.as_deref().unwrap_or("*")).build() {
        // The client's policy sees only what the role's has let through.
        Ok(client) => Json(client.apply(view.apply(&ACCOUNT))).into_response(),
        Err(error) => (StatusCode::BAD_REQUEST, error.to_string()).into_response(),
    }
}

async fn serve(listener: TcpListener) -> Result<(), Box<dyn Error + Send + Sync>> {
    let app = Router::new().route("/account", routing::get(account)).with_state(Views::new()?);
    Ok(axum::serve(listener, app).await?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let port = std::env::args().nth(1).map_or(Ok(3000), |port| port.parse())?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    println!("listening on http://{}/account", listener.local_addr()?);
    serve(listener).await
}
