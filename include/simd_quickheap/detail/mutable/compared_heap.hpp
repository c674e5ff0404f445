// The keys of a changing queue under any comparator: a binary winner tree, with nothing stale.
//
// Each queued id has a leaf, and each inner node is a copy of the child that pops first. A change
// writes its leaf and *replays* the matches on the way to the root. It meets only siblings, so the
// key that it replaces is never compared.
//
// Node i has the children 2i and 2i + 1. Leaves are put to use from the left, and the root is the
// lowest node above all of those. Other nodes are raw memory.
//
// Invariant: an id's tag is the number of its leaf, counted from 1. A ring, through the record 0,
// links the leaves in the order in which they were set.
#pragma once

#include "../order/before.hpp"
#include "key_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// changing_heap.hpp says what each member does.
template <class Key, class Compare, class Label, class Allocator>
class compared_heap {
public:
    struct cursor {
        const std::uint32_t* id = nullptr;
        std::uint32_t leaf = 0;
    };

    explicit compared_heap(const Allocator& allocator) noexcept
        : table(allocator), nodes_(allocator), leaves_(allocator) {}

    const std::uint32_t& top() const noexcept { return leaves_[nodes_[root_].leaf].id; }
    std::span<const std::uint32_t> upcoming() const noexcept { return {&top(), 1}; }
    cursor begin() const noexcept { return {&top()}; }

    const std::uint32_t* next_id(cursor& at) const noexcept {
        return (at.leaf = leaves_[at.leaf].newer) != 0 ? &leaves_[at.leaf].id : nullptr;
    }

    bool improves(Compare& compare, std::uint32_t id, Key& key) const {
        return detail::before(compare, key, table.key(id));
    }

    SIMD_QUICKHEAP_INLINE void set(Compare& compare, std::uint32_t id, Key& key) {
        const bool is_new = !table.holds(id);
        if (is_new && vacant_ == 0) add_leaf();
        const std::uint32_t leaf = is_new ? vacant_ : leaf_of(id);
        replay<false>(compare, leaf, root_, make_node(id, leaf, key), std::addressof(key));
        is_new ? void(vacant_ = leaves_[leaf].newer) : unlink(leaf);
        link_last(id, leaf);
        table.record(id) = ++sequence_;
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, std::uint32_t id) {
        replay<false>(compare, leaf_of(id), root_, {});
        release(leaf_of(id));
    }

    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make) -> decltype(make()) {
        return withdraw(compare, root_, [&](bool& leaves) -> decltype(make()) {
            auto departing = make();
            leaves = true;
            return departing;
        });
    }

    // Asks about the loser of each match, from the leaves up, and so once about each id.
    // Withdrawing a loser replays only the matches that it has won, which are O(n) in all.
    void erase_if(Compare& compare, auto& predicate, auto& has_left) {
        const auto ask = [&](std::size_t at) {
            const std::uint32_t id = nodes_[at].id;
            const auto decide = [&](bool& leaves) { return leaves = predicate(id); };
            if (nodes_[at].leaf != 0 && withdraw(compare, at, decide)) has_left(id);
        };
        for_each_pair([&](std::size_t left, bool /*is_alone*/) {
            ask(left + (nodes_[left].leaf == nodes_[left / 2].leaf));
        });
        ask(root_);
    }

    void clear(auto has_left) noexcept {
        for (cursor at; const std::uint32_t* const id = next_id(at);) has_left(*id);
        leaves_[0] = {};
        used_ = vacant_ = 0;
    }

    void reserve(std::size_t count) {
        if (count > width()) copy_tree(*this, count);
    }

    void fill_from(const compared_heap& source) { copy_tree(source, source.used_); }

    // Leaves out the vacant leaves, and so must play all matches again.
    void fit_to(Compare& compare, const compared_heap& source) {
        reserve(table.count());
        for (cursor at; const std::uint32_t* const id = source.next_id(at);) {
            link_last(*id, ++used_);
            put(index_of(used_), make_node(*id, used_, table.key(*id)));
        }
        for_each_pair([&](std::size_t left, bool is_alone) {
            if (is_alone) put(left + 1, {});
            put(left / 2, nodes_[left]);
            play(compare, nodes_[left / 2], nodes_[left + 1]);
        });
        root_ = width() >> binary_digits(used_ - 1);
        sequence_ = source.sequence_;
    }

    // Each slot records the sequence number of the change that set its key, which breaks ties.
    key_table<Key, std::uint64_t, Label, Allocator> table;

private:
    friend inspector;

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
        std::uint32_t id = 0;
        std::uint32_t leaf = 0;  // 0 if the node is vacant
    };

    struct leaf_record {
        std::uint32_t id = 0;
        std::uint32_t older = 0;
        std::uint32_t newer = 0;  // in a vacant leaf, the next such leaf
    };

    // A change seldom reaches far, so a replay ends at a node that stays as it was. It does not
    // look for one on the first levels, where no predictor could learn the answer.
    static constexpr std::size_t levels_always_replayed = 3;

    // How many leaves fit, and the index of the first.
    std::size_t width() const noexcept { return nodes_.capacity() / 2; }
    std::size_t index_of(std::uint32_t leaf) const noexcept { return width() + leaf - 1; }
    std::uint32_t leaf_of(std::uint32_t id) const noexcept {
        return static_cast<std::uint32_t>(table.tag(id));
    }
    void put(std::size_t at, const node& each) noexcept { detail::put(&nodes_[at], each); }

    SIMD_QUICKHEAP_INLINE static node make_node(std::uint32_t id, std::uint32_t leaf,
                                                const Key& key) noexcept {
        node fresh{.copy{}, .id = id, .leaf = leaf};
        if constexpr (copies_keys) detail::put(std::addressof(fresh.copy.key), key);
        return fresh;
    }

    // Replaces `own` if `other` pops first. `new_key` is own's key while that is being set, when
    // neither the key nor its sequence number is in the table yet.
    SIMD_QUICKHEAP_INLINE void play(Compare& compare, node& own, node& other,
                                    Key* new_key = nullptr) const {
        if (other.leaf == 0) return;
        if (own.leaf == 0) return detail::put(&own, other);
        const auto is_newer = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            return new_key != nullptr || table.record(own.id) > table.record(other.id);
        };
        bool loses = false;
        if constexpr (copies_keys) {
            // A second comparison costs less than a look into the table, which only a tie needs.
            loses = detail::before(compare, other.copy.key, own.copy.key);
            if (!(loses | detail::before(compare, own.copy.key, other.copy.key))) [[unlikely]] {
                loses = is_newer();
            }
        } else {
            // One comparison: the newer key wins only if it pops strictly earlier.
            const bool newer = is_newer();
            Key* const own_key = new_key != nullptr ? new_key : std::addressof(table.key(own.id));
            Key* const other_key = std::addressof(table.key(other.id));
            loses = newer != detail::before(compare, *detail::choose(newer, own_key, other_key),
                                            *detail::choose(newer, other_key, own_key));
        }
        detail::assign_if(loses, own, other);
    }

    // Writes the leaf, and replays its path up to the node `end`. `HasWon` says that the leaf has
    // won all those matches. A throw changes nothing.
    template <bool HasWon>
    SIMD_QUICKHEAP_INLINE void replay(Compare& compare, std::uint32_t leaf, std::size_t end,
                                      node winner, Key* new_key = nullptr) {
        node* const nodes = nodes_.data();
        const std::size_t start = index_of(leaf);
        // Compilers drop this log if they see that nothing throws.
        std::array<uninitialised<node>, 32> overwritten;
        std::size_t at = start, level = 0;
        const auto climb = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            detail::put(&overwritten[level++].value, nodes[at]);
            detail::put(nodes + at, winner);
            play(compare, winner, nodes[at ^ 1], winner.leaf == leaf ? new_key : nullptr);
            at /= 2;
        };
        const std::size_t first_check = HasWon ? end : larger(at >> levels_always_replayed, end);
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                while (at != first_check) climb();  // NOLINT(bugprone-infinite-loop): moves `at`
                for (; at != end; climb()) {
                    if (winner.leaf == nodes[at].leaf && winner.leaf != leaf) return;
                }
                detail::put(nodes + end, winner);
            },
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                while (level-- != 0) put(start >> level, overwritten[level].value);
            });
    }

    // Replays the matches up to the node `end` without its winner, and returns decide(leaves). So
    // no comparison can throw after the decision. The winner wins its path again, unless that call
    // sets `leaves`.
    template <class Decide>
    SIMD_QUICKHEAP_INLINE auto withdraw(Compare& compare, std::size_t end, Decide decide)
        -> std::invoke_result_t<Decide, bool&> {
        const node winner(nodes_[end]);
        replay<true>(compare, winner.leaf, end, {});
        bool leaves = false;
        const at_exit settle([&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            if (leaves) return release(winner.leaf);
            for (std::size_t at = index_of(winner.leaf); at >= end; at /= 2) put(at, winner);
        });
        return decide(leaves);
    }

    // Calls visit(left, is_alone) for each two siblings in use, from the leaves up. A left one is
    // alone if no leaf below the right one is in use.
    void for_each_pair(auto visit) const {
        for (std::size_t first = width(), count = used_; count > 1; first /= 2) {
            for (std::size_t i = 0; i < count; i += 2) visit(first + i, i + 1 == count);
            count = (count + 1) / 2;
        }
    }

    // Becomes a copy of the source, which may be this heap, with room for `count` leaves.
    SIMD_QUICKHEAP_NOINLINE void copy_tree(const compared_heap& source, std::size_t count) {
        std::size_t first = std::size_t{1} << binary_digits((count - 1) | 7U);
        raw_array<node, Allocator> nodes(nodes_.allocator(), 2 * first);
        raw_array<leaf_record, Allocator> leaves(nodes_.allocator(), first + 1);
        leaves[0] = {};
        if (source.used_ != 0) {
            detail::copy_bytes(leaves.data(), source.leaves_.data(), source.used_ + 1);
            std::size_t from = source.width();
            for (std::size_t used = source.used_; used > 1; used = (used + 1) / 2) {
                detail::copy_bytes(&nodes[first], &source.nodes_[from], round_up(used, 2));
                first /= 2, from /= 2;
            }
            detail::put(&nodes[root_ = first], source.nodes_[from]);
        }
        nodes_.swap(nodes), leaves_.swap(leaves);
        used_ = source.used_, vacant_ = source.vacant_, sequence_ = source.sequence_;
    }

    // Puts the next leaf to use, as a vacant one, with the nodes that connect it to the root.
    SIMD_QUICKHEAP_INLINE void add_leaf() {
        reserve(used_ + 1);
        std::size_t at = index_of(vacant_ = ++used_);
        leaves_[vacant_].newer = 0;
        put(at, {});
        if (used_ == 1) return void(root_ = at);
        for (; at % 2 == 0; at /= 2) put(at + 1, {}), put(at / 2, {});
        if (at - 1 == root_) put(root_ /= 2, nodes_[at - 1]);
    }

    SIMD_QUICKHEAP_INLINE void release(std::uint32_t leaf) noexcept {
        table.tag(leaves_[leaf].id) = 0;
        unlink(leaf);
        leaves_[leaf].newer = detail::exchange(vacant_, leaf);
    }

    SIMD_QUICKHEAP_INLINE void unlink(std::uint32_t leaf) noexcept {
        const leaf_record own = leaves_[leaf];
        leaves_[own.older].newer = own.newer;
        leaves_[own.newer].older = own.older;
    }

    SIMD_QUICKHEAP_INLINE void link_last(std::uint32_t id, std::uint32_t leaf) noexcept {
        const std::uint32_t newest = detail::exchange(leaves_[0].older, leaf);
        leaves_[newest].newer = leaf;
        leaves_[leaf] = {.id = id, .older = newest, .newer = 0};
        table.tag(id) = static_cast<std::int32_t>(leaf);
    }

    raw_array<node, Allocator> nodes_;
    raw_array<leaf_record, Allocator> leaves_;
    std::size_t root_ = 0;
    std::uint32_t used_ = 0;    // leaves
    std::uint32_t vacant_ = 0;  // the first of a list of leaves
    std::uint64_t sequence_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
