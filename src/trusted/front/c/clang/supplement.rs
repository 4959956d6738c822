//! Declarations for a second compilation, to get types that the first one's IR lacks.

use itertools::Itertools;

use crate::trusted::front::c::Driver;
use crate::trusted::front::c::clause::TYPE_OF;

/// The text to put before the file, and the text to put after it.
pub fn of(module: &str, driver: &Driver) -> (String, String) {
    (
        module.lines().filter_map(|line| input_function(line, module)).collect(),
        module.lines().filter_map(|line| type_of(line, module, driver)).collect(),
    )
}

/// A prototype for an undeclared input function, typed by its name where C would assume `int`.
fn input_function(line: &str, module: &str) -> Option<String> {
    let (result, rest) = line.strip_prefix("declare ")?.split_once(" @")?;
    let name =
        rest.split_once("(...)").filter(|_| result.ends_with("i32") || result.ends_with("i16"))?.0;
    let ranged = name.trim_start_matches("Frama_C_").strip_suffix("_interval");
    let ty = match ranged.or(name.strip_prefix("__VERIFIER_nondet_"))? {
        "bool" => "_Bool".to_owned(),
        "longlong" => "long long".to_owned(),
        "ulonglong" => "unsigned long long".to_owned(),
        word @ ("uchar" | "ushort" | "uint" | "ulong") => format!("unsigned {}", &word[1..]),
        words
            if words.split('_').all(|word| {
                matches!(word, "unsigned" | "char" | "short" | "long" | "float" | "double")
            }) =>
        {
            words.replace('_', " ")
        }
        "unsigned_int" => "unsigned".to_owned(),
        _ => return None,
    };
    let parameters = if ranged.is_some() { format!("{ty}, {ty}") } else { "void".to_owned() };
    let description = format!("!DISubprogram(name: \"{name}\"");
    let is_declared =
        |line: &str| line.contains(&description) && !line.contains("DIFlagArtificial");
    (!module.lines().any(is_declared)).then(|| format!("{ty} {name}({parameters});\n"))
}

/// A dummy pointer to an `extern` variable's type. Clang gives the variable itself no debug
/// information, so its signedness would be unknown.
fn type_of(line: &str, module: &str, driver: &Driver) -> Option<String> {
    let (name, rest) = line.strip_prefix('@')?.split_once(" = external ")?;
    let is_plain = name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !name.starts_with("_Z");
    let mentions = |line: &&str| {
        line.starts_with(' ') && line.split([' ', ',', ')']).contains(&&*format!("@{name}"))
    };
    let is_followed = || {
        module
            .lines()
            .filter(|line| line.contains(name))
            .filter(mentions)
            .any(|line| !line.contains(" volatile "))
    };
    (is_plain && !rest.contains(" ptr,") && (driver.names(name) || is_followed()))
        .then(|| format!("static __typeof__({name}) *{TYPE_OF}{name} __attribute__((used));\n"))
}
