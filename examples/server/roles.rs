//! What each role may read and write.

use asdict::{Case, Policy, PolicyBuilder, Schema};
use axum::http::{HeaderMap, header};

use crate::account::Account;

pub(crate) struct Role {
    pub(crate) name: &'static str,
    pub(crate) reads: Policy,
    /// The shape of what `reads` writes.
    pub(crate) seen: Schema,
    /// A role may read more than it may write, such as an id. So this starts from an include.
    pub(crate) writes: Policy,
}

pub(crate) struct Roles {
    pub(crate) admin: Role,
    pub(crate) merchant: Role,
    pub(crate) audit: Policy,
}

impl Role {
    fn new(name: &'static str, reads: PolicyBuilder, writable: &str) -> asdict::Result<Self> {
        let (writes, reads) = (reads.clone().include(writable).build()?, reads.build()?);
        Ok(Self { name, seen: reads.schema(&Schema::of::<Account>()), reads, writes })
    }
}

impl Roles {
    pub(crate) fn new() -> asdict::Result<Self> {
        let all =
            Policy::builder().exclude("**.reset_code").redact("**.api_key").rename_all(Case::Camel);
        let merchant = all.clone().exclude("credit_limit").redact("**.email");
        Ok(Self {
            admin: Role::new(
                "admin",
                all.clone(),
                "owner(display_name, email, api_key), credit_limit",
            )?,
            merchant: Role::new("merchant", merchant, "owner.display_name")?,
            audit: all.build()?,
        })
    }

    /// Fixed tokens stand in for your own authentication.
    pub(crate) fn of(&self, headers: &HeaderMap) -> Option<&Role> {
        match headers.get(header::AUTHORIZATION)?.as_bytes() {
            b"Bearer demo-admin" => Some(&self.admin),
            b"Bearer demo-merchant" => Some(&self.merchant),
            _ => None,
        }
    }
}
