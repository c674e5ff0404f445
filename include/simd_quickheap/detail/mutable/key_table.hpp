// The keys of a changing queue, by id. Each id has a slot and a tag. The tags lie apart, because
// they are read and written for many other ids than the one that a call names, and so should fit
// the cache.
//
// Invariant: a slot holds a key exactly while its tag is positive. What else a tag says is up to
// the heap that owns the table.
#pragma once

#include "../base/buffers.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The part of a key_table that does not depend on the key's type.
struct queued_ids {
    std::int32_t* tags = nullptr;
    std::size_t count = 0;
};

// Each slot also has a plain Record for the heap, and a plain Label for the heap's user.
template <class Key, class Record, class Label, class Allocator>
class key_table {
public:
    explicit key_table(const Allocator& allocator) noexcept : slots_(allocator), tags_(allocator) {}
    key_table(const key_table&) = delete;
    key_table& operator=(const key_table&) = delete;
    ~key_table() {
        for (std::size_t id = 0; !plain<Key> && id != size(); ++id) {
            if (holds(id)) memory().destroy(place_for_key(id));
        }
    }

    element_memory<Key, Allocator> memory() const noexcept {
        return element_memory<Key, Allocator>(slots_.allocator());
    }

    std::size_t size() const noexcept { return tags_.capacity(); }
    std::size_t count() const noexcept { return queued_.count; }
    const queued_ids& queued() const noexcept { return queued_; }
    static constexpr std::size_t bytes_per_id() noexcept { return sizeof(slot) + 4; }

    std::int32_t& tag(std::size_t id) const noexcept { return tags_[id]; }
    bool holds(std::size_t id) const noexcept { return tag(id) > 0; }
    Record& record(std::size_t id) const noexcept { return slots_[id].record; }
    Label& label(std::size_t id) const noexcept { return slots_[id].label; }

    Key& key(std::size_t id) const noexcept {
        SIMD_QUICKHEAP_ASSERT(holds(id));
        return *place_for_key(id);
    }

    // Moves from the key. `set_tag(key)` must leave the id's tag positive, or throw and change
    // nothing.
    SIMD_QUICKHEAP_INLINE void set(std::size_t id, Key& key, auto set_tag) {
        const bool is_new = !holds(id);
        if (plain<Key> || !is_new) {
            set_tag(key);
            memory().assign(place_for_key(id), key);
        } else {
            memory().construct(place_for_key(id), std::move(key));
            detail::on_failure([&] { set_tag(*place_for_key(id)); },
                               [&] { memory().destroy(place_for_key(id)); });
        }
        queued_.count += is_new;
    }

    // For an id whose tag is no longer positive.
    SIMD_QUICKHEAP_INLINE void destroy_key(std::size_t id) noexcept {
        --queued_.count;
        memory().destroy(place_for_key(id));
    }

    SIMD_QUICKHEAP_INLINE void prefetch_slot(std::size_t id) const noexcept {
        prefetch(detail::address_of(&slots_[id])), prefetch(detail::address_of(&tags_[id]));
    }

    // Gets `size` slots, with what the source has in them. Copies the keys if Source is const, and
    // moves them otherwise. The source may be this table. A throw leaves this table as it was.
    template <class Source>
    SIMD_QUICKHEAP_NOINLINE void rebuild(const key_table& source, std::size_t size) {
        key_table fresh(slots_.allocator());
        fresh.slots_.reserve(size, 0), fresh.tags_.reserve(size, 0);
        std::memset(fresh.tags_.data(), 0, size * sizeof(std::int32_t));
        for (std::size_t id = 0; id != size; ++id) {
            slot& to = *::new (static_cast<void*>(&fresh.slots_[id])) slot;
            if (id >= source.size()) continue;
            to.record = source.record(id), to.label = source.label(id);
            if (source.holds(id))
                memory().construct(fresh.place_for_key(id),
                                   detail::copy_or_move<Source>(source.key(id)));
            fresh.tag(id) = source.tag(id);
        }
        slots_.swap(fresh.slots_), tags_.swap(fresh.tags_);
        queued_ = {tags_.data(), source.count()};
    }

private:
    struct slot {
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Record record{};
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Label label{};
        uninitialised<Key> key;
    };

    Key* place_for_key(std::size_t id) const noexcept {
        return std::addressof(slots_[id].key.value);
    }

    raw_array<slot, Allocator> slots_;
    raw_array<std::int32_t, Allocator> tags_;
    queued_ids queued_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
