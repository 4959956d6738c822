//! Has Clang compile the user's files to IR, with no pass run on it.

mod constants;
mod cross;
mod database;
mod markers;
mod process;
mod released;
pub mod setting;
mod supplement;
mod tidy;
mod workspace;

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;

pub use released::Released;

use self::markers::Marked;
use self::process::Failure;
use self::workspace::{Unit, Workspace};
use super::{Compiled, Driver, tokens};
use crate::trusted::deadline::Deadline;
use crate::trusted::error::Error;
use crate::trusted::front::{Arithmetic, Entry, Fault, Language, Reading, Source, Span};

/// With `-O1` Clang describes the functions that are only declared, and keeps the bodies of `inline`
/// ones. The flags after it take back all else that it does.
const FLAGS: &str = "-S -emit-llvm -o - -O1 -Xclang -disable-llvm-passes -Xclang -disable-lifetime-markers \
    -U__OPTIMIZE__ -D__NO_INLINE__ -U_FORTIFY_SOURCE -fno-strict-aliasing -fno-strict-return -fno-stack-protector \
    -g -gdwarf-5 -fstandalone-debug -fdebug-compilation-dir=. -fno-discard-value-names -D__FILE__=__FILE_NAME__ \
    -ffp-contract=off -fno-math-errno -fsanitize=shift-base -fsanitize-trap=shift-base \
    -fdollars-in-identifiers -fno-color-diagnostics -fno-crash-diagnostics -Wno-everything";

/// How C and C++ are compiled. Start from [`Preprocessor::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Preprocessor {
    /// A cross compiler's preprocessor, which takes the options of GCC's. It is asked for its target,
    /// its macros and its folders of headers. The default, `cpp`, is not asked.
    pub program: PathBuf,
    /// Folders to search for headers, as with `-I`.
    pub include: Vec<PathBuf>,
    /// Macros, each `NAME` or `NAME=VALUE`, as with `-D`.
    pub define: Vec<String>,
    /// The machine, as Clang names it. `None` is this one.
    pub target: Option<String>,
    /// A `compile_commands.json`, or its folder, to take each file's flags from.
    pub database: Option<PathBuf>,
    /// Clang, of version 15 or later. `None` is the newest on the `PATH`.
    pub clang: Option<PathBuf>,
}

impl Default for Preprocessor {
    fn default() -> Self {
        Self {
            program: cross::DEFAULT.into(),
            include: Vec::new(),
            define: Vec::new(),
            target: None,
            database: None,
            clang: None,
        }
    }
}

/// What Clang is told about one file, besides [`FLAGS`].
#[derive(Clone, Default)]
struct Settings {
    flags: Vec<String>,
    target: Option<String>,
    /// Lines that come before the file.
    prelude: String,
    /// Lines that come after the first file.
    driver: String,
    /// Whether folders with the target's own headers are known.
    has_library: bool,
    warnings: Vec<String>,
    deadline: Deadline,
}

impl Preprocessor {
    /// Compiles a C or C++ source to IR. A `.pil` source is returned as it is.
    pub(crate) fn prepare(
        &self,
        source: &Source,
        reading: &Reading,
        deadline: &Deadline,
    ) -> Result<Source, Error> {
        let files = [source].into_iter().chain(source.linked()).collect_vec();
        if let Some(other) = files.iter().find(|file| file.language() != Language::C) {
            return match files.len() {
                1 => Ok(source.clone()),
                _ => Err(Error::Usage(format!(
                    "only C and C++ can be linked, and {} is neither",
                    other.name()
                ))),
            };
        }
        let mut settings: Vec<_> =
            files.iter().map(|file| self.settings(file, deadline)).try_collect()?;
        let set: Vec<_> = reading
            .setting
            .iter()
            .flat_map(|own| files.iter().map(|file| setting::applied(own, file)))
            .collect();
        let files = if set.is_empty() { files } else { set.iter().collect() };
        settings
            .iter_mut()
            .for_each(|own| own.flags.extend(reading.setting.iter().map(setting::flag)));
        let files = files.into_iter().zip(settings).collect_vec();
        for (own, file) in itertools::iproduct!(&reading.setting, files.chunks(1)) {
            setting::confirm(own, &self.bodies(file, &own.name))?;
        }
        Ok(source.with_compiled(self.compile(source, files, reading)?))
    }

    /// The body of each definition of a macro.
    pub(crate) fn macro_bodies(
        &self,
        source: &Source,
        name: &str,
        deadline: &Deadline,
    ) -> Result<Vec<String>, Error> {
        let files = [source].into_iter().chain(source.linked());
        let files = files.filter(|file| file.language() == Language::C);
        let files: Vec<_> =
            files.map(|file| self.settings(file, deadline).map(|own| (file, own))).try_collect()?;
        Ok(self.bodies(&files, name))
    }

    fn bodies(&self, files: &[(&Source, Settings)], name: &str) -> Vec<String> {
        let clang = self.clang.clone().or_else(process::find_clang);
        let all = itertools::iproduct!(&clang, files);
        all.flat_map(|(clang, (file, own))| setting::bodies(clang, file, own.clone(), name))
            .collect()
    }

    pub(crate) fn has_clang(&self) -> bool {
        self.clang.is_some() || process::find_clang().is_some()
    }

    fn settings(&self, file: &Source, deadline: &Deadline) -> Result<Settings, Error> {
        let is_named = |macro_: &&String| {
            macro_.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        };
        if let Some(nameless) = self.define.iter().find(|macro_| !is_named(macro_)) {
            return Err(Error::Usage(format!(
                "-D needs the name of a macro, and {nameless:?} is none"
            )));
        }
        let mut settings = Settings { deadline: deadline.clone(), ..Settings::default() };
        // A leading `./` keeps a folder's name from reading as an option.
        settings.flags.extend(
            self.include
                .iter()
                .map(|folder| format!("-I{}", Path::new(".").join(folder).display())),
        );
        if self.program != Path::new(cross::DEFAULT) {
            cross::ask(&self.program, file, &mut settings)?;
        }
        if let Some(path) = &self.database {
            database::look_up(path, file, &mut settings)?;
        }
        settings.flags.extend(self.define.iter().map(|macro_| format!("-D{macro_}")));
        settings.target = self.target.clone().or(settings.target);
        Ok(settings)
    }

    fn compile(
        &self,
        source: &Source,
        files: Vec<(&Source, Settings)>,
        reading: &Reading,
    ) -> Result<Compiled, Error> {
        let clang = self.clang.clone().or_else(process::find_clang).ok_or_else(|| {
            let hint = "install it: the package is `clang-19` on Debian and Ubuntu, `clang` on Fedora and Arch, and `llvm` in Homebrew";
            file_error(source, "C and C++ are read through Clang 15 or later, and there is none on the PATH", hint)
        })?;
        let has_main =
            files.iter().any(|(file, _)| tokens(file.text()).any(|token| token.text == "main"));
        let keeps_unused =
            !reading.driver.has_code() && (reading.entry != Entry::Usual || !has_main);
        let compile = |(at, (file, settings)): (usize, &(&Source, Settings))| {
            let mut settings = settings.clone();
            if at == 0 {
                settings.driver = reading.driver.text();
            }
            // Clang would fold constants in the declared types.
            settings.flags.extend(
                (reading.arithmetic != Arithmetic::Declared).then(|| "-frounding-math".to_owned()),
            );
            compile_one(&clang, file, settings, keeps_unused, &reading.driver)
        };
        let units: Vec<_> = files.par_iter().enumerate().map(compile).collect();
        let mut compiled = tidy::combine(units.into_iter().try_collect()?);
        for (name, code) in reading.driver.pieces() {
            let own =
                compiled.files.iter_mut().filter(|file| file.name == name && file.lines.is_empty());
            own.for_each(|file| file.lines = code.lines().map(String::from).collect());
        }
        Ok(compiled)
    }
}

fn file_error(source: &Source, message: impl Into<String>, hint: impl Into<String>) -> Error {
    source.locate(Fault::new(Span::default(), message, hint)).into()
}

/// `keeps_unused` asks for the functions that nothing calls as well.
fn compile_one(
    clang: &Path,
    file: &Source,
    settings: Settings,
    keeps_unused: bool,
    driver: &Driver,
) -> Result<Unit, Error> {
    let failed = |failure: Failure| failure.into_error(file, clang);
    let mut workspace =
        Workspace::new(clang, file, settings).map_err(|cause| failed(cause.into()))?;
    let marked = Marked::new(file.text(), file.is_cpp()).map_err(|fault| file.locate(fault))?;
    workspace.keeps_unused = keeps_unused;
    let mut unit = match workspace.compile(&marked, "") {
        Err(Failure::Refused(diagnostics)) => {
            // Errors must quote the user's own text, and none may be caused by the markers.
            workspace.accepts_any_main = diagnostics.contains("'main'");
            let lenient =
                workspace.accepts_any_main.then(|| workspace.compile(&marked, "").ok()).flatten();
            workspace.keeps_unused &= lenient.is_some();
            let plain = || workspace.compile(&Marked::plain(file.text()), "").map_err(failed);
            match lenient {
                Some(unit) => unit,
                None if marked.is_annotated => {
                    return Err(plain().err().unwrap_or_else(|| misplaced(file, &diagnostics)));
                }
                None => plain()?,
            }
        }
        first => first.map_err(failed)?,
    };
    // Annotated headers and missing declarations show only now, and need a second compilation.
    let annotated = workspace.mark_headers(&unit)?;
    let (declarations, ending) = supplement::of(&unit.text, driver);
    if annotated || !declarations.is_empty() || !ending.is_empty() {
        let before = workspace.settings.prelude.clone();
        workspace.settings.prelude += &declarations;
        match workspace.compile(&unit.marked, &ending) {
            Ok(second) => unit = second,
            Err(_) if annotated => {
                workspace.settings.prelude = before;
                unit = workspace.compile(&unit.marked, "").map_err(|failure| match failure {
                    Failure::Refused(diagnostics) => misplaced(file, &diagnostics),
                    other => failed(other),
                })?;
            }
            Err(_) => {}
        }
    }
    Ok(unit)
}

/// The error for a file that compiles only without its markers.
fn misplaced(file: &Source, diagnostics: &str) -> Error {
    let fault = Fault::new(
        Span::default(),
        "an annotation near here stands where it cannot be read",
        "put it before a statement or a function",
    );
    let place = process::first_place(diagnostics).map(|(name, line, _)| (name, line));
    let (name, line) = place.unwrap_or((file.name().to_owned(), 1));
    let text = if name == file.name() {
        file.clone()
    } else {
        Source::read(&name).unwrap_or_else(|_| Source::new(name, ""))
    };
    let start = text.lines().nth(line.saturating_sub(1)).unwrap_or_default().start;
    text.locate(Fault { span: Span { start, end: start }, ..fault }).into()
}
