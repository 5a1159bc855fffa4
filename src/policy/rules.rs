//! A policy's settings, and their compiled form.

use std::fmt;
use std::sync::Arc;

use super::{Case, Rule, This};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Depth;
use crate::selector::syntax::Parser;
use crate::selector::{Effects, Hits, Matcher};
use crate::value::{Dict, Record, Value};

const MAX_SELECTOR_BYTES: usize = 64 * 1024;
const MAX_SELECTORS: usize = 1024;

pub(crate) type Hook<T> = Arc<dyn Fn(T) -> Result<Value> + Send + Sync>;
pub(crate) type Compute = Arc<dyn Fn(&This<'_>) -> Result<Value> + Send + Sync>;

/// What happens where a selector matches.
#[derive(Clone)]
pub(crate) enum Effect {
    Include,
    Exclude,
    Redact,
    Transform(Hook<Value>),
    Rename(&'static str),
}

impl Effect {
    /// The builder method that asks for it.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Include => "include",
            Self::Exclude => "exclude",
            Self::Redact => "redact",
            Self::Transform(_) => "transform",
            Self::Rename(_) => "rename",
        }
    }

    pub(crate) fn flag(&self) -> Effects {
        match self {
            Self::Include => Effects::INCLUDE,
            Self::Exclude => Effects::EXCLUDE,
            Self::Redact => Effects::REDACT,
            Self::Transform(_) => Effects::TRANSFORM,
            Self::Rename(_) => Effects::RENAME,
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

/// The names that a struct answers to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Owner {
    /// serde's name for the struct or struct variant. Empty if it is out of reach.
    pub(crate) name: &'static str,
    /// A variant's enum, or else the name of the Rust type.
    pub(crate) alias: Option<&'static str>,
}

impl Owner {
    pub(crate) fn names(self) -> impl Iterator<Item = &'static str> {
        [self.name].into_iter().chain(self.alias).filter(|name| !name.is_empty())
    }
}

/// Everything that a builder was told.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// The texts of each call that takes selectors.
    pub(crate) selections: Vec<(Effect, Vec<String>)>,
    pub(crate) exclude_none: bool,
    pub(crate) exclude_empty: bool,
    pub(crate) defaults: Vec<Dict>,
    /// Each with the name that a report gives it.
    pub(crate) judges: Vec<(&'static str, Arc<dyn Rule>)>,
    pub(crate) rename_all: Option<Case>,
    pub(crate) dict_factory: Option<Hook<Dict>>,
    pub(crate) typed_factories: Vec<(String, Hook<Dict>)>,
    pub(crate) record_factory: Option<Hook<Record>>,
    pub(crate) computed: Vec<Computed>,
    pub(crate) ignore_case: bool,
    pub(crate) sort_keys: bool,
    pub(crate) max_depth: Option<usize>,
}

impl Settings {
    /// Lists what is set. Default values are left out, as they may be secret.
    pub(super) fn describe(&self, mut out: fmt::DebugStruct<'_, '_>) -> fmt::Result {
        for (effect, texts) in &self.selections {
            out.field(effect.name(), texts);
        }
        let switches = [
            ("exclude_none", self.exclude_none),
            ("exclude_empty", self.exclude_empty),
            ("ignore_case", self.ignore_case),
            ("sort_keys", self.sort_keys),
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

/// One selector, as typed, and its effect.
pub(crate) struct Selection {
    pub(crate) text: Box<str>,
    pub(crate) effect: Effect,
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.effect.name(), self.text)
    }
}

#[derive(Default)]
pub(crate) struct Rules {
    pub(crate) settings: Settings,
    /// In the order of the calls. The matcher knows each by its position here.
    pub(crate) selections: Vec<Selection>,
    pub(crate) matcher: Matcher,
    /// Whether only what is included goes out.
    pub(crate) has_include: bool,
}

impl Rules {
    pub(super) fn compile(settings: Settings) -> Result<Self> {
        let texts = || {
            settings
                .selections
                .iter()
                .flat_map(|(effect, texts)| texts.iter().map(move |text| (effect, text)))
        };
        let bytes: usize = texts().map(|(_, text)| text.len()).sum();
        if bytes > MAX_SELECTOR_BYTES {
            let message = format_args!(
                "the selectors run past position {MAX_SELECTOR_BYTES}, the limit of 64 KiB for one \
                 policy; cover more fields with `*` or `**`"
            );
            return Err(Error::new(ErrorKind::Selector, message));
        }

        let mut matcher = Matcher::new(settings.ignore_case);
        let mut selections = Vec::new();
        for (effect, text) in texts() {
            let mut parser = Parser::new(text);
            while let Some(selector) = parser.next_selector()? {
                if selections.len() == MAX_SELECTORS {
                    return Err(parser.refuse(format_args!(
                        "more than {MAX_SELECTORS} selectors in one policy; cover more fields with `*` or `**`"
                    )));
                }
                matcher.add(&selector, selections.len(), effect.flag());
                selections.push(Selection { text: selector.text.into(), effect: effect.clone() });
            }
        }
        let has_include =
            settings.selections.iter().any(|(effect, _)| matches!(effect, Effect::Include));
        Ok(Self { settings, selections, matcher, has_include })
    }

    /// The selectors among `hits` that have one of `effects`, in the order of the calls.
    pub(crate) fn hit(&self, hits: &Hits, effects: Effects) -> impl Iterator<Item = &Selection> {
        let mut positions = hits.selections.clone();
        positions.sort_unstable();
        positions.dedup();
        let selections =
            positions.into_iter().map(|position| &self.selections[usize::from(position)]);
        selections.filter(move |selection| selection.effect.flag().has(effects))
    }

    pub(crate) fn renames_to(&self, name: &str) -> bool {
        let gives_name =
            |effect: &Effect| matches!(effect, Effect::Rename(given) if *given == name);
        self.settings.selections.iter().any(|(effect, _)| gives_name(effect))
    }

    pub(crate) fn depth(&self) -> Depth {
        self.settings.max_depth.map_or(Depth::DEFAULT, Depth::new)
    }

    /// Whether some rule holds for one type only, and so needs types' names.
    pub(crate) fn names_types(&self) -> bool {
        let settings = &self.settings;
        self.matcher.has_types()
            || !settings.typed_factories.is_empty()
            || !settings.computed.is_empty()
            || !settings.defaults.is_empty()
    }

    pub(crate) fn dict_factory(&self, owner: Owner) -> Option<&Hook<Dict>> {
        let typed = owner.names().find_map(|name| {
            self.settings.typed_factories.iter().rev().find(|(wanted, _)| wanted == name)
        });
        typed.map(|(_, factory)| factory).or(self.settings.dict_factory.as_ref())
    }

    pub(crate) fn computed(&self, owner: Owner) -> impl Iterator<Item = &Computed> {
        self.settings
            .computed
            .iter()
            .filter(move |field| owner.names().any(|name| name == field.owner))
    }

    /// The default values of a field.
    pub(crate) fn defaults(&self, owner: Owner, field: &str) -> impl Iterator<Item = &Value> {
        let of_owner =
            self.settings.defaults.iter().filter(move |dict| dict.name() == Some(owner.name));
        of_owner.filter_map(move |dict| dict.get(field))
    }
}
