// The layers' pivots, the pivots' ranks and the buckets, as three arrays in one allocation.
//
// Layer 0 is the highest, and pops last. The table owns all elements and blocks of its layers.
//
// Invariant: each bucket's elements pop after its pivot and before the pivot above. The ranks are
// the pivots', padded with the least rank. The arrays have room for `limit_` layers.
#pragma once

#include <cstddef>
#include <new>
#include <utility>

#include "../order/rank.hpp"
#include "bucket.hpp"
#include "join.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator, class Kernel>
class layer_table {
    using geometry = typename Kernel::geometry;
    static constexpr std::size_t max_unsplit = geometry::tuning.max_unsplit;

public:
    using pool_type = block_pool<T, Allocator, geometry>;
    using rank_type = typename geometry::rank_type;

    // A bucket that the kernel can sort should fit in one block.
    explicit layer_table(const Allocator& allocator) noexcept
        : pool_(allocator, Kernel::max_sorted() + 2) {}
    layer_table(const layer_table&) = delete;
    layer_table& operator=(const layer_table&) = delete;
    ~layer_table() {
        // Plain elements need no destruction, and the pool frees whole slabs.
        if constexpr (!plain<T>) clear();
        if (ranks_ != nullptr) memory().deallocate(ranks_);
    }

    pool_type& pool() noexcept { return pool_; }
    element_memory<T, Allocator>& memory() noexcept { return pool_.memory(); }

    std::size_t count() const noexcept { return count_; }
    pivot_view<T, rank_type> pivots() const noexcept { return {pivots_, ranks_, count_}; }
    T& pivot_of(std::size_t layer) const noexcept { return pivots_[layer]; }
    bucket<T>& bucket_of(std::size_t layer) const noexcept {
        SIMD_QUICKHEAP_ASSERT(layer < count_);
        return buckets_[layer];
    }
    bucket<T>& lowest() const noexcept { return bucket_of(count_ - 1); }

    bool owns(const T* element) const noexcept {
        return detail::lies_within(element, pivots_, count_ * sizeof(T)) || pool_.owns(element);
    }

    std::size_t count_elements() const noexcept {
        std::size_t total = count_;
        for (std::size_t layer = 0; layer < count_; ++layer) total += buckets_[layer].size();
        return total;
    }

    // Whether a layer may be added without make_room().
    bool has_room() const noexcept { return count_ < limit_; }

    // Joins layers, which renumbers them. `entering` more elements are about to enter the table.
    SIMD_QUICKHEAP_NOINLINE void make_room(std::size_t entering) {
        const std::size_t total = count_elements() + entering;
        most_held_ = larger(most_held_, total);
        const std::size_t most = most_layers<T, geometry>(total, most_held_);
        detail::join_small_layers<typename Kernel::traits>(*this, geometry::max_refill, most);
        pool_.note_chains(count_);
        const std::size_t limit = smaller(count_ + geometry::tuning.layer_step, most);
        reserve_layers(limit);
        limit_ = limit;
    }

    // The sample of stale elements can miss a pivot or a short bucket, and joins must not pile
    // those up into a long row. So joins suspect them, but only as far as elements have really gone
    // stale: a sweep leads to more joins, which must not lead to sweeps for ever.
    void note_stale(std::size_t count) noexcept { doubt_ = smaller(doubt_ + 2 * count, max_doubt); }

    // Makes room for `total` elements, however they come to lie.
    SIMD_QUICKHEAP_RARE void reserve(std::size_t total) {
        // A bucket's head and tail may be partly filled. A split works on three more blocks, and on
        // another three if it skips a sorted prefix. The inbox has one.
        constexpr std::size_t per_bucket = 2, per_split = 3, for_inbox = 1;
        const std::size_t most =
            larger(limit_, most_layers<T, geometry>(total, larger(total, most_held_)));
        const std::size_t busy = smaller(most, total / max_unsplit);
        reserve_layers(most);
        pool_.reserve(total, per_bucket * most + bucket<T>::max_gaps * busy + for_inbox +
                                 per_split * (total > geometry::least_skipped(total) ? 2 : 1));
    }

    // Adds a lowest layer with an empty bucket. Copies a const pivot, and moves from any other.
    void add_lowest(auto& pivot, rank_type rank) {
        block<T>* const only = pool_.acquire();
        detail::on_failure([&] { memory().construct(spare_pivot(), detail::copy_or_move(pivot)); },
                           [&] { pool_.release(only); });
        push_row(chain<T>(only), rank);
    }

    // Raw memory for the pivot of a split.
    T* spare_pivot() const noexcept {
        SIMD_QUICKHEAP_ASSERT(count_ < capacity_);
        return pivots_ + count_;
    }

    // Ends a split of the layer, which keeps the upper half and gets the spare pivot. The lower
    // half becomes the next layer down, with the old pivot.
    void add_below(std::size_t layer, const chain<T>& lower, rank_type rank) {
        push_row(lower, rank);
        for (std::size_t at = count_ - 1; at != layer + 1; --at)
            std::swap(buckets_[at], buckets_[at - 1]);
        temporary<T, element_memory<T, Allocator>> held(memory(), std::move(pivots_[count_ - 1]));
        for (std::size_t at = count_ - 1; at != layer; --at)
            replace_pivot(at, pivots_[at - 1], ranks_[at - 1]);
        replace_pivot(layer, held.get(), rank);
    }

    void replace_pivot(std::size_t layer, T& pivot, rank_type rank) {
        memory().assign(pivots_ + layer, pivot);
        ranks_[layer] = rank;
    }

    // Joins the layer onto the one below. Its pivot becomes an ordinary element, or is destroyed.
    SIMD_QUICKHEAP_RARE void join_downwards(std::size_t layer, bool keep_pivot) {
        for (std::size_t each = layer; each <= layer + 1; ++each) {
            if (bucket_of(each).is_busy()) buckets_[each].compact(pool_);
            const std::size_t size = buckets_[each].size(), known = buckets_[each].suspected();
            const std::size_t unknown = size > max_unsplit ? 0 : size - smaller(size, known);
            buckets_[each].suspect(smaller(doubt_, unknown + 1));
            doubt_ -= smaller(doubt_, unknown + 1);
        }
        if (keep_pivot) buckets_[layer + 1].open_tail(pool_);  // so that join() cannot throw
        const bucket<T> upper = buckets_[layer];
        for (std::size_t i = layer + 1; i < count_; ++i) {
            buckets_[i - 1] = buckets_[i];
            ranks_[i - 1] = ranks_[i];
        }
        ranks_[--count_] = least_rank<rank_type>;
        detail::and_finally(
            [&] {
                buckets_[layer].join(pool_, keep_pivot ? pivots_ + layer : nullptr, upper,
                                     keep_pivot ? max_unsplit : unlimited);
                for (std::size_t i = layer; i < count_; ++i)
                    memory().assign(pivots_ + i, pivots_[i + 1]);
            },
            [&] { memory().destroy(pivots_ + count_); });
    }

    void discard_lowest() noexcept {
        lowest().discard(pool_);
        ranks_[--count_] = least_rank<rank_type>;
        memory().destroy(pivots_ + count_);
    }

    void clear() noexcept {
        while (count_ != 0) discard_lowest();
    }

    // Copies if Element is const, and moves otherwise. Allocates all it needs before it moves.
    template <class Element>
    void fill_from(const layer_table& source) {
        // A copy of a paused split ends a block after either half, and has a record.
        constexpr std::size_t blocks_if_busy = 4;
        const std::size_t capacity = pool_.block_capacity(source.count_elements());
        std::size_t blocks = 0;
        for (std::size_t layer = 0; layer < source.count_; ++layer) {
            const bucket<T>& each = source.buckets_[layer];
            blocks += each.size() / capacity + (each.is_busy() ? blocks_if_busy : 1);
        }
        reserve_layers(source.count_);
        pool_.add_slab(blocks, capacity);
        for (std::size_t layer = 0; layer < source.count_; ++layer) {
            add_lowest(static_cast<Element&>(source.pivots_[layer]), source.ranks_[layer]);
            lowest().template fill_from<Element>(pool_, source.buckets_[layer]);
        }
    }

    // `other_blocks` are in use outside the table.
    void check_invariant(const auto& audit, std::size_t other_blocks) const {
        audit.that(count_ <= capacity_ && limit_ <= capacity_, "the layer table is too short");
        for (std::size_t i = 0; i < round_up(capacity_, geometry::scan_width); ++i) {
            audit.that(ranks_[i] ==
                           (i < count_ ? geometry::keys::rank(pivots_[i]) : least_rank<rank_type>),
                       "a rank is neither its pivot's nor padding");
        }
        for (std::size_t layer = 0; layer < count_; ++layer) {
            const auto check_place = [&](const T& each) {
                audit.that(audit.in_order(pivots_[layer], each) &&
                               (layer == 0 || audit.in_order(each, pivots_[layer - 1])),
                           "an element is in the wrong layer");
            };
            check_place(pivots_[layer]);
            for (block<T>* at = buckets_[layer].elements().head(); at != nullptr; at = at->next) {
                for (const T* each = at->first; each != at->last; ++each) check_place(*each);
            }
            other_blocks += buckets_[layer].template check_invariant<geometry>(audit);
        }
        pool_.check_invariant(audit, other_blocks);
    }

private:
    friend inspector;

    // The table grows by this many rows, which is about a round of joins. The first table has half
    // as many, since a queue that has only just left its buffer cannot afford more.
    static constexpr std::size_t row_step = 8;
    static constexpr std::size_t max_doubt = 2 * row_step * max_unsplit;  // two rounds of joins

    void push_row(const chain<T>& elements, rank_type rank) noexcept {
        ::new (buckets_ + count_) bucket<T>(elements);
        ranks_[count_++] = rank;
    }

    SIMD_QUICKHEAP_NOINLINE void reserve_layers(std::size_t layers) {
        if (layers <= capacity_) return;
        constexpr std::size_t alignment = element_memory<T, Allocator>::alignment;
        const std::size_t capacity =
            layers <= row_step / 2 ? row_step / 2 : round_up(layers, row_step);
        const std::size_t padded = round_up(capacity, geometry::scan_width);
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
        // No rank is below the padding, so a scan for greater ranks never counts it.
        for (std::size_t i = 0; i < padded; ++i)
            ranks[i] = i < count_ ? ranks_[i] : least_rank<rank_type>;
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
    std::size_t limit_ = 0;      // with this many layers, joins come before the next
    std::size_t most_held_ = 0;  // the most elements at any round of joins
    std::size_t doubt_ = 0;      // how many more elements joins may suspect
    pool_type pool_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
