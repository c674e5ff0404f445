// Stands in for xsimd, which does not build on SIMDe: the little that the kernels use, lane by
// lane. The kernels' own intrinsics are the real ones, and run on SIMDe.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace xsimd {

struct avx2 {
    using vector = simde__m256i;
};
struct avx512f {
    using vector = simde__m512i;
};

template <class Lane, class Arch>
struct batch_bool;

template <class Lane>
struct batch_bool<Lane, avx2> {
    batch_bool(simde__m256i lanes) : data(lanes) {}
    simde__m256i data;

    static batch_bool of(unsigned set) {
        std::array<Lane, sizeof(simde__m256i) / sizeof(Lane)> lanes{};
        for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = (set >> i & 1) != 0 ? -1 : 0;
        return simde_mm256_loadu_si256(lanes.data());
    }
    bool has(std::size_t lane) const {
        return (static_cast<unsigned>(simde_mm256_movemask_epi8(data)) >> lane * sizeof(Lane) &
                1) != 0;
    }

    batch_bool operator|(batch_bool other) const { return simde_mm256_or_si256(data, other.data); }
    batch_bool operator&(batch_bool other) const { return simde_mm256_and_si256(data, other.data); }
};

template <class Lane>
struct batch_bool<Lane, avx512f> {
    using bits = std::conditional_t<sizeof(Lane) == 4, std::uint16_t, std::uint8_t>;
    batch_bool(bits lanes) : data(lanes) {}
    bits data;

    static batch_bool of(unsigned set) { return static_cast<bits>(set); }
    bool has(std::size_t lane) const { return (data >> lane & 1) != 0; }

    batch_bool operator~() const { return {static_cast<decltype(data)>(~data)}; }
    batch_bool operator|(batch_bool other) const { return {static_cast<bits>(data | other.data)}; }
    batch_bool operator&(batch_bool other) const {
        return {static_cast<decltype(data)>(data & other.data)};
    }
};

template <class Lane, class Arch>
struct batch {
    using value_type = Lane;
    using vector = typename Arch::vector;
    using mask = batch_bool<Lane, Arch>;
    using wrapping = std::make_unsigned_t<Lane>;
    static constexpr std::size_t size = sizeof(vector) / sizeof(Lane);

    batch() = default;
    explicit batch(Lane value) { data.fill(value); }
    batch(vector v) { std::memcpy(data.data(), &v, sizeof v); }
    operator vector() const {
        vector v;
        std::memcpy(&v, data.data(), sizeof v);
        return v;
    }

    static batch load_aligned(const Lane* from) {
        batch v;
        std::memcpy(v.data.data(), static_cast<const void*>(aligned(from)), sizeof(vector));
        return v;
    }
    void store_aligned(Lane* to) const {
        std::memcpy(static_cast<void*>(aligned(to)), data.data(), sizeof(vector));
    }

    template <class Operation>
    [[gnu::noinline]] batch with(const batch& other, Operation operation) const {
        batch v;
        for (std::size_t i = 0; i < size; ++i) {
            v.data[i] = static_cast<Lane>(operation(data[i], other.data[i]));
        }
        return v;
    }

    template <class Test>
    [[gnu::noinline]] mask where(const batch& other, Test test) const {
        unsigned bits = 0;
        for (std::size_t i = 0; i < size; ++i) {
            bits |= unsigned{test(data[i], other.data[i])} << i;
        }
        return mask::of(bits);
    }

    batch operator+(const batch& b) const {
        return with(b, [](wrapping x, wrapping y) { return x + y; });
    }
    batch operator-(const batch& b) const {
        return with(b, [](wrapping x, wrapping y) { return x - y; });
    }
    batch operator&(const batch& b) const {
        return with(b, [](Lane x, Lane y) { return x & y; });
    }
    batch operator|(const batch& b) const {
        return with(b, [](Lane x, Lane y) { return x | y; });
    }
    batch operator^(const batch& b) const {
        return with(b, [](Lane x, Lane y) { return x ^ y; });
    }
    batch operator~() const {
        return with(*this, [](Lane x, Lane) { return ~x; });
    }
    batch operator<<(int n) const {
        return with(*this, [n](Lane x, Lane) { return x << n; });
    }
    batch operator>>(int n) const {
        return with(*this, [n](Lane x, Lane) { return x >> n; });
    }
    mask operator>(const batch& b) const {
        return where(b, [](Lane x, Lane y) { return x > y; });
    }
    mask operator==(const batch& b) const {
        return where(b, [](Lane x, Lane y) { return x == y; });
    }

    template <class Pointer>
    static Pointer aligned(Pointer address) {
        if (reinterpret_cast<std::uintptr_t>(address) % sizeof(vector) != 0) __builtin_trap();
        return address;
    }

    std::array<Lane, size> data;
};

template <class Lane, class Arch>
[[gnu::noinline]] batch<Lane, Arch> select(batch_bool<Lane, Arch> m, const batch<Lane, Arch>& a,
                                           batch<Lane, Arch> b) {
    for (std::size_t i = 0; i < a.size; ++i) {
        if (m.has(i)) b.data[i] = a.data[i];
    }
    return b;
}

}  // namespace xsimd
