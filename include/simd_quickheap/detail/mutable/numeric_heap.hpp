// Keeps the order of a changing queue whose order is wholly numeric, by sort keys alone.
//
// The ids lie in a winner_tree while they are few, and in a versioned_heap otherwise. Moving takes
// as long as many changes, so a tree that has grown large is left only once it is full or its log
// is. The ids return at half the size at which they can leave, so a size that wavers causes no
// moves to and fro. Only set() changes the form, since that may allocate.
//
// Invariant: one of the two forms is empty, and the other holds exactly the ids with a key.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>

#include "../base/compiler.hpp"
#include "../base/path.hpp"
#include "../order/key_traits.hpp"
#include "iterators.hpp"
#include "key_table.hpp"
#include "versioned_heap.hpp"
#include "winner_tree.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A key under a wholly numeric order, as the integers that it sorts by. The key is read once, when
// it is set, so ordering the queue never touches the key or what it points to.
template <class Key, class Compare>
concept numeric_order = key_traits<Key, Compare>::is_numeric;

// An integer, or an array of them if the order's fields take more than 64 bits.
template <class Key, class Compare>
using whole_sort_key =
    std::conditional_t<key_traits<Key, Compare>::levels == 1,
                       typename key_traits<Key, Compare>::sort_key_type,
                       std::array<std::int64_t, key_traits<Key, Compare>::levels>>;

template <class Compare, class Key>
SIMD_QUICKHEAP_INLINE whole_sort_key<Key, Compare> read_sort_key(Key& key) {
    using keys = key_traits<Key, Compare>;
    return [&]<std::size_t... Level>(std::index_sequence<Level...>) SIMD_QUICKHEAP_INLINE_LAMBDA {
        return whole_sort_key<Key, Compare>{keys::template sort_key<Level>(key)...};
    }(std::make_index_sequence<keys::levels>());
}

// changing_heap.hpp says what each member does.
template <class Key, class Compare, class Allocator, class Traits>
class numeric_heap {
    using key_type = whole_sort_key<Key, Compare>;
    // Neither form knows the key's type, so all keys of one width share their code.
    using byte_allocator = rebound<std::byte, Allocator>;
    using small_type = winner_tree<key_type, byte_allocator, Traits>;
    using large_type = versioned_heap<key_type, byte_allocator, Traits>;

    // Whether the numbers lie in the key itself, where nobody can change them.
    static constexpr bool can_read_again = key_traits<Key, Compare>::in_words;
    struct nothing {};

public:
    using record = std::conditional_t<can_read_again, nothing, key_type>;

    struct cursor {
        const std::uint32_t* id = nullptr;
        const_iterator<typename large_type::entry> entry;  // in the large form
        std::uint32_t position = 0;                        // in the small form
    };

    explicit numeric_heap(const Allocator& allocator) noexcept
        : small_(byte_allocator(allocator)), large_(byte_allocator(allocator)) {}

    const std::uint32_t& top() const noexcept { return is_small() ? small_.top() : large_.top(); }
    id_range upcoming() const noexcept {
        return is_small() ? id_range(&top(), 0, 1) : large_.upcoming();
    }
    cursor begin() const noexcept { return {&top(), large_.begin(), small_.oldest()}; }

    void advance(const key_table_like auto& table, cursor& at) const noexcept {
        if (is_small()) {
            at.id = small_.next_id(at.position);
            if (at.id == &top()) at.id = small_.next_id(at.position);  // it came first
        } else {
            at.id = large_type::advance(table.tags(), at.entry) ? &at.entry->id : nullptr;
        }
    }

    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, const key_table_like auto& table,
                                        std::uint32_t id, Key& key) const {
        if constexpr (can_read_again) {
            return detail::before(compare, key, table.key(id));
        } else {
            return detail::read_sort_key<Compare>(key) < key_of(table, id);
        }
    }

    SIMD_QUICKHEAP_INLINE void set(Compare& /*compare*/, const key_table_like auto& table,
                                   std::uint32_t id, Key& key) {
        const key_type numbers = detail::read_sort_key<Compare>(key);
        if (is_small() ? !small_.has_room(!table.holds(id)) : large_.is_due_before_set())
            [[unlikely]] {
            prepare_and_set(table, id, numbers);
        } else {
            set_at_once(table, id, numbers);
        }
        if constexpr (!can_read_again) table.record(id).of_heap = numbers;
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& /*compare*/, const key_table_like auto& table,
                                     std::uint32_t id) noexcept {
        is_small() ? small_.template erase<false>(table.tag(id)) : erase_from_large(table, id);
    }

    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& /*compare*/, const key_table_like auto& table,
                                   Make make) -> decltype(make()) {
        const std::uint32_t id = top();
        auto departing = make();
        is_small() ? small_.template erase<true>(table.tag(id))
                   : large_.pop(table.tags(), table.count());
        return departing;
    }

    void erase_if(Compare& /*compare*/, const key_table_like auto& table, auto& predicate,
                  auto& leaves) {
        if (!is_small()) return large_.erase_if(table.tags(), predicate, leaves);
        small_.for_each([&](std::uint32_t id, key_type /*key*/) {
            if (predicate(id)) small_.template erase<false>(table.tag(id)), leaves(id);
        });
    }

    SIMD_QUICKHEAP_INLINE void clear(const key_table_like auto& table, auto leaves) noexcept {
        if (is_small()) return small_.clear(leaves);
        large_.for_each(table.tags(), [&](const auto& entry) { leaves(entry.id); });
        large_.clear();
    }

    void reserve(Compare& /*compare*/, const key_table_like auto& /*table*/, std::size_t count) {
        // A queue that becomes small again gets a spare leaf.
        small_.reserve(count + 1);
        if (count > steady_size || !is_small()) large_.reserve(count);
    }

    void fit_to(Compare& /*compare*/, const key_table_like auto& table, numeric_heap& source) {
        source.large_.sweep(table.tags());
        fill_from(table, source);
    }

    void fill_from(const key_table_like auto& table, const numeric_heap& source) {
        source.is_small() ? small_.rebuild(table.tags(), source.small_, table.count())
                          : large_.fill_from(table.tags(), source.large_);
    }

    void check_invariant(const auditor auto& audit, const key_table_like auto& table) const {
        const auto stored_key = [&](std::uint32_t id) { return key_of(table, id); };
        audit.that(small_.size() == (is_small() ? table.count() : 0), "the tree is miscounted");
        small_.check_invariant(audit, table.tags(), stored_key);
        large_.check_invariant(audit, table.tags(), table.count() - small_.size(), stored_key);
    }

private:
    static constexpr std::size_t steady_size = small_type::max_size / 2;

    bool is_small() const noexcept { return large_.empty(); }

    static key_type key_of(const key_table_like auto& table, std::uint32_t id) noexcept {
        if constexpr (can_read_again) {
            return detail::read_sort_key<Compare>(table.key(id));
        } else {
            return table.record(id).of_heap;
        }
    }

    // The key of the entry that a change of this id makes stale, if any. The top's leaves at once.
    std::optional<key_type> stale_sample(const key_table_like auto& table,
                                         std::uint32_t id) const noexcept {
        if (!table.holds(id) || id == large_.top()) return std::nullopt;
        return key_of(table, id);
    }

    SIMD_QUICKHEAP_NOINLINE void erase_from_large(const key_table_like auto& table,
                                                  std::uint32_t id) noexcept {
        large_.erase(table.tags(), table.count(), id, [&] { return stale_sample(table, id); });
    }

    SIMD_QUICKHEAP_INLINE void set_at_once(const key_table_like auto& table, std::uint32_t id,
                                           key_type key) noexcept {
        is_small() ? small_.set(table.tag(id), id, key) : large_.set(table.tags(), id, key);
    }

    SIMD_QUICKHEAP_NOINLINE void prepare_and_set(const key_table_like auto& table, std::uint32_t id,
                                                 key_type key) {
        if (is_small()) {
            const std::size_t count = small_.size() + (table.holds(id) ? 0 : 1);
            const bool is_steady = small_.is_log_full() && !small_.is_rising();
            count <= (is_steady ? steady_size : small_type::max_size)
                ? small_.rebuild(table.tags(), small_, count)
                : become_large(table.tags());
        } else if (2 * table.count() <= steady_size && large_.entries() <= Traits::tuning::slice) {
            become_small(table.tags(), table.count());
        }
        if (!is_small()) large_.prepare_sets(table.tags(), table.count(), stale_sample(table, id));
        set_at_once(table, id, key);
    }

    void become_large(std::int32_t* tags) {
        Traits::took(path::to_large_form);
        large_.reserve_entries(small_.size());
        small_.for_each([&](std::uint32_t id, key_type key) { large_.adopt(tags, id, key); });
        small_.close();
    }

    void become_small(std::int32_t* tags, std::size_t count) {
        Traits::took(path::to_small_form);
        small_.rebuild(tags, small_, count + 1);
        // No stale entry may be asked about once a tag names a leaf.
        large_.sweep(tags);
        for (auto at = large_.begin(); at != decltype(at)(); ++at)
            small_.set(tags[at->id] = 0, at->id, at->key);
        large_.clear();
    }

    small_type small_;
    large_type large_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
