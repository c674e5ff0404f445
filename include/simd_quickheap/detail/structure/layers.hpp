// Owns and counts all elements that pop after the front: those in the layer table, and those in the
// insertion buffer.
//
// Invariant: size() counts the elements of both. If there is any, there is a layer.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <utility>

#include "insertion_buffer.hpp"
#include "iterator.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Small queues never need layers, so all but the size is allocated by the first reserve().
template <class T, class Compare, class Allocator, class Kernel, class Sweeper>
class layers {
    using tuning = tuning_for<Kernel>;

public:
    using table_type = layer_table<T, Compare, Allocator, Kernel, Sweeper>;

    layers() = default;
    layers(const layers&) = delete;
    layers& operator=(const layers&) = delete;
    ~layers() { reset(); }

    bool empty() const noexcept { return size_ == 0; }
    std::size_t size() const noexcept { return size_; }
    bool is_allocated() const noexcept { return parts_ != nullptr; }
    bool owns(const T* element) const noexcept { return !empty() && table().owns(element); }

    table_type& table() const noexcept { return parts_->table; }
    auto& buffer() const noexcept { return parts_->buffer; }
    auto& schedule() const noexcept { return parts_->schedule; }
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
        const auto sort_key = Kernel::geometry::keys::sort_key(*pivot);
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
            Kernel::traits::took(path::spill_onto_sorted);
            const auto sort_key = Kernel::geometry::keys::sort_key(*first);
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
        parts_ = std::exchange(other.parts_, nullptr);
        size_ = std::exchange(other.size_, 0);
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
        memory.deallocate(std::exchange(parts_, nullptr));
    }

    void check_invariant(const auditor auto& audit) const {
        audit.that(size_ == (is_allocated() ? count_elements() : 0), "the layers are miscounted");
        if (!is_allocated()) return;
        table().check_invariant(audit, buffer().has_block());
        buffer().check_invariant(audit, table());
    }

private:
    struct parts {
        explicit parts(const Allocator& allocator) noexcept : table(allocator) {}

        insertion_buffer<T, Compare, Kernel, table_type> buffer;
        table_type table;
        partition_schedule<typename Kernel::traits::tuning> schedule;
        pivot_sampler sampler;
    };

    std::size_t count_elements() const noexcept {
        return table().count_elements() + buffer().elements().size();
    }

    parts* parts_ = nullptr;
    std::size_t size_ = 0;  // here and not in `parts`, since every push reads it
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
