// Pushes many elements at the speed of a split: it splits them by each pivot in turn, from the
// highest layer, where most of them belong.
#pragma once

#include <array>
#include <cstddef>

#include "../base/arithmetic.hpp"
#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "../base/plain.hpp"
#include "../kernel/seam.hpp"
#include "bucket.hpp"
#include "quickheap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// For plain elements whose comparisons cannot throw. An object holds one load of them.
template <class T, class Allocator, class Kernel>
class bulk_push {
    using heap_type = quickheap<T, Allocator, Kernel>;
    using geometry = typename Kernel::geometry;

    static constexpr std::size_t capacity = 8192 / sizeof(T);
    // Fewer elements enter faster one by one.
    static constexpr std::size_t min_length = geometry::front_capacity / 4;

public:
    template <class Compare>
    static void push(Compare& compare, heap_type& heap, const T* first, std::size_t count) {
        while (count != 0) {
            // No longer than the queue, or the pivots would say little about it.
            const std::size_t fitting = smaller(heap.size(), capacity);
            const std::size_t taken = smaller(count, larger(fitting, min_length));
            if (heap.in_layers_ == 0 || taken < min_length ||
                !push_load(compare, heap, first, taken)) {
                for (std::size_t i = 0; i < taken; ++i) {
                    T element = heap.memory().make(first[i]);
                    heap.push(compare, element);
                }
            }
            first += taken;
            count -= taken;
        }
    }

private:
    // Copies the elements, because kernels load whole vectors past the end.
    bulk_push(heap_type& heap, const T* first, std::size_t count) {
        T* const start = reinterpret_cast<T*>(storage_.data());
        heap.memory().construct_from(start, first, count);
        rest_ = {start, start + count, start + capacity + geometry::block_slack + 1};
    }

    // Pushes all or none: none if too many belong in the front, or after a throw.
    template <class Compare>
    static bool push_load(Compare& compare, heap_type& heap, const T* first, std::size_t count) {
        // Inserting into the front is the slow way in, so first narrow what it stands for.
        const std::size_t kept = larger<std::size_t>(2, heap.size() / count * 4);
        if (heap.front_.size() > 2 * kept) heap.spill(kept);
        heap.layers_->catch_up(compare, count);
        bulk_push load(heap, first, count);
        if (!load.descend(compare, *heap.layers_, 0, heap.front_.spare())) {
            Kernel::traits::took(path::bulk_refused);
            return false;
        }
        Kernel::traits::took(path::bulk_push);
        heap.in_layers_ += count - load.rest_.size();
        for (T* at = load.rest_.first; at != load.rest_.last; ++at) {
            heap.insert_into_front(compare, *at);
        }
        return true;
    }

    // Appends the elements to their buckets, and leaves those below every pivot in rest_, if they
    // are at most max_rest. One frame a layer, each able to undo its own appends.
    bool descend(auto& compare, auto& all, std::size_t layer, std::size_t max_rest) {
        if (rest_.empty() || layer == all.count()) return rest_.size() <= max_rest;
        bucket<T>& target = all.bucket_of(layer);
        const chain<T> earlier = target;
        T* const earlier_last = target.tail()->last;
        const auto undo = [&] { target.roll_back(all.pool(), earlier, earlier_last); };
        bool fits = false;
        detail::on_failure(
            [&] {
                split_off(compare, all.pool(), all.pivots()[layer], target);
                fits = descend(compare, all, layer + 1, max_rest);
            },
            undo);
        if (!fits) undo();
        return fits;
    }

    // In place: the writing never overtakes the reading.
    void split_off(auto& compare, auto& pool, T& pivot, bucket<T>& target) {
        T* next = rest_.first;
        T* const last = rest_.last;
        rest_.last = rest_.first;
        while (next != last) {
            if (target.tail()->room() <= geometry::block_slack) target.extend(pool);
            Kernel::template split<ties::up>(compare, pool.memory(), pivot, next, last, rest_,
                                             *target.tail(), 0);
        }
    }

    alignas(line_bytes)
        std::array<std::byte, (capacity + geometry::block_slack + 1) * sizeof(T)> storage_;
    run<T> rest_{};
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
