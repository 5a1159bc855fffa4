//! Enters a value: the one place where the effects of the selectors that match it are carried out.

use compact_str::CompactString;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::hint::cold_path;
use crate::base::text::{Quoted, is_name};
use crate::conventions::type_name::{Origin, TypeName, may_read_input};
use crate::engine::context::checks::Checks;
use crate::engine::context::place::{Frame, Place};
use crate::engine::peek::{Finder, Glimpse};
use crate::engine::write::out::{Fate, Out, Part, Source};
use crate::engine::write::trace::{Outcome, Reason};
use crate::event::{Leaf, Scalar, Wrapper};
use crate::rules::{REDACTED, Transition};
use crate::selector::{Effects, Hits};

impl Part<'_> {
    /// Enters a part, unless the output takes it unread.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn hand_on(self, out: &mut Out<'_>) -> Result<Fate> {
        if let Out::Sink(sink) = out {
            cold_path();
            if let Some(fate) = sink.part(self.copy()) {
                return fate.map_err(|error| self.place.locate(error));
            }
        }
        self.enter(out)
    }

    /// Reads a part, the root, or what is inside `Some`, a newtype or a tag.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn enter(self, out: &mut Out<'_>) -> Result<Fate> {
        if self.place.checks.has(Checks::TYPES) {
            cold_path();
            if self.place.is_selected_by(Transition::RustType((self.place.at.type_name)())) {
                return self.copy().enter_rust_type(out);
            }
        }
        self.obey(out)
    }

    /// Adds the selectors for the value's Rust type.
    #[cold]
    #[inline(never)]
    fn enter_rust_type(self, out: &mut Out<'_>) -> Result<Fate> {
        let (run, spare) = (self.place.run, &mut None);
        let edge =
            run.edge(self.place.state, Transition::RustType((self.place.at.type_name)()), spare);
        let mut place =
            Place { state: run.rules.table.follow(self.place.state, edge), ..*self.place };
        // `None` is no value of a user's type, so that type's mask needs no look for it.
        let is_masked = edge.origin.name().is_some() && edge.hits.effects.has(Effects::REDACT);
        place.checks = place.checks - Checks::NONE.when(is_masked);
        match edge.hits.effects.is_empty() {
            true => Part { place: &place, ..self }.obey(out),
            false => Part { place: &place, ..self }.obey_also(&edge.hits, out),
        }
    }

    /// As [`Self::obey`], once `more` selectors have matched.
    #[inline(never)]
    pub(in crate::engine) fn obey_also(self, more: &Hits, out: &mut Out<'_>) -> Result<Fate> {
        self.place.with_hits(more, |place| Part { place, ..self }.obey(out))
    }

    /// Drops, masks or reads the value, as the selectors that have matched it say. A transform
    /// gets the value once it has been read, in `hooks`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn obey(self, out: &mut Out<'_>) -> Result<Fate> {
        if self.place.checks.has(Checks::HIT) {
            cold_path();
            if self.place.is_hidden() {
                return self.copy().hide(out);
            }
        }
        self.read(out)
    }

    #[cold]
    #[inline(never)]
    fn hide(self, out: &mut Out<'_>) -> Result<Fate> {
        let place = self.place;
        let hidden = if place.hits.effects.has(Effects::EXCLUDE) {
            self.leave_out(Reason::Excluded)
        } else if place.is_masked() {
            self.mask(out)
        } else {
            Err(unsure(place))
        };
        hidden.map_err(|error| place.fail(error, out))
    }

    /// A `Mask` needs a look at the value. So may `redact`, since to be dropped wins over it.
    fn mask(self, out: &mut Out<'_>) -> Result<Fate> {
        let (place, run) = (self.place, self.place.run);
        if run.rules.mask(place.hits).is_some() {
            let mut masked = Masked { text: Some(REDACTED.into()), is_in_some: false };
            let fate = self.glance(place.checks, &mut masked, |part, out| part.read(out));
            let mask = masked.text.as_deref().map_or(Leaf::Scalar(Scalar::None), Leaf::Str);
            return if fate == Fate::Kept {
                place.write_mask(mask, masked.is_in_some, out)
            } else {
                Ok(fate)
            };
        }
        let may_have_tag = || {
            run.late_effects().has(Effects::EXCLUDE)
                && run.origin(place.at.type_name) == Origin::Hidden
        };
        let fate = if place.checks.has(Checks::SHAPE) || may_have_tag() {
            self.glance(place.checks, &mut Glimpse::default(), |part, out| part.read(out))
        } else {
            self.pass_over();
            Fate::Kept
        };
        if fate == Fate::Kept {
            place.write_mask(Leaf::Str(REDACTED), false, out)
        } else {
            Ok(fate)
        }
    }

    /// Runs the value's `Serialize`, with no more questions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read(self, out: &mut Out<'_>) -> Result<Fate> {
        if let Out::Sink(sink) = out {
            cold_path();
            if let Some(fate) = self.place.at.wrapped.and_then(|_| sink.wrapped(self.copy())) {
                return fate;
            }
        }
        let fate = self.source.read(self.place, out);
        if let Ok(Fate::Kept) = fate {
            return Ok(Fate::Kept);
        }
        cold_path();
        let is_due = matches!(fate, Ok(Fate::Computes));
        let fate = if is_due { self.copy().read_with_computed(out) } else { fate };
        fate.map_err(|error| self.place.fail(error, out))
    }

    /// Drops the value unread.
    pub(in crate::engine) fn leave_out(self, reason: Reason) -> Result<Fate> {
        self.pass_over();
        self.place.note_dropped(reason);
        Ok(Fate::Dropped)
    }

    #[inline]
    pub(in crate::engine) fn pass_over(self) {
        self.place.parent.inspect(|frame| frame.pass_over(self.source, self.place.at.type_name));
    }
}

impl Frame<'_> {
    /// A part that reads from an input must be entered even if it does not go out, or its data
    /// would be taken for the next part's.
    #[inline]
    pub(in crate::engine) fn pass_over(&self, source: &dyn Source, type_name: TypeName) {
        if self.is_stepwise {
            self.use_up(source, type_name);
        }
    }

    #[inline(never)]
    fn use_up(&self, source: &dyn Source, type_name: TypeName) {
        // A broken input fails again at the next part, and any other failure is not ours.
        if may_read_input(type_name())
            && let Err(error) =
                source.read(&self.sealed_part(None, type_name), &mut Out::Sink(&mut ()))
        {
            self.place.run.recover(error);
        }
    }
}

/// What goes out for a masked value. One that fails, and a container, stay `"[REDACTED]"`.
struct Masked {
    text: Option<CompactString>,
    /// `None` stays `None`, so a format that marks each `Some` must get that too.
    is_in_some: bool,
}

impl Finder for Masked {
    fn see(&mut self, place: &Place<'_>, leaf: Option<&Leaf<'_>>) -> Result<()> {
        self.is_in_some |= place.at.wrappers().any(|it| matches!(it, Wrapper::Some));
        let (rules, Some(&leaf)) = (place.run.rules, leaf) else { return Ok(()) };
        self.text = match (leaf, place.checks.has(Checks::PAST_MASK)) {
            (Leaf::Str(text), true) => Some(rules.masked_text(place.hits, text)),
            (_, true) => rules.masked(place.hits, &leaf.to_value()?),
            // A tag or a type further in has matched too, and this is the mask for all that has.
            (Leaf::Str(mask), false) => Some(mask.into()),
            (_, false) => None,
        };
        Ok(())
    }

    fn useful_chars(&self) -> Option<usize> {
        None
    }
}

impl Place<'_> {
    /// Whether some selector may be this type, or start at it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn is_selected_by(&self, of_type: Transition<'_>) -> bool {
        self.state.known(of_type).is_none_or(|edge| !edge.is_idle())
    }

    /// Whether the selectors keep the value from being read.
    #[inline]
    pub(in crate::engine) fn is_hidden(&self) -> bool {
        let effects = self.hits.effects;
        effects.has(Effects::EXCLUDE)
            || self.is_masked()
            || effects.has(Effects::UNSURE) && !effects.has(Effects::HIDING)
    }

    /// Tells the output and the trace that this value has failed, and gives `error` its path.
    #[cold]
    pub(in crate::engine) fn fail(&self, error: Error, out: &mut Out<'_>) -> Error {
        if let Out::Sink(sink) = out {
            sink.failed(self);
        }
        self.run.note(self.traced, |it| it.outcome = Outcome::Absent);
        self.locate(error)
    }
}

#[cold]
fn unsure(place: &Place<'_>) -> Error {
    let name = place.label.unwrap_or("name");
    let selector =
        if is_name(name) { format!("**.{name}") } else { format!("**[{}]", Quoted(name)) };
    let message = format!(
        "a type selector may name this member, but serde does not show which struct it belongs \
         to; select it by its path instead, as in {selector}"
    );
    Error::new(ErrorKind::Unsupported, message)
}
