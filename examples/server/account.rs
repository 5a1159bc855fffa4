//! The record that the server holds.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, PartialEq)]
pub(crate) struct Account {
    id: u32,
    pub(crate) owner: Owner,
    credit_limit: i64,
}

#[derive(Serialize, Deserialize, PartialEq)]
pub(crate) struct Owner {
    display_name: String,
    email: String,
    pub(crate) api_key: String,
    reset_code: Option<u32>,
    #[serde(skip)]
    pub(crate) password_hash: String,
}

impl Account {
    pub(crate) fn sample() -> Self {
        let owner = Owner {
            display_name: "Ada".into(),
            email: "ada@example.com".into(),
            api_key: "s3cr3t".into(),
            reset_code: Some(8642),
            password_hash: "9f86d081".into(),
        };
        Self { id: 1, owner, credit_limit: 250 }
    }
}
