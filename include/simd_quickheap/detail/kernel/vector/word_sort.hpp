// A stable sort of up to 128 short integers. It knows no element, so all queues share its code.
//
// Each key is packed with its index into one 32-bit word. That makes the sort stable, and says
// where the key came from.
#pragma once

#include "../isa/cpu.hpp"
#include "../isa/ops.hpp"

SIMD_QUICKHEAP_BEGIN_VECTOR_CODE
namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A bitonic sorting network for 32-bit words, in registers.
//
// While it sorts, neighbours lie in the same lane of neighbouring registers. Most comparisons of a
// bitonic network are between near neighbours, and so need no shuffle.
template <class Ops, std::size_t Registers>
class network {
    using words = typename Ops::words;
    static constexpr int lanes = words::size;
    static_assert(lanes <= 16 && Registers >= 2);

public:
    using registers = aligned_array<words, Registers>;

    // Ascending: down the first column, then the second, and so on.
    SIMD_QUICKHEAP_FLATTENED static void sort(registers& v) noexcept {
        sort_columns<2>(v);
        // Not by recursion, where g++ would optimise each step again with every later one.
        merge_columns<2>(v), merge_columns<4>(v), merge_columns<8>(v), merge_columns<16>(v);
    }

    // Of two sorted sets, leaves the lesser words in the first. Each then rises and falls.
    SIMD_QUICKHEAP_FLATTENED static void exchange(registers& low, registers& high) noexcept {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < Registers; ++r) {
            const words mirror = Ops::template swap_words<lanes - 1>(high[Registers - 1 - r]);
            high[Registers - 1 - r] = Ops::template swap_words<lanes - 1>(Ops::max(low[r], mirror));
            low[r] = Ops::min(low[r], mirror);
        }
    }

    // Sorts what exchange() has left.
    SIMD_QUICKHEAP_FLATTENED static void clean(registers& v) noexcept {
        clean_lanes<lanes / 2>(v);
        clean_registers<Registers / 2>(v);
    }

    // From ascending columns to ascending through the first register, then the second, and so on.
    SIMD_QUICKHEAP_FLATTENED static void to_rows(registers& v) noexcept { transpose<1>(v); }

private:
    // Orders register r and register r ^ Bits.
    template <std::size_t Bits>
    SIMD_QUICKHEAP_FLATTENED static void order_registers(registers& v) noexcept {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < Registers; ++r) {
            if (r > (r ^ Bits)) continue;
            const words least = Ops::min(v[r], v[r ^ Bits]);
            v[r ^ Bits] = Ops::max(v[r], v[r ^ Bits]);
            v[r] = least;
        }
    }

    template <std::size_t Distance>
    SIMD_QUICKHEAP_FLATTENED static void clean_registers(registers& v) noexcept {
        order_registers<Distance>(v);
        if constexpr (Distance > 1) clean_registers<Distance / 2>(v);
    }

    template <int Distance>
    SIMD_QUICKHEAP_FLATTENED static void clean_lanes(registers& v) noexcept {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < Registers; ++r) {
            v[r] = Ops::template min_or_max<Distance, false>(
                v[r], Ops::template swap_words<Distance>(v[r]));
        }
        if constexpr (Distance > 1) clean_lanes<Distance / 2>(v);
    }

    template <std::size_t Height>
    SIMD_QUICKHEAP_FLATTENED static void sort_columns(registers& v) noexcept {
        order_registers<Height - 1>(v);
        if constexpr (Height > 2) clean_registers<Height / 4>(v);
        if constexpr (Height < Registers) sort_columns<2 * Height>(v);
    }

    // Merges sorted groups of Width / 2 columns into groups of Width.
    template <int Width>
    SIMD_QUICKHEAP_FLATTENED static void merge_columns(registers& v) noexcept {
        if constexpr (Width <= lanes) {
            SIMD_QUICKHEAP_UNROLL
            for (std::size_t r = 0; r < Registers / 2; ++r) {
                const words own = v[r];
                const words mirror = Ops::template swap_words<Width - 1>(v[Registers - 1 - r]);
                v[r] = Ops::template min_or_max<Width / 2, false>(own, mirror);
                v[Registers - 1 - r] = Ops::template swap_words<Width - 1>(
                    Ops::template min_or_max<Width / 2, true>(own, mirror));
            }
            if constexpr (Width > 2) clean_lanes<Width / 4>(v);
            clean_registers<Registers / 2>(v);
        }
    }

    template <std::size_t Done>
    SIMD_QUICKHEAP_FLATTENED static void transpose(registers& v) noexcept {
        const registers old = v;
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < Registers / 2; ++r) {
            v[2 * r] = Ops::template zip<false>(old[r], old[r + Registers / 2]);
            v[2 * r + 1] = Ops::template zip<true>(old[r], old[r + Registers / 2]);
        }
        if constexpr (2 * Done < Registers) transpose<2 * Done>(v);
    }
};

// The places in a sorted list whose key equals the next one's.
struct collisions {
    // Those of `count` equal keys, from 1 to 128.
    SIMD_QUICKHEAP_INLINE static collisions among_all(std::size_t count) noexcept {
        const auto ones = [](std::size_t bits) {
            return bits == 0 ? 0 : UINT64_MAX >> (64 - bits);
        };
        return {ones(smaller<std::size_t>(count - 1, 64)),
                ones(count - smaller<std::size_t>(count, 65))};
    }

    SIMD_QUICKHEAP_INLINE bool any() const noexcept { return (low | high) != 0; }
    SIMD_QUICKHEAP_INLINE std::size_t count() const noexcept {
        return static_cast<std::size_t>(std::popcount(low)) +
               static_cast<std::size_t>(std::popcount(high));
    }

    // Removes the lowest place, and returns it.
    SIMD_QUICKHEAP_INLINE std::size_t take_first() noexcept {
        SIMD_QUICKHEAP_ASSERT(any());
        const int place = low != 0 ? std::countr_zero(low) : 64 + std::countr_zero(high);
        high &= high - (low == 0 ? 1 : 0);
        low &= low - 1;
        return static_cast<std::size_t>(place);
    }

    // Moves every place down by one. Returns 1 if place 0 was there, and 0 if not.
    SIMD_QUICKHEAP_INLINE std::uint64_t shift_out() noexcept {
        const std::uint64_t first = low & 1U;
        low = low >> 1U | high << 63U;
        high >>= 1U;
        return first;
    }

    std::uint64_t low;
    std::uint64_t high;
};

// A word holds a key and its index. One more bit is the sign, and one marks the unused places,
// which sort last.
inline constexpr int index_bits = 7;
inline constexpr int key_bits = 30 - index_bits;

// Sorts up to two tiles of `Width` words each by the network, and then merges them.
template <class Ops, std::size_t Width, std::size_t MaxTiles>
class tile_sort {
    using words = typename Ops::words;
    static constexpr std::size_t lanes = words::size;
    using sorter = network<Ops, Width / lanes>;
    using registers = typename sorter::registers;
    static_assert(MaxTiles <= 2 && Width * MaxTiles <= 1 << index_bits);

public:
    SIMD_QUICKHEAP_FLATTENED static collisions sort(std::int32_t* keys,
                                                    std::size_t count) noexcept {
        // Opaque, so that the loops stay loops.
        const std::size_t tiles = MaxTiles == 1 ? 1 : opaque<std::size_t>(count > Width ? 2 : 1);
        aligned_array<registers, MaxTiles> sorted;
        std::size_t at = 0;
        do {
            registers v;
            pack(v, keys, at * Width, count);
            sorter::sort(v);
            sorted[at] = v;
        } while (++at != tiles);
        if (tiles != 1) sorter::exchange(sorted[0], sorted[MaxTiles - 1]);
        collisions found{};
        words following(INT32_MAX);  // no word has this key
        while (at-- != 0) {
            registers v = sorted[at];
            if (tiles != 1) sorter::clean(v);
            sorter::to_rows(v);
            unpack(v, following, keys + at * Width, found);
        }
        return found;
    }

private:
    SIMD_QUICKHEAP_FLATTENED static void pack(registers& v, const std::int32_t* keys,
                                              std::size_t first, std::size_t count) noexcept {
        const words used(static_cast<std::int32_t>(count));
        words index = word_table<words, own_word>() + words(static_cast<std::int32_t>(first));
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = 0; r < Width / lanes; ++r) {
            // The mask matters only under a broken order, which must not lose an element either.
            const words key = words::load(keys + first + r * lanes) & words((1 << key_bits) - 1);
            v[r] = Ops::shift_left(Ops::select(used > index, key, index + words(1 << key_bits)),
                                   index_bits) |
                   index;
            index = index + words(std::int32_t{lanes});
        }
    }

    // Stores the indices and records collisions, from the last register to the first.
    SIMD_QUICKHEAP_FLATTENED static void unpack(const registers& v, words& following,
                                                std::int32_t* indices, collisions& found) noexcept {
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t r = Width / lanes; r != 0; --r) {
            const words own = v[r - 1];
            const words differing = own ^ Ops::template slide<1>(own, following);
            if constexpr (Width * MaxTiles > 64) {
                found.high = found.high << lanes | found.low >> (64 - lanes);
            }
            found.low = found.low << lanes | Ops::bits(words(1 << index_bits) > differing);
            (own & words((1 << index_bits) - 1)).store(indices + (r - 1) * lanes);
            following = own;
        }
    }
};

// Picks the network for a count. A short sort runs on `Isa`, and a long one on `Widest` if the CPU
// has that.
template <isa Isa, isa Widest, std::size_t Capacity>
class word_sort {
    // Small queues always take the narrow network, so the choice is predictable.
    static constexpr std::size_t narrow = 32;

public:
    static constexpr std::size_t capacity = Capacity;

    // Replaces the keys by their indices, in ascending order of key. May write all Capacity places.
    SIMD_QUICKHEAP_NOINLINE static collisions sort(std::int32_t* keys, std::size_t count) noexcept {
        if constexpr (memory_sanitizer) {
            for (std::size_t i = count; i < Capacity; ++i) keys[i] = 0;
        }
        if (narrow < tile<Isa> && count <= narrow) return on<Isa, narrow>(keys, count);
        if constexpr (Widest != Isa && native_isa == isa::dispatch) {
            if (!cpu_runs<Widest>()) return on<Isa, Capacity>(keys, count);
        }
        return on<Widest, Capacity>(keys, count);
    }

private:
    // How many words are sorted at once. More than eight registers would spill, and take twice as
    // long to compile.
    template <isa Set>
    static constexpr std::size_t tile = 8 * vector_bytes(Set) / 4;

    template <isa Set, std::size_t Places>
    SIMD_QUICKHEAP_INLINE static collisions on(std::int32_t* keys, std::size_t count) noexcept {
        constexpr std::size_t width = smaller(tile<Set>, Places);
        return entry<Set, &tile_sort<vector_ops<Set>, width, Places / width>::sort>::call(keys,
                                                                                          count);
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
SIMD_QUICKHEAP_END_VECTOR_CODE
