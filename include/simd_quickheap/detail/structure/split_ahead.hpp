// Decides which bucket is split when, so that no call takes long.
//
// A refill splits the lowest bucket at once. It finds that bucket short, because every few hundred
// calls a slice of work goes to the lowest bucket that is due: busy, or long beside all elements
// that pop before it. Refills would make the same splits anyway, only later. A bucket is also due
// when most of it is stale, and its split then drops the stale elements.
//
// Invariant: unless is_behind(), no bucket can become due by length before `leeway_` more elements
// have entered or left. tests/interface/latency_test.cpp checks what follows from that.
#pragma once

#include <cstddef>

#include "../order/guaranteed_pivot.hpp"
#include "layer_table.hpp"
#include "pivot_sampler.hpp"
#include "split.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class T, class Compare, class Allocator, class Kernel, class Sieve>
class split_schedule {
    using table_type = layer_table<T, Allocator, Kernel>;
    using geometry = typename Kernel::geometry;
    using traits = typename Kernel::traits;
    static constexpr std::size_t max_unsplit = geometry::tuning.max_unsplit;

public:
    // Whether a bucket is waiting for slices.
    bool is_behind() const noexcept { return behind_; }

    // Counts elements that enter or leave the buckets. True if a slice must come first.
    SIMD_QUICKHEAP_INLINE bool needs_slice(std::size_t passing) noexcept {
        if (passing >= leeway_) [[unlikely]] {
            return true;
        }
        leeway_ -= passing;
        return false;
    }

    // Never changes the lowest pivot.
    SIMD_QUICKHEAP_NOINLINE void take_slice(Compare& compare, Sieve sieve, table_type& table) {
        for (std::size_t budget = geometry::tuning.slice;;) {
            const task due = find_due(table);
            if (!behind_ || budget == 0) return;
            traits::took(path::split_ahead);
            budget = work_on(compare, sieve, table, due, budget);
        }
    }

    // Splits the lowest bucket until it is sorted, or one run of at most `wanted` elements.
    SIMD_QUICKHEAP_INLINE void prepare_lowest(Compare& compare, Sieve sieve, table_type& table,
                                              std::size_t wanted) {
        while (!table.lowest().is_sorted() && !table.lowest().is_one_run_within(wanted)) {
            work_on(compare, sieve, table, {table.count() - 1, true}, unlimited);
        }
        if constexpr (sifts<Sieve>) {
            // Sorting stale elements would cost more than asking about all.
            if (!table.lowest().is_sorted() && stale_in(table.lowest()) != 0)
                table.lowest().erase_if(table.pool(), sieve);
        }
    }

    void check_invariant(const auto& audit) const {
        audit.that(leeway_ <= geometry::tuning.tick + 1, "the next slice is too far off");
    }

private:
    struct task {
        std::size_t layer;
        bool is_urgent;  // due by its length, so there is no time to read a long sorted prefix
    };

    // A bucket is due at this many times the elements below it. Each of their pops earns it over
    // 128 elements of slices. It needs 64 of those to become short, and the layers below log2 n.
    static constexpr std::size_t lead = 32;
    // Estimates of the stale elements in the lowest layers may be too low by about this many.
    static constexpr std::size_t estimate_margin = sifts<Sieve> ? max_unsplit / 4 : 0;
    // A split asks the sieve about each element once one in this many is thought to be stale.
    static constexpr std::size_t worth_sifting = 4;
    // A visit to a block while sampling is a cache miss, and costs about this much of a slice.
    static constexpr std::size_t block_visit_cost = 64;
    // A split is lopsided if one half is this many times the other. One such split is bad luck, and
    // a guaranteed pivot costs as much as dozens of splits, so it waits for two in a row.
    static constexpr std::size_t lopsided_ratio = 15;
    static constexpr unsigned tolerated_lopsided = 2;
    static constexpr unsigned order_is_broken = tolerated_lopsided + 1;
    // Twice the worst ratio that a guaranteed pivot allows.
    static constexpr std::size_t impossible_ratio = 64;

    static std::size_t stale_in(const bucket<T>& source) noexcept {
        return sifts<Sieve> ? smaller(source.suspected(), source.size()) : 0;
    }
    static bool is_mostly_stale(const bucket<T>& source) noexcept {
        return 2 * stale_in(source) > source.size();
    }

    // One push can spoil a sorted bucket of any size. If the sorted prefix is longer than this
    // span, the pivot is drawn from the span, and the split skips the rest of the prefix.
    static std::size_t short_span(const bucket<T>& source) noexcept {
        return source.size() - source.prefix().size + geometry::least_skipped(source.size());
    }

    // The most that a refill could have to read of this bucket. Even in a sorted prefix, all stale
    // elements may lie in one row, and each costs a lookup and a move.
    static std::size_t work_in(const bucket<T>& source) noexcept {
        const std::size_t sorted = source.prefix().size;
        return larger(source.size() - sorted + smaller(sorted, short_span(source)),
                      2 * stale_in(source));
    }

    // Finds the lowest bucket that is due. If none is, notes how soon pops can make one due.
    task find_due(const table_type& table) noexcept {
        std::size_t leeway = geometry::tuning.tick;
        task due{table.count(), false};
        for (std::size_t below = 0; leeway != 0 && due.layer-- != 0;) {
            const bucket<T>& each = table.bucket_of(due.layer);
            if (const std::size_t work = work_in(each); work > max_unsplit) {
                leeway = smaller(leeway, below - smaller(below, work / lead + estimate_margin));
            }
            due.is_urgent = leeway == 0;
            if (each.is_busy() || is_mostly_stale(each)) leeway = 0;
            below += each.size() - stale_in(each) + 1;
        }
        behind_ = leeway == 0;
        // The extra one keeps the push within a replace_top from taking a second slice.
        leeway_ = behind_ ? geometry::tuning.tick : leeway + 1;
        return due;
    }

    // Takes the next step towards splitting a bucket. Returns what is left of the budget.
    SIMD_QUICKHEAP_NOINLINE std::size_t work_on(Compare& compare, Sieve sieve, table_type& table,
                                                task due, std::size_t budget) {
        bucket<T>& source = table.bucket_of(due.layer);
        if (source.is_at(chore::closing_gaps)) [[unlikely]] {
            traits::took(path::gap_closed_later);
            source.close_gaps(table.pool(), budget);
            return budget;
        }
        if constexpr (sifts<Sieve>) {
            if (source.size() <= max_unsplit && is_mostly_stale(source)) {
                traits::took(path::sweep_in_place);
                budget -= smaller(budget, 2 * source.size());
                source.erase_if(table.pool(), sieve);
                source.acquit();
                return budget;
            }
        }
        if (!source.is_busy() && !source.is_sorted()) {
            if (source.lopsided_splits() == order_is_broken) [[unlikely]] {
                source.mark_sorted();
            }
            if (source.extend_prefix(compare, budget)) return budget;
        }
        if (!table.has_room()) [[unlikely]] {
            table.make_room(0);
            return 0;
        }
        if (sifts<Sieve> && !due.is_urgent && !source.is_busy()) source.set_prefix({});
        return split(compare, sieve, table, due.layer, budget);
    }

    SIMD_QUICKHEAP_INLINE std::size_t split(Compare& compare, Sieve sieve, table_type& table,
                                            std::size_t layer, std::size_t budget) {
        bucket<T>& source = table.bucket_of(layer);
        const unsigned lopsided = source.lopsided_splits();
        const bool guaranteed = lopsided >= tolerated_lopsided && !source.is_busy() &&
                                source.size() >= geometry::tuning.min_lopsided;
        T* pivot = nullptr;
        if (guaranteed) [[unlikely]] {
            traits::took(path::guaranteed_pivot);
            source.set_prefix({});
            pivot = guaranteed_pivot<T, Compare, block<T>>::find(compare, source.elements().head(),
                                                                 source.size());
            // Not in slices: pushes between them could make the split look lopsided.
            budget = source.size();
        } else if (!source.is_at(chore::splitting)) [[likely]] {
            pivot = sample_pivot(compare, table, source);
            if (pivot == nullptr) [[unlikely]] {
                traits::took(path::sampling_paused);
                return 0;
            }
        }
        const auto rank = geometry::keys::rank(pivot != nullptr ? *pivot : source.split().pivot());
        splitter<T, Kernel, typename table_type::pool_type, Sieve> halves(
            table.pool(), sieve, source, pivot, table.spare_pivot());
        if (sifts<Sieve> && source.is_at(chore::sampling) && source.prefix().size == 0 &&
            worth_sifting * stale_in(source) > source.size()) {
            traits::took(path::sweep_by_split);
            source.start_sweep();
        }
        const bool sweeps = sifts<Sieve> && source.is_sweeping();
        if (!halves.run(compare, budget)) [[unlikely]] {
            return budget;
        }
        table.add_below(layer, halves.lower(), rank);
        source.set_lopsided_splits(0);
        if constexpr (sifts<Sieve>) {
            if (sweeps || is_mostly_stale(source)) sieve.bury(table.pivot_of(layer));
            share_suspicion(table.bucket_of(layer + 1), source);
        }
        // Dropping stale elements, or skipping a prefix, makes a good pivot look bad.
        if (!sweeps && source.prefix().size == 0)
            record_balance(table.bucket_of(layer + 1), source, lopsided, guaranteed);
        return budget;
    }

    // Null if the sampling needs another slice.
    SIMD_QUICKHEAP_INLINE T* sample_pivot(Compare& compare, table_type& table, bucket<T>& source) {
        if (!source.is_busy()) [[likely]] {
            const bool skips = source.prefix().size > short_span(source);
            const std::size_t span = skips ? short_span(source) : source.size();
            if (!skips) source.set_prefix({});
            if (source.size() <= max_unsplit) [[likely]] {
                return sampler_.at_once(compare, source.elements(), span);
            }
            source.start_sampling(table.pool(), span);
        }
        return sampler_.resume(compare, source.sampling(),
                               geometry::tuning.slice / block_visit_cost + 1);
    }

    // Either half may hold all the stale elements. In a short bucket that cannot make a call slow,
    // so there the halves share the estimate, which spares them needless sweeps.
    static void share_suspicion(bucket<T>& lower, bucket<T>& upper) noexcept {
        const std::size_t total = lower.size() + upper.size() + 1;
        if (total > max_unsplit) return lower.suspect(upper.suspected());
        const std::size_t stale = smaller(upper.suspected(), total);
        lower.suspect(stale * lower.size() / total);
        upper.acquit();
        upper.suspect(stale - lower.suspected());
    }

    // Counts lopsided splits in a row. `earlier` came before this one.
    SIMD_QUICKHEAP_INLINE static void record_balance(bucket<T>& lower, bucket<T>& upper,
                                                     unsigned earlier, bool guaranteed) noexcept {
        const std::size_t lesser = smaller(lower.size(), upper.size());
        const std::size_t greater = larger(lower.size(), upper.size());
        if (greater > lopsided_ratio * lesser && greater >= geometry::tuning.min_lopsided)
            [[unlikely]] {
            // Only a broken order defeats a guaranteed pivot. Any pop order is allowed then, and
            // more such splits would take quadratic time. So the bucket counts as sorted from now
            // on, also after pushes.
            const bool is_broken = guaranteed && greater > impossible_ratio * (lesser + 1);
            (greater == lower.size() ? lower : upper)
                .set_lopsided_splits(is_broken ? order_is_broken
                                               : smaller(earlier + 1, tolerated_lopsided));
        }
    }

    pivot_sampler sampler_;
    std::size_t leeway_ = 0;
    bool behind_ = false;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
