// Removes the elements that a predicate condemns, wherever they lie.
#pragma once

#include <cstddef>

#include "../base/erase_from.hpp"
#include "../base/failure.hpp"
#include "bucket.hpp"
#include "quickheap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A condemned element is never compared again.
template <class T, class Allocator, class Kernel>
class eraser {
    using heap_type = quickheap<T, Allocator, Kernel>;
    using layers_type = typename heap_type::layers_type;

public:
    // The top goes last, so that a throw always leaves one.
    template <class Compare, class Predicate>
    static void erase_if(Compare& compare, heap_type& heap, Predicate& condemns) {
        if (heap.empty()) return;
        heap.front_.erase_behind_top(condemns);
        heap.front_.erase_in_backlog(condemns);
        if (heap.in_layers_ != 0) {
            layers_type& all = *heap.layers_;
            const auto recount = [&] { heap.in_layers_ = all.size(); };
            detail::on_failure(
                [&] {
                    detail::erase_from<1>(all.memory(), all.waiting().first, all.waiting().last,
                                          condemns);
                    for (std::size_t layer = 0; layer < all.count(); ++layer) {
                        erase_in_bucket(all, all.bucket_of(layer), condemns);
                    }
                    erase_upper_pivots(all, condemns);
                },
                recount);
            recount();
            erase_lowest_pivot(compare, heap, condemns);
            all.catch_up(compare);
        }
        heap.prepare_pop(compare);
        if (condemns(heap.top())) heap.drop_top();
    }

    // Erases until the element behind the top is spared, or the top is the last. drop_top() is
    // then safe, and leaves a spared element on top.
    template <class Compare, class Predicate>
    SIMD_QUICKHEAP_INLINE static void erase_up_to_second(Compare& compare, heap_type& heap,
                                                         Predicate& condemns) {
        for (auto& front = heap.front_;;) {
            if (front.begin() + 1 != front.end()) [[likely]] {
                if (!condemns(front.begin()[1])) return;
                front.drop_second();
            } else if (heap.more_behind_front()) {
                refill_and_erase(compare, heap, condemns);
            } else {
                return;
            }
        }
    }

private:
    // One pass over the new front costs less than a mispredicted branch for each condemned element.
    template <class Compare, class Predicate>
    SIMD_QUICKHEAP_NOINLINE static void refill_and_erase(Compare& compare, heap_type& heap,
                                                         Predicate& condemns) {
        heap.refill(compare);
        heap.front_.erase_behind_top(condemns);
    }

    template <class Predicate>
    static void erase_in_bucket(layers_type& all, bucket<T>& source, Predicate& condemns) {
        const auto close_gaps = [&] {
            source.recount();
            source.repair(all.pool(), source.head());
        };
        detail::on_failure(
            [&] {
                for (block<T>* at = source.head(); at != nullptr; at = at->next) {
                    detail::erase_from<1>(all.memory(), at->first, at->last, condemns);
                }
            },
            close_gaps);
        close_gaps();
    }

    // A bucket that loses its pivot joins the one below. From the bottom up, so that no bucket is
    // moved twice.
    template <class Predicate>
    static void erase_upper_pivots(layers_type& all, Predicate& condemns) {
        for (std::size_t layer = all.count() - 1; layer-- > 0;) {
            if (!condemns(all.pivots()[layer])) continue;
            const bucket<T> upper = all.bucket_of(layer);
            bucket<T>& lower = all.bucket_of(layer + 1);
            block<T>* const seam = lower.tail();
            lower.splice(upper);
            all.remove(layer, [](T&) {});
            all.bucket_of(layer).repair(all.pool(), seam);
        }
    }

    // The front's last element can stand in for that pivot. Failing one, the pivot joins the front.
    template <class Compare, class Predicate>
    static void erase_lowest_pivot(Compare& compare, heap_type& heap, Predicate& condemns) {
        auto& front = heap.front_;
        if (front.size() == 1) {
            heap.refill(compare);
            if (condemns(front.begin()[1])) front.drop_second();
            return;
        }
        layers_type& all = *heap.layers_;
        const std::size_t layer = all.count() - 1;
        T& stand_in = front.end()[-1];
        const auto rank = Kernel::geometry::keys::rank(stand_in);
        if (condemns(all.pivots()[layer])) {
            all.replace_pivot(layer, stand_in, rank);
            front.truncate(front.size() - 1);
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
