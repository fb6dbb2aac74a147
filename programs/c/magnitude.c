/* The absolute value without a branch.

   After Henry Warren, Hacker's Delight, section 2-4. The sign, spread over the word, is 0 or -1. The sum is
   taken without a sign, since it overflows for the least value. */

/*@ ensures result == abs(x);
    ensures steps == 3; */
uword magnitude(sword x) {
    sword sign = x >> (WORDBITS - 1);
    return ((uword)x + sign) ^ sign;
}
