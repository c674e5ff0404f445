// Keeps the order of a changing queue under any comparator: a 4-ary heap whose ids know their
// positions. It holds nothing stale, and never compares the key that a call replaces or removes.
//
// Each change first finds where its entry belongs, and only then moves any. So a comparator that
// throws changes nothing.
//
// Invariant: the root is the top, and unless `is_unordered_`, no entry pops before its parent. An
// id's tag is its position plus one. A ring links the ids in the order in which they were set.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "../base/branchless.hpp"
#include "../base/plain_array.hpp"
#include "../order/before.hpp"
#include "id_range.hpp"
#include "key_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// changing_heap.hpp says what each member does.
template <class Key, class Compare, class Allocator>
class position_heap {
    // A copy saves a look into the table, and owns nothing.
    static constexpr bool copies_keys =
        plain<Key> && sizeof(Key) <= 4 * sizeof(void*) && !compares_ranges<Key, Compare>;
    struct nothing {
        explicit nothing(const Key& /*key*/) noexcept {}
    };

    struct entry {
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS std::conditional_t<copies_keys, Key, nothing> key;
        std::uint32_t id;
    };

public:
    struct record {
        std::uint64_t sequence;  // of the change that set the key; breaks ties
        std::uint32_t older;
        std::uint32_t newer;
    };
    struct move {
        std::size_t hole;
        std::size_t place;
    };
    using removal = std::size_t;  // where the last entry goes

    // A walk takes the top first, and then skips it.
    struct cursor {
        const std::uint32_t* id = nullptr;
    };

    explicit position_heap(const Allocator& allocator) noexcept : entries_(allocator) {}

    const std::uint32_t& top() const noexcept { return entries_[0].id; }
    id_range upcoming() const noexcept { return {&top(), 0, 1}; }
    cursor begin() const noexcept { return {&top()}; }

    void advance(const auto& table, cursor& at) const noexcept {
        const auto after = [&](std::uint32_t id) {
            return id == newest_ ? nullptr : &links(table, id).newer;
        };
        at.id = at.id == &top() ? &links(table, newest_).newer : after(*at.id);
        if (at.id != nullptr && *at.id == top()) at.id = after(top());
    }

    static bool improves(Compare& compare, const auto& table, std::uint32_t id, Key& key) {
        return detail::before(compare, key, table.key(id));
    }

    bool is_ready(bool for_new_id) const noexcept {
        return !is_unordered_ && size_ + for_new_id <= entries_.capacity();
    }

    void make_ready(Compare& compare, const auto& table, std::uint32_t id) {
        if (is_unordered_) restore_order(compare, table, id);
        if (size_ != entries_.capacity() || table.holds(id)) return;
        if (size_ >= max_queued)
            throw_length_error("simd_quickheap: the queue is at its max_size()");
        reserve(table, smaller(larger(2 * size_, least_capacity), std::size_t{max_queued}));
    }

    // The newest entry loses every tie.
    SIMD_QUICKHEAP_INLINE move plan_set(Compare& compare, const auto& table, std::uint32_t id,
                                        Key& key) const {
        const std::size_t hole = table.holds(id) ? position_of(table, id) : size_;
        return {hole, find_place(compare, table, hole, size_,
                                 [&](entry& other) SIMD_QUICKHEAP_INLINE_LAMBDA {
                                     return detail::before(compare, key, key_of(table, other));
                                 })};
    }

    SIMD_QUICKHEAP_INLINE void set(const auto& table, std::uint32_t id, move plan) noexcept {
        if (plan.hole != size_) unlink(table, id);
        link_last(table, id);
        move_into(table, plan.hole, plan.place,
                  {decltype(entry::key)(std::as_const(*table.place_for_key(id))), id});
        is_unordered_ = false;
    }

    template <bool IsTop>
    SIMD_QUICKHEAP_INLINE removal plan_removal(Compare& compare, const auto& table,
                                               std::uint32_t id) {
        if (is_unordered_) [[unlikely]] {
            restore_order(compare, table, id);
        }
        const std::size_t hole = IsTop ? 0 : position_of(table, id);
        if (hole == size_ - 1) return hole;
        entry last(entries_[size_ - 1]);
        return find_place(compare, table, hole, size_ - 1,
                          [&](entry& other) SIMD_QUICKHEAP_INLINE_LAMBDA {
                              return precedes(compare, table, last, other);
                          });
    }

    template <bool IsTop>
    SIMD_QUICKHEAP_INLINE void remove(const auto& table, std::uint32_t id, removal place) noexcept {
        move_into(table, IsTop ? 0 : position_of(table, id), place, entries_[size_ - 1]);
        unlink(table, id);
        table.tag(id) = 0;
        is_unordered_ = false;
    }

    // The top goes last, so that a throw always leaves a top.
    void erase_if(Compare& compare, const auto& table, auto& predicate, auto& leaves) {
        for (std::size_t at = size_ - 1; at != 0; --at) {
            const std::uint32_t id = entries_[at].id;
            if (!predicate(id)) continue;
            remove<false>(table, id, at);
            is_unordered_ = true;
            leaves(id);
        }
        const std::uint32_t id = top();
        const removal plan = plan_removal<true>(compare, table, id);
        is_unordered_ = false;
        if (predicate(id)) remove<true>(table, id, plan), leaves(id);
    }

    void clear(const auto& table, auto leaves) noexcept {
        for (std::size_t at = 0; at != size_; ++at)
            table.tag(entries_[at].id) = 0, leaves(entries_[at].id);
        size_ = 0;
        is_unordered_ = false;
    }

    void reserve(const auto& /*table*/, std::size_t count) { entries_.reserve(count, size_); }

    static void drop_stale(const auto& /*table*/) noexcept {}

    void fill_from(const auto& /*table*/, const position_heap& source, std::size_t size) {
        entries_.reserve(size, 0);
        detail::copy_bytes(entries_.data(), source.entries_.data(), size);
        size_ = size;
        sequence_ = source.sequence_;
        newest_ = source.newest_;
        is_unordered_ = source.is_unordered_;
    }

    void check_invariant(const auto& audit, const auto& table, std::size_t size) const {
        audit.that(size == size_, "the heap is miscounted");
        for (std::size_t at = 0; at != size_; ++at) {
            entry& above = entries_[at == 0 || is_unordered_ ? 0 : parent_of(at)];
            audit.that(position_of(table, entries_[at].id) == at, "a tag is not its id's position");
            audit.that(is_newer(table, above, entries_[at])
                           ? !audit.in_order(key_of(table, entries_[at]), key_of(table, above))
                           : audit.in_order(key_of(table, above), key_of(table, entries_[at])),
                       "an entry pops before its parent");
        }
    }

private:
    static constexpr std::size_t arity = 4;
    static constexpr std::size_t least_capacity = 8;

    static std::size_t parent_of(std::size_t at) noexcept { return (at - 1) / arity; }

    static std::size_t position_of(const auto& table, std::uint32_t id) noexcept {
        return static_cast<std::size_t>(table.tag(id)) - 1;
    }

    static record& links(const auto& table, std::uint32_t id) noexcept {
        return table.record(id).of_heap;
    }

    SIMD_QUICKHEAP_INLINE static Key& key_of([[maybe_unused]] const auto& table,
                                             entry& each) noexcept {
        if constexpr (copies_keys) {
            return each.key;
        } else {
            return table.key(each.id);
        }
    }

    static bool is_newer(const auto& table, const entry& a, const entry& b) noexcept {
        return links(table, a.id).sequence > links(table, b.id).sequence;
    }

    SIMD_QUICKHEAP_INLINE static bool precedes(Compare& compare, const auto& table, entry& a,
                                               entry& b) {
        if constexpr (copies_keys) {
            // A second comparison costs less than a look into the table, which only a tie needs.
            const bool is_before = detail::before(compare, a.key, b.key);
            if (is_before == detail::before(compare, b.key, a.key)) [[unlikely]] {
                return is_newer(table, b, a);
            }
            return is_before;
        } else {
            // One comparison: the newer entry wins only if its key pops strictly earlier.
            const bool a_is_newer = is_newer(table, a, b);
            entry& newer = *detail::choose(a_is_newer, &a, &b);
            entry& older = *detail::choose(a_is_newer, &b, &a);
            return a_is_newer ==
                   detail::before(compare, key_of(table, newer), key_of(table, older));
        }
    }

    // The child that pops first, of those before `end`. There is at least one.
    SIMD_QUICKHEAP_INLINE entry* best_child(Compare& compare, const auto& table, entry* first,
                                            entry* end) const {
        const auto better = [&](entry* a, entry* b) SIMD_QUICKHEAP_INLINE_LAMBDA {
            return detail::choose(precedes(compare, table, *a, *b), a, b);
        };
        if (end - first >= 4) return better(better(first, first + 1), better(first + 2, first + 3));
        entry* best = first;
        while (++first != end) best = better(best, first);
        return best;
    }

    // Where an entry belongs that starts from the hole, among the first `size` positions.
    // `leads(other)` says whether it pops before another entry.
    SIMD_QUICKHEAP_INLINE std::size_t find_place(Compare& compare, const auto& table,
                                                 std::size_t hole, std::size_t size,
                                                 auto leads) const {
        std::size_t at = hole;
        while (at != 0 && leads(entries_[parent_of(at)])) at = parent_of(at);
        return at != hole ? at : find_place_below(compare, table, hole, size, leads);
    }

    SIMD_QUICKHEAP_INLINE std::size_t find_place_below(Compare& compare, const auto& table,
                                                       std::size_t at, std::size_t size,
                                                       auto leads) const {
        entry* const all = entries_.data();
        while (arity * at + 1 < size) {
            entry* const child = best_child(compare, table, all + arity * at + 1, all + size);
            if (leads(*child)) break;
            at = detail::length(all, child);
        }
        return at;
    }

    // Puts the entry at `place`, and shifts those on the way from there towards the hole.
    SIMD_QUICKHEAP_INLINE void move_into(const auto& table, std::size_t hole, std::size_t place,
                                         const entry& moved) noexcept {
        const auto write = [&](std::size_t at, const entry& each) SIMD_QUICKHEAP_INLINE_LAMBDA {
            table.tag(each.id) = static_cast<std::int32_t>(at + 1);
            detail::put(&entries_[at], each);
        };
        entry carried(moved);
        for (; hole > place; hole = parent_of(hole)) write(hole, entries_[parent_of(hole)]);
        for (; place > hole; place = parent_of(place)) {
            const entry displaced(entries_[place]);
            write(place, carried);
            detail::put(&carried, displaced);
        }
        write(hole, carried);
    }

    SIMD_QUICKHEAP_INLINE void unlink(const auto& table, std::uint32_t id) noexcept {
        const record own = links(table, id);
        links(table, own.older).newer = own.newer;
        links(table, own.newer).older = own.older;
        if (id == newest_) newest_ = own.older;
        --size_;
    }

    SIMD_QUICKHEAP_INLINE void link_last(const auto& table, std::uint32_t id) noexcept {
        if (size_++ == 0) links(table, newest_ = id).newer = id;
        const std::uint32_t oldest = links(table, newest_).newer;
        links(table, id) = {++sequence_, newest_, oldest};
        links(table, newest_).newer = links(table, oldest).older = id;
        newest_ = id;
    }

    // Floyd's linear heap construction, for erase_if(), and for the next call if that has thrown.
    // The key of `leaving` may be dead, so its entry stays out: at the root, or else at the very
    // end.
    SIMD_QUICKHEAP_RARE void restore_order(Compare& compare, const auto& table,
                                           std::uint32_t leaving) {
        std::size_t size = size_;
        if (table.holds(leaving) && leaving != top()) {
            const entry aside(entries_[position_of(table, leaving)]);
            const std::size_t hole = position_of(table, leaving);
            --size;
            move_into(table, hole, hole, entries_[size]);
            move_into(table, size, size, aside);
        }
        for (std::size_t at = size / arity; at != 0; --at) {
            const std::size_t place = find_place_below(compare, table, at, size, [&](entry& other) {
                return precedes(compare, table, entries_[at], other);
            });
            move_into(table, at, place, entries_[at]);
        }
    }

    plain_array<entry, Allocator> entries_;
    std::size_t size_ = 0;
    std::uint64_t sequence_ = 0;
    std::uint32_t newest_ = 0;
    bool is_unordered_ = false;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
