// Inserts into the front without a branch on the position.
#pragma once

#include "../target.hpp"

#ifdef SIMD_QUICKHEAP_VECTOR_KERNELS

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <xsimd/xsimd.hpp>

#include "../compiler.hpp"
#include "../key_traits.hpp"
#include "../memory.hpp"
#include "vector_keys.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each lane keeps its element, takes the next lane's, or takes the new one. Vectors are counted
// from the front's end, so that each load is served straight from the previous insertion's store.
template <class T, class Compare, class Traits>
class vector_insert {
    using ops = vector_ops<Traits::instruction_set>;
    using keys = key_traits<T, Compare>;
    using lanes = vector_keys<T, Compare, ops>;
    using rank_type = typename keys::rank_type;
    using batch = typename lanes::batch;
    static constexpr std::size_t per_vector = sizeof(batch) / sizeof(T);
    static constexpr bool bare_number =
        sizeof(T) == sizeof(rank_type) && std::is_arithmetic_v<typename keys::lanes>;

public:
    // The slot is the free one before the front's top.
    SIMD_QUICKHEAP_INLINE static void insert(T* slot, T* end, T& element) noexcept {
        [[maybe_unused]] const T* const smallest = keys::reversed ? end - 1 : slot + 1;
        const std::size_t unused = (0 - detail::length(slot, end)) % per_vector;
        T* const first = slot - unused;
        // Many insertions land near the top, and need not touch the rest of a long front.
        if (detail::length(first, end) > 9 * per_vector &&
            keys::rank(element) < keys::rank(first[2 * per_vector])) {
            Traits::took(path::insert_near_top);
            end = first + 2 * per_vector;
        }
        const auto live = lanes::element_index() > batch(static_cast<rank_type>(unused));
        T* hole = nullptr;
        if constexpr (bare_number && lanes::floating) {
            // Positive floats compare as their bits do, unless the CPU takes denormals for zero.
            constexpr rank_type least_normal = keys::key_ranking::blur;
            const bool positive = detail::load_as<rank_type>(smallest) >= least_normal &&
                                  detail::load_as<rank_type>(std::addressof(element)) > 0;
            hole = positive ? by_min_and_max(first, end, live, element)
                            : by_masks(first, end, live, element);
        } else if constexpr (bare_number) {
            hole = by_min_and_max(first, end, live, element);
        } else {
            hole = by_masks(first, end, live, element);
        }
        if (hole != nullptr) [[unlikely]] {
            detail::put(detail::larger(hole, slot), element);
        }
    }

private:
    // Both stop at a vector that is out of order, where they would lose an element. That takes a
    // NaN or a changed key, so any place will do: they return the hole left for the element, if
    // any.

    template <class Mask>
    SIMD_QUICKHEAP_INLINE static T* by_masks(T* at, T* end, Mask live, T& element) noexcept {
        Traits::took(path::insert_by_masks);
        const std::size_t offset = keys::offset(element);
        const batch key = lanes::spread(element);
        const batch fresh = lanes::repeat(element);
        batch old = lanes::load(at);
        batch old_keys = lanes::spread(old, offset);
        if constexpr (lanes::floating) {
            old_keys = xsimd::select(live, old_keys, batch(rank_type{0}));
        }
        auto stays = lanes::after(old_keys, key) & live;
        // The new element meets only a comparison and two selects: the next pop waits for them.
        const auto step = [&](batch following, Mask following_stays) SIMD_QUICKHEAP_INLINE_LAMBDA {
            if ((ops::bits(stays) & ~ops::bits(following_stays)) != 0) [[unlikely]] {
                return false;
            }
            lanes::store(
                at, xsimd::select(stays, old, xsimd::select(following_stays, fresh, following)));
            return true;
        };
        for (; at + per_vector != end; at += per_vector) {
            const batch next = lanes::load(at + per_vector);
            const batch next_keys = lanes::spread(next, offset);
            if (!step(slide(old, next), lanes::after(slide(old_keys, next_keys), key))) {
                return hole_at(at, stays);
            }
            old = next;
            old_keys = next_keys;
            stays = lanes::after(old_keys, key);
        }
        const auto last = lanes::element_index() > batch(static_cast<rank_type>(per_vector - 2));
        return step(slide(old, old), lanes::after(slide(old_keys, old_keys), key) | last)
                   ? nullptr
                   : hole_at(at, stays);
    }

    // A shorter chain of instructions, where equivalent elements cannot be told apart.
    template <class Mask>
    SIMD_QUICKHEAP_INLINE static T* by_min_and_max(T* at, T* end, Mask live, T& element) noexcept {
        Traits::took(path::insert_by_min_and_max);
        // Its own inverse.
        const auto ranks = [](batch bits) SIMD_QUICKHEAP_INLINE_LAMBDA {
            return !lanes::floating ? lanes::ranks(bits) : keys::reversed ? ~bits : bits;
        };
        const batch fresh =
            ranks(lanes::floating ? lanes::spread(element) : lanes::repeat(element));
        batch old = xsimd::select(live, ranks(lanes::load(at)), batch(least_rank<rank_type>));
        const auto step = [&](batch next) SIMD_QUICKHEAP_INLINE_LAMBDA {
            const batch following = slide(old, next);
            if (ops::bits(old > following) != 0) [[unlikely]] {
                return false;
            }
            lanes::store(at, ranks(ops::max(old, ops::min(fresh, following))));
            old = next;
            return true;
        };
        for (; at + per_vector != end; at += per_vector) {
            if (!step(ranks(lanes::load(at + per_vector)))) return hole_at(at, old > fresh);
        }
        return step(batch(~least_rank<rank_type>)) ? nullptr : hole_at(at, old > fresh);
    }

    // The vector before this one took its first element, unless that stays.
    template <class Mask>
    SIMD_QUICKHEAP_INLINE static T* hole_at(T* vector, Mask stays) noexcept {
        return (ops::bits(stays) & 1U) == 0 ? vector : nullptr;
    }

    SIMD_QUICKHEAP_INLINE static batch slide(batch a, batch b) noexcept {
        return ops::template as<rank_type>(ops::template slide<sizeof(T) / 4>(
            ops::template as<std::int32_t>(a), ops::template as<std::int32_t>(b)));
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

#endif
