//! Line marks, which say where preprocessed text comes from.
//!
//! In the text that is kept, `# 12` is line 12 of the user's file, and `# 3 "a.h"` is line 3 of a header.

use std::sync::Arc;

pub struct Mark<'a> {
    pub line: usize,
    pub file: Option<&'a str>,
    /// The preprocessor's own: 1 enters a file, 2 returns to one, and 3 is a system header.
    pub flags: &'a str,
}

impl<'a> Mark<'a> {
    pub fn read(text: &'a str) -> Option<Self> {
        let rest = text.strip_prefix("# ")?;
        let (line, rest) = rest.split_once(' ').unwrap_or((rest, ""));
        let (file, flags) = match rest.strip_prefix('"') {
            Some(rest) => rest.rsplit_once('"').map(|(file, flags)| (Some(file), flags))?,
            None => rest.is_empty().then_some((None, ""))?,
        };
        let line = line
            .parse::<u32>()
            .ok()
            .filter(|_| flags.chars().all(|c| matches!(c, ' ' | '1'..='4')))?;
        Some(Self { line: line as usize, file, flags })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// In the user's file.
    pub line: usize,
    /// The header that this line includes, and the line in that.
    pub header: Option<(Arc<str>, usize)>,
}

impl Origin {
    pub fn next(&self) -> Self {
        match &self.header {
            Some((name, line)) => {
                Self { line: self.line, header: Some((Arc::clone(name), line + 1)) }
            }
            None => Self { line: self.line + 1, header: None },
        }
    }

    /// The marks that say the next line comes from here.
    pub fn marks(&self) -> String {
        let header = self.header.as_ref().map(|(name, line)| format!("# {line} \"{name}\"\n"));
        format!("# {}\n{}", self.line, header.unwrap_or_default())
    }
}

/// One for each line of the text.
pub fn origins(text: &str) -> Vec<Origin> {
    let mut coming = Origin { line: 1, header: None };
    let origin = |text| {
        let next = match Mark::read(text) {
            Some(Mark { line, file: None, .. }) => Origin { line, header: None },
            Some(Mark { line, file: Some(name), .. }) => {
                Origin { line: coming.line, header: Some((name.into(), line)) }
            }
            None => coming.next(),
        };
        std::mem::replace(&mut coming, next)
    };
    text.split('\n').map(origin).collect()
}
