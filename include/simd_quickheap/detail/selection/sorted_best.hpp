// Inserts into a short sorted array, whose worst element drops out if it is full.
#pragma once

#include "../kernel/vector/kernel.hpp"
#include "threshold.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Up to this k, inserting costs less than the cuts of an unsorted array, and than the elements that
// their lagging bound lets in.
inline constexpr std::size_t max_sorted_k = 16;

// A row's filter reads this many numbers at a time. It is asked for at most `max_wanted` that pass,
// and finishes the group that has the last. So a batch has at most `max_passing` elements.
inline constexpr std::ptrdiff_t filter_group = 32;
inline constexpr std::size_t max_wanted = 64;
inline constexpr std::size_t max_passing = max_wanted + filter_group;

// Each of these moves from the element, unless it returns false or the comparator throws.

// For an order that cannot throw. Touching every element costs less than a mispredicted branch.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE bool insert_by_swaps(Compare& compare, run<T>& best, std::size_t k,
                                           T& element) {
    T* const last = best.last;
    const bool is_full = best.size() == k;
    const bool is_nan = key_traits<T, Compare>::has_nan_key(element);
    in_registers<T> carried(std::addressof(element));
    bool has_entered = false;
    for (T* at = is_nan ? last : best.first; at != last; ++at) {
        has_entered = detail::before<not_nan::first>(compare, element, *at);
        in_registers<T> own(at);
        own.swap_if(has_entered, carried);
        own.store(at);
    }
    if (is_full) return has_entered;
    carried.store(best.last++);
    return true;
}

// Also without branches, but all comparisons come before the first move.
template <class T, class Compare>
SIMD_QUICKHEAP_INLINE bool insert_by_counting(Compare& compare, run<T>& best, std::size_t k,
                                              T& element) {
    T* const first = best.first;
    std::size_t place = best.size();
    for (T *at = first, *last = best.last; at != last; ++at)
        place -= opaque<std::size_t>(detail::before(compare, element, *at));
    if (place == k) return false;
    best.last += best.size() == k ? 0 : 1;
    for (std::size_t i = best.size() - 1; i != 0; --i)
        detail::copy_bytes(first + i, first + i - opaque<std::size_t>(i > place));
    detail::put(first + place, element);
    return true;
}

// A binary search, which takes the fewest comparisons.
template <class T, class Compare, class Memory>
SIMD_QUICKHEAP_INLINE bool insert_by_halves(Compare& compare, Memory& memory, run<T>& best,
                                            std::size_t k, T& element) {
    T* const first = best.first;
    T* const last = best.last;
    const bool is_full = best.size() == k;
    T* const place = first + detail::first_where(best.size(), [&](std::size_t i) {
                         return detail::before(compare, element, first[i]);
                     });
    if (is_full && place == last) return false;
    if (!is_full) {
        memory.construct(last, std::move(place == last ? element : last[-1]));
        best.last = last + 1;
        if (place == last) return true;
    }
    for (T* at = last - 1; at != place; --at) memory.assign(at, at[-1]);
    memory.assign(place, element);
    return true;
}

template <class T, class Compare, class Memory>
SIMD_QUICKHEAP_INLINE bool insert_among_best(Compare& compare, [[maybe_unused]] Memory& memory,
                                             run<T>& best, std::size_t k, T& element) {
    if constexpr (fits_registers<T> && key_traits<T, Compare>::in_words) {
        return detail::insert_by_swaps(compare, best, k, element);
    } else if constexpr (cheap_to_compare<T, Compare> && cheap_to_copy<T>) {
        return detail::insert_by_counting(compare, best, k, element);
    } else {
        return detail::insert_by_halves(compare, memory, best, k, element);
    }
}

// Collects plain elements, to insert them all at once. The kernel must run on vectors.
template <class T, class Kernel>
class sorted_batch {
public:
    SIMD_QUICKHEAP_INLINE void add(const T& element) noexcept {
        detail::put(first() + count_++, element);
    }

    template <class Compare, class Memory>
    SIMD_QUICKHEAP_NOINLINE void insert_among(Compare& compare, Memory& memory, run<T>& best,
                                              std::size_t k) {
        T* next = first();
        T* const last = next + count_;
        while (last - next >= least_sorted) {
            Kernel::traits::took("insert_by_sorting");
            // The old elements go first, and so win ties.
            T* const start = next - best.size();
            // Opaque, or this loop would become a call.
            for (std::size_t i = 0; i != best.size(); ++i)
                detail::put(start + i, *detail::opaque(best.first + i));
            const std::size_t count = smaller(detail::length(start, last), narrow_network);
            alignas(line_bytes) std::array<std::int32_t, Kernel::geometry::sort_width> order;
            Kernel::sort(compare, start, count, {}, order.data());
            best.last = best.first + smaller(count, k);
            detail::gather(best.first, start, order.data(), best.size());
            next = start + count;
        }
        for (; next != last; ++next) detail::insert_among_best(compare, memory, best, k, *next);
    }

private:
    // One sort of the narrowest network takes as long as this many insertions.
    static constexpr std::ptrdiff_t least_sorted = 10;
    static constexpr std::size_t narrow_network = 32;

    T* first() noexcept { return reinterpret_cast<T*>(room_.data()) + max_sorted_k; }

    alignas(line_bytes) std::array<std::byte, (max_sorted_k + max_passing) * sizeof(T) +
                                                  Kernel::geometry::overread_bytes> room_;
    std::size_t count_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
