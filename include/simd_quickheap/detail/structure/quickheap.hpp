// The algorithm: a quicksort that runs only as far as the next pop needs.
//
//     layer 0     pivot | block -> block -> block -> block      pops last
//     layer 1     pivot | block -> block
//     layer 2     pivot | block
//     front       a short sorted array                          pops first
//
// A layer is a pivot and a bucket of the elements that pop between it and the pivot above. A push
// goes to its layer or, below every pivot, into the front. A full front spills into a new layer.
// A pop takes the front's first element. Before it takes the last, it partitions the lowest bucket
// until that is short, and sorts it into the front.
//
// Invariant: the front pops before the layers, and is empty only when the queue is. Equivalent
// elements lie in pop order: front before layers, lower layer before upper, pivot before bucket,
// and left to right. That is why ties pop in push order.
#pragma once

#include "front.hpp"
#include "layers.hpp"
#include "partition.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each call is handed the comparator. T may be incomplete where this class is named, so only the
// bodies of members look into the kernel.
template <class T, class Compare, class Allocator, class Traits, class Sweeper = no_sweeper>
class quickheap {
public:
    using kernel_type = kernel_for<T, Compare, Traits>;
    using front_type = detail::front<T, Compare, Allocator, kernel_type, least_crowded<Traits>>;
    using layers_type = detail::layers<T, Compare, Allocator, Traits, Sweeper>;

    explicit quickheap(const Allocator& allocator) noexcept : front_(allocator) {}

    front_type& front() noexcept { return front_; }
    const front_type& front() const noexcept { return front_; }
    layers_type& layers() noexcept { return layers_; }
    const layers_type& layers() const noexcept { return layers_; }

    // Must come before the first push to the layers. No call allocates up to `total` elements.
    void reserve(std::size_t total) {
        front_.ensure_capacity(kernel_type::geometry::front_capacity);
        layers_.reserve(front_.memory(), total);
    }

    // Pushing. Each of these moves from the element, which must not be the queue's own.

    SIMD_QUICKHEAP_INLINE void push(Compare& compare, T& element) {
        while (!try_push_to_layer(compare, element)) {
            if (front_.has_room_before()) [[likely]] {
                if (!front_.try_push_top(compare, element)) front_.insert(compare, element);
                return;
            }
            spill(compare);
        }
    }

    // False, and no change, if the element pops before every pivot.
    SIMD_QUICKHEAP_INLINE bool try_push_to_layer(Compare& compare, T& element) {
        if (layers_.empty() || layers_.table().precedes_pivots(compare, element)) return false;
        if constexpr (tuning::buffers_pushes) {
            if (layers_.buffer().is_full()) [[unlikely]] {
                make_room_in_buffer(compare);
            }
            layers_.buffer().add(element);
        } else {
            work_ahead(compare, 1);
            layers_.table().push(compare, element);
        }
        layers_.note_added(1);
        return true;
    }

    // Moves all but the first few elements of a full front to the layers.
    SIMD_QUICKHEAP_NOINLINE void spill(Compare& compare) {
        work_ahead(compare, front_.size());
        layers_.add_sorted(front_.begin() + tuning::kept_by_spill, front_.end());
        front_.keep_first(tuning::kept_by_spill);
    }

    // Popping. The caller refills a front that has only the top, and then drops the top from the
    // front. So all that can throw comes before an element leaves. A refill never compares the top.

    SIMD_QUICKHEAP_NOINLINE void refill(Compare& compare, bool may_work_ahead = true) {
        static_assert(kernel<kernel_type, element_memory<T, Allocator>>);
        SIMD_QUICKHEAP_ASSERT(front_.size() == 1 && !layers_.empty());
        std::size_t wanted = kernel_type::max_sorted();
        const std::size_t passing = wanted + layers_.buffer().elements().size();
        layers_.flush(compare);
        if (layers_.size() > tuning::short_bucket && may_work_ahead) {
            work_ahead(compare, is_behind() ? unlimited : passing);
            if (is_behind()) wanted = smaller(wanted, tuning::refill_while_behind);
        }
        auto& table = layers_.table();
        while (!table.lowest().is_sorted() && !table.lowest().is_one_run_within(wanted))
            work_on(compare, table.count() - 1, unlimited);

        const block<T>& head = *table.lowest().elements().head();
        std::size_t count = head.size();
        if (table.lowest().is_one_run_within(wanted)) {
            alignas(line_bytes) std::array<std::int32_t, kernel_type::geometry::sort_width> order;
            const bool is_sorted = table.lowest().is_sorted();
            if (!is_sorted)
                kernel_type::sort(compare, head.first, count, table.pivots(), order.data());
            front_.refill(table.lowest_pivot(), head.first, count,
                          is_sorted ? nullptr : order.data());
            table.discard_lowest();
        } else {
            // A long sorted bucket gives its first elements, and the next becomes its pivot.
            Traits::took("refill_in_part");
            count = smaller(wanted, count - 1);
            const auto sort_key = kernel_type::geometry::keys::sort_key(head.first[count]);
            front_.refill(table.lowest_pivot(), head.first, count, nullptr);
            table.replace_pivot(table.count() - 1, head.first[count], sort_key);
            table.lowest().drop_sorted(table.pool(), count + 1);
        }
        layers_.note_removed(count + 1);
    }

    // Partitioning ahead of need: see schedule.hpp.

    bool is_behind() const noexcept { return layers_.schedule().is_behind(); }

    // Call before up to `passing` elements enter or leave the layers. Never changes the lowest
    // pivot.
    SIMD_QUICKHEAP_INLINE void work_ahead(Compare& compare, std::size_t passing) {
        if (layers_.schedule().needs_slice(passing)) [[unlikely]] {
            take_slice(compare);
        }
    }

    // Does all work that is due, for a call that takes linear time anyway.
    void catch_up(Compare& compare) {
        do take_slice(compare);
        while (is_behind());
    }

private:
    using tuning = tuning_for<kernel_type>;

    SIMD_QUICKHEAP_NOINLINE void make_room_in_buffer(Compare& compare) {
        if (!layers_.buffer().has_block()) return layers_.buffer().take_block(layers_.table());
        work_ahead(compare, layers_.buffer().elements().size());
        layers_.flush(compare);
    }

    SIMD_QUICKHEAP_NOINLINE void take_slice(Compare& compare) {
        const auto load_of = [&](std::size_t layer) { return layers_.table().load_of(layer); };
        for (std::size_t budget = tuning::slice;;) {
            const std::size_t due = layers_.schedule().find_due(layers_.table().count(), load_of);
            if (!is_behind() || budget == 0) return;
            Traits::took("partition_ahead");
            budget = work_on(compare, due, budget);
        }
    }

    // Takes the next step towards partitioning a layer's bucket, and reads no more elements than
    // the budget allows. Returns what is left of the budget.
    SIMD_QUICKHEAP_NOINLINE std::size_t work_on(Compare& compare, std::size_t layer,
                                                std::size_t budget) {
        auto& table = layers_.table();
        bucket<T>& source = table.bucket_of(layer);
        if (table.sweeper().try_sweep(layers_, source, budget)) return budget;
        if (source.is_at(pending_work::closing_gaps)) [[unlikely]] {
            Traits::took("gap_closed_later");
            budget -= smaller(budget, source.next_gap().capacity());
            source.close_gap(table.pool());
            return budget;
        }
        if (!source.is_busy() && !source.is_sorted()) {
            // Under a broken order the bucket pops as it lies. A sorted one needs no partition.
            if (source.streak().is_order_broken(source.size())) source.mark_sorted();
            if (source.extend_prefix(compare, budget)) return budget;
        }
        if (table.has_room()) [[likely]] {
            return partition(compare, layer, budget);
        }
        table.make_room(0);
        return 0;
    }

    // Starts or resumes a partition. Once it is complete, its lower half is a new layer.
    std::size_t partition(Compare& compare, std::size_t layer, std::size_t budget) {
        auto& table = layers_.table();
        bucket<T>& source = table.bucket_of(layer);
        T* pivot = nullptr;
        if (!source.is_at(pending_work::partitioning)) [[likely]] {
            pivot = detail::choose_pivot<kernel_type>(compare, layers_.sampler(), table.pool(),
                                                      source, budget);
            if (pivot == nullptr) return Traits::took("sampling_paused"), 0;
        }
        const auto sort_key = kernel_type::geometry::keys::sort_key(
            pivot != nullptr ? *pivot : source.partition().pivot());
        partitioner<T, Compare, kernel_type, block_pool<T, Allocator, kernel_type>> halves(
            table.pool(), source, pivot, table.spare_pivot());
        if (halves.run(compare, budget)) table.add_below(layer, halves.lower(), sort_key);
        return budget;
    }

    front_type front_;
    layers_type layers_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
