//! Between nested dicts and one level of joined keys.

use indexmap::IndexMap;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{DEFAULT_MAX_DEPTH, Depth};
use crate::base::text::Quoted;
use crate::value::{Dict, Value};

impl Dict {
    /// One level of keys, each joined from the keys on the way by `separator`.
    ///
    /// Lists and empty dicts stay values. A variant's data stands under its name, as in JSON.
    ///
    /// ```
    /// use asdict::dict;
    ///
    /// let nested = dict! { "db" => dict! { "port" => 1, "hosts" => vec!["a"] } };
    /// let flat = nested.flatten(".")?;
    /// assert_eq!(flat.to_string(), "{'db.port': 1, 'db.hosts': ['a']}");
    /// assert_eq!(flat.unflatten(".")?, nested);
    /// # Ok::<(), asdict::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`DuplicateKey`](ErrorKind::DuplicateKey) if two paths give one key,
    /// [`InvalidKey`](ErrorKind::InvalidKey) for an empty separator, a key that JSON cannot
    /// hold or one that runs into the separator, as `type_` does into `__`, and [`TooDeep`](ErrorKind::TooDeep) past 256 levels.
    pub fn flatten(&self, separator: &str) -> Result<Dict> {
        let mut flat =
            Flat { separator: checked(separator)?, key: String::new(), entries: Dict::new() };
        flat.add_members(self.iter(), Depth::DEFAULT)?;
        Ok(flat.entries)
    }

    /// Splits each key at `separator`, and nests the values accordingly.
    ///
    /// It undoes [`flatten`](Self::flatten), unless a key held the separator to begin with. Keys
    /// come back as text.
    ///
    /// # Errors
    ///
    /// [`DuplicateKey`](ErrorKind::DuplicateKey) if one key leads through another, as `a.b` does
    /// through `a`, and the others of [`flatten`](Self::flatten).
    pub fn unflatten(&self, separator: &str) -> Result<Dict> {
        let (separator, mut root) = (checked(separator)?, Branches::default());
        for (key, value) in self {
            let key = key.json_key().ok_or_else(odd_key)?;
            root.add(key.split(separator), value).map_err(|error| error.within_member(&key))?;
        }
        Ok(root.into_dict())
    }
}

fn checked(separator: &str) -> Result<&str> {
    let empty =
        || Error::new(ErrorKind::InvalidKey, "the separator is empty; pass one such as \".\"");
    Some(separator).filter(|it| !it.is_empty()).ok_or_else(empty)
}

fn odd_key() -> Error {
    Error::new(
        ErrorKind::InvalidKey,
        "this dict has a key that has no text in JSON; make it a string first",
    )
}

struct Flat<'a> {
    separator: &'a str,
    /// The joined key so far.
    key: String,
    entries: Dict,
}

impl Flat<'_> {
    fn add_members<'v>(
        &mut self,
        members: impl Iterator<Item = (&'v Value, &'v Value)>,
        depth: Depth,
    ) -> Result<()> {
        let depth = depth.in_container()?;
        members.into_iter().try_for_each(|(key, value)| {
            self.add(&key.json_key().ok_or_else(odd_key)?, value, depth)
        })
    }

    /// Puts the separator after `name`, unless the two would read as an earlier one.
    fn separate(&mut self, name: &str) -> Result<()> {
        self.key += self.separator;
        let joined = &self.key[self.key.len() - self.separator.len() - name.len()..];
        if name.contains(self.separator) || joined.find(self.separator) == Some(name.len()) {
            return Ok(());
        }
        let message = "this key ends as the separator starts, so the two cannot be told apart; choose another separator";
        Err(Error::new(ErrorKind::InvalidKey, message))
    }

    fn add(&mut self, name: &str, value: &Value, depth: Depth) -> Result<()> {
        let start = self.key.len();
        self.key += name;
        let data = value.as_variant().and_then(|it| Some((it.name(), it.payload()?)));
        let added = match (value.as_open_dict().filter(|dict| !dict.is_empty()), data) {
            (Some(dict), _) => {
                self.separate(name).and_then(|()| self.add_members(dict.iter(), depth))
            }
            (_, Some((variant, data))) => {
                // A struct variant is one level, so the step is counted as a wrapper is.
                self.separate(name)
                    .and(depth.in_wrapper())
                    .and_then(|depth| self.add(variant, data, depth))
            }
            _ => self.entries.insert(self.key.as_str(), value.clone()).map_or(Ok(()), |_| {
                let key = Quoted(&self.key);
                let message =
                    format!("another path also gives the key {key}; choose another separator");
                Err(Error::new(ErrorKind::DuplicateKey, message))
            }),
        };
        self.key.truncate(start);
        added.map_err(|error| error.within_member(name))
    }
}

/// The dicts that are made on the way, kept apart from the values that are dicts themselves.
#[derive(Default)]
struct Branches<'a>(IndexMap<String, Branch<'a>>);

enum Branch<'a> {
    Value(&'a Value),
    More(Branches<'a>),
}

impl<'a> Branches<'a> {
    fn add<'k>(&mut self, steps: impl Iterator<Item = &'k str>, value: &'a Value) -> Result<()> {
        let collision = || {
            Error::new(
                ErrorKind::DuplicateKey,
                "this key and an earlier one claim the same place; remove one",
            )
        };
        let mut steps: Vec<&str> = steps.take(DEFAULT_MAX_DEPTH + 1).collect();
        if steps.len() > DEFAULT_MAX_DEPTH {
            return Err(Error::new(
                ErrorKind::TooDeep,
                format_args!("this key has more than {DEFAULT_MAX_DEPTH} steps"),
            ));
        }
        let (last, mut at) = (steps.pop().unwrap_or_default(), self);
        for step in steps {
            at = match at.0.entry(step.into()).or_insert_with(|| Branch::More(Self::default())) {
                Branch::More(more) => more,
                Branch::Value(_) => return Err(collision()),
            };
        }
        at.0.insert(last.into(), Branch::Value(value)).map_or(Ok(()), |_| Err(collision()))
    }

    fn into_dict(self) -> Dict {
        let value = |branch| match branch {
            Branch::Value(value) => Value::clone(value),
            Branch::More(more) => Self::into_dict(more).into(),
        };
        self.0.into_iter().map(|(key, branch)| (key, value(branch))).collect()
    }
}
