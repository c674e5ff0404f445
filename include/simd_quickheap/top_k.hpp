// The best k elements of a stream. docs/top-k.md lists what it promises.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include <vector>

#include "detail/interface/diagnostics.hpp"
#include "detail/interface/queue_state.hpp"
#include "detail/selection/filter.hpp"
#include "detail/selection/reservoir.hpp"
#include "order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

/// Keeps the k elements that a simd_quickheap with the same order and pushes would pop first. So of
/// equivalent elements, those pushed earliest win.
///
/// A push takes amortised O(log k) time. If the allocator, the comparator or a copy throws, the
/// result is as if that push had not been made. A move leaves the other empty and usable, with its
/// k.
template <class T, class Compare = smallest_first<>, class Allocator = std::allocator<T>,
          class Traits = kernel_traits<>>
class top_k {  // NOLINT(bugprone-exception-escape): as in queue_state
    using arguments = detail::checked_arguments<T, Compare, Allocator, Traits>;
    using kernel_type = detail::kernel_for<T, Compare, typename arguments::traits>;
    using contents_type =
        detail::reservoir<T, Compare, typename arguments::allocator, typename arguments::traits>;
    using state_type =
        detail::queue_state<contents_type, Compare, arguments, detail::may_be_copyable<T, top_k>()>;
    template <class Field, std::size_t Stride, bool NothrowMake>
    using filter_for = detail::row_filter<contents_type, Field, Stride, NothrowMake>;

public:
    using value_type = T;
    using size_type = std::size_t;
    using value_compare = Compare;
    using allocator_type = typename arguments::allocator;

    /// What compares the keys: isa::scalar where only Compare knows the order.
    SIMD_QUICKHEAP_HIDDEN static constexpr isa kernel = kernel_type::instruction_set;

    /// What runs on this CPU: never isa::dispatch.
    static isa active_kernel() noexcept { return kernel_type::active(); }

    /// Allocates nothing. Memory follows the elements held, so k may be as large as SIZE_MAX.
    explicit top_k(size_type k, Compare compare = Compare(),
                   const allocator_type& allocator = allocator_type())
        : state_(allocator, std::forward<Compare>(compare)) {
        state_.contents.set_k(k);
    }

    top_k(size_type k, const allocator_type& allocator) : top_k(k, Compare(), allocator) {}

    top_k(const top_k& other, const std::type_identity_t<allocator_type>& allocator)
        requires std::is_copy_constructible_v<state_type>
        : state_(other.state_, allocator) {}

    top_k(top_k&& other, const std::type_identity_t<allocator_type>& allocator)
        : state_(std::move(other.state_), allocator) {}

    size_type k() const noexcept { return state_.contents.k(); }
    /// The number of pushes, but at most k.
    size_type size() const noexcept { return state_.contents.size(); }
    [[nodiscard]] bool empty() const noexcept { return size() == 0; }

    value_compare value_comp() const { return state_.compare; }
    allocator_type get_allocator() const noexcept { return state_.allocator(); }

    /// False only if the element is not among the best k so far, and for k up to 16 exactly then.
    /// Such an element is usually neither copied nor moved.
    SIMD_QUICKHEAP_PUBLIC_INLINE bool push(const T& value) {
        return !refuses(value) && admit_copy(value);
    }

    SIMD_QUICKHEAP_PUBLIC_INLINE bool push(T&& value) {
        return !refuses(value) && detail::with_adopted(state_.contents.memory(), admit(), value);
    }

    /// Pushes the elements in order. Fastest from a contiguous range.
    template <detail::pushable_range<T, allocator_type> Range>
    void push_range(Range&& range) {
        if constexpr (detail::row_of<Range, T> && std::is_copy_constructible_v<T>) {
            push_row(detail::as_row<const T>(range));
        } else {
            for (auto&& element : range) push_converted(std::forward<decltype(element)>(element));
        }
    }

    /// As push(make(i)) for each index of `keys`, but skips most elements that cannot enter.
    /// keys[i] must be the first number in the key of make(i). Faster if `make` is noexcept.
    template <class Keys, class Make>
    void push_by_key(const Keys& keys, Make make) {
        if constexpr (detail::checks_bare_keys<T, Compare, Keys, Make>()) {
            using field = typename detail::key_traits<T, Compare>::template nth<0>;
            using number = typename field::number;
            constexpr bool is_nothrow =
                std::is_nothrow_invocable_v<Make&, const std::size_t&> &&
                std::is_nothrow_constructible_v<T, std::invoke_result_t<Make&, const std::size_t&>>;
            if (k() == 0) return;
            const auto row = detail::as_row<const std::ranges::range_value_t<Keys>>(keys);
            const auto push_one = [&](const std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
                const auto key = detail::load_as<number>(row.first + i);
                if (!state_.contents.threshold().refuses_number(key)) push_converted(make(i));
            };
            // Generic, so that it is built only for elements that enter in batches.
            const auto element = [&](const auto i) SIMD_QUICKHEAP_INLINE_LAMBDA {
                return state_.contents.memory().make(make(i));
            };
            filter_for<field, sizeof(number), is_nothrow> filter(
                state_.contents, reinterpret_cast<const std::byte*>(row.first), row.count);
            filter.run(state_.compare, element, push_one);
        }
    }

    /// Pushes the elements that the other keeps, best first, and leaves it empty. After a throw,
    /// it still holds those that were not pushed.
    void merge(top_k& other) {
        if (this == std::addressof(other)) return;
        other.hand_over([&](T*& next) { push(std::move(*next)), ++next; });
    }

    void merge(top_k&& other) { merge(other); }

    /// The last of the elements kept. Once size() == k(), only an element that pops before it can
    /// enter. Any change invalidates the reference. Precondition: not empty.
    SIMD_QUICKHEAP_PUBLIC_INLINE const T& worst() {
        detail::expect(!empty(), "top_k: worst() called on an empty top_k");
        return state_.contents.worst(state_.compare);
    }

    /// Null, or an element that every other must pop strictly before to enter. It may lag behind
    /// worst(), but not for k up to 16. Any change invalidates the pointer.
    const T* bound() const noexcept { return state_.contents.bound(); }

    /// The elements kept, best first. Leaves none, but keeps the memory.
    std::vector<T, allocator_type> take() {
        const auto kept = state_.contents.sort(state_.compare);
        std::vector<T, allocator_type> best(std::make_move_iterator(kept.first),
                                            std::make_move_iterator(kept.last), get_allocator());
        clear();
        return best;
    }

    /// The same to an output iterator, with no allocation. After a throw, it still holds those that
    /// were not written.
    template <class Out>
    Out take(Out out) {
        hand_over([&](T*& next) {
            *out = std::move(*next);
            ++next;
            ++out;
        });
        return out;
    }

    /// Keeps the memory.
    void clear() noexcept { state_.contents.clear(); }

    void swap(top_k& other) noexcept(detail::nothrow_swappable_state<Compare>)
        requires detail::swappable_order<Compare, T>
    {
        state_.swap(other.state_);
    }

    friend void swap(top_k& a, top_k& b) noexcept(noexcept(a.swap(b)))
        requires detail::swappable_order<Compare, T>
    {
        a.swap(b);
    }

private:
    friend detail::inspector;

    SIMD_QUICKHEAP_INLINE bool refuses(const T& value) {
        return state_.contents.refuses(state_.compare, const_cast<T&>(value));
    }

    SIMD_QUICKHEAP_INLINE bool admit_copy(const T& value) {
        if constexpr (detail::cheap_to_copy<T>) {
            return detail::with_new(state_.contents.memory(), admit(), value);
        } else {
            return admit_costly_copy(value);
        }
    }

    // A call, which keeps the loop around a refused push as short as it can be.
    SIMD_QUICKHEAP_NOINLINE bool admit_costly_copy(const T& value) {
        return k() != 0 && detail::with_new(state_.contents.memory(), admit(), value);
    }

    SIMD_QUICKHEAP_INLINE auto admit() noexcept {
        return [this](T& element) SIMD_QUICKHEAP_INLINE_LAMBDA {
            return state_.contents.admit(state_.compare, element);
        };
    }

    template <class Value>
    SIMD_QUICKHEAP_INLINE void push_converted(Value&& value) {
        if constexpr (std::is_same_v<std::remove_cvref_t<Value>, T>) {
            push(std::forward<Value>(value));
        } else {
            detail::with_new(
                state_.contents.memory(), [&](T& made) { push(std::move(made)); },
                std::forward<Value>(value));
        }
    }

    void push_row(detail::pointer_range<const T*> row) {
        const auto push_one = [&](std::size_t i)
                                  SIMD_QUICKHEAP_INLINE_LAMBDA { push(row.first[i]); };
        if constexpr (detail::starts_in_place<T, Compare>) {
            using field = typename detail::key_traits<T, Compare>::template nth<0>;
            if (row.count == 0) return;
            const auto* const numbers = reinterpret_cast<const std::byte*>(row.first) +
                                        field::offset(*const_cast<T*>(row.first));
            const auto element = [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA -> const T& {
                return row.first[i];
            };
            filter_for<field, sizeof(T), true> filter(state_.contents, numbers, row.count);
            filter.run(state_.compare, element, push_one);
        } else {
            for (std::size_t i = 0; i != row.count; ++i) push_one(i);
        }
    }

    // Calls give(next) until that has moved `next` past all elements kept, best first.
    void hand_over(auto give) {
        const auto kept = state_.contents.sort(state_.compare);
        T* next = kept.first;
        detail::on_failure(
            [&] {
                while (next != kept.last) give(next);
            },
            [&] { state_.contents.drop_first(detail::length(kept.first, next)); });
        clear();
    }

    state_type state_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)
