//! Parses what stands between a condition's braces.

use super::{Parser, Pattern};
use crate::base::error::{Error, Result};
use crate::base::path::{MAX_STEPS, Segment};
use crate::base::text::is_name_char;
use crate::selector::condition::{Clause, Condition, Operand};

const MAX_CLAUSES: usize = 16;

impl Parser<'_> {
    /// Reads from after a `{`, which stands at `start`, to after its `}`.
    pub(super) fn condition(&mut self, start: usize) -> Result<Condition> {
        let mut clauses = Vec::new();
        loop {
            self.take_while(char::is_whitespace);
            if self.rest().is_empty() {
                return Err(self.error_at(
                    start,
                    "this condition is never closed; add a `}` after its last clause",
                ));
            }
            if !clauses.is_empty() && self.eat("}") {
                return Ok(Condition { clauses });
            }
            if clauses.len() == MAX_CLAUSES {
                return Err(self.error(format_args!(
                    "more than {MAX_CLAUSES} clauses; compare with a list in a variable instead"
                )));
            }
            clauses.push(self.clause()?);
            self.take_while(char::is_whitespace);
            if !self.eat(",") && !self.rest().starts_with('}') && !self.rest().is_empty() {
                let is_or = ["|", "or", "OR"].iter().any(|it| self.rest().starts_with(it));
                return Err(self.error(match is_or {
                    true => {
                        "a condition has no `or`; write two selectors, as in a{x = 1}, a{y = 2}"
                    }
                    false => "expected `}`, or a comma, which means `and`, as in {x = 1, y = 2}",
                }));
            }
        }
    }

    fn clause(&mut self) -> Result<Clause> {
        let path = self.tested_path()?;
        self.take_while(char::is_whitespace);
        let operator = self.at;
        let (is_negated, is_pattern) = (self.eat("!"), self.eat("~"));
        if !is_pattern && !self.eat("=") || self.rest().starts_with(['=', '~', '<', '>']) {
            return Err(self.bad_operator(operator, path.is_empty()));
        }
        self.take_while(char::is_whitespace);
        let start = self.at;
        let operand = self.operand()?;
        if is_pattern && !matches!(operand, Operand::Text(_) | Operand::Variable(_)) {
            return Err(self.error_at(
                start,
                r#"`~` takes a string, as in ~ "*_KEY"; for any other value, write `=`"#,
            ));
        }
        Ok(Clause { path, is_negated, is_pattern, operand })
    }

    fn tested_path(&mut self) -> Result<Vec<Segment>> {
        let mut path = Vec::new();
        loop {
            let start = self.at;
            let is_dotted = !path.is_empty() && (self.eat(".") || self.eat("/"));
            if path.is_empty() && (self.rest().starts_with('$') || self.rest().starts_with("@.")) {
                return Err(self.error(r#"a clause starts with a member's name, as in {id = $viewer}; a viewer's role picks a policy, and a key with such a mark is written ["$ref"]"#));
            }
            let starts_name = self.rest().starts_with(|c| c == '*' || is_name_char(c));
            let step = match self.eat("[") {
                true => self.bracketed()?,
                false if is_dotted || path.is_empty() && starts_name => self.bare()?,
                false => return Ok(path),
            };
            path.push(match step {
                _ if path.len() == MAX_STEPS => {
                    return Err(self.error_at(start, format_args!("more than {MAX_STEPS} steps; test a member that is nearer")));
                }
                Pattern::Name(name) => Segment::Member(name),
                Pattern::Index(position) => Segment::Item(position),
                _ => {
                    let problem = r#"a tested path has no wildcard; name the member, as in {tags = "a"}, which looks at every item"#;
                    return Err(self.error_at(start, problem));
                }
            });
        }
    }

    fn bad_operator(&self, at: usize, has_no_path: bool) -> Error {
        let rest = &self.text[at..];
        self.error_at(at, match rest.chars().next() {
            _ if rest.starts_with("==") || rest.starts_with("!==") => "write one `=`, as in {id = 7}",
            Some('"' | '\'') if has_no_path => r#"a tested name takes no quotes, or else brackets too, as in {["a b"] = 1}"#,
            Some('}') if has_no_path => "this condition is empty; write a clause, as in {draft = true}",
            Some('}' | ',') => "a clause needs an operator, as in {draft = true}; a group of names takes round brackets, as in user(id, name)",
            _ => "the operators are =, !=, ~ and !~, as in {draft = true}; for any other test, use a filter",
        })
    }

    fn operand(&mut self) -> Result<Operand> {
        let start = self.at;
        if self.rest().starts_with('"') {
            let text = self.quoted().map_err(|_| {
                self.error("this is no JSON string; close its quotes and check its escapes")
            })?;
            return Ok(Operand::Text(text.into()));
        }
        let is_variable = self.eat("$");
        let word = self.take_while(|c| is_name_char(c) || !is_variable && matches!(c, '.' | '+'));
        let problem = match word {
            "" if is_variable => "a variable's name must follow `$`, as in $viewer",
            _ if is_variable && self.rest().starts_with(['.', '[']) => {
                "a variable has no parts; bind the part itself, as in $viewer_id"
            }
            name if is_variable => return Ok(Operand::Variable(name.into())),
            "null" => return Ok(Operand::Null),
            "true" | "false" => return Ok(Operand::Bool(word == "true")),
            _ if serde_json::from_str::<f64>(word).is_ok() => {
                return Ok(Operand::Number(word.into()));
            }
            "" if self.rest().starts_with('[') => {
                "a list cannot stand here; bind it to a variable, or write a selector for each value"
            }
            _ => {
                r#"expected a value: text in straight double quotes as in "Draft", a JSON number, true, false, null or a $variable"#
            }
        };
        Err(self.error_at(start, problem))
    }
}
