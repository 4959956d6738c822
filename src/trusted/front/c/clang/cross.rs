//! Asks a cross compiler's preprocessor for its target, its macros and its folders of headers.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;

use super::{Settings, process};
use crate::trusted::error::Error;
use crate::trusted::front::Source;

pub const DEFAULT: &str = "cpp";

/// Prefixes of macros that describe the compiler and not the target, so Clang's own must stand.
const COMPILER_MACROS: [&str; 10] = [
    "__GNUC",
    "__GCC",
    "__GXX",
    "__STDC",
    "__cpp",
    "__has_",
    "__FLT",
    "__BFLT",
    "__DEC",
    "__SIZEOF_FLOAT",
];

/// The bytes of `int`, `long`, pointers and `double`, and whether `char` has a sign.
#[derive(Clone, Copy, PartialEq)]
pub struct Sizes {
    pub bytes: [usize; 4],
    pub is_char_signed: bool,
}

impl Sizes {
    /// Sets a target with these sizes, unless the host has them. Returns whether the host does.
    pub(super) fn apply(self, settings: &mut Settings) -> bool {
        let own =
            [size_of::<std::ffi::c_int>(), size_of::<std::ffi::c_long>(), size_of::<usize>(), 8];
        let target = match self.bytes {
            _ if self.bytes == own => None,
            [2, _, _, 4] => Some("avr"),
            [2, ..] => Some("msp430"),
            [_, 4, 4, _] => Some("thumbv7em-none-eabi"),
            [_, 4, ..] => Some("x86_64-w64-mingw32"),
            _ => Some("x86_64-unknown-linux-gnu"),
        };
        settings.target = target.map(String::from);
        settings
            .flags
            .push(if self.is_char_signed { "-fsigned-char" } else { "-funsigned-char" }.to_owned());
        target.is_none()
    }
}

pub(super) fn ask(program: &Path, file: &Source, settings: &mut Settings) -> Result<(), Error> {
    let arguments = ["-E", "-dM", "-v", "-x", if file.is_cpp() { "c++" } else { "c" }, "/dev/null"]
        .map(OsString::from);
    let output =
        process::run(program, &arguments, &settings.deadline).map_err(|failure| match failure {
            process::Failure::Refused(diagnostics) => process::Failure::CannotRun(
                std::io::Error::other(diagnostics.lines().last().unwrap_or_default()),
            ),
            other => other,
        });
    let output = output.map_err(|failure| failure.into_error(file, program))?;
    let definitions = output
        .text
        .lines()
        .filter_map(|line| Some((line.strip_prefix("#define ")?.split([' ', '(']).next()?, line)));
    let macros: HashMap<_, _> = definitions.clone().collect();
    let size =
        |name: &str| macros.get(&*format!("__SIZEOF_{name}__"))?.rsplit(' ').next()?.parse().ok();
    let [Some(int), Some(long), Some(pointer), Some(double)] =
        ["INT", "LONG", "POINTER", "DOUBLE"].map(size)
    else {
        return Err(super::file_error(
            file,
            format!("{} does not tell the sizes of its types", program.display()),
            "name the machine with --target",
        ));
    };
    let is_native = Sizes {
        bytes: [int, long, pointer, double],
        is_char_signed: !macros.contains_key("__CHAR_UNSIGNED__"),
    }
    .apply(settings);
    // A flag such as -m32 changes the sizes, and not the name that the compiler gives its target.
    let named = output
        .diagnostics
        .lines()
        .find_map(|line| line.strip_prefix("Target: "))
        .filter(|named| !named.starts_with(std::env::consts::ARCH));
    settings.target = named.map(String::from).or(settings.target.take());
    for (name, line) in definitions
        .filter(|(name, _)| !COMPILER_MACROS.iter().any(|prefix| name.starts_with(prefix)))
    {
        settings.prelude += &format!("#ifndef {name}\n{line}\n#endif\n");
    }
    let listed = output
        .diagnostics
        .lines()
        .skip_while(|line| !line.starts_with("#include <"))
        .skip(1)
        .take_while(|line| line.starts_with(' '));
    let folders = listed
        .filter_map(|line| Path::new(line.trim()).canonicalize().ok())
        .filter(|_| is_native || named.is_some());
    // The compiler's own <stddef.h> and its kin would not suit Clang.
    for folder in folders
        .filter(|folder| !folder.join("stdarg.h").exists() && !folder.ends_with("include-fixed"))
    {
        settings.has_library |= folder.join("string.h").exists();
        settings.flags.extend(["-idirafter".to_owned(), folder.display().to_string()]);
    }
    settings
        .flags
        .extend((named.is_some() && settings.has_library).then(|| "-nostdlibinc".to_owned()));
    if macros.get("__ARM_SIZEOF_MINIMAL_ENUM").is_some_and(|line| line.ends_with(" 1")) {
        settings.flags.push("-fshort-enums".to_owned());
    }
    Ok(())
}
