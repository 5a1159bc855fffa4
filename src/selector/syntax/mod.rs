//! The parser of selectors, which `get_path` shares.

mod conditions;

use std::borrow::Cow;
use std::fmt::Display;

use compact_str::CompactString;

use super::condition::Condition;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::path::MAX_STEPS;
use crate::base::text::{Quoted, Visible, is_name_char};

/// One selector of a list.
#[derive(Clone, Debug)]
pub(crate) struct Selector<'a> {
    /// The selector as it was typed, with the groups around it written out.
    pub(crate) text: Cow<'a, str>,
    pub(crate) anchor: Anchor,
    pub(crate) steps: Vec<Pattern>,
}

/// Where a selector's steps start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    Root,
    Type(CompactString),
    /// A tag, which has no steps.
    Tag(CompactString),
    /// `<Type>`, which has steps only if the first is a condition.
    Value(CompactString),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Name(CompactString),
    /// A name with `*` in it.
    Glob(CompactString),
    Index(usize),
    /// `*`
    Any,
    /// `**`, which is never the last step and never follows another.
    Deep,
    /// A step that does not move.
    Condition(Condition),
}

/// How many characters before and after a mistake its message shows.
const CONTEXT: usize = 30;
const QUOTE_IT: &str = r#"write a name that holds it in brackets and quotes, as in ["a:b"]"#;

/// Reads a list of selectors, one at a time.
pub(crate) struct Parser<'a> {
    text: &'a str,
    at: usize,
    /// Where the selector in hand starts.
    start: usize,
    /// The open groups, outermost first.
    groups: Vec<Group<'a>>,
    allows_conditions: bool,
    /// Whether its errors go to a client, who knows nothing of this crate.
    is_for_client: bool,
}

/// What stands before a `(`.
struct Group<'a> {
    prefix: Selector<'a>,
    /// How many steps were written for it.
    written: usize,
    /// Where the `(` stands.
    at: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        // A list that was read from a file may start with its byte order mark.
        Self {
            text: text.trim_start_matches('\u{feff}'),
            at: 0,
            start: 0,
            groups: Vec::new(),
            allows_conditions: false,
            is_for_client: false,
        }
    }

    /// With a condition, a client could read a hidden field letter by letter. So only text that the
    /// server has vouched for may have one.
    pub(crate) fn allowing_conditions(self, allows_conditions: bool) -> Self {
        Self { allows_conditions, ..self }
    }

    pub(crate) fn for_client(self) -> Self {
        Self { is_for_client: true, ..self }
    }

    /// The next selector, or `None` at the end of the list.
    pub(crate) fn next_selector(&mut self) -> Result<Option<Selector<'a>>> {
        loop {
            self.take_while(char::is_whitespace);
            self.start = self.at;
            match self.groups.last() {
                None if self.rest().is_empty() => return Ok(None),
                Some(group) if self.rest().is_empty() => return Err(self.unclosed(group)),
                Some(_) if self.rest().starts_with(')') => {
                    return Err(self.error("this group is empty; name a member, as in user(id)"));
                }
                _ => {}
            }
            let (mut selector, written) = self.selector()?;
            let opens = self.rest().trim_start_matches(' ').starts_with('(');
            let has_steps = matches!(selector.anchor, Anchor::Root | Anchor::Type(_))
                || !selector.steps.is_empty();
            if opens && has_steps {
                self.take_while(|c| c == ' ');
                self.groups.push(Group { prefix: selector, written, at: self.at });
                self.at += 1;
                continue;
            }
            if let Some(last @ Pattern::Deep) = selector.steps.last_mut() {
                *last = Pattern::Any;
            }
            let anchor = if has_steps { &Anchor::Root } else { &selector.anchor };
            return self.separator(anchor).map(|()| Some(selector));
        }
    }

    /// Reads up to a separator or a `(`, and also gives the number of steps that were written.
    fn selector(&mut self) -> Result<(Selector<'a>, usize)> {
        let (anchor, mut steps, before) = match self.groups.last() {
            Some(group) => (group.prefix.anchor.clone(), group.prefix.steps.clone(), group.written),
            None => (self.anchor()?, Vec::new(), 0),
        };
        let written = match anchor {
            Anchor::Tag(_) => 0,
            Anchor::Value(_) if self.groups.is_empty() && !self.is_at_condition() => 0,
            Anchor::Type(_) if self.groups.is_empty() && self.rest().starts_with('(') => 0,
            _ => self.steps(&mut steps, before)?,
        };
        let typed = &self.text[self.start..self.at];
        let text = match self.groups.last().map(|group| &group.prefix.text) {
            None => typed.into(),
            Some(prefix) if typed.starts_with(['[', '{']) || prefix.ends_with(':') => {
                format!("{prefix}{typed}").into()
            }
            Some(prefix) => format!("{prefix}.{typed}").into(),
        };
        Ok((Selector { text, anchor, steps }, written))
    }

    fn unclosed(&self, group: &Group<'_>) -> Error {
        self.error_at(group.at, "this group is never closed; add a `)` after its last member")
    }

    /// An error about the last selector as a whole.
    pub(crate) fn refuse(&self, problem: impl Display) -> Error {
        self.error_at(self.start, problem)
    }

    fn anchor(&mut self) -> Result<Anchor> {
        if self.eat("#") {
            return match self.take_while(is_name_char) {
                "" => Err(self.error("a tag's name must follow `#`, as in #secret")),
                tag => Ok(Anchor::Tag(tag.into())),
            };
        }
        if self.eat("<") {
            self.take_while(|c| c == ' ');
            let name = self.take_while(is_name_char);
            self.take_while(|c| c == ' ');
            if name.is_empty() || !self.eat(">") {
                return Err(self.error(
                    "angle brackets hold one plain name, with no module, `&` or arguments, as in <Token> or <str>",
                ));
            }
            return Ok(Anchor::Value(name.into()));
        }
        let name = self.take_while(is_name_char);
        if !name.is_empty() && self.eat("::") {
            return Ok(Anchor::Type(name.into()));
        }
        self.at = self.start;
        Ok(Anchor::Root)
    }

    /// Adds to `steps`, for which `before` steps were written, and gives the new number.
    fn steps(&mut self, steps: &mut Vec<Pattern>, before: usize) -> Result<usize> {
        let mut written = before;
        loop {
            let start = self.at;
            let dotted = written == before || self.eat(".") || self.eat("/");
            let step = match self.eat("[") {
                false if self.is_at_condition() => {
                    self.take_while(|c| c == ' ');
                    self.at += 1;
                    Pattern::Condition(self.condition(self.at - 1)?)
                }
                true => self.bracketed()?,
                false if dotted => self.bare()?,
                false => return Ok(written),
            };
            if written == MAX_STEPS {
                let problem = format!("more than {MAX_STEPS} steps; skip some with `**`");
                return Err(self.error_at(start, problem));
            }
            if step != Pattern::Deep || steps.last() != Some(&Pattern::Deep) {
                steps.push(step);
            }
            written += 1;
        }
    }

    fn is_at_condition(&self) -> bool {
        self.allows_conditions && self.rest().trim_start_matches(' ').starts_with('{')
    }

    fn bare(&mut self) -> Result<Pattern> {
        let start = self.at;
        match self.take_while(|c| c == '*' || is_name_char(c)) {
            "*" => Ok(Pattern::Any),
            "**" => Ok(Pattern::Deep),
            "" => Err(match self.rest().chars().next() {
                Some(c) if !c.is_whitespace() && !matches!(c, '.' | '/' | ',' | ')') => {
                    self.stray(c)
                }
                _ => self.error("a name is missing here; write one, or remove the mark before it"),
            }),
            name if name.contains("**") => {
                Err(self.error_at(start, "`**` is a step of its own; write `**.name` or `*name`"))
            }
            name if name.contains('*') => Ok(Pattern::Glob(name.into())),
            name => Ok(Pattern::Name(name.into())),
        }
    }

    fn bracketed(&mut self) -> Result<Pattern> {
        self.take_while(|c| c == ' ');
        let start = self.at;
        let step = match self.rest().chars().next() {
            Some('"') => Pattern::Name(self.quoted()?.into()),
            Some('*') if self.eat("*") => Pattern::Any,
            Some('0'..='9') => match self.take_while(|c| c.is_ascii_digit()).parse() {
                Ok(index) => Pattern::Index(index),
                Err(_) => return Err(self.error_at(start, "this position is too large")),
            },
            Some('-') => {
                return Err(self.error(
                    "a position cannot be negative, because items stream by before their number \
                     is known; count from the start, as in [0]",
                ));
            }
            _ => {
                return Err(self
                    .error(r#"brackets hold a position, `*` or a quoted key: [0], [*], ["key"]"#));
            }
        };
        self.take_while(|c| c == ' ');
        if !self.eat("]") {
            return Err(self.error("expected `]`; brackets hold one position or one key"));
        }
        Ok(step)
    }

    fn quoted(&mut self) -> Result<String> {
        let mut strings = serde_json::Deserializer::from_str(self.rest()).into_iter::<String>();
        match strings.next() {
            Some(Ok(key)) => {
                self.at += strings.byte_offset();
                Ok(key)
            }
            _ => {
                Err(self
                    .error("this key is no JSON string; close its quotes and check its escapes"))
            }
        }
    }

    /// Reads what ends a selector: a comma, a line break or the end of the text, and with it the
    /// ends of groups.
    fn separator(&mut self, anchor: &Anchor) -> Result<()> {
        let mut has_closed = false;
        let (gap, has_comma) = loop {
            let gap = self.take_while(char::is_whitespace);
            let has_comma = self.eat(",");
            if self.groups.is_empty() || !self.rest().trim_start().starts_with(')') {
                break (gap, has_comma);
            }
            self.take_while(char::is_whitespace);
            self.at += 1;
            self.groups.pop();
            has_closed = true;
        };
        if has_comma || gap.contains(['\n', '\r']) {
            return Ok(());
        }
        match (self.rest().chars().next(), anchor) {
            (None, _) => self.groups.last().map_or(Ok(()), |group| Err(self.unclosed(group))),
            (Some(')'), _) => Err(self.stray(')')),
            _ if has_closed => Err(self.error("expected a comma after the group; further steps go inside it, as in a(b.c)")),
            _ if !gap.is_empty() => Err(self.error(
                r#"expected a comma; separate selectors with one, and write a name with a space as ["a b"]"#,
            )),
            (_, Anchor::Tag(_)) => Err(self.error("a tag stands alone; remove what follows it")),
            (_, Anchor::Value(_)) => Err(self.error(
                "a type in angle brackets stands alone; for a field of it, write Type::name",
            )),
            (Some(c), _) => Err(self.stray(c)),
        }
    }

    fn stray(&self, c: char) -> Error {
        let remedy = match c {
            ':' if self.rest().starts_with("::") => {
                "a type is one plain name at the start, with no module or `*`, as in User::name"
            }
            ':' => {
                r#"a type takes two colons, as in User::name, and a key with one is written ["a:b"]"#
            }
            '#' => r##"a tag stands alone, as in #secret, and such a key is written ["#a"]"##,
            ';' | '|' => "separate selectors with a comma",
            '"' | '\'' | '“' | '‘' => r#"a quoted key goes in brackets, as in ["a.b"]"#,
            '(' => "a group follows a name, as in user(id, name)",
            ')' => "no group is open here; remove it",
            '{' if !self.is_for_client && self.rest().contains(['=', '~']) => {
                "a condition needs Where(..) around the text, which says that it is the server's own"
            }
            '{' => "a group takes round brackets, as in user(id, name)",
            '}' if self.allows_conditions => "no condition is open here; remove it",
            '<' => "a type in angle brackets stands alone, as in <Token>, and outside any group",
            _ if c == '*' || is_name_char(c) => "put a dot before the next step",
            _ => QUOTE_IT,
        };
        self.error(format_args!("unexpected `{}`; {remedy}", Visible(c.encode_utf8(&mut [0; 4]))))
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn eat(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        self.at += if found { mark.len() } else { 0 };
        found
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn error(&self, problem: impl Display) -> Error {
        self.error_at(self.at, problem)
    }

    #[cold]
    fn error_at(&self, at: usize, problem: impl Display) -> Error {
        let before = self.text[..at].chars().count();
        let skipped = before.saturating_sub(CONTEXT);
        let mut rest = self.text.chars().skip(skipped);
        let shown: String = rest.by_ref().take(before - skipped + CONTEXT).collect();
        let head = if skipped > 0 { "..." } else { "" };
        let tail = if rest.next().is_some() { "..." } else { "" };
        let (shown, position) = (Quoted(&shown), before + 1);
        Error::new(
            ErrorKind::Selector,
            format_args!("bad selector at position {position} of {head}{shown}{tail}: {problem}"),
        )
    }
}
