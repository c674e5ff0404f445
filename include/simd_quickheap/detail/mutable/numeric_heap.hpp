// Keeps the order of a changing queue whose order is wholly numeric, by sort keys alone.
//
// The ids lie in a winner_tree while they are few, and in a versioned_heap otherwise. Moving takes
// as long as many changes, so a tree that has grown large is left only once it is full or its log
// is. The ids return at half the size at which they can leave, so a size that wavers causes no
// moves to and fro. Only set() changes the form, since that may allocate.
//
// Invariant: one of the two forms is empty, and the other holds exactly the ids with a key.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "../base/path.hpp"
#include "../order/sort_key.hpp"
#include "id_range.hpp"
#include "versioned_heap.hpp"
#include "winner_tree.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// changing_heap.hpp says what each member does.
template <class Key, class Compare, class Allocator, class Traits>
class numeric_heap {
    using key_type = sort_key<Key, Compare>;
    // Neither form knows the key's type, so all keys of one width share their code.
    using byte_allocator = rebound<std::byte, Allocator>;
    using small_type = winner_tree<key_type, byte_allocator, Traits>;
    using large_type = versioned_heap<key_type, byte_allocator, Traits>;

    // Whether the numbers lie in the key itself, where nobody can change them.
    static constexpr bool can_read_again = key_traits<Key, Compare>::in_words;
    struct nothing {};

public:
    using record = std::conditional_t<can_read_again, nothing, key_type>;
    struct removal {};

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

    void advance(const auto& table, cursor& at) const noexcept {
        if (is_small()) {
            at.id = small_.next_id(at.position);
            if (at.id == &top()) at.id = small_.next_id(at.position);  // it came first
        } else {
            large_type::advance(table.tags(), at.entry);
            at.id = at.entry == decltype(at.entry)() ? nullptr : &at.entry->id;
        }
    }

    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, const auto& table, std::uint32_t id,
                                        Key& key) const {
        if constexpr (can_read_again) {
            return detail::before(compare, key, table.key(id));
        } else {
            return detail::read_sort_key<Compare>(key) < key_of(table, id);
        }
    }

    SIMD_QUICKHEAP_INLINE bool is_ready(bool for_new_id) const noexcept {
        return is_small() ? small_.has_room(for_new_id)
                          : large_.has_room() && !large_.is_tidy_due();
    }

    void make_ready(Compare& /*compare*/, const auto& table, std::uint32_t id) {
        if (is_small()) {
            const std::size_t count = small_.size() + (table.holds(id) ? 0 : 1);
            const bool is_steady = small_.is_log_full() && !small_.is_rising();
            if (count <= (is_steady ? steady_size : small_type::max_size))
                return small_.rebuild(table.tags(), small_, count);
            become_large(table.tags());
        } else if (2 * large_.size() <= steady_size && large_.entries() <= Traits::tuning.slice) {
            return become_small(table.tags());
        }
        large_.make_room();
        if (large_.is_tidy_due()) tidy(table, id);
    }

    SIMD_QUICKHEAP_INLINE static key_type plan_set(Compare& /*compare*/, const auto& /*table*/,
                                                   std::uint32_t /*id*/, Key& key) {
        return detail::read_sort_key<Compare>(key);
    }

    SIMD_QUICKHEAP_INLINE void set(const auto& table, std::uint32_t id, key_type key) noexcept {
        if constexpr (!can_read_again) table.record(id).of_heap = key;
        is_small() ? small_.set(table.tag(id), id, key) : large_.set(table.tags(), id, key);
    }

    template <bool IsTop>
    static removal plan_removal(Compare& /*compare*/, const auto& /*table*/,
                                std::uint32_t /*id*/) noexcept {
        return {};
    }

    template <bool IsTop>
    SIMD_QUICKHEAP_INLINE void remove(const auto& table, std::uint32_t id,
                                      removal /*plan*/) noexcept {
        if (is_small()) return small_.template erase<IsTop>(table.tag(id));
        if (large_.is_tidy_due()) [[unlikely]] {
            tidy(table, id);
        }
        large_.template erase<IsTop>(table.tags(), id);
    }

    void erase_if(Compare& /*compare*/, const auto& table, auto& predicate, auto& leaves) {
        if (!is_small()) return large_.erase_if(table.tags(), predicate, leaves);
        small_.for_each([&](std::uint32_t id, key_type /*key*/) {
            if (predicate(id)) small_.template erase<false>(table.tag(id)), leaves(id);
        });
    }

    void clear(const auto& table, auto leaves) noexcept {
        const auto leave = [&](std::uint32_t id) { table.tag(id) = 0, leaves(id); };
        if (is_small()) {
            small_.clear(leave);
        } else {
            large_.for_each(table.tags(), [&](std::uint32_t id, key_type /*key*/) { leave(id); });
            large_.clear();
        }
    }

    void reserve(const auto& /*table*/, std::size_t count) {
        // A queue that becomes small again gets a spare leaf.
        small_.reserve(count + 1);
        if (count > steady_size || !is_small()) large_.reserve(count);
    }

    void drop_stale(const auto& table) noexcept {
        if (large_.entries() != large_.size()) large_.sweep(table.tags());
    }

    void fill_from(const auto& table, const numeric_heap& source, std::size_t size) {
        if (source.is_small()) {
            small_.rebuild(table.tags(), source.small_, size);
        } else {
            large_.fill_from(source.large_);
        }
    }

    void check_invariant(const auto& audit, const auto& table, std::size_t size) const {
        const auto stored_key = [&](std::uint32_t id) { return key_of(table, id); };
        small_.check_invariant(audit, table.tags(), stored_key);
        large_.check_invariant(audit, table.tags(), stored_key);
        audit.that(size == (is_small() ? small_.size() : large_.size()) &&
                       (is_small() || small_.size() == 0),
                   "the forms disagree with the table");
    }

private:
    static constexpr std::size_t steady_size = small_type::max_size / 2;

    bool is_small() const noexcept { return large_.empty(); }

    static key_type key_of(const auto& table, std::uint32_t id) noexcept {
        if constexpr (can_read_again) {
            return detail::read_sort_key<Compare>(table.key(id));
        } else {
            return table.record(id).of_heap;
        }
    }

    // For a call that replaces or removes the id's entry. The top's leaves at once.
    SIMD_QUICKHEAP_NOINLINE void tidy(const auto& table, std::uint32_t id) noexcept {
        const bool goes_stale = table.holds(id) && id != large_.top();
        const key_type old_key = goes_stale ? key_of(table, id) : key_type();
        large_.tidy(table.tags(), goes_stale ? &old_key : nullptr);
    }

    void become_large(std::int32_t* tags) {
        Traits::took(path::to_large_form);
        large_.reserve_entries(small_.size());
        small_.for_each([&](std::uint32_t id, key_type key) { large_.adopt(tags, id, key); });
        small_.close();
    }

    void become_small(std::int32_t* tags) {
        Traits::took(path::to_small_form);
        small_.rebuild(tags, small_, large_.size() + 1);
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
