// A vector of integers, on either of two bases: xsimd, or the compiler's own vector types.
//
// The second needs no other library. It also serves run-time dispatch: xsimd offers an instruction
// set only if a flag allows it for the whole file.
#pragma once

#include "../../../isa.hpp"

#ifdef SIMD_QUICKHEAP_XSIMD
#include <xsimd/xsimd.hpp>
#endif

// Picks the spelling of an operation that the basis knows. xsimd brings the x86 intrinsics along.
// Without xsimd they are spelled as the compiler's builtins, since <immintrin.h> takes as long to
// parse as a queue takes to compile.
#ifdef SIMD_QUICKHEAP_XSIMD
#define SIMD_QUICKHEAP_EITHER(on_xsimd, builtin) on_xsimd
#else
#define SIMD_QUICKHEAP_EITHER(on_xsimd, builtin) builtin
#endif

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <isa Isa>
struct vector_ops;

constexpr std::size_t vector_bytes(isa set) noexcept {
    return set == isa::avx512 ? 64 : set == isa::avx2 ? 32 : 16;
}

#ifdef SIMD_QUICKHEAP_COMPILER_VECTORS
// A struct, since a template would drop the attribute from its argument.
template <class Lane, isa Isa>
struct compiler_vector {
    using type [[gnu::vector_size(vector_bytes(Isa))]] = Lane;
};
#endif

// `lanes` has the arithmetic operators, and `raw` is what an instruction takes.
template <class Lane, isa Isa>
struct basis {
#if defined(SIMD_QUICKHEAP_XSIMD) && defined(SIMD_QUICKHEAP_TARGET_NEON)
    using lanes = xsimd::batch<Lane, xsimd::neon64>;
    using raw = typename lanes::register_type;
#elif defined(SIMD_QUICKHEAP_XSIMD)
    using lanes =
        xsimd::batch<Lane, std::conditional_t<Isa == isa::avx2, xsimd::avx2, xsimd::avx512f>>;
    using raw = typename lanes::register_type;
#elif defined(SIMD_QUICKHEAP_COMPILER_VECTORS)
    using lanes = typename compiler_vector<Lane, Isa>::type;
    using raw = lanes;
#endif
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A lane is std::int32_t or std::int64_t. Sums wrap around.
//
// Casts use __builtin_bit_cast, since std::bit_cast is built for a CPU without these registers.
template <class Lane, isa Isa>
struct alignas(vector_bytes(Isa)) batch {
    using value_type = Lane;
    using unsigned_lanes = typename basis<std::make_unsigned_t<Lane>, Isa>::lanes;
    static constexpr std::size_t size = vector_bytes(Isa) / sizeof(Lane);

    batch() = default;
    SIMD_QUICKHEAP_PRIMITIVE explicit batch(Lane value) noexcept {
        vector_ops<Isa>::fill(data, static_cast<std::make_unsigned_t<Lane>>(value));
    }

#ifdef SIMD_QUICKHEAP_DISPATCHES
    // With a move constructor of its own, a batch is passed by its address wherever a call is not
    // inlined. Code for AVX2 and for AVX-512 would disagree on the registers, and g++ may clear
    // half of a register in which it returns a struct.
    SIMD_QUICKHEAP_PRIMITIVE batch(batch&& other) noexcept : data(other.data) {}
    batch(const batch&) = default;
    batch& operator=(const batch&) = default;
#endif

    // The same bits as any other vector.
    template <class Vector>
    SIMD_QUICKHEAP_PRIMITIVE static batch of(const Vector& bits) noexcept {
        batch same;
        same.data = __builtin_bit_cast(unsigned_lanes, bits);
        return same;
    }

    // Neither needs an aligned address. Not by the intrinsics: in a module, g++ 16 forgets that
    // their vector types are unaligned, and the program crashes.
    SIMD_QUICKHEAP_PRIMITIVE static batch load(const void* from) noexcept {
        typename basis<Lane, Isa>::raw bits;
        std::memcpy(&bits, from, sizeof bits);
        return of(bits);
    }
    SIMD_QUICKHEAP_PRIMITIVE void store(void* to) const noexcept {
        using raw = typename basis<Lane, Isa>::raw;
        const auto bits = __builtin_bit_cast(raw, data);
        std::memcpy(to, &bits, sizeof bits);
    }

    SIMD_QUICKHEAP_PRIMITIVE batch operator+(const batch& b) const noexcept {
        return of(data + b.data);
    }
    SIMD_QUICKHEAP_PRIMITIVE batch operator-(const batch& b) const noexcept {
        return of(data - b.data);
    }
    SIMD_QUICKHEAP_PRIMITIVE batch operator&(const batch& b) const noexcept {
        return of(data & b.data);
    }
    SIMD_QUICKHEAP_PRIMITIVE batch operator|(const batch& b) const noexcept {
        return of(data | b.data);
    }
    SIMD_QUICKHEAP_PRIMITIVE batch operator^(const batch& b) const noexcept {
        return of(data ^ b.data);
    }
    SIMD_QUICKHEAP_PRIMITIVE batch operator~() const noexcept { return of(~data); }

    // These give the instruction set's mask.
    SIMD_QUICKHEAP_PRIMITIVE auto operator>(const batch& b) const noexcept {
        return vector_ops<Isa>::greater(*this, b);
    }
    SIMD_QUICKHEAP_PRIMITIVE auto operator==(const batch& b) const noexcept {
        return vector_ops<Isa>::equal(*this, b);
    }

    unsigned_lanes data;
};

// An array of vectors. Microsoft's std::array is packed to 8 bytes, which would misalign them.
template <class Vector, std::size_t Size>
struct aligned_array {
    SIMD_QUICKHEAP_PRIMITIVE Vector& operator[](std::size_t i) noexcept { return items[i]; }
    SIMD_QUICKHEAP_PRIMITIVE const Vector& operator[](std::size_t i) const noexcept {
        return items[i];
    }

    Vector items[Size];  // NOLINT(modernize-avoid-c-arrays)
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
