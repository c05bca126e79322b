//! JSON values that know where they stand in their file.
//!
//! Serde's derives would lose the place inside a tagged enum, keep the last of two equal keys, and
//! round numbers past 64 bits.

use std::collections::HashSet;
use std::fmt;

use indexmap::IndexMap;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// The most characters of a user's text that an error repeats.
const QUOTED_CHARACTERS: usize = 48;

/// More than the steps that fit the largest file.
const MAX_ITEMS: usize = 4_000_000;
/// More than the wallets that those steps can make.
const MAX_KEYS: usize = 1_200_000;

/// Why a file cannot be used, and where.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub struct Invalid {
    pub step: Option<usize>,
    pub line: usize,
    pub cause: String,
}

impl fmt::Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { step, line, cause } = self;
        match step {
            Some(step) => write!(formatter, "step {step} (line {line}): {cause}"),
            None => write!(formatter, "line {line}: {cause}"),
        }
    }
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    file: &'a str,
    /// A slice of `file` that holds one well-formed value.
    text: &'a str,
    /// What an error calls the value.
    label: String,
}

/// An object whose fields are taken one by one, so that those left over can be refused.
pub(super) struct Object<'a> {
    node: Node<'a>,
    fields: IndexMap<String, Node<'a>>,
    known: Vec<&'static str>,
}

impl<'a> Node<'a> {
    pub fn root(file: &'a str) -> Result<Self, Invalid> {
        let value: &RawValue = serde_json::from_str(file).map_err(|error| {
            let (line, column) = (error.line(), error.column());
            let cause = match file.trim() {
                "" => "the file is empty".into(),
                _ => format!("broken JSON at column {column}: {}", without_place(&error)),
            };
            Invalid { step: None, line, cause }
        })?;
        Ok(Self { file, text: value.get(), label: "a scenario".into() })
    }

    fn child(&self, value: &'a RawValue, label: String) -> Self {
        Self { file: self.file, text: value.get(), label }
    }

    /// How many lines below `earlier` this value starts.
    pub fn lines_after(&self, earlier: &Self) -> usize {
        self.file[earlier.offset()..self.offset()].matches('\n').count()
    }

    pub fn line(&self) -> usize {
        self.file[..self.offset()].split('\n').count()
    }

    fn offset(&self) -> usize {
        self.text.as_ptr().addr() - self.file.as_ptr().addr()
    }

    pub fn invalid(&self, cause: impl Into<String>) -> Invalid {
        Invalid { step: None, line: self.line(), cause: cause.into() }
    }

    pub fn must_be(&self, wanted: impl fmt::Display) -> Invalid {
        let found = match self.text.chars().next() {
            Some('{') => "an object".into(),
            Some('[') => "a list".into(),
            _ => shorten(self.text),
        };
        self.invalid(format!("{} must be {wanted}, not {found}", self.label))
    }

    fn parse<T: Deserialize<'a>>(&self, wanted: &str) -> Result<T, Invalid> {
        serde_json::from_str(self.text).map_err(|error| {
            if error.is_data() {
                return self.must_be(wanted);
            }
            self.invalid(format!("broken JSON in {}: {}", self.label, without_place(&error)))
        })
    }

    pub fn string(&self) -> Result<String, Invalid> {
        self.parse("a string")
    }

    pub fn boolean(&self) -> Result<bool, Invalid> {
        self.parse("true or false")
    }

    pub fn amount(&self) -> Result<u64, Invalid> {
        let wanted = || format!("a whole number of base units from 0 to {}", u64::MAX);
        self.text.parse().map_err(|_| self.must_be(wanted()))
    }

    pub fn signed(&self) -> Result<i128, Invalid> {
        self.text.parse().map_err(|_| self.must_be("a whole number of base units within 128 bits"))
    }

    /// The items of a list. An error calls one of them `item`.
    pub fn list(&self, item: &str) -> Result<impl ExactSizeIterator<Item = Self>, Invalid> {
        let Items(values) = self.parse("a list")?;
        self.within(values.len(), MAX_ITEMS, "items")?;
        let (file, label) = (self.file, item.to_owned());
        Ok(values.into_iter().map(move |value| Self {
            file,
            text: value.get(),
            label: label.clone(),
        }))
    }

    fn within(&self, count: usize, limit: usize, what: &str) -> Result<(), Invalid> {
        if count > limit {
            return Err(
                self.invalid(format!("{} has more than the limit of {limit} {what}", self.label))
            );
        }
        Ok(())
    }

    /// An object's keys and values, in order.
    pub fn entries(&self) -> Result<Vec<(String, Self)>, Invalid> {
        let Entries(entries) = self.parse("an object")?;
        self.within(entries.len(), MAX_KEYS, "keys")?;
        let mut seen = HashSet::new();
        let entry = |(key, value): (String, &'a RawValue)| {
            let value = self.child(value, quote(&key));
            if !seen.insert(key.clone()) {
                return Err(
                    value.invalid(format!("{} appears twice in {}", value.label, self.label))
                );
            }
            Ok((key, value))
        };
        entries.into_iter().map(entry).collect()
    }

    pub fn object(&self) -> Result<Object<'a>, Invalid> {
        let fields = self.entries()?.into_iter().collect();
        Ok(Object { node: self.clone(), fields, known: Vec::new() })
    }
}

impl<'a> Object<'a> {
    pub fn optional(&mut self, field: &'static str) -> Option<Node<'a>> {
        self.known.push(field);
        self.fields.shift_remove(field)
    }

    pub fn required(&mut self, field: &'static str) -> Result<Node<'a>, Invalid> {
        self.optional(field).ok_or_else(|| {
            let others = one_of(self.fields.keys());
            let hint = if others.is_empty() { others } else { format!(" (found {others})") };
            self.node.invalid(format!("the field {} is missing{hint}", quote(field)))
        })
    }

    /// The remark that stands in for JSON's missing comments.
    pub fn about(&mut self) -> Result<Option<String>, Invalid> {
        self.optional("about").map(|about| about.string()).transpose()
    }

    /// Refuses any field that nobody asked for.
    pub fn finish(self) -> Result<(), Invalid> {
        match self.fields.first() {
            Some((field, value)) => Err(value.invalid(unknown("field", field, &self.known))),
            None => Ok(()),
        }
    }
}

pub(super) fn unknown(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> String {
    format!("unknown {kind} {}; the {kind}s are {}", quote(name), one_of(known))
}

fn one_of(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const LISTED: usize = 16;
    let mut names = names.into_iter().map(|name| quote(name.as_ref()));
    let mut listed: Vec<String> = names.by_ref().take(LISTED).collect();
    listed.extend(names.next().map(|_| "…".into()));
    listed.join(", ")
}

pub(super) fn quote(name: &str) -> String {
    format!("{:?}", shorten(name))
}

fn shorten(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

fn without_place(error: &serde_json::Error) -> String {
    error.to_string().split(" at line ").next().unwrap_or_default().into()
}

/// An object as written, with repeated keys kept, up to one past the limit.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Entries<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Entries<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.extend((self.0.len() <= MAX_KEYS).then_some(entry));
        }
        Ok(self)
    }
}

/// A list as written, up to one past the limit.
struct Items<'a>(Vec<&'a RawValue>);

impl<'a> Deserialize<'a> for Items<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Items<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<S: SeqAccess<'a>>(mut self, mut list: S) -> Result<Self, S::Error> {
        while let Some(item) = list.next_element::<&RawValue>()? {
            self.0.extend((self.0.len() <= MAX_ITEMS).then_some(item));
        }
        Ok(self)
    }
}
