//! Stands before a writer that cannot take anything back, and gives it only what stays.

use smallvec::SmallVec;

use crate::base::error::Result;
use crate::engine::{Frame, Offer, Out, Part, Place, ReadResult, Run, Sink};
use crate::event::{Container, Kind, Leaf, Recording, Space, Stays, Writer};

pub(crate) struct Settled<'w, W> {
    writer: &'w mut W,
    /// The innermost open containers, if they may yet be taken back. The writer has not got them.
    pending: SmallVec<[Container; 4]>,
    /// Whether the writer needs each map whole.
    pub(crate) holds_maps: bool,
    pub(crate) useful_chars: Option<usize>,
}

impl<'w, W: Writer> Settled<'w, W> {
    pub(crate) fn new(writer: &'w mut W) -> Self {
        Self { writer, pending: SmallVec::new(), holds_maps: false, useful_chars: None }
    }

    pub(crate) fn read(mut self, run: &Run<'_>, root: Offer<'_>) -> Result<()> {
        root.read_root(run, &mut Out::Sink(&mut self))
    }

    /// What a writer has no space for is not read, or only to learn whether it would stay.
    #[inline(never)]
    fn limit(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
        if self.pending.last().is_some_and(|it| it.stays == Stays::IfFilled)
            && let Err(error) = self.settle(part.place.frames())
        {
            return Some(Err(error));
        }
        match self.writer.space() {
            _ if !self.pending.is_empty() => None,
            Space::Free => None,
            Space::None => Some(Ok(ReadResult::NotWanted)),
            Space::ForMark => {
                let result = if part.place.may_be_dropped() {
                    part.peek(&mut ())
                } else {
                    Ok(ReadResult::Written)
                };
                Some(result.and_then(|result| {
                    if result == ReadResult::Written {
                        self.writer.cut().map(|()| ReadResult::NotWanted)
                    } else {
                        Ok(result)
                    }
                }))
            }
        }
    }

    /// Writes the pending containers, as something in them stays. `frames` starts with the innermost.
    #[inline]
    fn settle<'f>(&mut self, frames: impl Iterator<Item = &'f Frame<'f>>) -> Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let frames: SmallVec<[_; 4]> = frames.take(self.pending.len()).collect();
        let mut all = frames.iter().rev().zip(self.pending.drain(..));
        all.try_for_each(|(frame, container)| {
            self.writer.open(&frame.at(), &container).map_err(|it| frame.locate(it))
        })
    }
}

impl<W: Writer> Sink for Settled<'_, W> {
    fn leaf(&mut self, place: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
        if !self.pending.is_empty() {
            self.settle(place.frames())?;
        }
        self.writer.leaf(&place.at, leaf)
    }

    fn open(&mut self, frame: &Frame<'_>, container: &Container) -> Result<bool> {
        let container = Container { depth_left: frame.depth_left(), ..*container };
        if container.stays != Stays::Always {
            self.pending.push(container);
            return Ok(true);
        }
        self.settle(frame.frames().skip(1))?;
        self.writer.open(&frame.at(), &container)?;
        Ok(!matches!(self.writer.space(), Space::None))
    }

    fn close(&mut self, frame: &Frame<'_>) -> Result<()> {
        self.settle(frame.frames())?;
        self.writer.close(&frame.kind)
    }

    fn take_back(&mut self) {
        self.pending.pop();
    }

    fn wants_whole(&self, container: &Container) -> bool {
        self.holds_maps && matches!(container.kind, Kind::Map(_))
    }

    fn recording(&mut self, place: &Place<'_>, recording: Recording<'_>) -> Result<()> {
        self.settle(place.frames())?;
        recording.play(&place.at, self.writer)
    }

    fn part(&mut self, part: Part<'_>) -> Option<Result<ReadResult>> {
        let is_free = self.pending.is_empty() && matches!(self.writer.space(), Space::Free);
        if is_free { None } else { self.limit(part) }
    }

    fn useful_chars(&self) -> Option<usize> {
        self.useful_chars
    }

    fn failed(&mut self, place: &Place<'_>) {
        self.writer.failed(&place.at, place.depth_left());
    }
}
