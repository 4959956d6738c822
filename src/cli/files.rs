//! The files that a command reads, and the names of those that it writes.

use std::collections::HashSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pilat_check::{Error, Source};

/// Known by device and inode, so that links and other spellings count too.
pub struct Inputs(HashSet<(u64, u64)>);

fn identity(path: &Path) -> Option<(u64, u64)> {
    let path = if path == "-" { Path::new("/dev/stdin") } else { path };
    fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|found| (found.dev(), found.ino()))
}

impl Inputs {
    pub fn new<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self(files.into_iter().filter_map(|file| identity(file)).collect())
    }

    /// Refuses a path to write to that is an input.
    pub fn protect(&self, path: &Path) -> Result<(), Error> {
        match identity(path).is_some_and(|own| self.0.contains(&own)) {
            true => Err(Error::Usage(format!(
                "that would overwrite the input {}; choose another place",
                path.display()
            ))),
            false => Ok(()),
        }
    }

    /// Writes to the file, if one is named. Gives what is left for standard output.
    pub fn deliver(&self, path: Option<&Path>, bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
        let Some(path) = path.filter(|path| *path != "-") else { return Ok(bytes) };
        self.protect(path).and_then(|()| pilat_check::save(path, bytes)).map(|()| Vec::new())
    }
}

/// The files, with each folder replaced by those under it that have one of the endings.
pub fn expanded(paths: &[PathBuf], endings: &[&str]) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let is_shown = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let is_wanted = |file: &PathBuf| {
            !file.is_dir()
                && endings
                    .iter()
                    .any(|ending| file.to_string_lossy().to_lowercase().ends_with(ending))
        };
        // What cannot be listed is named like a file, so that it gets its error.
        let entries =
            walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_shown);
        let found = entries
            .filter_map(|entry| {
                entry.map_or_else(
                    |failure| failure.path().map(Path::to_owned),
                    |entry| Some(entry.into_path()).filter(is_wanted),
                )
            })
            .collect_vec();
        if found.is_empty() {
            return Err(Error::Usage(format!(
                "there is no {} file in {}",
                endings.join(" or "),
                path.display()
            )));
        }
        files.extend(found);
    }
    Ok(files)
}

/// One program of the files. A file that is named twice is read once.
pub fn program(first: &Path, linked: &[PathBuf]) -> Result<Source, Error> {
    let is_new = |file: &&PathBuf| identity(file).is_none_or(|own| identity(first) != Some(own));
    let others = linked.iter().filter(is_new).unique_by(|file| identity(file).ok_or(*file));
    Ok(Source::read(first)?.link(others.map(Source::read).collect::<Result<Vec<_>, _>>()?))
}

/// A name for each file's outputs. A stem that is taken gets a number.
pub fn stems(files: &[PathBuf]) -> Vec<String> {
    let stem = |file: &Path| {
        if file == "-" {
            "stdin".to_owned()
        } else {
            file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
        }
    };
    let natural: HashSet<_> = files.iter().map(|file| stem(file)).collect();
    let mut taken = HashSet::new();
    let unique = |file: &PathBuf| {
        let numbered = (2..)
            .map(|number| format!("{}-{number}", stem(file)))
            .filter(|name| !natural.contains(name));
        // Some file systems ignore case.
        std::iter::once(stem(file))
            .chain(numbered)
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default()
    };
    files.iter().map(unique).collect()
}
