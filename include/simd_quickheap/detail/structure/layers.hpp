// Everything behind the front: how layers are added, kept few and copied.
#pragma once

#include <cstddef>
#include <type_traits>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "bucket.hpp"
#include "chain.hpp"
#include "inbox.hpp"
#include "join.hpp"
#include "layer_table.hpp"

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

    inbox<T, Kernel>& waiting() noexcept { return inbox_; }
    const run<T>& waiting() const noexcept { return inbox_; }

    void clear() noexcept {
        table::clear();
        inbox_.clear();
    }

    bucket<T>& lowest() const noexcept { return bucket_of(count() - 1); }

    static bool fits(const bucket<T>& source, std::size_t wanted) noexcept {
        return source.head() == source.tail() && source.size() <= wanted;
    }

    std::size_t size() const noexcept {
        std::size_t total = count() + inbox_.size();
        for (std::size_t layer = 0; layer < count(); ++layer) total += bucket_of(layer).size();
        return total;
    }

    // Makes a new lowest layer of a range, whose earliest element is the pivot. Copies const
    // elements, or moves others; they stay alive.
    template <class Source>
    SIMD_QUICKHEAP_NOINLINE void add_layer_of(Source* first, Source* pivot, Source* last) {
        if (!has_room()) make_room(detail::length(first, last));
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

    // Whether a split may add a layer without make_room().
    bool has_room() const noexcept { return count() < cap_; }

    // Joins layers, which changes their numbers. That many elements are about to enter.
    SIMD_QUICKHEAP_NOINLINE void make_room(std::size_t entering) {
        const std::size_t total = size() + entering;
        most_held_ = larger(most_held_, total);
        const std::size_t most = most_layers(total);
        detail::join_small_layers<typename Kernel::traits>(*this, geometry::max_refill, most);
        pool().note_chains(count());
        // The cap stays close to what is needed.
        const std::size_t cap = smaller(count() + geometry::tuning.layer_step, most);
        this->reserve(cap);
        cap_ = cap;
    }

    // A queue that has shrunk may have more layers than a copy of it should.
    bool is_affordable(std::size_t elements) const noexcept {
        return count() <= affordable(elements);
    }

    // Makes room for that many elements, however they come to lie.
    void reserve_elements(std::size_t total) {
        const std::size_t most = larger(cap_, most_layers(total));
        this->reserve(most);
        // A bucket's head and tail may be partly filled, and a split works on three more blocks.
        // The inbox has one. A long bucket may be busy, with five more; skipping a sorted start
        // takes three.
        const std::size_t busy = smaller(most, total / geometry::tuning.max_unsplit);
        pool().reserve(total, 2 * most + 4 + 5 * busy + (total > geometry::least_skipped ? 3 : 0));
    }

    // Copies a const Source, or moves from any other. Allocates all it needs before it moves.
    template <class Source>
    void fill_from(Source& source) {
        using element = std::conditional_t<std::is_const_v<Source>, const T, T>;
        const std::size_t capacity = pool().block_capacity(source.size());
        std::size_t blocks = 0;
        for (std::size_t layer = 0; layer < source.count(); ++layer) {
            const bucket<T>& each = source.bucket_of(layer);
            blocks += each.size() / capacity + (each.is_busy() ? 4 : 1);
        }
        this->reserve(source.count());
        pool().add_slab(blocks, capacity);
        for (std::size_t layer = 0; layer < source.count(); ++layer) {
            add_layer<element>(source.pivots()[layer], source.ranks()[layer]);
            lowest().template fill_from<element>(pool(), source.bucket_of(layer));
        }
        if constexpr (geometry::has_inbox) {
            inbox_.template fill_from<element>(pool(), source.inbox_);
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
        this->add_lowest(chain<T>(only), rank);
    }

    // Each layer pins a block, with its header and a row of a table that has room to grow. With no
    // more than these, that many elements keep within four times their own memory. It only binds
    // below a few thousand.
    static std::size_t affordable(std::size_t elements) noexcept {
        constexpr std::size_t overhead = (line_bytes + 2 * sizeof(bucket<T>)) / sizeof(T);
        // But a forced join must not make a bucket that is due to be split again.
        constexpr std::size_t each = smaller(larger(geometry::front_capacity / 2, overhead),
                                             geometry::tuning.max_unsplit / 8);
        return larger<std::size_t>(elements / each, 6) - 3;
    }

    std::size_t most_layers(std::size_t elements) const noexcept {
        // After a round of joins, each second layer doubles the elements below it.
        const std::size_t joined = 2 * binary_digits(elements / geometry::max_refill) + 3;
        return smaller(joined + geometry::tuning.layer_step,
                       affordable(larger(elements, most_held_)));
    }

    inbox<T, Kernel> inbox_;
    std::size_t cap_ = 0;  // at this many layers, joins come first; the table has room up to it
    std::size_t most_held_ = 0;  // at any round of joins
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
