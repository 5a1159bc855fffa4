//! Has the user's type read a tree, with no knowledge of that type.

use std::borrow::Cow;

use super::refusal;
use super::view::keyed::{to_lists, with_keys};
use super::view::survey::{Origin, Survey};
use crate::base::error::Result;
use crate::engine::{Offer, Target};
use crate::output::tree::build;
use crate::rules::Bound;
use crate::selector::Effects;
use crate::value::Value;

/// The type of the value that is patched or created.
pub(super) trait Type {
    /// Whether `tree` reads as the old value.
    fn reads_as_old(&self, tree: &Value) -> bool;

    /// Whether the type takes both trees, and makes different values of them.
    fn tells_apart(&self, one: &Value, other: &Value) -> bool;

    /// Reads `tree`, and lends the value to `then`. If it `is_result`, the value is kept as that.
    fn read(&self, tree: &Value, is_result: bool, then: &mut dyn FnMut(Offer<'_>)) -> Result<()>;
}

/// Its trees have keyed lists as dicts, and so have the paths of its errors.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) rules: Bound<'a>,
    pub(super) of_type: &'a dyn Type,
    /// The old value's tree, which is null if there is none.
    pub(super) old: &'a Value,
}

impl Reader<'_> {
    fn has_keys(&self) -> bool {
        self.rules.has_writable && self.rules.has(Effects::KEY)
    }

    fn for_type<'t>(&self, tree: &'t Value) -> Cow<'t, Value> {
        let mut tree = Cow::Borrowed(tree);
        if self.has_keys() {
            to_lists(tree.to_mut());
        }
        tree
    }

    pub(super) fn gives_old_value(&self) -> bool {
        self.of_type.reads_as_old(&self.for_type(self.old))
    }

    pub(super) fn tells_apart(&self, one: &Value, other: &Value) -> bool {
        self.of_type.tells_apart(&self.for_type(one), &self.for_type(other))
    }

    /// The tree of the value that `tree` reads as.
    pub(super) fn round_trip(&self, tree: &Value) -> Result<Value> {
        match self.has_keys() {
            true => self.survey(tree, false).map(|it| it.tree),
            false => self.read(tree, false, |new| build(Bound::none(), Target::Plain, new)),
        }
    }

    /// The survey of the value that `given` reads as. If it `is_result`, the value is kept as that.
    pub(super) fn survey(&self, given: &Value, is_result: bool) -> Result<Survey> {
        self.read(given, is_result, |new| {
            Survey::of(self.rules, new, Some(Origin { old: self.old, given }))
        })
    }

    fn read<R>(
        &self,
        tree: &Value,
        is_result: bool,
        work: impl Fn(Offer<'_>) -> Result<R>,
    ) -> Result<R> {
        let mut result = Err(refusal::lossy());
        let mut then = |new: Offer<'_>| result = work(new).map_err(refusal::of_server);
        self.of_type.read(&self.for_type(tree), is_result, &mut then).map_err(|error| {
            let path = with_keys(error.path(), tree);
            error.at(path)
        })?;
        result
    }
}
