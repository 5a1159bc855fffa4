//! One policy for each role: what it is shown, what it may write, and what its API document says.

use asdict::{Case, Mask, Policy, PolicyBuilder, Schema, Where};
use axum::http::{HeaderMap, header};
use serde_json::Value as Json;

use crate::openapi;
use crate::order::{Order, Status};

pub(crate) struct Role {
    pub(crate) name: &'static str,
    pub(crate) policy: Policy,
    /// The names that `?fields=` may have.
    pub(crate) seen: Schema,
    pub(crate) document: Json,
}

pub(crate) struct Roles {
    pub(crate) all: [Role; 3],
    pub(crate) audit: Policy,
}

impl Role {
    fn new(name: &'static str, rules: PolicyBuilder) -> asdict::Result<Self> {
        let policy = rules.build()?;
        let (seen, document) = (policy.schema(&Schema::of::<Order>()), openapi::document(&policy)?);
        Ok(Self { name, policy, seen, document })
    }
}

impl Roles {
    pub(crate) fn new() -> asdict::Result<Self> {
        let common = Policy::builder()
            .rename_all(Case::Camel)
            .key_by("lines", "line_id")
            .fill("id, lines(line_id, price, cost)", 0);
        let owner = (common.clone().exclude("**.cost").write_only("**.door_code"))
            .writable("note, ship_to, lines")
            .read_only(Where(r#"{status != "Draft"}(ship_to, lines)"#))
            .fill("status", Status::Draft);
        let support = (common.clone().exclude("**.cost, **.door_code"))
            .mask("**.phone", Mask::last(2))
            .writable("note");
        let admin = common.clone().redact("**.door_code").writable("*");
        Ok(Self {
            all: [
                Role::new("owner", owner)?,
                Role::new("support", support)?,
                Role::new("admin", admin)?,
            ],
            audit: common.write_only("**.door_code").build()?,
        })
    }

    /// Fixed tokens stand in for your own authentication, and for the check of whose order it is.
    pub(crate) fn of(&self, headers: &HeaderMap) -> Option<&Role> {
        let token =
            headers.get(header::AUTHORIZATION)?.to_str().ok()?.strip_prefix("Bearer demo-")?;
        self.all.iter().find(|role| role.name == token)
    }
}
