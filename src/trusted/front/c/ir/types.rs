//! The types of IR, and where the target puts their parts.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::Parsed;
use super::lexer::{Cursor, Kind, Token};
use crate::trusted::algebra::Format;
use crate::trusted::limits::MAX_NESTING;

/// Keeps every position in bits far from overflowing.
const MAX_BYTES: u64 = 1 << 40;

#[derive(Clone, Debug)]
pub struct Ty {
    pub form: Form,
    /// The width of a value.
    pub bits: u64,
    /// The allocation size: the stride in an array, padding included.
    pub bytes: u64,
    align: u64,
}

#[derive(Clone, Debug)]
pub enum Form {
    Integer,
    Float(Format),
    Pointer,
    /// An array or a vector, with its element type and length.
    Array(Rc<Ty>, u64),
    /// Each member with its first byte.
    Struct(Rc<[(u64, Ty)]>),
    /// `void`, or a type whose values are not modelled.
    Other,
}

impl Ty {
    pub const VOID: Self = Self { form: Form::Other, bits: 0, bytes: 0, align: 1 };

    /// The first byte and the type of an element or a member.
    pub fn part(&self, index: u64) -> Option<(u64, &Self)> {
        match &self.form {
            Form::Array(element, count) if index < *count => Some((index * element.bytes, element)),
            Form::Struct(members) => {
                members.get(usize::try_from(index).ok()?).map(|(start, member)| (*start, member))
            }
            _ => None,
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self.form, Form::Integer | Form::Float(_))
    }
}

/// The types of one module.
#[derive(Default)]
pub struct Types<'a> {
    /// The alignment in bytes of each class of type (`i`, `f`, `v`) and width.
    alignments: BTreeMap<(char, u64), u64>,
    /// The width and the alignment of the pointers of each address space.
    pointers: HashMap<u64, (u64, u64)>,
    pub definitions: HashMap<&'a str, &'a str>,
    named: HashMap<&'a str, Ty>,
    depth: usize,
}

impl<'a> Types<'a> {
    /// Reads a `target datalayout`, over LLVM's defaults.
    pub fn new(layout: &str) -> Parsed<Self> {
        const DEFAULTS: &str =
            "p:64:64-i1:8-i8:8-i16:16-i32:32-i64:32-f16:16-f32:32-f64:64-f128:128-v64:64-v128:128";
        let mut types = Self::default();
        for entry in DEFAULTS.split('-').chain(layout.split('-')) {
            let Some((class, rest)) = entry.split_at_checked(1) else { continue };
            let mut numbers = rest.split(':').map(|part| part.parse::<u16>().map(u64::from));
            let [first, second, third] = [(); 3].map(|()| numbers.next().and_then(Result::ok));
            let bytes = |bits: u64| (bits / 8).max(1);
            match (class, first, second, third) {
                ("E", ..) => return Err("big-endian targets are not supported".to_owned()),
                ("p", space, Some(bits @ 8..=64), Some(align)) => {
                    types.pointers.insert(space.unwrap_or(0), (bits, bytes(align)));
                }
                ("i" | "f" | "v", Some(bits), Some(align), _) => {
                    types.alignments.insert((char::from(entry.as_bytes()[0]), bits), bytes(align));
                }
                _ => {}
            }
        }
        Ok(types)
    }

    pub fn starts_a_type(token: Token) -> bool {
        const NAMES: [&str; 12] = [
            "void",
            "ptr",
            "float",
            "double",
            "half",
            "bfloat",
            "x86_fp80",
            "fp128",
            "ppc_fp128",
            "metadata",
            "label",
            "token",
        ];
        token.kind == Kind::Local
            || matches!(token.text, "[" | "{" | "<")
            || NAMES.contains(&token.text)
            || integer_width(token.text).is_some()
    }

    pub fn integer(&self, bits: u64) -> Ty {
        let integers = || self.alignments.range(('i', 0)..('j', 0));
        let wider = integers().find(|((_, own), _)| *own >= bits).or(integers().next_back());
        laid_out(Form::Integer, bits, wider.map_or(1, |(_, align)| *align))
    }

    pub fn pointer(&self, space: u64) -> Ty {
        let (bits, align) = *self.pointers.get(&space).unwrap_or(&self.pointers[&0]);
        laid_out(Form::Pointer, bits, align)
    }

    /// Counts one more level of nesting while `read` runs.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.descend()?;
        let result = read(self);
        self.ascend();
        result
    }

    pub fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        (self.depth <= MAX_NESTING)
            .then_some(())
            .ok_or(format!("a type or a constant is nested more than {MAX_NESTING} deep"))
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    pub fn read(&mut self, cursor: &mut Cursor<'a>) -> Parsed<Ty> {
        self.nested(|types| types.read_inner(cursor))
    }

    fn read_inner(&mut self, cursor: &mut Cursor<'a>) -> Parsed<Ty> {
        if !Self::starts_a_type(cursor.peek()) && cursor.peek().text != "opaque" {
            return Err(cursor.unexpected("a type"));
        }
        let token = cursor.advance();
        let float = |form, bits| laid_out(form, bits, self.natural('f', bits));
        Ok(match token.text {
            "float" => float(Form::Float(Format::Single), 32),
            "double" => float(Form::Float(Format::Double), 64),
            "half" | "bfloat" => float(Form::Other, 16),
            "x86_fp80" => float(Form::Other, 80),
            "fp128" | "ppc_fp128" => float(Form::Other, 128),
            "ptr" if cursor.peek().text == "addrspace" => {
                let space = cursor.skip().get(2).and_then(|space| space.text.parse().ok());
                self.pointer(space.unwrap_or(0))
            }
            "ptr" => self.pointer(0),
            "{" => self.record(cursor, false)?,
            "<" if cursor.take("{") => {
                let packed = self.record(cursor, true)?;
                cursor.expect(">").map(|()| packed)?
            }
            "[" | "<" => self.array(cursor, token.text == "<")?,
            name if token.kind == Kind::Local => match self.named.get(name) {
                Some(known) => known.clone(),
                None => {
                    let text = self.definitions.get(name).ok_or("a type has no definition")?;
                    let ty = self.read(&mut Cursor::new(text))?;
                    self.named.entry(name).or_insert(ty).clone()
                }
            },
            other => integer_width(other).map_or(Ty::VOID, |bits| self.integer(bits)),
        })
    }

    fn natural(&self, class: char, bits: u64) -> u64 {
        self.alignments.get(&(class, bits)).copied().unwrap_or(bits.div_ceil(8).next_power_of_two())
    }

    fn array(&mut self, cursor: &mut Cursor<'a>, is_vector: bool) -> Parsed<Ty> {
        let count: u64 = cursor.number()?;
        cursor.expect("x")?;
        let element = self.read(cursor)?;
        cursor.expect(if is_vector { ">" } else { "]" })?;
        // A vector has no padding between elements, so odd-sized ones have no byte offsets.
        let is_packed = is_vector && element.bits != 8 * element.bytes;
        let each = if is_vector { element.bits } else { 8 * element.bytes };
        let bits =
            each.checked_mul(count).filter(|bits| *bits <= 8 * MAX_BYTES).ok_or(TOO_LARGE)?;
        let align = if is_vector { self.natural('v', bits) } else { element.align };
        let form = if is_packed { Form::Other } else { Form::Array(Rc::new(element), count) };
        Ok(laid_out(form, bits, align))
    }

    fn record(&mut self, cursor: &mut Cursor<'a>, is_packed: bool) -> Parsed<Ty> {
        let (mut members, mut end, mut align) = (Vec::new(), 0_u64, 1);
        while !cursor.take("}") {
            let member = self.read(cursor)?;
            let own = if is_packed { 1 } else { member.align };
            let start = end.next_multiple_of(own);
            (end, align) = (start + member.bytes, align.max(own));
            (end <= MAX_BYTES).then_some(()).ok_or(TOO_LARGE)?;
            members.push((start, member));
            cursor.take(",");
        }
        Ok(laid_out(Form::Struct(members.into()), 8 * end.next_multiple_of(align), align))
    }
}

const TOO_LARGE: &str = "an object is larger than a terabyte";

fn laid_out(form: Form, bits: u64, align: u64) -> Ty {
    Ty { form, bits, bytes: bits.div_ceil(8).next_multiple_of(align), align }
}

fn integer_width(word: &str) -> Option<u64> {
    word.strip_prefix('i')?.parse().ok().filter(|bits| (1..1 << 23).contains(bits))
}
