// Partitions a run one element at a time, without a branch on where each goes.
#pragma once

#include "../concept.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The stride must not exceed the blocks' slack. A stride of 1 makes the least code.
template <class T, class Compare, class Traits, std::size_t Stride>
class scalar_partition {
    using cursor = partition_cursor<T, Stride>;

public:
    template <class Memory>
    SIMD_QUICKHEAP_INLINE static void partition(Compare& compare, Memory& memory, T& queued_pivot,
                                                ties side, T*& next, T* last, run<T>& low,
                                                run<T>& high, std::uintptr_t ahead) {
        Traits::took(plain<T> ? "partition_as_bytes" : "partition_as_objects");
        // A copy of a small pivot can stay in registers.
        constexpr bool copied = cheap_to_compare<T, Compare> && cheap_to_copy<T>;
        std::conditional_t<copied, T, T&> pivot(
            static_cast<std::conditional_t<copied, const T&, T&>>(queued_pivot));
        cursor at(next, last, low, high);
        if constexpr (Stride > 1) {
            if (!key_traits<T, Compare>::has_nan_key(pivot)) [[likely]] {
                while (side == ties::down && at.at_stride(ahead))
                    step<ties::down>(compare, memory, pivot, at,
                                     std::make_index_sequence<Stride>());
                while (side == ties::up && at.at_stride(ahead))
                    step<ties::up>(compare, memory, pivot, at, std::make_index_sequence<Stride>());
            }
        }
        while (at.rest() != 0) {
            distribute<0>(
                memory, at,
                {opaque<std::size_t>(detail::goes_down(compare, *at.from(), pivot, side))});
        }
    }

private:
    // Takes one element for each index. Not a loop: g++ 12 would apply a pragma that unrolls it to
    // the caller's loop.
    template <ties Side, class Memory, std::size_t... Index>
    SIMD_QUICKHEAP_INLINE static void step(Compare& compare, Memory& memory, T& pivot, cursor& at,
                                           std::index_sequence<Index...> /*indices*/) {
        // All comparisons come first. On a CPU whose loads may not pass earlier stores, each would
        // otherwise wait for the previous result.
        distribute<Index...>(
            memory, at,
            {opaque<std::size_t>(
                Side == ties::down
                    ? !detail::before<not_nan::first>(compare, pivot, at.from()[Index])
                    : detail::before<not_nan::second>(compare, at.from()[Index], pivot))...});
    }

    // Each side is 1 if that element goes down, and 0 if up.
    template <std::size_t... Index, class Memory>
    SIMD_QUICKHEAP_INLINE static void distribute(
        [[maybe_unused]] Memory& memory, cursor& at,
        const std::array<std::size_t, sizeof...(Index)>& sides) {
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
