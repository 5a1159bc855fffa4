//! The state of one open container.

use std::collections::HashMap;

use super::buffer::{Buffer, Kind};
use super::computed::Prepared;
use super::filter::Pass;
use super::label::Label;
use super::place::{Place, Triage};
use super::plan::{Judged, Plan, note_change};
use super::run::Run;
use super::site::{Site, Source};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Depth;
use crate::base::name_bits::may_hold;
use crate::base::path::Segment;
use crate::base::text::Quoted;
use crate::conventions::type_name::TypeName;
use crate::policy::{ChangeKind, Effects, Hits, Owner};
use crate::value::Str;

pub(super) struct Level {
    /// What is left for the parts.
    pub(super) depth: Depth,
    /// The `name_bits` of every member that may need a plan. In a list, any bit means every item.
    pub(super) busy: u64,
    /// How many items the source has given.
    pub(super) position: usize,
    pub(super) tally: Tally,
    /// The length that was announced, if `is_promised`.
    pub(super) announced: usize,
    /// Whether the format relies on that length.
    pub(super) is_promised: bool,
    /// Whether this pass only counts the parts.
    pub(super) only_counts: bool,
    pub(super) human_readable: bool,
    /// Only where the container needs more than that.
    pub(super) extra: Option<Box<Extra>>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Tally {
    /// The parts that go out.
    pub(super) kept: usize,
    /// The parts that were seen to hold an iterator with rows. One that is spent
    /// by the second pass would otherwise come out empty, in silence.
    pub(super) iterators: u32,
}

#[derive(Default)]
pub(super) struct Extra {
    /// As it goes out, so with a variant's new name.
    pub(super) kind: Kind,
    /// The place of the container, if it is not that of its site.
    pub(super) place: Option<Place>,
    /// The struct that has the members. For a variant's step, the struct that its map stands for.
    pub(super) owner: Option<Owner>,
    /// The source name of the variant whose fields these are.
    pub(super) variant: Option<&'static str>,
    /// The selectors that match that variant's step.
    pub(super) variant_hits: Hits,
    /// Whether a member that no step takes fares as at the site. If not, every part gets a plan.
    pub(super) only_selects: bool,
    /// Whether the parts add no step: they are a CBOR tag's number and data.
    pub(super) is_transparent: bool,
    /// How many parts go out before the rest is cut.
    pub(super) max_parts: Option<usize>,
    pub(super) ending: Ending,
    /// Whether a factory or a transform gets the container.
    pub(super) is_hooked: bool,
    pub(super) keys: Vec<Buffer>,
    pub(super) values: Vec<Buffer>,
    pub(super) checks_names: bool,
    /// The source of each name that has gone out: its name, or `None` if it was computed.
    pub(super) names: HashMap<Str, Option<Str>>,
    /// The computed fields that are still to go out.
    pub(super) computed: Vec<Prepared>,
}

/// What happens at the end of a container that is not written as it comes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Ending {
    /// Its parts were held, and go out now.
    #[default]
    Release,
    /// It is raw JSON, which is parsed now.
    Parse,
    /// Its parts were ignored, and it is entered again once its computed fields are known.
    Repeat,
    /// Its parts were ignored, since the variant's step is dropped.
    Dropped,
    /// Its parts were ignored, since the variant's step is masked.
    Masked,
}

impl Extra {
    pub(super) fn new(run: &Run) -> Box<Self> {
        run.spare_extras.borrow_mut().pop().unwrap_or_default()
    }

    pub(super) fn recycle(mut self: Box<Self>, run: &Run) {
        /// To clear a larger table for each small struct would not be linear.
        const KEPT_NAMES: usize = 256;
        let mut names = std::mem::take(&mut self.names);
        names.clear();
        names.shrink_to(KEPT_NAMES);
        *self = Self { names, ..Self::default() };
        run.spare_extras.borrow_mut().push(self);
    }
}

/// A member's name after step 4.
pub(super) enum NewName {
    Static(&'static str),
    Flat(Buffer),
}

impl NewName {
    pub(super) fn label(&self) -> Label<'_> {
        match self {
            Self::Static(name) => Label::Field(name),
            Self::Flat(key) => {
                Label::Entry { key, text: key.as_str().unwrap_or_default(), is_plain: true }
            }
        }
    }
}

impl Level {
    #[inline]
    pub(super) fn new(depth: Depth, busy: u64, human_readable: bool) -> Self {
        Self {
            depth,
            busy,
            position: 0,
            tally: Tally::default(),
            announced: 0,
            is_promised: false,
            only_counts: false,
            human_readable,
            extra: None,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn triage(&self, site: &Site<'_>, name: &str) -> Triage {
        if may_hold(self.busy, name) {
            self.triage_busy(site, name)
        } else {
            site.place.shortcuts.idle
        }
    }

    #[inline(never)]
    fn triage_busy(&self, site: &Site<'_>, name: &str) -> Triage {
        let (place, shortcuts) = (self.place(site), &site.place.shortcuts);
        if shortcuts.plans_all || self.extra.as_ref().is_some_and(|extra| !extra.only_selects) {
            return Triage::Plan;
        }
        match place.rules().matcher.effects_on(&place.state, name) {
            None => shortcuts.idle,
            Some(effects) if effects.has(Effects::EXCLUDE) => Triage::Skip,
            Some(Effects::INCLUDE) => shortcuts.included,
            Some(_) => Triage::Plan,
        }
    }

    #[inline]
    pub(super) fn place<'a>(&'a self, site: &Site<'a>) -> &'a Place {
        self.extra.as_ref().and_then(|extra| extra.place.as_ref()).unwrap_or(site.place)
    }

    pub(super) fn is_variant_step(&self) -> bool {
        self.extra.as_ref().is_some_and(|extra| matches!(extra.kind, Kind::VariantStep(_)))
    }

    /// Whether the next part is the first that `max_items` cuts.
    pub(super) fn is_full(&self) -> bool {
        self.extra.as_ref().is_some_and(|extra| extra.max_parts == Some(self.tally.kept))
    }

    /// Whether no more parts are of interest.
    #[inline]
    pub(super) fn ignores_parts(&self) -> bool {
        self.extra.as_ref().is_some_and(|extra| {
            !matches!(extra.ending, Ending::Release | Ending::Parse)
                || extra.max_parts.is_some_and(|most| self.tally.kept > most)
        })
    }

    /// Starts the plan for a part, with all that can be told without looking at it.
    pub(super) fn plan(
        &self,
        site: &Site<'_>,
        label: Label<'_>,
        source: &dyn Source,
        plan: &mut Plan,
    ) -> Result<()> {
        let place = self.place(site);
        if self.is_transparent() {
            *plan = Plan::stay(place);
            return Ok(());
        }
        plan.select(place, label);
        if label.name().is_none() || self.is_variant_step() || self.is_full() {
            return Ok(());
        }
        let owner = self.extra.as_ref().and_then(|extra| extra.owner);
        plan.judge(place, Judged { label, owner, depth: self.depth, source })
    }

    pub(super) fn is_transparent(&self) -> bool {
        self.extra.as_ref().is_some_and(|extra| extra.is_transparent)
    }

    /// Step 4: the member's new name, if it gets one.
    pub(super) fn rename(
        &mut self,
        site: &Site<'_>,
        label: Label<'_>,
        plan: &Plan,
    ) -> Result<Option<NewName>> {
        let (Some(extra), Some(name)) = (&self.extra, label.name()) else { return Ok(None) };
        let place = self.place(site);
        let has_fields = place.scope.selects && extra.owner.is_some() && !self.is_variant_step();
        let case = place.rules().settings.rename_all.filter(|_| has_fields);
        let (new_name, rule): (_, &dyn ToString) = match (plan.new_name(place), case, label) {
            (Some((name, rule)), ..) => (Some(NewName::Static(name)), rule),
            (_, Some(case), Label::Field(name)) => {
                let cased = place.run.cased_names.get(name, || case.apply_static(name));
                (Some(NewName::Static(cased)), &"rename_all")
            }
            (_, Some(case), Label::Entry { key: Buffer::FlatField(name), .. }) => {
                let mut text = place.run.spare_text.take();
                case.apply(name).as_str().clone_into(&mut text);
                (Some(NewName::Flat(Buffer::FlatField(text))), &"rename_all")
            }
            _ => (None, &""),
        };
        let shown = new_name.as_ref().map_or(label, NewName::label);
        if place.run.audit.is_some() && shown.name() != Some(name) {
            note_change(place, place.steps + 1, ChangeKind::Renamed, rule.to_string());
        }
        // A map can be long, and only a name that `rename` gives can collide in it.
        let may_collide = extra.checks_names
            && (extra.owner.is_some()
                || shown.name().is_some_and(|name| place.rules().renames_to(name)));
        if let Some(extra) = self.extra.as_mut().filter(|_| may_collide) {
            // A name that the source itself repeats is passed on, as serde would.
            let source = (!plan.is_computed).then(|| owned_name(label));
            match extra.names.insert(owned_name(shown), source.clone()) {
                Some(earlier) if earlier != source || plan.is_computed => {
                    return Err(collision(shown));
                }
                _ => {}
            }
        }
        Ok(new_name)
    }

    pub(super) fn hold(&mut self, label: Label<'_>, value: Result<Buffer>) -> Result<()> {
        let value = value?;
        if let Some(extra) = &mut self.extra {
            extra.keys.extend(label.to_key());
            extra.values.push(value);
        }
        Ok(())
    }

    /// The next computed field that follows the member `anchor`, or with `None` any that is left.
    pub(super) fn next_computed(&mut self, anchor: Option<&str>) -> Option<Prepared> {
        let waiting = &mut self.extra.as_mut()?.computed;
        let follows_another = |field: &Prepared| {
            waiting.iter().any(|other| field.after.as_deref() == Some(other.name))
        };
        let position = match anchor {
            Some(_) => waiting.iter().position(|field| field.after.as_deref() == anchor)?,
            None if waiting.is_empty() => return None,
            None => waiting.iter().position(|field| !follows_another(field)).unwrap_or(0),
        };
        Some(waiting.remove(position))
    }

    /// Whether to write a part from the iterator that a look at it has met.
    pub(super) fn wants_rows(
        &mut self,
        site: &Site<'_>,
        source: TypeName,
        may_have_rows: bool,
    ) -> bool {
        let run = &site.place.run;
        self.tally.iterators = self.tally.iterators.wrapping_add(may_have_rows.into());
        // The stand-in has another type, so a selector for this one would miss it.
        let is_selected = |name| run.rules().matcher.has_type(name);
        run.output.enters_once && !run.rust_name(source).is_some_and(is_selected)
    }

    /// The steps from the container's site to a part, innermost first.
    pub(super) fn segments(
        &self,
        label: Option<Label<'_>>,
    ) -> impl Iterator<Item = Segment> + use<> {
        let variant = self.extra.as_ref().and_then(|extra| extra.variant).map(Segment::member);
        label.filter(|_| !self.is_transparent()).map(Label::segment).into_iter().chain(variant)
    }

    /// Notes that `error` comes up through the part at `label`.
    #[cold]
    #[inline(never)]
    pub(super) fn unwind<E>(&self, site: &Site<'_>, label: Label<'_>, error: E) -> E {
        for segment in self.segments(Some(label)) {
            site.place.run.unwind(segment);
        }
        error
    }

    /// Raises the engine's own `error`, at the part at `label` or at the container.
    #[cold]
    #[inline(never)]
    pub(super) fn fail<E: serde::ser::Error>(
        &self,
        site: &Site<'_>,
        label: Option<Label<'_>>,
        error: Error,
    ) -> E {
        site.raise(self.segments(label).fold(error, Error::within))
    }

    #[inline]
    pub(super) fn keeps_promise(&self, site: &Site<'_>) -> bool {
        !self.is_promised
            || self.announced == self.tally.kept
                && site.survey.is_none_or(|survey| survey.tally.iterators == self.tally.iterators)
    }

    /// Ends a first pass, and leaves what it found for the second.
    #[inline]
    pub(super) fn again<S: serde::Serializer>(self, site: &Site<'_>, out: S) -> Pass<S> {
        site.place.run.first_tally.set(self.tally);
        site.place.run.first_extra.set(self.extra);
        Pass::Again(out)
    }

    #[cold]
    pub(super) fn changed() -> Error {
        Error::custom(
            "this container does not have the length that was announced for it: its Serialize gave \
             a false length, or it changed after it was counted; for a value that can be read only \
             once, use single_pass() or one of the policy's own outputs",
        )
    }

    pub(super) fn retire(self, site: &Site<'_>) {
        if let Some(extra) = self.extra {
            extra.recycle(&site.place.run);
        }
    }
}

fn owned_name(label: Label<'_>) -> Str {
    match label {
        Label::Field(name) => Str::from_static(name),
        _ => label.name().unwrap_or_default().into(),
    }
}

#[cold]
fn collision(shown: Label<'_>) -> Error {
    let name = Quoted(shown.name().unwrap_or_default());
    let message = format_args!("two members would be named {name}; rename or exclude one of them");
    Error::new(ErrorKind::DuplicateKey, message)
}
