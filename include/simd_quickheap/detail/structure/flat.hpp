// A small queue, which lies flat in the front's buffer: the sorted front, then an unsorted backlog.
//
// A push that pops after the whole front is appended. A spill only moves the border between the
// two, and a refill sorts the backlog's earliest into place. The buffer grows as a vector's does,
// until there are enough elements to pay for layers.
#pragma once

#include <cstddef>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/path.hpp"
#include "../base/plain.hpp"
#include "../order/before.hpp"
#include "../order/search.hpp"
#include "backlog.hpp"
#include "storage.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each member but spill() is for a queue with no element in layers.
template <class T, class Allocator, class Kernel>
class flat_heap : public storage<T, Allocator, Kernel> {
    using base = storage<T, Allocator, Kernel>;

public:
    using base::base;

protected:
    using base::front_;
    using base::in_layers_;
    using base::layers_;
    using base::pacing_;

    // Whether a push that does not lead may go straight to an insertion. That takes any place, and
    // costs less than a mispredicted look at the back. Also for a queue with layers.
    SIMD_QUICKHEAP_INLINE bool inserts_at_once() const noexcept {
        return front_.size() < crowded() && !front_.has_backlog() && !pacing_.appending();
    }

    // Precondition: not empty.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool follows_front(Compare& compare, T& element) {
        return !detail::before(compare, element, front_.end()[-1]);
    }

    // Whether to append the element. Shortens a front that is too long to insert into.
    // Precondition: not empty.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool goes_to_back(Compare& compare, T& element) {
        if (follows_front(compare, element)) return true;
        // Without room, the element may yet lead, and falling keys should stay sorted.
        if (front_.size() < crowded() || !front_.room_before()) return false;
        const std::size_t share = front_share();
        if (!pacing_.growing() && front_.size() < share) return false;
        front_.set_size(pacing_.growing() ? 2 : larger(crowded(), share) - 2);
        return follows_front(compare, element);
    }

    // Whether sliding would come too often.
    bool is_nearly_full() const noexcept {
        return is_tiny() ? front_.spare() == 0 : 4 * front_.spare() <= front_.capacity();
    }

    // Whether replace_top would slide the backlog at nearly every call.
    SIMD_QUICKHEAP_INLINE bool is_cramped() const noexcept {
        return (front_.has_backlog() || pacing_.appending()) && !front_.room_behind() &&
               in_layers_ == 0 && !is_tiny() && 4 * front_.spare() < front_.capacity();
    }

    // These two make room at one end. Precondition: there is a spare slot.
    void slide(bool at_back) {
        front_.slide(front_.spare() - room_behind(front_.spare(), at_back));
    }

    // May move the queue to layers instead.
    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void grow(Compare& compare, bool at_back) {
        const std::size_t capacity = front_.capacity();
        const std::size_t most =
            layers_ != nullptr ? Kernel::geometry::front_capacity : Kernel::geometry::flat_capacity;
        if (capacity >= most) return move_to_layers(compare);
        // Faster while that wastes few bytes.
        const std::size_t early = smaller(larger<std::size_t>(8, 4 * capacity), 512 / sizeof(T));
        const std::size_t wanted =
            smaller(larger(larger<std::size_t>(2, 2 * capacity), early), most);
        front_.set_capacity(wanted, room_behind(wanted - front_.size_with_backlog(), at_back));
    }

    // False if the backlog was too long, as a copy's may be, and has moved to layers.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool refill_from_backlog(Compare& compare) {
        const std::size_t count = detail::length(front_.end(), front_.backlog_end());
        if (count > Kernel::geometry::flat_capacity) [[unlikely]] {
            move_to_layers(compare);
            return false;
        }
        front_.set_size(front_.size() + backlog<T, Kernel>::sort_first(compare, this->memory(),
                                                                       front_.end(), count));
        pacing_.note_refill(true);
        return true;
    }

    // Moves all but the first `kept` elements of the front into a new lowest layer. Precondition:
    // there is no backlog.
    SIMD_QUICKHEAP_NOINLINE void spill(std::size_t kept) {
        this->need_layers().add_sorted(front_.begin() + kept, front_.end());
        keep_first(kept);
    }

private:
    // The backlog pays sooner for larger elements, which shift slower, and for those with a rank,
    // which sort faster.
    static constexpr std::size_t crowded() noexcept {
        constexpr bool ranked = Kernel::geometry::keys::reach != rank_reach::none;
        constexpr bool late = ranked ? sizeof(T) <= 8 : cheap_to_copy<T> || sizeof(T) <= 16;
        return late ? Kernel::crowded_front : smaller<std::size_t>(24, Kernel::crowded_front);
    }

    // How long the front should stay, so that each refill's pass over the backlog serves enough
    // pops: a third of all, or half of a few.
    std::size_t front_share() const noexcept {
        const std::size_t all = front_.size_with_backlog();
        return larger(all / 3, smaller(all / 2, Kernel::geometry::least_crowded));
    }

    // Such a buffer is used to the last slot.
    bool is_tiny() const noexcept {
        return front_.is_local() || front_.capacity() * sizeof(T) <= line_bytes;
    }

    // How much of the spare room goes behind the elements.
    std::size_t room_behind(std::size_t spare, bool at_back) const noexcept {
        if (front_.has_backlog()) return at_back ? spare - spare / 4 : spare / 2;
        return !at_back ? 0 : pacing_.appending() ? spare : spare - spare / 4;
    }

    // Never compares the top.
    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void move_to_layers(Compare& compare) {
        if (front_.has_backlog()) {
            Kernel::traits::took(path::backlog_to_layers);
            const std::size_t kept = smaller<std::size_t>(2, front_.size());
            T* const first = front_.begin() + kept;
            T* const pivot = first != front_.end()
                                 ? first
                                 : detail::earliest(compare, first, front_.backlog_end());
            this->need_layers().add_layer_of(first, pivot, front_.backlog_end());
            keep_first(kept);
        } else {
            spill(2);
        }
        this->shorten_buffer();
    }

    void keep_first(std::size_t kept) {
        in_layers_ += front_.size_with_backlog() - kept;
        pacing_.note_spill();
        front_.truncate(kept);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
