//! A look: the output that stops once a value is sure to stay. No hook runs for it.

pub(super) mod pick;
pub(super) mod predict;

use crate::base::error::{Error, Result};
use crate::conventions::tags::{self, Newtypes};
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::Fate;
use crate::engine::decide::part::Part;
use crate::engine::write::out::Out;
use crate::engine::write::sink::{Items, Sink};
use crate::engine::write::trace::Outcome;
use crate::event::{Container, Leaf, Stays};
use crate::selector::Hits;

/// Is told what a look finds.
pub(crate) trait Finder {
    /// Whether the value will be read again. If so, a look that uses up a source is an error.
    const READS_AGAIN: bool = false;

    /// The value has come to its first event. `leaf` is all of it, unless it is a container.
    /// Any later call is about a value further in.
    fn see(&mut self, _place: &Place<'_>, _leaf: Option<&Leaf<'_>>) -> Result<()> {
        Ok(())
    }

    /// The value stays, and its iterator is at hand. This is the chance to take it.
    fn take(&mut self, _part: Part<'_>, _items: &dyn Items) -> Option<Result<Fate>> {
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

/// Wants only the fate.
impl Finder for () {}

struct Look<'f, F> {
    finder: &'f mut F,
    is_inside: bool,
    is_sure: bool,
    /// A hash of where it has met parts of lists and maps, or zero if it has met none.
    met: usize,
}

impl<'f, F: Finder> Look<'f, F> {
    fn new(finder: &'f mut F) -> Self {
        Self { finder, is_inside: false, is_sure: false, met: 0 }
    }
}

impl<F: Finder> Sink for Look<'_, F> {
    #[inline]
    fn leaf(&mut self, place: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
        self.is_sure = true;
        self.finder.see(place, (!self.is_inside).then_some(&leaf))
    }

    fn open(&mut self, frame: &Frame<'_>, container: &Container) -> Result<bool> {
        self.finder.see(&frame.own_place(), None)?;
        self.is_inside = true;
        self.is_sure |= container.stays == Stays::Always;
        Ok(!self.is_sure || F::READS_AGAIN && container.kind.is_collection())
    }

    fn part(&mut self, part: Part<'_>) -> Option<Result<Fate>> {
        let frame = part.place.parent?;
        if F::READS_AGAIN && frame.kind.is_collection() {
            let mix = |hash: usize, frame: &Frame<'_>| {
                (hash ^ frame.offered.get()).wrapping_mul(0x9e37_79b1).rotate_left(9)
            };
            self.met = part.place.frames().fold(self.met, mix) | 1;
        }
        self.is_sure |= frame.stays != Stays::IfKept;
        self.is_sure.then_some(Ok(Fate::Cut))
    }

    fn iterator(&mut self, part: Part<'_>, items: &dyn Items) -> Option<Result<Fate>> {
        if !F::READS_AGAIN {
            return None;
        }
        let stays = !self.is_inside && !part.place.checks.has(Checks::PRUNE) && items.has_any();
        stays.then(|| self.finder.take(part, items)).flatten().or_else(|| {
            // If some items are lost, all must be, so that the loss shows.
            let fate = part.source.read(part.place, &mut Out::Sink(self));
            items.use_up();
            Some(fate)
        })
    }

    fn stops_at(&mut self, newtype: &'static str) -> bool {
        self.finder.stops_at(newtype)
    }

    fn takes_values(&self) -> bool {
        false
    }

    fn useful_chars(&self) -> Option<usize> {
        self.finder.useful_chars()
    }
}

impl Part<'_> {
    /// Reads the value only until it is known whether it stays.
    ///
    /// That empties a list or a map which can be read only once. So if the value will be read
    /// again, and the look has met one, a second look must find the same.
    #[inline]
    pub(crate) fn look<F: Finder>(self, finder: &mut F) -> Result<Fate> {
        let mut look = Look::new(finder);
        let fate = self.enter(&mut Out::Sink(&mut look))?;
        if F::READS_AGAIN && look.met > 0 { self.look_again(fate, look.met) } else { Ok(fate) }
    }

    #[inline(never)]
    fn look_again(self, fate: Fate, met: usize) -> Result<Fate> {
        struct Again;
        impl Finder for Again {
            const READS_AGAIN: bool = true;
        }
        let mut finder = Again;
        let mut look = Look::new(&mut finder);
        match self.enter(&mut Out::Sink(&mut look))? == fate && look.met == met {
            true => Ok(fate),
            false => Err(self.place.locate(Error::changed_length())),
        }
    }

    /// Looks whether the value would stay under `checks`, as far as its first part and past any
    /// mask that has matched so far. One that fails counts as staying.
    pub(in crate::engine) fn glance(
        self,
        checks: Checks,
        finder: &mut impl Finder,
        read: fn(Part<'_>, &mut Out<'_>) -> Result<Fate>,
    ) -> Fate {
        let place = &Place { checks: (checks | Checks::PAST_MASK) - Checks::PRUNE, ..*self.place };
        let rename = place.parent.and_then(|parent| parent.late_rename.get());
        let fate = read(Part { place, ..self }, &mut Out::Sink(&mut Look::new(finder)));
        place.parent.inspect(|parent| parent.late_rename.set(rename));
        fate.unwrap_or_else(|error| {
            place.run.recover(error);
            place.run.note(place.traced, |it| it.outcome = Outcome::Kept);
            Fate::Kept
        })
    }
}

/// Keeps the selectors and the tags that a look has met.
#[derive(Default)]
pub(in crate::engine) struct Glimpse<'a> {
    /// The tag at which to stop.
    pub(in crate::engine) wanted: Option<&'a str>,
    pub(in crate::engine) hits: Hits,
    pub(in crate::engine) tags: Newtypes,
}

impl Glimpse<'_> {
    pub(in crate::engine) fn has_found(&self) -> bool {
        self.tags
            .iter()
            .flat_map(|newtype| tags::names(newtype))
            .any(|tag| Some(tag) == self.wanted)
    }
}

impl Finder for Glimpse<'_> {
    fn see(&mut self, place: &Place<'_>, _: Option<&Leaf<'_>>) -> Result<()> {
        self.hits.add(place.hits);
        Ok(())
    }

    fn stops_at(&mut self, newtype: &'static str) -> bool {
        self.tags.push(newtype);
        self.has_found()
    }
}
