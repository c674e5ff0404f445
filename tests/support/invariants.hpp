// Checks the invariant that each class of a queue states at its head. They must hold between any
// two calls, also after a throw.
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
        } else if constexpr (requires { contents.k(); }) {
            check_reservoir(contents, place);
        } else {
            check_small_queue(contents, place);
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
    static void check(bool condition, const char* complaint) {
        support::check(condition, complaint);
    }

    static void check_small_queue(const auto& queue, auto place) {
        const auto& front = queue.front();
        check_quickheap(queue.heap_, place);
        check(queue.tail_size_ == 0 || (!front.empty() && queue.layers().empty() &&
                                        queue.tail_size_ <= front.room_behind()),
              "there must be no tail");
        for (const auto* each = front.end(); each != queue.tail_end(); ++each)
            check(place(front.end()[-1]) <= place(*each), "the tail overtakes the front");
    }

    template <class Heap>
    static void check_quickheap(const Heap& heap, auto place) {
        using geometry = typename Heap::kernel_type::geometry;
        const auto& front = heap.front();
        check(front.buffer_.begin() <= front.begin() && front.begin() <= front.end() &&
                  front.end() <= front.buffer_.end(),
              "the front overflows");
        for (const auto* at = front.begin(); front.end() - at > 1; ++at)
            check(place(at[0]) <= place(at[1]), "the front is not sorted");

        const auto& layers = heap.layers();
        if (!layers.is_allocated()) return check(layers.empty(), "the layers are miscounted");
        auto& table = layers.table();
        const auto& buffered = layers.buffer().elements();
        check(layers.size() == table.count_elements() + buffered.size(),
              "the layers are miscounted");
        check_table<typename Heap::kernel_type>(table, layers.buffer().has_block(), place);
        check(buffered.last <= buffered.limit, "the insertion buffer overflows");
        for (const auto* each = buffered.first; each != buffered.last; ++each) {
            check(table.count() != 0 && place(table.lowest_pivot()) <= place(*each),
                  "an element in the insertion buffer precedes every pivot");
        }

        if (layers.empty()) return;
        check(!front.empty() && front.room_behind() == 0 &&
                  front.capacity() >= geometry::front_capacity,
              "the front is not ready for a refill");
        check(place(front.end()[-1]) <= place(table.lowest_pivot()), "a pivot overtakes the front");
    }

    // `blocks` are in use outside the table.
    template <class Kernel>
    static void check_table(auto& table, std::size_t blocks, auto place) {
        using geometry = typename Kernel::geometry;
        check(table.count() <= table.capacity_ && table.limit_ <= table.capacity_,
              "the layer table is too short");
        for (std::size_t i = 0; i < round_up(table.capacity_, geometry::scan_width); ++i) {
            check(table.sort_keys_[i] == (i < table.count()
                                              ? geometry::keys::sort_key(table.pivot_of(i))
                                              : least_sort_key<typename geometry::sort_key_type>),
                  "a sort key is neither its pivot's nor padding");
        }
        for (std::size_t layer = 0; layer < table.count(); ++layer) {
            const auto& own = table.bucket_of(layer);
            const auto check_place = [&](const auto& each) {
                check(place(table.pivot_of(layer)) <= place(each) &&
                          (layer == 0 || place(each) <= place(table.pivot_of(layer - 1))),
                      "an element is in the wrong layer");
            };
            check_place(table.pivot_of(layer));
            for (auto* at = own.elements().head(); at != nullptr; at = at->next) {
                for (const auto* each = at->first; each != at->last; ++each) check_place(*each);
            }
            check(!own.is_busy() || own.size() > Kernel::traits::tuning::short_bucket,
                  "a short bucket is busy");
            check_bucket(own, place);
            blocks +=
                check_list(own.elements(), geometry::block_slack, own.is_busy() ? own.max_gaps : 0);
            blocks += own.is_at(pending_work::sampling) || own.is_at(pending_work::partitioning);
        }
        for (const auto* at = table.pool().spare_; at != nullptr; at = at->next) ++blocks;
        check(blocks == table.pool().blocks_, "a block is neither spare nor in use");
    }

    template <class T>
    static void check_bucket(const bucket<T>& own, auto place) {
        const auto paused =
            own.is_at(pending_work::partitioning) ? own.partition() : paused_partition<T>{};
        std::size_t seen = 0, in_order = 0;
        const T* previous = nullptr;
        for (block<T>* at = own.elements().head(); at != nullptr; at = at->next) {
            for (const T* each = at->first; each != at->last; previous = each++, ++seen) {
                in_order =
                    previous == nullptr || place(*previous) <= place(*each) ? in_order + 1 : 1;
                check(each + 1 != own.prefix().end || in_order >= own.prefix().size,
                      "a prefix is not sorted");
                if (seen >= paused.lower_size + paused.upper_size) continue;
                check(seen < paused.lower_size ? place(*each) <= place(paused.pivot())
                                               : place(paused.pivot()) <= place(*each),
                      "a paused partition has an element in the wrong half");
            }
            check((at != paused.lower_tail || seen == paused.lower_size) &&
                      (at != paused.upper_tail || seen == paused.lower_size + paused.upper_size),
                  "a paused partition has miscounted its halves");
        }
    }

    // Returns the number of blocks.
    template <class T>
    static std::size_t check_list(const block_list<T>& all, std::size_t slack,
                                  std::size_t max_gaps) {
        std::size_t blocks = 0, elements = 0, gaps = 0;
        for (block<T>* at = all.head(); at != nullptr; at = at->next, ++blocks) {
            check(at->storage() <= at->first && at->first <= at->last && at->last <= at->limit,
                  "a block overflows");
            check((at == all.tail()) == (at->next == nullptr), "the tail is not last");
            check(at == all.tail() || !at->empty() || max_gaps != 0,
                  "an empty block is not the tail");
            elements += at->size();
            gaps += at != all.head() && at != all.tail() &&
                    (at->first != at->storage() || at->room() > slack);
        }
        check(elements == all.size() && gaps <= max_gaps, "a list is miscounted, or has gaps");
        return blocks;
    }

    static void check_reservoir(const auto& best, auto place) {
        const auto& candidates = best.candidates_;
        check(candidates.first == best.buffer_.begin() &&
                  candidates.last <= (best.is_sorted() ? best.buffer_.end() : candidates.limit),
              "the array overflows");
        std::size_t up_to_bound = 0;
        for (const auto* each = candidates.first; each != candidates.last; ++each) {
            check(!best.is_sorted() || each == candidates.first || place(each[-1]) <= place(*each),
                  "the array is not sorted");
            up_to_bound += best.bound() != nullptr && place(*each) <= place(*best.bound());
        }
        check(best.bound() == nullptr || up_to_bound >= best.k(),
              "the bound has too few before it");
    }

    static void check_changing(const auto& keys, auto place) {
        std::size_t held = 0;
        for (std::size_t id = 0; id != keys.ids(); ++id) held += keys.contains(id);
        check(held == keys.size(), "the table is miscounted");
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
            check(heap.nodes_[heap.index_of(heap.leaf_of(*id))].id == *id,
                  "a tag is not its id's leaf");
        }
        check(count == table.count(), "the ring misses an id");
        const auto rank = [&](const auto& node) {
            return std::pair(place(table.key(node.id)), table.record(node.id));
        };
        heap.for_each_pair([&](std::size_t left, bool /*is_alone*/) {
            const std::size_t won = left + (heap.nodes_[left].leaf != heap.nodes_[left / 2].leaf);
            const auto& winner = heap.nodes_[won];
            const auto& loser = heap.nodes_[won ^ 1];
            check(winner.leaf == heap.nodes_[left / 2].leaf, "a node is neither child");
            check(loser.leaf == 0 || (winner.leaf != 0 && rank(winner) < rank(loser)),
                  "the wrong child has won");
        });
    }

    static void check_winner_tree(const auto& heap) {
        const auto& tree = heap.small_;
        std::size_t count = 0;
        tree.for_each([&](std::uint32_t id, auto key) {
            const std::uint32_t leaf = tree.leaf_of(heap.table.tag(id));
            check(tree.leaves_[leaf].id == id && key == heap.sort_key_of(id),
                  "a leaf disagrees with its id's slot");
            check(!tree.node_of(leaf).is_less(tree.node_of(tree.top_)), "the top is not the least");
            for (std::size_t at = tree.width_ + leaf; at != 1 && !tree.is_rising_; at /= 4) {
                check(!tree.nodes_[at].is_less(tree.nodes_[at / 4]), "a node exceeds its child");
            }
            ++count;
        });
        check(count == tree.size_ && count == heap.table.count(), "the tree is miscounted");
    }

    static void check_versioned(const auto& heap) {
        const auto& large = heap.large_;
        check_quickheap(large.heap_, [](const auto& entry) { return entry.key; });
        check(!large.is_stale()(*large.begin()), "the top is stale");
        std::size_t live = 0;
        large.for_each([&](std::uint32_t id, auto key) {
            check(key == heap.sort_key_of(id), "an entry does not have its id's key");
            ++live;
        });
        check(live == heap.table.count() && heap.small_.size_ == 0 &&
                  large.entries() <= large.reserved_,
              "the entries are miscounted");
    }
};
