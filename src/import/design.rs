//! Interprets the arrays in the sources as a filter.

use itertools::Itertools;
use nalgebra::DMatrix;

use super::Coefficients;
use super::array::{Array, DENOMINATORS, GAINS, NUMERATORS, is_known_name};
use super::document;
use crate::search::numeric::spectrum;
use crate::trusted::algebra::Rat;
use crate::trusted::error::Error;
use crate::trusted::front::Source;
use crate::trusted::front::{Fault, Span};
use crate::trusted::limits::MAX_IMPORTED_STATES;

/// `a[0]*y + a[1]*y1 + ... = b[0]*u + b[1]*u1 + ...`
#[derive(Clone)]
pub struct Section {
    pub b: Vec<Rat>,
    pub a: Vec<Rat>,
}

pub enum Design {
    /// A gain, and then sections that each feed the next.
    Cascade(Rat, Vec<Section>),
    /// `[A, B, C, D]`. `C` and `D` may have no rows.
    StateSpace([DMatrix<Rat>; 4]),
}

/// An array, with the source to blame for it.
#[derive(Clone)]
struct Given<'a>(Array, &'a Source);

impl Given<'_> {
    fn fault(&self, message: impl Into<String>, hint: &str) -> Error {
        let start = self.0.span.start;
        self.1.locate(Fault::new(Span { start, end: start }, message, hint)).into()
    }

    fn with(&self, rows: Vec<Vec<Rat>>) -> Self {
        Self(Array { rows, may_be_flat: false, ..self.0.clone() }, self.1)
    }

    fn vector(&self, role: &str) -> Result<Vec<Rat>, Error> {
        match self.0.is_vector() {
            true => Ok(self.0.flat()),
            false => Err(self.fault(
                format!(
                    "{role} must be one row or one column, and this has {} rows",
                    self.0.rows.len()
                ),
                "for second-order sections, use --sos",
            )),
        }
    }

    fn matrix(&self, role: &str) -> Result<DMatrix<Rat>, Error> {
        match self.0.rows.iter().map(Vec::len).all_equal_value() {
            Ok(width) => Ok(DMatrix::from_row_iterator(self.0.rows.len(), width, self.0.flat())),
            Err(_) if self.0.may_be_flat => self.with(vec![self.0.flat()]).matrix(role),
            Err(_) => Err(self.fault(
                format!("the rows of {role} differ in length"),
                "is a number missing, or does one have a decimal comma?",
            )),
        }
    }
}

pub fn read(kind: Coefficients, sources: &[Source], is_negated: bool) -> Result<Design, Error> {
    let mut all = Vec::new();
    for source in sources {
        let arrays = document::arrays(source.text()).map_err(|fault| source.locate(fault))?;
        all.extend(arrays.into_iter().map(|array| Given(array, source)));
    }
    let first = all
        .first()
        .cloned()
        .ok_or_else(|| Error::Usage("no coefficients were given".to_owned()))?;
    let (gain, mut sections) = match kind {
        Coefficients::StateSpace => return state_space(&all, &first),
        Coefficients::TransferFunction => (Rat::ONE, vec![transfer_function(&all, &first)?]),
        Coefficients::Sections => sections(&all, &first, is_negated)?,
    };
    for section in &mut sections {
        if section.a[0].is_zero() {
            return Err(all.last().unwrap_or(&first).fault(
                "a0 is zero, so the output is not defined",
                "the coefficients go in rising powers of 1/z",
            ));
        }
        for side in [&mut section.b, &mut section.a] {
            side.truncate(
                side.iter()
                    .rposition(|coefficient| !coefficient.is_zero())
                    .map_or(1, |last| last + 1),
            );
        }
        *section = if is_negated { section.negated() } else { section.clone() };
    }
    match sections.iter().map(|section| section.b.len().max(section.a.len()) - 1).sum::<usize>() {
        ..=MAX_IMPORTED_STATES => Ok(Design::Cascade(gain, sections)),
        _ => Err(first.fault(
            format!("the filter has more than {MAX_IMPORTED_STATES} delays"),
            "analyse its parts one by one",
        )),
    }
}

/// The array that has one of the names, if any. Two such arrays are an error.
fn named<'a, 'b>(all: &'a [Given<'b>], names: &[&str]) -> Result<Option<&'a Given<'b>>, Error> {
    let mut found = all.iter().filter(|given| names.contains(&given.0.name.as_str()));
    match (found.next(), found.next()) {
        (_, Some(second)) => Err(second
            .fault(format!("`{}` is given twice", second.0.name), "keep one filter in a file")),
        (first, None) => Ok(first),
    }
}

/// For each role, the array of that name, or else the next one that has no such name.
fn in_roles<'a, 'b>(
    all: &'a [Given<'b>],
    roles: &[&[&str]],
) -> Result<Vec<Option<&'a Given<'b>>>, Error> {
    let mut others = all
        .iter()
        .filter(|given| !roles.iter().any(|names| names.contains(&given.0.name.as_str())));
    let by_name: Vec<_> = roles.iter().map(|names| named(all, names)).try_collect()?;
    let is_complete = by_name.iter().take(2).all(Option::is_some);
    let found = by_name
        .into_iter()
        .map(|own| own.or_else(|| others.find(|given| !is_complete || given.0.name.is_empty())))
        .collect();
    match others
        .find(|given| !is_complete || given.0.name.is_empty() || is_known_name(&given.0.name))
    {
        Some(extra) => Err(extra.fault(
            "this is one array too many",
            "name the arrays, as in `b = [...]`, or remove it",
        )),
        None => Ok(found),
    }
}

fn transfer_function(all: &[Given], first: &Given) -> Result<Section, Error> {
    if let [Some(b), Some(a)] = in_roles(all, &[&NUMERATORS, &DENOMINATORS])?[..] {
        return Ok(Section { b: b.vector("b")?, a: a.vector("a")? });
    }
    let (rows, columns) = (&first.0.rows, first.0.columns());
    let is_monic = |pair: &[Vec<Rat>]| pair[1][0].is_one();
    let pair = match (rows.len() == 2, columns.len() == 2) {
        _ if is_known_name(&first.0.name) => None,
        // Each row is one number, so this may as well be one column.
        (true, false) if columns.len() == 1 => None,
        (false, true) if rows.len() == 1 => None,
        (true, true)
            if rows.iter().any(|row| row.len() == 1)
                || (is_monic(rows) && !is_monic(&columns))
                || rows == &columns =>
        {
            Some(rows)
        }
        (true, true) if is_monic(&columns) && !is_monic(rows) => Some(&columns),
        (true, true) => {
            return Err(first.fault(
                "b and a may be these two rows, or these two columns",
                "give them in two files, or name them",
            ));
        }
        (true, false) => Some(rows),
        (false, true) => Some(&columns),
        (false, false) => None,
    };
    let hint = "give two files, or two rows, or name them; a filter without feedback has a = 1, and second-order sections need --sos";
    pair.map(|pair| Section { b: pair[0].clone(), a: pair[1].clone() })
        .ok_or_else(|| first.fault("expected both b and a", hint))
}

/// The gain and the second-order sections.
fn sections(all: &[Given], first: &Given, is_negated: bool) -> Result<(Rat, Vec<Section>), Error> {
    // A heading splits a lone section into its two sides.
    if let (Some(b), Some(a)) = (named(all, &NUMERATORS)?, named(all, &DENOMINATORS)?)
        && [b, a].iter().all(|side| side.0.rows.len() == 1 && side.0.rows[0].len() == 3)
    {
        let mut joined = b.with(vec![[b.0.flat(), a.0.flat()].concat()]);
        joined.0.name = "sos".to_owned();
        let others = all.iter().filter(|given| ![&b.0.name, &a.0.name].contains(&&given.0.name));
        return sections(&others.cloned().chain([joined]).collect_vec(), first, is_negated);
    }
    let [Some(given), gain] = in_roles(all, &[&["sos"], &GAINS])?[..] else {
        return Err(first.fault("expected second-order sections", "give rows of b0 b1 b2 a0 a1 a2"));
    };
    let (flat, shape) = (given.0.flat(), "a section is b0 b1 b2 a0 a1 a2, or the same without a0");
    let row_width = given
        .0
        .rows
        .iter()
        .map(Vec::len)
        .all_equal_value()
        .ok()
        .filter(|width| [5, 6].contains(width));
    let width = match (row_width, flat.len() % 6 == 0, flat.len() % 5 == 0) {
        (Some(width), ..) if !given.0.may_be_flat || flat.len() % 30 != 0 => width,
        _ if !given.0.is_vector() => {
            return Err(given.fault("each row must have 6 numbers, or each 5", shape));
        }
        (_, true, true) if flat.chunks(6).all(|section| section[3].is_one()) => 6,
        (_, true, true) if is_negated => 5,
        (_, true, true) => {
            return Err(given.fault(
                "these numbers may be sections of 5, or of 6",
                "put each section in a row",
            ));
        }
        (_, true, false) => 6,
        (_, false, true) => 5,
        _ => {
            return Err(
                given.fault(format!("{} numbers make no whole sections", flat.len()), shape)
            );
        }
    };
    let section = |row: &[Rat]| Section {
        b: row[..3].to_vec(),
        a: [vec![Rat::ONE; 6 - width], row[3..].to_vec()].concat(),
    };
    let gain = match gain.map(|gain| (gain, gain.0.flat())) {
        Some((gain, values)) if values.len() > 1 => {
            return Err(gain.fault(
                "the gain must be one number",
                "multiply each section's b by its own scale value",
            ));
        }
        other => other.map_or(Rat::ONE, |(_, values)| values[0].clone()),
    };
    Ok((gain, flat.chunks(width).map(section).collect()))
}

fn state_space(all: &[Given], first: &Given) -> Result<Design, Error> {
    let [Some(given_a), Some(given_b), given_c, given_d] =
        in_roles(all, &[&["a"], &["b"], &["c"], &["d"]])?[..]
    else {
        return Err(first.fault(
            "expected both A and B",
            "give a file for each, or name them, as in `A = [...]`",
        ));
    };
    let a = given_a.matrix("A")?;
    let states = a.nrows();
    if !a.is_square() || states > MAX_IMPORTED_STATES {
        return Err(given_a.fault(
            format!("A is {states} by {}", a.ncols()),
            &format!("it must be square, with {MAX_IMPORTED_STATES} rows at most"),
        ));
    }
    // A plain list may stand for a row or for a column.
    let shaped = |given: &Given, role: &str, rows: Option<usize>, columns: Option<usize>| {
        let matrix = given.matrix(role)?;
        let fits = |matrix: &DMatrix<Rat>| {
            rows.is_none_or(|rows| rows == matrix.nrows())
                && columns.is_none_or(|columns| columns == matrix.ncols())
        };
        let turned =
            Some(matrix.transpose()).filter(|_| matrix.nrows() == 1 || matrix.ncols() == 1);
        let wanted = rows
            .map(|rows| format!("{rows} rows"))
            .into_iter()
            .chain(columns.map(|columns| format!("{columns} columns")))
            .join(" and ");
        let message =
            format!("{role} is {} by {}, and must have {wanted}", matrix.nrows(), matrix.ncols());
        [matrix]
            .into_iter()
            .chain(turned)
            .find(fits)
            .ok_or_else(|| given.fault(message, "the order is A, B, C, D"))
    };
    let b = shaped(given_b, "B", Some(states), None)?;
    let c = given_c.map_or(Ok(DMatrix::from_element(0, states, Rat::ZERO)), |given| {
        shaped(given, "C", None, Some(states))
    })?;
    let d = match given_d.filter(|given| given.0.flat() != [Rat::ZERO]) {
        Some(given) => shaped(given, "D", Some(c.nrows()), Some(b.ncols()))?,
        None => DMatrix::from_element(c.nrows(), b.ncols(), Rat::ZERO),
    };
    match b.ncols() + c.nrows() {
        ..=MAX_IMPORTED_STATES => Ok(Design::StateSpace([a, b, c, d])),
        _ => Err(given_b.fault(
            format!("there are more than {MAX_IMPORTED_STATES} inputs and outputs"),
            "leave some out",
        )),
    }
}

impl Section {
    fn negated(&self) -> Self {
        Self {
            b: self.b.clone(),
            a: self
                .a
                .iter()
                .enumerate()
                .map(|(at, value)| if at == 0 { value.clone() } else { -value })
                .collect(),
        }
    }

    fn is_stable(&self) -> bool {
        let order = self.a.len() - 1;
        is_stable(&DMatrix::from_fn(order, order, |row, column| {
            if row == 0 {
                -&self.a[column + 1] / &self.a[0]
            } else {
                Rat::from(u8::from(row == column + 1))
            }
        }))
    }
}

/// A matrix too large to test quickly gets the benefit of the doubt.
fn is_stable(matrix: &DMatrix<Rat>) -> bool {
    !(1..=64).contains(&matrix.nrows()) || spectrum::is_stable(matrix)
}

impl Design {
    /// The warning for an unstable filter. `None` for a stable one.
    pub fn instability(&self, is_negated: bool) -> Option<String> {
        let advice = match self {
            Self::StateSpace([a, ..]) => {
                (!is_stable(a)).then_some("the matrices must be those of discrete time")?
            }
            Self::Cascade(_, sections) if sections.iter().all(Section::is_stable) => return None,
            Self::Cascade(_, sections) => {
                match (sections.iter().all(|section| section.negated().is_stable()), is_negated) {
                    (true, false) => {
                        "it is stable with --sign negated, which is how CMSIS-DSP stores feedback"
                    }
                    (true, true) => "it is stable without --sign negated",
                    (false, _) => {
                        "it is so with either --sign; were digits lost when the coefficients were printed?"
                    }
                }
            }
        };
        Some(format!(
            "this filter is unstable, as a pole is on or outside the unit circle: {advice}"
        ))
    }
}
