//! Reports as one HTML page, with pictures. The pictures are drawn in floating point, and prove nothing.

mod chart;
mod figures;
mod html;
mod region;
mod violation;

use std::time::Duration;

use crate::present::report::Report;
use crate::trusted::deadline::Deadline;

/// A page that needs no network, with a section for each report.
#[derive(Clone, Debug, Default)]
pub struct Page {
    sections: Vec<Section>,
}

#[derive(Clone, Debug)]
struct Section {
    /// The report that supplies the invariants and ranges.
    survey: Report,
    /// The report that supplies the verdicts.
    verdicts: Report,
}

impl Section {
    /// One deadline for all the section's pictures. A run that it cuts short is drawn as far as it got.
    fn deadline(&self) -> Deadline {
        const AT_LEAST: Duration = Duration::from_millis(200);
        Deadline::after(self.verdicts.time_left.max(AT_LEAST))
    }
}

impl Page {
    /// A page with no report yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a report. One from [`check`](crate::check) has only the invariants that its verdicts needed,
    /// unless [`Options::survey`](crate::Options::survey) was set.
    /// So `survey` may give a report from [`synth`](crate::synth) on the same program.
    #[must_use]
    pub fn with(mut self, report: &Report, survey: Option<&Report>) -> Self {
        self.sections
            .push(Section { survey: survey.unwrap_or(report).clone(), verdicts: report.clone() });
        self
    }

    /// The whole page.
    pub fn to_html(&self) -> String {
        html::page(&self.sections).into_string()
    }

    /// The invariant region of the first loop that has a variable to draw, with runs inside it.
    pub fn to_svg(&self) -> Option<String> {
        self.sections.iter().find_map(|section| {
            let deadline = section.deadline();
            let mut loops = (0..section.survey.loops.len())
                .map(|at| figures::Subject::new(&section.survey, at, &deadline));
            loops.find_map(|subject| subject.region()).map(|figure| figure.svg)
        })
    }
}
