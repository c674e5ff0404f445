// Turns each wrong template argument into one error that says what to do. Compilation then
// continues with a stand-in, so that no second error buries the first.
#pragma once

#include "../../isa.hpp"
#include "../order/before.hpp"
#include "new_element.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Allocator>
concept allocator_like = requires(Allocator& allocator) {
    typename Allocator::value_type;
    allocator.allocate(std::size_t{});
};

template <class Container>
concept container_like = requires {
    typename Container::value_type;
    typename Container::iterator;
};

template <class Traits>
concept traits_like = requires { Traits::instruction_set; };

template <class T, class Allocator>
concept allocates = allocator_like<Allocator> && std::is_same_v<typename Allocator::value_type, T>;

template <class Allocator>
concept has_raw_pointers = std::is_pointer_v<typename std::allocator_traits<Allocator>::pointer>;

// Stands in for a comparator that has been refused.
struct refused_order {
    refused_order(const auto&... /*refused*/) noexcept {}  // NOLINT(google-explicit-constructor)
    bool operator()(const auto& /*a*/, const auto& /*b*/) const noexcept { return false; }
};

// The rest, once T is complete.
template <class T, class Compare, class Allocator>
constexpr void check_arguments() noexcept {
    static_assert(
        std::is_move_constructible_v<T> && std::is_move_assignable_v<T>,
        "simd_quickheap: the element type must be move-constructible and move-assignable. "
        "Remove const and reference members, or queue a std::unique_ptr to it.");
    if constexpr (container_like<Compare>) {
        // A comparator may well derive from a table of costs.
        static_assert(compares<T, Compare>,
                      "simd_quickheap: the second argument is the comparator, not a container. "
                      "Drop the container, or write sqh::priority_queue<T, Container, Compare>.");
        static_assert(!compares<T, Compare> || allocates<T, Allocator>,
                      "simd_quickheap: the third argument must be an allocator of T.");
    } else if constexpr (!has_known_order<T, Compare>) {
        static_assert(compares<T, Compare>,
                      "simd_quickheap: Compare cannot be called with two elements. Give it "
                      "bool operator()(const T&, const T&).");
    } else if constexpr (!has_key<T, Compare>) {
        static_assert(has_key<T, Compare>,
                      "simd_quickheap: the key cannot be called with an element. Pass a pointer to "
                      "a member of T, or a captureless callable that takes const T&.");
    } else {
        static_assert(compares<T, Compare>,
                      "simd_quickheap: the key has no operator< (std::greater needs operator>). "
                      "Define it, name a member with smallest_first<&T::member>, or pass a "
                      "comparator.");
    }
}

// Checks at once what it can while T may still be incomplete. The order compares values of Key.
template <class T, class Compare, class Allocator, class Traits, class Key = T>
struct checked_arguments {
    // If the second argument is a container, check_arguments() gives the better message.
    static_assert(container_like<Compare> || allocates<T, Allocator>,
                  "simd_quickheap: the third argument must be an allocator whose value_type is T.");
    static_assert(!allocator_like<Allocator> || has_raw_pointers<Allocator>,
                  "simd_quickheap: the allocator must hand out raw pointers. One with fancy "
                  "pointers, as for shared memory, cannot be used.");
    static_assert(traits_like<Traits>,
                  "simd_quickheap: the fourth argument must be sqh::kernel_traits<...>.");

    using allocator = std::conditional_t<allocates<T, Allocator>, Allocator, std::allocator<T>>;
    using traits = std::conditional_t<traits_like<Traits>, Traits, kernel_traits<isa::scalar>>;

    static constexpr void check_when_complete() noexcept {
        check_arguments<
            Key, Compare,
            std::conditional_t<std::is_same_v<Key, T>, Allocator, std::allocator<Key>>>();
    }
};

// Whether top_k::push_by_key() can take these arguments.
template <class T, class Compare, class Keys, class Make>
constexpr bool checks_bare_keys() noexcept {
    using keys = key_traits<T, Compare>;
    if constexpr (!keys::starts_with_number) {
        static_assert(keys::starts_with_number,
                      "simd_quickheap: push_by_key needs an order whose first key is a number. "
                      "Name it with smallest_first<&T::member>, or call push.");
        return false;
    } else {
        using field = typename keys::template nth<0>;
        constexpr bool fits = row_of<const Keys, typename field::number> ||
                              row_of<const Keys, typename field::holder>;
        static_assert(
            fits,
            "simd_quickheap: push_by_key takes a contiguous range, of exactly the type of "
            "the order's first number.");
        constexpr bool makes = requires(Make& make, const std::size_t& i) {
            requires !std::is_void_v<decltype(make(i))>;
        };
        static_assert(
            !fits || makes,
            "simd_quickheap: push_by_key calls make(index), which must return an element.");
        return fits && makes;
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
