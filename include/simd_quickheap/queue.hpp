// The queue. docs/reference.md lists what it promises.
#pragma once

#include "detail/base/prologue.hpp"

#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <ranges>
#include <type_traits>
#include <utility>

#include "detail/base/compiler.hpp"
#include "detail/base/failure.hpp"
#include "detail/base/memory.hpp"
#include "detail/interface/diagnostics.hpp"
#include "detail/interface/iterator_pair.hpp"
#include "detail/interface/special_members.hpp"
#include "detail/kernel/select.hpp"
#include "detail/structure/bulk_push.hpp"
#include "detail/structure/erase.hpp"
#include "detail/structure/iterator.hpp"
#include "detail/structure/quickheap.hpp"
#include "isa.hpp"
#include "order.hpp"

namespace sqh {
inline namespace SIMD_QUICKHEAP_TARGET {

/// A priority queue whose equivalent elements pop in the order in which they were pushed.
///
/// Compare means what it means in std::priority_queue: compare(a, b) is true when b pops before a.
/// Push and pop take amortised O(log n) time. If the allocator, the comparator or a new element's
/// constructor throws, the queue still holds what it held. Any change invalidates references and
/// iterators.
template <class T, class Compare = smallest_first<>, class Allocator = std::allocator<T>,
          class Traits = kernel_traits<>>
class simd_quickheap {
    using arguments = detail::checked_arguments<T, Compare, Allocator, Traits>;
    using kernel_type = detail::kernel_for<T, Compare, typename arguments::traits>;
    using memory_type = detail::element_memory<T, typename arguments::allocator>;
    using allocator_traits = std::allocator_traits<typename arguments::allocator>;

    // A move copies the comparator where it can: a moved-from std::function could not be called.
    using moved_compare =
        std::conditional_t<std::is_copy_constructible_v<Compare>, const Compare&, Compare&&>;
    using assigned_compare =
        std::conditional_t<std::is_assignable_v<Compare&, moved_compare>, moved_compare, Compare&&>;
    static constexpr bool assignable = detail::assignable_state<Compare, assigned_compare>;
    // A type, and so settled here: T may be a struct that holds this queue.
    using copyable = std::bool_constant<std::is_copy_constructible_v<Compare> &&
                                        detail::may_be_copyable<T, simd_quickheap>()>;
    static constexpr bool move_assignment_takes_memory =
        allocator_traits::propagate_on_container_move_assignment::value ||
        allocator_traits::is_always_equal::value;

public:
    using value_type = T;
    using size_type = std::size_t;
    using difference_type = std::ptrdiff_t;
    using reference = T&;
    using const_reference = const T&;
    using value_compare = Compare;
    using allocator_type = typename arguments::allocator;
    using const_iterator = detail::const_iterator<T>;

    /// What compares the keys: isa::scalar where only Compare knows the order.
    static constexpr isa kernel = kernel_type::instruction_set;

    /// What runs on this CPU: never isa::dispatch.
    static isa active_kernel() noexcept { return kernel_type::active(); }

    // Construction. An empty queue allocates nothing.

    simd_quickheap() noexcept(std::is_nothrow_default_constructible_v<Compare> &&
                              std::is_nothrow_default_constructible_v<allocator_type>)
        : heap_(allocator_type()), compare_() {}

    explicit simd_quickheap(const allocator_type& allocator) : heap_(allocator), compare_() {}

    explicit simd_quickheap(Compare compare, const allocator_type& allocator = allocator_type())
        : heap_(allocator), compare_(std::forward<Compare>(compare)) {}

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

    simd_quickheap(const simd_quickheap& other)
        requires copyable::value
        : simd_quickheap(other, allocator_traits::select_on_container_copy_construction(
                                    other.get_allocator())) {}

    simd_quickheap(const simd_quickheap& other,
                   const std::type_identity_t<allocator_type>& allocator)
        requires copyable::value
        : simd_quickheap(other.compare_, allocator) {
        heap_.fill_from(other.heap_);
    }

    /// Leaves the other queue empty and usable.
    simd_quickheap(simd_quickheap&& other) noexcept(
        std::is_nothrow_constructible_v<Compare, moved_compare>)
        requires std::is_constructible_v<Compare, moved_compare>
        // NOLINTNEXTLINE(performance-move-constructor-init): see moved_compare
        : heap_(other.get_allocator()), compare_(static_cast<moved_compare>(other.compare_)) {
        heap_.take(other.heap_);
    }

    simd_quickheap(simd_quickheap&& other, const std::type_identity_t<allocator_type>& allocator)
        : heap_(allocator), compare_(static_cast<moved_compare>(other.compare_)) {
        if (heap_.memory().can_free_for(other.heap_.memory())) {
            heap_.take(other.heap_);
        } else {
            heap_.fill_from(other.heap_);
            other.clear();
        }
    }

    simd_quickheap& operator=(const simd_quickheap& other)
        requires copyable::value && assignable
    {
        constexpr bool propagate = allocator_traits::propagate_on_container_copy_assignment::value;
        if (this != std::addressof(other)) {
            simd_quickheap copy(other, propagate ? other.get_allocator() : get_allocator());
            become<propagate>(copy);
        }
        return *this;
    }

    // NOLINTNEXTLINE(bugprone-exception-escape,performance-noexcept-move-constructor): as in std
    simd_quickheap& operator=(simd_quickheap&& other) noexcept(
        move_assignment_takes_memory && detail::nothrow_assignable_state<Compare, assigned_compare>)
        requires assignable
    {
        if (this == std::addressof(other)) return *this;
        if constexpr (move_assignment_takes_memory) {
            become<allocator_traits::propagate_on_container_move_assignment::value>(other);
        } else {
            simd_quickheap moved(std::move(other), get_allocator());
            become<false>(moved);
        }
        return *this;
    }

    ~simd_quickheap() { detail::check_arguments<T, Compare, Allocator>(); }

    // Looking.

    [[nodiscard]] bool empty() const noexcept { return heap_.empty(); }
    size_type size() const noexcept { return heap_.size(); }

    size_type max_size() const noexcept {
        // Halved, to leave room for the headers and gaps of the blocks.
        return heap_.memory().max_bytes() / sizeof(T) / 2;
    }

    /// The element that pops next. Precondition: not empty.
    const T& top() const noexcept {
        detail::expect(!empty(), "simd_quickheap: top() called on an empty queue");
        return heap_.top();
    }

    /// top() comes first, and equivalent elements come in their pop order; otherwise unordered.
    const_iterator begin() const noexcept { return heap_.begin(); }
    const_iterator end() const noexcept { return {}; }

    value_compare value_comp() const { return compare_; }
    allocator_type get_allocator() const noexcept { return heap_.memory().allocator(); }

    // Pushing.

    SIMD_QUICKHEAP_PUBLIC_INLINE void push(const T& value) { emplace(value); }

    SIMD_QUICKHEAP_PUBLIC_INLINE void push(T&& value) {
        if constexpr (detail::plain<T> || memory_type::constructs) {
            emplace(std::move(value));
        } else {
            heap_.push(compare_, value);
        }
    }

    template <class... Args>
    SIMD_QUICKHEAP_PUBLIC_INLINE void emplace(Args&&... args) {
        // Made apart from the queue, since the arguments may refer into it.
        if constexpr (detail::plain<T>) {
            T element = heap_.memory().make(std::forward<Args>(args)...);
            heap_.push(compare_, element);
        } else {
            detail::temporary<T, memory_type> element(heap_.memory(), std::forward<Args>(args)...);
            heap_.push(compare_, element.get());
        }
    }

    /// Pushes the elements in order. They must not be the queue's own.
    template <std::ranges::input_range Range>
    void push_range(Range&& range) {
        if constexpr (kernel_type::splits_bulk && std::ranges::contiguous_range<Range> &&
                      std::ranges::sized_range<Range> &&
                      std::is_same_v<std::ranges::range_value_t<Range>, T>) {
            detail::bulk_push<T, allocator_type, kernel_type>::push(
                compare_, heap_, std::ranges::data(range),
                static_cast<size_type>(std::ranges::size(range)));
        } else {
            for (auto&& element : range) emplace(std::forward<decltype(element)>(element));
        }
    }

    // Popping.

    /// Removes the top and returns it. Precondition: not empty.
    SIMD_QUICKHEAP_PUBLIC_INLINE T pop() {
        detail::expect(!empty(), "simd_quickheap: pop() called on an empty queue");
        heap_.prepare_pop(compare_);
        T departing(std::move(heap_.top()));
        heap_.drop_top();
        return departing;
    }

    std::optional<T> try_pop() {
        if (empty()) return std::nullopt;
        return std::optional<T>(std::in_place, pop());
    }

    /// Pops, then pushes the value. Precondition: not empty.
    SIMD_QUICKHEAP_PUBLIC_INLINE T replace_top(T value) {
        detail::expect(!empty(), "simd_quickheap: replace_top() called on an empty queue");
        if constexpr (memory_type::constructs && detail::plain<T>) {
            T element = heap_.memory().make(std::move(value));
            return heap_.replace_top(compare_, element);
        } else if constexpr (memory_type::constructs) {
            detail::temporary<T, memory_type> element(heap_.memory(), std::move(value));
            return heap_.replace_top(compare_, element.get());
        } else {
            return heap_.replace_top(compare_, value);
        }
    }

    /// Pops the first min(count, size()) elements to `out`, each removed once it is written.
    template <class Out>
    Out pop_n(size_type count, Out out) {
        while (count != 0 && !empty()) {
            heap_.prepare_pop(compare_);
            const size_type ready = detail::smaller(count, heap_.prepared());
            for (size_type i = 0; i < ready; ++i) {
                *out = std::move(heap_.top());
                heap_.drop_top();
                ++out;
            }
            count -= ready;
        }
        return out;
    }

    // Memory.

    /// Keeps the memory.
    void clear() noexcept { heap_.clear(); }

    /// No push or pop allocates while size() <= count, until shrink_to_fit, assignment or swap.
    void reserve(size_type count) {
        if (count > max_size()) {
            detail::throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        }
        heap_.reserve(count);
    }

    /// An empty queue then owns no memory.
    void shrink_to_fit() { heap_.shrink_to_fit(); }

    void swap(simd_quickheap& other) noexcept(detail::nothrow_swappable_state<Compare>)
        requires detail::swappable_state<Compare>
    {
        detail::swap_state(compare_, other.compare_);
        heap_.swap_contents(other.heap_);
        if constexpr (allocator_traits::propagate_on_container_swap::value) {
            detail::swap_state(heap_.memory().allocator(), other.heap_.memory().allocator());
        }
    }

    friend void swap(simd_quickheap& a, simd_quickheap& b) noexcept(noexcept(a.swap(b)))
        requires detail::swappable_state<Compare>
    {
        a.swap(b);
    }

private:
    friend detail::inspector;
    template <class... Args, class Predicate>
    friend std::size_t erase_if(simd_quickheap<Args...>&, Predicate);

    template <class Predicate>
    void erase(Predicate& condemns) {
        detail::eraser<T, allocator_type, kernel_type>::erase_if(compare_, heap_, condemns);
    }

    template <bool TakeAllocator>
    void become(simd_quickheap& other) {
        detail::assign_state(compare_, static_cast<assigned_compare>(other.compare_));
        heap_.reset();
        if constexpr (TakeAllocator) {
            detail::assign_state(heap_.memory().allocator(), other.get_allocator());
        }
        heap_.take(other.heap_);
    }

    detail::quickheap<T, allocator_type, kernel_type> heap_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Compare compare_;
};

/// Removes the elements for which the predicate holds, and returns how many. Takes O(n) time, and
/// calls the predicate once on each element, in any order. The rest keep their pop order.
template <class... Args, class Predicate>
std::size_t erase_if(simd_quickheap<Args...>& queue, Predicate predicate) {
    const std::size_t old_size = queue.size();
    auto condemns = [&](const auto& element) { return static_cast<bool>(predicate(element)); };
    queue.erase(condemns);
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

}  // namespace SIMD_QUICKHEAP_TARGET
}  // namespace sqh

#include "detail/base/epilogue.hpp"
