// Holds pushes of small elements, and files them into their layers many at a time.
//
// Filing one alone takes a scan and an append at an address that no CPU can predict. But most
// belong to the highest layers, so a split by the highest pivot, then by the next, files most far
// faster.
#pragma once

#include <cstddef>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "../base/plain.hpp"
#include "../kernel/seam.hpp"
#include "block_pool.hpp"
#include "chain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Its elements are the newest behind the front, in push order, and none precedes the lowest pivot.
template <class T, class Kernel>
class inbox : public run<T> {
    using geometry = typename Kernel::geometry;

public:
    inbox() noexcept : run<T>{} {}

    // Also before it has a block.
    bool is_full() const noexcept { return this->last == this->limit; }

    SIMD_QUICKHEAP_INLINE void add(T& element) noexcept {
        T* const at = this->last;
        detail::put(at, element);
        this->last = at + 1;
    }

    // Copies const elements, or moves others.
    template <class Memory, class Source>
    SIMD_QUICKHEAP_INLINE void add_run(Memory& memory, Source* from, std::size_t count) {
        memory.construct_from(this->last, from, count);
        this->last += count;
    }

    void clear() noexcept { this->last = this->first; }

    // Keeps the block for good. A split in place needs the slack.
    void use(block<T>& own) noexcept {
        this->first = this->last = own.first;
        this->limit =
            own.first + smaller(own.room() - geometry::block_slack - 1, geometry::tuning.tick);
    }

    // Precondition: this one has no block yet.
    template <class Element, class Pool>
    void fill_from(Pool& pool, const run<T>& source) {
        if (source.empty()) return;
        pool.add_slab(1,
                      larger(source.size(), geometry::front_capacity) + geometry::block_slack + 1);
        use(*pool.acquire());
        add_run(pool.memory(), static_cast<Element*>(source.first), source.size());
    }

    // After a throw, those that are left are still in order.
    template <class Compare, class Layers>
    SIMD_QUICKHEAP_NOINLINE void file(Compare& compare, Layers& all) {
        T* next = this->first;
        T* end = this->last;
        // Written over what has been read.
        run<T> passed{next, next, this->limit + geometry::block_slack + 1};
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                for (std::size_t layer = 0; detail::length(next, end) >= least_split; ++layer) {
                    const std::size_t count = detail::length(next, end);
                    split_off(compare, all, layer, next, end, passed);
                    next = passed.first;
                    end = std::exchange(passed.last, next);
                    if (layer + 1 == all.count() || 4 * detail::length(next, end) > 3 * count) {
                        break;
                    }
                }
                const auto pivots = all.view();
                const auto lowest = pivots.ranks[pivots.count - 1];
                for (; next != end; ++next) {
                    // Only a key that has changed since its push ranks lower.
                    const auto rank = larger(geometry::keys::rank(*next), lowest);
                    const std::size_t layer =
                        Kernel::count_later_pivots(compare, *next, rank, pivots);
                    all.bucket_of(layer).append(all.pool(), std::move(*next));
                }
            },
            [&] {
                detail::copy_bytes(passed.last, next, detail::length(next, end));
                this->last = passed.last + detail::length(next, end);
            });
        clear();
    }

private:
    // Fewer are filed faster one by one.
    static constexpr std::size_t least_split = smaller<std::size_t>(12, geometry::tuning.tick / 2);

    template <class Compare, class Layers>
    SIMD_QUICKHEAP_INLINE static void split_off(Compare& compare, Layers& all, std::size_t layer,
                                                T*& next, T* end, run<T>& passed) {
        Kernel::traits::took(path::file_by_split);
        chain<T>& target = all.bucket_of(layer);
        while (next != end) {
            if (target.tail()->room() <= geometry::block_slack) target.extend(all.pool());
            Kernel::template split<ties::up>(compare, all.memory(), all.pivots()[layer], next, end,
                                             passed, *target.tail(), 0);
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
