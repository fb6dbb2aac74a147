// GCC's `?:` without a middle, C++'s values in round brackets, and lasting pointers to variables.
#include <cstdio>

int calls(0), limit(-3);
const unsigned mask(~0u >> 28);
int *counter = &calls;
const int *const bound = &limit;

static int next(int x) { return ++*counter, x; }
static void twice(int *p) { *p *= 2; }

static int tally() {
    static int total = 10, *at = &total;
    return *at += 1;
}

int main() {
    int a(3), zero(0), b(a + 1), row[2] = {5, 6};
    int *first(row), *none = nullptr, &same(a);
    for (unsigned char k(254); k; k++) same++;
    std::printf("%d %d %u %d\n", a, b, mask, *bound);

    int kept = next(a) ?: next(100), other = next(zero) ?: zero ?: next(b);
    std::printf("%d %d %d\n", kept, other, calls);
    std::printf("%ld %d %d\n", zero ?: -1L, *(none ?: first), *(first + 1 ?: first));
    constexpr int folded = 0 ?: 4 ?: 9;
    long wide = limit ?: 1u;
    std::printf("%d %ld\n", folded, wide);

    twice(counter);
    tally();
    int sum = tally();
    std::printf("%d %d %d\n", calls, sum, counter == &calls);
}
