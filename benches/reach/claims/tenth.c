/* A division by 10, as compilers make it. */
#include <stdint.h>

//@ ensures result == number / 10
uint64_t without_last_digit(uint64_t number)
{
    const unsigned __int128 reciprocal = 14757395258967641293u; /* 2^67 / 10, rounded up */
    return number * reciprocal >> 67;
}
