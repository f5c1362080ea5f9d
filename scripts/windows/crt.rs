//! What Microsoft's static C start-up would supply. That comes only with Visual Studio.
#![no_std]

// The entry point. Rust's `main` asks Windows for the command line, so it needs no arguments.
core::arch::global_asm!(
    ".text",
    ".globl mainCRTStartup",
    "mainCRTStartup:",
    "sub rsp, 40",
    "lea rcx, [rip + before_initialisers]",
    "lea rdx, [rip + after_initialisers]",
    "call _initterm",
    "xor ecx, ecx",
    "xor edx, edx",
    "call main",
    "mov ecx, eax",
    "call exit",
);

// The linker sorts sections by what follows the `$`, so the functions to be run before `main` fall between these
// marks. winit has one, which notes the main thread.
core::arch::global_asm!(
    ".section .CRT$XCA, \"dr\"",
    ".p2align 3",
    "before_initialisers: .quad 0",
    ".section .CRT$XCZ, \"dr\"",
    ".p2align 3",
    "after_initialisers: .quad 0",
);

// Touches each page of a new frame of `rax` bytes in turn, since a stack grows by only one guard page at a time.
core::arch::global_asm!(
    ".text",
    ".globl __chkstk",
    "__chkstk:",
    "push rcx",
    "push rax",
    "lea rcx, [rsp + 24]",
    "2:",
    "cmp rax, 4096",
    "jb 3f",
    "sub rcx, 4096",
    "test [rcx], rcx",
    "sub rax, 4096",
    "jmp 2b",
    "3:",
    "sub rcx, rax",
    "test [rcx], rcx",
    "pop rax",
    "pop rcx",
    "ret",
);

// Code with floats names the first symbol, and a panic names the second. Neither is ever read.
core::arch::global_asm!(
    ".data",
    ".globl _fltused",
    "_fltused: .long 0",
    ".globl \"??_7type_info@@6B@\"",
    "\"??_7type_info@@6B@\": .quad 0",
);

// The directory of thread-local storage. The variables fall between the first two marks, and the callbacks that
// drop them between the last two.
core::arch::global_asm!(
    ".data",
    ".globl _tls_index",
    "_tls_index: .long 0",
    ".p2align 3",
    ".globl _tls_used",
    "_tls_used: .quad tls_start, tls_end, _tls_index, before_callbacks + 8, 0",
    ".section .tls, \"dw\"",
    "tls_start: .quad 0",
    ".section .tls$ZZZ, \"dw\"",
    "tls_end: .quad 0",
    ".section .CRT$XLA, \"dr\"",
    "before_callbacks: .quad 0",
    ".section .CRT$XLZ, \"dr\"",
    ".quad 0",
);
