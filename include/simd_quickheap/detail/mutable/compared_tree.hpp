// Keeps the order of a changing queue under any comparator: a winner tree that holds nothing stale.
//
// Each queued id has a leaf, and each inner node is a copy of the child that pops first. A change
// writes its leaf and *replays* the matches on the way to the root. It meets only siblings, so the
// key that it replaces is never compared.
//
// Node i has the children 2i and 2i + 1. Leaves are put to use from the left, and the root is the
// lowest node above all of those. Other nodes are raw memory.
//
// Invariant: an id's tag is the index of its leaf. A ring links the ids in the order in which they
// were set.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "../order/before.hpp"
#include "iterators.hpp"
#include "key_table.hpp"
#include "tree_nodes.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// changing_heap.hpp says what each member does.
template <class Key, class Compare, class Allocator>
class compared_tree {
public:
    struct record {
        std::uint64_t sequence;  // of the change that set the key; breaks ties
        std::uint32_t older;
        std::uint32_t newer;
    };

    struct cursor {
        const std::uint32_t* id = nullptr;
    };

    explicit compared_tree(const Allocator& allocator) noexcept : nodes_(allocator) {}

    const std::uint32_t& top() const noexcept { return nodes_[root_].id; }
    id_range upcoming() const noexcept { return {&top(), 0, 1}; }
    cursor begin() const noexcept { return {&top()}; }

    // A walk takes the top first, and then skips it.
    void advance(const key_table_like auto& table, cursor& at) const noexcept {
        const auto after = [&](std::uint32_t id) {
            return id == newest_ ? nullptr : &record_of(table, id).newer;
        };
        at.id = at.id == &top() ? &record_of(table, newest_).newer : after(*at.id);
        if (at.id != nullptr && *at.id == top()) at.id = after(top());
    }

    static bool improves(Compare& compare, const key_table_like auto& table, std::uint32_t id,
                         Key& key) {
        return detail::before(compare, key, table.key(id));
    }

    SIMD_QUICKHEAP_INLINE void set(Compare& compare, const key_table_like auto& table,
                                   std::uint32_t id, Key& key) {
        const bool is_queued = table.holds(id);
        if (!is_queued && vacant_ == 0) [[unlikely]] {
            add_leaf(compare, table);
        }
        const std::uint32_t leaf = is_queued ? leaf_of(table, id) : vacant_;
        const std::uint32_t next_vacant = is_queued ? vacant_ : nodes_[leaf].id;
        node fresh{.copy{}, .id = id, .leaf = leaf};
        if constexpr (copies_keys) detail::put(std::addressof(fresh.copy.key), key);
        replay(compare, table, leaf, root_, fresh, {leaf, std::addressof(key)});
        vacant_ = next_vacant;
        table.tag(id) = static_cast<std::int32_t>(leaf);
        if (is_queued) unlink(table, id);
        link_last(table, id, table.count() == (is_queued ? 1 : 0));
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, const key_table_like auto& table,
                                     std::uint32_t id) {
        replay(compare, table, leaf_of(table, id), root_);
        release(table, id);
    }

    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, const key_table_like auto& table, Make make)
        -> decltype(make()) {
        return withdraw(compare, table, root_, [&](bool& goes) -> decltype(make()) {
            auto departing = make();
            goes = true;
            return departing;
        });
    }

    // Asks about the loser of each match, from the leaves up, and so once about each id.
    // Withdrawing a loser replays only the matches that it has won, which are O(n) in all.
    void erase_if(Compare& compare, const key_table_like auto& table, auto& predicate,
                  auto& leaves) {
        const auto ask = [&](std::size_t at) {
            if (nodes_[at].leaf == 0) return;
            const std::uint32_t id = nodes_[at].id;
            if (withdraw(compare, table, at, [&](bool& goes) { return goes = predicate(id); }))
                leaves(id);
        };
        for_each_pair([&](std::size_t left, bool /*is_alone*/) { ask(loser_of(left)); });
        ask(root_);
    }

    void clear(const key_table_like auto& table, auto leaves) noexcept {
        for_each_id(table, leaves);
        used_ = vacant_ = 0;
    }

    void reserve(Compare& compare, const key_table_like auto& table, std::size_t count) {
        if (count > width()) rebuild(compare, table, *this, count);
    }

    void fit_to(Compare& compare, const key_table_like auto& table, const compared_tree& source) {
        sequence_ = source.sequence_, newest_ = source.newest_;
        rebuild(compare, table, source, table.count());
    }

    void fill_from(const key_table_like auto& /*table*/, const compared_tree& source) {
        nodes_.reserve(2 * source.width(), 0);
        used_ = source.used_, root_ = source.root_, vacant_ = source.vacant_;
        sequence_ = source.sequence_, newest_ = source.newest_;
        put(root_, source.nodes_[root_]);
        for_each_pair([&](std::size_t left, bool /*is_alone*/) {
            detail::copy_bytes(&nodes_[left], &source.nodes_[left], 2);
        });
    }

    void check_invariant(const auditor auto& audit, const key_table_like auto& table) const {
        for_each_id(table, [&](std::uint32_t id) {
            audit.that(nodes_[leaf_of(table, id)].id == id, "a tag is not its id's leaf");
        });
        for_each_pair([&](std::size_t left, bool /*is_alone*/) {
            const node& loser = nodes_[loser_of(left)];
            const node& winner = nodes_[loser_of(left) ^ 1];
            audit.that(winner.leaf == nodes_[left / 2].leaf, "a node is neither of its children");
            if (loser.leaf == 0) return;
            audit.that(is_newer(table, winner, loser)
                           ? !audit.in_order(table.key(loser.id), table.key(winner.id))
                           : audit.in_order(table.key(winner.id), table.key(loser.id)),
                       "the wrong child has won");
        });
    }

private:
    // A copy in the node saves a look into the table, and owns nothing.
    static constexpr bool copies_keys =
        plain<Key> && sizeof(Key) <= 24 && !compares_ranges<Key, Compare> && !memory_sanitizer;
    struct no_copy {};
    union key_room {
        no_copy none{};
        Key key;
    };

    struct node {
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS std::conditional_t<copies_keys, key_room, no_copy> copy{};
        std::uint32_t id = 0;    // in a vacant leaf, the next such leaf
        std::uint32_t leaf = 0;  // 0 if the node is vacant
    };

    // A change seldom reaches far, so a replay ends at a node that stays as it was. It does not
    // look for one on the first levels, where no predictor could learn the answer.
    static constexpr std::size_t levels_always_replayed = 3;

    // How many leaves fit, and the index of the first.
    std::size_t width() const noexcept { return nodes_.capacity() / 2; }
    void put(std::size_t at, const node& each) noexcept { detail::put(&nodes_[at], each); }

    std::size_t loser_of(std::size_t left) const noexcept {
        return left + (nodes_[left].leaf == nodes_[left / 2].leaf);
    }

    static std::uint32_t leaf_of(const key_table_like auto& table, std::uint32_t id) noexcept {
        return static_cast<std::uint32_t>(table.tag(id));
    }

    static record& record_of(const key_table_like auto& table, std::uint32_t id) noexcept {
        return table.record(id).of_heap;
    }

    static bool is_newer(const key_table_like auto& table, const node& a, const node& b) noexcept {
        return record_of(table, a.id).sequence > record_of(table, b.id).sequence;
    }

    // The leaf that a call sets. Its key is not in the table yet.
    struct change {
        std::uint32_t leaf = 0;
        Key* key = nullptr;
    };

    // Replaces `own`, which is not vacant, if `other` pops first.
    SIMD_QUICKHEAP_INLINE static void play(Compare& compare, const key_table_like auto& table,
                                           node& own, node& other, change made = {}) {
        if (other.leaf == 0) return;
        const auto is_own_newer = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            return own.leaf == made.leaf || is_newer(table, own, other);
        };
        bool loses = false;
        if constexpr (copies_keys) {
            // A second comparison costs less than a look into the table, which only a tie needs.
            loses = detail::before(compare, other.copy.key, own.copy.key);
            const bool wins = detail::before(compare, own.copy.key, other.copy.key);
            if (!(loses | wins)) [[unlikely]] {
                loses = is_own_newer();
            }
        } else {
            // One comparison: the newer key wins only if it pops strictly earlier.
            const bool newer = is_own_newer();
            Key* const own_key =
                own.leaf == made.leaf ? made.key : std::addressof(table.key(own.id));
            Key* const other_key = std::addressof(table.key(other.id));
            loses = newer != detail::before(compare, *detail::choose(newer, own_key, other_key),
                                            *detail::choose(newer, other_key, own_key));
        }
        detail::assign_if(loses, own, other);
    }

    // Writes the leaf, and replays its path up to the node `end`. A throw changes nothing.
    SIMD_QUICKHEAP_INLINE void replay(Compare& compare, const key_table_like auto& table,
                                      std::uint32_t leaf, std::size_t end, node winner = {},
                                      change made = {}) {
        node* const nodes = nodes_.data();
        std::size_t at = leaf;
        // Compilers drop this log if they see that nothing throws.
        std::array<uninitialised<node>, 32> overwritten;
        std::size_t level = 0;
        const auto write = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            detail::put(&overwritten[level++].value, nodes[at]);
            detail::put(nodes + at, winner);
        };
        // A vacant node loses without a match.
        for (; winner.leaf == 0 && at != end; at /= 2) write(), detail::put(&winner, nodes[at ^ 1]);
        const auto first_check = larger<std::size_t>(leaf >> levels_always_replayed, end);
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                for (; at > first_check; at /= 2)
                    write(), play(compare, table, winner, nodes[at ^ 1], made);
                for (; at != end; at /= 2) {
                    if (winner.leaf == nodes[at].leaf && winner.leaf != leaf) return;
                    write(), play(compare, table, winner, nodes[at ^ 1], made);
                }
                detail::put(nodes + end, winner);
            },
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                while (level-- != 0) detail::put(nodes + (leaf >> level), overwritten[level].value);
            });
    }

    // Replays the matches up to the node `end` without its winner, and returns decide(goes). So no
    // comparison can throw after the decision. The winner leaves if that call sets `goes`, and
    // otherwise wins its path again.
    template <class Decide>
    SIMD_QUICKHEAP_INLINE auto withdraw(Compare& compare, const key_table_like auto& table,
                                        std::size_t end, Decide decide)
        -> std::invoke_result_t<Decide, bool&> {
        const node winner(nodes_[end]);
        replay(compare, table, winner.leaf, end);
        bool goes = false;
        const at_exit settle([&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            if (goes) return release(table, winner.id);
            for (std::size_t at = winner.leaf; at >= end; at /= 2) put(at, winner);
        });
        return decide(goes);
    }

    // Calls visit(left, is_alone) for each two siblings in use, from the leaves up. A left one is
    // alone if no leaf below the right one is in use.
    void for_each_pair(auto visit) const {
        for (std::size_t first = width(), count = used_; count > 1; first /= 2) {
            for (std::size_t i = 0; i < count; i += 2) visit(first + i, i + 1 == count);
            count = (count + 1) / 2;
        }
    }

    // From the oldest on. `visit` may destroy the id's key.
    void for_each_id(const key_table_like auto& table, auto visit) const {
        std::uint32_t id = newest_;
        for (std::size_t left = table.count(); left != 0; --left)
            visit(id = record_of(table, id).newer);
    }

    // Puts the next leaf to use, as a vacant one, with the nodes that connect it to the root.
    SIMD_QUICKHEAP_NOINLINE void add_leaf(Compare& compare, const key_table_like auto& table) {
        reserve(compare, table, used_ + 1);
        std::size_t at = width() + used_;
        vacant_ = static_cast<std::uint32_t>(at);
        put(at, {});
        if (used_++ == 0) {
            root_ = at;
            return;
        }
        for (; at % 2 == 0; at /= 2) put(at + 1, {}), put(at / 2, {});
        if (at - 1 == root_) put(root_ /= 2, nodes_[at - 1]);
    }

    // Puts the source's ids into the first leaves of a new tree for `count` ids. A throw changes
    // nothing.
    SIMD_QUICKHEAP_NOINLINE void rebuild(Compare& compare, const key_table_like auto& table,
                                         const compared_tree& source, std::size_t count) {
        compared_tree fresh(nodes_.allocator());
        fresh.nodes_.reserve(std::size_t{2} << binary_digits((count - 1) | 7U), 0);
        for_each_id(table, [&](std::uint32_t id) {
            const auto leaf = static_cast<std::uint32_t>(fresh.width() + fresh.used_++);
            fresh.put(leaf, {source.nodes_[leaf_of(table, id)].copy, id, leaf});
        });
        fresh.for_each_pair([&](std::size_t left, bool is_alone) {
            if (is_alone) fresh.put(left + 1, {});
            fresh.put(left / 2, fresh.nodes_[left]);
            play(compare, table, fresh.nodes_[left / 2], fresh.nodes_[left + 1]);
        });
        nodes_.swap(fresh.nodes_);
        used_ = fresh.used_, vacant_ = 0;
        root_ = used_ == 0 ? 0 : width() >> binary_digits(used_ - 1);
        for (std::size_t leaf = width(); leaf != width() + used_; ++leaf)
            table.tag(nodes_[leaf].id) = static_cast<std::int32_t>(leaf);
    }

    SIMD_QUICKHEAP_INLINE void release(const key_table_like auto& table,
                                       std::uint32_t id) noexcept {
        const auto leaf = static_cast<std::uint32_t>(std::exchange(table.tag(id), 0));
        nodes_[leaf].id = std::exchange(vacant_, leaf);
        unlink(table, id);
    }

    SIMD_QUICKHEAP_INLINE void unlink(const key_table_like auto& table, std::uint32_t id) noexcept {
        const record own = record_of(table, id);
        record_of(table, own.older).newer = own.newer;
        record_of(table, own.newer).older = own.older;
        if (id == newest_) newest_ = own.older;
    }

    SIMD_QUICKHEAP_INLINE void link_last(const key_table_like auto& table, std::uint32_t id,
                                         bool is_alone) noexcept {
        if (is_alone) record_of(table, newest_ = id).newer = id;
        const std::uint32_t oldest = record_of(table, newest_).newer;
        record_of(table, id) = {++sequence_, newest_, oldest};
        record_of(table, newest_).newer = record_of(table, oldest).older = id;
        newest_ = id;
    }

    plain_array<node, Allocator> nodes_;
    std::size_t used_ = 0;  // leaves
    std::size_t root_ = 0;
    std::uint64_t sequence_ = 0;
    std::uint32_t vacant_ = 0;  // the first of a list of leaves
    std::uint32_t newest_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
