/* Promotions, conversions, literals and the library's integer functions. */
#include <assert.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

typedef unsigned __int128 wide;
enum colour { RED, GREEN = 5, BLUE };
typedef enum { BELOW = -2, ABOVE } side;

int main(void) {
    unsigned char a = 200, b = 100;
    unsigned short h = 65535;
    unsigned u = 1;
    int i = -7;
    long l = -1;
    bool t = 256;
    char c = 200;
    printf("%d %d %d %d\n", a + b, (unsigned char)(a + b), ~a, h + 1);
    printf("%d %d %d %d\n", i < u, l < u, -1 < 0xFFFFFFFF, -1 < 4294967295);
    printf("%d %d %d %u\n", i / 2, i % 2, i >> 1, (unsigned)i >> 1);
    printf("%d %d %d %d %d\n", t, c, '\377', '\n' + '\x41', 010 + 0b11);
    printf("%zu %zu %zu %zu %zu\n", sizeof a, sizeof(a + b), sizeof 'a', sizeof 2147483648, sizeof(long[3][2]));
    printf("%d %d %zu\n", BLUE, ABOVE, sizeof(side));
    printf("%d %ld %u\n", INT_MIN, LONG_MAX, 1 ? -1 : u);
    printf("%5d|%-5d|%05d|%+d|%#x|%#o|%X|%.3d|%c|%4s|%%\n", 42, 42, -42, 42, 255, 8, 255u, 5, 'w', "ab");
    printf("%" PRIu64 " %hhd %*d\n", (uint64_t)((wide)UINT64_MAX * UINT64_MAX >> 64), 200, 4, 1);
    printf("%d %d %d %d\n", __builtin_popcountll(l), __builtin_clz(u), __builtin_ctzl(1L << 40), __builtin_parity(7));
    printf("%x %x %lx\n", __builtin_bswap16(0x1234), __builtin_bswap32(h + 0x12000000), __builtin_bswap64(a));
    int sum;
    bool overflowed = __builtin_add_overflow(INT_MAX, u, &sum);
    printf("%d %d %d %d\n", overflowed, sum, __builtin_sub_overflow(b, 1, &a), abs(i));
    t--, t--;
    assert(__builtin_expect(t, 1));
    puts("two" " pieces");
    putchar('\n');
    return 0;
}
