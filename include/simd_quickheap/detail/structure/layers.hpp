// All elements that pop after the front: the layers, the inbox, and the schedule of their splits.
//
// Invariant: size() counts the elements of table and inbox. If there is any, there is a layer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#include "inbox.hpp"
#include "iterator.hpp"
#include "split_ahead.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The next elements to pop after the front: a pivot, and the start of its bucket.
template <class T, class Rank>
struct lowest_run {
    T* pivot;
    T* first;
    std::size_t count;
    bool is_sorted;
    bool is_whole;   // if not, first[count] becomes the layer's pivot
    Rank next_rank;  // of that new pivot
};

// Small queues never need layers, so all but the size is allocated on first use.
template <class T, class Compare, class Allocator, class Kernel, class Sieve>
class layers {
public:
    layers() = default;
    layers(const layers&) = delete;
    layers& operator=(const layers&) = delete;
    ~layers() { reset(); }

    bool empty() const noexcept { return size_ == 0; }
    std::size_t size() const noexcept { return size_; }
    bool is_allocated() const noexcept { return parts_ != nullptr; }
    bool owns(const T* element) const noexcept { return !empty() && parts_->table.owns(element); }

    // Pushing.

    // Moves from the element. False, and no change, if it pops before every pivot.
    SIMD_QUICKHEAP_INLINE bool try_push(Compare& compare, Sieve sieve, T& element) {
        if (empty()) return false;
        using keys = typename Kernel::geometry::keys;
        auto& table = parts_->table;
        const auto rank = keys::rank(element);
        if constexpr (keys::reach != rank_reach::leading) {
            if (Kernel::precedes_pivots(compare, element, rank, table.pivots())) return false;
        } else if (const auto lowest = table.pivots().ranks[table.count() - 1]; rank <= lowest) {
            if (rank < lowest || wins_tie<passed<T>>(compare, detail::pass(element), rank))
                return false;
        }
        if constexpr (Kernel::geometry::has_inbox) {
            auto& waiting = parts_->waiting;
            if (waiting.is_full()) [[unlikely]] {
                make_room_in_inbox(compare, sieve);
            }
            waiting.add(element);
        } else {
            work_ahead(compare, sieve, 1);
            const std::size_t layer =
                table.count() == 1
                    ? 0
                    : Kernel::count_later_pivots(compare, element, rank, table.pivots());
            table.bucket_of(layer).append(table.pool(), element);
        }
        ++size_;
        return true;
    }

    // Copies elements from the start of a range while the inbox can take them. Returns how many.
    SIMD_QUICKHEAP_INLINE std::size_t try_push_range(Compare& compare, T* first,
                                                     std::size_t count) {
        if (empty()) return 0;
        const auto pivots = parts_->table.pivots();
        const std::size_t most = smaller(count, parts_->waiting.elements().room());
        std::size_t taken = 0;
        while (taken != most &&
               !Kernel::precedes_pivots(compare, first[taken],
                                        Kernel::geometry::keys::rank(first[taken]), pivots)) {
            ++taken;
        }
        parts_->waiting.add_run(parts_->table.memory(), first, taken);
        size_ += taken;
        return taken;
    }

    // Makes a new lowest layer of a range, in which `pivot` pops first. Moves from the elements.
    SIMD_QUICKHEAP_NOINLINE void add_layer(Sieve sieve, T* first, T* pivot, T* last) {
        SIMD_QUICKHEAP_ASSERT(is_allocated() && first <= pivot && pivot < last);
        auto& table = parts_->table;
        const std::size_t count = detail::length(first, last);
        std::size_t stale = 0;
        if constexpr (sifts<Sieve>) stale = count_stale(sieve, first, last);
        if (!table.has_room()) table.make_room(count + parts_->waiting.elements().size());
        const auto rank = Kernel::geometry::keys::rank(*pivot);
        table.pool().ensure_spare(count);
        table.add_lowest(*pivot, rank);
        table.lowest().append_run(table.pool(), first, detail::length(first, pivot));
        table.lowest().append_run(table.pool(), pivot + 1, detail::length(pivot + 1, last));
        if (stale != 0) table.lowest().suspect(stale);
        size_ += count;
    }

    // The same for a sorted range. If the lowest layer is sorted too, the range lengthens it, so
    // that falling keys make a single layer and need no joins.
    void add_sorted(Sieve sieve, T* first, T* last) {
        // A shorter layer may be sorted by chance.
        constexpr std::size_t least_lengthened = Kernel::geometry::max_refill / 2;
        auto& table = parts_->table;
        if (empty() || !table.lowest().is_sorted() || table.lowest().size() < least_lengthened) {
            add_layer(sieve, first, first, last);
            return table.lowest().mark_sorted();
        }
        Kernel::traits::took(path::spill_onto_sorted);
        const auto rank = Kernel::geometry::keys::rank(*first);
        table.pool().ensure_spare(detail::length(first, last));
        if constexpr (sifts<Sieve>) table.lowest().suspect(count_stale(sieve, first, last));
        table.lowest().prepend_sorted(table.pool(), std::addressof(lowest_pivot()), 1);
        table.lowest().prepend_sorted(table.pool(), first + 1, detail::length(first + 1, last));
        table.replace_pivot(table.count() - 1, *first, rank);
        size_ += detail::length(first, last);
    }

    // Call before up to `passing` elements enter or leave.
    SIMD_QUICKHEAP_INLINE void work_ahead(Compare& compare, Sieve sieve, std::size_t passing) {
        if (parts_->schedule.needs_slice(passing)) [[unlikely]] {
            while_sifting([&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                parts_->schedule.take_slice(compare, sieve, parts_->table);
            });
        }
    }

    // Does all work that is due, for a call that takes linear time anyway.
    void catch_up(Compare& compare, Sieve sieve) {
        do work_ahead(compare, sieve, unlimited);
        while (is_behind());
    }

    // Popping: peek_lowest() does all that can throw, and drop_lowest() removes what it showed.

    // Shows a pivot and up to `wanted` more elements. Unless they lie sorted, writes their indices
    // to `order` in pop order.
    SIMD_QUICKHEAP_INLINE auto peek_lowest(Compare& compare, Sieve sieve, std::size_t wanted,
                                           bool may_take_slice, std::int32_t* order) {
        SIMD_QUICKHEAP_ASSERT(!empty());
        auto& table = parts_->table;
        const std::size_t passing = wanted + parts_->waiting.elements().size();
        file_inbox(compare);
        if (size_ > Kernel::geometry::tuning.max_unsplit && may_take_slice) {
            work_ahead(compare, sieve, is_behind() ? unlimited : passing);
            if (is_behind()) wanted = smaller(wanted, refill_while_behind);
        }
        while_sifting([&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            parts_->schedule.prepare_lowest(compare, sieve, table, wanted);
        });
        const bucket<T>& source = table.lowest();
        const block<T>& head = *source.elements().head();
        lowest_run<T, typename Kernel::rank_type> next{
            std::addressof(lowest_pivot()),   head.first, head.size(), source.is_sorted(),
            source.is_one_run_within(wanted), 0};
        if (!next.is_whole) {
            next.count = smaller(wanted, head.size() - 1);
            next.next_rank = Kernel::geometry::keys::rank(next.first[next.count]);
        }
        if (!next.is_sorted) Kernel::sort(compare, next.first, next.count, table.pivots(), order);
        return next;
    }

    SIMD_QUICKHEAP_INLINE void drop_lowest([[maybe_unused]] Sieve sieve, const auto& shown) {
        auto& table = parts_->table;
        size_ -= shown.count + 1;
        if (shown.is_whole) return table.discard_lowest();
        Kernel::traits::took(path::refill_in_part);
        table.replace_pivot(table.count() - 1, shown.first[shown.count], shown.next_rank);
        if constexpr (sifts<Sieve>) sieve.bury(lowest_pivot());
        table.lowest().drop_sorted(table.pool(), shown.count + 1);
    }

    // Erasing.

    // Asks about every element but the lowest pivot. Call catch_up() afterwards.
    void erase_if(auto& condemns) {
        auto& table = parts_->table;
        const auto erase = [&] {
            parts_->waiting.erase_if(table.memory(), condemns);
            for (std::size_t layer = 0; layer < table.count(); ++layer)
                table.bucket_of(layer).erase_if(table.pool(), condemns);
            // From the bottom up, so that no bucket is moved twice.
            for (std::size_t layer = table.count() - 1; layer-- > 0;) {
                if (condemns(table.pivot_of(layer))) table.join_downwards(layer, false);
            }
        };
        detail::and_finally(erase, [&] { size_ = count_elements(); });
    }

    // If the lowest pivot is condemned, moves `stand_in` over it and returns true.
    bool erase_lowest_pivot_if(auto& condemns, T& stand_in) {
        const auto rank = Kernel::geometry::keys::rank(stand_in);
        if (!condemns(lowest_pivot())) return false;
        parts_->table.replace_pivot(parts_->table.count() - 1, stand_in, rank);
        return true;
    }

    // Stale elements: see sieve.hpp.

    bool is_behind() const noexcept { return parts_->schedule.is_behind(); }

    // Adds to the estimate of each layer that may hold an equivalent of the sample.
    void suspect(Compare& compare, T& sample, std::size_t weight) {
        auto& table = parts_->table;
        table.note_stale(weight);
        std::size_t layer = detail::first_where(table.count(), [&](std::size_t i) {
            return !detail::before(compare, sample, table.pivot_of(i));
        });
        for (; layer != table.count(); ++layer) {
            table.bucket_of(layer).suspect(weight);
            if (detail::before(compare, table.pivot_of(layer), sample)) break;
        }
    }

    // Makes every bucket due for a sweep.
    void suspect_all(Compare& compare, Sieve sieve) {
        file_inbox(compare);
        for (std::size_t layer = 0; layer < parts_->table.count(); ++layer) {
            sieve.bury(parts_->table.pivot_of(layer));
            parts_->table.bucket_of(layer).suspect(unlimited);
        }
    }

    // Walking, memory and copies.

    // An iterator that walks the run [first, last), and then these elements.
    const_iterator<T> begin_after(const T* first, const T* last) const noexcept {
        if (empty()) return {first, last};
        const auto& table = parts_->table;
        return {first,
                last,
                table.pivots().elements,
                std::addressof(table.bucket_of(0)),
                table.count(),
                std::addressof(parts_->waiting.elements())};
    }

    // A queue that has shrunk may have more layers than a copy of it can afford.
    bool suits_a_copy_of(std::size_t elements) const noexcept {
        return parts_->table.count() <= affordable_layers<T, typename Kernel::geometry>(elements);
    }

    SIMD_QUICKHEAP_NOINLINE void allocate(element_memory<T, Allocator>& memory,
                                          std::size_t reserved) {
        SIMD_QUICKHEAP_ASSERT(!is_allocated());
        parts_ = ::new (memory.allocate(sizeof(parts))) parts(memory.allocator());
        if (reserved != 0) detail::on_failure([&] { reserve(reserved); }, [&] { reset(); });
    }

    void reserve(std::size_t total) { parts_->table.reserve(total); }

    // Copies if Element is const, and moves otherwise. After a throw, only reset() may follow.
    template <class Element>
    void fill_from(const layers& source) {
        SIMD_QUICKHEAP_ASSERT(is_allocated() && empty());
        parts_->table.template fill_from<Element>(source.parts_->table);
        if constexpr (Kernel::geometry::has_inbox) {
            parts_->waiting.template fill_from<Element>(parts_->table.pool(),
                                                        source.parts_->waiting);
        }
        size_ = source.size_;
    }

    void take(layers& other) noexcept {
        SIMD_QUICKHEAP_ASSERT(!is_allocated());
        parts_ = std::exchange(other.parts_, nullptr);
        size_ = std::exchange(other.size_, 0);
    }

    void clear() noexcept {
        size_ = 0;
        if (!is_allocated()) return;
        parts_->table.clear();
        parts_->waiting.clear();
    }

    void reset() noexcept {
        size_ = 0;
        if (!is_allocated()) return;
        auto memory = parts_->table.memory();
        parts_->~parts();
        memory.deallocate(std::exchange(parts_, nullptr));
    }

    // `last_in_front` pops before all of these elements.
    void check_invariant(const auto& audit, const T* last_in_front) const {
        if (!is_allocated()) return audit.that(empty(), "the layers are miscounted");
        audit.that(size_ == count_elements(), "the layers are miscounted");
        parts_->table.check_invariant(audit, parts_->waiting.has_block());
        parts_->waiting.check_invariant(audit, parts_->table);
        parts_->schedule.check_invariant(audit);
        audit.that(empty() || audit.in_order(*last_in_front, lowest_pivot()),
                   "a pivot overtakes the front");
    }

private:
    friend inspector;

    struct parts {
        explicit parts(const Allocator& allocator) noexcept : table(allocator) {}

        inbox<T, Kernel> waiting;
        layer_table<T, Allocator, Kernel> table;
        split_schedule<T, Compare, Allocator, Kernel, Sieve> schedule;
    };

    // Each refill brings a slice while the schedule is behind, so shorter refills catch up sooner.
    static constexpr std::size_t refill_while_behind = 62;

    T& lowest_pivot() const noexcept { return parts_->table.pivot_of(parts_->table.count() - 1); }

    std::size_t count_elements() const noexcept {
        return parts_->table.count_elements() + parts_->waiting.elements().size();
    }

    // For an element with the lowest pivot's rank. A call keeps a push small enough to inline.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE bool wins_tie(Compare& compare, Element element, auto rank) {
        return Kernel::precedes_pivots(compare, element, rank, parts_->table.pivots());
    }

    SIMD_QUICKHEAP_NOINLINE void make_room_in_inbox(Compare& compare, Sieve sieve) {
        if (!parts_->waiting.has_block()) return parts_->waiting.take_block(parts_->table.pool());
        work_ahead(compare, sieve, parts_->waiting.elements().size());
        file_inbox(compare);
    }

    SIMD_QUICKHEAP_INLINE void file_inbox([[maybe_unused]] Compare& compare) {
        if constexpr (Kernel::geometry::has_inbox) {
            if (!parts_->waiting.elements().empty()) parts_->waiting.file(compare, parts_->table);
        }
    }

    // Runs work that may drop stale elements, and keeps the size exact.
    SIMD_QUICKHEAP_INLINE void while_sifting(auto work) {
        if constexpr (sifts<Sieve>) {
            detail::and_finally(work, [&] { size_ = count_elements(); });
        } else {
            work();
        }
    }

    static std::size_t count_stale(auto sieve, const T* first, const T* last) noexcept {
        std::size_t stale = 0;
        for (; first != last; ++first) stale += sieve(*first);
        return stale;
    }

    parts* parts_ = nullptr;
    std::size_t size_ = 0;  // here and not in `parts`, since every push reads it
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
