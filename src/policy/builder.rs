//! The builder of policies.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::{Policy, Selectors};
use crate::base::error::{Error, ErrorKind, Result};
use crate::convert::into_dict;
use crate::engine::{Offer, Part, Place, Run, Target};
use crate::rules::{
    Action, Bound, Case, Computed, Effect, Field, Mask, Rule, RuleKind, Rules, SelectorTexts,
    Settings, This,
};
use crate::value::{Dict, Record, Value};

/// Collects the rules of a [`Policy`].
///
/// Whatever the order of the calls, each member goes through four steps:
///
/// 1. [`exclude`](Self::exclude) and [`include`](Self::include)
/// 2. the value rules, from [`exclude_none`](Self::exclude_none) to [`rule`](Self::rule)
/// 3. [`redact`](Self::redact), [`mask`](Self::mask) and [`transform`](Self::transform)
/// 4. [`rename`](Self::rename) and [`rename_all`](Self::rename_all)
///
/// Factories then get the members that are left.
#[derive(Clone, Default)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct PolicyBuilder {
    settings: Settings,
    /// The first call that failed, for `build` to report.
    mistake: Option<(ErrorKind, String)>,
}

impl PolicyBuilder {
    pub(super) fn from_settings(settings: Settings) -> Self {
        Self { settings, mistake: None }
    }

    /// Drops what the selectors match, without evaluating it. Wins over [`include`](Self::include).
    pub fn exclude(self, selectors: impl Selectors) -> Self {
        self.select(Effect::Exclude, selectors)
    }

    /// Keeps only what the selectors match, and the containers on the way there.
    ///
    /// Calls add up. A call with no selectors selects nothing.
    pub fn include(self, selectors: impl Selectors) -> Self {
        self.select(Effect::Include, selectors)
    }

    /// Drops fields and map entries that are `None` or `()`. `Some(None)` stays, and so do items.
    pub fn exclude_none(mut self) -> Self {
        self.settings.exclude_none = true;
        self
    }

    /// Drops fields and map entries that are empty text, bytes, lists or maps in the source.
    pub fn exclude_empty(mut self) -> Self {
        self.settings.exclude_empty = true;
        self
    }

    /// In every struct with the name of `defaults`, drops the fields that equal those of `defaults`.
    /// `Some(None)` does not equal `None`.
    ///
    /// ```
    /// #[derive(serde::Serialize, Default)]
    /// struct Job { id: u32, retries: u32 }
    ///
    /// let policy = asdict::Policy::builder().exclude_defaults(&Job::default()).build()?;
    /// assert_eq!(policy.to_json(&Job { id: 7, retries: 0 })?, r#"{"id":7}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn exclude_defaults<T: Serialize + ?Sized>(mut self, defaults: &T) -> Self {
        let mistake = match exact_dict(Offer::of(&defaults)) {
            Ok(dict) if dict.name().is_some() => {
                self.settings.defaults.push(dict);
                return self;
            }
            Err(error) if error.kind() != ErrorKind::NotADict => {
                (error.kind(), format!("exclude_defaults cannot convert its argument: {error}"))
            }
            _ => {
                (ErrorKind::NotADict, "exclude_defaults needs a struct, as in &T::default()".into())
            }
        };
        self.refuse(mistake.0, mistake.1)
    }

    /// Drops each member that is a struct, a map or a list with nothing left in it, from the
    /// inside out. That includes one that was empty in the source, such as Kubernetes' `emptyDir: {}`.
    /// Items and the root stay.
    ///
    /// ```
    /// use asdict::dict;
    ///
    /// let policy = asdict::Policy::builder().exclude("**.pw").prune_empty().build()?;
    /// let user = dict! { "id" => 1, "auth" => dict! { "login" => dict! { "pw" => 2 } } };
    /// assert_eq!(policy.to_json(&user)?, r#"{"id":1}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn prune_empty(mut self) -> Self {
        self.settings.prune_empty = true;
        self
    }

    /// Keeps the fields and map entries for which `keep` is true.
    ///
    /// ```
    /// let policy = asdict::Policy::builder()
    ///     .filter(|field| field.name().is_some_and(|name| name.len() < 3))
    ///     .build()?;
    /// assert_eq!(policy.to_json(&asdict::dict! { "id" => 1, "name" => 2 })?, r#"{"id":1}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn filter(mut self, keep: impl Fn(&Field<'_>) -> bool + Send + Sync + 'static) -> Self {
        let rule =
            move |field: &Field<'_>| Ok(if keep(field) { Action::Keep } else { Action::Skip });
        self.settings.user_rules.push((RuleKind::Filter, Arc::new(rule)));
        self
    }

    /// Lets a [`Rule`] keep, skip or replace each field and map entry.
    pub fn rule(mut self, rule: impl Rule) -> Self {
        self.settings.user_rules.push((RuleKind::Rule, Arc::new(rule)));
        self
    }

    /// As [`rule`](Self::rule), for a closure, which then needs no type annotations.
    ///
    /// ```
    /// use asdict::Action;
    ///
    /// let policy = asdict::Policy::builder()
    ///     .rule_fn(|field| Ok(if field.is_none() { Action::Replace(0.into()) } else { Action::Keep }))
    ///     .build()?;
    /// assert_eq!(policy.to_json(&asdict::dict! { "stock" => () })?, r#"{"stock":0}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn rule_fn(
        self,
        rule: impl Fn(&Field<'_>) -> Result<Action> + Send + Sync + 'static,
    ) -> Self {
        self.rule(rule)
    }

    /// Writes `"[REDACTED]"` in place of what the selectors match, without
    /// evaluating it. Wins over [`transform`](Self::transform).
    pub fn redact(self, selectors: impl Selectors) -> Self {
        self.select(Effect::Redact, selectors)
    }

    /// Writes a [`Mask`] in place of what the selectors match. Wins over [`transform`](Self::transform).
    ///
    /// Where [`redact`](Self::redact) or another mask matches too, the value is `"[REDACTED]"`.
    pub fn mask(self, selectors: impl Selectors, mask: Mask) -> Self {
        self.select(Effect::Mask(mask), selectors)
    }

    /// Sets the secret key of [`Mask::pseudonym`], which should be 32 random bytes. An empty key
    /// counts as none. It needs the cargo feature `pseudonym`.
    ///
    /// ```
    /// use asdict::{Mask, Policy, dict};
    ///
    /// let logs = Policy::builder().mask("user", Mask::pseudonym()).pseudonym_key([0x0b; 20]).build()?;
    /// assert_eq!(logs.to_json(&dict! { "user" => "Hi There" })?, r#"{"user":"b0344c61d8db3853"}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    #[cfg(feature = "pseudonym")]
    pub fn pseudonym_key(mut self, key: impl AsRef<[u8]>) -> Self {
        self.settings.pseudonym_key = key.as_ref().to_vec();
        self
    }

    /// Replaces what the selectors match with the result of `transform`, which
    /// gets the value after the rules inside it have run.
    ///
    /// Transforms of one place run in the order of the calls.
    ///
    /// ```
    /// let policy = asdict::Policy::builder()
    ///     .transform("**.email", |email| Ok(email.as_str().map(str::to_lowercase).into()))
    ///     .build()?;
    /// assert_eq!(policy.to_json(&asdict::dict! { "email" => "A@B.C" })?, r#"{"email":"a@b.c"}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn transform(
        self,
        selectors: impl Selectors,
        transform: impl Fn(Value) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        self.select(Effect::Transform(Arc::new(transform)), selectors)
    }

    /// Gives the members that the selectors match another name. The last call
    /// that matches wins, also over [`rename_all`](Self::rename_all).
    pub fn rename(self, selectors: impl Selectors, name: &'static str) -> Self {
        self.select(Effect::Rename(name), selectors)
    }

    /// Changes the case of every struct field's name. Map keys and variant names are data, and stay.
    pub fn rename_all(mut self, case: Case) -> Self {
        self.settings.rename_all = Some(case);
        self
    }

    /// Replaces each struct, and each struct variant's fields, with the result of `factory`.
    ///
    /// Children come first, and the result is final. A later call replaces this one.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct Point { x: i32 }
    ///
    /// let policy = asdict::Policy::builder()
    ///     .dict_factory(|mut fields| {
    ///         fields.insert("type", fields.name().map(String::from));
    ///         Ok(fields.into())
    ///     })
    ///     .build()?;
    /// assert_eq!(policy.to_json(&Point { x: 1 })?, r#"{"x":1,"type":"Point"}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn dict_factory(
        mut self,
        factory: impl Fn(Dict) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        self.settings.dict_factory = Some(Arc::new(factory));
        self
    }

    /// As [`dict_factory`](Self::dict_factory), for one type and in place of the general factory.
    pub fn dict_factory_for(
        mut self,
        type_name: impl Into<String>,
        factory: impl Fn(Dict) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        self.settings.typed_factories.push((type_name.into(), Arc::new(factory)));
        self
    }

    /// Replaces each tuple struct and newtype with the result of `factory`.
    ///
    /// Children come first, and the result is final. A later call replaces this one.
    pub fn record_factory(
        mut self,
        factory: impl Fn(Record) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        self.settings.record_factory = Some(Arc::new(factory));
        self
    }

    /// Adds a field at the end of every struct of one type.
    ///
    /// `compute` can read excluded fields. Rules apply to the new field as to any
    /// other, and it is not computed where it is excluded or masked.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct Part { id: u32 }
    ///
    /// let policy = asdict::Policy::builder()
    ///     .computed("Part", "url", |this| Ok(format!("/parts/{}", this.get("id")?).into()))
    ///     .exclude("id")
    ///     .build()?;
    /// assert_eq!(policy.to_json(&Part { id: 7 })?, r#"{"url":"/parts/7"}"#);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn computed(
        mut self,
        type_name: impl Into<String>,
        name: &'static str,
        compute: impl Fn(&This<'_>) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        let (owner, compute) = (type_name.into(), Arc::new(compute));
        self.settings.computed.push(Computed { owner, after: None, name, compute });
        self
    }

    /// As [`computed`](Self::computed), but puts the field after the place of
    /// `anchor`, even if that is dropped. With no such field it goes at the end.
    pub fn computed_after(
        mut self,
        type_name: impl Into<String>,
        anchor: impl Into<String>,
        name: &'static str,
        compute: impl Fn(&This<'_>) -> Result<Value> + Send + Sync + 'static,
    ) -> Self {
        let (owner, compute) = (type_name.into(), Arc::new(compute));
        self.settings.computed.push(Computed { owner, after: Some(anchor.into()), name, compute });
        self
    }

    /// Makes selectors match names, types and tags in any case, in every script.
    pub fn ignore_case(mut self) -> Self {
        self.settings.ignore_case = true;
        self
    }

    /// Fails where a type selector that hides something might miss it.
    ///
    /// serde hides a struct's name under `flatten` and behind many wrappers. With `strict`, a
    /// member that `User::pw` might mean is an [`Unsupported`](ErrorKind::Unsupported) error. It
    /// goes out only where it is known to belong to another struct or to one of std's maps.
    ///
    /// ```
    /// #[derive(serde::Serialize)]
    /// struct User { pw: &'static str }
    /// #[derive(serde::Serialize)]
    /// struct Reply { #[serde(flatten)] user: User }
    ///
    /// let policy = asdict::Policy::builder().exclude("User::pw").strict().build()?;
    /// let error = policy.to_json(&Reply { user: User { pw: "s3cr3t" } }).unwrap_err();
    /// assert!(error.to_string().ends_with("select it by its path instead, as in **.pw"));
    /// # Ok::<(), asdict::Error>(())
    /// ```
    pub fn strict(mut self) -> Self {
        self.settings.strict = true;
        self
    }

    /// Sorts every struct and map by its final keys, as [`Dict::sort_keys`] does, and the items of
    /// every `HashSet`.
    pub fn sort_keys(mut self) -> Self {
        self.settings.sort_keys = true;
        self
    }

    /// Sets how many containers may nest; the default is 256.
    ///
    /// The default fits a stack of 2 MiB in a debug build. A higher limit needs more in proportion.
    pub fn max_depth(mut self, containers: usize) -> Self {
        self.settings.max_depth = Some(containers);
        self
    }

    /// Parses and compiles the selectors.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Selector`] for bad syntax, or past 64 KiB of text, 1,024
    /// selectors, 64 conditions or 64 steps in one. [`ErrorKind::NotADict`] if
    /// [`exclude_defaults`](Self::exclude_defaults) got no struct.
    pub fn build(self) -> Result<Policy> {
        match self.mistake {
            Some((kind, message)) => Err(Error::new(kind, message)),
            None => Ok(Policy::of(Rules::compile(self.settings)?.into())),
        }
    }

    /// Keeps the first mistake, for `build` to report.
    pub(super) fn refuse(mut self, kind: ErrorKind, message: String) -> Self {
        self.mistake.get_or_insert((kind, message));
        self
    }

    pub(super) fn select(mut self, effect: Effect, selectors: impl Selectors) -> Self {
        let allows_conditions = selectors.allows_conditions();
        let texts = SelectorTexts { texts: selectors.into_texts(), allows_conditions };
        self.settings.selections.push((effect, texts));
        self
    }
}

fn exact_dict(root: Offer<'_>) -> Result<Dict> {
    // A set equals its default in any order.
    let sorting = Rules::compile(Settings { sort_keys: true, ..Settings::default() })?;
    let run = &Run::new(Bound::without_variables(&sorting), Target::Plain);
    let part = Part { place: &Place::root(run, root.type_name), source: root.source };
    let (_, tape) = part.record(false).map_err(|error| run.recover(error))?;
    into_dict(tape.value().map(|value| value.to_exact_value()).transpose()?.unwrap_or_default())
}

impl fmt::Debug for PolicyBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.settings.describe(f.debug_struct("PolicyBuilder"))
    }
}
