//! Keeps OpenBLAS to one thread. The matrices are small, and on a busy machine its threads spin while
//! they wait for each other, which can make a run twenty times as long.

// The declaration is all that is unsafe, and the function takes any number.
#[expect(unsafe_code)]
unsafe extern "C" {
    safe fn openblas_set_num_threads(count: std::ffi::c_int);
}

pub fn use_one_thread() {
    openblas_set_num_threads(1);
}
