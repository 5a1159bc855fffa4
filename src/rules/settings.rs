//! Everything that a policy's builder was told.

use std::fmt;
use std::sync::Arc;

use compact_str::CompactString;

use super::case::Case;
use super::field::{Rule, This};
use super::mask::Mask;
use super::rule_kind::RuleKind;
use crate::base::error::Result;
use crate::selector::Effects;
use crate::value::{Dict, Record, Value};

pub(crate) type Hook<T> = Arc<dyn Fn(T) -> Result<Value> + Send + Sync>;
pub(crate) type Compute = Arc<dyn Fn(&This<'_>) -> Result<Value> + Send + Sync>;

/// What happens where a selector matches.
#[derive(Clone)]
pub(crate) enum Effect {
    Include,
    Exclude,
    Redact,
    Mask(Mask),
    Transform(Hook<Value>),
    Rename(&'static str),
    Writable,
    ReadOnly,
    WriteOnly,
    /// With the source's name for the field.
    KeyBy(CompactString),
    Fill(Value),
    /// For `explain`: a copy of a selector that takes its conditions to hold, and does nothing.
    Assumed,
}

/// The selectors of one call, as they were typed.
#[derive(Clone)]
pub(crate) struct SelectorTexts {
    pub(crate) texts: Vec<String>,
    pub(crate) allows_conditions: bool,
}

impl Effect {
    /// The builder method that asks for it.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Include => "include",
            Self::Exclude => "exclude",
            Self::Redact => "redact",
            Self::Mask(_) => "mask",
            Self::Transform(_) => "transform",
            Self::Rename(_) => "rename",
            Self::Writable => "writable",
            Self::ReadOnly => "read_only",
            Self::WriteOnly => "write_only",
            Self::KeyBy(_) => "key_by",
            Self::Fill(_) => "fill",
            Self::Assumed => "",
        }
    }

    pub(crate) fn flag(&self) -> Effects {
        match self {
            Self::Include => Effects::INCLUDE,
            Self::Exclude => Effects::EXCLUDE,
            Self::Redact | Self::Mask(_) => Effects::REDACT,
            Self::Transform(_) => Effects::TRANSFORM,
            Self::Rename(_) => Effects::RENAME,
            Self::Writable => Effects::WRITABLE,
            Self::ReadOnly => Effects::READ_ONLY,
            Self::WriteOnly => Effects::WRITE_ONLY | Effects::EXCLUDE,
            Self::KeyBy(_) => Effects::KEY,
            Self::Fill(_) => Effects::FILL | Effects::READ_ONLY,
            Self::Assumed => Effects::ASSUMED,
        }
    }

    /// If this effect takes no condition, what to write instead. In doubt a condition holds, which
    /// is safe only where it hides or locks.
    pub(super) fn remedy_for_condition(&self) -> Option<&'static str> {
        match self {
            Self::Include => Some("include the path, and exclude it under the opposite condition"),
            Self::Rename(_) => Some("rename the member always, or use a dict_factory_for"),
            Self::Writable => {
                Some("make the path writable, and read_only under the opposite condition")
            }
            Self::WriteOnly => Some("use exclude or redact, which take one"),
            Self::KeyBy(_) | Self::Fill(_) => Some("select by the path alone"),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Computed {
    pub(crate) owner: String,
    pub(crate) after: Option<String>,
    pub(crate) name: &'static str,
    pub(crate) compute: Compute,
}

/// Everything that a builder was told.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// The texts of each call that takes selectors.
    pub(crate) selections: Vec<(Effect, SelectorTexts)>,
    pub(crate) exclude_none: bool,
    pub(crate) exclude_empty: bool,
    /// Each struct of defaults, with all the detail that tells two values apart.
    pub(crate) defaults: Vec<Dict>,
    /// The calls of `filter` and `rule`, in their order.
    pub(crate) user_rules: Vec<(RuleKind, Arc<dyn Rule>)>,
    pub(crate) rename_all: Option<Case>,
    pub(crate) dict_factory: Option<Hook<Dict>>,
    pub(crate) typed_factories: Vec<(String, Hook<Dict>)>,
    pub(crate) record_factory: Option<Hook<Record>>,
    pub(crate) computed: Vec<Computed>,
    pub(crate) ignore_case: bool,
    pub(crate) sort_keys: bool,
    pub(crate) strict: bool,
    pub(crate) prune_empty: bool,
    pub(crate) max_depth: Option<usize>,
    /// Empty if there is none.
    pub(crate) pseudonym_key: Vec<u8>,
}

impl Settings {
    /// Lists what is set. Default values and the key are left out, as they are or may be secret.
    pub(crate) fn describe(&self, mut out: fmt::DebugStruct<'_, '_>) -> fmt::Result {
        for (effect, SelectorTexts { texts, .. }) in &self.selections {
            match effect {
                Effect::Mask(mask) => out.field(effect.name(), &(texts, mask)),
                Effect::KeyBy(field) => out.field(effect.name(), &(texts, field)),
                _ => out.field(effect.name(), texts),
            };
        }
        let switches = [
            ("exclude_none", self.exclude_none),
            ("exclude_empty", self.exclude_empty),
            ("ignore_case", self.ignore_case),
            ("sort_keys", self.sort_keys),
            ("strict", self.strict),
            ("prune_empty", self.prune_empty),
        ];
        for (name, _) in switches.iter().filter(|(_, on)| *on) {
            out.field(name, &true);
        }
        if let Some(case) = &self.rename_all {
            out.field("rename_all", case);
        }
        if let Some(depth) = &self.max_depth {
            out.field("max_depth", depth);
        }
        out.finish_non_exhaustive()
    }
}
