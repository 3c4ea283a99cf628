// Stacks that take turns on one host thread.
#pragma once
#include <sanitizer/common_interface_defs.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <cstdio>
#include <cstdlib>

// For functions whose frames a finished fiber leaves behind: their red zones would stay poisoned.
#define ON_FIBER __attribute__((no_sanitize_address))

#ifdef __x86_64__
// Saves the callee-saved registers and the stack pointer, and takes up those saved at `to`.
// `swapcontext` would also make a system call.
extern "C" void stand_in_switch(void** from, void* to);
asm(R"(
    .pushsection .text
    .type stand_in_switch, @function
stand_in_switch:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    ret
    .size stand_in_switch, . - stand_in_switch
    .popsection
)");
#endif

namespace stand_in {

// A fiber that was never prepared stands for the host thread's own stack.
class Fiber {
public:
    // Makes the next switch to this fiber call `entry`, which calls `arrive` and never returns.
    ON_FIBER void prepare(void (*entry)()) {
        if (!bottom) map_stack();
#ifdef __x86_64__
        // Six registers, the address to go to, and a null return address that ends backtraces.
        auto* frame = (void**)((char*)bottom + size) - 8;
        frame[0] = frame[1] = frame[2] = frame[3] = frame[4] = frame[5] = frame[7] = nullptr;
        frame[6] = (void*)entry;
        saved = frame;
#else
        getcontext(&saved);
        saved.uc_stack = {(void*)bottom, 0, size};
        makecontext(&saved, entry, 0);
#endif
    }

    ON_FIBER void switch_to(Fiber& next) {
        if (&next == this) return;
#ifdef __SANITIZE_ADDRESS__
        left = this;
        __sanitizer_start_switch_fiber(nullptr, next.bottom, next.size);
#endif
#ifdef __x86_64__
        stand_in_switch(&saved, next.saved);
#else
        swapcontext(&saved, &next.saved);
#endif
        arrive();
    }

    ON_FIBER static void arrive() {
#ifdef __SANITIZE_ADDRESS__
        __sanitizer_finish_switch_fiber(nullptr, &left->bottom, &left->size);
#endif
    }

private:
    void map_stack() {
        // Twice what a device gives a thread, above an inaccessible gap.
        constexpr size_t usable = 1 << 20, gap = 1 << 20;
        auto* start = (char*)mmap(nullptr, gap + usable, PROT_NONE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
        if (start == MAP_FAILED || mprotect(start + gap, usable, PROT_READ | PROT_WRITE) != 0) {
            perror("stand-in: cannot map a stack");
            abort();
        }
        // Staggered, or the tops of all stacks would compete for the same few cache sets.
        static unsigned mapped = 0;
        bottom = start + gap;
        size = usable - mapped++ % 256 * 320;
    }

    const void* bottom = nullptr;
    size_t size = 0;
#ifdef __x86_64__
    void* saved;
#else
    ucontext_t saved;
#endif
    static inline Fiber* left;
};

}  // namespace stand_in
