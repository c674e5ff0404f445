// Inserts into the front without a branch on the position.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "../compiler.hpp"
#include "../key_traits.hpp"
#include "../memory.hpp"
#include "vector_keys.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each lane keeps its element, takes the next lane's, or takes the new one. Vectors are counted from
// the front's end, so that each load is served straight from the previous insertion's store.
template <class T, class Compare, class Ops>
class vector_insert {
    using keys = key_traits<T, Compare>;
    using lanes = vector_keys<T, Compare, Ops>;
    using rank_type = typename keys::rank_type;
    using batch = typename lanes::batch;
    static constexpr std::size_t per_vector = sizeof(batch) / sizeof(T);

public:
    // The slot is the free one before the front's top.
    SIMD_QUICKHEAP_INLINE static void insert(T* slot, T* end, T& element) noexcept {
        const std::size_t unused = (0 - length(slot, end)) % per_vector;
        T* const first = slot - unused;
        // Many insertions land near the top, and need not touch the rest of a long front.
        if (length(first, end) > 9 * per_vector &&
            keys::rank(element) < keys::rank(first[2 * per_vector])) {
            end = first + 2 * per_vector;
        }
        const auto live = lanes::element_index() > batch(static_cast<rank_type>(unused));
        T* stuck = nullptr;
        if constexpr (sizeof(T) == sizeof(rank_type) && std::is_integral_v<typename keys::lanes>) {
            stuck = by_min_and_max(first, end, live, element);
        } else {
            stuck = by_masks(first, end, live, element);
        }
        // Only a NaN or a changed key leaves the front unsorted. Any place will do then.
        if (stuck != nullptr) [[unlikely]] {
            const auto stays = lanes::after(lanes::spread(lanes::load(stuck), keys::offset(element)), lanes::spread(element));
            if (stuck == first || (Ops::bits(stays) & 1U) == 0) put(larger(stuck, slot), element);
        }
    }

private:
    // Both stop at a vector that is out of order, where they would lose an element, and return it.

    template <class Mask>
    SIMD_QUICKHEAP_INLINE static T* by_masks(T* at, T* end, Mask live, T& element) noexcept {
        const std::size_t offset = keys::offset(element);
        const batch key = lanes::spread(element);
        const batch fresh = lanes::floating && sizeof(T) == sizeof(rank_type) ? key : lanes::repeat(element);
        batch old = lanes::load(at);
        batch old_keys = lanes::spread(old, offset);
        if constexpr (lanes::floating) old_keys = xsimd::select(live, old_keys, batch(rank_type{0}));
        auto stays = lanes::after(old_keys, key) & live;
        // The new element meets only a comparison and two selects: the next pop waits for them.
        const auto step = [&](batch following, auto following_stays) SIMD_QUICKHEAP_INLINE_LAMBDA {
            if ((Ops::bits(stays) & ~Ops::bits(following_stays)) != 0) [[unlikely]] return false;
            lanes::store(at, xsimd::select(stays, old, xsimd::select(following_stays, fresh, following)));
            return true;
        };
        for (; at + per_vector != end; at += per_vector) {
            const batch next = lanes::load(at + per_vector);
            const batch next_keys = lanes::spread(next, offset);
            if (!step(slide(old, next), lanes::after(slide(old_keys, next_keys), key))) return at;
            old = next;
            old_keys = next_keys;
            stays = lanes::after(old_keys, key);
        }
        const auto last = lanes::element_index() > batch(static_cast<rank_type>(per_vector - 2));
        return step(slide(old, old), lanes::after(slide(old_keys, old_keys), key) | last) ? nullptr : at;
    }

    // Equal integers cannot be told apart, which allows a shorter chain of instructions.
    template <class Mask>
    SIMD_QUICKHEAP_INLINE static T* by_min_and_max(T* at, T* end, Mask live, T& element) noexcept {
        const batch fresh(keys::rank(element));
        batch old = xsimd::select(live, lanes::ranks(lanes::load(at)), batch(least_rank<rank_type>));
        const auto step = [&](batch next) SIMD_QUICKHEAP_INLINE_LAMBDA {
            const batch following = slide(old, next);
            if (Ops::bits(old > following) != 0) [[unlikely]] return false;
            lanes::store(at, lanes::ranks((xsimd::max)(old, (xsimd::min)(fresh, following))));
            old = next;
            return true;
        };
        for (; at + per_vector != end; at += per_vector) {
            if (!step(lanes::ranks(lanes::load(at + per_vector)))) return at;
        }
        return step(batch(~least_rank<rank_type>)) ? nullptr : at;
    }

    SIMD_QUICKHEAP_INLINE static batch slide(batch a, batch b) noexcept {
        return Ops::template as<rank_type>(Ops::template slide<sizeof(T) / 4>(
            Ops::template as<std::int32_t>(a), Ops::template as<std::int32_t>(b)));
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
