/* The workloads at n = 64 in C, which is compiled both for this processor and to WebAssembly. */
#include "sort.c"

/* Keeps the compiler from putting another algorithm in a loop's place. */
#define OPAQUE(x) __asm__ volatile("" : "+r"(x))

#define ALL UINT64_MAX
static const uint64_t M[] = {ALL / 3, ALL / 5, ALL / 17, ALL / 257};
static const uint64_t H[] = {ALL, ALL / 3 * 2, ALL / 15 * 8, ALL / 255 * 128, ALL / 65535 * 32768};
static const uint64_t SEED = ALL / 5 ^ 88172645463325;

static uint64_t next(uint64_t x) {
    x ^= x << 13;
    x ^= x >> 7;
    return x ^ x << 17;
}

static uint64_t bitcount(uint64_t x) {
    uint64_t k = 0, p = -x;
    while (p & H[k]) {
        x = (x & M[k]) + (x >> (1 << k) & M[k]);
        k++;
        p = x * ((H[k] << 1) + 1);
    }
    uint64_t width = 1 << k, q = 64 & -width;
    return (p >> (q - width) & ((1ull << width) - 1)) + (q < 64 ? x >> q : 0);
}

uint64_t bitcounts(uint64_t size) {
    uint64_t sum = 0;
    for (uint64_t i = 0, x = SEED; i < size; i++) sum += bitcount(x = next(x));
    return sum;
}

uint64_t wegner(uint64_t size) {
    uint64_t sum = 0;
    for (uint64_t i = 0, x = SEED; i < size; i++) {
        for (uint64_t rest = x = next(x); rest != 0; sum++) {
            rest &= rest - 1;
            OPAQUE(rest);
        }
    }
    return sum;
}

uint64_t sieve(uint64_t size) {
    enum { LIMIT = 100000 };
    static _Bool composite[LIMIT + 1];
    uint64_t primes = 0;
    for (uint64_t pass = 0; pass < size; pass++) {
        for (uint64_t i = 2; i <= LIMIT; i++) composite[i] = 0;
        for (uint64_t i = 2; i <= LIMIT; i++) {
            if (composite[i]) continue;
            primes++;
            for (uint64_t multiple = i * i; multiple <= LIMIT; multiple += i) composite[multiple] = 1;
        }
    }
    return primes;
}

uint64_t fibonacci(uint64_t size) {
    if (size < 2) return size;
    uint64_t sum = fibonacci(size - 1) + fibonacci(size - 2);
    OPAQUE(sum);
    return sum;
}
