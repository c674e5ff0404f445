// The elements of a parallel_queue: a MultiQueue (Rihani, Sanders and Dementiev) with batches.
//
// There are two shards for each thread. Pushes go to a random shard, and pops come from the better
// of two. That keeps the shards' tops level, so the mean rank of a pop does not depend on the size.
//
// Visiting a shard costs several cache misses, so a worker sends and takes whole batches, which lie
// on its desk meanwhile. No element may hide there, so a desk has a lock, and other workers sweep
// it into a shard: at once if they find nothing else, and now and then anyway.
//
// A queue for one thread has one shard and no desk, and so keeps the exact order.
//
// No deadlock: a thread waits for a desk only while it holds no lock, and the holder of a shard
// never waits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include "desk.hpp"
#include "fixed_array.hpp"
#include "guarded.hpp"
#include "shard.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each thread has its own, so that a push without a worker shares no counter with other threads.
SIMD_QUICKHEAP_HIDDEN inline thread_local std::uint32_t thread_dice = 0;

template <class T, class Compare, class Allocator, class Traits>
class multi_queue {
    using guarded_shard = guarded<shard<T, Compare, Allocator, Traits>>;
    using guarded_desk = guarded<desk<T, Allocator>>;
    using held_shard = held<shard<T, Compare, Allocator, Traits>>;
    using held_desk = held<desk<T, Allocator>>;

public:
    // What a worker keeps: its desk, or null if there are none.
    using seat = guarded_desk*;

    multi_queue(std::size_t threads, const Compare& compare, const Allocator& allocator)
        : desks_(allocator, threads > 1 ? threads : 0, allocator),
          shards_(allocator, threads > 1 ? shards_per_thread * threads : 1, compare, allocator),
          users_(allocator, desks_.size()) {
        std::uint32_t seed = 0;
        for (guarded_desk& each : desks_) held_desk(each).get().dice() = seed += seed_step;
    }

    // At the desk with the fewest workers.
    seat take_seat() {
        if (desks_.size() == 0) return nullptr;
        const std::lock_guard<std::mutex> hold(seating_);
        std::size_t place = 0;
        for (std::size_t each = 1; each != users_.size(); ++each) {
            if (users_[each] < users_[place]) place = each;
        }
        ++users_[place];
        return desks_.begin() + place;
    }

    void leave(seat mine) {
        if (mine == nullptr) return;
        const std::lock_guard<std::mutex> hold(seating_);
        --users_[detail::length(desks_.begin(), mine)];
    }

    // Both pushes move from the element, unless they throw.

    SIMD_QUICKHEAP_INLINE void push(seat mine, T& element) {
        if (mine == nullptr) return held_shard(shards_[0]).get().push(element);
        const held_desk own(*mine);
        if (!own.get().can_push()) [[unlikely]] {
            send_outbox(own);
        }
        own.get().push(element);
    }

    void push(T& element) {
        // The address makes the threads differ.
        if (thread_dice == 0)
            thread_dice = static_cast<std::uint32_t>(address_of(&thread_dice)) * seed_step;
        held_shard target;
        lock_any(thread_dice, target);
        target.get().push(element);
    }

    // The usual pop, or else what otherwise() returns, which should call search(). Not two calls,
    // since g++ would copy the optional between them, with a load that stalls.
    SIMD_QUICKHEAP_INLINE std::optional<T> pop_or(seat mine, auto otherwise,
                                                  bool must_sweep = false) {
        if (mine == nullptr) {
            const held_shard only(shards_[0]);
            if (!only.get().empty()) return only.get().pop();
        } else {
            const held_desk own(*mine);
            if (own.get().has_hand() || exchange(own, must_sweep)) return own.get().pop();
        }
        return otherwise();
    }

    // Gives nothing only if every shard and desk has seemed empty, though not all at one time.
    SIMD_QUICKHEAP_NOINLINE std::optional<T> search(seat mine) {
        for (backoff patience; seems_occupied(); patience.pause()) {
            std::optional<T> found = pop_or(mine, [] { return std::optional<T>(); }, true);
            if (found) return found;
        }
        return std::nullopt;
    }

    // Takes no lock, and so may be out of date.
    bool seems_occupied() const noexcept {
        return any_of([](const auto& each) { return each.seems_occupied(); });
    }

    // Takes each lock in turn.
    bool is_empty() noexcept {
        return !any_of([]<class Contents>(guarded<Contents>& each) {
            Traits::took(path::try_shared_lock);
            return !held<Contents>(each).get().empty();
        });
    }

    void clear() noexcept {
        for (guarded_shard& each : shards_) held_shard(each).get().clear();
        for (guarded_desk& each : desks_) held_desk(each).get().clear();
    }

private:
    // With fewer, threads would often find their shards locked.
    static constexpr std::size_t shards_per_thread = 2;
    // A batch is at most one element in this many of its shard, so that a short queue keeps a
    // stricter order, and a few long tasks are spread over all workers.
    static constexpr std::size_t batch_share = 8;
    // A sweep disturbs a worker at its desk, but without one, an element on the desk of a stalled
    // worker would wait until all shards are empty.
    static constexpr std::size_t exchanges_per_sweep = 64;
    // 2^32 over the golden ratio, which spreads seeds evenly.
    static constexpr std::uint32_t seed_step = 0x9E37'79B9;

    bool any_of(auto is_true) const noexcept {
        for (guarded_shard& each : shards_) {
            if (is_true(each)) return true;
        }
        for (guarded_desk& each : desks_) {
            if (is_true(each)) return true;
        }
        return false;
    }

    enum class among { all, occupied };

    // Tries each of the candidates once, from a random one on.
    template <class Contents>
    static bool try_lock_one(const fixed_array<guarded<Contents>, Allocator>& candidates,
                             among which, std::uint32_t& dice, held<Contents>& holder) noexcept {
        const std::size_t count = candidates.size();
        std::size_t place = draw_below(count, dice);
        for (std::size_t left = count; left != 0;
             --left, place = place + 1 == count ? 0 : place + 1) {
            if (which == among::occupied && !candidates[place].seems_occupied()) continue;
            Traits::took(path::try_shared_lock);
            if (holder.try_lock(candidates[place])) return true;
        }
        return false;
    }

    void lock_any(std::uint32_t& dice, held_shard& holder) noexcept {
        for (backoff patience; !try_lock_one(shards_, among::all, dice, holder);) patience.pause();
    }

    SIMD_QUICKHEAP_NOINLINE void send_outbox(const held_desk& own) {
        held_shard target;
        lock_any(own.get().dice(), target);
        own.get().send_outbox(target.get());
    }

    void sweep_a_desk(std::uint32_t& dice) {
        held_desk other;
        if (!try_lock_one(desks_, among::occupied, dice, other)) return;
        held_shard target;
        lock_any(dice, target);
        other.get().send_all(target.get());
    }

    // Sends the outbox to a shard, and fills the hand from that or a second one, whichever has the
    // better top. False if it has found no element.
    SIMD_QUICKHEAP_NOINLINE bool exchange(const held_desk& own, bool must_sweep) {
        std::uint32_t& dice = own.get().dice();
        if (must_sweep || draw_below(exchanges_per_sweep, dice) == 0) sweep_a_desk(dice);
        held_shard first;
        held_shard second;
        if (own.get().has_outbox()) {
            lock_any(dice, first);
            own.get().send_outbox(first.get());
        } else if (!try_lock_one(shards_, among::occupied, dice, first)) {
            return false;
        }
        const bool takes_second = try_lock_one(shards_, among::occupied, dice, second) &&
                                  !first.get().leads(second.get());
        (takes_second ? first : second).release();
        auto& source = (takes_second ? second : first).get();
        own.get().fill_hand(source,
                            smaller(max_batch, (source.size() + batch_share - 1) / batch_share));
        return own.get().has_hand();
    }

    // First, since its constructor refuses a number of threads that would overflow below.
    fixed_array<guarded_desk, Allocator> desks_;
    fixed_array<guarded_shard, Allocator> shards_;
    // The rest changes only when a worker comes or goes.
    fixed_array<std::size_t, Allocator> users_;  // of each desk
    std::mutex seating_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
