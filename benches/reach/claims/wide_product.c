/* Both words of a product, from the four products of halves. */
#include <stdint.h>

//@ ensures result * (1 << 64) + new(low) == x * y
uint64_t high_word(uint64_t x, uint64_t y, uint64_t *low)
{
    uint64_t x_low = (uint32_t)x, x_high = x >> 32, y_low = (uint32_t)y, y_high = y >> 32;
    uint64_t first = x_low * y_low;
    uint64_t second = x_high * y_low + (first >> 32);
    uint64_t third = x_low * y_high + (uint32_t)second;
    *low = third << 32 | (uint32_t)first;
    return x_high * y_high + (second >> 32) + (third >> 32);
}
