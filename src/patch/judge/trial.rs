//! Finds out whether an unfilled member would be hidden, by filling it.
//!
//! A tag, a type or a filter drops a member only when serde offers it, and `skip_serializing_if`
//! keeps serde from that. If a client could clear such a secret just when it is unset, it would
//! learn that much.

use std::collections::HashMap;

use crate::base::error::Result;
use crate::base::path::Segment;
use crate::patch::view::client_view::ClientView;
use crate::patch::view::survey::Survey;
use crate::rules::Rules;
use crate::tools::paths::set;
use crate::value::{Dict, Value};

/// The most trees that are tried for one patch, which keeps its time linear.
const MAX_READS: usize = 256;

/// Reads a tree as the type, and surveys the result.
pub(in crate::patch) type Surveyor<'a> = &'a dyn Fn(&Value) -> Result<Survey>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::patch) enum Finding {
    Shown,
    Hidden,
    /// No sample has made it appear.
    Unseen,
}

pub(in crate::patch) struct Trials<'a> {
    rules: &'a Rules,
    survey: Surveyor<'a>,
    reads: usize,
    /// By the struct's name and the field's.
    found: HashMap<(&'static str, Segment), Finding>,
}

impl<'a> Trials<'a> {
    pub(in crate::patch) fn new(rules: &'a Rules, survey: Surveyor<'a>) -> Self {
        Self { rules, survey, reads: 0, found: HashMap::new() }
    }

    /// `path` has each step in the client's name and in the source's.
    pub(in crate::patch) fn find(
        &mut self,
        tree: &Value,
        path: &[[Segment; 2]],
        owner: Option<&'static str>,
    ) -> Finding {
        let key =
            owner.filter(|it| !it.is_empty()).zip(path.last().map(|[_, source]| source.clone()));
        if let Some(&known) = key.as_ref().and_then(|key| self.found.get(key)) {
            return known;
        }
        let finding = self.fill(tree.clone(), path).unwrap_or(Finding::Unseen);
        self.found.extend(key.map(|key| (key, finding)));
        finding
    }

    /// Tries each sample in turn at the place where the type has last failed.
    fn fill(&mut self, mut tree: Value, path: &[[Segment; 2]]) -> Option<Finding> {
        let member: Vec<_> = path.iter().map(|[_, source]| source.clone()).collect();
        let (mut at, mut variant, mut tried) = (member.clone(), None, HashMap::<_, usize>::new());
        while self.reads < MAX_READS {
            self.reads += 1;
            let count = tried.entry(at.clone()).and_modify(|count| *count += 1).or_default();
            set(&mut tree, &at, variant.take().filter(|_| *count == 1).or_else(|| sample(*count))?)
                .ok()?;
            match (self.survey)(&tree) {
                Ok(survey) => {
                    let root = ClientView::of(&survey, self.rules);
                    match path.iter().try_fold(&root, |shape, [name, _]| shape.part(name)) {
                        Some(shape) if shape.is_hidden => return Some(Finding::Hidden),
                        Some(shape) if shape.is_filled => return Some(Finding::Shown),
                        _ => at.clone_from(&member),
                    }
                }
                Err(error) => {
                    let variants =
                        error.message().strip_prefix("unknown variant; the variants are: ");
                    variant = variants.and_then(|all| all.split(',').next()).map(Value::from);
                    at = error.path().to_segments();
                    at.extend(error.field_that_is("missing").map(Segment::member));
                    if !at.starts_with(&member) {
                        at.clone_from(&member);
                    }
                }
            }
        }
        None
    }
}

fn sample(number: usize) -> Option<Value> {
    Some(match number {
        0 => "a".into(),
        1 => 7.into(),
        2 => true.into(),
        3 => false.into(),
        4 => "2001-01-01T00:00:00Z".into(),
        5 => "2001-01-01".into(),
        6 => "00000000-0000-0000-0000-000000000007".into(),
        7 => vec!["a"].into(),
        8 => Dict::from([("7", "a")]).into(),
        _ => return None,
    })
}
