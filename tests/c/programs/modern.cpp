// What is read of C++.
#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <type_traits>

namespace bits {
using word = std::uint64_t;
constexpr word repeated(unsigned byte) { return byte * 0x0101'0101'0101'0101; }
constexpr auto low = repeated(0x0F);

template <typename T> T lowest(T x) { return x & -x; }

inline void order(int &a, int &b) noexcept {
    if (a > b) std::swap(a, b);
}
}

template <typename T, typename = std::enable_if_t<std::is_unsigned_v<T>>>
auto is_short(T x) -> bool {
    if constexpr (sizeof(T) < 4) return true;
    else return !x || x < 65536;
}

static int size(std::uint8_t) { return 1; }
static int size(long) { return 8; }

int main() {
    int a = 9, b{4};
    auto &same = a;
    bits::order(a, b);
    same += 1;
    const bits::word x = bits::low << 4;
    std::printf("%d %d %lx\n", a, b, bits::lowest(x));
    std::printf("%d %d\n", static_cast<int>(bits::lowest<std::uint8_t>(b * 64)), int(x >> 60));
    std::printf("%d %d %d %u\n", std::popcount(x), std::countr_zero(x), int(std::bit_width(5u)), std::bit_ceil(5u));
    std::printf("%x %d %d\n", std::rotl(0x8000'0001u, -1), std::min(a, b), std::numeric_limits<short>::max());
    std::printf("%d %d %d\n", size(std::uint8_t(a)), size(2L), is_short(x));
}
