// Splits a bucket around one of its elements, at once or in slices.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/path.hpp"
#include "../base/prefetch.hpp"
#include "../kernel/seam.hpp"
#include "block_pool.hpp"
#include "bucket.hpp"
#include "chain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Both halves keep their order, and elements equivalent to the pivot stay on their side of it. That
// keeps ties first in, first out. Each block is recycled as soon as it is read, so a split needs
// only a few spare ones. An object lives for one slice.
template <class T, class Kernel, class Pool>
class splitter {
public:
    // Goes on with the bucket's open split, or opens one around that pivot. The slot is raw memory.
    // Precondition: a new pivot lies before the sorted mark, or there is none.
    SIMD_QUICKHEAP_INLINE splitter(Pool& pool, bucket<T>& source, T* pivot, T* pivot_slot)
        : pool_(pool),
          source_(source),
          lower_(source),
          upper_(source),
          unread_(source.head()),
          tail_(source.tail()),
          size_(source.size()),
          unread_pivot_(pivot),
          pivot_slot_(pivot_slot) {
        if (pivot == nullptr) [[unlikely]] {
            resume();
        } else {
            pool.stock_two();
            lower_ = chain<T>(pool.acquire());
            upper_ = chain<T>(pool.acquire());
        }
    }

    // True if the split is complete: then the bucket is the upper half, and the pivot is in its
    // slot. If not, or after a throw, the bucket holds it all again.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool run(Compare& compare, std::size_t& budget) {
        detail::on_failure([&]() SIMD_QUICKHEAP_INLINE_LAMBDA { distribute(compare, budget); },
                           [&] { pause(); });
        if (unread_ != nullptr) [[unlikely]] {
            pause();
            return false;
        }
        source_.set_chain(upper_);
        source_.end_chore(pool_);
        return true;
    }

    const chain<T>& lower() const noexcept { return lower_; }

private:
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void distribute(Compare& compare, std::size_t& budget) {
        while (unread_pivot_ != nullptr) {
            const bool found = unread_->holds(unread_pivot_);
            if (!read<ties::down>(compare, *unread_pivot_, found ? unread_pivot_ : unread_->last,
                                  budget)) {
                return;
            }
            found ? pass_pivot() : next_block();
        }
        if (source_.sorted_count() != 0 && upper_.size() == 0) [[unlikely]] {
            skip_sorted();
        }
        while (unread_ != nullptr && read<ties::up>(compare, *pivot_slot_, unread_->last, budget)) {
            next_block();
        }
    }

    // False if the budget did not reach `end`.
    template <ties Ties, class Compare>
    SIMD_QUICKHEAP_INLINE bool read(Compare& compare, T& pivot, T* end, std::size_t& budget) {
        const std::size_t count = smaller(detail::length(unread_->first, end), budget);
        T* const last = unread_->first + count;
        budget -= count;
        // Blocks lie scattered, so the hardware cannot know what comes after this one.
        const block<T>* const next =
            detail::choose(unread_->next != nullptr, unread_->next, unread_);
        const std::uintptr_t ahead = address(next) - address(unread_);
        prefetch(address(next));
        for (;;) {
            Kernel::template split<Ties>(compare, pool_.memory(), pivot, unread_->first, last,
                                         *lower_.tail(), *upper_.tail(), ahead);
            if (unread_->first == last) return last == end;
            if (lower_.tail()->room() <= Pool::max_slack) lower_.extend(pool_);
            if (upper_.tail()->room() <= Pool::max_slack) upper_.extend(pool_);
        }
    }

    void next_block() noexcept { pool_.release(std::exchange(unread_, unread_->next)); }

    SIMD_QUICKHEAP_INLINE void pass_pivot() {
        pool_.memory().construct(pivot_slot_, std::move(*unread_pivot_));
        pool_.memory().destroy(unread_->first++);
        unread_pivot_ = nullptr;
        // From a sorted start, only a broken order has sent anything up.
        if (source_.sorted_count() != 0 && upper_.size() != 0) [[unlikely]] {
            source_.forget_sorted();
        }
    }

    // All from the pivot to the sorted mark belongs to the upper half, and becomes it where it
    // lies. What shares the mark's block moves to the empty half, and that is read next.
    SIMD_QUICKHEAP_RARE void skip_sorted() {
        Kernel::traits::took(path::sorted_start_skipped);
        block<T>* const marked = source_.sorted_block();
        T* const end = source_.sorted_end();
        const std::size_t unsorted = detail::length(end, marked->last);
        pool_.stock(unsorted);
        upper_.append_run(pool_, end, unsorted);
        pool_.memory().destroy(end, std::exchange(marked->last, end));
        upper_.tail()->next = std::exchange(marked->next, nullptr);
        if (marked == tail_) tail_ = upper_.tail();
        if (unread_->empty() && unread_ != marked) next_block();
        source_.mark(marked, end, source_.sorted_count() - lower_.size() - 1);
        upper_ = chain<T>(std::exchange(unread_, upper_.head()), marked, source_.sorted_count());
    }

    // Links the lower half, a pivot that has been passed, the upper half and the unread rest.
    // Kernels always leave a slot free for the pivot.
    SIMD_QUICKHEAP_RARE void pause() {
        const bool passed = unread_pivot_ == nullptr;
        lower_.tail()->next = upper_.head();
        upper_.tail()->next = unread_;
        source_.set_chain({lower_.head(), tail_, size_});
        const open_split<T> open{lower_.tail(), upper_.tail(), lower_.size() + (passed ? 1 : 0),
                                 upper_.size(), unread_pivot_};
        if (passed) {
            detail::on_failure(
                [&] { pool_.memory().relocate(lower_.tail()->last, pivot_slot_, 1); },
                [&] { pool_.memory().destroy(pivot_slot_); });
        }
        if (source_.is_busy()) {
            Kernel::traits::took(path::split_paused);
            source_.pause_split(open);
        } else {
            // After a throw in a short bucket, which cannot pay for the blocks of an open split.
            Kernel::traits::took(path::split_undone);
            source_.repair(pool_, source_.head());
        }
    }

    SIMD_QUICKHEAP_RARE void resume() {
        open_split<T> open = source_.split();
        unread_pivot_ = open.unread_pivot;
        if (unread_pivot_ == nullptr) {
            pool_.memory().construct(pivot_slot_, std::move(open.lower_tail->last[-1]));
            pool_.memory().destroy(--open.lower_tail->last);
            --open.lower_size;
        }
        lower_ = chain<T>(source_.head(), open.lower_tail, open.lower_size);
        upper_ = chain<T>(std::exchange(open.lower_tail->next, nullptr), open.upper_tail,
                          open.upper_size);
        unread_ = std::exchange(open.upper_tail->next, nullptr);
    }

    static std::uintptr_t address(const auto* at) noexcept {
        return reinterpret_cast<std::uintptr_t>(at);
    }

    Pool& pool_;
    bucket<T>& source_;
    chain<T> lower_;
    chain<T> upper_;
    block<T>* unread_;
    block<T>* tail_;    // of the unread rest
    std::size_t size_;  // of all three, and the pivot
    T* unread_pivot_;
    T* pivot_slot_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
