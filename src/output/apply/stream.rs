//! Decides how each part of one value reaches a format.
//!
//! A row, which is an item of the outermost list or map, is recorded on a tape and replayed with
//! true lengths. The containers on the way to the rows stream, so memory does not grow with the
//! rows. Where a rule can change the length of one of those, it is read once more, to count.

use super::pulled::{Lengths, Live, Outlet, Plan, Pulled};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::MAX_STREAMED;
use crate::conventions::notes::{ABSENT, LeafNote, ValueNote};
use crate::conventions::type_name::unseen;
use crate::engine::{Frame, Items, Out, Part, Peeker, Place, ReadResult, Rewrapped, Sink};
use crate::event::{
    At, Container, Key, KeyForm, Leaf, Name, Recording, Scalar, Stays, Tape, Wrapped, Wrapper,
    Writer,
};

/// Reads a value into a format.
pub(super) fn read(live: &Live<'_>, outlet: &mut dyn Outlet, is_readable: bool) -> Result<()> {
    ValueNote::take();
    let (Part { place, source }, plan) =
        (live.result.get().and(live.again).unwrap_or(live.part), live.plan);
    let part = Part { place: &place.for_format(is_readable), source };
    let mut stream = Stream {
        outlet,
        plan,
        is_readable,
        pass: Pass::Fresh,
        has_rows: false,
        count: 0,
        leaves: None,
    };
    let mut result = part.match_type(&mut Out::Sink(&mut stream));
    if let (Ok(_), Pass::Counted(_)) = (&result, &stream.pass) {
        result = part.match_type(&mut Out::Sink(&mut stream));
    }
    let is_gone = matches!(result, Ok(ReadResult::Dropped | ReadResult::DroppedByInner));
    live.result.set(Some(if is_gone && plan.level > 0 {
        ReadResult::DroppedByInner
    } else {
        ReadResult::Written
    }));
    let stand_in = match result {
        Ok(_) if !is_gone || matches!(stream.pass, Pass::Writing(_)) => return Ok(()),
        Ok(_) if plan.level == 0 => Scalar::None,
        Ok(_) if plan.lengths == Lengths::Relayed => Scalar::UnitStruct(ABSENT),
        Ok(_) => return Err(Error::changed_length()),
        // An outer policy notes the path itself.
        Err(error) if plan.lengths == Lengths::Relayed => {
            return Err(place.run.recover(error).summary());
        }
        Err(error) => return Err(place.run.recover(error)),
    };
    stream.outlet.whole(Pulled::Leaf(&Leaf::Scalar(stand_in), unseen))
}

enum Pass {
    Fresh,
    /// A list or a map has opened, which stays only if it has a part.
    Pending(Option<usize>),
    Counting,
    Counted(usize),
    /// The format has the container, and relies on this count.
    Writing(Option<usize>),
}

struct Stream<'a> {
    outlet: &'a mut dyn Outlet,
    plan: Plan,
    is_readable: bool,
    pass: Pass,
    has_rows: bool,
    count: usize,
    /// The root while it is counted, as long as it has held only leaves. If that lasts, it is whole.
    leaves: Option<Box<Tape>>,
}

impl Stream<'_> {
    /// Gives the container to the format, unless it must be counted first.
    fn start(&mut self, frame: &Frame<'_>, container: &Container) -> Result<()> {
        let (Container { kind, len, .. }, lengths, resizes) =
            (*container, self.plan.lengths, frame.may_resize());
        let is_spent_by_counting = || !kind.has_fields() && frame.own_place().reads_input();
        let (len, promise) = match (&self.pass, len) {
            (&Pass::Counted(count), _) => (Some(count), Some(count)),
            (_, Some(_)) if resizes && lengths == Lengths::Counted && !is_spent_by_counting() => {
                self.pass = Pass::Counting;
                if self.plan.level > 0 || self.plan.tag.is_some() || !kind.has_fields() {
                    return Ok(());
                }
                return self.leaves.insert(frame.own_place().run.tape()).open(&At::BARE, container);
            }
            _ if lengths == Lengths::Relayed || kind.is_step() => (len, None),
            // Text formats write an empty container at once, and YAML reads a map of one as a tag.
            (_, Some(len)) if resizes && kind.has_fields() => (Some(len.max(1)), None),
            (_, Some(1)) if resizes && kind.has_members() && lengths == Lengths::Uncounted => {
                (len, None)
            }
            _ if resizes => (None, None),
            // Text formats ignore a false length, but for zero; and so they do without a policy.
            _ => (len, len.filter(|&len| len == 0 || !self.is_readable)),
        };
        self.pass = Pass::Writing(promise);
        self.outlet.open(&kind, len, resizes && lengths == Lengths::Relayed)
    }

    /// Starts a pending container, now that it is known to stay.
    #[inline]
    fn settle(&mut self, frame: Option<&Frame<'_>>) -> Result<()> {
        match (&self.pass, frame) {
            (&Pass::Pending(len), Some(frame)) => {
                self.start(frame, &Container::new(frame.kind, len))
            }
            _ => Ok(()),
        }
    }

    fn count_part(&mut self, part: Part<'_>) -> Result<ReadResult> {
        if part.place.is_certain() {
            self.leaves = None;
            return Ok(ReadResult::Written);
        }
        if part.place.reads_input() {
            let message = "this value can be read only once, and its container must be counted \
                           first; use one of the policy's own outputs, or single_pass() for a text format";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        part.peek(&mut Leaves(&mut self.leaves))
    }

    #[inline]
    fn write_part(&mut self, part: Part<'_>) -> Result<ReadResult> {
        let (place, is_relayed) = (part.place, self.plan.lengths == Lengths::Relayed);
        let has_fixed_len =
            || place.frames().next().is_some_and(|frame| frame.kind.has_fixed_len());
        if is_relayed && !has_fixed_len() && place.is_known_at_once() {
            // To this policy, a part that it has withdrawn is one that it has dropped.
            let result = self.pull(place.at.key, &Live::new(part, self.inner_plan()))?;
            Ok(if result == ReadResult::Written { result } else { ReadResult::Dropped })
        } else if !is_relayed && self.plan.tag.is_none() && self.is_row(place) {
            self.write_recorded(part)
        } else if place.is_certain() {
            self.pull(place.at.key, &Live::new(part, self.inner_plan()))
        } else {
            self.peek_first(part)
        }
    }

    fn is_row(&self, place: &Place<'_>) -> bool {
        self.has_rows
            || matches!(place.at.key, Key::Entry(entry) if entry.form != KeyForm::Field)
            || self.plan.level >= MAX_STREAMED
            || place.reads_input()
    }

    fn write_recorded(&mut self, part: Part<'_>) -> Result<ReadResult> {
        let run = part.place.run;
        let (result, tape) = part.record(run.keeps_tags())?;
        if let Some(row) = tape.parts().next() {
            row.with_key(Ok(()), |key, value| self.send(key, Pulled::Recorded(value)))?;
        }
        run.tapes.give_back(tape);
        Ok(result)
    }

    /// Writes a part whose result or name depends on its value.
    #[inline]
    fn peek_first(&mut self, part: Part<'_>) -> Result<ReadResult> {
        let mut taker = Taker { stream: self, part, seen: Seen::Nothing };
        match (part.peek(&mut taker)?, taker.seen) {
            (ReadResult::Written, Seen::Container(name)) => {
                let name = name.map(Name::new);
                let key = name.as_ref().map_or(part.place.at.key, Key::Field);
                self.pull(
                    key,
                    &Live::new(Part { place: &part.place.settled(), ..part }, self.inner_plan()),
                )
            }
            // A hook needs it whole anyway, and takes its wrappers with it.
            (ReadResult::Written, Seen::ForHook) => self.write_recorded(part),
            (result, _) => Ok(result),
        }
    }

    fn inner_plan(&self) -> Plan {
        Plan { level: self.plan.level.saturating_add(1), tag: None, ..self.plan }
    }

    fn pull(&mut self, key: Key<'_>, live: &Live<'_>) -> Result<ReadResult> {
        self.send(key, Pulled::Live(live)).map(|()| live.result())
    }

    #[inline]
    fn send_leaf(&mut self, at: &At<'_>, leaf: &Leaf<'_>) -> Result<()> {
        let leaf = Pulled::Leaf(leaf, at.type_name);
        match at.wrapped {
            None => self.send(at.key, leaf),
            wrapped => leaf.inside(wrapped, &mut |leaf| self.send(at.key, leaf)),
        }
    }

    #[inline]
    fn send(&mut self, key: Key<'_>, value: Pulled<'_>) -> Result<()> {
        match self.plan.tag {
            Some(tag) => {
                self.outlet.part(key, Pulled::Wrapped(Wrapper::Newtype(tag), unseen, &value))
            }
            None => self.outlet.part(key, value),
        }
    }
}

impl Sink for Stream<'_> {
    /// The whole value, or the `None` that a tuple's item leaves.
    fn leaf(&mut self, place: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
        if let Pass::Writing(_) = self.pass {
            self.count += 1;
            return self.send_leaf(&place.at, &leaf);
        }
        let _note = self.plan.tag.map(|tag| LeafNote(tag).post());
        Pulled::Leaf(&leaf, place.at.type_name)
            .inside(place.at.wrapped, &mut |leaf| self.outlet.whole(leaf))
    }

    fn open(&mut self, frame: &Frame<'_>, container: &Container) -> Result<bool> {
        (self.has_rows, self.count) = (container.kind.is_collection(), 0);
        match (&self.pass, container.stays) {
            (Pass::Fresh, Stays::IfFilled) => self.pass = Pass::Pending(container.len),
            _ => self.start(frame, container)?,
        }
        Ok(true)
    }

    fn close(&mut self, frame: &Frame<'_>) -> Result<()> {
        self.settle(Some(frame))?;
        match (&self.pass, self.leaves.take()) {
            (Pass::Counting, Some(mut tape)) => {
                self.pass = Pass::Writing(None);
                tape.close(&frame.kind)?;
                tape.value().map_or(Ok(()), |whole| self.outlet.whole(Pulled::Recorded(whole)))?;
            }
            (Pass::Counting, None) => self.pass = Pass::Counted(self.count),
            (&Pass::Writing(Some(promise)), _) if promise != self.count => {
                return Err(Error::changed_length());
            }
            _ => {}
        }
        Ok(())
    }

    fn skip(&mut self, name: &'static str) -> Result<()> {
        match self.pass {
            Pass::Writing(_) => self.outlet.skip(name),
            _ => self.leaves.as_mut().map_or(Ok(()), |tape| tape.skip(name)),
        }
    }

    fn wants_whole(&self, container: &Container) -> bool {
        container.stays == Stays::IfKept
    }

    fn recording(&mut self, _: &Place<'_>, recording: Recording<'_>) -> Result<()> {
        self.outlet.whole(Pulled::Recorded(recording))
    }

    fn part(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
        let result = self.settle(part.place.frames().next()).and_then(|()| match self.pass {
            Pass::Counting => self.count_part(part),
            _ => self.write_part(part),
        });
        self.count += usize::from(matches!(result, Ok(ReadResult::Written)));
        Some(result)
    }

    /// A format must be told of a wrapper before the value inside is entered.
    fn wrapped(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
        let link =
            part.place.at.wrapped.filter(|link| !link.is_written && !part.place.is_hooked())?;
        let written = Wrapped { is_written: true, ..*link };
        let place = &part.place.with_at(At { wrapped: Some(&written), ..part.place.at });
        let live = Live::new(Part { place, ..part }, self.plan);
        self.pass = Pass::Writing(None);
        Some(
            Pulled::Live(&live)
                .inside(Some(link), &mut |value| self.outlet.whole(value))
                .map(|()| live.result()),
        )
    }
}

/// Keeps the leaves that a count comes by, until something else comes.
struct Leaves<'a>(&'a mut Option<Box<Tape>>);

impl Peeker for Leaves<'_> {
    const READS_AGAIN: bool = true;

    fn see(&mut self, place: &Place<'_>, leaf: Option<&Leaf<'_>>) -> Result<()> {
        self.0.take_if(|_| leaf.is_none() || place.is_hooked());
        self.0.as_mut().zip(leaf).map_or(Ok(()), |(tape, leaf)| tape.leaf(&place.at, *leaf))
    }

    fn useful_chars(&self) -> Option<usize> {
        self.0.is_none().then_some(1)
    }
}

/// What a peek has found.
#[derive(Clone, Copy)]
enum Seen {
    Nothing,
    /// A leaf or an iterator, which has been written.
    Taken,
    /// With its name, if that is static.
    Container(Option<&'static str>),
    ForHook,
}

/// Writes what a peek has whole, so that it need not be entered again.
struct Taker<'a, 's> {
    stream: &'a mut Stream<'s>,
    part: Part<'a>,
    seen: Seen,
}

impl Peeker for Taker<'_, '_> {
    const READS_AGAIN: bool = true;

    #[inline]
    fn see(&mut self, place: &Place<'_>, leaf: Option<&Leaf<'_>>) -> Result<()> {
        self.seen = match (self.seen, leaf, place.at.key) {
            (Seen::Nothing, ..) if place.is_hooked() => Seen::ForHook,
            (Seen::Nothing, Some(leaf), _) => {
                self.stream.send_leaf(&place.at, leaf).map(|()| Seen::Taken)?
            }
            (Seen::Nothing, _, Key::Field(name)) => Seen::Container(Some(name.text)),
            (Seen::Nothing, ..) => Seen::Container(None),
            (seen, ..) => seen,
        };
        Ok(())
    }

    fn take(
        &mut self,
        Part { place, source }: Part<'_>,
        items: &dyn Items,
    ) -> Option<Result<ReadResult>> {
        if self.stream.plan.lengths == Lengths::Counted && items.may_resize() {
            return None;
        }
        self.seen = Seen::Taken;
        // An outer policy may enter the value inside a wrapper twice.
        if self.stream.plan.lengths == Lengths::Relayed && place.at.wrapped.is_some() {
            return Some(self.stream.write_recorded(Part { place, source }));
        }
        let wrappers: Vec<Wrapper> = place.at.wrappers().collect();
        let (first, again) =
            (&place.settled().with_at(place.at.key_only()), &self.part.place.settled());
        let source = &Rewrapped(&wrappers, source);
        let live = Live::new(Part { place: first, source }, self.stream.inner_plan());
        Some(
            self.stream.pull(
                place.at.key,
                &Live { again: Some(Part { place: again, ..self.part }), ..live },
            ),
        )
    }

    fn useful_chars(&self) -> Option<usize> {
        None
    }
}
