// Keys that can be changed and erased by id. Both changing queues are built on it.
//
// The keys lie in a table by id. A *heap* keeps their order: a numeric_heap if that is wholly
// numeric, and a compared_tree otherwise. A heap sets the table's tags, and has:
//
//   record                        what it keeps in each slot of the table
//   top(), upcoming()             ids
//   begin(), advance(cursor)      a walk with the top first, and ties in pop order
//   improves(id, key)             whether the key pops strictly before that of a queued id
//   set(id, key), erase(id)       neither reads the old key, and a throw changes nothing
//   pop(make)                     the same, and returns make()
//   erase_if(predicate, leaves)   tells `leaves` of each id that has left
//   clear(leaves)                 the same, but leaves the tags as they are
//   fill_from(other)              makes a new heap a copy, for a copy of the table
//   fit_to(other)                 the same with no spare memory, to take the other's place
//   reserve(count)
//
// Invariant: there is a heap if the table has any slot.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "../interface/new_element.hpp"
#include "compared_tree.hpp"
#include "key_table.hpp"
#include "numeric_heap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key, class Compare, class Allocator, class Traits>
struct heap_for {
    using type = compared_tree<Key, Compare, Allocator>;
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

    std::size_t size() const noexcept { return table_.count(); }
    std::size_t ids() const noexcept { return table_.size(); }
    // A heap may hold several entries for each id, each a few times a slot's size. A tag must be
    // able to name the last leaf of a tree.
    std::size_t max_size() const noexcept {
        return smaller<std::size_t>(table_.max_size() / 16, std::size_t{1} << 29U);
    }

    bool contains(std::uint64_t id) const noexcept {
        return id < ids() && table_.holds(to_size(id));
    }
    const Key& key(std::uint32_t id) const noexcept { return table_.key(id); }
    Label& label(std::size_t id) const noexcept { return table_.record(id).label; }

    // Precondition: not empty.
    std::uint32_t top() const noexcept { return heap_->top(); }

    // The top, and then ids that will probably pop soon, or have been queued.
    id_range upcoming() const noexcept { return size() == 0 ? id_range() : heap_->upcoming(); }

    cursor begin() const noexcept { return size() == 0 ? cursor() : cursor{heap_->begin()}; }
    void advance(cursor& at) const noexcept { heap_->advance(table_, at); }

    // How often the queue has changed. Counted only without NDEBUG, for the iterators to check.
    std::size_t changes() const noexcept { return changes_; }

    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, std::uint32_t id, Key& key) {
        return heap_->improves(compare, table_, id, key);
    }

    // Moves from the key.
    SIMD_QUICKHEAP_INLINE void set(Compare& compare, std::uint64_t wide_id, Key& key) {
        note_change();
        if (wide_id >= ids()) [[unlikely]] {
            grow_for(wide_id);
        }
        const auto id = static_cast<std::uint32_t>(wide_id);
        const auto reorder = [&](Key& own) SIMD_QUICKHEAP_INLINE_LAMBDA {
            heap_->set(compare, table_, id, own);
        };
        // The key gets the queue's allocator first, so that storing it need not allocate.
        detail::with_adopted(
            table_.memory(),
            [&](Key& own) SIMD_QUICKHEAP_INLINE_LAMBDA { table_.set(id, own, reorder); }, key);
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, std::uint32_t id) {
        note_change();
        heap_->erase(compare, table_, id);
        table_.destroy_key(id);
    }

    // Returns what `make` makes of the top's id and key. `pops_soon` may be given an id to
    // prefetch. The return type is spelt out: with a deduced one, clang moves the result once more,
    // which could throw and lose it.
    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make, auto pops_soon)
        -> decltype(make(0U, std::declval<Key&>())) {
        if (ids() > cached_ids) {
            const id_range next = heap_->upcoming();
            const std::uint32_t soon = next[smaller(next.size() - 1, prefetch_distance)];
            table_.prefetch_slot(soon);
            pops_soon(soon);
        }
        const std::uint32_t id = top();
        note_change();
        auto departing = heap_->pop(compare, table_, [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            return make(id, table_.key(id));
        });
        table_.destroy_key(id);
        return departing;
    }

    // Asks once about each queued id. `leaves` is told at once of each that has left.
    void erase_if(Compare& compare, auto predicate, auto leaves) {
        note_change();
        auto has_left = [&](std::uint32_t id) { table_.destroy_key(id), leaves(id); };
        if (size() != 0) heap_->erase_if(compare, table_, predicate, has_left);
    }

    // `leaves` is told each id that was queued.
    SIMD_QUICKHEAP_INLINE void clear(auto leaves) noexcept {
        note_change();
        if (size() == 0) return;
        heap_->clear(table_, [&](std::uint32_t id) {
            table_.tag(id) = 0;
            table_.destroy_key(id), leaves(id);
        });
    }

    void clear() noexcept {
        clear([](std::uint32_t /*id*/) {});
    }

    void reserve_ids(std::size_t count) {
        note_change();
        if (count > max_ids())
            throw_length_error("simd_quickheap: no table can hold that many ids");
        if (count <= ids()) return;
        ensure_heap();
        table_.resize(count);
    }

    void reserve(Compare& compare, std::size_t count) {
        if (count > max_size())
            throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        reserve_ids(count);
        if (count != 0) heap_->reserve(compare, table_, count);
    }

    // Leaves slots up to the greatest id that is queued.
    void shrink_to_fit(Compare& compare) {
        if (size() == 0) return reset();
        note_change();
        changing_heap fitted{Allocator(allocator())};
        fitted.ensure_heap();
        fitted.heap_->fit_to(compare, table_, *heap_);
        std::swap(heap_, fitted.heap_);
        std::size_t needed = ids();
        while (!table_.holds(needed - 1)) --needed;
        if (needed != ids()) table_.resize(needed);
    }

    // Keys are copyable, so this leaves the source whole.
    void fill_from(const changing_heap& source) {
        if (source.ids() == 0) return;
        ensure_heap();
        table_.fill_from(source.table_);
        if (source.size() != 0) heap_->fill_from(table_, *source.heap_);
    }

    void reset() noexcept {
        note_change();
        destroy_heap();
        table_.reset();
    }

    void take(changing_heap& other) noexcept {
        note_change(), other.note_change();
        table_.take(other.table_);
        heap_ = std::exchange(other.heap_, nullptr);
    }

    void check_invariant(const auditor auto& audit) const {
        std::size_t held = 0;
        for (std::size_t id = 0; id != ids(); ++id) held += table_.holds(id);
        audit.that(held == size(), "the table is miscounted");
        if (heap_ != nullptr) heap_->check_invariant(audit, table_);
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

    SIMD_QUICKHEAP_NOINLINE void grow_for(std::uint64_t id) {
        if (id > UINT32_MAX) throw_length_error("indexed_queue: an id must be from 0 to 2^32 - 1");
        if (id >= max_ids()) throw_length_error("simd_quickheap: no table can hold this id");
        reserve_ids(larger(smaller(larger(2 * ids(), least_table), max_ids()), to_size(id + 1)));
    }

    key_table<Key, record, key_allocator> table_;
    heap_type* heap_ = nullptr;
    std::size_t changes_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
