// Decides which bucket is split when, so that no call takes long.
//
// A refill splits the lowest bucket at once. It finds that short, because every few hundred calls a
// slice of work goes to the lowest bucket that is busy, or long beside all that pop before it.
// These are the splits that refills would make anyway, only sooner.
#pragma once

#include <cstddef>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/path.hpp"
#include "bucket.hpp"
#include "chain.hpp"
#include "layers.hpp"
#include "pivot_choice.hpp"
#include "split.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Allocator, class Kernel>
class splitting_layers : public layers<T, Allocator, Kernel> {
    using base = layers<T, Allocator, Kernel>;
    using geometry = typename Kernel::geometry;
    using traits = typename Kernel::traits;

public:
    using base::base;
    using base::bucket_of;
    using base::count;
    using base::pool;

    // Short refills come more often, and each brings a slice.
    static constexpr std::size_t refill_while_behind = 62;

    // Splits the lowest bucket until a refill can take from it: it is short, or it is sorted.
    // Returns whether it is sorted.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool split_until_ready(Compare& compare, std::size_t wanted) {
        for (;;) {
            const bucket<T>& source = this->lowest();
            if (source.known_sorted()) return true;
            if (base::fits(source, wanted)) return false;
            work_on(compare, count() - 1, unlimited);
        }
    }

    // Whether a bucket is waiting for slices.
    bool is_behind() const noexcept { return behind_; }

    // Before up to that many elements enter or leave the buckets. Keeps the lowest pivot.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void work_ahead(Compare& compare, std::size_t passing) {
        if (passing < leeway_) [[likely]] {
            leeway_ -= passing;
        } else {
            take_slice(compare);
        }
    }

    // For a call that takes linear time anyway.
    template <class Compare>
    void catch_up(Compare& compare) {
        do take_slice(compare);
        while (behind_);
    }

    // Makes room in the inbox.
    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void empty_inbox(Compare& compare) {
        if (this->waiting().first == nullptr) return this->waiting().use(*pool().acquire());
        work_ahead(compare, this->waiting().size());
        this->waiting().file(compare, *this);
    }

    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE void take_slice(Compare& compare) {
        std::size_t budget = geometry::tuning.slice;
        for (std::size_t layer = find_due(); behind_ && budget != 0; layer = find_due()) {
            traits::took(path::split_ahead);
            budget = work_on(compare, layer, budget);
        }
    }

private:
    // A bucket is due at this many times the elements below it. Each of their pops brings it over
    // 128 elements of slices. It needs 64 to get down to a short one, and the layers below log2 n.
    static constexpr std::size_t lead = 32;

    // The lowest layer that is busy or due. If there is none, notes how soon pops can make one due.
    std::size_t find_due() noexcept {
        std::size_t leeway = geometry::tuning.tick;
        std::size_t layer = count();
        for (std::size_t below = 0; leeway != 0 && layer-- != 0;
             below += bucket_of(layer).size() + 1) {
            const bucket<T>& each = bucket_of(layer);
            const std::size_t to_read =
                each.size() - each.sorted_count() + smaller(each.sorted_count(), short_span(each));
            if (each.is_busy()) {
                leeway = 0;
            } else if (to_read > geometry::tuning.max_unsplit) {
                leeway = smaller(leeway, below - smaller(below, to_read / lead));
            }
        }
        behind_ = leeway == 0;
        // Never so little that the push of a replace_top takes a second slice.
        leeway_ = behind_ ? geometry::tuning.tick : leeway + 1;
        return layer;
    }

    // One push can spoil a sorted bucket of any size. If the sorted start is longer than this, the
    // pivot is drawn from that many, and the split skips the others.
    static std::size_t short_span(const bucket<T>& source) noexcept {
        return source.size() - source.sorted_count() + geometry::least_skipped;
    }

    // Takes the next step towards splitting the layer's bucket. Returns what is left of the budget.
    template <class Compare>
    SIMD_QUICKHEAP_NOINLINE std::size_t work_on(Compare& compare, std::size_t layer,
                                                std::size_t budget) {
        bucket<T>& source = bucket_of(layer);
        if (source.is_at(chore::closing_gaps)) [[unlikely]] {
            traits::took(path::gap_closed_later);
            source.go_on_closing(pool(), budget);
            return budget;
        }
        if (!source.is_busy() && source.check_sorted(compare, budget)) return budget;
        if (!this->has_room()) [[unlikely]] {
            this->make_room(0);
            return 0;
        }
        const unsigned bad_splits = source.bad_splits();
        // One bad split is bad luck, and a guaranteed pivot costs as much as dozens of splits.
        const bool guaranteed =
            bad_splits >= 2 && !source.is_busy() && source.size() >= geometry::tuning.min_lopsided;
        T* pivot = nullptr;
        if (guaranteed) [[unlikely]] {
            traits::took(path::guaranteed_pivot);
            source.forget_sorted();
            pivot = guaranteed_pivot<T, Compare>::find(compare, source);
            // No slices, in between which pushes could make its split look lopsided.
            budget = source.size();
        } else if (!source.is_at(chore::splitting)) [[likely]] {
            pivot = sample(compare, source);
            if (pivot == nullptr) [[unlikely]] {
                traits::took(path::sampling_paused);
                return 0;
            }
        }
        const auto rank = geometry::keys::rank(pivot != nullptr ? *pivot : source.split().pivot());
        splitter<T, Kernel, typename base::pool_type> halves(pool(), source, pivot,
                                                             this->pivots() + count());
        if (halves.run(compare, budget)) [[likely]] {
            this->add_below(layer, halves.lower(), rank);
            judge(bucket_of(layer + 1), source, bad_splits, guaranteed);
        }
        return budget;
    }

    // Null if that takes another slice.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE T* sample(Compare& compare, bucket<T>& source) {
        if (!source.is_busy()) [[likely]] {
            const bool skips = source.sorted_count() > short_span(source);
            const std::size_t span = skips ? short_span(source) : source.size();
            if (!skips) source.forget_sorted();
            if (source.size() <= geometry::tuning.max_unsplit) [[likely]] {
                return sampler_.at_once(compare, source, span);
            }
            source.start_sampling(pool(), span);
        }
        return sampler_.go_on(compare, source.sample(), geometry::tuning.slice / 64 + 1);
    }

    // Notes a lopsided split, after that many before it. One that has skipped is so on purpose.
    SIMD_QUICKHEAP_INLINE static void judge(bucket<T>& lower, bucket<T>& upper, unsigned bad_splits,
                                            bool guaranteed) noexcept {
        upper.set_bad_splits(0);
        const std::size_t lesser = smaller(lower.size(), upper.size());
        const std::size_t greater = larger(lower.size(), upper.size());
        if (greater > 15 * lesser && greater >= geometry::tuning.min_lopsided &&
            upper.sorted_count() == 0) [[unlikely]] {
            bucket<T>& heavy = greater == lower.size() ? lower : upper;
            heavy.set_bad_splits(bad_splits + 1);
            // Only a broken order defeats a guaranteed pivot. Any pop order will do then, but
            // more such splits would take quadratic time.
            if (guaranteed && greater > 64 * (lesser + 1)) heavy.mark_sorted();
        }
    }

    pivot_sampler sampler_;
    std::size_t leeway_ = 0;  // how many elements may pass before the layers need a look
    bool behind_ = false;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
