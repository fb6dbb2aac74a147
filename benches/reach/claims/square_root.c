/* The square root, a bit at a time. */
#include <stdint.h>

//@ ensures result * result <= square && square <= result * (result + 2)
uint32_t floor_root(uint32_t square)
{
    uint32_t root = 0;
    for (int place = 15; place >= 0; place--) {
        uint32_t guess = root + (1u << place);
        if (guess * guess <= square)
            root = guess;
    }
    return root;
}
