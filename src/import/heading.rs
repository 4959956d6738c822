//! Columns that a heading names one by one, as `b0 b1 b2 a1 a2` does.

use itertools::Itertools;

use super::array::Array;
use crate::trusted::algebra::Rat;
use crate::trusted::front::Fault;

/// For `b` and for `a`, the sorted pairs of a coefficient's index and its column.
pub struct Heading([Vec<(usize, usize)>; 2]);

impl Heading {
    /// `None` unless every cell is a `b` or an `a` with an index, and there are both.
    pub fn read(cells: &[String]) -> Option<Self> {
        let mut sides = [Vec::new(), Vec::new()];
        for (column, cell) in cells.iter().enumerate() {
            let index = cell.strip_prefix(['b', 'a'])?.trim_matches(['_', '[', ']', '(', ')']);
            sides[usize::from(cell.starts_with('a'))].push((index.parse().ok()?, column));
        }
        sides.iter_mut().for_each(|side| side.sort_unstable());
        sides.iter().all(|side| !side.is_empty()).then_some(Self(sides))
    }

    /// Several rows are second-order sections. One row is a `b` and an `a`.
    pub fn arrays(&self, rows: &[Vec<Option<Rat>>], whole: Array) -> Result<Vec<Array>, Fault> {
        let fault = |message: String, hint| Fault::new(whole.span, message, hint);
        let (first, width) = (self.0[0][0].0, self.0[0].len() + self.0[1].len());
        let lacks_a0 = self.0[1][0].0.checked_sub(1) == Some(first);
        let side = |row: &[Option<Rat>], which: usize| {
            let implied = (which == 1 && lacks_a0).then_some(Ok(Rat::ONE));
            let start = first + implied.iter().count();
            let given = self.0[which].iter().enumerate().map(|(at, (index, column))| {
                let value = row.get(*column).cloned().flatten();
                value.filter(|_| index.checked_sub(at) == Some(start)).ok_or_else(|| {
                    let name = format!("{}{}", ["b", "a"][which], start.saturating_add(at));
                    fault(format!("`{name}` has no value, or has two"), "write 0 for none")
                })
            });
            implied.into_iter().chain(given).collect::<Result<Vec<_>, _>>()
        };
        if first > 1 || rows.iter().any(|row| row.iter().skip(width).any(Option::is_some)) {
            return Err(fault(
                "the numbers do not fit the heading".to_owned(),
                "name the columns b0, b1, b2, a0, a1, a2",
            ));
        }
        let pairs: Vec<_> = rows
            .iter()
            .map(|row| Ok([side(row, 0)?, side(row, 1)?]))
            .try_collect::<_, _, Fault>()?;
        if first == 1 && pairs.iter().any(|[_, a]| !a[0].is_one()) {
            let message = "the columns may be counted from 1, or b0 and a0 may be left out";
            return Err(fault(message.to_owned(), "start the heading at b0 and a0"));
        }
        match &pairs[..] {
            [pair] => {
                let named = |(name, side): (&str, &Vec<Rat>)| Array {
                    name: name.to_owned(),
                    rows: vec![side.clone()],
                    ..whole.clone()
                };
                Ok(["b", "a"].into_iter().zip(pair).map(named).collect())
            }
            _ if pairs.iter().flatten().all(|side| side.len() == 3) => {
                Ok(vec![Array { rows: pairs.iter().map(|pair| pair.concat()).collect(), ..whole }])
            }
            _ => Err(fault(
                "these columns make no second-order sections".to_owned(),
                "they are b0, b1, b2, a1, a2, and perhaps a0",
            )),
        }
    }
}
