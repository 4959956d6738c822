//! Clarabel leaves the choice of BLAS and LAPACK to its user. The system's OpenBLAS has both.

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    println!("cargo:rustc-link-lib=openblas");
}
