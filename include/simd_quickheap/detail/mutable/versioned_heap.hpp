// The large form under a numeric order: a quickheap that leaves replaced entries where they lie.
//
// Elements move as bytes and vectors, so nothing can follow where an entry lies. Instead each
// change advances the version in the id's tag, and pushes an entry with that version. An entry with
// another version is *stale*. Pops pass over it, unless sweeper.hpp has dropped it earlier.
//
// Invariant: each queued id has exactly one live entry, and the top is live. An id's tag is its
// version while it is queued, and the negated version after it has left. The quickheap has reserved
// room for all its entries, so only set() allocates.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "../../order.hpp"
#include "../structure/bulk.hpp"
#include "iterators.hpp"
#include "sweeper.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Where a call takes `live`, that is the number of queued ids.
template <class SortKey, class Allocator, class Traits>
class versioned_heap {
public:
    using entry = versioned_entry<SortKey>;

    explicit versioned_heap(const Allocator& allocator) noexcept
        : heap_(rebound<entry, Allocator>(allocator)) {}

    bool empty() const noexcept { return heap_.front().empty(); }
    const std::uint32_t& top() const noexcept { return heap_.front().begin()->id; }

    // These count and walk the stale entries too.
    std::size_t entries() const noexcept { return heap_.front().size() + heap_.layers().size(); }
    id_range upcoming() const noexcept { return {&top(), sizeof(entry), heap_.front().size()}; }
    const_iterator<entry> begin() const noexcept {
        if (empty()) return {};
        return heap_.layers().begin_after(heap_.front().begin(), heap_.front().end());
    }

    // Moves on to the next live entry. False at the end.
    static bool advance(std::int32_t* tags, const_iterator<entry>& at) noexcept {
        while (++at != const_iterator<entry>()) {
            if (tags[at->id] == at->version) return true;
        }
        return false;
    }

    // Calls visit(entry) for each live one.
    void for_each(std::int32_t* tags, auto visit) const {
        for (auto at = begin(); at != const_iterator<entry>(); advance(tags, at)) visit(*at);
    }

    // If so, prepare_sets() must come before set().
    bool is_due_before_set() const noexcept { return sets_until_tidy_ == 0; }

    // `replaced` is the key that the call at hand makes stale, if any.
    void prepare_sets(std::int32_t* tags, std::size_t live, std::optional<SortKey> replaced) {
        if (entries() + max_interval > reserved_)
            reserve_entries(entries() + entries() / growth_share + max_interval);
        sets_until_tidy_ = tidy(tags, live, replaced);
    }

    SIMD_QUICKHEAP_NOINLINE void set(std::int32_t* tags, std::uint32_t id, SortKey key) noexcept {
        --sets_until_tidy_;
        if (id == top()) [[unlikely]] {
            drop_top(tags, true);
        }
        // No branch on the old tag, which is often a cache miss.
        const std::int32_t old_version = larger(tags[id], -tags[id]);
        tags[id] = (old_version < tuning::max_version ? old_version : 0) + 1;
        push(tags, {key, id, tags[id]});
    }

    // Adds an entry for a queued id, and takes its tag for the version. Needs reserved room.
    void adopt(std::int32_t* tags, std::uint32_t id, SortKey key) noexcept {
        push(tags, {key, id, tags[id]});
        sets_until_tidy_ = 0;
    }

    // `replaced()` is as for prepare_sets().
    SIMD_QUICKHEAP_INLINE void erase(std::int32_t* tags, std::size_t live, std::uint32_t id,
                                     auto replaced) noexcept {
        if (id == top()) return pop(tags, live);
        if (--erasures_until_tidy_ == 0) [[unlikely]] {
            erasures_until_tidy_ = tidy(tags, live, replaced());
        }
        tags[id] = -tags[id];
    }

    SIMD_QUICKHEAP_INLINE void pop(std::int32_t* tags, std::size_t live) noexcept {
        if (--erasures_until_tidy_ == 0) [[unlikely]] {
            erasures_until_tidy_ = tidy(tags, live, std::nullopt);
        }
        const entry& departing = *heap_.front().begin();
        tags[departing.id] = -departing.version;
        drop_top(tags, entries() != live);
    }

    // Asks about each queued id. `leaves` is told at once of each that has left.
    void erase_if(std::int32_t* tags, auto& predicate, auto& leaves) {
        auto test = [&](const entry& each) {
            if (tags[each.id] != each.version) return true;
            if (!predicate(each.id)) return false;
            tags[each.id] = -each.version;
            leaves(each.id);
            return true;
        };
        sweeper_for(tags);
        detail::erase_behind_top_if(heap_, order_, test);
        if (test(*heap_.front().begin())) drop_top(tags, false);
    }

    // Drops all stale entries at once.
    SIMD_QUICKHEAP_NOINLINE void sweep(std::int32_t* tags) noexcept {
        if (empty()) return;
        Traits::took(path::sweep_at_once);
        stale_test test{tags};
        sweeper_for(tags);
        detail::erase_behind_top_if(heap_, order_, test);
        is_sweeping_ = false;
        calls_since_sweep_ = 0;
    }

    // Leaves the tags as they are.
    void clear() noexcept { heap_.front().clear(), heap_.layers().clear(); }

    void reserve(std::size_t count) {
        // A sweep starts when the stale entries outnumber the live ones. Until the next sample
        // notices that and the sweep's slices are done, a few more gather.
        reserve_entries(2 * count + count / 2 + stale_slack + std::size_t{4} * max_interval);
    }

    void reserve_entries(std::size_t count) {
        if (count <= reserved_) return;
        heap_.reserve(count);
        reserved_ = count;
    }

    void fill_from(std::int32_t* tags, const versioned_heap& source) {
        detail::copy_layers<const entry>(heap_, source.heap_);
        reserve_entries(entries());
        // A copy has neither the estimates of stale entries nor the progress of a sweep.
        sweep(tags);
    }

    void check_invariant(const auditor auto& audit, std::int32_t* tags, std::size_t live,
                         auto key_of) const {
        heap_.check_invariant(audit.by([](const entry& each) { return each.key; }));
        for_each(tags, [&](const entry& each) {
            audit.that(tags[each.id] == each.version && each.key == key_of(each.id),
                       "the top is stale, or an entry does not have its id's key");
            --live;
        });
        audit.that(live == 0 && entries() <= reserved_, "the entries are miscounted");
    }

private:
    using tuning = typename Traits::changing_tuning;
    using order = smallest_first<&entry::key>;
    using stale_test = is_stale<entry, Traits>;

    // Stale entries may outnumber the live ones by this many, or a short queue would always sweep.
    static constexpr std::size_t stale_slack = Traits::max_front / 2;
    // The reserve grows by one part in this many.
    static constexpr std::size_t growth_share = 4;
    static constexpr std::uint32_t max_interval = 2 * tuning::calls_per_sample - 1;

    // Must come before any call that can make the quickheap work on its layers.
    SIMD_QUICKHEAP_INLINE sweeper<entry, Traits>& sweeper_for(std::int32_t* tags) noexcept {
        heap_.layers().table().sweeper().read_tags_from(tags);
        return heap_.layers().table().sweeper();
    }

    SIMD_QUICKHEAP_INLINE void push(std::int32_t* tags, entry made) noexcept {
        sweeper_for(tags);
        heap_.push(order_, made);
    }

    SIMD_QUICKHEAP_INLINE void drop_top(std::int32_t* tags, bool has_stale) noexcept {
        if (!heap_.front().has_second() || stale_test{tags}(heap_.front().begin()[1]))
            [[unlikely]] {
            find_live_second(tags, has_stale);
        }
        heap_.front().drop_top();
    }

    // Of its refills, only the first may take a slice of work.
    SIMD_QUICKHEAP_NOINLINE void find_live_second(std::int32_t* tags, bool has_stale) noexcept {
        auto& front = heap_.front();
        stale_test test{tags};
        sweeper_for(tags);
        while (front.has_second() && test(front.begin()[1])) front.drop_second();
        for (bool is_first = true; !front.has_second() && !heap_.layers().empty();
             is_first = false) {
            heap_.refill(order_, is_first);
            // One pass costs less than a mispredicted branch for each stale entry.
            if (has_stale) front.erase_behind_top_if(test);
        }
    }

    // Keeps the stale entries few. Returns after how many calls of this kind it is due again: at
    // random, or a periodic pattern of changes could escape the sample.
    SIMD_QUICKHEAP_NOINLINE std::uint32_t tidy(std::int32_t* tags, std::size_t live,
                                               std::optional<SortKey> replaced) noexcept {
        auto& layers = heap_.layers();
        auto& own_sweeper = sweeper_for(tags);
        if (replaced) own_sweeper.note_sample(layers.table(), *replaced, tuning::calls_per_sample);
        heap_.work_ahead(order_, heap_.is_behind() ? unlimited : tuning::calls_per_sample);
        is_sweeping_ = is_sweeping_ && heap_.is_behind();
        const auto interval = static_cast<std::uint32_t>(1 + draw_below(max_interval, random_));
        calls_since_sweep_ += interval;
        // A stale entry must be gone before its id's versions have come round to it again.
        const bool is_overdue = calls_since_sweep_ > tuning::max_version / 4;
        if (!is_overdue && (entries() <= 2 * live + stale_slack || is_sweeping_)) return interval;
        if (entries() <= Traits::tuning::slice || is_sweeping_) {
            sweep(tags);
            return interval;
        }
        Traits::took(path::sweep_in_slices);
        stale_test test{tags};
        heap_.front().erase_behind_top_if(test);
        layers.flush(order_);
        own_sweeper.sweep_all_soon(layers.table());
        heap_.work_ahead(order_, unlimited);
        is_sweeping_ = true;
        calls_since_sweep_ = 0;
        return interval;
    }

    quickheap<entry, order, rebound<entry, Allocator>, Traits, sweeper<entry, Traits>> heap_;
    std::size_t reserved_ = 0;
    std::uint32_t sets_until_tidy_ = 0;  // that many entries still fit into the reserve
    std::uint32_t erasures_until_tidy_ = 1;
    std::uint32_t calls_since_sweep_ = 0;
    std::uint32_t random_ = 0;
    bool is_sweeping_ = false;  // whether a sweep of all layers is under way
    order order_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
