// Owns and counts all elements that pop after the front: those in the layer table, and those in the
// insertion buffer.
//
// Invariant: size() counts the elements of both. If there is any, there is a layer.
#pragma once

#include "../kernel/vector/kernel.hpp"
#include "layer_table.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Holds pushes of small elements, and flushes them into their layers many at a time.
//
// Placing one element takes a pivot scan, and an append at an address that no CPU can predict. But
// most elements belong to the highest layers, so a partition by the highest pivot, then by the
// next, places most of them far faster.
//
// Invariant: the elements are newer than all in the buckets, lie in push order, and do not pop
// before the lowest pivot.
template <class T, class Compare, class Kernel, class Table>
class insertion_buffer {
    using tuning = tuning_for<Kernel>;

public:
    const run<T>& elements() const noexcept { return run_; }
    bool has_block() const noexcept { return run_.first != nullptr; }
    // Also true while it has no block.
    bool is_full() const noexcept { return run_.last == run_.limit; }

    // Takes a block for good. Part of it stays free, since a partition in place needs the slack.
    void take_block(Table& table) {
        SIMD_QUICKHEAP_ASSERT(!has_block());
        const block<T>& own = *table.pool().acquire();
        run_ = {own.first, own.first,
                own.first + smaller(own.room() - slack, tuning::slice_interval)};
    }

    SIMD_QUICKHEAP_INLINE void add(T& element) noexcept {
        SIMD_QUICKHEAP_ASSERT(!is_full());
        T* const at = run_.last;
        detail::put(at, element);
        run_.last = at + 1;
    }

    void erase_if(Table& table, auto& predicate) {
        detail::erase_from<1>(table.memory(), run_.first, run_.last, predicate);
    }

    void clear() noexcept { run_.last = run_.first; }

    // Copies if Element is const, and moves otherwise.
    template <class Element>
    void fill_from(Table& table, const insertion_buffer& source) {
        if (source.run_.empty()) return;
        table.pool().add_slab(1,
                              larger(source.run_.size(), Kernel::geometry::front_capacity) + slack);
        take_block(table);
        table.memory().construct_from(run_.first, static_cast<Element*>(source.run_.first),
                                      source.run_.size());
        run_.last += source.run_.size();
    }

    // After a throw, the elements not yet flushed are still here, in order.
    SIMD_QUICKHEAP_NOINLINE void flush(Compare& compare, Table& table) {
        T* next = run_.first;
        T* end = run_.last;
        // The elements that belong below the layer at hand. They overwrite those already read.
        run<T> lower{next, next, run_.limit + slack};
        detail::on_failure(
            [&]() {
                for (std::size_t layer = 0;
                     detail::length(next, end) >= tuning::least_flushed_by_partition; ++layer) {
                    Kernel::traits::took("flush_by_partition");
                    const std::size_t count = detail::length(next, end);
                    for (bucket<T>& target = table.bucket_of(layer); next != end;) {
                        Kernel::partition(compare, table.memory(), table.pivot_of(layer), ties::up,
                                          next, end, lower, target.open_tail(table.pool()), 0);
                    }
                    next = lower.first;
                    end = detail::exchange(lower.last, next);
                    const std::size_t flushed = count - detail::length(next, end);
                    if (layer + 1 == table.count() || tuning::least_flush_yield * flushed < count)
                        break;
                }
                for (; next != end; ++next) table.push(compare, *next);
            },
            [&] {
                detail::copy_bytes(lower.last, next, detail::length(next, end));
                run_.last = lower.last + detail::length(next, end);
            });
        clear();
    }

private:
    static constexpr std::size_t slack = Kernel::geometry::block_slack + 1;

    run<T> run_{};
};

// Walks the front, then each layer from the lowest up: pivot first, then its blocks. The insertion
// buffer comes last. Equivalent elements come in pop order.
template <class T>
class const_iterator {
public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = T;
    using difference_type = std::ptrdiff_t;
    using pointer = const T*;
    using reference = const T&;

    const_iterator() = default;

    // Starts with the run [first, last).
    const_iterator(const T* first, const T* last, const T* pivots = nullptr,
                   const bucket<T>* buckets = nullptr, std::size_t layers = 0,
                   const run<T>* buffered = nullptr) noexcept
        : at_(first),
          run_end_(last),
          pivots_(pivots),
          buckets_(buckets),
          layers_left_(layers),
          buffered_(buffered) {
        SIMD_QUICKHEAP_ASSERT(first != last);
    }

    reference operator*() const noexcept { return *at_; }
    pointer operator->() const noexcept { return at_; }

    const_iterator& operator++() noexcept {
        if (++at_ == run_end_) next_run();
        return *this;
    }

    const_iterator operator++(int) noexcept {
        const const_iterator old = *this;
        operator++();
        return old;
    }

    bool operator==(const const_iterator& other) const noexcept { return at_ == other.at_; }

    // Not for users: calls visit(first, count) for each run of elements after the present one.
    void for_each_later_run(auto visit) {
        for (next_run(); at_ != nullptr; next_run())
            visit(const_cast<T*>(at_), detail::length(at_, run_end_));
    }

private:
    void next_run() noexcept {
        while (next_block_ != nullptr && next_block_->empty()) next_block_ = next_block_->next;
        if (next_block_ != nullptr) {
            at_ = next_block_->first;
            run_end_ = next_block_->last;
            next_block_ = next_block_->next;
        } else if (layers_left_ != 0) {
            at_ = pivots_ + --layers_left_;
            run_end_ = at_ + 1;
            next_block_ = buckets_[layers_left_].elements().head();
        } else if (buffered_ != nullptr && !buffered_->empty()) {
            at_ = buffered_->first;
            run_end_ = buffered_->last;
            buffered_ = nullptr;
        } else {
            at_ = nullptr;
        }
    }

    const T* at_ = nullptr;
    const T* run_end_ = nullptr;
    const block<T>* next_block_ = nullptr;
    const T* pivots_ = nullptr;
    const bucket<T>* buckets_ = nullptr;
    std::size_t layers_left_ = 0;
    const run<T>* buffered_ = nullptr;
};

// Small queues never need layers, so all but the size is allocated by the first reserve().
template <class T, class Compare, class Allocator, class Traits, class Sweeper>
class layers {
    using kernel_type = kernel_for<T, Compare, Traits>;
    using tuning = tuning_for<kernel_type>;

public:
    using table_type = layer_table<T, Compare, Allocator, kernel_type, Sweeper>;
    using buffer_type = insertion_buffer<T, Compare, kernel_type, table_type>;
    using schedule_type = partition_schedule<typename Traits::tuning>;

    layers() = default;
    layers(const layers&) = delete;
    layers& operator=(const layers&) = delete;
    ~layers() { reset(); }

    bool empty() const noexcept { return size_ == 0; }
    std::size_t size() const noexcept { return size_; }
    bool is_allocated() const noexcept { return parts_ != nullptr; }
    bool owns(const T* element) const noexcept { return !empty() && table().owns(element); }

    table_type& table() const noexcept { return parts_->table; }
    buffer_type& buffer() const noexcept { return parts_->buffer; }
    schedule_type& schedule() const noexcept { return parts_->schedule; }
    pivot_sampler& sampler() const noexcept { return parts_->sampler; }

    // For a caller that has added elements to the table or the buffer, or removed some.
    void note_added(std::size_t count) noexcept { size_ += count; }
    void note_removed(std::size_t count) noexcept { size_ -= count; }

    SIMD_QUICKHEAP_INLINE void flush([[maybe_unused]] Compare& compare) {
        if constexpr (tuning::buffers_pushes) {
            if (!buffer().elements().empty()) buffer().flush(compare, table());
        }
    }

    // Makes a new lowest layer of a range, in which `pivot` pops first. Moves from the elements.
    SIMD_QUICKHEAP_NOINLINE void add_layer(T* first, T* pivot, T* last) {
        SIMD_QUICKHEAP_ASSERT(is_allocated() && first <= pivot && pivot < last);
        table_type& all = table();
        const std::size_t count = detail::length(first, last);
        if (!all.has_room()) all.make_room(count + buffer().elements().size());
        const auto sort_key = kernel_type::geometry::keys::sort_key(*pivot);
        all.pool().ensure_spare(count);
        all.add_lowest(*pivot, sort_key);
        all.lowest().append_run(all.pool(), first, detail::length(first, pivot));
        all.lowest().append_run(all.pool(), pivot + 1, detail::length(pivot + 1, last));
        size_ += count;
    }

    // The same for a sorted range. If the lowest layer is sorted too, the range lengthens that
    // layer, so that falling keys make a single layer and need no merges.
    void add_sorted(T* first, T* last) {
        table_type& all = table();
        if (empty() || !all.lowest().is_sorted() ||
            all.lowest().size() < tuning::least_lengthened) {
            add_layer(first, first, last);
            all.lowest().mark_sorted();
        } else {
            Traits::took("spill_onto_sorted");
            const auto sort_key = kernel_type::geometry::keys::sort_key(*first);
            all.pool().ensure_spare(detail::length(first, last));
            all.lowest().prepend_sorted(all.pool(), std::addressof(all.lowest_pivot()), 1);
            all.lowest().prepend_sorted(all.pool(), first + 1, detail::length(first + 1, last));
            all.replace_pivot(all.count() - 1, *first, sort_key);
            size_ += detail::length(first, last);
        }
        all.sweeper().note_spill(all.lowest(), first, last);
    }

    // Asks about every element but the lowest pivot.
    void erase_if(auto& predicate) {
        table_type& all = table();
        const auto erase = [&] {
            buffer().erase_if(all, predicate);
            for (std::size_t layer = 0; layer < all.count(); ++layer)
                all.bucket_of(layer).erase_if(all.pool(), predicate);
            // From the bottom up, so that no bucket is moved twice.
            for (std::size_t layer = all.count() - 1; layer-- > 0;) {
                if (predicate(all.pivot_of(layer))) all.merge_downwards(layer, false);
            }
        };
        detail::and_finally(erase, [&] { size_ = count_elements(); });
    }

    // An iterator that walks the run [first, last), and then these elements.
    const_iterator<T> begin_after(const T* first, const T* last) const noexcept {
        if (empty()) return {first, last};
        return {first,
                last,
                table().pivots().elements,
                std::addressof(table().bucket_of(0)),
                table().count(),
                std::addressof(buffer().elements())};
    }

    // Memory and copies.

    // If the first call throws, nothing is allocated.
    SIMD_QUICKHEAP_RARE void reserve(element_memory<T, Allocator>& memory, std::size_t total) {
        if (is_allocated()) return table().reserve(total);
        parts_ = ::new (memory.allocate(sizeof(parts))) parts(memory.allocator());
        if (total != 0) detail::on_failure([&] { table().reserve(total); }, [&] { reset(); });
    }

    // Copies if Element is const, and moves otherwise. After a throw, only reset() may follow.
    template <class Element>
    void fill_from(const layers& source) {
        SIMD_QUICKHEAP_ASSERT(is_allocated() && empty());
        table().template fill_from<Element>(source.table());
        if constexpr (tuning::buffers_pushes)
            buffer().template fill_from<Element>(table(), source.buffer());
        size_ = source.size_;
    }

    void take(layers& other) noexcept {
        SIMD_QUICKHEAP_ASSERT(!is_allocated());
        parts_ = detail::exchange(other.parts_, nullptr);
        size_ = detail::exchange(other.size_, 0);
    }

    void clear() noexcept {
        size_ = 0;
        if (is_allocated()) table().clear(), buffer().clear();
    }

    void reset() noexcept {
        size_ = 0;
        if (!is_allocated()) return;
        auto memory = table().memory();
        parts_->~parts();
        memory.deallocate(detail::exchange(parts_, nullptr));
    }

private:
    struct parts {
        explicit parts(const Allocator& allocator) noexcept : table(allocator) {}

        buffer_type buffer;
        table_type table;
        schedule_type schedule;
        pivot_sampler sampler;
    };

    std::size_t count_elements() const noexcept {
        return table().count_elements() + buffer().elements().size();
    }

    parts* parts_ = nullptr;
    std::size_t size_ = 0;  // here and not in `parts`, since every push reads it
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
