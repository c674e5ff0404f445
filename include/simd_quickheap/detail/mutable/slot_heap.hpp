// A stamped_heap that picks the ids itself, and keeps a value for each.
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
#include "handle.hpp"
#include "sparse_table.hpp"
#include "stamped_heap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key, class Value, class Compare, class Allocator, class Traits>
class slot_heap {
    using keys_type = stamped_heap<Key, Compare, Allocator, Traits>;
    using values_type = sparse_table<Value, std::int64_t, typename keys_type::entry_allocator>;
    using place = handles::place;

public:
    using entry = typename keys_type::entry;
    using kernel_type = typename keys_type::kernel_type;

    explicit slot_heap(const Allocator& allocator) noexcept : keys_(allocator) {}
    slot_heap(const slot_heap&) = delete;
    slot_heap& operator=(const slot_heap&) = delete;
    ~slot_heap() { values_.reset(allocator()); }

    auto& allocator() noexcept { return keys_.allocator(); }
    const auto& allocator() const noexcept { return keys_.allocator(); }

    keys_type& keys() noexcept { return keys_; }
    const keys_type& keys() const noexcept { return keys_; }

    std::size_t max_size() const noexcept {
        return smaller(keys_.max_size(), values_type::max_size(allocator()));
    }

    bool contains(place where) const noexcept {
        return where.serial != 0 && where.slot < values_.size() &&
               values_.tag(where.slot) == where.serial;
    }

    Value& value(std::uint32_t slot) const noexcept { return *values_.at(slot); }

    const_iterator<entry> begin() const noexcept { return keys_.begin(); }
    bool is_live(const entry& each) const noexcept { return keys_.is_live(each); }
    place place_of(const entry& each) const noexcept {
        return {values_.tag(each.second.id), each.second.id};
    }

    template <class... Args>
    SIMD_QUICKHEAP_INLINE place emplace(Compare& compare, Key& key, Args&&... args) {
        if (first_vacant_ != values_.size()) [[likely]] {
            return occupy(compare, key, std::forward<Args>(args)...);
        }
        // Made before the values move, since the arguments may refer to one.
        auto own = memory();
        if constexpr (plain<Value>) {
            Value made = own.make(std::forward<Args>(args)...);
            grow();
            return occupy(compare, key, std::as_const(made));
        } else {
            temporary<Value, decltype(own)> made(own, std::forward<Args>(args)...);
            grow();
            return occupy(compare, key, std::move(made.get()));
        }
    }

    void erase(Compare& compare, std::uint32_t slot) {
        keys_.erase(compare, slot);
        if constexpr (!plain<Value> && std::is_nothrow_move_constructible_v<Value>) {
            // Destroyed last, so that its destructor may use the queue.
            [[maybe_unused]] const Value departing(std::move(value(slot)));
            vacate(slot);
        } else {
            vacate(slot);
        }
    }

    // Returns what `make` makes of the top's key and value.
    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make) {
        return keys_.pop(compare, [&](std::uint32_t slot, Key& key) {
            values_.prefetch_slot(keys_.soon());
            auto departing = make(key, value(slot));
            vacate(slot);
            return departing;
        });
    }

    void clear() noexcept {
        keys_.clear([&](std::uint32_t slot) { vacate(slot); });
    }

    void reserve(std::size_t count) {
        if (count > max_size()) {
            throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        }
        // Any slot may be the next one used.
        keys_.reserve_ids(values_.size());
        keys_.reserve(count);
        if (count > values_.size()) values_.resize(allocator(), count);
    }

    // Handles name their slots, so only the vacant ones at the end can go.
    void shrink_to_fit(Compare& compare) {
        keys_.shrink_to_fit(compare);
        values_.resize(allocator(), values_.needed());
        first_vacant_ = values_.size();
        for (std::size_t slot = values_.size(); slot-- > 0;) {
            if (!values_.holds(slot)) link(slot);
        }
    }

    // Copies a const Source, or moves from any other. Allocates all it needs before it moves.
    template <class Source>
    void fill_from(Source& source) {
        constexpr bool copies = std::is_const_v<Source> || plain<Value>;
        keys_.fill_from(source.keys_);
        values_.template fill_from<std::conditional_t<copies, const Value, Value>>(allocator(),
                                                                                   source.values_);
        first_vacant_ = source.first_vacant_;
        last_serial_ = source.last_serial_;
    }

    void reset() noexcept {
        values_.reset(allocator());
        keys_.reset();
        first_vacant_ = 0;
    }

    // Neither queue's serial numbers go back, so neither's old handles match a later push.
    void take(slot_heap& other) noexcept {
        keys_.take(other.keys_);
        values_ = std::exchange(other.values_, {});
        first_vacant_ = std::exchange(other.first_vacant_, 0);
        last_serial_ = larger(last_serial_, other.last_serial_);
    }

private:
    friend inspector;

    auto memory() const noexcept { return values_type::memory(allocator()); }

    // The vacant slots form a list that ends at values_.size(). A tag of 0 leads to the following
    // slot, so new slots join it as they are; and -1 - next leads to any other.
    void link(std::size_t slot) noexcept {
        values_.tag(slot) = -1 - static_cast<std::int64_t>(std::exchange(first_vacant_, slot));
    }

    std::size_t next_vacant(std::size_t slot) const noexcept {
        const std::int64_t tag = values_.tag(slot);
        return tag == 0 ? slot + 1 : static_cast<std::size_t>(-1 - tag);
    }

    template <class... Args>
    SIMD_QUICKHEAP_INLINE place occupy(Compare& compare, Key& key, Args&&... args) {
        const auto slot = static_cast<std::uint32_t>(first_vacant_);
        if constexpr (plain<Value>) {
            detail::put(values_.at(slot), memory().make(std::forward<Args>(args)...));
        } else {
            memory().construct(values_.at(slot), std::forward<Args>(args)...);
        }
        detail::on_failure([&]() SIMD_QUICKHEAP_INLINE_LAMBDA { keys_.set(compare, slot, key); },
                           [&] { memory().destroy(values_.at(slot)); });
        first_vacant_ = next_vacant(slot);
        values_.tag(slot) = ++last_serial_;
        return {last_serial_, slot};
    }

    void vacate(std::uint32_t slot) noexcept {
        link(slot);
        memory().destroy(values_.at(slot));
    }

    SIMD_QUICKHEAP_NOINLINE void grow() {
        if (values_.size() >= max_size()) {
            throw_length_error("simd_quickheap: the queue is at its max_size()");
        }
        values_.resize(allocator(),
                       smaller(larger<std::size_t>(2 * values_.size(), 4), max_size()));
    }

    keys_type keys_;
    values_type values_;  // by id: the serial number of its handle, and its value
    std::size_t first_vacant_ = 0;
    std::int64_t last_serial_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
