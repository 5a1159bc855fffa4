//! Reading without writing.
//!
//! A peek enters a value with an output that stops once the value is sure to stay. Under
//! `exclude_empty`, a list of a million items is read as far as its first. No hook runs for a peek.

pub(super) mod pick;
pub(super) mod predict;
pub(super) mod tester;

use crate::base::error::{Error, Result};
use crate::conventions::tags::{self, Newtypes};
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::decide::part::Part;
use crate::engine::write::out::Out;
use crate::engine::write::sink::{Items, Sink};
use crate::engine::write::trace::Outcome;
use crate::event::{Container, Leaf, Stays};
use crate::selector::Hits;

/// The caller's side of a peek, which is told what the peek finds.
pub(crate) trait Peeker {
    /// Whether the value will be read again. If so, a peek that uses up a source is an error.
    const READS_AGAIN: bool = false;

    /// Called at the value's first event, with the leaf or with `None` for a container. A later
    /// call is about a value further in, and always has `None`.
    fn see(&mut self, _place: &Place<'_>, _leaf: Option<&Leaf<'_>>) -> Result<()> {
        Ok(())
    }

    /// The value stays, and comes from an iterator that may run only once. The peeker can write it
    /// now and return the result, or return `None` to let the peek use it up.
    fn take(&mut self, _part: Part<'_>, _items: &dyn Items) -> Option<Result<ReadResult>> {
        None
    }

    /// Whether to go no further than this tag.
    fn stops_at(&mut self, _newtype: &'static str) -> bool {
        false
    }

    /// How many characters of a text it can use, if not all.
    fn useful_chars(&self) -> Option<usize> {
        Some(1)
    }
}

/// Wants to know only whether the value stays.
impl Peeker for () {}

/// The output of a peek.
struct Peek<'f, F> {
    peeker: &'f mut F,
    /// Whether the value's own container has opened.
    is_inside: bool,
    /// Whether the value is known to stay.
    is_sure: bool,
    /// A hash of the positions at which the peek has met parts of lists and maps, or zero for none.
    /// If a second peek gives another hash, the first has used up an iterator.
    met: usize,
}

impl<'f, F: Peeker> Peek<'f, F> {
    fn new(peeker: &'f mut F) -> Self {
        Self { peeker, is_inside: false, is_sure: false, met: 0 }
    }
}

impl<F: Peeker> Sink for Peek<'_, F> {
    #[inline]
    fn leaf(&mut self, place: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.is_sure = true;
        self.peeker.see(place, (!self.is_inside).then_some(&leaf))
    }

    fn open(&mut self, frame: &Frame<'_>, container: &Container) -> Result<bool> {
        self.peeker.see(&frame.own_place(), None)?;
        self.is_inside = true;
        self.is_sure |= container.stays == Stays::Always;
        Ok(!self.is_sure || F::READS_AGAIN && container.kind.is_collection())
    }

    fn part(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
        let frame = part.place.parent?;
        if F::READS_AGAIN && frame.kind.is_collection() {
            let mix = |hash: usize, frame: &Frame<'_>| {
                (hash ^ frame.offered.get()).wrapping_mul(0x9e37_79b1).rotate_left(9)
            };
            self.met = part.place.frames().fold(self.met, mix) | 1;
        }
        self.is_sure |= frame.stays != Stays::IfKept;
        self.is_sure.then_some(Ok(ReadResult::NotWanted))
    }

    fn iterator(&mut self, part: Part<'_>, items: &dyn Items) -> Option<Result<ReadResult>> {
        if !F::READS_AGAIN {
            return None;
        }
        let stays = !self.is_inside
            && !part.place.checks.intersects(Checks::DROP_IF_EMPTIED)
            && items.has_any();
        stays.then(|| self.peeker.take(part, items)).flatten().or_else(|| {
            // If some items are lost, all must be, so that the loss shows.
            let result = part.source.read(part.place, &mut Out::Sink(self));
            items.drain_input();
            Some(result)
        })
    }

    fn stops_at(&mut self, newtype: &'static str) -> bool {
        self.peeker.stops_at(newtype)
    }

    fn takes_values(&self) -> bool {
        false
    }

    fn useful_chars(&self) -> Option<usize> {
        self.peeker.useful_chars()
    }
}

impl Part<'_> {
    /// Reads the value only until it is known whether it stays.
    ///
    /// That empties a list or a map which can be read only once. So if the value will be read
    /// again, and the peek has met one, a second peek must find the same.
    #[inline]
    pub(crate) fn peek<F: Peeker>(self, peeker: &mut F) -> Result<ReadResult> {
        let mut peek = Peek::new(peeker);
        let result = self.match_type(&mut Out::Sink(&mut peek))?;
        if F::READS_AGAIN && peek.met > 0 { self.peek_again(result, peek.met) } else { Ok(result) }
    }

    #[inline(never)]
    fn peek_again(self, result: ReadResult, met: usize) -> Result<ReadResult> {
        struct Again;
        impl Peeker for Again {
            const READS_AGAIN: bool = true;
        }
        let mut peeker = Again;
        let mut peek = Peek::new(&mut peeker);
        match self.match_type(&mut Out::Sink(&mut peek))? == result && peek.met == met {
            true => Ok(result),
            false => Err(self.place.locate(Error::changed_length())),
        }
    }

    /// Peeks whether the value would stay under `checks`, ignoring the masks that have matched so
    /// far. `read` is the rung to start at. A value that fails counts as staying, so that a hidden
    /// value's error is not reported.
    pub(in crate::engine) fn peek_past_mask(
        self,
        checks: Checks,
        peeker: &mut impl Peeker,
        read: fn(Part<'_>, &mut Out<'_>) -> Result<ReadResult>,
    ) -> ReadResult {
        let place = &Place {
            checks: (checks | Checks::PAST_MASK) - Checks::DROP_IF_EMPTIED,
            ..*self.place
        };
        let rename = place.parent.and_then(|parent| parent.late_rename.get());
        let result = read(Part { place, ..self }, &mut Out::Sink(&mut Peek::new(peeker)));
        if let Some(parent) = place.parent {
            parent.late_rename.set(rename);
        }
        result.unwrap_or_else(|error| {
            place.run.recover(error);
            place.run.note(place.traced, |it| it.outcome = Outcome::Kept);
            ReadResult::Written
        })
    }
}

/// Collects the selectors and the tags that a peek meets.
#[derive(Default)]
pub(in crate::engine) struct Peeked<'a> {
    /// The tag at which to stop.
    pub(in crate::engine) wanted: Option<&'a str>,
    pub(in crate::engine) hits: Hits,
    pub(in crate::engine) tags: Newtypes,
}

impl Peeked<'_> {
    pub(in crate::engine) fn has_found(&self) -> bool {
        self.tags
            .iter()
            .flat_map(|newtype| tags::names(newtype))
            .any(|tag| Some(tag) == self.wanted)
    }
}

impl Peeker for Peeked<'_> {
    fn see(&mut self, place: &Place<'_>, _: Option<&Leaf<'_>>) -> Result<()> {
        self.hits.add(place.hits);
        Ok(())
    }

    fn stops_at(&mut self, newtype: &'static str) -> bool {
        self.tags.push(newtype);
        self.has_found()
    }
}
