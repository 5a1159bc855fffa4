//! What a policy does to one value: the value's tree, beside what becomes of each part.

pub(in crate::patch) use super::flags::Origin;
use super::flags::{self, Flags};
use super::lookup::Lookup;
use crate::base::error::{Error, Result};
use crate::base::path::{Path, Segment};
use crate::engine::{Offer, Target, Trace, Traced};
use crate::output::explain::trace;
use crate::output::tree::build;
use crate::rules::{Bound, Purpose};
use crate::tools::paths::part_mut;
use crate::value::{Dict, Digests, Value};

pub(in crate::patch) struct Survey {
    /// The whole value, with no rule applied. Its sets are sorted, so equal values have equal trees.
    pub(in crate::patch) tree: Value,
    parts: Vec<Traced>,
    flags: Vec<Flags>,
}

impl Survey {
    /// The old value has no `origin`.
    pub(in crate::patch) fn of(
        rules: Bound<'_>,
        root: Offer<'_>,
        origin: Option<Origin<'_>>,
    ) -> Result<Self> {
        // A path would be in the source's names, and might be that of a hidden member.
        let digests = &Digests::default();
        let mut tree =
            build(Bound::none(), Target::Diff(digests), root).map_err(Error::without_path)?;
        let adapted = rules.for_rules(rules.rules.adapted(Purpose::Survey));
        let trace = trace(adapted, root, Trace::without_repeats(count_parts(&tree)));
        let mut parts = trace.map_err(Error::without_path)?.parts;
        let flags = flags::of(&rules, (&mut parts, &mut tree), digests, origin);
        Ok(Self { tree, parts, flags })
    }

    /// What stands for the old value in `create`.
    pub(in crate::patch) fn of_nothing() -> Self {
        Self { tree: Value::None, parts: Trace::default().parts, flags: vec![Flags::of_nothing()] }
    }

    pub(in crate::patch) fn root(&self) -> Surveyed<'_> {
        Surveyed { survey: self, at: 0 }
    }

    /// The tree with another value of the same kind in place of each leaf that is hidden or masked.
    pub(in crate::patch) fn with_other_secrets(&self) -> Value {
        fn replace_all(tree: &mut Value) {
            match tree.unwrapped_mut() {
                Value::Dict(dict) => dict.values_mut().for_each(replace_all),
                Value::Variant(variant) => variant.payload_mut().into_iter().for_each(replace_all),
                Value::Bool(it) => *it = !*it,
                leaf @ Value::Str(_) => *leaf = "a".into(),
                leaf @ (Value::Int(_) | Value::Float(_)) => *leaf = 7.into(),
                other => other.as_slice_mut().into_iter().flatten().for_each(replace_all),
            }
        }
        fn replace(part: Surveyed<'_>, tree: &mut Value) {
            if part.is_hidden() || part.is_masked() || !part.has_members() {
                return replace_all(tree);
            }
            for inner in part.parts().filter(|it| it.has_hidden() || it.has_masked()) {
                part_mut(tree, &inner.traced().segment)
                    .into_iter()
                    .for_each(|it| replace(inner, it));
            }
        }
        let mut tree = self.tree.clone();
        replace(self.root(), &mut tree);
        tree
    }
}

/// About how many parts a trace of `tree` has. To let its list grow would take thrice the memory.
fn count_parts(tree: &Value) -> usize {
    if !matches!(
        tree,
        Value::Dict(_) | Value::List(_) | Value::Tuple(_) | Value::Record(_) | Value::Variant(_)
    ) {
        return 1;
    }
    let members = tree.as_dict().into_iter().flat_map(Dict::values);
    // Structs in a row mostly have the same form.
    let is_struct = |it: &Value| it.as_dict().is_some_and(|it| it.struct_name().is_some());
    let mut was_struct = false;
    let items =
        tree.as_slice().into_iter().flatten().filter(|it| it.as_str().is_none() && !it.is_empty());
    let items =
        items.filter(|it| !(std::mem::replace(&mut was_struct, is_struct(it)) && was_struct));
    1 + members
        .chain(items)
        .chain(tree.as_variant().and_then(|it| it.payload()))
        .map(count_parts)
        .sum::<usize>()
}

/// A member, an item or the root.
#[derive(Clone, Copy)]
pub(in crate::patch) struct Surveyed<'a> {
    survey: &'a Survey,
    at: usize,
}

/// A part, and what a tree has in its place.
pub(in crate::patch) type Placed<'a> = (Surveyed<'a>, Option<&'a Value>);

impl<'a> Surveyed<'a> {
    pub(in crate::patch) fn traced(self) -> &'a Traced {
        &self.survey.parts[self.at]
    }

    pub(in crate::patch) fn flags(self) -> Flags {
        self.survey.flags[self.at]
    }

    pub(in crate::patch) fn is_hidden(self) -> bool {
        self.flags().is_hidden
    }

    pub(in crate::patch) fn has_hidden(self) -> bool {
        self.flags().has_hidden
    }

    pub(in crate::patch) fn is_masked(self) -> bool {
        self.flags().is_masked
    }

    pub(in crate::patch) fn has_masked(self) -> bool {
        self.flags().has_masked
    }

    /// All that is inside it, at any depth.
    pub(in crate::patch) fn inner(self) -> impl Iterator<Item = Self> {
        (self.at + 1..self.flags().end).map(move |at| Self { at, ..self })
    }

    /// Its path in the source's names.
    pub(in crate::patch) fn path(self) -> Vec<Segment> {
        let mut path: Vec<_> = self.steps().map(|it| it.traced().segment.clone()).collect();
        path.reverse();
        path
    }

    /// Gives `error` that path.
    pub(in crate::patch) fn place(self, error: Error) -> Error {
        error.at(Path::from_root(self.path().into_iter()))
    }

    pub(in crate::patch) fn has_members(self) -> bool {
        self.traced().kind.is_some_and(|kind| kind.has_members() || kind.variant().is_some())
    }

    /// The name under which a member goes out, or would if it were not hidden.
    pub(in crate::patch) fn shown_name(self) -> Option<&'a str> {
        self.traced().new_name.as_deref().or(self.traced().segment.name())
    }

    pub(in crate::patch) fn parts(self) -> impl Iterator<Item = Self> {
        flags::parts_of(&self.survey.flags, self.at).map(move |at| Self { at, ..self })
    }

    pub(in crate::patch) fn parts_by_source(self) -> Lookup<&'a Segment, Self> {
        self.parts().map(|part| (&part.traced().segment, part)).collect()
    }

    /// This part and those around it, innermost first and without the root.
    pub(in crate::patch) fn steps(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |part| Some(part.parent())).take_while(|it| it.at > 0)
    }

    pub(in crate::patch) fn parent(self) -> Self {
        Self { at: self.traced().parent, ..self }
    }
}
