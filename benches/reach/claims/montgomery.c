/* Montgomery's signed reduction, for the modulus of ML-DSA. */
#include <stdint.h>
#define MODULUS 8380417
#define INVERSE 58728449u /* modulo 2^32 */

/*@ requires -(MODULUS << 31) <= wide && wide < MODULUS << 31;
    ensures -MODULUS < result && result < MODULUS;
    ensures ((result << 32) - wide) % MODULUS == 0; */
int32_t reduced(int64_t wide)
{
    int64_t multiple = (int32_t)((uint32_t)wide * INVERSE);
    return (wide - multiple * MODULUS) >> 32;
}
