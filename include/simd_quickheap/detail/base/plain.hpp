// Elements that move as bytes, and the ways to move them.
#pragma once

#include "arithmetic.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T>
inline constexpr bool moves_by_copying = std::is_trivially_move_constructible_v<T>;

// NOLINTBEGIN(misc-redundant-expression): members may have one type
// libstdc++ writes a tuple's move constructor by hand, though it only moves the members.
template <class... Members>
    requires(std::is_object_v<Members> && ...)
inline constexpr bool moves_by_copying<std::tuple<Members...>> = (moves_by_copying<Members> && ...);

template <class First, class Second>
inline constexpr bool moves_by_copying<std::pair<First, Second>> =
    moves_by_copying<First> && moves_by_copying<Second>;
// NOLINTEND(misc-redundant-expression)

// Elements that may be moved as bytes. Not is_trivially_copyable, which std::pair fails.
template <class T>
concept plain = std::is_trivially_copy_constructible_v<T> && moves_by_copying<T> &&
                std::is_trivially_destructible_v<T>;

// A cache line, and the widest vector.
inline constexpr std::size_t line_bytes = 64;

template <plain T>
SIMD_QUICKHEAP_INLINE void copy_bytes(T* to, const T* from, std::size_t count = 1) noexcept {
    std::memmove(static_cast<void*>(to), static_cast<const void*>(from), count * sizeof(T));
}

template <class Word, class Source>
SIMD_QUICKHEAP_PRIMITIVE Word load_as(const Source* from) noexcept {
    Word word;
    std::memcpy(&word, static_cast<const void*>(from), sizeof word);
    return word;
}

template <class Target, class Word>
SIMD_QUICKHEAP_PRIMITIVE void store_as(Target* to, Word word) noexcept {
    std::memcpy(static_cast<void*>(to), &word, sizeof word);
}

// A typed copy: unlike memcpy, the compiler knows that it leaves the queue's own pointers alone.
template <plain T>
SIMD_QUICKHEAP_INLINE void put(T* to, const T& from) noexcept {
    ::new (static_cast<void*>(to)) T(from);
}

// Small enough that working on a copy, which can stay in registers, pays for making it.
template <class T>
concept cheap_to_copy = plain<T> && sizeof(T) <= line_bytes;

// Whether an element gets into a call's registers quickly. g++ gathers the fields of any other on
// the stack, and then reads them as whole words, which stalls.
template <class T, std::size_t Word = sizeof(void*)>
concept passes_in_registers =
#if defined(__GNUC__) && !defined(__clang__)
    std::has_single_bit(sizeof(T)) && (sizeof(T) <= Word || alignof(T) >= Word) &&
#endif
    sizeof(T) <= 2 * Word;

// The parameter type with which an element crosses a call that is not inlined. A small element goes
// as a copy, in registers if it fits, so the caller's other paths need not keep it in memory.
// pass() makes the argument.
template <class T>
using passed =
    std::conditional_t<!cheap_to_copy<T>, T&, std::conditional_t<passes_in_registers<T>, T, T&&>>;

template <class T>
SIMD_QUICKHEAP_INLINE decltype(auto) pass(T& element) noexcept {
    if constexpr (cheap_to_copy<T>) {
        return T(std::as_const(element));
    } else {
        return (element);
    }
}

// Makes the argument for a further call. An element that came by reference needs no second copy.
template <class T>
SIMD_QUICKHEAP_INLINE passed<T> pass_on(T& element) noexcept {
    if constexpr (std::is_reference_v<passed<T>>) {
        return static_cast<passed<T>>(element);
    } else {
        return detail::pass(element);
    }
}

// The callee runs this on its parameter. g++ may store the two registers that brought the element
// and then load them as one vector, which stalls. Hiding the origin of one register prevents that.
template <class Passed, class T>
SIMD_QUICKHEAP_INLINE void receive([[maybe_unused]] T& element) noexcept {
#if defined(__GNUC__) && !defined(__clang__)
    if constexpr (!std::is_reference_v<Passed> && sizeof(T) == 2 * sizeof(std::size_t)) {
        auto* const bytes = reinterpret_cast<std::byte*>(std::addressof(element));
        auto* const second = bytes + sizeof(std::size_t);
        detail::store_as(second, opaque(detail::load_as<std::size_t>(second)));
    }
#endif
}

template <class T>
concept fits_registers =
    plain<T> && !memory_sanitizer && (sizeof(T) == 4 || sizeof(T) == 8 || sizeof(T) == 16);

// An element's bytes in one or two integers, which can be swapped without a branch.
template <class T>
class in_registers {
    using word = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
    static constexpr bool has_second = sizeof(T) > sizeof(word);

public:
    SIMD_QUICKHEAP_PRIMITIVE explicit in_registers(const T* from) noexcept
        : first_(detail::load_as<word>(from)),
          second_(has_second ? detail::load_as<word>(reinterpret_cast<const std::byte*>(from) +
                                                     sizeof(word))
                             : 0) {}

    SIMD_QUICKHEAP_PRIMITIVE void swap_if(bool condition, in_registers& other) noexcept {
        detail::swap_if(condition, first_, other.first_);
        if constexpr (has_second) detail::swap_if(condition, second_, other.second_);
    }

    SIMD_QUICKHEAP_PRIMITIVE void store(T* to) const noexcept {
        detail::store_as(to, first_);
        // Opaque, or compilers would first join both words in a vector.
        if constexpr (has_second)
            detail::store_as(opaque(reinterpret_cast<std::byte*>(to)) + sizeof(word), second_);
    }

private:
    word first_;
    word second_;
};

// Copies if the condition holds, a word at a time and without a branch.
template <plain T>
SIMD_QUICKHEAP_INLINE void assign_if(bool condition, T& to, const T& from) noexcept {
    using word = std::conditional_t<sizeof(T) % sizeof(std::size_t) == 0, std::size_t, unsigned>;
    static_assert(sizeof(T) % sizeof(word) == 0);
    auto* const target = reinterpret_cast<std::byte*>(std::addressof(to));
    const auto* const source = reinterpret_cast<const std::byte*>(std::addressof(from));
    SIMD_QUICKHEAP_UNROLL
    for (std::size_t at = 0; at != sizeof(T); at += sizeof(word)) {
        detail::store_as(target + at, detail::choose(condition, load_as<word>(source + at),
                                                     load_as<word>(target + at)));
    }
}

// Constructs a T as a value, which can stay in registers. Like std's emplace, it converts its
// arguments without a warning.
SIMD_QUICKHEAP_BEGIN_CONVERSIONS
template <plain T, class... Args>
SIMD_QUICKHEAP_INLINE T make_plain(Args&&... args) {
    if constexpr (sizeof...(Args) == 0) {
        return T();
    } else if constexpr (sizeof...(Args) == 1 && !std::is_trivially_move_constructible_v<T> &&
                         (std::is_same_v<std::remove_cvref_t<Args>, T> && ...)) {
        return T(std::as_const(args)...);  // a tuple's own move would send it through the stack
    } else {
        T made(std::forward<Args>(args)...);  // T(x) would be a cast
        return made;
    }
}
SIMD_QUICKHEAP_END_CONVERSIONS

// A word as wide as the element's widest field is likely to be.
template <class T>
using word_in = std::conditional_t<alignof(T) >= 8, std::uint64_t, std::uint32_t>;

// Whether these arguments make a copy of a large element, for which copy_by_words() pays.
template <class T, class... Args>
concept copies_by_words =
    plain<T> && !cheap_to_copy<T> && alignof(T) >= 4 && sizeof(T) <= 32 * sizeof(word_in<T>) &&
    !unoptimised && sizeof...(Args) == 1 && (std::is_same_v<std::remove_cvref_t<Args>, T> && ...) &&
    std::is_trivially_constructible_v<T, Args...>;

// The caller has often just stored the element field by field, and wide loads would have to wait
// for those stores. Word by word, the compiler can hand the values on, whatever CPU it tunes for.
template <plain T>
SIMD_QUICKHEAP_INLINE void copy_by_words(T* to, const T& from) noexcept {
    auto* const target = reinterpret_cast<std::byte*>(to);
    const auto* const source = reinterpret_cast<const std::byte*>(std::addressof(from));
    SIMD_QUICKHEAP_UNROLL
    for (std::size_t at = 0; at != sizeof(T); at += sizeof(word_in<T>))
        detail::store_as(target + at, load_as<word_in<T>>(source + at));
}

// Room for a value whose lifetime its owner manages.
template <class T>
union uninitialised {
    uninitialised() noexcept {}
    uninitialised(const uninitialised&) = delete;
    uninitialised& operator=(const uninitialised&) = delete;
    ~uninitialised() {}

    T value;
};

// Fills `to` from source[order[0]], source[order[1]] and so on. The two ranges must not overlap.
template <plain T>
SIMD_QUICKHEAP_NOINLINE void gather(T* to, const T* source, const std::int32_t* order,
                                    std::size_t count) noexcept {
    // Without opaque(), the compiler would use a vector gather, which is slower.
    const auto fetch = [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
        detail::put(to + i, source[opaque<std::size_t>(static_cast<std::uint32_t>(order[i]))]);
    };
    if (count < 4) {
        for (std::size_t i = 0; i < count; ++i) fetch(i);
        return;
    }
    // The last four copies may repeat earlier ones, so that only one branch depends on the count.
    for (std::size_t i = 0; i < count; i += 4) {
        const std::size_t at = smaller(i, count - 4);
        fetch(at), fetch(at + 1), fetch(at + 2), fetch(at + 3);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
