// A quickheap whose keys can be changed and erased by id.
//
// Elements move as bytes and vectors, so nothing can follow where one lies. Instead each change
// takes the next stamp, writes it to the id's slot, and pushes an entry with it. An entry whose
// stamp is not its slot's is stale. Stale entries go when they near the top, or in a sweep once
// they outnumber the live ones. The top is always live.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"
#include "../base/path.hpp"
#include "../kernel/select.hpp"
#include "../order/before.hpp"
#include "../order/ordered_part.hpp"
#include "../structure/erase.hpp"
#include "../structure/quickheap.hpp"
#include "sparse_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Every call that can throw does so before it changes what the queue holds.
template <class Key, class Compare, class Allocator, class Traits>
class stamped_heap {
public:
    using id_type = std::uint32_t;
    using entry = stamped<Key>;
    using entry_allocator = typename std::allocator_traits<Allocator>::template rebind_alloc<entry>;
    using kernel_type = kernel_for<entry, Compare, Traits>;

    explicit stamped_heap(const Allocator& allocator) noexcept
        : heap_(entry_allocator(allocator)) {}
    stamped_heap(const stamped_heap&) = delete;
    stamped_heap& operator=(const stamped_heap&) = delete;
    ~stamped_heap() { slots_.reset(allocator()); }

    entry_allocator& allocator() noexcept { return heap_.allocator(); }
    const entry_allocator& allocator() const noexcept { return heap_.allocator(); }

    std::size_t size() const noexcept { return live_; }
    std::size_t max_size() const noexcept { return smaller(max_ids(), heap_.max_size() / 3); }

    bool contains(id_type id) const noexcept { return id < slots_.size() && slots_.holds(id); }
    const Key& key(id_type id) const noexcept { return *slots_.at(id); }

    // The entries, the stale ones among them.
    const_iterator<entry> begin() const noexcept { return heap_.begin(); }
    const entry& top() const noexcept { return heap_.top(); }
    bool is_live(const entry& each) const noexcept { return slots_.tag(each.id) == each.stamp; }

    // An id that is likely to pop shortly, so that its slots can be on their way. Precondition: not
    // empty.
    id_type soon() const noexcept {
        return std::addressof(top())[smaller<std::size_t>(heap_.sorted_count() - 1, 8)].id;
    }

    // Moves from the key.
    SIMD_QUICKHEAP_INLINE void set(Compare& compare, id_type id, Key& key) {
        if (id >= slots_.size() || out_of_stamps() || needs_sweep()) [[unlikely]] {
            make_room(compare, id);
        }
        if constexpr (plain<Key>) {
            entry made = heap_.memory().make(std::as_const(key), id, last_stamp_ + 1);
            Key kept(std::as_const(made.key));
            replace(compare, made, kept);
        } else if constexpr (std::is_copy_constructible_v<Key>) {  // or diagnostics.hpp has said so
            // Both get the queue's allocator now, so that no later move allocates.
            auto own = slots_type::memory(allocator());
            temporary<entry, element_memory<entry, entry_allocator>> made(
                heap_.memory(), std::as_const(key), id, last_stamp_ + 1);
            temporary<Key, decltype(own)> kept(own, std::move(key));
            replace(compare, made.get(), kept.get());
        }
    }

    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, id_type id, Key& key) {
        return !contains(id) || detail::before(compare, key, *slots_.at(id));
    }

    SIMD_QUICKHEAP_INLINE bool erase(Compare& compare, id_type id) {
        if (!contains(id)) return false;
        if (id == top().id) [[unlikely]] {
            prepare_pop_apart(compare);
            heap_.drop_top();
        } else {
            if (needs_sweep()) [[unlikely]] {
                sweep(compare);
            }
            ++stale_;
        }
        vacate(id);
        return true;
    }

    // Returns what `make` makes of the top's id and key.
    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make) {
        prepare_pop(compare);
        const id_type id = top().id;
        slots_.prefetch_slot(soon());
        auto departing = make(id, heap_.top().key);
        heap_.drop_top();
        vacate(id);
        return departing;
    }

    void clear() noexcept {
        clear([](id_type /*id*/) {});
    }

    // Tells `leaves` each id that was queued.
    template <class Leaves>
    void clear(Leaves leaves) noexcept {
        const auto clear_slot = [&](id_type id) {
            if (!slots_.holds(id)) return;
            vacate(id);
            leaves(id);
        };
        heap_.for_each([&](const entry& each) { clear_slot(each.id); });
        // Only after a key's move has thrown can an id be left without an entry.
        for (id_type id = 0; live_ != 0; ++id) clear_slot(id);
        heap_.clear();
        stale_ = 0;
    }

    void reserve_ids(std::size_t count) {
        if (count > max_ids()) {
            throw_length_error("simd_quickheap: no table can hold that many ids");
        }
        if (count > slots_.size()) slots_.resize(allocator(), count);
    }

    void reserve(std::size_t count) {
        if (count > max_size()) {
            throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        }
        reserve_ids(count);
        // Each call that adds a stale entry or removes a live one first sweeps if that is due. So
        // the stale entries never exceed the live ones by more than the slack and two.
        heap_.reserve(2 * count + stale_slack + 3);
    }

    void shrink_to_fit(Compare& compare) {
        sweep(compare);
        heap_.shrink_to_fit();
        slots_.resize(allocator(), slots_.needed());
    }

    // Keys are copyable, so this leaves the source whole.
    void fill_from(const stamped_heap& source) {
        slots_.template fill_from<const Key>(allocator(), source.slots_);
        heap_.fill_from(source.heap_);
        live_ = source.live_;
        stale_ = source.stale_;
        last_stamp_ = source.last_stamp_;
    }

    void reset() noexcept {
        slots_.reset(allocator());
        heap_.reset();
        live_ = stale_ = 0;
    }

    void take(stamped_heap& other) noexcept {
        heap_.take(other.heap_);
        slots_ = std::exchange(other.slots_, {});
        live_ = std::exchange(other.live_, 0);
        stale_ = std::exchange(other.stale_, 0);
        last_stamp_ = other.last_stamp_;
    }

private:
    friend inspector;

    using slots_type = sparse_table<Key, std::int32_t, entry_allocator>;
    using heap_eraser = eraser<entry, entry_allocator, kernel_type>;

    // The stale entries may outnumber the live ones by this many, or a small queue would sweep at
    // nearly every change.
    static constexpr std::size_t stale_slack = Traits::tuning.max_front / 2;

    std::size_t max_ids() const noexcept {
        return static_cast<std::size_t>(
            smaller<std::uint64_t>(slots_type::max_size(allocator()), std::uint64_t{1} << 32U));
    }

    bool out_of_stamps() const noexcept { return last_stamp_ == Traits::tuning.max_stamp; }
    bool needs_sweep() const noexcept { return stale_ > live_ + stale_slack; }

    SIMD_QUICKHEAP_INLINE void replace(Compare& compare, entry& made, Key& kept) {
        const id_type id = made.id;
        const std::int32_t stamp = made.stamp;
        const bool was_top = live_ != 0 && id == top().id;
        if (was_top) [[unlikely]] {
            prepare_pop_apart(compare);
        }
        heap_.push(compare, made);
        last_stamp_ = stamp;
        const std::int32_t old = slots_.tag(id);
        if constexpr (plain<Key>) {
            detail::put(slots_.at(id), kept);
        } else if (old != 0) {
            slots_type::memory_type::assign(slots_.at(id), kept);
        } else {
            slots_type::memory(allocator()).construct(slots_.at(id), std::move(kept));
        }
        slots_.tag(id) = stamp;
        live_ += old == 0;
        if (was_top && top().stamp != stamp) [[unlikely]] {
            heap_.drop_top();
        } else {
            stale_ += old != 0;  // no branch, which would wait for a likely cache miss
        }
    }

    SIMD_QUICKHEAP_INLINE void vacate(id_type id) noexcept {
        slots_.tag(id) = 0;
        slots_type::memory(allocator()).destroy(slots_.at(id));
        --live_;
    }

    // A predicate for the stale entries, which counts them off.
    auto stale_test() noexcept {
        return [this](const entry& each) noexcept {
            const bool stale = !is_live(each);
            stale_ -= stale;
            return stale;
        };
    }

    // Finds the next live entry before the top goes, since that search may throw. While nothing is
    // stale, it need not read the slots.
    SIMD_QUICKHEAP_INLINE void prepare_pop(Compare& compare) {
        if (stale_ == 0) {
            heap_.prepare_pop(compare);
        } else {
            if (needs_sweep()) [[unlikely]] {
                sweep(compare);
            }
            auto test = stale_test();
            heap_eraser::erase_up_to_second(compare, heap_, test);
        }
    }

    SIMD_QUICKHEAP_NOINLINE void prepare_pop_apart(Compare& compare) { prepare_pop(compare); }

    SIMD_QUICKHEAP_NOINLINE void sweep(Compare& compare) {
        if (stale_ == 0) return;
        Traits::took(path::sweep);
        auto test = stale_test();
        heap_eraser::erase_if(compare, heap_, test);
    }

    SIMD_QUICKHEAP_NOINLINE void make_room(Compare& compare, id_type id) {
        if (id >= slots_.size()) {
            const std::size_t doubled =
                smaller(larger<std::size_t>(2 * slots_.size(), 8), max_ids());
            if (id >= max_ids()) throw_length_error("simd_quickheap: no table can hold this id");
            slots_.resize(allocator(), larger(doubled, id + std::size_t{1}));
        }
        if (out_of_stamps() || needs_sweep()) sweep(compare);
        if (!out_of_stamps()) return;
        // With no stale entry left, one stamp serves all: an entry is told apart by its id too.
        Traits::took(path::restart_stamps);
        last_stamp_ = 1;
        heap_.for_each([&](entry& each) { each.stamp = slots_.tag(each.id) = 1; });
    }

    quickheap<entry, entry_allocator, kernel_type> heap_;
    slots_type slots_;  // by id: its stamp, or 0 if it is not queued, and a copy of its key
    std::size_t live_ = 0;
    std::size_t stale_ = 0;
    std::int32_t last_stamp_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
