// A changing_heap that picks the ids itself, and keeps a value and a serial number for each.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "../base/plain.hpp"
#include "changing_heap.hpp"
#include "handle.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The values of an addressable_queue, by slot.
//
// A value never moves while it is queued: the table grows by adding a segment twice as long as the
// last. So growth cannot lose a value whose move throws, and needs no copy constructor either.
//
// Its user constructs and destroys the values. It borrows its owner's allocator, so the owner must
// call shrink_to(0) at the end.
template <class Value, class Allocator>
class value_table {
    using memory_type = element_memory<Value, rebound<Value, Allocator>>;

public:
    static memory_type memory(const Allocator& allocator) noexcept {
        return memory_type(rebound<Value, Allocator>(allocator));
    }

    // Halved, since the last segment may be nearly unused.
    static std::size_t max_size(const Allocator& allocator) noexcept {
        return memory(allocator).max_bytes() / sizeof(Value) / 2;
    }

    std::size_t capacity() const noexcept { return first_slot_of(segment_count_); }

    SIMD_QUICKHEAP_INLINE Value* at(std::size_t slot) const noexcept {
        const std::size_t bit = highest_bit(slot + first_length);
        return segments_[bit - highest_bit(first_length)] +
               ((slot + first_length) ^ std::size_t{1} << bit);
    }

    void reserve(const Allocator& allocator, std::size_t count) {
        while (capacity() < count) add_segment(allocator);
    }

    // Frees the segments that hold none of the first `count` slots.
    void shrink_to(const Allocator& allocator, std::size_t count) noexcept {
        while (segment_count_ != 0 && first_slot_of(segment_count_ - 1) >= count)
            drop_segment(allocator);
    }

private:
    // Segment s has 4 << s slots.
    static constexpr std::size_t first_length = 4;

    static constexpr std::size_t first_slot_of(std::size_t segment) noexcept {
        return (first_length << segment) - first_length;
    }

    // Each segment's allocation starts with the addresses of the segments up to that one.
    static constexpr std::size_t directory_bytes(std::size_t segments) noexcept {
        return round_up(segments * sizeof(Value*), alignof(Value));
    }

    SIMD_QUICKHEAP_NOINLINE void add_segment(const Allocator& allocator) {
        const std::size_t values_at = directory_bytes(segment_count_ + 1);
        std::byte* const start = memory(allocator).allocate(
            values_at + (first_length << segment_count_) * sizeof(Value));
        auto** const directory = reinterpret_cast<Value**>(start);
        for (std::size_t i = 0; i != segment_count_; ++i) directory[i] = segments_[i];
        directory[segment_count_++] = reinterpret_cast<Value*>(start + values_at);
        segments_ = directory;
    }

    void drop_segment(const Allocator& allocator) noexcept {
        Value** const dropped = std::exchange(segments_, nullptr);
        if (--segment_count_ != 0) {
            auto* const values = reinterpret_cast<std::byte*>(dropped[segment_count_ - 1]);
            segments_ = reinterpret_cast<Value**>(values - directory_bytes(segment_count_));
        }
        memory(allocator).deallocate(static_cast<void*>(dropped));
    }

    Value** segments_ = nullptr;
    std::size_t segment_count_ = 0;
};

// A value's destructor may call back into the queue. So a value is destroyed only when its element
// has left and nothing else remains to be done.
//
// The label of a slot in use is its serial number. Other slots form lists through their labels, in
// a way that no handle matches.
template <class Key, class Value, class Compare, class Allocator, class Traits>
class slot_heap {
    using keys_type = changing_heap<Key, Compare, Allocator, Traits, std::uint64_t>;
    using values_type = value_table<Value, rebound<Key, Allocator>>;
    using place = handles::place;

public:
    using cursor = typename keys_type::cursor;

    explicit slot_heap(const Allocator& allocator) noexcept : keys_(allocator) {}
    slot_heap(const slot_heap&) = delete;
    slot_heap& operator=(const slot_heap&) = delete;
    ~slot_heap() { reset(); }

    auto& allocator() noexcept { return keys_.allocator(); }
    const auto& allocator() const noexcept { return keys_.allocator(); }

    keys_type& keys() noexcept { return keys_; }
    const keys_type& keys() const noexcept { return keys_; }

    std::size_t max_size() const noexcept {
        return smaller(keys_.max_size(), values_type::max_size(allocator()));
    }

    bool contains(place where) const noexcept {
        return where.slot < keys_.ids() && keys_.label(where.slot) == where.serial;
    }

    Value& value(std::uint32_t slot) const noexcept { return *values_.at(slot); }

    cursor begin() const noexcept { return keys_.begin(); }
    void advance(cursor& at) const noexcept { keys_.advance(at); }
    std::size_t changes() const noexcept { return keys_.changes(); }
    place place_of(std::uint32_t slot) const noexcept { return {keys_.label(slot), slot}; }

    template <class... Args>
    SIMD_QUICKHEAP_INLINE place emplace(Compare& compare, Key& key, Args&&... args) {
        if (vacant_ == no_slot) [[unlikely]] {
            add_slots(keys_.ids() + 1);
        }
        const std::uint32_t slot = vacant_;
        Value* const at = values_.at(slot);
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
            [&](std::uint32_t soon) { prefetch(detail::address_of(values_.at(soon))); });
        vacate(slot);
        return departing;
    }

    // The values' destructors find the queue empty.
    void clear() noexcept {
        std::uint32_t departed = no_slot;
        keys_.clear([&](std::uint32_t slot) { add_to(plain<Value> ? vacant_ : departed, slot); });
        vacate_all(departed);
    }

    void reserve(Compare& compare, std::size_t count) {
        if (count > keys_.ids()) add_slots(count);
        keys_.reserve(compare, count);
    }

    // Handles name their slots, so only those after the last one in use can go.
    void shrink_to_fit(Compare& compare) {
        keys_.shrink_to_fit(compare);
        values_.shrink_to(allocator(), keys_.ids());
        vacant_ = no_slot;
        list_vacant_from(0);
    }

    // Copies a const Source, or moves from any other. Allocates all it needs before it moves.
    template <class Source>
    void fill_from(Source& source) {
        using source_value =
            std::conditional_t<std::is_const_v<Source> || plain<Value>, const Value, Value>;
        values_.reserve(allocator(), source.keys_.ids());
        std::uint32_t done = 0;
        const auto fill = [&] {
            keys_.fill_from(source.keys_);
            for (; done != source.keys_.ids(); ++done) {
                if (keys_.contains(done))
                    memory().construct(values_.at(done),
                                       detail::copy_or_move<source_value>(source.value(done)));
            }
        };
        detail::on_failure(fill, [&] {
            keys_.reset();
            while (done-- != 0) {
                if (source.keys_.contains(done)) memory().destroy(values_.at(done));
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
        values_.shrink_to(allocator(), 0);
        vacant_ = no_slot;
    }

    void take(slot_heap& other) noexcept {
        keys_.take(other.keys_);
        values_ = std::exchange(other.values_, {});
        vacant_ = std::exchange(other.vacant_, std::uint32_t{no_slot});
    }

private:
    static constexpr std::uint32_t no_slot = UINT32_MAX;

    auto memory() const noexcept { return values_type::memory(allocator()); }

    // The label is neither 0, as in a null handle, nor has it a count, as in all others.
    SIMD_QUICKHEAP_INLINE void add_to(std::uint32_t& list, std::uint32_t slot) noexcept {
        keys_.label(slot) = std::uint64_t{list} << 32U | 1U << handles::count_bits;
        list = slot;
    }

    SIMD_QUICKHEAP_INLINE std::uint32_t take_from(std::uint32_t& list) noexcept {
        return std::exchange(list, static_cast<std::uint32_t>(keys_.label(list) >> 32U));
    }

    // For a value that is plain, or has been moved from.
    SIMD_QUICKHEAP_INLINE void vacate(std::uint32_t slot) noexcept {
        add_to(vacant_, slot);
        memory().destroy(values_.at(slot));
    }

    // No push takes a slot of this list before the destructor of its value has returned.
    SIMD_QUICKHEAP_INLINE void vacate_all(std::uint32_t departed) noexcept {
        while (departed != no_slot) {
            const std::uint32_t slot = take_from(departed);
            memory().destroy(values_.at(slot));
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
        values_.reserve(allocator(), count);
        keys_.reserve_ids(larger(count, smaller(values_.capacity(), 2 * old_count + 4)));
        list_vacant_from(old_count);
    }

    keys_type keys_;
    values_type values_;
    std::uint32_t vacant_ = no_slot;
    handles::serial_source serials_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
