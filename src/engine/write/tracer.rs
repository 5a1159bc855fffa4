//! Adds containers and their parts to the trace.

use super::trace::{TraceId, Traced};
use crate::base::path::Segment;
use crate::conventions::notes::MapKind;
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::{Frame, Role};
use crate::event::{Key, KeyForm, Kind};
use crate::selector::Hits;

impl Frame<'_> {
    /// Tells the trace what this container is, and adds its variant's step.
    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn trace_opening(&mut self) {
        if self.role == Role::Leaf || self.place.checks.intersects(Checks::PAST_MASK) {
            return;
        }
        let (run, kind, container) = (self.place.run, self.kind, self.container(self.kind, None));
        self.traced = self.place.traced;
        run.note(self.traced.filter(|_| self.role != Role::CborTag), |it| it.kind = Some(kind));
        if let (Some(id), Some(shown), false) =
            (kind.variant(), container.kind.variant(), self.role == Role::CborTag)
        {
            let fields = if kind.has_members() { Kind::Struct(id.name) } else { Kind::Tuple };
            self.traced =
                self.trace(Segment::member(id.name), true, Some(shown.name), self.step_hits());
            run.note(self.traced, |it| it.kind = Some(fields));
        }
    }

    /// Adds the part that is being read to the trace.
    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn trace_part(
        &self,
        label: Option<&str>,
        key: Key<'_>,
        hits: &Hits,
    ) -> Option<TraceId> {
        let is_fixed = match (self.kind, key) {
            (Kind::List | Kind::Map(MapKind::Std | MapKind::Other), _) => false,
            (_, Key::Entry(entry)) => entry.form == KeyForm::Field,
            _ => true,
        };
        self.trace(
            label.map_or(Segment::Item(self.position()), Segment::member),
            is_fixed,
            key.text(),
            hits,
        )
    }

    fn trace(
        &self,
        segment: Segment,
        is_fixed: bool,
        name: Option<&str>,
        hits: &Hits,
    ) -> Option<TraceId> {
        let mut part = Traced::new(self.traced?.position(), segment, is_fixed);
        part.is_computed = self.offers_computed();
        part.add_hits(hits);
        if let Some(name) = name {
            part.set_name(name);
        }
        self.place.run.trace(|trace| trace.add(part))
    }
}
