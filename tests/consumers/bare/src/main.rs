//! The least that starts a program on a C library.
#![no_std]
#![no_main]

extern crate alloc;

mod checks;

use alloc::format;
use core::ffi::c_int;

#[global_allocator]
static ALLOCATOR: libc_alloc::LibcAlloc = libc_alloc::LibcAlloc;

// The prebuilt `alloc` mentions unwinding, which never happens here.
#[link(name = "c")]
#[link(name = "gcc_s")]
unsafe extern "C" {}

#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    let message = format!("{info}\n");
    // SAFETY: the pointer and the length are those of `message`.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::abort()
    }
}

#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    checks::all();
    0
}
