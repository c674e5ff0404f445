// The algorithm.
//
//     layer 0     pivot | block -> block -> block -> block      pops last
//     layer 1     pivot | block -> block
//     layer 2     pivot | block
//     front       a short sorted array                          pops first
//
// A layer is one pivot and a bucket of the elements that pop after it and before the next pivot up.
// A push appends to the layer where it belongs, perhaps by way of the inbox, or below every pivot
// inserts into the front; a crowded front spills into a new layer. A pop takes the front's first
// element. Before it takes the last, it splits the lowest bucket until that is short, and sorts it
// into the front. So the front is empty only when the queue is. A small queue has no layers: see
// flat.hpp. A large one splits its long buckets before a pop needs them: see split_ahead.hpp.
//
// Ties pop in push order because every step keeps one invariant: equivalent elements lie in pop
// order, front before layers, lower layer before upper, pivot before bucket, and left to right.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "../base/path.hpp"
#include "bucket.hpp"
#include "push.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Holds no comparator: the calls that compare are handed one.
template <class T, class Allocator, class Kernel>
class quickheap : public pushing_heap<T, Allocator, Kernel> {
    using base = pushing_heap<T, Allocator, Kernel>;
    using base::front_;
    using base::in_layers_;
    using base::insert_into_front;
    using base::layers_;
    using base::pacing_;
    using base::spill;

public:
    using base::base;
    using base::memory;
    using base::top;
    using typename base::layers_type;
    using typename base::memory_type;

    // Makes drop_top() safe. Never compares the top, whose pointee may be gone by now.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void prepare_pop(Compare& compare) {
        if (front_.begin() + 1 == front_.end() && more_behind_front()) [[unlikely]] {
            refill(compare);
        }
    }

    // How often drop_top() may be called after prepare_pop().
    std::size_t prepared() const noexcept { return front_.size() - (more_behind_front() ? 1 : 0); }

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept { front_.drop_top(); }

    template <class Compare>
    SIMD_QUICKHEAP_INLINE T replace_top(Compare& compare, T& element) {
        prepare_pop(compare);
        if (this->is_cramped()) [[unlikely]] {
            this->grow(compare, true);
            prepare_pop(compare);
        }
        const bool placed = this->push_to_layers(compare, element);
        T departing(std::move(top()));
        drop_top();
        if (!placed) {
            detail::on_failure(
                [&]() SIMD_QUICKHEAP_INLINE_LAMBDA { insert_into_front(compare, element); },
                [&] {
                    // Only a move that throws can have taken its room.
                    if (front_.room_before()) front_.push_top(departing);
                });
        }
        return departing;
    }

private:
    template <class, class, class>
    friend class builder;
    template <class, class, class>
    friend class eraser;
    friend inspector;

    bool more_behind_front() const noexcept { return in_layers_ != 0 || front_.has_backlog(); }

    // Precondition: the front holds only the top. Fills it up behind that.
    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void refill(Compare& compare) {
        if (in_layers_ == 0 && this->refill_from_backlog(compare)) return;
        layers_type& all = *layers_;
        std::size_t wanted = pacing_.refill_size(in_layers_);
        std::size_t passing = wanted;
        if constexpr (Kernel::geometry::has_inbox) {
            passing += all.waiting().size();
            if (!all.waiting().empty()) all.waiting().file(compare, all);
        }
        if (in_layers_ > Kernel::geometry::tuning.max_unsplit) {
            all.work_ahead(compare, all.is_behind() ? unlimited : passing);
            if (all.is_behind()) wanted = smaller(wanted, layers_type::refill_while_behind);
        }
        const bool sorted = all.split_until_ready(compare, wanted);
        const std::size_t layer = all.count() - 1;
        bucket<T>& source = all.lowest();
        T* const first = source.head()->first;
        // Of a long sorted bucket, the front takes the start, and the next element becomes the
        // pivot.
        const bool whole = all.fits(source, wanted);
        const std::size_t count =
            whole ? source.size() : smaller(wanted, source.head()->size() - 1);
        const auto next_rank =
            whole ? all.ranks()[layer] : Kernel::geometry::keys::rank(first[count]);
        alignas(line_bytes) std::array<std::int32_t, Kernel::geometry::sort_width> order;
        if (!sorted) Kernel::sort(compare, first, count, all.view(), order.data());

        // Only a move can throw from here on.
        temporary<T, memory_type> old_top(memory(), std::move(top()));
        drop_top();
        if (sorted) {
            front_.fill(first, count);
        } else {
            front_.fill(first, order.data(), count);
        }
        front_.push_top(all.pivots()[layer]);
        front_.push_top(old_top.get());
        in_layers_ -= count + 1;
        pacing_.note_refill(in_layers_ != 0);
        if (sorted) Kernel::traits::took(path::refill_sorted);
        if (whole) {
            all.discard_lowest();
        } else {
            Kernel::traits::took(path::refill_in_part);
            all.replace_pivot(layer, first[count], next_rank);
            source.drop_first(all.pool(), count + 1);
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
