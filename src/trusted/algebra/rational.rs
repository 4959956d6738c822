//! Exact rationals: reading, printing, and rounding in a chosen direction.

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

pub type Rat = dashu_ratio::RBig;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Round {
    Down,
    Nearest,
    Up,
}

pub fn ratio(numerator: i64, denominator: u64) -> Rat {
    Rat::from_parts(numerator.into(), denominator.into())
}

pub fn power_of_ten(exponent: isize) -> Rat {
    let power = UBig::from(10u8).pow(exponent.unsigned_abs());
    if exponent < 0 { Rat::from_parts(IBig::ONE, power) } else { power.into() }
}

pub fn abs(value: &Rat) -> Rat {
    value.clone().abs()
}

/// The length in bits of the numerator or the denominator, whichever is longer.
pub fn bits(value: &Rat) -> usize {
    value.numerator().bit_len().max(value.denominator().bit_len())
}

/// Accurate to a few ulps.
pub fn to_f64(value: &Rat) -> f64 {
    match (i64::try_from(value.numerator()), u64::try_from(value.denominator())) {
        (Ok(numerator), Ok(denominator)) => numerator as f64 / denominator as f64,
        _ => value.to_f64_fast(),
    }
}

/// The exact value of a finite float.
pub fn from_f64(value: f64) -> Option<Rat> {
    Rat::try_from(value).ok()
}

/// Reads `12`, `.5` or `1.5e-3`. Neither the digits nor the exponent may exceed `limit`.
pub fn parse_decimal(text: &str, limit: usize) -> Option<Rat> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let exponent: isize = exponent.parse().ok()?;
    let in_range = digits.len() <= limit && exponent.unsigned_abs() <= limit;
    if !in_range || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits: UBig = digits.parse().ok()?;
    Some(Rat::from(digits) * power_of_ten(exponent - fraction.len() as isize))
}

/// Reads whatever [`show`] writes: a signed decimal, or a quotient of two.
pub fn parse(text: &str, limit: usize) -> Option<Rat> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let magnitude = match unsigned.split_once('/') {
        None => parse_decimal(unsigned, limit)?,
        Some((top, bottom)) => {
            let bottom = parse_decimal(bottom, limit).filter(|bottom| !bottom.is_zero())?;
            parse_decimal(top, limit)? / bottom
        }
    };
    Some(if unsigned.len() < text.len() { -magnitude } else { magnitude })
}

/// The digits and exponent of `|value|`, if its decimal expansion ends.
pub fn decimal_digits(value: &Rat) -> Option<(String, isize)> {
    let twos = value.denominator().trailing_zeros().unwrap_or(0);
    let odd = value.denominator() >> twos;
    // No two powers of five have the same length in bits.
    let fives = ((odd.bit_len() - 1) as f64 / 5f64.log2()).ceil() as usize;
    if odd != UBig::from(5u8).pow(fives) {
        return None;
    }
    let places = twos.max(fives);
    let scaled = value.numerator().unsigned_abs() * UBig::from(5u8).pow(places - fives);
    let digits = (scaled << (places - twos)).to_string();
    let kept = digits.trim_end_matches('0').len().max(1);
    Some((digits[..kept].to_owned(), (digits.len() - kept) as isize - places as isize))
}

/// Writes `digits * 10^exponent` with no exponent part.
pub fn positional(digits: &str, exponent: isize) -> String {
    let point = digits.len() as isize + exponent;
    if exponent >= 0 {
        format!("{digits}{}", "0".repeat(exponent as usize))
    } else if point > 0 {
        format!("{}.{}", &digits[..point as usize], &digits[point as usize..])
    } else {
        format!("0.{}{digits}", "0".repeat(point.unsigned_abs()))
    }
}

/// The exact value as text: `13.6096`, `1e-9` or `10/7`.
pub fn show(value: &Rat) -> String {
    let Some((digits, exponent)) = decimal_digits(value) else {
        return value.to_string();
    };
    let sign = if *value < Rat::ZERO { "-" } else { "" };
    let leading = digits.len() as isize + exponent - 1;
    if leading < -5 || exponent > 9 {
        format!("{sign}{}e{leading}", positional(&digits, 1 - digits.len() as isize))
    } else {
        format!("{sign}{}", positional(&digits, exponent))
    }
}

/// The `e` with `10^e <= |value| < 10^(e + 1)`, and 0 for zero.
pub fn magnitude(value: &Rat) -> isize {
    if value.is_zero() {
        return 0;
    }
    let binary = value.numerator().bit_len() as isize - value.denominator().bit_len() as isize;
    let mut exponent = (binary * 30103).div_euclid(100_000) + 2;
    let size = abs(value);
    while power_of_ten(exponent) > size {
        exponent -= 1;
    }
    exponent
}

/// Rounds to a multiple of `10^exponent`.
pub fn round_at(value: &Rat, exponent: isize, direction: Round) -> Rat {
    let unit = power_of_ten(exponent);
    let units = value / &unit;
    let whole = match direction {
        Round::Down => units.floor(),
        Round::Nearest => units.round(),
        Round::Up => units.ceil(),
    };
    Rat::from(whole) * unit
}

/// Rounds to `digits` significant decimal digits.
pub fn round_digits(value: &Rat, digits: usize, direction: Round) -> Rat {
    round_at(value, magnitude(value) + 1 - digits as isize, direction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_round_trips() {
        for text in ["0", "-1", "1200", "13.6096", "0.001", "1e-9", "-2.5e30", "10/7", "-1/3"] {
            assert_eq!(show(&parse(text, 100).unwrap()), text);
        }
    }

    #[test]
    fn literals_are_exact() {
        assert_eq!(parse("0.68", 9), Some(ratio(17, 25)));
        assert_eq!(parse(".5E+1", 9), Some(ratio(5, 1)));
        assert_eq!(parse("5.", 9), Some(ratio(5, 1)));
    }

    #[test]
    fn malformed_and_huge_numbers_are_refused() {
        for text in ["", ".", "-", "--1", "+1", "1/0", "1e", "1e99", "1_0", "0x1", "1/-2", "1.2.3"]
        {
            assert_eq!(parse(text, 9), None, "{text}");
        }
    }

    #[test]
    fn rounding_goes_the_stated_way() {
        let third = ratio(-1, 3);
        assert_eq!(round_digits(&third, 2, Round::Up), ratio(-33, 100));
        assert_eq!(round_digits(&third, 2, Round::Down), ratio(-34, 100));
        assert_eq!(round_digits(&ratio(1000, 1), 1, Round::Up), ratio(1000, 1));
        assert_eq!(round_digits(&ratio(9991, 10), 3, Round::Up), ratio(1000, 1));
    }
}
