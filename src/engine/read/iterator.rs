//! Reads a list or a map that comes as an iterator, through `collect_seq` or `collect_map`.
//!
//! Such an iterator may give its items only once, so a sink is offered it before any item is taken.

use std::cell::RefCell;

use super::open::Open;
use super::slot::Slot;
use super::source::Source;
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::conventions::type_name::{TypeName, is_borrowed, is_byte_list, is_hash_set};
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::scope::{ActiveRules, Sorting};
use crate::engine::decide::part::Part;
use crate::engine::write::out::Out;
use crate::engine::write::sink::{Items, Sink};
use crate::event::{At, Kind, Leaf, Scalar};

/// What is to be done with an iterator's items.
pub(in crate::engine) enum Task<'t, 'a, 's> {
    /// Offer them to the container, for as long as it wants them.
    Fill(&'t mut Open<'a, 's>),
    /// Only tell whether there is one.
    HasAny,
    /// Throw one away.
    Skip,
}

/// Does a task on the user's iterator, whose type it hides. For `HasAny` and `Skip`, it returns
/// whether there was an item.
pub(in crate::engine) type Work<'w> = &'w mut dyn FnMut(Task<'_, '_, '_>) -> Result<bool>;

/// What is known of an iterator before it runs.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Iterable {
    pub(in crate::engine) is_map: bool,
    pub(in crate::engine) size_hint: (usize, Option<usize>),
    pub(in crate::engine) type_name: TypeName,
}

#[inline(never)]
pub(in crate::engine) fn read(
    place: &Place<'_>,
    iterable: Iterable,
    work: Work<'_>,
    out: &mut Out<'_>,
) -> Result<ReadResult> {
    let Iterable { is_map, size_hint: (least, most), type_name } = iterable;
    let len = most.filter(|&most| most == least);
    if place.run.is_format()
        && is_byte_list(type_name())
        && len != Some(0)
        && place.spares_items()
        && out.takes_values()
    {
        return read_bytes(place, work, out);
    }
    // A set behind a wrapper such as `transparent` is known by its iterator.
    if place.scope.sorting != Sorting::Nothing
        && is_hash_set(type_name())
        && !is_hash_set((place.at.type_name)())
    {
        return read(&place.with_at(At { type_name, ..place.at }), iterable, work, out);
    }
    if is_map || matches!(out, Out::Sink(_)) && !is_borrowed(type_name()) {
        return read_live(place, iterable, len, work, out);
    }
    let mut slot = Slot::default();
    let list = attempt!(slot.open(place, Kind::List, len, out));
    attempt!(work(Task::Fill(list)));
    list.close()
}

/// Offers an iterator that owns its items to the sink, and reads it if the sink declines.
#[cold]
#[inline(never)]
fn read_live(
    place: &Place<'_>,
    iterable: Iterable,
    len: Option<usize>,
    work: Work<'_>,
    out: &mut Out<'_>,
) -> Result<ReadResult> {
    let kind = if iterable.is_map { place.map_kind(Some(0)) } else { Kind::List };
    let live = &LiveIterator { place, kind, len, work: RefCell::new(work) };
    if let Out::Sink(sink) = out
        && !is_borrowed((iterable.type_name)())
        && !place.is_tested_on_open(kind)
        && let Some(result) = sink.iterator(Part { place, source: live }, live)
    {
        return result;
    }
    live.read(place, out)
}

/// The items of an iterator whose `Serialize` is still running.
struct LiveIterator<'a, 'w> {
    place: &'a Place<'a>,
    kind: Kind,
    len: Option<usize>,
    work: RefCell<Work<'w>>,
}

impl Source for LiveIterator<'_, '_> {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        let mut slot = Slot::default();
        let open = attempt!(slot.open_any(place, self.kind, self.len, out));
        attempt!((self.work.borrow_mut())(Task::Fill(open)));
        open.close()
    }
}

impl Items for LiveIterator<'_, '_> {
    fn has_any(&self) -> bool {
        (self.work.borrow_mut())(Task::HasAny).unwrap_or(false)
    }

    fn may_resize(&self) -> bool {
        let mut frame = Frame::new(self.place, self.kind);
        self.len.is_some() && frame.prepare(self.kind).is_ok() && frame.may_resize()
    }

    fn drain_input(&self) {
        while (self.work.borrow_mut())(Task::Skip).unwrap_or(false) {}
    }
}

/// Collects a list of `u8` into one leaf, so that MessagePack can get it whole and write it as
/// bytes.
#[cold]
#[inline(never)]
fn read_bytes(place: &Place<'_>, work: Work<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
    struct Bytes(Vec<u8>);
    impl Sink for Bytes {
        fn leaf(&mut self, _: &Place<'_>, leaf: Leaf<'_>) -> Result<()> {
            if let Leaf::Scalar(Scalar::U8(byte)) = leaf {
                self.0.push(byte);
            }
            Ok(())
        }
    }
    let (bare, mut bytes) =
        (&place.without_rules(ActiveRules::Nothing, place.at.type_name), Bytes(Vec::new()));
    LiveIterator { place, kind: Kind::List, len: None, work: RefCell::new(work) }
        .read(bare, &mut Out::Sink(&mut bytes))?;
    Leaf::ByteList(&bytes.0).read(place, out)
}
