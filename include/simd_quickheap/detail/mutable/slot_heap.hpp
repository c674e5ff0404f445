// A changing_heap that picks the ids itself, and keeps a value and a serial number for each. The
// handles of an addressable_queue name its elements by both.
#pragma once

#ifndef __GNUC__
#include <atomic>
#endif

#include "changing_heap.hpp"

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

alignas(8) SIMD_QUICKHEAP_HIDDEN inline constinit std::uint64_t blocks_taken = 0;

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
#ifdef __GNUC__  // spares each file the time to parse <atomic>
        const std::uint64_t taken = __atomic_fetch_add(&blocks_taken, 1, __ATOMIC_RELAXED);
#else
        const std::uint64_t taken = std::atomic_ref(blocks_taken).fetch_add(1);
#endif
        next_ = ((salt >> count_bits) + taken) << count_bits | 1U;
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

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A value's destructor may call back into the queue. So a value is destroyed only when its element
// has left and nothing else remains to be done.
//
// A value never moves while it is queued: each growth adds a segment twice as long as the last. So
// growth cannot lose a value whose move throws, and needs no copy constructor either.
//
// The label of a slot in use is its serial number. Other slots form lists through their labels, in
// a way that no handle matches.
template <class Key, class Value, class Compare, class Allocator, class Traits>
class slot_heap {
    using memory_type = element_memory<Value, rebound<Value, Allocator>>;
    using place = handles::place;

public:
    using keys_type = changing_heap<Key, Compare, Allocator, Traits, std::uint64_t>;

    explicit slot_heap(const Allocator& allocator) noexcept : keys_(allocator) {}
    slot_heap(const slot_heap&) = delete;
    slot_heap& operator=(const slot_heap&) = delete;
    ~slot_heap() {
        static_assert(std::is_move_constructible_v<Value>,
                      "simd_quickheap: the value type must be move-constructible. Queue a "
                      "std::unique_ptr to it.");
        reset();
    }

    auto& allocator() noexcept { return keys_.allocator(); }
    const auto& allocator() const noexcept { return keys_.allocator(); }

    keys_type& keys() noexcept { return keys_; }
    const keys_type& keys() const noexcept { return keys_; }

    // Halved, since the last segment may be nearly unused.
    std::size_t max_size() const noexcept {
        return smaller(keys_.max_size(), memory().max_bytes() / sizeof(Value) / 2);
    }

    bool contains(place where) const noexcept {
        return where.slot < keys_.ids() && keys_.label(where.slot) == where.serial;
    }

    Value& value(std::uint32_t slot) const noexcept { return *place_for_value(slot); }

    template <class... Args>
    SIMD_QUICKHEAP_INLINE place emplace(Compare& compare, Key& key, Args&&... args) {
        if (vacant_ == no_slot) [[unlikely]] {
            add_slots(keys_.ids() + 1);
        }
        const std::uint32_t slot = vacant_;
        Value* const at = place_for_value(slot);
        if constexpr (plain<Value>) {
            detail::put(at, memory().make(std::forward<Args>(args)...));
        } else {
            memory().construct(at, std::forward<Args>(args)...);
        }
        detail::on_failure([&]() SIMD_QUICKHEAP_INLINE_LAMBDA { keys_.set(compare, slot, key); },
                           [&] { memory().destroy(at); });
        take_from(vacant_);
        return {keys_.label(slot) = serials_.next(), slot};
    }

    // The slot is free again before the value's destructor runs, so that it may use the queue.
    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, std::uint32_t slot) {
        keys_.erase(compare, slot);
        if constexpr (plain<Value>) {
            vacate(slot);
        } else if constexpr (std::is_nothrow_move_constructible_v<Value>) {
            [[maybe_unused]] const Value departing(std::move(value(slot)));
            vacate(slot);
        } else {
            std::uint32_t departed = no_slot;
            add_to(departed, slot);
            vacate_all(departed);
        }
    }

    // Returns how many elements it has removed. Their values are destroyed when all have left.
    std::size_t erase_if(Compare& compare, auto& predicate) {
        std::size_t count = 0;
        std::uint32_t departed = no_slot;
        const at_exit destroy_values([&] { vacate_all(departed); });
        keys_.erase_if(
            compare,
            [&](std::uint32_t slot) {
                return static_cast<bool>(predicate(keys_.key(slot), value(slot)));
            },
            [&](std::uint32_t slot) { add_to(departed, slot), ++count; });
        return count;
    }

    // Returns what `make` makes of the top's key and value.
    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make)
        -> decltype(make(std::declval<Key&>(), std::declval<Value&>())) {
        const std::uint32_t slot = keys_.top();
        auto departing = keys_.pop(
            compare, [&](std::uint32_t /*slot*/, Key& key) { return make(key, value(slot)); },
            [&](std::uint32_t soon) { prefetch(detail::address_of(place_for_value(soon))); });
        vacate(slot);
        return departing;
    }

    // The values' destructors find the queue empty.
    void clear() noexcept {
        std::uint32_t departed = no_slot;
        keys_.clear([&](std::uint32_t slot) { add_to(plain<Value> ? vacant_ : departed, slot); });
        vacate_all(departed);
    }

    void reserve(std::size_t count) {
        if (count > keys_.ids()) add_slots(count);
        keys_.reserve(count);
    }

    // Handles name their slots, so only those after the last one in use can go.
    void shrink_to_fit(Compare& compare) {
        keys_.shrink_to_fit(compare);
        free_segments_from(keys_.ids());
        vacant_ = no_slot;
        list_vacant_from(0);
    }

    // Copies a const Source, or moves from any other. Allocates all it needs before it moves.
    template <class Source>
    void fill_from(Source& source) {
        using source_value =
            std::conditional_t<std::is_const_v<Source> || plain<Value>, const Value, Value>;
        allocate_segments(source.keys_.ids());
        std::uint32_t done = 0;
        const auto fill = [&] {
            keys_.fill_from(source.keys_);
            for (; done != source.keys_.ids(); ++done) {
                if (keys_.contains(done))
                    memory().construct(place_for_value(done),
                                       detail::copy_or_move<source_value>(source.value(done)));
            }
        };
        detail::on_failure(fill, [&] {
            keys_.reset();
            while (done-- != 0) {
                if (source.keys_.contains(done)) memory().destroy(place_for_value(done));
            }
        });
        vacant_ = source.vacant_;
    }

    // Whatever the values' destructors push goes in the next round.
    void reset() noexcept {
        if constexpr (!plain<Value>) {
            while (keys_.size() != 0) clear();
        }
        keys_.reset();
        free_segments_from(0);
        vacant_ = no_slot;
    }

    void take(slot_heap& other) noexcept {
        keys_.take(other.keys_);
        segment_count_ = detail::exchange(other.segment_count_, 0);
        segments_ = other.segments_;
        vacant_ = detail::exchange(other.vacant_, no_slot);
    }

private:
    static constexpr std::uint32_t no_slot = UINT32_MAX;
    // Segment s has 4 << s slots.
    static constexpr std::size_t first_length = 4;

    memory_type memory() const noexcept {
        return memory_type(rebound<Value, Allocator>(allocator()));
    }

    static constexpr std::size_t first_slot_of(std::size_t segment) noexcept {
        return (first_length << segment) - first_length;
    }

    SIMD_QUICKHEAP_INLINE Value* place_for_value(std::size_t slot) const noexcept {
        const std::size_t bit = highest_bit(slot + first_length);
        return segments_[bit - highest_bit(first_length)] +
               ((slot + first_length) ^ std::size_t{1} << bit);
    }

    void allocate_segments(std::size_t count) {
        for (; first_slot_of(segment_count_) < count; ++segment_count_)
            segments_[segment_count_] = reinterpret_cast<Value*>(
                memory().allocate((first_length << segment_count_) * sizeof(Value)));
    }

    void free_segments_from(std::size_t slot) noexcept {
        while (segment_count_ != 0 && first_slot_of(segment_count_ - 1) >= slot)
            memory().deallocate(static_cast<void*>(segments_[--segment_count_]));
    }

    // The label is neither 0, as in a null handle, nor has it a count, as in all others.
    SIMD_QUICKHEAP_INLINE void add_to(std::uint32_t& list, std::uint32_t slot) noexcept {
        keys_.label(slot) = std::uint64_t{list} << 32U | 1U << handles::count_bits;
        list = slot;
    }

    SIMD_QUICKHEAP_INLINE std::uint32_t take_from(std::uint32_t& list) noexcept {
        return detail::exchange(list, static_cast<std::uint32_t>(keys_.label(list) >> 32U));
    }

    // For a value that is plain, or has been moved from.
    SIMD_QUICKHEAP_INLINE void vacate(std::uint32_t slot) noexcept {
        add_to(vacant_, slot);
        memory().destroy(place_for_value(slot));
    }

    // No push takes a slot of this list before the destructor of its value has returned.
    SIMD_QUICKHEAP_INLINE void vacate_all(std::uint32_t departed) noexcept {
        while (departed != no_slot) {
            const std::uint32_t slot = take_from(departed);
            memory().destroy(place_for_value(slot));
            add_to(vacant_, slot);
        }
    }

    void list_vacant_from(std::size_t first) noexcept {
        for (auto slot = static_cast<std::uint32_t>(keys_.ids()); slot-- != first;) {
            if (!keys_.contains(slot)) add_to(vacant_, slot);
        }
    }

    SIMD_QUICKHEAP_NOINLINE void add_slots(std::size_t count) {
        if (count > max_size())
            throw_length_error("simd_quickheap: a queue cannot hold more than max_size()");
        const std::size_t old_count = keys_.ids();
        allocate_segments(count);
        keys_.reserve_ids(larger(count, smaller(first_slot_of(segment_count_), 2 * old_count + 4)));
        list_vacant_from(old_count);
    }

    keys_type keys_;
    std::uint32_t vacant_ = no_slot;
    handles::serial_source serials_;
    std::size_t segment_count_ = 0;
    std::array<Value*, 28> segments_{};  // enough for max_size()
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
