//! Reads a list or a map that comes as an iterator, through `collect_seq` or `collect_map`.

use std::cell::RefCell;

use super::checks::Checks;
use super::compound::Compound;
use super::hooks::{Rewrapped, Wrappers};
use super::opening::{Room, is_plain};
use super::out::{Out, Outcome, Part, Source};
use super::run::Target;
use super::slot::{Reach, Slot, Sorting, Wait};
use crate::base::error::Result;
use crate::conventions::type_name::{TypeName, is_borrowed, is_byte_list, is_hash_set};
use crate::event::{At, Discard, Kind, Leaf, Scalar, Sink, Wrapper};

/// Offers an iterator's items to a compound. Given none, it only tells whether there are any.
pub(super) type Fill<'a> = &'a mut dyn FnMut(Option<&mut Compound<'_, '_>>) -> Result<bool>;

/// What is known of an iterator before it runs.
#[derive(Clone, Copy)]
pub(super) struct Iterable {
    pub(super) is_map: bool,
    pub(super) size_hint: (usize, Option<usize>),
    pub(super) type_name: TypeName,
}

#[inline(never)]
pub(super) fn read(
    slot: &Slot<'_>,
    iterable: Iterable,
    fill: Fill<'_>,
    mut out: Out<'_, '_>,
) -> Result<Outcome> {
    let Iterable { is_map, size_hint: (least, most), type_name } = iterable;
    let len = most.filter(|&most| most == least);
    if len == Some(0) && !is_map && is_plain(slot, &Kind::List, &out) && is_borrowed(type_name()) {
        slot.depth.in_container()?;
        return slot.send_empty(Kind::List, &mut out);
    }
    if matches!(slot.run.target, Target::Format { .. })
        && is_byte_list(type_name())
        && spares_bytes(slot, len, &out)
    {
        return read_bytes(slot, fill, out);
    }
    let is_set = slot.scope.sorting != Sorting::Nothing && !is_map && is_hash_set(type_name());
    if is_set && !is_hash_set((slot.type_name)()) {
        // A set behind a wrapper such as `transparent` is known by its iterator.
        return read(&Slot { type_name, ..*slot }, iterable, fill, out);
    }
    let room = &mut Room::default();
    let compound = match is_map {
        true => Compound::open_any(room, slot, slot.map_kind(Some(0)), len, out)?,
        false => Compound::open(room, slot, Kind::List, len, out)?,
    };
    if compound.out.is_look() && !is_borrowed(type_name()) {
        return look_at_iterator(compound, fill);
    }
    fill(Some(compound))?;
    compound.finish()
}

/// Whether a list of this many bytes reaches the format with no rule acting on any of them.
fn spares_bytes(slot: &Slot<'_>, len: Option<usize>, out: &Out<'_, '_>) -> bool {
    let on_items = slot.state.position.on_items | slot.run.rules.matcher().value_effects();
    len != Some(0)
        && on_items.is_empty()
        && !slot.checks.has(Checks::OUTSIDE)
        && matches!(out, Out::Tape(_) | Out::Pull(_))
}

#[inline(never)]
fn read_bytes(slot: &Slot<'_>, fill: Fill<'_>, out: Out<'_, '_>) -> Result<Outcome> {
    let (sealed, mut bytes) = (slot.sealed(Reach::Nothing, slot.type_name), Bytes(Vec::new()));
    let mut sink: &mut dyn Sink = &mut bytes;
    let sink = Out::Push(&mut sink);
    fill(Some(Compound::open_any(&mut Room::default(), &sealed, Kind::List, None, sink)?))?;
    slot.leaf(Leaf::ByteList(&bytes.0), out)
}

/// Collects the items of a list of `u8`.
struct Bytes(Vec<u8>);

impl Sink for Bytes {
    fn leaf(&mut self, _: &At<'_>, leaf: Leaf<'_>) -> Result<()> {
        if let Leaf::Scalar(Scalar::U8(byte)) = leaf {
            self.0.push(byte);
        }
        Ok(())
    }
}

/// An iterator that is not borrowed may give its items only once, and a look would lose them.
/// So the looker may take them now.
#[inline(never)]
fn look_at_iterator(compound: &mut Compound<'_, '_>, fill: Fill<'_>) -> Result<Outcome> {
    // While `prune_empty` looks for a part that stays, this may be a value further in.
    let is_pruned =
        compound.frame.wait.get() == Wait::Kept || compound.frame.slot.checks.has(Checks::WAIT);
    if compound.is_open() && !is_pruned && fill(None)? {
        let Compound { frame, out, .. } = compound;
        frame.release(out)?;
        frame.container.resizes = frame.may_resize();
        let rest = Rest {
            kind: frame.container.kind,
            len: frame.container.len,
            fill: RefCell::new(&mut *fill),
        };
        let wrappers: Wrappers =
            frame.slot.at.wrappers().filter(|it| !matches!(it, Wrapper::Type(_))).collect();
        let slot = &Slot { at: frame.slot.at.key_only(), ..frame.slot.settled() };
        if let Out::Look(looker) = out {
            let part = Part { slot, source: &Rewrapped(&wrappers, &rest) };
            if let Some(outcome) = looker.rest(&frame.container, part) {
                return outcome;
            }
        }
        return use_up(compound, fill).map(|()| Outcome::Sent);
    }
    if fill(Some(compound))? {
        use_up(compound, fill)?;
    }
    compound.finish()
}

/// Throws away the items that are left, if the looker wants their loss to show.
fn use_up(compound: &Compound<'_, '_>, fill: Fill<'_>) -> Result<()> {
    if matches!(&compound.out, Out::Look(looker) if looker.uses_up()) {
        let slot = compound.frame.slot;
        // An ended compound takes one item each time that it is filled.
        while fill(Some(&mut Compound::ended(slot, Out::Push(&mut (&mut Discard as _)))))? {}
    }
    Ok(())
}

/// The items of an iterator whose `Serialize` is still running.
struct Rest<'a> {
    kind: Kind,
    len: Option<usize>,
    fill: RefCell<Fill<'a>>,
}

impl Source for Rest<'_> {
    fn read(&self, slot: &Slot<'_>, mut out: Out<'_, '_>) -> Result<Outcome> {
        let room = &mut Room::default();
        let compound = Compound::open_any(room, slot, self.kind, self.len, out.by_ref())?;
        (self.fill.borrow_mut())(Some(compound))?;
        compound.finish()
    }
}
