//! The choice of vector instructions, made at run time.

use fearless_simd::Level;

/// Compiles an expression once for each instruction set, and runs the best that this CPU has.
/// Only what is inlined into the expression gains.
#[macro_export]
macro_rules! vectorised {
    ($simd:ident => $work:expr) => {
        $crate::fearless_simd::dispatch!($crate::simd_level(), $simd => $work)
    };
    ($work:expr) => {
        $crate::fearless_simd::dispatch!($crate::simd_level(), _simd => $work)
    };
}
pub(crate) use vectorised;

pub(crate) const AVX_512: &str = "AVX-512";
pub(crate) const AVX2: &str = "AVX2";
#[cfg(target_arch = "x86_64")]
const SSE4_2: &str = "SSE4.2";

/// The best instructions that this CPU has. So that tests can reach the loops of older CPUs, a
/// debug build takes no wider ones than `EHT_TEST_INSTRUCTIONS` names.
#[inline]
pub fn level() -> Level {
    #[cfg(all(debug_assertions, target_arch = "x86_64"))]
    {
        static WIDEST: std::sync::OnceLock<String> = std::sync::OnceLock::new();
        let widest =
            WIDEST.get_or_init(|| std::env::var("EHT_TEST_INSTRUCTIONS").unwrap_or_default());
        match (widest.as_str(), Level::new().as_avx2(), Level::new().as_sse4_2()) {
            (AVX2, Some(avx2), _) => return Level::Avx2(avx2),
            (SSE4_2, _, Some(sse)) => return Level::Sse4_2(sse),
            _ => {}
        }
    }
    Level::new()
}

/// The name of the vector instructions in use, such as `AVX2`. The last bits of a result depend
/// on them.
pub fn instruction_set() -> &'static str {
    match level() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => AVX_512,
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => AVX2,
        #[cfg(target_arch = "x86_64")]
        Level::Sse4_2(_) => SSE4_2,
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        _ => "baseline",
    }
}
