/* A division by a constant. wordram checks it on every input, and so does the loop below. */
#include <stdint.h>

//@ ensures result == x / 10
uint32_t tenth(uint32_t x) { return (uint64_t)x * 0xCCCCCCCDu >> 35; }

/* Gives how many inputs come before the first that fails. */
uint64_t tenths(uint64_t size) {
    uint64_t x = 0;
    for (; x < size; x++) {
        /* Otherwise the compiler finds the same product on both sides, and tries nothing. */
        uint32_t unknown = x;
        __asm__ volatile("" : "+r"(unknown));
        if (tenth(x) != unknown / 10) break;
    }
    return x;
}
