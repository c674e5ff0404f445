// Everything behind the front: how layers are added, split and copied.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <type_traits>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "bucket.hpp"
#include "join.hpp"
#include "layer_table.hpp"
#include "pivot_choice.hpp"
#include "split.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator, class Kernel>
class layers : public layer_table<T, Allocator, typename Kernel::geometry> {
    using geometry = typename Kernel::geometry;
    using table = layer_table<T, Allocator, geometry>;

public:
    using table::bucket_of;
    using table::count;
    using table::memory;
    using table::pivots;
    using table::pool;

    // A bucket that the kernel can sort should fit in one block.
    explicit layers(const Allocator& allocator) noexcept
        : table(allocator, Kernel::max_sorted() + 2) {}

    bucket<T>& lowest() const noexcept { return bucket_of(count() - 1); }

    static bool fits(const bucket<T>& source, std::size_t wanted) noexcept {
        return source.head() == source.tail() && source.size() <= wanted;
    }

    std::size_t size() const noexcept {
        std::size_t total = count();
        for (std::size_t layer = 0; layer < count(); ++layer) total += bucket_of(layer).size();
        return total;
    }

    // Makes a new lowest layer of a range, whose earliest element is the pivot. Copies const
    // elements, or moves others; they stay alive.
    template <class Source>
    SIMD_QUICKHEAP_NOINLINE void add_layer_of(Source* first, Source* pivot, Source* last) {
        if (count() >= cap_) make_room_for_layers(detail::length(first, last));
        const auto rank = geometry::keys::rank(const_cast<T&>(*pivot));
        pool().stock(detail::length(first, last));
        add_layer(*pivot, rank);
        lowest().append_run(pool(), first, detail::length(first, pivot));
        lowest().append_run(pool(), pivot + 1, detail::length(pivot + 1, last));
    }

    // The same for a sorted range. It lengthens a lowest layer that is sorted too, so that falling
    // keys make one layer and need no joins.
    void add_sorted(T* first, T* last) {
        if (count() == 0 || !lowest().known_sorted() ||
            lowest().size() < geometry::max_refill / 2) {
            add_layer_of(first, first, last);
            return lowest().mark_sorted();
        }
        Kernel::traits::took(path::spill_onto_sorted);
        const auto rank = geometry::keys::rank(*first);
        pool().stock(detail::length(first, last));
        lowest().prepend_run(pool(), pivots() + count() - 1, 1);
        lowest().prepend_run(pool(), first + 1, detail::length(first + 1, last));
        this->replace_pivot(count() - 1, *first, rank);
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
                make_room_for_layers(0);
            }
        }
    }

    // A queue that has shrunk may have more layers than a copy of it should.
    bool is_affordable(std::size_t elements) const noexcept {
        return count() <= affordable(elements);
    }

    // Makes room for that many elements, however they come to lie.
    void reserve_elements(std::size_t total) {
        // After a round of joins, each second layer doubles the elements below it.
        const std::size_t joined = 2 * binary_digits(total / geometry::max_refill) + 3;
        const std::size_t most = larger(cap_, smaller(joined + geometry::tuning.layer_step,
                                                      affordable(larger(total, most_held_))));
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
                lowest().append_run(pool(), static_cast<element*>(at->first), at->size());
            }
        }
    }

private:
    friend inspector;

    template <class Element>
    void add_layer(Element& pivot, typename table::rank_type rank) {
        block<T>* const only = pool().acquire();
        detail::on_failure(
            [&] { memory().construct(pivots() + count(), detail::copy_or_move(pivot)); },
            [&] { pool().release(only); });
        this->add_lowest(bucket<T>(only), rank);
    }

    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void split_lowest(Compare& compare) {
        const std::size_t layer = count() - 1;
        bucket<T>& upper = bucket_of(layer);
        // One bad split is bad luck, and a guaranteed pivot costs as much as dozens of splits.
        const unsigned bad_splits = upper.bad_splits();
        const bool guaranteed = bad_splits >= 2 && upper.size() >= geometry::tuning.min_lopsided;
        if (guaranteed) Kernel::traits::took(path::guaranteed_pivot);
        T* const pivot = guaranteed ? guaranteed_pivot<T, Compare>::find(compare, upper)
                                    : sampler_(compare, upper);
        const auto rank = geometry::keys::rank(*pivot);
        this->add_lowest(splitter<T, Kernel, typename table::pool_type>::split(
                             compare, pool(), upper, pivot, pivots() + count()),
                         rank);
        this->swap_pivots(layer);

        bucket<T>& lower = lowest();
        const std::size_t lesser = smaller(lower.size(), upper.size());
        const std::size_t greater = larger(lower.size(), upper.size());
        if (greater > 15 * lesser && greater >= geometry::tuning.min_lopsided) [[unlikely]] {
            bucket<T>& heavy = greater == lower.size() ? lower : upper;
            heavy.set_bad_splits(bad_splits + 1);
            // Only a broken order defeats a guaranteed pivot. Any pop order will do then, but
            // more such splits would take quadratic time.
            if (guaranteed && greater > 64 * (lesser + 1)) heavy.mark_sorted();
        }
    }

    // Each layer pins a block. With no more than these, that many elements keep within four times
    // their own memory. It only binds below some ten fronts' worth.
    static std::size_t affordable(std::size_t elements) noexcept {
        return larger<std::size_t>(2 * elements / geometry::front_capacity, 6) - 3;
    }

    SIMD_QUICKHEAP_NOINLINE void make_room_for_layers(std::size_t entering) {
        most_held_ = larger(most_held_, size() + entering);
        const std::size_t most = affordable(most_held_);
        detail::join_small_layers<typename Kernel::traits>(*this, geometry::max_refill, most);
        // The cap stays close to what is needed.
        const std::size_t cap = smaller(count() + geometry::tuning.layer_step, most);
        this->reserve(cap);
        cap_ = cap;
    }

    std::size_t cap_ = 0;  // at this many layers, joins come first; the table has room up to it
    std::size_t most_held_ = 0;  // at any round of joins
    pivot_sampler sampler_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
