// Keys that can be changed and erased by id. Both changing queues are built on it.
//
// The keys lie in a table by id. A *heap* keeps their order: a numeric_heap if that is wholly
// numeric, and a position_heap otherwise. A heap sets the table's tags, and has:
//
//   record                          what it keeps in each slot of the table
//   top(), upcoming()               ids
//   begin(), advance(cursor)        a walk with the top first, and ties in pop order
//   improves(id, key)               whether the key pops strictly before that of a queued id
//   is_ready(), make_ready(id)      the second allocates, if the first says that a set must
//   plan_set(id, key), set(plan)    the first does all that can throw; neither reads the old key
//   plan_removal(id), remove(plan)  the same, and neither allocates
//   erase_if(predicate, leaves)     tells `leaves` of each id that has left
//   clear(leaves), reserve(count), drop_stale(), fill_from(other)
//
// Invariant: there is a heap if the table has any slot.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "../base/plain_array.hpp"
#include "../interface/new_element.hpp"
#include "id_range.hpp"
#include "key_table.hpp"
#include "numeric_heap.hpp"
#include "position_heap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key, class Compare, class Allocator, class Traits>
struct heap_for {
    using type = position_heap<Key, Compare, Allocator>;
};

template <class Key, class Compare, class Allocator, class Traits>
    requires numeric_order<Key, Compare>
struct heap_for<Key, Compare, Allocator, Traits> {
    using type = numeric_heap<Key, Compare, Allocator, Traits>;
};

template <class Key, class... By>
constexpr bool reads_numbers_safely(key_list<By...> keys) noexcept {
    return detail::only_fields<Key>(keys) &&
           (std::is_nothrow_invocable_v<decltype(By::key), Key&> && ...);
}

// Whether removing an id cannot throw. The last case is for more numbers than a sort key takes.
template <class Key, class Compare>
concept removes_safely =
    numeric_order<Key, Compare> || std::is_nothrow_invocable_v<Compare&, Key&, Key&> ||
    (has_fields<Key, Compare> &&
     detail::reads_numbers_safely<Key>(typename known_order<Key, Compare>::keys()));

struct no_label {};

// Each id also has a plain Label, for the owner to use. Key may be incomplete where this class is
// named, so the heap is allocated, and its type is completed only where it is used.
template <class Key, class Compare, class Allocator, class Traits, class Label = no_label>
class changing_heap {
    using key_allocator = rebound<Key, Allocator>;
    using choice = heap_for<Key, Compare, key_allocator, Traits>;

    struct heap_type : choice::type {
        explicit heap_type(const key_allocator& allocator) noexcept : choice::type(allocator) {}
    };

    struct record {
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS typename choice::type::record of_heap;
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Label label;
    };

public:
    // A place in a walk over the queued ids. Its id is null at the end.
    struct cursor : choice::type::cursor {};

    explicit changing_heap(const Allocator& allocator) noexcept
        : table_(key_allocator(allocator)) {}
    changing_heap(const changing_heap&) = delete;
    changing_heap& operator=(const changing_heap&) = delete;
    ~changing_heap() { destroy_heap(); }

    key_allocator& allocator() noexcept { return table_.memory().allocator(); }
    const key_allocator& allocator() const noexcept { return table_.memory().allocator(); }

    std::size_t size() const noexcept { return size_; }
    // A numeric heap may hold several entries for each id, none of them more
    // than a few times a slot's size.
    std::size_t max_size() const noexcept {
        return smaller<std::size_t>(table_.max_size() / 16, max_queued);
    }

    bool contains(std::uint64_t id) const noexcept {
        return id < table_.size() && table_.holds(to_size(id));
    }
    const Key& key(std::uint32_t id) const noexcept { return table_.key(id); }
    Label& label(std::size_t id) const noexcept { return table_.record(id).label; }

    // Precondition: not empty.
    std::uint32_t top() const noexcept { return heap_->top(); }

    // The top, and then ids that will probably pop soon, or have been queued.
    id_range upcoming() const noexcept { return size_ == 0 ? id_range() : heap_->upcoming(); }

    cursor begin() const noexcept { return size_ == 0 ? cursor() : cursor{heap_->begin()}; }
    void advance(cursor& at) const noexcept { heap_->advance(table_, at); }

    // How often the queue has changed. Counted only without NDEBUG, for the iterators to check.
    std::size_t changes() const noexcept { return changes_; }

    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, std::uint32_t id, Key& key) {
        return heap_->improves(compare, table_, id, key);
    }

    // Moves from the key.
    SIMD_QUICKHEAP_INLINE void set(Compare& compare, std::uint64_t id, Key& key) {
        if (id >= table_.size() || !heap_->is_ready(!table_.holds(to_size(id)))) [[unlikely]] {
            return make_ready_and_set<passed<Key>>(compare, id, detail::pass(key));
        }
        set_at_once(compare, static_cast<std::uint32_t>(id), key);
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, std::uint32_t id) {
        remove<false>(id, heap_->template plan_removal<false>(compare, table_, id));
    }

    // Returns what `make` makes of the top's id and key. `pops_soon` may be given an id to
    // prefetch. The return type is spelt out: with a deduced one, clang moves the result once more,
    // which could throw and lose it.
    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make, auto pops_soon)
        -> decltype(make(0U, std::declval<Key&>())) {
        if (table_.size() > cached_ids) {
            const id_range next = heap_->upcoming();
            const std::uint32_t soon = next[smaller(next.size() - 1, prefetch_distance)];
            table_.prefetch_slot(soon);
            pops_soon(soon);
        }
        const std::uint32_t id = top();
        const auto plan = heap_->template plan_removal<true>(compare, table_, id);
        auto departing = make(id, table_.key(id));
        remove<true>(id, plan);
        return departing;
    }

    // Asks once about each queued id. `leaves` is told at once of each that has left.
    void erase_if(Compare& compare, auto predicate, auto leaves) {
        note_change();
        auto has_left = [&](std::uint32_t id) { forget(id), leaves(id); };
        if (size_ != 0) heap_->erase_if(compare, table_, predicate, has_left);
    }

    // `leaves` is told each id that was queued.
    SIMD_QUICKHEAP_INLINE void clear(auto leaves) noexcept {
        note_change();
        if (size_ != 0) heap_->clear(table_, [&](std::uint32_t id) { forget(id), leaves(id); });
    }

    void clear() noexcept {
        clear([](std::uint32_t /*id*/) {});
    }

    void reserve_ids(std::size_t count) {
        note_change();
        if (count > max_ids())
            throw_length_error("simd_quickheap: no table can hold that many ids");
        if (count <= table_.size()) return;
        ensure_heap();
        table_.resize(count);
    }

    void reserve(std::size_t count) {
        if (count > max_size())
            throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        reserve_ids(count);
        if (count != 0) heap_->reserve(table_, count);
    }

    // Leaves slots up to the greatest id that is queued.
    void shrink_to_fit() {
        if (size_ == 0) return reset();
        note_change();
        heap_->drop_stale(table_);
        changing_heap fitted{Allocator(allocator())};
        fitted.ensure_heap();
        fitted.heap_->fill_from(table_, *heap_, size_);
        std::swap(heap_, fitted.heap_);
        std::size_t ids = table_.size();
        while (!table_.holds(ids - 1)) --ids;
        if (ids != table_.size()) table_.resize(ids);
    }

    // Keys are copyable, so this leaves the source whole.
    void fill_from(const changing_heap& source) {
        if (source.table_.size() == 0) return;
        ensure_heap();
        table_.fill_from(source.table_);
        if (source.size_ != 0) heap_->fill_from(table_, *source.heap_, source.size_);
        size_ = source.size_;
    }

    void reset() noexcept {
        note_change();
        size_ = 0;
        destroy_heap();
        table_.reset();
    }

    void take(changing_heap& other) noexcept {
        note_change(), other.note_change();
        table_.take(other.table_);
        heap_ = std::exchange(other.heap_, nullptr);
        size_ = std::exchange(other.size_, 0);
    }

    void check_invariant(const auto& audit) const {
        std::size_t held = 0;
        for (std::size_t id = 0; id != table_.size(); ++id) held += table_.holds(id);
        audit.that(held == size_, "the table is miscounted");
        if (heap_ != nullptr) heap_->check_invariant(audit, table_, size_);
    }

private:
    // The first table, in ids. After that it doubles.
    static constexpr std::size_t least_table = 8;
    // About as many pops as a cache miss takes.
    static constexpr std::size_t prefetch_distance = 8;
    // A table of up to this many ids stays in the cache, and is not prefetched.
    static constexpr std::size_t cached_ids = 16384;

    void ensure_heap() {
        if (heap_ == nullptr)
            heap_ = ::new (table_.memory().allocate(sizeof(heap_type))) heap_type(allocator());
    }

    void destroy_heap() noexcept {
        if (heap_ == nullptr) return;
        heap_->~heap_type();
        table_.memory().deallocate(static_cast<void*>(std::exchange(heap_, nullptr)));
    }

    SIMD_QUICKHEAP_INLINE void note_change() noexcept {
#ifndef NDEBUG
        ++changes_;
#endif
    }

    std::size_t max_ids() const noexcept {
        return to_size(smaller<std::uint64_t>(table_.max_size(), std::uint64_t{1} << 32U));
    }

    template <class Passed>
    SIMD_QUICKHEAP_NOINLINE void make_ready_and_set(Compare& compare, std::uint64_t wide_id,
                                                    Passed key) {
        note_change();
        if (wide_id >= table_.size()) grow_for(wide_id);
        const auto id = static_cast<std::uint32_t>(wide_id);
        if (!heap_->is_ready(!table_.holds(id))) heap_->make_ready(compare, table_, id);
        set_at_once(compare, id, key);
    }

    SIMD_QUICKHEAP_INLINE void set_at_once(Compare& compare, std::uint32_t id, Key& key) {
        note_change();
        heap_type& order = *heap_;
        // The key gets the queue's allocator first, so that storing it need not allocate.
        detail::with_adopted(
            table_.memory(),
            [&](Key& own) SIMD_QUICKHEAP_INLINE_LAMBDA {
                const bool is_new = !table_.holds(id);
                const auto plan = order.plan_set(compare, table_, id, own);
                if (plain<Key> || !is_new) {
                    table_.memory().assign(table_.place_for_key(id), own);
                } else {
                    table_.memory().construct(table_.place_for_key(id), std::move(own));
                }
                size_ += is_new;
                order.set(table_, id, plan);
            },
            key);
    }

    void grow_for(std::uint64_t id) {
        if (id > UINT32_MAX) throw_length_error("indexed_queue: an id must be from 0 to 2^32 - 1");
        if (id >= max_ids()) throw_length_error("simd_quickheap: no table can hold this id");
        reserve_ids(
            larger(smaller(larger(2 * table_.size(), least_table), max_ids()), to_size(id + 1)));
    }

    template <bool IsTop>
    SIMD_QUICKHEAP_INLINE void remove(std::uint32_t id, auto plan) noexcept {
        note_change();
        heap_->template remove<IsTop>(table_, id, plan);
        forget(id);
    }

    // After the id has left the heap.
    SIMD_QUICKHEAP_INLINE void forget(std::uint32_t id) noexcept {
        --size_;
        table_.memory().destroy(table_.place_for_key(id));
    }

    key_table<Key, record, key_allocator> table_;
    heap_type* heap_ = nullptr;
    std::size_t size_ = 0;
    std::size_t changes_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
