// Gives each element its rank. One of lower rank pops earlier, whichever way the order points.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/plain.hpp"
#include "known_order.hpp"
#include "ordered_part.hpp"
#include "rank.hpp"
#include "read_key.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Where only the comparator knows the order, all elements have one rank.
template <class T, class Compare>
struct key_traits {
    using rank_type = std::int8_t;
    using stored = void;
    static constexpr rank_reach reach = rank_reach::none;

    static rank_type rank(T& /*element*/) noexcept { return 0; }
};

template <class T, class Compare>
    requires has_rank<key_type<ordered_type<T>, Compare>>
struct key_traits<T, Compare> {
    using order = known_order<ordered_type<T>, Compare>;
    using accessor = std::remove_const_t<decltype(order::key)>;
    using key_ranking = ranking<key_type<ordered_type<T>, Compare>>;
    using rank_type = typename key_ranking::type;
    static constexpr rank_reach reach = key_ranking::reach;

    // What a vector would load as the key, or void unless that is a fixed part of a plain element.
    using stored = std::conditional_t<plain<T> && (std::is_same_v<accessor, std::identity> ||
                                                   direct_member<order::key, ordered_type<T>>),
                                      typename key_ranking::stored, void>;

    SIMD_QUICKHEAP_INLINE static decltype(auto) key(T& element) {
        return detail::read_key<order::key>(ordered_part<T>::of(element));
    }

    SIMD_QUICKHEAP_INLINE static rank_type rank(T& element) {
        const rank_type ascending = key_ranking::of(key(element));
        return order::reversed ? ~ascending : ascending;
    }

    SIMD_QUICKHEAP_INLINE static auto minor_rank(T& element) {
        const auto ascending = key_ranking::minor_of(key(element));
        return order::reversed ? ~ascending : ascending;
    }

    // Widens the range between two pivots' ranks to hold all that a split may have put between
    // them. A denormal may lie on the wrong side of a pivot that the CPU took for its equal.
    SIMD_QUICKHEAP_INLINE static void widen(rank_type& least, rank_type& greatest) noexcept {
        if constexpr (constexpr rank_type blur = key_ranking::blur; blur != 0) {
            if (-blur <= least && least <= blur) least = -blur;
            if (-blur <= greatest && greatest <= blur) greatest = blur;
        }
    }

    // Of a stored key. The language has no constant for it, but this folds into one.
    SIMD_QUICKHEAP_INLINE static std::size_t offset([[maybe_unused]] T& element) noexcept {
        if constexpr (std::is_same_v<accessor, std::identity>) {
            return 0;
        } else {
            return detail::length(reinterpret_cast<const unsigned char*>(std::addressof(element)),
                                  detail::member_bytes<order::key>(ordered_part<T>::of(element)));
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
