// Partitions a run a vector at a time: it compresses each vector twice, once for either half.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include "../../base/arithmetic.hpp"
#include "../../base/compiler.hpp"
#include "../../order/lane_order.hpp"
#include "../concept.hpp"
#include "../partition_cursor.hpp"
#include "element_lanes.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Ops, std::size_t Slack>
class vector_partition {
    using keys = key_traits<T, Compare>;
    using order = lane_order<T, Compare, Ops>;
    using lanes = element_lanes<T, Compare, Ops>;
    using batch = typename Ops::template batch<typename keys::sort_key_type>;
    static constexpr std::size_t per_vector = lanes::per_vector;
    static constexpr std::size_t stride = larger<std::size_t>(per_vector, 8);
    static_assert(stride <= Slack && stride <= 2 * per_vector);
    using cursor = partition_cursor<T, stride>;

public:
    // Precondition: the pivot's key lies on whole words, and is not a single NaN.
    template <ties Ties>
    SIMD_QUICKHEAP_VECTOR_ENTRY static void partition(T& pivot, T*& next, T* last, run<T>& low,
                                                  run<T>& high, std::uintptr_t ahead) noexcept {
        const vector_scope scope;
        const batch threshold = order::comparable(pivot);
        cursor at(next, last, low, high);
        while (at.at_stride(ahead)) {
            // Both loads come first. On a CPU whose loads may not pass earlier stores, the second
            // would otherwise wait for the first vector's result.
            const batch first = lanes::load(at.from());
            const batch second = lanes::load(at.from() + (stride - per_vector));
            step<Ties, false>(at, first, threshold, pivot, per_vector);
            if constexpr (stride > per_vector)
                step<Ties, false>(at, second, threshold, pivot, per_vector);
        }
        const std::size_t rest = at.rest();
        if (rest == 0) return;
        const std::size_t start = smaller(rest, per_vector);
        step<Ties, true>(at, lanes::load(at.from()), threshold, pivot, start);
        if constexpr (stride > per_vector)
            step<Ties, true>(at, lanes::load(at.from()), threshold, pivot, rest - start);
    }

private:
    // Lanes after the first `used` elements are stored behind the others, but not counted.
    template <ties Ties, bool Partial>
    SIMD_QUICKHEAP_INLINE static void step(cursor& at, batch elements, batch threshold, T& pivot,
                                           std::size_t used) noexcept {
        constexpr bool ties_up = Ties == ties::up;
        batch own = order::comparable(lanes::spread_keys(elements, pivot));
        if constexpr (Partial) own = order::blank_all_but(lanes::before_element(used), own);
        const unsigned valid = (1U << (used * lanes::per_element)) - 1;
        // Those that pop strictly before the pivot, or strictly after it.
        unsigned strict =
            Ops::bits(ties_up ? order::before(own, threshold) : order::after(own, threshold));
        // Masked at once, or valgrind would see the unused lanes' garbage reach a table index.
        if constexpr (Partial) strict &= valid;
        lanes::store(at.down(), Ops::compress(elements, ties_up ? strict : strict ^ valid));
        lanes::store(at.up(), Ops::compress(elements, ties_up ? strict ^ valid : strict));
        const std::size_t bytes =
            static_cast<std::size_t>(std::popcount(strict)) * sizeof(typename keys::sort_key_type);
        at.advance(used, ties_up ? bytes : used * sizeof(T) - bytes);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
