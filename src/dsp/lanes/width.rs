//! Chooses at run time which vector instructions the kernels use.

use fearless_simd::Level;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Width {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Sse2(fearless_simd::Sse2),
    /// NEON on ARM, and scalar code on anything else.
    #[cfg(not(target_arch = "x86_64"))]
    Native(Level),
}

impl Width {
    /// Returns every instruction set that this processor has, widest first.
    pub fn available() -> Vec<Self> {
        let level = Level::new();
        #[cfg(target_arch = "x86_64")]
        let widths =
            [level.as_avx512().map(Self::Avx512), level.as_avx2().map(Self::Avx2), level.as_sse2().map(Self::Sse2)];
        #[cfg(not(target_arch = "x86_64"))]
        let widths = [Some(Self::Native(level))];
        widths.into_iter().flatten().collect()
    }

    /// Returns the widest instruction set, unless the environment variable `SESTINA_SIMD` names another that this
    /// processor has.
    pub fn detect() -> Self {
        let (widths, wanted) = (Self::available(), std::env::var("SESTINA_SIMD").unwrap_or_default());
        widths.iter().copied().find(|width| width.name() == wanted).unwrap_or(widths[0])
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Sse2(_) => "sse2",
            #[cfg(not(target_arch = "x86_64"))]
            Self::Native(_) => "native",
        }
    }
}

/// `vectorized!(width, simd => kernel(simd, ..))` compiles the call once for each [`Width`] and runs the right one.
macro_rules! vectorized {
    ($width:expr, $simd:ident => $body:expr) => {
        match $width {
            #[cfg(target_arch = "x86_64")]
            $crate::dsp::lanes::Width::Avx512($simd) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            #[cfg(target_arch = "x86_64")]
            $crate::dsp::lanes::Width::Avx2($simd) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            #[cfg(target_arch = "x86_64")]
            $crate::dsp::lanes::Width::Sse2($simd) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body),
            #[cfg(not(target_arch = "x86_64"))]
            $crate::dsp::lanes::Width::Native(level) => fearless_simd::dispatch!(level, $simd => $body),
        }
    };
}
pub(crate) use vectorized;

/// Works like `vectorized!`, for a kernel that needs to run only the given `lanes`. If they are all among the first
/// eight, the other eight are skipped. That is not done on AVX-512, where all sixteen fit one register, or on SSE2,
/// which is too rare to be worth compiling twice.
macro_rules! spanned {
    ($width:expr, $lanes:expr, $simd:ident => $body:expr) => {{
        use $crate::dsp::lanes::{Half, LaneSet, Width, outlined, vectorized};
        match ($width, $lanes.without(LaneSet::FIRST_HALF).is_empty()) {
            #[cfg(target_arch = "x86_64")]
            (Width::Avx2(whole), true) => {
                let $simd = Half(whole);
                outlined!($simd, { $body })
            }
            #[cfg(not(target_arch = "x86_64"))]
            (Width::Native(level), true) => fearless_simd::dispatch!(level, whole => {
                let $simd = Half(whole);
                outlined!($simd, { $body })
            }),
            (width, _) => vectorized!(width, $simd => $body),
        }
    }};
}
pub(crate) use spanned;

/// Wraps the body of a large kernel that is `#[inline(never)]`. The kernel is then compiled once for each width instead
/// of into every caller, and still uses that width's instructions.
macro_rules! outlined {
    ($simd:expr, $body:block) => {
        fearless_simd::Simd::vectorize(
            $crate::dsp::lanes::Span::whole($simd),
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use outlined;

/// Applies a function of lanes to each of a slice of inputs, for drawing.
#[cfg(any(feature = "editor", test))]
macro_rules! map_lanes {
    ($inputs:expr, |$simd:ident, $x:ident| $body:expr) => {{
        let width = Width::detect();
        let mut outputs = Vec::new();
        for chunk in $inputs.chunks(LANES) {
            let mut lanes = Lanes::ZERO;
            lanes.0[..chunk.len()].copy_from_slice(chunk);
            let mapped: Lanes = vectorized!(width, $simd => { let $x = lanes.load($simd); $body.into() });
            outputs.extend_from_slice(&mapped.0[..chunk.len()]);
        }
        outputs
    }};
}
#[cfg(any(feature = "editor", test))]
pub(crate) use map_lanes;
