//! Seeded conditions, and what they mean on plain JSON.

use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::any::NAMES;
use super::naive::Step;

#[derive(Clone, Debug)]
pub(crate) struct Condition(Vec<Clause>);

#[derive(Clone, Debug)]
struct Clause {
    path: Vec<Step>,
    is_negated: bool,
    is_pattern: bool,
    operand: Json,
}

impl Condition {
    pub(crate) fn generate(rng: &mut Rng) -> Self {
        let step = |rng: &mut Rng| match rng.u8(..5) {
            0 => Step::Item(rng.usize(..2)),
            _ => Step::Name(NAMES[rng.usize(..NAMES.len())].into()),
        };
        let clause = |rng: &mut Rng| {
            let is_pattern = rng.u8(..3) == 0;
            let operands = match is_pattern {
                true => [json!("*"), json!("*a*"), json!("a*"), json!("")],
                false => [json!(null), json!(true), json!(0), json!("")],
            };
            Clause {
                path: (0..rng.choice([0, 1, 1, 1, 2]).unwrap()).map(|_| step(rng)).collect(),
                is_negated: rng.bool(),
                is_pattern,
                operand: rng.choice(operands).unwrap(),
            }
        };
        Self((0..rng.choice([1, 1, 1, 2]).unwrap()).map(|_| clause(rng)).collect())
    }

    pub(crate) fn text(&self) -> String {
        let step = |step: &Step| match step {
            Step::Name(name) => format!("[{name:?}]"),
            Step::Item(position) => format!("[{position}]"),
        };
        let clauses = self.0.iter().map(|it| {
            let path: String = it.path.iter().map(step).collect();
            let (not, operator) =
                (if it.is_negated { "!" } else { "" }, if it.is_pattern { '~' } else { '=' });
            format!("{path} {not}{operator} {}", it.operand)
        });
        format!("{{{}}}", clauses.collect::<Vec<_>>().join(", "))
    }

    pub(crate) fn is_for_list(&self) -> bool {
        matches!(self.0[0].path.first(), Some(Step::Item(_)))
    }

    pub(crate) fn holds(&self, value: &Json) -> bool {
        self.0.iter().all(|clause| {
            let mut found = parts_at(value, &clause.path);
            if found.is_empty() {
                found.push(&Json::Null);
            }
            found.iter().any(|it| clause.fits(it)) != clause.is_negated
        })
    }
}

impl Clause {
    fn fits(&self, value: &Json) -> bool {
        match (value, self.operand.as_str().filter(|_| self.is_pattern)) {
            (Json::Array(items), _) => items.iter().any(|it| self.fits(it)),
            (Json::String(_), Some("*")) => true,
            (Json::String(text), Some("*a*")) => text.contains('a'),
            (Json::String(text), Some("a*")) => text.starts_with('a'),
            (Json::Number(number), None) => number.as_f64() == self.operand.as_f64(),
            _ => *value == self.operand,
        }
    }
}

fn parts_at<'a>(value: &'a Json, path: &[Step]) -> Vec<&'a Json> {
    match (path.split_first(), value) {
        (None, _) => vec![value],
        (Some((Step::Name(_), _)), Json::Array(items)) => {
            items.iter().flat_map(|it| parts_at(it, path)).collect()
        }
        (Some((step, rest)), _) => step.part_of(value).map_or(Vec::new(), |it| parts_at(it, rest)),
    }
}
