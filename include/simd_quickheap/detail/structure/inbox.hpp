// Holds pushes of small elements, and files them into their layers many at a time.
//
// Filing one element takes a scan, and an append at an address that no CPU can predict. But most
// elements belong to the highest layers, so a split by the highest pivot, then by the next, files
// most of them far faster.
//
// Invariant: the elements are newer than all in the buckets, lie in push order, and do not pop
// before the lowest pivot.
#pragma once

#include <cstddef>
#include <utility>

#include "../base/path.hpp"
#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Kernel>
class inbox {
    using geometry = typename Kernel::geometry;

public:
    const run<T>& elements() const noexcept { return run_; }
    bool has_block() const noexcept { return run_.first != nullptr; }
    // Also true while it has no block.
    bool is_full() const noexcept { return run_.last == run_.limit; }

    // Takes a block for good. Part of it stays free, since a split in place needs the slack.
    void take_block(auto& pool) {
        SIMD_QUICKHEAP_ASSERT(!has_block());
        const block<T>& own = *pool.acquire();
        run_ = {own.first, own.first,
                own.first + smaller(own.room() - slack, geometry::tuning.tick)};
    }

    SIMD_QUICKHEAP_INLINE void add(T& element) noexcept {
        SIMD_QUICKHEAP_ASSERT(!is_full());
        T* const at = run_.last;
        detail::put(at, element);
        run_.last = at + 1;
    }

    // Copies the elements if they are const, and moves from them otherwise.
    SIMD_QUICKHEAP_INLINE void add_run(auto& memory, auto* first, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count <= run_.room());
        memory.construct_from(run_.last, first, count);
        run_.last += count;
    }

    void erase_if(auto& memory, auto& condemns) {
        detail::erase_from<1>(memory, run_.first, run_.last, condemns);
    }

    void clear() noexcept { run_.last = run_.first; }

    template <class Element>
    void fill_from(auto& pool, const inbox& source) {
        if (source.run_.empty()) return;
        pool.add_slab(1, larger(source.run_.size(), geometry::front_capacity) + slack);
        take_block(pool);
        add_run(pool.memory(), static_cast<Element*>(source.run_.first), source.run_.size());
    }

    // After a throw, the elements not yet filed are still here, in order.
    SIMD_QUICKHEAP_NOINLINE void file(auto& compare, auto& table) {
        T* next = run_.first;
        T* end = run_.last;
        // The elements that belong below the layer at hand. They overwrite those already read.
        run<T> lower{next, next, run_.limit + slack};
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                for (std::size_t layer = 0; detail::length(next, end) >= least_split; ++layer) {
                    Kernel::traits::took(path::file_by_split);
                    const std::size_t count = detail::length(next, end);
                    for (bucket<T>& target = table.bucket_of(layer); next != end;) {
                        Kernel::template split<ties::up>(compare, table.memory(),
                                                         table.pivot_of(layer), next, end, lower,
                                                         target.open_tail(table.pool()), 0);
                    }
                    next = lower.first;
                    end = std::exchange(lower.last, next);
                    const std::size_t filed = count - detail::length(next, end);
                    if (layer + 1 == table.count() || least_yield * filed < count) break;
                }
                const auto pivots = table.pivots();
                const auto lowest = pivots.ranks[pivots.count - 1];
                for (; next != end; ++next) {
                    // A key can rank below the lowest pivot if it has changed since its push, or
                    // is a denormal that the CPU took for zero.
                    const auto rank = larger(geometry::keys::rank(*next), lowest);
                    table.bucket_of(Kernel::count_later_pivots(compare, *next, rank, pivots))
                        .append(table.pool(), *next);
                }
            },
            [&] {
                detail::copy_bytes(lower.last, next, detail::length(next, end));
                run_.last = lower.last + detail::length(next, end);
            });
        clear();
    }

    void check_invariant(const auto& audit, const auto& table) const {
        audit.that(run_.last <= run_.limit, "the inbox overflows");
        for (const T* each = run_.first; each != run_.last; ++each) {
            audit.that(
                table.count() != 0 && audit.in_order(table.pivot_of(table.count() - 1), *each),
                "an element in the inbox precedes every pivot");
        }
    }

private:
    static constexpr std::size_t slack = geometry::block_slack + 1;
    // Fewer elements than this are filed faster one by one.
    static constexpr std::size_t least_split = smaller<std::size_t>(12, geometry::tuning.tick / 2);
    // So are the rest, once a split has filed less than one element in this many.
    static constexpr std::size_t least_yield = 4;

    run<T> run_{};
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
