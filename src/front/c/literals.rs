//! The values and types of constants.

use dashu_int::UBig;
use lang_c::ast::{self, Constant, FloatBase, FloatFormat, IntegerBase, IntegerSize};

use super::translator::{Translated, Translator, unsupported};
use super::types::{Kind, integer};
use super::value::{Value, number};
use crate::algebra::float::power_of_two;
use crate::algebra::{Format, Rat, rational};
use crate::front::{Fault, Span};
use crate::limits::MAX_LITERAL_DIGITS;

impl Translator<'_> {
    pub fn literal(&mut self, constant: &Constant, span: Span) -> Translated<Value> {
        let out_of_range = || {
            Fault::new(span, "this literal is out of range", "no type that is supported holds it")
        };
        match constant {
            Constant::Integer(whole) if !whole.suffix.imaginary => {
                self.whole_literal(whole, span).ok_or_else(out_of_range)
            }
            Constant::Float(float) if !float.suffix.imaginary => {
                let of = match float.suffix.format {
                    FloatFormat::Float => Kind::Floating(Format::Single).into(),
                    FloatFormat::Double => self.types.double(),
                    // It can be converted, as `DBL_MAX` is, but nothing else.
                    FloatFormat::LongDouble => Kind::Unsupported("`long double`").into(),
                    FloatFormat::TS18661Format(_) => {
                        return Err(unsupported(span, "this floating type"));
                    }
                };
                let exact = match float.base {
                    FloatBase::Decimal => {
                        rational::parse_decimal(&float.number, MAX_LITERAL_DIGITS)
                    }
                    FloatBase::Hexadecimal => hexadecimal(&float.number),
                };
                let format = self.machine_type(&of).format();
                self.shared.rounds |= format.is_some();
                let value = exact.and_then(|exact| {
                    format.map_or(Some(exact.clone()), |format| format.nearest(&exact))
                });
                Ok(Value::number(of, number(value.ok_or_else(out_of_range)?, span)))
            }
            Constant::Character(text) => {
                let code = Rat::from(
                    character(text)
                        .ok_or_else(|| unsupported(span, "a wide or multiple character"))?,
                );
                let char_type = integer(1, self.types.is_char_signed).integer();
                Ok(Value::number(
                    self.types.int(),
                    number(char_type.map_or(code.clone(), |char_type| char_type.wrap(&code)), span),
                ))
            }
            _ => Err(unsupported(span, "a complex number")),
        }
    }

    /// It has the first type that holds it, of those that its suffix and base allow.
    fn whole_literal(&self, whole: &ast::Integer, span: Span) -> Option<Value> {
        let radix = match whole.base {
            IntegerBase::Decimal => 10,
            IntegerBase::Octal => 8,
            IntegerBase::Hexadecimal => 16,
            IntegerBase::Binary => 2,
        };
        let value = Rat::from(if whole.number.is_empty() {
            0
        } else {
            u64::from_str_radix(&whole.number, radix).ok()?
        });
        let least = match whole.suffix.size {
            IntegerSize::Int => 0,
            IntegerSize::Long => 1,
            IntegerSize::LongLong => 2,
        };
        let is_allowed = |signed: bool| {
            if signed { !whole.suffix.unsigned } else { whole.suffix.unsigned || radix != 10 }
        };
        let sizes = [self.types.int, self.types.long, 8].into_iter().skip(least);
        let mut types = itertools::iproduct!(sizes, [true, false])
            .filter(|(_, signed)| is_allowed(*signed))
            .map(|(bytes, signed)| integer(bytes, signed));
        let of = types
            .find(|of| of.integer().is_some_and(|integer| integer.range().contains(&value)))?;
        Some(Value::number(of, number(value, span)))
    }
}

/// Reads `1.8p3`.
fn hexadecimal(text: &str) -> Option<Rat> {
    let (mantissa, exponent) =
        text.split_once(['p', 'P']).filter(|_| text.len() <= MAX_LITERAL_DIGITS)?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = UBig::from_str_radix(&[whole, fraction].concat(), 16).ok()?;
    Some(
        Rat::from(digits)
            * power_of_two(
                isize::from(exponent.parse::<i16>().ok()?) - 4 * fraction.len() as isize,
            ),
    )
}

fn character(text: &str) -> Option<u8> {
    let inner = text.strip_prefix('\'')?.strip_suffix('\'')?;
    match inner.as_bytes() {
        [plain] => Some(*plain),
        [b'\\', b'x', ..] => u8::from_str_radix(&inner[2..], 16).ok(),
        [b'\\', b'0'..=b'7', ..] => {
            u8::from_str_radix(&inner[1..], 8).ok().filter(|_| inner.len() <= 4)
        }
        [b'\\', escaped] => Some(
            b"abtnvfr"
                .iter()
                .position(|letter| letter == escaped)
                .map_or(*escaped, |at| 7 + at as u8),
        )
        .filter(|_| *escaped != b'e'),
        _ => None,
    }
}
