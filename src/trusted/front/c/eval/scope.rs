//! Source names: those of functions, and which variable a name means at a point.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;

use super::Evaluator;
use super::memory::ObjectId;
use super::objects::Site;
use crate::trusted::front::ast::{Outline, VariableId};
use crate::trusted::front::c::ir::{BlockId, Layout, NodeId, Shape, SymbolId};
use crate::trusted::front::c::{clause, driver, tokens};
use crate::trusted::front::lexer::is_name;

/// Frama-C takes these for types wherever they stand in an annotation.
const RESERVED: [&str; 3] = ["real", "integer", "boolean"];

/// The object and the type of each name in scope. `None` where it is not certain which is meant.
pub type Visible = BTreeMap<String, Option<(ObjectId, Rc<Layout>)>>;

/// How many scopes out the declaration is, if known, its debug node, and its object.
type Declaration = (Option<usize>, NodeId, Option<ObjectId>);

impl Evaluator<'_> {
    /// The symbol's name in the source. A member of a class or a namespace keeps its mangled name.
    pub(super) fn plain_name(&self, id: SymbolId) -> String {
        let (symbol, debug) = (&self.linked.symbols[id], &self.linked.debug);
        let spelled =
            symbol.debug.filter(|node| symbol.name.starts_with("_Z") && self.is_at_top(*node));
        let is_own =
            |node: &NodeId| debug.span(*node).is_some_and(|span| !self.source.is_system(span));
        spelled
            .filter(is_own)
            .and_then(|node| debug.name(node))
            .unwrap_or_else(|| symbol.name.clone())
    }

    /// Whether it is declared in no function, class or namespace.
    fn is_at_top(&self, node: NodeId) -> bool {
        let debug = &self.linked.debug;
        debug
            .link(node, "scope")
            .is_none_or(|scope| matches!(debug.class(scope), "!DICompileUnit" | "!DIFile"))
    }

    /// Whether a name that is no local must be a global. In a class, a namespace or a lambda it need not.
    pub(super) fn sees_globals(&self) -> bool {
        self.linked.symbols[self.frame().symbol].debug.is_none_or(|own| self.is_at_top(own))
    }

    /// The function's name as a prefix for its variables. An operator takes the name of its class.
    pub(super) fn short_name(&self, function: Option<NodeId>) -> String {
        let debug = &self.linked.debug;
        let plain = |node| {
            Some(debug.name(node)?.split('<').next()?.to_owned())
                .filter(|name| name != "operator" && is_name(&format!("_{name}")))
        };
        function
            .and_then(|node| debug.scopes(node).take(2).find_map(plain))
            .unwrap_or_else(|| "lambda".to_owned())
    }

    /// The function that a static is declared in.
    pub(super) fn owner_of(&self, variable: NodeId) -> Option<NodeId> {
        self.linked
            .debug
            .scopes(variable)
            .find(|scope| self.linked.debug.class(*scope) == "!DISubprogram")
    }

    /// The variables in scope at a location of the current function, declared before `position`.
    pub(super) fn visible(&self, location: Option<NodeId>, position: (BlockId, usize)) -> Visible {
        let (debug, frame) = (&self.linked.debug, self.frame());
        let (scopes, function) = (
            location.iter().flat_map(|node| debug.scopes(*node)).collect_vec(),
            self.linked.symbols[frame.symbol].debug,
        );
        let mut found = Vec::new();
        for (register, (node, declared)) in &frame.info.variables {
            let depth = scopes.iter().position(|scope| Some(*scope) == debug.link(*node, "scope"));
            found.extend(
                depth
                    .filter(|_| *declared < position)
                    .map(|depth| (Some(depth), *node, frame.locals.get(register).copied())),
            );
        }
        let line = location.and_then(|node| debug.span(node));
        for (id, symbol) in self
            .linked
            .symbols
            .iter()
            .enumerate()
            .filter(|(id, _)| self.linked.variable(*id).is_some())
        {
            let Some(node) = self.declaration_of(id) else { continue };
            let object = self.sites.get(&Site::Symbol(id)).copied();
            match self.owner_of(node) {
                // The block that a static is declared in is not recorded.
                Some(owner)
                    if Some(owner) == function
                        && debug
                            .span(node)
                            .zip(line)
                            .is_none_or(|(own, here)| own.start <= here.start) =>
                {
                    found.push((None, node, object))
                }
                None if self.is_at_top(node)
                    && self.sees_globals()
                    && (symbol.is_public || function.is_some_and(|own| own.0 == node.0)) =>
                {
                    found.push((Some(usize::MAX), node, object))
                }
                _ => {}
            }
        }
        let named = found.into_iter().filter_map(|(depth, node, object)| {
            Some((self.declared_name(node)?, (depth, node, object)))
        });
        let innermost = |(name, all): (String, Vec<Declaration>)| {
            let own = all
                .iter()
                .min_by_key(|(depth, ..)| *depth)
                .filter(|(depth, ..)| depth.is_some() || all.len() == 1);
            (name, own.and_then(|(_, node, object)| object.zip(self.declared_type(*node))))
        };
        named.into_group_map().into_iter().map(innermost).collect()
    }

    /// Whether the object is a local static whose block has ended here. Only the source text tells.
    fn is_out_of_scope(&self, name: &str, object: ObjectId) -> bool {
        let Site::Symbol(id) = self.objects[object].site else { return false };
        let is_static =
            self.linked.symbols[id].debug.is_some_and(|own| self.owner_of(own).is_some());
        let file = self.source.compiled().and_then(|compiled| compiled.file(self.span));
        let Some(file) = file.filter(|_| is_static) else { return false };
        let before = (self.span_of(id).line()..self.span.line()).map(|line| file.line(line));
        let text =
            before.chain([&file.line(self.span.line())[..file.offset(self.span)]]).join("\n");
        let words = tokens(&text).map(|token| token.text).skip_while(|word| *word != name);
        let depths = words.scan(0, |depth, word| {
            *depth += i32::from(word == "{") - i32::from(word == "}");
            Some(*depth)
        });
        depths.min().is_none_or(|least| least < 0)
    }

    /// Maps each variable whose name means another local at this head to that local. A shadowed
    /// global is left out, with a warning.
    pub(super) fn namesakes(
        &mut self,
        location: Option<NodeId>,
        head: BlockId,
    ) -> BTreeMap<VariableId, VariableId> {
        let (names, mut found) = (&self.shared.names, BTreeMap::new());
        let prefix = self.prefix_of(self.frame().symbol, self.is_entry());
        for (name, (object, _)) in self
            .visible(location, (head, 0))
            .into_iter()
            .filter_map(|(name, own)| Some((name, own?)))
        {
            let is_local = matches!(self.objects[object].site, Site::Local(..));
            for number in self.objects[object].numbers.iter().filter(|_| is_local) {
                let other = names.id(&format!("{prefix}{name}{}", number.path));
                found.extend(other.zip(number.variable).filter(|(other, own)| other != own));
            }
        }
        let globals = self.objects.iter().filter(|object| matches!(object.site, Site::Symbol(_)));
        let hidden = globals.filter_map(|object| {
            object.variables().filter_map(|id| Some((id, found.remove(&id)?))).collect_vec().pop()
        });
        let warnings = hidden.map(|(other, own)| {
            format!(
                "in reports and in --claim, `{}` is the global, and the local is `{}`",
                names.list()[other],
                names.list()[own]
            )
        });
        warnings.collect_vec().into_iter().for_each(|warning| self.warn(warning));
        found
    }

    /// The prefix of a function's locals: `f.`, or nothing for the entry.
    pub(super) fn prefix_of(&self, function: SymbolId, is_entry: bool) -> String {
        match is_entry {
            true => String::new(),
            false => format!("{}.", self.short_name(self.linked.symbols[function].debug)),
        }
    }

    pub(super) fn outline(&self, location: Option<NodeId>, head: BlockId) -> Outline {
        let is_sayable = |text: &str| !text.split(['.', '[']).any(|word| RESERVED.contains(&word));
        let mut visible = self.visible(location, (head, 0));
        visible.retain(|name, found| {
            found.as_ref().is_none_or(|(object, _)| !self.is_out_of_scope(name, *object))
        });
        let objects: BTreeMap<_, _> = visible
            .iter()
            .filter_map(|(name, found)| {
                found.as_ref().map(|(object, layout)| (*object, (name, layout)))
            })
            .collect();
        let numbers = objects.iter().flat_map(|(object, (name, _))| {
            self.objects[*object].numbers.iter().filter_map(move |number| {
                Some((number.variable?, format!("{name}{}", number.path)))
            })
        });
        let changed = |object: &Option<ObjectId>| {
            let own = &self.objects[(*object)?];
            match (objects.get(&(*object)?), own.site) {
                (Some((name, layout)), _) => {
                    let rows = std::iter::successors(Some(*layout), |own| {
                        if let Shape::Array(inner, _) = &own.shape { Some(inner) } else { None }
                    });
                    is_sayable(name)
                        .then(|| Some(format!("{name}{}", "[..]".repeat(rows.count() - 1))))
                }
                // It is a temporary, or lives in the body or in a call.
                (None, Site::Local(function, register)) => {
                    let declared = self
                        .frame()
                        .info
                        .variables
                        .get(&register)
                        .filter(|_| function == self.frame().symbol);
                    declared.is_none_or(|(_, position)| *position >= (head, 0)).then_some(None)
                }
                _ => None,
            }
        };
        let changes: Option<Vec<_>> = self.notes.written.iter().map(changed).collect();
        Outline {
            visible: numbers.filter(|(_, name)| is_sayable(name)).collect(),
            changes: changes.map(|all| all.into_iter().flatten().collect()),
        }
    }

    /// A global's debug node. For an `extern`, that of its dummy pointer: see [`clause::TYPE_OF`].
    pub(super) fn declaration_of(&self, id: SymbolId) -> Option<NodeId> {
        let symbol = &self.linked.symbols[id];
        // The name of a static begins with that of its function.
        if symbol.name.contains(clause::PREFIX) && !symbol.name.contains(driver::ENTRY) {
            return None;
        }
        symbol.debug.or_else(|| {
            let wanted = format!("{}{}", clause::TYPE_OF, symbol.name);
            let stand_ins =
                self.linked.symbols.iter().filter(|other| other.name.ends_with(&wanted));
            stand_ins.filter_map(|other| other.debug).next()
        })
    }

    pub(super) fn declared_name(&self, node: NodeId) -> Option<String> {
        Some(self.linked.debug.name(node)?.trim_start_matches(clause::TYPE_OF).to_owned())
    }

    pub(super) fn declared_type(&self, node: NodeId) -> Option<Rc<Layout>> {
        let (debug, own) = (&self.linked.debug, self.linked.debug.type_of(node)?);
        match own.shape {
            Shape::Pointer(target) if debug.name(node)?.starts_with(clause::TYPE_OF) => {
                Some(debug.layout(target?))
            }
            _ => Some(own),
        }
    }
}
