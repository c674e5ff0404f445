// The large form of a changing queue: a quickheap that leaves replaced keys where they lie.
//
// Elements move as bytes and vectors, so nothing can follow where an entry lies. Instead each
// change advances the stamp in the id's slot, and pushes an entry with that stamp. An entry whose
// stamp is not its slot's is stale, and the quickheap drops it in passing: see structure/sieve.hpp.
//
// Invariant: each queued id has exactly one live entry, and the top is live. A slot's tag is its
// stamp while the id is queued, and the negated stamp after it has left.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/path.hpp"
#include "../order/ordered_part.hpp"
#include "../structure/quickheap.hpp"
#include "key_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Borrows the key table from its owner. Every call that can throw does so before it changes what
// the queue holds.
template <class Key, class Compare, class Allocator, class Traits>
class stamped_heap {
public:
    using entry = stamped<Key>;
    using entry_allocator = typename std::allocator_traits<Allocator>::template rebind_alloc<entry>;
    using table_type = key_table<Key, entry_allocator>;
    using kernel_type = kernel_for<entry, Compare, Traits>;

    explicit stamped_heap(const Allocator& allocator) noexcept
        : heap_(entry_allocator(allocator)) {}

    entry_allocator& allocator() noexcept { return heap_.allocator(); }
    const entry_allocator& allocator() const noexcept { return heap_.allocator(); }

    bool empty() const noexcept { return live_ == 0; }
    std::size_t size() const noexcept { return live_; }
    std::size_t max_size() const noexcept { return heap_.max_size() / 3; }

    // These count and walk the stale entries too.
    std::size_t entries() const noexcept { return heap_.size(); }
    std::size_t sorted_entries() const noexcept { return heap_.sorted_size(); }
    const_iterator<entry> begin() const noexcept { return heap_.begin(); }
    entry& top() const noexcept { return heap_.top(); }

    static bool is_live(const table_type& table, const entry& each) noexcept {
        return table.tag(each.id) == each.stamp;
    }

    // Moves from the key.
    SIMD_QUICKHEAP_INLINE void set(Compare& compare, table_type& table, std::uint32_t id,
                                   Key& key) {
        // No branch on the old tag, which is often a cache miss.
        const std::int32_t old_tag = table.tag(id);
        const std::int32_t old_stamp = larger(old_tag, -old_tag);
        const std::int32_t stamp = (old_stamp < Traits::tuning.max_stamp ? old_stamp : 0) + 1;
        with_entry(key, id, stamp, [&](entry& made) SIMD_QUICKHEAP_INLINE_LAMBDA {
            table.with_own_key(allocator(), key, [&](Key& own) SIMD_QUICKHEAP_INLINE_LAMBDA {
                if (id == top().id) [[unlikely]] {
                    replace_top<passed<entry>>(compare, table, detail::pass(made));
                } else {
                    heap_.push(compare, made, sieve_of(table));
                }
                table.store(allocator(), id, own, stamp);
            });
        });
        live_ += old_tag <= 0;
    }

    // Adds an entry for an id whose key is already in the table, and takes its tag for the stamp.
    void adopt(Compare& compare, const table_type& table, std::uint32_t id) {
        with_entry(table.key(id), id, table.tag(id),
                   [&](entry& made) { heap_.push(compare, made, sieve_of(table)); });
        ++live_;
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, table_type& table, std::uint32_t id) {
        if (id == top().id) [[unlikely]] {
            heap_.prepare_pop(compare, sieve_of(table));
            heap_.drop_top();
        }
        vacate(table, id);
    }

    // Counts a pop. If this returns false, the pop must start with prepare_pop().
    SIMD_QUICKHEAP_INLINE bool can_pop_at_once(const table_type& table) noexcept {
        return !count_call() && heap_.has_live_second(sieve_of(table));
    }

    void prepare_pop(Compare& compare, const table_type& table) {
        heap_.find_live_second(compare, sieve_of(table), entries() != live_);
    }

    // Returns what `make` makes of the top's id and key. `pops_soon` may be given an id to
    // prefetch.
    SIMD_QUICKHEAP_INLINE auto pop(table_type& table, auto make, auto pops_soon)
        -> decltype(make(0U, std::declval<Key&>())) {
        entry* const first = std::addressof(top());
        const std::uint32_t id = first->id;
        if (table.size() > cached_ids) {
            const std::uint32_t soon =
                first[smaller(heap_.sorted_size() - 1, prefetch_distance)].id;
            table.prefetch_slot(soon);
            pops_soon(soon);
        }
        auto departing = make(id, first->key);
        heap_.drop_top();
        vacate(table, id);
        return departing;
    }

    // Asks about each queued id. `leaves` is told at once of each that is condemned.
    void erase_if(Compare& compare, table_type& table, auto& condemns, auto& leaves) {
        auto test = [&](const entry& each) {
            if (!is_live(table, each)) return true;
            if (!condemns(each.id)) return false;
            vacate(table, each.id);
            leaves(each.id);
            return true;
        };
        heap_.erase_if(compare, test, sieve_of(table));
    }

    // Counts a change, an erase or a pop. If it returns true, call tidy() before making that call.
    SIMD_QUICKHEAP_INLINE bool count_call() noexcept { return --calls_until_tidy_ == 0; }
    bool is_tidy_due() const noexcept { return calls_until_tidy_ == 0; }

    // Keeps the stale entries few. `replaced` is the key that the call at hand makes stale, if any.
    void tidy(Compare& compare, const table_type& table, Key* replaced) {
        constexpr std::uint32_t interval = Traits::tuning.calls_per_sample;
        // At random intervals, or a periodic pattern of changes could escape the sample.
        random_ = next_random(random_);
        calls_until_tidy_ = 1 + ((random_ >> 16U) * (2 * interval - 1) >> 16U);
        calls_since_sweep_ += calls_until_tidy_;
        heap_.note_stale(compare, sieve_of(table), replaced, interval);
        is_sweeping_ = is_sweeping_ && heap_.has_slices_due();
        // A stale entry must be gone before its id's stamps have come round to it again.
        const bool is_overdue = calls_since_sweep_ > Traits::tuning.max_stamp / 4;
        if (is_overdue || (entries() > 2 * live_ + stale_slack && !is_sweeping_)) [[unlikely]] {
            if (entries() <= Traits::tuning.slice || is_sweeping_) return sweep(compare, table);
            Traits::took(path::sweep_in_slices);
            heap_.start_full_sweep(compare, sieve_of(table));
            is_sweeping_ = true;
            calls_since_sweep_ = 0;
        }
    }

    // Forgets all entries, and leaves the table as it is.
    void clear() noexcept {
        heap_.clear();
        live_ = 0;
    }

    void reserve(std::size_t count) {
        // A sweep starts when the stale entries outnumber the live ones. Until the next sample
        // notices that and the sweep's slices are done, a few more gather.
        heap_.reserve(2 * count + count / 2 + stale_slack + 4 * Traits::tuning.calls_per_sample);
    }

    void shrink_to_fit(Compare& compare, const table_type& table) {
        if (entries() != live_) sweep(compare, table);
        heap_.shrink_to_fit();
    }

    void fill_from(const stamped_heap& source) {
        heap_.fill_from(source.heap_);
        take_counts(source);
    }

    void reset() noexcept {
        heap_.reset();
        live_ = 0;
    }

    void take(stamped_heap& other) noexcept {
        heap_.take(other.heap_);
        take_counts(other);
        other.live_ = 0;
    }

    void check_invariant(const auto& audit, const table_type& table) const {
        heap_.check_invariant(audit);
        std::size_t live = 0;
        for (auto at = begin(); at != decltype(at)(); ++at) {
            if (!is_live(table, *at)) continue;
            audit.that(audit.in_order(at->key, table.key(at->id)) &&
                           audit.in_order(table.key(at->id), at->key),
                       "an id's two keys differ");
            ++live;
        }
        audit.that(live == live_, "the live entries are miscounted");
        audit.that(heap_.empty() || is_live(table, top()), "the top is stale");
    }

private:
    struct sieve {
        bool operator()(const entry& each) const noexcept {
            Traits::took(path::look_up_stamp);
            return tags[each.id] != each.stamp;
        }
        void bury(entry& each) const noexcept {
            each.stamp = operator()(each) ? INT32_MIN : each.stamp;
        }

        const std::int32_t* tags;
    };

    // Stale entries may outnumber the live ones by this many, or a short queue would always sweep.
    static constexpr std::size_t stale_slack = Traits::tuning.max_front / 2;
    // About as many pops as a cache miss takes.
    static constexpr std::size_t prefetch_distance = 8;
    // A table of up to this many ids stays in the cache, and is not prefetched.
    static constexpr std::size_t cached_ids = 16384;

    static sieve sieve_of(const table_type& table) noexcept { return {table.tags()}; }

    // The entry gets the queue's allocator now, so that no later move allocates.
    SIMD_QUICKHEAP_INLINE void with_entry(const Key& key, std::uint32_t id, std::int32_t stamp,
                                          auto use) {
        if constexpr (plain<Key>) {
            entry made = heap_.memory().make(key, id, stamp);
            use(made);
        } else if constexpr (std::is_copy_constructible_v<Key>) {  // or diagnostics.hpp has said so
            temporary<entry, element_memory<entry, entry_allocator>> made(heap_.memory(), key, id,
                                                                          stamp);
            use(made.get());
        }
    }

    template <class Entry>
    SIMD_QUICKHEAP_NOINLINE void replace_top(Compare& compare, const table_type& table,
                                             Entry made) {
        heap_.replace_top(compare, made, sieve_of(table));
    }

    SIMD_QUICKHEAP_INLINE void vacate(table_type& table, std::uint32_t id) noexcept {
        table.vacate(allocator(), id);
        --live_;
    }

    // Drops all stale entries at once.
    SIMD_QUICKHEAP_NOINLINE void sweep(Compare& compare, const table_type& table) {
        Traits::took(path::sweep_at_once);
        sieve is_stale = sieve_of(table);
        heap_.erase_if(compare, is_stale, is_stale);
        is_sweeping_ = false;
        calls_since_sweep_ = 0;
    }

    void take_counts(const stamped_heap& source) noexcept {
        live_ = source.live_;
        calls_until_tidy_ = source.calls_until_tidy_;
        calls_since_sweep_ = source.calls_since_sweep_;
        // A copy has a new schedule, and must not take a sweep in progress for finished.
        if (source.is_sweeping_) calls_since_sweep_ = Traits::tuning.max_stamp / 4;
        is_sweeping_ = false;
    }

    quickheap<entry, Compare, entry_allocator, Traits, sieve> heap_;
    std::size_t live_ = 0;
    std::uint32_t calls_until_tidy_ = 1;
    std::uint32_t calls_since_sweep_ = 0;
    std::uint32_t random_ = 0;
    bool is_sweeping_ = false;  // whether a full sweep in slices is under way
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
