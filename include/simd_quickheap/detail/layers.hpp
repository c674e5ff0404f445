// Everything behind the front: how layers are added, split, joined and removed.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

#include "bucket.hpp"
#include "compiler.hpp"
#include "erase.hpp"
#include "layer_table.hpp"
#include "pivot_choice.hpp"
#include "split.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator, class Kernel>
class layers : public layer_table<T, Allocator, Kernel> {
    using table = layer_table<T, Allocator, Kernel>;

public:
    using table::bucket_of;
    using table::count;
    using table::elements;
    using table::pivots;
    using table::pool;
    using table::table;

    // The most that a refill takes from a bucket. Its pivot and the old top fill the front up.
    static constexpr std::size_t max_refill = Kernel::front_capacity - 2;

    bucket<T>& lowest() const noexcept { return bucket_of(count() - 1); }

    static bool fits(const bucket<T>& source, std::size_t wanted) noexcept {
        return source.head() == source.tail() && source.size() <= wanted;
    }

    std::size_t size() const noexcept {
        std::size_t total = count();
        for (std::size_t layer = 0; layer < count(); ++layer) total += bucket_of(layer).size();
        return total;
    }

    // Copies or moves a sorted stretch into a new lowest layer. Its elements stay alive.
    void add_sorted(T* first, T* last) {
        if (count() >= cap_) join_small_layers();
        const auto rank = Kernel::rank(*first);
        add_layer(*first, rank);
        block<T>& only = *lowest().head();
        elements().construct_from(only.first, first + 1, detail::length(first + 1, last));
        only.last += detail::length(first + 1, last);
        lowest().mark_sorted();
    }

    // Splits the lowest bucket until a refill can take from it: it is short, or it is sorted.
    // Returns whether it is sorted.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool split_until_ready(Compare& compare, std::size_t wanted) {
        for (;;) {
            bucket<T>& source = lowest();
            if (fits(source, wanted)) return source.known_sorted();
            if (source.check_sorted(compare)) return true;
            if (count() < cap_) [[likely]] {
                split_lowest(compare);
            } else {
                join_small_layers();
            }
        }
    }

    // Tests every element but the lowest pivot, whose removal needs the front.
    template <class Predicate>
    void erase_above_lowest_pivot(Predicate& condemns) {
        for (std::size_t layer = 0; layer < count(); ++layer) sift(bucket_of(layer), condemns);
        // From the bottom up, so that no bucket is moved twice.
        for (std::size_t layer = count() - 1; layer-- > 0;) {
            if (!condemns(pivots()[layer])) continue;
            const bucket<T> upper = bucket_of(layer);
            bucket<T>& lower = bucket_of(layer + 1);
            block<T>* const seam = lower.tail();
            const std::size_t skipped = lower.size() - seam->size();
            lower.splice(upper.head(), upper.tail());
            this->remove(layer, [](T&) {});
            bucket_of(layer).pack(pool(), seam, skipped);
        }
    }

    // Makes room for that many elements, however they come to lie.
    void reserve_elements(std::size_t total) {
        // After a round of joins, each second layer doubles the elements below it.
        const std::size_t joined = 2 * binary_digits(total / max_refill) + 2;
        const std::size_t most = larger(cap_, joined + Kernel::tuning.layer_step);
        this->reserve(most);
        // A bucket's head and tail may be partly filled, and a split works on three more blocks.
        pool().reserve(total, 2 * most + 3);
    }

    // Copies a const Source, or moves from any other. Allocates all it needs before it moves.
    template <class Source>
    void fill_from(Source& source) {
        using element = std::conditional_t<std::is_const_v<Source>, const T, T>;
        const std::size_t capacity = pool().block_capacity(source.size());
        std::size_t blocks = 0;
        for (std::size_t layer = 0; layer < source.count(); ++layer) {
            blocks += source.bucket_of(layer).size() / capacity + 1;
        }
        this->reserve(source.count());
        pool().add_slab(blocks, capacity);
        for (std::size_t layer = 0; layer < source.count(); ++layer) {
            add_layer<element>(source.pivots()[layer], source.ranks()[layer]);
            for (block<T>* at = source.bucket_of(layer).head(); at != nullptr; at = at->next) {
                for (element* from = at->first; from != at->last; ++from) {
                    lowest().append(pool(), detail::copy_or_move(*from));
                }
            }
        }
    }

private:
    friend inspector;

    template <class Element>
    void add_layer(Element& pivot, typename table::rank_type rank) {
        block<T>* const only = pool().acquire();
        detail::on_failure(
            [&] { elements().construct(pivots() + count(), detail::copy_or_move(pivot)); },
            [&] { pool().release(only); });
        this->add_lowest(bucket<T>(only), rank);
    }

    template <class Compare>
    SIMD_QUICKHEAP_INLINE void split_lowest(Compare& compare) {
        const std::size_t layer = count() - 1;
        bucket<T>& upper = bucket_of(layer);
        // One bad split is bad luck, and a guaranteed pivot costs as much as dozens of splits.
        const unsigned bad_splits = upper.bad_splits();
        const bool guaranteed = bad_splits >= 2 && upper.size() >= Kernel::tuning.min_lopsided;
        if (guaranteed) Kernel::traits::took(path::guaranteed_pivot);
        T* const pivot = guaranteed ? guaranteed_pivot<T, Compare>::find(compare, upper)
                                    : sampler_(compare, upper);
        const auto rank = Kernel::rank(*pivot);
        this->add_lowest(splitter<T, Kernel, typename table::pool_type>::split(
                             compare, pool(), upper, pivot, pivots() + count()),
                         rank);
        this->swap_pivots(layer);

        bucket<T>& lower = lowest();
        const std::size_t small = smaller(lower.size(), upper.size());
        const std::size_t large = larger(lower.size(), upper.size());
        if (large > 15 * small && large >= Kernel::tuning.min_lopsided) [[unlikely]] {
            bucket<T>& heavy = large == lower.size() ? lower : upper;
            heavy.set_bad_splits(bad_splits + 1);
            // Only a broken order defeats a guaranteed pivot. Any pop order will do then, but
            // more such splits would take quadratic time.
            if (guaranteed && large > 64 * (small + 1)) heavy.mark_sorted();
        }
    }

    // Joins neighbours that together hold fewer elements than all below them, the rule of Brodal
    // et al. That leaves a logarithmic number of layers.
    SIMD_QUICKHEAP_NOINLINE void join_small_layers() {
        std::size_t below = max_refill;
        for (std::size_t layer = count(); layer-- > 1;) {
            const std::size_t lower_size = bucket_of(layer).size() + 1;
            if (lower_size + bucket_of(layer - 1).size() + 1 < below) {
                join_with_upper(layer);
            } else {
                below += lower_size;
            }
        }
        // Each layer pins a block, so the cap stays close to what is needed.
        this->reserve(count() + Kernel::tuning.layer_step);
        cap_ = count() + Kernel::tuning.layer_step;
    }

    void join_with_upper(std::size_t layer) {
        Kernel::traits::took(path::join);
        if (bucket_of(layer).tail()->room() == 0) bucket_of(layer).extend(pool());
        const bucket<T> upper = bucket_of(layer - 1);
        this->remove(layer - 1, [&](T& pivot) { bucket_of(layer - 1).join(pool(), pivot, upper); });
    }

    template <class Predicate>
    void sift(bucket<T>& source, Predicate& condemns) {
        const auto close_gaps = [&] { source.pack(pool(), source.head(), 0); };
        detail::on_failure(
            [&] {
                for (block<T>* at = source.head(); at != nullptr; at = at->next) {
                    detail::erase_from<1>(elements(), at->first, at->last, condemns);
                }
            },
            close_gaps);
        close_gaps();
    }

    std::size_t cap_ = 0;  // at this many layers, joins come first; the table has room up to it
    pivot_sampler sampler_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
