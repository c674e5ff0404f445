// Partitions a run one element at a time, without a branch on where each goes.
#pragma once

#include "../concept.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The stride must not exceed the blocks' slack.
template <class T, class Compare, class Traits, std::size_t Stride>
class scalar_partition {
    using cursor = partition_cursor<T, Stride>;

public:
    template <ties Ties, class Memory>
    SIMD_QUICKHEAP_INLINE static void partition(Compare& compare, Memory& memory, T& queued_pivot,
                                                T*& next, T* last, run<T>& low, run<T>& high,
                                                std::uintptr_t ahead) {
        Traits::took(plain<T> ? "partition_as_bytes" : "partition_as_objects");
        // A copy of a small pivot can stay in registers.
        constexpr bool copied = cheap_to_compare<T, Compare> && cheap_to_copy<T>;
        std::conditional_t<copied, T, T&> pivot(
            static_cast<std::conditional_t<copied, const T&, T&>>(queued_pivot));
        cursor at(next, last, low, high);
        if constexpr (key_traits<T, Compare>::one_float) {
            if (key_traits<T, Compare>::has_nan_key(pivot)) [[unlikely]] {
                while (at.rest() != 0)
                    step<Ties, true>(compare, memory, pivot, at, std::make_index_sequence<1>());
                return;
            }
        }
        while (at.at_stride(ahead)) {
            step<Ties>(compare, memory, pivot, at, std::make_index_sequence<Stride>());
        }
        for (std::size_t rest = at.rest(); rest != 0; --rest) {
            step<Ties>(compare, memory, pivot, at, std::make_index_sequence<1>());
        }
    }

private:
    // 1 if the element goes down, and 0 if up.
    template <ties Ties, bool NanPivot>
    SIMD_QUICKHEAP_INLINE static std::size_t side(Compare& compare, T& element, T& pivot) {
        if constexpr (NanPivot) {
            return Ties == ties::down || !key_traits<T, Compare>::has_nan_key(element);
        } else if constexpr (Ties == ties::down) {
            return opaque<std::size_t>(!detail::before<not_nan::first>(compare, pivot, element));
        } else {
            return opaque<std::size_t>(detail::before<not_nan::second>(compare, element, pivot));
        }
    }

    // Takes one element for each index. Not a loop: g++ 12 would apply a pragma that unrolls it to
    // the caller's loop.
    template <ties Ties, bool NanPivot = false, class Memory, std::size_t... Index>
    SIMD_QUICKHEAP_INLINE static void step(Compare& compare, [[maybe_unused]] Memory& memory,
                                           T& pivot, cursor& at,
                                           std::index_sequence<Index...> /*indices*/) {
        // All comparisons come first. On a CPU whose loads may not pass earlier stores, each would
        // otherwise wait for the previous result.
        const std::array sides{side<Ties, NanPivot>(compare, at.from()[Index], pivot)...};
        if constexpr (plain<T>) {
            // A whole stride is always followed by another element. So each element may move as one
            // power-of-two piece that reaches into its successor. In a partition in place, the
            // extra bytes change nothing that is still unread.
            constexpr std::size_t bytes =
                sizeof...(Index) > 1 ? std::bit_ceil(sizeof(T)) : sizeof(T);
            std::byte* down = reinterpret_cast<std::byte*>(at.down());
            // Counted as if no element had gone up yet, which saves two instructions for each.
            std::byte* up = reinterpret_cast<std::byte*>(at.up());
            const auto copy_next = [&](std::size_t i,
                                       std::size_t lower) SIMD_QUICKHEAP_INLINE_LAMBDA {
                copy<bytes>(at.from() + i, lower, down, up + i * sizeof(T));
                const std::size_t lower_bytes = opaque(lower * sizeof(T));
                down += lower_bytes;
                up = opaque(up - lower_bytes);
            };
            (copy_next(Index, sides[Index]), ...);
            at.advance_to(sizeof...(Index), down, up + sizeof...(Index) * sizeof(T));
        } else {
            (move_next(memory, sides[Index], at), ...);
        }
    }

    // As bytes, or compilers would copy member by member.
    template <std::size_t Bytes>
    SIMD_QUICKHEAP_INLINE static void copy(const T* element, std::size_t lower, std::byte* down,
                                           std::byte* up) noexcept {
        const auto* const from = reinterpret_cast<const std::byte*>(element);
        // Storing a small element to both halves costs less than choosing the half. For larger ones
        // it costs more.
        if constexpr (sizeof(T) <= 16) {
            copy_to_both<Bytes>(from, down, up);
        } else {
            std::memcpy(detail::choose(lower != 0, down, up), from, sizeof(T));
        }
    }

    // In pieces that each fit a register, and all loaded before the first is stored.
    template <std::size_t Bytes, std::size_t Done = 0>
    SIMD_QUICKHEAP_INLINE static void copy_to_both(const std::byte* from, std::byte* down,
                                                   std::byte* up) noexcept {
        if constexpr (Done != Bytes) {
            using piece = std::array<std::byte, std::bit_floor(Bytes - Done)>;
            const auto value = detail::load_as<piece>(from + Done);
            copy_to_both<Bytes, Done + sizeof(piece)>(from, down, up);
            detail::store_as(down + Done, value);
            detail::store_as(up + Done, value);
        }
    }

    template <class Memory>
    SIMD_QUICKHEAP_INLINE static void move_next(Memory& memory, std::size_t lower, cursor& at) {
        memory.construct(detail::choose(lower != 0, at.down(), at.up()), std::move(*at.from()));
        memory.destroy(at.from());
        at.advance(1, lower * sizeof(T));
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
