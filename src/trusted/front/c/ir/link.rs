//! Reads modules, and resolves their symbols as a linker does.

use std::collections::HashMap;

use super::lexer::{Cursor, Kind, name, tokens};
use super::operands::Reader;
use super::types::Types;
use super::{Attributes, Debug, Definition, Linked, Parsed, Symbol, Variable};
use crate::trusted::front::c::Compiled;

/// The unparsed text of a global variable or a function.
struct Item<'a> {
    name: &'a str,
    head: &'a str,
    body: Vec<&'a str>,
    strength: Strength,
    /// Whether it has internal linkage, so that no other module links to it.
    is_private: bool,
}

/// Of several definitions of one name, the strongest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Declared,
    /// Each file that needs it has a copy.
    Inline,
    Weak,
    Strong,
}

pub fn link(compiled: &Compiled) -> Parsed<Linked<'_>> {
    let debug = Debug::new(compiled);
    let (mut chosen, mut public, mut readers) =
        (Vec::<(usize, Item)>::new(), HashMap::new(), Vec::new());
    for (module, text) in compiled.modules.iter().enumerate() {
        let (mut reader, items) = scan_module(module, text)?;
        for item in items {
            let id = match item.is_private {
                true => chosen.len(),
                false => *public.entry(item.name).or_insert(chosen.len()),
            };
            reader.symbols.insert(item.name, id);
            match chosen.get_mut(id) {
                None => chosen.push((module, item)),
                Some((_, known)) if known.strength.min(item.strength) == Strength::Strong => {
                    return Err(format!("two of the files define `{}`", name(item.name)));
                }
                Some(known) if known.1.strength < item.strength => *known = (module, item),
                Some(_) => {}
            }
        }
        readers.push(reader);
    }
    let pointer_bits = readers.first().ok_or("there is no module")?.types.pointer(0).bits;
    if readers.iter().any(|reader| reader.types.pointer(0).bits != pointer_bits) {
        return Err("the files are compiled for different targets".to_owned());
    }
    let symbol = |(module, item): &(usize, _)| {
        let Item { name: own, .. } = item;
        symbol(&mut readers[*module], item, &debug)
            .map_err(|cause| format!("in `{}`: {cause}", name(own)))
    };
    Ok(Linked { symbols: chosen.iter().map(symbol).collect::<Parsed<_>>()?, debug, pointer_bits })
}

fn scan_module(module: usize, text: &str) -> Parsed<(Reader<'_>, Vec<Item<'_>>)> {
    let layout = text.lines().find_map(|line| line.strip_prefix("target datalayout = "));
    let (mut types, mut groups) = (Types::new(&name(layout.unwrap_or_default()))?, HashMap::new());
    let (mut items, mut lines) = (Vec::new(), logical_lines(text).into_iter());
    while let Some(line) = lines.next() {
        let Some(first) = tokens(line).next() else { continue };
        if first.kind == Kind::Local {
            types.definitions.extend(line.split_once(" = type ").map(|(_, ty)| (first.text, ty)));
        } else if first.text == "attributes" {
            groups.extend(tokens(line).nth(1).map(|group| (group.text, attributes(line))));
        } else if first.kind == Kind::Global || matches!(first.text, "define" | "declare") {
            let own = tokens(line)
                .find(|token| token.kind == Kind::Global)
                .ok_or("a function has no name")?;
            let linkage = tokens(line).nth(if first.kind == Kind::Global { 2 } else { 1 });
            let linkage = linkage.map_or("", |token| token.text);
            let strength = match linkage {
                _ if first.text == "declare" => Strength::Declared,
                "external" | "extern_weak" => Strength::Declared,
                "available_externally" | "linkonce" | "linkonce_odr" | "weak_odr" => {
                    Strength::Inline
                }
                "weak" | "common" => Strength::Weak,
                _ => Strength::Strong,
            };
            let body = lines.by_ref().take(if first.text == "define" { usize::MAX } else { 0 });
            items.push(Item {
                name: own.text,
                head: line,
                body: body.take_while(|line| *line != "}").collect(),
                strength,
                is_private: matches!(linkage, "private" | "internal" | "appending"),
            });
        }
    }
    let (symbols, labels, registers, blocks) = Default::default();
    Ok((Reader { module, types, symbols, groups, labels, registers, blocks }, items))
}

/// The lines, without blanks and comments. A multi-line `switch` or `invoke` counts as one.
fn logical_lines(text: &str) -> Vec<&str> {
    let (mut ranges, mut start) = (Vec::<std::ops::Range<usize>>::new(), 0);
    for line in text.split('\n') {
        let goes_on = line.starts_with("  ]")
            || (line.starts_with("    ") && !line.trim_start().starts_with('#'));
        match ranges.last_mut() {
            _ if line.trim().is_empty() || line.starts_with(';') => {}
            Some(last) if goes_on => last.end = start + line.len(),
            _ => ranges.push(start..start + line.len()),
        }
        start += line.len() + 1;
    }
    ranges.into_iter().map(|range| &text[range]).collect()
}

fn attributes(line: &str) -> Attributes {
    let has = |word: &str| tokens(line).any(|token| token.text == word);
    let memory = line.split_once(" memory(").and_then(|(_, rest)| rest.split(')').next());
    Attributes {
        never_returns: has("noreturn"),
        never_throws: has("nounwind"),
        never_writes: has("readnone")
            || has("readonly")
            || memory.is_some_and(|effects| !effects.contains("write")),
        returns_twice: has("returns_twice"),
    }
}

fn symbol<'a>(reader: &mut Reader<'a>, item: &Item<'a>, debug: &Debug) -> Parsed<Symbol<'a>> {
    let mut cursor = Cursor::new(item.head);
    let node = cursor
        .after("!dbg")
        .and_then(|token| reader.node(token.text))
        .map(|node| debug.variable_of(node));
    let is_optional = cursor.rest().iter().take(5).any(|token| token.text == "extern_weak");
    let definition = if cursor.peek().kind == Kind::Global {
        let is_class = |word: &str| matches!(word, "global" | "constant" | "alias" | "ifunc" | "");
        while !is_class(cursor.peek().text) {
            cursor.skip();
        }
        let (class, ty) = (cursor.advance().text, reader.types.read(&mut cursor)?);
        if class == "alias" {
            // Skip the parameter list of a function type.
            while !cursor.take(",") && cursor.peek().kind != Kind::End {
                if cursor.advance().text == "(" {
                    while !matches!(cursor.advance().text, ")" | "") {}
                }
            }
            Definition::Alias(reader.typed(&mut cursor)?)
        } else {
            let is_defined = item.strength != Strength::Declared && class != "ifunc";
            let initial =
                is_defined.then(|| reader.operand(&mut cursor, ty.clone())).transpose()?;
            let section = cursor.after("section").map(|token| name(token.text)).unwrap_or_default();
            Definition::Variable(Variable {
                ty,
                initial,
                is_constant: class == "constant",
                section,
            })
        }
    } else {
        while !matches!(cursor.advance().kind, Kind::Global | Kind::End) {}
        let span = node.and_then(|node| debug.span(node)).unwrap_or_default();
        Definition::Function(reader.function(&mut cursor, &item.body, debug, span)?)
    };
    // Other files have their own copy of an inline function, and reach its statics only through that.
    let is_inline = item.strength == Strength::Inline;
    let is_shared_static =
        is_inline && (item.name.starts_with("@_ZZ") || item.name.starts_with("@_ZGV"));
    Ok(Symbol {
        name: name(item.name),
        is_public: !item.is_private && !is_shared_static && (!is_inline || item.body.is_empty()),
        is_shared_static,
        is_weak: item.strength == Strength::Weak,
        is_optional,
        debug: node,
        definition,
    })
}
