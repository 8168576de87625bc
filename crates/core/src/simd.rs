//! The choice of vector instructions, made at run time.

use fearless_simd::Level;

/// Compiles an expression once for each instruction set, and runs the best that this CPU has.
/// Only what is inlined into the expression gains.
macro_rules! vectorised {
    ($simd:ident => $work:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $work)
    };
    ($work:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => $work)
    };
}
pub(crate) use vectorised;

pub(crate) const AVX_512: &str = "AVX-512";
pub(crate) const AVX2: &str = "AVX2";

/// The name of the vector instructions in use, such as `AVX2`. The last bits of a result depend
/// on them.
pub fn instruction_set() -> &'static str {
    match Level::new() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => AVX_512,
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => AVX2,
        #[cfg(target_arch = "x86_64")]
        Level::Sse4_2(_) => "SSE4.2",
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        _ => "baseline",
    }
}
