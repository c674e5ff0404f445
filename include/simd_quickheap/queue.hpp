// The queue. docs/reference.md lists what it promises.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include "detail/interface/diagnostics.hpp"
#include "detail/interface/queue_state.hpp"
#include "detail/structure/small_queue.hpp"
#include "order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

template <class T, class Container, class Compare>
class priority_queue;

/// A priority queue whose equivalent elements pop in the order in which they were pushed.
///
/// Compare means what it means in std::priority_queue: compare(a, b) is true when b pops before a.
/// Push and pop take amortised O(log n) time, and no single one takes long. If the allocator, the
/// comparator or a new element's constructor throws, the queue still holds what it held. Any change
/// invalidates references and iterators. A move leaves the other queue empty and usable.
template <class T, class Compare = smallest_first<>, class Allocator = std::allocator<T>,
          class Traits = kernel_traits<>>
class simd_quickheap {  // NOLINT(bugprone-exception-escape): as in queue_state
    using arguments = detail::checked_arguments<T, Compare, Allocator, Traits>;
    using kernel_type = detail::kernel_for<T, Compare, typename arguments::traits>;
    using memory_type = detail::element_memory<T, typename arguments::allocator>;
    // Whether T is copyable is settled here: T may be a struct that holds this queue.
    using state_type = detail::queue_state<
        detail::small_queue<T, Compare, typename arguments::allocator, typename arguments::traits>,
        Compare, arguments, detail::may_be_copyable<T, simd_quickheap>()>;

public:
    using value_type = T;
    using size_type = std::size_t;
    using difference_type = std::ptrdiff_t;
    using reference = T&;
    using const_reference = const T&;
    using value_compare = Compare;
    using allocator_type = typename arguments::allocator;
    using const_iterator = detail::const_iterator<T>;
    using iterator = const_iterator;

    /// What compares the keys: isa::scalar where only Compare knows the order.
    SIMD_QUICKHEAP_HIDDEN static constexpr isa kernel = kernel_type::instruction_set;

    /// What runs on this CPU: never isa::dispatch.
    static isa active_kernel() noexcept { return kernel_type::active(); }

    // Construction. An empty queue allocates nothing.

    simd_quickheap() noexcept(std::is_nothrow_default_constructible_v<Compare> &&
                              std::is_nothrow_default_constructible_v<allocator_type>)
        : state_(allocator_type()) {}

    explicit simd_quickheap(const allocator_type& allocator) : state_(allocator) {}

    explicit simd_quickheap(Compare compare, const allocator_type& allocator = allocator_type())
        : state_(allocator, std::forward<Compare>(compare)) {}

    template <detail::iterator_like Iterator>
    simd_quickheap(Iterator first, Iterator last,
                   const allocator_type& allocator = allocator_type())
        : simd_quickheap(allocator) {
        detail::push_between(*this, std::move(first), std::move(last));
    }

    template <detail::iterator_like Iterator>
    simd_quickheap(Iterator first, Iterator last, Compare compare,
                   const allocator_type& allocator = allocator_type())
        : simd_quickheap(std::forward<Compare>(compare), allocator) {
        detail::push_between(*this, std::move(first), std::move(last));
    }

    simd_quickheap(std::initializer_list<T> values,
                   const allocator_type& allocator = allocator_type())
        : simd_quickheap(values.begin(), values.end(), allocator) {}

    simd_quickheap(std::initializer_list<T> values, Compare compare,
                   const allocator_type& allocator = allocator_type())
        : simd_quickheap(values.begin(), values.end(), std::forward<Compare>(compare), allocator) {}

    simd_quickheap(const simd_quickheap& other,
                   const std::type_identity_t<allocator_type>& allocator)
        requires std::is_copy_constructible_v<state_type>
        : state_(other.state_, allocator) {}

    simd_quickheap(simd_quickheap&& other, const std::type_identity_t<allocator_type>& allocator)
        : state_(std::move(other.state_), allocator) {}

    // Looking.

    [[nodiscard]] bool empty() const noexcept { return state_.contents.empty(); }
    size_type size() const noexcept { return state_.contents.size(); }

    size_type max_size() const noexcept { return state_.contents.max_size(); }

    /// The element that pops next. Precondition: not empty.
    const T& top() const noexcept {
        detail::expect(!empty(), "simd_quickheap: top() called on an empty queue");
        return state_.contents.top();
    }

    /// The next elements in pop order, from top() on: at least one unless the queue is empty, and
    /// usually dozens. Takes O(1), and is there to prefetch with.
    std::span<const T> upcoming() const noexcept {
        if (empty()) return {};
        return {std::addressof(state_.contents.top()), state_.contents.sorted_size()};
    }

    /// top() comes first, and equivalent elements come in their pop order; otherwise unordered.
    const_iterator begin() const noexcept { return state_.contents.begin(); }
    const_iterator end() const noexcept { return {}; }

    value_compare value_comp() const { return state_.compare; }
    allocator_type get_allocator() const noexcept { return state_.allocator(); }

    // Pushing.

    SIMD_QUICKHEAP_PUBLIC_INLINE void push(const T& value) { emplace(value); }

    SIMD_QUICKHEAP_PUBLIC_INLINE void push(T&& value) {
        if constexpr (detail::plain<T> || memory_type::constructs) {
            emplace(std::move(value));
        } else {
            state_.contents.push(state_.compare, value);
        }
    }

    template <class... Args>
    SIMD_QUICKHEAP_PUBLIC_INLINE void emplace(Args&&... args) {
        push_new(0, std::forward<Args>(args)...);
    }

    /// Pushes the elements in order. A contiguous range fills an empty queue faster, and may be of
    /// the queue's own elements.
    template <detail::pushable_range<T, allocator_type> Range>
    void push_range(Range&& range) {
        if constexpr (detail::row_of<Range, T> && std::is_copy_constructible_v<T>) {
            const auto row = detail::as_row<const T>(range);
            if (state_.contents.try_build(state_.compare, row.first, row.count)) return;
            if (state_.contents.owns(row.first)) return push_own(row.first, row.count);
        }
        for (auto&& element : range) emplace(std::forward<decltype(element)>(element));
    }

    /// Pushes the other queue's elements in their pop order, and leaves it empty. After a throw,
    /// each element is in one of the two.
    void merge(simd_quickheap& other) {
        if (this == std::addressof(other)) return;
        for (auto& source = other.state_.contents; !source.empty(); source.drop_top()) {
            source.prepare_pop(other.state_.compare);
            detail::with_adopted(
                state_.contents.memory(),
                [&](T& element) { state_.contents.push(state_.compare, element); }, source.top());
        }
    }

    void merge(simd_quickheap&& other) { merge(other); }

    // Popping.

    /// Removes the top and returns it. Precondition: not empty.
    SIMD_QUICKHEAP_PUBLIC_INLINE T pop() {
        detail::expect(!empty(), "simd_quickheap: pop() called on an empty queue");
        state_.contents.prepare_pop(state_.compare);
        T departing(std::move(state_.contents.top()));
        state_.contents.drop_top();
        return departing;
    }

    std::optional<T> try_pop() {
        if (empty()) return std::nullopt;
        return std::optional<T>(std::in_place, pop());
    }

    /// Pops, then pushes the value. Precondition: not empty.
    SIMD_QUICKHEAP_PUBLIC_INLINE T replace_top(T value) {
        detail::expect(!empty(), "simd_quickheap: replace_top() called on an empty queue");
        if constexpr (memory_type::constructs) {
            return detail::with_new(
                state_.contents.memory(),
                [&](T& element) { return state_.contents.replace_top(state_.compare, element); },
                std::move(value));
        } else {
            return state_.contents.replace_top(state_.compare, value);
        }
    }

    /// Pops the first min(count, size()) elements to `out`, each removed once it is written.
    template <class Out>
    Out pop_n(size_type count, Out out) {
        while (count != 0 && !empty()) {
            state_.contents.prepare_pop(state_.compare);
            const size_type ready = detail::smaller(count, state_.contents.prepared());
            for (size_type i = 0; i < ready; ++i) {
                *out = std::move(state_.contents.top());
                state_.contents.drop_top();
                ++out;
            }
            count -= ready;
        }
        return out;
    }

    // Memory.

    /// Keeps the memory.
    void clear() noexcept { state_.contents.clear(); }

    /// No push or pop allocates while size() <= count, until shrink_to_fit, assignment or swap.
    void reserve(size_type count) {
        if (count > max_size()) {
            detail::throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        }
        state_.contents.reserve(count);
    }

    /// An empty queue then owns no memory.
    void shrink_to_fit() { state_.contents.shrink_to_fit(); }

    void swap(simd_quickheap& other) noexcept(detail::nothrow_swappable_state<Compare>)
        requires detail::swappable_order<Compare, T>
    {
        state_.swap(other.state_);
    }

    friend void swap(simd_quickheap& a, simd_quickheap& b) noexcept(noexcept(a.swap(b)))
        requires detail::swappable_order<Compare, T>
    {
        a.swap(b);
    }

private:
    friend detail::inspector;
    template <class... Args, class Predicate>
    friend std::size_t erase_if(simd_quickheap<Args...>&, Predicate);
    template <class, class, class>
    friend class priority_queue;

    // Inlining this is worth up to a fifth. The caller has often just stored the element field by
    // field, and a copy made behind a call uses wide loads, which must wait for those stores.
    template <class... Args>
    SIMD_QUICKHEAP_PUBLIC_INLINE void push_new(int zero, Args&&... args) {
        detail::prefer_inlining<&simd_quickheap::push_new<Args...>>(zero);
        detail::with_new(
            state_.contents.memory(),
            [&](T& element)
                SIMD_QUICKHEAP_INLINE_LAMBDA { state_.contents.push(state_.compare, element); },
            std::forward<Args>(args)...);
    }

    // Copies them all first, since the first push may move the others.
    SIMD_QUICKHEAP_RARE void push_own(const T* first, std::size_t count) {
        detail::small_buffer<T, allocator_type, SIZE_MAX> copies(get_allocator());
        if (count > copies.capacity()) copies.reallocate(count, 0, nullptr, 0);
        T* const start = copies.begin();
        copies.memory().construct_from(start, first, count);
        const detail::at_exit cleanup([&] { copies.memory().destroy(start, start + count); });
        for (std::size_t i = 0; i != count; ++i) state_.contents.push(state_.compare, start[i]);
    }

    state_type state_;
};

/// Removes the elements for which the predicate holds, and returns how many. Takes O(n) time, and
/// calls the predicate once on each element, in any order. The rest keep their pop order.
template <class... Args, class Predicate>
std::size_t erase_if(simd_quickheap<Args...>& queue, Predicate predicate) {
    const std::size_t old_size = queue.size();
    auto test = [&](const auto& element) { return static_cast<bool>(predicate(element)); };
    queue.state_.contents.erase_if(queue.state_.compare, test);
    return old_size - queue.size();
}

// A trailing argument is the allocator if it looks like one, and the comparator otherwise.

template <detail::iterator_like Iterator, class Compare = smallest_first<>,
          detail::allocator_like Allocator = std::allocator<std::iter_value_t<Iterator>>>
    requires(!detail::allocator_like<Compare>)
simd_quickheap(Iterator, Iterator, Compare = Compare(), Allocator = Allocator())
    -> simd_quickheap<std::iter_value_t<Iterator>, Compare, Allocator>;

template <detail::iterator_like Iterator, detail::allocator_like Allocator>
simd_quickheap(Iterator, Iterator, Allocator)
    -> simd_quickheap<std::iter_value_t<Iterator>, smallest_first<>, Allocator>;

template <class T, class Compare = smallest_first<>,
          detail::allocator_like Allocator = std::allocator<T>>
    requires(!detail::allocator_like<Compare>)
simd_quickheap(std::initializer_list<T>, Compare = Compare(), Allocator = Allocator())
    -> simd_quickheap<T, Compare, Allocator>;

template <class T, detail::allocator_like Allocator>
simd_quickheap(std::initializer_list<T>, Allocator)
    -> simd_quickheap<T, smallest_first<>, Allocator>;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)
