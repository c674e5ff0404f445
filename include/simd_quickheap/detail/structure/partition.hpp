// Partitions a bucket around one of its elements, at once or in slices.
//
// Both halves keep their order, and elements equivalent to the pivot stay on their side of it. That
// keeps ties first in, first out. Each block is recycled as soon as it has been read, so a
// partition needs only a few spare blocks.
//
// Invariant: each element is in the lower half, the upper half, the unread rest or the pivot's
// slot. When run() returns or throws, the partition is complete or the bucket holds them all again.
#pragma once

#include "bucket.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Picks the pivot for a bucket. Null if the sampling needs another slice.
template <class Kernel, class T, class Compare>
T* choose_pivot(Compare& compare, pivot_sampler& sampler, pool_of<T> auto& pool, bucket<T>& source,
                std::size_t& budget) {
    using tuning = tuning_for<Kernel>;
    const std::size_t size = source.size();
    sample_walk<T> walk;
    if (!source.is_busy()) [[likely]] {
        if (source.streak().template wants_guaranteed_pivot<tuning>(size)) [[unlikely]] {
            Kernel::traits::took("guaranteed_pivot");
            source.set_prefix({});
            // Not in slices: pushes between them could make the partition look lopsided.
            budget = size;
            return guaranteed_pivot<T, Compare>::find(compare, source.elements().head(), size);
        }
        // One push can spoil a sorted bucket of any size. If the sorted prefix is longer than this
        // span, the pivot is drawn from the span, and the partition skips the rest of the prefix.
        const std::size_t span = size - source.prefix().size + tuning::least_skipped(size);
        if (source.prefix().size <= span) source.set_prefix({});
        const std::size_t sampled = source.prefix().size != 0 ? span : size;
        const bool is_long = size > tuning::short_bucket;
        walk.at = source.elements().head();
        walk.parts = is_long ? tuning::parts_if_long : tuning::parts_if_short;
        walk.part_size =
            is_long ? sampled / tuning::parts_if_long : sampled / tuning::parts_if_short;
        walk.skipped = walk.taken = 0;
        if (is_long) {
            walk.samples = {};
            source.start_sampling(pool, walk);
        }
    }
    return sampler.from_blocks(
        compare, source.is_busy() ? source.sampling() : walk,
        source.is_busy() ? tuning::slice / tuning::block_visit_cost + 1 : unlimited);
}

// Lives for one slice.
template <class T, class Compare, class Kernel, class Pool>
class partitioner {
public:
    // Starts a partition around `pivot`, or resumes the paused one if that is null. A new pivot
    // lies within the sorted prefix, if there is one. `pivot_slot` is raw memory.
    partitioner(Pool& pool, bucket<T>& source, T* pivot, T* pivot_slot)
        : pool_(pool),
          source_(source),
          lower_(source.elements()),
          upper_(source.elements()),
          unread_(source.elements().head()),
          tail_(source.elements().tail()),
          size_(source.size()),
          unread_pivot_(pivot),
          pivot_slot_(pivot_slot) {
        if (pivot == nullptr) [[unlikely]] {
            resume();
        } else {
            pool.ensure_two_blocks();
            lower_ = block_list<T>(pool.acquire());
            upper_ = block_list<T>(pool.acquire());
        }
    }

    // True if the partition is complete: the bucket is the upper half, and the pivot is in its
    // slot.
    bool run(Compare& compare, std::size_t& budget) {
        detail::on_failure([&]() { distribute(compare, budget); }, [&] { pause(); });
        if (unread_ != nullptr) [[unlikely]] {
            pause();
            return false;
        }
        source_.end_partition(pool_, upper_);
        return true;
    }

    const block_list<T>& lower() const noexcept { return lower_; }

private:
    void distribute(Compare& compare, std::size_t& budget) {
        while (unread_ != nullptr) {
            if (source_.prefix().size != 0 && unread_pivot_ == nullptr && upper_.size() == 0)
                [[unlikely]] {
                skip_sorted_prefix();
            }
            const bool has_pivot = unread_->holds(unread_pivot_);
            if (!read_up_to(has_pivot ? unread_pivot_ : unread_->last, compare, budget)) return;
            has_pivot ? take_pivot() : release_block();
        }
    }

    // False if the budget ran out before `end`.
    bool read_up_to(T* end, Compare& compare, std::size_t& budget) {
        // Equivalents of the pivot go down while it is unread, and up afterwards.
        const ties side = unread_pivot_ != nullptr ? ties::down : ties::up;
        T& pivot = unread_pivot_ != nullptr ? *unread_pivot_ : *pivot_slot_;
        const std::size_t count = smaller(detail::length(unread_->first, end), budget);
        T* const last = unread_->first + count;
        budget -= count;
        // Blocks lie scattered, so the hardware cannot guess which memory is read next.
        const block<T>* const next =
            detail::choose(unread_->next != nullptr, unread_->next, unread_);
        const std::uintptr_t ahead = detail::address_of(next) - detail::address_of(unread_);
        prefetch(detail::address_of(next));
        for (;;) {
            Kernel::partition(compare, pool_.memory(), pivot, side, unread_->first, last,
                              *lower_.tail(), *upper_.tail(), ahead);
            if (unread_->first == last) return last == end;
            if (lower_.tail()->room() <= Pool::slack) lower_.extend(pool_);
            if (upper_.tail()->room() <= Pool::slack) upper_.extend(pool_);
        }
    }

    void release_block() noexcept { pool_.release(detail::exchange(unread_, unread_->next)); }

    void take_pivot() {
        pool_.memory().construct(pivot_slot_, std::move(*unread_pivot_));
        pool_.memory().destroy(unread_->first++);
        unread_pivot_ = nullptr;
        // Only under a broken order can part of a sorted prefix have gone up before the pivot.
        if (source_.prefix().size != 0 && upper_.size() != 0) [[unlikely]] {
            source_.set_prefix({});
        }
    }

    // The rest of the sorted prefix becomes the upper half without being read. Unsorted elements in
    // the prefix's last block move to a fresh block, where reading resumes.
    SIMD_QUICKHEAP_RARE void skip_sorted_prefix() {
        Kernel::traits::took("sorted_prefix_skipped");
        const auto [marked, end, sorted] = source_.prefix();
        const std::size_t unsorted = detail::length(end, marked->last);
        pool_.ensure_spare(unsorted);
        upper_.append_run(pool_, end, unsorted);
        pool_.memory().destroy(end, detail::exchange(marked->last, end));
        upper_.tail()->next = detail::exchange(marked->next, nullptr);
        if (marked == tail_) tail_ = upper_.tail();
        if (unread_->empty() && unread_ != marked) release_block();
        source_.set_prefix({marked, end, sorted - lower_.size() - 1});
        upper_ =
            block_list<T>(detail::exchange(unread_, upper_.head()), marked, source_.prefix().size);
    }

    // Links the lower half, the pivot if it has been read, the upper half and the unread rest into
    // one list. Kernels always leave a slot free for the pivot.
    SIMD_QUICKHEAP_RARE void pause() {
        const bool pivot_read = unread_pivot_ == nullptr;
        lower_.tail()->next = upper_.head();
        upper_.tail()->next = unread_;
        const block_list<T> relinked(lower_.head(), tail_, size_);
        // A short bucket gets here only by a throw, and cannot afford the blocks of a paused
        // partition.
        const bool undone = !source_.is_busy();
        if (undone) {
            Kernel::traits::took("partition_undone");
            source_.end_partition(pool_, relinked);
        } else {
            Kernel::traits::took("partition_paused");
            source_.pause_partition(
                relinked, {lower_.tail(), upper_.tail(), lower_.size() + (pivot_read ? 1 : 0),
                           upper_.size(), unread_pivot_});
        }
        if (pivot_read) {
            detail::on_failure(
                [&] { pool_.memory().relocate(lower_.tail()->last, pivot_slot_, 1); },
                [&] { pool_.memory().destroy(pivot_slot_); });
        }
        if (undone) source_.compact(pool_);
    }

    SIMD_QUICKHEAP_RARE void resume() {
        paused_partition<T> paused = source_.partition();
        unread_pivot_ = paused.unread_pivot;
        if (unread_pivot_ == nullptr) {
            pool_.memory().construct(pivot_slot_, std::move(paused.lower_tail->last[-1]));
            pool_.memory().destroy(--paused.lower_tail->last);
            --paused.lower_size;
        }
        lower_ = block_list<T>(unread_, paused.lower_tail, paused.lower_size);
        upper_ = block_list<T>(detail::exchange(paused.lower_tail->next, nullptr),
                               paused.upper_tail, paused.upper_size);
        unread_ = detail::exchange(paused.upper_tail->next, nullptr);
    }

    Pool& pool_;
    bucket<T>& source_;
    block_list<T> lower_;
    block_list<T> upper_;
    block<T>* unread_;
    block<T>* tail_;    // of the unread rest
    std::size_t size_;  // of both halves, the unread rest and the pivot
    T* unread_pivot_;
    T* pivot_slot_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
