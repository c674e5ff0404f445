// The keys of a changing queue, by id.
//
// Invariant: a slot holds a key exactly while its tag is positive. What else a tag says is up to
// the queue's form. The tags lie apart from the keys, so that a pass over them meets fewer cache
// misses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/memory.hpp"
#include "../base/prefetch.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Borrows its owner's allocator, so the owner must call reset() at the end.
template <class Key, class Allocator>
class key_table {
    using key_allocator = typename std::allocator_traits<Allocator>::template rebind_alloc<Key>;
    using memory_type = element_memory<Key, key_allocator>;

public:
    // Halved, to leave room for growth and alignment.
    static std::size_t max_size(const Allocator& allocator) noexcept {
        return memory(allocator).max_bytes() / (sizeof(Key) + sizeof(std::int32_t)) / 2;
    }

    std::size_t size() const noexcept { return size_; }
    const std::int32_t* tags() const noexcept { return tags_; }
    std::int32_t tag(std::size_t id) const noexcept { return tags_[id]; }
    bool holds(std::size_t id) const noexcept { return tag(id) > 0; }

    Key& key(std::size_t id) const noexcept {
        SIMD_QUICKHEAP_ASSERT(id < size_ && holds(id));
        return keys_[id];
    }

    SIMD_QUICKHEAP_INLINE void prefetch_slot(std::size_t id) const noexcept {
        prefetch(detail::address_of(tags_ + id));
        prefetch(detail::address_of(keys_ + id));
    }

    // Moves the key into one made by the queue's allocator, so that store() need not allocate.
    SIMD_QUICKHEAP_INLINE static void with_own_key(const Allocator& allocator, Key& key, auto use) {
        memory_type own = memory(allocator);
        if constexpr (plain<Key>) {
            Key made = own.make(std::as_const(key));
            use(made);
        } else {
            temporary<Key, memory_type> made(own, std::move(key));
            use(made.get());
        }
    }

    SIMD_QUICKHEAP_INLINE void store(const Allocator& allocator, std::size_t id, Key& own,
                                     std::int32_t new_tag) {
        SIMD_QUICKHEAP_ASSERT(id < size_ && new_tag > 0);
        if (plain<Key> || holds(id)) {
            memory_type::assign(keys_ + id, own);
        } else {
            memory(allocator).construct(keys_ + id, std::move(own));
        }
        tags_[id] = new_tag;
    }

    SIMD_QUICKHEAP_INLINE void retag(std::size_t id, std::int32_t new_tag) noexcept {
        SIMD_QUICKHEAP_ASSERT(holds(id) && new_tag > 0);
        tags_[id] = new_tag;
    }

    // Destroys the key, and negates the tag.
    SIMD_QUICKHEAP_INLINE void vacate(const Allocator& allocator, std::size_t id) noexcept {
        SIMD_QUICKHEAP_ASSERT(holds(id));
        tags_[id] = -tags_[id];
        memory(allocator).destroy(keys_ + id);
    }

    // New slots get the tag 0.
    void grow_to(const Allocator& allocator, std::size_t count) {
        if (count > size_) resize(allocator, count);
    }

    void shrink_to_fit(const Allocator& allocator) {
        std::size_t count = size_;
        while (count != 0 && !holds(count - 1)) --count;
        if (count != size_) resize(allocator, count);
    }

    void fill_from(const Allocator& allocator, const key_table& source) {
        rebuild<const Key>(allocator, source, source.size_);
    }

    void reset(const Allocator& allocator) noexcept {
        if (keys_ == nullptr) return;
        memory_type own = memory(allocator);
        if constexpr (!plain<Key>) {
            for (std::size_t id = 0; id < size_; ++id) {
                if (holds(id)) own.destroy(keys_ + id);
            }
        }
        own.deallocate(keys_);
        *this = {};
    }

private:
    static memory_type memory(const Allocator& allocator) noexcept {
        return memory_type(key_allocator(allocator));
    }

    void resize(const Allocator& allocator, std::size_t count) {
        // As in std::vector, a key whose move may throw is copied, so that a throw loses none.
        constexpr bool copies =
            !std::is_nothrow_move_constructible_v<Key> && std::is_copy_constructible_v<Key>;
        rebuild<std::conditional_t<copies, const Key, Key>>(allocator, *this, count);
    }

    // Copies if Source is const, and moves otherwise. A throw leaves this table as it was.
    template <class Source>
    SIMD_QUICKHEAP_NOINLINE void rebuild(const Allocator& allocator, const key_table& source,
                                         std::size_t count) {
        key_table fresh;
        if (count != 0) {
            memory_type own = memory(allocator);
            const std::size_t tags_at = round_up(count * sizeof(Key), line_bytes);
            std::byte* const start = own.allocate(tags_at + count * sizeof(std::int32_t));
            fresh.keys_ = reinterpret_cast<Key*>(start);
            fresh.tags_ = reinterpret_cast<std::int32_t*>(start + tags_at);
            fresh.size_ = count;
            std::memset(fresh.tags_, 0, count * sizeof(std::int32_t));
            detail::on_failure(
                [&] {
                    for (std::size_t id = 0; id < smaller(count, source.size_); ++id) {
                        if (source.holds(id)) {
                            own.construct(fresh.keys_ + id,
                                          detail::copy_or_move<Source>(source.keys_[id]));
                        }
                        fresh.tags_[id] = source.tags_[id];
                    }
                },
                [&] { fresh.reset(allocator); });
        }
        reset(allocator);
        *this = fresh;
    }

    std::int32_t* tags_ = nullptr;
    Key* keys_ = nullptr;
    std::size_t size_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
