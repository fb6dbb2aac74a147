/* Statements, scopes and the preprocessor. */
#include <stdio.h>

#define TEXT(x) #x
#define EXPANDED(x) TEXT(x)
#define JOIN(a, b) a##b
#define SHOW(format, ...) printf(format "\n", ##__VA_ARGS__)
#define TWICE(f, x) f(f(x))
#define LARGER(a, b) ({ int first = (a), second = (b); first > second ? first : second; })
#define SIZE (2 + 1)
#define self (self + 1)

#if SIZE * 2 != 6 || defined(MISSING) || -1 < 0u
#error never
#elif (SIZE << 1) > 5 && !MISSING
#define CHOSEN 1
#else
#define CHOSEN 2
#endif

static int is_odd(unsigned k);
static int is_even(unsigned k) { return k == 0 || is_odd(k - 1); }
static int is_odd(unsigned k) { return k != 0 && is_even(k - 1); }
static int (doubled)(int k) { return 2 * k; }

static int ticket(void) {
    static int next = 10;
    return next++;
}

static int unrolled(int count) {
    int done = 0, passes = (count + 2) / 3;
    switch (count % 3) {
        case 0: do { done++;
        case 2:      done++;
        case 1:      done++;
                } while (--passes);
    }
    return done;
}

int main(void) {
    int JOIN(va, lue) = TWICE(doubled, SIZE), k = 0;
    SHOW("%s %s %s", TEXT(SIZE  + "a"), EXPANDED(SIZE), EXPANDED(self));
    SHOW("no more");
    ticket();
    SHOW("%d %d %d %d %d", value, CHOSEN, is_even(7), ticket(), unrolled(8));
    SHOW("%d", value + LARGER(k++, -1));
again:
    for (int value = 0;; value++) {
        if (value == 2) continue;
        if (++k % 4 == 0) goto again;
        if (k > 9) goto out;
        if (value > 5) break;
    }
out:
    if (k) if (!value) k = 0; else k *= 2;
    switch (k) case 20: default: if (k < 0) back: k++; else if (k % 2 == 0) goto back;
    SHOW("%d %d", k, __LINE__);
    return 0;
}
