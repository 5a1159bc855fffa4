//! Refuses the rules whose effect a JSON Schema does not show.

use super::place::Place;
use super::source::Source;
use super::{Walk, unsupported};
use crate::base::error::{Error, Result};
use crate::base::path::Segment;
use crate::rules::{Certainty, Rules, Selection};
use crate::schema::node::{Graph, Node};
use crate::selector::Effects;
use crate::selector::syntax::{Anchor, Pattern};
use crate::value::Value;

pub(super) fn refuse_rules(rules: &Rules, graph: &Graph) -> Result<()> {
    let settings = &rules.settings;
    let by_closure = [
        settings.user_rules.first().map(|(kind, _)| kind.name()),
        settings.dict_factory.as_ref().map(|_| "dict_factory"),
        settings.typed_factories.first().map(|_| "dict_factory_for"),
        settings.record_factory.as_ref().map(|_| "record_factory"),
    ];
    if let Some(rule) = by_closure.into_iter().flatten().next() {
        return Err(unsupported(format_args!(
            "a schema cannot show what the closure of `{rule}` does; say it with selectors, as in \
             `exclude` or `transform`"
        )));
    }
    for selection in &rules.selections {
        let problem = match &selection.anchor {
            Anchor::Tag(_) => "it shows no tags",
            Anchor::Value(_) if selection.effect.flag().has(Effects::RENAME) => {
                "a member would be named for its value"
            }
            Anchor::Value(name) if name != "str" && !has_name(graph, rules, name) => NO_SUCH_TYPE,
            Anchor::Type(name)
                if matches!(selection.steps.first(), Some(Pattern::Condition(_)))
                    && !has_name(graph, rules, name) =>
            {
                NO_SUCH_TYPE
            }
            _ => continue,
        };
        return Err(refusal(selection, problem));
    }
    Ok(())
}

const NO_SUCH_TYPE: &str = "it has no definition of that name";

impl<'a> Walk<'a> {
    /// Starts every selector `Type::…` at a struct that the document gives no name. If it defines
    /// that type nowhere, this may well be it, and a selector that would match here is refused.
    pub(super) fn enter_nameless(
        &mut self,
        source: Source<'a>,
        place: &mut Place<'a>,
    ) -> Result<()> {
        let (rules, plain) = (place.rules(), place.clone());
        for selection in &rules.selections {
            let Anchor::Type(name) = &selection.anchor else { continue };
            place.enter_fields_of(name, Certainty::Maybe);
            let mut typed = plain.clone();
            typed.enter_fields_of(name, Certainty::Maybe);
            let properties = source.get("properties").and_then(Value::as_dict);
            self.count_visits(properties.map_or(0, |it| it.len()) / 8)?;
            let matches = properties.into_iter().flatten().any(|(member, _)| {
                let step = Segment::member(&member.key_text());
                let [with, without] = [&typed, &plain].map(|it| it.cursor().step(rules, &step));
                with.0 != without.0 || with.1.may.selections.len() != without.1.may.selections.len()
            });
            if matches && self.lacks_type(rules, name) {
                return Err(refusal(selection, NO_SUCH_TYPE));
            }
        }
        Ok(())
    }

    fn lacks_type(&mut self, rules: &Rules, name: &'a str) -> bool {
        *self.lacked_types.entry(name).or_insert_with(|| !has_name(self.graph, rules, name))
    }
}

/// Whether some definition may be of this type.
fn has_name(graph: &Graph, rules: &Rules, name: &str) -> bool {
    graph
        .nodes
        .iter()
        .any(|it| matches!(it, Node::Named(own, ..) if rules.matcher().is_same_name(own, name)))
}

fn refusal(selection: &Selection, problem: &str) -> Error {
    unsupported(format_args!(
        "this schema cannot show where {selection} acts, since {problem}; select by a path \
         instead, as in **.name"
    ))
}
