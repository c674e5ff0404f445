// Keys that can be changed and erased by id. Both changing queues are built on it.
//
// The keys lie in a table by id. Their order is kept by one of two forms: small_form.hpp while
// scans are cheap, and stamped_heap.hpp otherwise. The queue returns to the small form only at half
// the size at which it can leave it, so a size that wavers causes no moves to and fro.
//
// Invariant: one of the two forms is empty, and the other holds exactly the ids with a key.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "../base/path.hpp"
#include "id_range.hpp"
#include "key_table.hpp"
#include "small_form.hpp"
#include "stamped_heap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Every call that can throw does so before it changes what the queue holds.
template <class Key, class Compare, class Allocator, class Traits>
class changing_heap {
    using large_type = stamped_heap<Key, Compare, Allocator, Traits>;

public:
    using entry_allocator = typename large_type::entry_allocator;
    using kernel_type = typename large_type::kernel_type;

    // A place in a walk over the queued ids. All null at the end.
    struct cursor {
        const std::uint32_t* id = nullptr;
        const_iterator<stamped<Key>> entry;
    };

    explicit changing_heap(const Allocator& allocator) noexcept : large_(allocator) {}
    changing_heap(const changing_heap&) = delete;
    changing_heap& operator=(const changing_heap&) = delete;
    ~changing_heap() { reset_tables(); }

    entry_allocator& allocator() noexcept { return large_.allocator(); }
    const entry_allocator& allocator() const noexcept { return large_.allocator(); }

    std::size_t size() const noexcept { return small_.size() + large_.size(); }
    std::size_t max_size() const noexcept { return smaller(max_ids(), large_.max_size()); }

    bool contains(std::uint32_t id) const noexcept {
        return id < table_.size() && table_.holds(id);
    }
    const Key& key(std::uint32_t id) const noexcept { return table_.key(id); }

    const std::uint32_t& top() const noexcept {
        return is_small() ? small_.top() : large_.top().id;
    }
    // In a large queue the entry is in the cache, and the table's slot may not be.
    const Key& top_key() const noexcept {
        return is_small() ? key(small_.top()) : large_.top().key;
    }

    // The top, and then ids that will probably pop soon, or have been queued.
    id_range upcoming() const noexcept {
        if (size() == 0) return {};
        return {std::addressof(top()), sizeof(stamped<Key>),
                is_small() ? 1 : large_.sorted_entries()};
    }

    // The top comes first, and ties come in pop order.
    cursor begin() const noexcept {
        return {size() == 0 ? nullptr : std::addressof(top()), large_.begin()};
    }

    void advance(cursor& at) const noexcept {
        if (is_small()) {
            const std::size_t next = small_.position_after(detail::length(&small_.id_at(0), at.id));
            at.id = next == small_.size() ? nullptr : &small_.id_at(next);
            return;
        }
        const stamped<Key>* each = nullptr;
        do {
            each = at.entry.operator++().operator->();
        } while (each != nullptr && !large_type::is_live(table_, *each));
        at.id = each == nullptr ? nullptr : &each->id;
    }

    // Moves from the key. A call for each form, so that the small one needs no stack frame.
    SIMD_QUICKHEAP_INLINE void set(Compare& compare, std::uint64_t id, Key& key) {
        if (is_small()) {
            set_small<passed<Key>>(compare, id, detail::pass(key));
        } else {
            set_large<passed<Key>>(compare, id, detail::pass(key));
        }
    }

    // Whether the key pops strictly before that of a queued id.
    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, std::uint32_t id, Key& key) {
        return detail::before(compare, key, table_.key(id));
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, std::uint32_t id) {
        if (is_small() ? small_.is_too_slow() : large_.count_call()) [[unlikely]] {
            review_form(compare, std::addressof(table_.key(id)));
        }
        if (is_small()) {
            small_.erase(compare, allocator(), table_, id);
        } else {
            large_.erase(compare, table_, id);
        }
    }

    // Returns what `make` makes of the top's id and key. `pops_soon` may be given an id to
    // prefetch.
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, auto make, auto pops_soon) {
        if (!is_small() && (large_.can_pop_at_once(table_) || prepare_large_pop(compare)))
            [[likely]] {
            return large_.pop(table_, make, pops_soon);
        }
        return pop_small(compare, make, pops_soon);
    }

    // Asks once about each queued id. `leaves` is told at once of each that is removed.
    void erase_if(Compare& compare, auto condemns, auto leaves) {
        if (!is_small()) return large_.erase_if(compare, table_, condemns, leaves);
        if (small_.size() == 0) return;
        // The top goes last, so that there is at most one scan. Removing a row moves only the last.
        const std::uint32_t first = small_.top();
        for (std::size_t row = small_.size(); row-- != 0;) {
            const std::uint32_t id = small_.id_at(row);
            if (id != first && condemns(id))
                small_.erase(compare, allocator(), table_, id), leaves(id);
        }
        const std::size_t prepared = small_.prepare_pop(compare, table_);
        if (condemns(first)) small_.drop_top(allocator(), table_, prepared), leaves(first);
    }

    // `leaves` is told each id that was queued.
    SIMD_QUICKHEAP_INLINE void clear(auto leaves) noexcept {
        if (!is_small()) return clear_large(leaves);
        for (std::size_t row = 0; row != small_.size(); ++row) {
            table_.vacate(allocator(), small_.id_at(row));
            leaves(small_.id_at(row));
        }
        small_.clear();
    }

    void clear() noexcept {
        clear([](std::uint32_t /*id*/) {});
    }

    void reserve_ids(std::size_t count) {
        if (count > max_ids())
            throw_length_error("simd_quickheap: no table can hold that many ids");
        table_.grow_to(allocator(), count);
    }

    void reserve(std::size_t count) {
        if (count > max_size())
            throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        reserve_ids(count);
        small_.reserve(allocator(), count + 1);  // set() wants a spare row, even to change a key
        large_.reserve(count);
    }

    void shrink_to_fit(Compare& compare) {
        large_.shrink_to_fit(compare, table_);
        small_.shrink_to_fit(allocator());
        table_.shrink_to_fit(allocator());
    }

    // Keys are copyable, so this leaves the source whole.
    void fill_from(const changing_heap& source) {
        table_.fill_from(allocator(), source.table_);
        small_.fill_from(allocator(), source.small_);
        large_.fill_from(source.large_);
    }

    void reset() noexcept {
        reset_tables();
        large_.reset();
    }

    void take(changing_heap& other) noexcept {
        table_ = std::exchange(other.table_, {});
        small_ = std::exchange(other.small_, {});
        large_.take(other.large_);
    }

    void check_invariant(const auto& audit) const {
        small_.check_invariant(audit, table_);
        large_.check_invariant(audit, table_);
        std::size_t held = 0;
        for (std::size_t id = 0; id != table_.size(); ++id) held += table_.holds(id);
        audit.that(held == size() && (small_.size() == 0 || large_.empty()),
                   "the forms disagree with the table");
    }

private:
    using table_type = typename large_type::table_type;
    using small_type = small_form<Key, Compare, entry_allocator, Traits>;

    // The first table, in ids. After that it doubles.
    static constexpr std::size_t least_table = 8;

    bool is_small() const noexcept { return large_.empty(); }

    std::size_t max_ids() const noexcept {
        return static_cast<std::size_t>(
            smaller<std::uint64_t>(table_type::max_size(allocator()), std::uint64_t{1} << 32U));
    }

    // False if the queue has become small instead.
    SIMD_QUICKHEAP_NOINLINE bool prepare_large_pop(Compare& compare) {
        if (large_.is_tidy_due()) review_form(compare, nullptr);
        if (!is_small()) large_.prepare_pop(compare, table_);
        return !is_small();
    }

    SIMD_QUICKHEAP_NOINLINE auto pop_small(Compare& compare, auto make, auto pops_soon) {
        if (!small_.is_too_slow()) [[likely]] {
            return pop_row(compare, make);
        }
        become_large(compare);
        large_.prepare_pop(compare, table_);
        return large_.pop(table_, make, pops_soon);
    }

    // A function of its own, so that the result is built in the caller's place and never moved.
    SIMD_QUICKHEAP_INLINE auto pop_row(Compare& compare, auto make)
        -> decltype(make(0U, std::declval<Key&>())) {
        const std::size_t prepared = small_.prepare_pop(compare, table_);
        auto departing = make(small_.top(), table_.key(small_.top()));
        small_.drop_top(allocator(), table_, prepared);
        return departing;
    }

    template <class Passed>
    SIMD_QUICKHEAP_NOINLINE void set_small(Compare& compare, std::uint64_t id, Passed key) {
        if (id >= table_.size() || !small_.has_room()) [[unlikely]] {
            return make_room_and_set<Passed>(compare, id, detail::pass(key));
        }
        small_.set(compare, allocator(), table_, static_cast<std::uint32_t>(id), key);
    }

    template <class Passed>
    SIMD_QUICKHEAP_NOINLINE void set_large(Compare& compare, std::uint64_t id, Passed key) {
        if (id >= table_.size() || large_.count_call()) [[unlikely]] {
            return make_room_and_set<Passed>(compare, id, detail::pass(key));
        }
        large_.set(compare, table_, static_cast<std::uint32_t>(id), key);
    }

    template <class Passed>
    SIMD_QUICKHEAP_NOINLINE void make_room_and_set(Compare& compare, std::uint64_t wide_id,
                                                   Passed key) {
        if (wide_id > UINT32_MAX)
            throw_length_error("indexed_queue: an id must be from 0 to 2^32 - 1");
        const auto id = static_cast<std::uint32_t>(wide_id);
        prepare_set(compare, id);
        if (is_small()) {
            small_.set(compare, allocator(), table_, id, key);
        } else {
            large_.set(compare, table_, id, key);
        }
    }

    void prepare_set(Compare& compare, std::uint32_t id) {
        if (id >= table_.size()) {
            if (id >= max_ids()) throw_length_error("simd_quickheap: no table can hold this id");
            const std::size_t doubled = smaller(larger(2 * table_.size(), least_table), max_ids());
            table_.grow_to(allocator(), larger(doubled, id + std::size_t{1}));
            if (!is_small()) return;  // the call was not counted, and makes nothing stale
        }
        review_form(compare, table_.holds(id) ? std::addressof(table_.key(id)) : nullptr);
        if (is_small() && !small_.try_make_room(allocator())) become_large(compare);
    }

    // `replaced` is the key that the call at hand replaces or erases, if any.
    SIMD_QUICKHEAP_NOINLINE void review_form(Compare& compare, Key* replaced) {
        if (is_small()) {
            if (small_.is_too_slow()) become_large(compare);
            return;
        }
        large_.tidy(compare, table_, replaced);
        if (2 * size() <= small_type::break_even() && large_.entries() <= Traits::tuning.slice)
            become_small();
    }

    SIMD_QUICKHEAP_NOINLINE void become_large(Compare& compare) {
        Traits::took(path::to_large_form);
        detail::on_failure(
            [&] {
                small_.for_each_by_age(
                    [&](std::size_t row) { large_.adopt(compare, table_, small_.id_at(row)); });
            },
            [&] { large_.clear(); });
        small_.clear();
    }

    void become_small() {
        Traits::took(path::to_small_form);
        small_.reserve(allocator(), size());
        small_.assign(table_, [&](auto add) {
            for (cursor at = begin(); at.id != nullptr; advance(at)) add(*at.id);
        });
        large_.clear();
    }

    SIMD_QUICKHEAP_NOINLINE void clear_large(auto leaves) noexcept {
        std::size_t left = size();
        const auto clear_slot = [&](std::uint32_t id) {
            if (!table_.holds(id)) return 0U;
            table_.vacate(allocator(), id);
            leaves(id);
            return 1U;
        };
        for (auto at = large_.begin(); at.operator->() != nullptr; at.operator++())
            left -= clear_slot(at.operator->()->id);
        // Only after a key's move has thrown can an id be left without an entry.
        for (std::uint32_t id = 0; left != 0; ++id) left -= clear_slot(id);
        large_.clear();
    }

    void reset_tables() noexcept {
        table_.reset(allocator());
        small_.reset(allocator());
    }

    large_type large_;
    table_type table_;
    small_type small_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
