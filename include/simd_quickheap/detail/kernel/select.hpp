// Picks the kernel for an element type, an order and an instruction set.
#pragma once

#include "isa/avx2.hpp"
#include "isa/avx512.hpp"
#include "isa/neon.hpp"
#include "vector/kernel.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A class and not an alias, so that naming it does not yet need a complete T.
template <class T, class Compare, class Traits>
struct kernel_for : scalar_kernel<T, Compare, Traits> {};

template <class T, class Compare, class Traits>
    requires(Traits::instruction_set != isa::scalar) &&
            (key_traits<T, Compare>::reach != sort_key_reach::none)
struct kernel_for<T, Compare, Traits> : vector_kernel<T, Compare, Traits> {};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
