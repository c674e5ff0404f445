// The large form under a numeric order: a quickheap that leaves replaced entries where they lie.
//
// Elements move as bytes and vectors, so nothing can follow where an entry lies. Instead each
// change advances the version in the id's tag, and pushes an entry with that version. An entry with
// another version is stale, and the quickheap drops it in passing: see structure/sieve.hpp.
//
// Invariant: each queued id has exactly one live entry, and the top is live. An id's tag is its
// version while it is queued, and the negated version after it has left. The quickheap has reserved
// room for all its entries, so only set() allocates.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "../../order.hpp"
#include "../base/path.hpp"
#include "../structure/quickheap.hpp"
#include "id_range.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class SortKey>
struct versioned_entry {
    SortKey key;
    std::uint32_t id;
    std::int32_t version;
};

// Where a call takes `live`, that is the number of queued ids.
template <class SortKey, class Allocator, class Traits>
class versioned_heap {
public:
    using entry = versioned_entry<SortKey>;

    explicit versioned_heap(const Allocator& allocator) noexcept
        : heap_(rebound<entry, Allocator>(allocator)) {}

    bool empty() const noexcept { return heap_.empty(); }
    const std::uint32_t& top() const noexcept { return heap_.top().id; }

    // These count and walk the stale entries too.
    std::size_t entries() const noexcept { return heap_.size(); }
    const_iterator<entry> begin() const noexcept { return heap_.begin(); }
    id_range upcoming() const noexcept { return {&top(), sizeof(entry), heap_.sorted_size()}; }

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
        // No branch on the old tag, which is often a cache miss.
        const std::int32_t old_version = larger(tags[id], -tags[id]);
        entry made{key, id, (old_version < Traits::tuning.max_version ? old_version : 0) + 1};
        if (id == top()) [[unlikely]] {
            return replace_top(tags, made);
        }
        tags[id] = made.version;
        heap_.push(order_, made, sieve{tags});
    }

    // Adds an entry for a queued id, and takes its tag for the version. Needs reserved room.
    void adopt(std::int32_t* tags, std::uint32_t id, SortKey key) noexcept {
        entry made{key, id, tags[id]};
        heap_.push(order_, made, sieve{tags});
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
        if (!heap_.has_live_second(sieve{tags})) [[unlikely]] {
            heap_.find_live_second(order_, sieve{tags}, entries() != live);
        }
        tags[top()] = -heap_.top().version;
        heap_.drop_top();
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
        heap_.erase_if(order_, test, sieve{tags});
    }

    // Drops all stale entries at once.
    SIMD_QUICKHEAP_NOINLINE void sweep(std::int32_t* tags) noexcept {
        Traits::took(path::sweep_at_once);
        sieve is_stale{tags};
        heap_.erase_if(order_, is_stale, is_stale);
        is_sweeping_ = false;
        calls_since_sweep_ = 0;
    }

    // Leaves the tags as they are.
    void clear() noexcept { heap_.clear(); }

    void reserve(std::size_t count) {
        // A sweep starts when the stale entries outnumber the live ones. Until the next sample
        // notices that and the sweep's slices are done, a few more gather.
        reserve_entries(2 * count + count / 2 + stale_slack + 4 * max_interval);
    }

    void reserve_entries(std::size_t count) {
        if (count <= reserved_) return;
        heap_.reserve(count);
        reserved_ = count;
    }

    void fill_from(const versioned_heap& source) {
        heap_.fill_from(source.heap_);
        reserve_entries(entries());
        // A copy loses the progress of a running sweep, so it starts a new one.
        calls_since_sweep_ =
            source.is_sweeping_ ? Traits::tuning.max_version / 4 : source.calls_since_sweep_;
    }

    void check_invariant(const auto& audit, std::int32_t* tags, std::size_t live,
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
    struct sieve {
        bool operator()(const entry& each) const noexcept {
            Traits::took(path::look_up_version);
            return tags[each.id] != each.version;
        }
        void bury(entry& each) const noexcept {
            each.version = operator()(each) ? INT32_MIN : each.version;
        }

        std::int32_t* tags;
    };
    using order = smallest_first<&entry::key>;

    // Stale entries may outnumber the live ones by this many, or a short queue would always sweep.
    static constexpr std::size_t stale_slack = Traits::tuning.max_front / 2;
    // The reserve grows by one part in this many.
    static constexpr std::size_t growth_share = 4;
    static constexpr std::uint32_t max_interval = 2 * Traits::tuning.calls_per_sample - 1;

    // Keeps the stale entries few. Returns after how many calls of this kind it is due again: at
    // random, or a periodic pattern of changes could escape the sample.
    SIMD_QUICKHEAP_NOINLINE std::uint32_t tidy(std::int32_t* tags, std::size_t live,
                                               std::optional<SortKey> replaced) noexcept {
        entry sample{replaced.value_or(SortKey()), 0, 0};
        heap_.note_stale(order_, sieve{tags}, replaced ? &sample : nullptr,
                         Traits::tuning.calls_per_sample);
        is_sweeping_ = is_sweeping_ && heap_.has_slices_due();
        const auto interval = static_cast<std::uint32_t>(1 + draw_below(max_interval, random_));
        calls_since_sweep_ += interval;
        // A stale entry must be gone before its id's versions have come round to it again.
        const bool is_overdue = calls_since_sweep_ > Traits::tuning.max_version / 4;
        if (!is_overdue && (entries() <= 2 * live + stale_slack || is_sweeping_)) return interval;
        if (entries() <= Traits::tuning.slice || is_sweeping_) {
            sweep(tags);
        } else {
            Traits::took(path::sweep_in_slices);
            heap_.start_full_sweep(order_, sieve{tags});
            is_sweeping_ = true;
            calls_since_sweep_ = 0;
        }
        return interval;
    }

    SIMD_QUICKHEAP_NOINLINE void replace_top(std::int32_t* tags, entry made) {
        heap_.replace_top(order_, made, sieve{tags});
        tags[made.id] = made.version;
    }

    quickheap<entry, order, rebound<entry, Allocator>, Traits, sieve> heap_;
    std::size_t reserved_ = 0;
    std::uint32_t sets_until_tidy_ = 0;  // that many entries still fit into the reserve
    std::uint32_t erasures_until_tidy_ = 1;
    std::uint32_t calls_since_sweep_ = 0;
    std::uint32_t random_ = 0;
    bool is_sweeping_ = false;  // whether a full sweep in slices is under way
    order order_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
