//! The OpenBLAS that is linked: its threads, and what to record of it.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::sync::Mutex;

// Cargo links a crate only if some code names it.
#[cfg(target_os = "macos")]
use openblas_src as _;

use crate::simd::{AVX_512, AVX2, instruction_set};

/// OpenBLAS's names. One that is in neither list is taken to suit its CPU.
const KERNELS_WITHOUT_AVX2: &str =
    "Generic Katmai Prescott Core2 Penryn Dunnington Nehalem Atom Opteron Barcelona Sandybridge";
const KERNELS_WITH_AVX2: &str = "Haswell Zen";

/// OpenBLAS shares a product of two square matrices of this size among its threads.
const SHARED_SIZE: usize = 128;

// SAFETY: these are the signatures in OpenBLAS's cblas.h, and no argument is invalid.
#[link(name = "openblas")]
unsafe extern "C" {
    safe fn openblas_set_num_threads(threads: c_int);
    safe fn openblas_get_num_threads() -> c_int;
    safe fn openblas_get_parallel() -> c_int;
    safe fn openblas_get_config() -> *const c_char;
    safe fn openblas_get_corename() -> *const c_char;
}

/// Sets the threads of every OpenBLAS call in this process. The solvers never do so themselves.
///
/// Call it with 1 before solving on threads of your own, and never while a solve runs. An OpenMP
/// build needs the call on each of those threads.
pub fn set_blas_threads(threads: usize) {
    // An OpenMP build resizes its shared buffers in this call, and takes no lock for that.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = blas_counts_by_thread().then(|| ONE_AT_A_TIME.lock());
    let threads = c_int::try_from(threads.max(1)).unwrap_or(c_int::MAX);
    openblas_set_num_threads(threads);
    #[cfg(unix)]
    if blas_counts_by_thread() {
        set_openmp_threads(threads);
    }
}

/// Whether this is an OpenMP build, in which each thread that calls BLAS must set its own count.
pub fn blas_counts_by_thread() -> bool {
    openblas_get_parallel() == 2
}

/// From 0.3.22 on, such a build goes back to OpenMP's count at its next product. OpenMP is looked
/// up by name, since other builds do not link it.
#[cfg(unix)]
fn set_openmp_threads(threads: c_int) {
    // SAFETY: the name ends in NUL, and the OpenMP standard gives that function this signature.
    unsafe {
        let address = libc::dlsym(libc::RTLD_DEFAULT, c"omp_set_num_threads".as_ptr());
        let function: Option<extern "C" fn(c_int)> = std::mem::transmute(address);
        if let Some(set) = function {
            set(threads);
        }
    }
}

/// The threads that a BLAS call from this thread uses. It is read after a real product, since some
/// builds forget their setting at one. That product also maps a buffer of OpenBLAS.
pub fn blas_threads() -> usize {
    let square = ndarray::Array2::<f64>::ones((SHARED_SIZE, SHARED_SIZE));
    std::hint::black_box(square.dot(&square));
    usize::try_from(openblas_get_num_threads()).unwrap_or(1)
}

/// Whether this build was made with threads.
pub fn blas_is_threaded() -> bool {
    openblas_get_parallel() != 0
}

/// Whether two threads may call it at once. A build with neither threads nor locks then gives
/// wrong numbers.
pub fn blas_has_locks() -> bool {
    has_locks(blas_is_threaded(), blas_build())
}

fn has_locks(is_threaded: bool, build: &str) -> bool {
    is_threaded || build.contains("USE_LOCKING")
}

/// The version and the build's options.
pub fn blas_build() -> &'static str {
    // OpenBLAS rewrites its buffer in each call, so only one call is made.
    static BUILD: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        // SAFETY: the pointer is to a static, NUL-terminated buffer, which is copied at once.
        unsafe { CStr::from_ptr(openblas_get_config()) }.to_string_lossy().into_owned()
    });
    &BUILD
}

/// The CPU family whose kernels are in use.
pub fn blas_kernel() -> String {
    // SAFETY: the pointer is to a constant, NUL-terminated string.
    unsafe { CStr::from_ptr(openblas_get_corename()) }.to_string_lossy().into_owned()
}

/// Whether OpenBLAS has fallen back to kernels without AVX2 on a CPU that has it, as releases
/// before 0.3.25 do on CPUs that they do not know. `OPENBLAS_CORETYPE=Haswell` cures that.
pub fn blas_has_fallen_back() -> bool {
    is_fallback(&blas_kernel(), instruction_set())
}

pub(crate) fn leaves_avx_512_unused() -> bool {
    instruction_set() == AVX_512
        && (blas_has_fallen_back() || is_among(&blas_kernel(), KERNELS_WITH_AVX2))
}

fn is_fallback(kernel: &str, instruction_set: &str) -> bool {
    [AVX2, AVX_512].contains(&instruction_set) && is_among(kernel, KERNELS_WITHOUT_AVX2)
}

fn is_among(kernel: &str, names: &str) -> bool {
    names.split(' ').any(|name| name.eq_ignore_ascii_case(kernel))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_serial_build_is_safe_only_if_it_names_its_locks() {
        assert!(has_locks(false, "OpenBLAS 0.3.26 USE_LOCKING DYNAMIC_ARCH Zen SINGLE_THREADED"));
        assert!(!has_locks(false, "OpenBLAS 0.3.21 DYNAMIC_ARCH Zen SINGLE_THREADED"));
    }

    #[test]
    fn only_old_kernels_on_a_newer_cpu_are_a_fallback() {
        assert!(is_fallback("Prescott", AVX2) && is_fallback("NEHALEM", AVX_512));
        assert!(!is_fallback("Prescott", "SSE4.2") && !is_fallback("generic", "NEON"));
        assert!(["Haswell", "Zen", "SkylakeX", "Later"].iter().all(|k| !is_fallback(k, AVX_512)));
    }
}
