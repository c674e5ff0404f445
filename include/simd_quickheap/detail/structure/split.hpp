// Splits a bucket around one of its elements.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "../base/prefetch.hpp"
#include "../kernel/seam.hpp"
#include "block_pool.hpp"
#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Both halves keep their order, and elements equivalent to the pivot stay on their side of it. That
// keeps ties first in, first out. Each block is recycled as soon as it is read, so a split needs
// only a few spare ones.
template <class T, class Kernel, class Pool>
class splitter {
public:
    // Leaves the upper half in `source`, moves the pivot to the raw memory at `pivot_slot`, and
    // returns the lower half. After a throw, `source` holds it all again, ties in order.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE static bucket<T> split(Compare& compare, Pool& pool, bucket<T>& source,
                                                 T* pivot, T* pivot_slot) {
        pool.stock_two();
        splitter state(pool, source.head());
        detail::on_failure(
            [&]() SIMD_QUICKHEAP_INLINE_LAMBDA { state.distribute(compare, pivot, pivot_slot); },
            [&] { state.reassemble(source); });
        source = state.upper_;
        return state.lower_;
    }

private:
    splitter(Pool& pool, block<T>* head)
        : pool_(pool), lower_(pool.acquire()), upper_(pool.acquire()), unread_(head) {}

    template <class Compare>
    SIMD_QUICKHEAP_INLINE void distribute(Compare& compare, T* pivot, T* pivot_slot) {
        const auto holds_pivot = [&] {
            return address(pivot) - address(unread_->first) < unread_->size() * sizeof(T);
        };
        for (;; next_block()) {
            const bool found = holds_pivot();
            read<ties::down>(compare, *pivot, found ? pivot : unread_->last);
            if (found) break;
        }
        pool_.memory().construct(pivot_slot, std::move(*pivot));
        pool_.memory().destroy(unread_->first++);
        passed_pivot_ = pivot_slot;
        for (; unread_ != nullptr; next_block()) {
            read<ties::up>(compare, *pivot_slot, unread_->last);
        }
    }

    template <ties Ties, class Compare>
    SIMD_QUICKHEAP_INLINE void read(Compare& compare, T& pivot, T* last) {
        // Blocks lie scattered, so the hardware cannot know what comes after this one.
        const block<T>* const next =
            detail::choose(unread_->next != nullptr, unread_->next, unread_);
        const std::uintptr_t ahead = address(next) - address(unread_);
        prefetch(address(next));
        for (;;) {
            Kernel::template split<Ties>(compare, pool_.memory(), pivot, unread_->first, last,
                                         *lower_.tail(), *upper_.tail(), ahead);
            if (unread_->first == last) return;
            if (lower_.tail()->room() <= Pool::max_slack) lower_.extend(pool_);
            if (upper_.tail()->room() <= Pool::max_slack) upper_.extend(pool_);
        }
    }

    void next_block() noexcept { pool_.release(std::exchange(unread_, unread_->next)); }

    static std::uintptr_t address(const auto* at) noexcept {
        return reinterpret_cast<std::uintptr_t>(at);
    }

    // Lower half, pivot, upper half, unread rest. Kernels always leave a slot free for the pivot.
    SIMD_QUICKHEAP_RARE void reassemble(bucket<T>& source) {
        Kernel::traits::took(path::split_undone);
        block<T>* const seam = lower_.tail();
        lower_.splice(upper_.head(), upper_.tail());
        lower_.splice(unread_, source.tail());
        lower_.set_bad_splits(source.bad_splits());
        source = lower_;
        if (passed_pivot_ != nullptr) {
            detail::on_failure([&] { pool_.memory().relocate(seam->last, passed_pivot_, 1); },
                               [&] { pool_.memory().destroy(passed_pivot_); });
        }
        source.close_gaps(pool_, source.head(), 0);
    }

    Pool& pool_;
    bucket<T> lower_;
    bucket<T> upper_;
    block<T>* unread_;
    T* passed_pivot_ = nullptr;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
