// The queue with the interface of std::priority_queue, up to C++23.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include <vector>
#include <version>

#ifdef __cpp_lib_format_ranges
#include <format>
#include <ranges>
#endif

#include "queue.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

namespace detail {

template <class T, class Container>
struct allocator_of {
    using type = std::allocator<T>;
    static type get(const Container& /*container*/) noexcept { return {}; }
};

// A container of fixed capacity may name an allocator_type that cannot allocate.
template <class T, class Container>
    requires allocator_like<typename Container::allocator_type> &&
             requires(const Container& container) { container.get_allocator(); }
struct allocator_of<T, Container> {
    using type = typename Container::allocator_type;
    static type get(const Container& container) { return container.get_allocator(); }
};

// Container::value_type, or a stand-in that lets the class explain the mistake.
template <class T, class Container>
using value_of = typename std::conditional_t<container_like<Container>, Container,
                                             std::allocator<T>>::value_type;

// T& and const T&, unless a container of T names others, as std::vector<bool> does.
template <class T, class Container>
struct references_of {
    using reference = T&;
    using const_reference = const T&;
};

template <class T, class Container>
    requires std::is_same_v<T, typename Container::value_type> && requires {
        typename Container::reference;
        typename Container::const_reference;
    }
struct references_of<T, Container> {
    using reference = typename Container::reference;
    using const_reference = typename Container::const_reference;
};

template <class Allocator, class Container>
concept allocator_for = std::uses_allocator_v<Container, Allocator>;

template <class Range, class T>
concept range_of = std::ranges::input_range<Range> &&
                   std::convertible_to<std::ranges::range_reference_t<Range>, T>;

// Names no type unless Allocator is an allocator. That is needed because clang forms a deduction
// guide's result before it checks the guide's constraints.
template <class T, class Allocator>
using vector_with = std::enable_if_t<allocator_like<Allocator>, std::vector<T, Allocator>>;

}  // namespace detail

/// Largest first by default, as in std, and with ties in push order. Container only lends its
/// allocator and the constructors' arguments: the protected member c is a simd_quickheap. pop() may
/// allocate.
template <class T, class Container = std::vector<T>,
          class Compare = std::less<detail::value_of<T, Container>>>
class priority_queue {
    static_assert(
        detail::container_like<Container>,
        "simd_quickheap: the second argument of sqh::priority_queue is the container. Write "
        "sqh::priority_queue<T, std::vector<T>, Compare>.");

    using lender = detail::allocator_of<T, Container>;
    // Only the allocator is used, so a container that lends none may name any element type.
    static constexpr bool matches = detail::allocates<T, typename lender::type>;
    static_assert(matches,
                  "simd_quickheap: the element type of sqh::priority_queue does not match its "
                  "container's value_type. Write sqh::priority_queue<T, std::vector<T>, Compare>.");

    using queue_type =
        std::conditional_t<matches, simd_quickheap<T, Compare, typename lender::type>,
                           simd_quickheap<T, detail::refused_order>>;

    // Explicit, so that a user's {} never converts to it.
    struct from_arguments {
        explicit from_arguments() = default;
    };

public:
    using value_type = T;
    using reference = typename detail::references_of<T, Container>::reference;
    using const_reference = typename detail::references_of<T, Container>::const_reference;
    using size_type = typename queue_type::size_type;
    using container_type = Container;
    using value_compare = Compare;

    priority_queue() noexcept(std::is_nothrow_default_constructible_v<Compare> &&
                              std::is_nothrow_default_constructible_v<typename lender::type>)
        : priority_queue(from_arguments()) {}
    explicit priority_queue(const Compare& compare) : priority_queue(from_arguments(), compare) {}

    priority_queue(const Compare& compare, const Container& values)
        : priority_queue(
              from_arguments(), compare,
              std::allocator_traits<typename lender::type>::select_on_container_copy_construction(
                  lender::get(values))) {
        c.push_range(values);
    }

    priority_queue(const Compare& compare, Container&& values)
        : priority_queue(from_arguments(), compare, lender::get(values)) {
        adopt(values);
    }

    // The same with an allocator.

    template <detail::allocator_for<Container> Allocator>
    explicit priority_queue(const Allocator& allocator)
        : priority_queue(from_arguments(), typename lender::type(allocator)) {}

    template <detail::allocator_for<Container> Allocator>
    priority_queue(const Compare& compare, const Allocator& allocator)
        : priority_queue(from_arguments(), compare, allocator) {}

    template <detail::allocator_for<Container> Allocator>
    priority_queue(const Compare& compare, const Container& values, const Allocator& allocator)
        : priority_queue(compare, allocator) {
        c.push_range(values);
    }

    template <detail::allocator_for<Container> Allocator>
    priority_queue(const Compare& compare, Container&& values, const Allocator& allocator)
        : priority_queue(compare, allocator) {
        adopt(values);
    }

    template <detail::allocator_for<Container> Allocator>
        requires std::is_copy_constructible_v<queue_type>
    priority_queue(const priority_queue& other, const Allocator& allocator)
        : c(other.c, allocator) {}

    template <detail::allocator_for<Container> Allocator>
    priority_queue(priority_queue&& other, const Allocator& allocator)
        : c(std::move(other.c), allocator) {}

    template <detail::iterator_like Iterator, detail::allocator_for<Container> Allocator>
    priority_queue(Iterator first, Iterator last, const Allocator& allocator)
        : priority_queue(allocator) {
        detail::push_between(c, std::move(first), std::move(last));
    }

    // In these, the allocator is optional.

    template <detail::iterator_like Iterator, detail::allocator_for<Container>... Allocator>
    priority_queue(Iterator first, Iterator last, const Compare& compare = Compare(),
                   const Allocator&... allocator)
        : priority_queue(compare, allocator...) {
        detail::push_between(c, std::move(first), std::move(last));
    }

    template <detail::iterator_like Iterator, detail::allocator_for<Container>... Allocator>
    priority_queue(Iterator first, Iterator last, const Compare& compare, const Container& values,
                   const Allocator&... allocator)
        : priority_queue(compare, values, allocator...) {
        detail::push_between(c, std::move(first), std::move(last));
    }

    template <detail::iterator_like Iterator, detail::allocator_for<Container>... Allocator>
    priority_queue(Iterator first, Iterator last, const Compare& compare, Container&& values,
                   const Allocator&... allocator)
        : priority_queue(compare, std::move(values), allocator...) {
        detail::push_between(c, std::move(first), std::move(last));
    }

#if defined(__cpp_lib_containers_ranges) || defined(__cpp_lib_ranges_to_container)
    template <detail::range_of<T> Range, detail::allocator_for<Container>... Allocator>
    priority_queue(std::from_range_t, Range&& range, const Compare& compare = Compare(),
                   const Allocator&... allocator)
        : priority_queue(compare, allocator...) {
        push_range(std::forward<Range>(range));
    }

    template <detail::range_of<T> Range, detail::allocator_for<Container> Allocator>
    priority_queue(std::from_range_t, Range&& range, const Allocator& allocator)
        : priority_queue(allocator) {
        push_range(std::forward<Range>(range));
    }
#endif

    [[nodiscard]] bool empty() const noexcept { return c.empty(); }
    size_type size() const noexcept { return c.size(); }
    const T& top() const noexcept { return c.top(); }

    void push(const T& value) { c.push(value); }
    void push(T&& value) { c.push(std::move(value)); }

    template <class... Args>
    void emplace(Args&&... args) {
        c.emplace(std::forward<Args>(args)...);
    }

    template <detail::pushable_range<T, typename lender::type> Range>
    void push_range(Range&& range) {
        c.push_range(std::forward<Range>(range));
    }

    void pop() { static_cast<void>(c.pop()); }

    void swap(priority_queue& other) noexcept(detail::nothrow_swappable_state<Compare>)
        requires detail::swappable_order<Compare, T>
    {
        c.swap(other.c);
    }

    friend void swap(priority_queue& a, priority_queue& b) noexcept(noexcept(a.swap(b)))
        requires detail::swappable_order<Compare, T>
    {
        a.swap(b);
    }

protected:
    queue_type c;  // NOLINT(*-non-private-member-variables-in-classes): std's name for it

private:
#ifdef __cpp_lib_format_ranges
    template <class, class>
    friend struct std::formatter;
#endif

    // Every constructor but the copies and moves starts here. With std, a reference from top()
    // survives a move or a swap, so no element may lie within this object.
    template <class... Args>
    explicit priority_queue(from_arguments /*tag*/, const Args&... args) : c(args...) {
        c.state_.contents.keep_outside_object();
    }

    void adopt(Container& values) {
        if constexpr (detail::plain<T>) {
            c.push_range(values);
        } else {
            for (T& value : values) c.push(std::move(value));
        }
        // Programs count on std leaving a moved-from container empty.
        if constexpr (requires { values.clear(); }) values.clear();
    }
};

template <class Compare, detail::container_like Container>
    requires(!detail::allocator_like<Compare>)
priority_queue(Compare, Container)
    -> priority_queue<typename Container::value_type, Container, Compare>;

template <class Compare, detail::container_like Container,
          detail::allocator_for<Container> Allocator>
priority_queue(Compare, Container, Allocator)
    -> priority_queue<typename Container::value_type, Container, Compare>;

template <detail::iterator_like Iterator, class Compare = std::less<std::iter_value_t<Iterator>>,
          detail::container_like Container = std::vector<std::iter_value_t<Iterator>>>
    requires(!detail::allocator_like<Compare>)
priority_queue(Iterator, Iterator, Compare = Compare(), Container = Container())
    -> priority_queue<std::iter_value_t<Iterator>, Container, Compare>;

template <detail::iterator_like Iterator, detail::allocator_like Allocator,
          class T = std::iter_value_t<Iterator>>
priority_queue(Iterator, Iterator, Allocator)
    -> priority_queue<T, detail::vector_with<T, Allocator>>;

template <detail::iterator_like Iterator, class Compare, detail::allocator_like Allocator,
          class T = std::iter_value_t<Iterator>>
priority_queue(Iterator, Iterator, Compare, Allocator)
    -> priority_queue<T, detail::vector_with<T, Allocator>, Compare>;

template <detail::iterator_like Iterator, class Compare, detail::container_like Container,
          detail::allocator_for<Container> Allocator>
priority_queue(Iterator, Iterator, Compare, Container, Allocator)
    -> priority_queue<typename Container::value_type, Container, Compare>;

#if defined(__cpp_lib_containers_ranges) || defined(__cpp_lib_ranges_to_container)
template <std::ranges::input_range Range, class T = std::ranges::range_value_t<Range>,
          class Compare = std::less<T>, detail::allocator_like Allocator = std::allocator<T>>
    requires(!detail::allocator_like<Compare>)
priority_queue(std::from_range_t, Range&&, Compare = Compare(), Allocator = Allocator())
    -> priority_queue<T, detail::vector_with<T, Allocator>, Compare>;

template <std::ranges::input_range Range, detail::allocator_like Allocator,
          class T = std::ranges::range_value_t<Range>>
priority_queue(std::from_range_t, Range&&, Allocator)
    -> priority_queue<T, detail::vector_with<T, Allocator>>;
#endif

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

template <class T, class Container, class Compare, class Allocator>
struct std::uses_allocator<sqh::priority_queue<T, Container, Compare>, Allocator>
    : std::uses_allocator<Container, Allocator>::type {};

#ifdef __cpp_lib_format_ranges
/// Prints the elements as a range, the top first, and takes a range's format options.
template <class Char, std::formattable<Char> T, class Container, class Compare>
struct std::formatter<sqh::priority_queue<T, Container, Compare>, Char> {
    using queue_type = sqh::priority_queue<T, Container, Compare>;

    constexpr auto parse(std::basic_format_parse_context<Char>& context) {
        return elements_.parse(context);
    }

    // As in std, a formatter that takes a non-const element needs a non-const queue.
    template <class Context>
    auto format(
        std::conditional_t<std::formattable<const T, Char>, const queue_type, queue_type>& queue,
        Context& context) const {
        if constexpr (std::formattable<const T, Char>) {
            return elements_.format(queue.c, context);
        } else {
            const auto writable = [](const T& each) -> T& { return const_cast<T&>(each); };
            return elements_.format(std::views::transform(queue.c, writable), context);
        }
    }

private:
    std::range_formatter<T, Char> elements_;
};
#endif

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)
