//! Tests on a part of a JSON value. Numbers are compared exactly.

use dashu_ratio::RBig;
use serde_json::Value;

use crate::Result;

pub struct Condition {
    /// Steps that `/` separates. The step `*` gathers from each member.
    path: String,
    test: Test,
}

pub enum Test {
    Equals(Value),
    /// The whole text, with `...` for any stretch.
    Matches(String),
    Between(Option<RBig>, Option<RBig>),
    /// Of a range: the truth lies between what is proved and what is reached, and near to both.
    Covers {
        least: RBig,
        most: RBig,
        share: RBig,
    },
}

impl Condition {
    pub fn new(path: &str, test: Test) -> Self {
        Self { path: path.to_owned(), test }
    }

    /// `PATH is JSON`, `PATH has TEXT` or `PATH in LO..HI`.
    pub fn parse(text: &str) -> Result<Self> {
        match text.splitn(3, ' ').collect::<Vec<_>>()[..] {
            [path, "is", json] => Ok(Self::new(path, Test::Equals(serde_json::from_str(json)?))),
            [path, "has", text] => Ok(Self::new(path, Test::text(text)?)),
            [path, "in", interval] => Ok(Self::new(path, Test::interval(interval)?)),
            _ => Err("expected a path, then `is`, `has` or `in`, then a value".into()),
        }
    }

    /// A path that leads nowhere is an error, so that `not` cannot hide a slip in it.
    pub fn part_of(&self, whole: &Value) -> Result<Value> {
        let steps: Vec<_> = self.path.split('/').filter(|step| !step.is_empty()).collect();
        Ok(follow(whole, &steps)
            .ok_or_else(|| format!("nothing is at {} in {whole}", self.path))?)
    }

    pub fn holds(&self, whole: &Value) -> Result<bool> {
        let part = self.part_of(whole)?;
        Ok(match &self.test {
            Test::Equals(wanted) => part == *wanted,
            Test::Matches(pattern) => matches(pattern, &text_of(&part)),
            Test::Between(lo, hi) => number(&text_of(&part)).is_ok_and(|value| {
                lo.iter().all(|lo| *lo <= value) && hi.iter().all(|hi| value <= *hi)
            }),
            Test::Covers { least, most, share } => covers(&part, least, most, share),
        })
    }
}

impl Test {
    /// A part of a text, or in quotes the whole of it.
    pub fn text(text: &str) -> Result<Self> {
        if text.starts_with('"') {
            return Ok(Self::Equals(serde_json::from_str(text)?));
        }
        Ok(Self::Matches(format!("...{text}...")))
    }

    /// A number, or `LO..HI`, where either may be left out.
    pub fn interval(text: &str) -> Result<Self> {
        let (lo, hi) = text.split_once("..").unwrap_or((text, text));
        let end = |end: &str| (!end.is_empty()).then(|| number(end)).transpose();
        Ok(Self::Between(end(lo)?, end(hi)?))
    }
}

pub fn number(text: &str) -> Result<RBig> {
    let parsed = if text.contains('/') { text.parse() } else { RBig::from_str_decimal(text) };
    Ok(parsed.map_err(|_| format!("`{text}` is not a number"))?)
}

pub fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// The elements of an array, or the values of an object.
pub fn members(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(elements) => elements.iter().collect(),
        Value::Object(fields) => fields.values().collect(),
        _ => Vec::new(),
    }
}

fn follow(value: &Value, steps: &[&str]) -> Option<Value> {
    match steps {
        [] => Some(value.clone()),
        ["*", rest @ ..] => members(value).into_iter().map(|member| follow(member, rest)).collect(),
        [step, rest @ ..] => follow(value.pointer(&format!("/{step}"))?, rest),
    }
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((head, pattern)) = pattern.split_once("...") else { return pattern == text };
    text.strip_prefix(head).is_some_and(|text| {
        (0..=text.len()).filter_map(|at| text.get(at..)).any(|tail| matches(pattern, tail))
    })
}

fn covers(range: &Value, least: &RBig, most: &RBig, share: &RBig) -> bool {
    let ends = ["lo", "hi", "reached_lo", "reached_hi"].map(|end| number(&text_of(&range[end])));
    let [Ok(lo), Ok(hi), Ok(reached_lo), Ok(reached_hi)] = ends else { return false };
    let width = most - least;
    // The truth is seldom a short decimal, so a case states it to a dozen digits.
    let blur = &width / RBig::from(10_u64.pow(11));
    lo <= least + &blur
        && least - &blur <= reached_lo
        && reached_hi <= most + &blur
        && most - &blur <= hi
        && hi - lo <= (RBig::ONE + share) * &width
        && reached_hi - reached_lo >= (RBig::ONE - share) * &width
}
