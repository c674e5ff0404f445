// A changing_heap that picks the ids itself, and keeps a value for each.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "changing_heap.hpp"
#include "handle.hpp"
#include "value_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A value's destructor may call back into the queue. So a value is destroyed only when its element
// has left and nothing else remains to be done.
template <class Key, class Value, class Compare, class Allocator, class Traits>
class slot_heap {
    using keys_type = changing_heap<Key, Compare, Allocator, Traits>;
    using values_type = value_table<Value, typename keys_type::entry_allocator>;
    using place = handles::place;

public:
    using cursor = typename keys_type::cursor;
    using kernel_type = typename keys_type::kernel_type;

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
        return values_.has_serial(where.slot, where.serial);
    }

    Value& value(std::uint32_t slot) const noexcept { return *values_.at(slot); }

    cursor begin() const noexcept { return keys_.begin(); }
    void advance(cursor& at) const noexcept { keys_.advance(at); }
    place place_of(std::uint32_t slot) const noexcept { return {values_.serial(slot), slot}; }

    template <class... Args>
    SIMD_QUICKHEAP_INLINE place emplace(Compare& compare, Key& key, Args&&... args) {
        if (values_.first_vacant() >= smaller<std::size_t>(values_.capacity(), UINT32_MAX))
            [[unlikely]] {
            grow();
        }
        const auto slot = static_cast<std::uint32_t>(values_.first_vacant());
        Value* const at = values_.at(slot);
        if constexpr (plain<Value>) {
            detail::put(at, memory().make(std::forward<Args>(args)...));
        } else {
            memory().construct(at, std::forward<Args>(args)...);
        }
        detail::on_failure([&]() SIMD_QUICKHEAP_INLINE_LAMBDA { keys_.set(compare, slot, key); },
                           [&] { memory().destroy(at); });
        values_.occupy(++last_serial_);
        return {last_serial_, slot};
    }

    void erase(Compare& compare, std::uint32_t slot) {
        keys_.erase(compare, slot);
        discard(slot);
    }

    // Returns how many elements it has removed. Their values are destroyed when all have left.
    std::size_t erase_if(Compare& compare, auto& predicate) {
        std::size_t count = 0;
        std::size_t next = 0;
        const auto condemns = [&](std::uint32_t slot) {
            return static_cast<bool>(predicate(keys_.key(slot), value(slot)));
        };
        const auto leaves = [&](std::uint32_t slot) {
            values_.set_aside(slot, std::exchange(next, slot)), ++count;
        };
        detail::and_finally(
            [&] { keys_.erase_if(compare, condemns, leaves); },
            [&] {
                for (std::size_t left = count; left != 0; --left) {
                    discard(static_cast<std::uint32_t>(std::exchange(next, values_.link_of(next))));
                }
            });
        return count;
    }

    // Returns what `make` makes of the top's key and value. The return type is spelt out here and
    // in both forms: with a deduced one, clang moves the result once more, which could throw and
    // lose it.
    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make)
        -> decltype(make(std::declval<Key&>(), std::declval<Value&>())) {
        const std::uint32_t slot = keys_.top();
        auto departing = keys_.pop(
            compare, [&](std::uint32_t /*slot*/, Key& key) { return make(key, value(slot)); },
            [&](std::uint32_t soon) { values_.prefetch_slot(soon); });
        vacate(slot);
        return departing;
    }

    // The values' destructors find the queue empty.
    void clear() noexcept {
        const std::size_t count = keys_.size();
        keys_.clear([&](std::uint32_t slot) { values_.vacate(slot); });
        if constexpr (!plain<Value>) {
            values_type departing = std::exchange(values_, {});
            departing.destroy_vacated(allocator(), count);
            // Keeps the memory, unless a destructor has pushed and so made a new table.
            if (values_.capacity() == 0) std::swap(values_, departing);
            departing.reset(allocator());
        }
    }

    void reserve(std::size_t count) {
        if (count > max_size()) {
            throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        }
        keys_.reserve(count);
        values_.reserve(allocator(), count);
    }

    void shrink_to_fit(Compare& compare) {
        keys_.shrink_to_fit(compare);
        values_.shrink_to_fit(allocator());
    }

    // Copies a const Source, or moves from any other. Allocates all it needs before it moves.
    template <class Source>
    void fill_from(Source& source) {
        constexpr bool copies = std::is_const_v<Source> || plain<Value>;
        keys_.fill_from(source.keys_);
        values_.template fill_from<std::conditional_t<copies, const Value, Value>>(allocator(),
                                                                                   source.values_);
        last_serial_ = source.last_serial_;
    }

    // The values' destructors find the queue empty. Whatever they push goes in the next round.
    void reset() noexcept {
        keys_.reset();
        while (values_.capacity() != 0) {
            std::exchange(values_, {}).reset(allocator());
            keys_.reset();
        }
    }

    // Neither queue's serial numbers go back, so neither's old handles match a later push.
    void take(slot_heap& other) noexcept {
        keys_.take(other.keys_);
        values_ = std::exchange(other.values_, {});
        last_serial_ = larger(last_serial_, other.last_serial_);
    }

private:
    auto memory() const noexcept { return values_type::memory(allocator()); }

    void vacate(std::uint32_t slot) noexcept {
        values_.vacate(slot);
        memory().destroy(values_.at(slot));
    }

    // The slot is free again before the value's destructor runs, so that it may use the queue.
    void discard(std::uint32_t slot) noexcept {
        if constexpr (!plain<Value> && std::is_nothrow_move_constructible_v<Value>) {
            [[maybe_unused]] const Value departing(std::move(value(slot)));
            vacate(slot);
        } else {
            vacate(slot);
        }
    }

    SIMD_QUICKHEAP_NOINLINE void grow() {
        if (values_.capacity() >= max_size()) {
            throw_length_error("simd_quickheap: the queue is at its max_size()");
        }
        values_.reserve(allocator(), values_.capacity() + 1);
    }

    keys_type keys_;
    values_type values_;
    std::int64_t last_serial_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
