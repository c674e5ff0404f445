// Holds pushes of small elements, and flushes them into their layers many at a time.
//
// Placing one element takes a pivot scan, and an append at an address that no CPU can predict. But
// most elements belong to the highest layers, so a partition by the highest pivot, then by the
// next, places most of them far faster.
//
// Invariant: the elements are newer than all in the buckets, lie in push order, and do not pop
// before the lowest pivot.
#pragma once

#include <cstddef>
#include <utility>

#include "layer_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Kernel, class Table>
class insertion_buffer {
    using tuning = tuning_for<Kernel>;

public:
    const run<T>& elements() const noexcept { return run_; }
    bool has_block() const noexcept { return run_.first != nullptr; }
    // Also true while it has no block.
    bool is_full() const noexcept { return run_.last == run_.limit; }

    // Takes a block for good. Part of it stays free, since a partition in place needs the slack.
    void take_block(Table& table) {
        SIMD_QUICKHEAP_ASSERT(!has_block());
        const block<T>& own = *table.pool().acquire();
        run_ = {own.first, own.first,
                own.first + smaller(own.room() - slack, tuning::slice_interval)};
    }

    SIMD_QUICKHEAP_INLINE void add(T& element) noexcept {
        SIMD_QUICKHEAP_ASSERT(!is_full());
        T* const at = run_.last;
        detail::put(at, element);
        run_.last = at + 1;
    }

    // Copies the elements if they are const, and moves from them otherwise.
    template <class Element>
    SIMD_QUICKHEAP_INLINE void add_run(Table& table, Element* first, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count <= run_.room());
        table.memory().construct_from(run_.last, first, count);
        run_.last += count;
    }

    void erase_if(Table& table, auto& predicate) {
        detail::erase_from<1>(table.memory(), run_.first, run_.last, predicate);
    }

    void clear() noexcept { run_.last = run_.first; }

    template <class Element>
    void fill_from(Table& table, const insertion_buffer& source) {
        if (source.run_.empty()) return;
        table.pool().add_slab(1,
                              larger(source.run_.size(), Kernel::geometry::front_capacity) + slack);
        take_block(table);
        add_run(table, static_cast<Element*>(source.run_.first), source.run_.size());
    }

    // After a throw, the elements not yet flushed are still here, in order.
    SIMD_QUICKHEAP_NOINLINE void flush(Compare& compare, Table& table) {
        T* next = run_.first;
        T* end = run_.last;
        // The elements that belong below the layer at hand. They overwrite those already read.
        run<T> lower{next, next, run_.limit + slack};
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                for (std::size_t layer = 0;
                     detail::length(next, end) >= tuning::least_flushed_by_partition; ++layer) {
                    Kernel::traits::took(path::flush_by_partition);
                    const std::size_t count = detail::length(next, end);
                    for (bucket<T>& target = table.bucket_of(layer); next != end;) {
                        Kernel::template partition<ties::up>(
                            compare, table.memory(), table.pivot_of(layer), next, end, lower,
                            target.open_tail(table.pool()), 0);
                    }
                    next = lower.first;
                    end = std::exchange(lower.last, next);
                    const std::size_t flushed = count - detail::length(next, end);
                    if (layer + 1 == table.count() || tuning::least_flush_yield * flushed < count)
                        break;
                }
                for (; next != end; ++next) table.push(compare, *next);
            },
            [&] {
                detail::copy_bytes(lower.last, next, detail::length(next, end));
                run_.last = lower.last + detail::length(next, end);
            });
        clear();
    }

    void check_invariant(const auditor auto& audit, const Table& table) const {
        audit.that(run_.last <= run_.limit, "the insertion buffer overflows");
        for (const T* each = run_.first; each != run_.last; ++each) {
            audit.that(table.count() != 0 && audit.in_order(table.lowest_pivot(), *each),
                       "an element in the insertion buffer precedes every pivot");
        }
    }

private:
    static constexpr std::size_t slack = Kernel::geometry::block_slack + 1;

    run<T> run_{};
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
