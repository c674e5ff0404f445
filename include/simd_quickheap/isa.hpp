// Which kernels this file's compiler flags allow.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include "detail/base/failure.hpp"

namespace sqh {

// Outside the inline namespace, so that files built for different CPUs can exchange it.
enum class isa { scalar, avx2, avx512, neon, dispatch };

inline namespace SIMD_QUICKHEAP_TARGET {

namespace detail {
struct default_tuning;
struct changing_tuning;
}  // namespace detail

constexpr std::string_view to_string(isa set) noexcept {
    switch (set) {
        case isa::scalar: return "scalar";
        case isa::avx2: return "avx2";
        case isa::avx512: return "avx512";
        case isa::neon: return "neon";
        case isa::dispatch: return "dispatch";
    }
    return "unknown";
}

/// The best kernel that this file's compiler flags allow. isa::dispatch picks AVX-512, AVX2 or
/// scalar code by the CPU that the program runs on.
SIMD_QUICKHEAP_HIDDEN inline constexpr isa native_isa = isa::SIMD_QUICKHEAP_NATIVE;

/// Chooses a queue's kernel. Its members are not part of the interface.
template <isa Isa = native_isa>
struct kernel_traits {
    static constexpr bool has_avx2 = native_isa == isa::avx2 || native_isa == isa::avx512;
    static constexpr bool allowed = Isa == isa::scalar || Isa == native_isa ||
                                    (has_avx2 && (Isa == isa::avx2 || Isa == isa::dispatch));
    static_assert(
        allowed,
        "simd_quickheap: this build lacks the kernel that kernel_traits names. Add its "
        "compiler flag (-mavx2, -mavx512f or -march=native), and with MSVC or nvcc xsimd, "
        "and leave SIMD_QUICKHEAP_SCALAR undefined; or use kernel_traits<>.");

    static constexpr isa instruction_set = allowed ? Isa : isa::scalar;
    static constexpr std::size_t max_front = 128;  // whatever a kernel could sort
    // Without optimisation, an insertion on vectors takes three times as long as a scalar one.
    static constexpr bool inserts_on_vectors = !detail::unoptimised;
    using tuning = detail::default_tuning;
    using changing_tuning = detail::changing_tuning;
    // The pops do not show which fast or rare path ran, so each tells the tests its name here.
    static constexpr void took(const char* /*path*/) noexcept {}
};

}  // namespace SIMD_QUICKHEAP_TARGET
}  // namespace sqh

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)
