// Has each class of a queue check its own invariant. They must hold between any two calls, also
// after a throw.
#pragma once

#include <cstddef>
#include <simd_quickheap/simd_quickheap.hpp>

#include "subject.hpp"

// `place` maps an element or a key to a number that is lower for those that pop earlier. The order
// of ties is the oracle's to check, which knows when each element was pushed.
struct sqh::detail::inspector {
    template <class Queue, class Place>
    static void check_invariants(const Queue& queue, Place place) {
        const auto& contents = queue.state_.contents;
        if constexpr (requires { contents.keys(); }) {
            check_changing(contents.keys(), place);
        } else if constexpr (requires { contents.ids(); }) {
            check_changing(contents, place);
        } else {
            contents.check_invariant(audit<Place>{place});
        }
    }

    // No script finds the worst arrangement: each layer that may exist with a nearly empty block at
    // either end, and three more blocks in a partition.
    template <class Queue>
    static void check_reserve(const Queue& queue, std::size_t count) {
        const auto& layers = queue.state_.contents.layers();
        if (!layers.is_allocated()) return;
        const auto& pool = layers.table().pool();
        support::check(
            pool.usable_ >= count + (2 * layers.table().limit_ + 3) * pool.layout_.shortest,
            "the reserve does not cover the worst arrangement");
    }

    // Of a parallel_queue. May be called while its workers run.
    template <class Queue>
    static std::size_t sleepers(Queue& queue) {
        const auto hold = queue.room_.lock();
        return queue.room_.sleepers_;
    }

    template <class Queue>
    static std::size_t searchers(Queue& queue) {
        const auto hold = queue.room_.lock();
        return queue.room_.searchers_;
    }

private:
    static void check_changing(const auto& keys, auto place) {
        std::size_t held = 0;
        for (std::size_t id = 0; id != keys.ids(); ++id) held += keys.contains(id);
        support::check(held == keys.size(), "the table is miscounted");
        if (held == 0) return;
        if constexpr (requires { keys.heap_->small_; }) {
            keys.heap_->is_small() ? check_winner_tree(*keys.heap_) : check_versioned(*keys.heap_);
        } else {
            check_compared(*keys.heap_, place);
        }
    }

    static void check_compared(const auto& heap, auto place) {
        const auto& table = heap.table;
        std::size_t count = 0;
        for (auto at = heap.begin(); const std::uint32_t* const id = heap.next_id(at); ++count) {
            support::check(heap.nodes_[heap.index_of(heap.leaf_of(*id))].id == *id,
                           "a tag is not its id's leaf");
        }
        support::check(count == table.count(), "the ring misses an id");
        const auto rank = [&](const auto& node) {
            return std::pair(place(table.key(node.id)), table.record(node.id));
        };
        heap.for_each_pair([&](std::size_t left, bool /*is_alone*/) {
            const std::size_t won = left + (heap.nodes_[left].leaf != heap.nodes_[left / 2].leaf);
            const auto& winner = heap.nodes_[won];
            const auto& loser = heap.nodes_[won ^ 1];
            support::check(winner.leaf == heap.nodes_[left / 2].leaf, "a node is neither child");
            support::check(loser.leaf == 0 || (winner.leaf != 0 && rank(winner) < rank(loser)),
                           "the wrong child has won");
        });
    }

    static void check_winner_tree(const auto& heap) {
        const auto& tree = heap.small_;
        std::size_t count = 0;
        tree.for_each([&](std::uint32_t id, auto key) {
            const std::uint32_t leaf = tree.leaf_of(heap.table.tag(id));
            support::check(tree.leaves_[leaf].id == id && key == heap.sort_key_of(id),
                           "a leaf disagrees with its id's slot");
            support::check(!tree.node_of(leaf).is_less(tree.node_of(tree.top_)),
                           "the top is not the least");
            for (std::size_t at = tree.width_ + leaf; at != 1 && !tree.is_rising_; at /= 4) {
                support::check(!tree.nodes_[at].is_less(tree.nodes_[at / 4]),
                               "a node exceeds its child");
            }
            ++count;
        });
        support::check(count == tree.size_ && count == heap.table.count(),
                       "the tree is miscounted");
    }

    static void check_versioned(const auto& heap) {
        const auto& large = heap.large_;
        const auto place = [](const auto& entry) { return entry.key; };
        large.heap_.check_invariant(audit<decltype(place)>{place});
        support::check(!large.is_stale()(*large.begin()), "the top is stale");
        std::size_t live = 0;
        large.for_each([&](std::uint32_t id, auto key) {
            support::check(key == heap.sort_key_of(id), "an entry does not have its id's key");
            ++live;
        });
        support::check(live == heap.table.count() && heap.small_.size_ == 0 &&
                           large.entries() <= large.reserved_,
                       "the entries are miscounted");
    }

    template <class Place>
    struct audit {
        static void that(bool condition, const char* complaint) {
            support::check(condition, complaint);
        }

        template <class T>
        bool in_order(const T& a, const T& b) const {
            return place(a) <= place(b);
        }

        Place place;
    };
};
