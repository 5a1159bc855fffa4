//! The values of a policy's variables.

use std::ops::Deref;
use std::sync::Arc;

use compact_str::CompactString;

use super::comparison::Candidates;
use super::compiled::Rules;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::Visible;
use crate::value::Value;

/// A list of variables, the last one bound first. To bind one more copies none of the others.
#[derive(Clone, Default)]
pub(crate) struct Bindings(Option<Arc<Binding>>);

pub(crate) struct Binding {
    name: CompactString,
    pub(crate) value: Value,
    pub(crate) candidates: Candidates,
    earlier: Bindings,
}

impl Bindings {
    /// These bindings, with `name` bound anew.
    pub(crate) fn with(&self, name: &str, value: Value) -> Self {
        let candidates = Candidates::of_variable(&value);
        Self(Some(
            Binding { name: name.into(), value, candidates, earlier: self.without(name) }.into(),
        ))
    }

    /// A policy that is bound again and again must not keep every old value.
    fn without(&self, name: &str) -> Self {
        match self.0.as_deref().filter(|_| self.get(name).is_some()) {
            Some(last) if last.name == name => last.earlier.clone(),
            Some(last) => last.earlier.without(name).with(&last.name, last.value.clone()),
            None => self.clone(),
        }
    }

    fn iter(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |it| it.earlier.0.as_deref())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Binding> {
        self.iter().find(|it| it.name == name)
    }
}

/// Rules, with a value for each variable that their conditions name.
#[derive(Clone, Copy)]
pub(crate) struct Bound<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) bindings: &'a Bindings,
}

impl<'a> Bound<'a> {
    #[inline]
    pub(crate) fn new(rules: &'a Rules, bindings: &'a Bindings) -> Result<Self> {
        match rules.variables.iter().find(|name| bindings.get(name).is_none()) {
            Some(name) => Err(unbound(name)),
            None => Ok(Self { rules, bindings }),
        }
    }

    /// The rules that change nothing.
    pub(crate) fn none() -> Self {
        Self::without_variables(Rules::none())
    }

    pub(crate) fn without_variables(rules: &'a Rules) -> Self {
        static NONE: Bindings = Bindings(None);
        Self { rules, bindings: &NONE }
    }

    /// The same bindings, for rules that were made from these.
    pub(crate) fn for_rules(self, rules: &'a Rules) -> Self {
        Self { rules, ..self }
    }
}

#[cold]
fn unbound(name: &str) -> Error {
    let name = Visible(name);
    let message = format!(
        "the variable ${name} has no value; call policy.bind(\"{name}\", ..) first, with None if there is no one"
    );
    Error::new(ErrorKind::Unbound, message)
}

impl Deref for Bound<'_> {
    type Target = Rules;

    fn deref(&self) -> &Rules {
        self.rules
    }
}
