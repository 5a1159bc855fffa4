//! Finds the source's name for a member that the old value lacks.
//!
//! `rename_all` has no inverse: `line1` may stand for `line1` or for `line_1`. So a name is only
//! ever mapped forwards, from the source's spelling to the client's. The spellings come from the old
//! value and the selectors, and then from what the type says when it reads the body.

use std::cell::OnceCell;
use std::collections::HashMap;

use compact_str::{CompactString, format_compact};

use super::edit::Edit;
use super::path_rules::literal_names;
use super::trail::Trail;
use crate::base::error::{Cause, Error};
use crate::base::path::Segment;
use crate::patch::view::client_view::ClientView;
use crate::rules::{Case, Effect, Rules};
use crate::selector::Effects;
use crate::selector::syntax::Pattern;
use crate::tools::update::{RoundTrips, Use, address};
use crate::value::Value;

/// For how many names of one body the type is asked which spelling it reads.
const MAX_ASKED: usize = 32;

/// Trials on the tree that the body has made.
pub(in crate::patch) struct Probe<'p> {
    pub(in crate::patch) trips: &'p RoundTrips<'p>,
    pub(in crate::patch) given: &'p Value,
    pub(in crate::patch) result: &'p Value,
}

impl Probe<'_> {
    /// Whether the type reads the member `name` of the struct at `path`.
    fn reads(&self, path: &[Segment], name: &str) -> bool {
        let path = [path, &[Segment::member(name)]].concat();
        matches!(self.trips.use_of(self.given, self.result, &path), Use::Strict | Use::Lenient)
    }

    /// Whether the map at `path` takes `typed` for its `key`, so that a copy of that entry adds none.
    fn is_same_key(&self, path: &[Segment], typed: &str, key: &str) -> bool {
        let [typed, key] = [typed, key].map(|it| [path, &[Segment::member(it)]].concat());
        let entry = key.iter().try_fold(self.given, Value::part);
        let result = entry.and_then(|it| self.trips.try_with(self.given, &typed, it.clone()));
        result.is_some_and(|it| it.is_ok_and(|it| it.count_values() == self.result.count_values()))
    }
}

pub(in crate::patch) struct Names<'a> {
    rules: &'a Rules,
    old: &'a ClientView<'a>,
    /// The names in the selectors and the old value's fields, by the name that goes out.
    known: OnceCell<HashMap<CompactString, &'a str>>,
    /// The fields that the type has named in its errors, by the name that goes out.
    told: HashMap<CompactString, &'static str>,
    /// What holds for one member of the body alone, by the address of its value.
    learned: HashMap<usize, Source>,
    /// How a name that nothing explains is taken, and the ways that are still to be tried.
    spelling: Spelling,
    untried: Vec<Spelling>,
    /// The spelling that the type was found to read for each name, if any.
    asked: HashMap<CompactString, Option<Source>>,
    /// The field that keys a list of the body, where only the new value has shown that it has one.
    key_fields: HashMap<usize, &'a str>,
    /// Whether a new key such as `"7"` has turned out to be text, and no number.
    pub(in crate::patch) are_keys_text: bool,
}

/// A way to spell the field that goes out as `homeLine1`.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// `home_line1`, as most fields in Rust are.
    Snake,
    /// `home_line_1`
    PartedDigits,
    /// `homeLine1`, as a map's key is, or a field that serde renames.
    AsTyped,
}

impl Spelling {
    fn of(self, name: &str) -> CompactString {
        if self == Self::AsTyped {
            return name.into();
        }
        let (mut spelled, mut last) = (CompactString::default(), '_');
        for c in Case::Snake.apply(&name.replace('-', "_")).chars() {
            if self == Self::PartedDigits && c.is_ascii_digit() && last.is_alphabetic() {
                spelled.push('_');
            }
            spelled.push(c);
            last = c;
        }
        spelled
    }
}

/// A member's name in the source.
#[derive(Clone, PartialEq)]
pub(in crate::patch) struct Source {
    pub(in crate::patch) name: CompactString,
    pub(in crate::patch) kind: SourceKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::patch) enum SourceKind {
    Field,
    /// A map's key, which is data and which no case changes.
    Key,
    /// A map's key that the type spells otherwise than the client has, as a UUID in capitals.
    RespelledKey,
}

impl Source {
    fn field(name: &str) -> Self {
        Self { name: name.into(), kind: SourceKind::Field }
    }
}

impl<'a> Names<'a> {
    pub(in crate::patch) fn new(rules: &'a Rules, old: &'a ClientView<'a>) -> Self {
        let (known, told, learned) = Default::default();
        let mut untried = vec![Spelling::AsTyped, Spelling::PartedDigits];
        untried.retain(|_| rules.settings.rename_all.is_some());
        Self {
            rules,
            old,
            known,
            told,
            learned,
            spelling: Spelling::Snake,
            untried,
            asked: HashMap::new(),
            key_fields: HashMap::new(),
            are_keys_text: false,
        }
    }

    /// What an earlier attempt has shown about the member of the body that has this value.
    pub(in crate::patch) fn learned(&self, value: &Value) -> Option<&Source> {
        // What has gone into a flattened map may yet turn out to be a field.
        let holds =
            |it: &&Source| it.kind != SourceKind::Key || self.spelling != Spelling::PartedDigits;
        self.learned.get(&address(value)).filter(holds)
    }

    pub(in crate::patch) fn key_field(&self, list: &Value) -> Option<&'a str> {
        self.key_fields.get(&address(list)).copied()
    }

    /// The likeliest field to go out as `name`. Each guess is checked on the result.
    pub(in crate::patch) fn guess(&self, name: &str) -> CompactString {
        if !self.rules.renames {
            return name.into();
        }
        let known = self.known.get_or_init(|| self.collect());
        let source = self.told.get(name).or(known.get(name)).map(|it| (*it).into());
        let spelled = || Some(self.spelling.of(name)).filter(|it| self.goes_out_as(it, name));
        source.or_else(spelled).unwrap_or_else(|| name.into())
    }

    fn collect(&self) -> HashMap<CompactString, &'a str> {
        let mut known = HashMap::new();
        for selection in &self.rules.selections {
            if let (Effect::Rename(name), Some(Pattern::Name(source))) =
                (&selection.effect, selection.steps.last())
            {
                known.insert((*name).into(), source.as_str());
            }
        }
        self.old.each(&mut |view| {
            for (name, field) in view.members.iter().filter(|(_, it)| !it.is_entry) {
                known.entry((*name).into()).or_insert(field.source);
            }
        });
        // Under `ignore_case`, a selector need not spell a name as the source does.
        let any_effect = Effects::HIDING | Effects::INCLUDE | Effects::INPUT;
        for source in
            literal_names(self.rules, any_effect).filter(|_| !self.rules.settings.ignore_case)
        {
            known.entry(self.cased(source)).or_insert(source);
        }
        known
    }

    fn cased(&self, source: &str) -> CompactString {
        self.rules.settings.rename_all.map_or_else(|| source.into(), |case| case.apply(source))
    }

    fn goes_out_as(&self, source: &str, name: &str) -> bool {
        self.rules.settings.rename_all.is_some_and(|case| case.apply(source) == name)
    }

    /// After the type has refused `body`: takes the next spelling that changes a guess, or else the
    /// first one again. It says whether the body is worth another attempt.
    pub(in crate::patch) fn try_next_spelling(&mut self, body: &Edit<'_>) -> bool {
        let last = std::mem::replace(&mut self.spelling, Spelling::Snake);
        while let Some(next) = self.untried.pop() {
            if any_guess(body, &|name| next.of(name) != Spelling::Snake.of(name)) {
                self.spelling = next;
                break;
            }
        }
        self.spelling != last
    }

    /// Takes note of the fields that `error` names, and says whether that changes a guess.
    pub(in crate::patch) fn learn_from_error(&mut self, body: &Edit<'a>, error: &Error) -> bool {
        let fields = match error.cause() {
            Cause::MissingField(field) => vec![field],
            Cause::UnknownField(fields) => fields.to_vec(),
            Cause::BadKey => return self.take_as_keys(body, error),
            _ => {
                let (trail, item) = Trail::along(self.rules, body, error.path(), |it| &it.source);
                let key = item
                    .rare()
                    .and_then(|it| it.key.as_ref())
                    .filter(|(_, key)| key.as_str().is_none());
                let step = error
                    .path()
                    .segments()
                    .get(trail.len())
                    .and_then(|it| it.name().map(CompactString::from));
                return key.is_some_and(|(field, _)| Some(field) == step.as_ref())
                    && !std::mem::replace(&mut self.are_keys_text, true);
            }
        };
        let path = if let Cause::UnknownField(_) = error.cause() {
            error.path().parent()
        } else {
            error.path().clone()
        };
        let (_, around) = Trail::along(self.rules, body, &path, |it| &it.source);
        let mut has_learned = false;
        for field in fields {
            let name = self.cased(field);
            let Some(edit) = misspelled(around, &name, field) else { continue };
            // Two structs may spell it in two ways. The first holds wherever nothing else is known.
            has_learned |= self.told.insert(name.clone(), field).is_none_or(|first| {
                self.told.insert(name, first);
                self.learn(edit, Source::field(field))
            });
        }
        has_learned
    }

    /// A map has refused the guess for a name. So that name and its siblings are keys, which no case changes.
    fn take_as_keys(&mut self, body: &Edit<'a>, error: &Error) -> bool {
        let outer = error.path().parent();
        let (_, map) = Trail::along(self.rules, body, &outer, |it| &it.source);
        let guessed = map
            .parts
            .iter()
            .filter(|it| it.old.is_none() && it.name != it.source && !it.is_keyed_item);
        let keys = guessed.filter_map(|it| {
            Some((it, Source { name: it.name.name()?.into(), kind: SourceKind::Key }))
        });
        keys.fold(false, |has_learned, (edit, key)| self.learn(edit, key) || has_learned)
    }

    fn learn(&mut self, edit: &Edit<'_>, source: Source) -> bool {
        self.learned.insert(address(edit.value), source.clone()) != Some(source)
    }

    /// Takes note of the names in `new`, which the type has made of `body`. It says whether the body
    /// is worth another attempt.
    pub(in crate::patch) fn learn_from_value(
        &mut self,
        body: &Edit<'_>,
        new: &ClientView<'_>,
        probe: &Probe<'_>,
    ) -> bool {
        let mut lesson =
            Lesson { path: Vec::new(), probe, has_learned: false, has_stray_digits: false };
        self.learn_inside(body, new, &mut lesson);
        if std::mem::replace(&mut self.spelling, Spelling::Snake) != Spelling::Snake {
            return true;
        }
        if lesson.has_stray_digits
            && !lesson.has_learned
            && self.untried.last() == Some(&Spelling::PartedDigits)
        {
            return self.try_next_spelling(body);
        }
        lesson.has_learned
    }

    fn learn_inside(&mut self, edit: &Edit<'_>, new: &ClientView<'_>, lesson: &mut Lesson<'_>) {
        let keys = OnceCell::new();
        for part in edit.parts.iter().filter(|it| it.refusal().is_none()) {
            let mut inner = new.part(part.shown());
            if let Some(field) =
                inner.and_then(|it| it.key_field(self.rules)).filter(|_| part.items().is_some())
            {
                lesson.has_learned |= !part.old.is_some_and(|it| it.is_filled)
                    && self.key_fields.insert(address(part.value), field).is_none();
                continue;
            }
            let typed = if part.is_keyed_item { &part.source } else { &part.name };
            if let (Some(name), Some(guess), None) = (typed.name(), part.source.name(), part.old) {
                inner = inner.or(new.members.get(guess).filter(|it| it.is_entry));
                let is_field = inner.is_some_and(|it| !it.is_entry);
                lesson.has_stray_digits |=
                    !is_field && !new.forms.map && name.contains(|c: char| c.is_ascii_digit());
                let source = match inner {
                    _ if self.learned(part.value).is_some() => None,
                    Some(field) if is_field => Some(Source::field(field.source)),
                    Some(_) => Some(Source { name: name.into(), kind: SourceKind::Key }),
                    None if new.forms.map || new.has_entries => {
                        let keys = keys.get_or_init(|| keys_by_loose_form(new));
                        let key = keys.get(&loose_form(name));
                        // A null has left no entry that would show how its key is spelled.
                        let key = key.filter(|key| {
                            !part.value.is_null()
                                || lesson.probe.is_same_key(&lesson.path, name, key)
                        });
                        key.map(|&key| Source { name: key.into(), kind: SourceKind::RespelledKey })
                    }
                    None if new.forms.is_struct() => self.ask(name, guess, lesson),
                    None => None,
                };
                let is_news = |it: &Source| {
                    it.kind == SourceKind::RespelledKey
                        || it.name != guess
                        || self.spelling != Spelling::Snake && it.name != Spelling::Snake.of(name)
                };
                if let Some(source) = source.filter(is_news) {
                    lesson.has_learned |= self.learn(part, source);
                }
            }
            if let Some(inner) = inner.filter(|_| !part.parts.is_empty()) {
                lesson.path.push(part.source.clone());
                self.learn_inside(part, inner, lesson);
                lesson.path.pop();
            }
        }
    }

    /// The spelling of `name` that the struct in hand reads. Under `flatten`, nothing else tells of
    /// an optional field that is not written, such as `type_` or `_id`.
    fn ask(&mut self, name: &str, guess: &str, lesson: &Lesson<'_>) -> Option<Source> {
        if self.asked.len() == MAX_ASKED
            || self.asked.contains_key(name)
            || self.rules.settings.rename_all.is_none()
        {
            return self.asked.get(name)?.clone();
        }
        let snake = Spelling::Snake.of(name);
        let others = [
            Spelling::PartedDigits.of(name),
            name.into(),
            format_compact!("{snake}_"),
            format_compact!("_{snake}"),
        ];
        let others = others.iter().filter(|it| *it != guess && self.goes_out_as(it, name));
        let is_read = |it: &&str| lesson.probe.reads(&lesson.path, it);
        let found = [guess]
            .into_iter()
            .chain(others.map(CompactString::as_str))
            .find(is_read)
            .map(Source::field);
        self.asked.insert(name.into(), found.clone());
        found
    }
}

/// The state of one walk through a body and the value that it has given.
struct Lesson<'l> {
    path: Vec<Segment>,
    probe: &'l Probe<'l>,
    has_learned: bool,
    /// Whether a name with a digit has not become a field of its struct.
    has_stray_digits: bool,
}

/// Whether `test` holds for some name in `edit` that the old value lacks.
fn any_guess(edit: &Edit<'_>, test: &dyn Fn(&str) -> bool) -> bool {
    edit.parts
        .iter()
        .any(|it| it.old.is_none() && it.name.name().is_some_and(test) || any_guess(it, test))
}

/// The nearest member in `around` that is new and named `name`, and was not taken for `field`.
fn misspelled<'e, 'a>(around: &'e Edit<'a>, name: &str, field: &str) -> Option<&'e Edit<'a>> {
    let is_it = |it: &&Edit<'_>| {
        it.old.is_none() && it.name.name() == Some(name) && it.source.name() != Some(field)
    };
    let deeper = || around.parts.iter().find_map(|part| misspelled(part, name, field));
    around.parts.iter().find(is_it).or_else(deeper)
}

fn keys_by_loose_form<'v>(map: &ClientView<'v>) -> HashMap<CompactString, &'v str> {
    let entries = map.members.iter().filter(|(_, it)| it.is_entry);
    entries.map(|(_, it)| (loose_form(it.source), it.source)).collect()
}

/// A key without what its type may respell: case, punctuation and leading zeros.
fn loose_form(key: &str) -> CompactString {
    let letters = key.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
    letters.skip_while(|&c| c == '0').collect()
}
