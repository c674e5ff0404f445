// The numbers of a key, however it nests them in pairs, tuples and arrays.
#pragma once

#include "sort_key.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Whether a program has declared operator< or operator<=> for a key that holds an enum.
//
// A call by name, as in operator<(a, b), finds every declared operator and never a built-in one.
template <class Key>
concept declares_less = requires(Key& key) { operator<(key, key); } ||
                        requires(Key&& key) { operator<(std::move(key), std::move(key)); };

template <class Key>
concept declares_three_way = requires(Key& key) { operator<=>(key, key); } ||
                             requires(Key&& key) { operator<=>(std::move(key), std::move(key)); };

template <class Enum>
concept enum_with_own_order = declares_less<Enum> || declares_three_way<Enum>;

// The standard declares operator<=> for these types itself. Two equally good rivals make a call to
// it ambiguous, so a call compiles only if the program has declared a better one.
namespace rivals {

template <class First, class Second>
int operator<=>(const std::pair<First, Second>&, const std::pair<First, Second>&);
template <class First, class Second>
long operator<=>(const std::pair<First, Second>&, const std::pair<First, Second>&);
template <class... Members>
int operator<=>(const std::tuple<Members...>&, const std::tuple<Members...>&);
template <class... Members>
long operator<=>(const std::tuple<Members...>&, const std::tuple<Members...>&);
template <class Member, std::size_t Size>
int operator<=>(const std::array<Member, Size>&, const std::array<Member, Size>&);
template <class Member, std::size_t Size>
long operator<=>(const std::array<Member, Size>&, const std::array<Member, Size>&);

template <class Key>
concept beaten = requires(Key& key) { operator<=>(key, key); } ||
                 requires(Key&& key) { operator<=>(std::move(key), std::move(key)); };

}  // namespace rivals

// For a pair, a tuple or an array.
template <class Group>
concept group_with_own_order = declares_less<Group> || rivals::beaten<Group>;

// Whether an enum that has no order of its own counts as a number.
enum class enums { opaque, numbers };

// How many numbers the key holds, or 0 if it also holds anything else.
template <class Key, enums Enums = enums::numbers>
inline constexpr std::size_t numbers_in = holds_number<Key> && !std::is_enum_v<Key> ? 1 : 0;

template <class Enum>
    requires std::is_enum_v<Enum>
inline constexpr std::size_t numbers_in<Enum, enums::numbers> =
    holds_number<Enum> && !enum_with_own_order<Enum> ? 1 : 0;

constexpr std::size_t sum_unless_any_zero(std::initializer_list<std::size_t> counts) noexcept {
    std::size_t sum = 0;
    for (const std::size_t count : counts) {
        if (count == 0) return 0;
        sum += count;
    }
    return sum;
}

// A pair, tuple or array of `Count` numbers. With an enum among them, it is a type that the program
// may give an order.
template <class Group, enums Enums, std::size_t Count>
constexpr std::size_t unless_reordered() noexcept {
    if constexpr (Enums == enums::numbers && Count != 0) {
        if constexpr (numbers_in<Group, enums::opaque> == 0)
            return group_with_own_order<Group> ? 0 : Count;
    }
    return Count;
}

template <class... Members, enums Enums>
inline constexpr std::size_t numbers_in<std::tuple<Members...>, Enums> =
    unless_reordered<std::tuple<Members...>, Enums,
                     sum_unless_any_zero({numbers_in<std::remove_cvref_t<Members>, Enums>...})>();

template <class First, class Second, enums Enums>
inline constexpr std::size_t numbers_in<std::pair<First, Second>, Enums> =
    unless_reordered<std::pair<First, Second>, Enums,
                     numbers_in<std::tuple<First, Second>, Enums>>();

template <class Member, std::size_t Size, enums Enums>
inline constexpr std::size_t numbers_in<std::array<Member, Size>, Enums> =
    unless_reordered<std::array<Member, Size>, Enums,
                     Size * numbers_in<std::remove_cv_t<Member>, Enums>>();

// Which special kinds of number a key holds.
struct number_kinds {
    bool floating = false;
    bool text = false;
};

template <class Key>
inline constexpr number_kinds kinds_in{};
template <holds_number Key>
inline constexpr number_kinds kinds_in<Key>{std::is_floating_point_v<typename number_in<Key>::type>,
                                            is_text<Key>};
template <class... Members>
inline constexpr number_kinds kinds_in<std::tuple<Members...>>{
    (kinds_in<std::remove_cvref_t<Members>>.floating || ...),
    (kinds_in<std::remove_cvref_t<Members>>.text || ...)};
template <class First, class Second>
inline constexpr number_kinds kinds_in<std::pair<First, Second>> =
    kinds_in<std::tuple<First, Second>>;
template <class Member, std::size_t Size>
inline constexpr number_kinds kinds_in<std::array<Member, Size>> =
    kinds_in<std::remove_cv_t<Member>>;

// The object that holds the key's number `Index`, counting from its member `From`.
template <std::size_t Index, std::size_t From = 0, class Key>
SIMD_QUICKHEAP_PRIMITIVE const auto& nth_number(const Key& key) noexcept {
    if constexpr (holds_number<std::remove_cv_t<Key>>) {
        return key;
    } else {
        using member = std::remove_cvref_t<std::tuple_element_t<From, Key>>;
        if constexpr (Index < numbers_in<member>) {
            return detail::nth_number<Index>(std::get<From>(key));
        } else {
            return detail::nth_number<Index - numbers_in<member>, From + 1>(key);
        }
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
