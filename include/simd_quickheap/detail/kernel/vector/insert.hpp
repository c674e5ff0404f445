// Inserts into the front without a branch on the position.
#pragma once

#include "../../order/lane_order.hpp"
#include "element_lanes.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each lane keeps its element, takes the next lane's, or takes the new one. Vectors are counted
// from the front's end, so that each load is served straight from the previous insertion's store.
template <class T, class Compare, class Traits, class Ops>
class vector_insert {
    using keys = key_traits<T, Compare>;
    using order = lane_order<T, Compare, Ops>;
    using lanes = element_lanes<T, Compare, Ops>;
    using sort_key_type = typename keys::sort_key_type;
    using batch = typename Ops::template batch<sort_key_type>;
    using mask = typename Ops::template mask<sort_key_type>;
    static constexpr std::size_t per_vector = lanes::per_vector;

public:
    // The slot is the free one before the front's top.
    SIMD_QUICKHEAP_VECTOR_ENTRY static void insert(T* slot, T* end, passed<T> element) noexcept {
        const vector_scope scope;
        const std::size_t unused = (0 - detail::length(slot, end)) % per_vector;
        T* const first = slot - unused;
        T* const hole = blend_all(first, end, lanes::after_element(unused), element);
        if (hole != nullptr) [[unlikely]] {
            detail::put(detail::larger(hole, slot), element);
        }
    }

private:
    // Stops at a vector that is out of order, since going on would lose an element. Only a changed
    // key causes that, so any place will do for the new element. Then returns the slot that is left
    // for the new element, unless that has been stored already.
    SIMD_QUICKHEAP_INLINE static T* blend_all(T* at, T* end, mask live, T& element) noexcept {
        Traits::took("insert_by_masks");
        const batch key = order::comparable(element);
        const batch fresh = lanes::repeat(element);
        batch old = lanes::load(at);
        batch old_keys = order::blank_all_but(live, keys_of(old, element));
        mask stays = order::after(old_keys, key) & live;
        for (; at + per_vector != end; at += per_vector) {
            const batch next = lanes::load(at + per_vector);
            const batch next_keys = keys_of(next, element);
            const mask following_stays = order::after(lanes::slide(old_keys, next_keys), key);
            if (!blend(at, old, stays, lanes::slide(old, next), following_stays, fresh)) {
                return hole_at(at, stays);
            }
            old = next;
            old_keys = next_keys;
            stays = order::after(old_keys, key);
        }
        const mask following_stays = order::after(lanes::slide(old_keys, old_keys), key) |
                                     lanes::after_element(per_vector - 2);
        return blend(at, old, stays, lanes::slide(old, old), following_stays, fresh)
                   ? nullptr
                   : hole_at(at, stays);
    }

    SIMD_QUICKHEAP_INLINE static batch keys_of(batch elements, T& sample) noexcept {
        return order::comparable(lanes::spread_keys(elements, sample));
    }

    // Only a comparison and two selects depend on the new element. The next pop must wait for
    // those.
    SIMD_QUICKHEAP_INLINE static bool blend(T* at, batch old, mask stays, batch following,
                                            mask following_stays, batch fresh) noexcept {
        if ((Ops::bits(stays) & ~Ops::bits(following_stays)) != 0) [[unlikely]] {
            return false;
        }
        lanes::store(at, Ops::select(stays, old, Ops::select(following_stays, fresh, following)));
        return true;
    }

    // Returns the slot that the previous shift vacated, or null if there is none.
    SIMD_QUICKHEAP_INLINE static T* hole_at(T* vector, mask stays) noexcept {
        return (Ops::bits(stays) & 1U) == 0 ? vector : nullptr;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
