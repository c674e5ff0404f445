// The algorithm.
//
//     layer 0     pivot | block -> block -> block -> block      pops last
//     layer 1     pivot | block -> block
//     layer 2     pivot | block
//     front       a short sorted array                          pops first
//
// A layer is one pivot and a bucket of the elements that pop after it and before the next pivot up.
// A push appends to the layer where it belongs, or below every pivot inserts into the front; a
// crowded front spills into a new layer. A pop takes the front's first element. Before it takes the
// last, it splits the lowest bucket until that is short, and sorts it into the front. So the front
// is empty only when the queue is. A small queue has no layers: see flat.hpp.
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
#include "../kernel/seam.hpp"
#include "../order/before.hpp"
#include "bucket.hpp"
#include "flat.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Holds no comparator: the calls that compare are handed one.
template <class T, class Allocator, class Kernel>
class quickheap : public flat_heap<T, Allocator, Kernel> {
    using base = flat_heap<T, Allocator, Kernel>;
    using base::front_;
    using base::in_layers_;
    using base::layers_;
    using base::pacing_;
    using base::spill;
    using typename base::layers_type;
    using typename base::memory_type;

public:
    using base::base;
    using base::memory;
    using base::top;

    // Moves from the element, which must not be one of the queue's own. Only the shortest ways are
    // written here: g++ inlines a push only while it stays this small, and that is worth a sixth.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void push(Compare& compare, T& element) {
        static_assert(kernel<Kernel, T, Compare, memory_type, typename Kernel::rank_type>);
        if (push_to_layers(compare, element)) return;
        if (!has_several_fields() && push_as_top(compare, element)) return;
        push_to_front<passed<T>>(compare, detail::pass(element));
    }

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
        const bool placed = push_to_layers(compare, element);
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
    friend class bulk_push;
    template <class, class, class>
    friend class eraser;
    friend inspector;

    // Comparing those would make a push too long to inline, so it happens in calls.
    static constexpr bool has_several_fields() noexcept {
        using keys = typename Kernel::geometry::keys;
        return keys::reach != rank_reach::none && !keys::one_number;
    }

    bool more_behind_front() const noexcept { return in_layers_ != 0 || front_.has_backlog(); }

    // False if the element belongs in the front.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool push_to_layers(Compare& compare, T& element) {
        if (in_layers_ == 0) return false;
        layers_type& all = *layers_;
        using keys = typename Kernel::geometry::keys;
        const auto rank = keys::rank(element);
        std::size_t layer = 0;
        if constexpr (keys::reach != rank_reach::leading) {
            if (Kernel::precedes_pivots(compare, element, rank, all.view())) return false;
            layer = layer_of(compare, element, rank);
        } else {
            if (rank < all.ranks()[all.count() - 1]) return false;
            layer = layer_by_fields<passed<T>>(compare, detail::pass(element), rank);
            if (layer == all.count()) return false;
        }
        all.bucket_of(layer).append(all.pool(), std::move(element));
        ++in_layers_;
        return true;
    }

    // Precondition: the element does not precede every pivot.
    SIMD_QUICKHEAP_INLINE std::size_t layer_of(auto& compare, T& element, auto rank) {
        layers_type& all = *layers_;
        // Where nearly all pushes go to the highest layer, a predicted branch is faster than the
        // scan.
        if (all.count() == 1 ||
            (pacing_.growing() && !Kernel::precedes_pivots(compare, element, rank, all.view(1)))) {
            Kernel::traits::took(path::push_to_highest_layer);
            return 0;
        }
        return Kernel::count_later_pivots(compare, element, rank, all.view());
    }

    // The number of layers if the element belongs in the front.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE std::size_t layer_by_fields(auto& compare, Element element, auto rank) {
        if (Kernel::precedes_pivots(compare, element, rank, layers_->view())) {
            return layers_->count();
        }
        return layer_of(compare, element, rank);
    }

    // Whether the element would be the new top.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool would_lead(Compare& compare, T& element) const {
        return front_.empty() || detail::before(compare, element, top());
    }

    // False if the element would not lead, or there is no room before the front.
    SIMD_QUICKHEAP_INLINE bool push_as_top(auto& compare, T& element) {
        if (!front_.room_before() || !would_lead(compare, element)) return false;
        front_.push_top(element);
        return true;
    }

    // Allocates nothing. Precondition: there is room before the front.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void insert_into_front(Compare& compare, T& element) {
        if (would_lead(compare, element)) {
            front_.push_top(element);
        } else if (!this->inserts_at_once() && in_layers_ == 0 &&
                   this->goes_to_back(compare, element)) {
            if (!front_.room_behind()) this->slide(true);
            front_.append(element);
        } else {
            insert_behind_top(compare, element);
        }
    }

    SIMD_QUICKHEAP_INLINE void insert_behind_top(auto& compare, T& element) {
        pacing_.note_landing(front_.insert_behind_top(compare, element));
    }

    // Kept short, with all that is rare in calls of its own.
    template <class Element, class Compare>
    SIMD_QUICKHEAP_NOINLINE void push_to_front(Compare& compare, Element element) {
        detail::receive<Element>(element);
        if (has_several_fields() && push_as_top(compare, element)) return;
        if (this->inserts_at_once()) [[likely]] {
            if (front_.room_before()) [[likely]] {
                return insert_behind_top(compare, element);
            }
        } else if (Kernel::geometry::keys::ranks_all && front_.room_behind() && !front_.empty() &&
                   this->follows_front(compare, element)) {
            // Only where a second look at the back, if this one fails, costs next to nothing.
            return front_.append(element);
        }
        push_to_long_front<Element>(compare, detail::pass(element));
    }

    template <class Element, class Compare>
    SIMD_QUICKHEAP_NOINLINE void push_to_long_front(Compare& compare, Element element) {
        detail::receive<Element>(element);
        const bool at_back =
            in_layers_ == 0 && !front_.empty() && this->goes_to_back(compare, element);
        if (at_back && front_.room_behind()) return front_.append(element);
        // One call for all: with two, g++ 12 sends the element through memory, which stalls.
        if (at_back || !front_.room_before() || should_spill(compare, element)) [[unlikely]] {
            make_room_and_push<Element>(compare, detail::pass(element), at_back);
        } else {
            insert_behind_top(compare, element);
        }
    }

    SIMD_QUICKHEAP_INLINE bool should_spill(auto& compare, T& element) {
        constexpr std::size_t deep = Kernel::crowded_front / 4;
        return in_layers_ != 0 && front_.size() >= Kernel::crowded_front &&
               pacing_.note_push(!detail::before(compare, element, front_.begin()[deep]));
    }

    template <class Element, class Compare>
    SIMD_QUICKHEAP_NOINLINE void make_room_and_push(Compare& compare, Element element,
                                                    bool at_back) {
        if (in_layers_ != 0) {
            if (front_.room_before()) Kernel::traits::took(path::early_spill);
            // Keeping few sends most of the next pushes to the layers.
            spill(2);
        } else if (this->is_nearly_full()) {
            this->grow(compare, at_back);
        } else {
            this->slide(at_back);
        }
        if (at_back && in_layers_ == 0) return front_.append(element);
        push(compare, element);
    }

    // Precondition: the front holds only the top. Fills it up behind that.
    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void refill(Compare& compare) {
        if (in_layers_ == 0 && this->refill_from_backlog(compare)) return;
        layers_type& all = *layers_;
        const std::size_t wanted = pacing_.refill_size(in_layers_);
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
