// An array of slots, each of which may hold a value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "../base/prefetch.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A slot holds a value while its tag is positive; what else the tag says is up to the owner. The
// tags lie apart from the values, so that a pass over them meets fewer cache misses.
//
// It borrows the owner's allocator, which must call reset() at the end.
template <class Value, class Tag, class Allocator>
class sparse_table {
public:
    using value_allocator = typename std::allocator_traits<Allocator>::template rebind_alloc<Value>;
    using memory_type = element_memory<Value, value_allocator>;

    static memory_type memory(const Allocator& allocator) noexcept {
        return memory_type(value_allocator(allocator));
    }

    // Halved, to leave room for growth and alignment.
    static std::size_t max_size(const Allocator& allocator) noexcept {
        return memory(allocator).max_bytes() / (sizeof(Value) + sizeof(Tag)) / 2;
    }

    std::size_t size() const noexcept { return size_; }
    Tag& tag(std::size_t slot) const noexcept { return tags_[slot]; }
    bool holds(std::size_t slot) const noexcept { return tag(slot) > 0; }
    Value* at(std::size_t slot) const noexcept { return values_ + slot; }

    SIMD_QUICKHEAP_INLINE void prefetch_slot(std::size_t slot) const noexcept {
        prefetch(reinterpret_cast<std::uintptr_t>(tags_ + slot));
        prefetch(reinterpret_cast<std::uintptr_t>(values_ + slot));
    }

    // The slots up to the last that holds a value.
    std::size_t needed() const noexcept {
        std::size_t count = size_;
        while (count != 0 && !holds(count - 1)) --count;
        return count;
    }

    // Precondition: no value is cut off. New slots get the tag 0.
    void resize(const Allocator& allocator, std::size_t count) {
        // As in std::vector, a value whose move may throw is copied, so that a throw loses none.
        constexpr bool copies =
            !std::is_nothrow_move_constructible_v<Value> && std::is_copy_constructible_v<Value>;
        using source = std::conditional_t<copies, const Value, Value>;
        if (count != size_) rebuild<source>(allocator, *this, count);
    }

    // Copies const values, or moves others. Allocates all it needs before it moves.
    template <class Source>
    void fill_from(const Allocator& allocator, const sparse_table& source) {
        rebuild<Source>(allocator, source, source.size_);
    }

    void reset(const Allocator& allocator) noexcept {
        if (values_ == nullptr) return;
        memory_type own = memory(allocator);
        if constexpr (!plain<Value>) {
            for (std::size_t slot = 0; slot < size_; ++slot) {
                if (holds(slot)) own.destroy(at(slot));
            }
        }
        own.deallocate(values_);
        *this = {};
    }

private:
    // A throw leaves this table as it was.
    template <class Source>
    SIMD_QUICKHEAP_NOINLINE void rebuild(const Allocator& allocator, const sparse_table& source,
                                         std::size_t count) {
        sparse_table fresh;
        if (count != 0) {
            memory_type own = memory(allocator);
            const std::size_t tags_at = round_up(count * sizeof(Value), line_bytes);
            std::byte* const start = own.allocate(tags_at + count * sizeof(Tag));
            fresh.values_ = reinterpret_cast<Value*>(start);
            fresh.tags_ = reinterpret_cast<Tag*>(start + tags_at);
            fresh.size_ = count;
            std::memset(fresh.tags_, 0, count * sizeof(Tag));
            detail::on_failure(
                [&] {
                    for (std::size_t slot = 0; slot < smaller(count, source.size_); ++slot) {
                        if (source.holds(slot)) {
                            own.construct(fresh.at(slot),
                                          detail::copy_or_move<Source>(*source.at(slot)));
                        }
                        fresh.tag(slot) = source.tag(slot);
                    }
                },
                [&] { fresh.reset(allocator); });
        }
        reset(allocator);
        *this = fresh;
    }

    Tag* tags_ = nullptr;
    Value* values_ = nullptr;
    std::size_t size_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
