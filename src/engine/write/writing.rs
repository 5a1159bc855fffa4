//! How a container is written.
//!
//! Most are written at once, and taken back if they do not stay. One that a hook gets is held in a
//! tree first, and one that is sorted on a tape.

use super::out::Out;
use super::trace::{Outcome, Reason};
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::buffer::Tree;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::{Frame, Role};
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::scope::Sorting;
use crate::engine::context::target::Target;
use crate::engine::decide::duplicate_names::DuplicateNames;
use crate::event::{Key, KeyForm, Kind, Order, Stays, Writer};
use crate::rules::RuleKind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) enum Stage {
    /// Nothing has been written, or all has.
    Idle,
    /// The container is open, and takes parts.
    Open,
    /// It is open, and its parts are those of a CBOR tag.
    OpenTag,
    /// It is open, and the output wants no more parts.
    Cut,
    /// Nothing is written, and the parts go to the tests of conditions.
    Testing,
}

/// The output's side of an open container.
pub(in crate::engine) struct Writing<'a, 's> {
    pub(in crate::engine) out: &'a mut Out<'s>,
    pub(in crate::engine) stage: Stage,
    /// Whether some part has stayed, which `prune_empty` asks.
    pub(in crate::engine) has_kept: bool,
    /// Where the container began in `out`.
    mark: usize,
    /// The real output, while `out` is a tree or a tape that holds the container.
    outer: Option<Box<Out<'s>>>,
    /// The members' names so far, if the policy could make two of them equal.
    pub(in crate::engine) names: Option<Box<DuplicateNames>>,
}

impl<'a, 's> Writing<'a, 's> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn new(out: &'a mut Out<'s>) -> Self {
        Self { out, stage: Stage::Idle, has_kept: false, mark: 0, outer: None, names: None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn open(
        &mut self,
        frame: &mut Frame<'_>,
        kind: Kind,
        len: Option<usize>,
    ) -> Result<()> {
        if frame.may_have_hook(&kind) {
            frame.has_hook = frame.has_hook();
        }
        let is_unsettled =
            frame.has_hook || frame.order == Order::Sorted || frame.stays != Stays::Always;
        if is_unsettled || matches!(self.out, Out::Sink(_)) {
            self.hold(frame, len);
        }
        let wants_parts = match &mut *self.out {
            Out::Json(json) => {
                self.mark = json.mark();
                json.open(&frame.at(), &frame.container(kind, len)).map(|()| true)
            }
            Out::Tape(tape) => {
                self.mark = tape.mark();
                tape.open(&frame.at(), &frame.container(kind, len)).map(|()| true)
            }
            Out::Tree(tree) => {
                self.mark = tree.open(&kind, len);
                Ok(true)
            }
            Out::Sink(sink) => sink.open(frame, &frame.container(kind, len)),
        };
        self.stage = match attempt!(wants_parts) {
            false => Stage::Cut,
            true if frame.role == Role::CborTag => Stage::OpenTag,
            true => Stage::Open,
        };
        Ok(())
    }

    /// Diverts the output to a tree for a hook, or to a tape if the container must be whole first.
    #[cold]
    #[inline(never)]
    fn hold(&mut self, frame: &mut Frame<'_>, len: Option<usize>) {
        let container = &frame.container(frame.kind, len);
        // A CBOR tag's number comes before the data, which may yet be dropped.
        let is_whole = frame.order == Order::Sorted || frame.role == Role::CborTag;
        let run = frame.place.run;
        let needs_tape = match &*self.out {
            Out::Tree(_) => return,
            Out::Sink(sink) if !sink.takes_values() => return,
            Out::Sink(sink) => is_whole || sink.wants_whole(container),
            // JSON refuses this key, but only if its value stays.
            Out::Json(_) => {
                let is_odd =
                    matches!(frame.place.at.key, Key::Entry(it) if it.form == KeyForm::Odd);
                is_whole || is_odd && frame.stays != Stays::Always
            }
            Out::Tape(_) => false,
        };
        let held = if frame.has_hook {
            frame.scope.is_readable = true;
            Out::Tree(Tree::new(run.keeps_tags(), false))
        } else if needs_tape {
            Out::Tape(run.tape())
        } else {
            return;
        };
        self.outer = Some(Box::new(std::mem::replace(self.out, held)));
    }

    /// Ends the diversion, if there is one, and gives what has held the container.
    #[inline]
    fn resume(&mut self) -> Option<Out<'s>> {
        self.outer.take().map(|outer| std::mem::replace(self.out, *outer))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn close(&mut self, frame: &Frame<'_>) -> Result<ReadResult> {
        let stays = match frame.stays {
            Stays::Always => true,
            Stays::IfFilled => frame.offered.get() > 0,
            Stays::IfKept => self.has_kept,
        };
        if !stays {
            return self.withdraw(frame);
        }
        self.stage = Stage::Idle;
        match &mut *self.out {
            Out::Json(json) => attempt!(json.close(&frame.kind)),
            Out::Tape(tape) => attempt!(tape.close(&frame.kind)),
            Out::Tree(_) => return self.close_tree(frame),
            Out::Sink(sink) => attempt!(sink.close(frame)),
        }
        if self.outer.is_some() { self.play(frame) } else { Ok(ReadResult::Written) }
    }

    #[inline(never)]
    fn close_tree(&mut self, frame: &Frame<'_>) -> Result<ReadResult> {
        let Out::Tree(tree) = &mut *self.out else { return Ok(ReadResult::Written) };
        let value = tree.close(&frame.shown_kind(frame.kind), frame.order, self.mark);
        if frame.scope.sorting == Sorting::Sets
            && let Target::Diff(digests) = frame.place.run.target
            && frame.order == Order::Sorted
        {
            digests.note_set(&value);
        }
        if !frame.has_hook {
            return tree.put(&frame.at(), || Ok(value)).map(|()| ReadResult::Written);
        }
        self.resume();
        frame.deliver(value, self.out)
    }

    /// Sends a container that was held on a tape to the real output.
    #[cold]
    #[inline(never)]
    fn play(&mut self, frame: &Frame<'_>) -> Result<ReadResult> {
        let Some(Out::Tape(tape)) = self.resume() else { return Ok(ReadResult::Written) };
        // The wrappers are on the tape.
        let place = &frame.own_place().with_at(frame.at().key_only());
        let played = tape.value().map_or(Ok(()), |whole| self.out.recording(place, whole));
        frame.place.run.tapes.give_back(tape);
        played.map(|()| ReadResult::Written)
    }

    /// Whether it has anything to take back or to free.
    #[inline]
    pub(in crate::engine) fn is_busy(&self) -> bool {
        self.stage != Stage::Idle || self.outer.is_some() || self.names.is_some()
    }

    /// Takes back all that has been written of the container, if it is still open.
    #[inline(never)]
    pub(in crate::engine) fn take_back(&mut self, frame: &Frame<'_>) {
        let was_open = !matches!(
            std::mem::replace(&mut self.stage, Stage::Idle),
            Stage::Idle | Stage::Testing
        );
        match self.resume() {
            Some(Out::Tape(tape)) => frame.place.run.tapes.give_back(tape),
            None if was_open => self.out.take_back(&frame.kind, self.mark),
            _ => {}
        }
    }

    /// Drops the container, as it has nothing in it.
    #[cold]
    #[inline(never)]
    fn withdraw(&mut self, frame: &Frame<'_>) -> Result<ReadResult> {
        self.take_back(frame);
        let place = &frame.own_place();
        if let Some(&id) = frame.kind.variant() {
            place.run.note(frame.traced, |it| it.outcome = Outcome::Absent);
            if !place.checks.intersects(Checks::DROP_IF_EMPTIED) && frame.role == Role::Plain {
                return empty_variant(frame, Kind::NewtypeVariant(id), self.out);
            }
        }
        place.note_dropped(match (frame.stays, frame.offered.get()) {
            (Stays::IfFilled, _) => Reason::Unfilled(RuleKind::ExcludeEmpty),
            (_, 0) => Reason::Unfilled(RuleKind::PruneEmpty),
            _ => Reason::Unwanted(RuleKind::PruneEmpty),
        });
        Ok(ReadResult::Dropped)
    }
}

/// Writes the empty map that a variant leaves when its fields are pruned.
fn empty_variant(pruned: &Frame<'_>, kind: Kind, out: &mut Out<'_>) -> Result<ReadResult> {
    let place = &pruned.own_place();
    let (mut frame, mut writing) = (Frame::new(place, kind), Writing::new(out));
    writing.open(&mut frame, kind, Some(0))?;
    writing.close(&frame)
}
