//! Takes a file's flags from `compile_commands.json`. Only flags that affect the program's meaning
//! are kept, and no command is run.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::Settings;
use crate::trusted::error::Error;
use crate::trusted::front::{Fault, Source, Span, decode, read_limited};
use crate::trusted::limits::MAX_CERTIFICATE_BYTES;

/// The options that take a path.
const WITH_PATH: [&str; 8] =
    ["-isystem", "-iquote", "-idirafter", "-include", "-imacros", "--sysroot", "-isysroot", "-I"];
const PREFIXES: [&str; 9] = [
    "-std=",
    "-mcpu=",
    "-march=",
    "-mmcu=",
    "-mfpu=",
    "-mfloat-abi=",
    "-mabi=",
    "-fpack-struct",
    "-mdouble=",
];
const FLAGS: &str = "-ansi -m32 -m64 -mthumb -marm -mbig-endian -mlittle-endian -fsigned-char -funsigned-char -fno-signed-char \
    -fno-unsigned-char -fshort-enums -fno-short-enums -fshort-wchar -fwrapv -fno-wrapv -fno-strict-overflow -fms-extensions \
    -mms-bitfields -fgnu89-inline -fcommon -fno-exceptions -fno-rtti -pthread";
/// Flags that give the build a meaning which Clang's IR does not describe. Each gets a warning.
const UNMODELLED_FLAGS: &str = "-ffast-math -Ofast -funsafe-math-optimizations -fassociative-math -freciprocal-math -ffinite-math-only \
    -fsingle-precision-constant -funsigned-bitfields -mint8 -mfpmath=387";
const MAX_RESPONSE_FILES: usize = 64;

#[derive(Deserialize)]
struct Command {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub(super) fn look_up(path: &Path, file: &Source, settings: &mut Settings) -> Result<(), Error> {
    let path = if path.is_dir() { path.join("compile_commands.json") } else { path.to_owned() };
    let database = Source::new(
        path.display().to_string(),
        &decode(&read_limited(&path, MAX_CERTIFICATE_BYTES)?),
    );
    let commands: Vec<Command> = serde_json::from_str(database.text()).map_err(|cause| {
        let line = database.lines().nth(cause.line().saturating_sub(1)).unwrap_or_default();
        database.locate(Fault::new(
            Span { end: line.start, ..line },
            format!("this is no compilation database: {cause}"),
            "have the build system write it again",
        ))
    })?;
    let (own, home) =
        (Path::new(file.name()).canonicalize().ok(), path.parent().unwrap_or(Path::new("")));
    let is_own = |command: &&Command| {
        own.is_some()
            && home.join(&command.directory).join(&command.file).canonicalize().ok() == own
    };
    let Some(command) = commands.iter().find(is_own) else {
        // A small driver beside a library is seldom part of its build.
        settings.warnings.push(format!(
            "{} has no command for this file, so it gets no flags from there",
            path.display()
        ));
        return Ok(());
    };
    let unreadable = || {
        Error::Usage(format!(
            "{} has a command for {} that cannot be read",
            path.display(),
            file.name()
        ))
    };
    let mut words = command
        .arguments
        .clone()
        .or_else(|| shlex::split(command.command.as_deref()?))
        .ok_or_else(unreadable)?;
    let folder = home.join(&command.directory);
    for _ in 0..MAX_RESPONSE_FILES {
        let Some(at) = words.iter().position(|word| word.starts_with('@')) else { break };
        let text = decode(&read_limited(&folder.join(&words[at][1..]), MAX_CERTIFICATE_BYTES)?);
        words.splice(at..=at, shlex::split(&text).ok_or_else(unreadable)?);
    }
    take_flags(words, &folder, settings);
    Ok(())
}

fn take_flags(words: Vec<String>, folder: &Path, settings: &mut Settings) {
    let mut words = words.into_iter().skip_while(|word| word.ends_with("ccache"));
    // A cross compiler has its target in its name, as `arm-none-eabi-gcc` does.
    let compiler = words.next().map(|word| {
        Path::new(&word).file_name().unwrap_or_default().to_string_lossy().into_owned()
    });
    let named = compiler.as_deref().and_then(|name| {
        ["-gcc", "-g++", "-clang", "-cc", "-c++"]
            .iter()
            .find_map(|suffix| Some(name.split_once(suffix)?.0))
    });
    settings.target = named.map(String::from).or(settings.target.take());
    // On this target gcc defaults to short enums, and Clang does not.
    settings.flags.extend(
        compiler
            .is_some_and(|name| name.starts_with("arm-none-eabi-g"))
            .then(|| "-fshort-enums".to_owned()),
    );
    while let Some(word) = words.next() {
        let mut operand = |option: &str| {
            Some(word[option.len()..].trim_start_matches('=').to_owned())
                .filter(|own| !own.is_empty())
                .or_else(|| words.next())
                .unwrap_or_default()
        };
        if matches!(&*word, "-Xclang" | "-include-pch" | "-o" | "-MF" | "-MT" | "-MQ") {
            words.next();
        } else if let Some(option) = WITH_PATH.iter().find(|option| word.starts_with(**option)) {
            let (given, is_file) = (operand(option), matches!(*option, "-include" | "-imacros"));
            // A file that is not in the folder is left for Clang to find on the include path.
            let path = Some(Path::new(".").join(folder).join(&given))
                .filter(|path| !is_file || path.exists());
            settings.has_library |= option.contains("sysroot");
            settings.flags.extend([
                (*option).to_owned(),
                path.map_or(given, |path| path.display().to_string()),
            ]);
        } else if let Some(option) = ["-D", "-U"].iter().find(|option| word.starts_with(**option)) {
            let flag = format!("{option}{}", operand(option));
            settings
                .warnings
                .extend(flag.starts_with("-DNDEBUG").then(|| {
                    "its command has -DNDEBUG, so no `assert` in it is judged".to_owned()
                }));
            settings.flags.push(flag);
        } else if let Some(option) =
            ["--target", "-target"].iter().find(|option| word.starts_with(**option))
        {
            settings.target = Some(operand(option));
        } else if UNMODELLED_FLAGS.split_whitespace().any(|flag| flag == word) {
            settings.warnings.push(format!(
                "its command has {word}, and what is proved is about a build without that"
            ));
        } else if PREFIXES.iter().any(|prefix| word.starts_with(prefix))
            || FLAGS.split_whitespace().any(|flag| flag == word)
        {
            settings.flags.push(word);
        }
    }
}
