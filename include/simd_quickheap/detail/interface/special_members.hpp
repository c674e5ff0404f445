// When a queue can be copied, assigned or swapped, and how its comparator and allocator follow.
#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "../base/target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// An empty comparator or allocator is left alone. It has no state to pass on, and under the MSVC
// ABI it lies over the elements, where assigning it may write a byte.

template <class State, class Source>
concept assignable_state = std::is_empty_v<State> || std::is_assignable_v<State&, Source>;

template <class State, class Source>
concept nothrow_assignable_state =
    std::is_empty_v<State> || std::is_nothrow_assignable_v<State&, Source>;

template <class State>
concept nothrow_swappable_state = std::is_empty_v<State> || std::is_nothrow_swappable_v<State>;

template <class State, class Source>
void assign_state([[maybe_unused]] State& to, [[maybe_unused]] Source&& from) {
    if constexpr (!std::is_empty_v<State>) to = std::forward<Source>(from);
}

template <class State>
void swap_state([[maybe_unused]] State& a, [[maybe_unused]] State& b) {
    using std::swap;
    if constexpr (!std::is_empty_v<State>) swap(a, b);
}

// Whether T was complete when the class Asker first asked. Asking instantiates T, and that is an
// error for std::pair<int, U> while U is incomplete. So is_settled checks a template's arguments
// before the template itself.
template <class T, class Asker>
struct completeness {
    // Tests pointer arithmetic and not sizeof, which would make g++ 16 warn when the type is
    // defined later.
    template <class U, class = decltype(++std::declval<U*&>())>
    static std::true_type test(int);
    template <class>
    static std::false_type test(...);

    static constexpr bool value = decltype(test<T>(0))::value;
};

template <class T, class Asker>
struct is_settled : completeness<T, Asker> {};

template <class T, class Asker>
    requires(!std::is_object_v<T>)
struct is_settled<T, Asker> : std::true_type {};

template <class T, class Deleter, class Asker>
struct is_settled<std::unique_ptr<T, Deleter>, Asker> : is_settled<Deleter, Asker> {};

template <class T, class Asker>
struct is_settled<std::default_delete<T>, Asker> : std::true_type {};

template <template <class...> class Template, class... Parts, class Asker>
struct is_settled<Template<Parts...>, Asker>
    : std::conjunction<is_settled<std::remove_cv_t<Parts>, Asker>...,
                       completeness<Template<Parts...>, Asker>> {};

template <template <class, auto, auto...> class Template, class Part, auto Size, auto... More,
          class Asker>
struct is_settled<Template<Part, Size, More...>, Asker>
    : std::conjunction<is_settled<std::remove_cv_t<Part>, Asker>,
                       completeness<Template<Part, Size, More...>, Asker>> {};

// An incomplete type gets the benefit of the doubt, as it does from std::vector.
template <class T, class Asker>
constexpr bool may_be_copyable() noexcept {
    if constexpr (is_settled<T, Asker>::value) {
        return std::is_copy_constructible_v<T>;
    } else {
        return true;
    }
}

// The test for a swap comes last. It instantiates every type named in the comparator's type, such
// as a std::function's parameters, and clang 14 evaluates this concept as soon as the queue is
// declared.
template <class Compare, class T>
concept swappable_order =
    std::is_empty_v<Compare> ||
    (std::is_move_constructible_v<Compare> && std::is_move_assignable_v<Compare>) ||
    !is_settled<std::remove_cv_t<T>, Compare>::value || std::is_swappable_v<Compare>;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
