//! The shape of `src`: which part may import which.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

/// A part may import those before it.
const PARTS: [&str; 5] = ["trusted", "search", "import", "present", "commands"];

type ModulePath = Vec<String>;

/// Each file as its module's path, with its text.
fn sources() -> Vec<(ModulePath, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path());
    let file = |path: std::path::PathBuf| {
        let name = path.strip_prefix(&root).unwrap().to_str()?.strip_suffix(".rs")?;
        let module = name.trim_end_matches("/mod").split('/').map(String::from).collect_vec();
        // The command is a crate of its own, and sees the public API alone.
        let is_library = !["cli", "main", "lib"].contains(&module[0].as_str());
        is_library.then(|| (module, std::fs::read_to_string(&path).unwrap()))
    };
    files.filter_map(file).collect()
}

/// Each path that begins with `crate::` or `super::`, made absolute. A `{` ends one, and stays as its last step.
fn imports(module: &[String], text: &str) -> Vec<ModulePath> {
    let (code, tests) = text.split_once("#[cfg(test)]\nmod tests {").unwrap_or((text, ""));
    let inner = [module, &["tests".to_owned()]].concat();
    let mut all = Vec::new();
    for (module, code) in [(module, code), (&inner[..], tests)] {
        let code = code.lines().filter(|line| !line.trim_start().starts_with("//")).join(" ");
        let code = code.replace("::{", "::{ ");
        for word in code.split(|own: char| !own.is_alphanumeric() && !"_:{".contains(own)) {
            let steps = word.trim_start_matches('{').split("::").map(String::from).collect_vec();
            let ups = steps.iter().take_while(|step| *step == "super").count();
            match steps[0].as_str() {
                "crate" if steps.len() > 1 => all.push(steps[1..].to_vec()),
                "super" if steps.len() > ups => {
                    all.push([&module[..module.len() - ups], &steps[ups..]].concat());
                }
                _ => {}
            }
        }
    }
    all
}

fn faults(sources: &[(ModulePath, String)]) -> Vec<String> {
    let modules: BTreeSet<&[String]> = sources.iter().map(|(module, _)| &module[..]).collect();
    let is_folder = |own: &[String]| {
        modules.iter().any(|other| other.len() > own.len() && other.starts_with(own))
    };
    let rank = |path: &[String]| PARTS.iter().position(|part| *part == path[0]);
    let (mut faults, mut edges) = (Vec::new(), BTreeSet::new());
    for (module, text) in sources {
        for target in imports(module, text) {
            let (from, to) = (module.join("::"), target.join("::"));
            let shared = module.iter().zip(&target).take_while(|(own, other)| own == other).count();
            let siblings = module.get(..=shared).zip(target.get(..=shared));
            if rank(&target).is_none() {
                faults.push(format!("{from} imports {to} through the crate's root"));
            } else if rank(module).is_none() || rank(&target) > rank(module) {
                faults.push(format!("{from} may not import {to}"));
            } else if target.len() == 2 && target[1] == "{" {
                faults.push(format!(
                    "{from} imports a group from {}, which hides its members",
                    target[0]
                ));
            } else if let Some((own, other)) = siblings.filter(|(_, other)| modules.contains(other))
                // Only inside a folder of a part may files need each other.
                && (shared <= 1 || (is_folder(own) && is_folder(other)))
            {
                edges.insert((own.join("::"), other.join("::")));
            }
        }
    }
    let graph: DiGraphMap<&str, ()> = edges.iter().map(|(from, to)| (&from[..], &to[..])).collect();
    let circles = petgraph::algo::kosaraju_scc(&graph).into_iter().filter(|group| group.len() > 1);
    faults.extend(circles.map(|group| format!("a circle: {}", group.iter().sorted().join(", "))));
    faults
}

#[test]
fn imports_go_one_way() {
    let sources = sources();
    assert!(sources.len() > 100);
    assert_eq!(faults(&sources), [""; 0]);
}

#[test]
fn each_kind_of_wrong_import_is_seen() {
    let with = |module: &str, line: &str| {
        let mut sources = sources();
        let (_, text) = sources.iter_mut().find(|(own, _)| own.join("::") == module).unwrap();
        text.insert_str(0, line);
        faults(&sources).join("\n")
    };
    for (module, line, fault) in [
        ("trusted::kernel::ledger", "use crate::search::prove::Prover;", "may not import"),
        ("trusted::model", "use super::super::present::report::Report;", "may not import"),
        ("search::job", "fn f(_: crate::present::report::Report) {}", "may not import"),
        ("trusted::model", "use crate::Error;", "through the crate's root"),
        ("search::job", "use crate::{Error, Source};", "through the crate's root"),
        ("trusted::model", "use crate::trusted::{kernel, smt};", "hides its members"),
        ("trusted::model::path", "use crate::trusted::kernel::Ledger;", "a circle"),
        ("search::propose::region", "use super::super::prove::Prover;", "a circle"),
        ("trusted::front::c::ir", "use super::eval::program;", "a circle"),
    ] {
        assert!(with(module, line).contains(fault), "{module}: {line}");
    }
}
