// The only code that talks to the allocator: aligned bytes, and the lifetimes of elements.
#pragma once

#include "failure.hpp"
#include "plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator>
using rebound = typename std::allocator_traits<Allocator>::template rebind_alloc<T>;

// Copies from a const element, and moves from any other.
template <class T>
constexpr decltype(auto) copy_or_move(T& element) noexcept {
    if constexpr (std::is_const_v<T>) {
        return (element);
    } else {
        return std::move(element);
    }
}

// Stands just before aligned bytes, and tells deallocate_aligned() what was allocated. Aligning by
// hand is several times faster than the aligned operator new, and works with allocators that ignore
// alignment.
struct receipt {
    std::size_t offset;
    std::size_t units;
};

// Both take an allocator of receipts, so all element types share their code.

template <class Allocator>
SIMD_QUICKHEAP_NOINLINE std::byte* allocate_aligned(Allocator source, std::size_t bytes,
                                                    std::size_t alignment) {
    const std::size_t units = (bytes + alignment - 1) / sizeof(receipt) + 2;
    auto* const raw = reinterpret_cast<std::byte*>(
        std::to_address(std::allocator_traits<Allocator>::allocate(source, units)));
    const receipt kept{
        sizeof kept + ((0 - detail::address_of(raw) - sizeof kept) & (alignment - 1)), units};
    detail::store_as(raw + kept.offset - sizeof kept, kept);
    return raw + kept.offset;
}

template <class Allocator>
void deallocate_aligned(Allocator source, void* aligned) noexcept {
    using traits = std::allocator_traits<Allocator>;
    auto* const bytes = static_cast<std::byte*>(aligned);
    const auto kept = detail::load_as<receipt>(bytes - sizeof(receipt));
    if constexpr (std::is_pointer_v<typename traits::pointer>) {  // or diagnostics.hpp has said so
        traits::deallocate(source, reinterpret_cast<receipt*>(bytes - kept.offset), kept.units);
    }
}

template <class T, class Memory>
class temporary;

template <class T, class Allocator>
class element_memory {
    using traits = std::allocator_traits<Allocator>;
    using unit_allocator = rebound<receipt, Allocator>;

public:
    static constexpr std::size_t alignment = larger(line_bytes, alignof(T));

    // Whether the allocator takes part in making elements, as std::pmr's does. Moving an element in
    // from elsewhere may then allocate.
    static constexpr bool constructs =
        requires(Allocator& allocator, T* at) { allocator.construct(at, std::move(*at)); };
    static constexpr bool moves_safely = !constructs && std::is_nothrow_move_constructible_v<T>;

    explicit element_memory(const Allocator& allocator) noexcept : allocator_(allocator) {}

    Allocator& allocator() noexcept { return allocator_; }
    const Allocator& allocator() const noexcept { return allocator_; }

    std::size_t max_bytes() const noexcept {
        constexpr std::size_t addressable = PTRDIFF_MAX / sizeof(receipt);
        const std::size_t units =
            std::allocator_traits<unit_allocator>::max_size(unit_allocator(allocator_));
        return smaller(units, addressable) * sizeof(receipt);
    }

    std::byte* allocate(std::size_t bytes) {
        return detail::allocate_aligned(unit_allocator(allocator_), bytes, alignment);
    }

    void deallocate(void* aligned) noexcept {
        detail::deallocate_aligned(unit_allocator(allocator_), aligned);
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

    // For a plain T, the only argument is another T. A non-const one already belongs to this queue,
    // and is copied as bytes. A const one may come from another allocator, so this allocator makes
    // the copy. One function and not two constrained overloads, for which clang 14 would need a
    // complete T.
    template <class... Args>
    SIMD_QUICKHEAP_INLINE void construct(T* at, Args&&... args) {
        if constexpr (!plain<T>) {
            traits::construct(allocator_, at, std::forward<Args>(args)...);
        } else if constexpr (constructs &&
                             (std::is_const_v<std::remove_reference_t<Args>> && ...)) {
            detail::put<T>(at, make(args...));
        } else {
            detail::put<T>(at, args...);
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

    // Move-assigns to an element that is alive.
    SIMD_QUICKHEAP_INLINE static void assign(T* to, T& from) {
        if constexpr (plain<T>) {
            detail::put(to, from);
        } else if constexpr (std::is_move_assignable_v<T>) {  // or diagnostics.hpp has said so
            *to = std::move(from);
        }
    }

    // Moves count elements from `from` to raw memory at `to`, which may overlap them from the left.
    // Both cursors advance with each element, so they are also right after a move has thrown.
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
                    for (; done != count; ++done) {
                        construct(to + done, detail::copy_or_move(from[done]));
                    }
                },
                [&] { destroy(to, to + done); });
        }
    }

    // Moves elements to another allocation. A throw leaves them alive where they were.
    void move_to(T* to, T* from, std::size_t count) {
        construct_from(to, from, count);
        destroy(from, from + count);
    }

    // Moves elements within one allocation, where the two ranges may overlap. A throw leaves those
    // at `from` alive, and no others.
    void shift(T* to, T* from, std::size_t count) {
        if constexpr (plain<T>) {
            detail::copy_bytes(to, from, count);
        } else if (to < from) {
            const std::size_t raw = smaller(count, detail::length(to, from));
            construct_from(to, from, raw);
            detail::on_failure(
                [&] {
                    for (std::size_t i = raw; i != count; ++i) assign(to + i, from[i]);
                },
                [&] { destroy(to, to + raw); });
            destroy(from + (count - raw), from + count);
        } else if (to != from) {
            const std::size_t live = count - smaller(count, detail::length(from, to));
            construct_from(to + live, from + live, count - live);
            detail::on_failure(
                [&] {
                    for (std::size_t i = live; i-- != 0;) assign(to + i, from[i]);
                },
                [&] { destroy(to + live, to + count); });
            destroy(from, from + (count - live));
        }
    }

    // Moves first[source[i]] to first[i] for each i, and overwrites `source`. One element in each
    // cycle moves twice, and all others once.
    template <class Index>
    void permute(T* first, Index* source, std::size_t count) {
        for (Index start = 0; to_size(start) != count; ++start) {
            if (source[start] == start) continue;
            temporary<T, element_memory> held(*this, std::move(first[start]));
            Index to = start;
            for (; source[to] != start; to = detail::exchange(source[to], to)) {
                assign(first + to, first[source[to]]);
            }
            assign(first + to, held.get());
            source[to] = to;
        }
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

// Removes the elements that the predicate accepts from a range.
//
// Keeps the other elements in order, and moves `last` back to their end. If the predicate throws,
// the elements that it has accepted so far are gone, and all others are kept.
//
// With a Step of -1 the range runs downwards, from the element before `first`.
template <int Step, class Memory, class T, class Predicate>
void erase_from(Memory& memory, T* first, T*& last, Predicate& predicate) {
    constexpr int at = Step < 0 ? -1 : 0;
    T* kept_end = first;
    const auto keep = [&] {
        if (kept_end != first) memory.assign(kept_end + at, first[at]);
        kept_end += Step;
    };
    const auto close_gap = [&] {
        for (; first != last; first += Step) keep();
        while (last != kept_end) memory.destroy((last -= Step) + at);
    };
    detail::and_finally(
        [&] {
            for (; first != last; first += Step) {
                if constexpr (cheap_to_copy<T>) {
                    // Without a branch on the verdict, so that the predicate's cache misses
                    // overlap.
                    const bool kept = !predicate(first[at]);
                    const T element(std::as_const(first[at]));
                    detail::put(kept_end + at, element);
                    kept_end += Step * std::ptrdiff_t{kept};
                } else if (!predicate(first[at])) {
                    keep();
                }
            }
        },
        close_gap);
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
