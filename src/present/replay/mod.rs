//! Writes each violating run of a C program as a program that one can build and debug.

mod script;
mod source;

use std::fs;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;

use self::script::Script;
use self::source::{Failure, MARK, Writer};
use crate::present::files::save;
use crate::present::report::{Report, Trace, Warning};
use crate::trusted::error::Error;
use crate::trusted::front::Setting;
use crate::trusted::front::c::definitions;
use crate::trusted::front::{Hazard, Span};
use crate::trusted::model::Model;

const CHECKS: &str = "-g -fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all -ffp-contract=off -fno-builtin";
/// The most lines that an `assert` is taken to span.
const MAX_CLAIM_LINES: usize = 32;

impl Report {
    /// Writes `STEM-1.c` and so on into the folder, one for each violated claim or hazard of a C
    /// program, and names each under `replay`. A run that no program can supply gets a warning.
    ///
    /// # Errors
    /// If a file cannot be written, or its name is taken by one that is no replay.
    pub fn write_replays(&mut self, folder: &Path, stem: &str) -> Result<(), Error> {
        let mut all = self.clone();
        let claims =
            all.loops.iter_mut().flat_map(|found| &mut found.claims).chain(&mut all.assertions);
        let claims =
            claims.map(|own| (format!("this fails: {}", own.formula), &own.trace, &mut own.replay));
        let hazards =
            all.hazards.iter_mut().map(|own| (own.summary(), &own.trace, &mut own.replay));
        let violated = claims
            .chain(hazards)
            .filter_map(|(what, trace, replay)| Some((what, trace.as_ref()?, replay)));
        let ending = if self.source.is_cpp() { "cpp" } else { "c" };
        for ((what, trace, replay), number) in violated.zip(1..) {
            let (model, path) =
                (self.findings.ledger.model(), folder.join(format!("{stem}-{number}.{ending}")));
            fs::create_dir_all(folder)
                .map_err(|cause| Error::Write { path: folder.to_owned(), cause })?;
            match self.replay(&failure(model, trace, what), &path) {
                Ok(text) => {
                    protect(&path, model)?;
                    save(&path, text)?;
                    *replay = Some(path);
                }
                Err(reason) => {
                    let message = format!("no replay is written for this run: {reason}");
                    all.warnings.push(Warning::at(model, span_of(model, trace), message));
                }
            }
        }
        *self = all;
        Ok(())
    }

    fn replay(&self, failure: &Failure, path: &Path) -> Result<String, String> {
        let model = self.findings.ledger.model();
        let outside = model.program.outside.as_ref().ok_or("only C and C++ have replays")?;
        let script = Script::new(model, outside, failure.violation)?;
        let include =
            relative(Path::new(self.source.name()), path.parent().unwrap_or(Path::new(".")));
        let include = include.and_then(|own| own.into_os_string().into_string().ok());
        let include =
            include.filter(|own| !own.contains(['"', '\\']) && !own.contains(char::is_control));
        let include = include.ok_or("`#include` cannot name the source file")?;
        let mut given = self.preprocessor.clone();
        if let Some(Setting { name, value }) = &model.reading.setting {
            let mut files = [&self.source].into_iter().chain(self.source.linked());
            if files.any(|file| !definitions(file.text(), name).is_empty()) {
                return Err(format!("the source defines {name} itself; set it to {value} there"));
            }
            given.define.push(format!("{name}=({value})"));
        }
        let flags = given.include.iter().map(|folder| format!("-I{}", folder.display()));
        let flags = flags.chain(
            given
                .define
                .iter()
                .filter(|_| !self.source.linked().is_empty())
                .map(|own| format!("-D{own}")),
        );
        let files = [path.display().to_string()]
            .into_iter()
            .chain(self.source.linked().iter().map(|own| own.name().to_owned()));
        let words = flags
            .chain(files)
            .map(|word| shlex::try_quote(&word).unwrap_or_default().into_owned())
            .join(" ");
        let compiler = if self.source.is_cpp() { "clang++" } else { "clang" };
        let target =
            given.target.as_ref().map(|own| format!(", on a machine with the types of {own}"));
        // Only that sanitizer knows where an array ends that a pointer leads to.
        let addresses =
            if failure.hazard == Some(Hazard::Index) { " -fsanitize=address" } else { "" };
        let build = format!(
            "{compiler} {CHECKS}{addresses} {words} -lm    # or with gcc{}",
            target.unwrap_or_default()
        );
        Ok(Writer { model, outside, script: &script, failure }.text(
            &build,
            &given.define,
            &include,
        ))
    }
}

fn span_of(model: &Model, trace: &Trace) -> Span {
    let claim = &trace.counterexample.claim;
    claim.span.unwrap_or(model.locations[claim.location].span)
}

fn failure<'a>(model: &Model, trace: &'a Trace, what: String) -> Failure<'a> {
    let (claim, span) = (&trace.counterexample.claim, span_of(model, trace));
    let (hazard, line) = (claim.check.as_ref().map(|own| own.hazard), model.source.line(span));
    let own = model.assertions.iter().find(|own| own.location == claim.location);
    // An assertion of C has hidden operands or none, where a formula names variables.
    let is_formula = own.is_none()
        || claim
            .clauses
            .iter()
            .flatten()
            .flat_map(|atom| atom.poly.vars())
            .any(|var| !model.is_hidden(var));
    let others = model
        .assertions
        .iter()
        .filter(|own| own.claimed.check.is_none())
        .map(|own| own.claimed.formula.span);
    let next = others
        .filter(|own| own.file() == span.file())
        .map(Span::line)
        .filter(|own| *own > line)
        .min();
    let is_named = model
        .source
        .word_at(span)
        .is_some_and(|word| word.starts_with("__") || word == "reach_error");
    let end =
        if is_formula { line } else { next.unwrap_or(usize::MAX).min(line + MAX_CLAIM_LINES) };
    Failure {
        place: format!("{}:{line}", model.source.file(span)),
        what,
        hazard,
        lines: (!is_named).then_some(line..end),
        is_tested: hazard.map_or(!is_formula, |own| own != Hazard::Narrowing),
        violation: &trace.counterexample.violation,
    }
}

/// Refuses to replace any file but an earlier replay that is not being analysed.
fn protect(path: &Path, model: &Model) -> Result<(), Error> {
    let Ok(real) = path.canonicalize() else { return Ok(()) };
    let mut files = model.source.compiled().into_iter().flat_map(|compiled| &compiled.files);
    let is_input =
        files.any(|file| Path::new(&file.path).canonicalize().is_ok_and(|own| own == real));
    let mut start = [0; MARK.len()];
    let is_replay = real.is_file()
        && fs::File::open(&real).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == MARK.as_bytes();
    match is_replay && !is_input {
        true => Ok(()),
        false => Err(Error::Usage(format!(
            "a replay would overwrite {}; choose another folder",
            path.display()
        ))),
    }
}

/// The way from the folder to the file. It is absolute if they share nothing but the root.
fn relative(file: &Path, folder: &Path) -> Option<PathBuf> {
    // The file keeps its own name, also if it is a link, since messages use that.
    let home = Path::new(".").join(file).parent()?.canonicalize().ok()?;
    let (file, folder) = (home.join(file.file_name()?), folder.canonicalize().ok()?);
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    file.is_file().then(|| {
        if shared > 1 { up.chain(file.components().skip(shared)).collect() } else { file.clone() }
    })
}
