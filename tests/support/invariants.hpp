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
            contents.keys().check_invariant(audit<Place>{place});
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
    template <class Place>
    struct audit {
        static void that(bool condition, const char* complaint) {
            support::check(condition, complaint);
        }

        template <class T>
        bool in_order(const T& a, const T& b) const {
            return place(a) <= place(b);
        }

        // For a part that holds something other than the queue's keys.
        template <class OtherPlace>
        static audit<OtherPlace> by(OtherPlace other) {
            return {other};
        }

        Place place;
    };
};
