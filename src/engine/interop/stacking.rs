//! Reads the notes that an inner policy, a tag or a tree leaves beside serde's calls.
//!
//! In `outer.to_json(&inner.apply(&user))`, the outer policy gets only serde's calls. Those do not
//! show a value's Rust type, the name of a struct that comes as a map, or that the inner policy may
//! still drop a part. `conventions/notes.rs` carries these facts, and this file reads them.

use crate::base::error::Result;
use crate::base::hint::cold_path;
use crate::conventions::notes::{
    ABSENT, ContainerNote, LeafNote, MapKind, ValueNote, set_tag_arrived,
};
use crate::conventions::type_name::{Origin, TypeName};
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::context::run::Run;
use crate::engine::decide::part::Part;
use crate::engine::peek::Peeked;
use crate::engine::read::source::Source;
use crate::engine::write::out::Out;
use crate::event::{Kind, Stays};

impl Run<'_> {
    /// The Rust type of the value that is being handed over, looking through an inner policy.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn noted(&self, checks: Checks, type_name: TypeName) -> TypeName {
        if !checks.intersects(Checks::READ_TYPE_NOTE) {
            return type_name;
        }
        cold_path();
        if ValueNote::peek().is_some() { self.take_type(type_name) } else { type_name }
    }

    #[cold]
    fn take_type(&self, type_name: TypeName) -> TypeName {
        let is_hidden = self.origin(type_name) == Origin::Hidden;
        is_hidden.then(ValueNote::take).flatten().map_or(type_name, |note| note.type_name)
    }
}

/// Whether the container that is being opened comes from an inner policy that may withdraw parts.
#[inline]
pub(in crate::engine) fn take_resize_note() -> bool {
    ContainerNote::take().is_some_and(|note| note.resizes)
}

/// Whether a unit struct of this name stands for a part that an inner policy has dropped.
pub(in crate::engine) fn is_withdrawal(name: &str) -> bool {
    name == ABSENT
}

impl Place<'_> {
    /// What a map of this length stands for.
    pub(in crate::engine) fn map_kind(&self, len: Option<usize>) -> Kind {
        let run = self.run;
        Kind::Map(match (self.parent.map(|parent| &parent.kind), ContainerNote::peek()) {
            (Some(Kind::FlatVariant(id)), _) => MapKind::Struct(id.name),
            (_, Some(note)) => note.kind,
            // Only `strict` cares which real map it is, in this policy or an outer one.
            _ if len.is_some() && !run.rules.settings.strict && !run.keeps_tags() => MapKind::Other,
            _ => run.origin(self.at.type_name).map_kind(len),
        })
    }
}

impl Frame<'_> {
    /// Peeks whether an inner policy drops this part. That must be known first in two cases: a
    /// selector such as `[1]` counts only the items that arrive, and `exclude_empty` must not take
    /// a dropped part for content.
    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn is_absent(&self, source: &dyn Source, type_name: TypeName) -> bool {
        let must_know = self.stays == Stays::IfFilled && self.offered.get() == 0
            || self.inside.position.has_indexes;
        must_know && self.is_dropped_by_inner(source, type_name)
    }

    pub(in crate::engine) fn is_dropped_by_inner(
        &self,
        source: &dyn Source,
        type_name: TypeName,
    ) -> bool {
        let (place, _note) = (&self.part_without_rules(None, type_name), ValueNote::keep());
        let read = |part: Part<'_>, out: &mut Out<'_>| part.serialize(out);
        Part { place, source }.peek_past_mask(Checks::empty(), &mut Peeked::default(), read)
            == ReadResult::DroppedByInner
    }
}

/// The value inside a tag, which is told each time it is entered that its tag has arrived.
pub(in crate::engine) struct Arrived<'a>(pub(in crate::engine) &'a dyn Source);

impl Source for Arrived<'_> {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        set_tag_arrived(true);
        self.0.read(place, out)
    }
}

/// A map's value whose tag came as a note, since a serializer in between does not pass on newtypes.
pub(in crate::engine) struct Retagged<'a>(&'static str, &'a dyn Source);

impl<'a> Retagged<'a> {
    /// The value of the entry `key`, if a tag has been left for it.
    #[inline]
    pub(in crate::engine) fn of(key: &str, source: &'a dyn Source) -> Option<Self> {
        LeafNote::take_for(key).map(|LeafNote(tag)| Self(tag, source))
    }
}

impl Source for Retagged<'_> {
    fn read(&self, place: &Place<'_>, out: &mut Out<'_>) -> Result<ReadResult> {
        Part { place, source: self.1 }.match_tags(self.0, place.at.type_name, out)
    }
}
