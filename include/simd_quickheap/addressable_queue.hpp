// A queue that hands out handles to change and cancel with. docs/changing.md lists what it
// promises.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include "detail/interface/diagnostics.hpp"
#include "detail/interface/queue_state.hpp"
#include "detail/mutable/slot_heap.hpp"
#include "order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

/// Holds values by key, as a timer queue does. Equivalent keys pop in the order in which they were
/// set. A handle names its element until that is popped, erased or cleared, and then names nothing.
/// It follows the element through moves, swaps and copies, and no other queue contains it.
///
/// Changes take amortised O(log n) time, and after reserve() no single one takes long. If the
/// allocator, the comparator or a constructor throws, the queue still holds what it held. Any
/// change invalidates references and iterators.
template <class Key, class Value, class Compare = smallest_first<>,
          class Allocator = std::allocator<Value>, class Traits = kernel_traits<>>
class addressable_queue {  // NOLINT(bugprone-exception-escape): as in queue_state
    using arguments = detail::checked_arguments<Value, Compare, Allocator, Traits, Key>;
    using contents_type = detail::slot_heap<Key, Value, Compare, typename arguments::allocator,
                                            typename arguments::traits>;
    using state_type = detail::queue_state<contents_type, Compare, arguments,
                                           detail::may_be_copyable<Value, addressable_queue>()>;
    using kernel_type = detail::kernel_for<Key, Compare, typename arguments::traits>;
    using place = detail::handles::place;
    struct view;

public:
    /// Trivially copyable, equality-comparable and hashable. Also valid in a copy of the queue.
    using handle = detail::handles::handle<Key, Value>;
    struct entry {  // NOLINT(bugprone-exception-escape): a key's move may throw
        Key key;
        Value value;
    };

    using key_type = Key;
    using mapped_type = Value;
    using value_type = handle;
    using size_type = std::size_t;
    using difference_type = std::ptrdiff_t;
    using key_compare = Compare;
    using allocator_type = typename arguments::allocator;
    using const_iterator = detail::live_iterator<typename contents_type::keys_type, view>;
    using iterator = const_iterator;

    /// The same as for a simd_quickheap of these keys.
    SIMD_QUICKHEAP_HIDDEN static constexpr isa kernel = kernel_type::instruction_set;
    static isa active_kernel() noexcept { return kernel_type::active(); }

    addressable_queue() noexcept(std::is_nothrow_default_constructible_v<Compare> &&
                                 std::is_nothrow_default_constructible_v<allocator_type>)
        : state_(allocator_type()) {}

    explicit addressable_queue(const allocator_type& allocator) : state_(allocator) {}

    explicit addressable_queue(Compare compare, const allocator_type& allocator = allocator_type())
        : state_(allocator, std::forward<Compare>(compare)) {}

    addressable_queue(const addressable_queue& other, const allocator_type& allocator)
        requires std::is_copy_constructible_v<state_type>
        : state_(other.state_, allocator) {}

    addressable_queue(addressable_queue&& other, const allocator_type& allocator)
        : state_(std::move(other.state_), allocator) {}

    // Looking.

    [[nodiscard]] bool empty() const noexcept { return size() == 0; }
    size_type size() const noexcept { return keys().size(); }
    size_type max_size() const noexcept { return state_.contents.max_size(); }
    bool contains(handle named) const noexcept {
        return state_.contents.contains(static_cast<place>(named));
    }

    /// Precondition for these three: contains(named).
    const Key& key(handle named) const noexcept {
        detail::expect(contains(named),
                       "addressable_queue: key() called for a handle that is not queued");
        return keys().key(static_cast<place>(named).slot);
    }

    const Value& value(handle named) const noexcept {
        detail::expect(contains(named),
                       "addressable_queue: value() called for a handle that is not queued");
        return state_.contents.value(static_cast<place>(named).slot);
    }

    Value& value(handle named) noexcept {
        return const_cast<Value&>(std::as_const(*this).value(named));
    }

    /// The element that pops next. Precondition: not empty.
    handle top() const noexcept {
        detail::expect(!empty(), "addressable_queue: top() called on an empty queue");
        return view::of(keys(), keys().top());
    }

    /// Its key. Precondition: not empty.
    const Key& top_key() const noexcept {
        detail::expect(!empty(), "addressable_queue: top_key() called on an empty queue");
        return keys().key(keys().top());
    }

    /// Gives handles by value. top() comes first, and ties in their pop order; otherwise unordered.
    const_iterator begin() const noexcept { return const_iterator(keys()); }
    const_iterator end() const noexcept { return {}; }

    key_compare key_comp() const { return state_.compare; }
    allocator_type get_allocator() const noexcept { return state_.allocator(); }

    // Changing.

    handle push(Key key, Value value) { return emplace(std::move(key), std::move(value)); }

    template <class... Args>
    handle emplace(Key key, Args&&... args) {
        if constexpr (std::is_move_constructible_v<Value>) {
            return handle(
                state_.contents.emplace(state_.compare, key, std::forward<Args>(args)...));
        } else {
            return {};  // the destructor has reported it; a second error would bury the first
        }
    }

    /// Changes the key either way; the element then pops after its equivalents. Returns false, and
    /// changes nothing, if the element has left.
    bool update(handle named, Key key) {
        if (!contains(named)) return false;
        state_.contents.keys().set(state_.compare, static_cast<place>(named).slot, key);
        return true;
    }

    /// Updates the key only if the element is queued and would then pop strictly earlier. Returns
    /// whether it has.
    bool improve(handle named, Key key) {
        auto& all = state_.contents.keys();
        if (!contains(named) || !all.improves(state_.compare, static_cast<place>(named).slot, key))
            return false;
        all.set(state_.compare, static_cast<place>(named).slot, key);
        return true;
    }

    /// Destroys the value. Returns false if the element has already left. Like pop() and clear(),
    /// it never allocates.
    bool erase(handle named) noexcept(detail::removes_safely<Key, Compare>) {
        if (!contains(named)) return false;
        state_.contents.erase(state_.compare, static_cast<place>(named).slot);
        return true;
    }

    /// Removes the elements for which predicate(key, value) holds, and returns how many. Takes O(n)
    /// time, and asks once about each, in any order. The rest keep their pop order.
    template <class Predicate>
    friend size_type erase_if(addressable_queue& queue, Predicate predicate) {
        return queue.state_.contents.erase_if(queue.state_.compare, predicate);
    }

    /// Removes the top and returns it. Precondition: not empty.
    entry pop() {
        detail::expect(!empty(), "addressable_queue: pop() called on an empty queue");
        if constexpr (std::is_move_constructible_v<Value>) {
            // The key must still be there if the value's move throws.
            using key_source =
                std::conditional_t<std::is_nothrow_move_constructible_v<Value>, Key&&, const Key&>;
            return state_.contents.pop(state_.compare, [](Key& key, Value& value) {
                return entry{Key(static_cast<key_source>(key)), Value(std::move(value))};
            });
        } else {
            return {};
        }
    }

    std::optional<entry> try_pop() {
        if (empty()) return std::nullopt;
        // Converts straight into the optional. One more move could throw, and lose the value.
        struct popper {
            operator entry() const { return queue->pop(); }  // NOLINT(google-explicit-constructor)
            addressable_queue* queue;
        };
        return std::optional<entry>(std::in_place, popper{this});
    }

    // Memory.

    /// Keeps the memory.
    void clear() noexcept { state_.contents.clear(); }

    /// No change or pop allocates while size() <= count, until shrink_to_fit, assignment or swap.
    void reserve(size_type count) { state_.contents.reserve(count); }

    /// Handles stay valid. An empty queue then owns no memory.
    void shrink_to_fit() { state_.contents.shrink_to_fit(state_.compare); }

    void swap(addressable_queue& other) noexcept(detail::nothrow_swappable_state<Compare>)
        requires detail::swappable_order<Compare, Key>
    {
        state_.swap(other.state_);
    }

    friend void swap(addressable_queue& a, addressable_queue& b) noexcept(noexcept(a.swap(b)))
        requires detail::swappable_order<Compare, Key>
    {
        a.swap(b);
    }

private:
    friend detail::inspector;

    struct view {
        using type = handle;
        static handle of(const typename contents_type::keys_type& all,
                         std::uint32_t slot) noexcept {
            return handle(place{all.label(slot), slot});
        }
    };

    const auto& keys() const noexcept { return state_.contents.keys(); }

    state_type state_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)
