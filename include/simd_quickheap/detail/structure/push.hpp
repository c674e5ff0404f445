// Finds a new element its place: in a layer, in the front or in the backlog.
#pragma once

#include <cstddef>
#include <utility>

#include "../base/compiler.hpp"
#include "../base/path.hpp"
#include "../base/plain.hpp"
#include "../kernel/seam.hpp"
#include "../order/before.hpp"
#include "flat.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator, class Kernel>
class pushing_heap : public flat_heap<T, Allocator, Kernel> {
    using base = flat_heap<T, Allocator, Kernel>;

public:
    using base::base;
    using base::top;
    using typename base::layers_type;
    using typename base::memory_type;

    // Moves from the element, which must not be one of the queue's own. Only the shortest ways are
    // written here: g++ inlines a push only while it stays this small, and that is worth a sixth.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void push(Compare& compare, T& element) {
        static_assert(kernel<Kernel, T, Compare, memory_type, typename Kernel::rank_type>);
        if (push_to_layers(compare, element)) return;
        if (!has_several_fields() && push_as_top(compare, element)) return;
        push_to_front<passed<T>>(compare, detail::pass(element));
    }

    // Pushes copies of a range's first elements, as long as the inbox can take them. Returns how
    // many.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE std::size_t push_to_inbox(Compare& compare, T* first, std::size_t count) {
        if (in_layers_ == 0) return 0;
        const auto pivots = layers_->view();
        const std::size_t most = smaller(count, layers_->waiting().room());
        std::size_t taken = 0;
        while (taken != most &&
               !Kernel::precedes_pivots(compare, first[taken],
                                        Kernel::geometry::keys::rank(first[taken]), pivots)) {
            ++taken;
        }
        layers_->waiting().add_run(this->memory(), first, taken);
        in_layers_ += taken;
        return taken;
    }

protected:
    using base::front_;
    using base::in_layers_;
    using base::layers_;
    using base::pacing_;
    using base::spill;

    // False if the element belongs in the front.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool push_to_layers(Compare& compare, T& element) {
        if (in_layers_ == 0) return false;
        layers_type& all = *layers_;
        using keys = typename Kernel::geometry::keys;
        const auto rank = keys::rank(element);
        if constexpr (keys::reach != rank_reach::leading) {
            if (Kernel::precedes_pivots(compare, element, rank, all.view())) return false;
        } else if (const auto lowest = all.ranks()[all.count() - 1]; rank <= lowest) {
            if (rank < lowest ||
                precedes_by_fields<passed<T>>(compare, detail::pass(element), rank)) {
                return false;
            }
        }
        if constexpr (Kernel::geometry::has_inbox) {
            if (all.waiting().is_full()) [[unlikely]] {
                all.empty_inbox(compare);
            }
            all.waiting().add(element);
        } else {
            all.work_ahead(compare, 1);
            const std::size_t layer =
                all.count() == 1 ? 0
                                 : Kernel::count_later_pivots(compare, element, rank, all.view());
            all.bucket_of(layer).append(all.pool(), std::move(element));
        }
        ++in_layers_;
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

private:
    // Comparing those would make a push too long to inline, so it happens in calls.
    static constexpr bool has_several_fields() noexcept {
        using keys = typename Kernel::geometry::keys;
        return keys::reach != rank_reach::none && !keys::one_number;
    }

    template <class Element>
    SIMD_QUICKHEAP_NOINLINE bool precedes_by_fields(auto& compare, Element element, auto rank) {
        return Kernel::precedes_pivots(compare, element, rank, layers_->view());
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
            layers_->work_ahead(compare, front_.size());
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
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
