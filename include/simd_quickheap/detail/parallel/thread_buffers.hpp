// The few elements that a worker has set aside, so that it visits the shards only once for a batch.
//
//     worker --push--> insertion buffer --flush--> a shard --> deletion buffer --pop--> worker
#pragma once

#include "shard.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The rank error grows in proportion to this. Longer batches gain little more speed.
inline constexpr std::size_t max_batch = 8;

// Which shard a worker visits next. It keeps a shard for a batch of pushes, or until it next pops
// from the shards, so a narrow search finds its own pushes without a look at all shards.
struct shard_choice {
    std::uint32_t random = 0;
    std::uint32_t pushes_left = 0;
    std::size_t place = 0;
};

// After a throw, each element is either here or in the shard.
template <class T, class Compare, class Allocator, class Traits>
class thread_buffers {
    using storage = stored_form<T, Compare, Allocator>;
    using element_type = typename storage::element;
    using allocator_type = rebound<element_type, Allocator>;
    using shard_type = shard<T, Compare, Allocator, Traits>;

public:
    thread_buffers(const Compare& compare, const Allocator& allocator)
        : memory_(allocator_type(allocator)), compare_(compare) {}
    thread_buffers(const thread_buffers&) = delete;
    thread_buffers& operator=(const thread_buffers&) = delete;
    ~thread_buffers() { clear(); }

    std::size_t size() const noexcept { return deletions_.size() + insertions_.size(); }
    bool can_pop() const noexcept { return !deletions_.empty(); }
    std::size_t insertions() const noexcept { return insertions_.size(); }

    // Not in the worker, which may share a cache line with other workers.
    shard_choice& choice() noexcept { return choice_; }

    // Moves from the element and returns true, unless the buffer is full or the element may be a
    // new best one. Other workers must find that at once, also if this worker makes no further
    // call.
    SIMD_QUICKHEAP_INLINE bool try_push(element_type& element) {
        if (insertions_.last == max_batch || precedes_all(element)) [[unlikely]] {
            return false;
        }
        if constexpr (plain<element_type>) {
            append(insertions_, std::as_const(element));  // const, so that the allocator makes it
        } else {
            append(insertions_, std::move(element));
        }
        return true;
    }

    SIMD_QUICKHEAP_INLINE std::optional<T> pop() {
        SIMD_QUICKHEAP_ASSERT(can_pop());
        std::optional<T> departing(std::in_place, std::move(storage::unwrap(deletions_.front())));
        drop_front(deletions_);
        return departing;
    }

    void flush_insertions(shard_type& target) { flush(insertions_, target); }
    void flush_all(shard_type& target) { flush(deletions_, target), flush(insertions_, target); }

    void refill(shard_type& source, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(!can_pop() && count <= max_batch);
        for (; count != 0; --count) {
            source.pop_to([&](element_type& top)
                              SIMD_QUICKHEAP_INLINE_LAMBDA { append(deletions_, std::move(top)); });
        }
    }

    void clear() noexcept {
        while (!deletions_.empty()) drop_front(deletions_);
        while (!insertions_.empty()) drop_front(insertions_);
    }

private:
    // First in, first out. An empty buffer starts at its first slot again.
    struct buffer {
        bool empty() const noexcept { return last == 0; }
        std::size_t size() const noexcept { return last - first; }
        element_type& front() noexcept { return places[first].value; }

        std::size_t first = 0;
        std::size_t last = 0;
        std::array<uninitialised<element_type>, max_batch> places;
    };

    // The deletion buffer is sorted, so its first element stands for all.
    SIMD_QUICKHEAP_INLINE bool precedes_all(element_type& element) {
        if (can_pop() && !detail::before(compare_, element, deletions_.front())) [[likely]] {
            return false;
        }
        for (std::size_t i = insertions_.first; i != insertions_.last; ++i) {
            if (!detail::before(compare_, element, insertions_.places[i].value)) return false;
        }
        return true;
    }

    template <class Element>
    SIMD_QUICKHEAP_INLINE void append(buffer& target, Element&& element) {
        const std::size_t last = target.last;
        memory_.construct(std::addressof(target.places[last].value),
                          std::forward<Element>(element));
        target.last = last + 1;
    }

    void flush(buffer& source, shard_type& target) {
        for (; !source.empty(); drop_front(source)) target.push(source.front());
    }

    SIMD_QUICKHEAP_INLINE void drop_front(buffer& source) noexcept {
        memory_.destroy(std::addressof(source.front()));
        if (++source.first == source.last) source.first = source.last = 0;
    }

    buffer deletions_;
    buffer insertions_;
    shard_choice choice_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<element_type, allocator_type> memory_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS typename storage::order compare_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
