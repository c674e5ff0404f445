// Stands in for xsimd, which does not build on SIMDe: the little that the kernels use, lane by
// lane. The kernels' own intrinsics are the real ones, and run on SIMDe.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>
#include <functional>
#include <type_traits>

namespace xsimd {

struct avx2 {
    using integers = simde__m256i;
    using floats = simde__m256;
    using doubles = simde__m256d;
};

struct avx512f {
    using integers = simde__m512i;
    using floats = simde__m512;
    using doubles = simde__m512d;
};

template <class Lane, class Arch>
struct batch {
    using register_type = std::conditional_t<
        std::is_integral_v<Lane>, typename Arch::integers,
        std::conditional_t<sizeof(Lane) == 4, typename Arch::floats, typename Arch::doubles>>;

    batch() = default;
    explicit batch(Lane value) { lanes.fill(value); }
    operator register_type() const {  // NOLINT(google-explicit-constructor): as xsimd's
        register_type bits;
        std::memcpy(&bits, lanes.data(), sizeof bits);
        return bits;
    }

    template <class Operation>
    [[gnu::noinline]] batch with(batch other, Operation operation) const {
        for (std::size_t i = 0; i < lanes.size(); ++i)
            other.lanes[i] = static_cast<Lane>(operation(lanes[i], other.lanes[i]));
        return other;
    }

    batch operator+(const batch& b) const { return with(b, std::plus<>()); }
    batch operator-(const batch& b) const { return with(b, std::minus<>()); }
    batch operator&(const batch& b) const { return with(b, std::bit_and<>()); }
    batch operator|(const batch& b) const { return with(b, std::bit_or<>()); }
    batch operator^(const batch& b) const { return with(b, std::bit_xor<>()); }
    batch operator~() const { return *this ^ batch(static_cast<Lane>(-1)); }
    batch operator<<(int n) const {
        return with(*this, [n](Lane x, Lane) { return x << n; });
    }
    batch operator>>(int n) const {
        return with(*this, [n](Lane x, Lane) { return x >> n; });
    }
    batch operator>(const batch& b) const {
        return with(b, [](Lane x, Lane y) { return x > y ? -1 : 0; });
    }
    batch operator==(const batch& b) const {
        return with(b, [](Lane x, Lane y) { return x == y ? -1 : 0; });
    }

    std::array<Lane, sizeof(register_type) / sizeof(Lane)> lanes;
};

template <class Lane, class Arch>
batch<Lane, Arch> min(const batch<Lane, Arch>& a, const batch<Lane, Arch>& b) {
    return a.with(b, [](Lane x, Lane y) { return x < y ? x : y; });
}

template <class Lane, class Arch>
batch<Lane, Arch> max(const batch<Lane, Arch>& a, const batch<Lane, Arch>& b) {
    return a.with(b, [](Lane x, Lane y) { return x < y ? y : x; });
}

}  // namespace xsimd
