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

#include "../../order.hpp"
#include "../structure/bulk.hpp"
#include "sweeper.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class SortKey, class Allocator, class Traits>
class versioned_heap {
public:
    struct entry {
        SortKey key;
        std::uint32_t id;
        std::int32_t version;
    };

    versioned_heap(const Allocator& allocator, const queued_ids& queued) noexcept
        : heap_(rebound<entry, Allocator>(allocator)), queued_(queued) {}

    bool empty() const noexcept { return heap_.front().empty(); }
    const std::uint32_t& top() const noexcept { return heap_.front().begin()->id; }
    // The stale ones too.
    std::size_t entries() const noexcept { return heap_.front().size() + heap_.layers().size(); }
    std::span<const std::uint32_t> upcoming() const noexcept {
        return std::span(hints_).last(heap_.front().size());
    }

    // A walk starts at the top. next_id() moves on to the next live entry, and gives its id, or
    // null at the end.
    const_iterator<entry> begin() const noexcept {
        if (empty()) return {};
        return heap_.layers().begin_after(heap_.front().begin(), heap_.front().end());
    }

    const std::uint32_t* next_id(const_iterator<entry>& at) const noexcept {
        while (++at != const_iterator<entry>()) {
            if (!is_stale()(*at)) return &at->id;
        }
        return nullptr;
    }

    // Calls visit(id, key) in that order.
    void for_each(auto visit) const {
        for (auto at = begin(); at != const_iterator<entry>(); next_id(at)) visit(at->id, at->key);
    }

    // If so, prepare_sets() must come before set().
    bool is_due_before_set() const noexcept { return sets_until_tidy_ == 0; }

    // `replaced` is the key that the call at hand makes stale, if any.
    void prepare_sets(std::optional<SortKey> replaced) {
        if (entries() + max_interval > reserved_)
            reserve_entries(entries() + entries() / growth_share + max_interval);
        sets_until_tidy_ = tidy(replaced);
    }

    SIMD_QUICKHEAP_NOINLINE void set(std::uint32_t id, SortKey key) noexcept {
        --sets_until_tidy_;
        if (id == top()) [[unlikely]] {
            drop_top();
        }
        // No branch on the old tag, which is often a cache miss.
        std::int32_t& tag = queued_.tags[id];
        const std::int32_t old_version = larger(tag, -tag);
        tag = (old_version < tuning::max_version ? old_version : 0) + 1;
        push({key, id, tag});
    }

    // `replaced()` is as for prepare_sets().
    SIMD_QUICKHEAP_INLINE void erase(std::uint32_t id, auto replaced) noexcept {
        if (id == top()) return pop();
        if (--erasures_until_tidy_ == 0) [[unlikely]] {
            erasures_until_tidy_ = tidy(replaced());
        }
        queued_.tags[id] = -queued_.tags[id];
    }

    SIMD_QUICKHEAP_INLINE void pop() noexcept {
        if (--erasures_until_tidy_ == 0) [[unlikely]] {
            erasures_until_tidy_ = tidy(std::nullopt);
        }
        queued_.tags[top()] = -heap_.front().begin()->version;
        drop_top();
    }

    // Asks about each queued id. `has_left` is told at once of each that has left.
    void erase_if(auto& predicate, auto& has_left) {
        auto test = [&](const entry& each) {
            if (is_stale()(each)) return true;
            if (!predicate(each.id)) return false;
            queued_.tags[each.id] = -each.version;
            has_left(each.id);
            return true;
        };
        const at_exit afterwards([&] { copy_hints(); });
        detail::erase_behind_top_if(heap_, order_, test);
        if (test(*heap_.front().begin())) drop_top();
    }

    // Leaves the tags as they are.
    void clear() noexcept { heap_.front().clear(), heap_.layers().clear(); }

    void reserve(std::size_t count) {
        // A sweep starts when the stale entries outnumber the live ones. Until the next sample
        // notices that and the sweep's slices are done, a few more gather.
        reserve_entries(2 * count + count / 2 + stale_slack + std::size_t{4} * max_interval);
    }

    // Fills an empty heap from either form, and takes the ids' tags for their versions.
    template <class Form>
    void fill_from(const Form& source) {
        reserve_entries(queued_.count);
        source.for_each([&](std::uint32_t id, SortKey key) { push({key, id, queued_.tags[id]}); });
        sets_until_tidy_ = 0;
    }

private:
    friend inspector;
    using tuning = typename Traits::changing_tuning;
    using order = smallest_first<&entry::key>;

    // Stale entries may outnumber the live ones by this many, or a short queue would always sweep.
    static constexpr std::size_t stale_slack = Traits::max_front / 2;
    // The reserve grows by one part in this many.
    static constexpr std::size_t growth_share = 4;
    static constexpr std::uint32_t max_interval = 2 * tuning::calls_per_sample - 1;

    stale_test<Traits> is_stale() const noexcept { return {&queued_}; }

    void reserve_entries(std::size_t count) {
        if (count <= reserved_) return;
        heap_.reserve(count);
        heap_.layers().table().sweeper().is_stale = is_stale();
        reserved_ = count;
    }

    // The hints end where the front does. An insertion makes those before it one place late, which
    // does not matter for a prefetch. So only the top's is kept exact.
    SIMD_QUICKHEAP_INLINE void note_top() noexcept {
        if (!empty()) hints_[hints_.size() - heap_.front().size()] = top();
    }
    void copy_hints() noexcept {
        std::uint32_t* to = hints_.data() + (hints_.size() - heap_.front().size());
        for (const entry& each : heap_.front()) *to++ = each.id;
    }

    SIMD_QUICKHEAP_INLINE void push(entry made) noexcept {
        if (!heap_.try_push_to_layer(order_, made)) push_to_front(made);
    }
    SIMD_QUICKHEAP_NOINLINE void push_to_front(entry made) noexcept {
        heap_.push(order_, made);
        note_top();
    }

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept {
        if (!heap_.front().has_second() || is_stale()(heap_.front().begin()[1])) [[unlikely]] {
            find_live_second();
        }
        heap_.front().drop_top();
        note_top();
    }

    // Of its refills, only the first may take a slice of work.
    SIMD_QUICKHEAP_NOINLINE void find_live_second() noexcept {
        auto& front = heap_.front();
        auto test = is_stale();
        while (front.has_second() && test(front.begin()[1])) front.drop_second();
        for (bool is_first = true; !front.has_second() && !heap_.layers().empty();
             is_first = false) {
            heap_.refill(order_, is_first);
            // One pass costs less than a mispredicted branch for each stale entry.
            if (entries() != queued_.count) front.erase_behind_top_if(test);
            copy_hints();
        }
    }

    // Keeps the stale entries few. Returns after how many calls of this kind it is due again: at
    // random, or a periodic pattern of changes could escape the sample.
    SIMD_QUICKHEAP_NOINLINE std::uint32_t tidy(std::optional<SortKey> replaced) noexcept {
        auto& table = heap_.layers().table();
        if (replaced) table.sweeper().note_sample(table, *replaced, tuning::calls_per_sample);
        heap_.work_ahead(order_, heap_.is_behind() ? unlimited : tuning::calls_per_sample);
        is_sweeping_ = is_sweeping_ && heap_.is_behind();
        const auto interval = static_cast<std::uint32_t>(1 + draw_below(max_interval, random_));
        calls_since_sweep_ += interval;
        // A stale entry must be gone before its id's versions have come round to it again.
        if (calls_since_sweep_ > tuning::max_version / 4 ||
            (entries() > 2 * queued_.count + stale_slack && !is_sweeping_))
            sweep();
        return interval;
    }

    // Drops all stale entries: in slices, unless they are few or the last sweep is overdue.
    void sweep() noexcept {
        auto test = is_stale();
        calls_since_sweep_ = 0;
        is_sweeping_ = !is_sweeping_ && entries() > Traits::tuning::slice;
        if (is_sweeping_) {
            Traits::took("sweep_in_slices");
            heap_.front().erase_behind_top_if(test);
            heap_.layers().flush(order_);
            heap_.layers().table().sweeper().sweep_all_soon(heap_.layers().table());
            heap_.work_ahead(order_, unlimited);
        } else {
            Traits::took("sweep_at_once");
            detail::erase_behind_top_if(heap_, order_, test);
        }
        copy_hints();
    }

    quickheap<entry, order, rebound<entry, Allocator>, Traits, sweeper<entry, Traits>> heap_;
    const queued_ids& queued_;
    std::size_t reserved_ = 0;
    std::uint32_t sets_until_tidy_ = 0;  // that many entries still fit into the reserve
    std::uint32_t erasures_until_tidy_ = 1;
    std::uint32_t calls_since_sweep_ = 0;
    std::uint32_t random_ = 0;
    bool is_sweeping_ = false;  // whether a sweep of all layers is under way
    order order_;
    std::array<std::uint32_t, Traits::max_front> hints_;  // the ids of the front
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
