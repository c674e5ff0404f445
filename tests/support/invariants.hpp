// What must hold of a queue's structure between any two calls, also after a throw.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <simd_quickheap/simd_quickheap.hpp>
#include <vector>

#include "subject.hpp"

// `place` maps an element to a number that is lower for those that pop earlier. The order of ties
// is the oracle's to check, which knows when each was pushed.
struct sqh::detail::inspector {
    template <class Queue, class Place>
    static void check_invariants(const Queue& queue, Place place) {
        check_heap<typename Queue::kernel_type::geometry>(queue.state_.contents, place);
    }

    // For a queue with ids or handles; `place` takes a key.
    template <class Queue, class Place>
    static void check_changing(const Queue& queue, Place place) {
        const auto& contents = queue.state_.contents;
        if constexpr (requires { contents.keys(); }) {
            check_stamps(contents.keys(), place);
        } else {
            check_stamps(contents, place);
        }
    }

    // No script finds the worst arrangement: each layer that may exist with a nearly empty block at
    // either end, and three more blocks in a split.
    template <class Queue>
    static void check_reserve(const Queue& queue, std::size_t count) {
        auto* const all = queue.state_.contents.layers_;
        if (all == nullptr) return;
        support::check(all->pool().usable_ >= count + (2 * all->cap_ + 3) * all->pool().shortest_,
                       "the reserve does not cover the worst arrangement");
    }

private:
    template <class Stamped, class Place>
    static void check_stamps(const Stamped& all, Place place) {
        check_heap<typename Stamped::kernel_type::geometry>(
            all.heap_, [&](const auto& entry) { return place(entry.key); });
        std::size_t live = 0;
        for (auto at = all.begin(); at != decltype(at)(); ++at) {
            support::check(at->stamp > 0 && at->stamp <= all.last_stamp_,
                           "an entry has a stamp that may yet be given out");
            if (!all.is_live(*at)) continue;
            support::check(place(at->key) == place(all.key(at->id)), "an id's two keys differ");
            ++live;
        }
        support::check(live == all.live_ && live + all.stale_ == all.heap_.size(),
                       "the live and stale entries are miscounted");
        support::check(all.heap_.empty() || all.is_live(all.top()), "the top is stale");
    }

    template <class Geometry, class Heap, class Place>
    static void check_heap(const Heap& heap, Place place) {
        const auto& front = heap.front_;
        support::check(front.size() <= front.size_with_backlog() &&
                           front.size_with_backlog() <= front.capacity(),
                       "the front overflows");
        std::int64_t floor = std::numeric_limits<std::int64_t>::min();
        for (const auto* at = front.begin(); at != front.end(); ++at) {
            support::check(place(*at) >= floor, "the front is not sorted");
            floor = place(*at);
        }
        for (const auto* at = front.end(); at != front.backlog_end(); ++at) {
            support::check(!front.empty() && place(*at) >= floor,
                           "the backlog overtakes the front");
        }
        const std::size_t in_layers = heap.layers_ != nullptr ? heap.layers_->size() : 0;
        support::check(heap.in_layers_ == in_layers, "the layers hold another number than counted");
        support::check(in_layers == 0 || !front.empty(), "the front is empty before the queue is");
        support::check(in_layers == 0 || (front.capacity() >= Geometry::front_capacity &&
                                          !front.room_behind() && !front.has_backlog()),
                       "the front has no room for a refill");
        if (heap.layers_ != nullptr) check_layers<Geometry>(*heap.layers_, floor, place);
    }

    template <class Geometry, class Layers, class Place>
    static void check_layers(Layers& all, std::int64_t floor, Place place) {
        support::check(all.count() <= all.capacity_ && all.cap_ <= all.capacity_,
                       "the layer table is too short");
        for (std::size_t i = all.count(); i < round_up(all.capacity_, Geometry::scan_width); ++i) {
            support::check(all.ranks()[i] == least_rank<typename Geometry::rank_type>,
                           "the ranks are not padded");
        }
        std::size_t usable = usable_from<Layers>(all.pool().spare_) +
                             check_inbox<Layers>(all.waiting().first, all, place);
        for (std::size_t layer = all.count(); layer-- > 0;) {
            auto& pivot = all.pivots()[layer];
            support::check(place(pivot) >= floor, "an element pops after the pivot above it");
            support::check(all.ranks()[layer] == Geometry::keys::rank(pivot),
                           "a pivot has a stale rank");
            floor = check_bucket<Geometry>(all.bucket_of(layer), place(pivot), place);
            usable += usable_from<Layers>(all.bucket_of(layer).head());
            if (all.bucket_of(layer).has_notes()) {
                usable += usable_from<Layers>(all.bucket_of(layer).bookmark_);
            }
        }
        support::check(usable == all.pool().usable_, "a block is neither spare nor in a bucket");
    }

    // Returns what its block adds to the pool's count.
    template <class Layers, class T, class Place>
    static std::size_t check_inbox(T* first, Layers& all, Place place) {
        if (first == nullptr) return 0;
        for (const T* each = first; each != all.waiting().last; ++each) {
            support::check(all.count() != 0 && place(*each) >= place(all.pivots()[all.count() - 1]),
                           "an element in the inbox precedes every pivot");
        }
        auto* const own = reinterpret_cast<block<T>*>(reinterpret_cast<std::byte*>(first) -
                                                      block<T>::header_bytes);
        support::check(
            all.waiting().last <= all.waiting().limit && all.waiting().limit < own->limit,
            "the inbox overflows");
        return usable_from<Layers>(own);
    }

    // Returns the latest place in the layer.
    template <class Geometry, class T, class Place>
    static std::int64_t check_bucket(const bucket<T>& source, std::int64_t pivot, Place place) {
        check_blocks<Geometry>(source);
        std::vector<std::int64_t> places;
        std::size_t marked = 0;
        for (block<T>* at = source.head(); at != nullptr; at = at->next) {
            if (at == source.sorted_block()) {
                marked = places.size() + detail::length(at->first, source.sorted_end());
            }
            for (const T* each = at->first; each != at->last; ++each) {
                places.push_back(place(*each));
            }
        }
        check_places(places, source.size(), pivot, marked, source.sorted_count());
        if (source.is_at(chore::splitting)) {
            const open_split<T>& open = source.split();
            support::check(end_of(source, open.lower_tail) == open.lower_size &&
                               end_of(source, open.upper_tail) == open.lower_size + open.upper_size,
                           "an open split has miscounted its halves");
            check_halves(places, open.lower_size, open.upper_size, place(open.pivot()));
        }
        for (const std::int64_t each : places) pivot = larger(pivot, each);
        return pivot;
    }

    template <class Geometry, class T>
    static void check_blocks(const bucket<T>& source) {
        std::size_t partial = 0;
        for (block<T>* at = source.head(); at != nullptr; at = at->next) {
            support::check(
                at->storage() <= at->first && at->first <= at->last && at->last <= at->limit,
                "a block overflows");
            support::check((at == source.tail()) == (at->next == nullptr), "the tail is not last");
            support::check(at == source.tail() || !at->empty() || source.is_at(chore::splitting),
                           "an empty block is not the tail");
            partial += at != source.head() && at != source.tail() &&
                       (at->first != at->storage() || at->room() > Geometry::block_slack);
        }
        // The lower half's tail, both ends of the upper half, the first unread block, and the last
        // of those that a skip has copied.
        support::check(partial <= (source.is_busy() ? 5U : 0U),
                       "too many inner blocks are not full");
        support::check(!source.is_busy() || source.size() > Geometry::tuning.max_unsplit,
                       "a short bucket is busy");
    }

    // The `sorted` elements before index `marked` are said to be in order.
    static void check_places(const std::vector<std::int64_t>& places, std::size_t size,
                             std::int64_t pivot, std::size_t marked, std::size_t sorted) {
        support::check(places.size() == size, "a bucket holds another number than counted");
        support::check(sorted <= marked, "a sorted mark lies outside its bucket");
        for (std::size_t i = 0; i < size; ++i) {
            support::check(places[i] >= pivot, "an element pops before its pivot");
            support::check(i <= marked - sorted || i >= marked || places[i - 1] <= places[i],
                           "a sorted mark is wrong");
        }
    }

    static void check_halves(const std::vector<std::int64_t>& places, std::size_t lower,
                             std::size_t upper, std::int64_t pivot) {
        for (std::size_t i = 0; i < lower + upper; ++i) {
            support::check(i < lower ? places[i] <= pivot : places[i] >= pivot,
                           "an open split has an element in the wrong half");
        }
    }

    // How many elements lie up to the end of that block.
    template <class T>
    static std::size_t end_of(const bucket<T>& source, const block<T>* last) {
        std::size_t count = 0;
        for (block<T>* at = source.head(); at != last->next; at = at->next) count += at->size();
        return count;
    }

    template <class Layers, class T>
    static std::size_t usable_from(block<T>* at) {
        std::size_t usable = 0;
        for (; at != nullptr; at = at->next) {
            usable += detail::length(at->storage(), at->limit) - Layers::pool_type::max_slack;
        }
        return usable;
    }
};
