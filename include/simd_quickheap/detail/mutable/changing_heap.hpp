// Keys that can be changed and erased by id. Both changing queues are built on it.
//
// It allocates a numeric_heap if the order is wholly numeric, and a compared_heap otherwise. Either
// owns a key_table, keeps the order of the keys in it, and sets its tags. It has:
//
//   top(), upcoming()               ids
//   begin(), next_id(cursor)        a walk with ties in pop order
//   improves(id, key)               whether the key pops strictly before that of a queued id
//   set(id, key), erase(id)         neither reads the old key, and a throw changes nothing
//   pop(make)                       the same, and returns make()
//   erase_if(predicate, has_left)   tells `has_left` of each id that has left
//   clear(has_left)                 the same, but leaves the tags as they are
//   fill_from(other)                for a new heap whose table is a copy of the other's
//   fit_to(other)                   the same, with no spare memory
//   reserve(count)
#pragma once

#include "../interface/new_element.hpp"
#include "compared_heap.hpp"
#include "numeric_heap.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

template <class Key, class... By>
constexpr bool reads_numbers_safely(key_list<By...> keys) noexcept {
    return detail::only_fields<Key>(keys) &&
           (std::is_nothrow_invocable_v<decltype(By::key), Key&> && ...);
}

// Whether removing an id cannot throw. The last case is for more numbers than a sort key takes.
template <class Key, class Compare>
concept removes_safely =
    numeric_order<Key, Compare> || std::is_nothrow_invocable_v<Compare&, Key&, Key&> ||
    (has_fields<Key, Compare> &&
     detail::reads_numbers_safely<Key>(typename known_order<Key, Compare>::keys()));

template <class Key, class Compare, class Label, class Allocator, class Traits>
struct heap_for : std::conditional<numeric_order<Key, Compare>,
                                   numeric_heap<Key, Compare, Label, Allocator, Traits>,
                                   compared_heap<Key, Compare, Label, Allocator>> {};

struct no_label {};

// Each id also has a plain Label, for the owner to use.
template <class Key, class Compare, class Allocator, class Traits, class Label = no_label>
class changing_heap {
    using key_allocator = rebound<Key, Allocator>;
    using choice = heap_for<Key, Compare, Label, key_allocator, Traits>;

    // A class and not an alias, so that naming it does not yet need a complete Key.
    struct heap_type : choice::type {
        explicit heap_type(const key_allocator& allocator) noexcept : choice::type(allocator) {}
    };

public:
    // A place in a walk over the queued ids. Its id is null at the end.
    struct cursor : heap_type::cursor {};

    explicit changing_heap(const Allocator& allocator) noexcept
        : memory_(key_allocator(allocator)) {}
    changing_heap(const changing_heap&) = delete;
    changing_heap& operator=(const changing_heap&) = delete;
    ~changing_heap() {
        static_assert(
            std::is_copy_constructible_v<Key>,
            "simd_quickheap: the key type must be copyable. Put what is not into the value of "
            "an addressable_queue.");
        reset();
    }

    key_allocator& allocator() noexcept { return memory_.allocator(); }
    const key_allocator& allocator() const noexcept { return memory_.allocator(); }

    std::size_t size() const noexcept { return heap_ != nullptr ? heap_->table.count() : 0; }
    std::size_t ids() const noexcept { return ids_; }
    // A heap may hold several entries for each id, each a few times a slot's size. A tag must be
    // able to name the last leaf of a tree.
    std::size_t max_size() const noexcept { return smaller(max_ids() / 8, std::size_t{1} << 29U); }

    bool contains(std::uint64_t id) const noexcept {
        return id < ids_ && heap_->table.holds(to_size(id));
    }
    const Key& key(std::uint32_t id) const noexcept { return heap_->table.key(id); }
    Label& label(std::size_t id) const noexcept { return heap_->table.label(id); }

    // Precondition: not empty.
    std::uint32_t top() const noexcept { return heap_->top(); }

    // The top, and then ids that will probably pop soon, or have been queued.
    std::span<const std::uint32_t> upcoming() const noexcept {
        return size() != 0 ? heap_->upcoming() : std::span<const std::uint32_t>();
    }

    cursor begin() const noexcept { return size() != 0 ? cursor{heap_->begin()} : cursor(); }
    void advance(cursor& at) const noexcept {
        do at.id = heap_->next_id(at);
        while (at.id == &heap_->top());  // it came first
    }

    // How often the queue has changed. Counted only without NDEBUG, for the iterators to check.
    std::size_t changes() const noexcept { return changes_; }

    SIMD_QUICKHEAP_INLINE bool improves(Compare& compare, std::uint32_t id, Key& key) {
        return heap_->improves(compare, id, key);
    }

    // Moves from the key.
    SIMD_QUICKHEAP_INLINE void set(Compare& compare, std::uint64_t wide_id, Key& key) {
        note_change();
        if (wide_id >= ids_) [[unlikely]] {
            grow_for(wide_id);
        }
        const auto id = static_cast<std::uint32_t>(wide_id);
        heap_type& heap = *heap_;
        const auto reorder = [&](Key& own)
                                 SIMD_QUICKHEAP_INLINE_LAMBDA { heap.set(compare, id, own); };
        // The key gets the queue's allocator first, so that storing it need not allocate.
        detail::with_adopted(
            memory_,
            [&](Key& own) SIMD_QUICKHEAP_INLINE_LAMBDA { heap.table.set(id, own, reorder); }, key);
    }

    SIMD_QUICKHEAP_INLINE void erase(Compare& compare, std::uint32_t id) {
        note_change();
        heap_->erase(compare, id);
        heap_->table.destroy_key(id);
    }

    // Returns what `make` makes of the top's id and key. `pops_soon` may be given an id to
    // prefetch. The return type is spelt out: with a deduced one, clang moves the result once more,
    // which could throw and lose it.
    template <class Make>
    SIMD_QUICKHEAP_INLINE auto pop(Compare& compare, Make make, auto pops_soon)
        -> decltype(make(0U, std::declval<Key&>())) {
        note_change();
        heap_type& heap = *heap_;
        if (ids_ > cached_ids) {
            const std::span<const std::uint32_t> next = heap.upcoming();
            const std::uint32_t soon = next[smaller(next.size() - 1, prefetch_distance)];
            heap.table.prefetch_slot(soon);
            pops_soon(soon);
        }
        const std::uint32_t id = heap.top();
        auto departing = heap.pop(
            compare, [&]() SIMD_QUICKHEAP_INLINE_LAMBDA { return make(id, heap.table.key(id)); });
        heap.table.destroy_key(id);
        return departing;
    }

    // Asks once about each queued id. `has_left` is told at once of each that has left.
    void erase_if(Compare& compare, auto predicate, auto has_left) {
        note_change();
        auto destroy = [&](std::uint32_t id) { heap_->table.destroy_key(id), has_left(id); };
        if (size() != 0) heap_->erase_if(compare, predicate, destroy);
    }

    // `has_left` is told each id that was queued.
    SIMD_QUICKHEAP_INLINE void clear(auto... has_left) noexcept {
        note_change();
        if (size() == 0) return;
        heap_->clear([&, &table = heap_->table](std::uint32_t id) {
            table.tag(id) = 0;
            table.destroy_key(id), (has_left(id), ...);
        });
    }

    void reserve_ids(std::size_t count) {
        note_change();
        if (count > max_ids())
            throw_length_error("simd_quickheap: no table can hold that many ids");
        if (count <= ids_) return;
        // As in std::vector, a key whose move may throw is copied, so that a throw loses none.
        using source = std::conditional_t<std::is_nothrow_move_constructible_v<Key> ||
                                              !std::is_copy_constructible_v<Key>,
                                          Key, const Key>;
        copy_table<source>(*this, count);
    }

    void reserve(std::size_t count) {
        if (count > max_size())
            throw_length_error("simd_quickheap: reserve() asked for more than max_size()");
        reserve_ids(count);
        if (count != 0) heap_->reserve(count);
    }

    // Leaves slots up to the greatest id that is queued.
    void shrink_to_fit(Compare& compare) {
        std::size_t needed = ids_;
        while (needed != 0 && !contains(needed - 1)) --needed;
        changing_heap fitted{Allocator(allocator())};
        fitted.copy_table(*this, needed);
        if (needed != 0) fitted.heap_->fit_to(compare, *heap_);
        reset();
        take(fitted);
    }

    // Keys are copyable, so this leaves the source whole.
    void fill_from(const changing_heap& source) {
        copy_table(source, source.ids_);
        if (size() != 0) heap_->fill_from(*source.heap_);
    }

    void reset() noexcept {
        note_change();
        ids_ = 0;
        if (heap_ == nullptr) return;
        heap_->~heap_type();
        memory_.deallocate(static_cast<void*>(detail::exchange(heap_, nullptr)));
    }

    void take(changing_heap& other) noexcept {
        note_change(), other.note_change();
        heap_ = detail::exchange(other.heap_, nullptr);
        ids_ = detail::exchange(other.ids_, 0);
    }

private:
    friend inspector;

    // The first table, in ids. After that it doubles.
    static constexpr std::size_t least_table = 8;
    // About as many pops as a cache miss takes.
    static constexpr std::size_t prefetch_distance = 8;
    // A table of up to this many ids stays in the cache, and is not prefetched.
    static constexpr std::size_t cached_ids = 16384;

    // Gets a table for that many ids, with what the source has in them. The source may be this.
    template <class SourceKey = const Key>
    void copy_table(const changing_heap& source, std::size_t ids) {
        if (ids == 0) return;
        if (heap_ == nullptr)
            heap_ = ::new (memory_.allocate(sizeof(heap_type))) heap_type(allocator());
        heap_->table.template rebuild<SourceKey>(source.heap_->table, ids);
        ids_ = ids;
    }

    SIMD_QUICKHEAP_INLINE void note_change() noexcept {
#ifndef NDEBUG
        ++changes_;
#endif
    }

    // Halved, to leave room for growth and alignment.
    std::size_t max_ids() const noexcept {
        const std::size_t most = memory_.max_bytes() / decltype(heap_->table)::bytes_per_id() / 2;
        return to_size(smaller<std::uint64_t>(most, std::uint64_t{1} << 32U));
    }

    SIMD_QUICKHEAP_NOINLINE void grow_for(std::uint64_t id) {
        if (id > UINT32_MAX) throw_length_error("indexed_queue: an id must be from 0 to 2^32 - 1");
        if (id >= max_ids()) throw_length_error("simd_quickheap: no table can hold this id");
        reserve_ids(larger(smaller(larger(2 * ids_, least_table), max_ids()), to_size(id + 1)));
    }

    heap_type* heap_ = nullptr;
    std::size_t ids_ = 0;  // the table's size, or 0 if there is no heap
    std::size_t changes_ = 0;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<Key, key_allocator> memory_;
};

// Walks the queued ids of a changing queue.
// Gives, by value, what View::of() makes of the queue's contents and an id. The value is const, so
// that a write to it does not compile: it would be lost.
template <class Contents, class View>
class live_iterator {
public:
    using iterator_concept = std::forward_iterator_tag;
    using iterator_category = std::input_iterator_tag;
    using value_type = typename View::type;
    using difference_type = std::ptrdiff_t;
    using reference = const value_type;

    // Lets -> work on a value.
    struct pointer {
        const value_type* operator->() const noexcept { return std::addressof(value); }
        value_type value;
    };

    live_iterator() = default;
    explicit live_iterator(const Contents& contents) noexcept
        : contents_(std::addressof(contents)),
          at_(contents.begin()),
          changes_(contents.changes()) {}

    reference operator*() const {  // NOLINT(readability-const-return-type)
        expect_unchanged();
        return View::of(*contents_, *at_.id);
    }

    pointer operator->() const { return {operator*()}; }

    live_iterator& operator++() noexcept {
        expect_unchanged();
        contents_->advance(at_);
        return *this;
    }

    live_iterator operator++(int) noexcept {
        const live_iterator old = *this;
        operator++();
        return old;
    }

    bool operator==(const live_iterator& other) const noexcept { return at_.id == other.at_.id; }

private:
    void expect_unchanged() const noexcept {
        detail::expect(changes_ == contents_->changes(),
                       "simd_quickheap: an iterator was used after its queue had changed. To erase "
                       "while walking, use erase_if");
    }

    const Contents* contents_ = nullptr;
    typename Contents::cursor at_;
    std::size_t changes_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
