// A queue's contents and comparator, as a value that copies, moves and swaps as std::vector does.
#pragma once

#include "../base/compiler.hpp"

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

// Arguments is a checked_arguments. Contents is made from an allocator, and has:
//
//   allocator()        a reference to it
//   fill_from(other)   copies a const other, or moves from any other. Precondition: just made.
//   reset()            frees everything. The allocator may change afterwards.
//   take(other)        takes over the other's memory, and leaves it reset. Precondition: is reset.
//   clear()
//
// It may also have can_hold(other) and assign_in_place(other), for a copy into its own memory that
// cannot throw.
template <class Contents, class Compare, class Arguments, bool CopyableContents>
class queue_state {
    using allocator_type = typename Arguments::allocator;
    using traits = std::allocator_traits<allocator_type>;
    // A move copies the comparator where it can: a moved-from std::function could not be called.
    using moved_compare =
        std::conditional_t<std::is_copy_constructible_v<Compare>, const Compare&, Compare&&>;
    using assigned_compare =
        std::conditional_t<std::is_assignable_v<Compare&, moved_compare>, moved_compare, Compare&&>;
    static constexpr bool copyable = CopyableContents && std::is_copy_constructible_v<Compare>;
    static constexpr bool assignable = assignable_state<Compare, assigned_compare>;
    static constexpr bool move_assignment_takes_memory =
        traits::propagate_on_container_move_assignment::value || traits::is_always_equal::value;

public:
    explicit queue_state(const allocator_type& allocator) : compare(), contents(allocator) {}

    template <class Order>
    queue_state(const allocator_type& allocator, Order&& order)
        : compare(std::forward<Order>(order)), contents(allocator) {}

    queue_state(const queue_state& other)
        requires copyable
        : queue_state(other, traits::select_on_container_copy_construction(other.allocator())) {}

    queue_state(const queue_state& other, const allocator_type& allocator)
        requires copyable
        : compare(other.compare), contents(allocator) {
        contents.fill_from(other.contents);
    }

    queue_state(queue_state&& other) noexcept(
        std::is_nothrow_constructible_v<Compare, moved_compare>)
        requires std::is_constructible_v<Compare, moved_compare>
        // NOLINTNEXTLINE(performance-move-constructor-init): see moved_compare
        : compare(static_cast<moved_compare>(other.compare)), contents(other.allocator()) {
        contents.take(other.contents);
    }

    queue_state(queue_state&& other, const allocator_type& allocator)
        : compare(static_cast<moved_compare>(other.compare)), contents(allocator) {
        if (can_free_for(other)) {
            contents.take(other.contents);
        } else {
            contents.fill_from(other.contents);
            other.contents.clear();
        }
    }

    queue_state& operator=(const queue_state& other)
        requires copyable && assignable
    {
        constexpr bool propagate = traits::propagate_on_container_copy_assignment::value;
        if (this == std::addressof(other)) return *this;
        if constexpr (requires { contents.can_hold(other.contents); }) {
            if ((!propagate || traits::is_always_equal::value) &&
                contents.can_hold(other.contents)) {
                Compare order(other.compare);
                detail::assign_state(compare, static_cast<assigned_compare>(order));
                contents.assign_in_place(other.contents);
                return *this;
            }
        }
        queue_state copy(other, propagate ? other.allocator() : allocator());
        become<propagate>(copy);
        return *this;
    }

    // NOLINTNEXTLINE(bugprone-exception-escape,performance-noexcept-move-constructor): as in std
    queue_state& operator=(queue_state&& other) noexcept(
        move_assignment_takes_memory && nothrow_assignable_state<Compare, assigned_compare>)
        requires assignable
    {
        if (this == std::addressof(other)) return *this;
        if constexpr (move_assignment_takes_memory) {
            become<traits::propagate_on_container_move_assignment::value>(other);
        } else {
            queue_state moved(std::move(other), allocator());
            become<false>(moved);
        }
        return *this;
    }

    ~queue_state() { Arguments::check_when_complete(); }

    void swap(queue_state& other) noexcept(nothrow_swappable_state<Compare>) {
        if (this == std::addressof(other)) return;
        detail::swap_state(compare, other.compare);
        Contents held(allocator());
        held.take(contents);
        contents.take(other.contents);
        other.contents.take(held);
        if constexpr (traits::propagate_on_container_swap::value) {
            detail::swap_state(contents.allocator(), other.contents.allocator());
        }
    }

    allocator_type allocator() const noexcept { return allocator_type(contents.allocator()); }

    // First, and so destroyed last: an element's destructor may use the queue.
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Compare compare;
    Contents contents;

private:
    bool can_free_for([[maybe_unused]] const queue_state& other) const noexcept {
        if constexpr (traits::is_always_equal::value) {
            return true;
        } else {
            return contents.allocator() == other.contents.allocator();
        }
    }

    template <bool TakeAllocator>
    void become(queue_state& other) {
        detail::assign_state(compare, static_cast<assigned_compare>(other.compare));
        // An element of this queue may own the other, which then dies in reset().
        Contents incoming(other.allocator());
        incoming.take(other.contents);
        contents.reset();
        if constexpr (TakeAllocator) {
            detail::assign_state(contents.allocator(), std::as_const(incoming).allocator());
        }
        contents.take(incoming);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
