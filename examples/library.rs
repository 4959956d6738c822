//! From coefficients to a verified bound, through the library: `cargo run --example library`.

use pilat_check::{
    Arithmetic, Claims, Coefficients, ImportOptions, Options, Source, Verdict, VerifyOptions,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Z3 runs in a second copy of this program, so that it can be stopped at a deadline.
    pilat_check::serve_if_worker();

    let design = Source::new("design", "b = [0.25]; a = [1, -1.6, 0.8]");
    let imported =
        pilat_check::import(Coefficients::TransferFunction, &[design], &ImportOptions::default())?;
    let source = Source::new("resonator.pil", &imported.program);

    let mut options = Options::default();
    options.arithmetic = Arithmetic::F32;
    let report = pilat_check::check(&source, &Claims::new().with("abs(y) < 4", 1), &options)?;
    assert!(report.claims().all(|claim| claim.verdict == Verdict::Proved));

    let certificate = report.certificate().ok_or("nothing was proved")?.to_json();
    for fact in pilat_check::verify(certificate.as_bytes(), &VerifyOptions::default())?.results {
        println!("{} holds at {}", fact.formula, fact.place);
    }
    Ok(())
}
