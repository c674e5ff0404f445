// Drops the stale entries of a versioned_heap from its layers, before they can form a long row that
// a pop would have to pass.
//
// Each bucket has an estimate of its stale entries. A bucket that is mostly stale is due for a
// *sweep*, which closes its gaps from the head on and drops stale entries on the way. The schedule
// counts only live entries as pops, so an erasure earns slices of work as a pop does.
//
// An entry that is stale stays so, and the top is never asked about.
#pragma once

#include "../structure/layers.hpp"
#include "key_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Reached as Traits::changing_tuning, so that the tests can shrink these numbers.
struct changing_tuning {
    // One call in about this many reports which key it makes stale. A larger sample would cost
    // time, and a smaller one could miss a row long enough to stall.
    static constexpr std::uint32_t calls_per_sample = 32;
    // After this many changes of one id, its versions start again.
    static constexpr std::int32_t max_version = INT32_MAX;
    // The most ids in a winner tree, a power of four from 16 on. It keeps only half as many for
    // long, since past that the quickheap is as fast.
    static constexpr std::uint32_t max_tree = 1024;
};

template <class Traits>
struct stale_test {
    template <class Entry>
    bool operator()(const Entry& each) const noexcept {
        Traits::took("look_up_version");
        return queued->tags[each.id] != each.version;
    }

    const queued_ids* queued = nullptr;
};

template <class Entry, class Traits>
class sweeper {
    using bucket_type = bucket<Entry>;
    static constexpr std::size_t short_bucket = Traits::tuning::short_bucket;

public:
    stale_test<Traits> is_stale;

    // About `weight` entries have gone stale, and `key` is that of a random one among them. Raises
    // the estimate of each layer that may hold this key.
    template <class Table, class SortKey>
    void note_sample(const Table& table, const SortKey& key, std::size_t weight) noexcept {
        std::size_t layer = detail::first_where(
            table.count(), [&](std::size_t i) { return !(key < table.pivot_of(i).key); });
        for (; layer != table.count(); ++layer) {
            raise_estimate(table.bucket_of(layer), weight);
            if (table.pivot_of(layer).key < key) break;
        }
    }

    // Makes every bucket due for a sweep.
    template <class Table>
    void sweep_all_soon(const Table& table) noexcept {
        for (std::size_t layer = 0; layer < table.count(); ++layer) {
            tombstone_if_stale(table.pivot_of(layer));
            table.bucket_of(layer).set_stale_estimate(UINT32_MAX);
        }
    }

    // The rest is called by the layers.

    // Samples do not cover the front.
    void note_spill(bucket_type& target, const Entry* first, const Entry* last) noexcept {
        raise_estimate(target, count_stale(first, last));
    }

    // Either half may hold all the stale entries. In a short bucket that cannot make a call slow,
    // so there the halves share the estimate, which spares them needless sweeps.
    static void note_partition(bucket_type& lower, bucket_type& upper) noexcept {
        const std::size_t total = lower.size() + upper.size() + 1;
        if (total > short_bucket) return raise_estimate(lower, upper.stale_estimate());
        const std::size_t stale = smaller<std::size_t>(upper.stale_estimate(), total);
        raise_estimate(lower, stale * lower.size() / total);
        upper.set_stale_estimate(static_cast<std::uint32_t>(stale - lower.stale_estimate()));
    }

    // Samples can miss a pivot or a short bucket, and merges must not pile those up into a long
    // row.
    void note_merge(bucket_type& lower, Entry& pivot, const bucket_type& upper) noexcept {
        const std::uint64_t stale =
            careful_estimate(lower) + tombstone_if_stale(pivot) + careful_estimate(upper);
        lower.set_stale_estimate(0);
        raise_estimate(lower, stale);
    }

    // Even in a sorted bucket all stale entries may lie in one row, and each costs a lookup and a
    // move.
    static void adjust(layer_load& load, const bucket_type& each) noexcept {
        // The estimates of the lowest layers may be too low by about this many.
        constexpr std::size_t margin = short_bucket / 4;
        load.pops -= stale_in(each);
        load.work = larger(load.work, 2 * stale_in(each));
        if (load.work > short_bucket) load.work += Traits::tuning::lead * margin;
        load.is_busy |= is_mostly_stale(each);
    }

    // Starts or resumes a sweep. False if the bucket needs none.
    template <class Layers>
    bool try_sweep(Layers& layers, bucket_type& source, std::size_t& budget) noexcept {
        auto& pool = layers.table().pool();
        const auto sweep = [&](block<Entry>& each) {
            const std::size_t old_size = each.size();
            source.erase_in(pool, each, is_stale);
            layers.note_removed(old_size - each.size());
            budget -= smaller(budget, 2 * old_size + 1);
        };
        if (!source.is_busy() && is_mostly_stale(source)) {
            Traits::took("sweep_bucket");
            source.set_stale_estimate(0);
            source.start_closing_gaps(pool);
            sweep(source.next_gap());
        }
        if (!source.is_at(pending_work::closing_gaps)) return false;
        // A bucket that has become short must not stay busy.
        while (source.is_busy() && (budget != 0 || source.size() <= short_bucket)) {
            if (block<Entry>* const next = source.next_gap().next) sweep(*next);
            source.close_gap(pool);
        }
        return true;
    }

private:
    static std::size_t stale_in(const bucket_type& each) noexcept {
        return smaller<std::size_t>(each.stale_estimate(), each.size());
    }
    static bool is_mostly_stale(const bucket_type& each) noexcept {
        return 2 * stale_in(each) > each.size();
    }

    static void raise_estimate(bucket_type& each, std::uint64_t more) noexcept {
        const std::uint32_t old = each.stale_estimate();
        each.set_stale_estimate(
            old + static_cast<std::uint32_t>(smaller<std::uint64_t>(more, UINT32_MAX - old)));
    }

    std::size_t count_stale(const Entry* first, const Entry* last) const noexcept {
        std::size_t stale = 0;
        for (; first != last; ++first) stale += is_stale(*first);
        return stale;
    }

    // Counts in a short bucket. A merge gives up a running sweep, so that bucket stays due.
    std::uint64_t careful_estimate(const bucket_type& each) const noexcept {
        if (each.is_at(pending_work::closing_gaps) || each.stale_estimate() == UINT32_MAX)
            return UINT32_MAX;
        if (each.size() > short_bucket) return each.stale_estimate();
        std::size_t stale = 0;
        for (const block<Entry>* at = each.elements().head(); at != nullptr; at = at->next)
            stale += count_stale(at->first, at->last);
        return stale;
    }

    // No sweep drops a pivot. A version that no id ever has keeps it stale when its id's versions
    // start again.
    bool tombstone_if_stale(Entry& pivot) const noexcept {
        if (is_stale(pivot)) pivot.version = INT32_MIN;
        return pivot.version == INT32_MIN;
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
