// The keys of a changing queue, by id. Each id has a slot and a tag. The tags lie apart, because
// they are read and written for many other ids than the one that a call names, and so should fit
// the cache.
//
// Invariant: a slot holds a key exactly while its tag is positive. What else a tag says is up to
// the class that keeps the order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/memory.hpp"
#include "../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each slot also has a Record, which is plain and belongs to the table's user. Key and Record may
// be incomplete where this class is named.
template <class Key, class Record, class Allocator>
class key_table {
public:
    using memory_type = element_memory<Key, Allocator>;

    explicit key_table(const Allocator& allocator) noexcept : memory_(allocator) {}
    key_table(const key_table&) = delete;
    key_table& operator=(const key_table&) = delete;
    ~key_table() { reset(); }

    memory_type& memory() noexcept { return memory_; }
    const memory_type& memory() const noexcept { return memory_; }

    std::size_t size() const noexcept { return size_; }
    // How many slots hold a key.
    std::size_t count() const noexcept { return count_; }
    // Halved, to leave room for growth and alignment.
    std::size_t max_size() const noexcept { return memory_.max_bytes() / bytes_for(1) / 2; }

    std::int32_t* tags() const noexcept { return tags_; }
    std::int32_t& tag(std::size_t id) const noexcept {
        SIMD_QUICKHEAP_ASSERT(id < size_);
        return tags_[id];
    }
    bool holds(std::size_t id) const noexcept { return tag(id) > 0; }
    Record& record(std::size_t id) const noexcept { return at(id).record; }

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
            memory_.assign(place_for_key(id), key);
        } else {
            memory_.construct(place_for_key(id), std::move(key));
            detail::on_failure([&] { set_tag(*place_for_key(id)); },
                               [&] { memory_.destroy(place_for_key(id)); });
        }
        count_ += is_new;
    }

    // For an id whose tag is no longer positive.
    SIMD_QUICKHEAP_INLINE void destroy_key(std::size_t id) noexcept {
        --count_;
        memory_.destroy(place_for_key(id));
    }

    SIMD_QUICKHEAP_INLINE void prefetch_slot(std::size_t id) const noexcept {
        prefetch(detail::address_of(slots_ + id)), prefetch(detail::address_of(tags_ + id));
    }

    // New slots get the tag 0. A throw leaves the table as it was.
    void resize(std::size_t count) {
        // As in std::vector, a key whose move may throw is copied, so that a throw loses none.
        constexpr bool copies =
            !std::is_nothrow_move_constructible_v<Key> && std::is_copy_constructible_v<Key>;
        rebuild<std::conditional_t<copies, const Key, Key>>(*this, count);
    }

    void fill_from(const key_table& source) { rebuild<const Key>(source, source.size_); }

    void take(key_table& other) noexcept {
        SIMD_QUICKHEAP_ASSERT(slots_ == nullptr);
        slots_ = std::exchange(other.slots_, nullptr);
        tags_ = other.tags_;
        size_ = std::exchange(other.size_, 0);
        count_ = std::exchange(other.count_, 0);
    }

    void reset() noexcept {
        if (slots_ == nullptr) return;
        if constexpr (!plain<Key>) {
            for (std::size_t id = 0; id < size_; ++id) {
                if (holds(id)) memory_.destroy(place_for_key(id));
            }
        }
        memory_.deallocate(std::exchange(slots_, nullptr));
        size_ = count_ = 0;
    }

private:
    struct slot {
        SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Record record{};
        uninitialised<Key> key;
    };

    // The tags follow the slots.
    static constexpr std::size_t tags_at(std::size_t count) noexcept {
        return round_up(count * sizeof(slot), sizeof(std::int32_t));
    }
    static constexpr std::size_t bytes_for(std::size_t count) noexcept {
        return tags_at(count) + count * sizeof(std::int32_t);
    }

    slot& at(std::size_t id) const noexcept {
        SIMD_QUICKHEAP_ASSERT(id < size_);
        return slots_[id];
    }

    Key* place_for_key(std::size_t id) const noexcept { return std::addressof(at(id).key.value); }

    // Copies if Source is const, and moves otherwise.
    template <class Source>
    SIMD_QUICKHEAP_NOINLINE void rebuild(const key_table& source, std::size_t count) {
        key_table fresh(memory_.allocator());
        std::byte* const start = memory_.allocate(bytes_for(count));
        fresh.slots_ = reinterpret_cast<slot*>(start);
        fresh.tags_ = reinterpret_cast<std::int32_t*>(start + tags_at(count));
        for (std::size_t id = 0; id != count; fresh.size_ = ++id) {
            slot& to = *::new (static_cast<void*>(fresh.slots_ + id)) slot;
            fresh.tags_[id] = id < source.size_ ? source.tag(id) : 0;
            if (id < source.size_) to.record = source.record(id);
            if (fresh.tags_[id] > 0)
                memory_.construct(std::addressof(to.key.value),
                                  detail::copy_or_move<Source>(source.key(id)));
        }
        fresh.count_ = source.count_;
        reset();
        take(fresh);
    }

    slot* slots_ = nullptr;
    std::int32_t* tags_ = nullptr;
    std::size_t size_ = 0;
    std::size_t count_ = 0;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS memory_type memory_;
};

template <class Table>
concept key_table_like = requires(const Table& table) { table.tags(); };

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
