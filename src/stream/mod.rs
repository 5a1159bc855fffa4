//! The one serializer that applies a policy, in front of any other.
//!
//! A [`Child`](site::Child) pairs a value with its [`Site`](site::Site). To
//! serialize it runs the value through a [`Filter`](filter::Filter), which opens
//! a [`Body`](body::Body) for each container. The body asks for a
//! [`Plan`](plan::Plan) for each member and wraps those that stay in a new child.

mod body;
mod buffer;
mod builder;
mod computed;
mod entries;
mod filter;
mod finish;
mod inspect;
mod label;
mod level;
mod look;
mod memo;
mod open;
mod outlet;
mod part;
mod place;
mod plan;
mod replay;
pub(crate) mod root;
mod rows;
mod run;
mod site;
mod wrapper;

use std::any::type_name;
use std::rc::Rc;

use serde::{Serialize, Serializer};

use self::place::Place;
use self::run::Run;
pub(crate) use self::run::{Lengths, OddKeys, Output};
use self::site::{Child, Site, Typed};
use crate::base::error::{Error, Result};
use crate::policy::{Policy, Report};

/// What `redact` writes.
const REDACTED: &str = "[REDACTED]";

/// Writes values under one policy to one kind of output.
pub(crate) struct Engine(Place);

impl Engine {
    pub(crate) fn new(policy: &Policy, output: Output) -> Self {
        Self(Place::root(Rc::new(Run::new(policy.clone(), output))))
    }

    /// After an error, [`Self::recover`] or [`Self::own_failure`] tells more.
    #[inline]
    pub(crate) fn write<T: Serialize + ?Sized, S: Serializer>(
        &self,
        value: &T,
        out: S,
    ) -> Result<S::Ok, S::Error> {
        Child::new(value, Site::root(&self.0, type_name::<T>)).serialize(out)
    }

    /// The engine's own failure if it had one, or else `error`, with its path.
    pub(crate) fn recover(&self, error: Error) -> Error {
        self.0.run.recover(error)
    }

    /// The failure, if it was the engine's own and not the value's or the format's.
    pub(crate) fn own_failure(&self) -> Option<Error> {
        self.0.run.own_failure()
    }

    pub(crate) fn explain<T: Serialize + ?Sized>(policy: &Policy, value: &T) -> Result<Report> {
        let Self(root) = Self::new(policy, Output { audits: true, ..Output::TREE });
        Site::root(&root.holding(true), type_name::<T>).hold(&Typed(value))?;
        Ok(root.run.take_audit().into_report(policy.rules()))
    }
}
