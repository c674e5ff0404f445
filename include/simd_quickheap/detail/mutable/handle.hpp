// Names an element of an addressable_queue.
#pragma once

#include <atomic>

#include "../base/arithmetic.hpp"

// A namespace of its own, or a user's call with a handle could find the library's helpers.
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail::handles {

// No two pushes in a program get the same serial number. So a slot can be reused at once, and no
// handle will match the new element, or one of another queue.
struct place {
    std::uint64_t serial = 0;
    std::uint32_t slot = 0;
};

// A serial number is the number of a block, and then a count within that block, which is never 0.
inline constexpr unsigned count_bits = 16;

constexpr std::uint64_t count_in(std::uint64_t serial) noexcept {
    return serial & ((1U << count_bits) - 1);
}

SIMD_QUICKHEAP_HIDDEN inline constinit std::atomic<std::uint64_t> blocks_taken = 0;

// Gives one queue its serial numbers. It takes them in blocks, so that queues on different threads
// hardly ever share a write.
class serial_source {
public:
    SIMD_QUICKHEAP_INLINE std::uint64_t next() noexcept {
        if (count_in(next_) == 0) [[unlikely]] {
            take_block();
        }
        return next_++;
    }

private:
    SIMD_QUICKHEAP_NOINLINE void take_block() noexcept {
        // Each plugin has a counter of its own. Their addresses, scattered over all 64 bits, make
        // them start far apart.
        const std::uint64_t salt = detail::address_of(&blocks_taken) * 0x9E37'79B9'7F4A'7C15U;
        const std::uint64_t block =
            (salt >> count_bits) + blocks_taken.fetch_add(1, std::memory_order_relaxed);
        next_ = block << count_bits | 1U;
    }

    std::uint64_t next_ = 0;
};

template <class Key, class Value>
class handle {
public:
    /// A null handle, which no queue contains.
    handle() = default;
    explicit handle(place where) noexcept : place_(where) {}
    explicit operator place() const noexcept { return place_; }

    explicit operator bool() const noexcept { return place_.serial != 0; }

    bool operator==(const handle& other) const noexcept {
        return place_.serial == other.place_.serial && place_.slot == other.place_.slot;
    }

private:
    place place_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail::handles

template <class Key, class Value>
struct std::hash<sqh::detail::handles::handle<Key, Value>> {
    std::size_t operator()(sqh::detail::handles::handle<Key, Value> named) const noexcept {
        // Not the block's number, which differs from run to run.
        namespace handles = sqh::detail::handles;
        const auto where = static_cast<handles::place>(named);
        return std::hash<std::uint64_t>()(where.slot +
                                          handles::count_in(where.serial) * 0x9E37'79B9U);
    }
};
