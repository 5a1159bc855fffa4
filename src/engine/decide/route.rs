//! The one route of every field, entry and item, from its container to its value's `Serialize`.

use super::part::Part;
use crate::base::error::Result;
use crate::base::forward::attempt;
use crate::base::hint::cold_path;
use crate::conventions::type_name::{TypeName, unseen};
use crate::engine::context::checks::Checks;
use crate::engine::context::frame::Frame;
use crate::engine::context::place::Place;
use crate::engine::context::read_result::ReadResult;
use crate::engine::read::offer::Offer;
use crate::engine::read::open::Open;
use crate::engine::read::source::Source;
use crate::engine::write::trace::{Outcome, Reason, TraceId};
use crate::engine::write::writing::{Stage, Writing};
use crate::event::{At, Entry, Key, KeyForm, Leaf, Name, Scalar};
use crate::rules::{Edge, Transition};
use crate::selector::Effects;

impl Open<'_, '_> {
    #[inline(never)]
    pub(in crate::engine) fn field(
        &mut self,
        name: &'static str,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        if self.writing.stage != Stage::Open {
            return self.unwritten(Some(name), source, type_name);
        }
        let (frame, offer) = (&self.frame, Offer { source, type_name });
        match frame.inside.known(frame.field_step(name)) {
            Some(edge) => self.writing.part(frame, edge, Some(name), Key::Field(&edge.name), offer),
            None => self.undecided(Some(name), source, type_name),
        }
    }

    #[inline(never)]
    pub(in crate::engine) fn item(
        &mut self,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        if self.writing.stage != Stage::Open {
            return self.unwritten(None, source, type_name);
        }
        let (frame, offer) = (&self.frame, Offer { source, type_name });
        match frame.inside.known(Transition::Item(frame.offered.get())) {
            Some(edge) => self.writing.part(frame, edge, None, Key::None, offer),
            None => self.undecided(None, source, type_name),
        }
    }

    /// The slow way for a field or an item whose edge is not in the table yet.
    #[cold]
    #[inline(never)]
    fn undecided(
        &mut self,
        name: Option<&'static str>,
        source: &dyn Source,
        type_name: TypeName,
    ) -> Result<()> {
        let (frame, spare) = (&self.frame, &mut None);
        let step =
            name.map_or(Transition::Item(frame.offered.get()), |name| frame.field_step(name));
        let edge = frame.place.run.edge(&frame.inside, step, spare);
        let key = if name.is_some() { Key::Field(&edge.name) } else { Key::None };
        self.writing.part(frame, edge, name, key, Offer { source, type_name })
    }

    #[inline(never)]
    pub(in crate::engine) fn entry(&mut self, entry: &Entry<'_>, offer: Offer<'_>) -> Result<()> {
        if self.writing.stage != Stage::Open {
            return self.unwritten(Some(entry.text), offer.source, offer.type_name);
        }
        let (frame, run, spare) = (&self.frame, self.frame.place.run, &mut None);
        let edge = run.edge(&frame.inside, Transition::Entry(entry.text), spare);
        let case = run
            .rules
            .settings
            .rename_all
            .filter(|_| entry.form == KeyForm::Field && frame.cases_names);
        let cased = case.map(|case| case.apply(entry.text));
        let shown = Entry { text: cased.as_deref().unwrap_or(entry.text), ..*entry };
        let key = if edge.hits.effects.has(Effects::RENAME) {
            Key::Field(&edge.name)
        } else {
            Key::Entry(&shown)
        };
        self.writing.part(frame, edge, Some(entry.text), key, offer)
    }
}

impl Writing<'_, '_> {
    /// Takes one member or item. It ends here if an inner policy or its path drops it. Otherwise it
    /// gets its place, and starts down the ladder of reads.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(
        &mut self,
        frame: &Frame<'_>,
        edge: &Edge,
        label: Option<&str>,
        key: Key<'_>,
        Offer { source, type_name }: Offer<'_>,
    ) -> Result<()> {
        if frame.checks.intersects(Checks::INNER_MAY_DROP) && frame.is_absent(source, type_name) {
            return Ok(());
        }
        frame.offered.set(frame.offered.get() + 1);
        let traced = frame.traced.and_then(|_| frame.trace_part(label, key, &edge.hits));
        if let Some(reason) = frame.drops(edge) {
            cold_path();
            frame.place.run.note(traced, |it| it.outcome = Outcome::Dropped(reason));
            frame.skip_unread(source, type_name);
            return self.leave_gap(frame, key);
        }
        let place = &mut frame.place_at(edge, label, key, type_name, traced);
        if !edge.hits.effects.is_empty() {
            cold_path();
            place.take_effects(edge.hits.effects);
        }
        let part = Part { place, source };
        let result = if place.checks.intersects(Checks::ASK_USER_RULES) {
            cold_path();
            part.copy().ask_user_rules(self.out)
        } else {
            part.offer_to_sink(self.out)
        };
        if !matches!(result, Ok(ReadResult::Written)) {
            cold_path();
            return self.not_kept(frame, part.copy(), attempt!(result));
        }
        self.has_kept = true;
        let must_claim = label.is_some() && frame.checks.intersects(Checks::CHECK_DUPLICATES);
        if must_claim { self.claim(frame, place) } else { Ok(()) }
    }

    /// Cleans up after a part that was not written.
    #[inline]
    fn not_kept(&mut self, frame: &Frame<'_>, part: Part<'_>, result: ReadResult) -> Result<()> {
        frame.late_rename.set(None);
        if result == ReadResult::NotWanted {
            part.skip_unread();
            (self.stage, self.has_kept) = (Stage::Cut, true);
            return Ok(());
        }
        if result == ReadResult::DroppedByInner {
            frame.place.run.note(part.place.traced, |it| it.outcome = Outcome::Absent);
            frame.offered.set(frame.offered.get() - usize::from(!frame.kind.has_fixed_len()));
        }
        self.leave_gap(frame, part.place.at.key)
    }

    /// Marks where a part was dropped. A format gets `skip_field` for a struct's field. A tuple
    /// gets `None`, so that its other items keep their positions.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leave_gap(&mut self, frame: &Frame<'_>, key: Key<'_>) -> Result<()> {
        match key {
            Key::Field(name) if frame.kind.has_fields() => self.out.skip(name.text),
            Key::None if frame.kind.has_fixed_len() => self.write_none(frame),
            _ => Ok(()),
        }
    }

    #[cold]
    #[inline(never)]
    fn write_none(&mut self, frame: &Frame<'_>) -> Result<()> {
        self.out.leaf(&frame.part_without_rules(None, unseen), Leaf::Scalar(Scalar::None))
    }

    /// Fails if the member that has just been written has a name that is taken.
    #[cold]
    #[inline(never)]
    fn claim(&mut self, frame: &Frame<'_>, member: &Place<'_>) -> Result<()> {
        let run = member.run;
        let late = frame
            .late_rename
            .take()
            .and_then(|it| run.rules.table.name_given_by(it))
            .map(Name::new);
        let key = late.as_ref().map_or(member.at.key, Key::Field);
        let (shown, label) = (key.text().unwrap_or_default(), member.label.unwrap_or_default());
        // Of a large map's keys, only the few that a `rename` can give are kept.
        if frame.kind.owner().is_none() && !run.rules.table.renames_to(shown) {
            return Ok(());
        }
        let names = self.names.get_or_insert_with(|| {
            let mut names = run.names.take();
            names.clear();
            names
        });
        let is_new = frame.offers_computed() || !std::ptr::eq(shown, label) && shown != label;
        names.claim(key, is_new).map_err(|error| member.locate(error))
    }
}

impl Frame<'_> {
    /// The table's question for a field, which differs by whether `rename_all` acts on it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn field_step(&self, name: &'static str) -> Transition<'static> {
        if self.cases_names { Transition::Field(name) } else { Transition::Member(name) }
    }

    /// Why the part at the far end of `edge` is dropped, if its path decides that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::engine) fn drops(&self, edge: &Edge) -> Option<Reason> {
        if edge.hits.effects.has(Effects::EXCLUDE) {
            return Some(Reason::Excluded);
        }
        if !self.checks.intersects(Checks::NOT_INCLUDED) {
            return None;
        }
        cold_path();
        let is_included = edge.leads_to_include || edge.hits.effects.has(Effects::INCLUDE);
        (!is_included).then_some(Reason::NotIncluded)
    }

    /// The place of the part at the far end of `edge`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn place_at<'s>(
        &'s self,
        edge: &'s Edge,
        label: Option<&'s str>,
        key: Key<'s>,
        type_name: TypeName,
        traced: Option<TraceId>,
    ) -> Place<'s> {
        let run = self.place.run;
        let type_name = run.noted(self.checks, type_name);
        Place {
            run,
            parent: Some(self),
            label,
            at: At { key, wrapped: None, type_name },
            state: run.rules.table.follow(&self.inside, edge),
            hits: &edge.hits,
            traced,
            depth: self.depth,
            checks: self.checks,
            scope: self.scope,
        }
    }
}
