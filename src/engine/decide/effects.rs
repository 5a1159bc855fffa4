//! Drops or masks a value that selectors hide, and reads as little of it as it can.

use compact_str::CompactString;

use super::part::Part;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::{Quoted, is_name};
use crate::conventions::type_name::{TypeName, may_read_input};
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::peek::{Peeked, Peeker};
use crate::engine::read::source::Source;
use crate::engine::write::out::Out;
use crate::engine::write::trace::Reason;
use crate::event::{Leaf, Scalar, Wrapper};
use crate::rules::{REDACTED, Transition};
use crate::selector::Effects;

impl Part<'_> {
    /// Does what [`Place::is_hidden_or_untested`] has found to be needed.
    #[cold]
    #[inline(never)]
    pub(super) fn hide(self, out: &mut Out<'_>) -> Result<ReadResult> {
        let place = self.place;
        if !place.checks.intersects(Checks::HAS_EFFECT) || !place.is_hidden() {
            return self.test_readable_form(out);
        }
        let hidden = if place.hits.effects.has(Effects::EXCLUDE) {
            self.leave_out(Reason::Excluded)
        } else if place.is_masked() {
            self.mask(out)
        } else {
            Err(unsure(place))
        };
        hidden.map_err(|error| place.fail(error, out))
    }

    /// Writes the value's mask. `redact` needs no value, while a `Mask` such as `Mask::last(4)`
    /// peeks at it. To be dropped wins over both, so under `exclude_none` a `None` is found first.
    fn mask(self, out: &mut Out<'_>) -> Result<ReadResult> {
        let (place, run) = (self.place, self.place.run);
        if run.rules.mask(place.hits).is_some() {
            let mut masked = Masked { text: Some(REDACTED.into()), is_in_some: false };
            let result =
                self.peek_past_mask(place.checks, &mut masked, |part, out| part.serialize(out));
            let mask = masked.text.as_deref().map_or(Leaf::Scalar(Scalar::None), Leaf::Str);
            return if result == ReadResult::Written {
                place.write_mask(mask, masked.is_in_some, out)
            } else {
                Ok(result)
            };
        }

        let result = if place.may_be_dropped_under_mask() {
            self.peek_past_mask(place.checks, &mut Peeked::default(), |part, out| {
                part.serialize(out)
            })
        } else {
            self.skip_unread();
            ReadResult::Written
        };
        if result == ReadResult::Written {
            place.write_mask(Leaf::Str(REDACTED), false, out)
        } else {
            Ok(result)
        }
    }

    /// Drops the value unread.
    pub(in crate::engine) fn leave_out(self, reason: Reason) -> Result<ReadResult> {
        self.skip_unread();
        self.place.note_dropped(reason);
        Ok(ReadResult::Dropped)
    }

    /// Must be called for each part that is not entered. See [`Frame::skip_unread`].
    #[inline]
    pub(in crate::engine) fn skip_unread(self) {
        if let Some(frame) = self.place.parent {
            frame.skip_unread(self.source, self.place.at.type_name);
        }
    }
}

impl Frame<'_> {
    /// Leaves a part out. A transcoder's part reads from its input as it serializes, so such a part
    /// is read and thrown away. Otherwise its data would be taken for the next part's.
    #[inline]
    pub(in crate::engine) fn skip_unread(&self, source: &dyn Source, type_name: TypeName) {
        if self.is_stepwise {
            self.drain_input(source, type_name);
        }
    }

    #[inline(never)]
    fn drain_input(&self, source: &dyn Source, type_name: TypeName) {
        // A broken input fails again at the next part, and any other failure is not ours.
        if may_read_input(type_name())
            && let Err(error) =
                source.read(&self.part_without_rules(None, type_name), &mut Out::Sink(&mut ()))
        {
            self.place.run.recover(error);
        }
    }
}

/// Peeks at a value to make its `Mask`. A container, and a value that fails, become `"[REDACTED]"`.
struct Masked {
    text: Option<CompactString>,
    /// A `Mask` leaves `None` as it is, so the field is still an `Option`, and postcard needs its
    /// `Some`.
    is_in_some: bool,
}

impl Peeker for Masked {
    fn see(&mut self, place: &Place<'_>, leaf: Option<&Leaf<'_>>) -> Result<()> {
        self.is_in_some |= place.at.wrappers().any(|it| matches!(it, Wrapper::Some));
        let (rules, Some(&leaf)) = (place.run.rules, leaf) else { return Ok(()) };
        self.text = match (leaf, place.checks.intersects(Checks::PAST_MASK)) {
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
    /// Whether some selector may name this type. True also if the table has not seen the type yet.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn is_selected_by(&self, of_type: Transition<'_>) -> bool {
        self.state.known(of_type).is_none_or(|edge| !edge.is_idle())
    }

    /// Whether the value cannot simply be read now.
    #[inline]
    pub(super) fn is_hidden_or_untested(&self) -> bool {
        self.checks.intersects(Checks::HAS_EFFECT) && self.is_hidden() || self.needs_readable_form()
    }

    /// Whether the selectors keep the value from being read.
    #[inline]
    pub(in crate::engine) fn is_hidden(&self) -> bool {
        let effects = self.hits.effects;
        effects.has(Effects::EXCLUDE)
            || self.is_masked()
            || effects.has(Effects::UNSURE) && !effects.has(Effects::HIDING | Effects::READ_ONLY)
    }
}

/// The error of `strict`, for a member that `User::pw` would hide if its struct were a `User`.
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
