// The comparators whose meaning is known: which keys each compares, and which way. Keys are read
// safely from packed structs too.
#pragma once

#include "key_numbers.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key>
struct data_member {};

template <class Member, class Owner>
    requires std::is_object_v<Member>
struct data_member<Member Owner::*> {
    using type = std::remove_const_t<Member>;
    using owner = Owner;
};

// A member pointer does not say whether its member is aligned, and a reference to a misaligned
// member is undefined. So the member is copied if its struct is visibly packed, or if no program
// could tell a copy from the original.
template <class Member, class Owner>
concept copied_member =
    plain<Member> && !std::is_volatile_v<Member> &&
    (std::is_scalar_v<Member> ||
     (numbers_in<Member, enums::opaque> != 0 && !kinds_in<Member>.text && cheap_to_copy<Member>) ||
     alignof(Member) > alignof(Owner));

template <class Key>
concept read_as_bytes =
    copied_member<typename data_member<Key>::type, typename data_member<Key>::owner>;

// Whether the key is such a member of T itself, and not of what T points to.
template <auto Key, class T>
concept direct_member =
    read_as_bytes<std::remove_const_t<decltype(Key)>> && requires(T& element) { element.*Key; };

template <auto Key, class Owner>
SIMD_QUICKHEAP_PRIMITIVE const unsigned char* member_bytes(Owner& owner) noexcept {
    return const_cast<const unsigned char*>(
        &reinterpret_cast<const volatile unsigned char&>(owner.*Key));
}

template <class Member>
SIMD_QUICKHEAP_PRIMITIVE Member copy_member(const unsigned char* bytes) noexcept {
    if constexpr (std::is_scalar_v<Member>) {
        return detail::load_as<Member>(bytes);
    } else {
        uninitialised<Member> copy;
        std::memcpy(static_cast<void*>(std::addressof(copy.value)), bytes, sizeof(Member));
        return Member(std::as_const(copy.value));
    }
}

// The element is what std::invoke takes: the member's struct, a reference wrapper or a pointer.
template <auto Key, class Element>
SIMD_QUICKHEAP_PRIMITIVE constexpr auto read_member(Element& element) {
    using member = typename data_member<decltype(Key)>::type;
    using owner = typename data_member<decltype(Key)>::owner;
    using bare = std::remove_cv_t<Element>;
    if constexpr (std::is_same_v<owner, bare> || std::is_base_of_v<owner, bare>) {
        if constexpr (!std::is_volatile_v<Element>) {
            if (std::is_constant_evaluated()) return member(std::as_const(element.*Key));
        }
        return detail::copy_member<member>(detail::member_bytes<Key>(element));
    } else if constexpr (!std::is_same_v<std::unwrap_reference_t<bare>, bare>) {
        return detail::read_member<Key>(element.get());
    } else {
        auto&& pointee = *element;
        return detail::read_member<Key>(pointee);
    }
}

// Calls use this object in place of the template parameter. clang 19 gives a parameter's own object
// the same symbol in all files, even if its type is local to each, and then cannot link them.
template <auto Key>
SIMD_QUICKHEAP_HIDDEN inline constexpr auto key_object = Key;

template <auto Key, class Element>
SIMD_QUICKHEAP_PRIMITIVE constexpr decltype(auto) read_key(Element& element) {
    if constexpr (read_as_bytes<decltype(Key)>) {
        return detail::read_member<Key>(element);
    } else if constexpr (std::is_same_v<std::remove_cvref_t<decltype(Key)>, std::identity>) {
        return (element);  // without optimisation, std::invoke takes five calls
    } else {
        return std::invoke(key_object<Key>, element);
    }
}

template <auto Key>
struct reversed_key {};

// Separates a key from its direction. Under nvcc, the type of a class-type key is a reference.
template <auto Key, bool Reversed = false, class = std::remove_cvref_t<decltype(Key)>>
struct directed {
    static constexpr auto key = Key;
    static constexpr bool reversed = Reversed;
};

// Repeats the members instead of deriving: in a unity build, g++ would warn of a base from an
// anonymous namespace.
template <auto Key, bool Reversed, auto Inner>
struct directed<Key, Reversed, reversed_key<Inner>> {
    static constexpr auto key = directed<Inner>::key;
    static constexpr bool reversed = directed<Inner, !Reversed>::reversed;
};

// A list of `directed` keys. For each, the smallest value pops first unless the key is reversed.
template <class... By>
struct key_list {};

// Stands for std::invoke, whose body g++ 11 would instantiate, with an argument-dependent lookup.
template <class By, class Element>
std::invoke_result_t<decltype((By::key)), Element&> declared_key(Element&);

template <class By, class A, class B>
concept has_less =
    requires(A& a, B& b) { detail::declared_key<By>(a) < detail::declared_key<By>(b); };

// Each key but the last is compared in both directions, to detect a tie.
template <class A, class B, class By, class... More>
constexpr bool has_keys_before() noexcept {
    if constexpr (sizeof...(More) != 0) {
        return has_less<By, A, B> && has_less<By, B, A> && has_keys_before<A, B, More...>();
    } else {
        return By::reversed ? has_less<By, B, A> : has_less<By, A, B>;
    }
}

// Whether two keys are made of the same count of numbers, and their own operator< will not do:
// it knows no order for a NaN, and may read a text twice.
template <class X, class Y>
concept compared_by_numbers =
    (kinds_in<X>.floating || kinds_in<Y>.floating || (kinds_in<X>.text && kinds_in<Y>.text)) &&
    numbers_in<X> != 0 && numbers_in<X> == numbers_in<Y>;

// Compares two such keys number by number: negative if x pops first, positive if y does, and 0 for
// a tie. In a pair or a tuple, it starts at the member `From`.
template <bool Reversed, std::size_t From = 0, class X, class Y>
SIMD_QUICKHEAP_INLINE constexpr int compare_numbers(const X& x, const Y& y) {
    if constexpr (is_text<X>) {
        return Reversed ? std::string_view(y).compare(x) : std::string_view(x).compare(y);
    } else if constexpr (holds_number<X>) {
        const bool x_is_nan = detail::is_nan(number_in<X>::get(x));
        const bool y_is_nan = detail::is_nan(number_in<Y>::get(y));
        if (x_is_nan || y_is_nan) [[unlikely]] {
            return int{x_is_nan} - int{y_is_nan};
        }
        if (Reversed ? y < x : x < y) return -1;
        return int{Reversed ? x < y : y < x};
    } else if constexpr (requires { x.size(); }) {
        int order = 0;
        for (std::size_t i = 0; order == 0 && i != x.size(); ++i)
            order = detail::compare_numbers<Reversed>(x[i], y[i]);
        return order;
    } else if constexpr (From == std::tuple_size_v<X>) {
        return 0;
    } else {
        const int order = detail::compare_numbers<Reversed>(std::get<From>(x), std::get<From>(y));
        return order != 0 ? order : detail::compare_numbers<Reversed, From + 1>(x, y);
    }
}

// Whether the key x pops strictly before the key y.
template <bool Reversed, class X, class Y>
SIMD_QUICKHEAP_INLINE constexpr bool key_before(X&& x, Y&& y) {
    using first = std::remove_cvref_t<X>;
    using second = std::remove_cvref_t<Y>;
    if constexpr (std::is_floating_point_v<first> && std::is_same_v<first, second>) {
        // g++ 11 cannot compare a NaN in a constant expression.
        if (std::is_constant_evaluated()) return detail::compare_numbers<Reversed>(x, y) < 0;
        return detail::number_before<Reversed>(x, y);
    } else if constexpr (compared_by_numbers<first, second>) {
        return detail::compare_numbers<Reversed>(x, y) < 0;
    } else if constexpr (Reversed) {
        return static_cast<bool>(std::forward<Y>(y) < std::forward<X>(x));
    } else {
        return static_cast<bool>(std::forward<X>(x) < std::forward<Y>(y));
    }
}

// Whether the element a pops strictly before the element b.
template <class By, class... More, class A, class B>
SIMD_QUICKHEAP_INLINE constexpr bool keys_before(key_list<By, More...> /*keys*/, A& a, B& b) {
    using first_key = std::remove_cvref_t<decltype(detail::declared_key<By>(a))>;
    using second_key = std::remove_cvref_t<decltype(detail::declared_key<By>(b))>;
    if constexpr (sizeof...(More) != 0 && kinds_in<first_key>.text &&
                  compared_by_numbers<first_key, second_key>) {
        // One pass over a text tells a tie too.
        const int order = detail::compare_numbers<By::reversed>(detail::read_key<By::key>(a),
                                                                detail::read_key<By::key>(b));
        if (order == 0) return detail::keys_before(key_list<More...>(), a, b);
        return order < 0;
    } else if constexpr (sizeof...(More) != 0) {
        return detail::keys_before(key_list<By>(), a, b) ||
               (!detail::keys_before(key_list<By>(), b, a) &&
                detail::keys_before(key_list<More...>(), a, b));
    } else if constexpr (read_as_bytes<std::remove_const_t<decltype(By::key)>>) {
        // Copied keys get names, so that operator< receives lvalues, as it would for the members
        // themselves.
        auto first = detail::read_key<By::key>(a);
        auto second = detail::read_key<By::key>(b);
        return detail::key_before<By::reversed>(first, second);
    } else {
        return detail::key_before<By::reversed>(std::invoke(key_object<By::key>, a),
                                                std::invoke(key_object<By::key>, b));
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

// order.hpp defines them.
template <auto Key, auto... More>
struct smallest_first;
template <auto Key, auto... More>
struct largest_first;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <bool LargestFirst, auto... Keys>
struct by_keys {
    using keys = key_list<directed<Keys, LargestFirst>...>;
    static constexpr enums takes_enums_as = enums::numbers;
};

template <bool LargestFirst>
struct by_value : by_keys<LargestFirst, std::identity{}> {
    // A program may specialise std::less for its enum, and nothing can detect that.
    static constexpr enums takes_enums_as = enums::opaque;
};

// std::less<U> for a U other than T converts its arguments, so its order counts as unknown.
template <class T, class Compare>
struct known_order {};
template <class T, auto Key, auto... More>
struct known_order<T, smallest_first<Key, More...>> : by_keys<false, Key, More...> {};
template <class T, auto Key, auto... More>
struct known_order<T, largest_first<Key, More...>> : by_keys<true, Key, More...> {};
template <class T>
struct known_order<T, std::greater<T>> : by_value<false> {};
template <class T>
struct known_order<T, std::greater<>> : by_value<false> {};
template <class T>
struct known_order<T, std::ranges::greater> : by_value<false> {};
template <class T>
struct known_order<T, std::less<T>> : by_value<true> {};
template <class T>
struct known_order<T, std::less<>> : by_value<true> {};
template <class T>
struct known_order<T, std::ranges::less> : by_value<true> {};

template <class T, class Compare>
concept has_known_order = requires { typename known_order<T, Compare>::keys; };

template <class T, class By>
using key_type = std::remove_cvref_t<std::invoke_result_t<decltype((By::key)), T&>>;

template <class T, class List>
inline constexpr bool reads_all = false;
template <class T, class... By>
    requires(std::is_invocable_v<decltype((By::key)), T&> && ...)
inline constexpr bool reads_all<T, key_list<By...>> = true;

template <class T, class Compare>
concept has_key = reads_all<T, typename known_order<T, Compare>::keys>;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
