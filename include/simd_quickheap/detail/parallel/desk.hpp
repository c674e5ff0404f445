// The few elements that a worker has set aside, so that it visits the shards only once for a batch.
//
//     worker --push--> outbox --> a shard --> hand --pop--> worker
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The rank error grows in proportion to this. Longer batches gain little more speed.
inline constexpr std::size_t max_batch = 8;

// Compares nothing. After a throw, each element is either here or in the shard.
template <class T, class Allocator>
class desk {
public:
    explicit desk(const Allocator& allocator) noexcept : memory_(allocator) {}
    desk(const desk&) = delete;
    desk& operator=(const desk&) = delete;
    ~desk() { clear(); }

    bool empty() const noexcept { return hand_.empty() && outbox_.empty(); }
    bool has_hand() const noexcept { return !hand_.empty(); }
    bool has_outbox() const noexcept { return !outbox_.empty(); }
    bool can_push() const noexcept { return outbox_.last != max_batch; }

    // For choosing shards. Not in the worker, which may share a cache line with other workers.
    std::uint32_t& dice() noexcept { return dice_; }

    // Moves from the element, unless it throws.
    SIMD_QUICKHEAP_INLINE void push(T& element) {
        SIMD_QUICKHEAP_ASSERT(can_push());
        if constexpr (plain<T>) {
            append(outbox_, std::as_const(element));  // const, so that the allocator constructs it
        } else {
            append(outbox_, std::move(element));
        }
    }

    SIMD_QUICKHEAP_INLINE std::optional<T> pop() {
        SIMD_QUICKHEAP_ASSERT(has_hand());
        std::optional<T> departing(std::in_place, std::move(hand_.front()));
        drop_front(hand_);
        return departing;
    }

    void send_outbox(auto& shard) { send(outbox_, shard); }
    void send_all(auto& shard) { send(hand_, shard), send(outbox_, shard); }

    void fill_hand(auto& shard, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(!has_hand() && count <= max_batch);
        for (; count != 0; --count)
            shard.pop_to([&](T& top)
                             SIMD_QUICKHEAP_INLINE_LAMBDA { append(hand_, std::move(top)); });
    }

    void clear() noexcept {
        while (has_hand()) drop_front(hand_);
        while (has_outbox()) drop_front(outbox_);
    }

private:
    // First in, first out. An empty one starts at its first slot again.
    struct tray {
        bool empty() const noexcept { return last == 0; }
        T& front() noexcept { return places[first].value; }

        std::size_t first = 0;
        std::size_t last = 0;
        std::array<uninitialised<T>, max_batch> places;
    };

    template <class Element>
    SIMD_QUICKHEAP_INLINE void append(tray& target, Element&& element) {
        const std::size_t last = target.last;
        memory_.construct(std::addressof(target.places[last].value),
                          std::forward<Element>(element));
        target.last = last + 1;
    }

    void send(tray& source, auto& shard) {
        for (; !source.empty(); drop_front(source)) shard.push(source.front());
    }

    SIMD_QUICKHEAP_INLINE void drop_front(tray& source) noexcept {
        memory_.destroy(std::addressof(source.front()));
        if (++source.first == source.last) source.first = source.last = 0;
    }

    tray hand_;
    tray outbox_;
    std::uint32_t dice_ = 0;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, Allocator> memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
