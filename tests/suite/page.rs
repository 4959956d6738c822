//! `--report` and `--plot`.

use itertools::Itertools;
use predicates::str::contains;

use crate::common::*;

fn page(program: &str, arguments: &str) -> String {
    let folder = Folder::with(program);
    folder
        .run(&format!("{arguments} loop.pil --report out/page.html"))
        .stdout(contains("report: out/page.html"));
    folder.read("out/page.html")
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

#[test]
fn a_page_has_every_part_and_needs_no_network() {
    let text = page(RESONATOR, "check --claim=y1<=3 --claim=y1<=4");
    let parts = [
        "1 proved, 1 violated",
        "violating run",
        "proved region",
        "-3.525 to 3.525",
        "-3.512 to 3.512",
        "Worst case",
        "not proved",
        "(y1, y2) = (y, y1);",
    ];
    parts.iter().for_each(|part| assert!(text.contains(part), "{part}"));
    assert!(
        !text.replace("http://www.w3.org/2000/svg", "").contains("http:")
            && !text.contains("https:")
            && !text.contains("src=")
    );
}

#[test]
fn one_state_is_a_band_and_many_are_projected() {
    assert!(
        page("x = 0; while * do x = x/2 + [0, 1] done", "synth")
            .contains("No run takes x out of the band")
    );
    assert!(
        page(
            "(x, y, z) = (0, 0, 0); while * do (x, y, z) = (x/2 - z/4 + [0, 1], x, y) done",
            "synth"
        )
        .contains("The 3 states, projected on")
    );
    assert!(
        page("(x, y) = (1, 1); while * do (x, y) = (1e99*x, x*y) done", "synth")
            .contains("only runs are shown")
    );
}

#[test]
fn a_users_text_stays_text() {
    let text = page(
        "// </pre><script>alert(1)</script>\nx = 0; while * invariant x<1&&x>-1 do x = x/2 + [0, 1] done",
        "check",
    );
    assert!(
        !text.contains("<script")
            && text.contains("&lt;script&gt;")
            && text.contains("x&lt;1&amp;&amp;x&gt;-1")
    );
}

#[test]
fn the_plotted_runs_lie_inside_the_plotted_region() {
    let folder = Folder::with(RESONATOR);
    folder
        .run("synth loop.pil --plot region.svg --format json")
        .code(0)
        .stderr("plot: region.svg\n");
    let (svg, number) = (folder.read("region.svg"), |text: &str| text.parse::<f64>().unwrap());
    let outline =
        attribute(svg.lines().find(|line| line.starts_with("<polygon")).unwrap(), "points");
    let corners = outline
        .split_whitespace()
        .map(|pair| pair.split(',').map(number).collect_tuple().unwrap())
        .collect::<Vec<(f64, f64)>>();
    let dots = svg
        .lines()
        .filter(|line| line.contains(" r=\"6\""))
        .map(|dot| (number(attribute(dot, "cx")), number(attribute(dot, "cy"))))
        .collect_vec();
    assert!(dots.len() > 500 && corners.len() > 8);
    for (x, y) in dots {
        let crosses = |(a, b): &(&(f64, f64), &(f64, f64))| {
            (a.1 > y) != (b.1 > y) && x < a.0 + (y - a.1) / (b.1 - a.1) * (b.0 - a.0)
        };
        assert_eq!(corners.iter().circular_tuple_windows().filter(crosses).count(), 1, "{x} {y}");
    }
}

#[test]
fn no_input_is_overwritten() {
    let folder = Folder::with(RESONATOR);
    folder
        .run("synth loop.pil --report ./loop.pil")
        .code(2)
        .stderr(contains("overwrite the input"));
    folder.run("synth loop.pil loop.pil --plot a.svg").code(2);
    assert_eq!(folder.read("loop.pil"), RESONATOR);
}
