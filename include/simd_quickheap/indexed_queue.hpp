// A queue of numbered elements, whose keys can change. docs/changing.md lists what it promises.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include "detail/interface/diagnostics.hpp"
#include "detail/interface/queue_state.hpp"
#include "detail/mutable/changing_heap.hpp"
#include "order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

/// Holds at most one key for each id, as Dijkstra's algorithm needs for its vertices. Equivalent
/// keys pop in the order in which they were set.
///
/// Changes take amortised O(log n) time, and after reserve() no single one takes long. Memory is
/// linear in the greatest id. If the allocator, the comparator or a key's constructor throws, the
/// queue still holds what it held. Any change invalidates references and iterators.
template <class Key, class Compare = smallest_first<>, class Allocator = std::allocator<Key>,
          class Traits = kernel_traits<>>
class indexed_queue {  // NOLINT(bugprone-exception-escape): as in queue_state
    using arguments = detail::checked_arguments<Key, Compare, Allocator, Traits>;
    using contents_type = detail::changing_heap<Key, Compare, typename arguments::allocator,
                                                typename arguments::traits>;
    using state_type = detail::queue_state<contents_type, Compare, arguments, true>;
    using kernel_type = detail::kernel_for<Key, Compare, typename arguments::traits>;
    struct view;

public:
    using id_type = std::uint32_t;
    struct entry {  // NOLINT(bugprone-exception-escape): a key's move may throw
        id_type id;
        Key key;
    };

    using key_type = Key;
    using value_type = entry;
    using size_type = std::size_t;
    using difference_type = std::ptrdiff_t;
    using key_compare = Compare;
    using allocator_type = typename arguments::allocator;
    using const_iterator = detail::live_iterator<contents_type, view>;
    using iterator = const_iterator;

    /// The same as for a simd_quickheap of these keys.
    SIMD_QUICKHEAP_HIDDEN static constexpr isa kernel = kernel_type::instruction_set;
    static isa active_kernel() noexcept { return kernel_type::active(); }

    indexed_queue() noexcept(std::is_nothrow_default_constructible_v<Compare> &&
                             std::is_nothrow_default_constructible_v<allocator_type>)
        : state_(allocator_type()) {}

    explicit indexed_queue(const allocator_type& allocator) : state_(allocator) {}

    // A template, so that 0 still counts ids where Compare is a pointer to a function.
    template <class = void>
    explicit indexed_queue(Compare compare, const allocator_type& allocator = allocator_type())
        : state_(allocator, std::forward<Compare>(compare)) {}

    /// Makes the table for the ids below `ids` now. It still grows if a greater one comes.
    explicit indexed_queue(size_type ids, Compare compare = Compare(),
                           const allocator_type& allocator = allocator_type())
        : state_(allocator, std::forward<Compare>(compare)) {
        state_.contents.reserve_ids(ids);
    }

    indexed_queue(size_type ids, const allocator_type& allocator) : state_(allocator) {
        state_.contents.reserve_ids(ids);
    }

    indexed_queue(const indexed_queue& other, const allocator_type& allocator)
        requires std::is_copy_constructible_v<state_type>
        : state_(other.state_, allocator) {}

    indexed_queue(indexed_queue&& other, const allocator_type& allocator)
        : state_(std::move(other.state_), allocator) {}

    // Looking.

    [[nodiscard]] bool empty() const noexcept { return size() == 0; }
    size_type size() const noexcept { return state_.contents.size(); }
    size_type max_size() const noexcept { return state_.contents.max_size(); }

    /// An id that id_type cannot hold is never queued, and setting it throws std::length_error.
    bool contains(std::uint64_t id) const noexcept { return state_.contents.contains(id); }

    /// Precondition: contains(id).
    const Key& key(std::uint64_t id) const noexcept {
        detail::expect(contains(id), "indexed_queue: key() called for an id that is not queued");
        return state_.contents.key(static_cast<id_type>(id));
    }

    /// The entry that pops next. Precondition: not empty.
    entry top() const noexcept(std::is_nothrow_copy_constructible_v<Key>) {
        detail::expect(!empty(), "indexed_queue: top() called on an empty queue");
        return {state_.contents.top(), Key(top_key())};
    }

    /// Its key, without a copy. Precondition: not empty.
    const Key& top_key() const noexcept {
        detail::expect(!empty(), "indexed_queue: top_key() called on an empty queue");
        return state_.contents.key(state_.contents.top());
    }

    /// Ids to prefetch with, in O(1). They start with the top's, and there are none only if the
    /// queue is empty. The others are hints, which may have left or changed; a large queue with a
    /// numeric order usually gives dozens.
    std::span<const id_type> upcoming() const noexcept { return state_.contents.upcoming(); }

    /// top() comes first, and ties in their pop order; otherwise unordered. The entries are const
    /// copies: to change a key, call set().
    const_iterator begin() const noexcept { return const_iterator(state_.contents); }
    const_iterator end() const noexcept { return {}; }

    key_compare key_comp() const { return state_.compare; }
    allocator_type get_allocator() const noexcept { return state_.allocator(); }

    // Changing.

    /// Pushes the id, or changes its key either way. It then pops after its equivalents. The old
    /// key is not read, so what it points to may have changed.
    SIMD_QUICKHEAP_PUBLIC_INLINE void set(std::uint64_t id, Key key) {
        state_.contents.set(state_.compare, id, key);
    }

    /// Sets the key if the id is not queued, or would then pop strictly earlier. Returns whether it
    /// has.
    SIMD_QUICKHEAP_PUBLIC_INLINE bool improve(std::uint64_t id, Key key) {
        if (contains(id) &&
            !state_.contents.improves(state_.compare, static_cast<id_type>(id), key))
            return false;
        state_.contents.set(state_.compare, id, key);
        return true;
    }

    /// Returns whether the id was queued. Like pop() and clear(), it never allocates.
    SIMD_QUICKHEAP_PUBLIC_INLINE bool erase(std::uint64_t id) noexcept(
        detail::removes_safely<Key, Compare>) {
        if (!contains(id)) return false;
        state_.contents.erase(state_.compare, static_cast<id_type>(id));
        return true;
    }

    /// Removes the ids for which predicate(id, key) holds, and returns how many. Takes O(n) time,
    /// and asks once about each, in any order. The rest keep their pop order.
    template <class Predicate>
    friend size_type erase_if(indexed_queue& queue, Predicate predicate) {
        auto& contents = queue.state_.contents;
        const size_type old_size = queue.size();
        contents.erase_if(
            queue.state_.compare,
            [&](id_type id) { return static_cast<bool>(predicate(id, contents.key(id))); },
            [](id_type /*id*/) {});
        return old_size - queue.size();
    }

    /// Removes the top and returns it. Precondition: not empty.
    SIMD_QUICKHEAP_PUBLIC_INLINE entry pop() {
        detail::expect(!empty(), "indexed_queue: pop() called on an empty queue");
        return state_.contents.pop(
            state_.compare, [](id_type id, Key& key) { return entry{id, Key(std::move(key))}; },
            [](id_type /*soon*/) {});
    }

    std::optional<entry> try_pop() {
        if (empty()) return std::nullopt;
        return std::optional<entry>(std::in_place, pop());
    }

    // Memory.

    /// Keeps the memory. Takes time for what is queued, and not for the other ids.
    void clear() noexcept { state_.contents.clear(); }

    /// No change or pop allocates while size() <= count and the ids fit the table, which this
    /// extends to `count`. That holds until shrink_to_fit, assignment or swap.
    void reserve(size_type count) { state_.contents.reserve(count); }

    /// Also cuts the table down to the greatest id queued. An empty queue then owns no memory.
    void shrink_to_fit() { state_.contents.shrink_to_fit(state_.compare); }

    void swap(indexed_queue& other) noexcept(detail::nothrow_swappable_state<Compare>)
        requires detail::swappable_order<Compare, Key>
    {
        state_.swap(other.state_);
    }

    friend void swap(indexed_queue& a, indexed_queue& b) noexcept(noexcept(a.swap(b)))
        requires detail::swappable_order<Compare, Key>
    {
        a.swap(b);
    }

private:
    friend detail::inspector;

    struct view {
        using type = entry;
        static entry of(const contents_type& contents, id_type id) {
            return {id, Key(contents.key(id))};
        }
    };

    state_type state_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)
