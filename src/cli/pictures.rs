//! `--report` and `--plot`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use pilat_check::{Error, Page, Report};

use super::arguments::Search;
use super::files::Inputs;

/// Gathers the reports of all files.
pub struct Pictures<'a> {
    search: &'a Search,
    reports: Mutex<BTreeMap<usize, Report>>,
}

impl<'a> Pictures<'a> {
    /// Refuses at once what could not be written later.
    pub fn new(search: &'a Search, files: &[PathBuf], inputs: &Inputs) -> Result<Self, Error> {
        search.report.iter().chain(&search.plot).try_for_each(|path| inputs.protect(path))?;
        if search.plot.is_some() && files.len() > 1 {
            return Err(Error::Usage("--plot draws one file; --report takes several".to_owned()));
        }
        if search.plot.is_some() && search.plot == search.report {
            return Err(Error::Usage("--plot and --report name the same file".to_owned()));
        }
        Ok(Self { search, reports: Mutex::default() })
    }

    pub fn add(&self, at: usize, report: &Report) {
        if self.search.report.is_some() || self.search.plot.is_some() {
            self.reports.lock().unwrap_or_else(PoisonError::into_inner).insert(at, report.clone());
        }
    }

    /// Gives a line for each file that it has written.
    pub fn write(self) -> Result<String, Error> {
        let reports = self.reports.into_inner().unwrap_or_else(PoisonError::into_inner);
        let page = reports.values().fold(Page::new(), |page, report| page.with(report, None));
        let mut lines = String::new();
        if let Some(path) = self.search.report.as_ref().filter(|_| !reports.is_empty()) {
            pilat_check::save(path, page.to_html())?;
            lines += &format!("report: {}\n", path.display());
        }
        if let Some(path) = self.search.plot.as_ref().filter(|_| !reports.is_empty()) {
            pilat_check::save(
                path,
                page.to_svg().ok_or_else(|| {
                    Error::Usage(
                        "--plot: no loop changes a variable that could be drawn".to_owned(),
                    )
                })?,
            )?;
            lines += &format!("plot: {}\n", path.display());
        }
        Ok(lines)
    }
}
