// The only code that talks to the allocator: aligned bytes, and the lifetimes of elements.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Elements that may be moved as bytes. Not is_trivially_copyable, which std::pair fails.
template <class T>
concept plain = std::is_trivially_copy_constructible_v<T> &&
                std::is_trivially_move_constructible_v<T> && std::is_trivially_destructible_v<T>;

// A cache line, and the widest vector.
inline constexpr std::size_t line_bytes = 64;

template <plain T>
SIMD_QUICKHEAP_INLINE void copy_bytes(T* to, const T* from, std::size_t count = 1) noexcept {
    std::memmove(static_cast<void*>(to), static_cast<const void*>(from), count * sizeof(T));
}

// Prefetches as many bytes as `count` elements take, but no more than four lines, `ahead` bytes on.
template <class T>
SIMD_QUICKHEAP_INLINE void prefetch_at(const T* from, std::uintptr_t ahead,
                                       std::size_t count) noexcept {
    const std::size_t bytes = smaller(count * sizeof(T), 4 * line_bytes);
    SIMD_QUICKHEAP_UNROLL
    for (std::size_t at = 0; at < bytes; at += line_bytes) {
        prefetch(reinterpret_cast<std::uintptr_t>(from) + ahead + at);
    }
}

template <class Word, class Source>
SIMD_QUICKHEAP_INLINE Word load_as(const Source* from) noexcept {
    Word word;
    std::memcpy(&word, static_cast<const void*>(from), sizeof word);
    return word;
}

template <class Target, class Word>
SIMD_QUICKHEAP_INLINE void store_as(Target* to, Word word) noexcept {
    std::memcpy(static_cast<void*>(to), &word, sizeof word);
}

// A typed copy: unlike memcpy, the compiler knows that it leaves the queue's own pointers alone.
template <plain T>
SIMD_QUICKHEAP_INLINE void put(T* to, const T& from) noexcept {
    ::new (static_cast<void*>(to)) T(from);
}

// Small enough that a copy costs less than the registers that it frees the compiler to use.
template <class T>
concept cheap_to_copy = plain<T> && sizeof(T) <= line_bytes;

// How an element crosses a call that is not inlined: as a copy, in registers if it fits there. So
// the caller's other paths need not keep it in memory.
template <class T>
using passed = std::conditional_t<!cheap_to_copy<T>, T&,
                                  std::conditional_t<sizeof(T) <= 2 * sizeof(void*), T, T&&>>;

template <class T>
SIMD_QUICKHEAP_INLINE decltype(auto) pass(T& element) noexcept {
    if constexpr (cheap_to_copy<T>) {
        return T(std::as_const(element));
    } else {
        return (element);
    }
}

// As a value, which can stay in registers. Like std's emplace, it converts without a warning.
SIMD_QUICKHEAP_BEGIN_CONVERSIONS
template <plain T, class... Args>
SIMD_QUICKHEAP_INLINE T make_plain(Args&&... args) {
    if constexpr (sizeof...(Args) == 0) {
        return T();
    } else {
        T made(std::forward<Args>(args)...);  // T(x) would be a cast
        return made;
    }
}
SIMD_QUICKHEAP_END_CONVERSIONS

// Room for a value whose lifetime its owner manages.
template <class T>
union uninitialised {
    uninitialised() noexcept {}
    uninitialised(const uninitialised&) = delete;
    uninitialised& operator=(const uninitialised&) = delete;
    ~uninitialised() {}

    T value;
};

// Copies from a const element, and moves from any other.
template <class T>
constexpr decltype(auto) copy_or_move(T& element) noexcept {
    if constexpr (std::is_const_v<T>) {
        return (element);
    } else {
        return std::move(element);
    }
}

template <class T, class Allocator>
class memory {
    // Stands just before the aligned bytes. Aligning by hand is several times faster than the
    // aligned operator new, and works with allocators that ignore alignment.
    struct receipt {
        std::size_t offset;
        std::size_t units;
    };
    using traits = std::allocator_traits<Allocator>;
    using unit_allocator = typename traits::template rebind_alloc<receipt>;
    using unit_traits = std::allocator_traits<unit_allocator>;

public:
    static constexpr std::size_t alignment = larger(line_bytes, alignof(T));

    // Whether the allocator takes part in making elements, as std::pmr's does. Moving one in from
    // elsewhere may then allocate.
    static constexpr bool constructs =
        requires(Allocator& allocator, T* at) { allocator.construct(at, std::move(*at)); };
    static constexpr bool moves_safely = !constructs && std::is_nothrow_move_constructible_v<T>;

    explicit memory(const Allocator& allocator) noexcept : allocator_(allocator) {}

    Allocator& allocator() noexcept { return allocator_; }
    const Allocator& allocator() const noexcept { return allocator_; }

    bool can_free_for([[maybe_unused]] const memory& other) const noexcept {
        if constexpr (traits::is_always_equal::value) {
            return true;
        } else {
            return allocator_ == other.allocator_;
        }
    }

    std::size_t max_bytes() const noexcept {
        constexpr std::size_t addressable = PTRDIFF_MAX / sizeof(receipt);
        const std::size_t units = unit_traits::max_size(unit_allocator(allocator_));
        return smaller(units, addressable) * sizeof(receipt);
    }

    std::byte* allocate(std::size_t bytes) {
        unit_allocator source(allocator_);
        const std::size_t units = (bytes + alignment - 1) / sizeof(receipt) + 2;
        auto* const raw =
            reinterpret_cast<std::byte*>(std::to_address(unit_traits::allocate(source, units)));
        const auto address = reinterpret_cast<std::uintptr_t>(raw);
        const receipt kept{round_up(address + sizeof(receipt), alignment) - address, units};
        std::memcpy(raw + kept.offset - sizeof kept, &kept, sizeof kept);
        return raw + kept.offset;
    }

    void deallocate(void* aligned) noexcept {
        auto* const bytes = static_cast<std::byte*>(aligned);
        receipt kept{};
        std::memcpy(&kept, bytes - sizeof kept, sizeof kept);
        unit_allocator source(allocator_);
        if constexpr (std::is_pointer_v<typename unit_traits::pointer>) {  // or it is an error
            unit_traits::deallocate(source, reinterpret_cast<receipt*>(bytes - kept.offset),
                                    kept.units);
        }
    }

    // A new plain element. The allocator makes it once, and from then on it moves as bytes.
    template <class... Args>
    SIMD_QUICKHEAP_INLINE T make(Args&&... args) {
        if constexpr (constructs) {
            uninitialised<T> room;
            T* const at = std::addressof(room.value);
            traits::construct(allocator_, at, std::forward<Args>(args)...);
            T made(std::as_const(*at));
            traits::destroy(allocator_, at);
            return T(std::as_const(made));
        } else {
            return detail::make_plain<T>(std::forward<Args>(args)...);
        }
    }

    template <class... Args>
        requires(!plain<T>)
    SIMD_QUICKHEAP_INLINE void construct(T* at, Args&&... args) {
        traits::construct(allocator_, at, std::forward<Args>(args)...);
    }

    // What is moved is this queue's already. What is copied may come from another allocator.
    template <class Source>
        requires plain<T>
    SIMD_QUICKHEAP_INLINE void construct(T* at, Source&& from) {
        if constexpr (constructs && std::is_const_v<std::remove_reference_t<Source>>) {
            detail::put<T>(at, make(from));
        } else {
            detail::put<T>(at, from);
        }
    }

    SIMD_QUICKHEAP_INLINE void destroy([[maybe_unused]] T* at) noexcept {
        if constexpr (!plain<T>) traits::destroy(allocator_, at);
    }

    void destroy([[maybe_unused]] T* first, [[maybe_unused]] T* last) noexcept {
        if constexpr (!plain<T>) {
            for (; first != last; ++first) destroy(first);
        }
    }

    // Moves over a live element.
    SIMD_QUICKHEAP_INLINE static void assign(T* to, T& from) {
        if constexpr (plain<T>) {
            detail::put(to, from);
        } else if constexpr (std::is_move_assignable_v<T>) {  // or diagnostics.hpp has said so
            *to = std::move(from);
        }
    }

    // Moves count elements from `from` to raw memory at `to`, which may overlap them from the left.
    // Both cursors advance, also as far as a throwing move lets them, so their owners stay exact.
    SIMD_QUICKHEAP_INLINE void relocate(T*& to, T*& from, std::size_t count) {
        if constexpr (plain<T>) {
            detail::copy_bytes(to, from, count);
            to += count;
            from += count;
        } else {
            for (; count != 0; --count, ++to, ++from) {
                construct(to, std::move(*from));
                destroy(from);
            }
        }
    }

    // Copies const elements, or moves others, to raw memory. A throw leaves that memory raw.
    template <class Source>
    void construct_from(T* to, Source* from, std::size_t count) {
        if constexpr (plain<T> && !(constructs && std::is_const_v<Source>)) {
            if (count != 0) detail::copy_bytes<T>(to, from, count);
        } else {
            std::size_t done = 0;
            detail::on_failure(
                [&] {
                    for (; done != count; ++done)
                        construct(to + done, detail::copy_or_move(from[done]));
                },
                [&] { destroy(to, to + done); });
        }
    }

    // Moves elements to another allocation. A throw leaves them alive where they were.
    void move_to(T* to, T* from, std::size_t count) {
        construct_from(to, from, count);
        destroy(from, from + count);
    }

private:
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS Allocator allocator_;
};

// One element on the stack, made and destroyed through the allocator as the others are.
template <class T, class Memory>
class temporary {
public:
    template <class... Args>
    SIMD_QUICKHEAP_INLINE explicit temporary(Memory& owner, Args&&... args) : memory_(owner) {
        memory_.construct(std::addressof(room_.value), std::forward<Args>(args)...);
    }
    temporary(const temporary&) = delete;
    temporary& operator=(const temporary&) = delete;
    SIMD_QUICKHEAP_INLINE ~temporary() { memory_.destroy(std::addressof(room_.value)); }

    T& get() noexcept { return room_.value; }

private:
    Memory& memory_;
    uninitialised<T> room_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
