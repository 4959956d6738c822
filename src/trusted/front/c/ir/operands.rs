//! Reads operands: registers, symbols and constants.

use std::collections::HashMap;

use super::lexer::{Cursor, Kind, unquoted};
use super::types::Types;
use super::{Atom, Attributes, BlockId, Form, NodeId, Operand, Parsed, Register, SymbolId, Ty};
use crate::trusted::algebra::Format;

/// The parser of one module, with its tables of names.
pub struct Reader<'a> {
    pub module: usize,
    pub types: Types<'a>,
    pub symbols: HashMap<&'a str, SymbolId>,
    pub groups: HashMap<&'a str, Attributes>,
    /// The labels whose address is taken.
    pub labels: HashMap<&'a str, usize>,
    /// The registers of the function being read.
    pub registers: HashMap<&'a str, Register>,
    pub blocks: HashMap<&'a str, BlockId>,
}

/// The keywords that start a constant. Other words before a value, opcodes apart, are attributes.
const CONSTANTS: [&str; 11] = [
    "true",
    "false",
    "null",
    "undef",
    "poison",
    "zeroinitializer",
    "none",
    "blockaddress",
    "asm",
    "splat",
    "getelementptr",
];

impl<'a> Reader<'a> {
    pub fn node(&self, text: &str) -> Option<NodeId> {
        NodeId::new(self.module, text)
    }

    pub fn register(&mut self, name: &'a str) -> Register {
        let next = self.registers.len();
        *self.registers.entry(name).or_insert(next)
    }

    pub fn label_number(&mut self, name: &'a str) -> usize {
        let next = self.labels.len() + 1;
        *self.labels.entry(name).or_insert(next)
    }

    pub fn block(&self, cursor: &mut Cursor<'a>) -> Parsed<BlockId> {
        cursor.take("label");
        let name = &cursor.of_kind(Kind::Local)?[1..];
        self.blocks.get(name).copied().ok_or_else(|| "a label has no block".to_owned())
    }

    /// A type, after whatever flags and attributes stand before it.
    pub fn ty(&mut self, cursor: &mut Cursor<'a>) -> Parsed<Ty> {
        while !Types::starts_a_type(cursor.peek()) && cursor.peek().kind != Kind::End {
            cursor.skip();
        }
        self.types.read(cursor)
    }

    pub fn typed(&mut self, cursor: &mut Cursor<'a>) -> Parsed<Operand<'a>> {
        let ty = self.ty(cursor)?;
        self.operand(cursor, ty)
    }

    /// Typed operands with commas between them, and the token that closes them.
    pub fn listed(&mut self, cursor: &mut Cursor<'a>, closer: &str) -> Parsed<Vec<Operand<'a>>> {
        let mut operands = Vec::new();
        while !cursor.take(closer) {
            operands.push(self.typed(cursor)?);
            cursor.take(",");
        }
        Ok(operands)
    }

    pub fn operand(&mut self, cursor: &mut Cursor<'a>, ty: Ty) -> Parsed<Operand<'a>> {
        loop {
            let token = cursor.peek();
            let is_attribute = token.kind == Kind::Word
                && !CONSTANTS.contains(&token.text)
                && !Self::is_operation(token.text);
            if !is_attribute {
                break;
            }
            if cursor.skip().len() == 1 && token.text == "align" {
                cursor.advance();
            }
        }
        self.types.descend()?;
        let atom = self.atom(cursor, &ty);
        self.types.ascend();
        Ok(Operand { atom: atom?, ty })
    }

    fn symbol(&self, name: &str) -> Parsed<SymbolId> {
        self.symbols.get(name).copied().ok_or_else(|| "a symbol is not declared".to_owned())
    }

    fn atom(&mut self, cursor: &mut Cursor<'a>, ty: &Ty) -> Parsed<Atom<'a>> {
        let token = cursor.peek();
        if token.kind == Kind::Word
            && (Self::is_operation(token.text) || token.text == "getelementptr")
        {
            return Ok(Atom::Expression(Box::new(self.operation(cursor, true)?)));
        }
        if token.text == "splat" {
            cursor.skip();
            return Ok(Atom::Other(token.text));
        }
        cursor.advance();
        Ok(match (token.kind, token.text, &ty.form) {
            (Kind::Local, name, _) => Atom::Register(self.register(name)),
            (Kind::Global, name, _) => Atom::Symbol(self.symbol(name)?),
            (Kind::Number, digits, Form::Integer) if digits.len() <= 40 => {
                Atom::Integer(digits.parse().map_err(|_| "an integer is malformed")?)
            }
            (Kind::Number, digits, Form::Float(format)) => {
                Atom::Float(float_bits(digits, *format).ok_or("a float is malformed")?)
            }
            (Kind::Quoted, text, _) if text.starts_with('c') => Atom::Text(unquoted(text)),
            (Kind::Number | Kind::Quoted | Kind::Node, text, _) => Atom::Other(text),
            (_, "true", _) => Atom::Integer(1.into()),
            (_, "false" | "null" | "zeroinitializer" | "none", _) => Atom::Zero,
            (_, "undef" | "poison", _) => Atom::Undefined,
            (_, "[", _) => Atom::Aggregate(self.listed(cursor, "]")?),
            (_, "{", _) => Atom::Aggregate(self.listed(cursor, "}")?),
            (_, "<", _) if cursor.take("{") => {
                let members = self.listed(cursor, "}")?;
                cursor.expect(">").map(|()| Atom::Aggregate(members))?
            }
            (_, "<", _) => Atom::Aggregate(self.listed(cursor, ">")?),
            (_, "blockaddress", _) => {
                cursor.expect("(")?;
                let function = self.symbol(cursor.of_kind(Kind::Global)?)?;
                cursor.expect(",")?;
                let label = self.label_number(cursor.of_kind(Kind::Local)?);
                cursor.expect(")").map(|()| Atom::Label(function, label))?
            }
            _ => {
                return Err(format!(
                    "expected a value, found {:?}",
                    token.text.chars().take(40).collect::<String>()
                ));
            }
        })
    }

    /// The attributes that the rest of the line names.
    pub fn attributes(&self, cursor: &Cursor) -> Attributes {
        let groups = cursor.rest().iter().filter_map(|token| self.groups.get(token.text));
        groups.fold(Attributes::default(), |all, group| all.with(*group))
    }
}

/// IR writes a `float` as the `double` of the same value.
fn float_bits(text: &str, format: Format) -> Option<u64> {
    let bits = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok()?,
        None => text.parse::<f64>().ok()?.to_bits(),
    };
    let value = f64::from_bits(bits);
    Some(match format {
        Format::Double => bits,
        // A conversion need not keep the bits of a NaN.
        Format::Single if value.is_nan() => {
            (bits >> 32 & 1 << 31) | 0xff << 23 | (bits >> 29 & 0x7f_ffff)
        }
        Format::Single => (value as f32).to_bits().into(),
    })
}
