// The kernel for keys that have a sort key, on any instruction set. It decides which steps run on
// vectors, and leaves the others to the scalar kernel. concept.hpp says what each member does.
//
// This file is code for any CPU. Under run-time dispatch, only the steps that it calls are built
// for AVX2 or AVX-512. Those take no vector and no struct as an argument, since these would cross
// the call in memory.
#pragma once

#include "../isa/avx2.hpp"
#include "../isa/avx512.hpp"
#include "../isa/neon.hpp"
#include "../scalar/kernel.hpp"
#include "insert.hpp"
#include "partition.hpp"
#include "sort.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The pivot scan: finds a new element's layer among the pivots' sort keys.
//
// The lowest pivot's sort key must not be greater than `sort_key`. The scan then ends within the
// padding.
template <class Ops, std::size_t Width, class SortKey>
SIMD_QUICKHEAP_VECTOR_ENTRY std::size_t count_greater_sort_keys(const SortKey* sort_keys,
                                                                SortKey sort_key) noexcept {
    using batch = typename Ops::template batch<SortKey>;
    const vector_scope scope;
    const batch own(sort_key);
    std::size_t greater = 0;
    for (std::size_t scanned = 0; greater == scanned; scanned += Width) {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t i = 0; i < Width; i += batch::size) {
            const unsigned bits = Ops::bits(batch::load(sort_keys + scanned + i) > own);
            greater += static_cast<std::size_t>(std::popcount(bits));
        }
    }
    return greater;
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Traits>
class vector_kernel : public scalar_kernel<T, Compare, Traits> {
    using scalar = scalar_kernel<T, Compare, Traits>;
    using keys = key_traits<T, Compare>;
    static constexpr bool dispatches = Traits::instruction_set == isa::dispatch;
    static constexpr isa vectors = dispatches ? isa::avx2 : Traits::instruction_set;
    // Dispatch takes AVX-512 only for partitions and long sorts, which give nearly all of its gain.
    static constexpr isa widest = dispatches && native_isa == isa::dispatch ? isa::avx512 : vectors;
    // Insertions and short sorts gain nothing from 512 bits.
    static constexpr isa narrowest = vectors == isa::avx512 ? isa::avx2 : vectors;
    static constexpr std::size_t insert_bytes = vector_bytes(narrowest);
    // With AVX2, an insertion gains even with two elements to a vector.
    static constexpr bool inserts_lanes =
        lane_use_with<T, Compare>(narrowest == isa::avx2 ? 2 * insert_bytes : insert_bytes) ==
        lane_use::elements;
    // The network grows faster than the partitions shrink once it takes more than sixteen
    // registers.
    static constexpr std::size_t sort_capacity =
        smaller(16 * vector_bytes(vectors) / 4, scalar::geometry::front_capacity);

public:
    using typename scalar::geometry;
    using typename scalar::sort_key_type;
    using ops = vector_ops<vectors>;

    static constexpr isa instruction_set = Traits::instruction_set;
    // Inserting into more than eight vectors takes longer than a push to a layer and its later pop.
    static constexpr std::size_t crowded_front =
        larger(least_crowded<Traits>,
               inserts_lanes ? smaller(8 * insert_bytes / sizeof(T), sort_capacity) : 0);

    static isa active() noexcept {
        return runs<widest>() ? widest : on_vectors() ? vectors : isa::scalar;
    }

    SIMD_QUICKHEAP_INLINE static std::size_t max_sorted() noexcept {
        return on_vectors() ? sort_capacity - 2 : scalar::max_sorted();
    }

    SIMD_QUICKHEAP_INLINE static std::size_t count_later_pivots(
        Compare& compare, T& element, sort_key_type sort_key, pivot_view<T, sort_key_type> pivots) {
        return scalar::add_won_ties(compare, element, sort_key, pivots,
                                    count_greater(pivots.sort_keys, pivots.count, sort_key));
    }

    template <class Memory>
    SIMD_QUICKHEAP_NOINLINE static void partition(Compare& compare, Memory& memory, T& pivot,
                                                  ties side, T*& next, T* last, run<T>& low,
                                                  run<T>& high, std::uintptr_t ahead) {
        if (try_partition<widest>(pivot, side, next, last, low, high, ahead)) return;
        if constexpr (widest != vectors) {
            if (try_partition<vectors>(pivot, side, next, last, low, high, ahead)) return;
        }
        // Where few CPUs and pivots need scalar code, a short stride keeps it small.
        constexpr std::size_t stride = moves_lanes<vectors> || moves_words<vectors> ? 1 : 4;
        scalar_partition<T, Compare, Traits, stride>::partition(compare, memory, pivot, side, next,
                                                                last, low, high, ahead);
    }

    SIMD_QUICKHEAP_NOINLINE static void sort(Compare& compare, T* first, std::size_t count,
                                             pivot_view<T, sort_key_type> pivots,
                                             std::int32_t* order) {
        if constexpr (dispatches) {
            if (!on_vectors()) [[unlikely]] {
                Traits::took("sort_by_merging");
                // Few CPUs get here, so this is the sort that compiles fastest.
                return detail::sort_by_merging<sort_capacity>(compare, first, count, order);
            }
        }
        Traits::took("sort_by_network");
        using sorter = word_sort<narrowest, widest, larger<std::size_t>(sort_capacity, 32)>;
        SIMD_QUICKHEAP_ASSERT(count <= sorter::capacity);
        // The bucket's sort keys lie between its pivot's and the next one's, if there is a next.
        vector_sort<T, Compare, Traits, ops, sorter>::sort(
            compare, first, count, pivots.count > 1 ? pivots.sort_keys + pivots.count - 2 : nullptr,
            order);
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static std::size_t insert(Compare& compare, Memory& memory,
                                                    const T* start, T*& top, T* end, T& element) {
        if constexpr (inserts_lanes && Traits::inserts_on_vectors) {
            // A tiny front is faster with scalar steps. So is a crowded one, where most insertions
            // land near the top. The vector code writes whole vectors, counted from the end, so it
            // also needs the first of them to lie within the buffer. It takes no NaN, and if the
            // front has any, the last element is one.
            constexpr std::size_t per_vector = insert_bytes / sizeof(T);
            if (end - top > std::ptrdiff_t{scalar_insert<T, Compare, Traits>::tiny_front} &&
                end - top <= std::ptrdiff_t{crowded_front} &&
                (top - start >= std::ptrdiff_t{per_vector} ||
                 detail::length<T>(start, end) % per_vector == 0) &&
                keys::on_whole_words(element) && on_vectors() && !keys::has_nan_key(element) &&
                !keys::has_nan_key(end[-1])) {
                const bool any_follows = detail::before(compare, element, end[-1]);
                vector_insert<T, Compare, Traits, vector_ops<narrowest>>::insert(
                    --top, end, detail::pass_on(element));
                return any_follows;
            }
        }
        return scalar_insert<T, Compare, Traits>::insert(compare, memory, top, end, element);
    }

private:
    template <isa Set>
    SIMD_QUICKHEAP_INLINE static bool runs() noexcept {
        return !dispatches || cpu_runs<Set>();
    }
    SIMD_QUICKHEAP_INLINE static bool on_vectors() noexcept { return runs<vectors>(); }

    template <isa Set>
    static constexpr bool moves_lanes =
        lane_use_with<T, Compare>(vector_bytes(Set)) == lane_use::elements;
    template <isa Set>
    static constexpr bool moves_words = partitions_by_words<T, Compare>(vector_bytes(Set));

    // False, and no change, if that instruction set cannot partition around this pivot here.
    template <isa Set>
    SIMD_QUICKHEAP_INLINE static bool try_partition(T& pivot, ties side, T*& next, T* last,
                                                    run<T>& low, run<T>& high,
                                                    std::uintptr_t ahead) noexcept {
        if constexpr (moves_lanes<Set> || moves_words<Set>) {
            using steps = std::conditional_t<
                moves_lanes<Set>,
                vector_partition<T, Compare, vector_ops<Set>, geometry::block_slack>,
                word_partition<T, Compare, vector_ops<Set>, geometry::block_slack>>;
            const bool is_special = moves_words<Set>   ? keys::has_nan_or_zero(pivot)
                                    : side == ties::up ? keys::has_nan_key(pivot)
                                                       : !keys::has_successor(pivot);
            if (keys::on_whole_words(pivot) && !is_special && runs<Set>()) [[likely]] {
                Traits::took(moves_lanes<Set> ? "partition_by_lanes" : "partition_by_words");
                entry<Set, &steps::partition>::call(pivot, side, next, last, low, high, ahead);
                return true;
            }
        }
        return false;
    }

    // A call, which keeps a push small enough to inline.
    SIMD_QUICKHEAP_NOINLINE static std::size_t count_greater(const sort_key_type* sort_keys,
                                                             std::size_t count,
                                                             sort_key_type sort_key) noexcept {
        SIMD_QUICKHEAP_ASSERT(count != 0 && sort_keys[count - 1] <= sort_key);
        if (!on_vectors()) [[unlikely]] {
            return scalar::count_greater(sort_keys, count, sort_key);
        }
        Traits::took("scan_by_lanes");
        return count_greater_sort_keys<ops, geometry::scan_width>(sort_keys, sort_key);
    }
};

// Picks the kernel. A class and not an alias, so that naming it does not yet need a complete T.
template <class T, class Compare, class Traits>
struct kernel_for : scalar_kernel<T, Compare, Traits> {};

template <class T, class Compare, class Traits>
    requires(Traits::instruction_set != isa::scalar) &&
            (key_traits<T, Compare>::reach != sort_key_reach::none)
struct kernel_for<T, Compare, Traits> : vector_kernel<T, Compare, Traits> {};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
