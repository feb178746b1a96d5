//! Keeps fading sounds cheap: processors are many times slower on subnormal numbers unless told to treat them as zero.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use std::arch::asm;

/// While this lives, this thread flushes subnormals to zero. The host's own mode comes back afterwards.
pub struct FlushToZero(u64);

impl FlushToZero {
    #[inline]
    pub fn enable() -> Self {
        let before = mode();
        set_mode(before | FLUSH);
        Self(before)
    }
}

impl Drop for FlushToZero {
    #[inline]
    fn drop(&mut self) {
        set_mode(self.0);
    }
}

/// MXCSR's flush-to-zero and denormals-are-zero bits, or FPCR's flush-to-zero bit.
const FLUSH: u64 = if cfg!(target_arch = "x86_64") { 0x8040 } else { 1 << 24 };

#[inline]
pub(super) fn mode() -> u64 {
    #[allow(unused_mut, reason = "other processors have no such register")]
    let mut mode = 0_u64;
    // SAFETY: stores the 32-bit control register into the low half of a local.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack, preserves_flags));
    }
    // SAFETY: only reads the control register.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        asm!("mrs {}, fpcr", inout(reg) mode, options(nomem, nostack, preserves_flags));
    }
    mode
}

#[inline]
#[allow(unused_variables, reason = "other processors have no such register")]
pub(super) fn set_mode(mode: u64) {
    // SAFETY: the mode is one read from the register, at most with the flush bits added (or, in tests, the
    // flags and traps changed). Those change results only
    // below 1e-38, on which nothing here relies, and Rust has no safe way to ask for them.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack));
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        asm!("msr fpcr, {}", in(reg) mode, options(nostack));
    }
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    #[test]
    fn flushes_only_while_it_lives() {
        let halved = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        let guard = super::FlushToZero::enable();
        assert_eq!(halved(), 0);
        drop(guard);
        assert_ne!(halved(), 0);
    }
}
