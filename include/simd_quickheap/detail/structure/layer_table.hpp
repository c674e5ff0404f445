// The layers' pivots, the pivots' ranks and the buckets, as three arrays in one allocation.
#pragma once

#include <cstddef>
#include <new>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "../kernel/seam.hpp"
#include "../order/rank.hpp"
#include "block_pool.hpp"
#include "bucket.hpp"
#include "chain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Layer 0 pops last. The table owns every element and block of its layers.
template <class T, class Allocator, class Geometry>
class layer_table {
public:
    using pool_type = block_pool<T, Allocator, Geometry>;
    using rank_type = typename Geometry::rank_type;

    layer_table(const Allocator& allocator, std::size_t least_block) noexcept
        : pool_(allocator, least_block) {}
    layer_table(const layer_table&) = delete;
    layer_table& operator=(const layer_table&) = delete;
    ~layer_table() {
        // Plain elements need no destruction, and the pool frees whole slabs.
        if constexpr (!plain<T>) clear();
        if (ranks_ != nullptr) memory().deallocate(ranks_);
    }

    std::size_t count() const noexcept { return count_; }
    pool_type& pool() noexcept { return pool_; }
    element_memory<T, Allocator>& memory() noexcept { return pool_.memory(); }
    const rank_type* ranks() const noexcept { return ranks_; }
    T* pivots() const noexcept { return pivots_; }
    pivot_view<T, rank_type> view() const noexcept { return {pivots_, ranks_, count_}; }
    pivot_view<T, rank_type> view(std::size_t highest_layers) const noexcept {
        return {pivots_, ranks_, highest_layers};
    }
    bucket<T>& bucket_of(std::size_t layer) const noexcept { return buckets_[layer]; }

    void reserve(std::size_t layers) {
        if (layers > capacity_) [[unlikely]] {
            grow(layers);
        }
    }

    // Adds a lowest layer, whose pivot has been constructed at pivots() + count().
    void add_lowest(const chain<T>& fresh, rank_type rank) noexcept {
        ::new (buckets_ + count_) bucket<T>(fresh);
        ranks_[count_++] = rank;
    }

    // Adds the lower half of a split below its layer, which keeps the upper half. The split's pivot
    // has been constructed at pivots() + count().
    void add_below(std::size_t layer, const chain<T>& lower, rank_type rank) {
        add_lowest(lower, rank);
        for (std::size_t at = count_ - 1; at != layer + 1; --at) {
            std::swap(buckets_[at], buckets_[at - 1]);
        }
        temporary<T, element_memory<T, Allocator>> held(memory(), std::move(pivots_[count_ - 1]));
        for (std::size_t at = count_ - 1; at != layer; --at) {
            replace_pivot(at, pivots_[at - 1], ranks_[at - 1]);
        }
        replace_pivot(layer, held.get(), rank);
    }

    void replace_pivot(std::size_t layer, T& pivot, rank_type rank) {
        memory().assign(pivots_ + layer, pivot);
        ranks_[layer] = rank;
    }

    // Removes a layer and its pivot. The caller has taken over the bucket's blocks, and moves the
    // pivot out in `take`, when the buckets are already consistent.
    template <class Take>
    void remove(std::size_t layer, Take take) {
        for (std::size_t i = layer + 1; i < count_; ++i) {
            buckets_[i - 1] = buckets_[i];
            ranks_[i - 1] = ranks_[i];
        }
        ranks_[--count_] = least_rank<rank_type>;
        detail::on_failure(
            [&] {
                take(pivots_[layer]);
                for (std::size_t i = layer; i < count_; ++i) {
                    memory().assign(pivots_ + i, pivots_[i + 1]);
                }
            },
            [&] { memory().destroy(pivots_ + count_); });
        memory().destroy(pivots_ + count_);
    }

    void discard_lowest() noexcept {
        ranks_[--count_] = least_rank<rank_type>;
        buckets_[count_].discard(pool_);
        memory().destroy(pivots_ + count_);
    }

    void clear() noexcept {
        while (count_ != 0) discard_lowest();
    }

private:
    friend inspector;

    SIMD_QUICKHEAP_NOINLINE void grow(std::size_t layers) {
        constexpr std::size_t alignment = element_memory<T, Allocator>::alignment;
        const std::size_t capacity = layers <= 4 ? 4 : round_up(layers, 8);
        const std::size_t padded = round_up(capacity, Geometry::scan_width);
        const std::size_t buckets_at = round_up(padded * sizeof(rank_type), line_bytes);
        const std::size_t pivots_at =
            round_up(buckets_at + capacity * sizeof(bucket<T>), alignment);
        std::byte* const start = memory().allocate(pivots_at + capacity * sizeof(T));
        auto* const ranks = reinterpret_cast<rank_type*>(start);
        auto* const buckets = reinterpret_cast<bucket<T>*>(start + buckets_at);
        auto* const pivots = reinterpret_cast<T*>(start + pivots_at);

        detail::on_failure([&] { memory().move_to(pivots, pivots_, count_); },
                           [&] { memory().deallocate(start); });
        for (std::size_t i = 0; i < count_; ++i) ::new (buckets + i) bucket<T>(buckets_[i]);
        // No rank is below the padding, so a scan never counts it.
        for (std::size_t i = 0; i < padded; ++i) {
            ranks[i] = i < count_ ? ranks_[i] : least_rank<rank_type>;
        }
        if (ranks_ != nullptr) memory().deallocate(ranks_);
        ranks_ = ranks;
        buckets_ = buckets;
        pivots_ = pivots;
        capacity_ = capacity;
    }

    std::size_t count_ = 0;
    rank_type* ranks_ = nullptr;
    bucket<T>* buckets_ = nullptr;
    T* pivots_ = nullptr;
    std::size_t capacity_ = 0;
    pool_type pool_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
