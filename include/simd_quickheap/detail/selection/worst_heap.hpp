// Finds the worst of the best k in an unsorted array, and moves no element.
//
// It keeps the indices of the best k in a binary heap with the worst on top, and catches up with
// the elements that were appended since the last call. Equivalent elements lie in push order, so
// the index also breaks ties.
#pragma once

#include "../structure/quickselect.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Its owner assigns a new one whenever the elements have moved.
template <class T, class Compare>
class worst_heap {
public:
    bool is_up_to_date(const run<T>& array) const noexcept { return examined_ == array.size(); }
    T& worst(const run<T>& array) const noexcept { return array.first[worst_]; }

    // Once the array has k elements, `room` must hold k indices, and keep them between calls.
    void update(Compare& compare, const run<T>& array, std::size_t k, void* room) {
        T* const first = array.first;
        if (array.size() < k) {
            for (; examined_ != array.size(); ++examined_) {
                if (!detail::before(compare, first[examined_], first[worst_])) worst_ = examined_;
            }
            return;
        }
        if (array.size() - 1 != static_cast<index_for<T>>(array.size() - 1))
            throw_length_error(
                "top_k: worst() takes k up to 2^31 for elements of under four bytes");
        auto* const heap = static_cast<index_for<T>*>(room);
        // After a throw, the next call starts anew.
        std::size_t next = std::exchange(examined_, 0);
        worst_ = 0;
        if (next < k) {
            for (next = k; next-- != 0;) sift_down(compare, first, heap, k, next, next);
            next = k;
        }
        for (; next != array.size(); ++next) {
            if (detail::before(compare, first[next], first[heap[0]]))
                sift_down(compare, first, heap, k, 0, next);
        }
        examined_ = next;
        worst_ = to_size(heap[0]);
    }

private:
    SIMD_QUICKHEAP_INLINE static bool is_worse(Compare& compare, T* first, std::size_t a,
                                               std::size_t b) {
        return detail::before(compare, first[larger(a, b)], first[smaller(a, b)]) == (a < b);
    }

    // Puts the index `own` into the subtree whose root is `hole`.
    static void sift_down(Compare& compare, T* first, auto* heap, std::size_t k, std::size_t hole,
                          std::size_t own) {
        for (std::size_t child; (child = 2 * hole + 1) < k; hole = child) {
            if (child + 1 != k)
                child += opaque<std::size_t>(
                    is_worse(compare, first, to_size(heap[child + 1]), to_size(heap[child])));
            if (is_worse(compare, first, own, to_size(heap[child]))) break;
            heap[hole] = heap[child];
        }
        heap[hole] = static_cast<index_for<T>>(own);
    }

    std::size_t examined_ = 0;
    std::size_t worst_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
