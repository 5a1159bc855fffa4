//! Turns a body into edits, which have the source's names and lack what is only sent back.

use compact_str::CompactString;

use crate::base::error::Result;
use crate::base::path::Segment;
use crate::patch::body::echo::{StandIns, is_echo, open_members};
use crate::patch::body::names::{Guesser, Reach};
use crate::patch::refusal;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::lookup::Lookup;
use crate::rules::Rules;
use crate::value::{Dict, Value};

/// The most keys that a body may add to a struct.
const MAX_NEW_FIELDS: usize = 256;

/// A member or an item of the body, or the body itself.
pub(in crate::patch) struct Edit<'a> {
    /// As the client has spelled it.
    pub(in crate::patch) name: Segment,
    pub(in crate::patch) source: Segment,
    pub(in crate::patch) value: &'a Value,
    pub(in crate::patch) parts: Vec<Edit<'a>>,
    /// What the old value has here. In a list, that is what its old items had.
    pub(in crate::patch) old: Option<&'a ClientView<'a>>,
    pub(in crate::patch) is_in_list: bool,
    pub(in crate::patch) reach: Reach,
}

impl Edit<'_> {
    /// The merge patch in the source's names.
    pub(in crate::patch) fn to_patch(&self) -> Value {
        if self.value.as_slice().is_some() {
            return self.parts.iter().map(Self::to_patch).collect();
        }
        let member = |it: &Self| (it.source.name().unwrap_or_default().to_owned(), it.to_patch());
        match open_members(self.value) {
            Some(_) => self.parts.iter().map(member).collect::<Dict>().into(),
            None => self.value.clone(),
        }
    }

    /// Whether the old value says nothing about some member.
    pub(in crate::patch) fn has_guess(&self) -> bool {
        self.parts.iter().any(|it| it.old.is_none() && it.name.name().is_some() || it.has_guess())
    }

    /// Whether this sets a field that an include lets a client set, even if it is never written.
    pub(in crate::patch) fn may_be_write_only(&self, rules: &Rules) -> bool {
        let shown = self.source.name().map(|source| self.reach.shown_name(rules, source));
        self.reach.is_named_by_include(rules) && shown.as_deref() == self.name.name()
    }
}

/// What is known about the place of an edit.
#[derive(Clone, Copy, Default)]
struct Known<'a, 'n> {
    old: Option<&'a ClientView<'a>>,
    /// From a value that an earlier guess has given.
    learned: Option<&'n ClientView<'n>>,
    shown: Option<&'a Value>,
    is_in_list: bool,
}

pub(in crate::patch) struct Translator<'a> {
    pub(in crate::patch) rules: &'a Rules,
    pub(in crate::patch) old: &'a ClientView<'a>,
    /// What the policy writes of the old value.
    pub(in crate::patch) shown: &'a Value,
    /// With none, a name that the old value lacks is taken as it is.
    pub(in crate::patch) guesser: Option<&'a Guesser<'a>>,
    pub(in crate::patch) stand_ins: StandIns,
}

impl<'a> Translator<'a> {
    pub(in crate::patch) fn translate(
        mut self,
        body: &'a Value,
        learned: Option<&ClientView<'_>>,
    ) -> Result<Edit<'a>> {
        let known =
            Known { old: Some(self.old), learned, shown: Some(self.shown), is_in_list: false };
        self.edit([Segment::AnyKey, Segment::AnyKey], body, known, Reach::root(self.rules))
    }

    fn edit(
        &mut self,
        [name, source]: [Segment; 2],
        value: &'a Value,
        known: Known<'a, '_>,
        mut reach: Reach,
    ) -> Result<Edit<'a>> {
        let Known { old, is_in_list, .. } = known;
        let (members, items) = (open_members(value), value.as_slice());
        match old {
            Some(old)
                if is_in_list
                    && old.shown_as.is_some()
                    && !value.is_null()
                    && self.stand_ins.has(value, old) =>
            {
                return Err(refusal::mask());
            }
            Some(old) if is_in_list || members.is_some() && old.forms.has_members() => {}
            Some(old) if old.has_hidden && items.is_some() && old.forms.is_struct() => {
                return Err(refusal::no_dict());
            }
            Some(old) if old.has_hidden => return Err(refusal::has_hidden()),
            Some(old) => known.shown.into_iter().for_each(|it| self.stand_ins.collect(it, old)),
            None => {}
        }
        let type_name =
            old.and_then(|it| it.type_name).or(known.learned.and_then(|it| it.type_name));
        reach.enter_type(self.rules, type_name.unwrap_or_default());
        let parts = match members {
            Some(members) => self.members(members, known, &reach)?,
            None => self.items(items.unwrap_or_default(), known, &reach)?,
        };
        Ok(Edit { name, source, value, parts, old, is_in_list, reach })
    }

    fn items(
        &mut self,
        items: &'a [Value],
        outer: Known<'a, '_>,
        reach: &Reach,
    ) -> Result<Vec<Edit<'a>>> {
        let edit = |(position, item)| {
            let (old, learned) = (
                outer.old.and_then(|it| it.item(position)),
                outer.learned.and_then(|it| it.item(position)),
            );
            let (step, known) =
                (Segment::Item(position), Known { old, learned, shown: None, is_in_list: true });
            self.edit([step.clone(), step.clone()], item, known, reach.step(self.rules, &step))
                .map_err(|error| error.within(step))
        };
        items.iter().enumerate().map(edit).collect()
    }

    fn members(
        &mut self,
        members: Vec<(CompactString, &'a Value)>,
        outer: Known<'a, '_>,
        reach: &Reach,
    ) -> Result<Vec<Edit<'a>>> {
        let shown = Lookup::from_iter(outer.shown.and_then(open_members).unwrap_or_default());
        // No variant has so many more fields than another.
        if let Some(old) = outer.old.filter(|it| {
            it.forms.fields && members.len() > it.members.iter().len() + MAX_NEW_FIELDS
        }) && let Some((name, _)) =
            members.iter().find(|(name, _)| old.members.get(&**name).is_none())
        {
            return Err(refusal::unknown(name, old).within_member(name));
        }
        let mut edits = Vec::new();
        for (name, value) in members {
            let old = outer.old.and_then(|it| it.members.get(&*name));
            let known = Known { old, learned: None, shown: shown.get(&name).copied(), ..outer };
            if self.is_sent_back(value, known) {
                continue;
            }
            let edit = match old {
                Some(old) if old.is_hidden => Err(refusal::hidden()),
                Some(old) if old.is_computed => Err(refusal::computed()),
                _ => self.find(&name, outer).and_then(|(source, learned)| {
                    let steps = [Segment::Member(name.clone()), Segment::Member(source)];
                    let reach = reach.step(self.rules, &steps[1]);
                    self.edit(steps, value, Known { learned, ..known }, reach)
                }),
            };
            edits.push(edit.map_err(|error| error.within_member(&name))?);
        }
        Ok(edits)
    }

    fn is_sent_back(
        &self,
        value: &Value,
        Known { old, shown, is_in_list, .. }: Known<'_, '_>,
    ) -> bool {
        match old {
            Some(old) if old.is_computed && is_in_list => self.stand_ins.has(value, old),
            Some(old) if old.is_entry && value.is_null() => false,
            // Its members are compared one by one, as a null among them may remove an entry.
            Some(old)
                if old.forms.has_members()
                    && old.shown_as.is_none()
                    && value.members().is_some() =>
            {
                false
            }
            _ => shown.is_some_and(|shown| is_echo(value, shown)),
        }
    }

    /// The source's name for the member `name`, and what an earlier guess has shown of that member.
    fn find<'n>(
        &self,
        name: &str,
        outer: Known<'a, 'n>,
    ) -> Result<(CompactString, Option<&'n ClientView<'n>>)> {
        let learned = |name: &str| outer.learned?.members.get(name);
        if let Some(member) = outer.old.and_then(|it| it.members.get(name)) {
            return Ok((member.source.into(), learned(name)));
        }
        if let Some(member) = learned(name) {
            return Ok((member.source.into(), Some(member)));
        }
        let guesser = self.guesser.filter(|_| !outer.old.is_some_and(|it| it.forms.map));
        let guess = guesser.map_or_else(|| name.into(), |it| it.source_of(name));
        if let Some(entry) = learned(&guess).filter(|it| it.is_entry) {
            return Ok((name.into(), Some(entry)));
        }
        match outer.old.filter(|it| it.forms.fields) {
            Some(old) if old.members.iter().any(|(_, it)| it.source == guess) => {
                Err(refusal::unknown(name, old))
            }
            _ => Ok((guess, None)),
        }
    }
}
