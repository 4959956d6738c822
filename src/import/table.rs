//! Arrays as rows of text, as `savetxt`, `writematrix` and spreadsheets write them.

use itertools::Itertools;

use super::array::{Array, is_known_name, not_a_number, number};
use super::heading::Heading;
use crate::trusted::algebra::Rat;
use crate::trusted::front::{Fault, Span};

#[derive(Clone, Copy, PartialEq)]
enum Separator {
    /// With decimal points. A `;` then ends a row.
    Comma,
    /// Allows decimal commas, as `Space` does.
    Semicolon,
    Space,
}

struct Line {
    cells: Vec<String>,
    span: Span,
}

pub fn arrays(text: &str) -> Result<Vec<Array>, Fault> {
    let separator = separator(text)?;
    let (mut found, mut heading) = (vec![Array::default()], Vec::new());
    // The rows of the last array, with their empty cells.
    let mut rows: Vec<Vec<Option<Rat>>> = Vec::new();
    for Line { mut cells, span } in lines(text, separator) {
        let read = |cell: &String| {
            number(&cell.replacen(
                ',',
                ".",
                usize::from(separator != Separator::Comma || !cell.contains('.')),
            ))
        };
        let label = cells[0].trim_end_matches(['=', ':']).trim().to_lowercase();
        let (words, numbers) = (
            cells.iter().filter(|cell| is_word(cell)).count(),
            cells.iter().filter_map(read).count(),
        );
        let is_first = found.len() == 1 && rows.is_empty();
        if is_known_name(&label)
            && words == 1
            && (numbers > 0 || !is_first || cells.iter().any(|cell| cell.ends_with(['=', ':'])))
            || (is_known_name(&label) && cells.len() == 1)
        {
            close(&mut found, std::mem::take(&mut rows), &std::mem::take(&mut heading))?;
            found.push(Array { name: label, span, ..Array::default() });
            cells.retain(|cell| !is_word(cell) && !matches!(cell.as_str(), "=" | ":"));
        } else if is_first && words > 0 && (numbers == 0 || is_title(&cells, numbers)) {
            heading = cells.iter().map(|cell| cell.to_lowercase()).collect();
            continue;
        }
        let cell = |cell: &String| {
            if cell.is_empty() {
                Ok(None)
            } else {
                read(cell).map(Some).ok_or_else(|| not_a_number(cell, place(text, span, cell)))
            }
        };
        if !cells.is_empty() {
            found
                .last_mut()
                .filter(|array| array.span.end == 0)
                .into_iter()
                .for_each(|array| array.span = span);
            rows.push(cells.iter().map(cell).try_collect()?);
        }
    }
    close(&mut found, rows, &heading).map(|()| found)
}

fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && !["nan", "inf"].contains(&cell.to_lowercase().as_str())
}

/// Whether a first row is a title. A row of numbers with one typo must not pass for one.
fn is_title(cells: &[String], numbers: usize) -> bool {
    let letters = cells
        .iter()
        .flat_map(|cell| cell.chars())
        .filter(|character| character.is_alphabetic())
        .count();
    letters >= 4 && 2 * numbers <= cells.iter().filter(|cell| !cell.is_empty()).count()
}

fn place(text: &str, line: Span, cell: &str) -> Span {
    text[line.start..line.end]
        .find(cell)
        .map_or(line, |at| Span { start: line.start + at, end: line.start + at + cell.len() })
}

/// Ends the last array. A heading that names `b` and `a` splits it by columns.
fn close(
    found: &mut Vec<Array>,
    mut rows: Vec<Vec<Option<Rat>>>,
    heading: &[String],
) -> Result<(), Fault> {
    let Some(array) = found.pop() else { return Ok(()) };
    let mut heading = heading;
    // A table's own numbers for its rows are no coefficients.
    let counts_up =
        |first: usize| rows.iter().zip(first..).all(|(row, count)| row[0] == Some(count.into()));
    if let [index, rest @ ..] = heading
        && ["", "index", "n", "k", "i", "section", "stage", "tap"].contains(&index.as_str())
        && !rest.is_empty()
        && (counts_up(0) || counts_up(1))
    {
        rows.iter_mut().for_each(|row| drop(row.remove(0)));
        heading = rest;
    }
    let gap = || Fault::new(array.span, "a cell is empty between numbers", "write 0 there");
    let filled = |cells: Vec<Option<Rat>>| {
        let length = cells.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        cells.into_iter().take(length).collect::<Option<Vec<_>>>().ok_or_else(gap)
    };
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    if width == 2 && heading.len() == 2 && heading.iter().all(|name| is_known_name(name)) {
        for (at, name) in heading.iter().enumerate() {
            let column = filled(rows.iter().map(|row| row.get(at).cloned().flatten()).collect())?;
            found.push(Array { name: name.clone(), rows: vec![column], ..array.clone() });
        }
    } else if let Some(heading) = Heading::read(heading) {
        found.extend(heading.arrays(&rows, array)?);
    } else {
        found.push(Array { rows: rows.into_iter().map(filled).try_collect()?, ..array });
    }
    Ok(())
}

fn separator(text: &str) -> Result<Separator, Fault> {
    let is_data = |line: &&str| {
        line.contains(|character: char| character.is_ascii_digit())
            && line
                .chars()
                .filter(|character| character.is_alphabetic() && !"eE".contains(*character))
                .count()
                < 2
    };
    let data = text.lines().map(str::trim).filter(is_data).collect_vec();
    let is_one = |cell: &str| {
        cell.is_empty()
            || is_word(cell)
            || number(&cell.trim_matches('"').replacen(',', ".", 1)).is_some()
    };
    let splits_by = |mark: fn(char) -> bool| {
        data.iter().any(|line| line.contains(mark))
            && data.iter().all(|line| line.split(mark).all(|cell| is_one(cell.trim())))
    };
    let has_commas = data.iter().any(|line| line.contains(','));
    let has_inner_commas = data.iter().all(|line| {
        line.split_whitespace()
            .all(|cell| !cell.starts_with(',') && !cell.ends_with(',') && !cell.contains('.'))
    });
    if splits_by(|mark| mark == ';')
        || (!has_commas
            && !data.is_empty()
            && data.iter().all(|line| line.contains(';') && !line.contains(char::is_whitespace)))
    {
        return Ok(Separator::Semicolon);
    }
    if !has_commas || (has_inner_commas && splits_by(char::is_whitespace)) {
        return Ok(Separator::Space);
    }
    let has_leading_zero = |line: &&&str| {
        !line.contains(['.', '"'])
            && line.split(',').skip(1).any(|cell| {
                cell.len() > 1
                    && cell.starts_with('0')
                    && cell.bytes().all(|byte| byte.is_ascii_digit())
            })
    };
    let may_be_decimals = data.iter().all(|line| is_one(line) && !line.contains(['.', '"', ' ']));
    // In one column there is no `;` to show that commas are decimal, but whole numbers do not look like these.
    let is_fraction = |line: &&str| {
        line.split_once(',').is_none_or(|(whole, part)| {
            whole == "-0" || part.len() > 6 || (part.len() > 1 && part.starts_with('0'))
        })
    };
    if may_be_decimals && data.iter().any(is_fraction) {
        return Ok(Separator::Semicolon);
    }
    match data
        .iter()
        .find(|line| may_be_decimals && line.contains(','))
        .or(data.iter().find(has_leading_zero))
    {
        Some(line) => {
            let start = line.as_ptr().addr() - text.as_ptr().addr();
            let message = "this comma may be a decimal comma, or may separate two numbers";
            Err(Fault::new(
                Span { start, end: start + line.len() },
                message,
                "write decimal points, or put `;` after each number, or a space after each comma",
            ))
        }
        None => Ok(Separator::Comma),
    }
}

/// The lines that are not blank, split into cells.
fn lines(text: &str, separator: Separator) -> Vec<Line> {
    let ends: &[char] = if separator == Separator::Semicolon { &['\n'] } else { &['\n', ';'] };
    let line = |text_of_line: &str| {
        let start = text_of_line.as_ptr().addr() - text.as_ptr().addr();
        let mut reader = csv::ReaderBuilder::new();
        reader
            .has_headers(false)
            .delimiter(if separator == Separator::Semicolon { b';' } else { b',' })
            .buffer_capacity(256);
        let fields = match separator {
            Separator::Space if text_of_line.contains('\t') => {
                text_of_line.split('\t').map(str::to_owned).collect()
            }
            Separator::Space => vec![text_of_line.to_owned()],
            _ => reader
                .from_reader(text_of_line.trim().as_bytes())
                .records()
                .flatten()
                .flat_map(|record| record.iter().map(str::to_owned).collect_vec())
                .collect_vec(),
        };
        // Spaces separate too, and a field with none but them is an empty cell.
        let cells = fields.iter().flat_map(|field| {
            field
                .split_whitespace()
                .map(|cell| cell.trim_matches('"').to_owned())
                .pad_using(1, |_| String::new())
        });
        Line { cells: cells.collect(), span: Span { start, end: start + text_of_line.len() } }
    };
    text.split(ends)
        .filter(|line| line.contains(char::is_alphanumeric))
        .map(line)
        .filter(|line| !line.cells.is_empty())
        .collect()
}
