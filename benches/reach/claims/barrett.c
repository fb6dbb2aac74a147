/* Barrett's reduction of a 64-bit word modulo a prime. */
#include <stdint.h>
#define PRIME 998244353u

//@ ensures result == x % PRIME
uint64_t residue(uint64_t x)
{
    uint64_t estimate = (unsigned __int128)x * (UINT64_MAX / PRIME) >> 64;
    uint64_t rest = x - estimate * PRIME;
    return rest >= PRIME ? rest - PRIME : rest;
}
