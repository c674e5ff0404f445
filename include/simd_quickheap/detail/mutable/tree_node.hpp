// A node of a winner_tree: a sort key, and then a number that breaks ties. Nodes are compared
// without a branch, and their size is a power of two.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "../base/arithmetic.hpp"
#include "../base/branchless.hpp"
#include "../base/compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class SortKey>
class tree_node;

// A narrow key shares one word with its number.
template <>
class tree_node<std::int32_t> {
public:
    tree_node(std::int32_t key, std::uint32_t number) noexcept
        : word_(std::int64_t{key} << 32 | number) {}
    static tree_node greatest() noexcept { return {INT32_MAX, UINT32_MAX}; }

    std::int32_t key() const noexcept { return static_cast<std::int32_t>(word_ >> 32); }
    std::uint32_t number() const noexcept { return static_cast<std::uint32_t>(word_); }

    bool is_less(tree_node other) const noexcept { return word_ < other.word_; }
    void keep_lesser(tree_node other) noexcept { word_ = smaller(word_, other.word_); }

private:
    std::int64_t word_;
};

template <>
class tree_node<std::int64_t> {
public:
    tree_node(std::int64_t key, std::uint32_t number) noexcept : key_(key), number_(number) {}
    static tree_node greatest() noexcept { return {INT64_MAX, UINT32_MAX}; }

    std::int64_t key() const noexcept { return key_; }
    std::uint32_t number() const noexcept { return number_; }

    SIMD_QUICKHEAP_INLINE bool is_less(const tree_node& other) const noexcept {
        return pair_less(key_, number_, other.key_, other.number_);
    }
    SIMD_QUICKHEAP_INLINE void keep_lesser(const tree_node& other) noexcept {
        keep_lesser_pair(key_, number_, other.key_, other.number_);
    }

private:
    alignas(8) std::int64_t key_;
    std::uint32_t number_;
};

template <std::size_t Levels>
class tree_node<std::array<std::int64_t, Levels>> {
    using key_type = std::array<std::int64_t, Levels>;

public:
    tree_node(const key_type& key, std::uint32_t number) noexcept : key_(key), number_{number} {}

    static tree_node greatest() noexcept {
        key_type key;
        key.fill(INT64_MAX);
        return {key, UINT32_MAX};
    }

    const key_type& key() const noexcept { return key_; }
    std::uint32_t number() const noexcept { return static_cast<std::uint32_t>(number_[0]); }

    // From the last word to the first, as a subtraction that carries a borrow.
    SIMD_QUICKHEAP_INLINE bool is_less(const tree_node& other) const noexcept {
        bool less = number() < other.number();
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t i = Levels; i != 0; --i)
            less = pair_less(key_[i - 1], 0U, other.key_[i - 1], unsigned{less});
        return less;
    }

    SIMD_QUICKHEAP_INLINE void keep_lesser(const tree_node& other) noexcept {
        const int takes_other = other.is_less(*this);
        SIMD_QUICKHEAP_UNROLL
        for (std::size_t i = 0; i != Levels; ++i)
            key_[i] = if_less(0, takes_other, other.key_[i], key_[i]);
        number_[0] = if_less(0, takes_other, other.number_[0], number_[0]);
    }

private:
    key_type key_;
    std::array<std::uint64_t, std::bit_ceil(Levels + 1) - Levels> number_;  // and then padding
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
