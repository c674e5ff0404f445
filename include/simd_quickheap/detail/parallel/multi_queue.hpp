// The elements of a parallel_queue: a MultiQueue (Rihani, Sanders and Dementiev) with batches.
//
// There are two shards for each thread. Pushes go to a random shard, and pops come from the better
// of two. That keeps the shards' tops level, so the mean rank of a pop does not depend on the size.
//
// Visiting a shard costs several cache misses, so a worker moves whole batches, which lie in its
// thread buffers meanwhile. No element may hide there, so the buffers have a lock, and other
// workers flush them into a shard: at once if they find nothing else, and now and then anyway.
//
// A queue for one thread has one shard and no buffers, and so keeps the exact order.
//
// No deadlock: a thread waits for buffers only while it holds neither buffers nor a shard, and the
// holder of a shard never waits.
#pragma once

#include <mutex>

#include "guarded.hpp"
#include "thread_buffers.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// An array whose length is set once, for objects that cannot move and are over-aligned.
template <class Object, class Allocator>
class fixed_array {
public:
    template <class... Args>
    fixed_array(const Allocator& allocator, std::size_t count, const Args&... args)
        : fixed_array(allocator) {
        // The other constructor has finished, so a throw from here on runs the destructor.
        if (count >= room_.max_size())
            throw_length_error("parallel_queue: asked for more threads than memory can hold");
        room_.reserve(count, 0);
        for (; size_ != count; ++size_) ::new (static_cast<void*>(end())) Object(args...);
    }

    ~fixed_array() {
        for (Object& each : *this) each.~Object();
    }

    Allocator allocator() const noexcept { return room_.allocator(); }
    std::size_t size() const noexcept { return size_; }
    Object& operator[](std::size_t place) const noexcept { return room_[place]; }
    Object* begin() const noexcept { return room_.data(); }
    Object* end() const noexcept { return room_.data() + size_; }

private:
    explicit fixed_array(const Allocator& allocator) noexcept : room_(allocator) {}

    raw_array<Object, Allocator> room_;
    std::size_t size_ = 0;
};

// 2^32 over the golden ratio, which spreads seeds evenly.
inline constexpr std::uint32_t seed_step = 0x9E37'79B9;

// Each thread has its own, so that a push without a worker shares no counter with other threads.
SIMD_QUICKHEAP_HIDDEN inline thread_local std::uint32_t thread_random = 0;

inline std::size_t draw_for_thread(std::size_t bound) noexcept {
    // The address makes the threads differ.
    if (thread_random == 0)
        thread_random = static_cast<std::uint32_t>(address_of(&thread_random)) * seed_step;
    return draw_below(bound, thread_random);
}

template <class T, class Compare, class Allocator, class Traits>
class multi_queue {
    using storage = stored_form<T, Compare, Allocator>;
    using buffers_type = thread_buffers<T, Compare, Allocator, Traits>;

public:
    using shard_type = shard<T, Compare, Allocator, Traits>;
    // What a worker keeps: its buffers, or null if there are none.
    using handle = guarded<buffers_type>*;

    multi_queue(std::size_t threads, const Compare& compare, const Allocator& allocator)
        : buffers_(allocator, threads > 1 ? threads : 0, compare, allocator),
          shards_(allocator, threads > 1 ? shards_per_thread * threads : 1, compare, allocator),
          users_(allocator, buffers_.size()) {
        std::uint32_t seed = 0;
        for (guarded<buffers_type>& each : buffers_)
            held<buffers_type>(each).get().choice().random = seed += seed_step;
    }

    std::size_t shard_count() const noexcept { return shards_.size(); }

    // To the buffers with the fewest workers.
    handle acquire_handle() {
        if (buffers_.size() == 0) return nullptr;
        const std::lock_guard<std::mutex> hold(users_mutex_);
        std::size_t place = 0;
        for (std::size_t each = 1; each != users_.size(); ++each) {
            if (users_[each] < users_[place]) place = each;
        }
        ++users_[place];
        return buffers_.begin() + place;
    }

    void release_handle(handle mine) {
        if (mine == nullptr) return;
        const std::lock_guard<std::mutex> hold(users_mutex_);
        --users_[detail::length(buffers_.begin(), mine)];
    }

    // Both pushes move from the value.

    SIMD_QUICKHEAP_INLINE void push(handle mine, T& value) {
        auto&& element = storage::wrap(shards_.allocator(), value);
        if (mine == nullptr) return held<shard_type>(shards_[0]).get().push(element);
        const held<buffers_type> own(*mine);
        if (!own.get().try_push(element)) [[unlikely]] {
            push_past_buffers(own.get(), element);
        }
    }

    void push(T& value) {
        auto&& element = storage::wrap(shards_.allocator(), value);
        std::size_t place = draw_for_thread(shards_.size());
        held<shard_type> target;
        lock_any_shard(place, target);
        target.get().push(element);
    }

    // Tries until it finds an element, or until should_retry(), called without any lock, says no.
    // The result is made in its final place, since a move that throws on the way would lose it.
    SIMD_QUICKHEAP_INLINE std::optional<T> pop(handle mine, auto should_retry) {
        for (bool has_failed = false;; has_failed = true) {
            if (mine == nullptr) {
                const held<shard_type> only(shards_[0]);
                if (!only.get().empty()) return only.get().pop();
            } else {
                const held<buffers_type> own(*mine);
                if (own.get().can_pop() || refill(own.get(), has_failed)) return own.get().pop();
            }
            if (!should_retry()) return std::nullopt;
        }
    }

    // These two take no lock, and so may be out of date.

    std::size_t size() const noexcept {
        std::size_t total = 0;
        any_of([&](const auto& part) { return total += part.last_size(), false; });
        return total;
    }

    bool seems_occupied() const noexcept {
        return any_of([](const auto& part) { return part.last_size() != 0; });
    }

    // Waits for the lock of a part that seems occupied, which refill() only tries.
    SIMD_QUICKHEAP_NOINLINE bool finds_element() {
        return any_of([]<class Part>(guarded<Part>& part) {
            return part.last_size() != 0 && held<Part>(part).get().size() != 0;
        });
    }

    // Takes each lock in turn. Unless it may wait, a part that is locked counts as occupied.
    bool check_finds_nothing(bool may_wait) {
        return !any_of([&]<class Part>(guarded<Part>& part) {
            Traits::took("try_shared_lock");
            held<Part> holder;
            if (may_wait) holder.lock(part);
            return !(may_wait || holder.try_lock(part)) || holder.get().size() != 0;
        });
    }

    void clear() {
        for (guarded<shard_type>& each : shards_) held<shard_type>(each).get().clear();
        for (guarded<buffers_type>& each : buffers_) held<buffers_type>(each).get().clear();
    }

private:
    // With fewer, threads would often find their shards locked.
    static constexpr std::size_t shards_per_thread = 2;
    // A batch is at most one element in this many of its shard, so that a short queue keeps a
    // stricter order, and a few long tasks are spread over all workers.
    static constexpr std::size_t batch_share = 8;
    // Flushing another worker's buffers disturbs that worker. But otherwise an element in the
    // buffers of a stalled worker would wait until all shards are empty.
    static constexpr std::size_t refills_per_foreign_flush = 64;
    // If this many shards in a row are empty, there are far fewer elements than threads, and a
    // second choice is not worth a longer search.
    static constexpr std::size_t tries_for_second_shard = 16;

    bool any_of(auto is_true) const {
        for (guarded<shard_type>& each : shards_) {
            if (is_true(each)) return true;
        }
        for (guarded<buffers_type>& each : buffers_) {
            if (is_true(each)) return true;
        }
        return false;
    }

    enum class among { all, occupied };

    // Tries each part once, from `place` on, but no more than `most`. Leaves the one taken in
    // `place`.
    template <class Part>
    static bool try_lock_one(const fixed_array<guarded<Part>, Allocator>& parts, among which,
                             std::size_t& place, held<Part>& holder,
                             std::size_t most = SIZE_MAX) noexcept {
        for (std::size_t left = smaller(parts.size(), most); left != 0; --left) {
            if (which == among::all || parts[place].last_size() != 0) {
                Traits::took("try_shared_lock");
                if (holder.try_lock(parts[place])) return true;
            }
            if (++place == parts.size()) place = 0;
        }
        return false;
    }

    void lock_any_shard(std::size_t& place, held<shard_type>& holder) {
        if (!try_lock_one(shards_, among::all, place, holder)) holder.lock(shards_[place]);
    }

    std::size_t& chosen_shard(shard_choice& choice) const noexcept {
        if (choice.pushes_left == 0) {
            choice.place = draw_below(shards_.size(), choice.random);
            choice.pushes_left = max_batch;
        }
        return choice.place;
    }

    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void push_past_buffers(buffers_type& own, Element& element) {
        held<shard_type> target;
        lock_any_shard(chosen_shard(own.choice()), target);
        if (own.insertions() == max_batch) {
            own.flush_insertions(target.get());
            own.choice().pushes_left = 1;
        }
        --own.choice().pushes_left;
        target.get().push(element);
    }

    void flush_foreign_buffers(std::uint32_t& random) {
        held<buffers_type> other;
        std::size_t place = draw_below(buffers_.size(), random);
        if (!try_lock_one(buffers_, among::occupied, place, other)) return;
        held<shard_type> target;
        lock_any_shard(place = draw_below(shards_.size(), random), target);
        other.get().flush_all(target.get());
    }

    // Flushes the insertion buffer to a shard, and fills the deletion buffer from that shard or a
    // second one, whichever has the better top. False if it has found no element.
    SIMD_QUICKHEAP_NOINLINE bool refill(buffers_type& own, bool has_failed) {
        std::uint32_t& random = own.choice().random;
        if (has_failed || draw_below(refills_per_foreign_flush, random) == 0)
            flush_foreign_buffers(random);
        std::size_t place = chosen_shard(own.choice());
        own.choice().pushes_left = 0;
        held<shard_type> first;
        held<shard_type> second;
        if (own.insertions() != 0) {
            lock_any_shard(place, first);
            own.flush_insertions(first.get());
        } else if (!try_lock_one(shards_, among::occupied, place, first)) {
            return false;
        }
        place = draw_below(shards_.size(), random);
        const bool takes_second =
            try_lock_one(shards_, among::occupied, place, second, tries_for_second_shard) &&
            !first.get().leads(second.get());
        (takes_second ? first : second).release();
        shard_type& source = (takes_second ? second : first).get();
        own.refill(source, smaller(max_batch, (source.size() + batch_share - 1) / batch_share));
        return own.can_pop();
    }

    // First, since its constructor refuses a number of threads that would overflow below.
    fixed_array<guarded<buffers_type>, Allocator> buffers_;
    fixed_array<guarded<shard_type>, Allocator> shards_;
    // The rest changes only when a worker comes or goes.
    fixed_array<std::size_t, Allocator> users_;  // of each of the buffers
    std::mutex users_mutex_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
