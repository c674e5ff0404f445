// Whether a program has declared operator< or operator<=> for a key that holds an enum.
//
// A call by name, as in operator<(a, b), finds every declared operator and never a built-in one.
#pragma once

#include <array>
#include <cstddef>
#include <tuple>
#include <utility>

#include "../base/target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
