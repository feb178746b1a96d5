//! Lets tests find out whether any operation has produced a number that is not finite.
//!
//! The processor keeps a flag for each kind of floating-point fault, which stays raised even if the number is then
//! thrown away. That matters because x86's `max` and `min` drop a NaN that ARM's pass on.
//!
//! To find the instruction on x86, run the test in a debugger with `SESTINA_TRAP=1`.

use std::cell::Cell;

/// The flags for an invalid operation, a division by zero and an overflow, in MXCSR on x86 and in FPSR on ARM.
const FLAGS: [(u64, &str); 3] = [
    (1, "an invalid operation"),
    (if cfg!(target_arch = "x86_64") { 4 } else { 2 }, "a division by zero"),
    (if cfg!(target_arch = "x86_64") { 8 } else { 4 }, "an overflow"),
];
const ALL_FLAGS: u64 = FLAGS[0].0 | FLAGS[1].0 | FLAGS[2].0;

thread_local!(static RAISED: Cell<u64> = const { Cell::new(0) });

/// Records this thread's floating-point faults for as long as it lives.
pub struct Watch(u64);

impl Watch {
    #[inline(never)]
    pub fn start() -> Self {
        let before = register::read();
        register::write(before & !ALL_FLAGS & !register::traps());
        Self(before)
    }
}

impl Drop for Watch {
    #[inline(never)]
    fn drop(&mut self) {
        RAISED.set(RAISED.get() | register::read() & ALL_FLAGS);
        register::write(self.0);
    }
}

/// Returns the names of the faults that have been recorded since the last call.
pub fn take() -> Vec<&'static str> {
    let raised = RAISED.take();
    FLAGS.iter().filter(|(flag, _)| raised & flag != 0).map(|(_, name)| *name).collect()
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::sync::LazyLock;

    pub(super) use crate::dsp::denormals::{mode as read, set_mode as write};

    /// Returns the mask bits to clear so that a fault stops the program, if `SESTINA_TRAP` is set.
    pub fn traps() -> u64 {
        static IS_WANTED: LazyLock<bool> = LazyLock::new(|| std::env::var_os("SESTINA_TRAP").is_some());
        if *IS_WANTED { super::ALL_FLAGS << 7 } else { 0 }
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub fn read() -> u64 {
        let status;
        // SAFETY: only reads the status register.
        unsafe { asm!("mrs {}, fpsr", out(reg) status, options(nostack)) };
        status
    }

    pub fn write(status: u64) {
        // SAFETY: the status register changes no result.
        unsafe { asm!("msr fpsr, {}", in(reg) status, options(nostack)) };
    }

    pub fn traps() -> u64 {
        0
    }
}

#[test]
fn a_fault_is_noticed_even_if_its_result_is_dropped() {
    use std::hint::black_box;

    for (top, bottom, expected) in
        [(1.0, 2.0, None), (0.0, 0.0, Some(0)), (1.0, 0.0, Some(1)), (f32::MAX, 0.5, Some(2_usize))]
    {
        let watch = Watch::start();
        black_box(black_box(top) / black_box(bottom));
        drop(watch);
        assert_eq!(take(), Vec::from_iter(expected.map(|index| FLAGS[index].1)));
    }
}
