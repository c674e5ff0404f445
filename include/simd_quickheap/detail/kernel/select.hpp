// Picks the kernel for an element type, an order and an instruction set.
#pragma once

#include "../../isa.hpp"
#include "../key_traits.hpp"
#include "avx2.hpp"
#include "avx512.hpp"
#include "neon.hpp"
#include "scalar.hpp"
#include "vector.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A class and not an alias, so that naming it does not yet need a complete T.
template <class T, class Compare, class Traits>
struct kernel_for : scalar_kernel<T, Compare, Traits> {};

#ifdef SIMD_QUICKHEAP_VECTOR_KERNELS
template <class T, class Compare, class Traits>
    requires(Traits::instruction_set != isa::scalar) && ranked<T, Compare>
struct kernel_for<T, Compare, Traits> : vector_kernel<T, Compare, Traits> {};
#endif

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
